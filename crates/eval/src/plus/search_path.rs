//! `.path` and `vpath`, whose patterns may end in a dot and whose folders may hold spaces.

use world::Name;

use crate::file_names::next_word;
use crate::{Pattern, SearchKind, SearchPath, Session};

fn folders(mut text: &[u8], kind: SearchKind) -> Vec<Name> {
    let mut folders = Vec::new();
    while let Some(word) = next_word(&mut text) {
        let listed = word.split(|byte| *byte == b':').filter(|folder| !folder.is_empty());
        let listed = listed.map(|folder| folder.strip_suffix(b"/").filter(|rest| !rest.is_empty()).unwrap_or(folder));
        // The current folder is searched anyway, but it matters as the place for new targets.
        folders.extend(listed.filter(|folder| kind == SearchKind::Placing || *folder != b".").map(Name::new));
    }
    folders
}

impl Session {
    /// Adds a line. Without folders it forgets the pattern's lines of this kind, and without a pattern all.
    pub(crate) fn set_search_path(&mut self, kind: SearchKind, mut text: &[u8]) {
        if self.modes.sealed {
            return;
        }
        let paths = &mut self.rules_mut().search_mut().paths;
        let Some(written) = next_word(&mut text) else { return paths.retain(|path| path.kind != kind) };
        let bare = written.strip_suffix(b".");
        let (is_bare, pattern) = (bare.is_some(), Pattern::new(bare.unwrap_or(&written)).interned());
        if text.trim_ascii().is_empty() {
            paths.retain(|path| (path.kind, path.is_bare, &path.pattern) != (kind, is_bare, &pattern));
        } else {
            paths.push(SearchPath { kind, is_bare, pattern, folders: folders(text, kind) });
        }
    }
}

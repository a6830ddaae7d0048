//! `.path` and `vpath`, whose patterns may end in a dot and whose folders may hold spaces.

use base::Name;
use model::{Pattern, SearchPath};

use crate::expand::file_names::next_word;
use crate::expand::session::Session;
use crate::lower::Directive;

fn folders(mut text: &[u8]) -> Vec<Name> {
    let mut folders = Vec::new();
    while let Some(word) = next_word(&mut text) {
        let listed = word.split(|byte| *byte == b':').filter(|folder| !folder.is_empty());
        let listed = listed.map(|folder| folder.strip_suffix(b"/").filter(|rest| !rest.is_empty()).unwrap_or(folder));
        folders.extend(listed.map(Name::new));
    }
    folders
}

/// Adds a line: `vpath` only finds files, and `.path` also has targets made in its folders.
/// Without folders it forgets the pattern's lines of this kind, and without a pattern all.
pub(crate) fn set_search_path(session: &mut Session, directive: Directive, mut text: &[u8]) {
    let paths = &mut session.rules_mut().search_mut().paths;
    let is_other_kind = |path: &SearchPath| path.place.is_some() != (directive == Directive::Path);
    let Some(written) = next_word(&mut text) else { return paths.retain(is_other_kind) };
    let bare = written.strip_suffix(b".");
    let (is_bare, pattern) = (bare.is_some(), Pattern::new(bare.unwrap_or(&written)).interned());
    let mut folders = folders(text);
    let Some(&first) = folders.first() else {
        return paths.retain(|path| is_other_kind(path) || (path.is_bare, &path.pattern) != (is_bare, &pattern));
    };
    // The current folder is searched first anyway.
    folders.retain(|folder| folder.bytes() != b".");
    paths.push(SearchPath { place: (directive == Directive::Path).then_some(first), is_bare, pattern, folders });
}

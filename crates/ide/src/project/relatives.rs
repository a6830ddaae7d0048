//! The makefiles that may be read along with a project's in some make, going by the text of their `include` lines.

use std::path::Path;
use std::sync::Arc;

use base::path::{absolute, as_path};
use bstr::ByteSlice;
use rustc_hash::FxHashSet;

use super::elsewhere::is_above;
use super::roots::has_usual_name;
use super::sites::fits;
use super::view::View;
use crate::text::document::Document;
use crate::text::index::{Occurrence, Subject};

/// The files that one word of an `include` may name.
enum Include {
    /// It is seen from the includer's folder, or from one above.
    Literal(Vec<Vec<u8>>),
    /// The parts between its references and wildcards. The first is empty, since the folder is not known.
    Computed(Vec<Vec<u8>>),
}

impl Include {
    fn new(document: &Document, word: &Occurrence) -> Include {
        let parts = document.literal_parts(word);
        let parts: Vec<&[u8]> = parts.iter().flat_map(|part| part.split(|byte| b"*?".contains(byte))).collect();
        if let [name] = parts[..] {
            let folders = document.path.ancestors().skip(1).map(|it| it.as_os_str().as_encoded_bytes());
            return Include::Literal(folders.map(|folder| absolute(folder, name)).collect());
        }
        let below_dots = |part: &[u8]| part.rsplit_str("./").next().unwrap_or_default().to_vec();
        Include::Computed([Vec::new()].into_iter().chain(parts.into_iter().map(below_dots)).collect())
    }

    fn may_name(&self, path: &Path) -> bool {
        match self {
            Include::Literal(paths) => paths.iter().any(|it| as_path(it) == path),
            // `$(DEPS)` may be any fragment, and `$(TOP)/Makefile` any root.
            Include::Computed(parts) if has_usual_name(path) && parts.last().is_some_and(Vec::is_empty) => false,
            Include::Computed(parts) => fits(parts, path.as_os_str().as_encoded_bytes()),
        }
    }

    fn is_telling(&self) -> bool {
        !matches!(self, Include::Computed(parts) if parts.concat().iter().all(|byte| *byte == b'/'))
    }
}

struct File {
    document: Arc<Document>,
    includes: Vec<Include>,
}

impl File {
    fn new(document: Arc<Document>) -> File {
        let may_include = document.text().lines().any(|line| line.contains("include ") || line.contains("include\t"));
        let words = if may_include { &document.index().occurrences[..] } else { &[] };
        let words = words.iter().filter(|it| it.subject == Subject::Include);
        File { includes: words.map(|word| Include::new(&document, word)).collect(), document }
    }

    /// A name that is all references is taken to lead to the includer's own folder or below.
    fn may_include(&self, other: &File) -> bool {
        let (own, path) = (&self.document.path, &other.document.path);
        let is_in_reach = |it: &&Include| it.is_telling() || is_above(own, path);
        self.includes.iter().filter(is_in_reach).any(|it| it.may_name(path))
    }
}

/// Moves to `found` each of `rest` that is linked to one in it, again and again.
fn gather(found: &mut Vec<File>, rest: &mut Vec<File>, is_linked: impl Fn(&File, &File) -> bool) {
    let mut next = 0;
    while let Some(file) = found.get(next) {
        let linked: Vec<File> = rest.extract_if(.., |other| is_linked(file, other)).collect();
        found.extend(linked);
        next += 1;
    }
}

impl View<'_> {
    /// automake reads what a `Makefile.am` includes, under any name.
    pub(crate) fn is_included_by_automake(&self) -> bool {
        let is_for_automake = |it: &Document| it.path.extension().is_some_and(|ending| ending == "am");
        let mut includers = self.neighbours();
        if !includers.iter().any(|it| is_for_automake(it)) {
            return false;
        }
        // The makefile that automake has written holds the text, and includes nothing of it.
        includers.retain(|it| !has_usual_name(&it.path));
        let (mut found, mut rest) =
            (vec![File::new(self.document.clone())], includers.into_iter().map(File::new).collect());
        gather(&mut found, &mut rest, |file, other| {
            other.includes.iter().any(|it| it.is_telling() && it.may_name(&file.document.path))
        });
        found.iter().any(|it| is_for_automake(&it.document))
    }

    /// The makefiles beyond `own` that may include one of `shared`, and all that those and `own` may include.
    /// For a partial view any makefile may.
    pub(crate) fn relatives(&self, own: &[Arc<Document>], shared: &[Arc<Document>]) -> Vec<Arc<Document>> {
        let [own_paths, shared_paths] =
            [own, shared].map(|all| all.iter().map(|it| &*it.path).collect::<FxHashSet<_>>());
        let neighbours = self.others(own);
        if self.is_partial() || neighbours.is_empty() {
            return neighbours;
        }
        let files = |all: &[Arc<Document>]| -> Vec<File> { all.iter().cloned().map(File::new).collect() };
        let (mut found, mut rest) = (files(shared), files(&neighbours));
        rest.extend(own.iter().filter(|it| !shared_paths.contains(&*it.path)).cloned().map(File::new));
        gather(&mut found, &mut rest, |file, other| other.may_include(file));
        found.extend(rest.extract_if(.., |it| own_paths.contains(&*it.document.path)));
        gather(&mut found, &mut rest, File::may_include);
        found.into_iter().map(|it| it.document).filter(|it| !own_paths.contains(&*it.path)).collect()
    }
}

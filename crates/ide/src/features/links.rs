//! Links from `include` lines to the files that they read, also where the names are computed.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use base::Name;
use base::path::as_path;

use crate::project::buffers::real_path;
use crate::project::view::View;
use crate::text::index::Subject;

const MOST_FOR_ONE_WORD: usize = 32;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Link {
    pub range: Range<usize>,
    pub path: Arc<Path>,
}

pub fn links(view: &mut View<'_>) -> Vec<Link> {
    let (document, mut links) = (view.document.clone(), Vec::new());
    for occurrence in document.index().occurrences.iter().filter(|it| it.subject == Subject::Include) {
        for name in view.names(occurrence).into_iter().take(MOST_FOR_ONE_WORD) {
            let path = included(view, occurrence.statement, name);
            links.extend(path.map(|path| Link { range: occurrence.range.clone(), path }));
        }
    }
    links
}

/// The file that `name` means on an `include` line: the one that was read, or else one in a folder above.
pub(crate) fn included(view: &View<'_>, statement: usize, name: Name) -> Option<Arc<Path>> {
    let (project, written) = (&view.project, as_path(name.bytes()));
    let path = project.overlay.buffer_path(name);
    if project.reads(&path) || path.is_file() {
        return Some(path);
    }
    let from = view.visits(statement).first.map(|first| first.0);
    let mut read = project.session.reading.makefiles.iter().filter(|it| it.error.is_none() && it.from == from);
    let found =
        read.find(|it| as_path(it.name.bytes()).ends_with(written)).map(|it| project.overlay.buffer_path(it.name));
    found.or_else(|| elsewhere(view, name))
}

/// The file that `name` would mean if make ran in a folder above this file's.
pub(crate) fn elsewhere(view: &View<'_>, name: Name) -> Option<Arc<Path>> {
    // A leading slash is what an undefined `$(top)/` leaves.
    let relative = as_path(name.bytes().strip_prefix(b"/").unwrap_or(name.bytes()));
    view.above
        .iter()
        .map(|folder| folder.join(relative))
        .find(|path| path.is_file())
        .map(|path| real_path(&path).into())
}

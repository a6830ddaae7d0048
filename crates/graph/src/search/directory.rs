//! Directory search: `vpath` and `VPATH`.

use std::sync::Arc;

use base::{cat, path};
use eval::Result;
use model::{Marks, SearchPath};
use world::{Db, Shapes, Unreadable};

use super::files::{Files, as_mentioned};

/// A file that the search found, and its rank: which `vpath` line, and which folder of that.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Found {
    pub rank: (usize, usize),
    pub path: Vec<u8>,
}

impl Found {
    pub fn folder(&self, name: &[u8]) -> &[u8] {
        &self.path[..self.path.len().saturating_sub(name.len() + 1)]
    }
}

/// Whether a file counts as found if the makefile mentions it; for a target, as a target.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mentions {
    Count,
    Ignored,
}

pub(crate) fn is_on_disk(db: &dyn Db, path: &[u8]) -> std::result::Result<bool, Unreadable> {
    world::list_once(db, path);
    world::is_file(db, path)
}

/// The places in a group of `vpath` lines of those folders that have `folder` below them, on the disk or in a mention.
///
/// It goes down one step at a time, so that the many folders which lack even the first cost one look for all names.
pub(crate) fn reach(files: &impl Files, group: usize, folder: &[u8]) -> Arc<[u32]> {
    /// Past this length, the rest of a name is left to the lookup itself.
    const DEEPEST: usize = 256;
    let (db, folders) = (files.db(), &files.index().groups[group].folders);
    let outer = match folder.split_last() {
        Some(_) if folder.len() > DEEPEST => return files.reach(group, path::split(&folder[..DEEPEST]).0),
        Some((_, rest)) => base::with_stack(|| files.reach(group, path::split(rest).0)),
        None => (0..folders.len() as u32).collect(),
    };
    let is_there = |place: &u32| {
        let whole = cat!(folders[*place as usize].1, "/", folder);
        if !folder.is_empty() {
            world::list_once(db, path::folder(&whole));
        }
        world::exists(db, path::folder(&whole)) != Ok(false) || files.mentioned_in(as_mentioned(&whole)).is_some()
    };
    outer.iter().copied().filter(is_there).collect()
}

/// The shapes of all names that a group of `vpath` lines can find in `folder`.
pub(crate) fn shapes_along(files: &impl Files, group: usize, folder: &[u8]) -> Shapes {
    let (mut shapes, folders) = (Shapes::default(), &files.index().groups[group].folders);
    for place in files.reach(group, folder).iter() {
        shapes.merge(&files.shapes_in(&cat!(folders[*place as usize].1, "/", folder)));
    }
    shapes
}

/// The groups of `vpath` lines whose pattern `fits`, and that of `VPATH`. None is searched for an absolute name.
fn groups(files: &impl Files, start: &[u8], fits: impl Fn(&SearchPath) -> bool) -> impl Iterator<Item = usize> {
    let index = files.index();
    let count = if start.starts_with(b"/") { 0 } else { index.groups.len() };
    (0..count).filter(move |group| index.groups[*group].line.is_none_or(|line| fits(&index.rules.paths[line])))
}

/// False only if the search finds no name in `folder` that starts with `prefix` and ends with `ending`.
pub(crate) fn may_find(files: &impl Files, folder: &[u8], prefix: &[u8], ending: &[u8]) -> bool {
    let fits = |path: &SearchPath| {
        let suffix = if path.pattern.has_percent() { path.pattern.suffix() } else { path.pattern.text() };
        suffix.ends_with(ending) || ending.ends_with(suffix)
    };
    let folder = as_mentioned(folder);
    groups(files, folder, fits).any(|group| files.shapes_along(group, folder).allows(prefix, ending))
}

pub(crate) fn search(files: &impl Files, name: &[u8], mentions: Mentions) -> Result<Option<Found>> {
    let mut best: Option<Found> = None;
    for group in groups(files, name, |path| path.matches(name)) {
        let needed = Marks::MENTIONED | files.marks(name) & Marks::TARGET;
        for place in files.reach(group, path::split(name).0).iter() {
            let (rank, folder) = files.index().groups[group].folders[*place as usize];
            if best.as_ref().is_some_and(|best| best.rank < rank) {
                break;
            }
            let path = cat!(folder, "/", name);
            let is_mentioned =
                mentions == Mentions::Count && files.marks(base::path::strip_dot_slash(&path)).contains(needed);
            if is_mentioned || is_on_disk(files.db(), &path)? {
                best = Some(Found { rank, path });
            }
        }
    }
    Ok(best)
}

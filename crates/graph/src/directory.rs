//! Directory search: `vpath`, `VPATH` and `-lNAME`.

use eval::{Habits, Marks, Pattern, Result, Scope, SearchRules, Session, words::words};
use world::{Db, Name, cat, exists_far, mtime};

use crate::Graph;

const LIBRARY_FOLDERS: [&str; 3] = ["/lib", "/usr/lib", "/usr/local/lib"];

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

fn is_on_disk(db: &dyn Db, path: &[u8]) -> bool {
    exists_far(db, path) && mtime(db, db.path(Name::new(path))).is_ok_and(|time| time.exists())
}

/// A file counts as found if it is on the disk or the makefile mentions it; for a target, as a target.
pub(crate) fn search(db: &dyn Db, rules: &SearchRules, name: &[u8], marks: &dyn Fn(&[u8]) -> Marks) -> Option<Found> {
    if rules.paths.is_empty() && rules.general.is_empty() || name.starts_with(b"/") {
        return None;
    }
    let needed = Marks::MENTIONED | marks(name) & Marks::TARGET;
    let matching = rules.paths.iter().enumerate().filter(|(_, path)| path.matches(name));
    let lists = matching.map(|(line, path)| (line, &path.folders)).chain([(rules.paths.len(), &rules.general)]);
    let folders =
        lists.flat_map(|(line, folders)| folders.iter().enumerate().map(move |(place, it)| ((line, place), it)));
    folders.into_iter().find_map(|(rank, folder)| {
        let path = cat!(folder, "/", name);
        (marks(eval::strip_dot_slash(&path)).contains(needed) || is_on_disk(db, &path)).then_some(Found { rank, path })
    })
}

impl Graph {
    pub(crate) fn marks_of_text(&self, text: &[u8]) -> Marks {
        Name::find(text).map(|name| self.marks(name)).unwrap_or_default()
    }

    pub(crate) fn search_folders(&self, db: &dyn Db, name: &[u8]) -> Option<Found> {
        let on_disk_only = self.habits.contains(Habits::KEEPS_NAMES_APART);
        search(db, &self.rules.search, name, &|text| {
            if on_disk_only { Marks::empty() } else { self.marks_of_text(text) }
        })
    }

    /// The file that `-lNAME` stands for.
    pub(crate) fn search_library(&self, session: &mut Session, library: &[u8]) -> Result<Option<Found>> {
        let mut best: Option<Found> = None;
        for word in words(&session.evaluator(Scope::GLOBAL).expand_bytes(b"$(.LIBPATTERNS)")?) {
            let pattern = Pattern::new(word);
            if !pattern.has_percent() {
                session.warn(None, cat!(".LIBPATTERNS element '", word, "' is not a pattern"));
                continue;
            }
            let file = pattern.with_stem(library);
            if is_on_disk(&session.db, &file) {
                return Ok(Some(Found { rank: (0, 0), path: file }));
            }
            let standard = LIBRARY_FOLDERS.iter().enumerate();
            let mut standard =
                standard.map(|(place, it)| Found { rank: (usize::MAX, place), path: cat!(it, "/", file) });
            let found = self
                .search_folders(&session.db, &file)
                .or_else(|| standard.find(|it| is_on_disk(&session.db, &it.path)));
            best = [best, found].into_iter().flatten().min_by_key(|found| found.rank);
        }
        Ok(best)
    }
}

//! The folders that hold headers, and the order in which a compiler searches them.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

/// In the order of the search.
#[derive(Debug, Default)]
pub struct IncludeFolders {
    /// `-iquote`: for `"name"` only.
    pub quoted: Vec<PathBuf>,
    /// `-I`
    pub plain: Vec<PathBuf>,
    /// `-isystem`
    pub system: Vec<PathBuf>,
    /// Those of the environment.
    pub standard: Vec<PathBuf>,
    /// `-idirafter`
    pub last: Vec<PathBuf>,
}

/// Device and inode.
type Identity = (u64, u64);

fn identify(folder: &Path) -> Option<Identity> {
    fs::metadata(folder).ok().map(|found| (found.dev(), found.ino()))
}

/// A folder named twice would make `#include_next` find the same file again.
fn unseen<'a>(folders: impl IntoIterator<Item = &'a PathBuf>, seen: &mut FxHashSet<Identity>) -> Vec<&'a Path> {
    folders
        .into_iter()
        .map(PathBuf::as_path)
        .filter(|folder| identify(folder).is_some_and(|it| seen.insert(it)))
        .collect()
}

impl IncludeFolders {
    /// The folders for `"name"` only, and those for both forms.
    pub(crate) fn in_search_order(&self) -> (Vec<&Path>, Vec<&Path>) {
        // As in GCC, a system folder keeps its late place even if `-I` names it too.
        let mut seen = FxHashSet::default();
        let system = unseen([&self.system, &self.standard, &self.last].into_iter().flatten(), &mut seen);
        let mut quoted = unseen(&self.quoted, &mut seen.clone());
        let angled = [unseen(&self.plain, &mut seen), system].concat();
        quoted.pop_if(|last| angled.first().is_some_and(|first| identify(first) == identify(last)));
        (quoted, angled)
    }
}

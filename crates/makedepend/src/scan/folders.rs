//! The folders that hold headers, and the order in which a compiler searches them.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::{fs, io};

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

/// Whether a failed look shows that the name leads to nothing that this user may read.
pub(crate) fn is_absence(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidFilename, InvalidInput, NotADirectory, NotFound, PermissionDenied};
    matches!(error.kind(), NotFound | NotADirectory | PermissionDenied | InvalidFilename | InvalidInput)
        || error.raw_os_error() == Some(rustix::io::Errno::LOOP.raw_os_error())
}

fn identify(folder: &Path) -> io::Result<Identity> {
    fs::metadata(folder).map(|found| (found.dev(), found.ino()))
}

/// A folder named twice would make `#include_next` find the same file again.
fn unseen<'a>(folders: impl IntoIterator<Item = &'a PathBuf>, seen: &mut FxHashSet<Identity>) -> Vec<&'a Path> {
    folders
        .into_iter()
        .map(PathBuf::as_path)
        .filter(|folder| identify(folder).map_or_else(|error| !is_absence(&error), |it| seen.insert(it)))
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
        quoted.pop_if(|last| angled.first().is_some_and(|first| identify(first).ok() == identify(last).ok()));
        (quoted, angled)
    }
}

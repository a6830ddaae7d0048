//! The disk as a project sees it: buffers win over files, and every path that was looked at is watched.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use base::Name;
use base::path::as_path;
use parking_lot::{Mutex, RwLock};
use rustc_hash::FxHashMap;
use world::Overlay;

use crate::text::document::Document;

/// The open documents, by real path.
pub type Buffers = Arc<RwLock<FxHashMap<Arc<Path>, Arc<Document>>>>;

/// `path` with links resolved. The file need not exist.
pub fn real_path(path: &Path) -> PathBuf {
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.components().collect())
}

/// The text of a regular file. A pipe or a device could block, or never end.
pub fn read_regular(path: &Path) -> Vec<u8> {
    let text = path.is_file().then(|| fs::read(path).ok()).flatten().unwrap_or_default();
    let text = base::encoding::decode(&text);
    // Editors do not count a byte order mark.
    text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&text).to_vec()
}

#[derive(Debug, PartialEq, Eq)]
pub struct Stamp(Option<[i64; 6]>);

impl Stamp {
    pub fn of(path: &Path) -> Stamp {
        let parts = |it: fs::Metadata| {
            [it.mtime(), it.mtime_nsec(), it.ctime(), it.ctime_nsec(), it.len() as i64, it.ino() as i64]
        };
        Stamp(fs::metadata(path).ok().map(parts))
    }
}

pub struct Disk {
    folder: PathBuf,
    pub buffers: Buffers,
    stamps: Mutex<FxHashMap<Name, Stamp>>,
    real_paths: Mutex<FxHashMap<Name, Arc<Path>>>,
}

impl Disk {
    pub fn new(folder: PathBuf, buffers: Buffers) -> Disk {
        Disk { folder, buffers, stamps: Mutex::default(), real_paths: Mutex::default() }
    }

    pub fn real_path(&self, name: Name) -> Arc<Path> {
        let known = self.real_paths.lock().get(&name).cloned();
        known.unwrap_or_else(|| {
            let path: Arc<Path> = real_path(&self.folder.join(as_path(name.bytes()))).into();
            self.real_paths.lock().insert(name, path.clone());
            path
        })
    }

    /// The names by which the makefiles have asked for `path`.
    pub fn names_of(&self, path: &Path) -> Vec<Name> {
        let paths = self.real_paths.lock();
        paths.iter().filter(|(_, real)| real.as_os_str() == path.as_os_str()).map(|(name, _)| *name).collect()
    }

    /// The paths that are not as they were when first looked at. They are watched afresh from their next use.
    pub fn take_changes(&self) -> Vec<Name> {
        let differs = |name: &Name, stamp: &mut Stamp| Stamp::of(&self.folder.join(as_path(name.bytes()))) != *stamp;
        let changed: Vec<Name> = self.stamps.lock().extract_if(differs).map(|(name, _)| name).collect();
        let mut real_paths = self.real_paths.lock();
        changed.iter().for_each(|name| drop(real_paths.remove(name)));
        changed
    }
}

impl Overlay for Disk {
    fn text(&self, name: Name) -> Option<Arc<[u8]>> {
        let path = self.real_path(name);
        let is_special = || fs::metadata(&path).is_ok_and(|it| !it.is_file() && !it.is_dir());
        let buffer = self.buffers.read().get(&path).map(|document| document.all_bytes().into());
        buffer.or_else(|| is_special().then(Arc::default))
    }

    fn observe(&self, name: Name) {
        self.stamps.lock().entry(name).or_insert_with(|| Stamp::of(&self.folder.join(as_path(name.bytes()))));
    }
}

//! An editor's buffers over another file system. Changes that a [`Tracker`] does not report are found by looking again.

use std::path::Path;
use std::sync::Arc;

use base::{Name, cat, path};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use rustix::io::Errno;

use super::{ChangeFeed, Contents, Entry, FileSystem, ReadAt, Stat, Tracker};

/// The text of the buffer for a real path, if one is open.
type Buffers = Box<dyn Fn(&Path) -> Option<Arc<[u8]>> + Send + Sync>;

pub struct Overlay {
    below: Box<dyn FileSystem>,
    /// That of the file system below.
    base: Name,
    buffers: Buffers,
    tracker: Tracker,
    /// Each name that the tracker does not vouch for, as it was when first looked at.
    stats: Mutex<FxHashMap<Name, Option<Stat>>>,
    paths: Mutex<RealPaths>,
}

#[derive(Default)]
struct RealPaths {
    of_names: FxHashMap<Name, Arc<Path>>,
    names: FxHashMap<Arc<Path>, Vec<Name>>,
}

impl Overlay {
    pub fn new(below: Box<dyn FileSystem>, base: Name, buffers: Buffers, tracker: Tracker) -> Overlay {
        Overlay { below, base, buffers, tracker, stats: Mutex::default(), paths: Mutex::default() }
    }

    /// The path by which a buffer for this name is known. The file need not exist.
    pub fn buffer_path(&self, name: Name) -> Arc<Path> {
        let resolve = || -> Arc<Path> {
            let (prefix, file) = path::split(name.bytes());
            let in_real_folder = |_| self.below.real_path(path::folder(prefix)).map(|folder| cat!(folder, "/", file));
            let real =
                self.below.real_path(name.bytes()).or_else(in_real_folder).unwrap_or_else(|_| name.bytes().into());
            path::as_path(self.base.bytes())
                .join(path::as_path(&real))
                .components()
                .collect::<std::path::PathBuf>()
                .into()
        };
        let RealPaths { of_names, names } = &mut *self.paths.lock();
        let entry = of_names.entry(name).or_insert_with(|| {
            let path = resolve();
            names.entry(path.clone()).or_default().push(name);
            path
        });
        entry.clone()
    }

    /// The names by which `path` has been asked for. Void them when its buffer changes.
    pub fn names_of(&self, path: &Path) -> Vec<Name> {
        self.paths.lock().names.get(path).cloned().unwrap_or_default()
    }

    /// A pipe or a device could block, or never end, so it counts as empty.
    fn is_special(&self, name: &[u8]) -> bool {
        self.below.stat(name).is_ok_and(|stat| !stat.kind.is_file() && !stat.kind.is_dir())
    }
}

impl FileSystem for Overlay {
    fn stat(&self, name: &[u8]) -> Result<Stat, Errno> {
        self.below.stat(name)
    }

    fn stat_entry(&self, name: &[u8]) -> Result<Stat, Errno> {
        self.below.stat_entry(name)
    }

    fn read_link(&self, name: &[u8]) -> Result<Vec<u8>, Errno> {
        self.below.read_link(name)
    }

    fn real_path(&self, name: &[u8]) -> Result<Vec<u8>, Errno> {
        self.below.real_path(name)
    }

    fn read(&self, name: &[u8], size: Option<usize>) -> Result<Contents, Errno> {
        match (self.buffers)(&self.buffer_path(Name::new(name))).or_else(|| self.is_special(name).then(Arc::default)) {
            Some(text) => Ok(Contents { text, stat: None, is_stream: false }),
            None => self.below.read(name, size),
        }
    }

    fn read_parts(&self, name: &[u8], work: &mut dyn FnMut(ReadAt<'_>)) -> Result<(), Errno> {
        if self.is_special(name) { Ok(()) } else { self.below.read_parts(name, work) }
    }

    fn list(&self, folder: &[u8], found: &mut dyn FnMut(Entry<'_>)) -> Result<(), Errno> {
        self.below.list(folder, found)
    }

    fn hides_names(&self, folder: &[u8]) -> bool {
        self.below.hides_names(folder)
    }

    fn feed(&self) -> Option<&dyn ChangeFeed> {
        Some(self)
    }

    fn is_edited(&self) -> bool {
        true
    }
}

impl ChangeFeed for Overlay {
    fn track(&self, name: Name) -> bool {
        if !self.tracker.vouches_for(name) {
            self.stats.lock().entry(name).or_insert_with(|| self.below.stat(name.bytes()).ok());
        }
        false
    }

    /// They are tracked afresh from their next use.
    fn changes(&self) -> Vec<Name> {
        let differs = |name: &Name, stat: &mut Option<Stat>| self.below.stat(name.bytes()).ok() != *stat;
        let mut changed = self.tracker.changes();
        self.tracker.take_recent();
        changed.extend(self.stats.lock().extract_if(differs).map(|(name, _)| name));
        let RealPaths { of_names, names } = &mut *self.paths.lock();
        for (name, path) in changed.iter().filter_map(|name| of_names.remove_entry(name)) {
            names.entry(path).or_default().retain(|other| *other != name);
        }
        changed
    }

    fn is_notified(&self) -> bool {
        false
    }
}

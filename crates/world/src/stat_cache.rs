//! Times of files, seen before any query asks: by an idle core while makefiles are read, or from an open file.

use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use base::{Name, SharedNameMap, path};
use rustix::io::Errno;
use sys::stat::Stat;

use crate::Mtime;
use crate::fs::FileSystem;
use crate::listing::Listings;

#[derive(Debug, Clone, Copy)]
pub(crate) struct CachedStat {
    pub time: Mtime,
    /// The generation of the disk for which it holds.
    generation: NonZero<u32>,
    size: u32,
}

impl CachedStat {
    const NO_SIZE: u32 = u32::MAX;

    /// Only a regular file has one.
    pub fn size(self) -> Option<usize> {
        (self.size != CachedStat::NO_SIZE).then_some(self.size as usize)
    }
}

pub struct StatCache {
    pub(crate) fs: Arc<dyn FileSystem>,
    stats: SharedNameMap<CachedStat>,
    pub(crate) listings: Listings,
    /// Work that was ordered under an earlier number is dropped.
    order: AtomicU32,
    has_missed_folder: AtomicBool,
}

impl StatCache {
    pub(crate) fn new(fs: Arc<dyn FileSystem>) -> StatCache {
        let (stats, listings, order, has_missed_folder) = Default::default();
        StatCache { fs, stats, listings, order, has_missed_folder }
    }

    pub(crate) fn seen(&self, name: Name, generation: NonZero<u32>) -> Option<CachedStat> {
        self.stats.get(name).filter(|it| it.generation == generation)
    }

    pub(crate) fn note(&self, name: Name, generation: NonZero<u32>, stat: Stat) -> CachedStat {
        let size = stat.size.try_into().ok().filter(|_| stat.kind.is_file()).unwrap_or(CachedStat::NO_SIZE);
        self.stats.update(name, |_| CachedStat { time: stat.time, generation, size })
    }

    fn note_missing(&self, name: Name, generation: NonZero<u32>) -> CachedStat {
        self.stats.update(name, |_| CachedStat { time: Mtime::MISSING, generation, size: CachedStat::NO_SIZE })
    }

    pub(crate) fn look(&self, name: Name, generation: NonZero<u32>) -> Result<CachedStat, Errno> {
        self.seen(name, generation).map_or_else(|| self.ask(name, generation), Ok)
    }

    fn ask(&self, name: Name, generation: NonZero<u32>) -> Result<CachedStat, Errno> {
        match self.fs.stat(name.bytes()) {
            Ok(stat) => Ok(self.note(name, generation, stat)),
            Err(Errno::NOENT | Errno::NOTDIR) => Ok(self.note_missing(name, generation)),
            Err(errno) => Err(errno),
        }
    }

    /// As [`StatCache::look`], for one of many files. Those that `VPATH` finds elsewhere, and those yet to be made, are often
    /// named in a folder that is missing too, and then one look at that answers for all.
    pub(crate) fn survey(&self, name: Name, generation: NonZero<u32>) -> Result<CachedStat, Errno> {
        /// A longer name may be refused before its folder is looked for.
        const SURE_TO_FIT: usize = 1000;
        if let Some(stat) = self.seen(name, generation) {
            return Ok(stat);
        }
        let folder =
            || Some(path::split(name.bytes()).0).filter(|it| !it.is_empty() && name.bytes().len() < SURE_TO_FIT);
        let is_missing = |stat: CachedStat| !stat.time.exists();
        let known_folder = self.has_missed_folder.load(Relaxed).then(|| Name::find(folder()?)).flatten();
        if known_folder.and_then(|folder| self.seen(folder, generation)).is_some_and(is_missing) {
            return Ok(self.note_missing(name, generation));
        }
        let stat = self.ask(name, generation)?;
        if is_missing(stat) && folder().is_some_and(|it| self.look(Name::new(it), generation).is_ok_and(is_missing)) {
            self.has_missed_folder.store(true, Relaxed);
        }
        Ok(stat)
    }

    pub(crate) fn order(&self) -> u32 {
        self.order.load(Relaxed)
    }

    pub(crate) fn recall(&self) {
        self.order.fetch_add(1, Relaxed);
    }

    pub(crate) fn visit(&self, names: impl Iterator<Item = Name>, generation: NonZero<u32>, order: u32) {
        for name in names.take_while(|_| self.order() == order) {
            _ = self.survey(name, generation);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_folder_answers_for_its_files_until_the_next_generation() {
        let (root, cache) = (tempfile::tempdir().unwrap(), StatCache::new(Arc::new(crate::fs::Real::default())));
        let exists = |name: &str, generation| {
            let name = Name::new(root.path().join(name).as_os_str().as_encoded_bytes());
            cache.survey(name, NonZero::new(generation).unwrap()).unwrap().time.exists()
        };
        assert!(!exists("sub/a", 1));
        std::fs::create_dir(root.path().join("sub")).unwrap();
        for name in ["sub/b", "sub/c", "d"] {
            std::fs::write(root.path().join(name), "").unwrap();
        }
        assert!(!exists("sub/b", 1) && exists("d", 1));
        assert!(exists("sub/b", 2));
        assert!(!exists("sub/a", 2) && exists("sub/c", 2), "a folder that is there answers for none");
        assert!(!exists("d/e", 2) && !exists("d/f", 2) && exists("d", 2));
    }
}

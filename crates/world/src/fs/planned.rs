//! The disk as it would be after recipes that have not run: their files are there, and new. Their text is unknown.

use std::sync::Arc;

use base::{cat, path};
use parking_lot::{Mutex, RwLock};
use rustc_hash::{FxHashMap, FxHashSet};
use rustix::fs::FileType;
use rustix::io::Errno;

use super::{ChangeFeed, Contents, Entry, FileSystem, ReadAt, Real, Stat};
use crate::Mtime;

#[derive(Default)]
struct Files {
    /// Each write has a time of its own, which therefore tells what has made a file.
    times: FxHashSet<Mtime>,
    clock: Option<Mtime>,
    /// By identity, so that links and all spellings agree.
    rewritten: FxHashMap<(u64, u64), Mtime>,
    /// By the real path of the folder, and the name there.
    created: FxHashMap<Vec<u8>, FxHashMap<Vec<u8>, Stat>>,
    changes: u64,
}

/// What the makes of one build would have written so far. All names are absolute.
#[derive(Default)]
pub struct Plan {
    files: RwLock<Files>,
    real_folders: Mutex<FxHashMap<Vec<u8>, Vec<u8>>>,
}

impl Plan {
    /// A time later than any that a file has been given.
    pub fn next_time(&self) -> Mtime {
        let mut files = self.files.write();
        let after = files.clock.map(|last| Mtime::new(last.seconds(), last.nanoseconds() + 1));
        let time = after.into_iter().fold(Mtime::now(), Mtime::max);
        files.times.insert(time);
        *files.clock.insert(time)
    }

    pub fn is_planned(&self, time: Mtime) -> bool {
        self.files.read().times.contains(&time)
    }

    /// It rises with each write.
    pub fn changes(&self) -> u64 {
        self.files.read().changes
    }

    /// Whether the file is yet to get the text that it will have.
    pub fn is_pending(&self, name: &[u8]) -> bool {
        match Stat::of(name) {
            Ok(stat) => !stat.kind.is_dir() && self.files.read().rewritten.contains_key(&stat.identity),
            Err(_) => self.created(name).is_some(),
        }
    }

    pub fn write(&self, name: &[u8], time: Mtime) {
        let Ok(stat) = Stat::of(&self.locate(name)) else { return self.create(name, FileType::RegularFile, time) };
        let mut files = self.files.write();
        files.rewritten.insert(stat.identity, time);
        files.changes += 1;
    }

    pub fn make_folder(&self, name: &[u8], time: Mtime) {
        if Stat::of(&self.locate(name)).is_err() && self.created(name).is_none() {
            self.create(name, FileType::Directory, time);
        }
    }

    fn create(&self, name: &[u8], kind: FileType, time: Mtime) {
        let located = self.locate(name);
        let (folder, base @ [_, ..]) = path::split(&located) else { return };
        base::with_stack(|| self.make_folder(path::folder(folder), time));
        let mut files = self.files.write();
        files.changes += 1;
        let stat = Stat { kind, time, changed: time, size: 1, identity: (u64::MAX, files.changes), links: 1 };
        files.created.entry(path::folder(folder).to_vec()).or_default().entry(base.to_vec()).or_insert(stat).time =
            time;
    }

    fn created(&self, name: &[u8]) -> Option<Stat> {
        let located = self.creates().then(|| self.locate(name))?;
        let (folder, base) = path::split(&located);
        self.files.read().created.get(path::folder(folder))?.get(base).copied()
    }

    fn creates(&self) -> bool {
        !self.files.read().created.is_empty()
    }

    /// The name with the real path of its folder, as far as that exists.
    pub fn locate(&self, name: &[u8]) -> Vec<u8> {
        let (folder, base) =
            path::split(&name[..name.iter().rposition(|byte| *byte != b'/').map_or(0, |last| last + 1)]);
        path::absolute(&self.real_folder(folder), base)
    }

    pub fn real_folder(&self, folder: &[u8]) -> Vec<u8> {
        if folder.is_empty() {
            return cat!("/");
        } else if let Some(known) = self.real_folders.lock().get(folder) {
            return known.clone();
        }
        let real = Real::default().real_path(folder).unwrap_or_else(|_| base::with_stack(|| self.locate(folder)));
        self.real_folders.lock().insert(folder.to_vec(), real.clone());
        real
    }
}

/// A [`Plan`] as one make sees it, from its folder.
pub struct Planned {
    plan: Arc<Plan>,
    real: Real,
}

impl Planned {
    pub fn new(plan: Arc<Plan>, folder: &[u8]) -> Planned {
        Planned { plan, real: Real { base: Some(folder.to_vec()).filter(|it| !it.is_empty()), feed: None } }
    }

    /// A path may lead through a folder that is still to be made, and out of it again.
    fn through<T>(&self, name: &[u8], mut look: impl FnMut(&[u8]) -> Result<T, Errno>) -> Result<T, Errno> {
        match look(name) {
            Err(Errno::NOENT) if self.plan.creates() && name.windows(2).any(|pair| pair == b"..") => {
                look(&self.plan.locate(&self.real.locate(name)))
            }
            result => result,
        }
    }

    fn as_planned(&self, name: &[u8], found: Result<Stat, Errno>) -> Result<Stat, Errno> {
        match found {
            Ok(stat) => {
                Ok(Stat { time: *self.plan.files.read().rewritten.get(&stat.identity).unwrap_or(&stat.time), ..stat })
            }
            Err(Errno::NOENT) if !name.is_empty() => self.plan.created(&self.real.locate(name)).ok_or(Errno::NOENT),
            Err(errno) => Err(errno),
        }
    }
}

impl FileSystem for Planned {
    fn stat(&self, name: &[u8]) -> Result<Stat, Errno> {
        self.as_planned(name, self.through(name, |name| self.real.stat(name)))
    }

    fn stat_entry(&self, name: &[u8]) -> Result<Stat, Errno> {
        self.as_planned(name, self.through(name, |name| self.real.stat_entry(name)))
    }

    fn read_link(&self, name: &[u8]) -> Result<Vec<u8>, Errno> {
        self.through(name, |name| self.real.read_link(name))
    }

    fn real_path(&self, name: &[u8]) -> Result<Vec<u8>, Errno> {
        let real = self.through(name, |name| self.real.real_path(name));
        real.or_else(|_| self.stat(name).map(|_| self.plan.locate(&self.real.locate(name))))
    }

    fn read(&self, name: &[u8], size: Option<usize>) -> Result<Contents, Errno> {
        let contents = self.through(name, |name| self.real.read(name, size))?;
        Ok(Contents { stat: contents.stat.map(|stat| self.as_planned(name, Ok(stat))).transpose()?, ..contents })
    }

    fn read_parts(&self, name: &[u8], work: &mut dyn FnMut(ReadAt<'_>)) -> Result<(), Errno> {
        self.through(name, |name| self.real.read_parts(name, work))
    }

    fn list(&self, folder: &[u8], found: &mut dyn FnMut(Entry<'_>)) -> Result<(), Errno> {
        match self.through(folder, |folder| self.real.list(folder, found)) {
            Err(Errno::NOENT) if self.is_folder(folder) => {
                [&b"."[..], b".."].into_iter().for_each(|name| found(Entry { name, may_be_folder: true }));
            }
            result => result?,
        }
        let Some(real) = self.plan.creates().then(|| self.plan.real_folder(&self.real.locate(folder))) else {
            return Ok(());
        };
        for (name, stat) in self.plan.files.read().created.get(&real).into_iter().flatten() {
            found(Entry { name, may_be_folder: stat.kind.is_dir() });
        }
        Ok(())
    }

    fn hides_names(&self, folder: &[u8]) -> bool {
        self.real.hides_names(folder)
    }

    fn feed(&self) -> Option<&dyn ChangeFeed> {
        None
    }
}

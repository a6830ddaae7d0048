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
    /// As [located](Plan::locate). What was below one is gone too, but may have been created since.
    removed: FxHashSet<Vec<u8>>,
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
        match self.on_disk(name) {
            Ok(stat) => !stat.kind.is_dir() && self.files.read().rewritten.contains_key(&stat.identity),
            Err(_) => self.created(name).is_some(),
        }
    }

    pub fn write(&self, name: &[u8], time: Mtime) {
        let Ok(stat) = self.on_disk(&self.locate(name)) else { return self.create(name, FileType::RegularFile, time) };
        let mut files = self.files.write();
        files.rewritten.insert(stat.identity, time);
        files.changes += 1;
    }

    pub fn make_folder(&self, name: &[u8], time: Mtime) {
        if self.on_disk(&self.locate(name)).is_err() && self.created(name).is_none() {
            self.create(name, FileType::Directory, time);
        }
    }

    /// Removes a file, or a folder with all that it holds.
    pub fn remove(&self, name: &[u8]) {
        let located = self.locate(name);
        let (is_on_disk, is_created) = (Real::default().stat_entry(&located).is_ok(), self.created(name).is_some());
        if !is_on_disk && !is_created {
            return;
        }
        let ((folder, base), mut files) = (path::split(&located), self.files.write());
        files.created.get_mut(path::folder(folder)).and_then(|entries| entries.remove(base));
        files.created.retain(|folder, _| !path::as_path(folder).starts_with(path::as_path(&located)));
        files.removed.extend(is_on_disk.then_some(located));
        files.changes += 1;
    }

    /// Whether the file that is on the disk has been removed, also if another has taken its place.
    pub fn is_removed(&self, name: &[u8]) -> bool {
        if !self.removes() {
            return false;
        }
        let (located, files) = (self.locate(name), self.files.read());
        let ends = located.iter().enumerate().filter(|it| *it.1 == b'/').map(|it| it.0);
        ends.chain([located.len()]).any(|end| files.removed.contains(&located[..end]))
    }

    fn on_disk(&self, name: &[u8]) -> Result<Stat, Errno> {
        if self.is_removed(name) { Err(Errno::NOENT) } else { Stat::of(name) }
    }

    fn create(&self, name: &[u8], kind: FileType, time: Mtime) {
        let located = self.locate(name);
        let (folder, base @ [_, ..]) = path::split(&located) else { return };
        base::with_stack(|| self.make_folder(path::folder(folder), time));
        let mut files = self.files.write();
        files.changes += 1;
        let stat = Stat {
            kind,
            time,
            changed: time,
            size: 1,
            identity: (u64::MAX, files.changes),
            mode: 0o644,
            device: 0,
            links: 1,
        };
        files.created.entry(path::folder(folder).to_vec()).or_default().entry(base.to_vec()).or_insert(stat).time =
            time;
    }

    fn created(&self, name: &[u8]) -> Option<Stat> {
        let located = self.creates().then(|| self.locate(name))?;
        let (folder, base) = path::split(&located);
        self.files.read().created.get(path::folder(folder))?.get(base).copied()
    }

    fn removes(&self) -> bool {
        !self.files.read().removed.is_empty()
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
        if self.plan.removes() && self.plan.is_removed(&self.real.locate(name)) {
            return Err(Errno::NOENT);
        }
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
        let is_removed = |name: &[u8]| self.plan.is_removed(&cat!(self.real.locate(folder), "/", name));
        let mut remaining = |entry: Entry<'_>| {
            if !(self.plan.removes() && is_removed(entry.name)) {
                found(entry);
            }
        };
        match self.through(folder, |folder| self.real.list(folder, &mut remaining)) {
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

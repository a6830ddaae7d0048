//! Files in memory, for tests.

use std::collections::BTreeMap;
use std::sync::Arc;

use base::{Name, cat, path};
use parking_lot::Mutex;
use rustc_hash::FxHashSet;
use rustix::fs::FileType;
use rustix::io::Errno;

use super::{ChangeFeed, Contents, Entry, FileSystem, ReadAt, Stat};
use crate::Mtime;

/// It has no links, and a folder is there for as long as it holds a file.
pub struct Memory {
    base: Vec<u8>,
    state: Mutex<State>,
}

/// Its text and time, or the error that each look at it gives.
type File = Result<(Arc<[u8]>, Mtime), Errno>;

#[derive(Default)]
struct State {
    /// By their absolute names.
    files: BTreeMap<Vec<u8>, File>,
    /// Each write takes a second.
    clock: i64,
    tracked: FxHashSet<Name>,
    /// The absolute names of the files that have changed.
    changed: Vec<Vec<u8>>,
}

impl State {
    /// What follows `folder` in the name of each file below it.
    fn below(&self, folder: &[u8]) -> impl Iterator<Item = &[u8]> {
        let prefix = cat!(folder.strip_suffix(b"/").unwrap_or(folder), "/");
        self.files.range(prefix.clone()..).map_while(move |(name, _)| name.strip_prefix(&prefix[..]))
    }
}

impl Memory {
    pub fn new(base: &str) -> Memory {
        Memory { base: base.into(), state: Mutex::default() }
    }

    /// The same files, with a feed of their own.
    pub fn copy(&self) -> Memory {
        let state = self.state.lock();
        let state = State { files: state.files.clone(), clock: state.clock, ..State::default() };
        Memory { base: self.base.clone(), state: Mutex::new(state) }
    }

    /// The file is newer than all that were written before.
    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        self.change(name, |time| Some(Ok((text.as_ref().into(), time))));
    }

    pub fn remove(&self, name: &str) {
        self.change(name, |_| None);
    }

    /// Has each look at the name fail, as on a damaged disk.
    pub fn damage(&self, name: &str) {
        self.change(name, |_| Some(Err(Errno::IO)));
    }

    fn change(&self, name: &str, new: impl FnOnce(Mtime) -> Option<File>) {
        let (name, mut state) = (self.locate(name.as_bytes()), self.state.lock());
        state.clock += 1;
        match new(Mtime::new(state.clock, 0)) {
            Some(file) => state.files.insert(name.clone(), file),
            None => state.files.remove(&name),
        };
        state.changed.push(name);
    }

    fn locate(&self, name: &[u8]) -> Vec<u8> {
        path::absolute(&self.base, name)
    }
}

impl FileSystem for Memory {
    fn stat(&self, name: &[u8]) -> Result<Stat, Errno> {
        let (whole, state) = (self.locate(name), self.state.lock());
        let (kind, time, size) = match state.files.get(&whole).cloned().transpose()? {
            _ if name.is_empty() => return Err(Errno::NOENT),
            Some(_) if name.ends_with(b"/") || name.ends_with(b"/.") => return Err(Errno::NOTDIR),
            Some((text, time)) => (FileType::RegularFile, time, text.len() as u64),
            None if whole == self.base || state.below(&whole).next().is_some() => {
                (FileType::Directory, Mtime::new(0, 0), 0)
            }
            None => return Err(Errno::NOENT),
        };
        Ok(Stat { kind, time, changed: time, size, identity: (0, 0), mode: 0o644, device: 0, links: 1 })
    }

    fn stat_entry(&self, name: &[u8]) -> Result<Stat, Errno> {
        self.stat(name)
    }

    fn read_link(&self, name: &[u8]) -> Result<Vec<u8>, Errno> {
        self.stat(name).and(Err(Errno::INVAL))
    }

    fn real_path(&self, name: &[u8]) -> Result<Vec<u8>, Errno> {
        self.stat(name).map(|_| self.locate(name))
    }

    fn read(&self, name: &[u8], _: Option<usize>) -> Result<Contents, Errno> {
        let stat = self.stat(name)?;
        let (text, _) = self.state.lock().files.get(&self.locate(name)).cloned().ok_or(Errno::ISDIR)??;
        Ok(Contents { text, stat: Some(stat), is_stream: false })
    }

    fn read_parts(&self, name: &[u8], work: &mut dyn FnMut(ReadAt<'_>)) -> Result<(), Errno> {
        let text = self.read(name, None)?.text;
        work(&|offset, len| Some(text.get(offset as usize..)?.get(..len as usize)?.to_vec()));
        Ok(())
    }

    fn list(&self, folder: &[u8], found: &mut dyn FnMut(Entry<'_>)) -> Result<(), Errno> {
        self.stat(&cat!(folder, "/."))?;
        let state = self.state.lock();
        let mut entries = BTreeMap::from([(&b"."[..], true), (b"..", true)]);
        for rest in state.below(&self.locate(folder)) {
            let len = rest.iter().position(|byte| *byte == b'/');
            entries.insert(&rest[..len.unwrap_or(rest.len())], len.is_some());
        }
        entries.into_iter().for_each(|(name, may_be_folder)| found(Entry { name, may_be_folder }));
        Ok(())
    }

    fn hides_names(&self, _: &[u8]) -> bool {
        false
    }

    fn feed(&self) -> Option<&dyn ChangeFeed> {
        Some(self)
    }
}

impl ChangeFeed for Memory {
    fn track(&self, name: Name) -> bool {
        self.state.lock().tracked.insert(name);
        true
    }

    /// A file's change counts for each folder above it too.
    fn changes(&self) -> Vec<Name> {
        let state = &mut *self.state.lock();
        let changed = std::mem::take(&mut state.changed);
        let holds = |outer: &[u8], file: &[u8]| path::as_path(file).starts_with(path::as_path(outer));
        state.tracked.extract_if(|name| changed.iter().any(|file| holds(&self.locate(name.bytes()), file))).collect()
    }

    fn is_notified(&self) -> bool {
        true
    }
}

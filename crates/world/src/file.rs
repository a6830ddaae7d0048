//! The text and the modification time of a file.

use std::io;
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use rustix::buffer::spare_capacity;
use rustix::fs::{Mode, OFlags};
use rustix::io::{Errno, retry_on_intr};

use crate::stat::Stat;
use crate::{Db, PathKey, cat, path};

/// Nanoseconds since 1970, or one of three values outside that range.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Mtime(i64);

const SECOND: i64 = 1_000_000_000;

impl Mtime {
    pub const MISSING: Mtime = Mtime(i64::MIN);
    /// Older than any file.
    pub const OLD: Mtime = Mtime(i64::MIN + 1);
    /// Newer than any file.
    pub const NEW: Mtime = Mtime(i64::MAX);

    pub fn new(seconds: i64, nanoseconds: i64) -> Mtime {
        Mtime(seconds.saturating_mul(SECOND).saturating_add(nanoseconds).clamp(i64::MIN + 2, i64::MAX - 1))
    }

    pub fn now() -> Mtime {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        Mtime::new(now.as_secs() as i64, now.subsec_nanos().into())
    }

    #[inline]
    pub fn exists(self) -> bool {
        self != Mtime::MISSING
    }

    /// Whether this is a time that a file really has.
    pub fn is_real(self) -> bool {
        self > Mtime::OLD && self < Mtime::NEW
    }

    pub fn seconds(self) -> i64 {
        self.0.div_euclid(SECOND)
    }

    pub fn nanoseconds(self) -> i64 {
        self.0.rem_euclid(SECOND)
    }

    pub fn end_of_second(self) -> Mtime {
        Mtime::new(self.seconds(), SECOND - 1)
    }
}

/// An `errno`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ReadError(i32);

impl ReadError {
    pub const NOT_FOUND: ReadError = ReadError(libc::ENOENT);
    pub const TOO_LARGE: ReadError = ReadError(libc::EFBIG);
    pub const IS_FOLDER: ReadError = ReadError(libc::EISDIR);

    /// Whether the process ran out of something, so that the failure says nothing about the file.
    pub fn is_exhaustion(self) -> bool {
        matches!(self.0, libc::EMFILE | libc::ENFILE | libc::ENOMEM | libc::EFBIG)
    }

    pub fn describe(self) -> String {
        crate::describe(&io::Error::from_raw_os_error(self.0))
    }
}

impl From<Errno> for ReadError {
    fn from(errno: Errno) -> Self {
        ReadError(errno.raw_os_error())
    }
}

/// The tree's offsets have 32 bits, and a byte that is not UTF-8 takes four in it.
const LARGEST_FILE: usize = 1 << 30;

#[salsa::tracked(returns(ref))]
pub fn file_text(db: &dyn Db, path: PathKey) -> Result<Arc<[u8]>, ReadError> {
    db.observe(path);
    if let Some(text) = db.overlay().and_then(|overlay| overlay.text(path.name(db))) {
        return Ok(text);
    }
    let file = retry_on_intr(|| rustix::fs::open(path.name(db).bytes(), OFlags::CLOEXEC, Mode::empty()))?;
    // A makefile's time is asked for next, and the open file tells it without another walk along the path.
    let (scout, generation) = db.scout();
    let size = match scout.seen(path.name(db), generation).filter(|sighting| sighting.time.exists()) {
        Some(sighting) => sighting.size(),
        None => scout.note(path.name(db), generation, Stat::of_open(&file)?).size(),
    };
    read_all(&file, size)
}

/// One read is enough for a file that still has the `size` that was seen.
fn read_all(file: &OwnedFd, size: Option<usize>) -> Result<Arc<[u8]>, ReadError> {
    /// A smaller file takes no room on the heap but its own.
    const SMALL: usize = 8 << 10;
    let mut text = Vec::new();
    if size.is_some_and(|size| size < SMALL) {
        let mut buffer = [MaybeUninit::uninit(); SMALL];
        match rustix::io::read(file, &mut buffer) {
            Ok((start, _)) if Some(start.len()) == size => return Ok(Arc::from(&*start)),
            Ok((start, _)) => text = start.to_vec(),
            Err(Errno::INTR) => {}
            Err(errno) => return Err(errno.into()),
        }
    }
    text.reserve(size.unwrap_or(0).clamp(SMALL, LARGEST_FILE) + 1);
    while retry_on_intr(|| rustix::io::read(file, spare_capacity(&mut text)))? > 0 && Some(text.len()) != size {
        if text.len() >= LARGEST_FILE {
            return Err(Errno::FBIG.into());
        }
        text.reserve(1);
    }
    Ok(text.into())
}

/// A file that is not there has the time [`Mtime::MISSING`]; any other failure is an error.
#[salsa::tracked(returns(copy))]
pub fn mtime(db: &dyn Db, path: PathKey) -> Result<Mtime, ReadError> {
    db.observe(path);
    let (scout, generation) = db.scout();
    Ok(scout.look(path.name(db), generation)?.time)
}

/// The latest time of the symbolic links that lead from `path` to its file.
#[salsa::tracked(returns(copy))]
pub fn link_mtime(db: &dyn Db, path: PathKey) -> Mtime {
    const MOST_LINKS: usize = 40;
    db.observe(path);
    let (mut name, mut latest) = (path.name(db).bytes().to_vec(), Mtime::MISSING);
    for _ in 0..MOST_LINKS {
        let Some(link) = Stat::of_entry(&name).ok().filter(|stat| stat.kind.is_symlink()) else { break };
        latest = latest.max(link.time);
        let Ok(target) = rustix::fs::readlink(&name, Vec::new()) else { break };
        let target = target.into_bytes();
        name = if target.starts_with(b"/") { target } else { cat!(path::split(&name).0, target) };
    }
    latest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_read_whole_whatever_size_was_seen() {
        let file = tempfile::NamedTempFile::new().unwrap();
        for len in [0, 1, 8191, 8192, 8193, 50_000] {
            let text = Vec::from_iter((0..len).map(|it| it as u8));
            std::fs::write(&file, &text).unwrap();
            for seen in [None, Some(0), Some(7), Some(8191), Some(len), Some(len + 1)] {
                let open = OwnedFd::from(file.reopen().unwrap());
                assert!(*read_all(&open, seen).unwrap() == *text, "{len} bytes, seen as {seen:?}");
            }
        }
    }
}

//! The text and the modification time of a file.

use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::sync::Arc;

use base::{Name, cat, path};
use rustix::buffer::spare_capacity;
use rustix::fs::OFlags;
use rustix::io::Errno;
use sys::io::retry;
use sys::stat::Stat;

use crate::open::with_open;
use crate::{Db, Mtime, PathKey, ReadError};

/// The tree's offsets have 32 bits, and a byte that is not UTF-8 takes four in it.
const LARGEST_FILE: usize = 1 << 30;

/// After using the text of a [stream](is_stream), void it.
#[salsa::tracked(returns(ref))]
pub fn file_text(db: &dyn Db, path: PathKey) -> Result<Arc<[u8]>, ReadError> {
    read_file(db, path)
}

/// As [`file_text`], but it reads each time and keeps nothing.
pub fn read_file(db: &dyn Db, path: PathKey) -> Result<Arc<[u8]>, ReadError> {
    db.observe(path);
    let name = path.name(db);
    if let Some(text) = db.overlay().and_then(|overlay| overlay.text(name)) {
        return Ok(text);
    }
    Ok(with_open(name.bytes(), OFlags::RDONLY, |file| {
        // A makefile's time is asked for next, and the open file tells it without another walk along the path.
        let (scout, generation) = db.scout();
        let size = match scout.seen(name, generation).filter(|sighting| sighting.time.exists()) {
            Some(sighting) => sighting.size(),
            None => scout.note(name, generation, Stat::of_open(&file)?).size(),
        };
        read_all(&file, size)
    })?)
}

/// Whether the file that has just given `text` may give another next time, though nothing writes to it. That holds for
/// pipes and devices, and for the files of `/proc` and `/sys`, whose size is not that of their text.
pub fn is_stream(db: &dyn Db, name: Name, text: &[u8]) -> bool {
    let (scout, generation) = db.scout();
    db.overlay().is_none() && scout.seen(name, generation).is_some_and(|it| it.size() != Some(text.len()))
}

/// One read is enough for a file that still has the `size` that was seen.
fn read_all(file: &OwnedFd, size: Option<usize>) -> Result<Arc<[u8]>, Errno> {
    /// A smaller file takes no room on the heap but its own.
    const SMALL: usize = 8 << 10;
    let mut text = Vec::new();
    if size.is_some_and(|size| size < SMALL) {
        let mut buffer = [MaybeUninit::uninit(); SMALL];
        match rustix::io::read(file, &mut buffer) {
            Ok((start, _)) if Some(start.len()) == size => return Ok(Arc::from(&*start)),
            Ok((start, _)) => text = start.to_vec(),
            Err(Errno::INTR) => {}
            Err(errno) => return Err(errno),
        }
    }
    text.reserve(size.unwrap_or(0).clamp(SMALL, LARGEST_FILE) + 1);
    while retry(|| rustix::io::read(file, spare_capacity(&mut text)))? > 0 && Some(text.len()) != size {
        if text.len() >= LARGEST_FILE {
            return Err(Errno::FBIG);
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

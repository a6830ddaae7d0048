//! The disk itself.

use std::borrow::Cow;
use std::cell::Cell;
use std::fs::File;
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use base::{cat, path};
use rustix::buffer::spare_capacity;
use rustix::fs::OFlags;
use rustix::io::Errno;
use sys::io::retry;

use super::open::with_open;
use super::{ChangeFeed, Contents, Entry, FileSystem, ReadAt, Stat};

/// The default starts from the process's working folder.
#[derive(Default)]
pub struct Real {
    pub base: Option<Vec<u8>>,
    pub feed: Option<Arc<dyn ChangeFeed>>,
}

fn errno(error: &std::io::Error) -> Errno {
    Errno::from_io_error(error).unwrap_or(Errno::INVAL)
}

impl Real {
    pub(super) fn locate<'n>(&self, name: &'n [u8]) -> Cow<'n, [u8]> {
        match (&self.base, name) {
            (None, _) | (_, [] | [b'/', ..]) => name.into(),
            (Some(base), _) => cat!(base, "/", name).into(),
        }
    }
}

impl FileSystem for Real {
    fn stat(&self, name: &[u8]) -> Result<Stat, Errno> {
        Stat::of(&self.locate(name))
    }

    fn stat_entry(&self, name: &[u8]) -> Result<Stat, Errno> {
        Stat::of_entry(&self.locate(name))
    }

    fn read_link(&self, name: &[u8]) -> Result<Vec<u8>, Errno> {
        Ok(rustix::fs::readlink(&*self.locate(name), Vec::new())?.into_bytes())
    }

    fn real_path(&self, name: &[u8]) -> Result<Vec<u8>, Errno> {
        let real = path::as_path(&self.locate(name)).canonicalize().map_err(|error| errno(&error))?;
        Ok(real.into_os_string().into_vec())
    }

    fn read(&self, name: &[u8], size: Option<usize>) -> Result<Contents, Errno> {
        with_open(&self.locate(name), OFlags::RDONLY, |file| {
            let stat = size.is_none().then(|| Stat::of_open(&file)).transpose()?;
            let size = size.or(stat.filter(|stat| stat.kind.is_file()).and_then(|stat| stat.size.try_into().ok()));
            let text = read_all(&file, size)?;
            Ok(Contents { is_stream: size != Some(text.len()), text, stat })
        })
    }

    fn read_parts(&self, name: &[u8], work: &mut dyn FnMut(ReadAt<'_>)) -> Result<(), Errno> {
        with_open(&self.locate(name), OFlags::RDONLY, |file| read_parts(&file.into(), work))
    }

    fn list(&self, folder: &[u8], found: &mut dyn FnMut(Entry<'_>)) -> Result<(), Errno> {
        with_open(&self.locate(folder), OFlags::DIRECTORY, |folder| {
            sys::stat::each_entry(folder, |name, may_be_folder| found(Entry { name, may_be_folder }))
        })
    }

    fn hides_names(&self, folder: &[u8]) -> bool {
        sys::stat::hides_names(&self.locate(folder))
    }

    fn feed(&self) -> Option<&dyn ChangeFeed> {
        self.feed.as_deref()
    }
}

pub(crate) fn read_parts(file: &File, work: &mut dyn FnMut(ReadAt<'_>)) -> Result<(), Errno> {
    let (size, failure) = (Stat::of_open(file)?.size, Cell::new(None));
    work(&|offset, len| {
        let mut bytes = vec![0; (offset.checked_add(len)? <= size).then_some(len)? as usize];
        file.read_exact_at(&mut bytes, offset).map_err(|error| failure.set(Some(errno(&error)))).ok().map(|()| bytes)
    });
    failure.get().map_or(Ok(()), Err)
}

/// The tree's offsets have 32 bits, and a byte that is not UTF-8 takes four in it.
const LARGEST_FILE: usize = 1 << 30;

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

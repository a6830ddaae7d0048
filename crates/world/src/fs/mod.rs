//! The one interface through which makefiles and their files are looked at, and its forms.

mod feed;
mod memory;
mod open;
mod overlay;
mod planned;
mod real;
mod tracker;

use std::sync::Arc;

use rustix::io::Errno;
pub use sys::stat::Stat;

pub use feed::{ChangeFeed, Question};
pub use memory::Memory;
pub use overlay::Overlay;
pub use planned::{Plan, Planned};
pub use real::Real;
pub(crate) use real::read_parts;
pub use tracker::{Look, Tracker};

#[derive(Debug, Clone, Copy)]
pub struct Entry<'a> {
    pub name: &'a [u8],
    /// True for folders, and for links and unknown kinds, which may lead to one.
    pub may_be_folder: bool,
}

#[derive(Debug, Clone)]
pub struct Contents {
    pub text: Arc<[u8]>,
    /// What reading has shown of the file besides.
    pub stat: Option<Stat>,
    /// Whether the file may give another text next time, though nothing writes to it. That holds for pipes and devices,
    /// and for the files of `/proc` and `/sys`, whose size is not that of their text.
    pub is_stream: bool,
}

/// Gives the bytes at an offset, or `None` past the end.
pub type ReadAt<'a> = &'a dyn Fn(u64, u64) -> Option<Vec<u8>>;

/// A relative name starts from the file system's own base folder.
pub trait FileSystem: Send + Sync {
    /// Of the file that `name` leads to.
    fn stat(&self, name: &[u8]) -> Result<Stat, Errno>;

    /// Of a symbolic link itself.
    fn stat_entry(&self, name: &[u8]) -> Result<Stat, Errno>;

    fn read_link(&self, name: &[u8]) -> Result<Vec<u8>, Errno>;

    /// The absolute name, with every link followed.
    fn real_path(&self, name: &[u8]) -> Result<Vec<u8>, Errno>;

    /// `size` is that of a regular file that has just been seen.
    fn read(&self, name: &[u8], size: Option<usize>) -> Result<Contents, Errno>;

    /// Lets `work` read parts of a file that may be large.
    fn read_parts(&self, name: &[u8], work: &mut dyn FnMut(ReadAt<'_>)) -> Result<(), Errno>;

    /// Gives `found` each entry, `.` and `..` too, in no particular order.
    fn list(&self, folder: &[u8], found: &mut dyn FnMut(Entry<'_>)) -> Result<(), Errno>;

    /// Whether the folder can have names that it does not list, as an automounter's does.
    fn hides_names(&self, folder: &[u8]) -> bool;

    /// There is none where the database serves one build.
    fn feed(&self) -> Option<&dyn ChangeFeed>;

    /// Whether it holds the buffers of an editor.
    fn is_edited(&self) -> bool {
        false
    }

    fn is_folder(&self, name: &[u8]) -> bool {
        self.stat(name).is_ok_and(|stat| stat.kind.is_dir())
    }

    /// True also if the look failed without an answer, so that using the folder brings the error to light.
    fn may_be_folder(&self, name: &[u8]) -> bool {
        self.stat(name).map_or_else(|errno| !crate::ReadError::from(errno).is_answer(), |stat| stat.kind.is_dir())
    }
}

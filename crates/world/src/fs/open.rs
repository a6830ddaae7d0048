//! Opens files from several threads, also when few descriptors are free.

use std::os::fd::OwnedFd;

use parking_lot::RwLock;
use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;
use sys::io::retry;

/// Shared by all threads that have a file open.
static DESCRIPTORS: RwLock<()> = RwLock::new(());

/// Runs `work` on the open file. If no descriptor is free, that waits until the other threads have closed theirs.
pub(crate) fn with_open<T>(
    name: &[u8],
    flags: OFlags,
    work: impl FnOnce(OwnedFd) -> Result<T, Errno>,
) -> Result<T, Errno> {
    let flags = flags | OFlags::CLOEXEC | sys::trace::unseen::open_flags();
    let open = || retry(|| rustix::fs::open(name, flags, Mode::empty()));
    let shared = DESCRIPTORS.read();
    match open() {
        Err(Errno::MFILE) => drop(shared),
        opened => return work(opened?),
    }
    let _alone = DESCRIPTORS.write();
    work(open()?)
}

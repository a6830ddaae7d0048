//! Lets a make's own calls pass the filter, where nobody will ask for them. Each would cost ten times the call itself.

use std::fs::{File, OpenOptions};
use std::io::{self, Read};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use rustix::fs::OFlags;

use super::system::{OPEN_UNSEEN, STAT_UNSEEN};

static IS_ALLOWED: AtomicBool = AtomicBool::new(false);

/// For a traced process, and not for its children.
pub fn allow(is_allowed: bool) {
    IS_ALLOWED.store(is_allowed, Relaxed);
}

/// For `fstatat`, if it may pass.
pub(crate) fn stat_flags() -> Option<i32> {
    IS_ALLOWED.load(Relaxed).then_some(STAT_UNSEEN)
}

pub fn open_flags() -> OFlags {
    OFlags::from_bits_retain(if IS_ALLOWED.load(Relaxed) { OPEN_UNSEEN as _ } else { 0 })
}

pub fn options() -> OpenOptions {
    let mut options = File::options();
    options.custom_flags(open_flags().bits() as i32);
    options
}

pub fn open(path: &Path) -> io::Result<File> {
    options().read(true).open(path)
}

pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.read_to_end(&mut bytes).map(|_| bytes)
}

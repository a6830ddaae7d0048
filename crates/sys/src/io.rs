//! Descriptors, and calls that a signal can interrupt.

use std::ffi::c_int;
use std::os::fd::{BorrowedFd, IntoRawFd, OwnedFd};

use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;

use crate::signals;

/// The outcome of a C function that returns zero or sets `errno`.
pub fn check(result: c_int) -> Result<(), Errno> {
    if result == 0 { Ok(()) } else { Err(Errno::from_io_error(&std::io::Error::last_os_error()).unwrap_or(Errno::IO)) }
}

/// Repeats a call that a signal interrupts, unless that signal is ending the program.
pub fn retry<T>(mut call: impl FnMut() -> Result<T, Errno>) -> Result<T, Errno> {
    loop {
        match call() {
            Err(Errno::INTR) if signals::pending().is_none() => {}
            result => return result,
        }
    }
}

/// Writes everything, also to a descriptor that another process has made non-blocking.
pub fn write_all(file: BorrowedFd<'_>, mut bytes: &[u8]) -> Result<(), Errno> {
    while !bytes.is_empty() {
        match retry(|| rustix::io::write(file, bytes)) {
            Ok(0) => return Err(Errno::IO),
            Ok(count) => bytes = &bytes[count..],
            Err(Errno::AGAIN) => _ = retry(|| poll(&mut [PollFd::new(&file, PollFlags::OUT)], None))?,
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// A network file system may report a full disk only now.
pub fn close(file: OwnedFd) -> Result<(), Errno> {
    // SAFETY: the descriptor is ours and not used again.
    check(unsafe { libc::close(file.into_raw_fd()) })
}

/// Opens `/dev/null` on each standard descriptor that is closed, so that no file of the user's takes its number.
/// Children find it closed.
pub fn reserve_standard_descriptors() {
    for descriptor in [rustix::stdio::stdin(), rustix::stdio::stdout(), rustix::stdio::stderr()] {
        if rustix::io::fcntl_getfd(descriptor) == Err(Errno::BADF) {
            // The lowest free number is this one.
            std::mem::forget(rustix::fs::open("/dev/null", OFlags::RDWR | OFlags::CLOEXEC, Mode::empty()));
        }
    }
}

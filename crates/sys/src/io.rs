//! Descriptors, and calls that a signal can interrupt.

use std::ffi::{CStr, c_int};
use std::fs::File;
use std::io::IsTerminal;
use std::os::fd::{AsRawFd, BorrowedFd, IntoRawFd, OwnedFd, RawFd};
use std::path::Path;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;
use rustix::net::SendFlags;

use crate::signals;

/// The outcome of a C function that returns zero or sets `errno`.
pub(crate) fn check(result: c_int) -> Result<(), Errno> {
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

/// As [`write_all`], but a peer that is gone gives an error and no SIGPIPE.
pub fn send_all(socket: &std::os::unix::net::UnixStream, mut bytes: &[u8]) -> std::io::Result<()> {
    #[cfg(target_vendor = "apple")]
    let flags = rustix::net::sockopt::set_socket_nosigpipe(socket, true).map(|()| SendFlags::empty())?;
    #[cfg(not(target_vendor = "apple"))]
    let flags = SendFlags::NOSIGNAL;
    while !bytes.is_empty() {
        bytes = &bytes[retry(|| rustix::net::send(socket, bytes, flags))?..];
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

/// The descriptor with this number, if the parent left it open.
pub fn inherited(number: RawFd) -> Option<BorrowedFd<'static>> {
    // SAFETY: asking for flags is harmless on any number. If it is open and not close-on-exec, then it was
    // inherited, so nothing in this process owns it or will close it.
    unsafe { (libc::fcntl(number, libc::F_GETFD) == 0).then(|| BorrowedFd::borrow_raw(number)) }
}

/// A private file in `folder` that has no name, open for reading and appending, where the system can make one.
#[cfg(target_os = "linux")]
pub fn open_unnamed(folder: &[u8]) -> Option<File> {
    let flags = OFlags::RDWR | OFlags::APPEND | OFlags::TMPFILE | OFlags::EXCL | OFlags::CLOEXEC;
    rustix::fs::open(folder, flags, Mode::RUSR | Mode::WUSR).ok().map(File::from)
}

#[cfg(not(target_os = "linux"))]
pub fn open_unnamed(_folder: &[u8]) -> Option<File> {
    None
}

/// For a file that may be lost with the power. ext4 starts to write out one that is renamed over another.
pub fn rename_without_flush(from: &Path, to: &Path) -> std::io::Result<()> {
    #[cfg(target_os = "linux")]
    if crate::stat::is_file(to.as_os_str().as_encoded_bytes())
        && rustix::fs::renameat_with(rustix::fs::CWD, from, rustix::fs::CWD, to, rustix::fs::RenameFlags::EXCHANGE)
            .is_ok()
    {
        return std::fs::remove_file(from);
    }
    std::fs::rename(from, to)
}

/// Whether the standard input is a pipe or a file with something to read.
pub fn is_input_waiting() -> bool {
    let input = rustix::stdio::stdin();
    rustix::io::ioctl_fionread(input).is_ok_and(|bytes| bytes > 0) && !rustix::termios::isatty(input)
}

/// A FIFO that only this user can open.
pub fn make_fifo(path: &CStr) -> Result<(), Errno> {
    // SAFETY: the path is a C string.
    check(unsafe { libc::mkfifo(path.as_ptr(), 0o600) })
}

/// Gives the file the kernel's time, as a write would. faketime would shift the time of `futimens`, and then shift it
/// again in `stat`.
#[cfg(target_os = "linux")]
pub fn touch(file: &File) -> Result<(), Errno> {
    let none = std::ptr::null::<u8>();
    // SAFETY: the descriptor is open, and the call takes null for the name and the times.
    check(unsafe { libc::syscall(libc::SYS_utimensat, file.as_raw_fd(), none, none, 0) } as c_int)
}

#[cfg(not(target_os = "linux"))]
pub fn touch(file: &File) -> Result<(), Errno> {
    // SAFETY: the descriptor is open, and null stands for the present time.
    check(unsafe { libc::futimens(file.as_raw_fd(), std::ptr::null()) })
}

/// The name of the terminal, or `true` for one whose name is not known.
pub fn terminal_name(file: BorrowedFd<'_>) -> Option<Vec<u8>> {
    let mut name = [0u8; 256];
    // SAFETY: the length is that of the array.
    match unsafe { libc::ttyname_r(file.as_raw_fd(), name.as_mut_ptr().cast(), name.len()) } {
        0 => Some(CStr::from_bytes_until_nul(&name).ok()?.to_bytes().to_vec()),
        libc::ENOTTY => None,
        _ => file.is_terminal().then(|| b"true".to_vec()),
    }
}

//! Pseudo-terminals.

use std::io;
use std::os::fd::{BorrowedFd, OwnedFd};

use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, tcgetattr, tcgetwinsize, tcsetattr, tcsetwinsize};

/// The end to read, which never blocks, and the end that programs write to. Bytes pass unchanged.
pub fn pseudo_terminal(sized_like: BorrowedFd<'_>) -> io::Result<(OwnedFd, OwnedFd)> {
    let near = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
    rustix::io::fcntl_setfd(&near, rustix::io::FdFlags::CLOEXEC)?;
    grantpt(&near).and_then(|()| unlockpt(&near))?;
    // A program that asks this terminal for a key gets an error, and does not wait for ever.
    let flags = OFlags::WRONLY | OFlags::NOCTTY | OFlags::CLOEXEC;
    let far = rustix::fs::open(ptsname(&near, Vec::new())?, flags, Mode::empty())?;
    // macOS refuses this until the other end is open.
    rustix::io::ioctl_fionbio(&near, true)?;
    let mut settings = tcgetattr(&far)?;
    settings.make_raw();
    tcsetattr(&far, OptionalActions::Now, &settings)?;
    tcsetwinsize(&far, tcgetwinsize(sized_like)?)?;
    Ok((near, far))
}

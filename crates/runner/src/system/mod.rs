//! The boundary with the operating system: processes, signals, the jobserver, temporary files and the terminal.
//!
//! One thread drives all of it. Other threads may exist, but start no process and wait for none.

pub mod console;
pub mod jobserver;
mod launch;
pub mod load;
mod object;
pub mod output_sync;
pub mod process;
pub(crate) mod shortcut;
pub mod signals;
pub mod temporary;
pub mod wait;

use std::io;
use std::os::fd::BorrowedFd;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use world::{Message, Severity, cat, describe};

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

/// Runs `work` while every attempt to open a file fails at once. No other thread may be running.
pub fn unable_to_open_files<T>(work: impl FnOnce() -> T) -> T {
    let usual = getrlimit(Resource::Nofile);
    _ = setrlimit(Resource::Nofile, Rlimit { current: Some(0), ..usual });
    let result = work();
    _ = setrlimit(Resource::Nofile, usual);
    result
}

fn warning(text: impl Into<Vec<u8>>) -> Message {
    Message { severity: Severity::Warning, position: None, text: text.into() }
}

/// The warning `subject: what the system said`.
fn failure(subject: impl AsRef<[u8]>, error: impl Into<io::Error>) -> Message {
    warning(cat!(subject, ": ", describe(&error.into())))
}

fn fatal(message: Message) -> Message {
    Message { severity: Severity::Fatal, ..message }
}

/// Writes everything, also to a descriptor that another process has made non-blocking.
fn write_all(file: BorrowedFd<'_>, mut bytes: &[u8]) -> Result<(), Errno> {
    while !bytes.is_empty() {
        match rustix::io::write(file, bytes) {
            Ok(0) => return Err(Errno::IO),
            Ok(count) => bytes = &bytes[count..],
            Err(Errno::INTR) => {}
            Err(Errno::AGAIN) => drop(poll(&mut [PollFd::new(&file, PollFlags::OUT)], None)),
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

//! Sleeps until a child ends, a token is free, a fatal signal comes or time is up.

use std::ffi::c_int;
use std::io::{self, PipeReader, PipeWriter};
use std::os::fd::BorrowedFd;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::process::{WaitId, WaitIdOptions, WaitOptions};
use sys::process::Exit;
use sys::signals::{self, Signal};

use super::jobserver::{Jobserver, Token};
use sys::process::Pid;

/// A child that ended. It may be one that make did not start, but got from the program that it replaced.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Ended {
    pub child: Pid,
    pub exit: Exit,
}

#[derive(Debug)]
pub enum Wakeup {
    Ended(Ended),
    Token(Token),
    Signal(Signal),
    Timeout,
}

/// Blocks until the next event. A signal goes before a child, and a child before a token.
///
/// With no jobserver and no timeout this is one system call, and an error if there is no child.
pub fn next(jobserver: Option<&Jobserver>, timeout: Option<Duration>) -> io::Result<Wakeup> {
    if jobserver.is_some() || timeout.is_some() {
        return poll_next(jobserver, timeout.and_then(|timeout| Instant::now().checked_add(timeout)));
    }
    loop {
        if let Some(signal) = signals::pending() {
            return Ok(Wakeup::Signal(signal));
        }
        if let Some(ended) = wait(WaitOptions::empty())? {
            return Ok(Wakeup::Ended(ended));
        }
    }
}

/// A child that has already ended, if there is one.
pub fn reap() -> Option<Ended> {
    wait(WaitOptions::NOHANG).ok().flatten()
}

/// Blocks until a child ends, whatever signal is pending. `None` if there is no child.
pub fn next_child() -> Option<Ended> {
    loop {
        if let Some(ended) = wait(WaitOptions::empty()).ok()? {
            return Some(ended);
        }
    }
}

fn wait(options: WaitOptions) -> Result<Option<Ended>, Errno> {
    match rustix::process::wait(options) {
        Ok(ended) => Ok(ended.map(|(child, status)| Ended { child, exit: Exit::of(status) })),
        Err(Errno::INTR) => Ok(None),
        Err(error) => Err(error),
    }
}

fn poll_next(jobserver: Option<&Jobserver>, deadline: Option<Instant>) -> io::Result<Wakeup> {
    let bell = Bell::get()?;
    loop {
        // Armed before we look, so that a child that ends after the look rings it.
        bell.armed.store(true, SeqCst);
        if let Some(signal) = signals::pending() {
            return Ok(Wakeup::Signal(signal));
        }
        if let Some(ended) = reap() {
            return Ok(Wakeup::Ended(ended));
        }
        if let Some(token) = jobserver.map(Jobserver::try_acquire).transpose()?.flatten() {
            return Ok(Wakeup::Token(token));
        }
        let remaining = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        if remaining == Some(Duration::ZERO) {
            return Ok(Wakeup::Timeout);
        }
        bell.sleep(jobserver.map(Jobserver::reader), remaining)?;
    }
}

/// Whether the child has ended. Its status stays for whoever reaps it.
pub(super) fn has_ended(child: Pid) -> bool {
    let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
    rustix::process::waitid(WaitId::Pid(child), options).is_ok_and(|status| status.is_some())
}

/// Calls `look` at once and after each child's end, until it returns false, `file` can be read or a fatal signal comes.
pub(super) fn until_readable(file: BorrowedFd<'_>, mut look: impl FnMut() -> bool) -> io::Result<()> {
    let bell = Bell::get()?;
    loop {
        bell.armed.store(true, SeqCst);
        if !look() || signals::pending().is_some() || bell.sleep(Some(file), None)? {
            return Ok(());
        }
    }
}

/// A pipe that SIGCHLD writes to, so that `poll` can wait for children.
struct Bell {
    reader: PipeReader,
    writer: PipeWriter,
    armed: AtomicBool,
}

static BELL: OnceLock<Bell> = OnceLock::new();

impl Bell {
    fn get() -> io::Result<&'static Bell> {
        if let Some(bell) = BELL.get() {
            return Ok(bell);
        }
        let (reader, writer) = io::pipe()?;
        rustix::io::ioctl_fionbio(&writer, true)?;
        let bell = BELL.get_or_init(|| Bell { reader, writer, armed: AtomicBool::new(false) });
        signals::on_child_end(Bell::ring);
        Ok(bell)
    }

    extern "C" fn ring(_: c_int) {
        if let Some(bell) = BELL.get().filter(|bell| bell.armed.swap(false, SeqCst)) {
            // A full pipe is ringing already.
            signals::keeping_errno(|| _ = rustix::io::write(&bell.writer, &[0]));
        }
    }

    /// Says whether `file` can be read.
    fn sleep(&self, file: Option<BorrowedFd<'_>>, limit: Option<Duration>) -> io::Result<bool> {
        let mut files = vec![PollFd::new(&self.reader, PollFlags::IN)];
        files.extend(file.map(|file| PollFd::from_borrowed_fd(file, PollFlags::IN)));
        match poll(&mut files, limit.and_then(|limit| Timespec::try_from(limit).ok()).as_ref()) {
            Ok(_) | Err(Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
        if !files[0].revents().is_empty() {
            rustix::io::retry_on_intr(|| rustix::io::read(&self.reader, &mut [0; 4096]))?;
        }
        Ok(files.get(1).is_some_and(|file| !file.revents().is_empty()))
    }
}

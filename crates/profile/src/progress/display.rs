//! Keeps a status line below all other output on the terminal.
//!
//! While it runs, make and its children write to a pseudo-terminal, and one thread copies that to the real one. So the
//! line is out of the way of any program's output, and no program finds that it has lost its terminal.

use std::fs::File;
use std::io::{self, PipeReader, PipeWriter, Write};
use std::os::fd::OwnedFd;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use base::{Name, cat};
use runner::relay::Inbox;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::stdio::{dup2_stderr, dup2_stdout, stderr, stdout};
use rustix::termios::{tcgetpgrp, tcgetwinsize};
use sys::terminal::pseudo_terminal;
use world::Stream;

use super::Note;
use super::tally::Tally;

const FRAME: Duration = Duration::from_millis(100);
const USUAL_WIDTH: usize = 80;
const ERASE: &str = "\r\x1b[K";
/// A terminal may take some characters for wider than we do, and a line that wraps cannot be erased.
const WRAP_OFF: &str = "\x1b[?7l";
const WRAP_ON: &str = "\x1b[?7h";
/// At the end, a stray child that never stops writing is copied for no longer than this.
const LAST_WORDS: Duration = Duration::from_secs(1);

/// Dropping it ends it.
pub struct Display {
    error: OwnedFd,
    /// Set if standard output leads to the terminal too.
    output: Option<OwnedFd>,
    /// Closing the pipe tells the thread to end.
    thread: Option<(PipeWriter, JoinHandle<()>)>,
}

impl Display {
    /// None if standard error is no terminal that can erase a line.
    pub fn start(inbox: Inbox<Note>, folder: Name) -> Option<Display> {
        runner::system::console::is_terminal(Stream::Error).then(|| Display::open(inbox, folder).ok()).flatten()
    }

    fn open(inbox: Inbox<Note>, folder: Name) -> io::Result<Display> {
        let ((source, far), (stop, stopper)) = (pseudo_terminal(stderr())?, io::pipe()?);
        let is_shared = runner::system::console::is_terminal(Stream::Out);
        let error = stderr().try_clone_to_owned()?;
        let output = is_shared.then(|| stdout().try_clone_to_owned()).transpose()?;
        let terminal = File::from(error.try_clone()?);
        let painter = Painter { terminal, source, shown: String::new(), is_mid_line: false };
        let thread = std::thread::Builder::new().spawn(move || painter.run(&stop, inbox, folder))?;
        let display = Display { error, output, thread: Some((stopper, thread)) };
        dup2_stderr(&far)?;
        if is_shared {
            dup2_stdout(&far)?;
        }
        Ok(display)
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        let _ = dup2_stderr(&self.error);
        let _ = self.output.as_ref().map(dup2_stdout);
        if let Some((stopper, thread)) = self.thread.take() {
            drop(stopper);
            let _ = thread.join();
        }
    }
}

struct Painter {
    terminal: File,
    source: OwnedFd,
    /// The status that is on the screen, if any.
    shown: String,
    /// Whether the last output has no newline yet, so that the status would spoil it.
    is_mid_line: bool,
}

impl Painter {
    fn run(mut self, stop: &PipeReader, mut inbox: Inbox<Note>, folder: Name) {
        let (began, mut tally) = (Instant::now(), Tally::default());
        let (mut next_frame, mut status) = (FRAME, String::new());
        loop {
            let mut files = [PollFd::new(stop, PollFlags::IN), PollFd::new(&self.source, PollFlags::IN)];
            let _ = poll(&mut files, Timespec::try_from(next_frame.saturating_sub(began.elapsed())).ok().as_ref());
            if !files[0].revents().is_empty() {
                break;
            }
            self.copy();
            let now = began.elapsed();
            if now >= next_frame {
                inbox.take().into_iter().for_each(|note| tally.take(note, folder.bytes(), now));
                (next_frame, status) = (now + FRAME, self.width().map(|it| tally.line(now, it)).unwrap_or_default());
            }
            self.show(&status);
        }
        let ending = Instant::now();
        while self.copy() && ending.elapsed() < LAST_WORDS {}
        self.show("");
    }

    /// The room for the status. There is none while make is in the background.
    fn width(&self) -> Option<usize> {
        let is_behind = tcgetpgrp(&self.terminal).is_ok_and(|front| Some(front) != sys::process::own_group());
        let columns = tcgetwinsize(&self.terminal).map_or(0, |size| size.ws_col.into());
        (!is_behind).then_some(if columns == 0 { USUAL_WIDTH } else { columns } - 1)
    }

    /// Copies one piece of output, and says whether there was any.
    fn copy(&mut self) -> bool {
        let mut piece = [0; 16 * 1024];
        let Ok(length @ 1..) = rustix::io::read(&self.source, &mut piece) else { return false };
        let erase = if std::mem::take(&mut self.shown).is_empty() { "" } else { ERASE };
        let _ = self.terminal.write_all(&cat!(erase, piece[..length]));
        self.is_mid_line = piece[length - 1] != b'\n';
        true
    }

    fn show(&mut self, status: &str) {
        if !self.is_mid_line && status != self.shown {
            let _ = self.terminal.write_all(&cat!(ERASE, WRAP_OFF, status, WRAP_ON));
            status.clone_into(&mut self.shown);
        }
    }
}

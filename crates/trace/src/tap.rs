//! Passes output on, and keeps a copy. A terminal stays a terminal.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::Arc;

use bstr::BString;
use parking_lot::Mutex;
use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;
use rustix::stdio::{dup2_stderr, dup2_stdout, stderr, stdout};
use serde::{Deserialize, Serialize};
use sys::stat::Stat;

/// A run that prints more has no copy.
const MOST_KEPT: usize = 1 << 20;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Piece {
    pub is_error: bool,
    pub text: BString,
}

struct Channel {
    /// The end to read, and the real stream. None once nobody writes to the one, or the other takes no more.
    ends: Mutex<Option<(Arc<OwnedFd>, OwnedFd)>>,
    is_error: bool,
}

#[derive(Default)]
struct Kept {
    pieces: Vec<Piece>,
    length: usize,
}

pub struct Tap {
    /// One serves both streams if they lead to the same place, which keeps their order.
    channels: Vec<Arc<Channel>>,
    far_ends: Vec<OwnedFd>,
    kept: Arc<Mutex<Kept>>,
}

impl Channel {
    /// Passes on what is there now. Returns where more may come from.
    fn pump(&self, kept: &Mutex<Kept>) -> Option<Arc<OwnedFd>> {
        let (mut ends, mut buffer) = (self.ends.lock(), vec![0; 1 << 16]);
        // More than a pipe holds, so that only a program that goes on writing is cut short.
        for _ in 0..256 {
            let (near, real) = ends.as_ref()?;
            let text = match rustix::io::read(near, &mut buffer[..]) {
                Err(Errno::AGAIN) => break,
                result => &buffer[..result.unwrap_or(0)],
            };
            if text.is_empty() || sys::io::write_all(real.as_fd(), text).is_err() {
                *ends = None;
            }
            let mut kept = kept.lock();
            kept.length += text.len();
            match &mut *kept {
                Kept { length, .. } if *length > MOST_KEPT => {}
                Kept { pieces, .. } => match pieces.last_mut().filter(|last| last.is_error == self.is_error) {
                    Some(last) => last.text.extend_from_slice(text),
                    None => pieces.push(Piece { is_error: self.is_error, text: text.into() }),
                },
            }
        }
        ends.as_ref().map(|(near, _)| near.clone())
    }
}

impl Tap {
    /// For this process's own output.
    pub(crate) fn of_process() -> io::Result<Tap> {
        let is_joined = Stat::of_open(stdout())?.identity == Stat::of_open(stderr())?.identity;
        Tap::new(&[stdout(), stderr()][..if is_joined { 1 } else { 2 }])
    }

    /// In front of the standard output and, unless that serves for both, the standard error of a command.
    pub fn new(streams: &[BorrowedFd<'_>]) -> io::Result<Tap> {
        let mut tap = Tap { channels: Vec::new(), far_ends: Vec::new(), kept: Arc::default() };
        for (&real, is_error) in streams.iter().zip([false, true]) {
            let (near, far) = match rustix::termios::isatty(real) {
                true => sys::terminal::pseudo_terminal(real)?,
                false => io::pipe().map(|(near, far)| (near.into(), far.into()))?,
            };
            rustix::io::ioctl_fionbio(&near, true)?;
            let ends = Mutex::new(Some((Arc::new(near), real.try_clone_to_owned()?)));
            tap.channels.push(Arc::new(Channel { ends, is_error }));
            tap.far_ends.push(far);
        }
        Ok(tap)
    }

    /// What the command writes to, in place of its two streams.
    pub fn entrances(&self) -> [Option<BorrowedFd<'_>>; 2] {
        [self.far_ends.first(), self.far_ends.last()].map(|end| end.map(AsFd::as_fd))
    }

    /// In the process whose output it takes.
    pub(crate) fn divert(self) {
        let [output, error] = self.entrances();
        _ = (output.map(dup2_stdout), error.map(dup2_stderr));
    }

    /// In the process that passes it on. Each stream has a thread, so that a slow reader holds up only the writers.
    pub fn start(&mut self) {
        self.far_ends.clear();
        for (channel, kept) in self.channels.iter().map(|channel| (channel.clone(), self.kept.clone())) {
            std::thread::spawn(move || {
                while let Some(near) = channel.pump(&kept) {
                    _ = poll(&mut [PollFd::new(&near, PollFlags::IN)], None);
                }
            });
        }
    }

    /// Passes on all that has been written, and returns the copy.
    pub fn flush(&self) -> Option<Vec<Piece>> {
        self.channels.iter().for_each(|channel| _ = channel.pump(&self.kept));
        let kept = self.kept.lock();
        (kept.length <= MOST_KEPT).then(|| kept.pieces.clone())
    }
}

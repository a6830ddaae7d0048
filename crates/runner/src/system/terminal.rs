//! Pseudo-terminals, by which a program whose output make takes still sees a terminal, and keeps its colours.

use std::fs::File;
use std::io::Write;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;
use sys::terminal::pseudo_terminal;

/// Each takes two descriptors, which a large `-j` needs for the files themselves.
const MOST_OPEN: usize = 128;
/// More than a terminal holds, so that only a program that is still writing is cut short.
const MOST_AT_ONCE: usize = 1 << 20;

static OPEN: AtomicUsize = AtomicUsize::new(0);

/// A terminal whose output goes into a file. Its thread ends once no process has it open.
#[derive(Debug)]
pub(super) struct Funnel {
    far: OwnedFd,
    copier: Arc<Copier>,
}

#[derive(Debug)]
struct Copier {
    near: OwnedFd,
    /// Locked from each read to its write, so that two threads keep the order.
    file: Mutex<Arc<File>>,
}

impl Copier {
    /// Says whether more may come.
    fn copy(&self) -> bool {
        let Ok(file) = self.file.lock() else { return false };
        let (mut piece, mut copied) = ([0; 4096], 0);
        while copied < MOST_AT_ONCE {
            match rustix::io::read(&self.near, &mut piece) {
                Ok(length @ 1..) => {
                    let _ = (&**file).write_all(&piece[..length]);
                    copied += length;
                }
                Err(Errno::INTR) => {}
                result => return result == Err(Errno::AGAIN),
            }
        }
        true
    }

    fn run(&self) {
        while self.copy() {
            let _ = poll(&mut [PollFd::new(&self.near, PollFlags::IN)], None);
        }
        OPEN.fetch_sub(1, Relaxed);
    }
}

impl Funnel {
    /// None unless `real` is a terminal, and the system has another to spare.
    pub fn open(file: &Arc<File>, real: BorrowedFd<'_>) -> Option<Funnel> {
        let is_wanted = rustix::termios::isatty(real) && OPEN.load(Relaxed) < MOST_OPEN;
        let (near, far) = is_wanted.then(|| pseudo_terminal(real).ok())??;
        let copier = Arc::new(Copier { near, file: Mutex::new(file.clone()) });
        let shared = copier.clone();
        std::thread::Builder::new().spawn(move || shared.run()).ok()?;
        OPEN.fetch_add(1, Relaxed);
        Some(Funnel { far, copier })
    }

    pub fn descriptor(&self) -> BorrowedFd<'_> {
        self.far.as_fd()
    }

    /// Returns once all that has been written is in the file.
    pub fn flush(&self) {
        self.copier.copy();
    }
}

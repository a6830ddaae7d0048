//! The pool of job slots that a tree of makes shares: a pipe or FIFO with one byte for each free slot.
//!
//! Every make has one slot of its own, and needs a [`Token`] for each further job.

use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd, RawFd};
use std::rc::Rc;

use base::cat;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{FileType, Mode, OFlags};
use rustix::io::{Errno, FdFlags, fcntl_dupfd_cloexec, ioctl_fionbio};
use sys::io::write_all;
use sys::temporary::Temporary;
use world::Message;

use super::temporary::Folder;
use super::{failure, fatal, warning};

/// Half of what a pipe commonly holds.
const MOST_TOKENS: usize = 1 << 15;

/// How long to wait at the end for a missing token. A daemon that a recipe started may keep the pool open for good.
const PATIENCE: Timespec = Timespec { tv_sec: 10, tv_nsec: 0 };

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Style {
    #[default]
    Fifo,
    Pipe,
}

impl Style {
    /// Reads the value of `--jobserver-style`.
    pub fn parse(name: &[u8]) -> Result<Style, Message> {
        match name {
            b"fifo" => Ok(Style::Fifo),
            b"pipe" => Ok(Style::Pipe),
            _ => Err(fatal(warning(cat!("unknown jobserver auth style '", name, "'")))),
        }
    }
}

/// The right to run one more job. Dropping it gives it back.
#[derive(Debug)]
pub struct Token {
    byte: u8,
    pool: Rc<OwnedFd>,
}

impl Drop for Token {
    fn drop(&mut self) {
        // We hold the pipe's other end, and it has room for what came out of it.
        let _ = write_all(self.pool.as_fd(), &[self.byte]);
    }
}

#[derive(Debug)]
pub struct Jobserver {
    /// Never blocks: another process may take the token that `poll` announced.
    reader: OwnedFd,
    writer: Rc<OwnedFd>,
    auth: Vec<u8>,
    /// The pipe's two ends, under the numbers that `auth` gives.
    shared: Vec<RawFd>,
    /// Those ends, if they came from the parent.
    inherited: Vec<BorrowedFd<'static>>,
    /// Present in the make that created the pool.
    origin: Option<Origin>,
}

#[derive(Debug)]
struct Origin {
    tokens: usize,
    channel: Channel,
}

/// Kept only so that it lasts as long as the pool.
#[derive(Debug)]
enum Channel {
    Fifo { _path: Temporary },
    Pipe { _ends: [OwnedFd; 2] },
}

impl Jobserver {
    /// Creates a pool for `slots` jobs. If no FIFO can be made, gives `warn` the reason and uses a pipe.
    pub fn create(
        slots: usize,
        style: Style,
        folder: &Folder,
        warn: impl FnOnce(&Message),
    ) -> Result<Jobserver, Message> {
        let fifo = (style == Style::Fifo).then(|| folder.fifo().inspect_err(warn).ok()).flatten();
        let (mut jobserver, channel) = match fifo {
            Some(fifo) => (Jobserver::open_fifo(fifo.path()).map_err(fatal)?, Channel::Fifo { _path: fifo }),
            None => Jobserver::create_pipe().map_err(|error| fatal(failure("creating jobs pipe", error)))?,
        };
        let tokens = jobserver.fill(slots.saturating_sub(1));
        let tokens = tokens.map_err(|error| fatal(failure("init jobserver pipe", error)))?;
        jobserver.origin = Some(Origin { tokens, channel });
        Ok(jobserver)
    }

    /// Joins the pool that a `--jobserver-auth` value names. A process can join a pipe only once.
    ///
    /// The error is the warnings to print before going on with `-j1`.
    pub fn connect(auth: &[u8]) -> Result<Jobserver, Vec<Message>> {
        let joined = if let Some(path) = auth.strip_prefix(b"fifo:") {
            Jobserver::open_fifo(path).map_err(Some)
        } else if let Some([reader, writer]) = parse_descriptors(auth) {
            Jobserver::adopt_pipe(reader, writer).ok_or(None)
        } else {
            Err(Some(warning(cat!("invalid --jobserver-auth string '", auth, "'"))))
        };
        let unavailable = "warning: jobserver unavailable: using -j1.  Add '+' to parent make rule.";
        joined.map_err(|reason| reason.into_iter().chain([warning(unavailable)]).collect())
    }

    /// The value of `--jobserver-auth` in `MAKEFLAGS`.
    pub fn auth(&self) -> &[u8] {
        &self.auth
    }

    /// What a recursive command must inherit.
    pub fn descriptors(&self) -> &[RawFd] {
        &self.shared
    }

    /// Takes a token if one is free now.
    pub fn try_acquire(&self) -> io::Result<Option<Token>> {
        let mut byte = [0];
        match rustix::io::read(&self.reader, &mut byte) {
            Ok(0) => Err(Errno::PIPE.into()),
            Ok(_) => Ok(Some(Token { byte: byte[0], pool: Rc::clone(&self.writer) })),
            Err(Errno::AGAIN | Errno::INTR) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    /// Lets the program that replaces this one join the inherited pool.
    pub fn pass_on(&self) {
        self.inherited.iter().for_each(|end| _ = rustix::io::fcntl_setfd(end, FdFlags::empty()));
    }

    /// Closes the pool, once every token is dropped. The make that created it waits for the tokens that a client may
    /// still give back, and warns if some were lost or invented.
    pub fn finish(self) -> Option<Message> {
        let Jobserver { reader, writer, origin, .. } = self;
        let Origin { tokens, channel } = origin?;
        let (expected, mut found) = (tokens + 1, 1);
        drop((writer, channel));
        let await_token = || sys::io::retry(|| poll(&mut [PollFd::new(&reader, PollFlags::IN)], Some(&PATIENCE)));
        loop {
            match rustix::io::read(&reader, &mut [0; 4096]) {
                Ok(count @ 1..) => found += count,
                Err(Errno::AGAIN) if found < expected && await_token().ok()? > 0 => {}
                _ => break,
            }
        }
        (found != expected).then(|| {
            warning(format!("INTERNAL: Exiting with {found} jobserver tokens available; should be {expected}!"))
        })
    }

    pub(super) fn reader(&self) -> BorrowedFd<'_> {
        self.reader.as_fd()
    }

    fn open_fifo(path: &[u8]) -> Result<Jobserver, Message> {
        let subject = cat!("cannot open jobserver ", path);
        let open = |access| open_without_blocking(path, access).map_err(|error| failure(&subject, error));
        let reader = open(OFlags::RDONLY)?;
        if !is_channel(reader.as_fd()) {
            return Err(warning(cat!(subject, ": not a FIFO")));
        }
        let writer = Rc::new(open(OFlags::WRONLY)?);
        Ok(Jobserver {
            reader,
            writer,
            auth: cat!("fifo:", path),
            shared: Vec::new(),
            inherited: Vec::new(),
            origin: None,
        })
    }

    fn create_pipe() -> io::Result<(Jobserver, Channel)> {
        let (reader, writer) = io::pipe()?;
        let jobserver = Jobserver::over_pipe(reader.as_fd(), writer.as_fd())?;
        Ok((jobserver, Channel::Pipe { _ends: [reader.into(), writer.into()] }))
    }

    fn adopt_pipe(reader: RawFd, writer: RawFd) -> Option<Jobserver> {
        let [reader, writer] = [inherited_end(reader, OFlags::WRONLY)?, inherited_end(writer, OFlags::RDONLY)?];
        for end in [reader, writer].into_iter().filter(|end| end.as_raw_fd() > rustix::stdio::raw_stderr()) {
            rustix::io::fcntl_setfd(end, FdFlags::CLOEXEC).ok()?;
        }
        Some(Jobserver { inherited: vec![reader, writer], ..Jobserver::over_pipe(reader, writer).ok()? })
    }

    fn over_pipe(reader: BorrowedFd<'_>, writer: BorrowedFd<'_>) -> io::Result<Jobserver> {
        let shared = vec![reader.as_raw_fd(), writer.as_raw_fd()];
        let auth = format!("{},{}", shared[0], shared[1]).into_bytes();
        let writer = Rc::new(fcntl_dupfd_cloexec(writer, 0)?);
        Ok(Jobserver { reader: private_reader(reader)?, writer, auth, shared, inherited: Vec::new(), origin: None })
    }

    /// Puts in as many of the tokens as fit, and returns their number.
    ///
    /// A pipe frees its room a page at a time, so returning a token to a nearly full one could block. Hence twice
    /// the number go in, and half of what fitted comes out again.
    fn fill(&self, wanted: usize) -> Result<usize, Errno> {
        if wanted == 0 {
            return Ok(0);
        }
        let mut bytes = vec![b'+'; 2 * wanted.min(MOST_TOKENS)];
        ioctl_fionbio(&self.writer, true)?;
        let written = rustix::io::write(&self.writer, &bytes)?;
        ioctl_fionbio(&self.writer, false)?;
        Ok(written - rustix::io::read(&self.reader, &mut bytes[..written / 2])?)
    }
}

fn parse_descriptors(auth: &[u8]) -> Option<[RawFd; 2]> {
    let (reader, writer) = str::from_utf8(auth).ok()?.split_once(',')?;
    Some([reader.parse().ok()?, writer.parse().ok()?])
}

/// The descriptor with this number, if it is a pipe's end and was not opened with `wrong_access`.
fn inherited_end(number: RawFd, wrong_access: OFlags) -> Option<BorrowedFd<'static>> {
    let end = sys::io::inherited(number)?;
    (is_channel(end) && rustix::fs::fcntl_getfl(end).ok()? & OFlags::ACCMODE != wrong_access).then_some(end)
}

fn is_channel(file: BorrowedFd<'_>) -> bool {
    rustix::fs::fstat(file)
        .is_ok_and(|status| matches!(FileType::from_raw_mode(status.st_mode), FileType::Fifo | FileType::Socket))
}

fn open_without_blocking(path: &[u8], access: OFlags) -> Result<OwnedFd, Errno> {
    rustix::fs::open(path, access | OFlags::NONBLOCK | OFlags::CLOEXEC | OFlags::NOCTTY, Mode::empty())
}

/// Opens a pipe anew, since the blocking mode of an inherited descriptor is shared with every other client.
/// Where the system cannot, the shared mode is changed, as GNU make always does.
fn private_reader(shared: BorrowedFd<'_>) -> Result<OwnedFd, Errno> {
    open_without_blocking(format!("/proc/self/fd/{}", shared.as_raw_fd()).as_bytes(), OFlags::RDONLY).or_else(|_| {
        ioctl_fionbio(shared, true)?;
        fcntl_dupfd_cloexec(shared, 0)
    })
}

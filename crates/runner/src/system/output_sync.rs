//! The parts of `--output-sync`: files that hold a job's output back, and the lock under which it is shown.

use std::cell::OnceCell;
use std::fs::File;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::FileExt;
use std::rc::Rc;
use std::sync::Arc;

use base::cat;
use base::path::as_path;
use rustix::fs::{FlockOperation, fcntl_lock};
use rustix::io::Errno;
use rustix::stdio::{stderr, stdout};
use sys::io::retry;
use sys::temporary::Temporary;
use world::{Message, Stream};

use super::temporary::Folder;
use super::terminal::Funnel;
use super::{failure, fatal, warning};

const LOCK_PREFIX: &[u8] = b"fnm:";

/// Whether standard output and standard error lead to the same place, so that their order matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Streams {
    Joined,
    Separate,
}

/// Output that is held back. Clones share it. It costs no file until it is written to.
#[derive(Debug, Clone, Default)]
pub struct Buffer(Rc<OnceCell<Files>>);

#[derive(Debug)]
struct Files {
    output: Sink,
    error: Option<Sink>,
}

/// What a program sees of output that is held back.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Disguise {
    /// A file, as with GNU make.
    #[default]
    None,
    /// A terminal, where the output is bound for one.
    Terminal,
}

#[derive(Debug)]
struct Sink {
    file: Arc<File>,
    funnel: Option<Funnel>,
}

impl Sink {
    fn open(folder: &Folder, disguise: Disguise, real: BorrowedFd<'_>) -> Result<Sink, Message> {
        let file = Arc::new(folder.unnamed_file()?);
        Ok(Sink { funnel: (disguise == Disguise::Terminal).then(|| Funnel::open(&file, real)).flatten(), file })
    }

    fn held(&self, stream: Stream) -> Option<Held<'_>> {
        self.funnel.iter().for_each(Funnel::flush);
        let length = rustix::fs::seek(&self.file, rustix::fs::SeekFrom::End(0)).ok().filter(|&length| length > 0)?;
        Some(Held { stream, file: &self.file, length })
    }
}

impl Buffer {
    pub(super) fn open(&self, folder: &Folder, streams: Streams, disguise: Disguise) -> Result<(), Message> {
        if self.0.get().is_none() {
            let output = Sink::open(folder, disguise, stdout())?;
            let error = (streams == Streams::Separate).then(|| Sink::open(folder, disguise, stderr())).transpose()?;
            self.0.get_or_init(|| Files { output, error });
        }
        Ok(())
    }

    /// Where `stream` goes, once the buffer is open.
    pub(super) fn descriptor(&self, stream: Stream) -> Option<BorrowedFd<'_>> {
        let files = self.0.get()?;
        let sink = files.error.as_ref().filter(|_| stream == Stream::Error).unwrap_or(&files.output);
        Some(sink.funnel.as_ref().map_or_else(|| sink.file.as_fd(), Funnel::descriptor))
    }

    /// A copy of the last `most` bytes of each stream.
    pub fn tail(&self, most: u64) -> Vec<u8> {
        let read = |held: Held<'_>| {
            let mut text = vec![0; held.length.min(most) as usize];
            held.file.read_exact_at(&mut text, held.length.saturating_sub(most)).map(|()| text).unwrap_or_default()
        };
        self.contents().into_iter().flat_map(read).collect()
    }

    /// The files that hold something.
    pub(super) fn contents(&self) -> Vec<Held<'_>> {
        let Some(Files { output, error }) = self.0.get() else { return Vec::new() };
        output.held(Stream::Out).into_iter().chain(error.as_ref().and_then(|sink| sink.held(Stream::Error))).collect()
    }
}

/// What a buffer holds for one stream.
pub(super) struct Held<'a> {
    pub stream: Stream,
    file: &'a File,
    length: u64,
}

impl Held<'_> {
    /// Hands the text to `write` in pieces, and empties the file.
    pub fn drain(&self, mut write: impl FnMut(&[u8]) -> Result<(), Errno>) -> std::io::Result<()> {
        const PIECE: u64 = 1 << 16;
        let mut piece = vec![0; self.length.min(PIECE) as usize];
        let copied = (0..self.length).step_by(PIECE as usize).try_for_each(|offset| {
            let piece = &mut piece[..(self.length - offset).min(PIECE) as usize];
            self.file.read_exact_at(piece, offset)?;
            Ok(write(piece)?)
        });
        self.file.set_len(0).and(copied)
    }
}

/// The file that all makes of a tree lock while they show a buffer.
#[derive(Debug)]
pub(super) struct Lock {
    file: File,
    /// The value of `--sync-mutex`.
    pub name: Vec<u8>,
    _owned: Option<Temporary>,
}

impl Lock {
    pub fn create(folder: &Folder) -> Result<Lock, Message> {
        let (temporary, file) = folder.file()?;
        Ok(Lock { file, name: cat!(LOCK_PREFIX, temporary.path()), _owned: Some(temporary) })
    }

    pub fn open(name: &[u8]) -> Result<Lock, Message> {
        let invalid = || warning(cat!("invalid --sync-mutex string '", name, "'"));
        let path = name.strip_prefix(LOCK_PREFIX).ok_or_else(invalid)?;
        match File::options().write(true).open(as_path(path)) {
            Ok(file) => Ok(Lock { file, name: name.to_vec(), _owned: None }),
            Err(error) => Err(fatal(failure(cat!("cannot open output sync mutex ", path), error))),
        }
    }

    pub fn acquire(&self) -> Result<(), Errno> {
        retry(|| fcntl_lock(&self.file, FlockOperation::LockExclusive))
    }

    pub fn release(&self) {
        // Exit releases it at the latest.
        let _ = fcntl_lock(&self.file, FlockOperation::Unlock);
    }
}

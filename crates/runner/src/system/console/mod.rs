//! The build's [`Host`]: make's own output, in order with that of its children.
//!
//! Each message is one `write` and nothing waits in memory, so no signal, child or crash can lose or reorder it.

mod sync;

use std::cell::{Cell, OnceCell, RefCell};
use std::io::{self, IsTerminal};
use std::os::fd::{AsFd, BorrowedFd, RawFd};

use base::{Position, cat};
use options::OutputSync;
use rustix::fs::{FileType, Mode, OFlags};
use rustix::io::Errno;
use sys::io::{retry, write_all};
use sys::process::{self, Descriptors, Exit, Input, Pid};
use trace::Tap;
use world::{Captured, Command, Host, Message, Refusal, Severity, Stream, WriteMode};

use super::events::{Event, Listeners};
use super::output_sync::{Buffer, Disguise, Lock, Streams};
use super::temporary::Folder;
use super::tokens::Tokens;
use super::{failure, warning};
use crate::system::capture;

/// Whether and how make says which folder it works in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PrintDirectory {
    No,
    Yes,
    /// After a `#`, as under `-p`.
    AsComment,
}

/// Some of make's output never reached standard output. GNU make then exits with 1, whatever else happened.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct OutputLost;

#[derive(Debug)]
pub struct Console {
    pub listeners: Listeners,
    pub(crate) tokens: Tokens,
    /// `NAME=value` entries that every job gets, and no makefile sees.
    pub for_jobs: OnceCell<Vec<u8>>,
    program: Vec<u8>,
    level: Cell<u32>,
    temporary: Folder,
    streams: Streams,
    directory: RefCell<Option<Vec<u8>>>,
    print_directory: Cell<PrintDirectory>,
    /// How `Entering directory` was printed, while `Leaving directory` is owed.
    entered: Cell<PrintDirectory>,
    output_lost: Cell<bool>,
    sync: Cell<OutputSync>,
    disguise: Cell<Disguise>,
    lock: RefCell<Option<Lock>>,
    current: RefCell<Option<Buffer>>,
    /// Holds what is said while makefiles are read.
    reading: RefCell<Option<Buffer>>,
}

fn is_one_file(streams: [std::os::fd::BorrowedFd<'_>; 2]) -> bool {
    matches!(streams.map(sys::stat::Stat::of_open), [Ok(one), Ok(other)] if one.identity == other.identity)
}

/// Whether make's output and its errors go to one place.
pub fn has_one_stream() -> bool {
    is_one_file([Stream::Out, Stream::Error].map(descriptor))
}

impl Console {
    /// Also puts standard output and error in append mode if they are files, so that parallel jobs lose nothing.
    pub fn new(program: &[u8], level: u32, temporary: Folder) -> Console {
        Console {
            listeners: Default::default(),
            tokens: Tokens::default(),
            for_jobs: OnceCell::new(),
            program: program.to_vec(),
            level: Cell::new(level),
            temporary,
            streams: prepare_streams(),
            directory: RefCell::default(),
            print_directory: Cell::new(PrintDirectory::No),
            entered: Cell::new(PrintDirectory::No),
            output_lost: Cell::new(false),
            sync: Cell::default(),
            disguise: Cell::default(),
            lock: RefCell::default(),
            current: RefCell::default(),
            reading: RefCell::default(),
        }
    }

    pub fn temporary_folder(&self) -> &Folder {
        &self.temporary
    }

    /// Names the folder for `Entering directory`. Until then it is "an unknown directory".
    pub fn set_directory(&self, directory: &[u8]) {
        self.directory.replace(Some(directory.to_vec()));
    }

    pub fn set_print_directory(&self, print: PrintDirectory) {
        self.print_directory.set(print);
    }

    pub fn set_level(&self, level: u32) {
        self.level.set(level);
    }

    /// Whether `Entering directory` has been printed, and `Leaving directory` not yet.
    pub fn has_entered(&self) -> bool {
        self.entered.get() != PrintDirectory::No
    }

    /// Takes `Entering directory` as printed, by the process that this one replaced.
    pub fn assume_entered(&self) {
        self.entered.set(PrintDirectory::Yes);
    }

    /// `make` or `make[1]`.
    fn speaker(&self) -> Vec<u8> {
        match self.level.get() {
            0 => self.program.clone(),
            level => cat!(self.program, format!("[{level}]")),
        }
    }

    /// A message as it is printed, with its newline.
    pub fn render(&self, message: &Message) -> Vec<u8> {
        let origin = match message.position {
            None => self.speaker(),
            Some(Position { file, line: 0 }) => file.bytes().to_vec(),
            Some(Position { file, line }) => cat!(file.bytes(), format!(":{line}")),
        };
        match message.severity {
            Severity::Status | Severity::Warning => cat!(origin, ": ", message.text, "\n"),
            Severity::Fatal => cat!(origin, ": *** ", message.text, ".  Stop.\n"),
        }
    }

    /// Starts a job's command, with its output going where make's own goes now.
    ///
    /// If it cannot start, says why and returns `None`. That counts as [`Exit::NOT_STARTED`].
    pub fn spawn(&self, command: Command<'_>, input: Input, inherited: &[RawFd]) -> Option<Pid> {
        self.spawn_in(None, command, input, inherited)
    }

    /// As [`Console::spawn`], in another folder than make's.
    pub fn spawn_in(
        &self,
        folder: Option<&[u8]>,
        command: Command<'_>,
        input: Input,
        inherited: &[RawFd],
    ) -> Option<Pid> {
        let buffer = self.begin_output();
        let [output, error] = [Stream::Out, Stream::Error].map(|stream| buffer.as_ref()?.descriptor(stream));
        let child = process::spawn(command, Descriptors { input, output, error, inherited, folder });
        child.map_err(|error| self.report_not_started(command, error)).ok()
    }

    /// As [`Console::spawn`], with a copy of its output kept. Without the means for that, it starts plainly.
    pub(crate) fn spawn_tapped(&self, command: Command<'_>, input: Input) -> Option<(Pid, Option<Tap>)> {
        let buffer = self.begin_output();
        let real = |stream| buffer.as_ref().and_then(|it| it.descriptor(stream)).unwrap_or(descriptor(stream));
        let streams = [Stream::Out, Stream::Error].map(real);
        // Only one channel keeps the order of the two.
        let count = if has_one_stream() && is_one_file(streams) { 1 } else { 2 };
        let Ok(mut tap) = Tap::new(&streams[..count]) else {
            return self.spawn(command, input, &[]).map(|child| (child, None));
        };
        let [output, error] = tap.entrances();
        let child = process::spawn(command, Descriptors { input, output, error, ..Descriptors::default() });
        let child = child.map_err(|error| self.report_not_started(command, error)).ok()?;
        tap.start();
        Some((child, Some(tap)))
    }

    /// Says what would be said before a child starts, for a command that needs none.
    pub(crate) fn pass_for_child(&self) {
        self.begin_output();
    }

    /// Shows what is still held back, prints `Leaving directory` if it is owed, and reports lost output.
    pub fn finish(&self) -> Result<(), OutputLost> {
        let current = self.divert(None);
        self.end_reading();
        current.inspect(|buffer| self.dump(buffer));
        self.announce("Leaving", self.entered.replace(PrintDirectory::No));
        self.lock.take();
        if self.output_lost.take() {
            let _ = self.write(Stream::Error, &self.render(&warning("write error: stdout")));
            return Err(OutputLost);
        }
        Ok(())
    }

    fn report_not_started(&self, command: Command<'_>, error: std::io::Error) {
        self.report(&failure(command.arguments.first().map_or(&[][..], Vec::as_slice), error));
    }

    /// Comes before any output or child. Returns the open buffer that takes the output, if it is held back.
    fn begin_output(&self) -> Option<Buffer> {
        let mut buffer = self.current.borrow().clone().filter(|_| self.sync() != OutputSync::None);
        if let Some(Err(reason)) =
            buffer.as_ref().map(|buffer| buffer.open(&self.temporary, self.streams, self.disguise.get()))
        {
            self.give_up_sync(&reason);
            buffer = None;
        }
        if !self.sync().is_piecewise() && self.entered.get() == PrintDirectory::No {
            self.entered.set(self.print_directory.get());
            self.announce("Entering", self.entered.get());
        }
        buffer
    }

    fn announce(&self, verb: &str, print: PrintDirectory) {
        let mark = match print {
            PrintDirectory::No => return,
            PrintDirectory::Yes => "",
            PrintDirectory::AsComment => "# ",
        };
        let place = match &*self.directory.borrow() {
            Some(directory) => cat!("directory '", directory, "'"),
            None => b"an unknown directory".to_vec(),
        };
        let _ = self.write(Stream::Out, &cat!(mark, self.speaker(), ": ", verb, " ", place, "\n"));
    }

    /// Writes to the real stream. A failure on standard output is remembered for [`Console::finish`].
    fn write(&self, stream: Stream, text: &[u8]) -> Result<(), Errno> {
        let result = write_all(descriptor(stream), text);
        if stream == Stream::Out && result.is_err() {
            self.output_lost.set(true);
        }
        result
    }
}

impl Host for Console {
    fn print(&self, stream: Stream, text: &[u8]) {
        let buffer = self.begin_output();
        let file = buffer.as_ref().and_then(|buffer| buffer.descriptor(stream));
        // With a full temporary folder, out of order is better than lost.
        if file.is_none_or(|file| write_all(file, text).is_err()) {
            let _ = self.write(stream, text);
        }
    }

    fn trace(&self, text: &[u8]) {
        let _ = self.write(Stream::Out, text);
    }

    fn report(&self, message: &Message) {
        let stream = if message.severity == Severity::Status { Stream::Out } else { Stream::Error };
        self.print(stream, &self.render(message));
        if message.severity == Severity::Fatal || message.text.starts_with(b"*** No rule") {
            self.listeners.send(Event::Error(message));
        }
    }

    fn capture(&self, command: Command<'_>) -> Result<Captured, Refusal> {
        let buffer = self.begin_output();
        match capture::capture(
            command,
            Descriptors {
                error: buffer.as_ref().and_then(|it| it.descriptor(Stream::Error)),
                ..Descriptors::default()
            },
            &self.tokens,
        ) {
            Err(Refusal::Failed { call: capture::SPAWN, error }) => {
                self.report_not_started(command, error);
                Ok(Captured { output: Vec::new(), status: Exit::NOT_STARTED.shell_status() })
            }
            result => result,
        }
    }

    fn load(&self, file: &[u8]) -> Result<std::rc::Rc<dyn sys::object::Object>, Refusal> {
        sys::object::open(file).map_err(|error| Refusal::Failed { call: "dlopen", error })
    }

    fn write_file(&self, path: &[u8], text: &[u8], mode: WriteMode) -> Result<(), Refusal> {
        let failed = |call| {
            move |errno| {
                if errno == Errno::INTR {
                    Refusal::Interrupted
                } else {
                    Refusal::Failed { call, error: io::Error::from(errno) }
                }
            }
        };
        let start = if mode == WriteMode::Append { OFlags::APPEND } else { OFlags::TRUNC };
        let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::CLOEXEC | start;
        let file = retry(|| rustix::fs::open(path, flags, Mode::from_raw_mode(0o666))).map_err(failed("open"))?;
        // GNU make buffers a short text, and so learns of a full disk only on closing the file.
        write_all(file.as_fd(), text).map_err(failed(if text.len() < 4096 { "close" } else { "write" }))?;
        sys::io::close(file).map_err(failed("close"))
    }
}

/// Whether the stream is a terminal that can show more than plain text.
pub fn is_terminal(stream: Stream) -> bool {
    let is_terminal = match stream {
        Stream::Out => std::io::stdout().is_terminal(),
        Stream::Error => std::io::stderr().is_terminal(),
    };
    is_terminal && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// The value for `MAKE_TERMOUT` or `MAKE_TERMERR`, if the stream is a terminal.
pub fn terminal_name(stream: Stream) -> Option<Vec<u8>> {
    sys::io::terminal_name(descriptor(stream))
}

fn descriptor(stream: Stream) -> BorrowedFd<'static> {
    match stream {
        Stream::Out => rustix::stdio::stdout(),
        Stream::Error => rustix::stdio::stderr(),
    }
}

fn prepare_streams() -> Streams {
    let [output, error] = [Stream::Out, Stream::Error].map(descriptor).map(|file| {
        let status = rustix::fs::fstat(file).ok()?;
        if FileType::from_raw_mode(status.st_mode) == FileType::RegularFile
            && let Ok(flags) = rustix::fs::fcntl_getfl(file)
            && !flags.contains(OFlags::APPEND)
        {
            let _ = rustix::fs::fcntl_setfl(file, flags | OFlags::APPEND);
        }
        Some((status.st_dev, status.st_ino))
    });
    if output == error { Streams::Joined } else { Streams::Separate }
}

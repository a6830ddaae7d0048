//! Starts programs, and tells how they ended.

pub(crate) mod launch;

use std::ffi::{CStr, CString};
use std::io::{self, PipeReader};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, RawFd};
use std::sync::OnceLock;

use base::cat;
use base::path::as_path;
use rustix::io::Errno;
use rustix::process::WaitStatus;

use crate::signals::Signal;
use crate::stat::is_folder;
use launch::{Setup, launch};

pub use rustix::process::Pid;

/// Searched when the child's environment has no `PATH`.
const DEFAULT_PATH: &[u8] = b"/bin:/usr/bin";

/// Runs an executable file that the system does not know how to run.
const SCRIPT_SHELL: &CStr = c"/bin/sh";

/// A program to start.
#[derive(Debug, Clone, Copy)]
pub struct Command<'a> {
    pub arguments: &'a [Vec<u8>],
    /// `NAME=value` entries, each ended by a NUL.
    pub environment: &'a [u8],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Code(i32),
    Killed { signal: Signal, core_dumped: bool },
}

impl Exit {
    pub const SUCCESS: Exit = Exit::Code(0);
    /// Stands for a program that could not be started.
    pub const NOT_STARTED: Exit = Exit::Code(127);

    pub fn of(status: WaitStatus) -> Exit {
        match status.terminating_signal() {
            Some(number) => Exit::Killed { signal: Signal(number), core_dumped: libc::WCOREDUMP(status.as_raw()) },
            None => Exit::Code(libc::WEXITSTATUS(status.as_raw())),
        }
    }

    /// The value that a shell would give `$?`.
    pub fn shell_status(self) -> i32 {
        match self {
            Exit::Code(code) => code,
            Exit::Killed { signal, .. } => 128 + signal.0,
        }
    }
}

/// As it stands in a failed recipe's message: `Error 2`, `Aborted (core dumped)`.
impl std::fmt::Display for Exit {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Exit::Code(code) => write!(formatter, "Error {code}"),
            Exit::Killed { signal, core_dumped } => {
                write!(formatter, "{}{}", signal.description(), if core_dumped { " (core dumped)" } else { "" })
            }
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Input {
    #[default]
    Inherited,
    /// A pipe at its end, for a job that runs while another one has make's input.
    Exhausted,
}

/// What a child gets in place of, or besides, make's own standard descriptors.
#[derive(Debug, Clone, Copy, Default)]
pub struct Descriptors<'a> {
    pub input: Input,
    pub output: Option<BorrowedFd<'a>>,
    pub error: Option<BorrowedFd<'a>>,
    /// These stay open under their own numbers, in this child only.
    pub inherited: &'a [RawFd],
    /// Its working folder.
    pub folder: Option<&'a [u8]>,
}

/// Starts a program, found by the `PATH` of its own environment.
///
/// The child's signals are as make inherited them, with none blocked, once [`signals::install`] has run.
pub fn spawn(command: Command<'_>, descriptors: Descriptors<'_>) -> io::Result<Pid> {
    let name = command.arguments.first().ok_or(Errno::NOENT)?;
    let mut text = Vec::with_capacity(command.arguments.iter().map(|argument| argument.len() + 1).sum());
    for argument in command.arguments {
        text.extend_from_slice(before_nul(argument));
        text.push(0);
    }
    let arguments: Vec<&CStr> = c_strings(&text).collect();
    let environment: Vec<&CStr> = c_strings(command.environment).collect();
    let program = find_program(before_nul(name), command.environment)?;
    if name.contains(&b'/') && descriptors.folder.is_none() {
        // Under qemu-user and valgrind, a child cannot say why it did not start.
        check_executable(&program)?;
    }
    let program = match descriptors.folder {
        // With a new folder and a relative name, macOS starts the program and yet reports ENOENT.
        Some(folder) if cfg!(target_vendor = "apple") => {
            let whole = std::path::absolute(as_path(folder).join(as_path(program.to_bytes())))?;
            CString::new(whole.into_os_string().into_encoded_bytes())?
        }
        _ => program,
    };
    let folder = descriptors.folder.map(CString::new).transpose()?;
    let setup = Setup::new(&descriptors.numbered()?, folder.as_deref())?;
    match launch(&program, &arguments, &environment, &setup) {
        Err(error) if error.raw_os_error() == Some(libc::ENOEXEC) => {
            launch(SCRIPT_SHELL, &[&[SCRIPT_SHELL, &program], &arguments[1..]].concat(), &environment, &setup)
        }
        result => result,
    }
}

fn before_nul(bytes: &[u8]) -> &[u8] {
    CStr::from_bytes_until_nul(bytes).map_or(bytes, CStr::to_bytes)
}

fn c_strings(mut text: &[u8]) -> impl Iterator<Item = &CStr> {
    std::iter::from_fn(move || {
        let first = CStr::from_bytes_until_nul(text).ok()?;
        text = &text[first.count_bytes() + 1..];
        Some(first)
    })
}

/// Asks as the effective user. rustix would do so with a system call that older sandboxes do not know.
fn check_executable(name: &CStr) -> Result<(), Errno> {
    // SAFETY: the name ends in a NUL.
    #[cfg(not(target_vendor = "apple"))]
    let result = unsafe { libc::eaccess(name.as_ptr(), libc::X_OK) };
    // SAFETY: as above.
    #[cfg(target_vendor = "apple")]
    let result = unsafe { libc::faccessat(libc::AT_FDCWD, name.as_ptr(), libc::X_OK, libc::AT_EACCESS) };
    crate::io::check(result)
}

/// Fails with the last error that says more than "not found".
fn find_program(name: &[u8], environment: &[u8]) -> io::Result<CString> {
    if name.contains(&b'/') {
        return Ok(CString::new(name)?);
    }
    let path = c_strings(environment).find_map(|entry| entry.to_bytes().strip_prefix(b"PATH="));
    let mut failure = Errno::NOENT;
    for folder in path.unwrap_or(DEFAULT_PATH).split(|&byte| byte == b':') {
        let folder = if folder.is_empty() { b"." } else { folder };
        let candidate = CString::new(cat!(folder, if folder.ends_with(b"/") { "" } else { "/" }, name))?;
        match check_executable(&candidate) {
            Ok(()) if is_folder(candidate.to_bytes()) => failure = Errno::ACCESS,
            Ok(()) => return Ok(candidate),
            Err(Errno::NOENT) => {}
            Err(error) => failure = error,
        }
    }
    Err(failure.into())
}

fn exhausted_input() -> io::Result<BorrowedFd<'static>> {
    static PIPE: OnceLock<PipeReader> = OnceLock::new();
    if let Some(reader) = PIPE.get() {
        return Ok(reader.as_fd());
    }
    let (reader, _) = io::pipe()?;
    Ok(PIPE.get_or_init(|| reader).as_fd())
}

impl Descriptors<'_> {
    /// Each descriptor of make's, with its number in the child.
    fn numbered(self) -> io::Result<Vec<(RawFd, RawFd)>> {
        let input = (self.input == Input::Exhausted).then(exhausted_input).transpose()?;
        let standard = [input, self.output, self.error].into_iter().zip(0..);
        let standard = standard.filter_map(|(file, number)| Some((file?.as_raw_fd(), number)));
        Ok(standard.chain(self.inherited.iter().map(|&number| (number, number))).collect())
    }
}

/// In a container, a session whose leader is outside has no number. rustix's `getsid` does not allow for that.
pub fn own_session() -> Option<Pid> {
    // SAFETY: it only reads a number of this process.
    Pid::from_raw(unsafe { libc::getsid(0) }.max(0))
}

/// As [`own_session`], for the process group.
pub fn own_group() -> Option<Pid> {
    // SAFETY: it only reads a number of this process.
    Pid::from_raw(unsafe { libc::getpgrp() })
}

/// From now on a process whose parent ends becomes this one's child, where the system can do that.
pub fn adopt_orphans() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::set_child_subreaper(Some(rustix::process::getpid()));
}

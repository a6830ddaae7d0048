//! A process that stands in for one which is the supervisor's child: it passes signals on, and ends as that one does.
//!
//! The supervisor tells it two things through a socket: the other's number, and then its status.

use std::ffi::{OsStr, c_int};
use std::fs;
use std::io::{self, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::SeqCst;

use rustix::process::{Pid, PidfdFlags, PidfdGetfdFlags, Resource, Rlimit, pidfd_getfd, pidfd_open};

use super::{Caller, ESCAPE, block_signals, outcome};
use crate::signals::{self, Signal};

static OTHER: AtomicI32 = AtomicI32::new(0);

pub fn tell(mut socket: &UnixStream, number: i32) {
    _ = socket.write_all(&number.to_ne_bytes());
}

pub fn hear(mut socket: &UnixStream) -> io::Result<i32> {
    let mut bytes = [0; 4];
    socket.read_exact(&mut bytes).map(|()| i32::from_ne_bytes(bytes))
}

/// Returns the other's status, as `waitpid` gives it.
pub fn follow(other: i32, socket: &UnixStream) -> io::Result<c_int> {
    extern "C" fn pass_on(number: c_int) {
        signals::keeping_errno(|| {
            Pid::from_raw(OTHER.load(SeqCst)).into_iter().for_each(|it| signals::kill(it, Signal(number)))
        });
    }
    OTHER.store(other, SeqCst);
    let passed = Signal::FATAL.into_iter().chain([Signal(libc::SIGUSR1)]);
    passed
        .filter(|signal| !signals::is_ignored(*signal))
        .for_each(|it| signals::handle(it.0, pass_on, libc::SA_RESTART));
    signals::unblock_all();
    hear(socket).inspect(|_| OTHER.store(0, SeqCst))
}

pub fn end_like(status: io::Result<c_int>) -> ! {
    let code = match status {
        Ok(status) if libc::WIFSIGNALED(status) => {
            // The other has left a core, if anybody wants one.
            _ = rustix::process::setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) });
            signals::die_by(Signal(libc::WTERMSIG(status)))
        }
        Ok(status) => libc::WEXITSTATUS(status),
        Err(_) => {
            eprintln!("make: *** the tracer was killed.  Stop.");
            2
        }
    };
    // SAFETY: it takes no pointer.
    unsafe { libc::_exit(code) }
}

/// Has the supervisor, which no filter binds, run the command after [`UNTRACED`](crate::trace::UNTRACED). It returns
/// only if that cannot be done.
pub fn run_untraced() {
    let Ok((socket, far)) = UnixStream::pair() else { return };
    // No signal may have the call made twice.
    block_signals();
    // SAFETY: it takes only numbers.
    let asked = outcome(unsafe { libc::syscall(libc::SYS_prctl, ESCAPE, far.as_raw_fd(), crate::user::umask()) });
    drop(far);
    match asked {
        Ok(other) => end_like(follow(other as i32, &socket)),
        Err(_) => signals::unblock_all(),
    }
}

/// The supervisor's side of [`run_untraced`]. Returns the command's process, and where to tell its status.
pub fn start_untraced(caller: &Caller) -> io::Result<(i32, UnixStream)> {
    let pid = Pid::from_raw(caller.thread).ok_or(io::ErrorKind::NotFound)?;
    let (process, entry) =
        (pidfd_open(pid, PidfdFlags::empty())?, |name: &str| format!("/proc/{}/{name}", caller.thread));
    let take = |number: RawFd| pidfd_getfd(&process, number, PidfdGetfdFlags::empty());
    let (socket, mask) = (UnixStream::from(take(caller.values[1] as RawFd)?), caller.values[2] as libc::mode_t);
    let (words, environment) = (fs::read(entry("cmdline"))?, fs::read(entry("environ"))?);
    let mut words =
        words.strip_suffix(b"\0").unwrap_or_default().split(|byte| *byte == 0).skip(2).map(OsStr::from_bytes);
    let mut command = std::process::Command::new(words.next().ok_or(io::ErrorKind::NotFound)?);
    command
        .args(words)
        .env_clear()
        .current_dir(entry("cwd"))
        .process_group(rustix::process::getpgid(Some(pid))?.as_raw_pid());
    for entry in environment.split(|byte| *byte == 0) {
        if let Some(at) = base::find::byte(b'=', entry) {
            command.env(OsStr::from_bytes(&entry[..at]), OsStr::from_bytes(&entry[at + 1..]));
        }
    }
    let numbers = super::start::descriptors(&entry("fd"));
    let above = numbers.iter().max().map_or(0, |most| most + 1);
    let is_inherited = |number: &RawFd| {
        let about = fs::read_to_string(entry(&format!("fdinfo/{number}"))).unwrap_or_default();
        let flags = about.split_once("flags:").and_then(|(_, rest)| rest.split_whitespace().next());
        flags.and_then(|flags| i32::from_str_radix(flags, 8).ok()).is_some_and(|flags| flags & libc::O_CLOEXEC == 0)
    };
    // Each copy lies above all the numbers that are to be filled.
    let copy = |number| Ok((rustix::io::fcntl_dupfd_cloexec(take(number)?, above)?, number));
    let files: Vec<(OwnedFd, RawFd)> = numbers.into_iter().filter(is_inherited).map(copy).collect::<io::Result<_>>()?;
    // SAFETY: these are bare system calls, which are allowed between `fork` and `exec`.
    unsafe {
        command.pre_exec(move || {
            libc::umask(mask);
            signals::unblock_all();
            files.iter().try_for_each(|(file, number)| outcome(libc::dup2(file.as_raw_fd(), *number)).map(drop))
        })
    };
    Ok((command.spawn()?.id() as i32, socket))
}

//! Sets up the three processes, and finds out whether the system allows all that the tracer needs.

use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::net::UnixStream;

use rustix::net::{
    RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer, SendAncillaryMessage, SendFlags,
};
use rustix::process::{Pid, WaitOptions, waitpid};

use super::filter::{self, Listener, Reply};
use super::guard::Guard;
use super::stand_in::{end_like, follow, hear, tell};
use super::supervisor::Supervisor;
use super::{Caller, block_signals, outcome};
use crate::signals::{self, Signal};
use crate::trace::{Links, Observer};

/// None in the child.
fn fork() -> io::Result<Option<Pid>> {
    // SAFETY: `supervise` has made sure that there is no other thread.
    outcome(unsafe { libc::fork() }).map(|pid| Pid::from_raw(pid as i32))
}

fn quit() -> ! {
    // SAFETY: it takes no pointer.
    unsafe { libc::_exit(0) }
}

/// A failure travels as its number below zero.
fn tell_failure(socket: &UnixStream, error: io::Error) -> ! {
    tell(socket, -error.raw_os_error().unwrap_or(libc::ENOSYS));
    quit()
}

fn hear_outcome(socket: &UnixStream) -> io::Result<i32> {
    hear(socket).and_then(|number| if number < 0 { Err(io::Error::from_raw_os_error(-number)) } else { Ok(number) })
}

/// The numbers in a folder such as `/proc/self/fd`.
pub fn descriptors(folder: &str) -> Vec<RawFd> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect()
}

/// Returns in a new process, which is traced and has the tag 0. After an error, this process is as it was.
pub fn supervise(links: Links, mut observer: impl Observer) -> io::Result<()> {
    if std::fs::read_dir("/proc/self/task")?.count() > 1 {
        return Err(io::Error::other("make has started threads already"));
    }
    let (near, far) = UnixStream::pair()?;
    block_signals();
    if let Some(supervisor) = fork().inspect_err(|_| signals::unblock_all())? {
        drop((far, observer));
        return Err(stand_in(supervisor, &near));
    }
    drop(near);
    crate::process::adopt_orphans();
    let (above, below) = UnixStream::pair().unwrap_or_else(|error| tell_failure(&far, error));
    let Some(program) = fork().unwrap_or_else(|error| tell_failure(&far, error)) else {
        drop((far, above));
        submit(links, &below).unwrap_or_else(|error| tell_failure(&below, error));
        signals::unblock_all();
        observer.enter_traced();
        return Ok(());
    };
    drop(below);
    let mut guard = Guard::default();
    let listener = try_out(program, &above, &mut guard).unwrap_or_else(|error| {
        signals::kill(program, Signal(libc::SIGKILL));
        _ = waitpid(Some(program), WaitOptions::empty());
        tell_failure(&far, error)
    });
    tell(&far, program.as_raw_pid());
    observer.enter_supervisor();
    let supervisor = Supervisor::new(listener, guard, observer, program.as_raw_pid(), far);
    withdraw();
    tell(&above, 0);
    drop(above);
    supervisor.map(Supervisor::run).unwrap_or_default();
    quit()
}

/// Returns only if the tracer is refused.
fn stand_in(supervisor: Pid, socket: &UnixStream) -> io::Error {
    let reap = || _ = waitpid(Some(supervisor), WaitOptions::empty());
    let program = match hear_outcome(socket) {
        Ok(program) => program,
        Err(error) => {
            reap();
            signals::unblock_all();
            return error;
        }
    };
    let status = follow(program, socket);
    // So the build's processor time counts as this process's. A supervisor with a daemon to serve says that it stays.
    if hear(socket).is_err() {
        reap();
    }
    end_like(status)
}

/// Filters this process, hands the listener up, and waits until it has been tried out.
fn submit(links: Links, socket: &UnixStream) -> io::Result<()> {
    rustix::process::set_parent_process_death_signal(Some(rustix::process::Signal::KILL))?;
    let listener = filter::install(links)?;
    tell(socket, 0);
    let (mut space, files) = ([std::mem::MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))], [listener.as_fd()]);
    let mut control = SendAncillaryBuffer::new(&mut space);
    control.push(SendAncillaryMessage::ScmRights(&files));
    rustix::net::sendmsg(socket, &[io::IoSlice::new(&[0])], &mut control, SendFlags::empty())?;
    drop(listener);
    _ = rustix::fs::access(c"/", rustix::fs::Access::EXISTS);
    hear(socket).map(drop)
}

/// Does all that will be done to any process with the program's first call.
fn try_out(program: Pid, socket: &UnixStream, guard: &mut Guard) -> io::Result<Listener> {
    hear_outcome(socket)?;
    let mut space = [std::mem::MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
    let mut control = RecvAncillaryBuffer::new(&mut space);
    rustix::net::recvmsg(socket, &mut [io::IoSliceMut::new(&mut [0])], &mut control, RecvFlags::CMSG_CLOEXEC)?;
    let Some(RecvAncillaryMessage::ScmRights(mut files)) = control.drain().next() else {
        return Err(ErrorKind::Unsupported.into());
    };
    let listener = Listener::new(files.next().ok_or(ErrorKind::Unsupported)?);
    let call = listener.receive()?;
    let caller = Caller { thread: program.as_raw_pid(), number: call.data.nr.into(), values: call.data.args };
    caller.text(caller.values[usize::from(caller.number != libc::SYS_access)])?;
    caller.place(libc::AT_FDCWD)?;
    caller.try_to_tag(0)?;
    guard.attach(caller.thread)?;
    listener.reply(call.id, Reply::Continue).map(|()| listener)
}

/// Lets go of the terminal's signals, the folder and the inherited descriptors, since a daemon may keep this process.
fn withdraw() {
    _ = rustix::process::setpgid(None, None);
    _ = rustix::process::chdir(c"/");
    for number in descriptors("/proc/self/fd").into_iter().filter(|it| *it > 2 && crate::io::inherited(*it).is_some()) {
        // SAFETY: nothing in this process uses an inherited descriptor from here on.
        drop(unsafe { OwnedFd::from_raw_fd(number) });
    }
    if let Ok(null) = std::fs::File::options().read(true).write(true).open("/dev/null") {
        _ = [rustix::stdio::dup2_stdin, rustix::stdio::dup2_stdout, rustix::stdio::dup2_stderr].map(|dup| dup(&null));
    }
}

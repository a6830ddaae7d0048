//! The loop of the process that answers the listener.

use std::collections::HashMap;
use std::io;
use std::os::fd::{AsFd, FromRawFd, OwnedFd};
use std::os::unix::net::UnixStream;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::{FileType, inotify};

use super::calls::{self, Blocking};
use super::filter::{Listener, Reply};
use super::folders::Folders;
use super::guard::Guard;
use super::stand_in::{start_untraced, tell};
use super::{ASK, Caller, outcome};
use crate::stat::Stat;
use crate::trace::Observer;

/// No question of a make is longer.
const LONGEST_QUESTION: usize = 1 << 24;

pub struct Supervisor<O> {
    listener: Listener,
    guard: Guard,
    folders: Folders,
    observer: O,
    program: i32,
    last_caller: i32,
    /// Leads to the program's stand-in, while both are alive.
    front: Option<UnixStream>,
    /// The same for each command that runs untraced.
    untraced: HashMap<i32, UnixStream>,
    /// Can be read when a child or the stand-in has ended, or a thread has stopped.
    children: OwnedFd,
    /// Can be read when standard input has been.
    input: Option<OwnedFd>,
}

fn watch_input() -> Option<OwnedFd> {
    let input = rustix::stdio::stdin();
    Stat::of_open(input).ok().filter(|it| it.kind != FileType::CharacterDevice || rustix::termios::isatty(input))?;
    let queue = inotify::init(inotify::CreateFlags::CLOEXEC | inotify::CreateFlags::NONBLOCK).ok()?;
    inotify::add_watch(&queue, c"/proc/self/fd/0", inotify::WatchFlags::ACCESS).ok().map(|_| queue)
}

/// Says whether there was anything.
fn drain(file: &OwnedFd) -> bool {
    rustix::io::read(file, &mut [0; 4096]).is_ok()
}

fn is_closed(socket: &UnixStream) -> bool {
    poll(&mut [PollFd::new(socket, PollFlags::IN)], Some(&Default::default())) == Ok(1)
}

impl<O: Observer> Supervisor<O> {
    /// All signals must be blocked.
    pub fn new(listener: Listener, guard: Guard, observer: O, program: i32, front: UnixStream) -> io::Result<Self> {
        // SAFETY: the set is initialised before it is used, and the descriptor is new.
        let children = unsafe {
            let mut set = std::mem::zeroed();
            libc::sigemptyset(&mut set);
            libc::sigaddset(&mut set, libc::SIGCHLD);
            OwnedFd::from_raw_fd(outcome(libc::signalfd(-1, &set, libc::SFD_CLOEXEC | libc::SFD_NONBLOCK))? as i32)
        };
        rustix::process::set_parent_process_death_signal(Some(rustix::process::Signal::CHILD))?;
        let (front, untraced, input) = (Some(front), HashMap::new(), watch_input());
        let (folders, last_caller) = (Folders::default(), program);
        Ok(Supervisor { listener, guard, folders, observer, program, last_caller, front, untraced, children, input })
    }

    /// Returns once no process is left below.
    pub fn run(mut self) {
        // The stand-in may have ended already.
        let mut is_needed = self.reap();
        while is_needed {
            let files = [self.listener.as_fd(), self.children.as_fd()];
            let mut files = files.map(|file| PollFd::from_borrowed_fd(file, PollFlags::IN));
            _ = poll(&mut files, None);
            let [calls, children] = files.map(|file| file.revents());
            if calls.contains(PollFlags::IN) {
                self.take_call();
            }
            if calls.contains(PollFlags::HUP) {
                _ = poll(&mut [PollFd::new(&self.children, PollFlags::IN)], None);
            }
            is_needed = children.is_empty() && !calls.contains(PollFlags::HUP) || self.reap();
        }
        self.leave();
    }

    /// Closing an inotify queue takes milliseconds, for which the stand-in would wait. A child can do that later.
    fn leave(self) {
        if self.input.is_some() {
            drop(self.front);
            // SAFETY: the child makes only bare system calls.
            unsafe {
                if libc::fork() == 0 {
                    libc::usleep(1000);
                }
                libc::_exit(0);
            }
        }
    }

    /// Says whether any child is left.
    fn reap(&mut self) -> bool {
        drain(&self.children);
        if self.front.take_if(|front| is_closed(front)).is_some() {
            // The stand-in was killed. Jobs go on, as they do when a plain make is.
            // SAFETY: it takes no pointer, and the program has not been reaped.
            unsafe { libc::kill(self.program, libc::SIGKILL) };
        }
        let (mut ended, mut status) = (None, 0);
        let is_needed = loop {
            // SAFETY: the status has room for the answer.
            let thread = match unsafe { libc::waitpid(-1, &mut status, libc::WNOHANG | libc::__WALL) } {
                thread @ 1.. => thread,
                none => break none == 0,
            };
            self.guard.take_status(thread, status).inspect(|call| _ = self.listener.reply(*call, Reply::Continue));
            if !libc::WIFSTOPPED(status) {
                self.untraced.remove(&thread).inspect(|socket| tell(socket, status));
                ended = ended.or((thread == self.program).then_some(status));
            }
        };
        if let Some((status, front)) = ended.and_then(|status| Some((status, self.front.take()?))) {
            self.observer.program_ended();
            tell(&front, status);
            is_needed.then(|| tell(&front, 0));
        }
        is_needed
    }

    fn take_call(&mut self) {
        let Ok(call) = self.listener.receive() else { return };
        let caller = Caller { thread: call.pid as i32, number: call.data.nr.into(), values: call.data.args };
        let (mut reply, mut blocking) = (Reply::Continue, Blocking::Never);
        match caller.number {
            libc::SYS_rt_sigaction => self.guard.see_handler(&caller),
            libc::SYS_ptrace if self.guard.makes_way(&caller, call.id) => return,
            libc::SYS_prctl => {
                let value =
                    if caller.values[0] as u32 == ASK { self.answer(&caller, call.id) } else { self.escape(&caller) };
                reply =
                    value.map_or_else(|error| Reply::Error(error.raw_os_error().unwrap_or(libc::EINVAL)), Reply::Value);
            }
            _ => {
                blocking = calls::describe(&caller, &mut self.folders, &mut |call| self.observer.observe(&caller, call))
            }
        }
        self.folders.see(&caller);
        self.guard.see_call(&caller, blocking);
        // A call that wakes the supervisor brings it to the caller's processor, so it is most likely on the last one's.
        let is_near = std::mem::replace(&mut self.last_caller, caller.thread) == caller.thread;
        _ = if is_near { self.listener.reply(call.id, reply) } else { self.listener.reply_from_afar(call.id, reply) };
    }

    /// Returns the length of the answer, which is written only if it fits.
    fn answer(&mut self, caller: &Caller, call: u64) -> io::Result<i64> {
        if self.input.as_ref().is_some_and(drain) {
            self.observer.input_was_read();
        }
        let [_, address, length, room, size, _] = caller.values;
        let mut question = vec![0; (length as usize).min(LONGEST_QUESTION)];
        caller.read(address, &mut question)?;
        let answer = self.observer.answer(caller, &question);
        if answer.len() as u64 <= size && self.listener.is_waiting(call) {
            caller.write(room, &answer)?;
        }
        Ok(answer.len() as i64)
    }

    fn escape(&mut self, caller: &Caller) -> io::Result<i64> {
        // A process that has given up the supervisor's user, or entered a container, must not get back.
        let standing = |entry: &str| -> io::Result<_> {
            let places = ["root", "ns/mnt", "ns/net", "ns/user"];
            let places = places.map(|name| Stat::of(format!("/proc/{entry}/{name}").as_bytes()).map(|it| it.identity));
            Ok((rustix::fs::stat(format!("/proc/{entry}"))?.st_uid, places))
        };
        if standing(&caller.thread.to_string())? != standing("self")? {
            return Err(io::Error::from_raw_os_error(libc::EPERM));
        }
        let (process, socket) = start_untraced(caller)?;
        self.untraced.insert(process, socket);
        Ok(process.into())
    }
}

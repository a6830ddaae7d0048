//! From a new process to its program.
//!
//! This does the work of `posix_spawn`, which for each child maps a stack and makes a system call for every signal.

use std::convert::Infallible;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::io;
use std::os::fd::RawFd;
use std::ptr;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};

use rustix::io::Errno;
use rustix::process::{Pid, WaitOptions};

use super::signals;

/// Where each child runs until it has a program. A preloaded library may wrap `execve` and need far more than we do.
struct Stack {
    top: *mut c_void,
}

// SAFETY: the mapping belongs to no thread.
unsafe impl Send for Stack {}

static STACK: Mutex<Option<Stack>> = Mutex::new(None);

impl Stack {
    const SIZE: usize = 1 << 20;
    /// The lowest part, which stops a child that outgrows the rest. It is a whole number of pages of any size.
    const GUARD: usize = 128 << 10;

    fn map() -> io::Result<Stack> {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_STACK;
        // SAFETY: this makes a new mapping, and changes only that.
        unsafe {
            let bottom = libc::mmap(ptr::null_mut(), Self::SIZE, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0);
            if bottom == libc::MAP_FAILED {
                return Err(io::Error::last_os_error());
            }
            check(libc::mprotect(bottom, Self::GUARD, libc::PROT_NONE))?;
            Ok(Stack { top: bottom.byte_add(Self::SIZE) })
        }
    }
}

/// What the child does before it runs its program.
pub(super) struct Setup<'a> {
    /// Each descriptor gets the number beside it, and stays open in the program.
    pub descriptors: &'a [(RawFd, RawFd)],
    pub folder: Option<&'a CStr>,
}

struct Launch<'a> {
    program: &'a CStr,
    /// Both end in null.
    arguments: Vec<*const c_char>,
    environment: Vec<*const c_char>,
    setup: &'a Setup<'a>,
    /// The `errno` of the step that failed.
    failure: AtomicI32,
}

fn check(result: c_int) -> io::Result<c_int> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

impl Launch<'_> {
    /// It runs in the parent's memory, so it must not allocate, lock or panic.
    fn execute(&self) -> io::Result<Infallible> {
        // SAFETY: these are bare system calls. They read only strings and lists that the waiting parent keeps.
        unsafe {
            for &(from, to) in self.setup.descriptors {
                check(if from == to { libc::fcntl(to, libc::F_SETFD, 0) } else { libc::dup2(from, to) })?;
            }
            self.setup.folder.map(|folder| check(libc::chdir(folder.as_ptr()))).transpose()?;
            signals::drop_handlers();
            libc::execve(self.program.as_ptr(), self.arguments.as_ptr(), self.environment.as_ptr());
        }
        Err(io::Error::last_os_error())
    }
}

extern "C" fn in_child(launch: *mut c_void) -> c_int {
    // SAFETY: `launch` passes one, and is suspended until this process has a program of its own or has ended.
    let launch = unsafe { &*launch.cast::<Launch<'_>>() };
    let Err(error) = launch.execute();
    launch.failure.store(error.raw_os_error().unwrap_or(libc::EINVAL), SeqCst);
    127
}

/// Returns once the program runs. If it cannot, no child is left.
pub(super) fn launch(program: &CStr, arguments: &[&CStr], environment: &[&CStr], setup: &Setup<'_>) -> io::Result<Pid> {
    let pointers = |strings: &[&CStr]| strings.iter().map(|string| string.as_ptr()).chain([ptr::null()]).collect();
    let (arguments, environment) = (pointers(arguments), pointers(environment));
    let launch = Launch { program, arguments, environment, setup, failure: AtomicI32::new(0) };
    let mut stack = STACK.lock().unwrap_or_else(PoisonError::into_inner);
    let top = match &*stack {
        Some(stack) => stack.top,
        None => stack.insert(Stack::map()?).top,
    };
    let argument = ptr::from_ref(&launch).cast_mut().cast();
    let flags = libc::CLONE_VM | libc::CLONE_VFORK | libc::SIGCHLD;
    // SAFETY: the lock keeps the stack for this child, and none of our handlers runs in it.
    let child = signals::all_blocked(|| check(unsafe { libc::clone(in_child, top, flags, argument) }))?;
    let child = Pid::from_raw(child).ok_or(Errno::CHILD)?;
    match launch.failure.load(SeqCst) {
        0 => Ok(child),
        errno => {
            _ = rustix::io::retry_on_intr(|| rustix::process::waitpid(Some(child), WaitOptions::empty()));
            Err(io::Error::from_raw_os_error(errno))
        }
    }
}

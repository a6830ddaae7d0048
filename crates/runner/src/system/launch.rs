//! From a new process to its program, through `posix_spawn`.
//!
//! A bare `clone` is a little faster, but tools that make runs under, such as proot, do not all cope with one.

use std::ffi::{CStr, c_char, c_int};
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::RawFd;
use std::ptr;

use rustix::io::Errno;
use rustix::process::Pid;

/// What the child does before it runs its program.
pub(super) struct Setup(libc::posix_spawn_file_actions_t);

fn check(errno: c_int) -> io::Result<()> {
    if errno == 0 { Ok(()) } else { Err(io::Error::from_raw_os_error(errno)) }
}

impl Setup {
    /// Each descriptor gets the number beside it, and stays open in the program, also if that is its own.
    pub fn new(descriptors: &[(RawFd, RawFd)], folder: Option<&CStr>) -> io::Result<Setup> {
        let mut actions = MaybeUninit::uninit();
        // SAFETY: the list is used only once the first call has initialised it. It holds no pointer to itself, and
        // copies the folder's name.
        unsafe {
            check(libc::posix_spawn_file_actions_init(actions.as_mut_ptr()))?;
            let mut setup = Setup(actions.assume_init());
            for &(from, to) in descriptors {
                check(libc::posix_spawn_file_actions_adddup2(&mut setup.0, from, to))?;
            }
            if let Some(folder) = folder {
                check(libc::posix_spawn_file_actions_addchdir_np(&mut setup.0, folder.as_ptr()))?;
            }
            Ok(setup)
        }
    }
}

impl Drop for Setup {
    fn drop(&mut self) {
        // SAFETY: the list is initialised, and not used again.
        unsafe { libc::posix_spawn_file_actions_destroy(&mut self.0) };
    }
}

/// Returns once the program runs. If it cannot, no child is left.
pub(super) fn launch(program: &CStr, arguments: &[&CStr], environment: &[&CStr], setup: &Setup) -> io::Result<Pid> {
    let pointers = |strings: &[&CStr]| -> Vec<*mut c_char> {
        strings.iter().map(|string| string.as_ptr().cast_mut()).chain([ptr::null_mut()]).collect()
    };
    let (arguments, environment, mut child) = (pointers(arguments), pointers(environment), 0);
    // SAFETY: both lists end in null and point to strings that outlive the call, which does not write to them.
    check(unsafe {
        libc::posix_spawn(&mut child, program.as_ptr(), &setup.0, ptr::null(), arguments.as_ptr(), environment.as_ptr())
    })?;
    Ok(Pid::from_raw(child).ok_or(Errno::CHILD)?)
}

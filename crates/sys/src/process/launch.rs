//! From a new process to its program, through `posix_spawn`.
//!
//! A bare `clone` is a little faster, but tools that make runs under, such as proot, do not all cope with one.

use std::ffi::{CStr, c_char, c_int};
use std::mem::MaybeUninit;
use std::os::fd::RawFd;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::{io, ptr};

use rustix::io::Errno;
use rustix::process::Pid;

/// Set once code is loaded that may ignore a signal at any time.
pub(crate) static SIGNALS_MAY_CHANGE: AtomicBool = AtomicBool::new(false);

/// An older glibc makes two system calls for each signal in each child: to see that it is not ignored, and to reset it.
/// Naming the signals that are not ignored spares the first.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn attributes() -> Option<&'static libc::posix_spawnattr_t> {
    static RESETS: std::sync::LazyLock<Option<libc::posix_spawnattr_t>> = std::sync::LazyLock::new(|| {
        // SAFETY: it returns a constant string.
        let is_older = unsafe { CStr::from_ptr(libc::gnu_get_libc_version()) } < c"2.38";
        let (mut attributes, signals) = (MaybeUninit::uninit(), is_older.then(crate::signals::not_ignored)?);
        // SAFETY: the attributes are used only once the first call has initialised them. They hold no pointer.
        unsafe {
            check(libc::posix_spawnattr_init(attributes.as_mut_ptr())).ok()?;
            check(libc::posix_spawnattr_setsigdefault(attributes.as_mut_ptr(), &signals)).ok()?;
            check(libc::posix_spawnattr_setflags(attributes.as_mut_ptr(), libc::POSIX_SPAWN_SETSIGDEF as _)).ok()?;
            Some(attributes.assume_init())
        }
    });
    RESETS.as_ref()
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn attributes() -> Option<&'static libc::posix_spawnattr_t> {
    None
}

// The `libc` crate does not declare these for every system that has them.
unsafe extern "C" {
    /// Since glibc 2.29, musl 1.1.24, macOS 10.15 and FreeBSD 13.1.
    fn posix_spawn_file_actions_addchdir_np(actions: *mut libc::posix_spawn_file_actions_t, to: *const c_char)
    -> c_int;
    #[cfg(target_vendor = "apple")]
    fn posix_spawn_file_actions_addinherit_np(actions: *mut libc::posix_spawn_file_actions_t, file: c_int) -> c_int;
}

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
                check(match from == to {
                    // There a copy onto itself would still be closed on `exec`.
                    #[cfg(target_vendor = "apple")]
                    true => posix_spawn_file_actions_addinherit_np(&mut setup.0, from),
                    _ => libc::posix_spawn_file_actions_adddup2(&mut setup.0, from, to),
                })?;
            }
            if let Some(folder) = folder {
                check(posix_spawn_file_actions_addchdir_np(&mut setup.0, folder.as_ptr()))?;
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
    let resets = attributes().filter(|_| !SIGNALS_MAY_CHANGE.load(Relaxed)).map_or(ptr::null(), ptr::from_ref);
    // SAFETY: both lists end in null and point to strings that outlive the call, which does not write to them.
    check(unsafe {
        libc::posix_spawn(&mut child, program.as_ptr(), &setup.0, resets, arguments.as_ptr(), environment.as_ptr())
    })?;
    Ok(Pid::from_raw(child).ok_or(Errno::CHILD)?)
}

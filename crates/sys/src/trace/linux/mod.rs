//! The tracer for Linux: a seccomp filter whose calls go to a listener, as seccomp_unotify(2) describes.

mod caller;
mod calls;
mod filter;
mod folders;
mod guard;
mod stand_in;
mod start;
mod supervisor;

use std::ffi::c_long;
use std::io;

pub use caller::Caller;
pub use filter::{OPEN_UNSEEN, STAT_UNSEEN};
pub use stand_in::run_untraced;
pub use start::supervise;

/// Options of `prctl` that the kernel does not have, by which a traced process calls on the supervisor. They change
/// with the protocol, so that a make of another version finds no supervisor.
const ASK: u32 = u32::from_be_bytes(*b"mmA2");
const ESCAPE: u32 = u32::from_be_bytes(*b"mmE1");

fn outcome(result: impl Into<c_long>) -> io::Result<c_long> {
    Some(result.into()).filter(|result| *result != -1).ok_or_else(io::Error::last_os_error)
}

fn block_signals() {
    // SAFETY: the set is initialised before it is used.
    unsafe {
        let mut all = std::mem::zeroed();
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_SETMASK, &all, std::ptr::null_mut());
    }
}

/// The observer's answer, unless this process is not traced. For one that needs more than `room`, it is asked again.
pub fn ask(question: &[u8], room: usize) -> Option<Vec<u8>> {
    // Each signal that a new child resets would be a call to the supervisor.
    crate::process::launch::SIGNALS_MAY_CHANGE.store(true, std::sync::atomic::Ordering::Relaxed);
    let mut answer: Vec<u8> = Vec::with_capacity(room);
    loop {
        let (room, size) = (answer.as_mut_ptr(), answer.capacity());
        // SAFETY: the supervisor reads the question, and writes only an answer that fits. Without one the call fails.
        let length =
            outcome(unsafe { libc::syscall(libc::SYS_prctl, ASK, question.as_ptr(), question.len(), room, size) });
        match length.map(|length| length as usize) {
            Ok(length) if length <= size => {
                // SAFETY: that many bytes have been written.
                unsafe { answer.set_len(length) };
                return Some(answer);
            }
            Ok(length) => answer.reserve(length + length / 8),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(_) => return None,
        }
    }
}

//! The seccomp filter, and the listener to which it sends calls.

use std::ffi::c_long;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd};

use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JSET, BPF_K, BPF_LD, BPF_RET, BPF_W, sock_filter};

use super::guard::FAULTS;
use super::{ASK, ESCAPE, calls, outcome};
use crate::trace::Links;

/// No flag of `open` has this bit, and the kernel ignores it.
pub const OPEN_UNSEEN: u32 = 1 << 31;
/// With an empty name the call is `fstat`. With any other the flag has no effect.
pub const STAT_UNSEEN: i32 = libc::AT_EMPTY_PATH;

const AUDIT_ARCH_X86_64: u32 = 0xC000_003E;
/// The size of the buffer that glibc's `realpath` gives to `readlink`.
const REALPATH_BUFFER: u32 = 1023;
/// Linux 6.6 added these. They hand the processor straight to the other side.
const NOTIF_SET_FLAGS: libc::Ioctl = 0x4008_2104;
const SYNC_WAKE_UP: libc::c_ulong = 1;

const fn statement(code: u32, k: u32) -> sock_filter {
    sock_filter { code: code as u16, jt: 0, jf: 0, k }
}

const fn jump(test: u32, k: u32, if_so: u8, if_not: u8) -> sock_filter {
    sock_filter { code: (BPF_JMP | test | BPF_K) as u16, jt: if_so, jf: if_not, k }
}

const fn load(offset: usize) -> sock_filter {
    statement(BPF_LD | BPF_W | BPF_ABS, offset as u32)
}

/// Its lower half.
const fn argument(place: usize) -> sock_filter {
    load(std::mem::offset_of!(libc::seccomp_data, args) + 8 * place)
}

const PASS: sock_filter = statement(BPF_RET | BPF_K, libc::SECCOMP_RET_ALLOW);
const SHOW: sock_filter = statement(BPF_RET | BPF_K, libc::SECCOMP_RET_USER_NOTIF);

/// What decides on a call of this number.
fn decision(number: c_long, links: Links) -> Vec<sock_filter> {
    let unless = |place, test, value| vec![argument(place), jump(test, value, 0, 1), PASS, SHOW];
    match number {
        libc::SYS_open => unless(1, BPF_JSET, OPEN_UNSEEN),
        libc::SYS_openat => unless(2, BPF_JSET, OPEN_UNSEEN),
        libc::SYS_newfstatat => unless(3, BPF_JSET, STAT_UNSEEN as u32),
        libc::SYS_statx => unless(2, BPF_JSET, STAT_UNSEEN as u32),
        libc::SYS_readlink if links == Links::Direct => unless(2, BPF_JEQ, REALPATH_BUFFER),
        libc::SYS_rt_sigaction => {
            let faults = FAULTS.into_iter().flat_map(|signal| [jump(BPF_JEQ, signal as u32, 0, 1), PASS]);
            [argument(0)].into_iter().chain(faults).chain(unless(1, BPF_JEQ, 0)).collect()
        }
        libc::SYS_prctl => vec![argument(0), jump(BPF_JEQ, ASK, 2, 0), jump(BPF_JEQ, ESCAPE, 1, 0), PASS, SHOW],
        _ => vec![SHOW],
    }
}

fn program(links: Links) -> Vec<sock_filter> {
    let [arch, number] = [std::mem::offset_of!(libc::seccomp_data, arch), std::mem::offset_of!(libc::seccomp_data, nr)];
    let mut program = vec![load(arch), jump(BPF_JEQ, AUDIT_ARCH_X86_64, 1, 0), PASS, load(number)];
    for number in calls::numbers() {
        let decision = decision(number, links);
        program.push(jump(BPF_JEQ, number as u32, 0, decision.len() as u8));
        program.extend(decision);
    }
    program.push(PASS);
    program
}

/// Filters this process for good. Its next call for a file waits until somebody answers the listener.
pub fn install(links: Links) -> io::Result<OwnedFd> {
    let mut instructions = program(links);
    let program = libc::sock_fprog { len: instructions.len() as u16, filter: instructions.as_mut_ptr() };
    // Without the second flag, older kernels slow each filtered process down to guard against speculation.
    let flags = libc::SECCOMP_FILTER_FLAG_NEW_LISTENER | libc::SECCOMP_FILTER_FLAG_SPEC_ALLOW;
    // SAFETY: the program outlives the call, which copies it.
    let attempt =
        || outcome(unsafe { libc::syscall(libc::SYS_seccomp, libc::SECCOMP_SET_MODE_FILTER, flags, &program) });
    let listener = attempt().or_else(|error| match error.raw_os_error() {
        // An ordinary user must first give up what setuid programs would gain.
        Some(libc::EACCES) => rustix::thread::set_no_new_privs(true).map_err(Into::into).and_then(|()| attempt()),
        _ => Err(error),
    })?;
    // SAFETY: the call has returned a new descriptor.
    Ok(unsafe { OwnedFd::from_raw_fd(listener as i32) })
}

#[derive(Debug, Clone, Copy)]
pub enum Reply {
    /// The kernel carries the call out.
    Continue,
    Value(i64),
    Error(i32),
}

pub struct Listener(OwnedFd);

impl AsFd for Listener {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl Listener {
    pub fn new(file: OwnedFd) -> Listener {
        let listener = Listener(file);
        listener.set_flags(SYNC_WAKE_UP);
        listener
    }

    fn set_flags(&self, flags: libc::c_ulong) {
        // SAFETY: the request takes a number. An older kernel refuses it, and is only slower.
        unsafe { libc::ioctl(self.0.as_raw_fd(), NOTIF_SET_FLAGS, flags) };
    }

    /// For a thread on another processor. A plain reply would bring it to this one, and leave its own idle.
    pub fn reply_from_afar(&self, id: u64, reply: Reply) -> io::Result<()> {
        self.set_flags(0);
        let result = self.reply(id, reply);
        self.set_flags(SYNC_WAKE_UP);
        result
    }

    /// Fails if a signal has taken the call back.
    pub fn receive(&self) -> io::Result<libc::seccomp_notif> {
        // SAFETY: it holds only numbers, and the kernel wants zeroes to fill in.
        unsafe {
            let mut call: libc::seccomp_notif = std::mem::zeroed();
            outcome(libc::ioctl(self.0.as_raw_fd(), libc::SECCOMP_IOCTL_NOTIF_RECV, &mut call)).map(|_| call)
        }
    }

    /// Whether the call still waits, so that its thread's number has not gone to another.
    pub fn is_waiting(&self, id: u64) -> bool {
        // SAFETY: the kernel only reads the number.
        unsafe { libc::ioctl(self.0.as_raw_fd(), libc::SECCOMP_IOCTL_NOTIF_ID_VALID, &id) == 0 }
    }

    pub fn reply(&self, id: u64, reply: Reply) -> io::Result<()> {
        let (val, error, flags) = match reply {
            Reply::Continue => (0, 0, libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32),
            Reply::Value(value) => (value, 0, 0),
            Reply::Error(errno) => (0, -errno, 0),
        };
        let response = libc::seccomp_notif_resp { id, val, error, flags };
        // SAFETY: the kernel only reads the response.
        outcome(unsafe { libc::ioctl(self.0.as_raw_fd(), libc::SECCOMP_IOCTL_NOTIF_SEND, &response) }).map(drop)
    }
}

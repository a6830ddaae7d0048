//! The thread that has made a call: its memory, its folders and its tag.

use std::io;
use std::os::unix::ffi::OsStringExt;

use super::outcome;

/// A tag is kept in the limit on file locks, which children inherit and Linux does not enforce.
const FIRST_TAG: u64 = 1 << 48;
const PAGE: u64 = 4096;
/// The most that the kernel takes for one argument of a program.
const LONGEST_TEXT: usize = 1 << 17;

pub struct Caller {
    pub(super) thread: i32,
    pub(super) number: libc::c_long,
    pub(super) values: [u64; 6],
}

fn limit(thread: i32, new: Option<u64>) -> io::Result<u64> {
    let new = new.map(|soft| libc::rlimit { rlim_cur: soft, rlim_max: libc::RLIM_INFINITY });
    let mut old = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    let new = new.as_ref().map_or(std::ptr::null(), std::ptr::from_ref);
    // SAFETY: the first pointer is null or valid, and the second has room for the answer.
    outcome(unsafe { libc::prlimit(thread, libc::RLIMIT_LOCKS, new, &mut old) }).map(|_| old.rlim_cur)
}

fn tag_of(thread: i32) -> Option<u32> {
    // Anybody may read the limits of another user's process there.
    let listed = || {
        let table = std::fs::read_to_string(format!("/proc/{thread}/limits")).ok()?;
        table.split_once("Max file locks")?.1.split_whitespace().next()?.parse().ok()
    };
    limit(thread, None).ok().or_else(listed)?.checked_sub(FIRST_TAG)?.try_into().ok()
}

impl Caller {
    pub fn thread(&self) -> i32 {
        self.thread
    }

    /// The one that it has inherited or been given, unless it has changed that limit itself.
    pub fn tag(&self) -> Option<u32> {
        tag_of(self.thread)
    }

    /// For its whole process, and the children to come.
    pub fn set_tag(&self, tag: u32) {
        _ = self.try_to_tag(tag);
    }

    pub(super) fn try_to_tag(&self, tag: u32) -> io::Result<()> {
        limit(self.thread, Some(FIRST_TAG + u64::from(tag))).map(drop)
    }

    /// One that has ended has no folder, also before it is reaped.
    pub fn exists(thread: i32) -> bool {
        !std::fs::read_link(format!("/proc/{thread}/cwd")).is_err_and(|error| error.kind() == io::ErrorKind::NotFound)
    }

    /// Whether a thread that has called with this tag still runs.
    pub fn is_alive(thread: i32, tag: u32) -> bool {
        tag_of(thread) == Some(tag) && Caller::exists(thread)
    }

    /// Those of the program that it is about to run.
    pub fn arguments(&self) -> Option<Vec<Vec<u8>>> {
        self.texts(1)
    }

    /// The same, as `NAME=value` entries.
    pub fn environment(&self) -> Option<Vec<Vec<u8>>> {
        self.texts(2)
    }

    fn texts(&self, place: usize) -> Option<Vec<Vec<u8>>> {
        let list = self.values[place + usize::from(self.number == libc::SYS_execveat)];
        let pointers = (list..).step_by(8).map(|address| self.word(address).ok());
        pointers.take_while(|pointer| *pointer != Some(0)).map(|pointer| self.text(pointer?).ok()).collect()
    }

    fn transfer(&self, call: libc::c_long, here: *const u8, there: u64, length: usize) -> io::Result<()> {
        let [here, there] = [here as u64, there].map(|base| libc::iovec { iov_base: base as _, iov_len: length });
        // SAFETY: both callers pass a buffer of that length. The kernel checks the other address.
        let moved = outcome(unsafe { libc::syscall(call, self.thread, &here, 1_usize, &there, 1_usize, 0_usize) })?;
        if moved as usize == length { Ok(()) } else { Err(io::Error::from_raw_os_error(libc::EFAULT)) }
    }

    pub(super) fn read(&self, address: u64, into: &mut [u8]) -> io::Result<()> {
        self.transfer(libc::SYS_process_vm_readv, into.as_mut_ptr(), address, into.len())
    }

    pub(super) fn write(&self, address: u64, bytes: &[u8]) -> io::Result<()> {
        self.transfer(libc::SYS_process_vm_writev, bytes.as_ptr(), address, bytes.len())
    }

    pub(super) fn word(&self, address: u64) -> io::Result<u64> {
        let mut bytes = [0; 8];
        self.read(address, &mut bytes).map(|()| u64::from_ne_bytes(bytes))
    }

    /// A C string. No read crosses a page, since the next may not be there.
    pub(super) fn text(&self, address: u64) -> io::Result<Vec<u8>> {
        let mut text = Vec::new();
        while text.len() <= LONGEST_TEXT {
            let (start, next) = (text.len(), address.wrapping_add(text.len() as u64));
            text.resize(start + (PAGE - next % PAGE).min(256) as usize, 0);
            self.read(next, &mut text[start..])?;
            if let Some(end) = base::find::byte(0, &text[start..]) {
                text.truncate(start + end);
                return Ok(text);
            }
        }
        Err(io::Error::from_raw_os_error(libc::EFAULT))
    }

    /// What a descriptor or `AT_FDCWD` stands for.
    pub(super) fn place(&self, descriptor: i32) -> io::Result<Vec<u8>> {
        let link = match descriptor {
            libc::AT_FDCWD => format!("/proc/{}/cwd", self.thread),
            _ => format!("/proc/{}/fd/{descriptor}", self.thread),
        };
        Ok(std::fs::read_link(link)?.into_os_string().into_vec())
    }
}

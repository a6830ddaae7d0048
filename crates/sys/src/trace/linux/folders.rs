//! The working folders of the latest callers. To ask for one takes as long as the rest of a call.

use std::io;
use std::time::{Duration, Instant};

use super::Caller;

/// Too short for a thread's number to go to another, and long enough for some dozens of a compiler's calls.
const LIFETIME: Duration = Duration::from_millis(2);
const MOVING: [libc::c_long; 5] =
    [libc::SYS_chdir, libc::SYS_fchdir, libc::SYS_rename, libc::SYS_renameat, libc::SYS_renameat2];

#[derive(Default)]
pub struct Folders {
    known: Vec<(i32, Instant, Vec<u8>)>,
    /// When a call was last let through that may give a thread another folder, or its folder another name.
    moved: Option<Instant>,
}

impl Folders {
    /// Comes after each call has been described.
    pub fn see(&mut self, caller: &Caller) {
        if MOVING.contains(&caller.number) {
            (self.known, self.moved) = (Vec::new(), Some(Instant::now()));
        }
    }

    pub fn of(&mut self, caller: &Caller) -> io::Result<Vec<u8>> {
        let now = Instant::now();
        self.known.retain(|(_, since, _)| now - *since < LIFETIME);
        if let Some((.., folder)) = self.known.iter().find(|it| it.0 == caller.thread) {
            return Ok(folder.clone());
        }
        let folder = caller.place(libc::AT_FDCWD)?;
        // That call may still be on its way.
        if self.moved.is_none_or(|moved| now - moved >= LIFETIME) {
            self.known.push((caller.thread, now, folder.clone()));
        }
        Ok(folder)
    }
}

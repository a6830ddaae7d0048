//! Removes temporary files when they are dropped, at exit and on a fatal signal.

use std::ffi::CString;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// Only ever grows and takes no lock, so a signal handler can walk it.
static CREATED: boxcar::Vec<Entry> = boxcar::Vec::new();

#[derive(Debug)]
struct Entry {
    path: CString,
    exists: AtomicBool,
}

impl Entry {
    fn remove(&self) {
        // Marked afterwards: a signal in between must not leave the file behind.
        if self.exists.load(SeqCst) {
            let _ = rustix::fs::unlink(self.path.as_c_str());
            self.exists.store(false, SeqCst);
        }
    }
}

/// Removes every temporary file. `exit` does so by itself. Safe in a signal handler.
pub extern "C" fn remove_all() {
    for (_, entry) in &CREATED {
        entry.remove();
    }
}

/// Removes all but one, which is left to the program that replaces this one.
pub fn remove_others(kept: Option<&[u8]>) {
    CREATED.iter().filter(|(_, entry)| Some(entry.path.to_bytes()) != kept).for_each(|(_, entry)| entry.remove());
}

/// The name of a temporary file or FIFO.
#[derive(Debug)]
pub struct Temporary(&'static Entry);

impl Temporary {
    pub fn path(&self) -> &[u8] {
        self.0.path.to_bytes()
    }

    /// Takes over a temporary file that an earlier make left for this one. Any other file is not ours to remove.
    pub fn adopt(path: &[u8]) -> Option<Temporary> {
        let is_ours = path.rsplit(|byte| *byte == b'/').next().is_some_and(|name| name.starts_with(b"Gm"));
        CString::new(path).ok().filter(|_| is_ours).map(Temporary::register)
    }

    /// A name that starts with `stem` and whose file has been removed.
    pub fn former_name(stem: &[u8]) -> Option<&'static [u8]> {
        let free = CREATED.iter().filter(|(_, entry)| !entry.exists.load(SeqCst));
        free.map(|(_, entry)| entry.path.to_bytes()).find(|path| path.starts_with(stem))
    }

    pub fn register(path: CString) -> Temporary {
        static AT_EXIT: Once = Once::new();
        // SAFETY: the function touches only a static that is never dropped.
        AT_EXIT.call_once(|| _ = unsafe { libc::atexit(remove_all) });
        let known = CREATED.iter().map(|(_, entry)| entry).find(|entry| entry.path == path);
        let entry = known.unwrap_or_else(|| &CREATED[CREATED.push(Entry { path, exists: AtomicBool::new(true) })]);
        entry.exists.store(true, SeqCst);
        Temporary(entry)
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        self.0.remove();
    }
}

//! Ends the program with a message and status 2 when memory runs out, where Rust would abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::OnceLock;

use crate::{io, temporary};

static PROGRAM: OnceLock<Vec<u8>> = OnceLock::new();

/// Sets the name that starts the message.
pub fn name_program(name: &[u8]) {
    _ = PROGRAM.set(name.to_vec());
}

#[cold]
pub fn exhausted() -> ! {
    for text in [PROGRAM.get().map_or(&b"make"[..], Vec::as_slice), b": *** virtual memory exhausted\n"] {
        _ = io::write_all(rustix::stdio::stderr(), text);
    }
    temporary::remove_all();
    // SAFETY: it takes no pointer. Exit handlers might allocate.
    unsafe { libc::_exit(2) }
}

/// The system's allocator, which never returns null.
pub struct Heap;

#[inline]
fn checked(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { exhausted() } else { memory }
}

// SAFETY: each method passes its caller's promises on to `System`, and none unwinds.
unsafe impl GlobalAlloc for Heap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.realloc(memory, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}

/// Has the heap grow in larger steps, and keep what is freed: make soon needs it again, or ends.
pub fn expect_growth() {
    #[cfg(target_env = "gnu")]
    for (setting, bytes) in
        [(libc::M_TOP_PAD, 4 << 20), (libc::M_MMAP_THRESHOLD, 4 << 20), (libc::M_TRIM_THRESHOLD, 32 << 20)]
    {
        // SAFETY: it takes no pointer.
        unsafe { libc::mallopt(setting, bytes) };
    }
}

//! The `make` binary.
//!
//! It has C's entry point, because Rust's reads `/proc/self/maps` and sets up a signal stack: a tenth of the time
//! that a small sub-make takes.
#![no_main]

use std::ffi::c_int;

#[global_allocator]
static HEAP: sys::memory::Heap = sys::memory::Heap;

#[allow(unsafe_code, reason = "the C library calls it by this name")]
#[unsafe(no_mangle)]
pub extern "C" fn main(count: c_int, arguments: sys::program::ArgumentList) -> c_int {
    sys::program::enter(count, arguments, memake::make)
}

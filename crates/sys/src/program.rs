//! This program's start: its arguments, and where its file is.

use std::ffi::{CStr, c_char, c_int};
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::sync::OnceLock;

/// The second parameter of C's `main`. Only the C library makes one.
#[repr(transparent)]
pub struct ArgumentList(*const *const c_char);

static ARGUMENTS: OnceLock<Vec<&'static CStr>> = OnceLock::new();

/// Does for a program with C's entry point what it needs of Rust's, and then runs it.
pub fn enter(count: c_int, list: ArgumentList, main: fn() -> c_int) -> c_int {
    crate::memory::expect_growth();
    crate::io::reserve_standard_descriptors();
    // SAFETY: the list ends in a null pointer, before which the search stops.
    let pointers = (0..count as usize).map(|index| unsafe { *list.0.add(index) }).take_while(|it| !it.is_null());
    // SAFETY: each is a C string that lasts as long as the process, and nothing writes to it.
    ARGUMENTS.get_or_init(|| pointers.map(|pointer| unsafe { CStr::from_ptr(pointer) }).collect());
    // musl takes the part of the first stack that is in use for all of it, so each deep call would need a new segment.
    if cfg!(target_env = "musl") { base::on_new_segment(main) } else { main() }
}

/// With the program's name first. On musl and FreeBSD, the standard library knows them only after Rust's entry point.
#[allow(clippy::disallowed_methods, reason = "without `enter`, the program has Rust's entry point")]
pub fn arguments() -> Vec<Vec<u8>> {
    match ARGUMENTS.get() {
        Some(arguments) => arguments.iter().map(|argument| argument.to_bytes().to_vec()).collect(),
        None => std::env::args_os().map(OsStringExt::into_vec).collect(),
    }
}

/// The file of this name in the program's own folder, if there is one.
pub fn beside(name: &str) -> Option<PathBuf> {
    let own = std::env::current_exe().ok()?;
    // macOS gives the name by which the program was started, which may be a link.
    Some(own.canonicalize().unwrap_or(own).with_file_name(name)).filter(|path| path.is_file())
}

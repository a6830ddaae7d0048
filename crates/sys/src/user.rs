//! The user database, and what this process may do.

use std::ffi::{CStr, CString};
use std::os::unix::ffi::OsStringExt;

use rustix::fs::Access;

/// The home folder of a user, or with an empty name, of this process's.
pub fn home_of(user: &[u8]) -> Option<Vec<u8>> {
    if user.is_empty() {
        return std::env::home_dir().map(|home| home.into_os_string().into_vec());
    }
    let user = CString::new(user).ok()?;
    let mut buffer = vec![0; 16 * 1024];
    let mut entry = std::mem::MaybeUninit::uninit();
    let mut found = std::ptr::null_mut();
    // SAFETY: the buffers outlive the call and the read, and `found` is null unless `entry` was filled in.
    unsafe {
        libc::getpwnam_r(user.as_ptr(), entry.as_mut_ptr(), buffer.as_mut_ptr(), buffer.len(), &mut found);
        found.as_ref().map(|entry| CStr::from_ptr(entry.pw_dir).to_bytes().to_vec())
    }
}

/// The numbers of the effective user and group.
pub fn ids() -> (u32, u32) {
    (rustix::process::geteuid().as_raw(), rustix::process::getegid().as_raw())
}

/// Whether this process may read (`r`), write (`w`) or else execute a file.
pub fn may_access(file: &[u8], letter: u8) -> bool {
    let access = match letter {
        b'r' => Access::READ_OK,
        b'w' => Access::WRITE_OK,
        _ => Access::EXEC_OK,
    };
    rustix::fs::access(file, access).is_ok()
}

/// It is asked for once, since that sets it for a moment. A file that another thread makes just then is private.
#[allow(clippy::useless_conversion, reason = "a mode has 16 bits on some systems")]
pub fn umask() -> u32 {
    static MASK: std::sync::LazyLock<u32> = std::sync::LazyLock::new(|| {
        let mask = rustix::process::umask(rustix::fs::Mode::from_raw_mode(0o077));
        rustix::process::umask(mask);
        mask.bits().into()
    });
    *MASK
}

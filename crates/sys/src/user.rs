//! The user database.

use std::ffi::{CStr, CString};
use std::os::unix::ffi::OsStringExt;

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

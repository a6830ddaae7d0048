//! Wildcards and the order of names, by the C library's rules.
//!
//! The process stays in the "C" locale. The user's is loaded on first use, and holds for single calls.

use std::ffi::CString;
use std::sync::LazyLock;

struct Locale(libc::locale_t);

// SAFETY: it is never changed or freed, and any number of threads may use one locale.
unsafe impl Sync for Locale {}
// SAFETY: as above.
unsafe impl Send for Locale {}

static USERS: LazyLock<Option<Locale>> = LazyLock::new(|| {
    // SAFETY: the name is a C string, and the base is null or from the call before. A failure leaves it as it is.
    let add = |base: libc::locale_t, category| match unsafe { libc::newlocale(category, c"".as_ptr(), base) } {
        failed if failed.is_null() => base,
        locale => locale,
    };
    let locale = [libc::LC_CTYPE_MASK, libc::LC_COLLATE_MASK].into_iter().fold(std::ptr::null_mut(), add);
    (!locale.is_null()).then_some(Locale(locale))
});

fn in_users_locale<T>(work: impl FnOnce() -> T) -> T {
    let Some(locale) = &*USERS else { return work() };
    // SAFETY: the locale lasts as long as the process.
    let previous = unsafe { libc::uselocale(locale.0) };
    let result = work();
    // SAFETY: it was in use a moment ago.
    unsafe { libc::uselocale(previous) };
    result
}

/// Loading a locale costs several files, so the usual ones are known by their names.
fn sorts_by_bytes() -> bool {
    let chosen =
        ["LC_ALL", "LC_COLLATE", "LANG"].into_iter().filter_map(std::env::var_os).find(|name| !name.is_empty());
    chosen.is_none_or(|name| matches!(name.as_encoded_bytes(), b"C" | b"POSIX" | [b'C', b'.', ..]))
}

fn c_string(text: &[u8]) -> CString {
    CString::new(text).unwrap_or_default()
}

fn fnmatch(pattern: &[u8], text: &[u8], flags: libc::c_int) -> bool {
    // SAFETY: both arguments are valid C strings.
    unsafe { libc::fnmatch(c_string(pattern).as_ptr(), c_string(text).as_ptr(), flags) == 0 }
}

/// Matches a file's name in the user's locale. A wildcard does not match a leading dot.
pub fn matches_name(pattern: &[u8], name: &[u8]) -> bool {
    in_users_locale(|| fnmatch(pattern, name, libc::FNM_PERIOD))
}

/// Matches any text, byte by byte. Dots and slashes are like other characters.
pub fn matches_text(pattern: &[u8], text: &[u8]) -> bool {
    fnmatch(pattern, text, 0)
}

/// Sorts in the user's locale.
pub fn sort(names: &mut Vec<Vec<u8>>) {
    names.sort_unstable();
    if names.len() > 1 && !sorts_by_bytes() {
        let mut strings: Vec<CString> = names.iter().map(|name| c_string(name)).collect();
        // SAFETY: both arguments are valid C strings.
        let compare = |left: &CString, right: &CString| unsafe { libc::strcoll(left.as_ptr(), right.as_ptr()) }.cmp(&0);
        in_users_locale(|| strings.sort_by(compare));
        *names = strings.into_iter().map(CString::into_bytes).collect();
    }
}

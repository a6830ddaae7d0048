//! Wildcards, matched against folder listings with the C library's rules and the user's collation.

use std::ffi::{CStr, CString};
use std::os::unix::ffi::OsStringExt;
use std::sync::LazyLock;

use syntax::find;

use crate::folder::has_entry;
use crate::{Db, Name, Question, cat, listing, path};

#[inline]
pub fn has_wildcards(text: &[u8]) -> bool {
    find::any(*b"*?[", text).is_some()
}

/// Loads the user's locale on first use, and says whether it sorts by bytes.
static SORTS_BY_BYTES: LazyLock<bool> = LazyLock::new(|| {
    // SAFETY: the lock runs this once, before any call that reads these two categories. The returned
    // string is null or valid until the next call, and is read at once.
    unsafe {
        libc::setlocale(libc::LC_CTYPE, c"".as_ptr());
        let locale = libc::setlocale(libc::LC_COLLATE, c"".as_ptr());
        locale.is_null() || is_plain_locale(CStr::from_ptr(locale).to_bytes())
    }
});

/// Loading a locale costs several files, so the usual ones are known by their names.
fn sorts_by_bytes() -> bool {
    let chosen =
        ["LC_ALL", "LC_COLLATE", "LANG"].into_iter().filter_map(std::env::var_os).find(|name| !name.is_empty());
    chosen.is_none_or(|name| is_plain_locale(name.as_encoded_bytes())) || *SORTS_BY_BYTES
}

fn is_plain_locale(name: &[u8]) -> bool {
    matches!(name, b"C" | b"POSIX" | [b'C', b'.', ..])
}

fn c_string(text: &[u8]) -> CString {
    CString::new(text).unwrap_or_default()
}

/// Matches one name without slashes. A wildcard does not match a leading dot.
pub fn matches(pattern: &[u8], name: &[u8]) -> bool {
    let special = |part: &[u8]| part.iter().any(|byte| matches!(byte, b'*' | b'?' | b'[' | b'\\'));
    if let Some(star) = pattern.iter().position(|byte| *byte == b'*')
        && let (prefix, suffix) = (&pattern[..star], &pattern[star + 1..])
        && !special(prefix)
        && !special(suffix)
    {
        let hidden = prefix.is_empty() && name.starts_with(b".");
        return !hidden && name.strip_prefix(prefix).is_some_and(|rest| rest.ends_with(suffix));
    }
    LazyLock::force(&SORTS_BY_BYTES);
    // SAFETY: both arguments are valid C strings.
    unsafe { libc::fnmatch(c_string(pattern).as_ptr(), c_string(name).as_ptr(), libc::FNM_PERIOD) == 0 }
}

/// Matches any text. Dots and slashes are like other characters.
pub fn matches_text(pattern: &[u8], text: &[u8]) -> bool {
    // SAFETY: both arguments are valid C strings.
    unsafe { libc::fnmatch(c_string(pattern).as_ptr(), c_string(text).as_ptr(), 0) == 0 }
}

fn without_backslashes(text: &[u8]) -> Vec<u8> {
    let mut bytes = text.iter().copied();
    std::iter::from_fn(|| bytes.next().map(|byte| if byte == b'\\' { bytes.next().unwrap_or(byte) } else { byte }))
        .collect()
}

/// The existing paths that match `pattern`, sorted.
pub fn glob(db: &dyn Db, pattern: &[u8]) -> Vec<Vec<u8>> {
    let mut paths = vec![Vec::new()];
    let mut rest = pattern;
    while let Some(wildcard) = find::any(*b"*?[", rest) {
        let literal = path::split(&rest[..wildcard]).0;
        let end = find::byte(b'/', &rest[wildcard..]).map_or(rest.len(), |len| wildcard + len);
        let (part, literal) = (&rest[literal.len()..end], without_backslashes(literal));
        rest = &rest[end..];
        let mut found = Vec::new();
        db.list_ahead(&mut paths.iter().map(|path| Name::new(path::folder(&cat!(path, literal)))));
        for prefix in paths.iter().map(|path| cat!(path, literal)) {
            let entries =
                listing(db, db.path(Name::new(path::folder(&prefix)))).into_iter().flat_map(|it| it.entries());
            let wanted = entries.filter(|entry| (rest.is_empty() || entry.may_be_folder) && matches(part, entry.name));
            found.extend(wanted.map(|entry| cat!(prefix, entry.name)));
        }
        paths = found;
    }
    if !rest.is_empty() {
        let literal = without_backslashes(rest);
        // glibc lets a plain name with a final slash match any file, and then drops the slash, unless the pattern is
        // a single letter.
        let slashes = literal.iter().rev().take_while(|byte| **byte == b'/').count();
        let may_drop = (1..literal.len()).contains(&slashes) && pattern.len() > slashes + 1;
        paths.retain_mut(|path| {
            path.extend_from_slice(&literal);
            let is_there = has_entry(db, path);
            if is_there || !may_drop {
                return is_there;
            }
            path.truncate(path.len() - slashes);
            has_entry(db, path)
        });
    }
    sort(&mut paths);
    db.note(Question::Wildcard(pattern, &paths));
    paths
}

/// Whether [`glob`] finds anything for a `name` that has no wildcard, no backslash and no final slash.
pub fn matches_itself(db: &dyn Db, name: &[u8]) -> bool {
    let found = has_entry(db, name).then(|| name.to_vec());
    db.note(Question::Wildcard(name, found.as_slice()));
    found.is_some()
}

fn sort(paths: &mut Vec<Vec<u8>>) {
    paths.sort_unstable();
    if paths.len() > 1 && !sorts_by_bytes() {
        let mut strings: Vec<CString> = paths.iter().map(|path| c_string(path)).collect();
        // SAFETY: both arguments are valid C strings.
        strings.sort_by(|left, right| unsafe { libc::strcoll(left.as_ptr(), right.as_ptr()) }.cmp(&0));
        *paths = strings.into_iter().map(CString::into_bytes).collect();
    }
}

/// The home folder of a user, or with an empty name, of this process's.
pub fn home_of(user: &[u8]) -> Option<Vec<u8>> {
    if user.is_empty() {
        return std::env::home_dir().map(|home| home.into_os_string().into_vec());
    }
    let mut buffer = vec![0; 16 * 1024];
    let mut entry = std::mem::MaybeUninit::uninit();
    let mut found = std::ptr::null_mut();
    // SAFETY: the buffers outlive the call and the read, and `found` is null unless `entry` was filled in.
    unsafe {
        libc::getpwnam_r(c_string(user).as_ptr(), entry.as_mut_ptr(), buffer.as_mut_ptr(), buffer.len(), &mut found);
        found.as_ref().map(|entry| CStr::from_ptr(entry.pw_dir).to_bytes().to_vec())
    }
}

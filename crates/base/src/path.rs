//! File names as bytes.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

pub fn as_path(name: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(name))
}

/// The part up to and including the last slash, and the rest.
#[inline]
pub fn split(name: &[u8]) -> (&[u8], &[u8]) {
    name.split_at(crate::find::last_byte(b'/', name).map_or(0, |slash| slash + 1))
}

/// The name of the folder that a first half of [`split`] stands for.
#[inline]
pub fn folder(prefix: &[u8]) -> &[u8] {
    match prefix {
        [] => b".",
        [name @ .., b'/'] if !name.is_empty() => name,
        _ => prefix,
    }
}

/// `name` as an absolute path without `.`, `..` or repeated slashes. Links are not followed.
pub fn absolute(base: &[u8], name: &[u8]) -> Vec<u8> {
    let base = if name.starts_with(b"/") { &[] } else { base };
    let mut path = Vec::with_capacity(base.len() + name.len() + 1);
    for part in base.split(|byte| *byte == b'/').chain(name.split(|byte| *byte == b'/')) {
        match part {
            b"" | b"." => {}
            b".." => path.truncate(split(&path).0.len().saturating_sub(1)),
            _ => {
                path.push(b'/');
                path.extend_from_slice(part);
            }
        }
    }
    if path.is_empty() {
        path.push(b'/');
    }
    path
}

/// `name` from `folder`, for the system to resolve.
pub fn join(folder: &[u8], name: &[u8]) -> Vec<u8> {
    if name.starts_with(b"/") { name.to_vec() } else { crate::cat!(folder, "/", name) }
}

/// `name` without leading `./`, so that both spellings are one file.
#[inline]
pub fn strip_dot_slash(mut name: &[u8]) -> &[u8] {
    while let [b'.', b'/', rest @ ..] = name
        && !rest.is_empty()
    {
        name = &rest[rest.iter().take_while(|byte| **byte == b'/').count()..];
        if name.is_empty() {
            return b"./";
        }
    }
    name
}

/// A name as the user of a make in `folder` would write it.
pub fn seen_from(folder: &[u8], name: &[u8]) -> Vec<u8> {
    let whole = absolute(folder, name);
    match whole.strip_prefix(folder) {
        Some(b"") => b".".to_vec(),
        Some([b'/', below @ ..]) => below.to_vec(),
        _ => name.to_vec(),
    }
}

/// The way from `folder` to `name`, with `..` where it must. Both are as [`absolute`] gives them.
pub fn relative(folder: &[u8], name: &[u8]) -> Vec<u8> {
    let [from, to] = [folder, name].map(|path| path.split(|byte| *byte == b'/').filter(|part| !part.is_empty()));
    let shared = from.clone().zip(to.clone()).take_while(|(one, other)| one == other).count();
    let parts: Vec<&[u8]> = from.skip(shared).map(|_| &b".."[..]).chain(to.skip(shared)).collect();
    if parts.is_empty() { b".".to_vec() } else { parts.join(&b'/') }
}

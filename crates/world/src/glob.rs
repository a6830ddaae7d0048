//! Wildcards, matched against folder listings with the C library's rules and the user's collation.

use base::{Name, cat, find, path};

pub use sys::locale::matches_text;

use crate::folder::has_entry;
use crate::fs::Question;
use crate::{Db, Unreadable, listing};

#[inline]
pub fn has_wildcards(text: &[u8]) -> bool {
    find::any(*b"*?[", text).is_some()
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
    sys::locale::matches_name(pattern, name)
}

/// The wildcard that matches just `name`.
pub fn literal(name: &[u8]) -> Vec<u8> {
    let escape = |byte: &u8| matches!(byte, b'*' | b'?' | b'[' | b'\\').then_some(b'\\').into_iter().chain([*byte]);
    name.iter().flat_map(escape).collect()
}

fn without_backslashes(text: &[u8]) -> Vec<u8> {
    let mut bytes = text.iter().copied();
    std::iter::from_fn(|| bytes.next().map(|byte| if byte == b'\\' { bytes.next().unwrap_or(byte) } else { byte }))
        .collect()
}

/// The existing paths that match `pattern`, sorted.
pub fn glob(db: &dyn Db, pattern: &[u8]) -> Result<Vec<Vec<u8>>, Unreadable> {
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
            let folder = Name::new(path::folder(&prefix));
            let listing =
                listing(db, db.path(folder)).map(Some).or_else(|error| error.excuse(folder).map(|()| None))?;
            let entries = listing.into_iter().flat_map(|it| it.entries());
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
        for mut path in std::mem::take(&mut paths) {
            path.extend_from_slice(&literal);
            if has_entry(db, &path)? {
                paths.push(path);
            } else if may_drop && has_entry(db, &path[..path.len() - slashes])? {
                paths.push(path[..path.len() - slashes].to_vec());
            }
        }
    }
    sys::locale::sort(&mut paths);
    db.note(Question::Wildcard(pattern, &paths));
    Ok(paths)
}

/// Whether [`glob`] finds anything for a `name` that has no wildcard, no backslash and no final slash.
pub fn matches_itself(db: &dyn Db, name: &[u8]) -> Result<bool, Unreadable> {
    let found = has_entry(db, name)?.then(|| name.to_vec());
    db.note(Question::Wildcard(name, found.as_slice()));
    Ok(found.is_some())
}

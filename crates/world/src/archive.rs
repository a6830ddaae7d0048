//! The members of `ar` archives, and their times.
//!
//! This reads the headers itself because `-t` has to write a member's date back in place.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use base::path;

use crate::{Db, Mtime, PathKey, ReadError, Unreadable};

const HEADER_LEN: u64 = 60;
const DATE_FIELD: std::ops::Range<usize> = 16..28;
/// A name that does not fit a header is cut to this length by some archivers.
const SHORT_NAME_LEN: usize = 15;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Member {
    pub name: Vec<u8>,
    pub seconds: i64,
    header_offset: u64,
    may_be_cut: bool,
}

impl Member {
    /// Archives hold no folders, so only the last part of `wanted` counts.
    pub fn is_named(&self, wanted: &[u8]) -> bool {
        let base = path::split(wanted).1;
        self.name == wanted || self.name == base || (self.may_be_cut && base.get(..SHORT_NAME_LEN) == Some(&self.name))
    }

    /// Archivers in deterministic mode write the date zero, which says nothing.
    pub fn mtime(&self) -> Mtime {
        if self.seconds > 0 { Mtime::new(self.seconds, 0) } else { Mtime::MISSING }
    }

    pub fn set_date(&self, archive: &File, seconds: i64) -> io::Result<()> {
        archive.write_all_at(format!("{seconds:<12}").as_bytes(), self.header_offset + DATE_FIELD.start as u64)
    }
}

/// The archive and the member of a name like `lib.a(member.o)`.
#[inline]
pub fn split_name(name: &[u8]) -> Option<(&[u8], &[u8])> {
    let inner = name.strip_suffix(b")")?;
    let open = inner.iter().position(|byte| *byte == b'(')?;
    (open > 0 && open + 1 < inner.len()).then(|| (&inner[..open], &inner[open + 1..]))
}

fn number(field: &[u8]) -> Option<u64> {
    match field.trim_ascii() {
        [] => Some(0),
        digits => str::from_utf8(digits).ok()?.parse().ok(),
    }
}

/// The members in order, or `None` if this is not an archive. Reading stops at a damaged header.
pub fn read(file: &File) -> io::Result<Option<Vec<Member>>> {
    let mut members = None;
    crate::fs::read_parts(file, &mut |read_at| members = parse(read_at))?;
    Ok(members)
}

fn parse(read_at: impl Fn(u64, u64) -> Option<Vec<u8>>) -> Option<Vec<Member>> {
    let magic = read_at(0, 8)?;
    let thin = magic == b"!<thin>\n";
    if !thin && magic != b"!<arch>\n" {
        return None;
    }
    let (mut members, mut long_names, mut offset) = (Vec::new(), Vec::new(), 8);
    let mut read_member = || {
        let header = read_at(offset, HEADER_LEN).filter(|header| header.ends_with(b"`\n"))?;
        let (size, data) = (number(&header[48..58])?, offset + HEADER_LEN);
        let field = header[..16].trim_ascii_end();
        let name = match field {
            b"/" | b"/SYM64/" => None,
            b"//" | b"ARFILENAMES/" => {
                long_names = read_at(data, size)?;
                None
            }
            [b'/', index @ ..] => {
                // GNU ar writes the index over the name, and leaves the slash that ends one of 15 characters.
                let index = index.split(|byte| !byte.is_ascii_digit()).next().filter(|digits| !digits.is_empty())?;
                long_names.get(number(index)? as usize..)?.split(|byte| *byte == b'\n').next().map(<[u8]>::to_vec)
            }
            [b'#', b'1', b'/', len @ ..] => {
                read_at(data, number(len)?)?.split(|byte| *byte == 0).next().map(<[u8]>::to_vec)
            }
            _ => Some(field.to_vec()),
        };
        let stored = if thin && name.is_some() { 0 } else { size + size % 2 };
        if let Some(mut name) = name {
            name.pop_if(|last| *last == b'/');
            let may_be_cut = field.starts_with(&name);
            members.push(Member {
                name,
                seconds: number(&header[DATE_FIELD])? as i64,
                header_offset: offset,
                may_be_cut,
            });
        }
        offset = data + stored;
        Some(())
    };
    while read_member().is_some() {}
    Some(members)
}

/// Empty for anything that is missing or no archive.
pub fn members(db: &dyn Db, archive: PathKey) -> Result<&[Member], Unreadable> {
    read_members(db, archive).as_deref().or_else(|error| error.excuse(archive.name(db)).map(|()| &[][..]))
}

#[salsa::tracked(returns(ref))]
fn read_members(db: &dyn Db, archive: PathKey) -> Result<Vec<Member>, ReadError> {
    db.observe(archive);
    let mut members = None;
    db.fs().read_parts(archive.name(db).bytes(), &mut |read_at| members = parse(read_at))?;
    Ok(members.unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn header(name: &str, seconds: u32, size: usize) -> String {
        format!("{name:<16}{seconds:<12}{:<6}{:<6}{:<8}{size:<10}`\n", 0, 0, 644)
    }

    #[test]
    fn a_thin_archive_is_read_past_a_name_of_15_characters() {
        let names = "a.o/\nfifteen-chars.o/\nsub/z.o/\n\n";
        let members = [header("/0", 1, 3), header("/5             /", 2, 3), header("/22", 3, 3)];
        let mut file = tempfile::tempfile().unwrap();
        write!(file, "!<thin>\n{}{names}{}", header("//", 0, names.len()), members.concat()).unwrap();
        let found: Vec<_> = read(&file).unwrap().unwrap().into_iter().map(|it| (it.name, it.seconds)).collect();
        assert_eq!(found, [(b"a.o".to_vec(), 1), (b"fifteen-chars.o".to_vec(), 2), (b"sub/z.o".to_vec(), 3)]);
    }
}

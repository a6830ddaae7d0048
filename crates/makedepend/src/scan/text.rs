//! Turns a file's bytes into lines as C sees them: UTF-16 decoded, line ends unified, splices removed.

use std::borrow::Cow;

use base::encoding::Utf16;
use memchr::{memchr, memchr_iter};

pub struct Text<'a> {
    pub bytes: Cow<'a, [u8]>,
    /// The offsets in `bytes` at which a line end was removed.
    splices: Vec<usize>,
}

impl<'a> Text<'a> {
    pub fn new(raw: &'a [u8]) -> Self {
        let bytes = unify_line_ends(decode(raw));
        let (mut joined, mut splices, mut copied) = (Vec::new(), Vec::new(), 0);
        for backslash in memchr_iter(b'\\', &bytes) {
            // Like gcc and clang, allow blanks between the backslash and the line end.
            let blanks = bytes[backslash + 1..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
            if bytes.get(backslash + 1 + blanks) == Some(&b'\n') {
                joined.reserve(bytes.len() - copied);
                joined.extend_from_slice(&bytes[copied..backslash]);
                splices.push(joined.len());
                copied = backslash + blanks + 2;
            }
        }
        if splices.is_empty() {
            return Self { bytes, splices };
        }
        joined.extend_from_slice(&bytes[copied..]);
        Self { bytes: joined.into(), splices }
    }

    /// A function from offsets, which must not decrease, to line numbers in the file.
    pub fn line_counter(&self) -> impl FnMut(usize) -> u32 {
        let (mut counted, mut line_ends) = (0, 0);
        move |offset| {
            line_ends += memchr_iter(b'\n', &self.bytes[counted..offset]).count();
            counted = offset;
            let spliced = self.splices.partition_point(|&splice| splice <= offset);
            u32::try_from(1 + line_ends + spliced).unwrap_or(u32::MAX)
        }
    }
}

/// Anything but UTF-16 passes through as bytes, so names in any ASCII-based encoding reach the disk as written.
fn decode(raw: &[u8]) -> Cow<'_, [u8]> {
    match Utf16::of(raw) {
        Some(order) => order.decode_lossy(raw).trim_start_matches('\u{FEFF}').as_bytes().to_vec().into(),
        None => raw.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(raw).into(),
    }
}

fn unify_line_ends(bytes: Cow<'_, [u8]>) -> Cow<'_, [u8]> {
    if memchr(b'\r', &bytes).is_none() {
        return bytes;
    }
    let (mut unified, mut rest) = (Vec::with_capacity(bytes.len()), &*bytes);
    while let Some(end) = memchr(b'\r', rest) {
        unified.extend_from_slice(&rest[..end]);
        unified.push(b'\n');
        rest = &rest[end + 1..];
        rest = rest.strip_prefix(b"\n").unwrap_or(rest);
    }
    unified.extend_from_slice(rest);
    unified.into()
}

//! The escapes in file names that makedepend and compilers write for GNU make, so that `.depend` can hold any name.

use std::iter::repeat_n;

use bstr::ByteSlice;
use syntax::bsd::scan::is_escaped;
use syntax::scan::trailing_backslashes;

const WILDCARDS: &[u8] = b"*?[";

/// Where a name stands in a dependency line.
#[derive(Debug, Clone, Copy)]
pub(super) enum Side {
    Target,
    Prerequisite,
}

/// Replaces the calls that hide a character from GNU make's parser, in a line that is yet to be expanded.
pub(super) fn without_strip(line: Vec<u8>) -> Vec<u8> {
    if !line.contains_str("$(strip ") {
        return line;
    }
    let mut plain = Vec::new();
    for (index, piece) in line.replace("$(strip =)", "=").split_str("$(strip {)").enumerate() {
        if index > 0 {
            plain.extend(repeat_n(b'\\', trailing_backslashes(&plain) + 1).chain([b'{']));
        }
        plain.extend_from_slice(piece);
    }
    plain
}

/// Shortens each run of backslashes to what `kept` gives for its length and the byte after it.
fn shorten_runs(text: &[u8], kept: impl Fn(usize, u8) -> usize) -> Vec<u8> {
    let (mut name, mut run) = (Vec::with_capacity(text.len()), 0);
    for &byte in text {
        if byte == b'\\' {
            run += 1;
        } else {
            name.extend(repeat_n(b'\\', kept(std::mem::take(&mut run), byte)).chain([byte]));
        }
    }
    name.extend(repeat_n(b'\\', run));
    name
}

/// Reads all escapes but those of wildcards, which have to wait until the name is matched against files.
pub(super) fn read(word: Vec<u8>, side: Side) -> Vec<u8> {
    if !word.contains(&b'\\') {
        return word;
    }
    shorten_runs(&word, |run, byte| match (byte, side) {
        (b' ' | b'\t' | b'#' | b':' | b'{', _) | (b'%', Side::Target) | (b'|', Side::Prerequisite) => run / 2,
        // GNU make halves these twice.
        (b';', _) => run / 4,
        _ => run,
    })
}

/// Whether a wildcard has no backslash.
pub(super) fn has_wildcards(name: &[u8]) -> bool {
    (0..name.len()).any(|at| WILDCARDS.contains(&name[at]) && !is_escaped(name, at))
}

pub(super) fn read_wildcards(name: &[u8]) -> Vec<u8> {
    shorten_runs(name, |run, byte| if WILDCARDS.contains(&byte) { run / 2 } else { run })
}

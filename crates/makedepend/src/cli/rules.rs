//! Writes what a scan found as make rules.

use std::collections::HashSet;
use std::iter::repeat_n;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::scan::Report;
use bstr::ByteSlice;

use super::Warnings;
use super::options::{Flag, Options};

const TAB_WIDTH: usize = 8;
const CONTINUATION: &[u8] = b" \\";
/// Follows the object, in a rule and in a comment about it.
pub const SEPARATOR: &[u8] = b" :";

/// The text for one source, with `\n` as line end. It is empty if the source has no dependencies.
pub struct Entry {
    /// As written in the makefile.
    pub object: Vec<u8>,
    pub text: Vec<u8>,
}

pub fn entries(reports: &[Report], options: &Options, warnings: &mut Warnings) -> Vec<Entry> {
    let mut can_write = |name: &[u8]| {
        let writable = !name.iter().any(|byte| matches!(byte, b'\n' | b'\r')) && !name.ends_with(b"\\");
        if !writable {
            warnings.add(format_args!("leaving out {:?}: a makefile cannot hold that name", name.as_bstr()));
        }
        writable
    };
    let mut entries = Vec::new();
    for (source, report) in options.sources.iter().zip(reports) {
        let object = object_name(source, options);
        if !can_write(&object) {
            continue;
        }
        let listed_source = report.source.filter(|_| options.has(Flag::ListSource));
        let names = listed_source.iter().chain(&report.headers).copied().filter(|name| can_write(name));
        let mut text = rule(&object, names, options.width);
        if options.has(Flag::Verbose) {
            describe_inclusions(&object, report, &mut text);
        }
        entries.push(Entry { object, text });
    }
    entries
}

/// The prefix and the suffix are make text, such as `$(OBJ)/`, so they are not escaped.
fn object_name(source: &Path, options: &Options) -> Vec<u8> {
    let stem = source.file_stem().unwrap_or_default().as_bytes();
    let (mut name, stem) = match options.prefix.strip_prefix(b"-") {
        Some(unwanted) => (Vec::new(), stem.strip_prefix(unwanted).unwrap_or(stem)),
        None => (options.prefix.clone(), stem),
    };
    escape(stem, Side::Target, &mut name);
    name.extend_from_slice(&options.suffix);
    name
}

fn rule<'a>(object: &[u8], names: impl Iterator<Item = &'a [u8]>, width: usize) -> Vec<u8> {
    let mut text = [object, SEPARATOR].concat();
    let (head, mut column) = (text.len(), columns(&text));
    let (mut names, mut word) = (names.peekable(), Vec::new());
    while let Some(name) = names.next() {
        word.clear();
        escape(name, Side::Prerequisite, &mut word);
        let length = columns(&word);
        let reserved = if names.peek().is_some() { CONTINUATION.len() } else { 0 };
        if text.len() > head && column + 1 + length + reserved > width {
            text.extend_from_slice(CONTINUATION);
            text.extend_from_slice(b"\n\t");
            column = TAB_WIDTH + length;
        } else {
            text.push(b' ');
            column += 1 + length;
        }
        text.extend_from_slice(&word);
    }
    if text.len() == head {
        return Vec::new();
    }
    text.push(b'\n');
    text
}

fn columns(text: &[u8]) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().count() }
}

/// Each comment starts like the rule, so that `-a` can tell whose it is.
fn describe_inclusions(object: &[u8], report: &Report, text: &mut Vec<u8>) {
    let mut seen = HashSet::new();
    for inclusion in &report.inclusions {
        let (includer, header) = (inclusion.place.file, inclusion.header);
        if seen.insert((includer, header)) {
            // Quoted, so that no name can end or continue the comment.
            let fact = format!(" {:?} includes {:?}\n", includer.as_bstr(), header.as_bstr());
            text.extend([b"# ", object, SEPARATOR, fact.as_bytes()].concat());
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Target,
    Prerequisite,
}

/// Appends `name` so that make reads it back as that one file.
fn escape(name: &[u8], side: Side, out: &mut Vec<u8>) {
    if name.iter().all(|byte| byte.is_ascii_alphanumeric() || b"/._-".contains(byte)) {
        return out.extend_from_slice(name);
    }
    let mut backslashes = 0;
    for &byte in name {
        let added_backslashes = match (byte, side) {
            (b' ' | b'\t' | b'#' | b':' | b'*' | b'?' | b'[', _) => backslashes + 1,
            (b'%', Side::Target) | (b'|', Side::Prerequisite) => backslashes + 1,
            // make looks for a recipe twice, before and after expansion, and halves the backslashes each time.
            (b';', _) => 3 * backslashes + 3,
            _ => 0,
        };
        out.extend(repeat_n(b'\\', added_backslashes));
        match byte {
            b'$' => out.extend_from_slice(b"$$"),
            // No backslash keeps `=` from making the line an assignment.
            b'=' => out.extend_from_slice(b"$(strip =)"),
            // BSD's make takes `{` for the start of a list, and GNU's would keep a backslash before it.
            b'{' => out.extend_from_slice(b"$(strip {)"),
            _ => out.push(byte),
        }
        backslashes = if byte == b'\\' { backslashes + 1 } else { 0 };
    }
}

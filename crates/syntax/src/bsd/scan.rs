//! The lexical rules of a line: continuations, comments, and the operators of assignments and rules.

use std::ops::Range;

use base::words::{is_blank, is_space};
use memchr::memchr;

use super::reference;
use crate::scan::{continuation_len, skip_space, trailing_backslashes};

/// Replaces each continuation and the blanks after it by one space. The blanks before it stay.
pub fn join_lines(text: &[u8]) -> Vec<u8> {
    let (mut joined, mut rest) = (Vec::with_capacity(text.len()), text);
    while let Some(newline) = memchr(b'\n', rest) {
        let line = rest[..newline].strip_suffix(b"\r").unwrap_or(&rest[..newline]);
        joined.extend_from_slice(line.strip_suffix(b"\\").unwrap_or(line));
        joined.push(b' ');
        rest = &rest[newline + 1..];
        rest = &rest[rest.iter().take_while(|byte| is_blank(**byte)).count()..];
    }
    joined.extend_from_slice(rest);
    joined
}

/// Whether the byte at this offset follows an odd number of backslashes.
pub fn is_escaped(text: &[u8], at: usize) -> bool {
    !trailing_backslashes(&text[..at]).is_multiple_of(2)
}

/// Where the comment starts. Unlike in GNU make, that may be inside a reference.
pub fn comment(text: &[u8]) -> Option<usize> {
    memchr::memchr_iter(b'#', text).find(|&at| !is_escaped(text, at))
}

/// The offsets from `start` on that lie outside references.
pub fn outside_references(text: &[u8], start: usize) -> impl Iterator<Item = usize> {
    let mut at = start;
    std::iter::from_fn(move || {
        while *text.get(at)? == b'$' {
            at = reference::end(text, at);
        }
        at += 1;
        Some(at - 1)
    })
}

/// The dependency operator: the first that a blank follows, or else the last. So a name may hold `:` or `!`.
pub fn rule_operator(text: &[u8]) -> Option<Range<usize>> {
    let mut found: Option<Range<usize>> = None;
    for at in outside_references(text, 0).filter(|&at| matches!(text[at], b':' | b'!')) {
        if found.as_ref().is_some_and(|found| found.contains(&at)) {
            continue;
        }
        let end = at + if text[at..].starts_with(b"::") { 2 } else { 1 };
        found = Some(at..end);
        if skip_space(text, end) > end {
            break;
        }
    }
    found
}

/// What an assignment does with the variable's old value.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Merge {
    #[default]
    Replace,
    /// `+`
    Append,
    /// `?`
    IfUndefined,
}

/// What an assignment does with its text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Compute {
    #[default]
    Nothing,
    /// `:`
    Expand,
    /// `!` or `:sh`
    Run,
    /// `!!`
    RunOnFirstUse,
}

/// An assignment operator. Its characters combine, as in `?!=`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Operator {
    pub merge: Merge,
    pub compute: Compute,
}

impl Operator {
    pub fn new(text: &[u8]) -> Operator {
        let merge = match (text.contains(&b'?'), text.contains(&b'+')) {
            (true, _) => Merge::IfUndefined,
            (_, true) => Merge::Append,
            _ => Merge::Replace,
        };
        let compute = match text.iter().filter(|byte| **byte == b'!').count() {
            2.. => Compute::RunOnFirstUse,
            1 => Compute::Run,
            0 if text.starts_with(b":sh") => Compute::Run,
            0 if text.contains(&b':') => Compute::Expand,
            0 => Compute::Nothing,
        };
        Operator { merge, compute }
    }
}

/// The end of the assignment operator at `start`, if one is there.
fn operator_end(text: &[u8], start: usize) -> Option<usize> {
    let start = if text[start..].starts_with(b":sh") { skip_space(text, start + 3) } else { start };
    let len = text[start..].iter().take(4).take_while(|byte| b"+?!:".contains(byte)).count();
    let is_plain = text[start..start + len].iter().filter(|byte| **byte == b'+').count() < 2;
    (is_plain && text.get(start + len) == Some(&b'=')).then_some(start + len + 1)
}

/// The name and the operator of the assignment at `start`.
pub fn assignment_head(text: &[u8], start: usize) -> Option<(Range<usize>, Range<usize>)> {
    let start = skip_space(text, start);
    for at in outside_references(text, start).take_while(|&at| text[at] != b';') {
        let ends_name = is_space(text[at]) || continuation_len(text, at) > 0;
        let operator = skip_space(text, at);
        match operator_end(text, operator) {
            // `all: =x` is a rule, and `= x` is nothing.
            Some(_) if at == start || text[at - 1] == b':' => return None,
            Some(end) => return Some((start..at, operator..end)),
            None if ends_name => return None,
            None => {}
        }
    }
    None
}

//! The lexical rules of a line: continuations, quoting, comments and the shape of an assignment.
//!
//! Everything here takes text either as written or with its continuations already joined.

use std::borrow::Cow;
use std::ops::Range;

use base::find;
use base::words::{is_blank, is_space};

/// How many backslashes end `text`.
#[inline]
pub fn trailing_backslashes(text: &[u8]) -> usize {
    text.iter().rev().take_while(|byte| **byte == b'\\').count()
}

/// The length of the backslash and line end at `at`, or zero.
#[inline]
pub fn continuation_len(text: &[u8], at: usize) -> usize {
    match text[at..] {
        [b'\\', b'\n', ..] => 2,
        [b'\\', b'\r', b'\n', ..] => 3,
        _ => 0,
    }
}

/// Where the logical line at `start` ends, and where the next one starts.
pub fn logical_line(text: &[u8], start: usize) -> (usize, usize) {
    let mut from = start;
    while let Some(newline) = find::byte(b'\n', &text[from..]).map(|offset| from + offset) {
        from = newline + 1;
        let end = if newline > start && text[newline - 1] == b'\r' { newline - 1 } else { newline };
        if trailing_backslashes(&text[start..end]).is_multiple_of(2) {
            return (end, newline + 1);
        }
        // A list can go on for many lines. Those that end in just one backslash need no closer look.
        let is_doubtful = |byte, next| {
            let escapes = find::among(byte, *b"\\");
            escapes & find::among(next, *b"\\") | !escapes & find::among(next, *b"\n")
        };
        from += find::first_pair(&text[newline..], 1, is_doubtful).unwrap_or(text.len() - from);
    }
    (text.len(), text.len())
}

#[inline]
pub fn skip_space(text: &[u8], mut at: usize) -> usize {
    while at < text.len() {
        match continuation_len(text, at) {
            0 if is_space(text[at]) => at += 1,
            0 => break,
            len => at += len,
        }
    }
    at
}

pub fn word_end(text: &[u8], start: usize) -> usize {
    let Some(len) = text.get(start..).and_then(|rest| find::first(rest, find::spaces)) else { return text.len() };
    start + len - usize::from(len > 0 && continuation_len(text, start + len - 1) > 0)
}

pub fn closer(opener: u8) -> u8 {
    if opener == b'(' { b')' } else { b'}' }
}

/// The bracket that closes the one at `open`. As in make, brackets of the other shape do not count.
pub fn matching_bracket(text: &[u8], open: usize) -> Option<usize> {
    let opener = text[open];
    let closer = closer(opener);
    let (mut at, mut depth) = (open, 1_usize);
    while depth > 0 {
        if depth > 32 {
            // So many brackets cannot all close within fewer bytes, and counting is faster than finding each.
            let span = text.get(at + 1..at + depth)?;
            let count = |bracket| memchr::memchr_iter(bracket, span).count();
            (at, depth) = (at + span.len(), depth + count(opener) - count(closer));
        }
        at += 1 + find::first(&text[at + 1..], |block| find::among(block, [opener, closer]))?;
        depth = if text[at] == opener { depth + 1 } else { depth - 1 };
    }
    Some(at)
}

/// The end of the reference whose `$` is at `dollar`. An unterminated one takes all the rest.
pub fn reference_end(text: &[u8], dollar: usize) -> usize {
    match text.get(dollar + 1) {
        Some(b'(' | b'{') => matching_bracket(text, dollar + 1).map_or(text.len(), |close| close + 1),
        Some(_) => dollar + 2,
        None => text.len(),
    }
}

/// Each `first` or `second` outside references, quoted or not.
fn outside_references(text: &[u8], first: u8, second: u8) -> impl Iterator<Item = usize> {
    let mut from = 0;
    std::iter::from_fn(move || {
        loop {
            let at = from + find::any([first, second, b'$'], &text[from..])?;
            if text[at] != b'$' {
                from = at + 1;
                return Some(at);
            }
            from = reference_end(text, at);
        }
    })
}

/// The first `first` or `second` that is outside references and not quoted by a backslash.
pub fn find_unquoted(text: &[u8], first: u8, second: u8) -> Option<usize> {
    find::any([first, second], text)?;
    outside_references(text, first, second).find(|&at| trailing_backslashes(&text[..at]).is_multiple_of(2))
}

/// Halves the backslashes before each `quoted` outside references, as reading `\#` does.
pub fn unquote(text: Cow<'_, [u8]>, quoted: u8) -> Cow<'_, [u8]> {
    if find::byte(quoted, &text).is_none() {
        return text;
    }
    let mut plain = Vec::with_capacity(text.len());
    let mut from = 0;
    for at in outside_references(&text, quoted, quoted) {
        plain.extend_from_slice(&text[from..at - trailing_backslashes(&text[from..at]).div_ceil(2)]);
        from = at;
    }
    plain.extend_from_slice(&text[from..]);
    Cow::Owned(plain)
}

/// What happens to the blanks before a line continuation.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Joining {
    #[default]
    Condense,
    /// They are kept, as POSIX demands.
    Posix,
}

/// Replaces each continuation and the blanks around it by one space, and CRLF by LF.
pub fn join_lines(text: &[u8], joining: Joining) -> Cow<'_, [u8]> {
    if find::byte(b'\n', text).is_none() {
        return Cow::Borrowed(text);
    }
    let (mut joined, mut done) = (Vec::with_capacity(text.len()), 0);
    let join = |newline| {
        let line = text[done..newline].strip_suffix(b"\r").unwrap_or(&text[done..newline]);
        let backslashes = trailing_backslashes(line);
        done = newline + 1;
        if backslashes.is_multiple_of(2) {
            joined.extend_from_slice(line);
            return joined.push(b'\n');
        }
        joined.extend_from_slice(&line[..line.len() - backslashes.div_ceil(2)]);
        while joining == Joining::Condense && joined.pop_if(|byte| is_blank(*byte)).is_some() {}
        joined.push(b' ');
        done += text[done..].iter().take_while(|byte| is_blank(**byte)).count();
    };
    find::each(text, |bytes| find::among(bytes, *b"\n"), join);
    joined.extend_from_slice(&text[done..]);
    Cow::Owned(joined)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `=`
    Recursive,
    /// `:=` or `::=`
    Simple,
    /// `:::=`
    Escaped,
    /// `+=`
    Append,
    /// `?=`
    Conditional,
    /// `!=`
    Shell,
}

impl Operator {
    /// The operator that `text` starts with, and its length.
    pub fn at_start(text: &[u8]) -> Option<(Operator, usize)> {
        Some(match text {
            [b'=', ..] => (Operator::Recursive, 1),
            [b':', b'=', ..] => (Operator::Simple, 2),
            [b':', b':', b'=', ..] => (Operator::Simple, 3),
            [b':', b':', b':', b'=', ..] => (Operator::Escaped, 4),
            [b'+', b'=', ..] => (Operator::Append, 2),
            [b'?', b'=', ..] => (Operator::Conditional, 2),
            [b'!', b'=', ..] => (Operator::Shell, 2),
            _ => return None,
        })
    }
}

/// The `name operator` that starts an assignment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AssignmentHead {
    pub name: Range<usize>,
    pub operator: Operator,
    pub operator_range: Range<usize>,
}

/// Recognises `name operator` at `start`. The name is one word, in which references may hold anything.
pub fn assignment_head(text: &[u8], start: usize) -> Option<AssignmentHead> {
    let start = skip_space(text, start);
    let mut at = start;
    loop {
        // None of the letters, digits and `-./_` that names are mostly made of.
        let may_count = |it| find::within(it, 0, b'+') | find::within(it, b':', b'?') | find::among(it, *b"\\");
        at += find::first(text.get(at..)?, may_count)?;
        let operator_start = match text[at] {
            b'$' => {
                at = reference_end(text, at);
                continue;
            }
            b'#' => return None,
            b'=' | b':' => at,
            b'+' | b'?' | b'!' if text.get(at + 1) == Some(&b'=') => at,
            b' ' | b'\t' => skip_space(text, at),
            b'\\' if continuation_len(text, at) > 0 => skip_space(text, at),
            _ => {
                at += 1;
                continue;
            }
        };
        let (operator, len) = Operator::at_start(&text[operator_start..])?;
        return Some(AssignmentHead {
            name: start..at,
            operator,
            operator_range: operator_start..operator_start + len,
        });
    }
}

/// What follows the modifiers of a statement that sets a variable.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Setter {
    Assignment(AssignmentHead),
    Define(Range<usize>),
    Undefine(Range<usize>),
}

/// Recognises a statement that sets a variable at `start`. Its modifiers are the words before the [`Setter`].
pub fn setter(text: &[u8], mut start: usize) -> Option<Setter> {
    loop {
        if let Some(head) = assignment_head(text, start) {
            return Some(Setter::Assignment(head));
        }
        start = skip_space(text, start);
        let word = start..word_end(text, start);
        match &text[word.clone()] {
            b"export" | b"unexport" | b"override" | b"private" => start = word.end,
            b"define" => return Some(Setter::Define(word)),
            b"undefine" => return Some(Setter::Undefine(word)),
            _ => return None,
        }
    }
}

/// The colon or colons that `text` starts with, with their `&`.
pub fn rule_operator_len(text: &[u8]) -> usize {
    match text {
        [b'&', b':', b':', ..] => 3,
        [b'&', b':', ..] | [b':', b':', ..] => 2,
        [b':', ..] => 1,
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_ends_at_the_first_newline_after_an_even_number_of_backslashes() {
        for number in 0..4_usize.pow(8) {
            let text: Vec<u8> = (0..8).map(|place| b"a\\\n\r"[number >> (2 * place) & 3]).collect();
            let end = |at: usize| at - usize::from(text[..at].ends_with(b"\r"));
            let ends = |at: &usize| text[*at] == b'\n' && trailing_backslashes(&text[..end(*at)]).is_multiple_of(2);
            assert_eq!(logical_line(&text, 0), (0..8).find(ends).map_or((8, 8), |at| (end(at), at + 1)));
        }
    }

    #[test]
    fn brackets_match_at_any_depth() {
        for (depth, filler) in (1..100).flat_map(|depth| ["", "x", "()", "{"].map(|filler| (depth, filler))) {
            let text = format!("({filler}").repeat(depth) + &format!("{filler})").repeat(depth);
            assert_eq!(matching_bracket(format!("{text})").as_bytes(), 0), Some(text.len() - 1));
            assert_eq!(matching_bracket(&text.as_bytes()[..text.len() - 1], 0), None);
        }
    }
}

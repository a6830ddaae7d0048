//! Splits text into literal runs, variable references and function calls, one level at a time.

use std::ops::Range;

use base::find;
use base::words::is_space;

use crate::scan::{closer, continuation_len, matching_bracket, skip_space};

/// A part of a text. Ranges are offsets into that text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Piece<F> {
    Literal(Range<usize>),
    /// `$x`, or a bracketed name with no reference in it. It may be a substitution: `$(name:a=b)`.
    Variable(Range<usize>),
    /// A bracketed name that holds references.
    Computed(Range<usize>),
    Call {
        function: F,
        opener: u8,
        arguments: Range<usize>,
    },
    UnterminatedVariable,
    UnterminatedCall {
        function: F,
        opener: u8,
    },
}

/// The pieces of `text`, each with its whole range. `function` says which names are functions.
pub fn pieces<F>(text: &[u8], function: impl Fn(&[u8]) -> Option<F>) -> impl Iterator<Item = (Range<usize>, Piece<F>)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at;
        let (piece, end) = match text[start..] {
            [] => return None,
            [b'$'] => (Piece::Literal(start..start + 1), start + 1),
            [b'$', b'$', ..] => (Piece::Literal(start..start + 1), start + 2),
            [b'$', b'(' | b'{', ..] => bracketed(text, start + 1, &function),
            [b'$', ..] => (Piece::Variable(start + 1..start + 2), start + 2),
            _ => {
                let end = find::byte(b'$', &text[start..]).map_or(text.len(), |len| start + len);
                (Piece::Literal(start..end), end)
            }
        };
        at = end;
        Some((start..end, piece))
    })
}

fn bracketed<F>(text: &[u8], open: usize, function: impl Fn(&[u8]) -> Option<F>) -> (Piece<F>, usize) {
    let (opener, inner) = (text[open], open + 1);
    let in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_' | b'.');
    let name_end = inner + text[inner..].iter().take_while(in_name).count();
    let name_is_word = text.get(name_end).is_none_or(|byte| is_space(*byte) || continuation_len(text, name_end) > 0);
    if name_is_word && let Some(function) = function(&text[inner..name_end]) {
        return match matching_bracket(text, open) {
            Some(close) => (Piece::Call { function, opener, arguments: skip_space(text, name_end)..close }, close + 1),
            None => (Piece::UnterminatedCall { function, opener }, text.len()),
        };
    }
    let Some(first_close) = find::byte(closer(opener), &text[name_end..]).map(|len| name_end + len) else {
        return (Piece::UnterminatedVariable, text.len());
    };
    if name_end == first_close || find::byte(b'$', &text[name_end..first_close]).is_none() {
        return (Piece::Variable(inner..first_close), first_close + 1);
    }
    match matching_bracket(text, open) {
        Some(close) => (Piece::Computed(inner..close), close + 1),
        // GNU make reads `$(a$(b)c` as the variable `a$(b`, and drops the rest.
        None => (Piece::Variable(inner..first_close), text.len()),
    }
}

/// Splits a call's arguments at its commas. The last of `most` arguments takes all that remains.
pub fn arguments(text: &[u8], range: Range<usize>, opener: u8, most: usize) -> impl Iterator<Item = Range<usize>> {
    let (mut next, mut count) = (Some(range.start), 0);
    std::iter::from_fn(move || {
        let start = next?;
        count += 1;
        let (mut depth, mut from) = (0_isize, start);
        let marks = std::iter::from_fn(|| {
            from += find::any([opener, closer(opener), b','], text.get(from..range.end).filter(|_| count < most)?)? + 1;
            Some(from - 1)
        });
        let comma = { marks }.find(|&at| {
            depth += isize::from(text[at] == opener) - isize::from(text[at] == closer(opener));
            text[at] == b',' && depth == 0
        });
        next = comma.map(|comma| comma + 1);
        Some(start..comma.unwrap_or(range.end))
    })
}

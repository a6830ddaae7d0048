//! The lines of Make+ makefiles. Statements are GNU's; indentation, trailing blanks and comments differ.
//!
//! A comment on a continued line stays inside the token around it. [`clean`] and [`mask`] take it out.

use std::borrow::Cow;
use std::ops::Range;

use base::words::is_blank;
use memchr::{memchr, memchr_iter};

use crate::Kind;
use crate::ast::Token;
use crate::events::Event;
use crate::parser::Parser;
use crate::scan::{self, skip_space, trailing_backslashes, word_end};

pub(crate) const TESTS: [&[u8]; 2] = [b"ifset", b"ifclear"];
pub(crate) const DIRECTIVE: &[u8] = b".path";

/// The length of the indentation that makes `line` a recipe line: blanks up to a tab, or `indent` spaces.
pub(crate) fn recipe_prefix_len(line: &[u8], indent: u8) -> Option<usize> {
    let spaces = line.iter().take_while(|byte| **byte == b' ').count();
    if indent > 0 && spaces >= usize::from(indent) {
        return Some(indent.into());
    }
    (line.get(spaces) == Some(&b'\t')).then_some(spaces + 1)
}

/// The blanks that end the line whose newline is at `newline`.
fn trailing_blanks(text: &[u8], newline: usize) -> Range<usize> {
    let end = newline - usize::from(newline < text.len() && text[..newline].ends_with(b"\r"));
    end - text[..end].iter().rev().take_while(|byte| is_blank(**byte)).count()..end
}

/// The trailing blanks of the logical line at `start`, and where the next line starts.
fn logical_line(text: &[u8], start: usize) -> (Range<usize>, usize) {
    let is_comment = text[start..].iter().find(|byte| !is_blank(**byte)) == Some(&b'#');
    let mut ends = memchr_iter(b'\n', &text[start..]).map(|len| (trailing_blanks(text, start + len), start + len + 1));
    ends.find(|(blanks, _)| is_comment || trailing_backslashes(&text[..blanks.start]).is_multiple_of(2))
        .unwrap_or_else(|| (trailing_blanks(text, text.len()), text.len()))
}

/// The comments on the continued lines of a statement, each up to its backslash.
pub fn inner_comments(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut from = 0;
    std::iter::from_fn(move || {
        let hash = from + scan::find_unquoted(&text[from..], b'#', b'#')?;
        from = hash + memchr(b'\n', &text[hash..])?;
        Some(hash..trailing_blanks(text, from).start - 1)
    })
}

fn without(text: Cow<'_, [u8]>, gaps: Vec<Range<usize>>) -> Cow<'_, [u8]> {
    if gaps.is_empty() {
        return text;
    }
    let (mut kept, mut from) = (Vec::with_capacity(text.len()), 0);
    for gap in gaps {
        kept.extend_from_slice(&text[from..gap.start]);
        from = gap.end;
    }
    kept.extend_from_slice(&text[from..]);
    Cow::Owned(kept)
}

fn blanks_before_newlines(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    memchr_iter(b'\n', text).map(|newline| trailing_blanks(text, newline)).filter(|blanks| !blanks.is_empty())
}

/// The text of a recipe or a `define` body, without the blanks before its newlines.
pub(crate) fn trim_lines(text: Cow<'_, [u8]>) -> Cow<'_, [u8]> {
    let gaps = blanks_before_newlines(&text).collect();
    without(text, gaps)
}

/// A token of a statement, without trailing blanks or comments on its continued lines.
pub(crate) fn clean(text: Cow<'_, [u8]>) -> Cow<'_, [u8]> {
    let text = trim_lines(text);
    let gaps = inner_comments(&text).collect();
    without(text, gaps)
}

/// A statement, or a token of one, as GNU make would write it. Every offset stays the same.
pub(crate) fn mask_bytes(written: &[u8]) -> Cow<'_, [u8]> {
    let mut masked = Cow::Borrowed(written);
    inner_comments(written).for_each(|comment| masked.to_mut()[comment].fill(b' '));
    for blanks in blanks_before_newlines(written).filter(|blanks| blanks.start > 0) {
        let backslashes = trailing_backslashes(&masked[..blanks.start]);
        masked.to_mut()[blanks.start - backslashes..blanks.end].rotate_left(backslashes);
    }
    masked
}

/// [`mask_bytes`] for the text of a tree.
pub fn mask(text: &str) -> Cow<'_, str> {
    match mask_bytes(text.as_bytes()) {
        Cow::Borrowed(_) => Cow::Borrowed(text),
        Cow::Owned(bytes) => String::from_utf8(bytes).map_or(Cow::Borrowed(text), Cow::Owned),
    }
}

impl Parser<'_> {
    /// Conditionals may be indented in a recipe. The `else` of a shell script is left to the shell.
    fn is_at_conditional(&self, end: usize) -> bool {
        let line = self.up_to(end);
        let start = skip_space(line, self.at);
        let word = &line[start..word_end(line, start)];
        let next = skip_space(line, start + word.len());
        let next = &line[next..word_end(line, next)];
        match word {
            b"else" | b"endif" if self.context.open_conditionals == 0 => false,
            b"else" => next.is_empty() || next.starts_with(b"#") || self.is_test(next),
            _ => word == b"endif" || self.is_test(word),
        }
    }

    /// Parses the line as its mask reads, with the tokens' text as it was written.
    fn masked_statement(&mut self, end: usize) -> Option<Kind> {
        let written = &self.text[self.at..end];
        let Cow::Owned(masked) = mask(written) else { return self.statement(end) };
        let mut inner = Parser { text: &masked, written, at: 0, events: Vec::new(), ..*self };
        let kind = inner.statement(written.len());
        let (text, start) = (self.text, self.at);
        self.events.extend(inner.events.iter().map(|event| match *event {
            Event::Token(token) => Event::Token(Token {
                text: &text[start..][token.range()],
                offset: start + token.offset,
                kind: token.kind,
            }),
            Event::Node(kind, count) => Event::Node(kind, count),
        }));
        (self.at, self.context, self.open_if_skipped) = (self.at + inner.at, inner.context, inner.open_if_skipped);
        kind
    }

    pub(crate) fn plus_line(&mut self, indent: u8) {
        let first = self.events.len();
        let (blanks, next) = logical_line(self.text.as_bytes(), self.at);
        let end = blanks.start;
        let prefix = recipe_prefix_len(&self.up_to(end)[self.at..], indent);
        let kind = match prefix.filter(|_| self.context.in_rule && !self.is_at_conditional(end)) {
            Some(len) => {
                self.token(Kind::RecipePrefix, self.at + len);
                if self.up_to(end)[self.at..].trim_ascii_start().starts_with(b"#") {
                    self.space(end);
                } else {
                    self.token(Kind::RecipeText, end);
                }
                Some(Kind::RecipeLine)
            }
            None => self.masked_statement(end),
        };
        self.token(Kind::Comment, end);
        self.token(Kind::Whitespace, blanks.end);
        self.end_line(kind, first, next);
    }
}

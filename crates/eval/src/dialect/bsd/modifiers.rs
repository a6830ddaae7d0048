//! What each modifier makes of a value.

use std::ffi::CString;
use std::ops::Range;

use base::words::{is_space, join};
use base::{cat, hole};
use bstr::ByteSlice;
use model::Pattern;
use syntax::bsd::reference::{Fragment, Modifier, Plain, Substitution};
use sys::regex::{Groups, Regex};

use super::words::quoted_words;
use crate::error::Result;
use crate::expand::evaluator::Evaluator;

/// A byte of an expanded argument, and whether it has lost any special meaning.
type Marked = (u8, bool);

/// A part of a replacement.
#[derive(Clone, Copy)]
enum Piece {
    Byte(u8),
    Group(usize),
}

fn bytes(argument: &[Marked]) -> Vec<u8> {
    argument.iter().map(|(byte, _)| *byte).collect()
}

fn quote(value: &[u8], is_safe: impl Fn(u8) -> bool) -> Vec<u8> {
    let mut quoted = Vec::with_capacity(value.len() * 2);
    for &byte in value {
        match byte {
            _ if is_safe(byte) => quoted.push(byte),
            b'\n' => quoted.extend(b"'\n'"),
            _ if is_space(byte) || b"!\"#$&'()*;<>?[\\]^`{|}~".contains(&byte) => quoted.extend([b'\\', byte]),
            _ => quoted.push(byte),
        }
    }
    quoted
}

/// Modifiers that only NetBSD's and FreeBSD's make have, by how they start.
fn is_foreign(modifier: &[u8]) -> bool {
    let starts = [
        "O",
        "u",
        "U",
        "D",
        "P",
        "q",
        "t",
        "@",
        "?",
        "[",
        "!",
        ":",
        "_",
        "$",
        "range",
        "hash",
        "gmtime",
        "localtime",
        "mtime",
    ];
    starts.iter().any(|start| modifier.starts_with(start.as_bytes()))
}

impl Evaluator<'_> {
    /// As [`Evaluator::modify`], for a value with holes. What is made of those comes last.
    pub(super) fn modify_holed(
        &mut self,
        value: &[u8],
        modifier: &Modifier,
        written: &[u8],
        range: Range<usize>,
    ) -> Result<Vec<u8>> {
        match modifier {
            Modifier::Plain(Plain::Quote | Plain::QuoteList | Plain::Shell) => {
                self.modify(value, modifier, written, range)
            }
            _ => {
                let known = join(quoted_words(value).filter(|word| !hole::is_in(word)));
                let modified = self.modify(&known, modifier, written, range)?;
                Ok(cat!(modified, if modified.is_empty() { "" } else { " " }, hole::derived_from(value)))
            }
        }
    }

    /// `range` is the modifier's place in the reference `written`.
    pub(super) fn modify(
        &mut self,
        value: &[u8],
        modifier: &Modifier,
        written: &[u8],
        range: Range<usize>,
    ) -> Result<Vec<u8>> {
        let words = quoted_words(value);
        let split = |byte: u8| words_split_at(value, byte);
        Ok(match modifier {
            Modifier::Plain(Plain::Suffix) => join(split(b'.').filter_map(|(_, parts)| Some(parts?.1))),
            Modifier::Plain(Plain::Root) => join(split(b'.').map(|(word, parts)| parts.map_or(word, |it| it.0))),
            Modifier::Plain(Plain::Head) => join(split(b'/').map(|(_, parts)| parts.map_or(&b"."[..], |it| it.0))),
            Modifier::Plain(Plain::Tail) => join(split(b'/').map(|(word, parts)| parts.map_or(word, |it| it.1))),
            Modifier::Plain(Plain::Lower) => value.to_ascii_lowercase(),
            Modifier::Plain(Plain::Upper) => value.to_ascii_uppercase(),
            Modifier::Plain(Plain::Quote) => quote(value, |_| false),
            Modifier::Plain(Plain::QuoteList) => quote(value, is_space),
            Modifier::Plain(Plain::Shell) => self.command_output(value)?,
            Modifier::Keep(pattern) => join(words.filter(|word| sys::locale::matches_text(pattern, word))),
            Modifier::Drop(pattern) => join(words.filter(|word| !sys::locale::matches_text(pattern, word))),
            Modifier::Replace(substitution) => self.replace_string(value, substitution, written)?,
            Modifier::ReplaceRegex(substitution) => self.replace_regex(value, substitution, written)?,
            Modifier::ReplaceEnd(old, new) => {
                let (old, new) = (self.argument(old, written, b":=$")?, self.argument(new, written, b":=$")?);
                self.check_growth(value, new.len())?;
                let (old, new) = (bytes(&old), bytes(&new));
                let (old, new) = match old.contains(&b'%') {
                    true => (Pattern::verbatim(&old), Pattern::verbatim(&new)),
                    false => (Pattern::ending_in(&old), Pattern::ending_in(&new)),
                };
                let replaced =
                    words.map(|word| old.stem(word).map_or_else(|| word.to_vec(), |stem| new.with_stem(stem)));
                join(replaced.filter(|word| !word.is_empty()))
            }
            Modifier::Bad if is_foreign(&written[range.clone()]) => {
                let text =
                    cat!("':", written[range], "' is a modifier of NetBSD and FreeBSD make, which OpenBSD's lacks");
                self.reject(written, &text)?
            }
            Modifier::Bad => self.reject(written, &cat!("bad modifier ':", written[range], "'"))?,
        })
    }

    /// A bad modifier gives nothing, and the run goes on.
    fn reject(&mut self, written: &[u8], problem: &[u8]) -> Result<Vec<u8>> {
        let at = self.definition.or(self.at);
        self.live()?.warn(at, cat!("error in ", written, ": ", problem));
        Ok(Vec::new())
    }

    /// A backslash goes only before one of `escapable`.
    fn argument(&mut self, fragments: &[Fragment], written: &[u8], escapable: &[u8]) -> Result<Vec<Marked>> {
        let mut argument = Vec::with_capacity(fragments.len());
        for fragment in fragments {
            match fragment {
                Fragment::Byte(byte) => argument.push((*byte, false)),
                Fragment::Escaped(byte) if escapable.contains(byte) => argument.push((*byte, true)),
                Fragment::Escaped(byte) => argument.extend([(b'\\', false), (*byte, false)]),
                Fragment::Reference(range) => {
                    let value = self.expand_inner(&written[range.clone()])?;
                    argument.extend(value.into_iter().map(|byte| (byte, byte == b'&')));
                }
            }
        }
        Ok(argument)
    }

    fn replace_string(&mut self, value: &[u8], with: &Substitution, written: &[u8]) -> Result<Vec<u8>> {
        let mut old = self.argument(&with.old, written, b"\\$^&")?;
        let at_end = old.pop_if(|last| *last == (b'$', false)).is_some();
        let at_start = old.first() == Some(&(b'^', false));
        let old = bytes(&old[usize::from(at_start)..]);
        let new = self.argument(&with.new, written, b"\\$^&")?;
        let new: Vec<_> =
            new.iter().map(|it| if *it == (b'&', false) { Piece::Group(0) } else { Piece::Byte(it.0) }).collect();
        self.substitute(value, with, &new, |word, from| {
            let word = word.as_bytes();
            let start = match (at_start, at_end) {
                _ if from > 0 && (at_start || at_end || old.is_empty()) => None,
                (true, true) => (word == old).then_some(0),
                (true, false) => word.starts_with(&old).then_some(0),
                (false, true) => word.strip_suffix(old.as_slice()).map(<[u8]>::len),
                (false, false) => word[from..].find(&old).map(|len| from + len),
            }?;
            Some(std::array::from_fn(|group| (group == 0).then_some(start..start + old.len())))
        })
    }

    fn replace_regex(&mut self, value: &[u8], with: &Substitution, written: &[u8]) -> Result<Vec<u8>> {
        let regex = match Regex::new(&bytes(&self.argument(&with.old, written, b"")?)) {
            Ok(regex) => regex,
            Err(problem) => return self.reject(written, problem.as_bytes()),
        };
        let (mut text, mut new) = (bytes(&self.argument(&with.new, written, b"$")?).into_iter().peekable(), Vec::new());
        while let Some(byte) = text.next() {
            new.push(match byte {
                b'&' => Piece::Group(0),
                b'\\' => match text.next_if(|next| next.is_ascii_digit() || b"&\\".contains(next)) {
                    Some(digit @ b'0'..=b'9') => Piece::Group(usize::from(digit - b'0')),
                    escaped => Piece::Byte(escaped.unwrap_or(byte)),
                },
                _ => Piece::Byte(byte),
            });
        }
        self.substitute(value, with, &new, |word, from| regex.find(word, from))
    }

    /// `find` gives the first match in a word from an offset on.
    fn substitute(
        &self,
        value: &[u8],
        with: &Substitution,
        new: &[Piece],
        find: impl Fn(&CString, usize) -> Option<Groups>,
    ) -> Result<Vec<u8>> {
        let (mut out, mut has_matched) = (Vec::with_capacity(value.len()), false);
        for word in quoted_words(value) {
            let (terminated, before) = (CString::new(word).unwrap_or_default(), out.len());
            out.extend((before > 0).then_some(b' '));
            let (start, mut copied) = (out.len(), 0);
            let mut from = (!(with.one_word && has_matched)).then_some(0);
            while let Some(groups) = from.and_then(|from| find(&terminated, from))
                && let Some(whole) = groups[0].clone()
            {
                out.extend_from_slice(&word[copied..whole.start]);
                for piece in new {
                    match *piece {
                        Piece::Byte(byte) => out.push(byte),
                        Piece::Group(group) => out.extend_from_slice(&word[groups[group].clone().unwrap_or_default()]),
                    }
                    self.check_size(out.len())?;
                }
                (copied, has_matched) = (whole.end, true);
                let goes_on = with.repeats && whole.end < word.len();
                from = goes_on.then_some(whole.end + usize::from(whole.is_empty()));
            }
            out.extend_from_slice(&word[copied..]);
            if out.len() == start {
                out.truncate(before);
            }
        }
        Ok(out)
    }
}

type Halves<'a> = (&'a [u8], &'a [u8]);

/// Each word, with what lies before and after its last `byte`.
fn words_split_at(value: &[u8], byte: u8) -> impl Iterator<Item = (&[u8], Option<Halves<'_>>)> {
    quoted_words(value).map(move |word| (word, word.rfind_byte(byte).map(|at| (&word[..at], &word[at + 1..]))))
}

//! Text with holes: named places for what is not known, as in `reg/app:‹git describe›`.
//!
//! A hole is spelled without any ASCII, so whatever splits, searches or quotes text takes it for part of one word.
//! [`shown`] turns it into what a person reads.

use std::borrow::Cow;
use std::sync::LazyLock;

use bstr::ByteSlice;

use crate::words::words;
use crate::{cat, find};

/// The word joiner tells these from the quotation marks of ordinary text.
const OPEN: &str = "‹\u{2060}";
const CLOSE: &str = "\u{2060}›";
/// Stands between the texts of a choice.
const OR: char = '\u{2063}';
/// From ASCII to its full-width forms, which have the space elsewhere.
const WIDENING: u32 = 0xFEE0;
const WIDE_SPACE: char = '\u{3000}';

const LONGEST_NAME: usize = 48;
const FROM: &str = "from ";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Piece<'a> {
    Known(&'a [u8]),
    /// With its marks.
    Hole(&'a [u8]),
}

fn widened(character: char) -> char {
    match character {
        '!'..='~' => char::from_u32(character as u32 + WIDENING).unwrap_or(character),
        '\0'..=' ' | '\x7f' => WIDE_SPACE,
        _ => character,
    }
}

fn narrowed(character: char) -> char {
    match character {
        '！'..='～' => char::from_u32(character as u32 - WIDENING).unwrap_or(character),
        WIDE_SPACE => ' ',
        _ => character,
    }
}

fn enclosed(name: &str) -> Vec<u8> {
    cat!(OPEN, name.chars().map(widened).collect::<String>(), CLOSE)
}

/// A hole that may stand for any text. A long name is cut short.
pub fn named(name: &[u8]) -> Vec<u8> {
    let name = shown(name);
    let mut characters = name.chars().filter(|character| *character != OR);
    let mut kept: String = characters.by_ref().take(LONGEST_NAME).collect();
    kept.extend(characters.next().map(|_| '…'));
    enclosed(&kept)
}

/// A hole that stands for one of these texts, if they are short and have no holes themselves.
pub fn choice(texts: &[&[u8]]) -> Option<Vec<u8>> {
    let name = String::from_utf8(bstr::join(OR.to_string(), texts)).ok()?;
    (name.len() <= 2 * LONGEST_NAME && !is_in(name.as_bytes()) && !name.contains('\n')).then(|| enclosed(&name))
}

/// A hole for what is computed from the one that has this name.
pub fn derived(name: &[u8]) -> Vec<u8> {
    named(&cat!(FROM, name.strip_prefix(FROM.as_bytes()).unwrap_or(name)))
}

#[inline]
pub fn is_in(text: &[u8]) -> bool {
    !text.is_ascii() && find::bytes(OPEN.as_bytes(), text).is_some()
}

pub fn pieces(mut text: &[u8]) -> impl Iterator<Item = Piece<'_>> {
    std::iter::from_fn(move || match text.find(OPEN) {
        _ if text.is_empty() => None,
        Some(0) => text.split_off(..text.find(CLOSE).map_or(text.len(), |end| end + CLOSE.len())).map(Piece::Hole),
        start => text.split_off(..start.unwrap_or(text.len())).map(Piece::Known),
    })
}

fn holes(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    pieces(text).filter_map(|piece| if let Piece::Hole(hole) = piece { Some(hole) } else { None })
}

/// Its name, or the texts of a choice.
fn contents(hole: &[u8]) -> Vec<String> {
    let inner = hole.strip_prefix(OPEN.as_bytes()).unwrap_or(hole);
    let inner: String = inner.strip_suffix(CLOSE.as_bytes()).unwrap_or(inner).chars().map(narrowed).collect();
    inner.split(OR).map(str::to_owned).collect()
}

fn name_of(hole: &[u8]) -> String {
    let texts = contents(hole);
    texts.iter().map(|text| if text.is_empty() { "nothing" } else { text }).collect::<Vec<_>>().join(" or ")
}

/// A hole for what is computed from the first hole of this text.
pub fn derived_from(text: &[u8]) -> Vec<u8> {
    static START: LazyLock<Vec<u8>> = LazyLock::new(|| cat!(OPEN, FROM.chars().map(widened).collect::<String>()));
    match holes(text).next().unwrap_or_default() {
        hole if hole.starts_with(&START) => hole.to_vec(),
        hole => derived(name_of(hole).as_bytes()),
    }
}

/// That of the first hole.
pub fn first_name(text: &[u8]) -> Option<String> {
    holes(text).next().map(name_of)
}

/// The text with each piece put through `change`.
pub fn map(text: &[u8], change: impl FnMut(Piece<'_>) -> Vec<u8>) -> Vec<u8> {
    pieces(text).map(change).collect::<Vec<_>>().concat()
}

pub fn shown(text: &[u8]) -> Cow<'_, [u8]> {
    if !is_in(text) {
        return text.into();
    }
    Cow::Owned(map(text, |piece| match piece {
        Piece::Known(known) => known.to_vec(),
        Piece::Hole(hole) => cat!("‹", name_of(hole), "›"),
    }))
}

/// Whether there is nothing but blanks beside the holes.
pub fn is_all(text: &[u8]) -> bool {
    pieces(text).all(|piece| !matches!(piece, Piece::Known(known) if !known.trim_ascii().is_empty()))
}

/// The known text before the first hole and that after the last.
pub fn ends(text: &[u8]) -> (&[u8], &[u8]) {
    let start = text.find(OPEN).unwrap_or(text.len());
    let end = text.rfind(CLOSE).map_or(0, |at| at + CLOSE.len());
    (&text[..start], &text[end..])
}

/// Whether a word may come to be `name`, once its holes are filled.
pub fn may_spell(word: &[u8], name: &[u8]) -> bool {
    let (head, tail) = ends(word);
    let all: Vec<&[u8]> = holes(word).collect();
    if let [only] = all[..]
        && let texts @ [_, _, ..] = &contents(only)[..]
    {
        return texts.iter().any(|text| words(&cat!(head, text, tail)).any(|filled| filled == name));
    } else if all.is_empty() {
        return word == name;
    }
    let Some(mut rest) = name.strip_prefix(head).and_then(|rest| rest.strip_suffix(tail)) else { return false };
    pieces(&word[head.len()..word.len() - tail.len()]).all(|piece| match piece {
        Piece::Known(known) => rest.find(known).inspect(|at| rest = &rest[at + known.len()..]).is_some(),
        Piece::Hole(_) => true,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hole_is_one_word_without_ascii_and_shows_as_it_was_named() {
        let hole = named(b"git log -1 --format='%h:$x'");
        assert!(!hole.iter().any(u8::is_ascii));
        assert_eq!(shown(&cat!("app:", hole, " ‹x›")).as_bstr(), "app:‹git log -1 --format='%h:$x'› ‹x›");
        assert!(!is_in("‹x›".as_bytes()));
    }

    #[test]
    fn a_word_spells_only_names_that_have_its_known_parts() {
        let word = cat!("a", named(b"x"), "/lib/", named(b"y"), ".o");
        assert!(may_spell(&word, b"a1/lib/z.o") && may_spell(&word, b"a/lib/.o"));
        assert!(!may_spell(&word, b"a1/bin/z.o") && !may_spell(&word, b"a1/lib/z.c"));
        let word = cat!(choice(&[b"a", b"b c"]).unwrap(), ".o");
        assert!(may_spell(&word, b"a.o") && may_spell(&word, b"b") && !may_spell(&word, b"d.o"));
    }
}

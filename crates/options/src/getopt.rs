//! `getopt_long`'s spelling rules: clusters, abbreviations, and which word is whose value.

use crate::error::quoted;
use crate::table::{Id, Spec, Value, Vocabulary};

pub(crate) enum Token<'a> {
    Option(&'static Spec, Option<&'a [u8]>),
    Operand(&'a [u8]),
    /// No option of ours, or one without its value, in `getopt_long`'s words.
    Malformed(Vec<u8>),
}

/// Reads the first word, with the next if that is its value, and returns the words that are left.
/// After `--` there are none.
pub(crate) fn step<'a>(known: Vocabulary, words: &'a [Vec<u8>], emit: &mut impl FnMut(Token<'a>)) -> &'a [Vec<u8>] {
    let Some((word, mut rest)) = words.split_first() else { return words };
    match word.as_slice() {
        b"--" => {
            rest.iter().for_each(|word| emit(Token::Operand(word)));
            return &[];
        }
        [b'-', b'-', text @ ..] => emit(long(known, text, &mut rest)),
        [b'-', letters @ ..] if !letters.is_empty() => cluster(known, letters, &mut rest, emit),
        _ => emit(Token::Operand(word)),
    }
    rest
}

/// `name=value` in its two parts.
pub(crate) fn split_value(text: &[u8]) -> (&[u8], Option<&[u8]>) {
    match text.iter().position(|&byte| byte == b'=') {
        Some(at) => (&text[..at], Some(&text[at + 1..])),
        None => (text, None),
    }
}

pub(crate) fn unwanted_value(name: &str) -> Vec<u8> {
    format!("option '--{name}' doesn't allow an argument").into_bytes()
}

pub(crate) fn missing_value(name: &str) -> Vec<u8> {
    format!("option '--{name}' requires an argument").into_bytes()
}

fn cluster<'a>(known: Vocabulary, mut letters: &'a [u8], rest: &mut &'a [Vec<u8>], emit: &mut impl FnMut(Token<'a>)) {
    while let Some((letter, tail)) = letters.split_at_checked(1) {
        letters = tail;
        match known.specs().find(|spec| spec.short.as_bytes() == letter) {
            None => emit(Token::Malformed(quoted("invalid option -- ", letter, ""))),
            Some(spec) if spec.value == Value::None => emit(Token::Option(spec, None)),
            Some(spec) if !tail.is_empty() => return emit(Token::Option(spec, Some(tail))),
            Some(spec) => emit(
                with_next_word(spec, rest)
                    .unwrap_or_else(|| Token::Malformed(quoted("option requires an argument -- ", letter, ""))),
            ),
        }
    }
}

fn long<'a>(known: Vocabulary, text: &'a [u8], rest: &mut &'a [Vec<u8>]) -> Token<'a> {
    let (written, value) = split_value(text);
    let (name, spec) = match complete(known, written, text) {
        Ok(found) => found,
        Err(message) => return Token::Malformed(message),
    };
    match value {
        Some(_) if spec.value == Value::None => Token::Malformed(unwanted_value(name)),
        Some(_) => Token::Option(spec, value),
        None => with_next_word(spec, rest).unwrap_or_else(|| Token::Malformed(missing_value(name))),
    }
}

/// The one long name that `written` is, or abbreviates.
fn complete(known: Vocabulary, written: &[u8], text: &[u8]) -> Result<(&'static str, &'static Spec), Vec<u8>> {
    if written.is_empty() {
        return Err(unwanted_value(""));
    }
    if let Some(exact) = known.long_names().find(|(name, _)| name.as_bytes() == written) {
        return Ok(exact);
    }
    let dashed = [b"--", text].concat();
    let mut matches = known.long_names().filter(|(name, _)| name.as_bytes().starts_with(written));
    let first = matches.next().ok_or_else(|| quoted("unrecognized option ", &dashed, ""))?;
    let rivals = matches.filter(|(_, spec)| spec.id != first.1.id);
    let others: String = rivals.map(|(name, _)| format!(" '--{name}'")).collect();
    if others.is_empty() {
        return Ok(first);
    }
    let list = format!(" is ambiguous; possibilities: '--{}'{others}", first.0);
    Err(quoted("option ", &dashed, &list))
}

/// An option with no value attached. `None` if it needs one and no word is left.
fn with_next_word<'a>(spec: &'static Spec, rest: &mut &'a [Vec<u8>]) -> Option<Token<'a>> {
    let takes = |word: &[u8]| match (spec.value, spec.id) {
        (Value::Required(_), _) => true,
        // Of the optional values only a number may stand apart.
        (_, Id::Jobs) => word.iter().all(u8::is_ascii_digit),
        (_, Id::LoadAverage) => matches!(word, [b'0'..=b'9' | b'.', ..]),
        _ => false,
    };
    match rest.split_first() {
        Some((word, tail)) if takes(word) => {
            *rest = tail;
            Some(Token::Option(spec, Some(word)))
        }
        None if matches!(spec.value, Value::Required(_)) => None,
        _ => Some(Token::Option(spec, None)),
    }
}

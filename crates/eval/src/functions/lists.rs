//! Functions on lists of words.

use std::num::IntErrorKind;

use base::words::{List, is_space, occurrences, trim, trim_end, trim_start, words};
use base::{cat, find};
use model::Pattern;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::error::Result;
use crate::expand::evaluator::Evaluator;

fn surround(evaluator: &Evaluator<'_>, prefix: &[u8], text: &[u8], suffix: &[u8], out: &mut Vec<u8>) -> Result<()> {
    evaluator.check_growth(text, prefix.len() + suffix.len())?;
    let mut list = List::new(out);
    words(text).for_each(|word| {
        let out = list.start();
        out.extend_from_slice(prefix);
        out.extend_from_slice(word);
        out.extend_from_slice(suffix);
    });
    Ok(())
}

pub fn addprefix(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    surround(evaluator, arguments[0], arguments[1], b"", out)
}

pub fn addsuffix(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    surround(evaluator, b"", arguments[1], arguments[0], out)
}

/// The patterns of `filter`. Many without a `%` go in a set, so that two long lists are not quadratic.
struct Patterns<'a> {
    each: SmallVec<[Pattern<'a>; 4]>,
    exact: FxHashSet<&'a [u8]>,
}

impl<'a> Patterns<'a> {
    fn new(text: &'a [u8]) -> Self {
        const FEW: usize = 4;
        let mut patterns = Patterns { each: SmallVec::new(), exact: FxHashSet::default() };
        for word in words(text) {
            if patterns.each.len() >= FEW && !word.contains(&b'%') {
                patterns.exact.insert(word);
            } else {
                patterns.each.push(Pattern::new(word));
            }
        }
        patterns
    }

    /// The words that match, or those that do not. Many patterns make this slow, so a signal ends it.
    fn select<'t>(&self, text: &'t [u8], wanted: bool) -> impl Iterator<Item = &'t [u8]> {
        words(text).take_while(|_| !sys::signals::interrupts_work()).filter(move |word| self.matches(word) == wanted)
    }

    fn matches(&self, word: &[u8]) -> bool {
        self.each.iter().any(|pattern| pattern.stem(word).is_some())
            || !self.exact.is_empty() && self.exact.contains(word)
    }
}

/// The one word without a `%` that `patterns` is, as in a test for membership.
fn only_word(patterns: &[u8]) -> Option<&[u8]> {
    Some(trim(patterns)).filter(|word| find::first(word, |it| find::spaces(it) | find::among(it, *b"%")).is_none())
}

pub fn filter(arguments: &[&[u8]], out: &mut Vec<u8>) {
    let (mut list, text) = (List::new(out), arguments[1]);
    if let Some(word) = only_word(arguments[0]) {
        return list.extend(occurrences(text, word).map(|_| word));
    }
    let patterns = Patterns::new(arguments[0]);
    list.extend(patterns.select(text, true));
}

pub fn filter_out(arguments: &[&[u8]], out: &mut Vec<u8>) {
    let (mut list, text, mut done) = (List::new(out), arguments[1], 0);
    if let Some(word) = only_word(arguments[0]) {
        for at in occurrences(text, word) {
            list.push_words(&text[std::mem::replace(&mut done, at + word.len())..at]);
        }
        return list.push_words(&text[done..]);
    }
    let patterns = Patterns::new(arguments[0]);
    list.extend(patterns.select(text, false));
}

pub fn firstword(arguments: &[&[u8]], out: &mut Vec<u8>) {
    out.extend_from_slice(words(arguments[0]).next().unwrap_or_default());
}

pub fn lastword(arguments: &[&[u8]], out: &mut Vec<u8>) {
    out.extend_from_slice(trim_end(arguments[0]).rsplit(|byte| is_space(*byte)).next().unwrap_or_default());
}

pub fn count(arguments: &[&[u8]], out: &mut Vec<u8>) {
    out.extend_from_slice(words(arguments[0]).count().to_string().as_bytes());
}

pub fn join(arguments: &[&[u8]], out: &mut Vec<u8>) {
    let (mut lefts, mut rights, mut list) = (words(arguments[0]), words(arguments[1]), List::new(out));
    while let pair = [lefts.next(), rights.next()]
        && pair != [None, None]
    {
        let out = list.start();
        pair.into_iter().flatten().for_each(|half| out.extend_from_slice(half));
    }
}

pub fn sort(arguments: &[&[u8]], out: &mut Vec<u8>) {
    let mut sorted: Vec<&[u8]> = words(arguments[0]).collect();
    // GNU make compares the first byte as a C `char`, which is signed on some machines.
    sorted.sort_unstable_by_key(|word| (word[0] as std::ffi::c_char, *word));
    sorted.dedup();
    List::new(out).extend(sorted);
}

fn number(evaluator: &Evaluator<'_>, text: &[u8], complaint: &str) -> Result<i64> {
    let problem = match String::from_utf8_lossy(trim(text)).parse::<i64>().map_err(|error| *error.kind()) {
        Ok(number) => return Ok(number),
        Err(IntErrorKind::Empty) => cat!("empty value"),
        Err(IntErrorKind::PosOverflow | IntErrorKind::NegOverflow) => cat!("'", text, "' out of range"),
        Err(_) => cat!("'", text, "'"),
    };
    Err(evaluator.fault(cat!(complaint, ": ", problem)))
}

pub fn word(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    let position = number(evaluator, arguments[0], "invalid first argument to 'word' function")?;
    if position < 1 {
        return Err(evaluator.fault("first argument to 'word' function must be greater than 0"));
    }
    out.extend_from_slice(words(arguments[1]).nth(position as usize - 1).unwrap_or_default());
    Ok(())
}

pub fn wordlist(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    let bound = |text: &[u8], lowest: i64, complaint: &str| match number(evaluator, text, complaint)? {
        bound if bound < lowest => Err(evaluator.fault(format!("{complaint}: '{bound}'"))),
        bound => Ok(bound as usize),
    };
    let first = bound(arguments[0], 1, "invalid first argument to 'wordlist' function")?;
    let last = bound(arguments[1], 0, "invalid second argument to 'wordlist' function")?;
    let mut remaining = words(arguments[2]);
    remaining.by_ref().take(first - 1).count();
    let text = trim_start(remaining.rest());
    if last >= first {
        // The space between the words is kept as it is.
        remaining.nth(last - first);
        out.extend_from_slice(trim_end(&text[..text.len() - remaining.rest().len()]));
    }
    Ok(())
}

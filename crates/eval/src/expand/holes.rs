//! What functions make of text with holes. Known words are treated as ever, and what is computed from a hole is one.
//!
//! A hole that is a whole word may stand for a list. One within a word is taken to hold no blank.

use base::hole::{self, Piece, derived_from};
use base::words::{List, trim, words};
use base::{cat, find};
use model::Pattern;

use super::evaluator::Evaluator;
use super::function::{Body, Function};
use crate::error::Result;
use crate::state::doubt::Doubt;

/// The text with its known pieces changed, and its holes marked as computed.
fn with_known(text: &[u8], change: impl Fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
    hole::map(text, |piece| match piece {
        Piece::Known(known) => change(known),
        Piece::Hole(hole) => derived_from(hole),
    })
}

/// Whether a word with holes matches, if that can be told.
fn matches(pattern: &Pattern<'_>, word: &[u8]) -> Option<bool> {
    let (head, tail) = hole::ends(word);
    if !pattern.has_percent() {
        return (!hole::may_spell(word, pattern.text())).then_some(false);
    }
    let (prefix, suffix) = (pattern.prefix(), pattern.suffix());
    let (starts, ends) = (head.starts_with(prefix), tail.ends_with(suffix));
    let is_ruled_out = !starts && !prefix.starts_with(head) || !ends && !suffix.ends_with(tail);
    if starts && ends { Some(true) } else { is_ruled_out.then_some(false) }
}

/// As [`Pattern::replace_words`], where any of the three may have holes.
pub(crate) fn replace_words(from: &Pattern<'_>, to: &Pattern<'_>, text: &[u8], out: &mut Vec<u8>) {
    let mut list = List::new(out);
    for word in words(text) {
        let replaced = || from.stem(word).map_or_else(|| word.to_vec(), |stem| to.with_stem(stem));
        list.push(match hole::is_in(word).then(|| matches(from, word)) {
            _ if hole::is_in(from.text()) && from.stem(word).is_none() => derived_from(from.text()),
            None | Some(Some(_)) => replaced(),
            // Whoever changes the extension of a list expects its names to have it.
            Some(None) if from.has_percent() && from.suffix().starts_with(b".") => {
                let (head, _) = hole::ends(word);
                to.with_stem(&cat!(head.strip_prefix(from.prefix()).unwrap_or_default(), derived_from(word)))
            }
            Some(None) => derived_from(word),
        });
    }
}

/// What `filter` leaves of a word with holes, or else `filter-out`.
fn filtered(patterns: &[u8], word: &[u8], keeps_matches: bool) -> Vec<u8> {
    let verdicts: Vec<Option<bool>> = words(patterns).map(|pattern| matches(&Pattern::new(pattern), word)).collect();
    match (verdicts.contains(&Some(true)), verdicts.contains(&None)) {
        (false, true) => match words(patterns).map(Pattern::new).collect::<Vec<_>>()[..] {
            [ref only] if keeps_matches && only.has_percent() => only.with_stem(&derived_from(word)),
            _ => with_known(word, <[u8]>::to_vec),
        },
        (is_match, _) if is_match == keeps_matches => word.to_vec(),
        _ => Vec::new(),
    }
}

/// Whether a function of file names looks only at the known part of this one.
fn is_told(function: &str, name: &[u8]) -> bool {
    let (head, tail) = hole::ends(name);
    match function {
        "dir" | "notdir" => tail.contains(&b'/'),
        "basename" | "suffix" => tail.contains(&b'.') || tail.contains(&b'/'),
        "abspath" => head.starts_with(b"/") && !name.windows(2).any(|pair| pair == b".."),
        _ => false,
    }
}

impl Function {
    /// As [`Function::apply`], where an argument has a hole.
    #[cold]
    pub(crate) fn apply_to_holes(
        &self,
        evaluator: &mut Evaluator<'_>,
        arguments: &[&[u8]],
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let derived = || derived_from(arguments.iter().find(|it| hole::is_in(it)).copied().unwrap_or_default());
        let is_known = |word: Option<&[u8]>| word.is_some_and(|word| !hole::is_in(word));
        let has_known_start = |count: &[u8], text: &[u8]| {
            let count = str::from_utf8(trim(count)).ok().and_then(|count| count.parse().ok());
            count.is_some_and(|count| !words(text).take(count).any(hole::is_in))
        };
        let is_as_ever = match (self.name, arguments) {
            ("addprefix" | "addsuffix" | "strip" | "error" | "eval" | "info" | "shell" | "warning", _) => true,
            ("call", [callee, ..]) => !hole::is_in(callee),
            ("file", [operation, ..]) => operation.starts_with(b">"),
            ("findstring", [wanted, text]) => !hole::is_in(wanted) && find::bytes(wanted, text).is_some(),
            ("firstword", [text]) => is_known(words(text).next()),
            ("lastword", [text]) => is_known(words(text).last()),
            ("word", [count, text]) | ("wordlist", [_, count, text]) => has_known_start(count, text),
            _ => matches!(self.body, Body::Lazy(_)),
        };
        match (self.name, arguments) {
            _ if is_as_ever => self.run(evaluator, arguments, out)?,
            ("subst", [from @ [_, ..], to, text]) if !hole::is_in(from) => {
                evaluator.check_size((text.len() / from.len()).saturating_mul(to.len()))?;
                out.extend(with_known(text, |known| find::replace(known, from, to)));
            }
            ("patsubst", [from, to, text]) => {
                evaluator.replace_words(&Pattern::new(from), &Pattern::new(to), text, out)?
            }
            ("filter" | "filter-out", [patterns, text]) if !hole::is_in(patterns) => {
                let fill = |word: &[u8]| Some(filtered(patterns, word, self.name == "filter"));
                self.word_by_word(evaluator, &[patterns], text, fill, out)?;
            }
            ("abspath" | "basename" | "dir" | "notdir" | "realpath" | "suffix" | "wildcard", [names]) => {
                let fill = |name: &[u8]| (!is_told(self.name, name)).then(|| derived_from(name));
                self.word_by_word(evaluator, &[], names, fill, out)?;
            }
            // No word is lost by these, but its place or its presence is open.
            ("sort", [text]) | ("filter-out", [_, text]) => {
                List::new(out).extend(words(text).map(|word| with_known(word, <[u8]>::to_vec)));
                evaluator.raise_for_holes(&derived(), Doubt::Possible);
            }
            ("call", _) => {
                out.extend(derived());
                evaluator.raise_for_holes(&derived(), Doubt::Unknown);
            }
            _ => out.extend(derived()),
        }
        Ok(())
    }

    /// Applies it to each run of known words, and to each word with a hole for which `fill` has no answer.
    fn word_by_word(
        &self,
        evaluator: &mut Evaluator<'_>,
        first: &[&[u8]],
        text: &[u8],
        fill: impl Fn(&[u8]) -> Option<Vec<u8>>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let (all, mut list): (Vec<&[u8]>, _) = (words(text).collect(), List::new(out));
        for run in all.chunk_by(|left, right| !hole::is_in(left) && !hole::is_in(right)) {
            let filled = hole::is_in(run[0]).then(|| fill(run[0])).flatten();
            let mut result = filled.clone().unwrap_or_default();
            if filled.is_none() {
                self.run(evaluator, &[first, &[&base::words::join(run)]].concat(), &mut result)?;
            }
            list.push_words(&result);
        }
        Ok(())
    }
}

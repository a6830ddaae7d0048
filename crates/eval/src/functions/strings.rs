//! Functions that search and replace.

use base::find;
use base::words::{List, is_space};
use model::Pattern;

use crate::error::Result;
use crate::expand::evaluator::Evaluator;

pub fn findstring(arguments: &[&[u8]], out: &mut Vec<u8>) {
    if find::bytes(arguments[0], arguments[1]).is_some() {
        out.extend_from_slice(arguments[0]);
    }
}

pub fn strip(arguments: &[&[u8]], out: &mut Vec<u8>) {
    List::new(out).push_words(arguments[0]);
}

/// Replaces each `from` that `counts`, given its start and end.
fn replace(
    evaluator: &Evaluator<'_>,
    [from, to, text]: [&[u8]; 3],
    counts: impl Fn(usize, usize) -> bool,
    out: &mut Vec<u8>,
) -> Result<()> {
    let mut done = 0;
    while !from.is_empty()
        && let Some(len) = find::bytes(from, &text[done..])
    {
        let (start, end) = (done + len, done + len + from.len());
        out.extend_from_slice(&text[done..start]);
        out.extend_from_slice(if counts(start, end) { to } else { from });
        evaluator.check_size(out.len())?;
        done = end;
    }
    out.extend_from_slice(&text[done..]);
    // The empty string is found once, at the end.
    if from.is_empty() && counts(text.len(), text.len()) {
        out.extend_from_slice(to);
    }
    Ok(())
}

pub fn subst(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    replace(evaluator, [arguments[0], arguments[1], arguments[2]], |_, _| true, out)
}

pub fn patsubst(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    let (from, to, text) = (Pattern::new(arguments[0]), Pattern::new(arguments[1]), arguments[2]);
    if from.has_percent() {
        return evaluator.replace_words(&from, &to, text, out);
    }
    // Without a `%`, whole words are replaced and the space between them is kept.
    let is_word = |start: usize, end: usize| {
        (start == 0 || is_space(text[start - 1])) && text.get(end).is_none_or(|next| is_space(*next))
    };
    replace(evaluator, [from.text(), to.text(), text], is_word, out)
}

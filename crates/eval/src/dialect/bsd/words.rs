//! Words as modifiers and loops see them, and `{}` lists.

use base::cat;
use base::words::{is_space, trim_start};
use syntax::bsd::scan::{is_escaped, outside_references};

/// Splits at blanks that no quote or backslash protects. The quotes stay in the words.
pub fn quoted_words(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        text = trim_start(text);
        let (mut open, mut is_escaped) = (None, false);
        let len = text.iter().position(|&byte| {
            match byte {
                _ if std::mem::take(&mut is_escaped) => {}
                b'\\' => is_escaped = true,
                _ if open == Some(byte) => open = None,
                b'"' | b'\'' if open.is_none() => open = Some(byte),
                _ => return open.is_none() && is_space(byte),
            }
            false
        });
        text.split_off(..len.unwrap_or(text.len())).filter(|word| !word.is_empty())
    })
}

/// Splits at blanks that lie outside references and have no backslash.
pub fn names(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    let ends =
        outside_references(text, 0).filter(|&at| is_space(text[at]) && !is_escaped(text, at)).chain([text.len()]);
    ends.map(move |end| &text[std::mem::replace(&mut start, end + 1).min(end)..end]).filter(|word| !word.is_empty())
}

/// The offsets of the first `{`, of the commas of its list, and of its `}`.
fn first_list(word: &[u8]) -> Option<Vec<usize>> {
    let (mut marks, mut depth) = (Vec::new(), 0_usize);
    for at in outside_references(word, 0).filter(|&at| !is_escaped(word, at)) {
        match (word[at], depth) {
            (b'{', 0) | (b',' | b'}', 1) => marks.push(at),
            _ => {}
        }
        match (word[at], depth) {
            (b'{', _) => depth += 1,
            (b'}', 1) => return Some(marks),
            (b'}', 2..) => depth -= 1,
            _ => {}
        }
    }
    None
}

/// Adds the names that `word` stands for. `None` if they pass `budget` bytes.
pub fn expand_braces(word: &[u8], mut budget: usize, names: &mut Vec<Vec<u8>>) -> Option<()> {
    let mut waiting = vec![word.to_vec()];
    while let Some(word) = waiting.pop() {
        let Some(marks) = word.contains(&b'{').then(|| first_list(&word)).flatten() else {
            names.extend(Some(word).filter(|word| !word.is_empty()));
            continue;
        };
        let (before, after) = (&word[..marks[0]], &word[marks[marks.len() - 1] + 1..]);
        for pair in marks.windows(2).rev() {
            budget = budget.checked_sub(word.len())?;
            waiting.push(cat!(before, word[pair[0] + 1..pair[1]], after));
        }
    }
    Some(())
}

//! Patterns with one `%`.

use std::borrow::Cow;

use base::words::{List, words};
use base::{Name, cat, find};
use syntax::scan::trailing_backslashes;

/// Text that may hold a `%`, with the backslashes that quoted earlier ones removed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pattern<'a> {
    text: Cow<'a, [u8]>,
    percent: Option<usize>,
}

impl<'a> Pattern<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        let mut pattern = Pattern::verbatim(text);
        while let Some(at) = pattern.percent
            && let backslashes @ 1.. = trailing_backslashes(&pattern.text[..at])
        {
            let at = at - backslashes.div_ceil(2);
            pattern.text.to_mut().drain(at..at + backslashes.div_ceil(2));
            if backslashes.is_multiple_of(2) {
                pattern.percent = Some(at);
                break;
            }
            pattern.percent = find::byte(b'%', &pattern.text[at + 1..]).map(|len| at + 1 + len);
        }
        pattern
    }

    /// A pattern in which backslashes quote nothing, as among the prerequisites of a pattern rule.
    #[inline]
    pub fn verbatim(text: &'a [u8]) -> Self {
        Pattern { text: Cow::Borrowed(text), percent: find::byte(b'%', text) }
    }

    /// The pattern that a substitution reference without a `%` stands for.
    pub fn ending_in(suffix: &[u8]) -> Pattern<'static> {
        Pattern { text: Cow::Owned(cat!("%", suffix)), percent: Some(0) }
    }

    pub fn interned(&self) -> Pattern<'static> {
        Pattern { text: Cow::Borrowed(self.name().bytes()), percent: self.percent }
    }

    pub fn name(&self) -> Name {
        Name::new(&self.text)
    }

    #[inline]
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    #[inline]
    pub fn has_percent(&self) -> bool {
        self.percent.is_some()
    }

    /// The text before the `%`, or all of it.
    #[inline]
    pub fn prefix(&self) -> &[u8] {
        &self.text[..self.percent.unwrap_or(self.text.len())]
    }

    #[inline]
    pub fn suffix(&self) -> &[u8] {
        self.percent.map_or(&[], |at| &self.text[at + 1..])
    }

    /// What the `%` matches in `word`. Without a `%`, only an equal word matches.
    #[inline]
    pub fn stem<'w>(&self, word: &'w [u8]) -> Option<&'w [u8]> {
        let Some(at) = self.percent else { return (*self.text == *word).then_some(&[]) };
        let (prefix, suffix) = (&self.text[..at], &self.text[at + 1..]);
        let end = word.len().checked_sub(suffix.len()).filter(|end| *end >= at)?;
        // Affixes are short, so a loop beats a call to memcmp.
        let same = |left: &[u8], right: &[u8]| left.iter().zip(right).all(|(left, right)| left == right);
        (same(suffix, &word[end..]) && same(prefix, word)).then(|| &word[at..end])
    }

    pub fn write(&self, stem: &[u8], out: &mut Vec<u8>) {
        out.extend_from_slice(self.prefix());
        if self.has_percent() {
            out.extend_from_slice(stem);
            out.extend_from_slice(self.suffix());
        }
    }

    pub fn with_stem(&self, stem: &[u8]) -> Vec<u8> {
        let mut text = Vec::with_capacity(self.text.len() + stem.len());
        self.write(stem, &mut text);
        text
    }

    /// Writes the words of `text`, with each that matches replaced.
    pub fn replace_words(&self, replacement: &Pattern<'_>, text: &[u8], out: &mut Vec<u8>) {
        let mut list = List::new(out);
        words(text).for_each(|word| match self.stem(word) {
            Some(_) if replacement.text.is_empty() => {}
            Some(stem) => replacement.write(stem, list.start()),
            None => list.push(word),
        });
    }
}

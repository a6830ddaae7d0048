//! Splitting text into words, and joining words again.

use crate::find;
use crate::find::{among, spaces, within};

#[inline]
pub fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

#[inline]
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// The length of the word that starts `text`.
#[inline]
pub fn word_len(text: &[u8]) -> usize {
    find::first(text, spaces).unwrap_or(text.len())
}

/// Where `word` stands in `text` as a whole word. It searches the text rather than split it.
pub fn occurrences(text: &[u8], word: &[u8]) -> impl Iterator<Item = usize> {
    let mut from = 0;
    let candidates = std::iter::from_fn(move || {
        let (first, last) = (*word.first()?, *word.last()?);
        from += 1 + find::first_pair(&text[from..], word.len() - 1, |x, y| among(x, [first]) & among(y, [last]))?;
        Some(from - 1)
    });
    let is_edge = |at: usize| text.get(at).is_none_or(|byte| is_space(*byte));
    candidates
        .filter(move |&at| is_edge(at + word.len()) && is_edge(at.wrapping_sub(1)) && text[at..].starts_with(word))
}

#[derive(Debug, Clone)]
pub struct Words<'a>(&'a [u8]);

impl<'a> Words<'a> {
    /// What follows the words taken so far.
    pub fn rest(&self) -> &'a [u8] {
        self.0
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a [u8];

    #[inline(always)]
    fn next(&mut self) -> Option<&'a [u8]> {
        let text = trim_start(self.0);
        let (word, rest) = text.split_at(word_len(text));
        self.0 = rest;
        (!word.is_empty()).then_some(word)
    }

    /// So `for_each` is faster than a `for` loop on a long list.
    #[inline]
    fn fold<T, F: FnMut(T, &'a [u8]) -> T>(self, first: T, mut step: F) -> T {
        let mut state = Some(first);
        find::each_word(self.0, spaces, |word| state = state.take().map(|state| step(state, &self.0[word])));
        state.expect("each step puts it back")
    }
}

#[inline]
pub fn words(text: &[u8]) -> Words<'_> {
    Words(text)
}

#[inline]
pub fn trim_start(mut text: &[u8]) -> &[u8] {
    while let [first, rest @ ..] = text
        && is_space(*first)
    {
        text = rest;
    }
    text
}

pub fn trim_end(mut text: &[u8]) -> &[u8] {
    while let [rest @ .., last] = text
        && is_space(*last)
    {
        text = rest;
    }
    text
}

pub fn trim(text: &[u8]) -> &[u8] {
    trim_end(trim_start(text))
}

/// Writes a space before each word but the first.
pub struct List<'a> {
    out: &'a mut Vec<u8>,
    started: bool,
}

impl<'a> List<'a> {
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        List { out, started: false }
    }

    /// Starts a word, and returns the buffer to write it to.
    #[inline]
    pub fn start(&mut self) -> &mut Vec<u8> {
        if self.started {
            self.out.push(b' ');
        }
        self.started = true;
        self.out
    }

    #[inline]
    pub fn push(&mut self, word: impl AsRef<[u8]>) {
        self.start().extend_from_slice(word.as_ref());
    }

    /// Pushes each word of `text`. Those that have one space between them already are copied together.
    pub fn push_words(&mut self, text: &[u8]) {
        let mut text = trim(text);
        while !text.is_empty() {
            let is_untidy = |byte, next| within(byte, b'\t', b'\r') | spaces(byte) & spaces(next);
            let (run, rest) = text.split_at(find::first_pair(text, 1, is_untidy).unwrap_or(text.len()));
            self.push(run);
            text = trim_start(rest);
        }
    }

    pub fn extend(&mut self, words: impl IntoIterator<Item = impl AsRef<[u8]>>) {
        words.into_iter().for_each(|word| self.push(word));
    }
}

pub fn join(words: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Vec<u8> {
    let mut text = Vec::new();
    List::new(&mut text).extend(words);
    text
}

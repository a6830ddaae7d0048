//! Splitting text into words, and joining words again.

pub use syntax::scan::{is_blank, is_space};

/// The length of the word that starts `text`. It looks at eight bytes at a time.
#[inline]
pub fn word_len(text: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 255;
    let mut at = 0;
    while let Some(chunk) = text[at..].first_chunk::<8>() {
        let bytes = u64::from_le_bytes(*chunk);
        let up_to_space = bytes.wrapping_sub(ONES * 0x21) & !bytes & (ONES * 0x80);
        if up_to_space == 0 {
            at += 8;
            continue;
        }
        at += up_to_space.trailing_zeros() as usize / 8;
        if is_space(text[at]) {
            return at;
        }
        at += 1;
    }
    text[at..].iter().position(|byte| is_space(*byte)).map_or(text.len(), |len| at + len)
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

    pub fn extend(&mut self, words: impl IntoIterator<Item = impl AsRef<[u8]>>) {
        words.into_iter().for_each(|word| self.push(word));
    }
}

pub fn join(words: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Vec<u8> {
    let mut text = Vec::new();
    List::new(&mut text).extend(words);
    text
}

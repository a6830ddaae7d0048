//! Interned names of files and variables.
//!
//! Threads intern in any order, so the numeric order of names must never reach the output.

use std::fmt;
use std::num::NonZero;

use crate::interner;

/// A byte string that lives as long as the process and compares as a number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name(NonZero<u32>);

/// The empty name and those of one byte, which include `$@` and `$1`, have fixed numbers.
const FIXED: u32 = 257;

static BYTES: [u8; 256] = {
    let mut bytes = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        bytes[byte] = byte as u8;
        byte += 1;
    }
    bytes
};

impl Name {
    pub const EMPTY: Name = Name::numbered(256);

    /// The number is stored inverted, so that `Option<Name>` takes no more room.
    #[inline]
    const fn numbered(number: u32) -> Name {
        Name(NonZero::new(!number).expect("memory runs out before names do"))
    }

    #[inline]
    pub(crate) fn number(self) -> u32 {
        !self.0.get()
    }

    pub const fn byte(byte: u8) -> Name {
        Name::numbered(byte as u32)
    }

    #[inline]
    fn fixed(text: &[u8]) -> Option<Name> {
        match text {
            [] => Some(Name::EMPTY),
            [byte] => Some(Name::byte(*byte)),
            _ => None,
        }
    }

    #[inline]
    pub fn new(text: impl AsRef<[u8]>) -> Name {
        let text = text.as_ref();
        Name::fixed(text).unwrap_or_else(|| Name::numbered(FIXED + interner::intern(text)))
    }

    /// How many there are. None is ever freed.
    pub fn count() -> usize {
        interner::count()
    }

    /// The name, if anything has interned it. A miss proves that no table holds it.
    #[inline]
    pub fn find(text: &[u8]) -> Option<Name> {
        Name::fixed(text).or_else(|| Some(Name::numbered(FIXED + interner::find(text)?)))
    }

    #[inline]
    pub fn bytes(self) -> &'static [u8] {
        match self.number() {
            number @ FIXED.. => interner::text(number - FIXED),
            256 => &[],
            byte => std::slice::from_ref(&BYTES[byte as usize]),
        }
    }

    /// The byte, if the name is one byte long.
    #[inline]
    pub fn as_byte(self) -> Option<u8> {
        self.number().try_into().ok()
    }
}

const BATCH: usize = 16;

/// Interns texts as [`Name::new`] does, but faster where they are many. `found` gets the names in order.
pub struct Batch<'t, F> {
    texts: [&'t [u8]; BATCH],
    len: usize,
    found: F,
}

impl<'t, F: FnMut(Name)> Batch<'t, F> {
    #[inline]
    pub fn new(found: F) -> Self {
        Batch { texts: [&[]; BATCH], len: 0, found }
    }

    #[inline]
    pub fn finish(mut self) {
        self.flush();
    }

    #[inline]
    pub fn push(&mut self, text: &'t [u8]) {
        self.texts[self.len % BATCH] = text;
        self.len += 1;
        if self.len == BATCH {
            self.flush();
        }
    }

    fn flush(&mut self) {
        let texts = &self.texts[..std::mem::take(&mut self.len)];
        let guesses = if texts.len() < BATCH / 4 { [None; BATCH] } else { interner::guess::<BATCH>(texts) };
        for (text, known) in texts.iter().zip(guesses) {
            (self.found)(known.map_or_else(|| Name::new(text), |number| Name::numbered(FIXED + number)));
        }
    }
}

/// A literal [`Name`], interned once.
#[macro_export]
macro_rules! name {
    ($text:literal) => {{
        static NAME: std::sync::LazyLock<$crate::Name> = std::sync::LazyLock::new(|| $crate::Name::new($text));
        *NAME
    }};
}

impl AsRef<[u8]> for Name {
    fn as_ref(&self) -> &[u8] {
        self.bytes()
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "\"{}\"", self.bytes().escape_ascii())
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        String::from_utf8_lossy(self.bytes()).fmt(formatter)
    }
}

//! Recipes, and the prefixes of their lines.

use std::borrow::Cow;
use std::sync::Arc;

use base::find;
use base::words::{is_blank, is_space};
use bitflags::bitflags;

use crate::source::Location;
use crate::text::{Text, Value};

bitflags! {
    /// What `@`, `-` and `+` ask for.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub struct Prefixes: u8 {
        const SILENT = 1;
        const IGNORE_ERRORS = 1 << 1;
        const RECURSIVE = 1 << 2;
        /// No other job starts while it runs.
        const EXCLUSIVE = 1 << 3;
    }
}

impl Prefixes {
    /// The prefixes that start `text`, and the rest of it.
    pub fn split(mut text: &[u8]) -> (Prefixes, &[u8]) {
        let mut prefixes = Prefixes::empty();
        while let [first, rest @ ..] = text {
            prefixes |= match first {
                b'@' => Prefixes::SILENT,
                b'-' => Prefixes::IGNORE_ERRORS,
                b'+' => Prefixes::RECURSIVE,
                _ if is_blank(*first) => Prefixes::empty(),
                _ => break,
            };
            text = rest;
        }
        (prefixes, text)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RecipeLine {
    /// As written, without the recipe prefix.
    pub written: Value,
    /// Its own place, in a dialect that does not count lines from the recipe's first.
    pub at: Option<Location>,
}

impl RecipeLine {
    pub fn new(written: Value) -> RecipeLine {
        RecipeLine { written, at: None }
    }

    /// The prefixes that show before expansion. A line that names `$(MAKE)` is recursive.
    pub fn prefixes(&self) -> Prefixes {
        let (mut prefixes, rest) = Prefixes::split(self.written.bytes());
        if [b"$(MAKE)", b"${MAKE}"].iter().any(|make| find::bytes(*make, rest).is_some()) {
            prefixes |= Prefixes::RECURSIVE;
        }
        prefixes
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Recipe {
    pub lines: Vec<RecipeLine>,
    /// The first line. A built-in recipe has none.
    pub at: Option<Location>,
    /// The recipe prefix in force where it was written.
    pub prefix: u8,
}

impl Recipe {
    pub fn built_in(text: &'static str) -> Arc<Recipe> {
        let line = |text| RecipeLine::new(Text::constant(text));
        let has_one_line = find::byte(b'\n', text.as_bytes()).is_none();
        let lines = if has_one_line { vec![line(text)] } else { text.split('\n').map(line).collect() };
        Arc::new(Recipe { lines, at: None, prefix: b'\t' })
    }

    /// The place of a line, counting from zero.
    pub fn place(&self, line: u32) -> Option<Location> {
        self.lines.get(line as usize).and_then(|line| line.at).or(self.at.map(|at| at.later(line)))
    }

    /// Whether it holds nothing but prefixes and space.
    pub fn is_blank(&self) -> bool {
        self.lines.iter().flat_map(|line| line.written.bytes()).all(|byte| is_space(*byte) || b"@-+".contains(byte))
    }

    /// The lines as they are run: under `.ONESHELL`, all as one.
    pub fn commands(&self, one_shell: bool) -> Cow<'_, [RecipeLine]> {
        if !one_shell || self.lines.len() < 2 {
            return Cow::Borrowed(&self.lines);
        }
        let script = bstr::join("\n", self.lines.iter().map(|line| line.written.bytes()));
        Cow::Owned(vec![RecipeLine::new(Text::shared(script))])
    }
}

//! What an explanation wants to know of a reading that a build does not: why a condition came out as it did, and by
//! which variables a word was carried.

use base::Name;
use model::{Location, Origin, Table, Value};
use rustc_hash::FxHashMap;

/// A longer value is cut in a [`Fact`].
const LONGEST_FACT: usize = 200;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Fact {
    /// The two sides, expanded.
    Compared(Vec<u8>, Vec<u8>),
    Expanded(Vec<u8>),
    /// Unexpanded, or `None` if it is not defined.
    Variable(Name, Option<Vec<u8>>),
}

impl Fact {
    pub(crate) fn cut(value: &[u8]) -> Vec<u8> {
        value[..value.len().min(LONGEST_FACT)].to_vec()
    }
}

/// The last time that a condition was tested.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tested {
    pub holds: bool,
    pub facts: Vec<Fact>,
}

/// A variable whose value held the word, and the assignment that put it there.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Carrier {
    pub name: Name,
    pub at: Option<Location>,
    pub origin: Origin,
    /// The place of the carrier that gave it to this one.
    pub(crate) from: Option<usize>,
}

/// One assignment that a value is made of.
pub(crate) struct Part {
    pub at: Option<Location>,
    pub origin: Origin,
    /// `None` if it was expanded at once.
    pub deferred: Option<Value>,
    /// Set if its own text has the word.
    pub carrier: Option<usize>,
}

#[derive(Default)]
pub struct Tracer {
    word: Vec<u8>,
    pub(crate) carriers: Vec<Carrier>,
    /// The last that has given the word to the text being expanded.
    pub(crate) current: Option<usize>,
    /// With the length of the value that they make.
    pub(crate) parts: FxHashMap<(Table, Name), (Vec<Part>, usize)>,
}

impl Tracer {
    pub fn new(word: &[u8]) -> Tracer {
        Tracer { word: word.to_vec(), ..Tracer::default() }
    }

    /// Whether `text` has the word between blanks, quotes or the punctuation of a command.
    pub fn is_in(&self, text: &[u8]) -> bool {
        let is_edge =
            |at: usize| text.get(at).is_none_or(|it| it.is_ascii_whitespace() || b"\"'`=,;()<>|&@\\".contains(it));
        memchr::memmem::find_iter(text, &self.word)
            .any(|at| is_edge(at.wrapping_sub(1)) && is_edge(at + self.word.len()))
    }

    pub(crate) fn add(&mut self, carrier: Carrier) -> usize {
        // `A := $(A) more` only keeps what it had.
        carrier.from.filter(|from| self.carriers[*from].name == carrier.name).unwrap_or_else(|| {
            self.carriers.push(carrier);
            self.carriers.len() - 1
        })
    }

    /// The way by which the word came into what has been expanded since the last call, from where it was written.
    pub fn take_way(&mut self) -> Vec<Carrier> {
        let places = std::iter::successors(self.current.take(), |place| self.carriers[*place].from);
        let mut way: Vec<Carrier> = places.map(|place| self.carriers[place]).collect();
        way.reverse();
        way
    }
}

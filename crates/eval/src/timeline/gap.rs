//! What a reading may lack, and which names that may hide.

use base::words::words;
use base::{Name, hole};
use indexmap::IndexSet;
use model::Location;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::state::doubt::Doubt;

/// What a doubtful statement may have added, or is doubtful in.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum GapKind {
    /// Any rule and any variable.
    Text,
    /// The same, in this makefile, which is not there yet.
    Makefile(Name),
    /// Rules for these targets, which have holes.
    Targets(Box<[u8]>),
    /// Rules for these targets, each less any one part of its name.
    Shortened(Box<[u8]>),
    /// These may be phony.
    Phony(Box<[u8]>),
    /// These have rules or are phony on another kind of machine.
    Elsewhere(Box<[u8]>),
    Prerequisites,
    /// The rule may not be there at all.
    Branch,
    /// Folders for directory search.
    Folders,
    /// A variable whose name has a hole.
    Variable,
    /// This variable, for some targets.
    Specific(Name),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Gap {
    pub kind: GapKind,
    pub at: Option<Location>,
    pub doubt: Doubt,
}

/// The two sides of a rule line.
#[derive(Debug, Clone)]
pub(crate) struct RuleText {
    pub targets: Vec<u8>,
    pub prerequisites: Vec<u8>,
}

/// The names that some words may stand for.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Spellings {
    known: FxHashSet<Name>,
    holed: IndexSet<Box<[u8]>, FxBuildHasher>,
    shortened: IndexSet<Box<[u8]>, FxBuildHasher>,
}

/// Whether taking one piece out of `word` leaves `name`.
fn is_short_for(name: &[u8], word: &[u8]) -> bool {
    let start = name.iter().zip(word).take_while(|(left, right)| left == right).count();
    name.len() < word.len() && word.ends_with(&name[start..])
}

impl Spellings {
    /// A `%` counts as a hole.
    pub(super) fn add(&mut self, text: &[u8]) {
        for word in words(text).map(base::path::strip_dot_slash) {
            if hole::is_in(word) || word.contains(&b'%') {
                self.holed.insert(base::find::replace(word, b"%", &hole::named(b"%")).into());
            } else {
                self.known.insert(Name::new(word));
            }
        }
    }

    pub(super) fn add_shortened(&mut self, text: &[u8]) {
        self.shortened.extend(words(text).map(Box::from));
    }

    pub fn include(&self, name: Name) -> bool {
        self.known.contains(&name)
            || self.holed.iter().any(|word| hole::may_spell(word, name.bytes()))
            || self.shortened.iter().any(|word| is_short_for(name.bytes(), word))
    }
}

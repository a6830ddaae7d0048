//! Remembers the result of an `#if`, since most sources reach it with the same macros.

use std::ptr;

use crate::scan::Language;
use crate::scan::macros::{Macro, Macros};
use crate::scan::symbol::Symbol;

/// A macro that an evaluation looked up, and the address of what it found. Definitions never move, and outlive this.
#[derive(Clone, Copy)]
pub struct Lookup(Symbol, usize);

impl Lookup {
    pub fn new(name: Symbol, found: Option<&Macro>) -> Self {
        Self(name, found.map_or(0, |found| ptr::from_ref(found).addr()))
    }
}

pub struct Verdict {
    pub holds: bool,
    /// The fuel that the evaluation took. Reuse costs the same, so it does not matter which thread came first.
    pub cost: usize,
    pub language: Language,
    pub lookups: Vec<Lookup>,
}

impl Verdict {
    /// Whether evaluating again would go exactly the same way.
    pub fn stands(&self, macros: &Macros, language: Language, fuel: usize) -> bool {
        self.language == language
            && self.cost <= fuel
            && self.lookups.iter().all(|&Lookup(name, address)| Lookup::new(name, macros.get(name)).1 == address)
    }
}

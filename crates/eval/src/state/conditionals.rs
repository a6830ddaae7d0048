//! The conditionals that are open at one point of a text.

use smallvec::SmallVec;

use super::doubt::Doubt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Branch {
    Taken,
    /// Not this one, but perhaps a later one.
    Awaited,
    /// None from here to the end of the conditional.
    Past,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Level {
    pub branch: Branch,
    pub has_else: bool,
    /// The doubt about whether this is the right branch, with that about all outer ones.
    pub guard: Doubt,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Conditionals(pub SmallVec<[Level; 2]>);

impl Conditionals {
    pub fn is_open(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn is_skipping(&self) -> bool {
        self.0.last().is_some_and(|level| level.branch != Branch::Taken)
    }

    pub fn guard(&self) -> Doubt {
        self.0.last().map_or(Doubt::None, |level| level.guard)
    }
}

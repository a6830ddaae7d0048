//! The conditionals that are open at one point of a text.

use base::Name;
use smallvec::SmallVec;

use super::doubt::Guard;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Branch {
    Taken,
    /// This one is read, and a later one too, since its condition cannot be decided.
    Possible,
    /// Not this one, but perhaps a later one.
    Awaited,
    /// None from here to the end of the conditional.
    Past,
}

/// What a condition comes to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Verdict {
    /// If it cannot be decided, this is the answer for commands that print nothing.
    pub holds: bool,
    /// The command for whose sake it cannot be.
    pub undecided: Option<Name>,
}

impl Verdict {
    /// That of a plain `else`.
    pub const HOLDS: Verdict = Verdict { holds: true, undecided: None };

    pub fn negated(self) -> Verdict {
        Verdict { holds: !self.holds, ..self }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Level {
    pub branch: Branch,
    pub has_else: bool,
    /// That of this branch, with those of all outer ones.
    pub guard: Guard,
    /// The command for whose sake this condition or an earlier one of the chain could not be decided.
    pub undecided: Option<Name>,
}

impl Level {
    pub fn awaits_branch(&self) -> bool {
        matches!(self.branch, Branch::Possible | Branch::Awaited)
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Conditionals(pub SmallVec<[Level; 2]>);

impl Conditionals {
    pub fn is_open(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn is_skipping(&self) -> bool {
        self.0.last().is_some_and(|level| matches!(level.branch, Branch::Awaited | Branch::Past))
    }

    pub fn guard(&self) -> Guard {
        self.0.last().map_or(Guard::default(), |level| level.guard)
    }
}

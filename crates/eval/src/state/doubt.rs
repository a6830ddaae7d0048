//! How far a value can be trusted where effects are declined, and in which branches.

use base::{Name, cat};
use model::{Flavor, Location, Variable, escape};

/// From the least to the most. The last four name their cause: a command, or nothing for an error.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Doubt {
    #[default]
    None,
    /// It depends on this variable being undefined, but a caller may set it.
    Unset(Name),
    /// It is right on this machine, as the answer of `uname` is.
    Local(Name),
    /// It is right but for its [holes](base::hole).
    Holed(Name),
    /// Besides, some parts of it may not be there.
    Possible(Name),
    /// It is a guess.
    Unknown(Name),
}

impl Doubt {
    fn rank(self) -> u8 {
        match self {
            Doubt::None => 0,
            Doubt::Unset(_) => 1,
            Doubt::Local(_) => 2,
            Doubt::Holed(_) => 3,
            Doubt::Possible(_) => 4,
            Doubt::Unknown(_) => 5,
        }
    }

    pub fn or(self, other: Doubt) -> Doubt {
        if other.rank() > self.rank() { other } else { self }
    }

    /// Whether it depends on a command whose answer is not known.
    pub fn is_unknown(self) -> bool {
        matches!(self, Doubt::Holed(_) | Doubt::Possible(_) | Doubt::Unknown(_))
    }

    /// Whether even the text around the holes may be otherwise.
    pub fn is_inexact(self) -> bool {
        matches!(self, Doubt::Possible(_) | Doubt::Unknown(_))
    }

    pub fn is_guess(self) -> bool {
        matches!(self, Doubt::Unknown(_))
    }

    pub fn cause(self) -> Option<Name> {
        match self {
            Doubt::None | Doubt::Unset(_) => None,
            Doubt::Local(cause) | Doubt::Holed(cause) | Doubt::Possible(cause) | Doubt::Unknown(cause) => Some(cause),
        }
    }

    /// A guess with the same cause.
    pub fn as_guess(self) -> Doubt {
        Doubt::Unknown(self.cause().filter(|_| self.is_unknown()).unwrap_or(Name::EMPTY))
    }
}

/// That some branches are taken, each within the last, whose conditions cannot be decided.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Assumption {
    /// The same number of bytes for each branch, from the outermost.
    path: Name,
    pub(crate) cause: Name,
}

impl Assumption {
    const STEP: usize = 13;
    /// A macro that calls itself until a list is empty would otherwise never end.
    const DEEPEST: usize = 8;

    /// That for way number `way` of the statement `at`, unless that would nest too deep.
    pub(crate) fn new(outer: Option<Assumption>, at: Option<Location>, way: u8, cause: Name) -> Option<Assumption> {
        let before = outer.map_or(&[][..], |outer| outer.path.bytes());
        let (source, statement) = at.map_or((u64::MAX, 0), |at| (at.source.index() as u64, at.statement));
        let path = || Name::new(cat!(before, source.to_le_bytes(), statement.to_le_bytes(), [way]));
        (before.len() < Assumption::DEEPEST * Assumption::STEP).then(|| Assumption { path: path(), cause })
    }

    /// One that nothing is ever read under.
    fn never(cause: Name) -> Assumption {
        Assumption { path: Name::new([u8::MAX; Assumption::STEP]), cause }
    }

    /// Whether it holds wherever those are `made`.
    pub(crate) fn follows_from(self, made: Option<Assumption>) -> bool {
        made.is_some_and(|made| made.path.bytes().starts_with(self.path.bytes()))
    }
}

/// What it depends on that a statement is come to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Guard {
    /// That about the conditions which were decided.
    pub doubt: Doubt,
    pub assumption: Option<Assumption>,
}

impl Guard {
    pub fn and(self, inner: Guard) -> Guard {
        let is_deeper = self.assumption.is_some_and(|own| !own.follows_from(inner.assumption));
        let assumption = if is_deeper { self.assumption } else { inner.assumption };
        Guard { doubt: self.doubt.or(inner.doubt), assumption }
    }

    /// The doubt about whether a statement that is run here would be in a build.
    pub fn whole(self) -> Doubt {
        self.assumption.map_or(self.doubt, |assumption| self.doubt.or(Doubt::Possible(assumption.cause)))
    }
}

/// The values that other branches give a variable, in place of the start of the one that it has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Rivals {
    /// Unexpanded, with a NUL between them.
    texts: Name,
    /// What has been added since comes after any of them.
    pub replaced: u32,
}

impl Rivals {
    const LONGEST: usize = 512;

    pub fn with(earlier: Option<Rivals>, text: &[u8], replaced: usize, cause: Name) -> Rivals {
        let texts = earlier.map_or(text.to_vec(), |earlier| cat!(earlier.texts, [0], text));
        let texts = if texts.len() > Rivals::LONGEST { base::hole::derived(cause.bytes()) } else { texts };
        Rivals { texts: Name::new(texts), replaced: replaced as u32 }
    }

    pub fn texts(&self) -> impl Iterator<Item = &[u8]> {
        self.texts.bytes().split(|byte| *byte == 0)
    }
}

/// The text that expands to a variable's value.
pub(crate) fn unexpanded(variable: &Variable) -> Vec<u8> {
    let value = variable.value.bytes();
    if variable.flavor == Flavor::Simple { escape(value) } else { value.to_vec() }
}

/// How far the value of a variable can be trusted.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Trust {
    /// That under the assumption.
    pub doubt: Doubt,
    pub assumption: Option<Assumption>,
    pub rivals: Option<Rivals>,
}

impl Trust {
    /// The assumption that the value needs, if those which are `made` do not grant it.
    pub fn unmet(self, made: Option<Assumption>) -> Option<Assumption> {
        self.assumption.filter(|needed| !needed.follows_from(made))
    }

    pub fn doubt_under(self, made: Option<Assumption>) -> Doubt {
        match (self.unmet(made), self.rivals) {
            (None, _) => self.doubt,
            (Some(unmet), None) => self.doubt.or(Doubt::Possible(unmet.cause)),
            (Some(unmet), Some(_)) => self.doubt.or(Doubt::Unknown(unmet.cause)),
        }
    }

    /// After text has been added to the value.
    pub fn extended(self, by: Guard) -> Trust {
        let assumption = self.unmet(by.assumption).map(|unmet| Assumption::never(unmet.cause)).or(by.assumption);
        Trust { doubt: self.doubt.or(by.doubt), assumption, ..self }
    }

    /// After `new` has taken the place of `old`. Both are unexpanded.
    pub fn replaced(self, by: Guard, old: &[u8], new: &[u8]) -> Trust {
        let Some(assumption) = by.assumption else { return Trust { doubt: by.doubt, ..Trust::default() } };
        let is_kept = new.strip_prefix(old).is_some_and(|more| matches!(more, [] | [b' ', ..]));
        let rivals = match self.rivals {
            // Only outside this branch does anything else count.
            earlier if old.is_empty() || is_kept || self.assumption == by.assumption => {
                earlier.map(|earlier| Rivals { replaced: new.len() as u32, ..earlier })
            }
            earlier => Some(Rivals::with(earlier, old, new.len(), assumption.cause)),
        };
        let is_unchanged = old == new && !old.is_empty() && self.unmet(by.assumption).is_none();
        Trust { doubt: by.doubt, assumption: if is_unchanged { self.assumption } else { by.assumption }, rivals }
    }
}

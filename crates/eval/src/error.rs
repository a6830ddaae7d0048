//! Why evaluation stopped, and the limits that keep bad input from exhausting the machine.

use base::{Name, cat};
use model::Location;
use world::{ReadError, Unreadable};

pub type Result<T> = std::result::Result<T, Stop>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Stop {
    Fatal(Box<Fatal>),
    /// A memoized expansion met something that only a live one can do. It never leaves the query.
    NeedsLive(Impurity),
    /// A signal or a newer request ends this evaluation.
    Interrupted,
}

/// It is as wide as a pointer, so that a `Result<()>` is returned in registers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(usize)]
pub enum Impurity {
    HasEffects,
    NeedsAutomatic,
}

/// An error that make reports as `*** text.  Stop.`
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Fatal {
    pub at: Option<Location>,
    pub text: Vec<u8>,
    /// A cause that the text hides, for a line that starts with `note:`.
    pub note: Option<Vec<u8>>,
    /// Whether it is the makefile's own `$(error)`.
    pub is_raised: bool,
    /// The innermost variables that were being expanded, and last the outermost.
    pub expansions: Vec<Expansion>,
    /// The text given to `$(eval)`, if `at` lies in it.
    pub evaluated: Option<Vec<u8>>,
    /// What a rule line that makes no sense had expanded to.
    pub expanded: Option<Vec<u8>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Expansion {
    pub name: Name,
    pub defined_at: Option<Location>,
    /// The line being read or run.
    pub used_at: Option<Location>,
}

impl Stop {
    pub fn fatal(at: impl Into<Option<Location>>, text: impl Into<Vec<u8>>) -> Stop {
        Stop::Fatal(Box::new(Fatal { at: at.into(), text: text.into(), ..Fatal::default() }))
    }

    /// Adds to what an error knows, as it passes by.
    #[cold]
    pub(crate) fn amended(mut self, amend: impl FnOnce(&mut Fatal)) -> Stop {
        if let Stop::Fatal(fatal) = &mut self {
            amend(fatal);
        }
        self
    }

    pub(crate) fn inside(self, expansion: Expansion) -> Stop {
        const MOST_INNER: usize = 3;
        self.amended(|fatal| {
            fatal.expansions.truncate(MOST_INNER);
            fatal.expansions.push(expansion);
        })
    }

    pub(crate) fn after_expanding_to(self, line: Vec<u8>) -> Stop {
        self.amended(|fatal| fatal.expanded = Some(line))
    }

    pub fn with_note(mut self, note: Option<impl Into<Vec<u8>>>) -> Stop {
        if let Stop::Fatal(fatal) = &mut self {
            fatal.note = note.map(Into::into);
        }
        self
    }
}

impl From<Unreadable> for Stop {
    fn from(unreadable: Unreadable) -> Stop {
        match unreadable.error {
            ReadError::INTERRUPTED => Stop::Interrupted,
            error => Stop::fatal(None, cat!(unreadable.name, ": ", error.describe())),
        }
    }
}

/// Ends a long computation once a fatal signal has come.
#[inline]
pub fn heed_signals() -> Result<()> {
    if sys::signals::interrupts_work() { Err(Stop::Interrupted) } else { Ok(()) }
}

#[derive(Debug, Clone, Copy)]
pub struct Limit {
    pub name: &'static str,
    pub most: usize,
}

impl Limit {
    pub const EXPANSION_DEPTH: Limit = Limit { name: "expansion depth", most: 25_000 };
    pub const SYNTAX_NESTING: Limit = Limit { name: "syntax nesting", most: syntax::MOST_NESTING };
    pub const INCLUDE_DEPTH: Limit = Limit { name: "include depth", most: 2_000 };
    pub const VALUE_SIZE: Limit = Limit { name: "value size", most: world::LARGEST_VALUE };
    /// The bytes that unfinished expansions hold: arguments, partial results and their stack.
    pub const EXPANSION_MEMORY: Limit = Limit { name: "expansion memory", most: 3 << 29 };
    /// The names that unfinished `$(call)`s have looked for on the disk. It is checked where a macro calls itself.
    pub const RECURSIVE_LOOKUPS: Limit = Limit { name: "file lookups in a recursion", most: 5_000_000 };
    pub const RESTARTS: Limit = Limit { name: "makefile restarts", most: 200 };

    pub fn exceeded(self, at: Option<Location>) -> Stop {
        Stop::fatal(at, format!("{} exceeds the limit of {}", self.name, self.most))
    }
}

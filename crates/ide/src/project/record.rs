//! What a reading leaves behind: which statements ran, what went wrong, and what cannot be trusted.

use base::Name;
use eval::Fatal;
use model::Location;
use rustc_hash::{FxHashMap, FxHashSet};

use super::history::{History, Moment};

/// After this many, the makefile is probably not one.
pub const MOST_FAULTS: usize = 100;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Doubt {
    #[default]
    None,
    /// It depends on this variable being undefined, but a caller may set it.
    Unset(Name),
    /// It depends on an effect that was declined.
    Unknown,
}

impl Doubt {
    pub fn or(self, other: Doubt) -> Doubt {
        if self == Doubt::None || other == Doubt::Unknown { other } else { self }
    }
}

/// One visit to a statement of a file.
#[derive(Debug, Clone, Copy)]
pub struct Step {
    pub at: Location,
    pub moment: Moment,
    pub is_skipped: bool,
    /// The doubt about whether it runs, and that about what it expands to.
    pub guard: Doubt,
    pub own: Doubt,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FaultKind {
    Error,
    /// The makefile's own `$(error)`.
    Raised,
    Warning,
    TooSlow,
}

#[derive(Debug, Clone)]
pub struct Fault {
    pub kind: FaultKind,
    pub at: Option<Location>,
    /// The statement that was running, if the fault lies in a definition that it used.
    pub during: Option<Location>,
    pub text: Vec<u8>,
    pub doubt: Doubt,
}

/// One text being read.
#[derive(Debug, Default)]
pub struct Frame {
    pub is_file: bool,
    /// The doubt about whether the text is read, then that about each of its open conditionals, accumulated.
    pub guards: Vec<Doubt>,
    pub own: Doubt,
    pub is_skipping: bool,
    /// Whether the statement is nothing but references.
    pub is_bare: bool,
    pub step: Option<usize>,
    /// What the current statement may leave out or get wrong, should it turn out to be in doubt.
    pub reach: Reach,
}

#[derive(Debug, Clone, Copy, Default)]
pub enum Reach {
    #[default]
    Nothing,
    Rules,
    Everything,
    Specific(Name),
}

impl Frame {
    pub fn guard(&self) -> Doubt {
        self.guards.last().copied().unwrap_or_default()
    }

    pub fn doubt(&self) -> Doubt {
        self.own.or(self.guard())
    }
}

/// What is in doubt at one moment.
#[derive(Debug, Clone, Default)]
pub struct Unknowns {
    globals: FxHashMap<&'static [u8], Doubt>,
    /// The target-specific variables that are unknown, and whether a recipe is being expanded, which sees them.
    specific: FxHashSet<&'static [u8]>,
    pub in_recipe: bool,
    /// Whether text that could not be read may define more of them.
    pub variables_missing: bool,
    pub rules_missing: bool,
    /// Whether a rule or an `include` is built on an undefined variable.
    pub expects_caller: bool,
}

impl Unknowns {
    pub fn of(&self, name: &[u8]) -> Doubt {
        match self.in_recipe && self.specific.contains(name) {
            true => Doubt::Unknown,
            false => self.globals.get(name).copied().unwrap_or_default(),
        }
    }

    pub fn set(&mut self, name: Name, doubt: Doubt) {
        if doubt != Doubt::None {
            self.globals.insert(name.bytes(), doubt);
        } else if !self.globals.is_empty() {
            self.globals.remove(name.bytes());
        }
    }

    pub fn lose(&mut self, reach: Reach) {
        self.rules_missing |= matches!(reach, Reach::Rules | Reach::Everything);
        self.variables_missing |= matches!(reach, Reach::Everything);
        if let Reach::Specific(name) = reach {
            self.specific.insert(name.bytes());
        }
    }
}

#[derive(Debug, Default)]
pub struct Record {
    pub steps: Vec<Step>,
    pub history: History,
    pub specific: Vec<(Name, Location)>,
    pub faults: Vec<Fault>,
    /// The files that `$(file <)` read.
    pub data_files: FxHashSet<Name>,
    /// The files that `$(file >)` would have written.
    pub unwritten: FxHashSet<Name>,
    pub doubts: Unknowns,
    /// The commands that were declined.
    pub commands: Vec<u8>,
    pub may_make_files: bool,
    /// A variable whose every use and assignment goes into `touches`.
    pub watched: Option<Name>,
    pub touches: Vec<Option<Location>>,
    /// After the reading, nothing more is recorded but the start of what `$(eval)` is given.
    pub is_over: bool,
    pub evaluated: Vec<u8>,
    pub has_raised: bool,
    pub outer: Vec<Frame>,
    pub frame: Frame,
}

impl Record {
    /// The doubt about a statement of a file, on its first visit.
    pub fn doubt_at(&self, at: Location) -> Doubt {
        self.steps.iter().find(|step| step.at == at).map_or(Doubt::None, |step| step.own.or(step.guard))
    }

    pub fn raise(&mut self, doubt: Doubt) {
        self.frame.own = self.frame.own.or(doubt);
        if doubt == Doubt::Unknown {
            self.doubts.lose(self.frame.reach);
        }
        self.doubts.expects_caller |= matches!(self.frame.reach, Reach::Rules | Reach::Everything);
        if let Some(step) = self.frame.step {
            self.steps[step].own = self.frame.own;
        }
    }

    pub fn touch(&mut self, name: &[u8], at: Option<Location>) {
        if self.watched.is_some_and(|watched| watched.bytes() == name) && self.touches.last() != Some(&at) {
            self.touches.push(at);
        }
    }

    pub fn fault(&mut self, kind: FaultKind, at: Option<Location>, text: &[u8]) {
        let during = self.frame.step.map(|step| self.steps[step].at).filter(|during| Some(*during) != at);
        if self.faults.len() < 10 * MOST_FAULTS {
            self.faults.push(Fault { kind, at, during, text: text.to_vec(), doubt: self.frame.doubt() });
        }
    }

    pub fn fatal(&mut self, fatal: &Fatal) {
        let kind = if std::mem::take(&mut self.has_raised) { FaultKind::Raised } else { FaultKind::Error };
        self.fault(kind, fatal.at, &fatal.text);
    }

    /// Notes that time ran out, at the last statement that was reached.
    pub fn give_up(&mut self) {
        self.fault(FaultKind::TooSlow, self.steps.last().map(|step| step.at), b"");
        self.doubts.lose(Reach::Everything);
    }

    pub fn finish(&mut self, lacks_makefile: bool) {
        self.doubts.lose(if lacks_makefile { Reach::Everything } else { Reach::Nothing });
        self.is_over = true;
    }

    /// The doubt that has arisen outside any statement since the last call.
    pub fn take_doubt(&mut self) -> Doubt {
        std::mem::take(&mut self.frame.own)
    }

    pub fn cast_doubt(&mut self, name: Name) {
        self.doubts.set(name, Doubt::Unknown);
        if !self.is_over {
            self.history.cast_doubt(name, Doubt::Unknown);
        }
    }
}

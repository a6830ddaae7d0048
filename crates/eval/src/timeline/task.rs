//! The pieces of work that a reading is made of.

use std::any::Any;
use std::rc::Rc;
use std::sync::Arc;

use base::Name;
use model::{Location, Necessity, SourceId, SourceMap};
use syntax::Context;
use syntax::scan::Joining;

use super::script::Script;
use crate::state::conditionals::Conditionals;
use crate::state::doubt::Guard;

/// Whether a text's first target can become the default goal. Those of `MAKEFILES` cannot.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum DefaultGoal {
    Offer,
    Withhold,
}

/// A makefile that is to be read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Request {
    /// As it was written.
    pub name: Name,
    /// Where it was found, once that is known.
    pub path: Name,
    pub necessity: Necessity,
    pub default_goal: DefaultGoal,
    pub is_included: bool,
    /// The `include` line, and how many lead here.
    pub from: Option<Location>,
    pub depth: u16,
    /// What it depends on that it is read.
    pub guard: Guard,
}

impl Request {
    /// For one that no other includes.
    pub fn new(name: Name, necessity: Necessity, default_goal: DefaultGoal) -> Request {
        let (from, guard) = (None, Guard::default());
        Request { name, path: name, necessity, default_goal, is_included: false, from, depth: 0, guard }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Task {
    /// One of the dialect's steps. The first defines what is there before any makefile.
    Step(usize),
    /// Finds a makefile and lists it. It does not depend on the text.
    Open(Request),
    /// Takes its text.
    Read(Request),
    /// Runs some statements of the text, from the one with this number.
    Statements(u32, Conditionals),
    /// Completes the rules.
    Finish,
}

/// The state of evaluation that a parse assumed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct ParseState {
    pub context: Context,
    pub joining: Joining,
    /// How often the text has been parsed before.
    pub reparses: u32,
}

/// A parsed file, or the rest of one, whose statements are to run.
#[derive(Clone)]
pub(crate) struct Passage {
    /// The statements, in the dialect's own form.
    pub program: Arc<dyn Any + Send + Sync>,
    pub map: Arc<SourceMap>,
    pub source: SourceId,
    pub request: Request,
    pub state: ParseState,
    /// Those that are open where it starts.
    pub conditionals: Conditionals,
    pub script: Option<Rc<Script>>,
}

/// Where a run of statements begins, and where it may end.
#[derive(Debug, Clone, Default)]
pub(crate) struct Bounds {
    /// These are indices.
    pub start: usize,
    /// Where the next unit of the last reading starts. Ending there spares that one its run.
    pub preferred_end: Option<usize>,
    pub conditionals: Conditionals,
}

impl Bounds {
    /// Whether a unit ends before statement `index`, given that it can. One that reads variables stands alone, so that it
    /// runs again alone, and no rule joins an assignment. The others go together, which saves memory.
    pub fn ends_at(&self, index: usize, is_at_reader: bool) -> bool {
        const LONGEST: usize = 64;
        index > self.start && (is_at_reader || self.preferred_end == Some(index) || index - self.start >= LONGEST)
    }
}

/// Where a run of statements has ended before the end of its text.
#[derive(Debug, Clone)]
pub(crate) struct Pause {
    pub index: usize,
    pub conditionals: Conditionals,
    /// Whether it is the next statement that has ended it, as it ends a rule.
    pub has_looked_ahead: bool,
}

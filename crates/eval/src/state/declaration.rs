//! What a statement adds to the rules, as data, so that it can be entered again without being evaluated again.

use std::sync::Arc;

use base::Name;
use model::{List, Location, Makefile, Marks, Pattern, PatternAssignment, Recipe};
use smallvec::SmallVec;

use crate::lower::Directive;

/// A rule with all its names expanded.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct NewRule {
    pub targets: SmallVec<[Name; 4]>,
    /// The target pattern of a static pattern rule.
    pub pattern: Option<Pattern<'static>>,
    pub double_colon: bool,
    pub grouped: bool,
    pub list: List,
    pub recipe: Option<Arc<Recipe>>,
    pub at: Location,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Declaration {
    Rule(Box<NewRule>),
    /// A line that only names one target.
    Target(Name, Location),
    Mention(Name, Marks),
    Makefile(Makefile),
    /// The target gets variables of its own.
    Specific(Name),
    PatternAssignment(Box<PatternAssignment>),
    SearchPath(Directive, Box<[u8]>),
    OneShell,
    Posix,
    /// This line gives the default goal.
    FirstTarget(Option<Location>),
}

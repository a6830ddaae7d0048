//! The tables of variables: global, target-specific and pattern-specific.

use std::collections::BTreeSet;
use std::sync::Arc;

use base::{Name, NameIndex};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use syntax::scan::Operator;

use crate::pattern::Pattern;
use crate::source::Location;
use crate::text::Value;

/// In rising order of strength: an assignment loses to a stronger origin.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Default,
    Environment,
    File,
    EnvironmentOverride,
    CommandLine,
    Override,
    Automatic,
}

impl Origin {
    /// As `$(origin)` says it.
    pub fn name(self) -> &'static str {
        match self {
            Origin::Default => "default",
            Origin::Environment => "environment",
            Origin::File => "file",
            Origin::EnvironmentOverride => "environment override",
            Origin::CommandLine => "command line",
            Origin::Override => "override",
            Origin::Automatic => "automatic",
        }
    }

    pub fn imposes(self) -> bool {
        matches!(self, Origin::CommandLine | Origin::EnvironmentOverride)
    }

    /// Under `-e`, a variable of the environment shows its strength only once something has challenged it.
    pub fn challenged(self, environment_overrides: bool) -> Origin {
        if environment_overrides && self == Origin::Environment { Origin::EnvironmentOverride } else { self }
    }

    pub fn is_environment(self) -> bool {
        matches!(self, Origin::Environment | Origin::EnvironmentOverride)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flavor {
    Simple,
    Recursive,
    /// A target-specific `+=`: recursive, and added to the inherited value when used.
    Appending,
}

impl Flavor {
    /// As `$(flavor)` says it.
    pub fn name(self) -> &'static str {
        if self == Flavor::Simple { "simple" } else { "recursive" }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Export {
    #[default]
    Unspecified,
    Yes,
    /// It has come with the environment, and no makefile has said `export` of it.
    Inherited,
    No,
    /// Once something other than the default has set it.
    IfSet,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Visibility {
    #[default]
    Inherited,
    Private,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Variable {
    pub value: Value,
    pub flavor: Flavor,
    pub origin: Origin,
    pub export: Export,
    pub visibility: Visibility,
    pub at: Option<Location>,
}

impl Variable {
    pub fn new(value: Value, flavor: Flavor, origin: Origin) -> Variable {
        Variable { value, flavor, origin, export: Export::Unspecified, visibility: Visibility::Inherited, at: None }
    }

    pub fn is_private(&self) -> bool {
        self.visibility == Visibility::Private
    }
}

/// The words that may precede an assignment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Modifiers {
    pub origin: Origin,
    pub export: Export,
    pub visibility: Visibility,
}

impl Modifiers {
    pub fn plain(origin: Origin) -> Modifiers {
        Modifiers { origin, export: Export::Unspecified, visibility: Visibility::Inherited }
    }
}

/// The global variables, in the order of their first definition.
#[derive(Debug, Clone, Default)]
pub struct Globals {
    index: NameIndex,
    entries: Vec<(Name, Option<Variable>)>,
}

impl PartialEq for Globals {
    fn eq(&self, other: &Globals) -> bool {
        self.entries == other.entries
    }
}

impl Globals {
    pub fn reserve(&mut self, more: usize) {
        self.entries.reserve(more);
    }

    /// With those that have been undefined.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn get(&self, name: Name) -> Option<&Variable> {
        self.entries[self.index.get(name)?].1.as_ref()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Name, &Variable)> {
        self.entries.iter().filter_map(|(name, variable)| Some((*name, variable.as_ref()?)))
    }

    pub fn sort_by_key<K: Ord>(&mut self, mut key: impl FnMut(Name) -> K) {
        self.entries.sort_by_cached_key(|entry| key(entry.0));
        (0..).zip(&self.entries).for_each(|(index, entry)| self.index.insert(entry.0, index));
    }

    pub fn slot(&mut self, name: Name) -> &mut Option<Variable> {
        let index = self.index.get_or_insert_with(name, || {
            self.entries.push((name, None));
            self.entries.len() - 1
        });
        &mut self.entries[index].1
    }
}

/// The few variables of one target.
#[derive(Debug, Clone, Default)]
pub struct VariableSet {
    entries: SmallVec<[(Name, Option<Variable>); 1]>,
    /// The places of those past the first few, which are searched in order.
    later: FxHashMap<Name, u32>,
}

impl VariableSet {
    const FEW: usize = 16;

    fn place(&self, name: Name) -> Option<usize> {
        let early = self.entries.iter().take(Self::FEW).position(|entry| entry.0 == name);
        early.or_else(|| self.later.get(&name).map(|place| *place as usize))
    }

    pub fn get(&self, name: Name) -> Option<&Variable> {
        self.entries[self.place(name)?].1.as_ref()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Name, &Variable)> {
        self.entries.iter().filter_map(|(name, variable)| Some((*name, variable.as_ref()?)))
    }

    pub fn sort_by_key<K: Ord>(&mut self, mut key: impl FnMut(Name) -> K) {
        self.entries.sort_by_cached_key(|entry| key(entry.0));
        self.later = self.entries.iter().map(|entry| entry.0).zip(0..).skip(Self::FEW).collect();
    }

    pub fn slot(&mut self, name: Name) -> &mut Option<Variable> {
        let index = self.place(name).unwrap_or_else(|| {
            if self.entries.len() >= Self::FEW {
                self.later.insert(name, self.entries.len() as u32);
            }
            self.entries.push((name, None));
            self.entries.len() - 1
        });
        &mut self.entries[index].1
    }
}

/// Names one table of variables.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Table {
    Global,
    Target(Name),
    /// What pattern-specific assignments gave this target.
    Patterns(Name),
}

/// A pattern-specific assignment. It is carried out for each matching target, when that is first used.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PatternAssignment {
    pub pattern: Pattern<'static>,
    pub name: Name,
    pub operator: Operator,
    /// Already expanded, for `:=`.
    pub value: Value,
    pub modifiers: Modifiers,
    pub at: Option<Location>,
}

/// All variables that are not global.
#[derive(Debug, Clone, Default)]
pub struct Specific {
    pub targets: IndexMap<Name, VariableSet, FxBuildHasher>,
    pub from_patterns: FxHashMap<Name, VariableSet>,
    pub patterns: Arc<PatternAssignments>,
}

#[derive(Debug, Clone, Default)]
pub struct PatternAssignments {
    pub assignments: Vec<PatternAssignment>,
    /// The places of the assignments, by the text before and after the `%`.
    by_affixes: FxHashMap<(&'static [u8], &'static [u8]), Vec<usize>>,
    affix_lengths: BTreeSet<(usize, usize)>,
}

impl PatternAssignments {
    pub fn add(&mut self, assignment: PatternAssignment) {
        let (pattern, text) = (&assignment.pattern, assignment.pattern.name().bytes());
        let (prefix, suffix) = (&text[..pattern.prefix().len()], &text[text.len() - pattern.suffix().len()..]);
        self.affix_lengths.insert((prefix.len(), suffix.len()));
        self.by_affixes.entry((prefix, suffix)).or_default().push(self.assignments.len());
        self.assignments.push(assignment);
    }

    /// The assignments whose patterns match `target` with a stem that is not empty, as [`PatternAssignments::in_order`] has them.
    pub fn matching(&self, target: Name) -> Vec<PatternAssignment> {
        let name = target.bytes();
        let fitting = self.affix_lengths.iter().filter(|(prefix, suffix)| prefix + suffix < name.len());
        let affixes = fitting.map(|(prefix, suffix)| (&name[..*prefix], &name[name.len() - suffix..]));
        self.sorted(affixes.filter_map(|affixes| self.by_affixes.get(&affixes)).flatten().copied().collect())
    }

    /// Shorter patterns come first, so that more specific ones win.
    pub fn in_order(&self) -> Vec<PatternAssignment> {
        self.sorted((0..self.assignments.len()).collect())
    }

    fn sorted(&self, mut places: Vec<usize>) -> Vec<PatternAssignment> {
        places.sort_unstable_by_key(|place| (self.assignments[*place].pattern.text().len(), *place));
        places.into_iter().map(|place| self.assignments[place].clone()).collect()
    }
}

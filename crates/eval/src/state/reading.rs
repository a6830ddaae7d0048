//! All that reading makefiles builds up, as one value.

use std::any::Any;
use std::rc::Rc;
use std::sync::Arc;

use base::Name;
use model::{
    Export, Globals, Location, Makefile, Origin, Overridden, Rules, Sources, Specific, Table, Variable, VariableSet,
};
use options::Options;
use syntax::scan::Joining;

/// What earlier lines have switched on for later ones.
#[derive(Debug, Clone, Default)]
pub(crate) struct Modes {
    pub context: syntax::Context,
    pub joining: Joining,
    pub second_expansion: bool,
    pub export_all: bool,
    /// Whether the rules are complete, so that `$(eval)` may add none.
    pub sealed: bool,
    /// Whether a makefile has named `.SUFFIXES` as a target.
    pub suffixes_changed: bool,
    /// How many mentioned names have been considered for a look ahead, and the count of commands at that time.
    pub looked_ahead: (usize, u64),
}

/// A copy shares the large tables until either side changes them.
#[derive(Clone, Default)]
pub struct Reading {
    /// The invocation's options, and what the makefiles added.
    pub options: Options,
    pub sources: Sources,
    /// Each makefile that was read or looked for, in order.
    pub makefiles: Vec<Makefile>,
    pub specific: Specific,
    pub overridden: Vec<Overridden>,
    /// The goals of the command line.
    pub goals: Vec<Name>,
    /// The rule whose target became the default goal.
    pub first_target_at: Option<Location>,
    pub(crate) globals: Arc<Globals>,
    pub(crate) rules: Arc<Rules>,
    pub(crate) modes: Modes,
    pub(crate) include_folders: Arc<[Name]>,
    /// Counts the changes to target-specific variables, which void what a scope has summed up.
    pub(crate) target_edits: u64,
    /// What only the dialect knows, in a type of its own.
    dialect_state: Option<Rc<dyn Any>>,
}

fn is_shell_name(name: &[u8]) -> bool {
    name.first().is_some_and(|first| !first.is_ascii_digit())
        && name.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
}

impl Reading {
    pub(crate) fn new(options: Options) -> Reading {
        Reading { options, ..Reading::default() }
    }

    pub fn set(&self, table: Table) -> Option<&VariableSet> {
        match table {
            Table::Global => None,
            Table::Target(name) => self.specific.targets.get(&name),
            Table::Patterns(name) => self.specific.from_patterns.get(&name),
        }
    }

    pub fn variable(&self, table: Table, name: Name) -> Option<&Variable> {
        match table {
            Table::Global => self.globals.get(name),
            _ => self.set(table)?.get(name),
        }
    }

    #[inline]
    pub fn is_exported(&self, name: Name, variable: &Variable) -> bool {
        match (variable.export, variable.origin) {
            (Export::Yes, _) => true,
            (Export::No, _) | (_, Origin::Default) | (Export::Unspecified, Origin::Automatic) => false,
            (Export::IfSet, _) => true,
            (Export::Unspecified, origin) => {
                (self.modes.export_all || origin == Origin::CommandLine || origin.is_environment())
                    && is_shell_name(name.bytes())
            }
        }
    }

    pub(crate) fn dialect_state<T: Any>(&self) -> Option<&T> {
        self.dialect_state.as_ref()?.downcast_ref()
    }

    pub(crate) fn dialect_state_mut<T: Any + Clone + Default>(&mut self) -> &mut T {
        if !self.dialect_state.as_mut().and_then(Rc::get_mut).is_some_and(|state| state.is::<T>()) {
            self.dialect_state = Some(Rc::new(self.dialect_state::<T>().cloned().unwrap_or_default()));
        }
        let state = self.dialect_state.as_mut().and_then(Rc::get_mut).and_then(|state| state.downcast_mut());
        state.expect("the state was just made unique, with this type")
    }
}

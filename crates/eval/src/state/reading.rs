//! All that reading makefiles builds up, as one value.

use std::any::Any;
use std::rc::Rc;
use std::sync::Arc;

use base::Name;
use model::{
    Export, Globals, Location, Makefile, Origin, Overridden, PatternAssignments, Rules, Sources, Specific, Table,
    Variable, VariableSet,
};
use options::Options;
use syntax::scan::Joining;

/// What earlier lines have switched on for later ones.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Modes {
    pub context: syntax::Context,
    pub joining: Joining,
    pub second_expansion: bool,
    pub export_all: bool,
    /// Whether the rules are complete, so that `$(eval)` may add none.
    pub sealed: bool,
}

/// What only one dialect knows, in a type of its own.
pub(crate) trait Private: Any {
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<T: Any + PartialEq> Private for T {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

#[derive(Clone, Default)]
pub(crate) struct DialectState(Option<Rc<dyn Private>>);

impl PartialEq for DialectState {
    fn eq(&self, other: &DialectState) -> bool {
        match (&self.0, &other.0) {
            (Some(own), Some(other)) => Rc::ptr_eq(own, other) || (**own).equals(&**other as &dyn Any),
            (own, other) => own.is_none() && other.is_none(),
        }
    }
}

impl DialectState {
    pub fn get<T: Any>(&self) -> Option<&T> {
        (self.0.as_deref()? as &dyn Any).downcast_ref()
    }

    pub fn get_mut<T: Private + Clone + Default>(&mut self) -> &mut T {
        if self.get::<T>().is_none() || self.0.as_mut().and_then(Rc::get_mut).is_none() {
            self.0 = Some(Rc::new(self.get::<T>().cloned().unwrap_or_default()));
        }
        let state = self.0.as_mut().and_then(Rc::get_mut).and_then(|state| (state as &mut dyn Any).downcast_mut());
        state.expect("the state was just made unique, with this type")
    }
}

/// A copy shares the large tables until either side changes them.
#[derive(Clone, Default)]
pub struct Reading {
    /// The invocation's options, and what the makefiles added.
    pub options: Options,
    pub sources: Sources,
    /// Each makefile that was read or looked for, in order.
    pub makefiles: Arc<Vec<Makefile>>,
    pub specific: Specific,
    pub overridden: Arc<Vec<Overridden>>,
    /// The goals of the command line.
    pub goals: Vec<Name>,
    /// The rule whose target became the default goal.
    pub first_target_at: Option<Location>,
    pub(crate) globals: Arc<Globals>,
    pub(crate) rules: Arc<Rules>,
    pub(crate) modes: Modes,
    pub(crate) include_folders: Arc<[Name]>,
    /// Whether a makefile has named `.SUFFIXES` as a target.
    pub(crate) suffixes_changed: bool,
    /// The source of the last `$(eval)`, if that set only simple variables.
    pub(crate) last_simple_eval: Option<model::SourceId>,
    /// How many mentioned names have been considered for a look ahead, and the count of commands at that time.
    pub(crate) looked_ahead: (usize, u64),
    /// Counts the changes to target-specific variables, which void what a scope has summed up.
    pub(crate) target_edits: u64,
    /// The dialect's own part of the [`Flow`], and of what is [`Declared`].
    pub(crate) dialect_modes: DialectState,
    pub(crate) dialect_rules: DialectState,
}

/// Defines a type that holds some fields of a reading, to put them back later.
macro_rules! part {
    ($(#[$meta:meta])* $name:ident { $($field:ident: $type:ty = $($path:ident).+,)* }) => {
        $(#[$meta])*
        pub(crate) struct $name { $($field: $type,)* }

        impl $name {
            pub fn of(reading: &Reading) -> $name {
                $name { $($field: reading.$($path).+.clone(),)* }
            }

            pub fn restore(&self, reading: &mut Reading) {
                $(reading.$($path).+.clone_from(&self.$field);)*
            }
        }
    };
}

part! {
    /// All that passes from one statement to the next, besides variables and rules. It seldom changes.
    #[derive(PartialEq)]
    Flow {
        options: Options = options,
        goals: Vec<Name> = goals,
        modes: Modes = modes,
        include_folders: Arc<[Name]> = include_folders,
        dialect_modes: DialectState = dialect_modes,
    }
}

impl Flow {
    pub fn is_that_of(&self, reading: &Reading) -> bool {
        (self.modes, &self.goals, &self.include_folders) == (reading.modes, &reading.goals, &reading.include_folders)
            && (&self.dialect_modes, &self.options) == (&reading.dialect_modes, &reading.options)
    }
}

part! {
    /// The rules, and all else that [declarations](super::declaration::Declaration) add to.
    Declared {
        rules: Arc<Rules> = rules,
        makefiles: Arc<Vec<Makefile>> = makefiles,
        overridden: Arc<Vec<Overridden>> = overridden,
        first_target_at: Option<Location> = first_target_at,
        suffixes_changed: bool = suffixes_changed,
        patterns: Arc<PatternAssignments> = specific.patterns,
        dialect_rules: DialectState = dialect_rules,
    }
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
            (Export::Yes | Export::Inherited, _) => true,
            (Export::No, _) | (_, Origin::Default) | (Export::Unspecified, Origin::Automatic) => false,
            (Export::IfSet, _) => true,
            (Export::Unspecified, origin) => {
                (self.modes.export_all || origin == Origin::CommandLine || origin.is_environment())
                    && is_shell_name(name.bytes())
            }
        }
    }

    /// It makes room for the name, which gives a new global variable its place in their order.
    #[inline]
    pub(crate) fn slot(&mut self, table: Table, name: Name) -> &mut Option<Variable> {
        self.target_edits += u64::from(matches!(table, Table::Target(_)));
        match table {
            Table::Global => Arc::make_mut(&mut self.globals).slot(name),
            Table::Target(target) => self.specific.targets.entry(target).or_default().slot(name),
            Table::Patterns(target) => self.specific.from_patterns.entry(target).or_default().slot(name),
        }
    }

    /// As [`Reading::slot`], but it makes room only if `work` leaves a variable.
    #[inline]
    pub(crate) fn with_slot<T>(
        &mut self,
        table: Table,
        name: Name,
        work: impl FnOnce(&mut Option<Variable>) -> T,
    ) -> T {
        if self.variable(table, name).is_some() {
            return work(self.slot(table, name));
        }
        let mut new = None;
        let result = work(&mut new);
        if new.is_some() {
            *self.slot(table, name) = new;
        }
        result
    }
}

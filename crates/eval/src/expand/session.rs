//! A session: the settings, the outside, and the state of the current reading.

use std::rc::Rc;
use std::sync::Arc;

use base::{Name, cat, name, path};
use model::{BuiltInRules, Export, Flavor, Globals, Location, Origin, Rules, Table, Text, Variable};
use options::{DebugLevels, Purpose};
use world::{Database, Host, Message, PathKey, Severity, Stream, is_stream};

use super::evaluator::{Backing, Evaluator};
use super::file_names::NameUse;
use super::invocation::Invocation;
use super::objects::Objects;
use crate::error::{Result, Stop};
use crate::queries::published::Published;
use crate::state::observer::Observer;
use crate::state::outside::{Outside, Stage};
use crate::state::reading::Reading;
use crate::state::scope::Scope;
use crate::state::snapshot::Snapshot;

/// The makefiles of one invocation, from the first line that is read to the last recipe that is expanded.
pub struct Session {
    pub invocation: Invocation,
    pub outside: Outside,
    pub reading: Reading,
    pub(crate) objects: Objects,
    /// Whether queries see the global variables as they are now.
    is_published: bool,
}

impl Session {
    pub fn new(db: Database, host: Rc<dyn Host>, invocation: Invocation) -> Session {
        let (outside, reading) = (Outside::new(db, host), Reading::new(invocation.options.clone()));
        Session { invocation, outside, reading, objects: Objects::default(), is_published: false }
    }

    /// Reads the makefiles from the start. After an error, the tables hold what came before it. The database stays, so
    /// unchanged files are not parsed again.
    pub fn read(&mut self) -> Result<()> {
        self.reading = Reading::new(self.invocation.options.clone());
        (self.objects, self.is_published, self.outside.commands) = Default::default();
        (self.invocation.dialect.read)(self)
    }

    /// Completes the rules and publishes them. It is public for callers that go on after an error in reading.
    pub fn seal(&mut self) -> Result<()> {
        if self.reading.modes.sealed {
            return Ok(());
        }
        let result = (self.invocation.dialect.complete)(self);
        self.reading.modes.sealed = true;
        self.reading.rules = Published::replace_rules(&mut self.outside.db, self.reading.rules.clone());
        result
    }

    /// Call it once the makefiles are read.
    pub fn snapshot(&self) -> Snapshot {
        let names = |list: &[Vec<u8>]| list.iter().map(|name| Name::new(path::strip_dot_slash(name))).collect();
        Snapshot {
            rules: self.reading.rules.clone(),
            built_in_rules: self.built_in_rules(),
            policy: self.invocation.dialect.policy,
            shuffle: self.reading.options.shuffle,
            old_files: names(&self.reading.options.old_files),
            new_files: names(&self.reading.options.new_files),
            standard_input: self.invocation.standard_input,
            commands: self.outside.commands,
            is_observed: self.outside.observer.is_some(),
        }
    }

    /// The dialect's, unless `-r` has removed them.
    pub fn built_in_rules(&self) -> BuiltInRules {
        if self.reading.options.no_builtin_rules { BuiltInRules::NONE } else { self.invocation.dialect.built_in_rules }
    }

    /// Tells sub-makes of the options in force.
    pub fn pass_on_options(&mut self, purpose: Purpose) {
        (self.invocation.dialect.pass_on_options)(self, purpose);
    }

    /// Tells whoever follows the options.
    pub fn reach(&self, stage: Stage) {
        self.outside.on_stage.iter().for_each(|hook| hook(stage, &self.reading.options, self.invocation.level));
    }

    /// The goals of the command line, or else the default goal.
    pub fn goals_or_default(&mut self) -> Result<Vec<Name>> {
        if !self.reading.goals.is_empty() {
            return Ok(self.reading.goals.clone());
        }
        let mut evaluator = self.evaluator(Scope::GLOBAL);
        let text = evaluator.value_of(name!(".DEFAULT_GOAL"))?;
        let names = evaluator.file_names(&text, NameUse::Rule)?;
        let whole = Name::find(&text).filter(|name| !self.reading.rules.marks(*name).is_empty());
        let lists_a_file = |list: &Variable| !list.value.is_empty() && list.origin != Origin::Environment;
        match (whole, names.as_slice()) {
            (Some(goal), _) | (_, &[goal]) => Ok(vec![goal]),
            (_, []) if !self.globals().get(name!("MAKEFILE_LIST")).is_some_and(lists_a_file) => {
                Err(Stop::fatal(None, "No targets specified and no makefile found"))
            }
            (_, []) => Err(Stop::fatal(None, "No targets")),
            _ => Err(Stop::fatal(None, ".DEFAULT_GOAL contains more than one target")),
        }
    }

    /// Tells the observer, if there is one.
    #[inline]
    pub(crate) fn tell(&self, news: impl FnOnce(&dyn Observer)) {
        if let Some(observer) = &self.outside.observer {
            news(&**observer);
        }
    }

    /// Runs `work`, and then undoes what its expansions have done to the variables and rules.
    pub fn aside<T>(&mut self, work: impl FnOnce(&mut Session) -> T) -> T {
        let saved = self.reading.clone();
        let result = work(self);
        let edits = std::mem::replace(&mut self.reading, saved).target_edits;
        (self.reading.target_edits, self.is_published) = (edits + 1, false);
        result
    }

    /// Goes back into the read phase, with these variables as they were at some point of it.
    pub fn rewind(&mut self, variables: impl Iterator<Item = (Name, Option<Variable>)>) {
        self.reading.modes.sealed = false;
        variables.for_each(|(name, variable)| *self.slot(Table::Global, name) = variable);
    }

    pub fn evaluator(&mut self, scope: Scope) -> Evaluator<'_> {
        Evaluator::new(Backing::Live(self), scope)
    }

    /// How the next line would be parsed.
    pub fn context(&self) -> syntax::Context {
        self.reading.modes.context
    }

    pub fn rules(&self) -> &Arc<Rules> {
        &self.reading.rules
    }

    pub(crate) fn rules_mut(&mut self) -> &mut Rules {
        Arc::make_mut(&mut self.reading.rules)
    }

    #[inline]
    pub fn globals(&self) -> &Globals {
        &self.reading.globals
    }

    pub(crate) fn globals_mut(&mut self) -> &mut Globals {
        if std::mem::take(&mut self.is_published) {
            // Taking the table back spares a copy of it.
            Published::replace_globals(&mut self.outside.db, Arc::default());
        }
        Arc::make_mut(&mut self.reading.globals)
    }

    /// Lets queries see the global variables, until the next assignment to one.
    pub fn publish(&mut self) {
        if !std::mem::replace(&mut self.is_published, true) {
            Published::replace_globals(&mut self.outside.db, self.reading.globals.clone());
        }
    }

    /// Whether a memoized expansion can stand for a live one.
    pub(crate) fn may_use_memos(&self) -> bool {
        self.is_published
            && self.invocation.dialect.policy.contains(model::Policy::MEMOIZES)
            && !self.reading.options.warn_undefined_variables
            && self.outside.observer.is_none()
            && self.objects.entries.is_empty()
    }

    pub(crate) fn slot(&mut self, table: Table, name: Name) -> &mut Option<Variable> {
        self.reading.target_edits += u64::from(matches!(table, Table::Target(_)));
        match table {
            Table::Global => self.globals_mut().slot(name),
            Table::Target(target) => self.reading.specific.targets.entry(target).or_default().slot(name),
            Table::Patterns(target) => self.reading.specific.from_patterns.entry(target).or_default().slot(name),
        }
    }

    /// Stores a value, unless a stronger origin holds the name. Returns that origin.
    #[inline(always)]
    pub(crate) fn store(&mut self, table: Table, name: Name, mut new: Variable) -> Option<Origin> {
        let overrides = self.reading.options.environment_overrides;
        new.origin = new.origin.challenged(overrides);
        let slot = self.slot(table, name);
        if let Some(old) = slot {
            old.origin = old.origin.challenged(overrides);
            if old.origin > new.origin {
                return Some(old.origin);
            }
            (new.export, new.visibility) = (old.export, old.visibility);
        }
        *slot = Some(new);
        None
    }

    /// Defines a global variable on make's own behalf.
    pub fn define(&mut self, name: Name, value: impl Into<Vec<u8>>, flavor: Flavor, origin: Origin) {
        self.store(Table::Global, name, Variable::new(Text::shared(value), flavor, origin));
    }

    pub(crate) fn set_export(&mut self, name: Name, export: Export) {
        if let Some(variable) = self.slot(Table::Global, name) {
            variable.export = export;
        }
    }

    /// The origin of the variable, if an assignment from `origin` loses to it.
    pub(crate) fn stronger_than(&mut self, table: Table, name: Name, origin: Origin) -> Option<Origin> {
        let overrides = self.reading.options.environment_overrides;
        let held = &mut self.slot(table, name).as_mut()?.origin;
        *held = held.challenged(overrides);
        (*held > origin).then_some(*held)
    }

    pub(crate) fn undefine(&mut self, name: Name, origin: Origin) {
        if self.stronger_than(Table::Global, name, origin).is_none() {
            *self.slot(Table::Global, name) = None;
            self.tell(|observer| observer.undefined(name));
        }
    }

    /// Notes that a command ran, which may have changed any file.
    pub fn forget_disk(&mut self) {
        self.outside.commands += 1;
        self.outside.db.forget_disk();
    }

    /// Has a file that was just read be read anew next time, if it is a pipe or the like.
    pub(crate) fn forget_if_stream(&mut self, path: PathKey) {
        if is_stream(&self.outside.db, path) {
            self.outside.db.forget_path(path.name(&self.outside.db));
        }
    }

    pub fn warn(&self, at: impl Into<Option<Location>>, text: impl Into<Vec<u8>>) {
        let (at, text) = (at.into(), text.into());
        self.tell(|observer| observer.warned(at, &text));
        self.outside.host.report(&Message {
            severity: Severity::Warning,
            position: self.reading.sources.position(at),
            text,
        });
    }

    /// Prints a line of `--debug` output.
    #[inline]
    pub fn debug(&self, level: DebugLevels, text: impl FnOnce() -> Vec<u8>) {
        if self.reading.options.debug.intersects(level) {
            let line = cat!(text(), "\n");
            if level == DebugLevels::WHY {
                self.outside.host.print(Stream::Out, &line)
            } else {
                self.outside.host.trace(&line)
            }
        }
    }
}

//! The state that reading makefiles builds up, and that recipes are expanded in.

use std::rc::Rc;
use std::sync::Arc;

use base::{Name, cat, name};
use options::{DebugLevels, Options};
use syntax::scan::Joining;
use world::{Database, Host, Message, PathKey, Severity, Stream, file_text, is_stream};

use crate::dialect::Dialect;
use crate::error::{Result, Stop};
use crate::evaluator::{Backing, Evaluator};
use crate::file_names::Reading;
use crate::functions::Function;
use crate::observer::Observer;
use crate::publish::Published;
use crate::read::Makefile;
use crate::rules::Rules;
use crate::scope::Scope;
use crate::source::{Location, Sources};
use crate::variables::{Globals, Origin, Specific, Table, Variable, VariableSet};

/// Everything from outside that a reading depends on, apart from files.
#[derive(Debug, Clone)]
pub struct Invocation {
    pub dialect: &'static Dialect,
    /// The value of `$(MAKE)`.
    pub program: Vec<u8>,
    /// The current folder, after `-C`.
    pub folder: Name,
    /// The folder in which make was started.
    pub first_folder: Name,
    /// The folder that make left for an object folder, if it did.
    pub source_folder: Option<Name>,
    pub environment: Vec<(Name, Vec<u8>)>,
    pub options: Options,
    /// Goals and assignments, in order.
    pub operands: Vec<Vec<u8>>,
    pub level: u32,
    pub restarts: u32,
    /// The file that holds the text of `-f -`.
    pub standard_input: Option<Name>,
}

impl Invocation {
    /// A plain `make` in `folder`, with an empty environment.
    pub fn new(dialect: &'static Dialect, folder: Name) -> Invocation {
        Invocation {
            dialect,
            program: b"make".to_vec(),
            folder,
            first_folder: folder,
            source_folder: None,
            environment: Vec::new(),
            options: Options::default(),
            operands: Vec::new(),
            level: 0,
            restarts: 0,
            standard_input: None,
        }
    }

    pub fn inherited(&self, name: Name) -> Option<&[u8]> {
        self.environment.iter().rfind(|entry| entry.0 == name).map(|entry| entry.1.as_slice())
    }
}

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

pub struct Session {
    pub db: Database,
    pub host: Rc<dyn Host>,
    pub invocation: Invocation,
    pub observer: Option<Rc<dyn Observer>>,
    pub stopwatch: Option<Rc<dyn crate::stopwatch::Stopwatch>>,
    /// Called at each [`Stage`](crate::Stage) of reading.
    pub on_options: Option<crate::flags::StageHook>,
    /// The invocation's options, and what the makefiles added.
    pub options: Options,
    pub sources: Sources,
    pub specific: Specific,
    /// Each makefile that was read or looked for, in order.
    pub makefiles: Vec<Makefile>,
    pub overridden: Vec<crate::rules::Overridden>,
    /// The goals of the command line.
    pub goals: Vec<Name>,
    /// The rule whose target became the default goal.
    pub first_target_at: Option<Location>,
    /// How many commands have voided the facts about the disk.
    pub commands: u64,
    /// Whether the makefiles have been read in advance, so that the next [`Session::read`] has nothing to do.
    pub is_read_ahead: bool,
    pub(crate) rules: Arc<Rules>,
    pub(crate) modes: Modes,
    pub(crate) include_folders: Arc<[Name]>,
    pub(crate) added_functions: Vec<&'static Function>,
    pub(crate) bsd: crate::bsd::State,
    pub(crate) configuration: Option<crate::plus::Configuration>,
    pub(crate) objects: crate::load::Objects,
    /// Counts the changes to target-specific variables, which void what a scope has summed up.
    pub(crate) target_edits: u64,
    pub(crate) recent_folder: world::RecentFolder,
    globals: Arc<Globals>,
    published: bool,
}

impl Session {
    pub fn new(db: Database, host: Rc<dyn Host>, invocation: Invocation) -> Session {
        Session {
            db,
            host,
            observer: None,
            stopwatch: None,
            on_options: None,
            options: invocation.options.clone(),
            invocation,
            sources: Sources::default(),
            specific: Specific::default(),
            makefiles: Vec::new(),
            overridden: Vec::new(),
            goals: Vec::new(),
            first_target_at: None,
            commands: 0,
            is_read_ahead: false,
            rules: Arc::default(),
            modes: Modes::default(),
            include_folders: Arc::default(),
            added_functions: Vec::new(),
            bsd: Default::default(),
            configuration: None,
            objects: Default::default(),
            target_edits: 0,
            recent_folder: Default::default(),
            globals: Arc::default(),
            published: false,
        }
    }

    /// Forgets all that was read. The database stays, so unchanged files are not parsed again.
    pub fn reset(&mut self) {
        let fresh = Session::new(self.db.clone(), self.host.clone(), self.invocation.clone());
        let old = std::mem::replace(self, fresh);
        (self.db, self.observer, self.on_options) = (old.db, old.observer, old.on_options);
        self.stopwatch = old.stopwatch;
    }

    /// Reads the makefiles from the start. After an error, the tables hold what came before it.
    pub fn read(&mut self) -> Result<()> {
        if std::mem::take(&mut self.is_read_ahead) {
            return Ok(());
        }
        if self.globals.iter().next().is_some() {
            self.reset();
        }
        (self.invocation.dialect.front.read)(self)
    }

    /// Reads as GNU make does, once `built_ins` has defined what the makefiles start with.
    pub(crate) fn read_after(&mut self, built_ins: fn(&mut Evaluator<'_>) -> Result<()>) -> Result<()> {
        let mut evaluator = self.evaluator(Scope::GLOBAL);
        evaluator.start_up(built_ins)?;
        let session = evaluator.live()?;
        session.tell(|observer| observer.starting(session.globals()));
        evaluator.read_makefiles()?;
        evaluator.settle_flags()?;
        self.seal()
    }

    /// The goals of the command line, or else the default goal.
    pub fn goals_or_default(&mut self) -> Result<Vec<Name>> {
        if !self.goals.is_empty() {
            return Ok(self.goals.clone());
        }
        let mut evaluator = self.evaluator(Scope::GLOBAL);
        let text = evaluator.value_of(name!(".DEFAULT_GOAL"))?;
        let names = evaluator.file_names(&text, Reading::Rule)?;
        let whole = Name::find(&text).filter(|name| !self.rules.marks(*name).is_empty());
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
        if let Some(observer) = &self.observer {
            news(&**observer);
        }
    }

    /// Runs `work`, and then undoes what its expansions have done to the variables and rules.
    pub fn aside<T>(&mut self, work: impl FnOnce(&mut Session) -> T) -> T {
        let tables = (self.globals.clone(), self.specific.clone(), self.rules.clone(), self.modes.clone());
        let (options, sources, makefiles) = (self.options.clone(), self.sources.count(), self.makefiles.len());
        let others =
            (self.overridden.len(), self.first_target_at, self.include_folders.clone(), self.bsd.pending.clone());
        let result = work(self);
        self.overridden.truncate(others.0);
        (_, self.first_target_at, self.include_folders, self.bsd.pending) = others;
        (self.globals, self.specific, self.rules, self.modes) = tables;
        (self.options, self.published) = (options, false);
        self.target_edits += 1;
        self.sources.truncate(sources);
        self.makefiles.truncate(makefiles);
        result
    }

    /// Goes back into the read phase, with these variables as they were at some point of it.
    pub fn rewind(&mut self, variables: impl Iterator<Item = (Name, Option<Variable>)>) {
        self.modes.sealed = false;
        variables.for_each(|(name, variable)| *self.slot(Table::Global, name) = variable);
    }

    pub fn evaluator(&mut self, scope: Scope) -> Evaluator<'_> {
        Evaluator::new(Backing::Live(self), scope)
    }

    /// How the next line would be parsed.
    pub fn context(&self) -> syntax::Context {
        self.modes.context
    }

    pub fn rules(&self) -> &Arc<Rules> {
        &self.rules
    }

    pub(crate) fn rules_mut(&mut self) -> &mut Rules {
        Arc::make_mut(&mut self.rules)
    }

    #[inline]
    pub fn globals(&self) -> &Globals {
        &self.globals
    }

    pub(crate) fn globals_mut(&mut self) -> &mut Globals {
        if std::mem::take(&mut self.published) {
            // Taking the table back spares a copy of it.
            Published::replace_globals(&mut self.db, Arc::default());
        }
        Arc::make_mut(&mut self.globals)
    }

    /// Lets queries see the global variables, until the next assignment to one.
    pub fn publish(&mut self) {
        if !std::mem::replace(&mut self.published, true) {
            Published::replace_dialect(&mut self.db, self.invocation.dialect);
            Published::replace_globals(&mut self.db, self.globals.clone());
        }
    }

    /// Whether a memoized expansion can stand for a live one.
    pub(crate) fn is_published(&self) -> bool {
        self.published
            && self.invocation.dialect.habits.contains(crate::dialect::Habits::MEMOIZES)
            && !self.options.warn_undefined_variables
            && self.observer.is_none()
            && self.added_functions.is_empty()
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

    pub(crate) fn slot(&mut self, table: Table, name: Name) -> &mut Option<Variable> {
        self.target_edits += u64::from(matches!(table, Table::Target(_)));
        match table {
            Table::Global => self.globals_mut().slot(name),
            Table::Target(target) => self.specific.targets.entry(target).or_default().slot(name),
            Table::Patterns(target) => self.specific.from_patterns.entry(target).or_default().slot(name),
        }
    }

    /// Notes that a command ran, which may have changed any file.
    pub fn forget_disk(&mut self) {
        self.commands += 1;
        self.db.forget_disk();
    }

    /// Has a file that was just read be read anew next time, if it is a pipe or the like.
    pub(crate) fn forget_if_stream(&mut self, path: PathKey) {
        let name = path.name(&self.db);
        if file_text(&self.db, path).as_ref().is_ok_and(|text| is_stream(&self.db, name, text)) {
            self.db.forget_path(name);
        }
    }

    pub fn warn(&self, at: impl Into<Option<Location>>, text: impl Into<Vec<u8>>) {
        let (at, text) = (at.into(), text.into());
        self.tell(|observer| observer.warned(at, &text));
        self.host.report(&Message { severity: Severity::Warning, position: self.sources.position(at), text });
    }

    /// Prints a line of `--debug` output.
    #[inline]
    pub fn debug(&self, level: DebugLevels, text: impl FnOnce() -> Vec<u8>) {
        if self.options.debug.intersects(level) {
            let line = cat!(text(), "\n");
            if level == DebugLevels::WHY { self.host.print(Stream::Out, &line) } else { self.host.trace(&line) }
        }
    }
}

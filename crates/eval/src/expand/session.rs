//! A session: the settings, the outside, and the state of the current reading.

use std::rc::Rc;
use std::sync::Arc;

use base::{Name, cat, name, path};
use model::{BuiltInRules, Location, Origin, Rules, Source, SourceId, SourceText, Variable};
use options::{DebugLevels, Purpose};
use world::{Database, Host, Message, PathKey, Severity, Stream, is_stream};

use super::evaluator::{Backing, Evaluator};
use super::file_names::NameUse;
use super::invocation::Invocation;
use super::objects::Objects;
use crate::error::{Fatal, Result, Stop};
use crate::queries::published::Published;
use crate::state::outside::{Outside, Stage};
use crate::state::reading::Reading;
use crate::state::scope::Scope;
use crate::state::snapshot::Snapshot;
use crate::timeline::account::{Account, FaultKind};
use crate::timeline::{self, Timeline};

/// The makefiles of one invocation, from the first line that is read to the last recipe that is expanded.
pub struct Session {
    pub invocation: Invocation,
    pub outside: Outside,
    pub reading: Reading,
    pub(crate) objects: Objects,
    /// A build that reads once has none.
    pub(crate) timeline: Option<Box<Timeline>>,
    /// Whether queries see the global variables as they are now.
    pub(crate) is_published: bool,
}

impl Session {
    pub fn new(db: Database, host: Rc<dyn Host>, invocation: Invocation) -> Session {
        let (outside, reading) = (Outside::new(db, host), Reading::new(invocation.options.clone()));
        Session { invocation, outside, reading, objects: Objects::default(), timeline: None, is_published: false }
    }

    /// Has the readings from now on recorded.
    pub fn record(&mut self, purpose: timeline::Purpose) {
        self.timeline = Some(Box::new(Timeline::new(purpose)));
    }

    pub fn timeline(&self) -> Option<&Timeline> {
        self.timeline.as_deref()
    }

    pub fn timeline_mut(&mut self) -> Option<&mut Timeline> {
        self.timeline.as_deref_mut()
    }

    /// Whether a command that is declined leaves a [hole](base::hole).
    #[inline]
    pub(crate) fn has_holes(&self) -> bool {
        self.timeline().is_some_and(|timeline| timeline.purpose.goes_past_errors())
    }

    /// That of a reading which has gone past its errors. Any other has nothing in doubt.
    pub fn account(&self) -> Rc<Account> {
        self.timeline().map(Timeline::account).cloned().unwrap_or_default()
    }

    /// The readings of files, in the order in which they began.
    pub fn file_readings(&self) -> Vec<SourceId> {
        let files = self.reading.sources.iter().filter(|(_, source)| matches!(source.text, SourceText::File { .. }));
        self.timeline().map_or_else(|| files.map(|(id, _)| id).collect(), |it| it.file_readings(&self.reading.sources))
    }

    pub(crate) fn add_source(&mut self, source: Source) -> SourceId {
        match &mut self.timeline {
            Some(timeline) => timeline.add_source(source, &mut self.reading.sources),
            None => self.reading.sources.add(source),
        }
    }

    /// Completes the rules and publishes them.
    pub(crate) fn seal(&mut self) -> Result<()> {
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

    /// While makefiles are read, [declare](Session::declare) instead, or call [`Session::edit_rules`] first.
    pub(crate) fn rules_mut(&mut self) -> &mut Rules {
        Arc::make_mut(&mut self.reading.rules)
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
        if let Some(timeline) = &self.timeline {
            if let Some(count) = timeline.run.muted.get() {
                return timeline.run.muted.set(Some(count + 1));
            }
            timeline.note_fault(FaultKind::Warning, Fatal { at, text: text.clone(), ..Fatal::default() });
        }
        let position = self.reading.sources.position(at);
        self.outside.act().report(&Message { severity: Severity::Warning, position, text });
    }

    /// Prints a line of `--debug` output.
    #[inline]
    pub fn debug(&self, level: DebugLevels, text: impl FnOnce() -> Vec<u8>) {
        if self.reading.options.debug.intersects(level) {
            let line = cat!(text(), "\n");
            if level == DebugLevels::WHY {
                self.outside.act().print(Stream::Out, &line)
            } else {
                self.outside.act().trace(&line)
            }
        }
    }
}

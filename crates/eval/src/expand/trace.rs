//! What the readers and the expander tell the timeline: statements, references, declined effects and errors.

use base::{Name, name};
use bstr::ByteSlice;
use model::{Location, Origin, Table, Value};
use syntax::scan::Operator;

use super::evaluator::{Backing, Evaluator};
use super::session::Session;
use crate::error::{Fatal, Result, Stop};
use crate::state::doubt::Doubt;
use crate::state::inquiry::Tested;
use crate::state::outside::{Alarm, Work};
use crate::timeline::Timeline;
use crate::timeline::account::{FaultKind, Frame, Gap, Notice};
use crate::timeline::history::{Note, Outcome, Step};
use crate::timeline::run::Edit;
use crate::timeline::track::Key;

/// What a statement is meant to do, as far as its text says. It tells what is lost if the statement is in doubt.
pub(crate) enum Intent<'a> {
    Nothing,
    /// Without an operator and a value, it undefines.
    Sets(&'a [u8], Option<(Operator, &'a Value)>),
    SetsSpecific(&'a [u8]),
    Rule {
        targets: Vec<u8>,
        prerequisites: Vec<u8>,
    },
    /// Nothing but references.
    Expands(Vec<u8>),
    Includes(&'a [u8]),
    Loads,
    SetsSearchPath,
}

fn plain_name(written: &[u8]) -> Option<Name> {
    (!written.contains(&b'$')).then(|| Name::new(written.trim_ascii()))
}

/// Whether an `include` is for the files in which a compiler lists headers, as with `$(OBJS:.o=.d)` or `$(DEPS)`.
fn lists_headers(argument: &[u8]) -> bool {
    let argument = argument.trim_ascii().to_ascii_lowercase();
    let is_variable = argument.starts_with(b"$") && !argument.contains(&b' ') && argument.ends_with(b")");
    is_variable && argument.contains_str("dep") || argument.trim_end_with(|it| ")}".contains(it)).ends_with(b".d")
}

impl Intent<'_> {
    fn gap(&self, frame: &Frame) -> Option<Gap> {
        Some(match self {
            Intent::Nothing | Intent::Sets(..) => return None,
            Intent::SetsSpecific(name) => Gap::Specific(plain_name(name)?),
            Intent::Rule { targets, prerequisites } if targets.trim_ascii() == b".PHONY" => {
                Gap::Phony(prerequisites[..].into())
            }
            Intent::Rule { targets, .. } if frame.of_targets.unwrap_or(frame.own).or(frame.guard) == Doubt::Unknown => {
                Gap::Targets(targets[..].into())
            }
            Intent::Expands(text) if text.contains_str("eval") || text.contains_str("call") => Gap::Text,
            Intent::Includes(argument) if !lists_headers(argument) => Gap::Text,
            Intent::Loads => Gap::Text,
            Intent::SetsSearchPath => Gap::Folders,
            Intent::Rule { .. } | Intent::Expands(_) | Intent::Includes(_) => Gap::Prerequisites,
        })
    }
}

impl Session {
    /// Notes that a variable is in doubt from here on, though its value stays.
    fn cast_doubt(&mut self, name: Name) {
        self.attributes(Table::Global, name, |_| {});
        if let Some(timeline) = &mut self.timeline {
            let id = timeline.tracks.of(Key::Variable(Table::Global, name));
            timeline.tracks[id].doubt = Doubt::Unknown;
        }
        self.attributes(Table::Global, name, |_| {});
    }

    /// A command has been declined.
    pub(crate) fn note_declined(&mut self, arguments: &[Vec<u8>]) {
        if let Some(timeline) = &mut self.timeline {
            timeline.raise(Doubt::Unknown);
            timeline.frame.has_declined = true;
            timeline.notice(Notice::Declined(arguments.concat().into()));
        }
    }

    /// The writing of a file has been declined.
    pub(crate) fn note_unwritten(&mut self, file: Name) {
        if let Some(timeline) = self.timeline.as_mut().filter(|timeline| timeline.is_reading()) {
            timeline.notice(Notice::Unwritten(file));
            let (id, own) =
                (timeline.tracks.of(Key::Unwritten(file)), std::mem::replace(&mut timeline.frame.own, Doubt::Unknown));
            timeline.save(id, &self.reading);
            timeline.note_write(id, Edit::Replace, 0, None);
            timeline.frame.own = own;
        }
    }

    /// A file is read as data.
    pub(crate) fn note_data(&mut self, file: Name) {
        let doubt = self.see_recorded(Key::Unwritten(file), file);
        self.timeline.iter_mut().for_each(|timeline| timeline.raise(doubt));
    }
}

impl Evaluator<'_> {
    #[inline]
    pub fn timeline(&mut self) -> Option<&mut Timeline> {
        match &mut self.backing {
            Backing::Live(session) => session.timeline.as_deref_mut(),
            Backing::Published { .. } => None,
        }
    }

    /// The doubt about the statement that is running, so far.
    #[inline]
    pub(crate) fn doubt(&mut self) -> Doubt {
        self.timeline().map_or(Doubt::None, |timeline| timeline.frame.doubt())
    }

    /// Runs `work`, which reads a file or else the `evaluated` text.
    #[inline]
    pub(crate) fn in_text<T>(
        &mut self,
        evaluated: Option<&[u8]>,
        guard: Doubt,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = self.timeline().map(|timeline| {
            if let Some(text) = evaluated {
                if timeline.frame.own == Doubt::Unknown {
                    timeline.notice(Notice::Gap(Gap::Text, None));
                }
                if !timeline.is_reading() && timeline.probe.evaluated.len() < 4096 {
                    timeline.probe.evaluated.extend(text.trim_ascii().iter().chain(b"\n"));
                }
            }
            let frame = Frame { is_evaluated: evaluated.is_some(), text_guard: guard, guard, ..Frame::default() };
            std::mem::replace(&mut timeline.frame, frame)
        });
        let result = work(self);
        if let (Some(outer), Some(timeline)) = (outer, self.timeline()) {
            let inner = std::mem::replace(&mut timeline.frame, outer);
            timeline.raise(if result.is_err() { inner.doubt() } else { Doubt::None });
        }
        result
    }

    /// The reader has come to a statement. `guard` is that of the open conditionals.
    #[inline]
    pub(crate) fn begin_statement(&mut self, at: Location, is_skipped: bool, guard: Doubt) -> Result<()> {
        let session = self.live()?;
        session.outside.work.update(|work| Work { statements: work.statements + 1, ..work });
        if let Some(timeline) = &mut session.timeline {
            let Frame { is_evaluated, text_guard, .. } = timeline.frame;
            let guard = text_guard.or(guard);
            timeline.frame = Frame { statement: Some(at), is_evaluated, text_guard, guard, ..Frame::default() };
            if let (Some(tracer), false) = (&mut session.outside.tracer, is_evaluated) {
                tracer.current = None;
            }
            if !is_evaluated && timeline.is_reading() && timeline.purpose.goes_past_errors() {
                session.outside.next_statement();
                timeline.frame.step = Some(timeline.run.steps.len());
                let changes = timeline.moment().changes;
                timeline.run.steps.push(Step { at, is_skipped, guard, own: Doubt::None, changes });
            }
        }
        session.outside.alarm().map_or(Ok(()), |_| Err(Stop::Interrupted))
    }

    /// The value of `VPATH`, whose doubt is one about the folders of directory search.
    pub(crate) fn general_search_path(&mut self) -> Result<Vec<u8>> {
        let outer = self.timeline().map(|timeline| std::mem::take(&mut timeline.frame.own));
        let value = self.value_of(name!("VPATH"));
        if let (Some(outer), Some(timeline)) = (outer, self.timeline()) {
            (timeline.frame.own == Doubt::Unknown).then(|| timeline.notice(Notice::Gap(Gap::Folders, None)));
            timeline.raise(outer);
        }
        value
    }

    /// The condition of the statement in hand has been tested.
    pub(crate) fn note_tested(&mut self, tested: Tested) -> Result<()> {
        if let (Some(at), Some(all)) = (self.at, &mut self.live()?.outside.tested) {
            all.insert(at, tested);
        }
        Ok(())
    }

    /// A rule's targets have been expanded.
    #[inline]
    pub(crate) fn note_targets(&mut self) {
        if let Some(timeline) = self.timeline() {
            timeline.frame.of_targets = Some(timeline.frame.own);
        }
    }

    /// The statement is over. `has_run` is false if it was skipped or has failed.
    #[inline]
    pub(crate) fn end_statement<'s>(&mut self, has_run: bool, intent: impl FnOnce() -> Intent<'s>) {
        let Some(timeline) = self.timeline().filter(|timeline| timeline.purpose.keeps_history()) else { return };
        if !has_run || timeline.frame.doubt() != Doubt::None {
            self.account_for(has_run, intent());
        }
    }

    fn account_for(&mut self, has_run: bool, intent: Intent<'_>) {
        let Some(timeline) = self.timeline() else { return };
        let frame = timeline.frame;
        frame.step.into_iter().for_each(|step| timeline.run.steps[step].own = frame.own);
        let is_unknown = frame.doubt() == Doubt::Unknown;
        if let Some(gap) = intent.gap(&frame).filter(|_| is_unknown) {
            timeline.notice(Notice::Gap(gap, frame.statement));
        }
        if frame.own != Doubt::None && !matches!(intent, Intent::Nothing | Intent::Sets(..) | Intent::SetsSpecific(_)) {
            timeline.notice(Notice::ExpectsCaller);
        }
        if frame.has_declined && matches!(intent, Intent::Expands(_)) {
            timeline.notice(Notice::MayMakeFiles);
        }
        let Intent::Sets(name, assignment) = intent else { return };
        let (Some(name), Ok(session)) = (plain_name(name).filter(|_| !has_run), self.live()) else { return };
        if is_unknown {
            session.cast_doubt(name);
        }
        if let Some((operator, written)) = assignment.filter(|_| !frame.has_failed) {
            let (origin, at, outcome) = (Origin::File, frame.statement, Outcome::Skipped);
            let note = || Note { operator: Some(operator), written: written.clone(), origin, at, outcome };
            session.note_assignment(Table::Global, name, note);
        }
    }

    /// Fails with `stop`, unless the rest of the file is to be read as if the statement had done nothing.
    #[cold]
    pub(crate) fn go_on(&mut self, stop: Stop) -> Result<()> {
        /// After this many, a single reading gives up.
        const MOST_ERRORS: usize = 100;
        let session = self.live()?;
        let timeline = session.timeline.as_mut().filter(|it| it.purpose.goes_past_errors() && it.is_reading());
        let Some(timeline) = timeline.filter(|timeline| !timeline.frame.is_evaluated) else { return Err(stop) };
        // What the statement would have done is unknown. A makefile's own `$(error)` has nothing more to do.
        let is_unknown = match stop {
            Stop::Fatal(fatal) if timeline.purpose.replays() || timeline.run.errors < MOST_ERRORS => {
                timeline.run.errors += 1;
                let is_raised = fatal.is_raised;
                timeline.note_fault(FaultKind::Error, *fatal);
                !is_raised
            }
            Stop::Interrupted if session.outside.alarm() == Some(Alarm::SlowStatement) => {
                timeline.note_fault(FaultKind::TooSlow, Fatal { at: timeline.frame.statement, ..Fatal::default() });
                session.outside.next_statement();
                true
            }
            stop => return Err(stop),
        };
        timeline.frame.has_failed = true;
        timeline.raise(if is_unknown { Doubt::Unknown } else { Doubt::None });
        Ok(())
    }

    /// A variable that has just been looked up is used.
    #[inline]
    pub(crate) fn note_use(&mut self, name: Name, is_defined: bool) {
        let at = self.definition.or(self.at);
        let Some(timeline) = self.timeline() else { return };
        timeline.probe.touch(name, at);
        let doubt = match timeline.doubt_of(name) {
            Doubt::None if is_defined => return,
            Doubt::None if name == name!(".SHELLSTATUS") => Doubt::Unknown,
            // Arguments and automatic variables are not for a caller of make to set.
            Doubt::None if !name.bytes().iter().any(u8::is_ascii_alphabetic) => return,
            Doubt::None => Doubt::Unset(name),
            doubt => doubt,
        };
        timeline.raise(doubt);
    }

    /// Adds an assignment that has just been carried out, or has lost, to the history.
    #[inline]
    pub(crate) fn note_assignment(
        &mut self,
        (table, name): (Table, Name),
        (operator, written): (Operator, &Value),
        origin: Origin,
        lost_to: Option<Origin>,
    ) -> Result<()> {
        if self.is_traced && lost_to.is_none() {
            self.trace_assignment((table, name), operator, written, origin)?;
        }
        let (at, session) = (self.at.map(Location::start), self.live()?);
        if let Some(timeline) = session.timeline().filter(|_| table != Table::Global)
            && timeline.frame.doubt() == Doubt::Unknown
        {
            timeline.notice(Notice::Gap(Gap::Specific(name), at));
        }
        let outcome = lost_to.map_or(Outcome::Done, Outcome::LostTo);
        session.note_assignment(table, name, || Note {
            operator: Some(operator),
            written: written.clone(),
            origin,
            at,
            outcome,
        });
        Ok(())
    }
}

//! What the readers and the expander tell the timeline: statements, references, declined effects and errors.

use base::{Name, cat, hole, name};
use model::{Location, Origin, Table, Value};
use syntax::scan::Operator;

use super::evaluator::{Backing, Evaluator};
use super::intent::{Intent, plain_name};
use super::session::Session;
use crate::error::{Fatal, Result, Stop};
use crate::state::doubt::{Assumption, Doubt, Guard, Trust};
use crate::state::inquiry::Tested;
use crate::state::outside::{Alarm, Work};
use crate::timeline::Timeline;
use crate::timeline::account::{FaultKind, Frame, Notice};
use crate::timeline::gap::{Gap, GapKind, RuleText};
use crate::timeline::history::{Note, Outcome, Step};
use crate::timeline::run::Edit;
use crate::timeline::track::Key;

impl Session {
    /// Changes how far a global variable is trusted from here on, though its value stays.
    pub(crate) fn change_trust(&mut self, name: Name, change: impl FnOnce(&mut Trust)) {
        self.attributes(Table::Global, name, |_| {});
        if let Some(timeline) = &mut self.timeline {
            let id = timeline.tracks.of(Key::Variable(Table::Global, name));
            change(&mut timeline.tracks[id].trust);
        }
        self.attributes(Table::Global, name, |_| {});
    }

    /// A command has been declined.
    pub(crate) fn note_declined(&mut self, arguments: &[Vec<u8>], doubt: Doubt) {
        if let Some(timeline) = &mut self.timeline {
            timeline.raise(doubt);
            timeline.frame.has_declined = true;
            timeline.notice(Notice::Declined(arguments.concat().into()));
        }
    }

    /// The writing of a file has been declined.
    pub(crate) fn note_unwritten(&mut self, file: Name) {
        if let Some(timeline) = self.timeline.as_mut().filter(|timeline| timeline.is_reading()) {
            timeline.notice(Notice::Unwritten(file));
            let doubt = Doubt::Unknown(Name::new(cat!("$(file >", file, ")")));
            let (id, own) =
                (timeline.tracks.of(Key::Unwritten(file)), std::mem::replace(&mut timeline.frame.own, doubt));
            timeline.save(id, &self.reading);
            timeline.note_write(id, Edit::Replace, (0, b""), None);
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

    /// The doubt about what the running statement has expanded so far.
    pub(crate) fn own_doubt(&mut self) -> Doubt {
        self.timeline().map_or(Doubt::None, |timeline| timeline.frame.own)
    }

    /// Puts another in its place, and returns it.
    pub(crate) fn replace_doubt(&mut self, doubt: Doubt) -> Doubt {
        self.timeline().map_or(Doubt::None, |timeline| std::mem::replace(&mut timeline.frame.own, doubt))
    }

    pub(crate) fn raise(&mut self, doubt: Doubt) {
        self.timeline().into_iter().for_each(|timeline| timeline.raise(doubt));
    }

    /// Raises a doubt of this kind for the sake of the holes in `text`.
    pub(crate) fn raise_for_holes(&mut self, text: &[u8], kind: fn(Name) -> Doubt) {
        let own = self.own_doubt();
        let cause = own.cause().filter(|_| own.is_unknown());
        self.raise(kind(cause.unwrap_or_else(|| Name::new(hole::first_name(text).unwrap_or_default()))));
    }

    /// That of a text which the running statement goes on to read.
    #[inline]
    pub(crate) fn inner_guard(&mut self) -> Guard {
        let at = self.at;
        let Some(Frame { own, guard, .. }) = self.timeline().map(|timeline| timeline.frame) else {
            return Guard::default();
        };
        // Within the text, all that it sets is sure.
        if let Doubt::Possible(cause) = own
            && let assumption @ Some(_) = Assumption::new(guard.assumption, at, u8::MAX, cause)
        {
            return Guard { doubt: guard.doubt.or(Doubt::Holed(cause)), assumption };
        }
        Guard { doubt: own.or(guard.doubt), ..guard }
    }

    /// Runs `work`, which reads a file or else the `evaluated` text.
    #[inline]
    pub(crate) fn in_text<T>(
        &mut self,
        evaluated: Option<&[u8]>,
        guard: Guard,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = self.timeline().map(|timeline| {
            if let Some(text) = evaluated {
                if timeline.frame.own.is_guess() {
                    timeline.note_gap(GapKind::Text);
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
    pub(crate) fn begin_statement(&mut self, at: Location, is_skipped: bool, guard: Guard) -> Result<()> {
        let session = self.live()?;
        session.outside.work.update(|work| Work { statements: work.statements + 1, ..work });
        if let Some(timeline) = &mut session.timeline {
            let Frame { is_evaluated, text_guard, .. } = timeline.frame;
            let guard = text_guard.and(guard);
            timeline.frame = Frame { statement: Some(at), is_evaluated, text_guard, guard, ..Frame::default() };
            if let (Some(tracer), false) = (&mut session.outside.tracer, is_evaluated) {
                tracer.current = None;
            }
            if !is_evaluated && timeline.is_reading() && timeline.purpose.goes_past_errors() {
                session.outside.next_statement();
                timeline.frame.step = Some(timeline.run.steps.len());
                let changes = timeline.moment().changes;
                let (assumption, guard) = (guard.assumption, if is_skipped { guard.doubt } else { guard.whole() });
                timeline.run.steps.push(Step { at, is_skipped, guard, own: Doubt::None, assumption, changes });
            }
        }
        session.outside.alarm().map_or(Ok(()), |_| Err(Stop::Interrupted))
    }

    /// The value of `VPATH`, whose doubt is one about the folders of directory search.
    pub(crate) fn general_search_path(&mut self) -> Result<Vec<u8>> {
        let outer = self.timeline().map(|timeline| std::mem::take(&mut timeline.frame.own));
        let value = self.value_of(name!("VPATH"));
        if let (Some(outer), Some(timeline)) = (outer, self.timeline()) {
            let (doubt, at) = (timeline.frame.own, timeline.sources_of(name!("VPATH"), None).pop());
            let has_holes = value.as_ref().is_ok_and(|value| hole::is_in(value));
            if has_holes || doubt.is_guess() {
                timeline.notice(Notice::Gap(Gap { kind: GapKind::Folders, at, doubt }));
            }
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

    /// Both sides of a rule line have been expanded.
    #[inline]
    pub(crate) fn note_rule(&mut self, text: impl FnOnce() -> RuleText) {
        if let Some(timeline) = self.timeline().filter(|timeline| timeline.frame.doubt().is_unknown()) {
            timeline.expanded_rule = Some(text());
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
        let (frame, expanded) = (timeline.frame, timeline.expanded_rule.take());
        frame.step.into_iter().for_each(|step| timeline.run.steps[step].own = frame.own);
        // That about whether a build would have run it after all.
        let doubt = if frame.has_failed { frame.doubt() } else { frame.guard.doubt };
        let is_lost = !has_run && (doubt.is_guess() || frame.has_failed && doubt.cause().is_some());
        let gaps = match has_run {
            true if frame.doubt().is_unknown() => intent.gaps_after_run(expanded.as_ref(), &frame),
            false if is_lost => Vec::from_iter(intent.gap_if_lost()),
            false if doubt.cause().is_some() => Vec::from_iter(intent.gap_elsewhere()),
            _ => Vec::new(),
        };
        gaps.into_iter().for_each(|gap| timeline.note_gap(gap));
        if frame.own != Doubt::None && !matches!(intent, Intent::Nothing | Intent::Sets(..) | Intent::SetsSpecific(_)) {
            timeline.notice(Notice::ExpectsCaller);
        }
        if frame.has_declined && matches!(intent, Intent::Expands(_)) {
            timeline.notice(Notice::MayMakeFiles);
        }
        let (Intent::Sets(name, assignment), false) = (intent, has_run) else { return };
        let (Some(name), Ok(session)) = (plain_name(name), self.live()) else { return };
        if let Some(cause) = doubt.cause() {
            let doubt = if is_lost { Doubt::Unknown(cause) } else { Doubt::Local(cause) };
            session.change_trust(name, |trust| trust.doubt = trust.doubt.or(doubt));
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
        // An error ends evaluated text, unless a build may well not meet it.
        let goes_on = |frame: &Frame| !frame.is_evaluated || frame.doubt().cause().is_some();
        let Some(timeline) = timeline.filter(|timeline| goes_on(&timeline.frame)) else { return Err(stop) };
        // What the statement would have done is unknown. A makefile's own `$(error)` has nothing more to do.
        let is_unknown = match stop {
            Stop::Fatal(fatal) if timeline.purpose.replays() || timeline.run.errors < MOST_ERRORS => {
                timeline.run.errors += usize::from(!fatal.is_raised || timeline.frame.doubt().cause().is_none());
                let is_raised = fatal.is_raised;
                timeline.note_fault(FaultKind::Error, *fatal);
                !is_raised
            }
            Stop::Interrupted
                if !timeline.frame.is_evaluated && session.outside.alarm() == Some(Alarm::SlowStatement) =>
            {
                timeline.note_fault(FaultKind::TooSlow, Fatal { at: timeline.frame.statement, ..Fatal::default() });
                session.outside.next_statement();
                true
            }
            stop => return Err(stop),
        };
        timeline.frame.has_failed = true;
        timeline.raise(if is_unknown { timeline.frame.doubt().as_guess() } else { Doubt::None });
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
        if let Some(timeline) = session.timeline().filter(|timeline| timeline.frame.doubt().is_unknown()) {
            (table != Table::Global).then(|| timeline.note_gap(GapKind::Specific(name)));
            hole::is_in(name.bytes()).then(|| timeline.note_gap(GapKind::Variable));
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

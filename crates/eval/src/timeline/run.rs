//! Records what one unit does, compares that with what it did before, and marks the units that this reaches.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use base::{Name, name};
use itertools::{EitherOrBoth, Itertools};
use model::{SourceId, Table, Text, Variable};

use super::account::Notice;
use super::history::Step;
use super::memo::EXPORTS;
use super::task::{Passage, Task};
use super::track::{Change, Class, Key, TrackId, changes_of};
use super::unit::{Label, Moment, Record, UNLABELLED, UnitId};
use super::{Purpose, Timeline};
use crate::state::declaration::Declaration;
use crate::state::doubt::{Doubt, Guard, Trust, unexpanded};

/// A long series of `A := $(A) more` would make the record quadratic. Past this many bytes in long computed values, such
/// a value is dropped, and the next reading starts from nothing.
const MOST_LONG_BYTES: usize = 128 << 20;
const LONG_VALUE: usize = 1 << 10;

/// What a write does to a variable's value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Edit {
    /// Nothing. It may change how the variable is exported, or the like.
    Attributes,
    /// It adds to the end, without a look at what is there.
    Append,
    /// It puts another in its place, without a look at it.
    Replace,
    Remove,
    Any,
}

#[derive(Default)]
pub(crate) struct Run {
    pub unit: UnitId,
    /// These count the runs, and the passes over the units.
    serial: u32,
    pub pass: u32,
    reads: Vec<TrackId>,
    pub changes: Vec<Change>,
    pub declarations: Vec<Declaration>,
    pub steps: Vec<Step>,
    pub notices: RefCell<Vec<Notice>>,
    pub sources: Vec<SourceId>,
    pub consults_rules: bool,
    /// What it leaves to its children.
    pub tasks: Vec<Task>,
    pub passage: Option<Rc<Passage>>,
    /// The file that it has opened, whose text only a child depends on.
    pub opened: Option<Name>,
    /// While this is set, a warning is only counted here.
    pub muted: Cell<Option<u32>>,
    pub errors: usize,
    long_bytes: usize,
    /// Whether any unit's notices have changed.
    pub has_news: bool,
}

impl Timeline {
    pub(crate) fn begin_run(&mut self, unit: UnitId) {
        let run = &mut self.run;
        (run.unit, run.serial, run.passage, run.opened) = (unit, run.serial + 1, None, None);
        run.reads.clear();
        run.changes.clear();
        run.declarations.clear();
        run.steps.clear();
        run.notices.get_mut().clear();
        run.sources.clear();
        run.consults_rules = false;
        run.tasks.clear();
        self.frame = Default::default();
    }

    pub(crate) fn moment(&self) -> Moment {
        Moment { unit: self.run.unit, changes: self.run.changes.len() as u32 }
    }

    #[inline]
    pub(crate) fn note_read(&mut self, id: TrackId) {
        let is_new = std::mem::replace(&mut self.tracks[id].read_in, self.run.serial) != self.run.serial;
        if is_new && self.is_reading() {
            self.run.reads.push(id);
        }
    }

    pub(crate) fn depend_on(&mut self, key: Key) {
        if self.is_reading() {
            let id = self.tracks.of(key);
            self.note_read(id);
        }
    }

    /// `length` is that of the value before. Under an assumption, `old` is its unexpanded text.
    pub(crate) fn note_write(
        &mut self,
        id: TrackId,
        edit: Edit,
        (length, old): (usize, &[u8]),
        now: Option<&Variable>,
    ) {
        let (track, guard) = (&mut self.tracks[id], self.frame.guard);
        let by = Guard { doubt: self.frame.own.or(guard.doubt), ..guard };
        track.trust = match edit {
            Edit::Attributes => track.trust,
            // Every makefile that is read adds to this list, and whether it is read says nothing about the names.
            _ if track.key == Key::Variable(Table::Global, name!("MAKEFILE_LIST")) => Trust::default(),
            Edit::Append | Edit::Any => track.trust.extended(by),
            Edit::Replace | Edit::Remove => {
                let new = now.filter(|_| by.assumption.is_some()).map(unexpanded);
                track.trust.replaced(by, old, &new.unwrap_or_default())
            }
        };
        let (mut trust, adds) = (track.trust, matches!(edit, Edit::Attributes | Edit::Append));
        self.note_loaded(id);
        if !self.is_reading() {
            return;
        }
        let mut variable = now.cloned();
        if let Some(Variable { value, at, .. }) = &mut variable {
            if adds {
                *value =
                    Some(&value.bytes()[length..]).filter(|it| !it.is_empty()).map_or_else(Text::empty, Text::shared);
            } else if self.purpose == Purpose::Explain && at.is_some() {
                // Nothing is replayed, and the history is made of the notes.
                *value = Text::empty();
            } else if value.bytes().len() > LONG_VALUE && Arc::strong_count(value) <= 2 && !self.has_room(value) {
                (*value, trust.doubt) = (Text::empty(), Doubt::Unknown(Name::EMPTY));
            }
        }
        let (order, is_empty) = (self.run.changes.len() as u32, now.is_none_or(|it| it.value.is_empty()));
        let change = Change { track: id, order, variable, adds, is_empty, trust, note: None };
        let statement_start = self.run.steps.last().map_or(0, |step| step.changes);
        let is_open = |last: &&mut Change| last.track == id && last.note.is_none() && last.order >= statement_start;
        match self.run.changes.last_mut().filter(is_open) {
            Some(last) if last.leaves_value() && !change.leaves_value() => {
                *last = Change { order: last.order, ..change }
            }
            Some(last) if change.leaves_value() && Change::has_same_attributes(Some(last), Some(&change)) => {}
            _ => self.run.changes.push(change),
        }
        // What the unit reads of it from here on is its own.
        if !adds {
            self.tracks[id].read_in = self.run.serial;
        }
    }

    fn has_room(&mut self, value: &Text) -> bool {
        self.run.long_bytes += value.bytes().len();
        self.is_spoilt |= self.run.long_bytes > MOST_LONG_BYTES;
        // A later pass may yet have to load it.
        self.run.long_bytes <= MOST_LONG_BYTES || self.run.pass > 1
    }

    /// Makes what the running unit has done its record.
    pub(crate) fn commit(&mut self) {
        if !self.run.notices.get_mut().is_empty() {
            self.depend_on(Key::Class(Class::HasNotices));
        }
        let run = &mut self.run;
        run.reads.sort_unstable();
        run.changes.sort_unstable_by_key(|change| (change.track, change.order));
        let record = Record {
            reads: run.reads.drain(..).collect(),
            changes: run.changes.drain(..).collect(),
            declarations: run.declarations.drain(..).collect(),
            steps: run.steps.drain(..).collect(),
            notices: run.notices.get_mut().drain(..).collect(),
            sources: run.sources.drain(..).collect(),
            consults_rules: run.consults_rules,
        };
        self.replace_record(self.run.unit, record);
        self.units.mark_clean(self.run.unit);
    }

    /// Drops a unit and all below it.
    pub(crate) fn remove(&mut self, root: UnitId) {
        let all: Vec<UnitId> = self.units.below(&[root]).collect();
        for id in all.into_iter().rev() {
            if self.units.label(id) != UNLABELLED {
                self.replace_record(id, Record::default());
            }
            self.units.free(id);
        }
    }

    fn replace_record(&mut self, id: UnitId, record: Record) {
        let old = std::mem::replace(&mut self.units[id].record, record);
        let new = &self.units[id].record;
        let [before, after] = [&old, new].map(|it| it.notices.iter().filter(|it| !matches!(it, Notice::Declined(_))));
        self.run.has_news |= before.ne(after);
        self.sources.release(old.sources.get(new.sources.len()..).unwrap_or_default());
        for read in old.reads.iter().merge_join_by(&new.reads, Ord::cmp) {
            match read {
                EitherOrBoth::Left(track) => self.tracks[*track].readers.remove(&self.units, id),
                EitherOrBoth::Right(track) => self.tracks[*track].readers.insert(&self.units, id),
                EitherOrBoth::Both(..) => {}
            }
        }
        let long = old.changes.iter().filter(|change| !change.adds).filter_map(|change| change.variable.as_ref());
        let freed: usize = long.map(|it| it.value.bytes().len()).filter(|length| *length > LONG_VALUE).sum();
        self.run.long_bytes = self.run.long_bytes.saturating_sub(freed);
        let written = [&old, new].map(|record| record.changes.iter().map(|change| change.track));
        let written: Vec<TrackId> = written.into_iter().kmerge().dedup().collect();
        written.into_iter().for_each(|track| self.compare_writes(id, track, changes_of(&old.changes, track)));
    }

    fn compare_writes(&mut self, unit: UnitId, id: TrackId, old: &[Change]) {
        let new = changes_of(&self.units[unit].record.changes, id);
        let track = &mut self.tracks[id];
        match (old, new) {
            ([], _) => track.writers.insert(&self.units, unit),
            (_, []) => track.writers.remove(&self.units, unit),
            _ => {}
        }
        let global = if let Key::Variable(Table::Global, name) = track.key { Some(name) } else { None };
        let is_first = track.writers.first().is_none_or(|first| self.units.label(*first) >= self.units.label(unit));
        let defines = |changes: &[Change]| changes.iter().find(|it| it.variable.is_some()).map(|it| it.order);
        let table = if let Key::Variable(table, _) = track.key { Some(table) } else { None };
        let is_moved = self.run.pass > 1 && defines(old) != defines(new);
        if !track.may_export && new.iter().any(Change::may_export) {
            track.may_export = true;
            self.tracks.exportable.extend(global);
        }
        let earlier = self.changes_before(id, Some(Moment { unit, changes: 0 }), 0).next();
        let is_moved = is_moved && (is_first || earlier.is_some_and(|it| it.variable.is_none()));
        let has_same_result = Change::have_same_result(old, new);
        let has_same_attributes = Change::has_same_attributes(old.last().or(earlier), new.last().or(earlier));
        let label = self.units.label(unit);
        self.tables.disordered.extend(table.filter(|_| is_moved));
        if global.is_none() && !has_same_attributes {
            self.mark_class(Class::ListsSpecific, label);
            self.revisions.note_change(name!(".VARIABLES"));
        } else if global.is_some() && is_moved || !has_same_attributes {
            self.mark_class(Class::ListsVariables, label);
            self.revisions.note_change(name!(".VARIABLES"));
            if self.tracks[id].may_export {
                self.mark_class(Class::ListsExports, label);
                self.revisions.note_change(EXPORTS);
            }
        }
        if !has_same_result {
            self.spread(id, label, has_same_attributes);
        }
    }

    /// Marks the units after `label` that see a changed write: the next writer if it depends on what has changed, and the
    /// readers up to the next that replaces the value.
    fn spread(&mut self, id: TrackId, label: Label, has_same_attributes: bool) {
        let writers = &self.tracks[id].writers;
        let later = &writers[self.units.up_to(writers, label)..];
        later.first().filter(|_| !has_same_attributes).inspect(|next| self.units.mark_dirty(**next));
        if self.is_marked(id, label) {
            return;
        }
        let replaces = |unit: &&UnitId| changes_of(&self.units[**unit].record.changes, id).iter().any(|it| !it.adds);
        let limit = later.iter().find(replaces).map(|unit| self.units.label(*unit));
        self.mark_readers(id, label, limit.unwrap_or(Label::MAX));
        if limit.is_none() {
            self.note_changed(id);
        }
    }

    fn is_marked(&self, id: TrackId, label: Label) -> bool {
        let (pass, from, to) = self.tracks[id].marked;
        pass == self.run.pass && (from..to).contains(&label)
    }

    fn mark_readers(&mut self, id: TrackId, after: Label, up_to: Label) {
        let track = &mut self.tracks[id];
        track.marked = (self.run.pass, after, up_to);
        let readers = &track.readers[self.units.up_to(&track.readers, after)..self.units.up_to(&track.readers, up_to)];
        readers.iter().for_each(|reader| self.units.mark_dirty(*reader));
    }

    /// Marks all that have read `key`, after the unit with this label.
    fn mark(&mut self, key: Key, after: Label) {
        if let Some(id) = self.tracks.find(key).filter(|id| !self.is_marked(*id, after)) {
            self.mark_readers(id, after, Label::MAX);
        }
    }

    pub(crate) fn mark_path(&mut self, name: Name, after: Label) {
        self.mark(Key::Path(name), after);
        if self.purpose.keeps_history() {
            self.revisions.note_change(name);
        }
    }

    pub(crate) fn mark_class(&mut self, class: Class, after: Label) {
        self.mark(Key::Class(class), after);
    }
}

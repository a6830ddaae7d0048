//! Makes the tables of variables show any moment of a reading, one variable at a time and only on demand.
//!
//! Units that run one after another form a stretch, within which the tables are simply kept. After a jump, each variable
//! is loaded from its track when it is first used. What it held before is saved, to be put back in the end.

use std::sync::Arc;

use base::Name;
use model::{Table, Variable, VariableSet};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::track::{Change, Key, TrackId, changes_of};
use super::unit::{Label, Moment};
use super::{Phase, Timeline};
use crate::state::doubt::Trust;
use crate::state::reading::{Declared, Flow, Reading};

#[derive(Debug, Default)]
pub(crate) struct Tables {
    stretch: u32,
    /// Since this stretch, time has only gone forward.
    first_stretch: u32,
    saved: Vec<(TrackId, Option<Variable>, Trust)>,
    /// Counts the checkpoints, and names the one that values are being saved for.
    checkpoints: u32,
    checkpoint: u32,
    /// The tracks that are [changed](super::track::Track::is_changed).
    changed: Vec<TrackId>,
    /// Those whose variables may not be in the order of their first definition.
    pub disordered: FxHashSet<Table>,
}

/// A state of the reading that can be returned to.
pub(crate) struct Checkpoint {
    flow: Flow,
    declared: Declared,
    from_patterns: FxHashMap<Name, VariableSet>,
    phase: Phase,
    outer: u32,
    /// The lengths of the lists that only grow after a reading.
    targets: usize,
    sources: usize,
    saved: usize,
    late: usize,
}

impl Tables {
    /// The next unit to run does not follow the last.
    pub fn jump(&mut self) {
        self.stretch += 1;
    }

    /// The next moment to be shown may be an earlier one.
    pub fn turn_back(&mut self) {
        self.jump();
        self.first_stretch = self.stretch;
    }

    fn begin_saving(&mut self) -> u32 {
        self.checkpoints += 1;
        std::mem::replace(&mut self.checkpoint, self.checkpoints)
    }
}

impl Timeline {
    /// The moment that the tables must show. `None` for the end of a reading that is over.
    #[inline]
    fn now(&self) -> Option<Moment> {
        match self.phase {
            Phase::Reading => Some(Moment { unit: self.run.unit, changes: 0 }),
            Phase::Over(moment) => moment,
        }
    }

    #[inline]
    pub(crate) fn needs_loading(&self, id: TrackId) -> bool {
        self.tracks[id].loaded.0 != self.tables.stretch && self.now().is_some()
    }

    /// The changes to a track before a moment, from the latest, down to the unit with the label `floor`.
    pub(crate) fn changes_before(
        &self,
        id: TrackId,
        moment: Option<Moment>,
        floor: Label,
    ) -> impl Iterator<Item = &Change> {
        let writers = &self.tracks[id].writers;
        let count = moment.map_or(writers.len(), |moment| self.units.up_to(writers, self.units.label(moment.unit)));
        let writers = writers[..count].iter().rev().take_while(move |unit| self.units.label(**unit) > floor);
        writers.flat_map(move |unit| {
            let is_before =
                move |it: &&Change| moment.is_none_or(|moment| moment.unit != *unit || it.order < moment.changes);
            changes_of(&self.units[*unit].record.changes, id).iter().rev().filter(is_before)
        })
    }

    /// Takes `slot` from the end of the unit `floor` to a moment. Returns the trust in it, if anything has changed.
    pub(crate) fn advance(
        &self,
        id: TrackId,
        moment: Option<Moment>,
        floor: Label,
        slot: &mut Option<Variable>,
    ) -> Option<Trust> {
        let mut needed = SmallVec::<[&Change; 8]>::new();
        for change in self.changes_before(id, moment, floor) {
            needed.push(change);
            if !change.adds {
                break;
            }
        }
        needed.iter().rev().for_each(|change| change.apply(slot));
        needed.first().map(|change| change.trust)
    }

    pub(crate) fn load(&mut self, id: TrackId, reading: &mut Reading) {
        self.save(id, reading);
        self.load_at(id, self.now(), reading);
        self.note_loaded(id);
    }

    fn load_at(&mut self, id: TrackId, moment: Option<Moment>, reading: &mut Reading) {
        let track = &self.tracks[id];
        let is_behind = track.loaded.0 >= self.tables.first_stretch;
        let (floor, before) = if is_behind { (track.loaded.1, track.trust) } else { (0, Trust::default()) };
        let load = |slot: &mut Option<Variable>| {
            slot.take_if(|_| !is_behind);
            self.advance(id, moment, floor, slot)
        };
        let trust = match track.key {
            Key::Variable(table, name) => reading.with_slot(table, name, load),
            _ => load(&mut None),
        };
        self.tracks[id].trust = trust.unwrap_or(before);
    }

    /// The table is right up to here.
    #[inline]
    pub(crate) fn note_loaded(&mut self, id: TrackId) {
        self.tracks[id].loaded = (self.tables.stretch, self.now().map_or(0, |now| self.units.label(now.unit)));
    }

    /// Call it before the table's value changes.
    #[inline]
    pub(crate) fn save(&mut self, id: TrackId, reading: &Reading) {
        let track = &mut self.tracks[id];
        if std::mem::replace(&mut track.saved_in, self.tables.checkpoint) != self.tables.checkpoint {
            let variable =
                if let Key::Variable(table, name) = track.key { reading.variable(table, name) } else { None };
            self.tables.saved.push((id, variable.cloned(), track.trust));
        }
    }

    fn put_back(&mut self, (id, variable, trust): (TrackId, Option<Variable>, Trust), reading: &mut Reading) {
        self.tracks[id].trust = trust;
        if let Key::Variable(table, name) = self.tracks[id].key {
            reading.with_slot(table, name, |slot| *slot = variable);
        }
    }

    pub(crate) fn note_changed(&mut self, id: TrackId) {
        if !std::mem::replace(&mut self.tracks[id].is_changed, true) {
            self.tables.changed.push(id);
        }
    }

    /// Makes the tables show the end of the reading.
    pub(crate) fn settle_tables(&mut self, reading: &mut Reading) {
        for saved in std::mem::take(&mut self.tables.saved) {
            if !self.tracks[saved.0].is_changed {
                self.put_back(saved, reading);
            }
        }
        for id in std::mem::take(&mut self.tables.changed) {
            self.tracks[id].is_changed = false;
            self.load_at(id, None, reading);
            if let Key::Variable(_, name) = self.tracks[id].key {
                self.revisions.note_change(name);
            }
        }
    }

    /// Puts the variables of each table in the order of their first definition.
    pub(crate) fn order_variables(&mut self, reading: &mut Reading) {
        for table in std::mem::take(&mut self.tables.disordered) {
            let first = |name| {
                let id = self.tracks.find(Key::Variable(table, name))?;
                self.tracks[id].writers.iter().find_map(|unit| {
                    let mut changes = changes_of(&self.units[*unit].record.changes, id).iter();
                    Some((self.units.label(*unit), changes.find(|change| change.variable.is_some())?.order))
                })
            };
            let key = |name| first(name).unwrap_or((Label::MAX, 0));
            match table {
                Table::Target(target) => {
                    reading.specific.targets.get_mut(&target).into_iter().for_each(|set| set.sort_by_key(key))
                }
                _ => Arc::make_mut(&mut reading.globals).sort_by_key(key),
            }
        }
    }

    pub(crate) fn checkpoint(&mut self, reading: &Reading) -> Checkpoint {
        Checkpoint {
            flow: Flow::of(reading),
            declared: Declared::of(reading),
            from_patterns: reading.specific.from_patterns.clone(),
            phase: self.phase,
            outer: self.tables.begin_saving(),
            targets: reading.specific.targets.len(),
            sources: reading.sources.count(),
            saved: self.tables.saved.len(),
            late: self.late.len(),
        }
    }

    /// Whether any variable has been changed or loaded since the checkpoint.
    pub(crate) fn has_saved_since(&self, checkpoint: &Checkpoint) -> bool {
        self.tables.saved.len() > checkpoint.saved
    }

    pub(crate) fn roll_back(&mut self, checkpoint: Checkpoint, reading: &mut Reading) {
        for saved in self.tables.saved.split_off(checkpoint.saved).into_iter().rev() {
            self.put_back(saved, reading);
        }
        checkpoint.flow.restore(reading);
        checkpoint.declared.restore(reading);
        reading.specific.from_patterns = checkpoint.from_patterns;
        reading.specific.targets.truncate(checkpoint.targets);
        reading.sources.truncate(checkpoint.sources);
        reading.target_edits += 1;
        self.late.truncate(checkpoint.late);
        (self.phase, self.tables.checkpoint) = (checkpoint.phase, checkpoint.outer);
        self.tables.turn_back();
    }

    /// Prepares for a pass over the units. What was done to the tables since the last one is undone.
    pub(crate) fn begin_pass(&mut self, reading: &mut Reading) {
        if let Some(end) = self.end.take() {
            self.roll_back(end, reading);
        }
        if self.tables.saved.is_empty() {
            self.tables.begin_saving();
        }
        self.tables.turn_back();
        self.phase = Phase::Reading;
        self.run.pass += 1;
    }
}

//! The units of a reading: their tree, their order, and which of them must run.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};
use std::rc::Rc;

use model::SourceId;

use super::account::Notice;
use super::history::Step;
use super::script::Script;
use super::task::{Passage, Pause, Task};
use super::track::{Change, TrackId};
use crate::state::conditionals::Conditionals;
use crate::state::declaration::Declaration;
use crate::state::reading::Flow;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct UnitId(u32);

/// Labels rise in the order of running, with room between them. A unit gets its label when it is first come to.
pub(crate) type Label = u64;

pub(crate) const UNLABELLED: Label = 0;
const SPACING: Label = 1 << 32;

/// A point in a reading. It holds until the next reading.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Moment {
    pub(crate) unit: UnitId,
    /// How many of the unit's changes come before it.
    pub(crate) changes: u32,
}

/// The statements that a unit has run.
#[derive(Debug)]
pub(crate) struct Extent {
    /// That of the script which they were last compared with.
    version: u32,
    /// How many there are, and the conditionals that they leave open. `None` if they reach to the end of the text.
    pub next: Option<(usize, Conditionals)>,
    /// How many it has looked at, and the number of the last.
    seen: (usize, u32),
}

impl Extent {
    pub fn new(script: &Script, start: usize, pause: Option<Pause>) -> Extent {
        let seen = pause.as_ref().map_or(1, |pause| pause.index - start + usize::from(pause.has_looked_ahead));
        let next = pause.map(|pause| (pause.index - start, pause.conditionals));
        Extent { version: script.version, next, seen: (seen, script.map.number(start + seen - 1)) }
    }

    /// Whether the statements from `start` on are still the same.
    pub fn holds(&mut self, script: &Script, start: usize) -> bool {
        let (count, last) = self.seen;
        let holds = self.version == script.version
            || self.next.is_some()
                && script.map.index(last) == Some(start + count - 1)
                && script.has_kept(start..start + count, self.version);
        if holds {
            self.version = script.version;
        }
        holds
    }
}

/// All that a unit did when it last ran. What its children did comes after it.
#[derive(Default)]
pub(crate) struct Record {
    /// Sorted.
    pub reads: Box<[TrackId]>,
    /// Sorted by track, and then in order.
    pub changes: Box<[Change]>,
    pub declarations: Box<[Declaration]>,
    pub steps: Box<[Step]>,
    pub notices: Box<[Notice]>,
    pub sources: Box<[SourceId]>,
    /// Whether what it did depends on the rules before it.
    pub consults_rules: bool,
}

pub(crate) struct Unit {
    pub task: Task,
    pub children: Vec<UnitId>,
    /// If there is one, the children run its statements.
    pub passage: Option<Rc<Passage>>,
    pub extent: Option<Extent>,
    /// The flow before and after it.
    pub flow: Option<[Rc<Flow>; 2]>,
    pub record: Record,
    pub is_dirty: bool,
}

#[derive(Default)]
pub(crate) struct Units {
    all: Vec<Unit>,
    /// Apart from the units, since searches look at nothing else.
    labels: Vec<Label>,
    free: Vec<UnitId>,
    /// The labelled units that must run.
    dirty: BTreeSet<(Label, UnitId)>,
    /// The steps of the dialect, and the finish.
    pub top: Vec<UnitId>,
}

impl Index<UnitId> for Units {
    type Output = Unit;

    fn index(&self, id: UnitId) -> &Unit {
        &self.all[id.0 as usize]
    }
}

impl IndexMut<UnitId> for Units {
    fn index_mut(&mut self, id: UnitId) -> &mut Unit {
        &mut self.all[id.0 as usize]
    }
}

fn new_unit(task: Task) -> Unit {
    Unit {
        task,
        children: Vec::new(),
        passage: None,
        extent: None,
        flow: None,
        record: Record::default(),
        is_dirty: true,
    }
}

impl Units {
    /// The caller gives it to a parent.
    pub fn add(&mut self, task: Task) -> UnitId {
        if let Some(id) = self.free.pop() {
            self[id] = new_unit(task);
            return id;
        }
        self.all.push(new_unit(task));
        self.labels.push(UNLABELLED);
        UnitId(self.all.len() as u32 - 1)
    }

    pub fn free(&mut self, id: UnitId) {
        self.mark_clean(id);
        self[id] = new_unit(Task::Finish);
        self.labels[id.0 as usize] = UNLABELLED;
        self.free.push(id);
    }

    #[inline]
    pub fn label(&self, id: UnitId) -> Label {
        self.labels[id.0 as usize]
    }

    /// How many of `list`, which is in order, have this label or a lower one.
    #[inline]
    pub fn up_to(&self, list: &[UnitId], label: Label) -> usize {
        match list.last() {
            Some(last) if self.label(*last) > label => list.partition_point(|id| self.label(*id) <= label),
            _ => list.len(),
        }
    }

    /// Gives a new unit its place between two others. Says whether that has changed their labels.
    pub fn place(&mut self, id: UnitId, before: Option<UnitId>, after: Option<UnitId>) -> bool {
        let bounds = |units: &Units| {
            (before.map_or(UNLABELLED, |it| units.label(it)), after.map_or(Label::MAX, |it| units.label(it)))
        };
        let is_tight = bounds(self).1 - bounds(self).0 < 2;
        if is_tight {
            self.relabel();
        }
        // New units come in long runs, so each takes little of the room.
        let (low, high) = bounds(self);
        let label = low + ((high - low) >> 12).clamp(1, SPACING);
        self.labels[id.0 as usize] = label;
        self.dirty.insert((label, id));
        is_tight
    }

    fn relabel(&mut self) {
        let order: Vec<UnitId> = self.in_order().collect();
        (1..).zip(order).for_each(|(count, id)| self.labels[id.0 as usize] = count * SPACING);
        self.dirty = self.dirty.iter().map(|(_, id)| (self.label(*id), *id)).collect();
    }

    /// `roots` and all below them, in order.
    pub fn below(&self, roots: &[UnitId]) -> impl Iterator<Item = UnitId> {
        let mut pending: Vec<UnitId> = roots.iter().rev().copied().collect();
        std::iter::from_fn(move || {
            let id = pending.pop()?;
            pending.extend(self[id].children.iter().rev());
            Some(id)
        })
    }

    pub fn in_order(&self) -> impl Iterator<Item = UnitId> {
        self.below(&self.top).filter(|id| self.label(*id) != UNLABELLED)
    }

    /// The last unit to run of `id` and all below it.
    pub fn last_below(&self, id: UnitId) -> UnitId {
        std::iter::successors(Some(id), |id| self[*id].children.last().copied()).last().unwrap_or(id)
    }

    pub fn mark_dirty(&mut self, id: UnitId) {
        if !std::mem::replace(&mut self[id].is_dirty, true) {
            self.dirty.insert((self.label(id), id));
        }
    }

    pub fn mark_clean(&mut self, id: UnitId) {
        if std::mem::take(&mut self[id].is_dirty) {
            self.dirty.remove(&(self.label(id), id));
        }
    }

    /// The label of the first unit that must run, if that comes before `end`.
    pub fn first_dirty(&self, end: Option<UnitId>) -> Option<Label> {
        self.dirty.first().map(|first| first.0).filter(|label| end.is_none_or(|end| *label < self.label(end)))
    }
}

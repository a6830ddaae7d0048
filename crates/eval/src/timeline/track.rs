//! For each thing that units read or write, those units in order.

use std::ops::{Index, IndexMut};

use base::{Name, NameMap};
use model::{Export, Origin, Table, Text, Variable};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::history::Note;
use super::unit::{Label, UnitId, Units};
use crate::state::doubt::Trust;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Variable(Table, Name),
    /// A file or a folder.
    Path(Name),
    /// It marks no unit, since the folders that it looks at do.
    Wildcard(Name),
    /// A file that `$(file >)` was to write, where that was declined. Only its doubt is kept.
    Unwritten(Name),
    Class(Class),
}

/// The units that "read" one of these are of that class.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Class {
    /// It depends on which global variables there are.
    ListsVariables,
    /// It depends on which are exported.
    ListsExports,
    /// It depends on which variables some target has.
    ListsSpecific,
    /// It has asked for something that can change without a file doing so.
    Volatile,
    /// It has looked at a path whose changes nobody reports.
    Untracked,
    HasEffects,
    HasNotices,
    /// It has changed the rules other than by a declaration.
    EditsRules,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TrackId(u32);

/// One write to a variable.
#[derive(Debug, Clone)]
pub(crate) struct Change {
    pub track: TrackId,
    /// Its place among those of its unit.
    pub order: u32,
    /// The variable afterwards. If `adds`, its value is only what was added, or a long series of `+=` would be quadratic.
    pub variable: Option<Variable>,
    pub adds: bool,
    pub is_empty: bool,
    pub trust: Trust,
    pub note: Option<Note>,
}

impl Change {
    /// All that a write depends on in the one before it.
    fn attributes(&self) -> impl PartialEq {
        let own = self.variable.as_ref().map(|it| (it.flavor, it.origin, it.export, it.visibility, it.at));
        (own.map(|own| (own, self.is_empty)), self.trust)
    }

    pub fn has_same_attributes(first: Option<&Change>, second: Option<&Change>) -> bool {
        let is_nothing = |change: &Change| change.variable.is_none() && change.trust == Trust::default();
        match (first, second) {
            (Some(first), Some(second)) => first.attributes() == second.attributes(),
            _ => first.or(second).is_none_or(is_nothing),
        }
    }

    /// Whether two series of changes leave the same, whatever came before them.
    pub fn have_same_result(first: &[Change], second: &[Change]) -> bool {
        let [first, second] = [first, second].map(|it| &it[it.iter().rposition(|change| !change.adds).unwrap_or(0)..]);
        let is_same = |(first, second): (&Change, &Change)| {
            (&first.variable, first.adds, first.is_empty, first.trust)
                == (&second.variable, second.adds, second.is_empty, second.trust)
        };
        first.len() == second.len() && first.iter().zip(second).all(is_same)
    }

    pub fn leaves_value(&self) -> bool {
        self.adds && self.variable.as_ref().is_none_or(|variable| variable.value.is_empty())
    }

    pub fn apply(&self, slot: &mut Option<Variable>) {
        let before = std::mem::replace(slot, self.variable.clone()).filter(|_| self.adds);
        if let (Some(before), Some(after)) = (before, slot) {
            let more = std::mem::replace(&mut after.value, before.value);
            if !more.is_empty() {
                Text::extend(&mut after.value, more.bytes());
            }
        }
    }

    /// Whether it may put the variable into the environment of commands, short of `export` on its own.
    pub fn may_export(&self) -> bool {
        let is_given = |origin: Origin| origin == Origin::CommandLine || origin.is_environment();
        self.variable.as_ref().is_some_and(|it| it.export != Export::Unspecified || is_given(it.origin))
    }
}

/// Those of a unit's sorted changes that belong to one track.
pub(crate) fn changes_of(changes: &[Change], track: TrackId) -> &[Change] {
    let rest = &changes[changes.partition_point(|change| change.track < track)..];
    &rest[..rest.partition_point(|change| change.track == track)]
}

#[derive(Debug, Default)]
pub(crate) struct UnitList(SmallVec<[UnitId; 4]>);

impl std::ops::Deref for UnitList {
    type Target = [UnitId];

    fn deref(&self) -> &[UnitId] {
        &self.0
    }
}

impl UnitList {
    pub fn insert(&mut self, units: &Units, id: UnitId) {
        self.0.insert(units.up_to(self, units.label(id)), id);
    }

    pub fn remove(&mut self, units: &Units, id: UnitId) {
        self.0.remove(units.up_to(self, units.label(id)) - 1);
    }
}

#[derive(Debug)]
pub(crate) struct Track {
    pub key: Key,
    pub writers: UnitList,
    pub readers: UnitList,
    /// That of the value which the table holds.
    pub trust: Trust,
    /// The [stretch](super::tables::Tables) in which the table's value was last right, and up to which unit.
    pub loaded: (u32, Label),
    /// The last run that has read it, and the last checkpoint for which its value was saved.
    pub read_in: u32,
    pub saved_in: u32,
    /// The pass in which all readers between these labels were marked.
    pub marked: (u32, Label, Label),
    pub may_export: bool,
    /// Whether its last value may be another than when the last reading ended.
    pub is_changed: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Tracks {
    all: Vec<Track>,
    globals: NameMap<TrackId>,
    others: FxHashMap<Key, TrackId>,
    /// The global variables that are exported at some moment, or were in an earlier reading.
    pub exportable: Vec<Name>,
}

impl Index<TrackId> for Tracks {
    type Output = Track;

    fn index(&self, id: TrackId) -> &Track {
        &self.all[id.0 as usize]
    }
}

impl IndexMut<TrackId> for Tracks {
    fn index_mut(&mut self, id: TrackId) -> &mut Track {
        &mut self.all[id.0 as usize]
    }
}

impl Tracks {
    #[inline]
    pub fn find(&self, key: Key) -> Option<TrackId> {
        match key {
            Key::Variable(Table::Global, name) => self.globals.get(name),
            _ => self.others.get(&key).copied(),
        }
    }

    #[inline]
    pub fn of(&mut self, key: Key) -> TrackId {
        self.find(key).unwrap_or_else(|| self.add(key))
    }

    fn add(&mut self, key: Key) -> TrackId {
        let id = TrackId(self.all.len() as u32);
        let (writers, readers, trust, loaded, read_in, saved_in, marked, may_export, is_changed) = Default::default();
        self.all.push(Track {
            key,
            writers,
            readers,
            trust,
            loaded,
            read_in,
            saved_in,
            marked,
            may_export,
            is_changed,
        });
        match key {
            Key::Variable(Table::Global, name) => *self.globals.slot(name) = Some(id),
            _ => _ = self.others.insert(key, id),
        }
        id
    }

    pub fn readers(&self, key: Key) -> &[UnitId] {
        self.find(key).map_or(&[], |id| &self[id].readers)
    }

    /// Each variable's track, with its table and its name.
    pub fn variables(&self) -> impl Iterator<Item = (TrackId, Table, Name)> {
        (0..).zip(&self.all).filter_map(|(id, track)| match track.key {
            Key::Variable(table, name) => Some((TrackId(id), table, name)),
            _ => None,
        })
    }
}

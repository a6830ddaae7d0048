//! What a reading did to each variable, and which statements ran.

use base::Name;
use model::{Location, Origin, SourceId, Table, Text, Value, Variable};
use syntax::scan::Operator;

use super::track::{Key, TrackId, changes_of};
use super::unit::{Moment, UnitId};
use super::{Purpose, Timeline};
use crate::state::doubt::{Assumption, Doubt};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Done,
    /// The variable kept its value, which has this origin.
    LostTo(Origin),
    /// It lies in a branch that is not taken.
    Skipped,
}

/// An assignment as it was written, and what came of it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Note {
    /// `None` for an `undefine`.
    pub operator: Option<Operator>,
    /// The text after the operator, unexpanded.
    pub written: Value,
    pub origin: Origin,
    pub at: Option<Location>,
    pub outcome: Outcome,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Assignment {
    pub table: Table,
    pub name: Name,
    pub note: Note,
    /// Whether it came before the first makefile.
    pub is_early: bool,
}

/// One visit to a statement of a file.
#[derive(Debug, Clone, Copy)]
pub struct Step {
    pub at: Location,
    pub is_skipped: bool,
    /// The doubt about whether it runs, and that about what it expands to.
    pub guard: Doubt,
    pub own: Doubt,
    /// That under which it is read.
    pub assumption: Option<Assumption>,
    /// How many changes its unit had made before it.
    pub(crate) changes: u32,
}

/// What a caller wants to know of the expansions that it asks for.
#[derive(Debug, Default)]
pub struct Probe {
    /// The variables that a parent make has from a command that was not run.
    pub doubted: Vec<Name>,
    /// Whether they see target-specific variables.
    pub(crate) is_in_recipe: bool,
    /// The start of the text that `$(eval)` was given after the reading.
    pub evaluated: Vec<u8>,
    /// A variable whose every use and assignment goes into `touches`, also during a reading.
    pub watched: Option<Name>,
    pub touches: Vec<Option<Location>>,
}

impl Probe {
    #[inline]
    pub(crate) fn touch(&mut self, name: Name, at: Option<Location>) {
        if self.watched == Some(name) && self.touches.last() != Some(&at) {
            self.touches.push(at);
        }
    }
}

impl Timeline {
    fn global(&self, name: Name) -> Option<TrackId> {
        self.tracks.find(Key::Variable(Table::Global, name))
    }

    /// During a reading, it belongs to the last change.
    pub(crate) fn add_note(&mut self, table: Table, name: Name, mut note: Note) {
        /// A series of `$(eval A := $(A) more)` holds every value that the variable has had.
        const LONGEST_EVALUATED: usize = 256;
        if self.frame.is_evaluated && self.purpose == Purpose::Explain && note.written.bytes().len() > LONGEST_EVALUATED
        {
            note.written = Text::shared(&note.written.bytes()[..LONGEST_EVALUATED]);
        }
        if note.outcome != Outcome::Skipped {
            self.probe.touch(name, note.at);
        }
        match self.is_reading() {
            true => self.run.changes.last_mut().into_iter().for_each(|change| change.note = Some(note.clone())),
            false => self.late.push(Assignment { table, name, note, is_early: false }),
        }
    }

    /// Each assignment to a variable of this name in any table, in order.
    pub fn assignments(&self, name: Name) -> Vec<Assignment> {
        let mut found = Vec::new();
        for (id, table, _) in self.tracks.variables().filter(|track| track.2 == name) {
            for unit in self.tracks[id].writers.iter() {
                let is_early = self.units.top.first() == Some(unit);
                for change in changes_of(&self.units[*unit].record.changes, id) {
                    let assignment = change.note.clone().map(|note| Assignment { table, name, note, is_early });
                    found.extend(assignment.map(|it| ((self.units.label(*unit), change.order), it)));
                }
            }
        }
        found.sort_by_key(|(order, _)| *order);
        found.into_iter().map(|(_, it)| it).chain(self.late.iter().filter(|it| it.name == name).cloned()).collect()
    }

    /// The first assignment of any makefile to a global variable, in any branch, and the moment before it.
    pub fn first_assignment(&self, name: Name) -> Option<(&Note, Moment)> {
        let id = self.global(name)?;
        let mut units = self.tracks[id].writers.iter().filter(|unit| self.units.top.first() != Some(*unit));
        units.find_map(|&unit| {
            let mut changes = changes_of(&self.units[unit].record.changes, id).iter();
            changes.find_map(|change| Some((change.note.as_ref()?, Moment { unit, changes: change.order })))
        })
    }

    /// A key by which moments sort in the order of the reading.
    pub fn order_of(&self, moment: Moment) -> (u64, u32) {
        (self.units.label(moment.unit), moment.changes)
    }

    /// The name of each variable that some target has for itself.
    pub fn specific_names(&self) -> impl Iterator<Item = Name> {
        let specific = self.tracks.variables().filter(|(_, table, _)| *table != Table::Global);
        specific.filter(|(id, ..)| !self.tracks[*id].writers.is_empty()).map(|track| track.2)
    }

    /// A global variable as it was before the first makefile.
    pub fn initial(&self, name: Name) -> Option<Variable> {
        let (moment, mut variable) = (Moment { unit: *self.units.top.first()?, changes: u32::MAX }, None);
        self.advance(self.global(name)?, Some(moment), 0, &mut variable);
        variable
    }

    /// Where the value that a global variable has at a moment, or else at the end, was set and added to.
    pub fn sources_of(&self, name: Name, moment: Option<Moment>) -> Vec<Location> {
        let mut found = Vec::new();
        for change in self.global(name).into_iter().flat_map(|id| self.changes_before(id, moment, 0)) {
            let note = change.note.as_ref().filter(|note| note.outcome == Outcome::Done && note.operator.is_some());
            found.extend(note.and_then(|note| note.at));
            if !change.adds {
                break;
            }
        }
        found.reverse();
        found
    }

    /// The units that hold the statements of one reading of a file.
    fn units_of(&self, source: SourceId) -> &[UnitId] {
        let Some(owner) = self.sources.owner(source) else { return &[] };
        match &self.units[*owner].passage {
            Some(passage) if passage.source == source => &self.units[*owner].children,
            _ => std::slice::from_ref(owner),
        }
    }

    /// The visits to the statements of one reading of a file, each with the moments before and after it.
    pub fn steps(&self, source: SourceId) -> impl Iterator<Item = (&Step, [Moment; 2])> {
        self.units_of(source).iter().flat_map(move |&unit| {
            let steps = &self.units[unit].record.steps;
            let own = steps.iter().enumerate().filter(move |(_, step)| step.at.source == source);
            own.map(move |(index, step)| {
                let after = steps.get(index + 1).map_or(u32::MAX, |next| next.changes);
                (step, [step.changes, after].map(|changes| Moment { unit, changes }))
            })
        })
    }

    /// The doubt about a statement of a file, on its first visit.
    pub fn doubt_at(&self, at: Location) -> Doubt {
        let mut steps = self.steps(at.source).map(|(step, _)| step);
        steps.find(|step| step.at == at).map_or(Doubt::None, |step| step.own.or(step.guard))
    }

    /// The global variables that one reading of a file assigns to, also through `$(eval)`.
    pub fn assigned_in(&self, source: SourceId) -> impl Iterator<Item = Name> {
        let changes = self.units_of(source).iter().flat_map(|unit| &self.units[*unit].record.changes);
        changes.filter_map(|change| match self.tracks[change.track].key {
            Key::Variable(Table::Global, name) => Some(name),
            _ => None,
        })
    }
}

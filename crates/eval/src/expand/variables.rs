//! Every read and write of a variable in the tables. Where there is a timeline, they pass through it here.

use base::Name;
use model::{Export, Flavor, Globals, Origin, Table, Text, Variable};

use super::session::Session;
use crate::queries::published::Published;
use crate::state::doubt::{Doubt, unexpanded};
use crate::state::scope::Scope;
use crate::timeline::Phase;
use crate::timeline::history::{Note, Outcome};
use crate::timeline::memo::EXPORTS;
use crate::timeline::run::Edit;
use crate::timeline::track::{Class, Key};

impl Session {
    /// While makefiles are read, and at an earlier moment, this is right only for the variables that have been seen.
    #[inline]
    pub fn globals(&self) -> &Globals {
        &self.reading.globals
    }

    /// Lets queries see the global variables, until the next assignment to one.
    pub fn publish(&mut self) {
        if !std::mem::replace(&mut self.is_published, true) {
            Published::replace_globals(&mut self.outside.db, self.reading.globals.clone());
        }
    }

    /// Call it before the global variables change. Taking the table back spares a copy of it.
    #[inline]
    pub(crate) fn unpublish(&mut self) {
        if std::mem::take(&mut self.is_published) {
            Published::replace_globals(&mut self.outside.db, Default::default());
        }
    }

    /// Makes the table right for one variable, and notes that it is read.
    #[inline]
    pub fn see(&mut self, table: Table, name: Name) {
        if self.timeline.is_some() {
            self.see_recorded(Key::Variable(table, name), name);
        }
    }

    /// Returns the doubt about it.
    pub(crate) fn see_recorded(&mut self, key: Key, name: Name) -> Doubt {
        let Some(timeline) = &mut self.timeline else { return Doubt::None };
        timeline.revisions.note_read(name);
        let id = if timeline.is_reading() { Some(timeline.tracks.of(key)) } else { timeline.tracks.find(key) };
        let Some(id) = id else { return Doubt::None };
        timeline.note_read(id);
        if timeline.needs_loading(id) {
            timeline.load(id, &mut self.reading);
        }
        timeline.tracks[id].trust.doubt_under(timeline.frame.guard.assumption)
    }

    /// The same for each table that `scope` can see.
    #[inline]
    pub(crate) fn see_in(&mut self, scope: &Scope, name: Name) {
        match &mut self.timeline {
            None => {}
            Some(timeline) if timeline.phase == Phase::Over(None) => timeline.revisions.note_read(name),
            Some(_) => {
                for (table, _) in scope.tables() {
                    let doubt = self.see_recorded(Key::Variable(table, name), name);
                    // A reference raises that of the global variable.
                    if let Some(timeline) = self.timeline.as_mut().filter(|_| table != Table::Global) {
                        timeline.raise(if doubt.cause().is_some() { doubt } else { Doubt::None });
                    }
                }
            }
        }
    }

    /// The same for all global variables, or for all that are exported.
    pub(crate) fn see_all(&mut self, class: Class) {
        let Some(timeline) = &mut self.timeline else { return };
        let class = if self.reading.modes.export_all { Class::ListsVariables } else { class };
        let names = match class {
            Class::ListsExports => timeline.tracks.exportable.clone(),
            _ => timeline.tracks.variables().filter(|it| it.1 == Table::Global).map(|it| it.2).collect(),
        };
        timeline.depend_on(Key::Class(class));
        timeline.revisions.note_read(if class == Class::ListsExports { EXPORTS } else { base::name!(".VARIABLES") });
        let is_disordered = timeline.tables.disordered.contains(&Table::Global);
        names.into_iter().for_each(|name| self.see(Table::Global, name));
        if is_disordered {
            self.order_variables();
        }
    }

    /// The same for all variables of a target. That is seldom wanted while makefiles are read, so any new one counts.
    pub(crate) fn see_table(&mut self, table: Table) {
        let Some(timeline) = self.timeline.as_mut().filter(|timeline| timeline.phase != Phase::Over(None)) else {
            return;
        };
        timeline.depend_on(Key::Class(Class::ListsSpecific));
        let names: Vec<Name> = timeline.tracks.variables().filter(|it| it.1 == table).map(|it| it.2).collect();
        names.into_iter().for_each(|name| self.see(table, name));
    }

    pub(crate) fn order_variables(&mut self) {
        self.unpublish();
        self.timeline.iter_mut().for_each(|timeline| timeline.order_variables(&mut self.reading));
    }

    #[inline]
    pub(crate) fn variable(&mut self, table: Table, name: Name) -> Option<&Variable> {
        self.see(table, name);
        self.reading.variable(table, name)
    }

    #[inline]
    pub(crate) fn global(&mut self, name: Name) -> Option<&Variable> {
        self.variable(Table::Global, name)
    }

    /// Lets `work` change a variable in the way that `edit` says.
    #[inline(always)]
    pub(crate) fn change<T>(
        &mut self,
        table: Table,
        name: Name,
        edit: Edit,
        work: impl FnOnce(&mut Option<Variable>) -> T,
    ) -> T {
        if table == Table::Global {
            self.unpublish();
        }
        let recorded = if self.timeline.is_some() { self.prepare_write(table, name, edit) } else { None };
        let result = match edit {
            Edit::Replace => work(self.reading.slot(table, name)),
            _ => self.reading.with_slot(table, name, work),
        };
        if let (Some((id, length, old)), Some(timeline)) = (recorded, &mut self.timeline) {
            timeline.note_write(id, edit, (length, &old), self.reading.variable(table, name));
        }
        result
    }

    /// Returns the variable's track, the length of its value, and the text of that if it is replaced under an assumption.
    fn prepare_write(
        &mut self,
        table: Table,
        name: Name,
        edit: Edit,
    ) -> Option<(crate::timeline::track::TrackId, usize, Vec<u8>)> {
        let timeline = self.timeline.as_mut().filter(|_| !matches!(table, Table::Patterns(_)))?;
        let id = timeline.tracks.of(Key::Variable(table, name));
        timeline.save(id, &self.reading);
        timeline.revisions.note_read(name);
        if timeline.needs_loading(id) {
            timeline.load(id, &mut self.reading);
        }
        // The old value is still that of the other branches.
        let is_contested = matches!(edit, Edit::Replace | Edit::Remove) && timeline.frame.guard.assumption.is_some();
        if edit == Edit::Any || is_contested {
            timeline.note_read(id);
        }
        let variable = self.reading.variable(table, name);
        let old = variable.filter(|_| is_contested).map(unexpanded).unwrap_or_default();
        Some((id, variable.map_or(0, |variable| variable.value.bytes().len()), old))
    }

    /// Changes a variable that is there, other than in its value. `work` may ask whether that is empty.
    #[inline]
    pub(crate) fn attributes<T>(
        &mut self,
        table: Table,
        name: Name,
        work: impl FnOnce(&mut Variable) -> T,
    ) -> Option<T> {
        self.change(table, name, Edit::Attributes, |slot| slot.as_mut().map(work))
    }

    /// Stores a value, unless a stronger origin holds the name. Returns that origin.
    #[inline(always)]
    pub(crate) fn store(&mut self, table: Table, name: Name, mut new: Variable) -> Option<Origin> {
        let overrides = self.reading.options.environment_overrides;
        new.origin = new.origin.challenged(overrides);
        // The timeline must know beforehand whether the value is replaced.
        if let Some(stronger) = self.timeline.is_some().then(|| self.stronger_than(table, name, new.origin)).flatten() {
            return Some(stronger);
        }
        self.change(table, name, Edit::Replace, |slot| {
            if let Some(old) = slot {
                old.origin = old.origin.challenged(overrides);
                if old.origin > new.origin {
                    return Some(old.origin);
                }
                (new.export, new.visibility) = (old.export, old.visibility);
            }
            *slot = Some(new);
            None
        })
    }

    /// Puts a global variable in the place of any other, and returns that.
    pub(crate) fn replace(&mut self, name: Name, new: Option<Variable>) -> Option<Variable> {
        self.see(Table::Global, name);
        self.change(Table::Global, name, Edit::Replace, |slot| std::mem::replace(slot, new))
    }

    /// Defines a global variable on make's own behalf.
    pub fn define(&mut self, name: Name, value: impl Into<Vec<u8>>, flavor: Flavor, origin: Origin) {
        self.store(Table::Global, name, Variable::new(Text::shared(value), flavor, origin));
    }

    pub(crate) fn set_export(&mut self, name: Name, export: Export) {
        self.attributes(Table::Global, name, |variable| variable.export = export);
    }

    /// The origin of the variable, if an assignment from `origin` loses to it.
    #[inline]
    pub(crate) fn stronger_than(&mut self, table: Table, name: Name, origin: Origin) -> Option<Origin> {
        let overrides = self.reading.options.environment_overrides;
        let challenge = |held: &mut Variable| {
            held.origin = held.origin.challenged(overrides);
            held.origin
        };
        self.attributes(table, name, challenge).filter(|held| *held > origin)
    }

    pub(crate) fn undefine(&mut self, name: Name, origin: Origin) {
        if self.stronger_than(Table::Global, name, origin).is_none() {
            self.change(Table::Global, name, Edit::Remove, |slot| *slot = None);
            let at = self.timeline().and_then(|timeline| timeline.frame.statement);
            let (written, origin, outcome) = (Text::empty(), Origin::File, Outcome::Done);
            self.note_assignment(Table::Global, name, || Note { operator: None, written, origin, at, outcome });
        }
    }

    /// Adds an assignment that has just been dealt with to the history.
    #[inline]
    pub(crate) fn note_assignment(&mut self, table: Table, name: Name, note: impl FnOnce() -> Note) {
        if self.timeline().is_some_and(|timeline| timeline.purpose.keeps_history()) {
            self.keep_note(table, name, note());
        }
    }

    fn keep_note(&mut self, table: Table, name: Name, note: Note) {
        if self.timeline().is_some_and(|timeline| timeline.is_reading()) {
            // The note goes on a change, and an assignment that had no effect has made none.
            self.attributes(table, name, |_| {});
        }
        self.timeline.iter_mut().for_each(|timeline| timeline.add_note(table, name, note.clone()));
    }
}

//! What each assignment operator does, to global, target-specific and pattern-specific variables.

use base::words::{self, is_blank};
use base::{Name, cat, name};
use model::{
    Export, Flavor, Location, Modifiers, Origin, Pattern, PatternAssignment, Table, Text, Value, Variable, Visibility,
    escape,
};
use syntax::scan::Operator;

use super::evaluator::Evaluator;
use super::oddities::check_indent;
use super::session::Session;
use super::shell::TrailingNewlines;
use crate::error::{Result, Stop};
use crate::lower::Assignment;
use crate::state::declaration::Declaration;
use crate::state::scope::Scope;
use crate::timeline::run::Edit;

/// `MAKEFLAGS += more`. The assignments go, so that the new options count as options. They come back when the
/// variable is rewritten, which, as in GNU make, `override` prevents.
fn append_flags(old: &[u8], more: &[u8]) -> Vec<u8> {
    cat!(old[..base::find::bytes(b" -- ", old).unwrap_or(old.len())], if old.is_empty() { "" } else { " " }, more)
}

impl Session {
    /// The global value that beats a target's or pattern's own, as one from the command line does.
    fn imposed(&mut self, name: Name, origin: Origin) -> Option<Variable> {
        self.global(name).filter(|global| global.origin.imposes() && origin != Origin::Override).cloned()
    }

    /// Carries out the pattern-specific assignments for `target`, once. Says whether it has variables of its own.
    pub fn prepare_target(&mut self, target: Name) -> Result<bool> {
        if !self.reading.specific.patterns.assignments.is_empty()
            && !self.reading.specific.from_patterns.contains_key(&target)
        {
            let assignments = self.reading.specific.patterns.matching(target);
            let table = Table::Patterns(target);
            let mut evaluator = self.evaluator(Scope::for_assigning(table));
            for PatternAssignment { name, operator, value, modifiers, at, .. } in assignments {
                evaluator.at = None;
                let value = match operator {
                    Operator::Simple => Text::shared(escape(value.bytes())),
                    // GNU make names no line for a fault in this.
                    Operator::Escaped => Text::shared(escape(&evaluator.expand(&value)?)),
                    _ => value,
                };
                evaluator.at = at;
                evaluator.assign(table, name, operator, &value, modifiers)?;
            }
        }
        Ok(self.reading.specific.targets.contains_key(&target)
            || self.reading.specific.from_patterns.contains_key(&target))
    }
}

impl Evaluator<'_> {
    /// The name that a statement sets.
    #[inline]
    pub(crate) fn name_set_by(&mut self, assignment: &Assignment) -> Result<Name> {
        assignment.plain_name.map_or_else(|| self.assigned_name(&assignment.name, self.at), Ok)
    }

    pub(crate) fn assigned_name(&mut self, written: &Text, at: Option<Location>) -> Result<Name> {
        let name = self.expand_cow(written)?;
        if name.is_empty() {
            return Err(Stop::fatal(at, "empty variable name"));
        }
        check_indent(self.live()?, &name, at);
        Ok(Name::new(name))
    }

    /// As [`Evaluator::assigned_name`] for `define` and `undefine`, which drop the space around it.
    pub(crate) fn trimmed_name(&mut self, written: &Text) -> Result<Name> {
        let expanded = self.expand_cow(written)?;
        let mut name = words::trim_start(&expanded);
        while let [rest @ .., last] = name
            && is_blank(*last)
        {
            name = rest;
        }
        if name.is_empty() {
            return Err(Stop::fatal(self.at, "empty variable name"));
        }
        Ok(Name::new(name))
    }

    fn expanded(&mut self, value: &Value) -> Result<Value> {
        Ok(if value.literal().is_some() { value.clone() } else { Text::shared(self.expand_once(value)?) })
    }

    pub fn assign(
        &mut self,
        table: Table,
        name: Name,
        operator: Operator,
        value: &Value,
        with: Modifiers,
    ) -> Result<()> {
        let origin = if with.origin == Origin::File { self.file_origin } else { with.origin };
        let lost_to = match operator {
            Operator::Recursive => self.put(table, name, value.clone(), Flavor::Recursive, origin)?,
            Operator::Simple => {
                let value = self.expanded(value)?;
                self.put(table, name, value, Flavor::Simple, origin)?
            }
            Operator::Escaped => {
                let value = Text::shared(escape(&self.expand_cow(value)?));
                self.put(table, name, value, Flavor::Recursive, origin)?
            }
            Operator::Shell => {
                let (command, mut output) = (self.expand(value)?, Vec::new());
                self.run_shell(&command, TrailingNewlines::DropOne, &mut output)?;
                self.put(table, name, Text::shared(output), Flavor::Recursive, origin)?
            }
            Operator::Conditional => match self.origin_of(name)? {
                None => self.put(table, name, value.clone(), Flavor::Recursive, origin)?,
                held if self.has_holes && table == Table::Global => self.note_fallback(name, value).map(|()| held)?,
                held => held,
            },
            Operator::Append => self.append(table, name, value, origin)?,
        };
        self.note_assignment((table, name), (operator, value), origin, lost_to)?;
        if with.export != Export::Unspecified || with.visibility == Visibility::Private || table != Table::Global {
            // The modifiers of a `?=` that has no effect go to the variable that it found.
            let holder = if operator == Operator::Conditional { self.table_of(name)?.unwrap_or(table) } else { table };
            self.live()?.attributes(holder, name, |variable| {
                // Even an assignment that loses to `override +=` stops that from adding to the inherited value.
                if variable.flavor == Flavor::Appending && !matches!(operator, Operator::Append | Operator::Conditional)
                {
                    variable.flavor = Flavor::Recursive;
                }
                // A pattern's assignment without `export` even takes that away.
                if with.export != Export::Unspecified || matches!(table, Table::Patterns(_)) {
                    variable.export = with.export;
                }
                if with.visibility == Visibility::Private || table != Table::Global {
                    variable.visibility = with.visibility;
                }
            });
        }
        if table == Table::Global { (self.dialect().assigned)(self, name, origin) } else { Ok(()) }
    }

    fn put(
        &mut self,
        table: Table,
        name: Name,
        value: Value,
        flavor: Flavor,
        origin: Origin,
    ) -> Result<Option<Origin>> {
        // The body of a `define` is expanded at its last line, but the variable belongs to the first.
        let variable = Variable { at: self.at.map(Location::start), ..Variable::new(value, flavor, origin) };
        Ok(self.live()?.store(table, name, variable))
    }

    fn append(&mut self, table: Table, name: Name, more: &Value, origin: Origin) -> Result<Option<Origin>> {
        // A global `+=` builds on whatever the name means here, even a local binding or a target's variable.
        let is_plain = table != Table::Global || self.scope.is_global() && self.locals.get(name).is_none();
        let outer = if is_plain { None } else { self.lookup(name)? };
        let flavor = if is_plain {
            self.live()?.attributes(table, name, |old| old.flavor)
        } else {
            outer.as_ref().map(|it| it.flavor)
        };
        let Some(flavor) = flavor else {
            let flavor = if table == Table::Global { Flavor::Recursive } else { Flavor::Appending };
            return self.put(table, name, more.clone(), flavor, origin);
        };
        let more = if flavor == Flavor::Simple { self.expand_cow(more)? } else { more.bytes().into() };
        if more.is_empty() {
            return Ok(None);
        }
        let (at, session) = (self.at.map(Location::start), self.live()?);
        if let Some(stronger) = session.stronger_than(table, name, origin) {
            return Ok(Some(stronger));
        }
        let flavor = if table == Table::Global && flavor == Flavor::Appending { Flavor::Recursive } else { flavor };
        let (origin, is_flags) =
            (origin.challenged(session.reading.options.environment_overrides), name == name!("MAKEFLAGS"));
        let length =
            session.change(table, name, if is_plain && !is_flags { Edit::Append } else { Edit::Any }, |slot| {
                // An `$(eval)` in the added text may have changed it. With no other share, the text grows in place.
                let variable = slot.get_or_insert_with(|| Variable::new(Text::empty(), flavor, origin));
                outer.into_iter().for_each(|outer| variable.value = outer.value);
                match is_flags {
                    true => variable.value = Text::shared(append_flags(variable.value.bytes(), &more)),
                    false => Text::append(&mut variable.value, &more),
                }
                (variable.flavor, variable.origin, variable.at) = (flavor, origin, at);
                variable.value.bytes().len()
            });
        self.check_size(length).map(|()| None)
    }

    /// That of the variable which `name` means.
    fn origin_of(&mut self, name: Name) -> Result<Option<Origin>> {
        if self.scope.is_global() && self.locals.get(name).is_none() && name != self.variables_name {
            return Ok(self.live()?.attributes(Table::Global, name, |variable| variable.origin));
        }
        Ok(self.lookup(name)?.map(|variable| variable.origin))
    }

    /// Carries out `target: name = value`.
    pub(crate) fn assign_for(&mut self, target: Name, assignment: &Assignment) -> Result<()> {
        let pattern = Pattern::new(target.bytes());
        if pattern.has_percent() {
            return self.assign_for_pattern(pattern.interned(), assignment);
        }
        let target = pattern.name();
        let table = Table::Target(target);
        self.live()?.declare(Declaration::Specific(target))?;
        if let Some(full_scope) = self.full_scope.take() {
            self.scope = full_scope(self.live()?)?;
        }
        let outer = std::mem::replace(&mut self.scope, Scope::for_assigning(table));
        let name = self.name_set_by(assignment).and_then(|name| {
            self.assign(table, name, assignment.operator, &assignment.value, assignment.modifiers).map(|()| name)
        });
        self.scope = outer;
        let (name, scope) = (name?, self.scope.clone());
        let session = self.live()?;
        // In a recipe, the command line wins only where no variable of a target hides it, not even this new one.
        session.see_in(&scope, name);
        let is_hidden = session.reading.visible(&scope, name).next().is_some_and(|(_, seen)| !seen.origin.imposes());
        if let Some(origin) = session.variable(table, name).map(|own| own.origin).filter(|_| !is_hidden)
            && let Some(Variable { value, flavor, origin, .. }) = session.imposed(name, origin)
        {
            let impose = |own: Variable| Variable { value, flavor, origin, ..own };
            session.change(table, name, Edit::Replace, |slot| *slot = slot.take().map(impose));
        }
        Ok(())
    }

    fn assign_for_pattern(&mut self, pattern: Pattern<'static>, assignment: &Assignment) -> Result<()> {
        let Assignment { operator, mut modifiers, .. } = *assignment;
        let name = self.name_set_by(assignment)?;
        let mut value = assignment.value.clone();
        if operator == Operator::Simple {
            value = self.expanded(&value)?;
        }
        let at = self.at;
        let session = self.live()?;
        if let Some(global) = session.imposed(name, modifiers.origin) {
            (value, modifiers.origin) = (global.value, global.origin);
        }
        let assignment = PatternAssignment { pattern, name, operator, value, modifiers, at };
        session.declare(Declaration::PatternAssignment(Box::new(assignment)))
    }
}

//! Assignments, `.undef` and `.poison`.

use base::words::{trim, words};
use base::{Name, cat};
use model::{Flavor, Origin, Table, Text, Value, Variable};
use options::bsd::Debug;
use syntax::bsd::scan::{Compute, Merge, Operator};
use syntax::scan::Operator as Shared;
use world::Command;

use super::expand::Undefined;
use super::startup::bsd_environment;
use super::{Poison, trace};
use crate::error::{Result, Stop};
use crate::expand::evaluator::Evaluator;
use crate::expand::session::Session;
use crate::timeline::run::Edit;

/// The nearest of the operators that the history knows.
pub(super) fn nearest(operator: Operator) -> Shared {
    match (operator.merge, operator.compute) {
        (Merge::Append, _) => Shared::Append,
        (Merge::IfUndefined, _) => Shared::Conditional,
        (_, Compute::Nothing) => Shared::Recursive,
        (_, Compute::Expand) => Shared::Simple,
        (_, Compute::Run | Compute::RunOnFirstUse) => Shared::Shell,
    }
}

impl Evaluator<'_> {
    pub(super) fn assign_bsd(&mut self, name: Name, operator: Operator, written: &Value, origin: Origin) -> Result<()> {
        let at = self.at;
        let session = self.live()?;
        if session.reading.bsd().poisoned.get(&name) == Some(&Poison::Always) {
            return Err(Stop::fatal(at, cat!("poisoned variable '", name, "' is assigned")));
        }
        let held = session.attributes(Table::Global, name, |variable| variable.origin);
        let lost_to = match held {
            Some(_) if operator.merge == Merge::IfUndefined => held,
            _ => self.compute_and_store(name, operator, written, origin)?,
        };
        let session = self.live()?;
        if session.reading.options.bsd.debug.contains(Debug::VARIABLES) {
            let value = session.global(name).filter(|_| lost_to.is_none()).map(|it| cat!(" = ", it.value.bytes()));
            trace(session, Debug::VARIABLES, || cat!("variable: ", name, value.unwrap_or(cat!(" keeps its value"))));
        }
        self.note_assignment((Table::Global, name), (nearest(operator), written), origin, lost_to)
    }

    fn compute_and_store(
        &mut self,
        name: Name,
        operator: Operator,
        written: &Value,
        origin: Origin,
    ) -> Result<Option<Origin>> {
        let was_defined = self.live()?.attributes(Table::Global, name, |_| {}).is_some();
        let value = match operator.compute {
            Compute::Expand => {
                if !was_defined {
                    // Or `A := ${A} b` would keep a reference to itself.
                    self.live()?.define(name, "", Flavor::Recursive, origin);
                }
                Text::shared(self.with_undefined(Undefined::Kept, |this| this.expand(written))?)
            }
            Compute::RunOnFirstUse if operator.merge != Merge::Append => written.clone(),
            Compute::Run | Compute::RunOnFirstUse => {
                let command = self.expand(written)?;
                Text::shared(self.command_output(&command)?)
            }
            Compute::Nothing => written.clone(),
        };
        if let Some(stronger) = self.live()?.stronger_than(Table::Global, name, origin) {
            return Ok(Some(stronger));
        }
        if operator.merge == Merge::Append && was_defined {
            self.run_if_pending(name)?;
            let (at, session) = (self.at, self.live()?);
            let origin = origin.challenged(session.reading.options.environment_overrides);
            let length = session.change(Table::Global, name, Edit::Append, |slot| {
                let old = slot.get_or_insert_with(|| Variable::new(Text::empty(), Flavor::Recursive, origin));
                Text::extend(&mut old.value, &cat!(" ", value.bytes()));
                (old.flavor, old.origin, old.at) = (Flavor::Recursive, origin, at);
                old.value.bytes().len()
            });
            return self.check_size(length).map(|()| None);
        }
        let variable = Variable { at: self.at, ..Variable::new(value, Flavor::Recursive, origin) };
        let session = self.live()?;
        session.reading.bsd_mut().pending.remove(&name);
        if operator.compute == Compute::RunOnFirstUse && operator.merge != Merge::Append {
            session.reading.bsd_mut().pending.insert(name);
        }
        Ok(session.store(Table::Global, name, variable))
    }

    /// Runs the command of a `!!=` if this is its first use.
    pub(super) fn run_if_pending(&mut self, name: Name) -> Result<()> {
        if self.bsd()?.pending.remove(&name) {
            let command = self.with_undefined(Undefined::Nothing, |this| this.value_of(name))?;
            let output = self.command_output(&command)?;
            let fill = |variable| Variable { value: Text::shared(output), ..variable };
            self.live()?.change(Table::Global, name, Edit::Any, |slot| *slot = slot.take().map(fill));
        }
        Ok(())
    }

    pub(super) fn command_output(&mut self, command: &[u8]) -> Result<Vec<u8>> {
        let (arguments, at) = ([b"/bin/sh".to_vec(), b"-c".to_vec(), command.to_vec()], self.at);
        let session = self.live()?;
        let environment = bsd_environment(session);
        let words = Command { arguments: &arguments, environment: &environment };
        let captured = session.capture(words, command, at, at)?;
        let session = self.check_size(captured.output.len()).and_then(|()| self.live())?;
        if captured.status.is_some_and(|status| status != 0) {
            session.warn(at, cat!("warning: \"", command, "\" returned non-zero status"));
        }
        let output = captured.output.strip_suffix(b"\n").unwrap_or(&captured.output);
        Ok(output.iter().filter(|byte| **byte != 0).map(|&byte| if byte == b'\n' { b' ' } else { byte }).collect())
    }

    pub(super) fn undefine_globals(&mut self, names: &[u8]) -> Result<()> {
        let names = self.expand_bytes(names)?;
        let session = self.live()?;
        for name in words(&names).map(Name::new) {
            if session.stronger_than(Table::Global, name, Origin::File).is_none() {
                session.reading.bsd_mut().pending.remove(&name);
                session.undefine(name, Origin::File);
                inherit(session, name);
            }
        }
        Ok(())
    }

    pub(super) fn poison(&mut self, argument: &[u8]) -> Result<()> {
        let (text, at) = (self.expand_bytes(argument)?, self.at);
        let in_parentheses =
            |test: &str| trim(trim(&text).strip_prefix(test.as_bytes())?).strip_prefix(b"(")?.strip_suffix(b")");
        let (poison, name) = match (in_parentheses("!defined"), in_parentheses("empty")) {
            (Some(name), _) => (Poison::IfUndefined, trim(name)),
            (_, Some(name)) => (Poison::IfEmpty, trim(name)),
            _ => (Poison::Always, trim(&text)),
        };
        if words(name).count() != 1 {
            return Err(Stop::fatal(at, ".poison takes NAME, '!defined (NAME)' or 'empty (NAME)'"));
        }
        let (name, session) = (Name::new(name), self.live()?);
        if poison == Poison::Always && session.global(name).is_some() {
            return Err(Stop::fatal(at, cat!("poisoned variable '", name, "' is already set")));
        }
        session.reading.bsd_mut().poisoned.insert(name, poison);
        Ok(())
    }
}

/// Defines a variable from the environment, if that has it.
pub(super) fn inherit(session: &mut Session, name: Name) {
    if let Some(value) = session.invocation.inherited(name).map(<[u8]>::to_vec) {
        session.define(name, value, Flavor::Recursive, Origin::Environment);
    }
}

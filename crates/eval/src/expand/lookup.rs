//! Finding the variable that a name means here.

use std::borrow::Cow;

use base::{Name, cat, name, words};
use model::{Flavor, Origin, Table, Text, Variable};

use super::evaluator::{Backing, Evaluator};
use crate::error::{Impurity, Result, Stop};
use crate::timeline::track::Class;

pub(crate) const AUTOMATIC: &[u8] = b"@%*<?^+|";

/// `--warn-undefined-variables` says nothing of these, which make itself may leave unset.
const OPTIONAL: [&[u8]; 10] = [
    b"MAKECMDGOALS",
    b"MAKE_RESTARTS",
    b"MAKE_TERMOUT",
    b"MAKE_TERMERR",
    b"MAKEOVERRIDES",
    b".DEFAULT",
    b"-*-command-variables-*-",
    b"-*-eval-flags-*-",
    b"VPATH",
    b"GPATH",
];

impl Evaluator<'_> {
    /// The name that computed text stands for, or `None` if no variable can have it.
    pub(crate) fn name_of(&self, text: &[u8]) -> Option<Name> {
        match &self.backing {
            Backing::Live(_) if !self.is_recorded => Name::find(text),
            // A query or a unit must depend on the name even if it is not defined yet.
            _ => Some(Name::new(text)),
        }
    }

    /// The variable in the scope's tables, ignoring local bindings.
    #[inline]
    pub(crate) fn stored(&mut self, name: Name) -> Result<Option<Cow<'_, Variable>>> {
        match &mut self.backing {
            Backing::Live(session) => Ok(if name == self.variables_name {
                session.see_all(Class::ListsVariables);
                let names = words::join(session.globals().iter().map(|(name, _)| name));
                Some(Cow::Owned(Variable::new(Text::shared(names), Flavor::Simple, Origin::Default)))
            } else if self.scope.is_global() {
                session.see(Table::Global, name);
                session.globals().get(name).map(Cow::Borrowed)
            } else {
                session.see_in(&self.scope, name);
                session.reading.visible(&self.scope, name).next().map(|(_, found)| Cow::Borrowed(found))
            }),
            Backing::Published { .. } if matches!(name.bytes(), [byte] if AUTOMATIC.contains(byte)) => {
                Err(Stop::NeedsLive(Impurity::NeedsAutomatic))
            }
            Backing::Published { .. } if name == self.variables_name => Err(Stop::NeedsLive(Impurity::HasEffects)),
            Backing::Published { db, query } => {
                query.reads.insert(name);
                Ok(crate::queries::published::variable(*db, name).map(Cow::Borrowed))
            }
        }
    }

    /// The variable that `name` means, as a copy.
    pub fn lookup(&mut self, name: Name) -> Result<Option<Variable>> {
        if let Some(local) = self.locals.get(name) {
            return Ok(Some(Variable::new(Text::shared(self.locals.value_of(local)), Flavor::Simple, local.origin)));
        }
        Ok(self.stored(name)?.map(Cow::into_owned))
    }

    pub(crate) fn lookup_text(&mut self, text: &[u8]) -> Result<Option<Variable>> {
        let Some(name) = self.name_of(text) else { return Ok(None) };
        let variable = self.lookup(name)?;
        self.note_use(name, variable.is_some());
        Ok(variable)
    }

    /// The table that holds the variable that `name` means.
    pub(crate) fn table_of(&mut self, name: Name) -> Result<Option<Table>> {
        let (scope, session) = (self.scope.clone(), self.live()?);
        if scope.is_global() {
            return Ok(session.attributes(Table::Global, name, |_| Table::Global));
        }
        session.see_in(&scope, name);
        Ok(session.reading.visible(&scope, name).next().map(|(table, _)| table))
    }

    #[inline]
    pub(crate) fn note_undefined(&mut self, name: &[u8]) {
        if let Backing::Live(session) = &self.backing
            && session.reading.options.warn_undefined_variables
            && !self.quiet
            && !OPTIONAL.contains(&name)
        {
            session.warn(self.at, cat!("warning: undefined variable '", name, "'"));
        }
    }

    pub(crate) fn variables_name() -> Name {
        name!(".VARIABLES")
    }
}

//! Finding the variable that a name means here.

use std::borrow::Cow;

use base::{Name, cat, name, words};
use model::{Flavor, Location, Origin, Table, Text, Variable};

use super::evaluator::{Backing, Evaluator};
use crate::error::{Impurity, Result, Stop};
use crate::state::observer::Observer;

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
            Backing::Live(_) => Name::find(text),
            // A query must depend on the name even if it is not defined yet.
            Backing::Published { .. } => Some(Name::new(text)),
        }
    }

    /// The variable in the scope's tables, ignoring local bindings.
    #[inline]
    pub(crate) fn stored(&mut self, name: Name) -> Result<Option<Cow<'_, Variable>>> {
        match &mut self.backing {
            Backing::Live(session) => Ok(if name == self.variables_name {
                let names = words::join(session.globals().iter().map(|(name, _)| name));
                Some(Cow::Owned(Variable::new(Text::shared(names), Flavor::Simple, Origin::Default)))
            } else if self.scope.is_global() {
                session.globals().get(name).map(Cow::Borrowed)
            } else {
                session.reading.visible(&self.scope, name).next().map(|(_, found)| Cow::Borrowed(found))
            }),
            Backing::Published { .. } if matches!(name.bytes(), [byte] if AUTOMATIC.contains(byte)) => {
                Err(Stop::NeedsLive(Impurity::NeedsAutomatic))
            }
            Backing::Published { .. } if name == self.variables_name => Err(Stop::NeedsLive(Impurity::HasEffects)),
            Backing::Published { db, reads, .. } => {
                reads.push(name);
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
        let variable = self.name_of(text).map_or(Ok(None), |name| self.lookup(name))?;
        self.tell(|observer| observer.inspected(text, self.definition.or(self.at), variable.is_some()));
        Ok(variable)
    }

    /// Tells the observer, if there is one.
    #[inline]
    pub(crate) fn tell(&self, news: impl FnOnce(&dyn Observer)) {
        if let Backing::Live(session) = &self.backing {
            session.tell(news);
        }
    }

    /// Tells the observer that the reader has come to a statement. `content` tells it what that is.
    #[inline]
    pub(crate) fn announce(
        &mut self,
        at: Location,
        is_skipped: bool,
        content: impl FnOnce(&dyn Observer),
    ) -> Result<()> {
        let Some(observer) = &self.live()?.outside.observer else { return Ok(()) };
        if observer.wants_stop() {
            return Err(Stop::Interrupted);
        }
        match is_skipped {
            true => observer.skipped(at),
            false => observer.statement(at),
        }
        content(&**observer);
        Ok(())
    }

    /// The table that holds the variable that `name` means.
    pub(crate) fn table_of(&mut self, name: Name) -> Result<Option<Table>> {
        let scope = self.scope.clone();
        Ok(self.live()?.reading.visible(&scope, name).next().map(|(table, _)| table))
    }

    #[inline]
    pub(crate) fn observe_reference(&self, name: &[u8], is_defined: bool) {
        if let Backing::Live(session) = &self.backing
            && let Some(observer) = &session.outside.observer
            && !self.quiet
        {
            observer.referenced(name, self.definition.or(self.at), is_defined);
        }
    }

    #[inline]
    pub(crate) fn note_undefined(&mut self, name: &[u8]) {
        self.observe_reference(name, false);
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

//! What the graph asks of evaluation, beyond its snapshot.

use std::sync::Arc;

use base::{Name, Position};
use eval::{Evaluator, Outside, Result, Scope, Session};
use model::{Location, Rules, Specific};
use options::{DebugLevels, Options};
use world::Database;

/// A second expansion and a recipe can still change variables, options and search paths, and print.
pub trait Expander {
    fn outside(&self) -> &Outside;

    fn db(&self) -> &Database {
        &self.outside().db
    }

    /// As they are now.
    fn options(&self) -> &Options;

    /// Those of the snapshot, unless a `vpath` line has been evaluated since.
    fn rules(&self) -> &Arc<Rules>;

    fn specific(&self) -> &Specific;

    fn position(&self, at: Option<Location>) -> Option<Position>;

    fn warn(&self, at: Option<Location>, text: Vec<u8>);

    fn print_debug(&self, level: DebugLevels, text: Vec<u8>);

    /// Carries out the pattern-specific assignments for `target`, once. Says whether it has variables of its own.
    fn prepare_target(&mut self, target: Name) -> Result<bool>;

    fn evaluator(&mut self, scope: Scope) -> Evaluator<'_>;

    /// For a [`Memory`](crate::Memory), which expands recipes.
    fn session(&mut self) -> &mut Session;
}

impl dyn Expander + '_ {
    #[inline]
    pub(crate) fn debug(&self, level: DebugLevels, text: impl FnOnce() -> Vec<u8>) {
        if self.options().debug.intersects(level) {
            self.print_debug(level, text());
        }
    }
}

impl Expander for Session {
    fn outside(&self) -> &Outside {
        &self.outside
    }

    fn options(&self) -> &Options {
        &self.reading.options
    }

    fn rules(&self) -> &Arc<Rules> {
        Session::rules(self)
    }

    fn specific(&self) -> &Specific {
        &self.reading.specific
    }

    fn position(&self, at: Option<Location>) -> Option<Position> {
        self.reading.sources.position(at)
    }

    fn warn(&self, at: Option<Location>, text: Vec<u8>) {
        Session::warn(self, at, text);
    }

    fn print_debug(&self, level: DebugLevels, text: Vec<u8>) {
        Session::debug(self, level, || text);
    }

    fn prepare_target(&mut self, target: Name) -> Result<bool> {
        Session::prepare_target(self, target)
    }

    fn evaluator(&mut self, scope: Scope) -> Evaluator<'_> {
        Session::evaluator(self, scope)
    }

    fn session(&mut self) -> &mut Session {
        self
    }
}

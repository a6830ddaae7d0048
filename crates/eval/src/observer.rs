//! A hook through which explanations, lints and the editor watch the one evaluator at work.

use syntax::scan::Operator;
use world::Name;

use crate::{Location, Origin, Table};

/// One assignment, whether or not it changed the variable.
#[derive(Debug, Clone, Copy)]
pub struct Assigned<'a> {
    pub table: Table,
    pub name: Name,
    pub operator: Operator,
    /// The text after the operator, unexpanded.
    pub written: &'a [u8],
    pub origin: Origin,
    pub at: Option<Location>,
    /// The origin of the value that this assignment lost to.
    pub lost_to: Option<Origin>,
}

/// While a session has one, no expansion is answered from a memo.
pub trait Observer {
    /// A statement is about to run.
    fn statement(&self, _at: Location) {}

    /// A statement lies in a branch that is not taken.
    fn skipped(&self, _at: Location) {}

    fn assigned(&self, _assignment: &Assigned<'_>) {}

    /// A reference is expanded. `at` is the definition that holds it, or else the current line.
    fn referenced(&self, _name: &[u8], _at: Option<Location>, _is_defined: bool) {}

    /// Asked before each statement and each nested expansion. True ends evaluation with `Stop::Interrupted`.
    fn wants_stop(&self) -> bool {
        false
    }
}

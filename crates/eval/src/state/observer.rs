//! A hook through which explanations, lints and the editor watch the one evaluator at work.

use base::Name;
use model::{Globals, Location, Origin, Table, Variable};
use syntax::scan::Operator;

use crate::error::Stop;
use crate::lower::Statement;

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
    /// The variable afterwards.
    pub result: Option<&'a Variable>,
}

/// While a session has one, no expansion is answered from a memo.
pub trait Observer {
    /// The first makefile is about to be read, with these variables.
    fn starting(&self, _globals: &Globals) {}

    /// The reading of a file begins, or that of this text from `$(eval)`.
    fn entered(&self, _evaluated: Option<&[u8]>) {}

    /// The reading that began last is over.
    fn left(&self, _has_failed: bool) {}

    /// A statement is about to run.
    fn statement(&self, _at: Location) {}

    /// A statement lies in a branch that is not taken.
    fn skipped(&self, _at: Location) {}

    /// What the statement is that was just announced by either of the above.
    fn content(&self, _statement: &Statement) {}

    /// A line of a conditional has run, and leaves this many open in its text.
    fn branched(&self, _depth: usize) {}

    fn assigned(&self, _assignment: &Assigned<'_>) {}

    fn undefined(&self, _name: Name) {}

    /// A reference is expanded. `at` is the definition that holds it, or else the current line.
    fn referenced(&self, _name: &[u8], _at: Option<Location>, _is_defined: bool) {}

    /// A variable is used other than by a reference: by `ifdef`, `call`, `value`, `origin` or `flavor`.
    fn inspected(&self, _name: &[u8], _at: Option<Location>, _is_defined: bool) {}

    /// `$(file <)` reads a file.
    fn read_data(&self, _file: Name) {}

    fn warned(&self, _at: Option<Location>, _text: &[u8]) {}

    /// The error that follows is the makefile's own `$(error)`.
    fn raised(&self) {}

    /// A statement has failed. True drops the error and reads on from the next statement.
    fn goes_on(&self, _stop: &Stop, _statement: Option<&Statement>) -> bool {
        false
    }

    /// Asked before each step of a walk that runs nothing. True ends it with `Stop::Interrupted`.
    fn stops_walk(&self) -> bool {
        false
    }

    /// Asked before each statement and each nested expansion. True ends evaluation with `Stop::Interrupted`.
    fn wants_stop(&self) -> bool {
        false
    }
}

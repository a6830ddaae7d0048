//! The slow parts of evaluation, for whoever times them.

use std::time::Instant;

use base::{Name, Position};

#[derive(Debug, Clone, Copy)]
pub enum Activity<'a> {
    /// Reading one makefile, with all that it includes.
    Makefile(Name),
    /// A command whose output is taken as text, and the line on which it is written.
    Shell(&'a [u8], Option<Position>),
    /// The search for the implicit rule of a target.
    RuleSearch(Name),
}

/// An activity that has just ended.
#[derive(Debug, Clone, Copy)]
pub struct Lap<'a> {
    pub activity: Activity<'a>,
    pub began: Instant,
}

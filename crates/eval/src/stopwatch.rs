//! A hook that times the slow parts of evaluation. Unlike an observer, it changes nothing about how they run.

use std::time::Instant;

use base::Name;
use world::Position;

use crate::session::Session;

#[derive(Debug, Clone, Copy)]
pub enum Activity<'a> {
    /// Reading one makefile, with all that it includes.
    Makefile(Name),
    /// A command whose output is taken as text, and the line on which it is written.
    Shell(&'a [u8], Option<Position>),
    /// The search for the implicit rule of a target.
    RuleSearch(Name),
}

pub trait Stopwatch {
    /// The activity has just ended.
    fn lap(&self, activity: Activity<'_>, began: Instant);
}

impl Session {
    /// The time, if anything is timed.
    #[inline]
    pub fn begin_lap(&self) -> Option<Instant> {
        self.stopwatch.as_ref().map(|_| Instant::now())
    }

    #[inline]
    pub fn end_lap<'a>(&self, began: Option<Instant>, activity: impl FnOnce() -> Activity<'a>) {
        if let (Some(stopwatch), Some(began)) = (&self.stopwatch, began) {
            stopwatch.lap(activity(), began);
        }
    }
}

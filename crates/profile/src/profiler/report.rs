//! What one make has to tell of its time.

use base::cat;
use runner::relay::JobId;
use serde::{Deserialize, Serialize};

/// In microseconds since 1970, on which all makes agree.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Span {
    pub start: u64,
    pub length: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    Reading,
    Makefile,
    Shell,
    RuleSearch,
}

/// A line of a makefile, by its absolute name.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    pub file: Vec<u8>,
    pub line: u32,
}

/// Something that make itself spent time on.
#[derive(Debug, Serialize, Deserialize)]
pub struct Lap {
    pub kind: Kind,
    pub subject: Vec<u8>,
    pub place: Option<Place>,
    pub span: Span,
}

/// A place in [`Report::points`].
pub type PointId = usize;

/// A moment that a job can wait for. Jobs with the same prerequisites share one, which keeps a report small.
#[derive(Debug, Serialize, Deserialize)]
pub enum Point {
    /// The end of the job with this number.
    End(usize),
    /// The last of these, which all come before it in the list.
    All(Vec<PointId>),
}

/// How a makefile has a job wait for one that it does not need.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Hold {
    NotParallel,
    /// With the target whose prerequisites it orders.
    NotParallelFor(Vec<u8>),
    Wait(Vec<u8>),
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Job {
    pub target: Vec<u8>,
    pub place: Option<Place>,
    pub span: Span,
    pub has_failed: bool,
    /// The end of the jobs that it needs.
    pub needs: Option<PointId>,
    /// The end of those that it had to let go first.
    pub turn: Option<(PointId, Hold)>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Report {
    pub(super) make: u64,
    pub(super) parent: Option<JobId>,
    pub(super) folder: Vec<u8>,
    pub(super) goals: Vec<u8>,
    pub(super) span: Span,
    /// The number of `-j`, unless there is no limit.
    pub(super) slots: Option<u32>,
    pub(super) laps: Vec<Lap>,
    /// In the order in which they began.
    pub(super) jobs: Vec<Job>,
    pub(super) points: Vec<Point>,
    /// The time of all rule searches, including those too short for a lap.
    pub(super) searching: u64,
}

impl Span {
    pub fn between(start: u64, end: u64) -> Span {
        Span { start, length: end.saturating_sub(start) }
    }

    pub fn end(self) -> u64 {
        self.start + self.length
    }
}

impl Report {
    pub(super) fn time_on(&self, kind: Kind) -> u64 {
        self.laps.iter().filter(|lap| lap.kind == kind).map(|lap| lap.span.length).sum()
    }
}

impl Place {
    pub fn shown_from(&self, folder: &[u8]) -> Vec<u8> {
        cat!(base::path::seen_from(folder, &self.file), format!(":{}", self.line))
    }
}

//! What evaluation reaches beyond its own tables: the disk, effects, and those who follow it.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Instant;

use model::Location;
use options::Options;
use rustc_hash::FxHashMap;
use world::{Command, Database, Db, Host};

use super::inquiry::{Tested, Tracer};
use super::timing::{Activity, Lap};

/// The moments in reading at which the process must follow the options.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// GNU make expands `NAME:=text` as it parses the command line: before `-C`, and before it knows its level.
    BeforeOperand,
    AfterOperand,
    OptionsChanged,
    /// The makefiles are read, and can change them no more.
    OptionsSettled,
}

/// It gets the options in force and the level of this make.
pub type StageHook = Box<dyn Fn(Stage, &Options, u32)>;
pub type LapHook = Box<dyn Fn(Lap<'_>)>;

/// What a command would print, known without running it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Prediction {
    pub output: Vec<u8>,
    /// `None` if it does work that may fail, and may leave files behind.
    pub status: Option<i32>,
    /// Whether another machine, or another user, may get another answer.
    pub is_local: bool,
}

/// It gets the folder in which the command would run.
pub type Predictor = fn(&dyn Db, &[u8], Command<'_>) -> Option<Prediction>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Alarm {
    /// One statement takes too long. The next may go on.
    SlowStatement,
    OutOfTime,
    /// Nobody waits for the result any more.
    Cancelled,
}

/// Ends an evaluation that has no end, or that is no longer wanted, with `Stop::Interrupted`.
pub trait Watchdog {
    /// Asked before each statement and each nested expansion.
    fn alarm(&self) -> Option<Alarm>;

    /// A statement of a file begins, or other work of that size.
    fn next_statement(&self);
}

/// How much has been done since the session began.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Work {
    /// Those that were run or skipped, also in text from `$(eval)`.
    pub statements: u64,
    /// The visits of the graph's walk.
    pub targets: u64,
}

pub struct Outside {
    pub db: Database,
    pub host: Rc<dyn Host>,
    /// It is asked about the commands that the host declines, in a reading that goes past errors.
    pub predictor: Option<Predictor>,
    pub watchdog: Option<Rc<dyn Watchdog>>,
    pub on_stage: Option<StageHook>,
    pub on_lap: Option<LapHook>,
    /// Set it to have each condition noted that is tested.
    pub tested: Option<FxHashMap<Location, Tested>>,
    /// Set it before a recorded reading.
    pub tracer: Option<Box<Tracer>>,
    /// The record of earlier builds. Only the graph knows its type.
    pub memory: Option<Rc<dyn std::any::Any>>,
    /// Whether an `$(eval)` stops the expansion with [`Stop::NeedsLive`](crate::Stop::NeedsLive).
    pub(crate) refuses_eval: bool,
    /// How many commands have voided the facts about the disk.
    pub commands: u64,
    pub work: Cell<Work>,
    /// How often evaluation has asked the host for an effect.
    effects: Cell<u64>,
}

impl Outside {
    pub(crate) fn new(db: Database, host: Rc<dyn Host>) -> Outside {
        let (work, effects, tested, tracer) = Default::default();
        let (predictor, watchdog, on_stage, on_lap, memory) = (None, None, None, None, None);
        Outside {
            db,
            host,
            predictor,
            watchdog,
            on_stage,
            on_lap,
            tested,
            tracer,
            memory,
            refuses_eval: false,
            commands: 0,
            work,
            effects,
        }
    }

    /// The host, for an effect of evaluation.
    pub(crate) fn act(&self) -> &dyn Host {
        self.effects.update(|count| count + 1);
        &*self.host
    }

    pub fn effects(&self) -> u64 {
        self.effects.get()
    }

    #[inline]
    pub fn alarm(&self) -> Option<Alarm> {
        self.watchdog.as_ref()?.alarm()
    }

    /// Gives the next piece of work the time of a statement.
    #[inline]
    pub fn next_statement(&self) {
        self.watchdog.iter().for_each(|watchdog| watchdog.next_statement());
    }

    /// The time, if anything is timed.
    #[inline]
    pub fn begin_lap(&self) -> Option<Instant> {
        self.on_lap.as_ref().map(|_| Instant::now())
    }

    #[inline]
    pub fn end_lap<'a>(&self, began: Option<Instant>, activity: impl FnOnce() -> Activity<'a>) {
        if let (Some(on_lap), Some(began)) = (&self.on_lap, began) {
            on_lap(Lap { activity: activity(), began });
        }
    }
}

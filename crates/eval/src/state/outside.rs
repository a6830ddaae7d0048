//! What evaluation reaches beyond its own tables: the disk, effects, and those who follow it.

use std::rc::Rc;
use std::time::Instant;

use options::Options;
use world::{Database, Host};

use super::observer::Observer;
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

pub struct Outside {
    pub db: Database,
    pub host: Rc<dyn Host>,
    pub observer: Option<Rc<dyn Observer>>,
    pub on_stage: Option<StageHook>,
    /// Unlike an observer, it changes nothing about how evaluation runs.
    pub on_lap: Option<LapHook>,
    /// How many commands have voided the facts about the disk.
    pub commands: u64,
}

impl Outside {
    pub(crate) fn new(db: Database, host: Rc<dyn Host>) -> Outside {
        Outside { db, host, observer: None, on_stage: None, on_lap: None, commands: 0 }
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

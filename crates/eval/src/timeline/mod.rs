//! The record of a reading, from which the next one runs only what a change can reach.
//!
//! A reading is a tree of [units](unit), in the order of their running. Each unit has noted which variables and files it
//! read, and what it wrote and declared. Each variable has a [track](track): the units that write it and those that read
//! it, in order. So its value at any moment can be had, and a write that comes out otherwise marks its readers.
//!
//! The same record is the [history](history) of variables and the [account](account) of what is in doubt.

pub(crate) mod account;
pub(crate) mod census;
pub(crate) mod gap;
pub(crate) mod history;
pub(crate) mod memo;
pub(crate) mod run;
pub(crate) mod script;
pub(crate) mod sources;
pub(crate) mod tables;
pub(crate) mod task;
pub(crate) mod track;
pub(crate) mod unit;

use std::rc::Rc;

use base::Name;

use crate::state::reading::Declared;
use account::{Account, Frame};
use gap::RuleText;
use history::{Assignment, Probe};
use memo::Revisions;
use run::Run;
use script::Scripts;
use sources::{FileChanges, SourceLog};
use tables::{Checkpoint, Tables};
use track::{Key, Tracks};
use unit::{Moment, Units};

/// What a reading is recorded for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Build after build. Each reading has all the effects of a first one.
    Watch,
    /// Edit after edit. A reading goes on past errors.
    Editor,
    /// One reading that goes on past errors.
    Lint,
    /// One reading.
    Explain,
}

impl Purpose {
    pub(crate) fn replays(self) -> bool {
        matches!(self, Purpose::Watch | Purpose::Editor)
    }

    pub(crate) fn goes_past_errors(self) -> bool {
        matches!(self, Purpose::Editor | Purpose::Lint)
    }

    pub(crate) fn keeps_history(self) -> bool {
        self != Purpose::Watch
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    Reading,
    /// Variables are seen as they were at this moment, or else at the end. Nothing is recorded.
    Over(Option<Moment>),
}

/// What the tables of rules hold during a reading.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum RulesState {
    /// The last reading's. They stand for as long as each unit declares what it did before.
    Kept,
    /// What has been declared so far. A unit that need not run has its declarations entered again.
    Rebuilt,
    /// The same, after one of those has met a conflict. Each unit that declares anything runs.
    Redeclared,
}

pub struct Timeline {
    pub(crate) purpose: Purpose,
    pub(crate) phase: Phase,
    pub(crate) units: Units,
    pub(crate) tracks: Tracks,
    pub(crate) tables: Tables,
    pub(crate) scripts: Scripts,
    pub(crate) sources: SourceLog,
    pub(crate) revisions: Revisions,
    /// What the unit that is running has done so far.
    pub(crate) run: Run,
    pub(crate) frame: Frame,
    /// What the rule in hand has expanded to, if it is in doubt.
    pub(crate) expanded_rule: Option<RuleText>,
    pub(crate) account: Rc<Account>,
    /// What was assigned after the reading, as to the targets that a pattern matches.
    pub(crate) late: Vec<Assignment>,
    pub probe: Probe,
    pub(crate) rules: RulesState,
    /// What was declared before the first makefile.
    pub(crate) start: Option<Declared>,
    /// The state in which the last reading ended, unless another has begun.
    pub(crate) end: Option<Checkpoint>,
    /// Whether the next reading must start from nothing.
    pub(crate) is_spoilt: bool,
    /// Whether an `include` has met the limit of depth, which spoils it too.
    pub(crate) has_endless_include: bool,
    /// The count of restarts that it holds for.
    pub(crate) restarts: u32,
    /// The epoch of the disk when the last pass began, and the paths that were voided during it and the one before.
    /// That one counts since every other pass under `--watch` has no effects.
    pub(crate) epoch: u32,
    pub(crate) voided: [Vec<Name>; 2],
    /// Whether the next pass runs each unit that has had an effect.
    pub(crate) repeats_effects: bool,
}

impl Timeline {
    pub(crate) fn new(purpose: Purpose) -> Timeline {
        Timeline {
            purpose,
            phase: Phase::Over(None),
            units: Units::default(),
            tracks: Tracks::default(),
            tables: Tables::default(),
            scripts: Scripts::default(),
            sources: SourceLog::default(),
            revisions: Revisions::default(),
            run: Run::default(),
            frame: Frame::default(),
            expanded_rule: None,
            account: Rc::default(),
            late: Vec::new(),
            probe: Probe::default(),
            rules: RulesState::Rebuilt,
            start: None,
            end: None,
            is_spoilt: true,
            has_endless_include: false,
            restarts: 0,
            epoch: 0,
            voided: Default::default(),
            repeats_effects: false,
        }
    }

    /// Forgets all but what tells a memo that it no longer holds.
    pub(crate) fn clear(&mut self, restarts: u32) {
        let (revisions, probe) = (std::mem::take(&mut self.revisions), std::mem::take(&mut self.probe));
        *self = Timeline { revisions, probe, is_spoilt: false, restarts, ..Timeline::new(self.purpose) };
        self.sources.changes.are_files_other = true;
    }

    /// Has the next reading ask again for the effects of the last, as when commands may now give other results.
    pub fn repeat_effects(&mut self) {
        self.repeats_effects = true;
    }

    /// Whether the last reading depends on this file.
    pub fn uses_path(&self, name: Name) -> bool {
        !self.tracks.readers(Key::Path(name)).is_empty()
    }

    /// Whether it depends on this wildcard. Only those that the feed of changes asks to hear are known.
    pub fn uses_wildcard(&self, pattern: &[u8]) -> bool {
        Name::find(pattern).is_some_and(|pattern| !self.tracks.readers(Key::Wildcard(pattern)).is_empty())
    }

    pub fn take_file_changes(&mut self) -> FileChanges {
        std::mem::take(&mut self.sources.changes)
    }

    /// A number that changes with each reading that ends with other variables or other rules.
    pub fn last_change(&self) -> u32 {
        self.revisions.last_change()
    }

    #[inline]
    pub(crate) fn is_reading(&self) -> bool {
        self.phase == Phase::Reading
    }
}

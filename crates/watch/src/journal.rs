//! The feed of changes under `--watch`. It also notes what a reading and a build ask of the disk.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use base::Name;
use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};
use world::Mtime;
use world::fs::{ChangeFeed, Question, Tracker};
use world::glob::literal;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Idle,
    Reading,
    /// Only wildcards are noted, since the graph tells which files matter.
    Building,
}

/// Wildcards, each with its matches.
pub type Wildcards = FxHashMap<Vec<u8>, Vec<Vec<u8>>>;

/// Each question with its first answer.
#[derive(Debug, Clone, Default)]
pub struct Asked {
    /// The files that the reading asked about.
    pub files: FxHashMap<Name, Mtime>,
    pub wildcards: Wildcards,
}

pub struct Journal {
    pub tracker: Tracker,
    /// Since the last reading began. One that is incremental asks only what may have changed.
    pub asked: Mutex<Asked>,
    /// The files that have changed since this was last taken.
    pub changed: Mutex<FxHashSet<Name>>,
    phase: AtomicU8,
}

impl Journal {
    pub fn new(tracker: Tracker) -> Journal {
        Journal { tracker, asked: Mutex::default(), changed: Mutex::default(), phase: AtomicU8::new(Phase::Idle as u8) }
    }

    /// A reading starts a new page.
    pub fn enter(&self, phase: Phase) {
        if phase == Phase::Reading {
            *self.asked.lock() = Asked::default();
        }
        self.phase.store(phase as u8, Relaxed);
    }

    fn is_in(&self, phase: Phase) -> bool {
        self.phase.load(Relaxed) == phase as u8
    }

    fn note_wildcard(&self, pattern: Vec<u8>, matches: impl FnOnce() -> Vec<Vec<u8>>) -> bool {
        self.asked.lock().wildcards.entry(pattern).or_insert_with(matches);
        true
    }

    fn note_path(&self, name: Name) {
        if self.asked.lock().files.contains_key(&name) {
            return;
        }
        let look = self.tracker.look(name);
        // What matters of a folder shows in the wildcards.
        if !look.is_folder {
            self.asked.lock().files.insert(name, look.time);
        }
    }
}

impl ChangeFeed for Journal {
    fn track(&self, name: Name) -> bool {
        self.tracker.vouches_for(name)
    }

    fn changes(&self) -> Vec<Name> {
        let changes = self.tracker.changes();
        self.changed.lock().extend(&changes);
        changes
    }

    fn is_notified(&self) -> bool {
        true
    }

    fn hear(&self, question: Question<'_>) -> bool {
        match question {
            Question::Wildcard(pattern, matches) if !self.is_in(Phase::Idle) => {
                return self.note_wildcard(pattern.to_vec(), || matches.to_vec());
            }
            _ if !self.is_in(Phase::Reading) => {}
            Question::Entry(name, is_there) => {
                return self.note_wildcard(literal(name), || is_there.then(|| name.to_vec()).into_iter().collect());
            }
            Question::Path(name) => self.note_path(name),
            Question::Wildcard(..) | Question::Volatile => {}
        }
        false
    }
}

//! The feed of changes under `--watch`. It also notes what a reading and a build ask of the disk.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use base::Name;
use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};
use world::Mtime;
use world::fs::{ChangeFeed, Question, Tracker};
use world::glob::literal;

use crate::queries::{Answers, Names, Query, real_path};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Idle,
    Reading,
    /// Only queries are noted, since the graph tells which files matter.
    Building,
}

/// Each question with its first answer.
#[derive(Debug, Clone, Default)]
pub struct Asked {
    /// The files that the reading asked about.
    pub files: FxHashMap<Name, Mtime>,
    pub answers: Answers,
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

    fn note_query(&self, query: Query, answer: impl FnOnce() -> Names) -> bool {
        self.asked.lock().answers.entry(query).or_insert_with(answer);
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
                return self.note_query(Query::Wildcard(pattern.to_vec()), || matches.to_vec());
            }
            Question::RealPath(name) if !self.is_in(Phase::Idle) => {
                self.note_query(Query::RealPath(name.to_vec()), || real_path(name));
            }
            _ if !self.is_in(Phase::Reading) => {}
            Question::Entry(name, is_there) => {
                return self
                    .note_query(Query::Wildcard(literal(name)), || Vec::from_iter(is_there.then(|| name.to_vec())));
            }
            Question::Path(name) => self.note_path(name),
            Question::Wildcard(..) | Question::RealPath(_) | Question::Volatile => {}
        }
        false
    }
}

//! What the last build in a folder has run, and why.

use std::path::PathBuf;

use bstr::BString;
use serde::{Deserialize, Serialize};

use crate::History;
use crate::store::{self, Lack, Store};

/// One recipe. Its names are as seen from the tree.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Run {
    pub target: BString,
    /// The file and line of its rule.
    pub place: Option<(BString, u32)>,
    pub reason: String,
    /// Why the record has left it to the times, and the like.
    pub notes: Vec<String>,
    pub milliseconds: u32,
    pub has_failed: bool,
    /// Whether it has only started makes, or nothing at all.
    pub is_plumbing: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Last {
    /// When it ended, in seconds since 1970.
    pub time: i64,
    pub runs: Vec<Run>,
    /// The targets that a plain make would have remade too.
    pub kept: Vec<BString>,
    /// What holds for the build as a whole.
    pub notes: Vec<String>,
}

fn path(store: &Store, folder: &[u8]) -> PathBuf {
    store.shelf(folder).join("last")
}

impl Last {
    pub fn of(history: &History, notes: Vec<String>) -> Last {
        let runs = history.jobs().map(|(_, job)| job.run.clone()).collect();
        let kept = history.rounds.iter().flat_map(|round| round.kept.clone()).collect();
        Last { time: world::Mtime::now().seconds(), runs, kept, notes }
    }

    pub fn save_skipped(store: &Store, folder: &[u8]) -> std::io::Result<()> {
        let note = "it was skipped, since all that the run before it looked at stood".to_owned();
        store::write_in_place(&path(store, folder), &Last::of(&History::new(Vec::new()), vec![note]))
    }

    pub fn load(store: &Store, folder: &[u8]) -> Result<Last, Lack> {
        store::read(&path(store, folder))
    }

    pub fn save(&self, store: &Store, folder: &[u8]) -> std::io::Result<()> {
        store.make_shelf(folder, folder).and_then(|()| store::write(&path(store, folder), self))
    }
}

//! When each recipe ran, and what its prerequisites were like when it began.

use std::hash::{BuildHasher, Hash, Hasher};

use base::Name;
use graph::{Graph, NodeId, Status};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};
use world::Mtime;
use world::fs::{Look, Tracker};

use crate::survey::{file_of, has_commands, normal_edges};

/// Nanoseconds since 1970.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Moment(i64);

impl Moment {
    pub fn of(time: Mtime) -> Moment {
        Moment(time.seconds().saturating_mul(1_000_000_000).saturating_add(time.nanoseconds()))
    }

    pub fn now() -> Moment {
        Moment::of(Mtime::now())
    }

    /// The clock that stamps files lags behind the real one by up to 10 ms.
    pub fn a_tick_before(self) -> Moment {
        Moment(self.0.saturating_sub(10_000_000))
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Job {
    /// This and the source are relative to the folder of its make.
    pub target: Vec<u8>,
    /// Its first prerequisite.
    pub source: Option<Vec<u8>>,
    /// A hash of the recipe as it is written.
    pub recipe: u64,
    pub began: Moment,
    pub ended: Moment,
    pub has_run_commands: bool,
    pub has_failed: bool,
}

/// How much of a file has changed, in rising order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Extent {
    /// Its time is as it was. That is a `chmod`, or an edit that was undone together with the time.
    Status,
    /// It has been written, and holds what it did before.
    Time,
    Contents,
}

impl Extent {
    fn between(old: &Look, new: &Look) -> Option<Extent> {
        if !old.is_like(new) {
            return Some(Extent::Contents);
        }
        // Making a hard link to a file changes its status too.
        (old.changed != new.changed && !old.has_other_names && !new.has_other_names).then_some(Extent::Status)
    }
}

/// A prerequisite as the latest job that has it found it.
struct Source {
    look: Look,
    /// The jobs before this one found it otherwise, by that much.
    since: usize,
    extent: Option<Extent>,
}

/// The jobs of one make.
#[derive(Default)]
pub struct Jobs {
    pub all: Vec<Job>,
    /// The latest job of each node.
    numbers: FxHashMap<NodeId, usize>,
    sources: FxHashMap<Name, Source>,
}

impl Jobs {
    pub fn begin(&mut self, graph: &Graph, id: NodeId, tracker: &Tracker) {
        let (node, number, began) = (&graph[id], self.all.len(), Moment::now());
        let prerequisites = || normal_edges(node).map(|edge| &graph[edge.node]).filter(|it| !it.is_phony());
        // A link has thousands that recipes make, and for those the time in the graph will do.
        for name in prerequisites().filter(|it| !has_commands(it)).map(file_of) {
            let look = tracker.look(name);
            let source = self.sources.entry(name).or_insert(Source { look, since: 0, extent: None });
            if let extent @ Some(_) = Extent::between(&source.look, &look) {
                *source = Source { look, since: number, extent: extent.max(source.extent) };
            }
        }
        let mut recipe = FxBuildHasher.build_hasher();
        node.recipe.iter().flat_map(|it| &it.lines).for_each(|line| line.written.bytes().hash(&mut recipe));
        self.numbers.insert(id, number);
        self.all.push(Job {
            target: node.name.bytes().to_vec(),
            source: prerequisites().next().map(|it| file_of(it).bytes().to_vec()),
            recipe: recipe.finish(),
            began,
            // These stand if an error in make cuts it short.
            ended: Moment(i64::MAX),
            has_failed: true,
            has_run_commands: false,
        });
    }

    /// Returns the job's number.
    pub fn note_command(&mut self, id: NodeId) -> usize {
        let number = self.numbers.get(&id).inspect(|number| self.all[**number].has_run_commands = true);
        number.copied().unwrap_or_default()
    }

    pub fn end(&mut self, id: NodeId, status: Status) {
        if let Some(job) = self.numbers.remove(&id).map(|number| &mut self.all[number]) {
            (job.ended, job.has_failed) = (Moment::now(), status == Status::Failed);
        }
    }

    /// The prerequisites that jobs have looked at.
    pub fn sources(&self) -> impl Iterator<Item = Name> {
        self.sources.keys().copied()
    }

    /// How much a prerequisite has changed since a job began. The outer None says that no job has looked at it.
    pub fn change_since(&self, number: usize, name: Name, now: &Look) -> Option<Option<Extent>> {
        let source = self.sources.get(&name)?;
        Some(Extent::between(&source.look, now).max(source.extent.filter(|_| number < source.since)))
    }
}

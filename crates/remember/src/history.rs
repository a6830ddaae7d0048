//! What the makes of one build tell the topmost, and the order among their jobs that follows from it.

use std::cell::RefCell;

use bstr::BString;
use runner::relay::JobId;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::last::Run;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Bond {
    Normal,
    OrderOnly,
}

/// A node of a make's graph.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Vertex {
    /// Only for an audit: its file without links, and whether a recipe makes that.
    pub file: BString,
    pub has_recipe: bool,
    pub edges: Vec<(u32, Bond)>,
    /// The places in `edges` that start only once all before them are done.
    pub waits: Vec<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Writing {
    /// The job has opened it to replace or update it.
    Contents,
    /// It has only added to it, removed it, or set its mode or times, or it is a folder.
    Other,
}

/// What only an audit needs of a job. Each path is in the tree, and has no links.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Evidence {
    pub read: Vec<BString>,
    pub missed: Vec<BString>,
    /// What the dependency files that it wrote declare.
    pub declared: Vec<BString>,
    /// The folders that it has made, and those that it has made or tested for.
    pub new_folders: Vec<BString>,
    pub ensured_folders: Vec<BString>,
    pub has_spared_target: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Job {
    pub number: usize,
    pub node: u32,
    /// Makefiles are remade in a lower one than goals.
    pub stage: u8,
    /// As its make calls the target.
    pub name: BString,
    pub run: Run,
    pub always_runs: bool,
    /// Whether it has run because something was out of date.
    pub was_due: bool,
    pub is_untraced: bool,
    /// A program of the tree that it has run, if it has made no file.
    pub own_program: Option<BString>,
    pub cache: Option<crate::cache::Use>,
    pub entry: Option<BString>,
    /// The fingerprints of the real paths of its entry's files in the tree.
    pub files: Vec<u64>,
    pub written: Vec<(BString, Writing)>,
    pub evidence: Evidence,
}

/// One reading of one make, and its build.
#[derive(Debug, Serialize, Deserialize)]
pub struct Round {
    pub make: u64,
    pub parent: Option<JobId>,
    pub folder: BString,
    /// `.NOTPARALLEL`
    pub is_serial: bool,
    pub vertices: Vec<Vertex>,
    /// In the order of their ends.
    pub jobs: Vec<Job>,
    /// The targets that the record has spared, as seen from the tree.
    pub kept: Vec<BString>,
    /// The entries that hold a listing.
    pub listing: Vec<BString>,
    /// Only for an audit: the files that were up to date.
    pub idle: Vec<BString>,
    /// Whether a `$(shell)` has run without the tracer.
    pub is_untraced: bool,
    /// Why it could not write to the record.
    pub fault: Option<BString>,
}

/// The places of a round and of a job in it.
pub type Place = (usize, usize);

/// A round, a node of it, and the weakest edges to follow.
type Question = (usize, u32, Bond);

pub struct History {
    pub(crate) rounds: Vec<Round>,
    places: FxHashMap<JobId, Place>,
    /// The last question to [`History::needs`], with all that the node leads to.
    closure: RefCell<Option<(Question, FxHashSet<u32>)>>,
}

impl History {
    pub(crate) fn new(rounds: Vec<Round>) -> History {
        let mut history = History { rounds, places: FxHashMap::default(), closure: RefCell::default() };
        let id =
            |(place, job): (Place, &Job)| (JobId { make: history.rounds[place.0].make, number: job.number }, place);
        history.places = history.jobs().map(id).collect();
        history
    }

    pub(crate) fn jobs(&self) -> impl Iterator<Item = (Place, &Job)> {
        let rounds = self.rounds.iter().enumerate();
        rounds.flat_map(|(round, it)| it.jobs.iter().enumerate().map(move |(place, job)| ((round, place), job)))
    }

    pub(crate) fn job(&self, (round, place): Place) -> &Job {
        &self.rounds[round].jobs[place]
    }

    /// Only for an audit: that of the job's target. It is empty for a phony one.
    pub(crate) fn file(&self, place: Place) -> &BString {
        &self.rounds[place.0].vertices[self.job(place).node as usize].file
    }

    /// Why some make could not write to the record.
    pub fn fault(&self) -> Option<&[u8]> {
        self.rounds.iter().find_map(|round| Some(&round.fault.as_ref()?[..]))
    }

    /// The job, the one that has started its make, and so on.
    fn lineage(&self, place: Place) -> impl Iterator<Item = Place> {
        std::iter::successors(Some(place), |place| self.places.get(&self.rounds[place.0].parent?).copied())
    }

    /// The jobs of the lowest make that leads to both.
    pub(crate) fn meeting(&self, one: Place, other: Place) -> Option<(Place, Place)> {
        let make = |place: Place| self.rounds[place.0].make;
        self.lineage(one).find_map(|one| Some((one, self.lineage(other).find(|other| make(*other) == make(one))?)))
    }

    fn reach(&self, round: usize, from: impl IntoIterator<Item = u32>, weakest: Bond) -> FxHashSet<u32> {
        let mut pending: Vec<u32> = from.into_iter().collect();
        let mut seen: FxHashSet<u32> = pending.iter().copied().collect();
        while let Some(node) = pending.pop() {
            let edges = self.rounds[round].vertices[node as usize].edges.iter();
            pending.extend(
                edges
                    .filter(|(next, bond)| (*bond == Bond::Normal || *bond == weakest) && seen.insert(*next))
                    .map(|edge| edge.0),
            );
        }
        seen
    }

    /// Whether a job's prerequisites lead to a node, through no weaker edges than these.
    pub(crate) fn needs(&self, place: Place, node: u32, weakest: Bond) -> bool {
        let question = (place.0, self.job(place).node, weakest);
        let mut closure = self.closure.borrow_mut();
        closure.take_if(|known| known.0 != question);
        closure.get_or_insert_with(|| (question, self.reach(place.0, [question.1], weakest))).1.contains(&node)
    }

    /// Whether a `.WAIT` holds the second node back until the first is done.
    fn waits(&self, round: usize, first: u32, second: u32) -> bool {
        let leads_to = |edge: &(u32, Bond), node| self.reach(round, [edge.0], Bond::OrderOnly).contains(&node);
        self.rounds[round].vertices.iter().filter(|vertex| !vertex.waits.is_empty()).any(|vertex| {
            let [first, second] = [first, second].map(|node| vertex.edges.iter().position(|edge| leads_to(edge, node)));
            first.zip(second).is_some_and(|(first, second)| {
                vertex.waits.iter().any(|wait| (first + 1..=second).contains(&(*wait as usize)))
            })
        })
    }

    /// Whether the first job is over before the second begins, with any `-j`.
    pub(crate) fn precedes(&self, first: Place, second: Place) -> bool {
        let Some((one, other)) = self.meeting(first, second) else { return first < second };
        let (earlier, later) = (self.job(one), self.job(other));
        if one == other {
            // One recipe runs its commands in turn. Which came first is not known, so both do.
            one == first || one == second || first < second
        } else if one.0 != other.0 || earlier.stage != later.stage {
            (one.0, earlier.stage) < (other.0, later.stage)
        } else if self.rounds[one.0].is_serial || earlier.node == later.node {
            one < other
        } else {
            one < other
                && (self.needs(other, earlier.node, Bond::OrderOnly) || self.waits(one.0, earlier.node, later.node))
        }
    }
}

//! Brings goals up to date, one decision at a time.
//!
//! The walk is depth-first on a stack of its own. Where a prerequisite is still being made, the target is set
//! aside, and goes on from the same place once all that it waits for is done.

mod debug;
mod double_colon;
mod judge;
mod recipe;
mod scan;
mod waiting;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use eval::Result;
use model::Marks;
use rustc_hash::{FxHashMap, FxHashSet};
use world::Mtime;

use crate::node::Asker;
use crate::staleness::Baseline;
use crate::{Effect, Expander, Goal, Graph, NodeId, Reason, State, Status};
use scan::{Frame, Probe};
use waiting::{Suspended, Turn};

#[derive(Debug, Clone, Copy, Default)]
pub struct WalkOptions {
    /// `-k`
    pub keep_going: bool,
    /// `-B`
    pub always_make: bool,
    /// Whether the steps are only noted, so that a record must leave the disk as it is.
    pub is_forecast: bool,
}

/// What the caller must do next. `goal` is a place in the list of goals.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Step {
    /// Run the node's recipe, and call [`Walk::finish`] now or later.
    Remake {
        node: NodeId,
        goal: usize,
    },
    /// A file is needed and nothing can make it. The walk counts it as failed.
    NoRule {
        node: NodeId,
        goal: usize,
    },
    /// This goal is not remade, because one of its prerequisites failed.
    Abandoned {
        goal: usize,
    },
    Reached {
        goal: usize,
        status: Status,
    },
    /// Nothing can go on until a recipe finishes.
    Wait,
    Done,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    Prerequisites,
    /// The target must be remade, so its intermediate files are needed after all.
    Intermediates,
}

/// How far the update of one target has come.
#[derive(Debug, Clone)]
struct Progress {
    baseline: Baseline,
    phase: Phase,
    /// The edges before this one are settled.
    settled: u32,
    stale: Option<Reason>,
    status: Status,
    has_waited: bool,
    goal: usize,
}

impl Progress {
    /// Forgets what the prerequisites came to, so that all are visited again.
    fn rewind(&mut self) {
        (self.phase, self.settled, self.stale, self.status) = (Phase::Prerequisites, 0, None, Status::Success);
    }
}

pub struct Walk {
    pub options: WalkOptions,
    goals: Vec<Goal>,
    /// The goals that have not been started, and those that have but are not reported yet.
    unstarted: VecDeque<usize>,
    unreported: Vec<usize>,
    stack: Vec<Frame>,
    suspended: FxHashMap<NodeId, Suspended>,
    probes: FxHashMap<NodeId, Probe>,
    ready: BinaryHeap<Reverse<(Turn, NodeId)>>,
    /// That of the target at the bottom of the stack, if it had waited.
    resumed: Option<Turn>,
    steps: VecDeque<Step>,
    running: usize,
    turns: u64,
    /// Whether a goal has been started, or a target has finished, since the goals were last looked at.
    may_have_reached: bool,
    /// Whether what waits may no longer be what the goals need.
    must_walk_again: bool,
    /// The indent of a goal under `--debug`.
    debug_margin: usize,
    /// The nodes that `--debug=v` has named.
    debugged: FxHashSet<NodeId>,
}

impl Walk {
    pub fn new(graph: &mut Graph, goals: Vec<Goal>, options: WalkOptions) -> Walk {
        let mut order: Vec<usize> = (0..goals.len()).collect();
        if !graph.is_remaking_makefiles {
            graph.shuffle(&mut order);
        }
        graph.lookahead.begin(Vec::from_iter(goals.iter().map(|goal| graph[goal.node].name)).into_iter());
        let mut walk = Walk {
            options,
            goals,
            unstarted: order.into(),
            unreported: Vec::new(),
            stack: Vec::new(),
            suspended: FxHashMap::default(),
            probes: FxHashMap::default(),
            ready: BinaryHeap::new(),
            resumed: None,
            steps: VecDeque::new(),
            running: 0,
            turns: 0,
            may_have_reached: false,
            must_walk_again: false,
            debug_margin: graph.is_remaking_makefiles.into(),
            debugged: FxHashSet::default(),
        };
        walk.take_late_rules(graph);
        walk
    }

    /// The last goal that has been started and is not finished.
    pub fn last_open_goal(&self) -> Option<usize> {
        self.unreported.last().copied()
    }

    pub fn next(&mut self, graph: &mut Graph, expander: &mut dyn Expander) -> Result<Step> {
        loop {
            graph.heed_commands(expander);
            if let Some(step) = self.steps.pop_front() {
                return Ok(step);
            } else if !self.stack.is_empty() {
                self.advance(graph, expander)?;
            } else if std::mem::take(&mut self.may_have_reached) {
                self.report_goals(graph);
            } else if let Some(goal) = self.unstarted.pop_front() {
                self.start_goal(graph, expander, goal)?;
            } else if let Some(Reverse((turn, node))) = self.ready.pop() {
                self.resume(graph, expander, node, turn)?;
            } else if self.running > 0 {
                return Ok(Step::Wait);
            } else if self.unreported.is_empty() {
                return Ok(Step::Done);
            } else {
                // Targets wait for each other in a cycle that no one stack showed.
                self.walk_again(graph);
            }
        }
    }

    fn start_goal(&mut self, graph: &mut Graph, expander: &mut dyn Expander, goal: usize) -> Result<()> {
        graph.time(expander, self.goals[goal].node)?;
        let node = graph.resolve(self.goals[goal].node);
        self.goals[goal].node = node;
        self.unreported.push(goal);
        (self.may_have_reached, self.resumed) = (true, None);
        match graph[node].state {
            State::Fresh => {
                graph[node].first_asker = Some(Asker::Goal(goal as u32));
                self.push_update(graph, expander, node, goal)?;
            }
            _ => {
                graph.pass(node);
                self.debug_pruning(graph, expander, node, 0);
                self.report_quiet_failure(graph, node, goal);
            }
        }
        Ok(())
    }

    fn report_goals(&mut self, graph: &mut Graph) {
        self.unreported.retain(|&goal| {
            let Some(status) = graph.status_for(self.goals[goal].node, Asker::Goal(goal as u32)) else { return true };
            self.steps.push_back(Step::Reached { goal, status });
            false
        });
    }

    /// A failure that nobody cared about is reported once somebody does, by naming the file at its root.
    fn report_quiet_failure(&mut self, graph: &mut Graph, mut node: NodeId, goal: usize) {
        if !graph[node].failed_quietly || self.goals[goal].is_optional {
            return;
        }
        let has_failed = |id: &NodeId| graph[*id].state == State::Done(Status::Failed);
        while graph[node].failed_quietly
            && let Some(below) = graph[node].prerequisites().map(|edge| edge.node).find(has_failed)
        {
            node = below;
        }
        graph[node].failed_quietly = false;
        self.steps.push_back(Step::NoRule { node, goal });
    }

    fn complete(&mut self, graph: &mut Graph, id: NodeId, goal: usize, status: Status, effect: Effect) {
        let node = &mut graph[id];
        node.state = State::Done(status);
        node.failed_quietly = status == Status::Failed && self.goals[goal].is_optional;
        match effect {
            _ if node.is_phony() => {}
            Effect::Real => node.time = None,
            Effect::Pretended | Effect::Touched => node.time = Some(Mtime::NEW),
            Effect::Foreseen(time) => node.time = Some(time),
            Effect::None => {}
        }
        if effect != Effect::None {
            self.forget_probes(graph, id);
        }
        self.may_have_reached = true;
        self.release_waiters(graph, id);
    }

    /// What was found while an intermediate file was left alone no longer holds once it is made.
    fn forget_probes(&mut self, graph: &Graph, made: NodeId) {
        if graph[made].marks.contains(Marks::INTERMEDIATE) {
            self.probes = FxHashMap::default();
        }
    }
}

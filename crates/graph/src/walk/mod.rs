//! Brings goals up to date, one decision at a time.
//!
//! The walk is depth-first on a stack of its own. Where a prerequisite is still being made, the target is set
//! aside, and goes on from the same place once all that it waits for is done.

mod debug;
mod double_colon;
mod judge;
mod scan;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use eval::{Marks, Result, Session};
use options::DebugLevels;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use world::{Db, Mtime, cat};

use crate::staleness::Baseline;
use crate::{Graph, NodeId, Reason, RecipeSource, State, Status};
pub(crate) use double_colon::{Asker, Series};
use scan::{Frame, Probe};

#[derive(Debug, Clone, Copy)]
pub struct Goal {
    pub node: NodeId,
    /// Whether a failure goes unreported, as for a makefile under `-include`.
    pub is_optional: bool,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Policy {
    /// `-k`
    pub keep_going: bool,
    /// `-B`
    pub always_make: bool,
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

/// What remaking did to a file's time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// Look at the disk again.
    Real,
    /// The recipe was only shown, so take the file for new.
    Pretended,
    /// No recipe ran, but take the file and its peers to have got this time.
    Foreseen(Mtime),
    /// As under `-t` or `-q`: the file counts as new, but no recipe ran, so its peers are still to do.
    Touched,
    None,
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

/// The order in which targets go on, which is that of a fresh walk from the goals.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    /// What is first reached from a target that had waited takes that target's place. Otherwise this is `set_aside`.
    place: u64,
    set_aside: u64,
}

/// A target that is waiting or running.
#[derive(Debug, Default)]
struct Suspended {
    progress: Option<Progress>,
    /// How many of the targets that it waits for are unfinished.
    pending: u32,
    waiters: SmallVec<[NodeId; 2]>,
    turn: Option<Turn>,
    goal: usize,
    /// While its own recipe runs, the peers that it has taken over.
    claimed: Option<Vec<NodeId>>,
}

pub struct Walk {
    policy: Policy,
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
}

impl Walk {
    pub fn new(graph: &mut Graph, goals: Vec<Goal>, policy: Policy) -> Walk {
        let mut order: Vec<usize> = (0..goals.len()).collect();
        if !graph.is_remaking_makefiles {
            graph.shuffle(&mut order);
        }
        let mut walk = Walk {
            policy,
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
        };
        walk.take_late_rules(graph);
        walk
    }

    /// The last goal that has been started and is not finished.
    pub fn last_open_goal(&self) -> Option<usize> {
        self.unreported.last().copied()
    }

    pub fn next(&mut self, graph: &mut Graph, session: &mut Session) -> Result<Step> {
        loop {
            if let Some(step) = self.steps.pop_front() {
                return Ok(step);
            } else if !self.stack.is_empty() {
                self.advance(graph, session)?;
            } else if std::mem::take(&mut self.may_have_reached) {
                self.report_goals(graph);
            } else if let Some(goal) = self.unstarted.pop_front() {
                self.start_goal(graph, session, goal)?;
            } else if let Some(Reverse((turn, node))) = self.ready.pop() {
                if graph[node].state == State::Waiting && self.suspended[&node].pending == 0 {
                    self.resumed = Some(turn);
                    self.take_late_rules(graph);
                    self.push_update(graph, session, node, self.suspended[&node].goal)?;
                }
            } else if self.running > 0 {
                return Ok(Step::Wait);
            } else if self.unreported.is_empty() {
                return Ok(Step::Done);
            } else {
                self.untangle(graph);
            }
        }
    }

    fn start_goal(&mut self, graph: &mut Graph, session: &mut Session, goal: usize) -> Result<()> {
        graph.time(session, self.goals[goal].node)?;
        let node = graph.resolve(self.goals[goal].node);
        self.goals[goal].node = node;
        self.unreported.push(goal);
        (self.may_have_reached, self.resumed) = (true, None);
        match graph[node].state {
            State::Fresh => {
                graph[node].first_asker = Some(Asker::Goal(goal as u32));
                self.push_update(graph, session, node, goal)?;
            }
            _ => self.report_quiet_failure(graph, node, goal),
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

    fn set_aside(&mut self, id: NodeId, goal: usize) -> &mut Suspended {
        self.turns += 1;
        let turn = Turn { place: self.resumed.map_or(self.turns, |turn| turn.place), set_aside: self.turns };
        let suspended = self.suspended.entry(id).or_default();
        suspended.turn.get_or_insert(turn);
        suspended.goal = goal;
        suspended
    }

    /// Lets a target that was set aside go on in its turn, if it has nothing left to wait for.
    fn wake(&mut self, graph: &Graph, id: NodeId) {
        if graph[id].state == State::Waiting
            && !graph[id].on_stack
            && let Some(Suspended { pending: 0, turn: Some(turn), .. }) = self.suspended.get(&id)
        {
            self.ready.push(Reverse((*turn, id)));
        }
    }

    /// Targets wait for each other in a cycle that no one stack showed. Walking them afresh finds it.
    fn untangle(&mut self, graph: &mut Graph) {
        for (node, suspended) in &mut self.suspended {
            suspended.pending = 0;
            suspended.waiters.clear();
            if graph[*node].state == State::Waiting {
                graph[*node].state = State::Fresh;
            }
        }
        self.unstarted = std::mem::take(&mut self.unreported).into();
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

    fn start_recipe(&mut self, graph: &mut Graph, node: NodeId, goal: usize) {
        graph[node].state = State::Running;
        self.running += 1;
        // A fresh peer on the stack is only being probed.
        let is_free = |peer: &NodeId| match graph[*peer].state {
            State::Waiting => !graph[*peer].on_stack,
            state => state == State::Fresh,
        };
        let claimed: Vec<NodeId> = graph.peers_in_step(node).filter(is_free).collect();
        claimed.iter().for_each(|peer| graph[*peer].state = State::Running);
        self.set_aside(node, goal).claimed = Some(claimed);
        self.forget_probes(graph, node);
        self.steps.push_back(Step::Remake { node, goal });
    }

    /// Reports the end of the recipe that a [`Step::Remake`] asked for.
    pub fn finish(
        &mut self,
        graph: &mut Graph,
        session: &mut Session,
        node: NodeId,
        status: Status,
        effect: Effect,
    ) -> Result<()> {
        self.running -= 1;
        let verb = if status == Status::Success { "Successfully remade" } else { "Failed to remake" };
        let text = || cat!(verb, " target file '", graph[node].name, "'.");
        self.debug(session, DebugLevels::BASIC, self.stack.len().saturating_sub(1), text);
        let suspended = self.suspended.entry(node).or_default();
        let (goal, mut claimed) = (suspended.goal, suspended.claimed.take().unwrap_or_default());
        // A peer that depends on this target could not be claimed at the start, and has been waiting since.
        let is_waiting = |peer: &NodeId| graph[*peer].state == State::Waiting && !graph[*peer].on_stack;
        if effect != Effect::Touched {
            claimed.extend(graph.peers_in_step(node).filter(is_waiting));
            graph.credit_peers(node, status);
        }
        self.conclude(graph, node, goal, status, effect);
        for peer in claimed {
            if effect == Effect::Touched {
                graph[peer].state = State::Fresh;
                continue;
            }
            graph[peer].ignores_search_path = true;
            graph[peer].path = graph[peer].file();
            let of_peer = if let Effect::Foreseen(_) = effect { effect } else { Effect::Real };
            self.conclude(graph, peer, goal, status, of_peer);
            graph[peer].failed_quietly = false;
        }
        for place in 0..graph[node].peers.len() {
            // A peer that needs this target is still to be judged, by the time that it had before.
            let peer = graph[node].peers[place];
            if graph[peer].state == State::Scanning && !graph[peer].is_phony() && effect == Effect::Real {
                graph[peer].time = None;
            }
        }
        let is_pattern = matches!(graph[node].recipe_source, RecipeSource::Pattern(_));
        if is_pattern && effect == Effect::Real && !graph[node].peers.is_empty() {
            Walk::check_peers(graph, session, node)?;
        }
        Ok(())
    }

    fn check_peers(graph: &mut Graph, session: &mut Session, node: NodeId) -> Result<()> {
        let time = graph.time(session, node)?;
        for peer in graph[node].peers.clone() {
            // The first look at a file also settles where it is made.
            graph.time(session, peer)?;
            let is_there = !graph[peer].is_phony()
                && world::mtime(&session.db, session.db.path(graph[peer].file())).is_ok_and(Mtime::exists);
            if time.is_real() && Some(time) > graph[node].first_time && !is_there {
                let text = cat!("warning: pattern recipe did not update peer target '", graph[peer].name, "'.");
                session.warn(graph[node].recipe.as_ref().and_then(|recipe| recipe.at), text);
            }
        }
        Ok(())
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
        if self.suspended.is_empty() {
            return;
        }
        for waiter in self.suspended.remove(&id).map(|suspended| suspended.waiters).unwrap_or_default() {
            let Some(waiting) = self.suspended.get_mut(&waiter) else { continue };
            waiting.pending = waiting.pending.saturating_sub(1);
            self.wake(graph, waiter);
        }
    }

    /// What was found while an intermediate file was left alone no longer holds once it is made.
    fn forget_probes(&mut self, graph: &Graph, made: NodeId) {
        if graph[made].marks.contains(Marks::INTERMEDIATE) {
            self.probes = FxHashMap::default();
        }
    }
}

//! Sets targets aside while their prerequisites are made, and lets them go on.
//!
//! GNU make walks from the goals again after each job. Here a target is woken by its last prerequisite, in the order
//! of such a walk. Only where that order or what is needed has changed does the walk start from the goals again.

use std::cmp::Reverse;

use eval::Result;
use smallvec::SmallVec;
use world::Mtime;

use super::{Progress, Walk};
use crate::{Expander, Graph, NodeId, State};

/// The order in which targets go on, which is that of a fresh walk from the goals.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Turn {
    /// What is first reached from a target that had waited takes that target's place. Otherwise this is `set_aside`.
    place: u64,
    set_aside: u64,
}

/// A target that is waiting or running.
#[derive(Debug, Default)]
pub(super) struct Suspended {
    pub progress: Option<Progress>,
    /// How many of the targets that it waits for are unfinished.
    pending: u32,
    waiters: SmallVec<[NodeId; 2]>,
    turn: Option<Turn>,
    /// The time of the newest target that has been taken for stale because of it.
    pub presumed_after: Option<Mtime>,
    pub goal: usize,
    /// While its own recipe runs, the peers that it has taken over.
    pub claimed: Option<Vec<NodeId>>,
}

impl Walk {
    /// Has `waiter` wait for `id`. `presumed_after` is its time, if it takes itself for stale because of `id`.
    pub(super) fn wait_for(&mut self, graph: &Graph, id: NodeId, waiter: NodeId, presumed_after: Option<Mtime>) {
        let awaited = self.suspended.entry(id).or_default();
        awaited.waiters.push(waiter);
        awaited.presumed_after = awaited.presumed_after.max(presumed_after);
        // A walk from the goals would now come to it sooner than it did.
        let is_late = |resumed: Turn| awaited.turn.is_some_and(|turn| turn.place > resumed.place);
        self.must_walk_again |= graph[id].state == State::Waiting && self.resumed.is_some_and(is_late);
        self.suspended.entry(waiter).or_default().pending += 1;
    }

    /// Whether another target waits for it, or it is a goal.
    pub(super) fn is_awaited(&self, id: NodeId) -> bool {
        self.suspended.get(&id).is_some_and(|it| !it.waiters.is_empty())
            || self.unreported.iter().any(|goal| self.goals[*goal].node == id)
    }

    #[inline]
    pub(super) fn release_waiters(&mut self, graph: &Graph, id: NodeId) {
        if self.suspended.is_empty() {
            return;
        }
        let Some(suspended) = self.suspended.remove(&id) else { return };
        // A peer has finished it, and it may have been the only one to need what it waited for.
        self.must_walk_again |= suspended.pending > 0;
        for waiter in suspended.waiters {
            let Some(waiting) = self.suspended.get_mut(&waiter) else { continue };
            waiting.pending = waiting.pending.saturating_sub(1);
            self.wake(graph, waiter);
        }
    }

    pub(super) fn set_aside(&mut self, id: NodeId, goal: usize) -> &mut Suspended {
        self.turns += 1;
        let turn = Turn { place: self.resumed.map_or(self.turns, |turn| turn.place), set_aside: self.turns };
        let suspended = self.suspended.entry(id).or_default();
        suspended.turn.get_or_insert(turn);
        suspended.goal = goal;
        suspended
    }

    /// Lets a target that was set aside go on in its turn, if it has nothing left to wait for.
    pub(super) fn wake(&mut self, graph: &Graph, id: NodeId) {
        if graph[id].state == State::Waiting
            && !graph[id].on_stack
            && let Some(Suspended { pending: 0, turn: Some(turn), .. }) = self.suspended.get(&id)
        {
            self.ready.push(Reverse((*turn, id)));
        }
    }

    pub(super) fn resume(
        &mut self,
        graph: &mut Graph,
        expander: &mut dyn Expander,
        id: NodeId,
        turn: Turn,
    ) -> Result<()> {
        if graph[id].state != State::Waiting || self.suspended[&id].pending > 0 {
            return Ok(());
        }
        self.take_late_rules(graph);
        if self.must_walk_again {
            self.walk_again(graph);
            return Ok(());
        }
        self.resumed = Some(turn);
        self.push_update(graph, expander, id, self.suspended[&id].goal)
    }

    /// Starts from the goals again. A target that waits goes on only if that walk still comes to it.
    pub(super) fn walk_again(&mut self, graph: &mut Graph) {
        for (node, suspended) in &mut self.suspended {
            (suspended.pending, suspended.turn) = (0, None);
            suspended.waiters.clear();
            if graph[*node].state == State::Waiting {
                graph[*node].state = State::Fresh;
            }
        }
        (self.unstarted, self.must_walk_again) = (std::mem::take(&mut self.unreported).into(), false);
        self.ready.clear();
    }
}

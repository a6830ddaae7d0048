//! The start and end of a recipe, for its target and for the peers that it makes too.

use base::cat;
use eval::Result;
use world::{Db, Mtime};

use super::{Step, Walk};
use crate::{Effect, Expander, Graph, NodeId, RecipeSource, State, Status};

impl Walk {
    pub(super) fn start_recipe(&mut self, graph: &mut Graph, node: NodeId, goal: usize) {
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
        expander: &mut dyn Expander,
        node: NodeId,
        status: Status,
        effect: Effect,
    ) -> Result<()> {
        self.running -= 1;
        let suspended = self.suspended.entry(node).or_default();
        let (goal, mut claimed) = (suspended.goal, suspended.claimed.take().unwrap_or_default());
        let presumed_after = suspended.presumed_after;
        self.debug_outcome(graph, expander, node, goal, status);
        // A peer that depends on this target could not be claimed at the start, and has been waiting since.
        let is_waiting = |peer: &NodeId| graph[*peer].state == State::Waiting && !graph[*peer].on_stack;
        if effect != Effect::Touched {
            claimed.extend(graph.peers_in_step(node).filter(is_waiting));
            graph.credit_peers(node, status);
        }
        self.conclude(graph, node, goal, status, effect);
        if let Some(after) = presumed_after.filter(|after| after.exists()) {
            // The intermediate files that were begun on that ground may not be needed after all.
            let time = graph.time(expander, node)?;
            self.must_walk_again |= time.exists() && time <= after;
        }
        let is_passed = |peer: &NodeId| matches!(graph[*peer].state, State::Scanning | State::Done(_));
        let passed: Vec<NodeId> = graph[node].peers.iter().copied().filter(is_passed).collect();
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
        for peer in passed {
            if let State::Done(own) = &mut graph[peer].state {
                *own = status.max(*own);
            }
            // The recipe may have written one that was up to date. One that needs this target is still to be judged,
            // by the time that it had before.
            if !graph[peer].is_phony() && effect == Effect::Real {
                (graph[peer].time, graph[peer].ignores_search_path) = (None, true);
                graph.time(expander, peer)?;
            }
        }
        let is_pattern = matches!(graph[node].recipe_source, RecipeSource::Pattern(_));
        if is_pattern && effect == Effect::Real && !graph[node].peers.is_empty() {
            Walk::check_peers(graph, expander, node)?;
        }
        Ok(())
    }

    fn check_peers(graph: &mut Graph, expander: &mut dyn Expander, node: NodeId) -> Result<()> {
        let time = graph.time(expander, node)?;
        for peer in graph[node].peers.clone() {
            // The first look at a file also settles where it is made.
            let is_assumed_old = graph.time(expander, peer)? == Mtime::OLD;
            let is_there = match graph[peer].is_phony() {
                true => is_assumed_old,
                false => {
                    world::mtime(expander.db(), expander.db().path(graph[peer].shown_name())).is_ok_and(Mtime::exists)
                }
            };
            if time.is_real() && Some(time) > graph[node].first_time && !is_there {
                let text = cat!("warning: pattern recipe did not update peer target '", graph[peer].name, "'.");
                expander.warn(graph[node].recipe.as_ref().and_then(|recipe| recipe.at), text);
            }
        }
        Ok(())
    }
}

//! Takes a target through its double-colon rules, one after the other.

use model::{Marks, Policy};

use super::{Progress, Walk};
use crate::node::Asker;
use crate::{Effect, Graph, NodeId, State, Status};

impl Graph {
    fn rule_count(&self, id: NodeId) -> u32 {
        let written = self[id].marks.contains(Marks::TARGET).then(|| self.target(id)).flatten();
        written.map_or(1, |target| target.rules.len() as u32 + u32::from(self[id].rare().spare_entry.is_some()))
    }

    /// Which rule of `peer` has the recipe that `id` has in hand.
    fn shared_entry(&self, id: NodeId, peer: NodeId) -> u32 {
        let rules = self.target(peer).filter(|target| target.double_colon).map(|target| &target.rules);
        let place = rules.and_then(|rules| rules.iter().position(|rule| rule.recipe == self[id].recipe));
        place.map_or(self[peer].entry, |place| place as u32)
    }

    /// Whether the recipe that `id` has in hand stands for the rule that `peer` has in hand.
    pub(crate) fn is_in_step(&self, id: NodeId, peer: NodeId) -> bool {
        self.shared_entry(id, peer) == self[peer].entry
    }

    pub(super) fn peers_in_step(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        self[id].peers.iter().copied().filter(move |peer| self.is_in_step(id, *peer))
    }

    /// Notes the end of a group's recipe for those of its targets that have other rules to go through first.
    pub(super) fn credit_peers(&mut self, id: NodeId, status: Status) {
        for peer in self[id].peers.clone() {
            let entry = self.shared_entry(id, peer);
            if entry > self[peer].entry {
                self[peer].rare_mut().series.get_or_insert_default().made_by_peers.push((entry, status));
            }
        }
    }

    /// How a finished target ended. As in GNU make, only the first to ask hears that a later rule has failed,
    /// unless that one has come to succeed without asking again.
    pub(super) fn status_for(&self, id: NodeId, asker: Asker) -> Option<Status> {
        let node = &self[id];
        let State::Done(status) = node.state else { return None };
        let hears = || match node.first_asker {
            Some(Asker::Target(first)) if self[first].state == State::Done(Status::Success) => true,
            first => first == Some(asker),
        };
        let is_hidden = node.rare().series.as_ref().is_some_and(|it| it.began_well) && !hears();
        Some(if is_hidden { Status::Success } else { status })
    }
}

impl Walk {
    /// Ends the rule in hand, and goes on to the node's next double-colon rule if it has one.
    pub(super) fn conclude(&mut self, graph: &mut Graph, id: NodeId, goal: usize, status: Status, effect: Effect) {
        let (status, effect) = match graph[id].rare().series.as_ref().and_then(|series| series.earlier) {
            Some((earlier, before)) => (status.max(earlier), if effect == Effect::None { before } else { effect }),
            None => (status, effect),
        };
        if !self.take_next_rule(graph, id, status, effect) {
            return self.complete(graph, id, goal, status, effect);
        }
        self.set_aside(id, goal).progress = None;
        // A rule that has run for a peer, or that nobody waited for, does not bring the others with it.
        if graph[id].on_stack || self.is_awaited(id) {
            graph[id].state = State::Waiting;
            self.wake(graph, id);
        }
    }

    /// Makes the node fresh for its next rule. Says whether there is one to go on to.
    fn take_next_rule(&self, graph: &mut Graph, id: NodeId, status: Status, effect: Effect) -> bool {
        if graph[id].entry + 1 >= graph.rule_count(id) || status != Status::Success && !self.options.keep_going {
            return false;
        }
        let first_decides = graph.policy.contains(Policy::FIRST_RULE_DECIDES) && !graph.is_remaking_makefiles;
        let node = &mut graph[id];
        let series = node.rare.get_or_insert_default().series.get_or_insert_default();
        series.began_well |= first_decides && self.options.keep_going && node.entry == 0 && status == Status::Success;
        series.earlier = Some((status, effect));
        if node.is_in_place && effect == Effect::Real {
            // Rules share the time that the target had at first, unless `GPATH` has renamed it.
            node.time = None;
        }
        node.begin_next_rule();
        true
    }

    /// Takes the outcome of the rule in hand from the peer that has run it or runs it now, if one does.
    pub(super) fn follow_peer(&mut self, graph: &mut Graph, id: NodeId, goal: usize) {
        let node = &graph[id];
        let Some(series) = &node.rare().series else { return };
        let has_claimed = |peer: &&NodeId| self.suspended.get(peer).is_some_and(|it| it.claimed.is_some());
        let is_running_it = |peer: &&NodeId| has_claimed(peer) && graph[**peer].recipe == node.recipe;
        if let Some(&(_, status)) = series.made_by_peers.iter().find(|(entry, _)| *entry == node.entry) {
            self.conclude(graph, id, goal, status, Effect::Real);
        } else if let Some(&peer) = node.peers.iter().find(is_running_it) {
            graph[id].state = State::Running;
            self.suspended.entry(peer).or_default().claimed.get_or_insert_default().push(id);
        }
    }

    /// Reopens the targets that got a spare rule after they were finished. GNU make meets that rule when it next
    /// walks from the goals, and so every target that waits looks at its prerequisites again.
    pub(super) fn take_late_rules(&mut self, graph: &mut Graph) {
        for id in std::mem::take(&mut graph.late_rules) {
            if self.reopen(graph, id) {
                self.suspended.values_mut().filter_map(|it| it.progress.as_mut()).for_each(Progress::rewind);
                self.probes.clear();
                self.must_walk_again = true;
            }
        }
    }

    /// Lets a finished target go on to a rule that it has got since, if any.
    pub(super) fn reopen(&self, graph: &mut Graph, id: NodeId) -> bool {
        let State::Done(status) = graph[id].state else { return false };
        self.take_next_rule(graph, id, status, Effect::None)
    }
}

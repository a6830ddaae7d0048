//! The part of a graph that some goals lead to.

use std::hash::Hash;

use graph::{Graph, NodeId};
use model::Traits;
use rustc_hash::FxHashSet;

/// A node's prerequisites, also those of earlier double-colon rules, which the node itself has forgotten.
pub fn prerequisites(graph: &Graph, id: NodeId) -> Vec<(NodeId, Traits)> {
    let rules = graph.rules.target(graph[id].name).into_iter().flat_map(|target| &target.rules);
    let earlier = rules.take(graph[id].entry as usize).flat_map(|rule| rule.prerequisites());
    let earlier = earlier.filter_map(|it| Some((graph.find(it.name)?, it.traits)));
    let own = graph[id].edges.iter().filter(|edge| !edge.traits.contains(Traits::DROPPED));
    earlier.chain(own.map(|edge| (graph.resolve(edge.node), edge.traits))).collect()
}

/// Each node once, after its prerequisites, as a sequential build comes to them.
pub fn bottom_up(graph: &Graph, goals: &[NodeId]) -> Vec<NodeId> {
    post_order(goals, |id| prerequisites(graph, id).into_iter().map(|(below, _)| below).collect())
}

pub fn post_order<T: Copy + Eq + Hash>(tops: &[T], below: impl Fn(T) -> Vec<T>) -> Vec<T> {
    let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending: Vec<(T, bool)> = tops.iter().rev().map(|top| (*top, false)).collect();
    while let Some((id, is_finished)) = pending.pop() {
        if is_finished {
            order.push(id);
        } else if seen.insert(id) {
            pending.push((id, true));
            pending.extend(below(id).into_iter().rev().map(|below| (below, false)));
        }
    }
    order
}

//! What an up-to-date target was compared with.

use graph::NodeId;
use model::Traits;
use rustc_hash::FxHashSet;
use world::Mtime;

use super::causes::{Dated, Link, link};
use super::{Forecast, Why};
use crate::sub_makes::rebase_fields;

/// Only the newest prerequisites can be a surprise.
const MOST_LISTED: usize = 5;

#[derive(Debug, Clone)]
pub struct Comparison {
    pub target: Dated,
    pub has_rule: bool,
    /// The newest of its prerequisites, newest first. Those of a skipped intermediate file stand in its place.
    pub newest: Vec<(Dated, Link)>,
    /// How many there are in all, with the order-only ones, whose times do not count.
    pub count: usize,
    /// The newest file below it that no rule makes, unless that is listed already.
    pub newest_source: Option<Dated>,
}

rebase_fields!(Comparison: target, newest, newest_source);

impl Forecast {
    /// Each once. A node keeps only the edges of its last double-colon rule, so the others come from the rules.
    pub(super) fn below(&self, id: NodeId) -> Vec<NodeId> {
        let graph = &self.graph;
        let rules =
            graph.rules.target(graph[id].name).filter(|it| it.double_colon).into_iter().flat_map(|it| &it.rules);
        let earlier = rules.flat_map(|rule| rule.prerequisites()).filter_map(|it| graph.find(it.name));
        let edges = graph[id].edges.iter().filter(|edge| !edge.traits.contains(Traits::DROPPED));
        let mut seen = FxHashSet::default();
        earlier.chain(edges.map(|edge| graph.resolve(edge.node))).filter(|id| seen.insert(*id)).collect()
    }

    /// Each pair of a target and a prerequisite that is first met on the way down from `top`, in the walk's order.
    /// The way goes on below those prerequisites that pass `enters`.
    pub(super) fn descend(&self, top: NodeId, enters: impl Fn(NodeId) -> bool) -> Vec<(NodeId, NodeId)> {
        let mut seen = FxHashSet::from_iter([top]);
        let (mut pairs, mut stack) = (Vec::new(), vec![(top, self.below(top).into_iter())]);
        while let Some((parent, rest)) = stack.last_mut() {
            let Some(id) = rest.find(|id| seen.insert(*id)) else {
                stack.pop();
                continue;
            };
            pairs.push((*parent, id));
            if enters(id) {
                stack.push((id, self.below(id).into_iter()));
            }
        }
        pairs
    }

    pub fn comparison(&self, id: NodeId) -> Comparison {
        let is_skipped = |id| self.why(id) == Some(Why::NotNeeded) && self.dated(id).time == Mtime::MISSING;
        let mut pairs = self.descend(id, is_skipped);
        pairs.retain(|(_, below)| !is_skipped(*below));
        // A recipe that finds nothing to do has seen past its `FORCE`.
        pairs.retain(|(_, below)| !self.idle.contains(&id) || self.dated(*below).time.exists());
        pairs.sort_by_key(|(_, below)| std::cmp::Reverse(self.dated(*below).time));
        let listed = &pairs[..pairs.len().min(MOST_LISTED)];
        let edges = self.graph.ids().flat_map(|id| &self.graph[id].edges);
        let order_only: FxHashSet<NodeId> =
            edges.filter(|it| it.traits.contains(Traits::ORDER_ONLY)).map(|it| it.node).collect();
        let all = self.descend(id, |below| !order_only.contains(&below)).into_iter().map(|(_, below)| below);
        let sources = all.rev().filter(|it| self.why(*it) == Some(Why::Source) && !order_only.contains(it));
        let source = sources.max_by_key(|it| self.dated(*it).time);
        Comparison {
            target: self.dated(id),
            has_rule: self.why(id) != Some(Why::Source),
            newest: listed.iter().map(|&(above, below)| (self.dated(below), link(&self.graph, above, below))).collect(),
            count: pairs.len(),
            newest_source: source.filter(|it| listed.iter().all(|pair| pair.1 != *it)).map(|it| self.dated(it)),
        }
    }
}

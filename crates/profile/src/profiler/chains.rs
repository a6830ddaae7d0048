//! Finds, for each job as it begins, the longest chain of jobs that it had to wait for.

use graph::{Graph, NodeId, State};
use rustc_hash::FxHashMap;

use super::Job;

#[derive(Default)]
pub struct Chains {
    /// For each node met so far, the last job of the longest chain that ends at or below it.
    last: FxHashMap<NodeId, Option<usize>>,
    /// What every job waits for: the chain that remade the makefiles.
    base: Option<usize>,
}

fn below(graph: &Graph, node: NodeId) -> impl Iterator<Item = NodeId> {
    let edges = graph[node].edges.iter().filter(|edge| !edge.traits.contains(model::Traits::DROPPED));
    edges.map(|edge| graph.resolve(edge.node))
}

impl Chains {
    pub fn after(base: Option<usize>) -> Chains {
        Chains { last: FxHashMap::default(), base }
    }

    /// Adds the node's job, which will come next in `jobs`. Returns the job before it in its chain.
    pub fn add(&mut self, graph: &Graph, node: NodeId, jobs: &[Job]) -> Option<usize> {
        // An earlier double-colon rule of the same target comes before this one.
        let earlier = self.last.insert(node, None).flatten();
        let mut stack = vec![(node, below(graph, node))];
        while let Some((id, rest)) = stack.last_mut() {
            if let Some(next) = rest.find(|it| !self.last.contains_key(it)) {
                self.last.insert(next, None);
                stack.push((next, below(graph, next)));
                continue;
            }
            let longest = below(graph, *id).filter_map(|it| self.last[&it]).max_by_key(|job| jobs[*job].chain);
            self.last.insert(*id, longest);
            stack.pop();
        }
        let after = [self.last[&node], earlier, self.base].into_iter().flatten().max_by_key(|job| jobs[*job].chain);
        let peers = graph[node].peers.iter().copied().filter(|peer| graph[*peer].state == State::Running);
        self.last.extend(peers.chain([node]).map(|made| (made, Some(jobs.len()))));
        after
    }
}

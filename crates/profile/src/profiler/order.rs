//! Notes, for each job as it begins, which jobs it had to wait for.
//!
//! How long they took is not known here, since a job that runs a sub-make counts only for the path through it.

use graph::{Graph, NodeId, State};
use model::{Marks, Traits};
use rustc_hash::FxHashMap;

use super::report::{Hold, Point, PointId};

/// Jobs of one phase begin only when all of the phase before have ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    Makefiles,
    Goals,
    End,
}

/// The prerequisites of a target that has a `.WAIT` or is `.NOTPARALLEL`.
#[derive(Default)]
struct Queue {
    /// For each that must wait, how many edges come before it.
    ahead: FxHashMap<NodeId, usize>,
    /// How many edges have been waited for, and the end of their jobs.
    passed: usize,
    point: Option<PointId>,
}

#[derive(Default)]
pub struct Order {
    pub points: Vec<Point>,
    /// For each node met so far, the end of all jobs at or below it.
    ends: FxHashMap<NodeId, Option<PointId>>,
    /// For each node met so far, what it waited for although it does not need it.
    turns: FxHashMap<NodeId, Option<(PointId, Hold)>>,
    /// By target and double-colon rule.
    queues: FxHashMap<(NodeId, u32), Queue>,
    phase: Option<Phase>,
    /// The end of the earlier phases, and those of the jobs of this one.
    base: Option<PointId>,
    begun: Vec<PointId>,
}

fn below(graph: &Graph, node: NodeId) -> impl Iterator<Item = NodeId> {
    let edges = graph[node].edges.iter().filter(|edge| !edge.traits.intersects(Traits::DROPPED | Traits::CIRCULAR));
    edges.map(|edge| graph.resolve(edge.node))
}

impl Queue {
    fn of(graph: &Graph, target: NodeId) -> Queue {
        let (mut queue, mut ahead, node) = (Queue::default(), 0, &graph[target]);
        for (place, edge) in node.edges.iter().enumerate() {
            if edge.traits.contains(Traits::AFTER_WAIT) || node.marks.contains(Marks::NOT_PARALLEL) {
                ahead = place;
            }
            if ahead > 0 {
                queue.ahead.entry(graph.resolve(edge.node)).or_insert(ahead);
            }
        }
        queue
    }
}

impl Order {
    /// The nodes of another graph are about to come.
    pub fn begin_graph(&mut self) {
        (self.ends, self.turns, self.queues, self.phase) = Default::default();
    }

    fn join(&mut self, points: impl IntoIterator<Item = Option<PointId>>) -> Option<PointId> {
        let mut points: Vec<PointId> = points.into_iter().flatten().collect();
        points.sort_unstable();
        points.dedup();
        if points.len() < 2 {
            return points.pop();
        }
        self.points.push(Point::All(points));
        Some(self.points.len() - 1)
    }

    /// The end of all jobs below the node.
    fn end_below(&mut self, graph: &Graph, node: NodeId) -> Option<PointId> {
        self.ends.insert(node, None);
        let mut stack = vec![(node, below(graph, node))];
        while let Some((id, rest)) = stack.last_mut() {
            if let Some(next) = rest.find(|it| !self.ends.contains_key(it)) {
                self.ends.insert(next, None);
                stack.push((next, below(graph, next)));
                continue;
            }
            let ends: Vec<_> = below(graph, *id).map(|it| self.ends[&it]).collect();
            let end = self.join(ends);
            self.ends.insert(*id, end);
            stack.pop();
        }
        self.ends[&node]
    }

    /// The end of the prerequisites that `target` has make finish before it starts on `node`.
    fn end_ahead(&mut self, graph: &Graph, target: NodeId, node: NodeId) -> Option<PointId> {
        let key = (target, graph[target].entry);
        let queue = self.queues.entry(key).or_insert_with(|| Queue::of(graph, target));
        let ahead = *queue.ahead.get(&node)?;
        let (edges, mut ends) = (graph[target].edges.iter().take(ahead).skip(queue.passed), vec![queue.point]);
        queue.passed = queue.passed.max(ahead);
        for id in edges.map(|edge| graph.resolve(edge.node)).filter(|id| matches!(graph[*id].state, State::Done(_))) {
            ends.push(self.ends.get(&id).copied().unwrap_or_else(|| self.end_below(graph, id)));
        }
        let point = self.join(ends);
        self.queues.entry(key).or_default().point = point;
        point
    }

    /// A node waits wherever a target that it is made for does. The nearest reason is the one that is named.
    fn turn(&mut self, graph: &Graph, node: NodeId) -> Option<(PointId, Hold)> {
        if graph.rules.settings.everywhere.contains(Marks::NOT_PARALLEL) {
            return Some((*self.begun.last()?, Hold::NotParallel));
        }
        let (mut way, mut top) = (Vec::new(), node);
        while !self.turns.contains_key(&top) {
            self.turns.insert(top, None);
            let Some(parent) = graph[top].parent else { break };
            way.push((parent, top));
            top = parent;
        }
        let mut turn = self.turns[&top].clone();
        for (target, id) in way.into_iter().rev() {
            if let Some(own) = self.end_ahead(graph, target, id) {
                let name = graph[target].name.bytes().to_vec();
                let is_marked = graph[target].marks.contains(Marks::NOT_PARALLEL);
                let hold = if is_marked { Hold::NotParallelFor(name) } else { Hold::Wait(name) };
                turn = self.join([Some(own), turn.map(|it| it.0)]).zip(Some(hold));
            }
            self.turns.insert(id, turn.clone());
        }
        turn
    }

    fn end_phase(&mut self) {
        let ends: Vec<_> = self.begun.drain(..).map(Some).chain([self.base]).collect();
        self.base = self.join(ends);
    }

    /// Adds the node's job, which has this number. Returns the end of what it needs, and of what else it waited for.
    pub fn add(&mut self, graph: &Graph, node: NodeId, job: usize) -> (Option<PointId>, Option<(PointId, Hold)>) {
        let (name, settings) = (Some(graph[node].name), &graph.rules.settings);
        let phase = match graph.is_remaking_makefiles {
            true => Phase::Makefiles,
            false if name == settings.at_end => Phase::End,
            false => Phase::Goals,
        };
        if self.phase.replace(phase) != Some(phase) {
            self.end_phase();
        }
        // An earlier double-colon rule of the same target comes before this one.
        let earlier = self.ends.get(&node).copied().flatten();
        let needs = [self.end_below(graph, node), earlier, self.base];
        let waits = (self.join(needs), self.turn(graph, node));
        let end = self.points.len();
        self.points.push(Point::End(job));
        self.begun.push(end);
        let peers = graph[node].peers.iter().copied().filter(|peer| graph[*peer].state == State::Running);
        self.ends.extend(peers.chain([node]).map(|made| (made, Some(end))));
        if name == settings.at_start {
            self.end_phase();
        }
        waits
    }
}

//! A graph that serves build after build. Only what a changed file can reach is walked again.

use base::Name;
use eval::Snapshot;
use model::{Marks, Traits};
use options::Shuffle;
use smallvec::SmallVec;

use crate::{Graph, Node, NodeId, State, Status, Verdict};

/// What a graph needs to know of itself between two builds.
#[derive(Debug)]
pub(crate) struct Kept {
    /// For each node, those that have it as a prerequisite.
    dependents: Vec<SmallVec<[NodeId; 2]>>,
    /// The nodes that the build in hand walks.
    open: Vec<NodeId>,
}

/// Whether a walk would judge it in the same way again, as long as no file changes.
fn is_at_rest(node: &Node) -> bool {
    node.state == State::Fresh || node.state == State::Done(Status::Success) && node.verdict == Some(Verdict::UpToDate)
}

impl Graph {
    /// The nodes that this build has come to. The others are as an earlier build left them.
    pub fn walked(&self) -> Vec<NodeId> {
        self.kept.as_ref().map_or_else(|| self.ids().collect(), |kept| kept.open.clone())
    }

    pub fn is_reused(&self) -> bool {
        self.kept.is_some()
    }

    /// Whether an earlier build has found it up to date, and that still holds.
    pub fn is_settled(&self, name: Name) -> bool {
        self.is_reused() && self.find(name).is_some_and(|id| self[id].state == State::Done(Status::Success))
    }

    /// Whether its rule and its file stay the same while it is walked.
    fn is_plain(&self, id: NodeId) -> bool {
        let node = &self[id];
        !(node.marks | self.rules.marks(node.name))
            .intersects(Marks::INTERMEDIATE | Marks::SIBLING | Marks::LOW_RESOLUTION)
            && (node.merged_into, node.rare().place, node.rare().spare_entry) == (None, None, None)
            && !node.is_in_place
    }

    fn keep(&self) -> Option<Kept> {
        let has_options =
            self.shuffle != Shuffle::None || !self.snapshot.old_files.is_empty() || !self.snapshot.new_files.is_empty();
        if has_options
            || self.rules.settings.everywhere.contains(Marks::INTERMEDIATE)
            || !self.ids().all(|id| self.is_plain(id))
        {
            return None;
        }
        let mut dependents = vec![SmallVec::new(); self.ids().len()];
        for id in self.ids() {
            self[id].edges.iter().for_each(|edge| dependents[edge.node.index()].push(id));
        }
        Some(Kept { dependents, open: self.ids().collect() })
    }

    /// Makes the graph of a successful build ready for the next, unless that could go another way than with a new graph.
    ///
    /// The caller answers for it that rules and variables are the same, that each folder has the same entries, and that no
    /// other files than `changed` have.
    pub fn reuse(mut self, snapshot: Snapshot, changed: impl Iterator<Item = Name>) -> Option<Graph> {
        if self.is_unrepeatable || self.is_clock_skewed() {
            return None;
        }
        let mut kept =
            self.kept.take().filter(|kept| kept.dependents.len() == self.ids().len()).or_else(|| self.keep())?;
        let mut pending: Vec<NodeId> = kept.open.drain(..).filter(|id| !is_at_rest(&self[*id])).collect();
        pending.extend(changed.filter_map(|name| self.find(name)));
        while let Some(id) = pending.pop() {
            let was_fresh = self[id].state == State::Fresh;
            self.open(id)?;
            if !was_fresh {
                kept.open.push(id);
                pending.extend(&kept.dependents[id.index()]);
            }
        }
        self.forget_scopes();
        (self.snapshot, self.kept) = (snapshot, Some(kept));
        Some(self)
    }

    /// Forgets what a walk has found of a node, but not its rule.
    fn open(&mut self, id: NodeId) -> Option<()> {
        let node = &self[id];
        let is_searched_for = node.found_at.is_some() && !node.lacks_rule();
        if is_searched_for || !node.peers.is_empty() || self.is_double_colon(id) {
            return None;
        }
        let node = &mut self[id];
        if std::mem::replace(&mut node.state, State::Fresh) != State::Fresh {
            for edge in &mut node.edges {
                (edge.traits, edge.awaited) = (edge.traits - Traits::CHANGED, false);
            }
        }
        node.time = node.time.filter(|_| node.is_phony());
        (node.first_time, node.verdict, node.parent, node.first_asker) = (node.time, None, None, None);
        (node.height, node.is_begun, node.failed_quietly) = (0, false, false);
        Some(())
    }
}

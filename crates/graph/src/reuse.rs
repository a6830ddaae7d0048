//! A graph that serves build after build. Only what a changed file can reach is walked again.

use base::Name;
use eval::Snapshot;
use model::{Marks, Traits};
use options::Shuffle;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{Expander, Graph, Node, NodeId, State, Status, Verdict};

/// What a graph needs to know of itself between two builds.
pub(crate) struct Kept {
    /// For each node, those that have it as a prerequisite.
    dependents: Vec<SmallVec<[NodeId; 2]>>,
    /// The nodes that the build in hand walks.
    open: Vec<NodeId>,
    /// The nodes whose files were found under other names.
    by_path: FxHashMap<Name, SmallVec<[NodeId; 1]>>,
    /// Finished nodes that this build has come to. A new graph would have been walked below them by now.
    passed: Vec<NodeId>,
    /// The session's count of commands when `changes` was last asked, and how often that was.
    commands: u64,
    checks: usize,
    changes: Changes,
}

/// Gives the files that have changed since the build began, or nothing if the entries of a folder may have.
pub type Changes = Box<dyn Fn() -> Option<Vec<Name>>>;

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
    pub fn is_settled(&mut self, name: Name) -> bool {
        let settled = self.find(name).filter(|id| self.is_reused() && self[*id].state == State::Done(Status::Success));
        settled.inspect(|id| self.pass(*id)).is_some()
    }

    /// The walk has come to a node, and need not go into it.
    #[inline]
    pub(crate) fn pass(&mut self, id: NodeId) {
        self.kept.iter_mut().for_each(|kept| kept.passed.push(id));
    }

    fn nodes_of<'a>(&self, kept: &'a Kept, name: Name) -> impl Iterator<Item = NodeId> + use<'a> {
        self.find(name).into_iter().chain(kept.by_path.get(&name).into_iter().flatten().copied())
    }

    /// Once a command has changed more than the files in hand, the rest of the build goes as with a new graph.
    pub(crate) fn heed_commands(&mut self, expander: &dyn Expander) {
        /// In a longer build, walking it all costs less than to ask after each command.
        const MOST_CHECKS: usize = 64;
        let Some(mut kept) = self.kept.take_if(|kept| kept.commands != expander.outside().commands) else { return };
        (kept.commands, kept.checks) = (expander.outside().commands, kept.checks + 1);
        let is_in_hand = |id: NodeId| kept.open.contains(&id) || kept.passed.contains(&id);
        let is_harmless =
            |names: Vec<Name>| names.into_iter().flat_map(|name| self.nodes_of(&kept, name)).all(is_in_hand);
        if kept.checks <= MOST_CHECKS && (kept.changes)().is_some_and(is_harmless) {
            self.kept = Some(kept);
            return;
        }
        let has_begun = |id: &NodeId| self[*id].state != State::Fresh;
        let mut visited: FxHashSet<NodeId> = kept.open.iter().copied().filter(has_begun).collect();
        while let Some(id) = kept.passed.pop() {
            if visited.insert(id) {
                kept.passed.extend(self[id].edges.iter().map(|edge| edge.node).chain(self[id].peers.iter().copied()));
            }
        }
        self.ids().filter(|id| !visited.contains(id)).for_each(|id| self.forget(id));
    }

    /// Whether its rule and its file stay the same while it is walked.
    fn is_plain(&self, id: NodeId) -> bool {
        let node = &self[id];
        !(node.marks | self.rules.marks(node.name))
            .intersects(Marks::INTERMEDIATE | Marks::SIBLING | Marks::LOW_RESOLUTION)
            && (node.merged_into, node.rare().place, node.rare().spare_entry) == (None, None, None)
            && !node.is_in_place
            && node.entry == 0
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
        let mut by_path = FxHashMap::<Name, SmallVec<_>>::default();
        for id in self.ids().filter(|id| self[*id].path != self[*id].name) {
            by_path.entry(self[id].path).or_default().push(id);
        }
        let (passed, commands, checks) = Default::default();
        Some(Kept {
            dependents,
            open: self.ids().collect(),
            by_path,
            passed,
            commands,
            checks,
            changes: Box::new(|| None),
        })
    }

    /// Makes the graph of a successful build ready for the next, unless that could go another way than with a new graph.
    ///
    /// The caller answers for it that rules and variables are the same, that each folder has the same entries, and that no
    /// other files than `changed` have.
    pub fn reuse(mut self, snapshot: Snapshot, changed: impl Iterator<Item = Name>, changes: Changes) -> Option<Graph> {
        if self.is_unrepeatable || self.is_clock_skewed() {
            return None;
        }
        let mut kept =
            self.kept.take().filter(|kept| kept.dependents.len() == self.ids().len()).or_else(|| self.keep())?;
        let mut pending: Vec<NodeId> = kept.open.drain(..).filter(|id| !is_at_rest(&self[*id])).collect();
        pending.extend(changed.flat_map(|name| self.nodes_of(&kept, name)));
        while let Some(id) = pending.pop() {
            let was_fresh = self[id].state == State::Fresh;
            self.open(id)?;
            if !was_fresh {
                kept.open.push(id);
                pending.extend(&kept.dependents[id.index()]);
            }
        }
        self.forget_scopes();
        let (passed, commands) = (Vec::new(), snapshot.commands);
        (self.snapshot, self.kept) = (snapshot, Some(Kept { passed, commands, checks: 0, changes, ..kept }));
        Some(self)
    }

    /// Forgets what a walk has found of a node, but not its rule.
    fn open(&mut self, id: NodeId) -> Option<()> {
        let node = &self[id];
        let is_searched_for = (node.found_at.is_some() || node.path != node.name) && !node.lacks_rule();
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

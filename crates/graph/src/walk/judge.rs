//! What follows once a target's prerequisites are all done.

use base::cat;
use model::{Marks, Policy};
use options::DebugLevels;

use super::{Progress, Step, Walk};
use crate::node::SpareEntry;
use crate::{Effect, Expander, Graph, NodeId, Status, Verdict};

impl Walk {
    pub(super) fn judge(&mut self, graph: &mut Graph, expander: &dyn Expander, id: NodeId, progress: &Progress) {
        let (goal, name) = (progress.goal, graph[id].name);
        self.debug(expander, DebugLevels::VERBOSE, || cat!("Finished prerequisites of target file '", name, "'."));
        if progress.status != Status::Success {
            self.debug(expander, DebugLevels::VERBOSE, || cat!("Giving up on target file '", name, "'."));
            if self.goals[goal].node == id {
                self.steps.push_back(Step::Abandoned { goal });
            }
            return self.conclude(graph, id, goal, progress.status, Effect::None);
        }
        if progress.has_waited && graph.policy.contains(Policy::FORGETS_CHANGES_AFTER_WAITING) {
            graph.forget_changes(id);
        }
        let verdict = graph.decide(id, progress.baseline, progress.stale, self.options.always_make);
        if expander.options().debug.contains(DebugLevels::BASIC) {
            self.debug_verdict(graph, expander, id, progress.baseline, verdict);
        }
        let node = &mut graph[id];
        if !matches!(node.verdict, Some(Verdict::Remake(_))) {
            node.verdict = Some(verdict);
        }
        if verdict == Verdict::UpToDate {
            // A file that make did not create is not make's to delete.
            node.marks |= Marks::SECONDARY;
            if node.path != node.name && graph.is_double_colon(id) {
                graph.rename(id);
            }
            return self.conclude(graph, id, goal, Status::Success, Effect::None);
        }
        node.ignores_search_path |= node.path != node.name;
        node.path = node.file();
        let remade = graph[id]
            .edges
            .iter()
            .map(|edge| &graph[edge.node])
            .filter(|it| matches!(it.verdict, Some(Verdict::Remake(_))));
        graph[id].height = remade.map(|below| below.height + 1).max().unwrap_or(0);
        if graph[id].recipe.is_some() {
            self.start_recipe(graph, id, goal);
        } else if graph.has_rule(id) {
            self.debug_outcome(graph, expander, id, goal, Status::Success);
            self.conclude(
                graph,
                id,
                goal,
                Status::Success,
                if graph.policy.contains(Policy::PASSES_ON_TIMES) { Effect::Real } else { Effect::None },
            );
        } else {
            match graph[id].rare().spare_entry {
                Some(SpareEntry::OfOption) => graph[id].parent = None,
                Some(SpareEntry::OfChain(needer)) => graph[id].parent = Some(needer),
                None => {}
            }
            if !self.goals[goal].is_optional {
                self.steps.push_back(Step::NoRule { node: id, goal });
            }
            self.conclude(graph, id, goal, Status::Failed, Effect::None);
        }
    }
}

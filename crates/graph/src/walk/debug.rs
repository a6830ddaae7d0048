//! The walk's lines under `--debug`. Tools such as makefile2graph rebuild the graph from them and their indents.

use base::{cat, words};
use model::{List, Policy, Traits};
use options::DebugLevels;

use super::Walk;
use crate::staleness::Baseline;
use crate::{Expander, Graph, NodeId, Reason, RecipeSource, State, Status, Verdict};

/// A long chain would otherwise print a quadratic number of spaces.
const DEEPEST_INDENT: usize = 200;

impl Walk {
    /// A line about the target whose frame has been taken off the stack, or is not on it yet.
    pub(super) fn debug(&self, expander: &dyn Expander, level: DebugLevels, text: impl FnOnce() -> Vec<u8>) {
        self.debug_at(self.stack.len(), expander, level, text);
    }

    fn debug_at(&self, depth: usize, expander: &dyn Expander, level: DebugLevels, text: impl FnOnce() -> Vec<u8>) {
        expander.debug(level, || cat!(" ".repeat(self.debug_margin + depth.min(DEEPEST_INDENT)), text()));
    }

    pub(super) fn debug_visit(&mut self, graph: &Graph, expander: &dyn Expander, id: NodeId) {
        if expander.options().debug.contains(DebugLevels::VERBOSE) {
            self.debugged.insert(id);
            self.debug(expander, DebugLevels::VERBOSE, || cat!("Considering target file '", graph[id].name, "'."));
        }
    }

    /// A goal or a prerequisite that needs no visit: it has had one, or a peer or an earlier walk has finished it.
    #[inline]
    pub(super) fn debug_pruning(&mut self, graph: &Graph, expander: &dyn Expander, id: NodeId, depth: usize) {
        if !expander.options().debug.contains(DebugLevels::VERBOSE) {
            return;
        }
        let id = graph.resolve(id);
        let is_first = self.debugged.insert(id);
        let say = |before: &str, after: &str| {
            self.debug_at(depth, expander, DebugLevels::VERBOSE, || {
                cat!(before, " '", graph[id].shown_name(), "'", after)
            });
        };
        if !is_first {
            return say("Pruning file", ".");
        }
        say("Considering target file", ".");
        match graph[id].state {
            State::Done(Status::Success) => say("File", " was considered already."),
            State::Done(_) => say("Recently tried and failed to update file", "."),
            _ => say("Still updating file", "."),
        }
    }

    /// How each prerequisite compares with the target, and the verdict.
    #[cold]
    pub(super) fn debug_verdict(
        &self,
        graph: &Graph,
        expander: &dyn Expander,
        id: NodeId,
        was: Baseline,
        verdict: Verdict,
    ) {
        let (node, basic, verbose) = (&graph[id], DebugLevels::BASIC, DebugLevels::VERBOSE);
        let (name, edges) = (node.name, || node.prerequisites());
        for edge in edges().filter(|_| was.absent.is_none()) {
            let time = graph.known_time(edge.node).filter(|time| time.exists());
            let (level, before, after) = match time {
                _ if edge.traits.contains(Traits::ORDER_ONLY) => (verbose, "is order-only for", ""),
                None => (basic, "of", " does not exist"),
                Some(time) if time > was.time || edge.traits.contains(Traits::CHANGED) && !self.options.always_make => {
                    (basic, "is newer than", "")
                }
                Some(_) => (verbose, "is older than", ""),
            };
            let below = graph[graph.resolve(edge.node)].shown_name();
            self.debug(expander, level, || {
                cat!(" Prerequisite '", below, "' ", before, " target '", name, "'", after, ".")
            });
        }
        if graph.is_double_colon(id) && edges().next().is_none() {
            self.debug(expander, basic, || cat!("Target '", name, "' is double-colon and has no prerequisites."));
        } else if verdict == Verdict::Remake(Reason::Forced) {
            self.debug(expander, verbose, || cat!("Making '", name, "' due to always-make flag."));
        } else if verdict == Verdict::UpToDate
            && node.recipe.is_none()
            && graph.has_rule(id)
            && !node.has_changed_prerequisite()
            && !self.options.always_make
        {
            self.debug(expander, verbose, || cat!("No recipe for '", name, "' and no prerequisites actually changed."));
        }
        let is_found = node.path != node.file() && !graph.policy.contains(Policy::KEEPS_NAMES_APART);
        let found = is_found.then(|| cat!("VPATH name '", node.path, "'"));
        if verdict == Verdict::UpToDate {
            let using = found.map(|found| cat!("; using ", found)).unwrap_or_default();
            return self.debug(expander, verbose, || cat!("No need to remake target '", name, "'", using, "."));
        }
        self.debug(expander, basic, || cat!("Must remake target '", name, "'."));
        found.inspect(|found| expander.debug(basic, || cat!("  Ignoring ", found, ".")));
    }

    pub(super) fn debug_outcome(
        &self,
        graph: &Graph,
        expander: &dyn Expander,
        id: NodeId,
        goal: usize,
        status: Status,
    ) {
        // Any other failure stops make first.
        if status == Status::Failed && !self.options.keep_going && !self.goals[goal].is_optional {
            return;
        }
        // A recipe runs with its frame back on the stack.
        let (name, depth) = (graph[id].name, self.stack.len().saturating_sub(graph[id].recipe.is_some().into()));
        self.debug_at(depth, expander, DebugLevels::BASIC, || match status {
            Status::Success => cat!("Successfully remade target file '", name, "'."),
            Status::OutOfDate => cat!("Target file '", name, "' needs to be remade under -q."),
            Status::Failed => cat!("Failed to remake target file '", name, "'."),
        });
    }

    pub(super) fn debug_search(&self, graph: &Graph, expander: &dyn Expander, id: NodeId) {
        let name = graph[id].name;
        self.debug(expander, DebugLevels::IMPLICIT, || cat!(" Looking for an implicit rule for '", name, "'."));
        self.debug(expander, DebugLevels::IMPLICIT, || {
            let RecipeSource::Pattern(place) = graph[id].recipe_source else {
                return cat!(" No implicit rule found for '", name, "'.");
            };
            let rule = &graph.rules.search.patterns[place as usize];
            let prerequisites = match &rule.prerequisites {
                List::Known(list) => words::join(list.iter().map(|it| it.name)),
                List::Deferred(text, _) => text.bytes().to_vec(),
            };
            let targets = words::join(rule.targets.iter().map(|target| target.text()));
            cat!(" Found implicit rule '", targets, ": ", prerequisites, "' for '", name, "'.")
        });
    }
}

//! The walk's lines under `--debug`.

use eval::{List, Session, words};
use options::DebugLevels;
use world::cat;

use super::Walk;
use crate::{Graph, NodeId, RecipeSource};

impl Walk {
    pub(super) fn debug(&self, session: &Session, level: DebugLevels, depth: usize, text: impl FnOnce() -> Vec<u8>) {
        session.debug(level, || cat!(" ".repeat(depth.min(200)), text()));
    }

    pub(super) fn debug_search(&self, graph: &Graph, session: &Session, id: NodeId) {
        let (name, depth) = (graph[id].name, self.stack.len() + 1);
        self.debug(session, DebugLevels::IMPLICIT, depth, || cat!("Looking for an implicit rule for '", name, "'."));
        self.debug(session, DebugLevels::IMPLICIT, depth, || {
            let RecipeSource::Pattern(place) = graph[id].recipe_source else {
                return cat!("No implicit rule found for '", name, "'.");
            };
            let rule = &graph.rules.search.patterns[place as usize];
            let prerequisites = match &rule.prerequisites {
                List::Known(list) => words::join(list.iter().map(|it| it.name)),
                List::Deferred(text, _) => text.bytes().to_vec(),
            };
            let targets = words::join(rule.targets.iter().map(|target| target.text()));
            cat!("Found implicit rule '", targets, ": ", prerequisites, "' for '", name, "'.")
        });
    }
}

//! The commands of the targets that the lints ask about.

use std::rc::Rc;

use base::shell::{Command, commands};
use eval::{Memo, Session};
use graph::{Graph, NodeId};
use model::command_line::scripts;
use model::{Location, Source, SourceText};
use rustc_hash::FxHashMap;

/// A template or a rule with many targets is wrong in the same way for nearly all of them, and may be slow to expand.
const MOST_SAMPLES: usize = 64;

#[derive(Clone)]
pub(super) struct Commands {
    pub all: Rc<[Command]>,
    /// Whether nothing in them depends on a command that was not run.
    pub are_known: bool,
}

/// It belongs to one graph. Each recipe is expanded again only after a change to a variable that it has read.
#[derive(Default)]
pub(super) struct Recipes {
    expanded: FxHashMap<NodeId, Option<Memo<Option<Commands>>>>,
    /// For each rule or template, the targets that were taken as samples in this run of the lints.
    samples: FxHashMap<Option<Location>, Vec<NodeId>>,
}

fn expand(session: &mut Session, graph: &mut Graph, id: NodeId) -> Option<Commands> {
    let recipe = graph[id].recipe.clone()?;
    session.begin_probe(true);
    let lines = graph.evaluator(session, id).and_then(|mut it| it.expand_recipe(&recipe));
    graph.forget_scopes();
    let all = lines.ok()?.iter().flat_map(|(_, line)| scripts(line)).flat_map(|script| commands(&script)).collect();
    Some(Commands { all, are_known: !session.take_doubt().is_unknown() })
}

impl Recipes {
    pub fn begin_run(&mut self) {
        self.samples.clear();
    }

    /// There are none if the node has no recipe, or one that cannot be expanded.
    pub fn commands(&mut self, session: &mut Session, graph: &mut Graph, id: NodeId) -> Option<Commands> {
        session.outside.next_statement();
        let slot = self.expanded.entry(id).or_default();
        let found = session.recall(slot, |session| session.aside(|session| expand(session, graph, id))).clone();
        slot.take_if(|_| session.outside.alarm().is_some());
        found
    }

    /// The same, but only for the first few nodes whose recipes were written in the same place.
    pub fn sample(&mut self, session: &mut Session, graph: &mut Graph, id: NodeId) -> Option<Commands> {
        let at = graph[id].recipe.as_ref()?.at;
        let written = match at.map(|at| session.reading.sources.get(at.source)) {
            Some(Source { text: SourceText::Evaluated { via }, from }) => via.map(|via| via.1).or(*from),
            _ => at,
        };
        let taken = self.samples.entry(written).or_default();
        if taken.len() < MOST_SAMPLES && !taken.contains(&id) {
            taken.push(id);
        }
        taken.contains(&id).then(|| self.commands(session, graph, id))?
    }
}

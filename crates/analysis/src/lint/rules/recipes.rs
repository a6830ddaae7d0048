//! The commands of the targets that the lints ask about.

use std::rc::Rc;

use base::shell::{Command, commands};
use eval::{Doubt, Fatal, Memo, Session, Stop};
use graph::{Graph, NodeId};
use model::Location;
use model::command_line::scripts;
use rustc_hash::FxHashMap;

/// A template or a rule with many targets is wrong in the same way for nearly all of them, and may be slow to expand.
const MOST_SAMPLES: usize = 64;

#[derive(Clone)]
pub struct Commands {
    pub all: Rc<[Command]>,
    /// Whether nothing in them depends on a command that was not run.
    pub are_known: bool,
    /// What stops the expansion, in which case there are none.
    pub error: Option<Rc<Fatal>>,
}

/// It belongs to one graph. Each recipe is expanded again only after a change to a variable that it has read.
#[derive(Default)]
pub struct Recipes {
    expanded: FxHashMap<NodeId, Option<Memo<Option<Commands>>>>,
    /// For each rule or template, the targets that were taken as samples in this run of the lints.
    samples: FxHashMap<Option<Location>, Vec<NodeId>>,
}

fn expand(session: &mut Session, graph: &mut Graph, id: NodeId) -> Option<Commands> {
    let recipe = graph[id].recipe.clone()?;
    session.begin_probe(true);
    let lines = graph.evaluator(session, id).and_then(|mut it| it.expand_recipe(&recipe));
    graph.forget_scopes();
    let doubt = session.take_doubt();
    let lines = match lines {
        Ok(lines) => lines,
        Err(Stop::Fatal(error)) if doubt == Doubt::None => {
            return Some(Commands { all: Rc::default(), are_known: false, error: Some(error.into()) });
        }
        Err(_) => return None,
    };
    let all = lines.iter().flat_map(|(_, line)| scripts(line)).flat_map(|script| commands(&script)).collect();
    Some(Commands { all, are_known: !doubt.is_unknown(), error: None })
}

impl Recipes {
    pub fn begin_run(&mut self) {
        self.samples.clear();
    }

    /// There are none if the node has no recipe, or one that cannot be expanded.
    pub fn commands(&mut self, session: &mut Session, graph: &mut Graph, id: NodeId) -> Option<Commands> {
        self.expansion(session, graph, id).filter(|it| it.error.is_none())
    }

    /// The same, but only for the first few nodes whose recipes were written in the same place.
    pub fn sample(&mut self, session: &mut Session, graph: &mut Graph, id: NodeId) -> Option<Commands> {
        self.is_sample(session, graph, id).then(|| self.commands(session, graph, id))?
    }

    /// What stops the expansion of such a sample.
    pub fn error(&mut self, session: &mut Session, graph: &mut Graph, id: NodeId) -> Option<Rc<Fatal>> {
        self.is_sample(session, graph, id).then(|| self.expansion(session, graph, id)?.error)?
    }

    fn expansion(&mut self, session: &mut Session, graph: &mut Graph, id: NodeId) -> Option<Commands> {
        session.outside.next_statement();
        let slot = self.expanded.entry(id).or_default();
        let found = session.recall(slot, |session| session.aside(|session| expand(session, graph, id))).clone();
        slot.take_if(|_| session.outside.alarm().is_some());
        found
    }

    fn is_sample(&mut self, session: &Session, graph: &Graph, id: NodeId) -> bool {
        let Some(at) = graph[id].recipe.as_ref().map(|recipe| recipe.at) else { return false };
        let written = at.and_then(|at| super::template_of(session, at)).or(at);
        let taken = self.samples.entry(written).or_default();
        if taken.len() < MOST_SAMPLES && !taken.contains(&id) {
            taken.push(id);
        }
        taken.contains(&id)
    }
}

//! Graphs for the features that speak of targets.

use base::Name;
use eval::Session;
use graph::{Graph, NodeId};

use analysis::explain::Forecast;

/// The graph of the default goal and then of `others`, after a build in which no recipe really ran.
pub fn walk(session: &mut Session, others: impl IntoIterator<Item = Name>) -> Graph {
    let goals: Vec<Name> = session.goals_or_default().unwrap_or_default().into_iter().chain(others).collect();
    Forecast::graph_of(session, &goals)
}

/// The same for every target.
pub fn walk_all(session: &mut Session) -> Graph {
    let rules = session.rules().clone();
    walk(session, rules.targets().iter().map(|target| target.name).filter(|name| !is_special(*name)))
}

/// Special targets and suffix rules.
pub fn is_special(name: Name) -> bool {
    name.bytes().starts_with(b".") && !name.bytes().contains(&b'/')
}

/// The node of `name`, with its rule found and nothing below it visited.
pub fn load(session: &mut Session, name: Name) -> (Graph, NodeId) {
    let mut graph = Graph::new(session.snapshot());
    let node = graph.node(name);
    // After a fault, the node holds what was found before it.
    let _ = graph.time(session, node).and_then(|_| graph.load(session, graph.resolve(node)));
    let node = graph.resolve(node);
    (graph, node)
}

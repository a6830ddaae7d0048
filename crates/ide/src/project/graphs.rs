//! Graphs for the features that speak of targets.

use base::Name;
use eval::{Memo, Session};
use graph::{Graph, NodeId};

use analysis::explain::Forecast;

/// What a graph is walked from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Goals {
    Only(Name),
    /// The default goal, and then this.
    Default(Option<Name>),
    /// The default goal, and then every target.
    All,
}

/// The graph after a build in which no recipe really ran.
pub fn walk(session: &mut Session, goals: Goals) -> Graph {
    let mut names =
        if let Goals::Only(name) = goals { vec![name] } else { session.goals_or_default().unwrap_or_default() };
    match goals {
        Goals::Only(_) => {}
        Goals::Default(other) => names.extend(other),
        Goals::All => {
            names.extend(session.rules().targets().iter().map(|it| it.name).filter(|name| !is_special(*name)))
        }
    }
    Forecast::graph_of(session, &names)
}

/// A graph, and whether it may be used again.
type Walk = (Graph, bool);

/// The latest few graphs. Each stands until the rules or the disk change, or a variable that its walk has read.
#[derive(Default)]
pub struct Graphs(Vec<(Goals, Option<Memo<Walk>>)>);

impl Graphs {
    const MOST: usize = 4;

    pub fn of(&mut self, session: &mut Session, goals: Goals) -> &mut Graph {
        let known = self.0.iter().position(|(own, _)| *own == goals).and_then(|place| self.0.remove(place).1);
        self.0.truncate(Graphs::MOST - 1);
        self.0.insert(0, (goals, known.filter(|memo| memo.last().1)));
        let (graph, _) = session.recall(&mut self.0[0].1, |session| {
            let sources = session.reading.sources.count();
            let graph = walk(session, goals);
            // One that was cut short, or whose `$(eval)` has changed what recipes see, is good only once.
            (graph, session.outside.alarm().is_none() && session.reading.sources.count() == sources)
        });
        graph.forget_scopes();
        graph
    }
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

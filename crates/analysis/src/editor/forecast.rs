//! What a build would do now, from the build's own walk with every recipe only pretended.

use eval::words::words;
use eval::{Automatic, Location, Pattern, Scope, Session, SourceId, SourceText};
use graph::{Effect, Goal, Graph, NodeId, Policy, Status, Step, Walk};
use rustc_hash::FxHashSet;
use syntax::Kind;
use world::{Name, name};

use super::View;
use super::index::Subject;
use super::trace::Trace;

/// The graph after `make -n -k goals`, or as far as that comes.
pub fn walk(session: &mut Session, trace: &Trace, goals: impl IntoIterator<Item = Name>) -> Graph {
    let mut graph = Graph::new(session);
    let goals = goals.into_iter().map(|name| Goal { node: graph.node(name), is_optional: false }).collect();
    let mut walk = Walk::new(&mut graph, goals, Policy { keep_going: true, ..Policy::default() });
    while !trace.watchdog.wants_stop() {
        trace.watchdog.next_statement();
        match walk.next(&mut graph, session) {
            Ok(Step::Remake { node, .. }) => {
                if walk.finish(&mut graph, session, node, Status::Success, Effect::Pretended).is_err() {
                    break;
                }
            }
            Ok(Step::Done | Step::Wait) | Err(_) => break,
            Ok(_) => {}
        }
    }
    graph
}

pub fn default_goal(session: &mut Session) -> Option<Name> {
    words(&session.evaluator(Scope::GLOBAL).value_of(name!(".DEFAULT_GOAL")).ok()?).next().map(Name::new)
}

/// The graph of the default goal and of every other target.
pub fn walk_all(session: &mut Session, trace: &Trace) -> Graph {
    let names = session.rules().targets().iter().map(|target| target.name);
    let targets: Vec<Name> = names.filter(|name| !is_special(*name)).collect();
    let first = default_goal(session);
    walk(session, trace, first.into_iter().chain(targets))
}

/// Special targets and suffix rules.
pub fn is_special(name: Name) -> bool {
    name.bytes().starts_with(b".") && !name.bytes().contains(&b'/')
}

/// The node of `name`, with its rule found and nothing below it visited.
pub fn load(session: &mut Session, name: Name) -> (Graph, NodeId) {
    let mut graph = Graph::new(session);
    let node = graph.node(name);
    // After a fault, the node holds what was found before it.
    let _ = graph.time(session, node).and_then(|_| graph.load(session, graph.resolve(node)));
    let node = graph.resolve(node);
    (graph, node)
}

/// How to tell a target that a statement applies to.
pub struct Example {
    targets: Vec<Name>,
    /// The readings of the file and the lines of the recipe, unless the statement sets a variable.
    recipe: Option<(FxHashSet<SourceId>, std::ops::RangeInclusive<u32>)>,
    /// The macro, if the statement is one.
    template: Option<Name>,
}

impl Example {
    pub fn of(view: &mut View<'_>, number: usize) -> Example {
        let document = view.document.clone();
        let statement = &document.statements()[number];
        let end = statement.first(Kind::RuleOperator).map_or(0, |operator| operator.start);
        let heads = document.index().in_statement(number).iter().filter(|it| it.subject == Subject::Target);
        let targets = heads.filter(|it| it.range.start < end).take(8).flat_map(|it| view.names(it)).collect();
        let readings = view.project.files.get(&document.path).into_iter().flatten().copied().collect();
        let lines = statement.line..=document.recipe_of(number).last().unwrap_or(statement).line;
        let name = statement.first(Kind::Name).filter(|_| statement.kind == Kind::Define);
        let template = name.map(|name| Name::new(document.bytes(name).trim_ascii()));
        Example { targets, recipe: statement.opens_rule().then_some((readings, lines)), template }
    }

    fn is_recipe(&self, session: &Session, at: Location) -> bool {
        match (&session.sources.get(at.source).text, &self.recipe) {
            (SourceText::File { map, .. }, Some((readings, lines))) => {
                readings.contains(&at.source) && lines.contains(&map.line(at.statement))
            }
            (SourceText::Evaluated { via: Some((name, _)) }, _) => self.template == Some(*name),
            _ => false,
        }
    }

    fn pick(&self, session: &Session, graph: &Graph) -> Option<NodeId> {
        let own = self.targets.iter().find(|name| !name.bytes().contains(&b'%') && !is_special(**name));
        let patterns: Vec<Pattern<'_>> = self.targets.iter().map(|name| Pattern::new(name.bytes())).collect();
        let fits = |id: &NodeId| match graph[*id].recipe.as_ref().and_then(|recipe| recipe.at) {
            Some(at) if self.recipe.is_some() || self.template.is_some() => self.is_recipe(session, at),
            _ => self.recipe.is_none() && patterns.iter().any(|it| it.stem(graph[*id].name.bytes()).is_some()),
        };
        own.map_or_else(|| graph.ids().find(fits), |name| graph.find(*name))
    }

    /// What the recipe of such a target sees, in a plain `make` if that reaches one.
    pub fn find(&self, session: &mut Session, trace: &Trace) -> Option<(Scope, Automatic)> {
        let own = self.targets.iter().copied().find(|name| !name.bytes().contains(&b'%') && !is_special(*name));
        let first = default_goal(session);
        let mut graph = walk(session, trace, first.into_iter().chain(own));
        if self.pick(session, &graph).is_none() {
            graph = walk_all(session, trace);
        }
        let node = self.pick(session, &graph)?;
        Some((graph.scope(session, node).ok()?, graph.automatic(node)))
    }
}

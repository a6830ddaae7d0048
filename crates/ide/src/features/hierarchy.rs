//! The call hierarchy: a target "calls" its prerequisites, including those of its implicit rule.

use base::Name;
use indexmap::IndexMap;
use model::Location;

use super::definition;
use crate::project::sites::Wanted;
use crate::project::view::View;
use crate::project::{Project, graphs};
use crate::text::document::Span;
use crate::text::index::{Role, Subject};

const MOST_EDGES: usize = 500;

#[derive(Debug, Clone)]
pub struct Node {
    pub name: String,
    /// Its rule, or else its file, or else the line that names it.
    pub span: Span,
    pub has_rule: bool,
}

#[derive(Debug, Clone)]
pub struct Edge {
    pub node: Node,
    /// Where the depending target's own file lists the prerequisite.
    pub sites: Vec<Span>,
}

fn node(project: &mut Project, name: Name, named_at: Option<&Span>) -> Option<Node> {
    let defined = definition::of_target(project, name).into_iter().next();
    let has_rule = defined.as_ref().is_some_and(|span| !span.range.is_empty());
    Some(Node {
        name: syntax::bytes::to_text(name.bytes()).into_owned(),
        span: defined.or(named_at.cloned())?,
        has_rule,
    })
}

pub fn hierarchy_roots(view: &mut View<'_>, offset: usize) -> Vec<Node> {
    let Some(occurrence) = view.document.word_at(offset, Subject::Target).cloned() else { return Vec::new() };
    let here = Span::new(&view.document, occurrence.range.clone());
    let names = view.names(&occurrence).into_iter().take(MOST_EDGES);
    names.filter_map(|name| node(view.project, name, Some(&here))).collect()
}

/// `pairs` are of a target and its prerequisite, each with its line. `other` picks the end to show.
fn edges(
    project: &mut Project,
    pairs: IndexMap<(Name, Name), Option<Location>>,
    other: fn((Name, Name)) -> Name,
) -> Vec<Edge> {
    let edge = |((target, prerequisite), at): ((Name, Name), Option<Location>)| {
        let wanted = Wanted { subject: Subject::Target, role: Role::Use, name: prerequisite };
        let mut sites = at.map(|at| project.sites(at, wanted)).unwrap_or_default();
        let node = node(project, other((target, prerequisite)), sites.first())?;
        let home = definition::of_target(project, target).into_iter().next();
        sites.retain(|site| home.as_ref().is_some_and(|home| home.document.path == site.document.path));
        Some(Edge { node, sites })
    };
    pairs.into_iter().take(MOST_EDGES).filter_map(edge).collect()
}

pub fn prerequisites(view: &mut View<'_>, target: &str) -> Vec<Edge> {
    let name = Name::new(syntax::bytes::to_bytes(target));
    let mut pairs: IndexMap<_, _> = view.project.aside(None, |session, _| {
        let (graph, id) = graphs::load(session, name);
        let edges = graph[id].prerequisites().take(MOST_EDGES);
        edges.map(|edge| ((name, graph[edge.node].name), graph.declaration(id, edge.node))).collect()
    });
    // The graph holds one double-colon rule at a time.
    let rules = view.project.session.rules().target(name).into_iter().flat_map(|target| &target.rules[1..]);
    for group in rules.flat_map(|rule| &rule.groups) {
        pairs.extend(group.known().iter().map(|it| ((name, it.name), group.at)));
    }
    edges(view.project, pairs, |pair| pair.1)
}

pub fn dependents(view: &mut View<'_>, prerequisite: &str) -> Vec<Edge> {
    let name = Name::new(syntax::bytes::to_bytes(prerequisite));
    let listed = super::references::listings(view.project, name).into_iter().filter(|it| !graphs::is_special(it.0));
    let mut pairs: IndexMap<_, _> = listed.map(|(target, at)| ((target, name), Some(at))).collect();
    view.project.aside(None, |session, graphs| {
        let graph = &*graphs.of(session, graphs::Goals::All);
        let Some(needed) = graph.find(name) else { return };
        for id in graph.ids().filter(|id| graph[*id].prerequisites().any(|edge| edge.node == needed)) {
            pairs.entry((graph[id].name, name)).or_insert_with(|| graph.declaration(id, needed));
        }
    });
    edges(view.project, pairs, |pair| pair.0)
}

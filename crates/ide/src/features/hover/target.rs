//! The hover of a target: its rule, and whether and why it is stale.

use base::{Name, cat};
use graph::{Graph, NodeId, Reason, RecipeSource, State, Status, Verdict};

use super::{elsewhere, whence};
use crate::features::definition::of_target;
use crate::project::graphs::Goals;
use crate::project::secrets::concealed;
use crate::project::view::View;
use crate::text::glossary::{self, Glossary};
use crate::text::index::Subject;
use crate::text::markdown::{block, code, prose};

const MOST_CAUSES: usize = 4;

pub fn target(view: &mut View<'_>, glossary: &Glossary, name: Name) -> Vec<String> {
    if let Some(doc) = glossary::find(&glossary.targets, name.bytes()) {
        return vec![format!("{}: {}", code(name), prose(doc))];
    } else if name.bytes().contains(&b'%') {
        return vec![format!("{} is a pattern. Its `%` matches any text, which becomes the stem `$*`.", code(name))];
    }
    if view.is_partial()
        && of_target(view.project, name).is_empty()
        && let Some(paragraphs) = elsewhere::describe(view, Subject::Target, name)
    {
        return paragraphs;
    }
    let is_partial = view.is_orphan || view.project.account().lacks_rules;
    let (rule, at, kind, state) = view
        .project
        .aside(None, |session, graphs| {
            let graph = &*graphs.of(session, Goals::Only(name));
            let id = graph.find(name)?;
            let at = match graph[id].recipe_source {
                RecipeSource::Pattern(rule) => graph.rules.pattern_bodies[rule as usize].1,
                _ => graph.explicit_rules(id).find_map(|rule| rule.at),
            };
            Some((rule_text(graph, id), at, kind(graph, id), staleness(graph, id)))
        })
        .unwrap_or_default();
    let place = at.and_then(|at| view.project.place(at));
    let comment = description(view, name).or_else(|| place.and_then(|it| it.document.comment_above(it.statement)));
    let hidden = |text: &[u8]| concealed(&view.project.session, text, None);
    let (rule, state) =
        (rule.map(|rule| hidden(&rule)), String::from_utf8_lossy(&hidden(state.as_bytes())).into_owned());
    let place = at.and_then(|at| whence(view.project, at)).map(|place| format!(" at {place}")).unwrap_or_default();
    let caveat = is_partial.then(|| "Rules that the editor cannot read may change this.".to_owned());
    let paragraphs = [
        rule.map(|rule| block("make", rule)),
        comment.map(|it| prose(&it)),
        Some(format!("{kind}{place}.")),
        Some(state),
        caveat,
    ];
    paragraphs.into_iter().flatten().filter(|paragraph| paragraph.len() > 1).collect()
}

/// The `##` text that `--list` shows for it.
fn description(view: &mut View<'_>, name: Name) -> Option<String> {
    let entries = view.project.aside(None, |session, _| analysis::catalogue::catalogue(session));
    let entry = entries.into_iter().find(|entry| entry.name == name && !entry.description.is_empty())?;
    Some(String::from_utf8_lossy(&bstr::join("\n", entry.description)).into_owned())
}

fn rule_text(graph: &Graph, id: NodeId) -> Option<Vec<u8>> {
    let node = &graph[id];
    let list = |order_only| {
        let edges =
            node.prerequisites().filter(move |edge| edge.traits.contains(model::Traits::ORDER_ONLY) == order_only);
        edges.take(200).flat_map(|edge| cat!(" ", graph[edge.node].name)).collect::<Vec<u8>>()
    };
    let (normal, order_only) = (list(false), list(true));
    let lines = node.recipe.iter().flat_map(|recipe| &recipe.lines).flat_map(|line| cat!("\n\t", line.written.bytes()));
    let head = cat!(node.name, ":", normal, if order_only.is_empty() { "" } else { " |" }, order_only);
    (node.marks.contains(model::Marks::TARGET) || node.recipe.is_some())
        .then(|| head.into_iter().chain(lines).collect())
}

fn kind(graph: &Graph, id: NodeId) -> String {
    let node = &graph[id];
    match node.recipe_source {
        RecipeSource::Pattern(rule) => {
            let own = if graph.rules.pattern_bodies[rule as usize].1.is_some() { "pattern" } else { "built-in" };
            let pattern = graph.rules.search.patterns[rule as usize].targets[0].name();
            format!("With the stem {}, by the {own} rule for {}", code(node.stem.unwrap_or(Name::EMPTY)), code(pattern))
        }
        RecipeSource::LastResort => "By the recipe of `.DEFAULT`".to_owned(),
        _ if node.marks.contains(model::Marks::TARGET) => "By the rule".to_owned(),
        _ if node.path != node.name => format!("{} is found as {}", code(node.name), code(node.path)),
        _ => format!("{} has no rule", code(node.name)),
    }
}

/// The verdict, and the chain of reasons down to its cause.
fn staleness(graph: &Graph, mut id: NodeId) -> String {
    let has_failed = |id: &NodeId| graph[*id].state == State::Done(Status::Failed);
    if has_failed(&id) {
        let below = |id: &NodeId| graph[*id].prerequisites().map(|edge| graph.resolve(edge.node)).find(has_failed);
        let cause = std::iter::successors(Some(id), below).take(graph.ids().len()).last().unwrap_or(id);
        if base::hole::is_in(graph[cause].name.bytes()) {
            return format!("Whether it can be made is **unknown**: it needs {}.", code(graph[cause].name));
        }
        return format!("**Cannot be made**: {} does not exist, and no rule makes it.", code(graph[cause].name));
    }
    let mut causes = Vec::new();
    while let Some(Verdict::Remake(reason)) = graph[id].verdict.filter(|_| causes.len() < MOST_CAUSES) {
        let name = code(graph[id].name);
        causes.push(match reason {
            Reason::Newer(other) | Reason::Unmade(other)
                if matches!(graph[other].verdict, Some(Verdict::Remake(_))) =>
            {
                id = other;
                causes.push(format!("{name} needs {}, which is remade", code(graph[other].name)));
                continue;
            }
            Reason::Newer(other) => format!("{} is newer than {name}", code(graph[other].path)),
            Reason::Unmade(other) => format!("{} does not exist", code(graph[other].name)),
            Reason::PeerMissing(other) => {
                format!("{}, which the same recipe makes, does not exist", code(graph[other].name))
            }
            Reason::Phony => format!("{name} is phony"),
            Reason::Missing => format!("{name} does not exist"),
            Reason::Unconditional => format!("{name} has a double-colon rule without prerequisites"),
            Reason::Recorded(change) => format!("for {name}, {change}"),
            Reason::Forced => "every target is remade".to_owned(),
        });
        break;
    }
    match graph[id].verdict {
        _ if !causes.is_empty() => format!("**Stale**: {}.", causes.join("; ")),
        Some(_) => "**Up to date.**".to_owned(),
        None => String::new(),
    }
}

//! Hover: a variable's definition and value, the result of a call, a target's rule and whether it is stale.

use std::ops::Range;

use eval::{Flavor, Function, Location, Origin, Variable};
use graph::{Graph, NodeId, Reason, RecipeSource, State, Status, Verdict};
use syntax::Kind;
use world::{Name, cat};

use super::glossary::{self, Glossary};
use super::index::{Expression, Occurrence, Role, Subject};
use super::markdown::{block, code, prose};
use super::project::Project;
use super::view::{Outcome, Probe, When};
use super::{View, definition, forecast, links};

const MOST_DEFINITIONS: usize = 6;
const MOST_CAUSES: usize = 4;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hover {
    pub range: Range<usize>,
    pub markdown: String,
}

pub fn hover(view: &mut View<'_>, offset: usize) -> Option<Hover> {
    let (document, glossary) = (view.document.clone(), Glossary::of(view.document.dialect));
    let expression = document.index().expressions_at(offset).next();
    let occurrence = document
        .index()
        .occurrence_at(offset)
        .filter(|it| expression.is_none_or(|around| around.range.start < it.range.start));
    let (range, paragraphs) = match (occurrence.cloned().or_else(|| view.reference_at(offset)), expression) {
        (Some(it), None) if it.subject == Subject::Function => {
            let word = &document.text()[it.range.clone()];
            (it.range.clone(), vec![format!("{}: {}", code(word), glossary::find(&glossary.tests, word.as_bytes())?)])
        }
        // Past the name of a reference stands what it does to the value.
        (_, Some(expression))
            if expression.modifiers.first().is_some_and(|first| first.start <= offset)
                && occurrence.is_none_or(|it| !it.range.contains(&offset)) =>
        {
            let written =
                expression.modifiers.iter().rfind(|it| it.start <= offset).map(|it| &document.text()[it.clone()]);
            let about = glossary
                .modifier(written?)
                .map(|(name, doc)| format!("{}: {}", code([":", name].concat()), prose(doc)));
            (expression.range.clone(), about.into_iter().chain(call(view, expression)).collect())
        }
        (Some(it), _) if it.subject != Subject::Function => (it.range.clone(), name(view, &glossary, &it)),
        (_, Some(expression)) => (expression.range.clone(), call(view, expression)),
        _ => {
            let number = document.statement_at(offset)?;
            let range = document.statements()[number].all(Kind::Keyword).find(|range| range.contains(&offset))?;
            (range.clone(), keyword(view, &glossary, number, range))
        }
    };
    (!paragraphs.is_empty()).then(|| Hover { range, markdown: paragraphs.join("\n\n") })
}

fn name(view: &mut View<'_>, glossary: &Glossary, occurrence: &Occurrence) -> Vec<String> {
    let names = view.names(occurrence);
    match (occurrence.subject, &names[..]) {
        (Subject::Argument, [name]) if name.bytes() == b"0" => vec!["The name of the macro that is called.".to_owned()],
        (Subject::Argument, [name]) => vec![format!("Argument {name} of the `$(call)` that expands this macro.")],
        (Subject::Local(binder), [name]) => {
            let binding = view.document.index().bindings.iter().find(|it| it.names.contains(&binder));
            let list = binding
                .map(|binding| binding.list.clone())
                .filter(|it| !view.needs_arguments(occurrence.statement, it));
            let mut paragraphs = vec![format!("{} is a local variable.", code(name))];
            paragraphs.extend(list.map(|list| expansion(view, occurrence.statement, list, "It takes its value from")));
            paragraphs
        }
        (Subject::Variable, [name]) => variable(view, glossary, occurrence, *name),
        (Subject::Target, [name]) => target(view, glossary, *name),
        (Subject::Include, [name]) => match links::included(view, occurrence.statement, *name) {
            Some(path) => vec![format!("Reads {}.", code(view.project.shown(&path)))],
            None => vec![format!("{} does not exist.", code(name))],
        },
        _ if view.needs_arguments(occurrence.statement, &occurrence.range) => Vec::new(),
        _ => vec![expansion(view, occurrence.statement, occurrence.range.clone(), "Expands to")],
    }
}

/// The words that say for which target and loop values an outcome holds.
fn circumstances(probe: &Probe<'_>) -> String {
    let target = probe.target.map(|target| format!(" for {}", code(target)));
    let bound = probe.bound.iter().map(|(name, word)| format!(" with {} as {}", code(name), code(word)));
    target.into_iter().chain(bound).collect()
}

fn show(label: &str, outcome: &Outcome) -> String {
    const UNKNOWN: &str =
        "**unknown**, since it depends on a command or another effect that the editor does not perform";
    match outcome {
        Outcome::Value(value) if value.trim_ascii().is_empty() => format!("{label}: empty."),
        Outcome::Value(value) => format!("{label}:\n{}", block("text", value)),
        Outcome::Unknown(rest) if rest.trim_ascii().is_empty() => format!("{label}: {UNKNOWN}."),
        Outcome::Unknown(rest) => format!("{label}: {UNKNOWN}. Without that it would be:\n{}", block("text", rest)),
        Outcome::Fault(text) => format!("{label}: an error, {}.", code(text)),
    }
}

fn expansion(view: &mut View<'_>, statement: usize, range: Range<usize>, label: &str) -> String {
    let text = view.document.as_read(range.clone());
    view.probe(view.when(statement, range.start), range.start, |probe| {
        let outcome = probe.expand(&text);
        let shown = show(&format!("{label}{}", circumstances(probe)), &outcome);
        let evaluated = std::mem::take(&mut probe.trace.record.borrow_mut().evaluated);
        match outcome {
            _ if evaluated.trim_ascii().is_empty() => shown,
            Outcome::Value(value) if value.trim_ascii().is_empty() => {
                format!("Evaluates:\n{}", block("make", evaluated))
            }
            _ => format!("{shown}\n\nEvaluates:\n{}", block("make", evaluated)),
        }
    })
}

pub(super) fn heading(function: &Function) -> String {
    format!("$({} {})", function.name, function.parameters)
}

fn call(view: &mut View<'_>, expression: &Expression) -> Vec<String> {
    let about = expression.function.map(|function| [block("make", heading(function)), prose(function.doc)]);
    let mut paragraphs = Vec::from_iter(about.into_iter().flatten());
    if expression.is_terminated
        && !expression.is_escaped
        && !view.needs_arguments(expression.statement, &expression.range)
    {
        paragraphs.push(expansion(view, expression.statement, expression.range.clone(), "Result"));
    }
    paragraphs
}

fn keyword(view: &mut View<'_>, glossary: &Glossary, number: usize, range: Range<usize>) -> Vec<String> {
    let word: String = view.document.text()[range].split_whitespace().collect();
    let mut paragraphs = Vec::from_iter(
        glossary::find(&glossary.directives, word.as_bytes()).map(|doc| format!("{}: {doc}", code(&word))),
    );
    let is_head = view.document.blocks().blocks.iter().any(|block| block.heads.contains(&number));
    let inside =
        view.document.statements().iter().enumerate().skip(number + 1).find(|(_, it)| it.kind != Kind::Comment);
    if let Some(visits) = inside.map(|(inside, _)| view.visits(inside)).filter(|_| is_head) {
        paragraphs.extend(match visits {
            _ if visits.is_unsure => Some("Whether this branch is taken is **unknown**.".to_owned()),
            _ if visits.is_inactive() => Some("This branch is not taken.".to_owned()),
            _ if visits.runs > 0 => Some("This branch is taken.".to_owned()),
            _ => None,
        });
    }
    paragraphs
}

/// `file:line`, and that of the template if there is one.
fn whence(project: &mut Project, at: Location) -> Option<String> {
    let line = project.place(at).map(|place| code(project.position(&place.line())))?;
    let template =
        project.template(at).map(|place| format!(", from the macro at {}", code(project.position(&place.line()))));
    Some(line + &template.unwrap_or_default())
}

/// The assignments as they are written, or else what they come to.
fn definitions(project: &mut Project, name: Name, variable: &Variable, sources: &[Location]) -> Vec<String> {
    let is_written = |at: &Location| project.in_file(*at).is_some_and(|(in_file, _)| in_file == *at);
    let written = if sources.iter().all(is_written) { sources } else { &[] };
    let places: Vec<_> = written.iter().take(MOST_DEFINITIONS).filter_map(|at| project.place(*at)).collect();
    let lines = places.iter().map(|it| it.document.bytes(it.document.statements()[it.statement].content()));
    let more = (written.len() > MOST_DEFINITIONS)
        .then(|| format!("# and {} more", written.len() - MOST_DEFINITIONS).into_bytes());
    let text = match (places.is_empty(), variable.flavor) {
        (false, _) => bstr::join("\n", lines.chain(more)),
        (true, Flavor::Simple) => cat!(name, " := ", variable.value.bytes()),
        (true, _) => cat!(name, " = ", variable.value.bytes()),
    };
    let comment = places.first().and_then(|place| place.document.comment_above(place.statement));
    [block("make", text)].into_iter().chain(comment.map(|comment| prose(&comment))).collect()
}

fn variable(view: &mut View<'_>, glossary: &Glossary, occurrence: &Occurrence, name: Name) -> Vec<String> {
    let (number, start) = (occurrence.statement, occurrence.range.start);
    let when = match (view.when(number, start), view.visits(number).first) {
        (When::Reading(_), Some((_, _, after))) if occurrence.role == Role::Definition => When::Reading(after),
        (when, _) => when,
    };
    let look = |probe: &mut Probe<'_>| (probe.variable(name), probe.value(name), circumstances(probe));
    let (mut variable, mut value, circumstances) = view.probe(when, start, look);
    let mut sources = definition::sources(view, when, start, name);
    let mut at_end = None;
    if let When::Reading(_) = when {
        let (last, last_value, _) = view.probe(When::End, start, look);
        // A recursive variable is defined for later, when all that it refers to is there.
        if occurrence.role == Role::Definition
            && last.is_some()
            && last.as_ref().map(|it| it.flavor) == Some(Flavor::Recursive)
            && definition::sources(view, When::End, start, name).starts_with(&sources)
        {
            (variable, value, sources) = (last, last_value, definition::sources(view, When::End, start, name));
        } else if last_value != value {
            at_end = Some(last_value);
        }
    }
    let doc = glossary.variable(name.bytes()).map(str::to_owned);
    if glossary::find(&glossary.automatic, name.bytes()).is_some() {
        let reference = cat!("${", name, "}");
        let value = view.probe(when, start, |probe| probe.expand(&reference));
        let written = if name.is_one_byte() { cat!("$", name) } else { cat!("$(", name, ")") };
        let shown = (!circumstances.is_empty()).then(|| show(&format!("Value{circumstances}"), &value));
        return [format!("{}: automatic variable", code(written))].into_iter().chain(doc).chain(shown).collect();
    }
    let mut paragraphs = Vec::new();
    match &variable {
        None if matches!(value, Outcome::Unknown(_)) => {
            paragraphs.push(show(&format!("Value of {}", code(name)), &value))
        }
        None if view.is_unsure(super::trace::Doubt::Unset(name)) => {
            paragraphs.push(format!("{} is not defined here, in the makefiles that can be read.", code(name)));
        }
        None => paragraphs.push(format!("{} is not defined here.", code(name))),
        Some(variable) => {
            let is_own = matches!(variable.origin, Origin::File | Origin::Override);
            paragraphs = definitions(view.project, name, variable, if is_own { &sources } else { &[] });
            let place = sources.first().copied().or(variable.at).and_then(|at| whence(view.project, at));
            let place = place.map(|place| format!(", set at {place}")).unwrap_or_default();
            paragraphs.push(format!("Origin: {}{place}. Flavor: {}.", variable.origin.name(), variable.flavor.name()));
            if super::signature::arguments_of(variable.value.bytes()) == 0 || variable.flavor == Flavor::Simple {
                let here = if at_end.is_some() { " here" } else { "" };
                paragraphs.push(show(&format!("Value{here}{circumstances}"), &value));
            }
        }
    }
    paragraphs.extend(at_end.map(|value| show("Once all makefiles are read", &value)));
    let runs = view.visits(number).runs;
    paragraphs.extend(
        (runs > 1 && matches!(when, When::Reading(_)))
            .then(|| format!("This is the first of {runs} times that this line is read.")),
    );
    paragraphs.extend(doc);
    paragraphs
}

fn target(view: &mut View<'_>, glossary: &Glossary, name: Name) -> Vec<String> {
    if let Some(doc) = glossary::find(&glossary.targets, name.bytes()) {
        return vec![format!("{}: {}", code(name), prose(doc))];
    } else if name.bytes().contains(&b'%') {
        return vec![format!("{} is a pattern. Its `%` matches any text, which becomes the stem `$*`.", code(name))];
    }
    let is_partial = view.is_orphan || view.project.record().doubts.rules_missing;
    let (rule, at, kind, state) = view
        .project
        .aside(None, |session, trace| {
            let graph = forecast::walk(session, trace, [name]);
            let id = graph.find(name)?;
            let at = match graph[id].recipe_source {
                RecipeSource::Pattern(rule) => graph.rules.pattern_bodies[rule as usize].1,
                _ => graph.explicit_rules(id).find_map(|rule| rule.at),
            };
            Some((rule_text(&graph, id), at, kind(&graph, id), staleness(&graph, id)))
        })
        .unwrap_or_default();
    let comment =
        at.and_then(|at| view.project.place(at)).and_then(|place| place.document.comment_above(place.statement));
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

fn rule_text(graph: &Graph, id: NodeId) -> Option<Vec<u8>> {
    let node = &graph[id];
    let list = |order_only| {
        let edges =
            node.prerequisites().filter(move |edge| edge.traits.contains(eval::Traits::ORDER_ONLY) == order_only);
        edges.take(200).flat_map(|edge| cat!(" ", graph[edge.node].name)).collect::<Vec<u8>>()
    };
    let (normal, order_only) = (list(false), list(true));
    let lines = node.recipe.iter().flat_map(|recipe| &recipe.lines).flat_map(|line| cat!("\n\t", line.written.bytes()));
    let head = cat!(node.name, ":", normal, if order_only.is_empty() { "" } else { " |" }, order_only);
    (node.marks.contains(eval::Marks::TARGET) || node.recipe.is_some()).then(|| head.into_iter().chain(lines).collect())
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
        _ if node.marks.contains(eval::Marks::TARGET) => "By the rule".to_owned(),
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

//! Go to definition: from a variable to the assignments that make its value, from a prerequisite to its rule or
//! its file, from a sub-make's goal to its rule, and from an `include` to the file.

use base::Name;
use graph::RecipeSource;
use model::Location;

use super::{links, references};
use crate::project::sites::{Wanted, distinct};
use crate::project::view::{View, When};
use crate::project::{Project, graphs};
use crate::text::document::Span;
use crate::text::index::{Occurrence, Role, Subject};
use crate::text::sub_makes::SubMake;

const MOST_PLACES: usize = 200;

pub fn definition(view: &mut View<'_>, offset: usize) -> Vec<Span> {
    if let Some((call, operand)) = view.document.clone().operand_at(offset) {
        return of_operand(view, call, &operand);
    }
    let Some((occurrence, names)) = view.name_at(offset) else { return Vec::new() };
    let names = names.into_iter().take(MOST_PLACES);
    let found: Vec<Span> = match occurrence.subject {
        Subject::Variable => names.flat_map(|name| of_variable(view, &occurrence, name)).collect(),
        Subject::Target => names.flat_map(|name| of_target_in(view, name)).collect(),
        Subject::Include => {
            let paths: Vec<_> = names.filter_map(|name| links::included(view, occurrence.statement, name)).collect();
            paths.iter().map(|path| Span::new(&view.project.document(path), 0..0)).collect()
        }
        Subject::Local(_) => {
            let found = references::of_local(&view.document, &occurrence).into_iter();
            found.filter(|it| it.role == Role::Definition).map(|it| it.span).collect()
        }
        Subject::Argument | Subject::Function => Vec::new(),
    };
    distinct(found)
}

/// The assignments that make up the value which a use sees.
pub(crate) fn sources(view: &mut View<'_>, when: When, offset: usize, name: Name) -> Vec<Location> {
    let moment = if let When::Reading(moment) = when { Some(moment) } else { None };
    let global = view.project.timeline().sources_of(name, moment);
    let is_specific = view.project.timeline().specific_names().any(|it| it == name)
        || view.project.session.reading.specific.patterns.assignments.iter().any(|it| it.name == name);
    if !is_specific || !matches!(when, When::Making(_)) {
        return global;
    }
    let (layers, adds_to_global) = view.probe(when, offset, |probe| probe.layers(name));
    global.into_iter().filter(|_| adds_to_global).chain(layers).collect()
}

fn of_variable(view: &mut View<'_>, occurrence: &Occurrence, name: Name) -> Vec<Span> {
    let wanted = Wanted { subject: Subject::Variable, role: Role::Definition, name };
    let (start, when) = (occurrence.range.start, view.when(occurrence.statement, occurrence.range.start));
    let in_force = if occurrence.role == Role::Use { sources(view, when, start, name) } else { Vec::new() };
    if !in_force.is_empty() {
        return in_force.into_iter().take(MOST_PLACES).flat_map(|at| view.project.sites(at, wanted)).collect();
    }
    every_assignment(view, name)
}

fn or_elsewhere(view: &View<'_>, own: Vec<Span>, subject: Subject, name: Name) -> Vec<Span> {
    let found = if own.is_empty() { view.defined_elsewhere(subject, name) } else { own };
    found.into_iter().take(MOST_PLACES).collect()
}

fn every_assignment(view: &mut View<'_>, name: Name) -> Vec<Span> {
    let own = references::definitions(view.project, name);
    or_elsewhere(view, own, Subject::Variable, name)
}

/// Its rule or its file, or else a rule in a branch that is not taken or elsewhere in the workspace.
fn of_target_in(view: &mut View<'_>, name: Name) -> Vec<Span> {
    let mut own = of_target(view.project, name);
    if own.is_empty() {
        let written = references::spelled(view.project, Subject::Target, name).into_iter();
        own.extend(written.filter(|it| it.role == Role::Definition).map(|it| it.span));
    }
    or_elsewhere(view, own, Subject::Target, name)
}

/// A goal or a variable in a sub-make's command means that of the makefile which it starts.
fn of_operand(view: &mut View<'_>, call: &SubMake, operand: &Occurrence) -> Vec<Span> {
    let name = Name::new(view.document.bytes(operand.range.clone()));
    let find = if operand.subject == Subject::Target { of_target_in } else { every_assignment };
    distinct(view.with_destination(call, |view| find(view, name)).unwrap_or_default())
}

/// The lines that name `name` as a target, the one with the recipe first.
pub(crate) fn explicit_rules(project: &Project, name: Name) -> Vec<Location> {
    let rules = project.session.rules();
    let explicit = rules.target(name).into_iter().flat_map(|target| &target.rules);
    let lines = explicit.flat_map(|rule| rule.at.into_iter().chain(rule.groups.iter().filter_map(|group| group.at)));
    lines.take(MOST_PLACES).collect()
}

pub(crate) fn of_target(project: &mut Project, name: Name) -> Vec<Span> {
    let (implicit, source) = project.aside(None, |session, _| {
        let (graph, id) = graphs::load(session, name);
        let node = &graph[id];
        let is_file = |id| graph.known_time(id).is_some_and(world::Mtime::exists);
        match node.recipe_source {
            // A built-in rule has no line, so its source file stands for it.
            RecipeSource::Pattern(rule) => {
                let source = node.edges.first().map_or(node.path, |edge| graph[edge.node].path);
                (graph.rules.pattern_bodies[rule as usize].1, Some(source))
            }
            _ => (None, is_file(id).then_some(node.path)),
        }
    });
    let wanted = Wanted { subject: Subject::Target, role: Role::Definition, name };
    let rules: Vec<_> = implicit.into_iter().chain(explicit_rules(project, name)).collect();
    let mut spans: Vec<Span> = rules.into_iter().flat_map(|at| project.sites(at, wanted)).collect();
    if spans.is_empty() {
        let path = source.map(|source| project.overlay.buffer_path(source)).filter(|path| path.is_file());
        spans.extend(path.map(|path| Span::start_of(path, project.session.invocation.dialect)));
    }
    spans
}

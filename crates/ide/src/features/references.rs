//! References and highlights: each place that spells a name, also for a sub-make, and each whose computed name comes to it.

use std::sync::Arc;

use base::Name;
use eval::{Outcome, Session};
use model::Location;

use super::definition;
use crate::project::destination::Operand;
use crate::project::roots::Root;
use crate::project::sites::{Wanted, counts, distinct};
use crate::project::view::View;
use crate::project::watchdog::Cancelled;
use crate::project::{Project, graphs};
use crate::text::document::{Document, Span};
use crate::text::index::{Occurrence, Role, Subject};

#[derive(Debug, Clone)]
pub struct Reference {
    pub span: Span,
    pub role: Role,
}

fn reference(document: &Arc<Document>, occurrence: &Occurrence) -> Reference {
    Reference { span: Span::new(document, occurrence.range.clone()), role: occurrence.role }
}

pub fn references(view: &mut View<'_>, offset: usize) -> Vec<Reference> {
    if let Some((call, operand)) = view.document.clone().operand_at(offset) {
        let name = Name::new(view.document.bytes(operand.range.clone()));
        return view.with_destination(call, |view| of_name(view, operand.subject, name)).unwrap_or_default();
    }
    let Some((occurrence, names)) = view.name_at(offset) else { return Vec::new() };
    match (occurrence.subject, &names[..]) {
        (Subject::Variable | Subject::Target, [name]) => of_name(view, occurrence.subject, *name),
        _ => of_local(&view.document, &occurrence),
    }
}

fn of_name(view: &mut View<'_>, subject: Subject, name: Name) -> Vec<Reference> {
    let mut found = spelled(view.project, subject, name);
    found.extend(match subject {
        Subject::Variable => computed_variable(view.project, name),
        _ => computed_target(view.project, name),
    });
    let (own, shared) = (view.project.all_documents(), documents_of(&found));
    let word = syntax::bytes::to_text(name.bytes());
    for document in view.relatives(&own, &shared).iter().filter(|it| it.text().contains(&*word)) {
        let spelling = document.spellings(subject, name).filter(|it| it.role == Role::Use || !it.needs_eval);
        found.extend(spelling.map(|it| reference(document, it)));
    }
    let operands = view.operands(&own, subject, name);
    let is_meant = |operand: &Operand| {
        let reads_it =
            |root: &Root| view.project.is_rooted_at(root) || shared.iter().any(|it| *it.path == root.makefile);
        operand.destination.as_ref().is_some_and(reads_it)
    };
    found.extend(operands.into_iter().filter(is_meant).map(|it| Reference { span: it.span, role: Role::Use }));
    let order = |Reference { span, .. }: &Reference| {
        let path = span.document.path.clone();
        (view.project.files.get_index_of(&path).unwrap_or(usize::MAX), path, span.range.start)
    };
    found.sort_by_key(order);
    found.dedup_by(|later, first| later.span == first.span);
    found
}

pub(crate) fn documents_of(found: &[Reference]) -> Vec<Arc<Document>> {
    let mut documents: Vec<_> = found.iter().map(|it| it.span.document.clone()).collect();
    documents.sort_by(|left, right| left.path.cmp(&right.path));
    documents.dedup_by(|left, right| left.path == right.path);
    documents
}

pub fn highlights(view: &mut View<'_>, offset: usize) -> Vec<Reference> {
    let document = view.document.clone();
    let operand = document.operand_at(offset).filter(|(call, _)| view.starts_itself(call)).map(|it| it.1);
    let word = operand.or_else(|| document.index().occurrence_at(offset).cloned());
    let Some(occurrence) = word.or_else(|| view.reference_at(offset)) else { return Vec::new() };
    let (name, mut found) = (document.bytes(occurrence.range.clone()), of_local(&document, &occurrence));
    for call in document.sub_makes() {
        let ranges = call.operands_named(&document, occurrence.subject, &name);
        if !ranges.is_empty() && view.starts_itself(call) {
            found.extend(ranges.into_iter().map(|it| Reference { span: Span::new(&document, it), role: Role::Use }));
        }
    }
    found
}

/// The same word with the same meaning, in this document. For an argument, that is within its macro.
pub(crate) fn of_local(document: &Arc<Document>, occurrence: &Occurrence) -> Vec<Reference> {
    let name = document.bytes(occurrence.range.clone());
    let is_same = |it: &&Occurrence| {
        it.subject == occurrence.subject
            && document
                .spells(it, if it.subject == Subject::Target { base::path::strip_dot_slash(&name) } else { &name })
            && (it.subject != Subject::Argument || it.statement == occurrence.statement)
    };
    document.index().occurrences.iter().filter(is_same).map(|it| reference(document, it)).collect()
}

/// Every word in the project that is `name` as it stands.
pub(crate) fn spelled(project: &mut Project, subject: Subject, name: Name) -> Vec<Reference> {
    let (text, mut templates, mut found) = (syntax::bytes::to_text(name.bytes()), None, Vec::new());
    for document in project.all_documents().iter().filter(|document| document.text().contains(&*text)) {
        for occurrence in document.spellings(subject, name) {
            if !occurrence.needs_eval
                || counts(document, occurrence, templates.get_or_insert_with(|| project.templates()))
            {
                found.push(reference(document, occurrence));
            }
        }
    }
    found
}

/// Every assignment to a variable, whether or not it ran.
pub(crate) fn definitions(project: &mut Project, name: Name) -> Vec<Span> {
    let written = spelled(project, Subject::Variable, name).into_iter().filter(|it| it.role == Role::Definition);
    let notes = project.timeline().assignments(name).into_iter().map(|assignment| assignment.note);
    let ran = notes.filter(|note| note.outcome == Outcome::Done && note.operator.is_some()).filter_map(|note| note.at);
    let wanted = Wanted { subject: Subject::Variable, role: Role::Definition, name };
    distinct(written.map(|it| it.span).chain(ran.flat_map(|at| project.sites(at, wanted))))
}

/// The computed names that have the form of `name`.
fn lookalikes(project: &mut Project, subject: Subject, name: Name) -> Vec<(Arc<Document>, Occurrence)> {
    let mut found = Vec::new();
    for document in project.all_documents().iter().filter(|document| document.text().contains('$')) {
        let computed = document.index().occurrences.iter().filter(|it| it.is_computed && it.subject == subject);
        found.extend(
            computed.filter(|it| document.may_spell(it, name.bytes())).map(|it| (document.clone(), it.clone())),
        );
    }
    found
}

/// A target with its prerequisites and its expanded recipe.
pub(crate) struct Expanded {
    pub name: Name,
    pub prerequisites: Vec<Name>,
    pub lines: Vec<Vec<u8>>,
}

pub(crate) fn expand_everything(session: &mut Session) -> Vec<Expanded> {
    let mut graph = graphs::walk(session, graphs::Goals::All);
    let ids = graph.ids();
    let describe = |id: graph::NodeId| {
        session.outside.next_statement();
        let recipe = graph[id].recipe.clone();
        let lines = recipe.and_then(|recipe| graph.evaluator(session, id).ok()?.expand_recipe(&recipe).ok());
        let prerequisites = graph[id].edges.iter().map(|edge| graph[edge.node].name).collect();
        Expanded {
            name: graph[id].name,
            prerequisites,
            lines: lines.into_iter().flatten().map(|line| line.1).collect(),
        }
    };
    ids.map(describe).collect()
}

/// Reads the project again and expands every recipe, to see which statements use a variable.
fn uses(project: &Project, name: Name) -> Result<(Project, Vec<Location>), Cancelled> {
    let mut watched = project.variant(&[], Some(name))?;
    expand_everything(&mut watched.session);
    let touches = watched.timeline().probe.touches.iter().flatten().copied().collect();
    Ok((watched, touches))
}

fn computed_variable(project: &mut Project, name: Name) -> Vec<Reference> {
    let defined = definitions(project, name).into_iter().map(|span| Reference { span, role: Role::Definition });
    let mut found: Vec<Reference> = defined.collect();
    if lookalikes(project, Subject::Variable, name).iter().any(|(_, it)| it.role == Role::Use)
        && let Ok((mut watched, touches)) = uses(project, name)
    {
        let wanted = Wanted { subject: Subject::Variable, role: Role::Use, name };
        for at in touches {
            let places = [watched.template(at), watched.place(at)].into_iter().flatten();
            let words = places.filter_map(|place| place.word(wanted));
            found.extend(words.map(|span| Reference { span, role: Role::Use }));
        }
    }
    found
}

/// Each target that lists `name` as a prerequisite, with the line.
pub(crate) fn listings(project: &Project, name: Name) -> Vec<(Name, Location)> {
    let mut found = Vec::new();
    for target in project.session.rules().targets() {
        let groups = target.rules.iter().flat_map(|rule| &rule.groups);
        let listing = groups.filter(|group| group.known().iter().any(|it| it.name == name));
        found.extend(listing.filter_map(|group| Some((target.name, group.at?))));
    }
    found
}

fn computed_target(project: &mut Project, name: Name) -> Vec<Reference> {
    let rules = definition::explicit_rules(project, name).into_iter().map(|at| (at, Role::Definition));
    let lists = listings(project, name).into_iter().map(|(_, at)| (at, Role::Use));
    let sites = |(at, role)| {
        let spans = project.sites(at, Wanted { subject: Subject::Target, role, name });
        spans.into_iter().map(move |span| Reference { span, role })
    };
    rules.chain(lists).flat_map(sites).collect()
}

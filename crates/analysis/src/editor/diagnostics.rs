//! Diagnostics and their quick fixes: faults in the text, faults of evaluation, and the lints of `--lint`.
//!
//! Nothing is reported that depends on a declined effect. What depends on an undefined variable is only a warning,
//! since the makefile's caller may set it.

use std::ops::Range;

use bstr::ByteSlice;
use eval::{Location, Necessity, Scope, Stop};
use rustc_hash::FxHashSet;
use world::Name;

use super::index::{Role, Subject};
use super::lints::lints;
use super::markdown::clipped;
use super::project::Place;
use super::sites::Wanted;
use super::syntax_errors::{spaces_to_tab, syntax_errors};
use super::trace::{Doubt, Fault, FaultKind};
use super::{Edit, Span, View, forecast, links};

const MOST_DIAGNOSTICS: usize = 500;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Information,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

#[derive(Debug, Clone)]
pub struct Diagnostic {
    pub range: Range<usize>,
    pub severity: Severity,
    /// `syntax`, `evaluation`, or the name of a lint.
    pub code: &'static str,
    pub message: String,
    pub related: Vec<(Span, String)>,
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    pub(super) fn new(range: Range<usize>, severity: Severity, code: &'static str, message: impl Into<String>) -> Self {
        Diagnostic { range, severity, code, message: message.into(), related: Vec::new(), fixes: Vec::new() }
    }
}

pub fn diagnostics(view: &mut View<'_>) -> Vec<Diagnostic> {
    let document = view.document.clone();
    let mut found = syntax_errors(&document, |number| view.visits(number).runs == 0 && view.visits(number).skips > 0);
    let broken: FxHashSet<_> = found.iter().filter_map(|it| document.statement_at(it.range.start)).collect();
    let mut faults = view.project.record().faults.clone();
    // `A ?= $(A)` leaves the value to make's caller.
    let is_default = |place: Place| {
        place.document.statements()[place.statement]
            .all(syntax::Kind::AssignOperator)
            .any(|it| &place.document.text()[it] == "?=")
    };
    let latent = latent_faults(view).into_iter();
    faults.extend(latent.filter(|fault| !fault.at.and_then(|at| view.project.place(at)).is_some_and(is_default)));
    let mut evaluated: Vec<_> = faults.iter().filter_map(|fault| of_fault(view, fault)).collect();
    evaluated.extend(missing_includes(view));
    found.extend(
        evaluated.into_iter().filter(|it| document.statement_at(it.range.start).is_none_or(|it| !broken.contains(&it))),
    );
    let faulty: FxHashSet<_> = found
        .iter()
        .filter(|it| it.severity == Severity::Error)
        .filter_map(|it| document.statement_at(it.range.start))
        .collect();
    found.extend(
        lints(view)
            .into_iter()
            .filter(|it| document.statement_at(it.range.start).is_none_or(|it| !faulty.contains(&it))),
    );
    for diagnostic in found.iter_mut().filter(|it| {
        it.severity == Severity::Error
            && it.related.is_empty()
            && ["separator", "operator"].iter().any(|word| it.message.contains(word))
    }) {
        if let Some(fix) =
            document.statement_at(diagnostic.range.start).and_then(|number| spaces_to_tab(&document, number))
        {
            diagnostic.message = "missing separator: a recipe's lines start with a tab, not with spaces".to_owned();
            diagnostic.range.start = fix.edits[0].range.start;
            diagnostic.fixes = vec![fix];
        }
    }
    found.sort_by(|a, b| (a.range.start, a.severity, &a.message).cmp(&(b.range.start, b.severity, &b.message)));
    found.dedup_by(|later, first| (&later.range, &later.message) == (&first.range, &first.message));
    found.truncate(MOST_DIAGNOSTICS);
    found
}

/// The fixes for the diagnostics on the lines of `range`.
pub fn quick_fixes(view: &mut View<'_>, range: Range<usize>) -> Vec<(Diagnostic, Fix)> {
    let lines = view.document.lines.around(range.start).start..view.document.lines.around(range.end).end;
    view.project.findings();
    let near = diagnostics(view).into_iter().filter(|it| it.range.start <= lines.end && lines.start <= it.range.end);
    near.flat_map(|it| it.fixes.iter().map(|fix| (it.clone(), fix.clone())).collect::<Vec<_>>()).collect()
}

/// The first line of this document on the way to `at`, and the place of `at` itself if that is elsewhere.
fn locate(view: &mut View<'_>, at: Location, during: Option<Location>) -> Option<(Place, Option<Place>)> {
    let sources = &view.project.session.sources;
    let trail: Vec<_> =
        sources.trail(at).take(1).chain(during.into_iter().chain([at]).flat_map(|at| sources.trail(at))).collect();
    let here =
        trail.into_iter().find(|at| view.project.in_file(*at).is_some_and(|(_, path)| *path == view.document.path))?;
    let origin = view.project.place(at).filter(|place| place.document.path != view.document.path);
    Some((view.project.place(here)?, origin))
}

fn of_fault(view: &mut View<'_>, fault: &Fault) -> Option<Diagnostic> {
    let mut message = clipped(fault.text.strip_prefix(b"warning: ").unwrap_or(&fault.text), 1000);
    let place = fault.at.filter(|at| {
        message.starts_with("missing separator") && view.project.in_file(*at).is_some_and(|it| it.0 == *at)
    });
    let is_indented = place
        .and_then(|at| view.project.place(at))
        .is_some_and(|it| spaces_to_tab(&it.document, it.statement).is_some());
    let severity = match (fault.kind, if is_indented { Doubt::None } else { fault.doubt }) {
        (FaultKind::TooSlow, _) => {
            message = "this takes too long to evaluate, so the editor gave up on it".to_owned();
            Severity::Warning
        }
        (_, doubt) if view.is_unsure(doubt) => return None,
        // Lints and `missing_includes` say these better.
        (FaultKind::Warning, _) if message.contains(" recipe for target '") => return None,
        (FaultKind::Error, _) if message.starts_with("could not find ") => return None,
        (FaultKind::Warning, _) => Severity::Warning,
        (_, Doubt::Unset(name)) => {
            message = format!("{message} (as long as {name} is not set)");
            Severity::Warning
        }
        (FaultKind::Raised, _) if view.is_orphan => Severity::Warning,
        _ => Severity::Error,
    };
    let Some(at) = fault.at.or(fault.during) else {
        let is_root = *view.document.path == *view.project.root.makefile;
        return is_root.then(|| Diagnostic::new(view.document.lines.around(0), severity, "evaluation", message));
    };
    let (place, origin) = locate(view, at, fault.during)?;
    // The text's own check has the better place for it, and a warning belongs to its own file.
    if origin.is_none()
        && (message.starts_with("missing 'endif'") || message.starts_with("missing .endif"))
        && view.project.in_file(at).is_some_and(|it| it.0 == at)
        || origin.is_some() && fault.kind == FaultKind::Warning
    {
        return None;
    }
    let mut diagnostic = Diagnostic::new(place.line().range, severity, "evaluation", message);
    if let Some(origin) = origin {
        diagnostic.message = format!("{}: {}", view.project.position(&origin.line()), diagnostic.message);
        diagnostic.related.push((origin.line(), "The fault is here.".to_owned()));
    }
    diagnostic
        .related
        .extend(view.project.template(at).map(|place| (place.line(), "The text comes from this macro.".to_owned())));
    Some(diagnostic)
}

/// Faults in this document's recursive variables that make would meet only when it expands a recipe.
fn latent_faults(view: &mut View<'_>) -> Vec<Fault> {
    let (project, path) = (&mut *view.project, &view.document.path);
    let is_here = |at: Location| project.in_file(at).is_some_and(|(_, file)| file.as_os_str() == path.as_os_str());
    let may_fail = |it: &eval::Variable| {
        it.flavor == eval::Flavor::Recursive && it.value.literal().is_none() && it.at.is_some_and(is_here)
    };
    let globals = project.session.globals().iter().filter(|(_, variable)| may_fail(variable));
    let plain = globals.filter(|(_, it)| super::signature::arguments_of(it.value.bytes()) == 0);
    let names: Vec<Name> = plain.map(|it| it.0).collect();
    if names.is_empty() {
        return Vec::new();
    }
    project.aside(None, |session, trace| {
        let check = |name: Name| {
            trace.watchdog.next_statement();
            let result = session.evaluator(Scope::GLOBAL).value_of(name);
            let doubt = trace.record.borrow_mut().take_doubt();
            // Other faults may come from the lack of a target or of arguments.
            let Err(Stop::Fatal(fatal)) = result else { return None };
            let is_loop = fatal.text.starts_with(b"Recursive variable") && doubt != Doubt::Unknown;
            is_loop.then_some(Fault {
                kind: FaultKind::Error,
                at: fatal.at,
                during: None,
                text: fatal.text,
                doubt: Doubt::None,
            })
        };
        names.into_iter().filter_map(check).collect()
    })
}

fn missing_includes(view: &mut View<'_>) -> Vec<Diagnostic> {
    let makefiles = view.project.session.makefiles.iter().filter(|it| it.necessity == Necessity::Required);
    let missing: Vec<_> =
        makefiles.filter_map(|it| Some((it.name, it.from?, it.error?))).take(MOST_DIAGNOSTICS).collect();
    let mut found = Vec::new();
    for (name, from, error) in missing {
        let Some((at, _)) = view.project.in_file(from).filter(|(_, path)| **path == view.document.path) else {
            continue;
        };
        let (doubt, is_hidden, is_made) = {
            let record = view.project.record();
            let step = record.steps.iter().find(|step| step.at == at);
            (
                step.map_or(Doubt::None, |step| step.own.or(step.guard)),
                record.may_make_files,
                record.unwritten.contains(&name) || record.commands.contains_str(world::path::split(name.bytes()).1),
            )
        };
        let has_rule = view.project.aside(None, |session, _| {
            let (graph, id) = forecast::load(session, name);
            graph[id].recipe.is_some() || graph[id].marks.contains(eval::Marks::TARGET)
        });
        if has_rule || is_made || doubt == Doubt::Unknown || links::elsewhere(view, name).is_some() || view.is_orphan {
            continue;
        }
        let (severity, condition) = match doubt {
            Doubt::Unset(variable) => (Severity::Information, format!(" (as long as {variable} is not set)")),
            _ if name.bytes().starts_with(b"bsd.") => (
                Severity::Information,
                " (the setting includeFolders names the folder of the system's mk files)".to_owned(),
            ),
            _ if is_hidden => (Severity::Information, " (unless a command makes it)".to_owned()),
            _ => (Severity::Error, String::new()),
        };
        let Some(place) = view.project.place(at) else { continue };
        let span =
            place.word(Wanted { subject: Subject::Include, role: Role::Use, name }).unwrap_or_else(|| place.line());
        found.push(Diagnostic::new(
            span.range,
            severity,
            "evaluation",
            format!("{name}: {}{condition}", error.describe()),
        ));
    }
    found
}

//! What goes wrong in evaluation, as diagnostics.
//!
//! Nothing is reported that depends on a declined effect. What depends on an undefined variable is no error, since
//! the makefile's caller may set it.

use analysis::lint::may_be_made;
use base::Name;
use eval::{Doubt, Fault, FaultKind, Scope, Session, Stop};
use indexmap::IndexSet;
use model::{Flavor, Location, Makefile, Variable};
use rustc_hash::FxBuildHasher;
use syntax::Kind;

use super::syntax_errors::spaces_to_tab;
use crate::features::diagnostics::{MOST_DIAGNOSTICS, is_about_separator};
use crate::features::links;
use crate::features::signature::arguments_of;
use crate::project::secrets::concealed;
use crate::project::sites::Wanted;
use crate::project::view::View;
use crate::project::{Place, Project};
use crate::text::diagnostic::{Diagnostic, Severity};
use crate::text::index::{Role, Subject};
use crate::text::markdown::clipped;

const CODE: &str = "evaluation";

pub fn faults(view: &mut View<'_>) -> Vec<Diagnostic> {
    let mut faults = view.project.account().faults.clone();
    faults.extend(self_references(view));
    let mut found: Vec<_> = faults.iter().filter_map(|fault| of_fault(view, fault)).collect();
    let missing: Vec<_> = view.project.account().missing.iter().take(MOST_DIAGNOSTICS).cloned().collect();
    found.extend(missing.iter().filter_map(|makefile| of_missing(view, makefile)));
    found
}

impl View<'_> {
    fn holds(&self, at: Location) -> bool {
        self.project.in_file(at).is_some_and(|(_, path)| path.as_os_str() == self.document.path.as_os_str())
    }

    /// The statement that `at` is, if that stands in this document and does not come from `$(eval)`.
    fn written(&mut self, at: Location) -> Option<Place> {
        self.project.in_file(at).filter(|(in_file, _)| *in_file == at && self.holds(at))?;
        self.project.place(at)
    }

    /// A diagnostic at `at`, or on the line of this document that leads to it, be that by way of `during`.
    fn diagnostic(
        &mut self,
        at: Location,
        during: Option<Location>,
        severity: Severity,
        message: String,
    ) -> Option<Diagnostic> {
        let sources = &self.project.session.reading.sources;
        let ways = during.into_iter().chain([at]).flat_map(|at| sources.trail(at));
        let here = [at].into_iter().chain(ways).find(|at| self.holds(*at))?;
        let mut diagnostic = Diagnostic::new(self.project.place(here)?.line().range, severity, CODE, message);
        if let Some(origin) = (here != at).then(|| self.project.place(at)).flatten().map(|place| place.line()) {
            diagnostic.message = format!("{}: {}", self.project.position(&origin), diagnostic.message);
            diagnostic.related.push((origin, "The fault is here.".to_owned()));
        }
        let template = self.project.template(at).map(|place| place.line());
        diagnostic.related.extend(template.map(|line| (line, "The text comes from this macro.".to_owned())));
        Some(diagnostic)
    }
}

/// Whether another check reports the same at a better place.
fn is_covered(fault: &Fault, message: &str, is_written_here: bool) -> bool {
    match fault.kind {
        FaultKind::Warning => message.contains(" recipe for target '"),
        FaultKind::Error if fault.report.is_raised => false,
        FaultKind::Error if message.starts_with("could not find ") => true,
        FaultKind::Error => {
            is_written_here && ["missing 'endif'", "missing .endif"].iter().any(|it| message.starts_with(it))
        }
        FaultKind::TooSlow => false,
    }
}

fn of_fault(view: &mut View<'_>, fault: &Fault) -> Option<Diagnostic> {
    let text = fault.report.text.strip_prefix(b"warning: ").unwrap_or(&fault.report.text);
    let mut message = clipped(&concealed(&view.project.session, text, None), 1000);
    let place = fault.report.at.and_then(|at| view.written(at));
    let is_indented = |place: &Place| spaces_to_tab(&place.document, place.statement).is_some();
    let is_recipe = is_about_separator(&message) && place.as_ref().is_some_and(is_indented);
    let severity = match (fault.kind, if is_recipe { Doubt::None } else { fault.doubt }) {
        (FaultKind::TooSlow, _) => {
            message = "this takes too long to evaluate, so the editor gave up on it".to_owned();
            Severity::Warning
        }
        (_, doubt) if view.is_unsure(doubt) || is_covered(fault, &message, place.is_some()) => return None,
        (FaultKind::Warning, _) => fault.report.at.is_none_or(|at| view.holds(at)).then_some(Severity::Warning)?,
        (_, Doubt::Unset(name)) => {
            message = format!("{message} (as long as {name} is not set)");
            Severity::Warning
        }
        _ if fault.report.is_raised && view.is_orphan => Severity::Warning,
        _ => Severity::Error,
    };
    match fault.report.at.or(fault.during) {
        Some(at) => view.diagnostic(at, fault.during, severity, message),
        None if *view.document.path != *view.project.root.makefile => None,
        None => Some(Diagnostic::new(view.document.lines.around(0), severity, CODE, message)),
    }
}

fn self_reference(session: &mut Session, name: Name) -> Option<Fault> {
    session.outside.next_statement();
    let mut evaluator = session.evaluator(Scope::GLOBAL);
    evaluator.lookup(name).ok()?.filter(|variable| arguments_of(variable.value.bytes()) == 0)?;
    // Other faults may come from the lack of a target.
    let Err(Stop::Fatal(report)) = evaluator.value_of(name) else { return None };
    let is_sure = report.text.starts_with(b"Recursive variable") && !session.take_doubt().is_unknown();
    is_sure.then_some(Fault { kind: FaultKind::Error, report: *report, during: None, doubt: Doubt::None })
}

/// The recursive variables of this document that lead back to themselves, which make notices only in a recipe.
fn self_references(view: &mut View<'_>) -> Vec<Fault> {
    let may_loop = |it: &Variable| {
        it.flavor == Flavor::Recursive && it.at.is_some_and(|at| it.value.literal().is_none() && view.holds(at))
    };
    let readings = view.project.files.get(&view.document.path).into_iter().flatten();
    let mut names: IndexSet<Name, FxBuildHasher> =
        readings.flat_map(|id| view.project.timeline().assigned_in(*id)).collect();
    names.retain(|name| view.project.session.globals().get(*name).is_some_and(may_loop));
    let Project { session, loops, .. } = &mut *view.project;
    let check =
        |name| session.recall(loops.entry(name).or_default(), |it| it.aside(|it| self_reference(it, name))).clone();
    let mut faults: Vec<Fault> = names.into_iter().filter_map(check).collect();
    if session.outside.alarm().is_some() {
        loops.clear();
    }
    if faults.is_empty() {
        return faults;
    }
    // `A ?= $(A)` leaves the value to make's caller, and in a fragment `A += $(A)` may add to a simple variable.
    let harmless: &[&str] = if view.is_partial() { &["?=", "+="] } else { &["?="] };
    let is_harmless = |place: Place| {
        let operator = place.document.statements()[place.statement].first(Kind::AssignOperator);
        harmless.contains(&&place.document.text()[operator.unwrap_or_default()])
    };
    faults.retain(|fault| !fault.report.at.and_then(|at| view.project.place(at)).is_some_and(is_harmless));
    faults
}

/// Whether a build would find the file after all: by a rule, by a command, or in the folder where make really runs.
fn may_turn_up(view: &mut View<'_>, name: Name) -> bool {
    links::elsewhere(view, name).is_some() || view.project.aside(None, |session, _| may_be_made(session, name))
}

fn of_missing(view: &mut View<'_>, makefile: &Makefile) -> Option<Diagnostic> {
    let (name, from) = (makefile.name, makefile.from?);
    let doubt = view.project.timeline().doubt_at(view.project.in_file(from)?.0);
    if doubt.cause().is_some() || view.is_orphan || may_turn_up(view, name) {
        return None;
    }
    let proviso = match doubt {
        Doubt::Unset(variable) => Some(format!(" (as long as {variable} is not set)")),
        _ if name.bytes().starts_with(b"bsd.") => Some(" (the setting includeFolders can name its folder)".to_owned()),
        _ => view.project.account().may_make_files.then(|| " (unless a command makes it)".to_owned()),
    };
    let severity = if proviso.is_some() { Severity::Information } else { Severity::Error };
    let shown = clipped(&concealed(&view.project.session, name.bytes(), None), 1000);
    let message = format!("{shown}: {}{}", makefile.error?.describe(), proviso.unwrap_or_default());
    let mut diagnostic = view.diagnostic(from, None, severity, message)?;
    let word = view.written(from).and_then(|it| it.word(Wanted { subject: Subject::Include, role: Role::Use, name }));
    diagnostic.range = word.map_or(diagnostic.range, |word| word.range);
    Some(diagnostic)
}

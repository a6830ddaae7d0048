//! What goes wrong in evaluation, as diagnostics.
//!
//! Nothing is reported that depends on a declined effect. What depends on an undefined variable is no error, since
//! the makefile's caller may set it.

use base::Name;
use bstr::ByteSlice;
use eval::{Scope, Stop};
use model::{Flavor, Location, Makefile, Marks, Necessity, Variable};
use syntax::Kind;

use super::syntax_errors::spaces_to_tab;
use crate::features::diagnostics::{MOST_DIAGNOSTICS, is_about_separator};
use crate::features::links;
use crate::features::signature::arguments_of;
use crate::project::record::{Doubt, Fault, FaultKind};
use crate::project::sites::Wanted;
use crate::project::view::View;
use crate::project::{Place, graphs};
use crate::text::diagnostic::{Diagnostic, Severity};
use crate::text::index::{Role, Subject};
use crate::text::markdown::clipped;

const CODE: &str = "evaluation";

pub fn faults(view: &mut View<'_>) -> Vec<Diagnostic> {
    let mut faults = view.project.record().faults.clone();
    faults.extend(self_references(view));
    let mut found: Vec<_> = faults.iter().filter_map(|fault| of_fault(view, fault)).collect();
    let is_missing = |it: &&Makefile| it.necessity == Necessity::Required && it.error.is_some();
    let missing: Vec<_> =
        view.project.session.reading.makefiles.iter().filter(is_missing).take(MOST_DIAGNOSTICS).cloned().collect();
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
        FaultKind::Error if message.starts_with("could not find ") => true,
        FaultKind::Error => {
            is_written_here && ["missing 'endif'", "missing .endif"].iter().any(|it| message.starts_with(it))
        }
        FaultKind::Raised | FaultKind::TooSlow => false,
    }
}

fn of_fault(view: &mut View<'_>, fault: &Fault) -> Option<Diagnostic> {
    let mut message = clipped(fault.text.strip_prefix(b"warning: ").unwrap_or(&fault.text), 1000);
    let place = fault.at.and_then(|at| view.written(at));
    let is_indented = |place: &Place| spaces_to_tab(&place.document, place.statement).is_some();
    let is_recipe = is_about_separator(&message) && place.as_ref().is_some_and(is_indented);
    let severity = match (fault.kind, if is_recipe { Doubt::None } else { fault.doubt }) {
        (FaultKind::TooSlow, _) => {
            message = "this takes too long to evaluate, so the editor gave up on it".to_owned();
            Severity::Warning
        }
        (_, doubt) if view.is_unsure(doubt) || is_covered(fault, &message, place.is_some()) => return None,
        (FaultKind::Warning, _) => fault.at.is_none_or(|at| view.holds(at)).then_some(Severity::Warning)?,
        (_, Doubt::Unset(name)) => {
            message = format!("{message} (as long as {name} is not set)");
            Severity::Warning
        }
        (FaultKind::Raised, _) if view.is_orphan => Severity::Warning,
        _ => Severity::Error,
    };
    match fault.at.or(fault.during) {
        Some(at) => view.diagnostic(at, fault.during, severity, message),
        None if *view.document.path != *view.project.root.makefile => None,
        None => Some(Diagnostic::new(view.document.lines.around(0), severity, CODE, message)),
    }
}

/// The recursive variables of this document that lead back to themselves, which make notices only in a recipe.
fn self_references(view: &mut View<'_>) -> Vec<Fault> {
    let may_loop = |it: &Variable| {
        it.flavor == Flavor::Recursive && it.at.is_some_and(|at| it.value.literal().is_none() && view.holds(at))
    };
    let globals = view.project.session.globals().iter();
    let plain = globals.filter(|(_, it)| may_loop(it) && arguments_of(it.value.bytes()) == 0);
    let names: Vec<Name> = plain.map(|(name, _)| name).collect();
    if names.is_empty() {
        return Vec::new();
    }
    let mut faults: Vec<Fault> = view.project.aside(None, |session, trace| {
        let check = |name: Name| {
            trace.watchdog.next_statement();
            let result = session.evaluator(Scope::GLOBAL).value_of(name);
            let doubt = trace.record.borrow_mut().take_doubt();
            // Other faults may come from the lack of a target.
            let Err(Stop::Fatal(fatal)) = result else { return None };
            let fault =
                Fault { kind: FaultKind::Error, at: fatal.at, during: None, text: fatal.text, doubt: Doubt::None };
            (fault.text.starts_with(b"Recursive variable") && doubt != Doubt::Unknown).then_some(fault)
        };
        names.into_iter().filter_map(check).collect()
    });
    // `A ?= $(A)` leaves the value to make's caller, and in a fragment `A += $(A)` may add to a simple variable.
    let harmless: &[&str] = if view.is_partial() { &["?=", "+="] } else { &["?="] };
    let is_harmless = |place: Place| {
        let operator = place.document.statements()[place.statement].first(Kind::AssignOperator);
        harmless.contains(&&place.document.text()[operator.unwrap_or_default()])
    };
    faults.retain(|fault| !fault.at.and_then(|at| view.project.place(at)).is_some_and(is_harmless));
    faults
}

/// Whether a build would find the file after all: by a rule, by a command, or in the folder where make really runs.
fn may_turn_up(view: &mut View<'_>, name: Name) -> bool {
    let is_written = {
        let record = view.project.record();
        record.unwritten.contains(&name) || record.commands.contains_str(base::path::split(name.bytes()).1)
    };
    is_written
        || links::elsewhere(view, name).is_some()
        || view.project.aside(None, |session, _| {
            let (graph, id) = graphs::load(session, name);
            graph[id].recipe.is_some() || graph[id].marks.contains(Marks::TARGET)
        })
}

fn of_missing(view: &mut View<'_>, makefile: &Makefile) -> Option<Diagnostic> {
    let (name, from) = (makefile.name, makefile.from?);
    let doubt = view.project.record().doubt_at(view.project.in_file(from)?.0);
    if doubt == Doubt::Unknown || view.is_orphan || may_turn_up(view, name) {
        return None;
    }
    let proviso = match doubt {
        Doubt::Unset(variable) => Some(format!(" (as long as {variable} is not set)")),
        _ if name.bytes().starts_with(b"bsd.") => Some(" (the setting includeFolders can name its folder)".to_owned()),
        _ => view.project.record().may_make_files.then(|| " (unless a command makes it)".to_owned()),
    };
    let severity = if proviso.is_some() { Severity::Information } else { Severity::Error };
    let message = format!("{name}: {}{}", makefile.error?.describe(), proviso.unwrap_or_default());
    let mut diagnostic = view.diagnostic(from, None, severity, message)?;
    let word = view.written(from).and_then(|it| it.word(Wanted { subject: Subject::Include, role: Role::Use, name }));
    diagnostic.range = word.map_or(diagnostic.range, |word| word.range);
    Some(diagnostic)
}

//! Diagnostics and their quick fixes: faults in the text, faults of evaluation, and the lints of `--lint`.

use std::ops::Range;

use analysis::explain::{is_misreading, odd_text};
use rustc_hash::FxHashSet;
use syntax::Kind;
use syntax::template::has_placeholder;

use super::faults::faults;
use super::syntax_errors::{carriage_returns, spaces_to_tab, syntax_errors};
use crate::project::lints::lints;
use crate::project::view::View;
use crate::project::watchdog::Urgency;
use crate::text::diagnostic::{Diagnostic, Fix, Severity};
use crate::text::document::{Document, Edit};

pub(crate) const MOST_DIAGNOSTICS: usize = 500;

pub fn diagnostics(view: &mut View<'_>) -> Vec<Diagnostic> {
    diagnose(view, Urgency::Deferrable)
}

fn diagnose(view: &mut View<'_>, urgency: Urgency) -> Vec<Diagnostic> {
    let document = view.document.clone();
    if let Some(diagnostic) = carriage_returns(&document) {
        return vec![diagnostic];
    }
    let mut found = syntax_errors(&document, |number| view.visits(number).runs == 0 && view.visits(number).skips > 0);
    if view.is_template() {
        add_where_sound(&document, &mut found, lints(view, urgency));
        found.retain(|it| holds_in_template(&document, it));
    } else {
        add_where_sound(&document, &mut found, faults(view));
        add_where_sound(&document, &mut found, lints(view, urgency));
    }
    found.sort_by(|a, b| (a.range.start, a.severity, &a.message).cmp(&(b.range.start, b.severity, &b.message)));
    found.dedup_by(|later, first| (&later.range, &later.message) == (&first.range, &first.message));
    found.truncate(MOST_DIAGNOSTICS);
    found.iter_mut().for_each(|diagnostic| name_cause(&document, diagnostic));
    found
}

/// Whether a diagnostic is about one line that the makefile will have as it stands. The other lines belong to another
/// language, and so may the conditionals.
fn holds_in_template(document: &Document, diagnostic: &Diagnostic) -> bool {
    let Some(number) = document.statement_at(diagnostic.range.start) else { return false };
    let statement = &document.statements()[number];
    let text = &document.text()[statement.range.clone()];
    let is_foreign = match statement.kind {
        Kind::Rule if statement.first(Kind::RuleOperator).is_none() => {
            spaces_to_tab(document, number).is_none() || text.trim_start().starts_with("if ")
        }
        kind => kind == Kind::Conditional,
    };
    !is_foreign && !has_placeholder(text.as_bytes()) && diagnostic.related.is_empty()
}

/// Adds `more`, except on statements that have an error already.
fn add_where_sound(document: &Document, found: &mut Vec<Diagnostic>, more: Vec<Diagnostic>) {
    let statement = |diagnostic: &Diagnostic| document.statement_at(diagnostic.range.start);
    let broken: FxHashSet<_> = found.iter().filter(|it| it.severity == Severity::Error).map(statement).collect();
    found.extend(more.into_iter().filter(|it| !broken.contains(&statement(it))));
}

/// Whether a message is any dialect's for a line that is neither a rule nor an assignment.
pub(crate) fn is_about_separator(message: &str) -> bool {
    message.starts_with("missing separator") || message.starts_with("need an operator")
}

/// Says why a line was not read as what it was meant to be.
fn name_cause(document: &Document, diagnostic: &mut Diagnostic) {
    let is_misread = is_misreading(diagnostic.message.as_bytes()) && diagnostic.related.is_empty();
    let Some(number) = document.statement_at(diagnostic.range.start).filter(|_| is_misread) else { return };
    let oddity = odd_text(&document.bytes(document.statements()[number].range.clone()));
    if let Some(fix) = spaces_to_tab(document, number).filter(|_| is_about_separator(&diagnostic.message)) {
        let cause = oddity.as_deref().unwrap_or("a recipe's lines start with a tab, not with spaces");
        diagnostic.message = format!("missing separator: {cause}");
        diagnostic.range.start = fix.edits[0].range.start;
        diagnostic.fixes = vec![fix];
    } else if let Some(cause) = oddity {
        diagnostic.message = format!("{}: {cause}", diagnostic.message);
    }
}

/// The fixes for the diagnostics on the lines of `range`.
pub fn quick_fixes(view: &mut View<'_>, range: Range<usize>) -> Vec<(Diagnostic, Fix)> {
    let lines = view.document.lines.around(range.start).start..view.document.lines.around(range.end).end;
    view.project.lints.forget_shown(&view.document.path);
    let near = diagnose(view, Urgency::Needed)
        .into_iter()
        .filter(|it| it.range.start <= lines.end && lines.start <= it.range.end);
    // An edit is of no use where the editor may count the lines otherwise, unless it replaces all.
    let is_placed = |edit: &Edit| {
        view.document
            .lone_carriage_return()
            .is_none_or(|at| edit.range.end <= at || edit.range.end == view.document.text().len())
    };
    let near = near.filter(|it| it.fixes.iter().flat_map(|fix| &fix.edits).all(is_placed));
    near.flat_map(|it| it.fixes.iter().map(|fix| (it.clone(), fix.clone())).collect::<Vec<_>>()).collect()
}

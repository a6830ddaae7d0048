//! The findings of `--lint` as diagnostics. They are kept for as long as an edit cannot change them.
//!
//! Some lints look at all makefiles and walk the whole graph. They run only for a file in which they may find
//! something. In a large project they wait for a pause in the typing, and until then the earlier ones stay in place.

use std::ops::Range;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use analysis::lint::{self, Alone, Finding, Lint, Site};
use rustc_hash::FxHashMap;
use syntax::Kind;

use super::Project;
use super::record::Doubt;
use super::view::View;
use crate::text::diagnostic::{Diagnostic, Fix, Severity};
use crate::text::document::{Document, Edit, Span};
use crate::text::outline::Statement;

/// Whether two texts that evaluate alike also look alike to the lints, which read some comments.
pub fn look_alike(old: &Document, new: &Document) -> bool {
    fn seen(document: &Document) -> impl Iterator<Item = &str> {
        let visible = |statement: &Statement| {
            let is_idle = |comment: &Range<usize>| {
                statement.kind != Kind::Define && !lint::heeds(document.text()[comment.clone()].as_bytes())
            };
            let end = statement.first(Kind::Comment).filter(is_idle).map_or(statement.range.end, |it| it.start + 1);
            Some(&document.text()[statement.range.start..end]).filter(|text| *text != "#")
        };
        document.statements().iter().filter_map(visible)
    }
    !lint::has_switch(old.text()) && seen(old).eq(seen(new))
}

/// A project with more statements and names than this is large.
const LARGE: usize = 20_000;

#[derive(Default)]
pub struct Lints {
    pub findings: Option<Rc<[Finding]>>,
    /// Whether earlier diagnostics have been given in place of fresh ones.
    pub are_due: bool,
    shown: FxHashMap<Arc<Path>, (Arc<Document>, Vec<Diagnostic>)>,
}

impl Lints {
    /// Makes the next diagnostics of a file fresh ones, however long those take.
    pub fn forget_shown(&mut self, path: &Path) {
        self.shown.remove(path);
    }
}

/// Those of `diagnostics` that lie outside the part in which the texts differ, at their new places.
fn carried(old: &str, new: &str, diagnostics: &[Diagnostic]) -> Vec<Diagnostic> {
    let start = old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count();
    let tails = old.as_bytes()[start..].iter().rev().zip(new.as_bytes()[start..].iter().rev());
    let end = old.len() - tails.take_while(|(old, new)| old == new).count();
    let moved = |offset: usize| if offset <= start { offset } else { offset + new.len() - old.len() };
    let outside = diagnostics.iter().filter(|it| old == new || it.range.end < start || it.range.start > end);
    outside
        .map(|it| Diagnostic { range: moved(it.range.start)..moved(it.range.end), fixes: Vec::new(), ..it.clone() })
        .collect()
}

impl Project {
    pub fn findings(&mut self) -> Rc<[Finding]> {
        if let Some(findings) = &self.lints.findings {
            return findings.clone();
        }
        let findings: Rc<[Finding]> = self.watched(|session, _| lint::lint(session)).into();
        if !self.trace.watchdog.is_cancelled() {
            (self.lints.findings, self.lints.are_due) = (Some(findings.clone()), false);
        }
        findings
    }

    fn span(&mut self, site: &Site) -> Option<Span> {
        let place = self.place(site.at)?;
        let whole = &place.document.statements()[place.statement].range;
        let bytes = place.document.bytes(whole.clone());
        let offset = |at: usize| Some(whole.start + syntax::bytes::to_text(bytes.get(..at)?).len());
        let text = place.document.text();
        let range =
            text.floor_char_boundary(offset(site.range.start)?)..text.floor_char_boundary(offset(site.range.end)?);
        Some(Span::new(&place.document, range))
    }
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

pub fn lints(view: &mut View<'_>) -> Vec<Diagnostic> {
    let found = match view.project.lints.findings.clone() {
        Some(findings) => diagnostics_of(view, &findings),
        None => lint_anew(view),
    };
    view.project.lints.shown.insert(view.document.path.clone(), (view.document.clone(), found.clone()));
    found
}

fn lint_anew(view: &mut View<'_>) -> Vec<Diagnostic> {
    let (project, document) = (&mut *view.project, view.document.clone());
    let readings = project.files.get(&document.path).cloned().unwrap_or_default();
    let Alone { findings, is_complete } = project.watched(|session, _| lint::lint_alone(session, &readings));
    if is_complete {
        return diagnostics_of(view, &findings);
    }
    let is_large = project.record().steps.len() + project.session.rules().mentioned().len() > LARGE;
    let Some((old, shown)) = project.lints.shown.get(&document.path).filter(|_| is_large) else {
        let findings = project.findings();
        return diagnostics_of(view, &findings);
    };
    let mut earlier = carried(old.text(), document.text(), shown);
    earlier.retain(|it| Lint::ALL.iter().any(|lint| lint.name() == it.code && !lint.is_of_one_line()));
    project.lints.are_due = true;
    [diagnostics_of(view, &findings), earlier].concat()
}

fn diagnostics_of(view: &mut View<'_>, findings: &[Finding]) -> Vec<Diagnostic> {
    let (is_partial, mut found) = (view.is_partial(), Vec::new());
    for finding in findings {
        let needs_whole = matches!(
            finding.lint,
            Lint::MissingRule
                | Lint::MissingPhony
                | Lint::UndefinedVariable
                | Lint::FolderPrerequisite
                | Lint::Cycle
                | Lint::OverriddenRecipe
        );
        let is_here = view.project.in_file(finding.site.at).is_some_and(|(_, path)| *path == view.document.path);
        // A name that is built on an undefined variable is one that a caller of make will give another value.
        let is_open = || view.project.record().steps.iter().any(|it| it.at == finding.site.at && it.own != Doubt::None);
        if !is_here || needs_whole && is_partial || finding.lint == Lint::MissingRule && is_open() {
            continue;
        }
        let Some(span) = view.project.span(&finding.site) else { continue };
        let (message, help) = (text(&finding.message), text(&finding.help));
        let mut diagnostic =
            Diagnostic::new(span.range, Severity::Warning, finding.lint.name(), format!("{message}; {help}"));
        let related = finding.related.iter().filter_map(|(site, words)| Some((view.project.span(site)?, text(words))));
        diagnostic.related = related.collect();
        if let Some((fix, span)) = finding.fix.as_ref().and_then(|fix| Some((fix, view.project.span(&fix.site)?)))
            && span.document.path == view.document.path
        {
            let edit = Edit::new(span.range, text(&fix.replacement).replace('\n', view.document.line_end()));
            diagnostic.fixes.push(Fix { title: text(&fix.title), edits: vec![edit] });
        }
        found.push(diagnostic);
    }
    found
}

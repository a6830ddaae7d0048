//! The findings of `--lint` as diagnostics.
//!
//! Some lints look at all makefiles and walk the whole graph. If an edit may have changed what those find in a large
//! project, they wait for a pause in the typing, and until then the earlier findings stay in place. They give way to a
//! request in any project.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use analysis::lint::{Effort, Finding, Findings, Lint, Linter, Site};
use base::Name;
use eval::{Doubt, FileChanges};
use model::{Location, SourceId};
use rustc_hash::FxHashMap;

use super::secrets::concealed;
use super::surroundings::Surroundings;
use super::view::View;
use super::watchdog::Urgency;
use super::{Place, Project};
use crate::text::diagnostic::{Diagnostic, Fix, Severity};
use crate::text::document::{Document, Edit, Span};
use crate::text::index::Subject;

/// A project with more variables and file names than this is large.
const LARGE: usize = 10_000;
const MANY_FILES: usize = 200;

#[derive(Default)]
pub struct Lints {
    pub linter: Linter,
    /// What the linter has not been told of yet.
    changes: FileChanges,
    /// Whether earlier diagnostics have been given in place of fresh ones.
    pub are_due: bool,
    shown: FxHashMap<Arc<Path>, (Arc<Document>, Vec<Diagnostic>)>,
}

impl Lints {
    pub fn note(&mut self, changes: FileChanges) {
        self.changes.are_files_other |= changes.are_files_other;
        self.changes.reread.extend(changes.reread);
    }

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
    fn findings(&mut self, readings: &[SourceId], effort: Effort, urgency: Urgency) -> Findings {
        let Lints { linter, changes, are_due, .. } = &mut self.lints;
        linter.update(&self.session, &std::mem::take(changes));
        self.watchdog.urgency.set(urgency);
        let findings = linter.findings(&mut self.session, Some(readings), effort);
        self.watchdog.urgency.take();
        self.watchdog.restart();
        *are_due |= !findings.unchecked.is_empty();
        findings
    }

    /// Does what has been put off, unless a request comes.
    pub fn finish_lints(&mut self) {
        self.lints.are_due = false;
        self.findings(&[], Effort::Full, Urgency::Deferrable);
    }

    fn text_of(&mut self, at: Location) -> Option<(Arc<Document>, Range<usize>)> {
        let Place { document, statement } = self.place(at)?;
        let range = document.statements()[statement].range.clone();
        Some((document, range))
    }

    /// From the comments above a statement to the end of the file.
    fn text_above(&mut self, at: Location) -> Option<(Arc<Document>, Range<usize>)> {
        let (path, line) = (self.in_file(at)?.1.clone(), self.session.reading.sources.position(at)?.line);
        let document = self.document(&path);
        let text = document.text();
        let start: usize = text.split_inclusive('\n').take(line as usize - 1).map(str::len).sum();
        let range = text.len() - text[start..].trim_start_matches('\u{feff}').len()..text.len();
        Some((document, range))
    }

    fn span(&mut self, site: &Site) -> Option<Span> {
        let (document, whole) = if site.at.is_above() { self.text_above(site.at)? } else { self.text_of(site.at)? };
        let bytes = document.bytes(whole.clone());
        let offset = |at: usize| Some(whole.start + syntax::bytes::to_text(bytes.get(..at)?).len());
        let text = document.text();
        let range =
            text.floor_char_boundary(offset(site.range.start)?)..text.floor_char_boundary(offset(site.range.end)?);
        Some(Span::new(&document, range))
    }
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

pub fn lints(view: &mut View<'_>, urgency: Urgency) -> Vec<Diagnostic> {
    let document = view.document.clone();
    // The first look at the lines of all files cannot be broken off, so it does not start while a request waits.
    let is_first = !view.project.lints.shown.contains_key(&document.path);
    if is_first && view.project.files.len() > MANY_FILES && view.project.watchdog.gives_way(urgency) {
        view.project.lints.are_due = true;
        return Vec::new();
    }
    let surroundings = view.is_partial().then(|| Surroundings::of(view));
    let set_elsewhere = surroundings.as_ref().map(|it| it.variables(view)).unwrap_or_default();
    let project = &mut *view.project;
    project.lints.linter.take_as_set(&set_elsewhere);
    let readings = project.files.get(&document.path).cloned().unwrap_or_default();
    let is_large = project.session.globals().count() + project.session.rules().mentioned().len() > LARGE;
    let shown = project.lints.shown.remove(&document.path);
    let effort = if is_large && shown.is_some() { Effort::Quick } else { Effort::Full };
    let Findings { found, unchecked } = project.findings(&readings, effort, urgency);
    let mut found = diagnostics_of(view, &found, surroundings.as_ref());
    if let Some((old, shown)) = shown.filter(|_| !unchecked.is_empty()) {
        let earlier = carried(old.text(), document.text(), &shown).into_iter();
        found.extend(earlier.filter(|it| unchecked.iter().any(|lint| lint.name() == it.code)));
    }
    view.project.lints.shown.insert(document.path.clone(), (document, found.clone()));
    found
}

fn diagnostics_of(view: &mut View<'_>, findings: &[Finding], surroundings: Option<&Surroundings>) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    // The editor shows these as faults of the reading.
    for finding in findings.iter().filter(|it| !matches!(it.lint, Lint::MissingInclude | Lint::MakeWarning)) {
        // A name that is built on an undefined variable is one that a caller of make will give another value.
        let mut steps = view.project.timeline().steps(finding.site.at.source).map(|(step, _)| step);
        if finding.lint == Lint::MissingRule
            && finding.fix.is_none()
            && steps.any(|it| it.at == finding.site.at && it.own != Doubt::None)
        {
            continue;
        }
        drop(steps);
        let Some(span) = view.project.span(&finding.site) else { continue };
        let word = Name::new(span.document.bytes(span.range.clone()));
        let holds = match surroundings {
            Some(surroundings) => !finding.lint.needs_all_makefiles() || surroundings.confirms(view, finding, word),
            None => {
                finding.lint != Lint::UndefinedVariable || view.defined_elsewhere(Subject::Variable, word).is_empty()
            }
        };
        if !holds {
            continue;
        }
        let [message, help] =
            [&finding.message, &finding.help].map(|it| text(&concealed(&view.project.session, it, None)));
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

//! The findings of `--lint` as diagnostics. They are kept for as long as an edit cannot change them.

use std::ops::Range;
use std::rc::Rc;

use syntax::Kind;

use super::diagnostics::{Diagnostic, Fix, Severity};
use super::outline::Statement;
use super::project::Project;
use super::trace::Doubt;
use super::{Document, Edit, Span, View};
use crate::lint::{self, Finding, Lint, Site};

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

impl Project {
    fn findings(&mut self) -> Rc<[Finding]> {
        if let Some(findings) = &self.findings {
            return findings.clone();
        }
        let findings: Rc<[Finding]> = self.watched(|session, _| lint::lint(session)).into();
        self.findings = Some(findings.clone()).filter(|_| !self.trace.watchdog.is_cancelled());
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
    let (is_partial, mut found) = (view.is_partial(), Vec::new());
    for finding in view.project.findings().iter() {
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
        let is_open =
            || view.project.record().steps.iter().any(|step| step.at == finding.site.at && step.own != Doubt::None);
        if !is_here || needs_whole && is_partial || finding.lint == Lint::MissingRule && is_open() {
            continue;
        }
        let Some(span) = view.project.span(&finding.site) else { continue };
        let (message, mut help) = (text(&finding.message), text(&finding.help));
        let mut diagnostic =
            Diagnostic::new(span.range, Severity::Warning, finding.lint.name(), format!("{message}; {help}"));
        let related = finding.related.iter().filter_map(|(site, words)| Some((view.project.span(site)?, text(words))));
        diagnostic.related = related.collect();
        if let Some((fix, span)) = finding.fix.as_ref().and_then(|fix| Some((fix, view.project.span(&fix.site)?)))
            && span.document.path == view.document.path
        {
            help.get_mut(..1).map(str::make_ascii_uppercase);
            let edit = Edit::new(span.range, text(&fix.replacement).replace('\n', view.document.line_end()));
            diagnostic.fixes.push(Fix { title: help, edits: vec![edit] });
        }
        found.push(diagnostic);
    }
    found
}

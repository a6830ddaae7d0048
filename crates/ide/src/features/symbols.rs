//! The outline of a document, and the search of all targets and variables, including those that `$(eval)` makes.

use std::ops::Range;
use std::sync::Arc;

use base::Name;
use rustc_hash::FxHashSet;
use syntax::Kind;

use crate::project::graphs;
use crate::project::secrets::holds_secret;
use crate::project::sites::Wanted;
use crate::project::watchdog::Cancelled;
use crate::project::workspace::Workspace;
use crate::text::document::{Document, Span};
use crate::text::glossary::{self, Glossary};
use crate::text::index::{Role, Subject};
use crate::text::markdown::summary;

const MOST_RESULTS: usize = 500;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    Variable,
    Macro,
    Target,
}

#[derive(Debug, Clone)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    pub detail: Option<String>,
    pub name_span: Span,
    pub whole: Range<usize>,
}

pub fn document_symbols(document: &Arc<Document>) -> Vec<Symbol> {
    let (text, glossary, mut symbols) = (document.text(), Glossary::of(document.dialect), Vec::new());
    for occurrence in document.index().occurrences.iter().filter(|it| it.role == Role::Definition && !it.needs_eval) {
        let (statement, name) = (&document.statements()[occurrence.statement], &text[occurrence.range.clone()]);
        let (kind, detail) = match occurrence.subject {
            _ if name.trim().is_empty() => continue,
            Subject::Variable if statement.kind == Kind::Define => (SymbolKind::Macro, None),
            Subject::Variable => (SymbolKind::Variable, statement.value()),
            Subject::Target if glossary::find(&glossary.targets, name.as_bytes()).is_none() => {
                (SymbolKind::Target, statement.all(Kind::Text).nth(1))
            }
            _ => continue,
        };
        symbols.push(Symbol {
            name: name.to_owned(),
            kind,
            detail: detail.filter(|_| !occurrence.in_eval).map(|range| summary(&document.as_read(range), 60)),
            name_span: Span::new(document, occurrence.range.clone()),
            whole: document.extent(occurrence.statement),
        });
    }
    symbols
}

/// How well `name` answers `query`, lower being better: as the whole, the start, a part, or its letters in order.
pub(crate) fn rank(name: &str, query: &str) -> Option<u8> {
    let (name, query) = (name.to_lowercase(), query.to_lowercase());
    let mut letters = name.chars();
    let tests = [
        name == query,
        name.starts_with(&query),
        name.contains(&query),
        query.chars().all(|it| letters.any(|own| own == it)),
    ];
    tests.iter().position(|holds| *holds).map(|rank| rank as u8)
}

pub fn workspace_symbols(workspace: &mut Workspace, query: &str) -> Result<Vec<Symbol>, Cancelled> {
    let (mut found, mut roots, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    for path in workspace.entry_points() {
        let project = workspace.view(&path)?.project;
        if roots.contains(&project.root) {
            continue;
        }
        roots.push(project.root.clone());
        let written = project.all_documents().into_iter().flat_map(|document| document_symbols(&document));
        let mut matching: Vec<_> = written.filter_map(|symbol| Some((rank(&symbol.name, query)?, symbol))).collect();
        let known: FxHashSet<Name> = matching.iter().map(|(_, symbol)| Name::new(&symbol.name)).collect();
        let targets = project.session.rules().targets().iter().filter(|target| !graphs::is_special(target.name));
        let targets = targets.filter_map(|target| Some((target.name, SymbolKind::Target, target.rules[0].at?)));
        let globals = project.session.globals().iter().filter(|(name, _)| name.bytes() != b"MAKEFILE_LIST");
        let variables = globals.filter_map(|(name, variable)| Some((name, SymbolKind::Variable, variable.at?)));
        let made = targets.chain(variables).filter(|it| !known.contains(&it.0));
        let mut made: Vec<_> = made.filter_map(|it| Some((rank(&it.0.to_string(), query)?, it))).collect();
        made.retain(|(_, (name, ..))| {
            !holds_secret(&project.session, name.bytes()) && !base::hole::is_in(name.bytes())
        });
        made.sort_by_key(|it| it.0);
        for (rank, (name, kind, at)) in made.into_iter().take(MOST_RESULTS) {
            let subject = if kind == SymbolKind::Target { Subject::Target } else { Subject::Variable };
            let Some(span) = project.sites(at, Wanted { subject, role: Role::Definition, name }).pop() else {
                continue;
            };
            matching.push((
                rank,
                Symbol { name: name.to_string(), kind, detail: None, whole: span.range.clone(), name_span: span },
            ));
        }
        let key = |it: &Symbol| (it.name.clone(), it.name_span.document.path.clone(), it.name_span.range.start);
        found.extend(matching.into_iter().filter(|(_, symbol)| seen.insert(key(symbol))));
    }
    found.sort_by_key(|it| it.0);
    Ok(found.into_iter().take(MOST_RESULTS).map(|it| it.1).collect())
}

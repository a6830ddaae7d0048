//! The lints of a file that is only a part of what make reads. The workspace stands in for the rest.

use std::sync::Arc;

use analysis::lint::{Finding, Lint};
use analysis::similar::similar;
use base::Name;
use base::shell::is_name_byte;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::elsewhere::is_above;
use super::view::View;
use crate::text::document::Document;
use crate::text::index::{Role, Subject};

/// For a file with more unknown names than this, most of the project is not in the workspace.
const MOST_UNKNOWN: usize = 20;

fn has_word(document: &Document, word: &[u8]) -> bool {
    let text = document.text().as_bytes();
    let is_edge = |at: Option<usize>| !at.and_then(|at| text.get(at)).is_some_and(|byte| is_name_byte(*byte));
    memchr::memmem::find_iter(text, word)
        .any(|start| is_edge(start.checked_sub(1)) && is_edge(Some(start + word.len())))
}

/// The other makefiles of the workspace, as one of them sees them.
pub struct Surroundings {
    neighbours: Vec<Arc<Document>>,
}

impl Surroundings {
    pub fn of(view: &View<'_>) -> Surroundings {
        Surroundings { neighbours: if view.is_template() { Vec::new() } else { view.neighbours() } }
    }

    fn above<'a>(&'a self, view: &'a View<'_>) -> impl Iterator<Item = &'a Arc<Document>> {
        self.neighbours.iter().filter(|it| is_above(&it.path, &view.document.path))
    }

    /// Whether a neighbour has the name, or one that may come to it, or Kconfig has.
    fn knows(&self, view: &View<'_>, subject: Subject, name: Name) -> bool {
        let may_compute = |document: &Arc<Document>| {
            let computed = document.index().occurrences.iter().filter(|it| it.is_computed && it.subject == subject);
            let has_letters = |parts: Vec<&[u8]>| parts.iter().any(|part| part.iter().any(u8::is_ascii_alphanumeric));
            computed.filter(|it| document.may_spell(it, name.bytes())).any(|it| has_letters(document.literal_parts(it)))
        };
        self.neighbours.iter().any(|it| has_word(it, name.bytes()))
            || self.neighbours.iter().any(may_compute)
            || subject == Subject::Variable && !view.options_named(name).is_empty()
    }

    fn sets(&self, name: Name) -> bool {
        let mut holders = self.neighbours.iter().filter(|it| has_word(it, name.bytes()));
        holders.any(|document| document.definitions(Subject::Variable).any(|it| document.spells(it, name.bytes())))
    }

    /// The variables that are one slip from `name`, and are meant for other files than the one that sets them.
    fn meant_by(&self, view: &View<'_>, name: Name) -> Vec<Name> {
        let defined = self.neighbours.iter().flat_map(|document| {
            let words = document.definitions(Subject::Variable).filter(|it| !it.is_computed);
            let words = words.filter(|it| it.range.len().abs_diff(name.bytes().len()) <= 1);
            words.map(|it| Name::new(document.bytes(it.range.clone())))
        });
        let is_shared = |other: &Name| {
            self.above(view).any(|it| has_word(it, other.bytes()))
                || self.neighbours.iter().filter(|it| has_word(it, other.bytes())).nth(1).is_some()
        };
        similar(name.bytes(), defined).into_iter().filter(is_shared).collect()
    }

    /// The variables that the lints should take as set: those that the file uses and the workspace sets, and those
    /// that it may have misspelt.
    pub fn variables(&self, view: &View<'_>) -> Vec<Name> {
        let (document, globals) = (&view.document, view.project.session.globals());
        let uses =
            document.index().occurrences.iter().filter(|it| (it.subject, it.role) == (Subject::Variable, Role::Use));
        let names = uses.filter(|it| !it.is_computed).map(|it| Name::new(document.bytes(it.range.clone())));
        let is_open =
            |name: &Name| globals.get(*name).is_none() && name.bytes().first().is_some_and(|it| is_name_byte(*it));
        let open: IndexSet<Name, FxBuildHasher> = names.filter(is_open).collect();
        let (mut set, mut unknown): (Vec<Name>, Vec<Name>) = open.into_iter().partition(|it| self.sets(*it));
        unknown.retain(|name| !self.knows(view, Subject::Variable, *name));
        if unknown.len() <= MOST_UNKNOWN {
            set.extend(unknown.into_iter().flat_map(|name| self.meant_by(view, name)));
        }
        set
    }

    /// Whether a finding that needs all makefiles holds, going by the workspace. `word` is the text that it marks.
    pub fn confirms(&self, view: &View<'_>, finding: &Finding, word: Name) -> bool {
        let is_unheard_of = |subject| finding.fix.is_some() && !self.knows(view, subject, word);
        let none_has =
            |word: &[u8]| self.above(view).next().is_some() && !self.neighbours.iter().any(|it| has_word(it, word));
        let is_listed_here = || {
            let mut lines = view.document.statements().iter().map(|it| &view.document.text()[it.range.clone()]);
            lines.any(|line| line.contains("PHONY") && line.contains(&word.to_string()))
        };
        !self.neighbours.is_empty()
            && match finding.lint {
                Lint::UndefinedVariable | Lint::MisspeltAssignment | Lint::MisspeltSpecial => {
                    is_unheard_of(Subject::Variable)
                }
                Lint::MissingRule | Lint::PhonyWithoutRule => {
                    !word.bytes().contains(&b'.') && is_unheard_of(Subject::Target)
                }
                Lint::MissingPhony => none_has(word.bytes()) && !is_listed_here(),
                Lint::LostState => none_has(b".ONESHELL"),
                Lint::Bashism => none_has(b"SHELL"),
                _ => false,
            }
    }
}

//! What the rest of the workspace defines, for a file that is only a part of what make reads.

use std::path::Path;
use std::sync::Arc;

use base::Name;
use rustc_hash::FxHashSet;

use super::view::View;
use crate::text::document::{Document, Span};
use crate::text::index::{Occurrence, Role, Subject};
use crate::text::kconfig;

/// Whether `other` lies in a folder that holds `path`, as the makefiles that include a file mostly do.
pub fn is_above(other: &Path, path: &Path) -> bool {
    other.parent().is_some_and(|folder| path.starts_with(folder))
}

impl Document {
    /// The words that define such a thing. What a macro's text seems to define is left out if it is not sure to.
    pub(crate) fn definitions(&self, subject: Subject) -> impl Iterator<Item = &Occurrence> {
        let all = self.index().occurrences.iter();
        all.filter(move |it| (it.subject, it.role) == (subject, Role::Definition) && (it.is_computed || !it.needs_eval))
    }
}

impl View<'_> {
    /// The makefiles of the workspace that the project does not read: those above this one from the nearest, and then
    /// the others from the top down.
    pub(crate) fn neighbours(&self) -> Vec<Arc<Document>> {
        let mut all = self.files.makefiles();
        all.retain(|it| !self.project.reads(&it.path) && it.path != self.document.path);
        all.sort_by_cached_key(|it| {
            let depth = it.path.components().count() as isize;
            if is_above(&it.path, &self.document.path) { -depth } else { depth }
        });
        all
    }

    /// The neighbours that are not among `own`.
    pub(crate) fn others(&self, own: &[Arc<Document>]) -> Vec<Arc<Document>> {
        let (own, mut all): (FxHashSet<&Path>, _) = (own.iter().map(|it| &*it.path).collect(), self.neighbours());
        all.retain(|it| !own.contains(&*it.path));
        all
    }

    /// Where the neighbours spell out a definition. If one above this file does, the others are not looked at.
    pub(crate) fn written_elsewhere(&self, subject: Subject, name: Name) -> Vec<Span> {
        let (word, mut found) = (syntax::bytes::to_text(name.bytes()), Vec::<Span>::new());
        let is_near = |document: &Document| is_above(&document.path, &self.document.path);
        for document in self.neighbours().iter().filter(|it| it.text().contains(&*word)) {
            if !is_near(document) && found.first().is_some_and(|first| is_near(&first.document)) {
                break;
            }
            let own = document.definitions(subject).filter(|it| document.spells(it, name.bytes()));
            found.extend(own.map(|it| Span::new(document, it.range.clone())));
        }
        found
    }

    /// The Kconfig options that come to this variable.
    pub(crate) fn options_named(&self, name: Name) -> Vec<Span> {
        let (name, mut found) = (name.to_string(), Vec::new());
        let bare = name.strip_prefix(kconfig::PREFIX).unwrap_or(&name);
        for document in self.files.kconfigs().iter().filter(|it| it.text().contains(bare)) {
            let options = kconfig::options(document).map(|range| Span::new(document, range));
            found.extend(options.filter(|it| it.text() == bare || it.text() == name));
        }
        found
    }

    /// The computed names of the neighbours that fit `name` best, as `$(2)_DIR` fits `ZLIB_DIR`.
    pub(crate) fn computed_elsewhere(&self, subject: Subject, name: Name) -> Vec<Span> {
        let mut found = Vec::new();
        for document in self.neighbours() {
            let fitting =
                document.definitions(subject).filter(|it| it.is_computed && document.may_spell(it, name.bytes()));
            let letters = |it: &Occurrence| {
                document.literal_parts(it).concat().iter().filter(|it| it.is_ascii_alphanumeric()).count()
            };
            found.extend(fitting.map(|it| (letters(it), Span::new(&document, it.range.clone()))));
        }
        let most = found.iter().map(|(letters, _)| *letters).max().unwrap_or_default();
        found.into_iter().filter(|(letters, _)| *letters == most && most > 0).map(|(_, span)| span).collect()
    }

    /// Where a name that the project lacks may come from. A whole makefile gets only what one above it exports.
    pub(crate) fn defined_elsewhere(&self, subject: Subject, name: Name) -> Vec<Span> {
        if !self.is_partial() {
            let may_inherit = subject == Subject::Variable && self.has_parent();
            let mut found = if may_inherit { self.written_elsewhere(subject, name) } else { Vec::new() };
            found
                .retain(|it| is_above(&it.document.path, &self.document.path) && it.document.passes_on(name).is_some());
            return found;
        }
        let mut found = self.written_elsewhere(subject, name);
        if found.is_empty() && subject == Subject::Variable {
            found = self.options_named(name);
        }
        // `$(NAME).o` has the form of too many files.
        let is_file = subject == Subject::Target && name.bytes().contains(&b'.');
        if found.is_empty() && !is_file { self.computed_elsewhere(subject, name) } else { found }
    }
}

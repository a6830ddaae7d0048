//! The names and places of a sub-make, as the user at the top would write them.

use base::{Name, path};
use bstr::ByteSlice;
use eval::Session;
use model::{Location, Source, SourceText, Sources};

use super::{MakeId, TOP, Tour};
use crate::generated::is_made;

pub struct View<'t, 'a> {
    tour: &'t mut Tour<'a>,
    sources: &'t Sources,
    make: MakeId,
}

impl<'a> Tour<'a> {
    pub(crate) fn view<'t>(&'t mut self, session: &'t Session, make: MakeId) -> View<'t, 'a> {
        View { tour: self, sources: &session.reading.sources, make }
    }

    /// Notes the makefiles that the rules of this make remake: its own, and those of the makes below it.
    pub(crate) fn note_generated(&mut self, session: &Session, make: MakeId) {
        let folder = session.invocation.folder;
        for (_, source) in self.sources.iter().filter(|_| self.makes.len() > make + 1) {
            let SourceText::File { path, .. } = source.text else { continue };
            let whole = path::absolute(self.top_folder().bytes(), path.bytes());
            if is_made(session.rules(), Name::new(path::seen_from(folder.bytes(), &whole))) {
                self.generated.insert(path);
            }
        }
        for (_, source) in session.reading.sources.iter() {
            let SourceText::File { name, path, .. } = source.text else { continue };
            if is_made(session.rules(), name) || is_made(session.rules(), path) {
                self.generated.insert(if make == TOP { path } else { self.key(make, path) });
            }
        }
    }

    /// Call it before a make is read again, which numbers its sources anew.
    pub(crate) fn forget_places(&mut self, make: MakeId) {
        self.imported.retain(|key, _| key.0 != make);
    }

    /// An absolute name stays so if it lies outside the top folder.
    pub fn from_top(&self, whole: &[u8]) -> Name {
        // After a link, `..` does not lead back.
        let whole = if whole.contains_str("/..") { self.plan.locate(whole) } else { path::absolute(b"/", whole) };
        Name::new(path::seen_from(self.top_folder().bytes(), &whole))
    }

    /// The one spelling that all makes agree on for a name of this one.
    pub(crate) fn key(&self, make: MakeId, name: Name) -> Name {
        let folder = self.makes[make].invocation.folder;
        let is_plain = || name.bytes().split(|byte| *byte == b'/').all(|part| !matches!(part, b"" | b"." | b".."));
        if folder == self.top_folder() && is_plain() {
            name
        } else {
            self.from_top(&path::join(folder.bytes(), name.bytes()))
        }
    }
}

impl View<'_, '_> {
    pub fn name(&self, name: Name) -> Name {
        if self.make == TOP { name } else { self.tour.key(self.make, name) }
    }

    /// The same place among the tour's sources, with all that led to it.
    pub fn location(&mut self, at: Location) -> Location {
        if let Some(source) = self.tour.imported.get(&(self.make, at.source)) {
            return Location { source: *source, ..at };
        }
        let Source { mut text, from } = self.sources.get(at.source).clone();
        let from = from.map(|from| base::with_stack(|| self.location(from)));
        match &mut text {
            SourceText::File { name, path, .. } if self.make != TOP => {
                (*name, *path) = (self.name(*path), self.name(*path))
            }
            SourceText::Evaluated { via: Some((_, definition)) } => {
                *definition = base::with_stack(|| self.location(*definition))
            }
            _ => {}
        }
        let source = self.tour.sources.add(Source { text, from });
        self.tour.imported.insert((self.make, at.source), source);
        Location { source, ..at }
    }
}

/// Data that holds the names of files, or places in makefiles.
pub trait Rebase {
    fn rebase(&mut self, view: &mut View<'_, '_>);
}

impl Rebase for Name {
    fn rebase(&mut self, view: &mut View<'_, '_>) {
        *self = view.name(*self);
    }
}

impl Rebase for Location {
    fn rebase(&mut self, view: &mut View<'_, '_>) {
        *self = view.location(*self);
    }
}

impl<T: Rebase> Rebase for Option<T> {
    fn rebase(&mut self, view: &mut View<'_, '_>) {
        self.iter_mut().for_each(|it| it.rebase(view));
    }
}

impl<T: Rebase> Rebase for Vec<T> {
    fn rebase(&mut self, view: &mut View<'_, '_>) {
        self.iter_mut().for_each(|it| it.rebase(view));
    }
}

impl<A: Rebase, B: Rebase> Rebase for (A, B) {
    fn rebase(&mut self, view: &mut View<'_, '_>) {
        self.0.rebase(view);
        self.1.rebase(view);
    }
}

/// Implements [`Rebase`] for a struct, by those of its fields that hold names of files or places.
macro_rules! rebase_fields {
    ($type:ty: $($field:ident),*) => {
        impl $crate::sub_makes::Rebase for $type {
            fn rebase(&mut self, view: &mut $crate::sub_makes::View<'_, '_>) {
                $($crate::sub_makes::Rebase::rebase(&mut self.$field, view);)*
            }
        }
    };
}
pub(crate) use rebase_fields;

//! The automatic variables that a recipe is expanded with.

use std::borrow::Cow;
use std::sync::Arc;

use base::Name;
use base::words::join;
use rustc_hash::FxHashSet;
use world::archive;

use crate::{Prerequisite, Traits};

/// What the automatic variables are made of.
#[derive(Debug, Clone, Default)]
pub struct Automatic {
    pub target: Vec<u8>,
    pub stem: Vec<u8>,
    /// Those that go into `$?` are marked as changed.
    pub prerequisites: Arc<[Prerequisite]>,
    /// Whether the recipe is that of `.DEFAULT`, in which `$<` is the target.
    pub is_last_resort: bool,
}

impl Automatic {
    /// A file that is both a normal and an order-only prerequisite is a normal one, at its first place.
    pub fn merged(&self) -> Cow<'_, Automatic> {
        let is_normal = |it: &&Prerequisite| !it.traits.contains(Traits::ORDER_ONLY);
        if self.prerequisites.iter().all(|it| is_normal(&it)) {
            return Cow::Borrowed(self);
        }
        let normal: FxHashSet<Name> = self.prerequisites.iter().filter(is_normal).map(|it| it.name).collect();
        let mut merged = self.clone();
        Arc::make_mut(&mut merged.prerequisites)
            .iter_mut()
            .filter(|it| normal.contains(&it.name))
            .for_each(|it| it.traits -= Traits::ORDER_ONLY);
        Cow::Owned(merged)
    }

    /// The prerequisites that pass `wanted`, each once, with archive members by their own names.
    pub fn distinct(&self, wanted: impl Fn(Traits) -> bool) -> Vec<Name> {
        let names = self.prerequisites.iter().filter(|it| wanted(it.traits)).map(|it| it.name);
        let mut names: Vec<Name> = names.collect();
        let mut seen = FxHashSet::with_capacity_and_hasher(names.len(), Default::default());
        names.retain(|name| seen.insert(*name));
        names
    }

    /// The variables that hold one name.
    pub fn singles(&self) -> [(u8, &[u8]); 4] {
        let (target, member) = archive::split_name(&self.target).unwrap_or((&self.target, b""));
        let first = self.prerequisites.iter().find(|it| !it.traits.contains(Traits::ORDER_ONLY));
        let first = if self.is_last_resort { target } else { first.map_or(&[][..], |it| it.name.bytes()) };
        [(b'@', target), (b'%', member), (b'*', &self.stem), (b'<', first)]
    }

    /// The value of one of [`AUTOMATIC_LISTS`].
    pub fn list(&self, variable: u8) -> Vec<u8> {
        let is_normal = |traits: Traits| !traits.contains(Traits::ORDER_ONLY);
        let names = match variable {
            b'+' => self.prerequisites.iter().filter(|it| is_normal(it.traits)).map(|it| it.name).collect(),
            b'^' => self.merged().distinct(is_normal),
            b'?' => self.merged().distinct(|traits| is_normal(traits) && traits.contains(Traits::CHANGED)),
            _ => self.merged().distinct(|traits| !is_normal(traits)),
        };
        join(names.iter().map(member_or_file))
    }

    /// Gives `found` each variable with its value.
    pub fn each(&self, mut found: impl FnMut(Name, &[u8])) {
        self.singles().into_iter().for_each(|(name, value)| found(Name::byte(name), value));
        AUTOMATIC_LISTS.into_iter().for_each(|name| found(Name::byte(name), &self.list(name)));
    }
}

/// The automatic variables that list prerequisites.
pub const AUTOMATIC_LISTS: [u8; 4] = *b"+^?|";

pub fn member_or_file(name: &Name) -> &'static [u8] {
    archive::split_name(name.bytes()).map_or(name.bytes(), |(_, member)| member)
}

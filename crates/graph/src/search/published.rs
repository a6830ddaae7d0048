//! The search as a query, over the published rules and the disk.

use std::sync::Arc;

use base::{Name, path};
use eval::{Impurity, Published, Result, Stop};
use model::Marks;
use rustc_hash::FxHashMap;
use world::{Db, PathKey, Shapes, Unreadable, listing};

use super::files::{Files, as_mentioned, outer_folders};
use super::implicit::{Candidate, Context, Match, Search, Unexpanded, WantedList, kind_of, stem_of};
use super::index::{RuleTarget, SearchIndex};
use super::{directory, kinds};

/// A folder, as the part of a name up to its last slash.
#[salsa::interned(debug)]
struct Folder<'db> {
    #[returns(copy)]
    prefix: Name,
}

/// A folder below those of a group of `vpath` lines.
#[salsa::interned(debug)]
struct Branch<'db> {
    #[returns(copy)]
    group: usize,
    #[returns(copy)]
    folder: Name,
}

#[salsa::interned(debug)]
struct Kind<'db> {
    #[returns(copy)]
    folder: Name,
    #[returns(copy)]
    ending: Name,
}

#[salsa::tracked(returns(ref), no_eq)]
fn search_index(db: &dyn Db, published: Published) -> Arc<SearchIndex> {
    Arc::new(SearchIndex::new(published.search(db).clone()))
}

#[salsa::tracked(returns(ref))]
fn mentions_by_folder(db: &dyn Db, published: Published) -> FxHashMap<&'static [u8], (Shapes, Vec<Name>)> {
    let mut folders: FxHashMap<_, (Shapes, Vec<Name>)> = FxHashMap::default();
    for name in published.rules(db).mentioned() {
        let (folder, base) = path::split(name.bytes());
        let (shapes, names) = folders.entry(folder).or_default();
        shapes.insert(base);
        names.push(*name);
        if names.len() == 1 {
            outer_folders(folder).for_each(|outer| _ = folders.entry(outer).or_default());
        }
    }
    folders
}

#[salsa::tracked(returns(copy))]
fn mentioned_shapes<'db>(db: &'db dyn Db, folder: Folder<'db>) -> Option<Shapes> {
    mentions_by_folder(db, Published::get(db)).get(folder.prefix(db).bytes()).map(|found| found.0)
}

/// What the makefiles say of the names in one folder. A search depends on this, not on all the rules.
#[salsa::tracked(returns(ref))]
fn mentions_in<'db>(db: &'db dyn Db, folder: Folder<'db>) -> FxHashMap<Name, Marks> {
    let published = Published::get(db);
    let names = mentions_by_folder(db, published).get(folder.prefix(db).bytes()).into_iter().flat_map(|found| &found.1);
    let rules = published.rules(db);
    names.map(|name| (*name, rules.marks(*name))).collect()
}

pub(crate) fn shapes_mentioned_in(db: &dyn Db, folder: &[u8]) -> Option<Shapes> {
    match Name::find(as_mentioned(folder)) {
        Some(folder) => mentioned_shapes(db, Folder::new(db, folder)),
        // Directory search asks for each folder below each other one, and nearly all of those are nowhere.
        None => mentions_by_folder(db, Published::get(db)).get(as_mentioned(folder)).map(|found| found.0),
    }
}

#[salsa::tracked(returns(ref))]
fn folder_shapes<'db>(db: &'db dyn Db, folder: Folder<'db>) -> Shapes {
    let folder = folder.prefix(db).bytes();
    let mut shapes = listing(db, db.path(Name::new(path::folder(folder)))).map_or(Shapes::ANY, |it| *it.shapes());
    shapes.merge(&shapes_mentioned_in(db, folder).unwrap_or_default());
    shapes
}

#[salsa::tracked(returns(clone))]
fn reach<'db>(db: &'db dyn Db, branch: Branch<'db>) -> Arc<[u32]> {
    directory::reach(&Queries::new(db), branch.group(db), branch.folder(db).bytes())
}

#[salsa::tracked(returns(ref))]
fn shapes_along<'db>(db: &'db dyn Db, branch: Branch<'db>) -> Shapes {
    directory::shapes_along(&Queries::new(db), branch.group(db), branch.folder(db).bytes())
}

#[salsa::tracked(returns(clone))]
fn viable_rules<'db>(db: &'db dyn Db, kind: Kind<'db>) -> Arc<[RuleTarget]> {
    kinds::viable(&Queries::new(db), kind.folder(db).bytes(), kind.ending(db).bytes())
}

/// Spares most files a query of their own: they are sources, which no rule could make.
#[derive(Debug, Default)]
pub(crate) struct Sieve {
    index: Option<Arc<SearchIndex>>,
    /// By folder and ending, the targets that may apply.
    kinds: FxHashMap<[&'static [u8]; 2], Arc<[RuleTarget]>>,
}

impl Sieve {
    pub fn passes(&mut self, db: &dyn Db, name: Name) -> bool {
        let index = self.index.get_or_insert_with(|| Queries::new(db).index.clone());
        let Some((folder, ending)) = kind_of(index, name.bytes()) else { return true };
        let viable = || viable_rules(db, Kind::new(db, Name::new(folder), Name::new(ending)));
        let targets = self.kinds.entry([folder, ending]).or_insert_with(viable);
        targets.iter().any(|target| stem_of(index.pattern(*target), name.bytes(), folder).is_some())
    }
}

struct Queries<'db> {
    db: &'db dyn Db,
    index: &'db Arc<SearchIndex>,
}

impl<'db> Queries<'db> {
    fn new(db: &'db dyn Db) -> Self {
        Queries { db, index: search_index(db, Published::get(db)) }
    }
}

impl Files for Queries<'_> {
    fn db(&self) -> &dyn Db {
        self.db
    }

    fn index(&self) -> &Arc<SearchIndex> {
        self.index
    }

    fn marks(&self, name: &[u8]) -> Marks {
        let mentions = mentions_in(self.db, Folder::new(self.db, Name::new(path::split(name).0)));
        Name::find(name).and_then(|name| mentions.get(&name).copied()).unwrap_or_default()
    }

    fn mentioned_in(&self, folder: &[u8]) -> Option<Shapes> {
        shapes_mentioned_in(self.db, folder)
    }

    fn shapes_in(&self, folder: &[u8]) -> Shapes {
        *folder_shapes(self.db, Folder::new(self.db, Name::new(folder)))
    }

    /// Always by the listing, so that the answer stands for as long as the folder is unchanged.
    fn is_listed(&self, name: &[u8]) -> std::result::Result<bool, Unreadable> {
        let (prefix, base) = path::split(name);
        let folder = listing(self.db, self.db.path(Name::new(path::folder(prefix)))).ok().filter(|_| !base.is_empty());
        let Some(answer) = folder.map(|folder| folder.contains(base)) else { return world::is_listed(self.db, name) };
        self.db.note(world::fs::Question::Entry(name, answer));
        Ok(answer)
    }

    fn reach(&self, group: usize, folder: &[u8]) -> Arc<[u32]> {
        reach(self.db, Branch::new(self.db, group, Name::new(folder)))
    }

    fn shapes_along(&self, group: usize, folder: &[u8]) -> Shapes {
        *shapes_along(self.db, Branch::new(self.db, group, Name::new(folder)))
    }

    fn viable(&self, folder: &[u8], ending: &[u8], _: bool) -> Option<Arc<[RuleTarget]>> {
        Some(viable_rules(self.db, Kind::new(self.db, Name::new(folder), Name::new(ending))))
    }
}

impl Context for Queries<'_> {
    fn files(&self) -> impl Files {
        Queries { ..*self }
    }

    fn is_asked_for(&self, _: &[u8]) -> Result<bool> {
        Err(Stop::NeedsLive(Impurity::NeedsAutomatic))
    }

    fn expand(&mut self, _: &[u8], _: &Candidate<'_>, _: &mut Unexpanded<'_>) -> Result<WantedList> {
        Err(Stop::NeedsLive(Impurity::HasEffects))
    }
}

/// The rule for `target`, if any. The outer `None` says that only a live search can tell.
#[salsa::tracked(returns(as_ref))]
pub(crate) fn match_implicit_rule(db: &dyn Db, target: PathKey) -> Option<Option<Match>> {
    let mut queries = Queries::new(db);
    Search::new(queries.index, &mut queries).run(target.name(db)).ok()
}

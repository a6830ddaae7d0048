//! The search as a query, over the published rules and the disk.

use std::sync::Arc;

use eval::{Impurity, Marks, Published, Result, SearchRules, Stop};
use rustc_hash::FxHashMap;
use world::{Db, Name, PathKey, Shapes, listing, path};

use super::Match;
use super::search::{Candidate, Ground, Search, Unexpanded, WantedList, candidates, folder_of, is_ordinary};
use super::viable::Viable;

/// A folder, as the part of a name up to its last slash.
#[salsa::interned(debug)]
struct Folder<'db> {
    #[returns(copy)]
    prefix: Name,
}

#[salsa::tracked(returns(ref))]
fn mentions_by_folder(db: &dyn Db, published: Published) -> FxHashMap<&'static [u8], (Shapes, Vec<Name>)> {
    let mut folders: FxHashMap<_, (Shapes, Vec<Name>)> = FxHashMap::default();
    for name in published.rules(db).mentioned() {
        let (folder, base) = path::split(name.bytes());
        let (shapes, names) = folders.entry(folder).or_default();
        shapes.insert(base);
        names.push(*name);
    }
    folders
}

#[salsa::tracked(returns(copy))]
fn mentioned_shapes<'db>(db: &'db dyn Db, folder: Folder<'db>) -> Shapes {
    mentions_by_folder(db, Published::get(db)).get(folder.prefix(db).bytes()).map(|found| found.0).unwrap_or_default()
}

/// What the makefiles say of the names in one folder. A search depends on this, not on all the rules.
#[salsa::tracked(returns(ref))]
fn mentions_in<'db>(db: &'db dyn Db, folder: Folder<'db>) -> FxHashMap<Name, Marks> {
    let published = Published::get(db);
    let names = mentions_by_folder(db, published).get(folder.prefix(db).bytes()).into_iter().flat_map(|found| &found.1);
    let rules = published.rules(db);
    names.map(|name| (*name, rules.marks(*name))).collect()
}

pub(super) fn shapes_mentioned_in(db: &dyn Db, prefix: &[u8]) -> Shapes {
    mentioned_shapes(db, Folder::new(db, Name::new(prefix)))
}

#[salsa::tracked(returns(clone))]
fn viable_rules<'db>(db: &'db dyn Db, folder: Folder<'db>) -> Arc<Viable> {
    Arc::new(Viable::of(Published::get(db).search(db), folder.prefix(db).bytes(), &mut |prefix| {
        let mut shapes = listing(db, db.path(Name::new(path::folder(prefix)))).map_or(Shapes::ANY, |it| *it.shapes());
        shapes.merge(&shapes_mentioned_in(db, prefix));
        shapes
    }))
}

pub(super) fn could_match(
    db: &dyn Db,
    rules: &SearchRules,
    known: &mut FxHashMap<Box<[u8]>, Arc<Viable>>,
    name: Name,
) -> bool {
    let (name, folder) = (name.bytes(), folder_of(name.bytes()));
    if !known.contains_key(folder) {
        known.insert(folder.into(), viable_rules(db, Folder::new(db, Name::new(folder))));
    }
    !is_ordinary(name) || !candidates(rules, &known[folder], name, &[]).is_empty()
}

struct Facts<'db>(&'db dyn Db);

impl Ground for Facts<'_> {
    fn db(&self) -> &dyn Db {
        self.0
    }

    fn marks(&self, name: &[u8]) -> Marks {
        let mentions = mentions_in(self.0, Folder::new(self.0, Name::new(path::split(name).0)));
        Name::find(name).and_then(|name| mentions.get(&name).copied()).unwrap_or_default()
    }

    fn viable(&mut self, folder: &[u8]) -> Arc<Viable> {
        viable_rules(self.0, Folder::new(self.0, Name::new(folder)))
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
pub(super) fn match_implicit_rule(db: &dyn Db, target: PathKey) -> Option<Option<Match>> {
    Search::new(Published::get(db).search(db), &mut Facts(db)).run(target.name(db)).ok()
}

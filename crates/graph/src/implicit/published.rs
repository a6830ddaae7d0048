//! The search as a query, over the published rules and the disk.

use std::sync::Arc;

use eval::{Impurity, Marks, Published, Result, SearchRules, Stop};
use rustc_hash::FxHashMap;
use world::{Db, Name, PathKey, Shapes, glob, listing, path};

use super::Match;
use super::kinds::KindSearch;
use super::search::{Candidate, Ground, Search, Unexpanded, WantedList, candidates, folder_of, is_ordinary};
use super::viable::{Viable, with_search_paths};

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

fn shapes_in(db: &dyn Db, prefix: &[u8]) -> Shapes {
    let mut shapes = listing(db, db.path(Name::new(path::folder(prefix)))).map_or(Shapes::ANY, |it| *it.shapes());
    shapes.merge(&shapes_mentioned_in(db, prefix));
    shapes
}

#[salsa::tracked(returns(clone))]
fn viable_rules<'db>(db: &'db dyn Db, folder: Folder<'db>) -> Arc<Viable> {
    let rules = Published::get(db).search(db);
    Arc::new(Viable::of(rules, folder.prefix(db).bytes(), &mut |prefix| shapes_in(db, prefix)))
}

fn viable_in(db: &dyn Db, prefix: &[u8]) -> Arc<Viable> {
    viable_rules(db, Folder::new(db, Name::new(prefix)))
}

/// Spares most files a query of their own: they are sources, which no rule could make.
#[derive(Debug, Default)]
pub(super) struct Sieve {
    asked: u32,
    /// By folder and extension, whether any rule may apply.
    kinds: FxHashMap<(&'static [u8], &'static [u8]), bool>,
}

impl Sieve {
    pub fn passes(&mut self, db: &dyn Db, rules: &SearchRules, name: Name) -> bool {
        /// With fewer files than this, looking at each is cheaper than reasoning about their kind.
        const MANY: u32 = 64;
        let (name, folder) = (name.bytes(), folder_of(name.bytes()));
        self.asked += 1;
        let dot = name[folder.len()..].iter().rposition(|byte| *byte == b'.').filter(|dot| *dot > 0);
        match dot.map(|dot| &name[folder.len() + dot..]) {
            _ if !is_ordinary(name) || glob::has_wildcards(name) => true,
            Some(extension) if self.asked > MANY => *self.kinds.entry((folder, extension)).or_insert_with(|| {
                let shapes = |folder: &[u8]| with_search_paths(rules, folder, &mut |prefix| shapes_in(db, prefix));
                KindSearch::new(rules, &|folder| viable_in(db, folder), &shapes).may_apply(folder, extension)
            }),
            _ => !candidates(rules, &viable_in(db, folder), name, &[]).is_empty(),
        }
    }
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

    /// Always by the listing, so that the answer stands for as long as the folder is unchanged.
    fn exists(&self, name: &[u8]) -> bool {
        let (prefix, base) = path::split(name);
        let folder = listing(self.0, self.0.path(Name::new(path::folder(prefix)))).filter(|_| !base.is_empty());
        let Some(answer) = folder.map(|folder| folder.contains(base)) else { return world::exists(self.0, name) };
        self.0.note(world::Question::Entry(name, answer));
        answer
    }

    fn viable(&mut self, folder: &[u8]) -> Arc<Viable> {
        viable_in(self.0, folder)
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
    Search::new(Published::get(db).search(db), &mut Facts(db)).run(target.name(db)).ok()
}

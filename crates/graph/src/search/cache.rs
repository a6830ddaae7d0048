//! What the searches know of files once the run has changed the disk or the graph.

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;

use base::{Name, path};
use model::{Marks, SearchRules};
use rustc_hash::FxHashMap;
use world::{Db, Shapes, Unreadable, listing_if_worthwhile};

use super::files::{Files, as_mentioned, outer_folders};
use super::index::{RuleTarget, SearchIndex};
use super::published::shapes_mentioned_in;
use super::{directory, kinds};

/// About how many names the searches ask for in a folder of which nothing is known.
const BLIND_LOOKUPS: u32 = 48;

/// For fewer files of a kind between two commands, looking at each is cheaper than reasoning about their kind.
const MANY: u32 = 4;

#[derive(Debug)]
enum Kind {
    Asked(u32),
    Known(Arc<[RuleTarget]>),
}

/// It holds until a command runs, or a name of a new shape is mentioned.
#[derive(Debug, Default)]
struct Answers {
    shapes: FxHashMap<Name, Shapes>,
    reach: FxHashMap<(usize, Name), Arc<[u32]>>,
    shapes_along: FxHashMap<(usize, Name), Shapes>,
    kinds: FxHashMap<(Name, Name), Kind>,
}

#[derive(Debug, Default)]
pub(crate) struct Cache {
    index: OnceCell<Arc<SearchIndex>>,
    answers: RefCell<Answers>,
    /// How many folders have been taken to hold any name, since listing them did not pay yet.
    guesses: Cell<u64>,
    /// The session's count of commands for which the answers hold.
    commands: u64,
    /// Names that only this run has mentioned, and that are not yet in `mentioned`.
    raised: Vec<Name>,
    mentioned: FxHashMap<&'static [u8], Shapes>,
}

impl Cache {
    pub fn raise(&mut self, name: Name) {
        self.raised.push(name);
    }

    pub fn forget_rules(&mut self) {
        (self.index, self.answers) = Default::default();
    }

    pub fn catch_up(&mut self, commands: u64) {
        let mut is_void = std::mem::replace(&mut self.commands, commands) != commands;
        for name in self.raised.drain(..) {
            let (folder, base) = path::split(name.bytes());
            if !self.mentioned.contains_key(folder) {
                outer_folders(folder).for_each(|outer| _ = self.mentioned.entry(outer).or_default());
                is_void = true;
            }
            let shapes = self.mentioned.entry(folder).or_default();
            let before = *shapes;
            shapes.insert(base);
            is_void |= before != *shapes;
        }
        if is_void {
            self.answers.take();
        }
    }

    /// The answer of `work`, and whether it may be kept. A guess is not, so that a folder is listed once that pays.
    fn attempt<T>(&self, work: impl FnOnce() -> T) -> (T, bool) {
        let guesses = self.guesses.get();
        (work(), self.guesses.get() == guesses)
    }
}

/// What is known of names, including what the run has learned.
pub(crate) trait Marked {
    fn marks(&self, name: Name) -> Marks;
}

pub(crate) struct Cached<'a> {
    pub cache: &'a Cache,
    pub rules: &'a Arc<SearchRules>,
    pub marked: &'a dyn Marked,
    pub db: &'a dyn Db,
}

impl Cached<'_> {
    fn remembered<K: Eq + std::hash::Hash, T: Clone>(
        &self,
        table: fn(&mut Answers) -> &mut FxHashMap<K, T>,
        key: K,
        work: impl FnOnce() -> T,
    ) -> T {
        if let Some(known) = table(&mut self.cache.answers.borrow_mut()).get(&key) {
            return known.clone();
        }
        let (answer, is_sure) = self.cache.attempt(work);
        table(&mut self.cache.answers.borrow_mut()).extend(is_sure.then(|| (key, answer.clone())));
        answer
    }
}

impl Files for Cached<'_> {
    fn db(&self) -> &dyn Db {
        self.db
    }

    fn index(&self) -> &Arc<SearchIndex> {
        self.cache.index.get_or_init(|| Arc::new(SearchIndex::new(self.rules.clone())))
    }

    fn marks(&self, name: &[u8]) -> Marks {
        Name::find(name).map(|name| self.marked.marks(name)).unwrap_or_default()
    }

    fn mentioned_in(&self, folder: &[u8]) -> Option<Shapes> {
        let both = [shapes_mentioned_in(self.db, folder), self.cache.mentioned.get(as_mentioned(folder)).copied()];
        both.into_iter().flatten().reduce(|mut all, more| {
            all.merge(&more);
            all
        })
    }

    fn shapes_in(&self, folder: &[u8]) -> Shapes {
        self.remembered(
            |it| &mut it.shapes,
            Name::new(folder),
            || {
                let listing =
                    listing_if_worthwhile(self.db, self.db.path(Name::new(path::folder(folder))), BLIND_LOOKUPS);
                self.cache.guesses.update(|count| count + u64::from(listing.is_none()));
                let mut shapes = listing.map_or(Shapes::ANY, |listing| *listing.shapes());
                shapes.merge(&self.mentioned_in(folder).unwrap_or_default());
                shapes
            },
        )
    }

    fn is_listed(&self, name: &[u8]) -> Result<bool, Unreadable> {
        world::list_once(self.db, name);
        world::is_listed(self.db, name)
    }

    fn reach(&self, group: usize, folder: &[u8]) -> Arc<[u32]> {
        self.remembered(|it| &mut it.reach, (group, Name::new(folder)), || directory::reach(self, group, folder))
    }

    fn shapes_along(&self, group: usize, folder: &[u8]) -> Shapes {
        let key = (group, Name::new(folder));
        self.remembered(|it| &mut it.shapes_along, key, || directory::shapes_along(self, group, folder))
    }

    fn viable(&self, folder: &[u8], ending: &[u8], is_link: bool) -> Option<Arc<[RuleTarget]>> {
        let (key, answers) = ((Name::new(folder), Name::new(ending)), &self.cache.answers);
        match answers.borrow_mut().kinds.entry(key).or_insert(Kind::Asked(0)) {
            Kind::Known(targets) => return Some(targets.clone()),
            Kind::Asked(count) => {
                *count += 1;
                (*count >= if is_link { 4 * MANY } else { MANY }).then_some(())?;
            }
        }
        let (targets, is_sure) = self.cache.attempt(|| kinds::viable(self, folder, ending));
        answers.borrow_mut().kinds.extend(is_sure.then(|| (key, Kind::Known(targets.clone()))));
        Some(targets)
    }
}

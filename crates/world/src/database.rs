//! The salsa database, and the two inputs behind every fact about the disk.

use std::cell::RefCell;
use std::num::NonZero;
use std::sync::{Arc, OnceLock};

use base::{Name, SharedNameMap};
use salsa::{Durability, Setter};

use crate::ahead::WORTH_THREADS;
use crate::folder::{LastListing, Usage};
use crate::fs::{ChangeFeed, FileSystem, Question, Real};
use crate::stat_cache::StatCache;

/// A path as the key of queries.
#[salsa::input(debug)]
pub struct PathKey {
    #[returns(copy)]
    pub name: Name,
    #[returns(copy)]
    version: u32,
    pub(crate) usage: Usage,
}

#[salsa::input]
pub struct Epoch {
    #[returns(copy)]
    number: u32,
}

#[salsa::db]
pub trait Db: salsa::Database {
    fn path(&self, name: Name) -> PathKey;

    /// Makes the running query depend on what is at `path` now. The number changes when its facts are voided.
    fn observe(&self, path: PathKey) -> u32;

    fn fs(&self) -> &dyn FileSystem;

    /// Whether it outlives one build.
    fn is_long_lived(&self) -> bool;

    /// With the generation of the disk, which changes whenever a fact is voided. No query depends on either.
    fn cache(&self) -> (&Arc<StatCache>, NonZero<u32>);

    /// Lists folders ahead of their use, on all cores, if there are many.
    fn list_ahead(&self, folders: &mut dyn ExactSizeIterator<Item = Name>);

    /// Tells the feed, if there is one.
    fn note(&self, question: Question<'_>);
}

#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Self>,
    paths: Arc<SharedNameMap<PathKey>>,
    epoch: OnceLock<Epoch>,
    generation: NonZero<u32>,
    cache: Arc<StatCache>,
    pub(crate) last_listing: Option<LastListing>,
    /// Whether the file system has a feed, so that the database outlives one build.
    is_long_lived: bool,
    log: Log,
}

/// What was asked of the disk.
#[derive(Debug, Default)]
pub struct Asked {
    pub paths: Vec<Name>,
    /// Those that the feed has asked to hear.
    pub wildcards: Vec<Name>,
    /// Whether any of it can change without a file doing so.
    pub is_volatile: bool,
}

/// What an incremental reading must know of one handle. A copy, as another thread gets, starts without any.
#[derive(Default)]
struct Log {
    asked: RefCell<Option<Asked>>,
    voided: Option<Vec<Name>>,
}

impl Clone for Log {
    fn clone(&self) -> Log {
        Log::default()
    }
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn path(&self, name: Name) -> PathKey {
        self.note(Question::Path(name));
        let new = || {
            PathKey::builder(name, 0, Usage::default())
                .name_durability(Durability::NEVER_CHANGE)
                .usage_durability(Durability::NEVER_CHANGE)
                .new(self)
        };
        self.paths.update(name, |known| known.unwrap_or_else(new))
    }

    fn observe(&self, path: PathKey) -> u32 {
        let version = path.version(self);
        if self.is_tracked(path.name(self)) { version } else { self.epoch().number(self) }
    }

    #[inline]
    fn note(&self, question: Question<'_>) {
        let is_heard = self.feed().is_some_and(|feed| feed.hear(question));
        if is_heard {
            salsa::Database::report_untracked_read(self);
        }
        if let Some(asked) = &mut *self.log.asked.borrow_mut() {
            match question {
                Question::Path(name) if asked.paths.last() != Some(&name) => asked.paths.push(name),
                Question::Entry(name, _) if is_heard => asked.wildcards.push(Name::new(crate::glob::literal(name))),
                Question::Wildcard(pattern, _) if is_heard => asked.wildcards.push(Name::new(pattern)),
                Question::Volatile | Question::RealPath(_) => asked.is_volatile = true,
                _ => {}
            }
        }
    }

    fn cache(&self) -> (&Arc<StatCache>, NonZero<u32>) {
        (&self.cache, self.generation)
    }

    fn list_ahead(&self, folders: &mut dyn ExactSizeIterator<Item = Name>) {
        if folders.len() >= WORTH_THREADS / 4 {
            self.start_task(folders, |db, folder| _ = crate::listing(db, db.path(*folder)));
        }
    }

    fn fs(&self) -> &dyn FileSystem {
        &*self.cache.fs
    }

    fn is_long_lived(&self) -> bool {
        self.is_long_lived
    }
}

impl Default for Database {
    fn default() -> Self {
        Database::with_storage(salsa::Storage::default())
    }
}

impl Database {
    fn with_storage(storage: salsa::Storage<Self>) -> Self {
        let db = Database {
            storage,
            paths: Arc::default(),
            epoch: OnceLock::new(),
            generation: NonZero::<u32>::MIN,
            cache: Arc::new(StatCache::new(Arc::new(Real::default()))),
            last_listing: None,
            is_long_lived: false,
            log: Log::default(),
        };
        db.epoch();
        db
    }

    pub fn over(fs: Arc<dyn FileSystem>) -> Self {
        let mut db = Database::default();
        db.set_file_system(fs);
        db
    }

    /// Call it before the first query.
    pub fn set_file_system(&mut self, fs: Arc<dyn FileSystem>) {
        (self.is_long_lived, self.cache) = (fs.feed().is_some(), Arc::new(StatCache::new(fs)));
    }

    pub fn file_system(&self) -> Arc<dyn FileSystem> {
        self.cache.fs.clone()
    }

    #[inline]
    fn feed(&self) -> Option<&dyn ChangeFeed> {
        self.is_long_lived.then(|| self.cache.fs.feed()).flatten()
    }

    /// A database that reports each execution of a query, as `query(key)`.
    pub fn logging(log: impl Fn(String) + Send + Sync + 'static) -> Self {
        Database::with_storage(salsa::Storage::new(Some(Box::new(move |event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                log(format!("{database_key:?}"));
            }
        }))))
    }

    fn epoch(&self) -> Epoch {
        *self.epoch.get_or_init(|| Epoch::new(self, 0))
    }

    /// Voids every fact about the disk, as any command may have changed it, except those whose changes the feed is sure to report.
    pub fn forget_disk(&mut self) {
        // Work that waits behind the looks ahead holds a handle, which a change waits for.
        self.cache.recall();
        let epoch = self.epoch();
        let next = epoch.number(self).wrapping_add(1);
        epoch.set_number(self).to(next);
        self.advance_generation();
        if self.feed().is_some_and(ChangeFeed::is_notified) {
            self.take_changes();
        }
    }

    /// Voids the facts about all that the feed reports as changed. Says whether there was any.
    pub fn take_changes(&mut self) -> bool {
        let changes = self.feed().map(ChangeFeed::changes).unwrap_or_default();
        for name in &changes {
            self.paths.get(*name).inspect(|path| self.void(*path));
        }
        !changes.is_empty()
    }

    fn advance_generation(&mut self) {
        self.generation = self.generation.checked_add(1).unwrap_or(NonZero::<u32>::MIN);
    }

    fn void(&mut self, path: PathKey) {
        let next = path.version(self).wrapping_add(1);
        path.set_version(self).to(next);
        let name = path.name(self);
        self.log.voided.iter_mut().for_each(|voided| voided.push(name));
        self.advance_generation();
    }

    /// Voids the facts about one path and the listing of its folder.
    pub fn forget_path(&mut self, name: Name) {
        let folder = Name::new(base::path::folder(base::path::split(name.bytes()).0));
        for path in [self.path(name), self.path(folder)] {
            self.void(path);
        }
    }

    /// Voids the facts about a file whose text has changed, and which is still there.
    pub fn forget_text(&mut self, name: Name) {
        self.void(self.path(name));
    }

    /// Whether its facts stand until it is [voided](Database::take_voided). Those of others last for one epoch.
    pub fn is_tracked(&self, name: Name) -> bool {
        self.feed().is_some_and(|feed| feed.track(name))
    }

    /// It advances with every command.
    pub fn epoch_number(&self) -> u32 {
        self.epoch().number(self)
    }

    /// The paths whose facts have been voided one by one since the last call.
    pub fn take_voided(&mut self) -> Vec<Name> {
        self.log.voided.replace(Vec::new()).unwrap_or_default()
    }

    /// From now on, notes what is asked outside any memo.
    pub fn begin_asking(&self) {
        self.log.asked.replace(Some(Asked::default()));
    }

    pub fn end_asking(&self) -> Asked {
        self.log.asked.take().unwrap_or_default()
    }

    pub(crate) fn knows(&self, name: Name) -> bool {
        self.paths.get(name).is_some()
    }
}

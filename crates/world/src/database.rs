//! The salsa database, and the two inputs behind every fact about the disk.

use std::num::NonZero;
use std::sync::{Arc, OnceLock};

use base::{Name, SharedNameMap};
use salsa::{Durability, Setter};

use crate::ahead::WORTH_THREADS;
use crate::folder::{LastListing, Usage};
use crate::scout::Scout;
use crate::{Question, Witness};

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

/// Stands between the queries and the disk, as an editor with unsaved buffers does.
pub trait Overlay: Send + Sync {
    /// The text to use in place of the file's. When it changes, call [`Database::forget_path`].
    fn text(&self, name: Name) -> Option<Arc<[u8]>>;

    /// A query is about to look at this file or folder.
    fn observe(&self, name: Name);
}

#[salsa::db]
pub trait Db: salsa::Database {
    fn path(&self, name: Name) -> PathKey;

    /// Makes the running query depend on what is at `path` now. The number changes when its facts are voided.
    fn observe(&self, path: PathKey) -> u32;

    fn overlay(&self) -> Option<&dyn Overlay>;

    /// With the generation of the disk, which changes whenever a fact is voided. No query depends on either.
    fn scout(&self) -> (&Arc<Scout>, NonZero<u32>);

    /// Lists folders ahead of their use, on all cores, if there are many.
    fn list_ahead(&self, folders: &mut dyn ExactSizeIterator<Item = Name>);

    /// Tells the witness, if there is one.
    fn note(&self, question: Question<'_>);
}

#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Self>,
    paths: Arc<SharedNameMap<PathKey>>,
    epoch: OnceLock<Epoch>,
    generation: NonZero<u32>,
    scout: Arc<Scout>,
    pub(crate) last_listing: Option<LastListing>,
    overlay: Option<Arc<dyn Overlay>>,
    witness: Option<Arc<dyn Witness>>,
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
        if let Some(overlay) = &self.overlay {
            overlay.observe(path.name(self));
        }
        let version = path.version(self);
        match &self.witness {
            Some(witness) if witness.vouches_for(path.name(self)) => version,
            _ => self.epoch().number(self),
        }
    }

    #[inline]
    fn note(&self, question: Question<'_>) {
        if self.witness.as_ref().is_some_and(|witness| witness.hear(question)) {
            salsa::Database::report_untracked_read(self);
        }
    }

    fn scout(&self) -> (&Arc<Scout>, NonZero<u32>) {
        (&self.scout, self.generation)
    }

    fn list_ahead(&self, folders: &mut dyn ExactSizeIterator<Item = Name>) {
        if folders.len() >= WORTH_THREADS / 4 {
            self.start_errand(folders, |db, folder| _ = crate::listing(db, db.path(*folder)));
        }
    }

    fn overlay(&self) -> Option<&dyn Overlay> {
        self.overlay.as_deref()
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
            scout: Arc::default(),
            last_listing: None,
            overlay: None,
            witness: None,
        };
        db.epoch();
        db
    }

    pub fn with_overlay(overlay: Arc<dyn Overlay>) -> Self {
        Database { overlay: Some(overlay), ..Database::default() }
    }

    /// Call it before the first query.
    pub fn set_witness(&mut self, witness: Arc<dyn Witness>) {
        self.witness = Some(witness);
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

    /// Voids every fact about the disk, as any command may have changed it, except those that a witness vouches for.
    pub fn forget_disk(&mut self) {
        // Work that waits behind the scout's holds a handle, which a change waits for.
        self.scout.recall();
        let epoch = self.epoch();
        let next = epoch.number(self).wrapping_add(1);
        epoch.set_number(self).to(next);
        self.advance_generation();
        for name in self.witness.as_ref().map(|witness| witness.changes()).unwrap_or_default() {
            self.paths.get(name).inspect(|path| self.void(*path));
        }
    }

    fn advance_generation(&mut self) {
        self.generation = self.generation.checked_add(1).unwrap_or(NonZero::<u32>::MIN);
    }

    fn void(&mut self, path: PathKey) {
        let next = path.version(self).wrapping_add(1);
        path.set_version(self).to(next);
        self.advance_generation();
    }

    /// Voids the facts about one path and the listing of its folder.
    pub fn forget_path(&mut self, name: Name) {
        let folder = Name::new(base::path::folder(base::path::split(name.bytes()).0));
        for path in [self.path(name), self.path(folder)] {
            self.void(path);
        }
    }

    pub(crate) fn knows(&self, name: Name) -> bool {
        self.paths.get(name).is_some()
    }

    /// Whether it outlives one build.
    pub(crate) fn is_long_lived(&self) -> bool {
        self.witness.is_some() || self.overlay.is_some()
    }
}

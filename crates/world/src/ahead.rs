//! Work that idle cores do ahead of the thread that reads makefiles and walks the graph.

use std::num::NonZero;
use std::panic::AssertUnwindSafe;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use base::Name;

use crate::{Database, Db, Mtime, ReadError, mtime};

/// Below this many items, starting the thread pool costs more than it saves.
pub(crate) const WORTH_THREADS: usize = 200;

/// The calling thread keeps one core, so there is no pool on a single core.
fn pool() -> Option<&'static rayon::ThreadPool> {
    const MOST_THREADS: usize = 16;
    static POOL: OnceLock<Option<rayon::ThreadPool>> = OnceLock::new();
    let start = || {
        let others = std::thread::available_parallelism().map_or(1, NonZero::get).min(MOST_THREADS) - 1;
        (others > 0).then(|| rayon::ThreadPoolBuilder::new().num_threads(others).build().ok()).flatten()
    };
    POOL.get_or_init(start).as_ref()
}

struct Errand<T, Q> {
    items: Vec<T>,
    query: Q,
    /// How many chunks have been taken.
    taken: AtomicUsize,
}

impl<T, Q: Fn(&Database, &T)> Errand<T, Q> {
    /// It starts from the end, since the caller starts from the beginning: so they meet once and neither waits.
    /// Any change to the database ends it.
    fn run(&self, db: &Database) {
        const CHUNK: usize = 16;
        let chunks = std::iter::from_fn(|| self.items.rchunks(CHUNK).nth(self.taken.fetch_add(1, Relaxed)));
        let work = || chunks.flatten().for_each(|item| (self.query)(db, item));
        _ = salsa::Cancelled::catch(AssertUnwindSafe(work));
    }
}

impl Database {
    /// Has other cores run the queries that the caller is about to ask in this order, where that pays.
    pub fn work_ahead<T: Send + Sync + 'static>(
        &self,
        items: impl ExactSizeIterator<Item = T>,
        query: impl Fn(&Database, &T) + Send + Sync + 'static,
    ) {
        if items.len() >= WORTH_THREADS {
            self.start_errand(items, query);
        }
    }

    pub(crate) fn start_errand<T: Send + Sync + 'static>(
        &self,
        items: impl Iterator<Item = T>,
        query: impl Fn(&Database, &T) + Send + Sync + 'static,
    ) {
        // A thread of the pool is inside a query, where it must not take up another handle.
        let Some(pool) = pool().filter(|pool| pool.current_thread_index().is_none()) else { return };
        let errand = Arc::new(Errand { items: items.collect(), query, taken: AtomicUsize::new(0) });
        let shares = (0..pool.current_num_threads()).map(|_| {
            let (errand, db) = (errand.clone(), self.clone());
            move || errand.run(&db)
        });
        if !self.is_long_lived() {
            return shares.for_each(|share| pool.spawn_fifo(share));
        }
        // A witness or an overlay must have heard all that was asked by the time that the caller is done.
        pool.in_place_scope(|scope| {
            shares.for_each(|share| scope.spawn(move |_| share()));
            errand.run(self);
        });
    }

    /// Whether reading the file early is harmless. Opening a pipe or a device is an effect, which must wait its turn.
    pub fn may_read_ahead(&self, name: Name) -> bool {
        if self.is_long_lived() {
            // What is seen before a witness hears of the name cannot be kept.
            return self.knows(name) || sys::stat::is_file(name.bytes());
        }
        let (scout, generation) = self.scout();
        scout.survey(name, generation).is_ok_and(|sighting| sighting.size().is_some())
    }

    /// As [`mtime`], for a caller that is no query. A time that was seen ahead needs no second memo, unless the database
    /// outlives the build.
    pub fn time_of(&self, name: Name) -> Result<Mtime, ReadError> {
        let (scout, generation) = self.scout();
        let sighting = (!self.is_long_lived()).then(|| scout.seen(name, generation)).flatten();
        sighting.map_or_else(|| mtime(self, self.path(name)), |sighting| Ok(sighting.time))
    }

    /// Makes the answer to [`Database::time_of`] ready, and gives it.
    pub fn time_ahead(&self, name: Name) -> Result<Mtime, ReadError> {
        let (scout, generation) = self.scout();
        let sighting = (!self.is_long_lived()).then(|| scout.survey(name, generation).ok()).flatten();
        sighting.map_or_else(|| self.time_of(name), |sighting| Ok(sighting.time))
    }

    /// Has an idle core, if there is one, look at these files' times while the caller goes on.
    pub fn stat_ahead(&self, names: &[Name]) {
        // A database that outlives one build mostly has the answers already.
        if let Some(pool) = (!self.is_long_lived()).then(pool).flatten() {
            let (scout, generation) = self.scout();
            let (scout, names, order) = (scout.clone(), names.to_vec(), scout.order());
            pool.spawn_fifo(move || scout.visit(&names, generation, order));
        }
    }

    /// Drops what is left of the work of [`Database::stat_ahead`].
    pub fn recall_scout(&self) {
        self.scout().0.recall();
    }
}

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

struct Task<T, Q> {
    items: Vec<T>,
    query: Q,
    /// How many chunks have been taken.
    taken: AtomicUsize,
}

impl<T, Q: Fn(&Database, &T)> Task<T, Q> {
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
            self.start_task(items, query);
        }
    }

    pub(crate) fn start_task<T: Send + Sync + 'static>(
        &self,
        items: impl Iterator<Item = T>,
        query: impl Fn(&Database, &T) + Send + Sync + 'static,
    ) {
        // A thread of the pool is inside a query, where it must not take up another handle.
        let Some(pool) = pool().filter(|pool| pool.current_thread_index().is_none()) else { return };
        let task = Arc::new(Task { items: items.collect(), query, taken: AtomicUsize::new(0) });
        let shares = (0..pool.current_num_threads()).map(|_| {
            let (task, db) = (task.clone(), self.clone());
            move || task.run(&db)
        });
        if !self.is_long_lived() {
            return shares.for_each(|share| pool.spawn_fifo(share));
        }
        // The feed must have heard all that was asked by the time that the caller is done.
        pool.in_place_scope(|scope| {
            shares.for_each(|share| scope.spawn(move |_| share()));
            task.run(self);
        });
    }

    /// Whether reading the file early is harmless. Opening a pipe or a device is an effect, which must wait its turn.
    pub fn may_read_ahead(&self, name: Name) -> bool {
        if self.is_long_lived() {
            // What is seen before the feed tracks the name cannot be kept.
            return self.knows(name) || self.fs().stat(name.bytes()).is_ok_and(|stat| stat.kind.is_file());
        }
        let (cache, generation) = self.cache();
        cache.survey(name, generation).is_ok_and(|stat| stat.size().is_some())
    }

    /// As [`mtime`], for a caller that is no query. A time that was seen ahead needs no second memo, unless the database
    /// outlives the build.
    pub fn time_of(&self, name: Name) -> Result<Mtime, ReadError> {
        let (cache, generation) = self.cache();
        let stat = (!self.is_long_lived()).then(|| cache.seen(name, generation)).flatten();
        stat.map_or_else(|| mtime(self, self.path(name)), |stat| Ok(stat.time))
    }

    /// Makes the answer to [`Database::time_of`] ready, and gives it.
    pub fn time_ahead(&self, name: Name) -> Result<Mtime, ReadError> {
        let (cache, generation) = self.cache();
        let stat = (!self.is_long_lived()).then(|| cache.survey(name, generation).ok()).flatten();
        stat.map_or_else(|| self.time_of(name), |stat| Ok(stat.time))
    }

    /// Has an idle core, if there is one, look at the times of those that are `wanted` while the caller goes on.
    pub fn stat_ahead(&self, names: &[Name], wanted: fn(&Name) -> bool) {
        // A database that outlives one build mostly has the answers already.
        if let Some(pool) = (!self.is_long_lived()).then(pool).flatten() {
            let (cache, generation) = self.cache();
            let (cache, names, order) = (cache.clone(), names.to_vec(), cache.order());
            pool.spawn_fifo(move || cache.visit(names.into_iter().filter(wanted), generation, order));
        }
    }

    /// Drops what is left of the work of [`Database::stat_ahead`].
    pub fn stop_stat_ahead(&self) {
        self.cache().0.recall();
    }
}

//! Finds the implicit rule of a target.
//!
//! There is one search. The query `match_implicit_rule` runs it on the published rules and the disk. Once the run
//! itself has changed what counts as a target, or a command has run, it is run on the graph.

use base::Name;
use eval::{Result, Snapshot};
use model::{Makefile, Marks};
use world::Db;

use crate::search::cache::{Cache, Cached, Marked};
use crate::search::files::Files;
use crate::search::implicit::{Match, Search};
use crate::search::published::{Sieve, match_implicit_rule};
use crate::second_expansion::Live;
use crate::{Expander, Graph, NearMiss, NodeId};

/// What the searches of one run have in common.
#[derive(Debug, Default)]
pub(crate) struct Searches {
    is_live: bool,
    sieve: Sieve,
    /// The session's count of commands when the graph was made.
    commands: u64,
    cache: Cache,
}

impl Searches {
    pub fn new(snapshot: &Snapshot) -> Searches {
        Searches { commands: snapshot.commands, ..Searches::default() }
    }

    /// Notes a name that only this run has mentioned.
    pub fn raise(&mut self, name: Name) {
        self.cache.raise(name);
    }

    pub fn go_live(&mut self) {
        self.is_live = true;
    }
}

impl Marked for Graph {
    fn marks(&self, name: Name) -> Marks {
        Graph::marks(self, name)
    }
}

impl Graph {
    /// Takes on what commands have done, and the `vpath` lines that a recipe or a second expansion has evaluated.
    #[inline]
    pub(crate) fn follow_expander(&mut self, expander: &dyn Expander) {
        self.searches.is_live |= self.searches.commands != expander.outside().commands;
        if !std::sync::Arc::ptr_eq(&self.rules.search, &expander.rules().search) {
            self.rules = expander.rules().clone();
            self.searches.go_live();
            self.searches.cache.forget_rules();
        }
    }

    /// Call [`Graph::catch_up`] first.
    pub(crate) fn cached<'a>(&'a self, db: &'a dyn Db) -> Cached<'a> {
        Cached { cache: &self.searches.cache, rules: &self.rules.search, marked: self, db }
    }

    /// Makes [`Cached`] ready for use.
    pub(crate) fn catch_up(&mut self, expander: &dyn Expander) {
        self.follow_expander(expander);
        self.searches.cache.catch_up(expander.outside().commands);
    }

    fn search_live<T>(
        &mut self,
        expander: &mut dyn Expander,
        id: NodeId,
        work: impl FnOnce(&mut Search<'_, Live<'_>>, Name) -> T,
    ) -> T {
        self.catch_up(expander);
        let (name, index) = (self[id].name, self.cached(expander.db()).index().clone());
        work(&mut Search::new(&index, &mut Live { graph: self, expander, target: id }), name)
    }

    pub(crate) fn find_implicit_rule(&mut self, expander: &mut dyn Expander, id: NodeId) -> Result<Option<Match>> {
        if self.rules.search.patterns.is_empty() {
            return Ok(None);
        }
        self.follow_expander(expander);
        if !self.searches.is_live {
            let (db, name) = (expander.db(), self[id].name);
            if !self.searches.sieve.passes(db, name) {
                return Ok(None);
            } else if let Some(found) = match_implicit_rule(db, db.path(name)) {
                return Ok(found.clone());
            }
            self.searches.go_live();
        }
        self.search_live(expander, id, |search, name| search.run(name))
    }

    /// Has other cores list the folders that the searches for the makefiles' own rules will need.
    pub fn sift_makefiles_ahead(&mut self, expander: &dyn Expander, makefiles: &[Makefile]) {
        self.follow_expander(expander);
        if !self.searches.is_live && !self.rules.search.patterns.is_empty() && !expander.db().is_long_lived() {
            expander
                .db()
                .work_ahead(makefiles.iter().map(|it| it.name), |db, name| _ = Sieve::default().passes(db, *name));
        }
    }

    /// Whether a search for this name is likely to come, and to be answered by the query.
    pub(crate) fn awaits_search(&self, expander: &dyn Expander, name: Name) -> bool {
        let lacks_recipe =
            |target: &model::Target| target.rules[0].recipe.is_none() && !target.rules[0].groups.is_empty();
        !self.searches.is_live
            && self.searches.commands == expander.outside().commands
            && !self.rules.search.patterns.is_empty()
            && !self.rules.marks(name).contains(model::Marks::PHONY)
            && self.rules.target(name).is_some_and(lacks_recipe)
    }

    /// The pattern rules whose target matches a node that has no rule, each with what it lacked.
    pub fn near_misses(&mut self, expander: &mut dyn Expander, id: NodeId) -> Result<Vec<NearMiss>> {
        self.search_live(expander, id, |search, name| search.near_misses(name))
    }
}

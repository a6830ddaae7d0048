//! Finds the implicit rule of a target.
//!
//! There is one search. The query `match_implicit_rule` runs it on the published rules and the disk. Once the run
//! itself has changed what counts as a target, or a command has run, it is run on the graph.

mod cache;
mod files;
mod index;
mod kinds;
mod live;
mod published;
mod search;

use base::{Name, cat};
use eval::{Pattern, Prerequisite, Result, Session};
use smallvec::SmallVec;
use world::Db;

use crate::{Graph, NodeId};
use live::Live;
use search::Search;

pub(crate) use cache::Cached;
pub(crate) use files::{Files, as_mentioned};
pub(crate) use published::match_implicit_rule;
pub use search::NearMiss;

/// A pattern rule that applies to a file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Match {
    /// Its place in `SearchRules::patterns`, and that of the target that matched.
    pub rule: u32,
    pub target: u32,
    /// With the folder that was set aside, whose length is `folder_len`.
    pub stem: Name,
    folder_len: u32,
    pub prerequisites: SmallVec<[Needed; 1]>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Needed {
    pub prerequisite: Prerequisite,
    /// Whether it was written without a `%`, and so is no intermediate file.
    pub is_explicit: bool,
    pub made_by: Option<Box<Match>>,
}

impl Match {
    /// The file that another of the rule's targets stands for.
    pub(crate) fn name_from(&self, pattern: &Pattern<'_>) -> Name {
        let (folder, stem) = self.stem.bytes().split_at(self.folder_len as usize);
        Name::new(cat!(folder, pattern.with_stem(stem)))
    }
}

/// What the searches of one run have in common.
#[derive(Debug, Default)]
pub(crate) struct Finder {
    is_live: bool,
    sieve: published::Sieve,
    /// The session's count of commands when the graph was made.
    commands: u64,
    cache: cache::Cache,
}

impl Finder {
    pub fn new(session: &Session) -> Finder {
        Finder { commands: session.commands, is_live: session.observer.is_some(), ..Finder::default() }
    }

    /// Notes a name that only this run has mentioned.
    pub fn raise(&mut self, name: Name) {
        self.cache.raise(name);
    }

    pub fn go_live(&mut self) {
        self.is_live = true;
    }
}

impl Graph {
    /// Takes on what commands have done, and the `vpath` lines that a recipe or a second expansion has evaluated.
    #[inline]
    pub(crate) fn follow_session(&mut self, session: &Session) {
        self.finder.is_live |= self.finder.commands != session.commands;
        if !std::sync::Arc::ptr_eq(&self.rules.search, &session.rules().search) {
            self.rules = session.rules().clone();
            self.finder.go_live();
            self.finder.cache.forget_rules();
        }
    }

    /// Makes [`Cached`] ready for use.
    pub(crate) fn catch_up(&mut self, session: &Session) {
        self.follow_session(session);
        self.finder.cache.catch_up(session.commands);
    }

    fn search_live<T>(
        &mut self,
        session: &mut Session,
        id: NodeId,
        work: impl FnOnce(&mut Search<'_, Live<'_>>, Name) -> T,
    ) -> T {
        self.catch_up(session);
        let (name, index) = (self[id].name, Cached { graph: self, db: &session.db }.index().clone());
        work(&mut Search::new(&index, &mut Live { graph: self, session, target: id }), name)
    }

    pub(crate) fn find_implicit_rule(&mut self, session: &mut Session, id: NodeId) -> Result<Option<Match>> {
        if self.rules.search.patterns.is_empty() {
            return Ok(None);
        }
        self.follow_session(session);
        if !self.finder.is_live {
            let (db, name) = (&session.db, self[id].name);
            if !self.finder.sieve.passes(db, name) {
                return Ok(None);
            } else if let Some(found) = published::match_implicit_rule(db, db.path(name)) {
                return Ok(found.clone());
            }
            self.finder.go_live();
        }
        self.search_live(session, id, |search, name| search.run(name))
    }

    /// Whether a search for this name is likely to come, and to be answered by the query.
    pub(crate) fn awaits_search(&self, session: &Session, name: Name) -> bool {
        let lacks_recipe =
            |target: &eval::Target| target.rules[0].recipe.is_none() && !target.rules[0].groups.is_empty();
        !self.finder.is_live
            && self.finder.commands == session.commands
            && !self.rules.search.patterns.is_empty()
            && !self.rules.marks(name).contains(eval::Marks::PHONY)
            && self.rules.target(name).is_some_and(lacks_recipe)
    }

    /// The pattern rules whose target matches a node that has no rule, each with what it lacked.
    pub fn near_misses(&mut self, session: &mut Session, id: NodeId) -> Result<Vec<NearMiss>> {
        self.search_live(session, id, |search, name| search.near_misses(name))
    }
}

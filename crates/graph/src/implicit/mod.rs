//! Finds the implicit rule of a target.
//!
//! One search serves two grounds. The query `match_implicit_rule` stands on the published rules and the disk. Once
//! the run itself has changed what counts as a target, or a command has run, the search stands on the graph.

mod kinds;
mod live;
mod published;
mod search;
mod viable;

use std::sync::Arc;

use eval::{Pattern, Prerequisite, Result, Session};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use world::{Db, Name, Shapes, cat, path};

use crate::{Graph, NodeId};
use live::Live;
pub(crate) use published::match_implicit_rule;
pub use search::NearMiss;
use search::Search;
use viable::Viable;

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
    /// The session's count of commands for which `viable` holds.
    commands: u64,
    viable: FxHashMap<Box<[u8]>, Arc<Viable>>,
    /// Names that only this run has mentioned, and that are not yet in `shapes`.
    raised: Vec<Name>,
    shapes: FxHashMap<&'static [u8], Shapes>,
}

impl Finder {
    pub fn new(session: &Session) -> Finder {
        Finder { commands: session.commands, is_live: session.observer.is_some(), ..Finder::default() }
    }

    pub fn raise(&mut self, name: Name) {
        self.raised.push(name);
    }

    pub fn go_live(&mut self) {
        self.is_live = true;
    }

    pub fn forget_search_paths(&mut self) {
        self.go_live();
        self.viable.clear();
    }

    fn catch_up(&mut self, commands: u64) {
        let mut is_void = std::mem::replace(&mut self.commands, commands) != commands;
        self.is_live |= is_void;
        if self.is_live {
            for name in self.raised.drain(..) {
                let (folder, base) = path::split(name.bytes());
                let shapes = self.shapes.entry(folder).or_default();
                let before = *shapes;
                shapes.insert(base);
                is_void |= before != *shapes;
            }
        }
        if is_void && !self.viable.is_empty() {
            self.viable.clear();
        }
    }
}

impl Graph {
    pub(crate) fn find_implicit_rule(&mut self, session: &mut Session, id: NodeId) -> Result<Option<Match>> {
        if self.rules.search.patterns.is_empty() {
            return Ok(None);
        }
        self.follow_search_paths(session);
        self.finder.catch_up(session.commands);
        let (name, rules) = (self[id].name, self.rules.search.clone());
        if !self.finder.is_live {
            let db = &session.db;
            if !self.finder.sieve.passes(db, &rules, name) {
                return Ok(None);
            } else if let Some(found) = published::match_implicit_rule(db, db.path(name)) {
                return Ok(found.clone());
            }
            self.finder.go_live();
            self.finder.catch_up(session.commands);
        }
        Search::new(&rules, &mut Live { graph: self, session, target: id }).run(name)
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
        let (name, rules) = (self[id].name, self.rules.search.clone());
        Search::new(&rules, &mut Live { graph: self, session, target: id }).near_misses(name)
    }
}

//! What the searches for files and for implicit rules depend on. It holds no recipe and no location, so
//! editing those repeats no search.

use std::hash::BuildHasher;
use std::sync::Arc;

use base::Name;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::pattern::Pattern;
use crate::recipe::Recipe;
use crate::rules::{List, Rules};
use crate::source::Location;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PatternRule {
    pub targets: SmallVec<[Pattern<'static>; 1]>,
    /// Names in which the first `%` stands for the stem.
    pub prerequisites: List,
    pub terminal: bool,
    pub has_recipe: bool,
}

impl PatternRule {
    pub fn has_prerequisites(&self) -> bool {
        !matches!(&self.prerequisites, List::Known(list) if list.is_empty())
    }

    /// For each target, a number that a like rule with that as its first target has too.
    fn fingerprints(&self) -> impl Iterator<Item = u64> {
        let first = match &self.prerequisites {
            List::Known(list) => list.first().map_or(&[][..], |it| it.name.bytes()),
            List::Deferred(text, _) => text.bytes(),
        };
        self.targets.iter().map(move |target| FxBuildHasher.hash_one((target.text(), first)))
    }

    fn is_like(&self, other: &PatternRule) -> bool {
        let same_prerequisites = match (&self.prerequisites, &other.prerequisites) {
            (List::Known(own), List::Known(others)) => own.iter().map(|it| it.name).eq(others.iter().map(|it| it.name)),
            (own, others) => own == others,
        };
        same_prerequisites && self.targets.iter().any(|own| other.targets.iter().all(|target| target == own))
    }
}

/// One `vpath` or `.path` line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SearchPath {
    /// For `.path`: the folder in which a target is made if it is found nowhere.
    pub place: Option<Name>,
    /// Whether only names without an extension match, as for `%.`.
    pub is_bare: bool,
    pub pattern: Pattern<'static>,
    pub folders: Vec<Name>,
}

impl SearchPath {
    pub fn new(pattern: Pattern<'static>, folders: Vec<Name>) -> SearchPath {
        SearchPath { place: None, is_bare: false, pattern, folders }
    }

    pub fn matches(&self, name: &[u8]) -> bool {
        self.pattern.stem(name).is_some() && !(self.is_bare && base::path::split(name).1.contains(&b'.'))
    }

    /// The folders of a list that colons or blanks separate.
    pub fn folders(text: &[u8]) -> Vec<Name> {
        let folders = text.split(|byte| *byte == b':' || base::words::is_space(*byte));
        let folders = folders.map(|folder| folder.strip_suffix(b"/").filter(|rest| !rest.is_empty()).unwrap_or(folder));
        folders.filter(|folder| !matches!(folder, [] | [b'.'])).map(Name::new).collect()
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct SearchRules {
    pub patterns: Vec<PatternRule>,
    pub paths: Vec<SearchPath>,
    /// `VPATH`, which is searched after the `vpath` lines.
    pub general: Vec<Name>,
    /// `GPATH`: a target found in one of these is remade there.
    pub in_place: Vec<Name>,
}

/// Which of two pattern rules with the same targets and prerequisites stays.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Keep {
    Newer,
    Older,
}

impl Rules {
    pub fn search_mut(&mut self) -> &mut SearchRules {
        Arc::make_mut(&mut self.search)
    }

    pub fn reserve_patterns(&mut self, more: usize) {
        self.search_mut().patterns.reserve(more);
        self.pattern_bodies.reserve(more);
        self.pattern_prints.reserve(more);
    }

    pub fn add_pattern(&mut self, rule: PatternRule, recipe: Option<Arc<Recipe>>, at: Option<Location>, keep: Keep) {
        let patterns = &mut Arc::make_mut(&mut self.search).patterns;
        let may_be_known = rule.fingerprints().any(|print| self.pattern_prints.contains(&print));
        self.pattern_prints.extend(rule.fingerprints().next());
        if may_be_known && let Some(place) = patterns.iter().position(|old| rule.is_like(old)) {
            if keep == Keep::Older {
                return;
            }
            patterns.remove(place);
            self.pattern_bodies.remove(place);
        }
        patterns.push(rule);
        self.pattern_bodies.push((recipe, at));
    }
}

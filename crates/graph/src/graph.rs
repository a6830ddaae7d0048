//! The files of a build, and what is known of them so far.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use base::{Name, NameMap};
use eval::Snapshot;
use model::{Location, Marks, Policy, Rules};
use options::Shuffle;
use rustc_hash::FxHashMap;
use world::Mtime;

use crate::implicit::Searches;
use crate::lookahead::Lookahead;
use crate::prerequisites::Deferred;
use crate::reuse::Kept;
use crate::times::Clock;
use crate::{Node, NodeId, RecipeSource, State};

pub struct Graph {
    /// Those of the snapshot, with any `vpath` line that has been evaluated since.
    pub rules: Arc<Rules>,
    pub(crate) snapshot: Snapshot,
    nodes: Vec<Node>,
    pub(crate) index: NameMap<NodeId>,
    /// The double-colon targets that got a spare rule when they were finished already.
    pub(crate) late_rules: Vec<NodeId>,
    /// The files whose names already stood for files in other folders. Only implicit rules lead to them.
    pub(crate) namesakes: FxHashMap<Name, NodeId>,
    /// What is left to expand for nodes that are half loaded.
    pub(crate) postponed: FxHashMap<NodeId, Deferred>,
    /// The nodes whose variables have been needed.
    pub(crate) scoped: Vec<NodeId>,
    pub(crate) searches: Searches,
    pub(crate) clock: Clock,
    pub(crate) lookahead: Lookahead,
    pub(crate) policy: Policy,
    pub(crate) shuffle: Shuffle,
    pub is_remaking_makefiles: bool,
    pub(crate) random: fastrand::Rng,
    /// Whether loading has done what each build must do again: a second expansion, or a warning of a cycle.
    pub(crate) is_unrepeatable: bool,
    pub(crate) kept: Option<Kept>,
}

impl Graph {
    /// A graph with no nodes yet.
    pub fn new(snapshot: Snapshot) -> Graph {
        let rules = snapshot.rules.clone();
        let in_order = rules.settings.everywhere.contains(Marks::NOT_PARALLEL);
        let shuffle = if in_order { Shuffle::None } else { snapshot.shuffle };
        Graph {
            nodes: Vec::with_capacity(rules.mentioned().len() * 3 / 2),
            rules,
            index: NameMap::default(),
            late_rules: Vec::new(),
            namesakes: FxHashMap::default(),
            postponed: FxHashMap::default(),
            scoped: Vec::new(),
            searches: Searches::new(&snapshot),
            clock: Clock::default(),
            lookahead: Lookahead::default(),
            policy: snapshot.policy,
            shuffle,
            is_remaking_makefiles: false,
            random: fastrand::Rng::with_seed(if let Shuffle::Random(seed) = shuffle { seed.into() } else { 0 }),
            is_unrepeatable: false,
            kept: None,
            snapshot,
        }
    }

    pub fn find(&self, name: Name) -> Option<NodeId> {
        self.index.get(name).map(|id| self.resolve(id))
    }

    /// The node of `name`, which is added if there is none.
    #[inline]
    pub fn node(&mut self, name: Name) -> NodeId {
        self.index.get(name).unwrap_or_else(|| self.add(name))
    }

    pub(crate) fn add(&mut self, name: Name) -> NodeId {
        let (id, node) = (NodeId::new(self.nodes.len()), self.new_node(name));
        *self.index.slot(name) = Some(id);
        self.nodes.push(node);
        id
    }

    /// Makes a node what it was when it was added.
    pub(crate) fn forget(&mut self, id: NodeId) {
        if let Some(path) = self[id].found_at.filter(|path| *path != self[id].name && self.index.get(*path) == Some(id))
        {
            *self.index.slot(path) = None;
        }
        self[id] = self.new_node(self[id].name);
    }

    #[inline]
    fn new_node(&mut self, name: Name) -> Node {
        let (mut marks, everywhere) = (self.rules.marks(name), self.rules.settings.everywhere);
        if marks.is_empty() {
            self.searches.raise(name);
        } else if everywhere.contains(Marks::INTERMEDIATE) && !marks.contains(Marks::NOT_INTERMEDIATE) {
            marks |= Marks::INTERMEDIATE;
        }
        if !marks.is_empty() && !marks.contains(Marks::INTERMEDIATE) {
            marks |= everywhere & Marks::NOT_INTERMEDIATE;
        }
        marks |=
            Marks::MENTIONED | everywhere & (Marks::SILENT | Marks::IGNORE_ERRORS | Marks::SECONDARY | Marks::PRECIOUS);
        let time = marks.contains(Marks::PHONY).then_some(Mtime::MISSING);
        Node {
            state: State::Fresh,
            marks,
            name,
            path: name,
            first_time: time,
            edges: Vec::new(),
            recipe: None,
            recipe_source: RecipeSource::Explicit,
            stem: None,
            peers: Box::default(),
            parent: None,
            verdict: None,
            entry: 0,
            first_asker: None,
            time,
            merged_into: None,
            is_loaded: false,
            has_explicit: false,
            height: 0,
            is_searched: false,
            is_begun: false,
            ignores_search_path: false,
            found_at: None,
            is_in_place: false,
            on_stack: false,
            failed_quietly: false,
            patterns_seen: None,
            scope: None,
            rare: None,
        }
    }

    /// The node that stands for `id`, after any merging by directory search.
    #[inline]
    pub fn resolve(&self, mut id: NodeId) -> NodeId {
        while let Some(other) = self[id].merged_into {
            id = other;
        }
        id
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    /// What is known of a name, including what this run has learned.
    pub fn marks(&self, name: Name) -> Marks {
        self.find(name).map_or_else(|| self.rules.marks(name), |id| self[id].marks)
    }

    /// The line that made `prerequisite` one of `target`: an explicit rule, or else the pattern rule.
    pub fn declaration(&self, target: NodeId, prerequisite: NodeId) -> Option<Location> {
        let is_it = |it: &model::Prerequisite| self.find(it.name) == Some(self.resolve(prerequisite));
        let names = || std::iter::once(&self[target].name).chain(&self[target].rare().aliases);
        let rules = || names().filter_map(|name| self.rules.target(*name)).flat_map(|it| &it.rules);
        let groups = || rules().flat_map(|rule| &rule.groups);
        let of_pattern = match self[target].recipe_source {
            RecipeSource::Pattern(rule) => self.rules.pattern_bodies[rule as usize].1,
            _ => None,
        };
        let deferred = || groups().find(|group| matches!(group.list, model::List::Deferred(..)))?.at;
        groups()
            .find(|group| group.known().iter().any(is_it))
            .and_then(|group| group.at)
            .or(of_pattern)
            .or_else(deferred)
    }

    /// The rule in hand of the node's name, and those of the names merged into it.
    pub fn explicit_rules(&self, id: NodeId) -> impl Iterator<Item = &model::Rule> {
        let node = &self[id];
        let names = std::iter::once(&node.name).chain(&node.rare().aliases);
        names.filter_map(|name| self.rules.target(*name)?.rules.get(node.entry as usize))
    }

    pub fn is_double_colon(&self, id: NodeId) -> bool {
        self.target(id).is_some_and(|target| target.double_colon)
    }

    /// Whether the rule in hand is one that a makefile gave, or an implicit one.
    pub(crate) fn has_rule(&self, id: NodeId) -> bool {
        self[id].marks.contains(Marks::TARGET) && !self.is_at_spare_entry(id)
    }

    pub(crate) fn is_at_spare_entry(&self, id: NodeId) -> bool {
        self[id].rare().spare_entry.is_some() && self.explicit_rules(id).next().is_none()
    }

    pub fn target(&self, id: NodeId) -> Option<&model::Target> {
        std::iter::once(&self[id].name).chain(&self[id].rare().aliases).find_map(|name| self.rules.target(*name))
    }

    /// Makes the path that directory search found the node's name for good.
    pub(crate) fn rename(&mut self, id: NodeId) {
        let node = &mut self[id];
        let old = std::mem::replace(&mut node.name, node.path);
        node.rare_mut().aliases.push(old);
    }

    /// Whether a makefile would be remade on every reading, so that make would never get past it.
    pub fn would_loop(&self, name: Name) -> bool {
        let rules = &self.rules;
        let always_runs = |rule: &model::Rule| rule.groups.is_empty() && rule.recipe.is_some();
        rules.marks(name).contains(Marks::PHONY)
            || rules.target(name).is_some_and(|target| target.double_colon && target.rules.iter().any(always_runs))
    }

    /// The intermediate files that this run made and should delete, each before those that it was made from.
    pub fn disposable(&self) -> Vec<NodeId> {
        let kept = Marks::PRECIOUS | Marks::SECONDARY | Marks::NOT_INTERMEDIATE | Marks::GOAL;
        let is_disposable = |node: &Node| {
            node.marks.contains(Marks::INTERMEDIATE)
                && !node.marks.intersects(kept)
                // One without a recipe of its own was not made by this run, if it was there when it was judged.
                && !(node.recipe.is_none() && node.verdict.is_some() && node.first_time.is_some_and(Mtime::exists))
                && matches!(node.state, State::Done(_) | State::Running)
        };
        let keeps_all = self.rules.settings.everywhere.contains(Marks::NOT_INTERMEDIATE);
        let mut ids: Vec<NodeId> = self.ids().filter(|id| !keeps_all && is_disposable(&self[*id])).collect();
        ids.sort_by_key(|id| std::cmp::Reverse((self[*id].height, self[*id].name.bytes())));
        ids
    }

    /// Puts `items` in the order that `--shuffle` asks for.
    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        match self.shuffle {
            Shuffle::None | Shuffle::Identity => {}
            Shuffle::Reverse => items.reverse(),
            Shuffle::Random(_) => self.random.shuffle(items),
        }
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl IndexMut<NodeId> for Graph {
    #[inline]
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.index()]
    }
}

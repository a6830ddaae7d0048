//! The files that a run has come across.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use base::{Name, NameMap};
use eval::{Habits, Location, Marks, Recipe, Rules, Scope, Session, Traits};
use options::Shuffle;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use world::Mtime;

use crate::Verdict;
use crate::implicit::Finder;
use crate::prerequisites::Deferred;
use crate::times::Clock;
use crate::walk::{Asker, Series};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(crate) u32);

/// In rising order of severity.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Success,
    /// Under `-q`, something would have to run.
    OutOfDate,
    Failed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    Fresh,
    /// Its prerequisites are being visited.
    Scanning,
    /// Some of its prerequisites are still being made.
    Waiting,
    Running,
    Done(Status),
}

#[derive(Debug, Clone, Copy)]
pub struct Edge {
    pub node: NodeId,
    pub traits: Traits,
    /// Whether the prerequisite was unfinished when this edge first reached it.
    pub(crate) awaited: bool,
}

/// Where a target's recipe came from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RecipeSource {
    Explicit,
    /// The place of a rule in `SearchRules::patterns`.
    Pattern(u32),
    LastResort,
}

/// GNU make gives a double-colon target one more, empty rule where `-W` or a chain of implicit rules names it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SpareEntry {
    OfOption,
    /// With the intermediate file that needs it.
    OfChain(NodeId),
}

/// What each edge to it reads comes first, within one cache line.
#[derive(Debug)]
#[repr(C)]
pub struct Node {
    pub state: State,
    pub marks: Marks,
    pub(crate) time: Option<Mtime>,
    /// Directory search found it under the name of another node, which stands for both.
    pub(crate) merged_into: Option<NodeId>,
    /// The name that rules know it by.
    pub name: Name,
    /// Where directory search found it, or else its name.
    pub path: Name,
    /// Where `.path` has it made.
    pub(crate) place: Option<Name>,
    /// The time when it was first looked at.
    pub first_time: Option<Mtime>,
    pub edges: Vec<Edge>,
    pub recipe: Option<Arc<Recipe>>,
    pub recipe_source: RecipeSource,
    pub stem: Option<Name>,
    /// The other targets that its recipe makes.
    pub peers: Box<[NodeId]>,
    /// The target that it is made for.
    pub parent: Option<NodeId>,
    pub verdict: Option<Verdict>,
    /// Which of its double-colon rules is in hand.
    pub entry: u32,
    pub(crate) spare_entry: Option<SpareEntry>,
    pub(crate) series: Option<Box<Series>>,
    pub(crate) first_asker: Option<Asker>,
    /// The nodes that were merged into this one.
    pub(crate) aliases: SmallVec<[Name; 2]>,
    /// Whether it has its recipe and all its own edges, and whether those of its explicit rules.
    pub(crate) is_loaded: bool,
    pub(crate) has_explicit: bool,
    /// How many of its peers have added their edges.
    pub(crate) peers_loaded: u32,
    /// The length of the longest chain of remade targets below it.
    pub(crate) height: u32,
    pub(crate) is_searched: bool,
    /// Whether a peer has had to wait for its prerequisites, which counts as the start of making this one too.
    pub(crate) is_begun: bool,
    pub(crate) ignores_search_path: bool,
    /// The path under which directory search has filed it, even if it has been remade here since.
    pub(crate) found_at: Option<Name>,
    /// Whether `GPATH` has given it the name under which it was found.
    pub(crate) is_in_place: bool,
    pub(crate) on_stack: bool,
    /// It failed while nobody cared, so the error is still to be reported.
    pub failed_quietly: bool,
    /// The order in which to visit the edges, under `--shuffle`.
    pub(crate) order: Option<Box<[u32]>>,
    /// How many pattern-specific assignments there were when its variables were first needed.
    pub(crate) patterns_seen: Option<u32>,
    /// What its prerequisites inherit, and the [`Graph::scope_generation`] for which that holds.
    pub(crate) scope: Option<(Scope, usize)>,
}

impl Node {
    pub fn is_phony(&self) -> bool {
        self.marks.contains(Marks::PHONY)
    }

    /// Whether no rule names it and none has given it a recipe. Without `-k`, such a missing file stops make before it
    /// counts as finished.
    pub fn lacks_rule(&self) -> bool {
        self.recipe.is_none() && !self.marks.contains(Marks::TARGET)
    }

    /// The other names of its file, which directory search has led here.
    pub fn aliases(&self) -> &[Name] {
        &self.aliases
    }

    /// Whether its recipe and edges have been worked out.
    pub fn is_loaded(&self) -> bool {
        self.is_loaded
    }

    /// Whether the search for an implicit rule is over.
    pub fn is_searched(&self) -> bool {
        self.is_searched
    }

    /// Whether it is made only when something that depends on it must be.
    pub fn is_intermediate(&self) -> bool {
        self.marks & (Marks::INTERMEDIATE | Marks::PHONY) == Marks::INTERMEDIATE
    }

    /// The name that automatic variables and messages use: the path found, unless the file has to be remade.
    pub fn shown_name(&self) -> Name {
        if matches!(self.state, State::Done(_)) { self.path } else { self.file() }
    }

    /// Forgets the double-colon rule in hand.
    pub(crate) fn begin_next_rule(&mut self) {
        (self.entry, self.state, self.is_loaded, self.is_searched) = (self.entry + 1, State::Fresh, false, false);
        (self.recipe, self.recipe_source, self.stem, self.order) = (None, RecipeSource::Explicit, None, None);
        (self.edges, self.peers, self.peers_loaded, self.has_explicit) = Default::default();
    }

    /// The file that its recipe makes.
    pub fn file(&self) -> Name {
        self.place.unwrap_or(self.name)
    }

    /// Its own prerequisites, without those of its peers and any that closed a cycle.
    pub fn prerequisites(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(|edge| !edge.traits.intersects(Traits::OF_PEER | Traits::DROPPED))
    }

    /// Whether one of its prerequisites has changed, apart from the order-only ones.
    pub(crate) fn has_changed_prerequisite(&self) -> bool {
        self.prerequisites().any(|edge| edge.traits & (Traits::CHANGED | Traits::ORDER_ONLY) == Traits::CHANGED)
    }
}

pub struct Graph {
    pub rules: Arc<Rules>,
    nodes: Vec<Node>,
    pub(crate) index: NameMap<NodeId>,
    /// The double-colon targets that got a spare rule when they were finished already.
    pub(crate) late_rules: Vec<NodeId>,
    /// The files whose names already stood for files in other folders. Only implicit rules lead to them.
    pub(crate) namesakes: FxHashMap<Name, NodeId>,
    /// What is left to expand for nodes that are half loaded.
    pub(crate) postponed: FxHashMap<NodeId, Deferred>,
    pub(crate) finder: Finder,
    pub(crate) clock: Clock,
    pub(crate) habits: Habits,
    pub(crate) shuffle: Shuffle,
    pub is_remaking_makefiles: bool,
    pub(crate) random: fastrand::Rng,
}

impl Graph {
    /// An empty graph over a session that has read its makefiles.
    pub fn new(session: &Session) -> Graph {
        let rules = session.rules().clone();
        let in_order = rules.settings.everywhere.contains(Marks::NOT_PARALLEL);
        let shuffle = if in_order { Shuffle::None } else { session.options.shuffle };
        Graph {
            nodes: Vec::with_capacity(rules.mentioned().len() * 3 / 2),
            rules,
            index: NameMap::default(),
            late_rules: Vec::new(),
            namesakes: FxHashMap::default(),
            postponed: FxHashMap::default(),
            finder: Finder::new(session),
            clock: Clock::default(),
            habits: session.invocation.dialect.habits,
            shuffle,
            is_remaking_makefiles: false,
            random: fastrand::Rng::with_seed(if let Shuffle::Random(seed) = shuffle { seed.into() } else { 0 }),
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
        let (id, mut marks) = (NodeId(self.nodes.len() as u32), self.rules.marks(name));
        let everywhere = self.rules.settings.everywhere;
        if marks.is_empty() {
            self.finder.raise(name);
        } else if everywhere.contains(Marks::INTERMEDIATE) && !marks.contains(Marks::NOT_INTERMEDIATE) {
            marks |= Marks::INTERMEDIATE;
        }
        if !marks.is_empty() && !marks.contains(Marks::INTERMEDIATE) {
            marks |= everywhere & Marks::NOT_INTERMEDIATE;
        }
        marks |=
            Marks::MENTIONED | everywhere & (Marks::SILENT | Marks::IGNORE_ERRORS | Marks::SECONDARY | Marks::PRECIOUS);
        let time = marks.contains(Marks::PHONY).then_some(Mtime::MISSING);
        *self.index.slot(name) = Some(id);
        self.nodes.push(Node {
            state: State::Fresh,
            marks,
            name,
            path: name,
            place: None,
            first_time: time,
            edges: Vec::new(),
            recipe: None,
            recipe_source: RecipeSource::Explicit,
            stem: None,
            peers: Box::default(),
            parent: None,
            verdict: None,
            entry: 0,
            spare_entry: None,
            series: None,
            first_asker: None,
            time,
            merged_into: None,
            aliases: SmallVec::new(),
            is_loaded: false,
            has_explicit: false,
            peers_loaded: 0,
            height: 0,
            is_searched: false,
            is_begun: false,
            ignores_search_path: false,
            found_at: None,
            is_in_place: false,
            on_stack: false,
            failed_quietly: false,
            order: None,
            patterns_seen: None,
            scope: None,
        });
        id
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
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// What is known of a name, including what this run has learned.
    pub fn marks(&self, name: Name) -> Marks {
        self.find(name).map_or_else(|| self.rules.marks(name), |id| self[id].marks)
    }

    /// The line that made `prerequisite` one of `target`: an explicit rule, or else the pattern rule.
    pub fn declaration(&self, target: NodeId, prerequisite: NodeId) -> Option<Location> {
        let is_it = |it: &eval::Prerequisite| self.find(it.name) == Some(self.resolve(prerequisite));
        let names = || std::iter::once(&self[target].name).chain(&self[target].aliases);
        let rules = || names().filter_map(|name| self.rules.target(*name)).flat_map(|it| &it.rules);
        let groups = || rules().flat_map(|rule| &rule.groups);
        let of_pattern = match self[target].recipe_source {
            RecipeSource::Pattern(rule) => self.rules.pattern_bodies[rule as usize].1,
            _ => None,
        };
        let deferred = || groups().find(|group| matches!(group.list, eval::List::Deferred(..)))?.at;
        groups()
            .find(|group| group.known().iter().any(is_it))
            .and_then(|group| group.at)
            .or(of_pattern)
            .or_else(deferred)
    }

    /// The rule in hand of the node's name, and those of the names merged into it.
    pub fn explicit_rules(&self, id: NodeId) -> impl Iterator<Item = &eval::Rule> {
        let node = &self[id];
        let names = std::iter::once(&node.name).chain(&node.aliases);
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
        self[id].spare_entry.is_some() && self.explicit_rules(id).next().is_none()
    }

    pub fn target(&self, id: NodeId) -> Option<&eval::Target> {
        std::iter::once(&self[id].name).chain(&self[id].aliases).find_map(|name| self.rules.target(*name))
    }

    /// Makes the path that directory search found the node's name for good.
    pub(crate) fn rename(&mut self, id: NodeId) {
        let node = &mut self[id];
        node.aliases.push(std::mem::replace(&mut node.name, node.path));
    }

    /// Whether a makefile would be remade on every reading, so that make would never get past it.
    pub fn would_loop(&self, name: Name) -> bool {
        let rules = &self.rules;
        let always_runs = |rule: &eval::Rule| rule.groups.is_empty() && rule.recipe.is_some();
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
        &self.nodes[id.0 as usize]
    }
}

impl IndexMut<NodeId> for Graph {
    #[inline]
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.0 as usize]
    }
}

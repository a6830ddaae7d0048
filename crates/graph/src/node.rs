//! One file of the graph.

use std::num::NonZero;
use std::sync::Arc;

use base::Name;
use eval::Scope;
use model::{Marks, Recipe, Traits};
use world::Mtime;

use crate::{Recollection, Verdict};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(NonZero<u32>);

impl NodeId {
    #[inline]
    pub(crate) fn new(index: usize) -> NodeId {
        NodeId(NonZero::<u32>::MIN.saturating_add(index as u32))
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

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

/// What few nodes have.
#[derive(Debug, Default)]
pub(crate) struct Rare {
    /// Where `.path` has it made.
    pub place: Option<Name>,
    pub spare_entry: Option<SpareEntry>,
    pub series: Option<Box<Series>>,
    /// The nodes that were merged into this one.
    pub aliases: Vec<Name>,
    /// How many of its peers have added their edges.
    pub peers_loaded: u32,
    /// The order in which to visit the edges, under `--shuffle`.
    pub order: Option<Box<[u32]>>,
    pub recollection: Option<Recollection>,
}

#[derive(Debug)]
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
    pub(crate) first_asker: Option<Asker>,
    /// Whether it has its recipe and all its own edges, and whether those of its explicit rules.
    pub(crate) is_loaded: bool,
    pub(crate) has_explicit: bool,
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
    /// How many pattern-specific assignments there were when its variables were first needed.
    pub(crate) patterns_seen: Option<u32>,
    /// What its prerequisites inherit, and the [`Graph::scope_generation`] for which that holds.
    pub(crate) scope: Option<(Scope, usize)>,
    pub(crate) rare: Option<Box<Rare>>,
}

impl Node {
    #[inline]
    pub(crate) fn rare(&self) -> &Rare {
        static NONE: Rare = Rare {
            place: None,
            spare_entry: None,
            series: None,
            aliases: Vec::new(),
            peers_loaded: 0,
            order: None,
            recollection: None,
        };
        self.rare.as_deref().unwrap_or(&NONE)
    }

    pub(crate) fn rare_mut(&mut self) -> &mut Rare {
        self.rare.get_or_insert_default()
    }

    /// What the record has said of the rule in hand.
    pub fn recollection(&self) -> Option<Recollection> {
        self.rare().recollection
    }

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
        &self.rare().aliases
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
        (self.recipe, self.recipe_source, self.stem) = (None, RecipeSource::Explicit, None);
        self.rare.iter_mut().for_each(|rare| (rare.order, rare.peers_loaded, rare.recollection) = (None, 0, None));
        (self.edges, self.peers, self.has_explicit) = Default::default();
    }

    /// The file that its recipe makes.
    pub fn file(&self) -> Name {
        self.rare().place.unwrap_or(self.name)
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

#[derive(Debug, Clone, Copy)]
pub struct Goal {
    pub node: NodeId,
    /// Whether a failure goes unreported, as for a makefile under `-include`.
    pub is_optional: bool,
}

/// What remaking did to a file's time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// Look at the disk again.
    Real,
    /// The recipe was only shown, so take the file for new.
    Pretended,
    /// No recipe ran, but take the file and its peers to have got this time.
    Foreseen(Mtime),
    /// As under `-t` or `-q`: the file counts as new, but no recipe ran, so its peers are still to do.
    Touched,
    None,
}

/// What a target carries from one of its double-colon rules to the next.
#[derive(Debug, Default)]
pub(crate) struct Series {
    /// What the rules before the one in hand came to.
    pub earlier: Option<(Status, Effect)>,
    /// Whether the first rule succeeded, under `-k`.
    pub began_well: bool,
    /// The later rules that have run already, for another target of their group.
    pub made_by_peers: Vec<(u32, Status)>,
}

/// Whose visit has led to a target.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Asker {
    Target(NodeId),
    /// A place in the list of goals.
    Goal(u32),
}

//! What the makefiles say about targets.

use std::num::NonZero;
use std::sync::Arc;

use base::{Name, NameIndex, NameMap};
use bitflags::bitflags;
use smallvec::{SmallVec, smallvec};

use crate::recipe::Recipe;
use crate::search_rules::SearchRules;
use crate::source::Location;
use crate::text::Value;

bitflags! {
    /// How a target uses one prerequisite.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
    pub struct Traits: u8 {
        const ORDER_ONLY = 1;
        /// It follows a `.WAIT`.
        const AFTER_WAIT = 1 << 1;
        /// From `.EXTRA_PREREQS`, so no automatic variable names it.
        const EXTRA = 1 << 2;
        /// It belongs to another target of the same recipe.
        const OF_PEER = 1 << 3;
        /// It was missing, or its time changed when it was brought up to date.
        const CHANGED = 1 << 4;
        /// It would close a cycle, and counts for nothing.
        const DROPPED = 1 << 5;
        /// The source that an inference rule found, where that is not the first.
        const IMPLIED = 1 << 6;
        /// It would close a cycle and is not followed, but automatic variables name it.
        const CIRCULAR = 1 << 7;
    }

    /// What is known of a name, apart from its rules.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
    pub struct Marks: u32 {
        const MENTIONED = 1;
        /// Written out in a rule, so it is no intermediate file.
        const EXPLICIT = 1 << 1;
        const TARGET = 1 << 2;
        /// Named on the command line.
        const GOAL = 1 << 3;
        const PHONY = 1 << 4;
        const PRECIOUS = 1 << 5;
        const INTERMEDIATE = 1 << 6;
        const SECONDARY = 1 << 7;
        const NOT_INTERMEDIATE = 1 << 8;
        const SILENT = 1 << 9;
        const IGNORE_ERRORS = 1 << 10;
        const LOW_RESOLUTION = 1 << 11;
        /// Its prerequisites are made one at a time.
        const NOT_PARALLEL = 1 << 12;
        /// It is remade on every run, though it is a file.
        const ALWAYS = 1 << 13;
        /// Its commands run even under `-n` and `-t`.
        const RECURSIVE = 1 << 14;
        /// A target that it waits for may make it too, so its time is looked at again.
        const SIBLING = 1 << 15;
        // Attributes that only a front end acts on.
        const CHEAP = 1 << 16;
        const EXPENSIVE = 1 << 17;
        const MADE = 1 << 18;
        const NOT_MAIN = 1 << 19;
        const OPTIONAL = 1 << 20;
        /// `.USE`
        const MACRO = 1 << 21;
        /// It has a single-colon rule and no special name, so one more line that only names it would add nothing.
        const ORDINARY = 1 << 22;
        /// No file in another folder of the search path stands in for it.
        const NOT_SOUGHT = 1 << 23;
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Prerequisite {
    pub name: Name,
    pub traits: Traits,
}

impl Prerequisite {
    pub fn plain(name: Name) -> Prerequisite {
        Prerequisite { name, traits: Traits::empty() }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum List {
    Known(Arc<[Prerequisite]>),
    /// Text that awaits its second expansion, with the stem of its static pattern rule.
    Deferred(Value, Option<Name>),
}

/// The prerequisites that one line gave.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Group {
    pub list: List,
    pub at: Option<Location>,
}

impl Group {
    pub fn known(&self) -> &[Prerequisite] {
        match &self.list {
            List::Known(list) => list,
            List::Deferred(..) => &[],
        }
    }
}

/// All single-colon lines of one target together, or one double-colon line.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Rule {
    /// The group of the line with the recipe comes first.
    pub groups: SmallVec<[Group; 1]>,
    pub recipe: Option<Arc<Recipe>>,
    pub stem: Option<Name>,
    /// All targets of a `&:` rule.
    pub peers: Option<Arc<[Name]>>,
    /// The line with the recipe, or else the first.
    pub at: Option<Location>,
}

impl Rule {
    pub fn prerequisites(&self) -> impl Iterator<Item = &Prerequisite> {
        self.groups.iter().flat_map(Group::known)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Target {
    pub name: Name,
    /// Never empty, and longer than one only with double colons.
    pub rules: SmallVec<[Rule; 1]>,
    pub double_colon: bool,
}

/// A recipe that another for the same target has put out of use. Each location is that of a rule's line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Overridden {
    pub target: Name,
    pub dropped: Location,
    pub kept: Location,
}

/// What special targets switch on for the whole run.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Settings {
    /// The marks that a special target without prerequisites gives every file.
    pub everywhere: Marks,
    pub posix: bool,
    pub one_shell: bool,
    pub delete_on_error: bool,
    pub suffixes: Vec<Name>,
    /// The global `.EXTRA_PREREQS`.
    pub extra: Vec<Prerequisite>,
    /// The recipe of `.DEFAULT`.
    pub last_resort: Option<Arc<Recipe>>,
    /// The targets that are made before the goals, after them if all went well, and on SIGINT.
    pub at_start: Option<Name>,
    pub at_end: Option<Name>,
    pub on_interrupt: Option<Name>,
}

#[derive(Debug, Clone, Default)]
pub struct Rules {
    /// Each has [`Marks::MENTIONED`].
    marks: NameMap<NonZero<u32>>,
    mentioned: Vec<Name>,
    places: NameIndex,
    targets: Vec<Target>,
    /// Each target's own `.EXTRA_PREREQS`.
    pub extra: rustc_hash::FxHashMap<Name, Vec<Prerequisite>>,
    pub search: Arc<SearchRules>,
    /// The recipe and the line of each pattern rule in `search`.
    pub pattern_bodies: Vec<(Option<Arc<Recipe>>, Option<Location>)>,
    /// Spares most new pattern rules the comparison with every old one.
    pub pattern_prints: rustc_hash::FxHashSet<u64>,
    pub settings: Settings,
}

impl PartialEq for Rules {
    fn eq(&self, other: &Rules) -> bool {
        self.mentioned == other.mentioned
            && self.mentioned.iter().all(|name| self.marks(*name) == other.marks(*name))
            && (&self.targets, &self.extra, &self.search) == (&other.targets, &other.extra, &other.search)
            && (&self.pattern_bodies, &self.settings) == (&other.pattern_bodies, &other.settings)
    }
}

impl Rules {
    #[inline]
    pub fn marks(&self, name: Name) -> Marks {
        Marks::from_bits_retain(self.marks.get(name).map_or(0, NonZero::get))
    }

    /// Every name that the makefiles or the command line mention, in order.
    pub fn mentioned(&self) -> &[Name] {
        &self.mentioned
    }

    #[inline]
    pub fn target(&self, name: Name) -> Option<&Target> {
        self.places.get(name).map(|place| &self.targets[place])
    }

    pub fn is_target(&self, name: Name) -> bool {
        self.marks(name).contains(Marks::TARGET)
    }

    pub fn groups_of(&self, name: Name) -> impl Iterator<Item = &Group> {
        self.target(name).into_iter().flat_map(|target| &target.rules).flat_map(|rule| &rule.groups)
    }

    /// The prerequisites of a special target. A list that awaits a second expansion names nothing.
    pub fn listed_under(&self, special: Name) -> Vec<Name> {
        self.groups_of(special).flat_map(Group::known).map(|it| it.name).collect()
    }

    pub fn targets(&self) -> &[Target] {
        &self.targets
    }

    #[inline]
    pub fn mention(&mut self, name: Name, marks: Marks) {
        let known = self.marks.slot(name).get_or_insert_with(|| {
            self.mentioned.push(name);
            const { NonZero::new(Marks::MENTIONED.bits()).expect("it is a bit") }
        });
        *known |= marks.bits();
    }

    pub fn target_mut(&mut self, name: Name) -> &mut Target {
        let place = self.places.get_or_insert_with(name, || {
            self.targets.push(Target { name, rules: smallvec![Rule::default()], double_colon: false });
            self.targets.len() - 1
        });
        &mut self.targets[place]
    }
}

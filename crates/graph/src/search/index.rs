//! Finds the pattern rules and the `vpath` lines that can match a name, without looking at the others.

use std::sync::Arc;

use base::{Name, find, path};
use model::{Pattern, SearchPath, SearchRules};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// One target of a pattern rule, by its places in `SearchRules::patterns` and among the rule's targets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RuleTarget {
    pub rule: u32,
    pub target: u32,
}

pub(crate) type RuleTargets = SmallVec<[RuleTarget; 32]>;

pub(crate) type Roots = SmallVec<[u32; 4]>;

/// A node of a trie over the targets' suffixes, read from their ends.
#[derive(Debug, Default)]
struct Suffix {
    longer: SmallVec<[(u8, u32); 2]>,
    targets: SmallVec<[RuleTarget; 2]>,
}

/// The `vpath` lines that have one pattern, or `VPATH`.
#[derive(Debug)]
pub(crate) struct PathGroup {
    /// The first such line.
    pub line: Option<usize>,
    /// Each with its rank: which line, and which folder of that.
    pub folders: Vec<((usize, usize), Name)>,
}

#[derive(Debug)]
pub(crate) struct SearchIndex {
    pub rules: Arc<SearchRules>,
    pub groups: Vec<PathGroup>,
    /// The first is the root for targets that start with no folder.
    suffixes: Vec<Suffix>,
    /// The root for those that start with this one.
    roots: FxHashMap<Box<[u8]>, u32>,
}

fn group_paths(rules: &SearchRules) -> Vec<PathGroup> {
    let (mut groups, mut places) = (Vec::new(), FxHashMap::default());
    let ranked = |line, folders: &[Name]| Vec::from_iter((0..).map(|place| (line, place)).zip(folders.iter().copied()));
    for (line, SearchPath { pattern, is_bare, folders, .. }) in rules.paths.iter().enumerate() {
        let place = *places.entry((pattern.text(), pattern.prefix().len(), is_bare)).or_insert(groups.len());
        groups.extend((place == groups.len()).then(|| PathGroup { line: Some(line), folders: Vec::new() }));
        groups[place].folders.extend(ranked(line, folders));
    }
    groups.push(PathGroup { line: None, folders: ranked(rules.paths.len(), &rules.general) });
    groups.retain(|group| !group.folders.is_empty());
    groups
}

impl SearchIndex {
    pub fn new(rules: Arc<SearchRules>) -> SearchIndex {
        let (groups, suffixes, roots) = (group_paths(&rules), vec![Suffix::default()], FxHashMap::default());
        let mut index = SearchIndex { rules: rules.clone(), groups, suffixes, roots };
        for (rule, place) in rules.patterns.iter().zip(0..).filter(|(it, _)| it.has_recipe || !it.has_prerequisites()) {
            (0..).zip(&rule.targets).for_each(|(target, it)| index.insert(it, RuleTarget { rule: place, target }));
        }
        index
    }

    fn insert(&mut self, pattern: &Pattern<'_>, target: RuleTarget) {
        let mut node = match path::split(pattern.prefix()).0 {
            [] => 0,
            folder => *self.roots.entry(folder.into()).or_insert(self.suffixes.len() as u32),
        };
        for &byte in pattern.suffix().iter().rev() {
            self.suffixes.resize_with(self.suffixes.len().max(node as usize + 1), Suffix::default);
            node = self.step(node, byte).unwrap_or_else(|| {
                let new = self.suffixes.len() as u32;
                self.suffixes[node as usize].longer.push((byte, new));
                new
            });
        }
        self.suffixes.resize_with(self.suffixes.len().max(node as usize + 1), Suffix::default);
        self.suffixes[node as usize].targets.push(target);
    }

    fn step(&self, node: u32, byte: u8) -> Option<u32> {
        self.suffixes[node as usize].longer.iter().find(|edge| edge.0 == byte).map(|edge| edge.1)
    }

    pub fn pattern(&self, at: RuleTarget) -> &Pattern<'static> {
        &self.rules.patterns[at.rule as usize].targets[at.target as usize]
    }

    /// Those for names that begin with `start`.
    pub fn roots(&self, start: &[u8]) -> Roots {
        let slashes = find::each_byte(b'/', if self.roots.is_empty() { &[] } else { start });
        slashes.filter_map(|slash| self.roots.get(&start[..=slash]).copied()).chain([0]).collect()
    }

    /// Each node whose suffix `ending` ends with, and that suffix's length.
    fn nodes(&self, roots: &Roots, ending: &[u8], mut found: impl FnMut(&Suffix, usize)) {
        for &root in roots {
            let mut bytes = ending.iter().rev();
            let path = std::iter::successors(Some(root), |node| self.step(*node, *bytes.next()?));
            path.enumerate().for_each(|(len, node)| found(&self.suffixes[node as usize], len));
        }
    }

    /// The targets whose folder `start` begins with and whose suffix `ending` ends with, in the rules' order.
    pub fn matching(&self, start: &[u8], ending: &[u8]) -> RuleTargets {
        let mut targets = RuleTargets::new();
        self.nodes(&self.roots(start), ending, |node, _| targets.extend_from_slice(&node.targets));
        targets.sort_unstable();
        targets
    }

    /// As [`SearchIndex::matching`] in no order, less those with no suffix and with those whose suffix is longer.
    /// `None` if they are more than `most`.
    pub fn overlapping(&self, roots: &Roots, ending: &[u8], most: usize) -> Option<RuleTargets> {
        let (mut targets, mut open) = (RuleTargets::new(), SmallVec::<[u32; 16]>::new());
        self.nodes(roots, ending, |node, len| {
            targets.extend_from_slice(if len > 0 { &node.targets } else { &[] });
            open.extend(node.longer.iter().filter(|_| len == ending.len()).map(|edge| edge.1));
        });
        while let Some(node) = open.pop().map(|node| &self.suffixes[node as usize]) {
            (targets.len() <= most).then_some(())?;
            targets.extend_from_slice(&node.targets);
            open.extend(node.longer.iter().map(|edge| edge.1));
        }
        Some(targets)
    }

    /// The part that decides which targets match: the name's extension, or a longer suffix that some target has.
    pub fn ending<'n>(&self, name: &'n [u8]) -> &'n [u8] {
        let base = path::split(name).1;
        let mut longest = find::last_byte(b'.', base).filter(|dot| *dot > 0).map_or(0, |dot| base.len() - dot);
        self.nodes(&self.roots(name), name, |node, len| {
            longest = longest.max(if node.targets.is_empty() { 0 } else { len })
        });
        &name[name.len() - longest..]
    }
}

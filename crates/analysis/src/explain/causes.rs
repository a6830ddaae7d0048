//! The root causes of a build's work, each with the chain that leads from it to a goal.

use std::collections::hash_map::Entry;

use base::Name;
use bstr::ByteSlice;
use graph::{Change, NodeId, Reason, RecipeSource, Verdict};
use indexmap::IndexMap;
use model::{Location, Traits};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use world::Mtime;

use super::{Absence, Forecast, Run};
use crate::sub_makes::{Rebase, View, Work, newer_file, rebase_fields};

/// Chains are traced for this many causes, since all of them together can be quadratic in the graph.
pub(super) const MOST_CHAINS: usize = 20;

/// In the order in which causes are listed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CauseKind {
    /// `-B`
    Forced,
    /// A prerequisite's time lies in the future.
    Future,
    /// A prerequisite is a folder, whose time changes with its entries.
    Folder,
    PhonyPrerequisite,
    /// A prerequisite has a rule, but no recipe that could create it.
    AbsentPrerequisite,
    /// `-W`
    AssumedNew,
    /// The record of the last run shows this change.
    Recorded(Change),
    Newer,
    Missing,
    /// An earlier command removes the target.
    Removed,
    /// A makefile cannot be read.
    Unreadable,
    Phony,
    Unconditional,
    /// Another make has remade a prerequisite. It is no root, and only carries on the chain of one.
    RemadeElsewhere,
}

/// In the order in which causes are listed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Weight {
    /// A file is out of date.
    Real,
    /// Commands run, and no file need change.
    Action,
    /// A recipe runs each time, to start a make or to see whether anything has changed.
    Plumbing,
}

impl CauseKind {
    /// A word that programs can match.
    pub fn key(self) -> &'static str {
        match self {
            CauseKind::Forced => "forced",
            CauseKind::Future => "future",
            CauseKind::Folder => "folder",
            CauseKind::PhonyPrerequisite => "phony-prerequisite",
            CauseKind::AbsentPrerequisite => "absent-prerequisite",
            CauseKind::AssumedNew => "assumed-new",
            CauseKind::Recorded(change) => change.kind.key(),
            CauseKind::Newer => "newer",
            CauseKind::Missing => "missing",
            CauseKind::Removed => "removed",
            CauseKind::Unreadable => "unreadable",
            CauseKind::Phony => "phony",
            CauseKind::Unconditional => "unconditional",
            CauseKind::RemadeElsewhere => "remade-elsewhere",
        }
    }
}

/// A file where make found it, with the time that it had.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Dated {
    pub name: Name,
    pub time: Mtime,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Declared {
    At(Location),
    BuiltIn,
    /// By a variable such as `.EXTRA_PREREQS`.
    Elsewhere,
}

/// One target's need of one prerequisite.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Link {
    pub target: Name,
    pub prerequisite: Name,
    pub is_order_only: bool,
    pub declared: Declared,
    /// Whether the target is no file, and does not become one.
    pub is_plumbing: bool,
}

/// What would keep a cause from coming back. None changes what a correct makefile builds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Remedy {
    /// The prerequisite only makes folders, or is the folder that the target lies in.
    OrderOnly,
    /// The recipe tests for itself whether there is work, and has found some.
    SeeRecipe,
}

#[derive(Debug, Clone)]
pub struct Cause {
    pub kind: CauseKind,
    /// The prerequisite to blame, if the cause does not lie in the targets themselves.
    pub file: Option<Dated>,
    /// The targets that it makes stale directly. Never empty.
    pub targets: Vec<Dated>,
    /// From the file, through the first target, up to a goal or a makefile.
    pub chain: Vec<Link>,
    pub weight: Weight,
    pub remedy: Option<Remedy>,
    /// The times that the recipes of its targets give their files.
    pub(crate) starts: Vec<Mtime>,
    /// The targets that are remade for it in any make, each after all that it waits for. The first are its own.
    pub flow: Vec<Vec<Name>>,
}

rebase_fields!(Dated: name);
rebase_fields!(Link: target, prerequisite, declared);
rebase_fields!(Cause: kind, file, targets, chain);

impl Rebase for CauseKind {
    fn rebase(&mut self, view: &mut View<'_, '_>) {
        if let CauseKind::Recorded(change) = self {
            change.rebase(view);
        }
    }
}

impl Rebase for Declared {
    fn rebase(&mut self, view: &mut View<'_, '_>) {
        if let Declared::At(at) = self {
            at.rebase(view);
        }
    }
}

#[derive(Default)]
struct Group {
    targets: Vec<NodeId>,
    starts: Vec<Mtime>,
    /// The intermediate files between the file and the first target, the lowest first.
    between: Vec<NodeId>,
}

struct Search<'a> {
    forecast: &'a Forecast,
    groups: IndexMap<(Weight, CauseKind, Option<NodeId>), Group, FxBuildHasher>,
    /// For a remade file, a target that it makes stale.
    stales: FxHashMap<NodeId, NodeId>,
    kinds: FxHashMap<NodeId, CauseKind>,
    /// Those that this make gives its own targets.
    own_times: FxHashSet<Mtime>,
}

impl Search<'_> {
    fn add(&mut self, kind: CauseKind, file: Option<NodeId>, target: NodeId, run: &Run) -> &mut Group {
        let weight = match (run.outcome.work, kind) {
            (Work::Writes | Work::Futile, _) => Weight::Real,
            (Work::Plumbing, _) => Weight::Plumbing,
            (Work::Unsure, CauseKind::PhonyPrerequisite | CauseKind::AbsentPrerequisite | CauseKind::Unconditional) => {
                Weight::Plumbing
            }
            _ => Weight::Action,
        };
        let group = self.groups.entry((weight, kind, file)).or_default();
        if group.targets.last() != Some(&target) {
            group.targets.push(target);
        }
        group.starts.extend(run.outcome.time);
        group
    }

    fn run(&mut self, run: &Run) {
        let node = &self.forecast.graph[run.node];
        let Some(Verdict::Remake(reason)) = node.verdict else { return };
        let is_run = |id| self.forecast.made_by.contains_key(&id);
        let (kind, target) = match reason {
            // It is made for the sake of another target, whose cause is the root.
            Reason::Missing if node.is_intermediate() && node.parent.is_some_and(is_run) => return,
            Reason::Newer(_) | Reason::Unmade(_) => return self.blame_prerequisites(run),
            Reason::Phony => (CauseKind::Phony, run.node),
            Reason::Missing if self.forecast.absence(run.node) != Absence::NotThere => {
                (CauseKind::Unreadable, run.node)
            }
            Reason::Missing if self.forecast.is_removed(run.node) => (CauseKind::Removed, run.node),
            Reason::Missing => (CauseKind::Missing, run.node),
            Reason::PeerMissing(peer) => (CauseKind::Missing, peer),
            Reason::Unconditional => (CauseKind::Unconditional, run.node),
            Reason::Forced => (CauseKind::Forced, run.node),
            Reason::Recorded(change) => (CauseKind::Recorded(change), run.node),
        };
        self.add(kind, None, target, run);
    }

    /// Blames all that would be in `$?`, and looks through intermediate files to what lies below them.
    fn blame_prerequisites(&mut self, run: &Run) {
        let (forecast, graph, target) = (self.forecast, &self.forecast.graph, run.node);
        let (edges, has_newer) = (forecast.edges(run), run.entry.is_none() && newer_file(graph, target).is_some());
        let ignored = Traits::ORDER_ONLY | Traits::DROPPED;
        let changed = edges.iter().filter(|edge| edge.traits & (ignored | Traits::CHANGED) == Traits::CHANGED);
        let mut pending: Vec<(NodeId, NodeId)> = changed.rev().map(|edge| (edge.node, target)).collect();
        let mut above = FxHashMap::default();
        let is_newer = |time: Option<Mtime>| time > graph[target].first_time;
        while let Some((id, parent)) = pending.pop() {
            let node = &graph[id];
            let is_run = forecast.is_written(id);
            let is_foreign = !is_run && forecast.planned_time(id).is_some_and(|it| !self.own_times.contains(&it));
            // In the BSD dialect, a target without a recipe takes the time of its prerequisites.
            let passes_on = !is_run && !is_foreign && graph.known_time(id) != node.first_time;
            if is_foreign {
                self.add(CauseKind::RemadeElsewhere, Some(id), target, run);
            } else if has_newer && graph.known_time(id).is_some_and(|it| !it.exists()) && !node.is_intermediate() {
                // With a file to blame, a prerequisite such as `FORCE` says nothing.
            } else if (node.is_intermediate() || passes_on) && !is_newer(node.first_time) {
                if let Entry::Vacant(entry) = above.entry(id) {
                    entry.insert(parent);
                    self.stales.entry(id).or_insert(parent);
                    let below = node.edges.iter().rev().filter(|edge| !edge.traits.intersects(ignored));
                    pending.extend(below.map(|edge| (edge.node, id)));
                }
            } else if is_run && !node.is_phony() {
                self.stales.entry(id).or_insert(parent);
            } else if parent == target || graph.known_time(id).is_some_and(|it| !it.exists() || is_newer(Some(it))) {
                let kind = *self.kinds.entry(id).or_insert_with(|| forecast.kind_of_blame(id));
                let group = self.add(kind, Some(id), target, run);
                if group.targets.len() == 1 && group.between.is_empty() {
                    let upwards = std::iter::successors(Some(parent), |id| above.get(id).copied());
                    group.between = upwards.take_while(|id| *id != target).take(above.len()).collect();
                }
            }
        }
    }
}

impl Forecast {
    fn kind_of_blame(&self, id: NodeId) -> CauseKind {
        let node = &self.graph[id];
        match self.dated(id).time {
            _ if node.is_phony() => CauseKind::PhonyPrerequisite,
            Mtime::MISSING => CauseKind::AbsentPrerequisite,
            Mtime::NEW => CauseKind::AssumedNew,
            time if time > self.now => CauseKind::Future,
            _ if self.fs.is_folder(node.path.bytes()) => CauseKind::Folder,
            _ => CauseKind::Newer,
        }
    }

    pub fn dated(&self, id: NodeId) -> Dated {
        Dated { name: self.graph[id].path, time: self.graph[id].first_time.unwrap_or(Mtime::MISSING) }
    }

    /// The most telling first. All targets that one file makes stale are one cause, and so are all that are missing.
    /// A chain leads through a target that one of the `asked` needs, if it can.
    pub fn causes(&self, asked: &[NodeId]) -> Vec<Cause> {
        let (groups, stales, kinds) = Default::default();
        let written = self.runs.iter().filter(|run| run.outcome.work == Work::Writes);
        let own_times = written.filter_map(|run| run.outcome.time).collect();
        let mut search = Search { forecast: self, groups, stales, kinds, own_times };
        for run in &self.runs {
            if self.is_forced {
                search.add(CauseKind::Forced, None, run.node, run);
            } else {
                search.run(run);
            }
        }
        let Search { mut groups, stales, .. } = search;
        let blamed: FxHashSet<NodeId> = groups.keys().filter_map(|(_, _, file)| *file).collect();
        groups.retain(|(_, kind, _), group| {
            group.targets.retain(|target| *kind != CauseKind::Phony || !blamed.contains(target));
            !group.targets.is_empty()
        });
        let needed = FxHashSet::from_iter(crate::reach::bottom_up(&self.graph, asked));
        for group in groups.values_mut() {
            if let Some(place @ 1..) = group.targets.iter().position(|target| needed.contains(target)) {
                group.targets[..=place].rotate_right(1);
                group.between.clear();
            }
        }
        groups.sort_by_key(|(weight, kind, _), group| (*weight, *kind, std::cmp::Reverse(group.targets.len())));
        let causes = groups.into_iter().enumerate().map(|(place, ((weight, kind, file), group))| {
            let mut start: Vec<NodeId> = file.into_iter().chain(group.between).collect();
            start.push(group.targets[0]);
            let is_traced = place < MOST_CHAINS && kind != CauseKind::Forced;
            Cause {
                kind,
                file: file.map(|file| self.dated(file)),
                targets: group.targets.iter().map(|target| self.dated(*target)).collect(),
                chain: if is_traced { self.chain(start, &stales) } else { Vec::new() },
                weight,
                remedy: file.and_then(|file| self.remedy(kind, file, group.targets[0])),
                starts: group.starts,
                flow: Vec::new(),
            }
        });
        causes.collect()
    }

    fn remedy(&self, kind: CauseKind, file: NodeId, target: NodeId) -> Option<Remedy> {
        let folder = base::cat!(base::path::folder(self.graph[file].path.bytes()), "/");
        let is_computed =
            |line: &model::RecipeLine| ["$(call if", "$(if "].iter().any(|it| line.written.bytes().contains_str(it));
        match kind {
            CauseKind::Folder => self.graph[target].path.bytes().starts_with(&folder).then_some(Remedy::OrderOnly),
            CauseKind::PhonyPrerequisite if self.outcome(file).is_some_and(|it| it.work == Work::MakesFolders) => {
                Some(Remedy::OrderOnly)
            }
            CauseKind::PhonyPrerequisite | CauseKind::AbsentPrerequisite if self.is_written(target) => {
                self.graph[target].recipe.as_ref()?.lines.iter().any(is_computed).then_some(Remedy::SeeRecipe)
            }
            _ => None,
        }
    }

    /// The links along `nodes` and on up to a goal. `preferred` names a better way up than a node's parent.
    fn chain(&self, mut nodes: Vec<NodeId>, preferred: &FxHashMap<NodeId, NodeId>) -> Vec<Link> {
        let mut seen: FxHashSet<NodeId> = nodes.iter().copied().collect();
        while let Some(last) = nodes.last().filter(|last| !self.goals.contains(last))
            && let Some(next) = preferred.get(last).copied().or(self.graph[*last].parent)
            && seen.insert(next)
        {
            nodes.push(next);
        }
        nodes.windows(2).map(|pair| link(&self.graph, pair[1], pair[0])).collect()
    }
}

pub(super) fn link(graph: &graph::Graph, target: NodeId, prerequisite: NodeId) -> Link {
    let node = &graph[target];
    let edges = || node.edges.iter().filter(|edge| edge.node == prerequisite);
    let mut owners = std::iter::once(&target).chain(&node.peers);
    let declared = match owners.find_map(|owner| graph.declaration(*owner, prerequisite)) {
        _ if edges().next().is_some_and(|edge| edge.traits.contains(Traits::EXTRA)) => Declared::Elsewhere,
        Some(at) => Declared::At(at),
        None if matches!(node.recipe_source, RecipeSource::Pattern(_)) => Declared::BuiltIn,
        None => Declared::Elsewhere,
    };
    Link {
        target: node.name,
        prerequisite: graph[prerequisite].name,
        is_order_only: edges().next().is_some() && edges().all(|edge| edge.traits.contains(Traits::ORDER_ONLY)),
        declared,
        is_plumbing: node.is_phony() || !graph.known_time(target).or(node.first_time).is_some_and(Mtime::exists),
    }
}

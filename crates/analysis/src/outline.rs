//! The files of a whole build as one graph, by their names from the top. It outlives the makes that it is drawn from.

use std::collections::BTreeMap;

use base::Name;
use base::path::join;
use eval::{Result, Session};
use graph::NodeId;
use model::Traits;
use rustc_hash::{FxHashMap, FxHashSet};
use world::Mtime;

use crate::explain::{ChosenRule, Dated, Forecast, Rank, Standing};
use crate::reach::{post_order, prerequisites};
use crate::sub_makes::{MakeId, Outcome, Rebase, TOP, Tour, Visitor, Work};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Bond {
    Normal,
    OrderOnly,
    /// The recipe starts a make with this goal.
    Starts,
}

/// A target or a file, as the make that owns it sees it.
#[derive(Debug, Clone)]
pub struct Entry {
    pub file: Dated,
    /// `None` if no walk has come to it.
    pub standing: Option<Standing>,
    /// Set if its recipe runs.
    pub outcome: Option<Outcome>,
    pub is_phony: bool,
    pub make: MakeId,
    pub rule: Option<Box<ChosenRule>>,
    /// In any make, by their places in [`Outline::entries`].
    pub below: Vec<(usize, Bond)>,
    pub(crate) rank: Rank,
    /// The last make to name it.
    last_seen_by: MakeId,
}

/// A recipe that runs.
#[derive(Debug, Clone)]
pub(crate) struct Job {
    pub entry: usize,
    pub outcome: Outcome,
    /// Whether it runs for a makefile of the top make.
    pub is_upkeep: bool,
}

#[derive(Debug, Default)]
pub struct Outline {
    pub entries: Vec<Entry>,
    /// A name that is no file belongs to its make.
    places: FxHashMap<(Name, Option<MakeId>), usize>,
    goals: FxHashMap<MakeId, Vec<usize>>,
    pub(crate) jobs: Vec<Job>,
    /// By the time that a recipe gives its files: its target, and the times of the remade files that it needs.
    writes: BTreeMap<Mtime, (usize, Vec<Mtime>)>,
}

impl Visitor for Outline {
    fn visit(&mut self, tour: &mut Tour<'_>, session: &mut Session, make: MakeId) -> Result<()> {
        tour.read(session, make)?;
        let forecast = tour.forecast(self, session, make)?;
        self.add(tour, session, make, &forecast);
        if make == TOP { forecast.require_goals() } else { Ok(()) }
    }
}

impl Outline {
    /// Reads the makefiles, and those of the sub-makes.
    pub fn of(tour: &mut Tour<'_>, session: &mut Session) -> Result<Outline> {
        let mut outline = Outline::default();
        outline.visit(tour, session, TOP).map(|()| outline)
    }

    pub fn goals(&self) -> &[usize] {
        self.goals.get(&TOP).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn file(&self, name: Name) -> Option<usize> {
        self.places.get(&(name, None)).copied()
    }

    /// Call it for a make after those that it starts. Returns the place of each node.
    pub(crate) fn add(
        &mut self,
        tour: &mut Tour<'_>,
        session: &Session,
        make: MakeId,
        forecast: &Forecast,
    ) -> FxHashMap<NodeId, usize> {
        let graph = &forecast.graph;
        let ids = || graph.ids().filter(|id| graph.resolve(*id) == *id);
        let places: FxHashMap<NodeId, usize> =
            ids().map(|id| (id, self.enter(tour, session, make, forecast, id))).collect();
        for id in ids() {
            let bond =
                |traits: Traits| if traits.contains(Traits::ORDER_ONLY) { Bond::OrderOnly } else { Bond::Normal };
            let own = prerequisites(graph, id).into_iter().map(|(below, traits)| (places[&below], bond(traits)));
            let started = tour.started.get(&(make, graph[id].name)).into_iter().flatten();
            let started = started.filter_map(|make| self.goals.get(make)).flatten().map(|goal| (*goal, Bond::Starts));
            self.entries[places[&id]]
                .below
                .extend(own.chain(started).filter(|it| it.0 != places[&id] || it.1 != Bond::Starts));
        }
        for (place, run) in forecast.reached_runs().iter().enumerate() {
            let entry = places[&graph.resolve(run.node)];
            self.jobs.push(Job {
                entry,
                outcome: run.outcome,
                is_upkeep: make == TOP && place < forecast.makefile_runs,
            });
            let needed =
                forecast.edges(run).iter().filter(|edge| !edge.traits.intersects(Traits::ORDER_ONLY | Traits::DROPPED));
            let follows = needed.filter_map(|edge| forecast.planned_time(edge.node));
            self.writes.extend(run.outcome.time.map(|time| (time, (entry, follows.collect()))));
        }
        self.goals.insert(make, forecast.goals.iter().map(|goal| places[goal]).collect());
        places
    }

    fn enter(
        &mut self,
        tour: &mut Tour<'_>,
        session: &Session,
        make: MakeId,
        forecast: &Forecast,
        id: NodeId,
    ) -> usize {
        let (node, rank) = (&forecast.graph[id], forecast.rank(id));
        let is_file =
            node.lacks_rule() || node.first_time.is_some_and(Mtime::exists) || forecast.planned_time(id).is_some();
        let key = (tour.key(make, node.path), (node.is_phony() || !is_file).then_some(make));
        // To one make, two spellings are two files.
        let known = self.places.get(&key).copied().filter(|it| self.entries[*it].last_seen_by != make);
        if let Some(entry) = known.map(|place| &mut self.entries[place]) {
            entry.last_seen_by = make;
        }
        if let Some(place) = known.filter(|place| self.entries[*place].rank >= rank) {
            return place;
        }
        let (mut file, mut standing) = (forecast.dated(id), forecast.standing_of(id));
        // A make that comes after the file's owner sees the time that the owner's recipe would give.
        if tour.plan.is_planned(file.time) {
            let whole = join(session.invocation.folder.bytes(), file.name.bytes());
            file.time = world::fs::Stat::of(&whole).map_or(Mtime::MISSING, |stat| stat.time);
        }
        let view = &mut tour.view(session, make);
        file.rebase(view);
        standing.rebase(view);
        let outcome = forecast.outcome(id).filter(|_| forecast.is_remade(id));
        let mut entry = Entry {
            file,
            standing,
            outcome,
            is_phony: node.is_phony(),
            make,
            rule: None,
            below: Vec::new(),
            rank,
            last_seen_by: make,
        };
        let Some(place) = known else {
            self.places.entry(key).or_insert(self.entries.len());
            self.entries.push(entry);
            return self.entries.len() - 1;
        };
        entry.below = std::mem::take(&mut self.entries[place].below);
        self.entries[place] = entry;
        place
    }

    /// Each entry once, after all that it needs.
    pub fn bottom_up(&self, goals: &[usize]) -> Vec<usize> {
        post_order(goals, |place| self.entries[place].below.iter().map(|it| it.0).collect())
    }

    /// The files that these are made from, and the recipes that write any of those on the side.
    pub(crate) fn sources_of(&self, goals: &[usize]) -> FxHashSet<usize> {
        let mut writers = FxHashMap::<usize, Vec<usize>>::default();
        for (entry, follows) in self.writes.values() {
            writers.entry(*entry).or_default().extend(follows.iter().filter_map(|time| Some(self.writes.get(time)?.0)));
        }
        let below = |place: usize| {
            let files =
                self.entries[place].below.iter().filter(|it| it.1 == Bond::Normal && !self.entries[it.0].is_phony);
            files.map(|it| it.0).chain(writers.get(&place).into_iter().flatten().copied()).collect()
        };
        post_order(goals, below).into_iter().collect()
    }

    /// The targets that are remade after the recipes with these times, in layers. Each is in the layer after the last
    /// that it waits for.
    pub(crate) fn flow(&self, starts: &[Mtime], is_wanted: impl Fn(usize) -> bool) -> Vec<Vec<Name>> {
        let (mut depths, mut layers) = (FxHashMap::from_iter(starts.iter().map(|it| (*it, 0))), Vec::new());
        let (Some(first), mut seen) = (starts.iter().min(), FxHashSet::default()) else { return layers };
        for (time, (entry, follows)) in self.writes.range(first..).filter(|it| is_wanted(it.1.0)) {
            let after = follows.iter().filter_map(|it| depths.get(it)).map(|depth| depth + 1).max();
            let Some(depth) = depths.get(time).copied().or(after) else { continue };
            depths.insert(*time, depth);
            layers.resize(layers.len().max(depth + 1), Vec::new());
            layers[depth].extend(seen.insert(*entry).then_some(self.entries[*entry].file.name));
        }
        layers.retain(|layer| !layer.is_empty());
        layers
    }
}

impl Entry {
    pub fn work(&self) -> Option<Work> {
        self.outcome.map(|it| it.work)
    }

    /// Whether it is out of date, or no file. One whose recipe may leave it as it is counts as neither.
    pub fn is_stale(&self) -> bool {
        let is_spared = matches!(self.work(), Some(Work::Unsure | Work::Plumbing)) && self.file.time.exists();
        !is_spared && self.standing.is_some_and(|it| it.why.is_stale())
    }

    pub fn name(&self) -> Name {
        self.standing.map_or(self.file.name, |it| it.name)
    }
}

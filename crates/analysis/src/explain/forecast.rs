//! The build's walk, with each recipe taken as done in place of being run.

use std::sync::Arc;

use base::Name;
use base::path::join;
use eval::{Result, Session, Stop};
use graph::{Edge, Effect, Goal, Graph, NodeId, State, Status, Step, Walk, WalkOptions};
use model::{Automatic, Policy, Recipe, Settings};
use rustc_hash::{FxHashMap, FxHashSet};
use world::Mtime;
use world::fs::{FileSystem, Plan};

use super::Absence;
use crate::sub_makes::{Outcome, Work};

/// Says what the recipe of a target does.
type Perform<'a> = &'a mut dyn FnMut(&mut Session, &mut Graph, NodeId) -> Result<Outcome>;

/// A recipe that the build would run.
#[derive(Debug, Clone)]
pub struct Run {
    pub node: NodeId,
    pub recipe: Arc<Recipe>,
    pub outcome: Outcome,
    /// For a double-colon rule, what the node forgets when it goes on to the next.
    pub(super) entry: Option<Box<(Automatic, Vec<Edge>)>>,
}

pub struct Forecast {
    pub graph: Graph,
    pub(super) fs: Arc<dyn FileSystem>,
    pub goals: Vec<NodeId>,
    /// In the order of a build without `-j`, as if no failure stopped it.
    pub runs: Vec<Run>,
    /// The files that are needed and that nothing can make.
    pub lacking: Vec<NodeId>,
    /// No file is newer, unless its time lies in the future.
    pub now: Mtime,
    /// `-B`
    pub(super) is_forced: bool,
    /// How many of the runs are for the sake of makefiles.
    pub(crate) makefile_runs: usize,
    /// How many of the runs come before the failure that stops the build.
    stops_after: Option<usize>,
    /// The first run that makes each node, or that writes it. It may be that of a peer.
    pub(super) made_by: FxHashMap<NodeId, usize>,
    /// The nodes whose recipes find that there is nothing to do.
    pub(super) idle: FxHashSet<NodeId>,
    plan: Option<Arc<Plan>>,
    folder: Name,
    /// The makefiles that count as missing because they cannot be read.
    pub(super) unreadable: FxHashMap<Name, Absence>,
}

impl Forecast {
    /// What `make GOALS` would do, or plain `make` if there are none, if each recipe writes its target. It honours the
    /// session's `-B`, `-W`, `-o` and `-k`. Only a second expansion can have effects.
    pub fn new(session: &mut Session, goals: &[Name]) -> Result<Forecast> {
        let mut forecast = Forecast::empty(session);
        forecast.presume(session, goals).map(|()| forecast)
    }

    /// The graph as far as such a forecast comes, also if a fault or the session's watchdog ends it.
    pub fn graph_of(session: &mut Session, goals: &[Name]) -> Graph {
        let mut forecast = Forecast::empty(session);
        forecast.presume(session, goals).unwrap_or_default();
        forecast.graph
    }

    /// What the session's own goals would do, if each recipe does what `perform` says.
    pub(crate) fn rehearsed(session: &mut Session, plan: Arc<Plan>, perform: Perform<'_>) -> Result<Forecast> {
        let mut forecast = Forecast { plan: Some(plan), ..Forecast::empty(session) };
        forecast.foresee(session, &[], perform)?;
        Ok(Forecast { now: Mtime::now(), ..forecast })
    }

    fn presume(&mut self, session: &mut Session, goals: &[Name]) -> Result<()> {
        let outcome = Outcome::writes(self.now);
        self.foresee(session, goals, &mut |_, _, _| Ok(outcome))
    }

    fn empty(session: &mut Session) -> Forecast {
        let absences = session.reading.makefiles.iter().map(|makefile| (makefile.name, Absence::of(makefile)));
        Forecast {
            graph: Graph::new(session.snapshot()),
            fs: session.outside.db.file_system(),
            goals: Vec::new(),
            runs: Vec::new(),
            lacking: Vec::new(),
            now: Mtime::now(),
            is_forced: session.reading.options.always_make,
            makefile_runs: 0,
            stops_after: None,
            made_by: FxHashMap::default(),
            idle: FxHashSet::default(),
            plan: None,
            folder: session.invocation.folder,
            unreadable: absences.filter(|(_, absence)| *absence != Absence::NotThere).collect(),
        }
    }

    fn foresee(&mut self, session: &mut Session, goals: &[Name], perform: Perform<'_>) -> Result<()> {
        self.graph.assume_old_files();
        self.graph.assume_new_files();
        if session.invocation.dialect.policy.contains(Policy::REMAKES_MAKEFILES) {
            let (db, all) = (&session.outside.db, &session.reading.makefiles);
            let makefiles = (0..all.len()).filter_map(|place| self.graph.makefile_goal(db, all, place)).collect();
            self.walk(session, makefiles, session.reading.options.keep_going.is_on(), perform)?;
        }
        self.makefile_runs = self.runs.len();
        let goals = match if goals.is_empty() { session.goals_or_default() } else { Ok(goals.to_vec()) } {
            Ok(goals) => goals,
            // A makefile that is still to be made may bring the first target.
            Err(_) if !self.runs.is_empty() || !self.lacking.is_empty() => Vec::new(),
            Err(stop) => return Err(stop),
        };
        let Settings { at_start, at_end, .. } = self.graph.rules.settings;
        for step in [at_start.as_slice(), &goals, at_end.as_slice()] {
            let step = step.iter().map(|name| Goal { node: self.graph.node(*name), is_optional: false }).collect();
            // Going on past a failure changes nothing before it, and finds every file that is lacking.
            self.walk(session, step, true, perform)?;
        }
        self.goals = goals.iter().filter_map(|goal| self.graph.find(*goal)).collect();
        Ok(())
    }

    fn walk(&mut self, session: &mut Session, goals: Vec<Goal>, keep_going: bool, perform: Perform<'_>) -> Result<()> {
        let options = WalkOptions { keep_going, always_make: self.is_forced, is_forecast: true };
        let (mut walk, mut askers) = (Walk::new(&mut self.graph, goals, options), Vec::new());
        loop {
            session.outside.next_statement();
            if session.outside.alarm().is_some() {
                return Err(Stop::Interrupted);
            }
            match walk.next(&mut self.graph, session)? {
                Step::Remake { node, .. } => {
                    let effect = self.record(session, node, perform)?;
                    walk.finish(&mut self.graph, session, node, Status::Success, effect)?;
                }
                Step::NoRule { node, .. } => {
                    self.lacking.push(node);
                    askers.push((node, self.graph[node].parent));
                    if !session.reading.options.keep_going.is_on() {
                        self.stops_after.get_or_insert(self.runs.len());
                    }
                }
                Step::Abandoned { .. } | Step::Reached { .. } => {}
                Step::Wait | Step::Done => break,
            }
        }
        // The build names the first target that asks for a lacking file, and later ones have taken its place.
        askers.into_iter().for_each(|(node, parent)| self.graph[node].parent = parent);
        Ok(())
    }

    fn record(&mut self, session: &mut Session, id: NodeId, perform: Perform<'_>) -> Result<Effect> {
        let Some(recipe) = self.graph[id].recipe.clone().filter(|it| !it.is_blank()) else { return Ok(Effect::Real) };
        let outcome = perform(session, &mut self.graph, id)?;
        if outcome.work == Work::Idle {
            self.idle.insert(id);
            return Ok(Effect::Real);
        }
        let (graph, node) = (&self.graph, &self.graph[id]);
        for made in node.peers.iter().copied().filter(|peer| graph[*peer].state == State::Running).chain([id]) {
            let first = self.made_by.entry(made).or_insert(self.runs.len());
            if outcome.work == Work::Writes && self.runs.get(*first).is_some_and(|it| it.outcome.work != Work::Writes) {
                *first = self.runs.len();
            }
        }
        let entry = graph.is_double_colon(id).then(|| Box::new((graph.automatic(id), node.edges.clone())));
        self.runs.push(Run { node: id, recipe, outcome, entry });
        Ok(outcome.time.filter(|_| outcome.work == Work::Writes).map_or(Effect::Real, Effect::Foreseen))
    }

    /// What the recipe does that makes this node, if one runs.
    pub fn outcome(&self, id: NodeId) -> Option<Outcome> {
        self.made_by.get(&id).map(|run| self.runs[*run].outcome)
    }

    pub(super) fn is_written(&self, id: NodeId) -> bool {
        self.outcome(id).is_some_and(|it| it.work == Work::Writes)
    }

    pub(crate) fn is_rehearsed(&self, id: NodeId) -> bool {
        self.made_by.contains_key(&id) || self.idle.contains(&id)
    }

    /// The time that a recipe of any make gives this file.
    pub(crate) fn planned_time(&self, id: NodeId) -> Option<Mtime> {
        self.graph.known_time(id).filter(|time| self.plan.as_ref().is_some_and(|plan| plan.is_planned(*time)))
    }

    /// Whether the file is on the disk, and a recipe of any make removes it.
    pub(super) fn is_removed(&self, id: NodeId) -> bool {
        let file = join(self.folder.bytes(), self.graph[id].path.bytes());
        self.plan.as_ref().is_some_and(|plan| plan.is_removed(&file)) && world::fs::Stat::of(&file).is_ok()
    }

    /// The prerequisites for which a run comes about, or might.
    pub(crate) fn edges<'f>(&'f self, run: &'f Run) -> &'f [Edge] {
        run.entry.as_ref().map_or(&self.graph[run.node].edges, |entry| &entry.1)
    }

    /// Fails for a goal that is neither a file nor a target, or else a makefile that is neither and might have held it.
    pub(crate) fn require_goals(&self) -> Result<()> {
        let lacking = self.goals.iter().find(|goal| self.lacking.contains(goal));
        match lacking.or(self.lacking.first().filter(|_| self.goals.is_empty())) {
            Some(id) => Err(Stop::fatal(None, base::cat!("No rule to make target '", self.graph[*id].name, "'"))),
            None => Ok(()),
        }
    }

    /// The runs that come about before any failure stops the build.
    pub fn reached_runs(&self) -> &[Run] {
        &self.runs[..self.stops_after.unwrap_or(self.runs.len())]
    }
}

/// The goals of the command line. In the BSD dialect, a session's goals may be the makefile's own.
pub(crate) fn named_goals(session: &Session) -> &[Name] {
    let is_assignment = |operand: &Vec<u8>| operand.contains(&b'=');
    if session.invocation.operands.iter().all(is_assignment) { &[] } else { &session.reading.goals }
}

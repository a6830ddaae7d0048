//! The build's walk, with each recipe taken as done in place of being run.

use std::sync::Arc;

use base::Name;
use eval::{Result, Session, Stop};
use graph::{Edge, Effect, Goal, Graph, NodeId, State, Status, Step, Walk, WalkOptions};
use model::{Automatic, Policy, Recipe, Settings};
use rustc_hash::FxHashMap;
use world::Mtime;
use world::fs::FileSystem;

use super::Absence;

/// A recipe that the build would run.
#[derive(Debug, Clone)]
pub struct Run {
    pub node: NodeId,
    pub recipe: Arc<Recipe>,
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
    /// The time that remade files are taken to get.
    pub now: Mtime,
    /// `-B`
    pub(super) is_forced: bool,
    /// How many of the runs are for the sake of makefiles.
    pub(super) makefile_runs: usize,
    /// How many of the runs come before the failure that stops the build.
    stops_after: Option<usize>,
    /// The first run that makes each node, which may be that of a peer.
    pub(super) made_by: FxHashMap<NodeId, usize>,
    /// The makefiles that count as missing because they cannot be read.
    pub(super) unreadable: FxHashMap<Name, Absence>,
}

impl Forecast {
    /// What `make GOALS` would do, or plain `make` if there are none. It honours the session's `-B`, `-W`, `-o`
    /// and `-k`. Only a second expansion can have effects.
    pub fn new(session: &mut Session, goals: &[Name]) -> Result<Forecast> {
        let mut forecast = Forecast::empty(session);
        forecast.foresee(session, goals).map(|()| forecast)
    }

    /// The graph as far as such a forecast comes, also if a fault or the session's watchdog ends it.
    pub fn graph_of(session: &mut Session, goals: &[Name]) -> Graph {
        let mut forecast = Forecast::empty(session);
        forecast.foresee(session, goals).unwrap_or_default();
        forecast.graph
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
            unreadable: absences.filter(|(_, absence)| *absence != Absence::NotThere).collect(),
        }
    }

    fn foresee(&mut self, session: &mut Session, goals: &[Name]) -> Result<()> {
        self.graph.assume_old_files();
        self.graph.assume_new_files();
        if session.invocation.dialect.policy.contains(Policy::REMAKES_MAKEFILES) {
            let (db, all) = (&session.outside.db, &session.reading.makefiles);
            let makefiles = (0..all.len()).filter_map(|place| self.graph.makefile_goal(db, all, place)).collect();
            self.walk(session, makefiles, session.reading.options.keep_going.is_on())?;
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
            self.walk(session, step, true)?;
        }
        self.goals = goals.iter().filter_map(|goal| self.graph.find(*goal)).collect();
        Ok(())
    }

    fn walk(&mut self, session: &mut Session, goals: Vec<Goal>, keep_going: bool) -> Result<()> {
        let options = WalkOptions { keep_going, always_make: self.is_forced };
        let (mut walk, mut askers) = (Walk::new(&mut self.graph, goals, options), Vec::new());
        loop {
            session.outside.next_statement();
            if session.outside.alarm().is_some() {
                return Err(Stop::Interrupted);
            }
            match walk.next(&mut self.graph, session)? {
                Step::Remake { node, .. } => {
                    let effect = self.record(node);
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

    fn record(&mut self, id: NodeId) -> Effect {
        let (graph, node) = (&self.graph, &self.graph[id]);
        let Some(recipe) = node.recipe.clone().filter(|recipe| !recipe.is_blank()) else { return Effect::Real };
        for made in node.peers.iter().copied().filter(|peer| graph[*peer].state == State::Running).chain([id]) {
            self.made_by.entry(made).or_insert(self.runs.len());
        }
        let entry = graph.is_double_colon(id).then(|| Box::new((graph.automatic(id), node.edges.clone())));
        self.runs.push(Run { node: id, recipe, entry });
        Effect::Foreseen(self.now)
    }

    /// The runs that come about before any failure stops the build.
    pub fn reached_runs(&self) -> &[Run] {
        &self.runs[..self.stops_after.unwrap_or(self.runs.len())]
    }
}

/// The goals of the command line. In the BSD dialect, a session's goals may be the makefile's own.
pub(super) fn named_goals(session: &Session) -> &[Name] {
    let is_assignment = |operand: &Vec<u8>| operand.contains(&b'=');
    if session.invocation.operands.iter().all(is_assignment) { &[] } else { &session.reading.goals }
}

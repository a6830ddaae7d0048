//! The event loop: takes steps from the walk, starts jobs in free slots, and waits for children.

use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Duration;

use base::{Name, cat, describe};
use eval::{Session, Stop};
use graph::{Goal, Graph, Status, Step, Walk, WalkOptions};
use model::{Marks, Policy, Prefixes};
use options::{DebugLevels, Jobs};
use sys::process::Pid;
use sys::signals::{self, Response};
use world::{Host, Message, Severity};

use crate::Slots;
use crate::job::{Job, Mode};
use crate::system::console::Console;
use crate::system::wait::{self, Wakeup};

/// Why a build ends early. The caller reports a [`Stop`], and then calls [`Build::wind_down`].
#[derive(Debug)]
pub enum Halt {
    Stop(Stop),
    /// A recipe failed, or under `-q` found work to do. That has been reported.
    Failed(Status),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

pub(crate) type Result<T> = std::result::Result<T, Halt>;

/// What the runner knows of a goal, beside what the walk does.
#[derive(Debug, Clone, Copy)]
pub(crate) struct GoalState {
    pub goal: Goal,
    /// What holds for it beside the options in force.
    pub mode: Mode,
    /// Its place in the session's makefiles, if it is remade as one.
    pub makefile: Option<usize>,
    /// Whether any command was run or shown for it.
    pub has_worked: bool,
}

pub struct Build<'a> {
    pub session: &'a mut Session,
    pub graph: Graph,
    /// The failures that have been reported.
    pub failures: Vec<crate::Failure>,
    pub(crate) console: Rc<Console>,
    pub(crate) slots: &'a mut Slots,
    pub(crate) walk: Walk,
    pub(crate) goal_states: Vec<GoalState>,
    pub(crate) jobs: Vec<Job>,
    /// The jobs that wait for an [errand](crate::Errand), and those whose errand is over.
    pub(crate) away: Vec<(Pid, Job)>,
    pub(crate) returned: VecDeque<Job>,
    /// The goal that GNU make would have looked at last, which is the makefile that it blames for any failure.
    pub(crate) goal_in_hand: Option<usize>,
    /// What SIGUSR1 had asked for when that was last acted on.
    debug_toggled: bool,
}

impl<'a> Build<'a> {
    pub fn new(session: &'a mut Session, console: Rc<Console>, slots: &'a mut Slots) -> Build<'a> {
        let mut graph = Graph::new(session.snapshot());
        graph.assume_old_files();
        Build::on(graph, session, console, slots)
    }

    /// For a graph that is [reused](Graph::reuse).
    pub fn on(mut graph: Graph, session: &'a mut Session, console: Rc<Console>, slots: &'a mut Slots) -> Build<'a> {
        let walk = Walk::new(&mut graph, Vec::new(), WalkOptions::default());
        Build {
            session,
            graph,
            failures: Vec::new(),
            console,
            slots,
            walk,
            goal_states: Vec::new(),
            jobs: Vec::new(),
            away: Vec::new(),
            returned: VecDeque::new(),
            goal_in_hand: None,
            debug_toggled: false,
        }
    }

    /// Brings the goals of the command line, or the default one, up to date.
    pub fn make_goals(&mut self) -> Result<Status> {
        if self.session.invocation.restarts > 0 {
            self.graph.assume_new_files();
        }
        let goals = self.session.goals_or_default()?;
        self.session.debug(DebugLevels::BASIC, || cat!("Updating goal targets...."));
        let status = self.make_framed(&goals)?;
        if self.graph.is_clock_skewed() {
            self.session.warn(None, "warning:  Clock skew detected.  Your build may be incomplete.");
        }
        Ok(status)
    }

    pub(crate) fn make(&mut self, goals: &[Name]) -> Result<Status> {
        let goal_states = goals.iter().map(|name| {
            let goal = Goal { node: self.graph.node(*name), is_optional: false };
            GoalState { goal, mode: Mode::default(), makefile: None, has_worked: false }
        });
        let goal_states = goal_states.collect();
        self.run(goal_states, self.session.reading.options.always_make)
    }

    pub(crate) fn run(&mut self, goal_states: Vec<GoalState>, always_make: bool) -> Result<Status> {
        let options = WalkOptions { keep_going: self.keeps_going(), always_make, is_forecast: false };
        self.graph.is_remaking_makefiles = goal_states.first().is_some_and(|state| state.makefile.is_some());
        self.walk = Walk::new(&mut self.graph, goal_states.iter().map(|state| state.goal).collect(), options);
        self.goal_states = goal_states;
        let (mut worst, mut last_reached) = (Status::Success, None);
        loop {
            if std::mem::replace(&mut self.debug_toggled, signals::debug_toggled()) != self.debug_toggled {
                self.session.reading.options.debug.toggle(DebugLevels::BASIC);
            }
            if signals::pending().is_some() {
                return Err(Stop::Interrupted.into());
            }
            self.start_returned()?;
            self.walk.options.keep_going = self.keeps_going();
            let step = self.walk.next(&mut self.graph, self.session)?;
            self.goal_in_hand = match step {
                Step::Remake { goal, .. } | Step::NoRule { goal, .. } => Some(goal),
                Step::Wait => last_reached.take().max(self.walk.last_open_goal()),
                _ => self.goal_in_hand,
            };
            match step {
                Step::Remake { node, goal } => self.remake(node, goal)?,
                Step::NoRule { node, .. } => self.complain_of_no_rule(node)?,
                Step::Abandoned { goal } => self.complain_of_abandoning(goal),
                Step::Reached { goal, status } if self.goal_states[goal].makefile.is_none() => {
                    worst = worst.max(status);
                    if status == Status::Success {
                        self.note_idle_goal(goal);
                    } else if status == Status::Failed && !self.keeps_going() && !self.mode(goal).touch {
                        return Err(Halt::Failed(status));
                    }
                }
                Step::Reached { goal, .. } => last_reached = last_reached.max(Some(goal)),
                Step::Wait => self.await_child()?,
                Step::Done => return Ok(worst),
            }
        }
    }

    /// A recipe can change it through `MAKEFLAGS`.
    pub(crate) fn mode(&self, goal: usize) -> Mode {
        let (own, options) = (self.goal_states[goal].mode, &self.session.reading.options);
        Mode {
            just_print: own.just_print || options.just_print,
            question: own.question || options.question,
            touch: own.touch || options.touch,
        }
    }

    pub(crate) fn keeps_going(&self) -> bool {
        self.session.reading.options.keep_going.is_on()
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.session.reading.options.silent.is_on() || self.graph.rules.settings.everywhere.contains(Marks::SILENT)
    }

    pub(crate) fn is_sequential(&self) -> bool {
        self.slots.jobserver.is_none() && self.session.reading.options.jobs != Jobs::Unlimited
            || self.graph.rules.settings.everywhere.contains(Marks::NOT_PARALLEL)
    }

    fn note_idle_goal(&self, goal: usize) {
        let (mode, GoalState { goal, has_worked, .. }) = (self.mode(goal), self.goal_states[goal]);
        // GNU make loses sight of a goal that directory search has merged into another target.
        if has_worked || mode.question || self.is_silent() || self.graph.resolve(goal.node) != goal.node {
            return;
        }
        let node = &self.graph[goal.node];
        let first_rule = self.graph.target(goal.node).map(|target| &target.rules[0]);
        let has_recipe = if node.entry > 0 || node.verdict.is_none() && first_rule.is_some() {
            first_rule.is_some_and(|it| it.recipe.is_some())
        } else {
            node.recipe.is_some()
        };
        let is_fresh = has_recipe && node.verdict == Some(graph::Verdict::UpToDate);
        if !is_fresh && !self.session.invocation.dialect.policy.contains(Policy::NOTES_IDLE_GOALS) {
            return;
        }
        let text = match node.is_phony() || !has_recipe {
            true => cat!("Nothing to be done for '", node.shown_name(), "'."),
            false => cat!("'", node.shown_name(), "' is up to date."),
        };
        self.console.report(&Message { severity: Severity::Status, position: None, text });
    }

    fn next_event(&mut self, wants_token: bool, timeout: Option<Duration>) -> Result<()> {
        let jobserver = self.slots.jobserver.as_ref().filter(|_| wants_token);
        let event = match self.jobs.iter().any(Job::is_idle) && signals::pending().is_none() {
            // A token that is free now is taken sooner than a shell could end.
            true if wants_token => wait::next(jobserver, Some(Duration::ZERO)),
            true => Ok(Wakeup::Timeout),
            false => wait::next(jobserver, timeout),
        };
        match event.map_err(|error| Stop::fatal(None, cat!("wait: ", describe(&error))))? {
            Wakeup::Ended(ended) => return self.child_ended(ended),
            Wakeup::Token(token) => self.console.tokens.add(token),
            Wakeup::Signal(_) => return Err(Stop::Interrupted.into()),
            Wakeup::Timeout => return self.end_idle_command(self.jobs.len()).map(drop),
        }
        Ok(())
    }

    /// Waits for one child, first giving back the tokens that no job uses.
    pub(crate) fn await_child(&mut self) -> Result<()> {
        self.console.tokens.give_back_spare();
        self.next_event(false, None)
    }

    /// Takes note of the children that have ended already.
    pub(crate) fn reap(&mut self) -> Result<()> {
        // The shell of the latest command would still be starting.
        while self.end_idle_command(self.jobs.len().saturating_sub(1))? {}
        while let Some(ended) = self.jobs.iter().find_map(Job::process).and_then(|_| wait::reap()) {
            self.child_ended(ended)?;
        }
        Ok(())
    }

    /// Waits until one more job may start.
    pub(crate) fn await_slot(&mut self) -> Result<()> {
        signals::respond(Response::Record);
        while !self.jobs.is_empty() {
            if self.jobs.iter().any(|job| job.prefixes.contains(Prefixes::EXCLUSIVE)) {
                self.await_child()?;
            } else if self.slots.load.as_ref().is_some_and(|limit| limit.is_exceeded()) {
                self.console.tokens.give_back_spare();
                self.next_event(false, Some(Duration::from_secs(1)))?;
            } else if self.slots.jobserver.is_some() && self.console.tokens.count() < self.jobs.len() {
                self.next_event(true, None)?;
            } else {
                break;
            }
        }
        if let Some(limit) = &mut self.slots.load {
            limit.note_start();
        }
        Ok(())
    }
}

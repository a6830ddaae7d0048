//! Remakes the makefiles themselves, before any goal.

use base::{Name, cat};
use graph::{State, Status};
use model::{Marks, Necessity, describe_unreadable};
use options::{DebugLevels, Purpose};

use crate::build::{Build, GoalState, Result};
use crate::job::Mode;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Makefiles {
    Unchanged,
    /// This one, and perhaps others, changed. All must be read again.
    Remade(Name),
}

impl Build<'_> {
    pub fn remake_makefiles(&mut self) -> Result<Makefiles> {
        if !self.session.invocation.dialect.policy.contains(model::Policy::REMAKES_MAKEFILES) {
            return Ok(Makefiles::Unchanged);
        }
        let is_first_reading = self.session.invocation.restarts == 0;
        if is_first_reading {
            self.graph.assume_new_files();
        }
        if let Some(mode) = self.session.reading.options.shuffle.name() {
            self.session.debug(DebugLevels::BASIC, || cat!("Enabled shuffle mode: ", mode));
        }
        self.session.debug(DebugLevels::BASIC, || cat!("Updating makefiles...."));
        self.graph.sift_makefiles_ahead(self.session, &self.session.reading.makefiles);
        let (mut goal_states, mut times, given) = (Vec::new(), Vec::new(), Mode::of(&self.session.reading.options));
        for place in 0..self.session.reading.makefiles.len() {
            if self.graph.is_settled(self.session.reading.makefiles[place].name) {
                continue;
            }
            let Some(goal) = self.graph.makefile_goal(&self.session.outside.db, &self.session.reading.makefiles, place)
            else {
                continue;
            };
            // A stale makefile would give wrong answers, so `-n`, `-q` and `-t` spare only one that is a goal.
            let mode = if self.graph[goal.node].marks.contains(Marks::GOAL) { given } else { Mode::default() };
            goal_states.push(GoalState { goal, mode, makefile: Some(place), has_worked: false });
            times.push(self.graph.time(self.session, goal.node)?);
        }
        if !given.is_real() {
            self.session.pass_on_options(Purpose::RemakingMakefiles);
        }
        Mode::default().impose(&mut self.session.reading.options);
        let sources = self.session.reading.sources.count();
        let debug = self.session.reading.options.debug;
        if !debug.contains(DebugLevels::MAKEFILES) {
            self.session.reading.options.debug = DebugLevels::empty();
        }
        // A `-B` that a makefile has put into `MAKEFLAGS` is for the goals alone.
        let result = self.run(goal_states, self.session.invocation.options.always_make && is_first_reading);
        self.session.reading.options.debug = debug;
        result?;
        (0..self.goal_states.len()).for_each(|goal| self.goal_states[goal].mode = self.mode(goal));
        given.impose(&mut self.session.reading.options);
        // A recipe may have left its own text in `MAKEFLAGS`.
        if !given.is_real() || self.session.reading.sources.count() > sources {
            self.session.pass_on_options(Purpose::Build);
        }
        self.judge_makefiles(&times)
    }

    fn judge_makefiles(&mut self, times: &[world::Mtime]) -> Result<Makefiles> {
        let (mut remade, mut has_failed) = (None, false);
        for (state, before) in std::mem::take(&mut self.goal_states).into_iter().zip(times) {
            let (time, node) =
                (self.graph.time(self.session, state.goal.node)?, &self.graph[self.graph.resolve(state.goal.node)]);
            let failed = node.state == State::Done(Status::Failed);
            if failed && !state.goal.is_optional {
                let from = state.makefile.and_then(|place| self.session.reading.makefiles[place].from);
                self.session.warn(from, cat!("Failed to remake makefile '", node.name, "'."));
                has_failed = true;
            }
            let counts = if failed {
                !state.goal.is_optional && time.exists()
            } else {
                !state.mode.just_print && !state.mode.question
            };
            if counts && time != *before {
                remade = remade.or(Some(node.name));
            }
        }
        if let Some(name) = remade {
            return Ok(Makefiles::Remade(name));
        }
        self.session.reopen_objects()?;
        let unreadable =
            self.session.reading.makefiles.iter().filter(|it| {
                it.error.is_some() && it.necessity == Necessity::Required && self.graph.would_loop(it.name)
            });
        let mut is_hopeless = false;
        for (makefile, error) in unreadable.rev().filter_map(|makefile| Some((makefile, makefile.error?))) {
            self.session.warn(makefile.from, describe_unreadable(makefile.name, error));
            is_hopeless = true;
        }
        if is_hopeless || has_failed {
            return Err(crate::Halt::Failed(Status::Failed));
        }
        Ok(Makefiles::Unchanged)
    }
}

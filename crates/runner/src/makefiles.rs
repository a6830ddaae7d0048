//! Remakes the makefiles themselves, before any goal.

use base::{Name, cat};
use eval::{Marks, Necessity, Session};
use graph::{State, Status};
use options::{DebugLevels, Purpose};

use crate::build::{Aim, Build, Result};
use crate::job::Manner;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Makefiles {
    Unchanged,
    /// This one, and perhaps others, changed. All must be read again.
    Remade(Name),
}

impl Build<'_> {
    pub fn remake_makefiles(&mut self) -> Result<Makefiles> {
        if !self.session.invocation.dialect.habits.contains(eval::Habits::REMAKES_MAKEFILES) {
            return Ok(Makefiles::Unchanged);
        }
        let is_first_reading = self.session.invocation.restarts == 0;
        if is_first_reading {
            self.graph.assume_new_files(self.session);
        }
        if let Some(mode) = self.session.options.shuffle.name() {
            self.session.debug(DebugLevels::BASIC, || cat!("Enabled shuffle mode: ", mode));
        }
        self.session.debug(DebugLevels::BASIC, || cat!("Updating makefiles...."));
        let (mut aims, mut times, given) = (Vec::new(), Vec::new(), Manner::of(&self.session.options));
        for place in 0..self.session.makefiles.len() {
            let Some(goal) = self.graph.makefile_goal(self.session, &self.session.makefiles[place]) else { continue };
            // A stale makefile would give wrong answers, so `-n`, `-q` and `-t` spare only one that is a goal.
            let manner = if self.graph[goal.node].marks.contains(Marks::GOAL) { given } else { Manner::default() };
            aims.push(Aim { goal, manner, makefile: Some(place), has_worked: false });
            times.push(self.graph.time(self.session, goal.node)?);
        }
        if !given.is_real() {
            self.session.define_flags(Purpose::RemakingMakefiles);
        }
        Manner::default().impose(&mut self.session.options);
        let debug = self.session.options.debug;
        if !debug.contains(DebugLevels::MAKEFILES) {
            self.session.options.debug = DebugLevels::empty();
        }
        // A `-B` that a makefile has put into `MAKEFLAGS` is for the goals alone.
        let result = self.run(aims, self.session.invocation.options.always_make && is_first_reading);
        self.session.options.debug = debug;
        result?;
        (0..self.aims.len()).for_each(|goal| self.aims[goal].manner = self.manner(goal));
        given.impose(&mut self.session.options);
        self.session.define_flags(Purpose::Build);
        self.judge_makefiles(&times)
    }

    fn judge_makefiles(&mut self, times: &[world::Mtime]) -> Result<Makefiles> {
        let (mut remade, mut has_failed) = (None, false);
        for (aim, before) in std::mem::take(&mut self.aims).into_iter().zip(times) {
            let (time, node) =
                (self.graph.time(self.session, aim.goal.node)?, &self.graph[self.graph.resolve(aim.goal.node)]);
            let failed = node.state == State::Done(Status::Failed);
            if failed && !aim.goal.is_optional {
                let from = aim.makefile.and_then(|place| self.session.makefiles[place].from);
                self.session.warn(from, cat!("Failed to remake makefile '", node.name, "'."));
                has_failed = true;
            }
            let counts = if failed {
                !aim.goal.is_optional && time.exists()
            } else {
                !aim.manner.just_print && !aim.manner.question
            };
            if counts && time != *before {
                remade = remade.or(Some(node.name));
            }
        }
        if let Some(name) = remade {
            return Ok(Makefiles::Remade(name));
        }
        self.session.reopen_objects()?;
        let unreadable = self
            .session
            .makefiles
            .iter()
            .filter(|it| it.necessity == Necessity::Required && self.graph.would_loop(it.name));
        let mut is_hopeless = false;
        for (makefile, error) in unreadable.rev().filter_map(|makefile| Some((makefile, makefile.error?))) {
            self.session.warn(makefile.from, Session::describe_unreadable(makefile.name, error));
            is_hopeless = true;
        }
        if is_hopeless || has_failed {
            return Err(crate::Halt::Failed(Status::Failed));
        }
        Ok(Makefiles::Unchanged)
    }
}

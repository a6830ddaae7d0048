//! A job that waits for work elsewhere, such as a look into a team's cache, before it starts. It holds no slot meanwhile.

use std::os::fd::{AsRawFd, OwnedFd};

use base::Name;
use eval::Child;
use model::{Marks, Prefixes, RecipeFolder, command_line};
use sys::process::{self, Descriptors, Input, Pid};
use sys::signals::{self, Response, Signal};
use world::Command;

use crate::Event;
use crate::build::{Build, Result};
use crate::job::{Job, Next, take_command};

/// The processes that a job would start.
pub struct Plan {
    pub commands: Vec<Vec<Vec<u8>>>,
    /// `NAME=value` entries, each ended by a NUL.
    pub environment: Vec<u8>,
    /// The names among them that a makefile sets or exports.
    pub exported: Vec<Name>,
}

/// A process that ends when the work elsewhere has.
pub struct Errand {
    pub arguments: Vec<Vec<u8>>,
    /// The process gets it under its own number.
    pub descriptor: OwnedFd,
    /// How many may be under way.
    pub most: usize,
    /// Whether several may be without `-j`.
    pub is_parallel: bool,
}

impl Build<'_> {
    /// Tells the listeners what the job would run, unless make itself has a part in that.
    pub(crate) fn plan(&mut self, job: &mut Job) -> Result<Option<Errand>> {
        let mut evaluator = self.evaluator(job.node, &job.automatic)?;
        evaluator.at = job.recipe.at;
        let (settings, mut lines, mut commands) = (evaluator.shell_settings()?, job.lines.clone(), Vec::new());
        while let Some((_, prefixes, next)) = take_command(&mut lines, settings.clone()) {
            let Some(Next { shown, arguments, .. }) = next else { continue };
            let moved = (self.session.invocation.dialect.change_folder)(
                RecipeFolder::new(self.session.invocation.folder),
                &shown,
            );
            if moved.is_some() || prefixes.contains(Prefixes::RECURSIVE) {
                return Ok(None);
            }
            commands.extend((!command_line::does_nothing(&arguments)).then_some(arguments));
        }
        if commands.is_empty() {
            return Ok(None);
        }
        let environment = self.evaluator(job.node, &job.automatic)?.environment(Child::Other)?;
        commands.retain(|arguments| !self.is_idle(job, Command { arguments, environment: &environment }));
        let exported = self.evaluator(job.node, &job.automatic)?.exported_by_makefiles()?;
        let (plan, mut errand) = (Plan { commands, environment, exported }, None);
        (!plan.commands.is_empty())
            .then(|| self.console.listeners.send(Event::Planned(self.session, job.node, &plan, &mut errand)));
        job.planned_environment = Some(plan.environment);
        Ok(errand)
    }

    pub(crate) fn send_away(&mut self, job: Job, errand: Errand) -> Result<()> {
        signals::respond(Response::Record);
        let descriptors = Descriptors {
            input: Input::Exhausted,
            inherited: &[errand.descriptor.as_raw_fd()],
            ..Descriptors::default()
        };
        match process::spawn(Command { arguments: &errand.arguments, environment: &[] }, descriptors) {
            Ok(process) => self.away.push((process, job)),
            Err(_) => self.returned.push_back(job),
        }
        drop(errand.descriptor);
        let is_serial = self.graph.rules.settings.everywhere.contains(Marks::NOT_PARALLEL)
            || self.is_sequential() && !errand.is_parallel;
        while self.away.len() >= if is_serial { 1 } else { errand.most } {
            self.await_child()?;
        }
        Ok(())
    }

    pub(crate) fn errand_ended(&mut self, child: Pid) {
        self.returned.extend(self.away.extract_if(.., |away| away.0 == child).map(|away| away.1));
    }

    pub(crate) fn start_returned(&mut self) -> Result<()> {
        while let Some(job) = self.returned.pop_front() {
            self.console.listeners.send(Event::Returned(self.session, job.node));
            self.start(job)?;
        }
        Ok(())
    }

    /// These jobs have not begun, so there is nothing to wait for or to delete.
    pub(crate) fn cancel_errands(&mut self) {
        self.away.drain(..).for_each(|(process, _)| signals::kill(process, Signal::TERMINATE));
        self.returned.clear();
    }
}

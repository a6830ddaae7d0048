//! The targets that frame a build: before the goals, after them, and on an interrupt.

use base::{Name, cat};
use eval::{Child, Session, Stop};
use graph::Status;
use model::{Marks, Prefixes, command_line};
use sys::process::{Exit, Input};
use sys::signals::Signal;
use world::{Command, Host, Stream};

use crate::build::{Build, Result};
use crate::system::wait;

impl Build<'_> {
    /// Makes the goals between `.BEGIN` and `.END`, each step only if the one before succeeded.
    pub(crate) fn make_framed(&mut self, goals: &[Name]) -> Result<Status> {
        let settings = &self.graph.rules.settings;
        let [first, last] =
            [settings.at_start, settings.at_end].map(|it| it.filter(|_| !self.session.reading.options.question));
        for step in [first.as_slice(), goals, last.as_slice()].into_iter().filter(|step| !step.is_empty()) {
            let status = self.make(step)?;
            if status != Status::Success {
                return Ok(status);
            }
        }
        Ok(Status::Success)
    }

    /// Where the options ask for it, a failure ends the other jobs.
    pub(crate) fn kill_if_hasty(&self) {
        let doomed = self.jobs.iter().filter(|_| self.session.reading.options.kills_jobs_on_failure());
        for (node, child) in doomed.filter_map(|job| Some((job.node, job.process()?))) {
            if self.session.reading.options.traces_kills() {
                self.console.print(Stream::Out, &cat!("killing the job of ", self.graph[node].name, "\n"));
            }
            sys::signals::kill(child, Signal::TERMINATE);
        }
    }

    pub(crate) fn run_interrupt_handler(&mut self, signal: Signal, report: &dyn Fn(&Session, &Stop)) {
        let handler = self.graph.rules.settings.on_interrupt;
        if let Some(name) = handler.filter(|_| signal == Signal::INTERRUPT && !self.session.reading.options.just_print)
            && let Err(stop) = self.run_unscheduled(name)
        {
            report(self.session, &stop);
        }
    }

    /// Runs a target's commands one by one, as the event loop starts nothing after a signal.
    fn run_unscheduled(&mut self, name: Name) -> eval::Result<()> {
        let node = self.graph.node(name);
        self.graph.load(self.session, node)?;
        let Some(recipe) = self.graph[node].recipe.clone() else { return Ok(()) };
        let is_silent = self.is_silent() || self.graph[node].marks.contains(Marks::SILENT);
        let mut evaluator = self.graph.evaluator(self.session, node)?;
        let (settings, environment) = (evaluator.shell_settings()?, evaluator.environment(Child::Other)?);
        for (prefixes, text) in evaluator.expand_recipe(&recipe)? {
            let script = Prefixes::split(&text).1;
            let shell = settings.shell_for(prefixes, script);
            let Some(arguments) = command_line::function_arguments(script, &shell) else { continue };
            if !is_silent && !prefixes.contains(Prefixes::SILENT) {
                self.console.print(Stream::Out, &cat!(script, "\n"));
            }
            let command = Command { arguments: &arguments, environment: &environment };
            let ended = self.console.spawn(command, Input::Inherited, &[]).and_then(|_| wait::next_child());
            if ended.is_none_or(|it| it.exit != Exit::SUCCESS) && !prefixes.contains(Prefixes::IGNORE_ERRORS) {
                return Err(Stop::fatal(recipe.at, cat!("a command of ", name, " failed")));
            }
        }
        Ok(())
    }
}

//! What make says about failures, and why it runs a recipe.

use std::sync::Arc;

use base::{cat, words};
use eval::Stop;
use graph::NodeId;
use model::{Recipe, Traits, describe_unreadable};
use options::DebugLevels;
use sys::process::Exit;
use world::archive;

use crate::build::{Build, Result};
use crate::job::Job;
use crate::{Event, FailedCommand};

/// A failure that has been reported, for whoever has more to say of it.
#[derive(Debug, Clone)]
pub enum Failure {
    NoRule(NodeId),
    /// `line` counts from zero. There is no command where make itself carried the line out.
    Failed {
        node: NodeId,
        recipe: Arc<Recipe>,
        line: u32,
        command: Option<Box<FailedCommand>>,
    },
}

impl Build<'_> {
    fn place_of(&self, recipe: &Recipe, line: u32) -> Vec<u8> {
        let position = self.session.reading.sources.position(recipe.place(line));
        position.map_or_else(|| cat!("<builtin>"), |at| cat!(at.file, ":", at.line.to_string()))
    }

    fn describe_exit(&self, job: &Job, exit: Exit, remark: &str) -> Vec<u8> {
        let shuffle =
            self.session.reading.options.shuffle.name().map(|mode| format!(" shuffle={mode}")).unwrap_or_default();
        cat!(
            "[",
            self.place_of(&job.recipe, job.line),
            ": ",
            self.graph[job.node].name,
            "] ",
            exit.to_string(),
            remark,
            shuffle
        )
    }

    /// Says why an included makefile could not be read, now that remaking it has failed too.
    fn show_include_error(&mut self) {
        let state = self.goal_in_hand.map(|goal| self.goal_states[goal]).filter(|state| !state.goal.is_optional);
        let Some(name) = state.and_then(|state| Some(self.session.reading.makefiles[state.makefile?].name)) else {
            return;
        };
        let makefiles = Arc::make_mut(&mut self.session.reading.makefiles);
        let Some(makefile) = makefiles.iter_mut().find(|first| first.name == name) else { return };
        if let (true, Some(error)) = (makefile.is_included, makefile.error.take()) {
            let (from, name) = (makefile.from, makefile.name);
            self.session.warn(from, describe_unreadable(name, error));
        }
    }

    pub(crate) fn complain_of_failure(&mut self, job: &Job, exit: Exit) {
        self.show_include_error();
        self.session.warn(None, cat!("*** ", self.describe_exit(job, exit, "")));
        let mut command = self.failed_command(job, exit).map(Box::new);
        command.iter_mut().for_each(|command| self.console.listeners.send(Event::CommandFailed(job.node, command)));
        self.failures.push(Failure::Failed { node: job.node, recipe: job.recipe.clone(), line: job.line, command });
    }

    pub(crate) fn complain_of_ignored(&mut self, job: &Job, exit: Exit) {
        if !self.is_silent() {
            self.show_include_error();
            self.session.warn(None, self.describe_exit(job, exit, " (ignored)"));
        }
    }

    pub(crate) fn complain_of_no_rule(&mut self, node: NodeId) -> Result<()> {
        self.show_include_error();
        self.failures.push(Failure::NoRule(node));
        let parent = self.graph[node].parent.map(|parent| cat!(", needed by '", self.graph[parent].name, "'"));
        let text = cat!("No rule to make target '", self.graph[node].name, "'", parent.unwrap_or_default());
        if !self.keeps_going() {
            return Err(Stop::fatal(None, text).into());
        }
        self.session.warn(None, cat!("*** ", text, "."));
        Ok(())
    }

    pub(crate) fn complain_of_abandoning(&self, goal: usize) {
        let (state, mode) = (self.goal_states[goal], self.mode(goal));
        if self.keeps_going() && !mode.just_print && !mode.question && state.makefile.is_none() {
            let name = self.graph[self.graph.resolve(state.goal.node)].name;
            self.session.warn(None, cat!("Target '", name, "' not remade because of errors."));
        }
    }

    /// The line of `--trace` and `--debug=why`.
    pub(crate) fn trace(&self, id: NodeId, recipe: &Recipe) {
        self.session.debug(DebugLevels::WHY, || {
            let (graph, node) = (&self.graph, &self.graph[id]);
            let is_missing = |id: &NodeId| graph.known_time(*id).is_some_and(|time| !time.exists());
            let newer = graph
                .automatic(id)
                .merged()
                .distinct(|it| it & (Traits::CHANGED | Traits::ORDER_ONLY) == Traits::CHANGED);
            let unmade =
                words::join(node.prerequisites().map(|edge| edge.node).filter(is_missing).map(|id| graph[id].name));
            // GNU make notes no time for a member until its archive exists.
            let lacks_archive = archive::split_name(node.path.bytes())
                .is_some_and(|(file, _)| world::exists(&self.session.outside.db, file) == Ok(false));
            let cause = match () {
                () if node.is_phony() => cat!("target is .PHONY"),
                () if is_missing(&id) && !lacks_archive => cat!("target does not exist"),
                () if !newer.is_empty() => words::join(newer),
                () if !unmade.is_empty() => unmade,
                () => cat!("unknown reasons"),
            };
            cat!(self.place_of(recipe, 0), ": update target '", node.name, "' due to: ", cause)
        });
    }
}

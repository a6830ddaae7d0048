//! One recipe on its way: expanded, then shown and run command by command.

use std::collections::VecDeque;
use std::sync::Arc;

use base::cat;
use eval::{Child, Evaluator};
use graph::{Effect, NodeId, Status};
use model::{Automatic, Marks, Prefixes, Recipe, RecipeFolder, ShellSettings, command_line};
use options::{DebugLevels, Options, OutputSync};
use sys::process::{Exit, Input};
use sys::signals;
use trace::Tap;
use world::{Command, Host, Stream};

use crate::build::{Build, Halt, Result};
use crate::idle::is_idle;
use crate::system::output_sync::Buffer;
use crate::system::wait::Ended;
use crate::{Event, FailedCommand, Spawn};
use sys::process::Pid;

/// The options that put something else in place of running a recipe.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Mode {
    pub just_print: bool,
    pub question: bool,
    pub touch: bool,
}

impl Mode {
    pub fn of(options: &Options) -> Mode {
        Mode { just_print: options.just_print, question: options.question, touch: options.touch }
    }

    pub fn impose(self, options: &mut Options) {
        (options.just_print, options.question, options.touch) = (self.just_print, self.question, self.touch);
    }

    pub fn is_real(self) -> bool {
        self == Mode::default()
    }
}

/// What carries out a command.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Worker {
    Process(Pid),
    /// Stands for a shell that would have done nothing. It ends a moment later, as that would, so that jobs keep their
    /// order.
    Idle,
}

type Lines = VecDeque<(u32, Prefixes, Vec<u8>)>;

pub(crate) struct Job {
    pub node: NodeId,
    pub goal: usize,
    pub recipe: Arc<Recipe>,
    /// The number of the line in hand, counting from zero.
    pub line: u32,
    pub child: Option<Worker>,
    pub automatic: Automatic,
    /// The expanded lines that are left, each with its number. One line can hold several commands.
    pub lines: Lines,
    /// Those of the command in hand.
    pub prefixes: Prefixes,
    /// Whether some line is not recursive, and so does not run under `-n`, `-q` or `-t`.
    has_plain_line: bool,
    /// The command in hand, once it has been started.
    command: Option<Next>,
    environment: Option<Vec<u8>>,
    /// The makefile's part of that, if a plan has needed it early.
    pub planned_environment: Option<Vec<u8>>,
    input: Input,
    /// Where `.chdir` has taken it, if anywhere.
    pub folder: Option<RecipeFolder>,
    pub output: Buffer,
    tap: Option<Tap>,
}

/// A command that is ready to be shown and run.
pub(crate) struct Next {
    pub shown: Vec<u8>,
    pub arguments: Vec<Vec<u8>>,
    settings: ShellSettings,
}

impl Job {
    pub fn process(&self) -> Option<Pid> {
        if let Some(Worker::Process(process)) = self.child { Some(process) } else { None }
    }

    pub fn is_idle(&self) -> bool {
        self.child == Some(Worker::Idle)
    }

    fn take_command(&mut self, settings: ShellSettings) -> Option<Next> {
        self.command = None;
        let next;
        (self.line, self.prefixes, next) = take_command(&mut self.lines, settings)?;
        next
    }
}

/// Takes the first command of the next line, with its number and prefixes, and puts back any others that the line holds.
pub(crate) fn take_command(lines: &mut Lines, settings: ShellSettings) -> Option<(u32, Prefixes, Option<Next>)> {
    let (line, inherited, text) = lines.pop_front()?;
    let (own, script) = Prefixes::split(&text);
    let shell = settings.shell_for(inherited | own, script);
    let (arguments, rest) = command_line::arguments(script, &shell);
    if let [_newline, others @ ..] = rest
        && !others.is_empty()
    {
        lines.push_front((line, inherited | own & Prefixes::RECURSIVE, others.to_vec()));
    }
    let shown = command_line::strip_prefixes(&script[..script.len() - rest.len()], &shell).into_owned();
    Some((line, inherited | own, arguments.map(|arguments| Next { shown, arguments, settings })))
}

impl Build<'_> {
    pub(crate) fn remake(&mut self, node: NodeId, goal: usize) -> Result<()> {
        let mode = self.mode(goal);
        let Some(recipe) = self.graph[node].recipe.clone() else {
            return self.end(node, Status::Success, Effect::None);
        };
        let is_recursive = |line: &model::RecipeLine| line.prefixes().contains(Prefixes::RECURSIVE);
        let recurses = || recipe.commands(self.graph.rules.settings.one_shell).iter().any(is_recursive);
        if mode.touch && !recurses() && !self.graph[node].marks.contains(Marks::RECURSIVE) {
            let status = self.touch(node, goal);
            return self.end(node, status, Effect::Touched);
        } else if recipe.is_blank() {
            return self.end(node, Status::Success, if mode.is_real() { Effect::Real } else { Effect::Pretended });
        }
        self.reap()?;
        let output = Buffer::default();
        self.console.divert(Some(output.clone()));
        self.session.publish();
        let mut wants_plan = false;
        self.console.listeners.send(Event::Expanding(self.session, &mut self.graph, node, &mut wants_plan));
        let automatic = self.graph.automatic(node);
        let lines = self.graph.expand_for(self.session, node, &automatic, |it| it.expand_recipe(&recipe))?;
        if self.goal_states[goal].makefile.is_some() {
            self.session.close_object(self.graph[node].name);
        }
        self.trace(node, &recipe);
        let has_plain_line =
            lines.iter().any(|(prefixes, text)| !(*prefixes | Prefixes::split(text).0).contains(Prefixes::RECURSIVE));
        let lines = (0..).zip(lines).map(|(number, (prefixes, text))| (number, prefixes, text)).collect();
        let (line, child, prefixes, environment) = (0, None, Prefixes::empty(), None);
        let mut job = Job {
            node,
            goal,
            recipe,
            line,
            child,
            automatic,
            lines,
            prefixes,
            has_plain_line,
            command: None,
            environment,
            planned_environment: None,
            input: Input::Inherited,
            folder: None,
            output,
            tap: None,
        };
        let errand = if wants_plan && mode.is_real() { self.plan(&mut job)? } else { None };
        self.console.divert(None);
        match errand {
            Some(errand) => self.send_away(job, errand),
            None => self.start(job),
        }
    }

    pub(crate) fn is_idle(&self, job: &Job, command: Command<'_>) -> bool {
        job.folder.is_none() && !self.session.reading.options.debug.contains(DebugLevels::JOBS) && is_idle(command)
    }

    /// Waits for a slot, and starts the first command.
    pub(crate) fn start(&mut self, mut job: Job) -> Result<()> {
        self.await_slot()?;
        self.console.tokens.begin_job(job.node);
        self.console.listeners.send(Event::JobBegan(&self.graph, job.node));
        if self.jobs.iter().any(|job| job.input == Input::Inherited) {
            job.input = Input::Exhausted;
        }
        self.proceed(job)?;
        while self.is_sequential() && !self.jobs.is_empty() {
            self.await_child()?;
        }
        Ok(())
    }

    pub(crate) fn evaluator(&mut self, node: NodeId, automatic: &Automatic) -> Result<Evaluator<'_>> {
        Ok(self.graph.evaluator_with(self.session, node, automatic)?)
    }

    fn end(&mut self, node: NodeId, status: Status, effect: Effect) -> Result<()> {
        self.console.listeners.send(Event::Finishing(self.session, &mut self.graph, node, status, effect));
        // As in GNU make, a group's target counts among its own peers, whose times always come from the disk.
        let is_looked_at = effect == Effect::Pretended && self.graph.is_grouped(node);
        let effect = if is_looked_at { Effect::Real } else { effect };
        Ok(self.walk.finish(&mut self.graph, self.session, node, status, effect)?)
    }

    /// Goes through the job's commands until one starts a child, or none is left.
    fn proceed(&mut self, mut job: Job) -> Result<()> {
        self.console.divert(Some(job.output.clone()));
        let has_more = |job: &Job| job.lines.iter().any(|line| !line.2.is_empty());
        let mut ends_idly = job.child.is_none() || has_more(&job);
        while let Some((line, _, text)) = job.lines.front() {
            if text.is_empty() {
                job.lines.pop_front();
                continue;
            }
            let mut evaluator = self.evaluator(job.node, &job.automatic)?;
            evaluator.at = job.recipe.at.map(|at| at.later(*line));
            let settings = evaluator.shell_settings()?;
            let Some(next) = job.take_command(settings) else { continue };
            let (mode, is_recursive) = (self.mode(job.goal), job.prefixes.contains(Prefixes::RECURSIVE));
            let folder = job.folder.unwrap_or(RecipeFolder::new(self.session.invocation.folder));
            if let Some(folder) = (self.session.invocation.dialect.change_folder)(folder, &next.shown) {
                if !mode.question && !mode.touch {
                    self.show(&job, &next.shown);
                }
                let exit = self.change_folder(&mut job, folder);
                match self.judge_exit(&job, exit) {
                    Some(status) => return self.fail(job, status),
                    None => continue,
                }
            } else if mode.question && !is_recursive {
                return self.close(job, Status::OutOfDate);
            } else if mode.touch && !is_recursive {
                continue;
            }
            self.show(&job, &next.shown);
            if mode.just_print && !is_recursive || command_line::does_nothing(&next.arguments) {
                continue;
            }
            // Showing the command to a closed pipe is one way to get a signal just now.
            if signals::pending().is_some() {
                self.delete_targets(job.node);
                return self.close(job, Status::Failed);
            }
            job.child = self.spawn(&mut job, &next.arguments)?;
            job.command = Some(next);
            if job.child.is_some() {
                self.console.divert(None);
                self.console.tokens.note_last_command(job.node, job.process().filter(|_| !has_more(&job)));
                self.jobs.push(job);
                return Ok(());
            } else if let Some(status) = self.judge_exit(&job, Exit::NOT_STARTED) {
                return self.fail(job, status);
            }
            ends_idly = has_more(&job);
        }
        if self.mode(job.goal).touch && job.has_plain_line && ends_idly {
            // GNU make touches the target twice when the recipe does not end with a sub-make.
            self.console.divert(None);
            self.touch(job.node, job.goal);
        }
        self.close(job, Status::Success)
    }

    fn echoes(&self, job: &Job) -> bool {
        let is_silent = job.prefixes.contains(Prefixes::SILENT)
            || self.graph[job.node].marks.contains(Marks::SILENT)
            || self.is_silent();
        !is_silent || self.mode(job.goal).just_print || self.session.reading.options.debug.contains(DebugLevels::PRINT)
    }

    /// None if make itself carried the command out.
    pub(crate) fn failed_command(&self, job: &Job, exit: Exit) -> Option<FailedCommand> {
        let Next { shown, arguments, settings } = job.command.as_ref()?;
        Some(FailedCommand {
            text: shown.clone(),
            arguments: arguments.clone(),
            shell: settings.program.clone(),
            shell_flags: settings.shell_for(job.prefixes, shown).flags.to_vec(),
            folder: job.folder.map_or(self.session.invocation.folder, |folder| folder.current),
            position: self.session.reading.sources.position(job.recipe.place(job.line)),
            environment: job.environment.clone()?,
            exit,
            is_recursive: job.prefixes.contains(Prefixes::RECURSIVE),
            was_echoed: self.echoes(job),
            is_in_recap: false,
        })
    }

    fn show(&mut self, job: &Job, command: &[u8]) {
        // A sub-make keeps its own output apart, unless it is held back as a whole.
        let is_held = !job.prefixes.contains(Prefixes::RECURSIVE) || self.console.sync() == OutputSync::Recurse;
        self.console.divert(is_held.then(|| job.output.clone()));
        if !is_held {
            self.console.dump(&job.output);
        }
        if self.echoes(job) {
            self.console.print(Stream::Out, &cat!(command, "\n"));
        }
        self.goal_states[job.goal].has_worked = true;
    }

    fn spawn(&mut self, job: &mut Job, arguments: &[Vec<u8>]) -> Result<Option<Worker>> {
        let is_recursive = job.prefixes.contains(Prefixes::RECURSIVE);
        if job.environment.is_none() {
            let may_recurse = is_recursive || job.lines.iter().any(|line| line.1.contains(Prefixes::RECURSIVE));
            let child = if may_recurse { Child::Recursive } else { Child::Other };
            let entries = match job.planned_environment.take() {
                Some(entries) => entries,
                None => self.evaluator(job.node, &job.automatic)?.environment(child)?,
            };
            let entries = job.environment.insert(entries);
            entries.extend(self.console.for_jobs.get().into_iter().flatten());
            self.console.listeners.send(Event::Environment(job.node, entries));
        }
        let command = Command { arguments, environment: job.environment.as_deref().unwrap_or_default() };
        if self.is_idle(job, command) {
            self.console.pass_for_child();
            return Ok(Some(Worker::Idle));
        }
        let mut how = Spawn::Plainly;
        self.console.listeners.send(Event::Spawning(job.node, arguments, &mut how));
        let folder = job.folder.map(|folder| folder.current.bytes());
        let jobserver = self.slots.jobserver.as_ref().filter(|_| is_recursive);
        let spawn =
            |command| self.console.spawn_in(folder, command, job.input, jobserver.map_or(&[], |it| it.descriptors()));
        let child = match &how {
            Spawn::Plainly => spawn(command),
            Spawn::Instead(arguments) => spawn(Command { arguments, ..command }),
            Spawn::Tapped => self.console.spawn_tapped(command, job.input).map(|(child, tap)| (child, job.tap = tap).0),
            Spawn::Done(pieces) => {
                self.console.pass_for_child();
                pieces
                    .iter()
                    .for_each(|it| self.console.print(if it.is_error { Stream::Error } else { Stream::Out }, &it.text));
                return Ok(Some(Worker::Idle));
            }
        };
        if let Some(child) = child {
            let name = self.graph[job.node].name;
            let text = || cat!("Putting child (", name, ") PID ", child.as_raw_nonzero().to_string(), " on the chain.");
            self.session.debug(DebugLevels::JOBS, text);
        }
        Ok(child.map(Worker::Process))
    }

    pub(crate) fn child_ended(&mut self, Ended { child, exit }: Ended) -> Result<()> {
        let Some(place) = self.jobs.iter().position(|job| job.process() == Some(child)) else {
            self.errand_ended(child);
            return Ok(());
        };
        self.session.forget_disk();
        self.command_ended(place, exit)
    }

    /// Ends an idle command among the `count` oldest jobs, and says whether there was one.
    pub(crate) fn end_idle_command(&mut self, count: usize) -> Result<bool> {
        let place = self.jobs[..count].iter().position(Job::is_idle);
        place.map_or(Ok(false), |place| self.command_ended(place, Exit::SUCCESS).map(|()| true))
    }

    fn command_ended(&mut self, place: usize, exit: Exit) -> Result<()> {
        let mut job = self.jobs.remove(place);
        if let Some(tap) = job.tap.take() {
            self.console.listeners.send(Event::Printed(job.node, tap.flush().filter(|_| exit == Exit::SUCCESS)));
        }
        self.console.divert(Some(job.output.clone()));
        match self.judge_exit(&job, exit) {
            Some(status) => self.fail(job, status),
            // A command that outlived the signal may have written the rest of a target that was deleted meanwhile.
            None if signals::pending().is_some_and(|signal| signal.aborts_jobs() || !job.lines.is_empty()) => {
                self.delete_targets(job.node);
                self.close(job, Status::Failed)
            }
            None => {
                if self.console.sync() == OutputSync::Line {
                    self.console.dump(&job.output);
                }
                self.proceed(job)
            }
        }
    }

    /// Reports a command's failure, and returns the job's status if that ends it.
    fn judge_exit(&mut self, job: &Job, exit: Exit) -> Option<Status> {
        if exit == Exit::SUCCESS {
            return None;
        }
        let state = self.goal_states[job.goal];
        if job.prefixes.contains(Prefixes::IGNORE_ERRORS)
            || self.graph[job.node].marks.contains(Marks::IGNORE_ERRORS)
            || self.session.reading.options.ignore_errors
        {
            self.complain_of_ignored(job, exit);
            return None;
        }
        let is_answer =
            self.mode(job.goal).question && exit == Exit::Code(1) && job.prefixes.contains(Prefixes::RECURSIVE);
        if !is_answer && !state.goal.is_optional {
            self.complain_of_failure(job, exit);
        }
        // As in GNU make, `.DELETE_ON_ERROR` is not for a program that could not be started.
        let deletes_on_error = self.graph.rules.settings.delete_on_error && job.child.is_some();
        if !matches!(exit, Exit::Code(_)) || deletes_on_error || signals::pending().is_some() {
            self.delete_targets(job.node);
        }
        Some(if is_answer { Status::OutOfDate } else { Status::Failed })
    }

    fn fail(&mut self, job: Job, status: Status) -> Result<()> {
        let goes_on = self.keeps_going() || self.goal_states[job.goal].goal.is_optional;
        self.close(job, status)?;
        if goes_on { Ok(()) } else { Err(Halt::Failed(status)) }
    }

    fn close(&mut self, job: Job, mut status: Status) -> Result<()> {
        self.console.tokens.end_job(job.node);
        self.console.divert(None);
        self.console.listeners.send(Event::JobEnded(job.node, status, &job.output));
        self.console.dump(&job.output);
        let mode = self.mode(job.goal);
        if mode.touch && job.has_plain_line && status == Status::Success {
            status = self.touch(job.node, job.goal);
        }
        let effect = match status {
            Status::OutOfDate if job.child.is_none() => Effect::Touched,
            _ if !mode.is_real() && job.has_plain_line => Effect::Pretended,
            _ => Effect::Real,
        };
        self.end(job.node, status, effect)
    }
}

//! `--progress`: a status line, each job's output in one piece, and failures repeated last.
//!
//! Every make, the topmost too, tells of its jobs through the relay. The topmost draws the line from that.

mod display;
mod tally;

use std::cell::{Cell, RefCell};
use std::io::Write;
use std::rc::{Rc, Weak};
use std::time::Duration;

use analysis::excerpt::printable;
use analysis::explain::Forecast;
use base::{Name, Position, cat, path};
use eval::{Invocation, Session};
use graph::{Graph, Memory, NodeId, Status};
use options::OutputSync;
use runner::recorder::Recorder;
use runner::relay::{Inbox, JobId, Relay};
use runner::system::console::{Console, PrintDirectory, is_terminal};
use runner::system::output_sync::{Buffer, Disguise};
use runner::{Event, FailedCommand, Listener, Start};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use world::{Host, Message, Severity, Stream};

use display::Display;

/// Of a failed job's output, this many bytes are repeated at most.
const MOST_REPEATED: u64 = 64 * 1024;
/// A job that sees a terminal would start a pager, whose page nobody sees. `PAGER` stays, since builds record it.
const NO_PAGERS: [&str; 3] = ["GIT_PAGER=", "MANPAGER=", "SYSTEMD_PAGER="];

#[derive(Debug, Serialize, Deserialize)]
pub enum Note {
    /// How many jobs a make expects that it has not begun, and how long those took last time.
    Expects {
        make: u64,
        count: usize,
        work: Duration,
    },
    /// `target` is absolute. `parent` is the job that started this one's make.
    Began {
        job: JobId,
        parent: Option<JobId>,
        target: Vec<u8>,
        work: Duration,
    },
    Ended {
        job: JobId,
    },
    /// Without a job, it is an error of make's own.
    Failed {
        job: Option<JobId>,
        parent: Option<JobId>,
        title: Vec<u8>,
        text: Vec<u8>,
    },
}

struct Running {
    job: JobId,
    target: Name,
    /// Once a command has failed: its line, and how to run it again.
    position: Option<Position>,
    advice: Vec<u8>,
}

#[derive(Default)]
struct Jobs {
    /// How often each target's recipe is still expected to run, and how long it took last time.
    expected: FxHashMap<Name, (usize, Duration)>,
    waiting: usize,
    work: Duration,
    running: FxHashMap<NodeId, Running>,
    begun: usize,
}

pub struct Progress {
    relay: Relay<Note>,
    console: Weak<Console>,
    recorder: Rc<Recorder>,
    folder: Name,
    start: Start,
    jobs: RefCell<Jobs>,
    /// In the topmost make: the notes for the end, and those for a display that has not started.
    inboxes: RefCell<[Option<Inbox<Note>>; 2]>,
    display: Cell<Option<Display>>,
}

impl Progress {
    pub fn new(relay: Relay<Note>, console: &Rc<Console>, recorder: Rc<Recorder>, invocation: &Invocation) -> Progress {
        let (folder, start) = (invocation.folder, Start::of(invocation));
        let (jobs, inboxes, display) = Default::default();
        Progress { relay, console: Rc::downgrade(console), recorder, folder, start, jobs, inboxes, display }
    }

    pub fn begin(&self) {
        self.inboxes.replace([(); 2].map(|()| self.relay.parent.is_none().then(|| self.relay.restart())));
    }

    /// Takes the status line away, and gives the terminal back.
    pub fn end_display(&self) {
        self.display.take();
    }

    /// Repeats each failure that is not just that of a sub-make, unless nothing can have come after it.
    pub fn repeat_failures(&self, console: &Console) {
        let notes = self.inboxes.take().into_iter().flatten().next().map(|mut inbox| inbox.take()).unwrap_or_default();
        let failures = notes.iter().filter_map(|note| match note {
            Note::Failed { job, parent, title, text } => Some((*job, *parent, title, text)),
            _ => None,
        });
        let explained: Vec<JobId> = failures.clone().filter_map(|(_, parent, ..)| parent).collect();
        let has_begun = notes.iter().any(|note| matches!(note, Note::Began { .. }));
        for (.., title, text) in failures.filter(|it| has_begun && it.0.is_none_or(|job| !explained.contains(&job))) {
            let title =
                console.render(&Message { severity: Severity::Warning, position: None, text: printable(title).into() });
            let _ = std::io::stderr().write_all(&cat!("\n", title, text));
        }
    }

    /// Holds each job's output back. `MAKEFLAGS` stays as it is, and the directory is still named only once.
    fn keep_output_whole(&self, console: &Console) {
        if console.sync() == OutputSync::None {
            console.print(Stream::Out, b"");
            console.set_print_directory(PrintDirectory::No);
            // Without the lock, only output that is shown at the same moment could mix.
            let _ = console.open_sync_lock(&cat!("fnm:", self.relay.path()));
        }
        if console.sync() != OutputSync::Recurse {
            console.set_sync(OutputSync::Target);
        }
        console.set_disguise(Disguise::Terminal);
    }

    fn send_expectation(&self, jobs: &Jobs) {
        self.relay.send(&Note::Expects { make: self.relay.make, count: jobs.waiting, work: jobs.work });
    }
}

impl Listener for Progress {
    fn notify(&self, event: &mut Event<'_>) {
        match event {
            Event::BuildBegan(session) => self.build_began(session),
            Event::JobBegan(graph, node) => self.job_began(graph, *node),
            Event::Environment(node, entries) => self.extend_environment(*node, entries),
            Event::CommandFailed(node, command) => self.command_failed(*node, command),
            Event::JobEnded(node, status, output) => self.job_ended(*node, *status, output),
            Event::Error(message) => self.complained(message),
            Event::BuildEnded(..) => self.build_ended(),
            Event::Restarting => self.restarting(),
            _ => {}
        }
    }
}

impl Progress {
    fn restarting(&self) {
        self.end_display();
    }

    fn build_began(&self, session: &mut Session) {
        let foresee = |session: &mut Session| {
            let Ok(forecast) = Forecast::new(session, &[]) else { return Vec::new() };
            let (memory, graph) = (<dyn Memory>::of(session), &forecast.graph);
            let work =
                |id| Duration::from_millis(memory.as_ref().and_then(|it| it.duration(graph, id)).unwrap_or(0).into());
            forecast.runs.iter().map(|run| (graph[run.node].name, work(run.node))).collect()
        };
        let targets = self.recorder.without_effects(session, |session| session.aside(foresee));
        let mut jobs = self.jobs.borrow_mut();
        (jobs.waiting, jobs.work) = (targets.len(), targets.iter().map(|it| it.1).sum());
        targets.into_iter().for_each(|(target, work)| jobs.expected.entry(target).or_insert((0, work)).0 += 1);
        self.send_expectation(&jobs);
        if let Some(inbox) = self.inboxes.borrow_mut()[1].take() {
            self.display.set(Display::start(inbox, session.invocation.first_folder));
        }
        self.console.upgrade().inspect(|console| self.keep_output_whole(console));
    }

    fn job_began(&self, graph: &Graph, node: NodeId) {
        let jobs = &mut *self.jobs.borrow_mut();
        let job = JobId { make: self.relay.make, number: jobs.begun };
        let target = path::absolute(self.folder.bytes(), graph[node].name.bytes());
        jobs.begun += 1;
        jobs.running.insert(node, Running { job, target: graph[node].name, position: None, advice: Vec::new() });
        let expected = jobs.expected.get_mut(&graph[node].name);
        let work = expected.as_ref().map_or(Duration::ZERO, |it| it.1);
        self.relay.send(&Note::Began { job, parent: self.relay.parent, target, work });
        if let Some((count, _)) = expected.filter(|it| it.0 > 0) {
            (*count, jobs.waiting, jobs.work) = (*count - 1, jobs.waiting - 1, jobs.work.saturating_sub(work));
            self.send_expectation(jobs);
        }
    }

    fn extend_environment(&self, node: NodeId, entries: &mut Vec<u8>) {
        if is_terminal(Stream::Out) {
            let is_kept = |entry: &&[u8]| !NO_PAGERS.iter().any(|start| entry.starts_with(start.as_bytes()));
            *entries = entries.split_inclusive(|byte| *byte == 0).filter(is_kept).flatten().copied().collect();
            entries.extend(NO_PAGERS.iter().flat_map(|start| cat!(start, "cat\0")));
        }
        entries
            .extend(self.jobs.borrow().running.get(&node).into_iter().flat_map(|it| self.relay.entry(it.job.number)));
    }

    fn command_failed(&self, node: NodeId, command: &mut FailedCommand) {
        if let Some(running) = self.jobs.borrow_mut().running.get_mut(&node) {
            running.position = command.position;
            (running.advice, command.is_in_recap) = (command.to_run_again(&self.start, "To run it again"), true);
        }
    }

    fn seen(&self, at: Position) -> Position {
        Position { file: Name::new(self.start.name(self.folder, at.file.bytes())), ..at }
    }

    fn job_ended(&self, node: NodeId, status: Status, output: &Buffer) {
        let Some(Running { job, target, position, advice }) = self.jobs.borrow_mut().running.remove(&node) else {
            return;
        };
        if status == Status::Failed {
            let place = position.map(|at| self.seen(at)).map(|at| format!(" at {}:{}", at.file, at.line));
            let title =
                cat!("'", self.start.name(self.folder, target.bytes()), "' failed", place.unwrap_or_default(), ":");
            let text = cat!(output.tail(MOST_REPEATED), advice);
            self.relay.send(&Note::Failed { job: Some(job), parent: self.relay.parent, title, text });
        }
        self.relay.send(&Note::Ended { job });
    }

    fn complained(&self, message: &Message) {
        let message = Message { position: message.position.map(|at| self.seen(at)), ..message.clone() };
        let text = self.console.upgrade().map(|console| console.render(&message)).unwrap_or_default();
        let folder = self.start.elsewhere(self.folder).map(|folder| cat!(" in '", folder, "'"));
        let title = cat!("The build failed", folder.unwrap_or_default(), ":");
        self.relay.send(&Note::Failed { job: None, parent: self.relay.parent, title, text });
    }

    fn build_ended(&self) {
        let jobs = &mut *self.jobs.borrow_mut();
        jobs.running.drain().for_each(|(_, Running { job, .. })| self.relay.send(&Note::Ended { job }));
        (jobs.expected, jobs.waiting, jobs.work) = Default::default();
        self.send_expectation(jobs);
    }
}

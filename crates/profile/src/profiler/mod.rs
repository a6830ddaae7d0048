//! `--profile=FILE`: where the time of a build went, as a Chrome trace and a summary.
//!
//! Each make times itself and sends one [`Report`] when it ends. The topmost puts them together.

mod bottleneck;
mod order;
mod path;
mod report;
mod summary;
mod trace;
mod tree;

use std::cell::RefCell;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use base::path::{absolute, as_path, split};
use base::{Name, Position, cat, describe};
use eval::{Activity, Session};
use graph::{Graph, NodeId, Status};
use options::Jobs;
use runner::relay::{Inbox, Relay};
use runner::{Event, Listener};
use rustc_hash::FxHashMap;
use world::Stream;

use order::Order;
use report::{Job, Kind, Lap, Place, Report, Span};
use tree::Tree;

/// After this many laps in one make, only makefiles and searches that take [`NOTABLE`] get one of their own.
const MANY_LAPS: usize = 1000;
const NOTABLE: u64 = 100;

#[derive(Default)]
struct State {
    report: Report,
    inbox: Option<Inbox<Report>>,
    reading_since: Option<Instant>,
    running: FxHashMap<NodeId, (usize, Instant)>,
    /// The jobs of this reading, each with the location of its recipe.
    unplaced: Vec<(usize, Option<model::Location>)>,
    order: Order,
}

pub struct Profiler {
    relay: Relay<Report>,
    /// Where the topmost make writes the trace.
    pub file: Option<Vec<u8>>,
    folder: Name,
    origin: (Instant, Duration),
    state: RefCell<State>,
}

/// Says at once what would otherwise show only after the build. The error is the text of a fatal message.
pub fn check_writable(file: &[u8]) -> Result<(), Vec<u8>> {
    let checked = match as_path(file).metadata() {
        Ok(found) if found.is_dir() => Err(rustix::io::Errno::ISDIR),
        Ok(found) if !found.is_file() => Ok(()),
        _ => rustix::fs::access(cat!(split(file).0, "."), rustix::fs::Access::WRITE_OK),
    };
    checked.map_err(|errno| cat!("cannot write ", file, ": ", describe(&errno.into())))
}

impl Profiler {
    pub fn new(relay: Relay<Report>, file: Option<Vec<u8>>, folder: Name) -> Profiler {
        let origin = (Instant::now(), SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default());
        Profiler { relay, file, folder, origin, state: RefCell::default() }
    }

    fn clock(&self, instant: Instant) -> u64 {
        (self.origin.1 + instant.duration_since(self.origin.0)).as_micros() as u64
    }

    fn since(&self, began: Instant) -> Span {
        let start = self.clock(began);
        Span::between(start, self.clock(Instant::now()))
    }

    fn place(&self, position: Option<Position>) -> Option<Place> {
        position.map(|at| Place { file: absolute(self.folder.bytes(), at.file.bytes()), line: at.line })
    }

    pub fn begin(&self) {
        let (make, parent, folder) = (self.relay.make, self.relay.parent, self.folder.bytes().to_vec());
        let report = Report { make, parent, folder, span: self.since(Instant::now()), ..Report::default() };
        self.state.replace(State { report, inbox: parent.is_none().then(|| self.relay.restart()), ..State::default() });
    }

    fn end_reading(&self) {
        let state = &mut *self.state.borrow_mut();
        let span = state.reading_since.take().map(|began| self.since(began));
        state.report.laps.extend(span.map(|span| Lap { kind: Kind::Reading, subject: Vec::new(), place: None, span }));
    }

    /// Sends the report, or in the topmost make, writes the trace and prints the summary.
    pub fn end(&self, session: &Session) -> Result<(), String> {
        self.end_reading();
        let State { mut report, inbox, order, .. } = self.state.take();
        report.points = order.points;
        report.span.length = self.clock(Instant::now()) - report.span.start;
        report.goals = base::words::join(&session.reading.goals);
        let (Some(mut inbox), Some(file)) = (inbox, &self.file) else {
            self.relay.send(&report);
            return Ok(());
        };
        let mut reports = inbox.take();
        reports.sort_by_key(|report| report.span.start);
        reports.insert(0, report);
        let tree = Tree::new(&reports);
        let stretches = tree.stretches();
        let summary = summary::render(&tree, &stretches, session.invocation.first_folder.bytes());
        session.outside.host.print(Stream::Out, summary.as_bytes());
        sys::replace::write(as_path(file), &trace::render(&reports, &stretches))
    }
}

impl Listener for Profiler {
    fn notify(&self, event: &mut Event<'_>) {
        match event {
            Event::ReadingBegan => self.reading_began(),
            Event::Lap(lap) => self.lap(*lap),
            Event::BuildBegan(session) => self.build_began(session),
            Event::JobBegan(graph, node) => self.job_began(graph, *node),
            Event::Environment(node, entries) => self.extend_environment(*node, entries),
            Event::JobEnded(node, status, _) => self.job_ended(*node, *status),
            Event::BuildEnded(session, _) => self.build_ended(session),
            _ => {}
        }
    }
}

impl Profiler {
    fn lap(&self, eval::Lap { activity, began }: eval::Lap<'_>) {
        let (report, span) = (&mut self.state.borrow_mut().report, self.since(began));
        let (kind, subject, position) = match activity {
            Activity::Makefile(name) => (Kind::Makefile, name.bytes(), None),
            Activity::Shell(command, position) => (Kind::Shell, command, position),
            Activity::RuleSearch(name) => (Kind::RuleSearch, name.bytes(), None),
        };
        if kind == Kind::RuleSearch {
            report.searching += span.length;
        }
        if kind == Kind::Shell || span.length >= NOTABLE || report.laps.len() < MANY_LAPS {
            report.laps.push(Lap { kind, subject: subject.to_vec(), place: self.place(position), span });
        }
    }

    fn reading_began(&self) {
        self.state.borrow_mut().reading_since = Some(Instant::now());
    }

    fn build_began(&self, session: &Session) {
        self.end_reading();
        let state = &mut *self.state.borrow_mut();
        state.order.begin_graph();
        state.report.slots = match session.reading.options.jobs {
            Jobs::Unset => Some(1),
            Jobs::Limit(count) => Some(count),
            Jobs::Unlimited => None,
        };
    }

    fn job_began(&self, graph: &Graph, node: NodeId) {
        let State { report, running, unplaced, order, .. } = &mut *self.state.borrow_mut();
        let (number, target) = (report.jobs.len(), graph[node].name.bytes().to_vec());
        let (needs, turn) = order.add(graph, node, number);
        report.jobs.push(Job { target, needs, turn, ..Job::default() });
        unplaced.push((number, graph[node].recipe.as_ref().and_then(|recipe| recipe.at)));
        running.insert(node, (number, Instant::now()));
    }

    fn extend_environment(&self, node: NodeId, entries: &mut Vec<u8>) {
        entries.extend(self.state.borrow().running.get(&node).into_iter().flat_map(|job| self.relay.entry(job.0)));
    }

    fn job_ended(&self, node: NodeId, status: Status) {
        let State { report, running, .. } = &mut *self.state.borrow_mut();
        let Some((number, began)) = running.remove(&node) else { return };
        let job = &mut report.jobs[number];
        (job.span, job.has_failed) = (self.since(began), status == Status::Failed);
    }

    fn build_ended(&self, session: &Session) {
        let cut_short: Vec<NodeId> = self.state.borrow().running.keys().copied().collect();
        cut_short.into_iter().for_each(|node| self.job_ended(node, Status::Failed));
        let State { report, unplaced, .. } = &mut *self.state.borrow_mut();
        for (number, at) in unplaced.drain(..) {
            report.jobs[number].place = self.place(session.reading.sources.position(at));
        }
    }
}

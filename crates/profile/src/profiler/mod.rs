//! `--profile=FILE`: where the time of a build went, as a Chrome trace and a summary.
//!
//! Each make times itself and sends one [`Report`] when it ends. The topmost puts them together.

mod chains;
mod summary;
mod trace;

use std::cell::RefCell;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use base::{Name, Position, cat, describe, path};
use eval::{Activity, Session};
use graph::{Graph, NodeId, Status};
use runner::relay::{Inbox, JobId, Relay};
use runner::{Event, Listener};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use world::Stream;

use chains::Chains;

/// After this many laps in one make, only makefiles and searches that take [`NOTABLE`] get one of their own.
const MANY_LAPS: usize = 1000;
const NOTABLE: u64 = 100;

/// In microseconds since 1970, on which all makes agree.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
struct Span {
    start: u64,
    length: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Kind {
    Reading,
    Makefile,
    Shell,
    RuleSearch,
}

/// A line of a makefile, by its absolute name.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
struct Place {
    file: Vec<u8>,
    line: u32,
}

/// Something that make itself spent time on.
#[derive(Debug, Serialize, Deserialize)]
struct Lap {
    kind: Kind,
    subject: Vec<u8>,
    place: Option<Place>,
    span: Span,
}

#[derive(Debug, Serialize, Deserialize)]
struct Job {
    target: Vec<u8>,
    place: Option<Place>,
    span: Span,
    has_failed: bool,
    /// The last job of the longest chain that this one had to wait for, and the length of the chain with this one.
    after: Option<usize>,
    chain: u64,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Report {
    make: u64,
    parent: Option<JobId>,
    folder: Vec<u8>,
    goals: Vec<u8>,
    span: Span,
    laps: Vec<Lap>,
    /// In the order in which they began.
    jobs: Vec<Job>,
    /// The time of all rule searches, including those too short for a lap.
    searching: u64,
}

impl Report {
    fn last_of_longest_chain(&self) -> Option<usize> {
        (0..self.jobs.len()).max_by_key(|job| self.jobs[*job].chain)
    }

    fn time_on(&self, kind: Kind) -> u64 {
        self.laps.iter().filter(|lap| lap.kind == kind).map(|lap| lap.span.length).sum()
    }
}

impl Place {
    fn shown_from(&self, folder: &[u8]) -> Vec<u8> {
        cat!(base::path::seen_from(folder, &self.file), format!(":{}", self.line))
    }
}

#[derive(Default)]
struct State {
    report: Report,
    inbox: Option<Inbox<Report>>,
    reading_since: Option<Instant>,
    running: FxHashMap<NodeId, (usize, Instant)>,
    /// The jobs of this reading, each with the location of its recipe.
    unplaced: Vec<(usize, Option<model::Location>)>,
    chains: Chains,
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
    let checked = match path::as_path(file).metadata() {
        Ok(found) if found.is_dir() => Err(rustix::io::Errno::ISDIR),
        Ok(found) if !found.is_file() => Ok(()),
        _ => rustix::fs::access(cat!(path::split(file).0, "."), rustix::fs::Access::WRITE_OK),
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
        Span { start, length: self.clock(Instant::now()) - start }
    }

    fn place(&self, position: Option<Position>) -> Option<Place> {
        position.map(|at| Place { file: path::absolute(self.folder.bytes(), at.file.bytes()), line: at.line })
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
        let State { mut report, inbox, .. } = self.state.take();
        report.span.length = self.clock(Instant::now()) - report.span.start;
        report.goals = base::words::join(&session.reading.goals);
        let (Some(mut inbox), Some(file)) = (inbox, &self.file) else {
            self.relay.send(&report);
            return Ok(());
        };
        let mut reports = inbox.take();
        reports.sort_by_key(|report| report.span.start);
        reports.insert(0, report);
        session.outside.host.print(Stream::Out, summary::render(&reports).as_bytes());
        sys::replace::write(path::as_path(file), &trace::render(&reports))
    }
}

impl Listener for Profiler {
    fn notify(&self, event: &mut Event<'_>) {
        match event {
            Event::ReadingBegan => self.reading_began(),
            Event::Lap(lap) => self.lap(*lap),
            Event::BuildBegan(_) => self.build_began(),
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

    fn build_began(&self) {
        self.end_reading();
        let state = &mut *self.state.borrow_mut();
        state.chains = Chains::after(state.report.last_of_longest_chain());
    }

    fn job_began(&self, graph: &Graph, node: NodeId) {
        let State { report, running, unplaced, chains, .. } = &mut *self.state.borrow_mut();
        let (number, target) = (report.jobs.len(), graph[node].name.bytes().to_vec());
        let after = chains.add(graph, node, &report.jobs);
        report.jobs.push(Job { target, place: None, span: Span::default(), has_failed: false, after, chain: 0 });
        unplaced.push((number, graph[node].recipe.as_ref().and_then(|recipe| recipe.at)));
        running.insert(node, (number, Instant::now()));
    }

    fn extend_environment(&self, node: NodeId, entries: &mut Vec<u8>) {
        entries.extend(self.state.borrow().running.get(&node).into_iter().flat_map(|job| self.relay.entry(job.0)));
    }

    fn job_ended(&self, node: NodeId, status: Status) {
        let State { report, running, .. } = &mut *self.state.borrow_mut();
        let Some((number, began)) = running.remove(&node) else { return };
        let before = report.jobs[number].after.map_or(0, |after| report.jobs[after].chain);
        let job = &mut report.jobs[number];
        (job.span, job.has_failed) = (self.since(began), status == Status::Failed);
        job.chain = before + job.span.length;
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

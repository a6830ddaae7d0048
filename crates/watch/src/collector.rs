//! Follows one make through its run to gather its [`Survey`]. Each sub-make sends that to the watcher.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use analysis::explain::Forecast;
use base::{Name, cat};
use eval::Session;
use graph::{Graph, NodeId, Status};
use runner::recorder::{Effects, Recorder};
use runner::relay::Relay;
use runner::{Event, Listener};
use world::fs::Real;
use world::{Mtime, glob};

use super::journal::{Asked, Journal, Phase};
use super::survey::{Findings, Survey, time_now};
use super::tracker::Tracker;
use crate::Method;

pub struct Collector {
    pub relay: Relay<Survey>,
    pub journal: Arc<Journal>,
    recorder: Rc<Recorder>,
    findings: RefCell<Findings>,
    /// Whether the session and the journal already hold the reading that is about to begin.
    pub(crate) is_read_ahead: Cell<bool>,
    restarts: u32,
    /// The children that make had from the start, which are not its own to end.
    pub inherited: super::children::Inherited,
}

impl Collector {
    pub fn new(relay: Relay<Survey>, method: Method, session: &mut Session, recorder: Rc<Recorder>) -> Collector {
        let tracker = if method == Method::Notify { Tracker::notified() } else { Tracker::default() };
        let journal = Arc::new(Journal::new(tracker));
        session.outside.db.set_file_system(Arc::new(Real { base: None, feed: Some(journal.clone()) }));
        let inherited = relay.parent.is_none().then(super::children::adopt_orphans).unwrap_or_default();
        let (findings, is_read_ahead, restarts) = (RefCell::default(), Cell::new(false), session.invocation.restarts);
        Collector { relay, journal, recorder, findings, is_read_ahead, restarts, inherited }
    }

    /// Comes before each build. Says whether its makefiles have been read already.
    pub fn begin(&self) -> bool {
        self.recorder.clear();
        self.is_read_ahead.get()
    }

    /// Reads the makefiles again without effects, since recipes write dependency files that name more sources.
    /// Says whether a real reading would be no different.
    pub fn read_ahead(&self, session: &mut Session) -> bool {
        self.findings.borrow_mut().take_asked(std::mem::take(&mut self.journal.asked.lock()));
        session.invocation.restarts = self.restarts;
        self.journal.enter(Phase::Reading);
        let (result, effects) = self.recorder.without_effects(session, Session::read);
        self.journal.enter(Phase::Building);
        let is_faithful = result.is_ok() && effects == Effects::None && !self.journal.asked.lock().is_volatile;
        let look = |session: &mut Session| {
            let Ok(forecast) = Forecast::new(session, &[]) else { return };
            let mut findings = self.findings.borrow_mut();
            findings.take_overtaken(session, &forecast.graph);
            findings.take_files(session, &forecast.graph);
            forecast.lacking.iter().for_each(|id| findings.take_lacking(session, forecast.graph[*id].name));
        };
        if result.is_ok() {
            self.recorder.without_effects(session, |session| session.aside(look));
        }
        is_faithful
    }

    /// All that the run has found. `base` goes before each relative name.
    pub fn survey(&self, base: &[u8]) -> Survey {
        self.journal.enter(Phase::Idle);
        let mut findings = self.findings.take();
        findings.take_asked(self.journal.asked.lock().clone());
        findings.made.extend(self.recorder.written.take().iter().map(Name::new));
        findings.into_survey(base)
    }

    /// Ends the run of a sub-make.
    pub fn report(&self, session: &mut Session, status: Status) {
        self.journal.enter(Phase::Idle);
        let is_outdated = || {
            let asked = self.journal.asked.lock().clone();
            asked.files.iter().any(|(name, time)| time_now(session, *name) != *time)
                || asked
                    .wildcards
                    .iter()
                    .any(|(pattern, matches)| glob::glob(&session.outside.db, pattern).as_ref() != Ok(matches))
        };
        let has_worked = !self.findings.borrow().began.is_empty();
        if status == Status::Failed || has_worked && is_outdated() {
            self.read_ahead(session);
        }
        self.relay.send(&self.survey(&cat!(session.invocation.folder, "/")));
    }
}

impl Listener for Collector {
    fn notify(&self, event: &mut Event<'_>) {
        match event {
            Event::ReadingBegan => self.reading_began(),
            Event::BuildBegan(_) => self.build_began(),
            Event::JobBegan(graph, node) => self.job_began(graph, *node),
            Event::Environment(_, entries) => self.extend_environment(entries),
            Event::Interrupted => self.interrupted(),
            Event::BuildEnded(session, graph) => self.build_ended(session, graph),
            _ => {}
        }
    }
}

impl Collector {
    fn reading_began(&self) {
        if !self.is_read_ahead.take() {
            self.journal.enter(Phase::Reading);
        }
        // What an earlier reading of this run saw has been acted on.
        self.findings.borrow_mut().files.clear();
    }

    fn build_began(&self) {
        self.journal.enter(Phase::Building);
    }

    fn job_began(&self, graph: &Graph, node: NodeId) {
        self.findings.borrow_mut().began.insert(graph[node].name, Mtime::now());
    }

    fn extend_environment(&self, entries: &mut Vec<u8>) {
        entries.extend(self.relay.entry(0));
    }

    fn interrupted(&self) {
        if self.relay.parent.is_none() {
            super::children::end_soon(self.inherited.clone());
        }
    }

    fn build_ended(&self, session: &Session, graph: &Graph) {
        let mut findings = self.findings.borrow_mut();
        findings.take_asked(Asked { files: self.journal.asked.lock().files.clone(), ..Asked::default() });
        findings.take_made(graph);
        findings.take_files(session, graph);
        findings.take_overtaken(session, graph);
        findings.take_unread_dependencies(session);
    }
}

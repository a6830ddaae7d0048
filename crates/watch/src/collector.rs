//! Follows one make through its run to gather its [`Survey`]. Each sub-make sends that to the watcher.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use analysis::explain::Forecast;
use base::{Name, cat};
use eval::{Purpose, Session, Timeline};
use graph::{Graph, NodeId, Status};
use runner::recorder::Recorder;
use runner::relay::Relay;
use runner::{Event, Listener};
use world::fs::{Real, Tracker};

use super::journal::{Asked, Journal, Phase};
use super::queries::Query;
use super::survey::{Findings, GraphKind, Survey, time_now};
use crate::Method;

pub struct Collector {
    pub relay: Relay<Survey>,
    pub journal: Arc<Journal>,
    recorder: Rc<Recorder>,
    findings: RefCell<Findings>,
    /// What the reading depends on, with the latest answers. An incremental reading asks only some of it again.
    inputs: RefCell<Asked>,
    /// That of the last build, if it has succeeded, and the last change to the reading before that build.
    graph: RefCell<Option<Graph>>,
    revision: Cell<Option<u32>>,
    /// Whether this build goes on from the last one's graph. If so, its survey holds only what it has looked at.
    pub(crate) is_partial: Cell<bool>,
    /// The files whose changes nobody reports.
    pub(crate) polled: RefCell<Vec<Name>>,
    restarts: u32,
    /// The children that make had from the start, which are not its own to end.
    pub inherited: super::children::Inherited,
}

fn revision_of(session: &Session) -> Option<u32> {
    session.timeline().map(Timeline::last_change)
}

impl Collector {
    pub fn new(relay: Relay<Survey>, method: Method, session: &mut Session, recorder: Rc<Recorder>) -> Collector {
        let tracker = if method == Method::Notify { Tracker::notified(None) } else { Tracker::default() };
        let journal = Arc::new(Journal::new(tracker));
        session.outside.db.set_file_system(Arc::new(Real { base: None, feed: Some(journal.clone()) }));
        let inherited = relay.parent.is_none().then(super::children::adopt_orphans).unwrap_or_default();
        relay.parent.is_none().then(|| session.record(Purpose::Watch));
        let (findings, inputs, graph, revision, is_partial, polled) = Default::default();
        let restarts = session.invocation.restarts;
        Collector {
            relay,
            journal,
            recorder,
            findings,
            inputs,
            graph,
            revision,
            is_partial,
            polled,
            restarts,
            inherited,
        }
    }

    /// Comes before each build.
    pub fn begin(&self) {
        self.recorder.clear();
        self.is_partial.set(false);
    }

    /// Whether rules, variables and the entries of folders are as they were when the last build began.
    fn is_unchanged(&self, session: &Session) -> bool {
        self.journal.tracker.has_same_entries()
            && self.revision.get().is_some_and(|revision| revision_of(session) == Some(revision))
    }

    /// The graph to go on from, after a reading.
    pub fn kept_graph(&self, session: &mut Session) -> Option<Graph> {
        let options = &session.reading.options;
        let looks_at_all = options.always_make || options.check_symlink_times || !options.debug.is_empty();
        // A record knows of inputs that no edge leads to.
        let looks_at_all = looks_at_all || session.outside.memory.is_some();
        let graph = self.graph.take().filter(|_| !looks_at_all && self.is_unchanged(session));
        self.journal.tracker.mark_entries();
        self.revision.set(revision_of(session));
        let changed = std::mem::take(&mut *self.journal.changed.lock());
        let (journal, polled) = (self.journal.clone(), self.polled.borrow().clone());
        let changed = changed.into_iter().chain(polled.clone());
        let later = move || {
            journal.tracker.has_same_entries().then(|| journal.changed.lock().iter().chain(&polled).copied().collect())
        };
        let graph = graph?.reuse(session.snapshot(), changed, Box::new(later));
        self.is_partial.set(graph.is_some());
        graph
    }

    pub fn keep_graph(&self, graph: Graph) {
        self.graph.replace(Some(graph));
    }

    pub(crate) fn drop_graph(&self) {
        self.graph.take();
    }

    /// Adds the journal's page to the inputs.
    fn take_page(&self) -> Asked {
        let (page, inputs) = (self.journal.asked.lock().clone(), &mut *self.inputs.borrow_mut());
        inputs.files.extend(&page.files);
        inputs.answers.extend(page.answers.clone());
        page
    }

    /// What the last reading has asked, and the build after it.
    fn asked(&self, session: &Session) -> Asked {
        let page = self.take_page();
        let Some(timeline) = session.timeline().filter(|_| !self.is_partial.get()) else { return page };
        let inputs = &mut *self.inputs.borrow_mut();
        inputs.files.retain(|name, _| page.files.contains_key(name) || timeline.uses_path(*name));
        let is_used = |query: &Query| matches!(query, Query::Wildcard(pattern) if timeline.uses_wildcard(pattern));
        inputs.answers.retain(|query, _| page.answers.contains_key(query) || is_used(query));
        inputs.clone()
    }

    /// Reads the makefiles again without effects, since recipes write dependency files that name more sources.
    pub fn read_ahead(&self, session: &mut Session) {
        self.findings.borrow_mut().take_asked(self.asked(session));
        session.invocation.restarts = self.restarts;
        self.journal.enter(Phase::Reading);
        let result = self.recorder.without_effects(session, Session::read);
        self.journal.enter(Phase::Building);
        let look = |session: &mut Session| {
            let Ok(forecast) = Forecast::new(session, &[]) else { return };
            let mut findings = self.findings.borrow_mut();
            findings.take_newly_overtaken(session, &self.journal.tracker, &forecast.graph);
            findings.take_files(session, &forecast.graph, GraphKind::Forecast);
            forecast.lacking.iter().for_each(|id| findings.take_lacking(session, forecast.graph[*id].name));
        };
        // Where nothing has changed, the build has come to all that a forecast would.
        if result.is_ok() && !(self.graph.borrow().is_some() && self.is_unchanged(session)) {
            self.recorder.without_effects(session, |session| session.aside(look));
        }
    }

    /// All that the run has found. `base` goes before each relative name.
    pub fn survey(&self, session: &Session, base: &[u8]) -> Survey {
        self.journal.enter(Phase::Idle);
        let mut findings = self.findings.take();
        findings.take_asked(self.asked(session));
        findings.made.extend(self.recorder.written.take().iter().map(Name::new));
        let folder = session.invocation.folder.bytes().to_vec();
        Survey { make: self.relay.make, parent: self.relay.parent, folder, ..findings.into_survey(base) }
    }

    /// Ends the run of a sub-make.
    pub fn report(&self, session: &mut Session, status: Status) {
        self.journal.enter(Phase::Idle);
        let is_outdated = || {
            let asked = self.journal.asked.lock().clone();
            asked.files.iter().any(|(name, time)| time_now(session, *name) != *time)
                || asked.answers.iter().any(|(query, names)| query.answer(&session.outside.db).as_ref() != Some(names))
        };
        let has_worked = !self.findings.borrow().jobs.all.is_empty();
        if status == Status::Failed || has_worked && is_outdated() {
            self.read_ahead(session);
        }
        self.relay.send(&self.survey(session, &cat!(session.invocation.folder, "/")));
    }
}

impl Listener for Collector {
    fn notify(&self, event: &mut Event<'_>) {
        match event {
            Event::ReadingBegan => self.reading_began(),
            Event::BuildBegan(_) => self.build_began(),
            Event::JobBegan(graph, node) => self.job_began(graph, *node),
            Event::Environment(node, entries) => self.extend_environment(*node, entries),
            Event::JobEnded(node, status, _) => self.findings.borrow_mut().jobs.end(*node, *status),
            Event::Inputs(files) => self.findings.borrow_mut().take_inputs(files),
            Event::Interrupted => self.interrupted(),
            Event::BuildEnded(session, graph) => self.build_ended(session, graph),
            _ => {}
        }
    }
}

impl Collector {
    fn reading_began(&self) {
        self.take_page();
        self.journal.enter(Phase::Reading);
        // What an earlier reading of this run saw has been acted on.
        self.findings.borrow_mut().files.clear();
    }

    fn build_began(&self) {
        self.journal.enter(Phase::Building);
    }

    fn job_began(&self, graph: &Graph, node: NodeId) {
        self.findings.borrow_mut().jobs.begin(graph, node, &self.journal.tracker);
    }

    fn extend_environment(&self, node: NodeId, entries: &mut Vec<u8>) {
        entries.extend(self.relay.entry(self.findings.borrow_mut().jobs.note_command(node)));
    }

    fn interrupted(&self) {
        if self.relay.parent.is_none() {
            super::children::end_soon(self.inherited.clone());
        }
    }

    fn build_ended(&self, session: &Session, graph: &Graph) {
        let mut findings = self.findings.borrow_mut();
        findings.read = self.asked(session).files;
        let files = findings.read.clone();
        findings.take_asked(Asked { files, ..Asked::default() });
        findings.take_made(graph);
        findings.take_files(session, graph, GraphKind::Built);
        // A change that is found only by a later audit would be hidden behind the newer target.
        let sources: Vec<Name> = findings.jobs.sources().collect();
        self.journal.tracker.audit(sources.iter().copied());
        let changed =
            || self.journal.changed.lock().iter().chain(&*self.polled.borrow()).chain(&sources).copied().collect();
        findings.take_overtaken(&self.journal.tracker, graph, graph.is_reused().then(changed).as_ref());
        findings.take_unread_dependencies(session);
    }
}

//! Follows one make's jobs: has them traced, writes their entries, and tells the topmost make of them.

mod caching;
mod finish;
mod host;
mod note;
mod privileges;
mod round;

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use std::time::Instant;

use base::Name;
use base::path::{folder, split};
use bstr::BString;
use eval::Session;
use graph::{Graph, Memory, NodeId};
use runner::relay::{Inbox, Relay};
use runner::system::console::Console;
use runner::{Event, Listener, Spawn};
use rustc_hash::{FxHashMap, FxHashSet};
use trace::{Depth, Look, Scope, Trace};

use crate::entry::{Entry, Roles, State};
use crate::history::{Job, Round};
use crate::observed::{Noise, Observed};
use crate::sketch::Sketch;
use crate::store::Marker;
use crate::subject::Subject;
use crate::{History, Modes, Record, Settings};

struct Running {
    number: usize,
    subject: Subject,
    /// Whether its commands run, and are not only shown.
    is_real: bool,
    is_untraced: bool,
    depth: Depth,
    sketch: Option<Sketch>,
    /// Of its prerequisites and then its targets, from before it began.
    looks: Vec<Look>,
    /// What its makefile exports, for a sub-make.
    exported: Vec<BString>,
    began: Instant,
    /// These two are set for its first process.
    scope: Option<Scope>,
    marker: Option<Marker>,
    has_started: bool,
    /// That of its `$(shell)` commands, if it goes to the cache. They run before each lookup, so they are no part of a result.
    prelude: Option<Scope>,
    /// What `$(file)` has written.
    written: Vec<Vec<u8>>,
    caching: Option<caching::Caching>,
}

impl Running {
    fn target_before(&self) -> Option<&Look> {
        self.looks.get(self.looks.len() - self.subject.targets.len())
    }
}

pub struct Recording {
    pub(crate) record: Rc<Record>,
    relay: Relay<Round>,
    inbox: RefCell<Option<Inbox<Round>>>,
    console: Weak<Console>,
    pub(crate) noise: Noise,
    pub(crate) make: RefCell<Option<trace::Make>>,
    running: RefCell<FxHashMap<NodeId, Running>>,
    /// The job to which a `$(shell)` belongs now.
    expanding: Cell<Option<NodeId>>,
    finished: RefCell<Vec<Job>>,
    begun: Cell<usize>,
    /// The prerequisites of `.UNTRACED`, if it is a target.
    untraced: RefCell<Option<FxHashSet<Name>>>,
}

impl Recording {
    /// Call it before the first reading. The error is the text of a fatal message.
    pub fn new(
        settings: Settings,
        is_top: bool,
        session: &mut Session,
        console: &Rc<Console>,
    ) -> Result<Option<Rc<Recording>>, Vec<u8>> {
        let Some(relay) = Relay::open("REMEMBER", is_top, &mut session.invocation, console)? else { return Ok(None) };
        let invocation = &session.invocation;
        let noise = Noise::new(&settings, invocation, folder(split(relay.path()).0));
        let record = Rc::new(Record::new(settings, invocation));
        if record.settings.modes.contains(Modes::REMEMBER) {
            <dyn Memory>::install(record.clone(), session);
        }
        let (inbox, make, running, expanding, finished, begun, untraced) = Default::default();
        let console = Rc::downgrade(console);
        let recording = Rc::new(Recording {
            record,
            relay,
            inbox,
            console,
            noise,
            make,
            running,
            expanding,
            finished,
            begun,
            untraced,
        });
        host::Attributing::install(&recording, session);
        Ok(Some(recording))
    }

    /// Comes before each build.
    pub fn begin(&self) {
        self.inbox.replace(self.relay.parent.is_none().then(|| self.relay.restart()));
        self.make.replace(trace::Make::enter());
        self.record.remade.take();
        let mut files = self.record.files.borrow_mut();
        files.scope = self.make.borrow().as_ref().filter(|make| make.is_watched).map(|make| make.scope);
        files.forget_looks();
    }

    /// Comes after each. The topmost make gets what all have done.
    pub fn end(&self) -> Option<History> {
        let history = History::new(self.inbox.take()?.take());
        self.record.settle(&history);
        Some(history)
    }

    pub fn settings(&self) -> &Settings {
        &self.record.settings
    }

    pub(crate) fn observe(&self, trace: Trace) -> Observed {
        Observed::new(trace, &mut self.record.files.borrow_mut(), &self.noise)
    }

    fn build_began(&self, session: &Session) {
        self.record.bookmark.replace(Some(session.bookmark()));
        let special = Name::find(b".UNTRACED").filter(|name| session.rules().is_target(*name));
        self.untraced.replace(special.map(|name| session.rules().listed_under(name).into_iter().collect()));
    }

    /// What a job's sub-makes use counts only for a target that can be up to date, and not for one that is never made.
    fn depth(&self, subject: &Subject) -> Depth {
        let was_never_made = || {
            let facts = Entry::load(&self.record.entry_path(subject.key)).map(|it| it.facts).unwrap_or_default();
            let mut targets = facts.iter().filter(|fact| fact.roles.contains(Roles::TARGET)).peekable();
            targets.peek().is_some() && targets.all(|fact| fact.state == State::Absent)
        };
        let is_recorded = self.record.settings.store.is_some();
        let is_phony = subject.targets.is_empty() || is_recorded && subject.is_recursive && was_never_made();
        if is_phony || subject.always_runs { Depth::Own } else { Depth::All }
    }

    /// Says whether the cache may have its result.
    fn expanding(&self, session: &mut Session, graph: &mut Graph, id: NodeId) -> bool {
        let (record, options) = (&self.record, &session.reading.options);
        let is_real = !(options.just_print || options.question || options.touch);
        let subject = record.subject(graph, session, id);
        let is_recorded = is_real && record.settings.store.is_some() && !subject.targets.is_empty();
        let target = graph[id].file().bytes();
        // An error comes up again in the real expansion.
        let sketch = (is_recorded && !subject.is_forced)
            .then(|| record.sketch(graph, session, id, &subject, target).ok()?)
            .flatten();
        let mut files = record.files.borrow_mut();
        files.heed(session.outside.commands);
        let paths = subject.prerequisites.iter().map(|it| &it.path).filter(|_| is_recorded).chain(&subject.targets);
        files.look_ahead(paths.clone().map(|path| path[..].into()));
        let looks = paths.map(|path| files.look(path)).collect();
        let own =
            subject.is_recursive.then(|| graph.evaluator(session, id).ok()?.exported_by_makefiles().ok()).flatten();
        let own = own.into_iter().flatten().map(|name| BString::from(name.bytes()));
        let exported = itertools::Itertools::unique(own.chain(record.settings.exported.iter().cloned())).collect();
        let is_untraced =
            self.untraced.borrow().as_ref().is_some_and(|names| names.is_empty() || names.contains(&graph[id].name));
        let (number, began, (scope, marker, has_started, written)) =
            (self.begun.replace(self.begun.get() + 1), Instant::now(), Default::default());
        let is_cacheable =
            is_recorded && record.settings.modes.contains(Modes::CACHE) && !subject.is_recursive && !is_untraced;
        let job = Running {
            caching: None,
            prelude: None,
            depth: self.depth(&subject),
            number,
            subject,
            is_real,
            is_untraced,
            sketch,
            looks,
            exported,
            began,
            scope,
            marker,
            has_started,
            written,
        };
        self.running.borrow_mut().insert(id, job);
        self.expanding.set(Some(id));
        is_cacheable
    }

    /// Comes before the job's files change.
    fn mark(&self, job: &mut Running) {
        let entry = self.record.entry_path(job.subject.key);
        if job.marker.is_none() && !job.subject.targets.is_empty() {
            job.marker = self.record.write(|| Marker::set(&entry).inspect_err(|_| _ = std::fs::remove_file(&entry)));
        }
    }

    /// Comes before each process. One that belongs to no job has no `id`.
    fn attend(&self, id: Option<NodeId>) {
        let (make, mut running) = (self.make.borrow(), self.running.borrow_mut());
        let job = id.and_then(|id| running.get_mut(&id)).filter(|job| job.is_real);
        let scope = job.and_then(|job| {
            job.scope = job.scope.or_else(|| make.as_ref()?.open_job(job.depth, job.caching.is_some()));
            if !std::mem::replace(&mut job.has_started, true) {
                self.mark(job);
            }
            job.scope
        });
        make.iter().for_each(|make| make.attend(scope));
    }

    fn spawning(&self, id: NodeId, arguments: &[Vec<u8>]) -> Option<Vec<Vec<u8>>> {
        self.expanding.update(|expanding| expanding.filter(|expanding| *expanding != id));
        self.attend(Some(id));
        let mut running = self.running.borrow_mut();
        let job = running.get_mut(&id).filter(|_| self.make.borrow().is_some())?;
        job.is_untraced |= privileges::are_needed(arguments);
        job.is_untraced.then(|| privileges::untraced(arguments))?
    }

    fn extend_environment(&self, id: NodeId, entries: &mut Vec<u8>) {
        if let Some(job) = self.running.borrow_mut().get_mut(&id) {
            entries.extend(self.relay.entry(job.number));
            entries.extend(self.record.settings.entry(std::mem::take(&mut job.exported)));
        }
    }
}

impl Listener for Recording {
    fn notify(&self, event: &mut Event<'_>) {
        match event {
            Event::BuildBegan(session) => self.build_began(session),
            Event::Expanding(session, graph, id, wants_plan) => **wants_plan = self.expanding(session, graph, *id),
            Event::Planned(session, id, plan, errand) => **errand = self.planned(session, *id, plan),
            Event::Returned(session, id) => self.returned(session, *id),
            Event::Printed(id, pieces) => self.printed(*id, pieces.take()),
            Event::JobBegan(_, id) => {
                self.running.borrow_mut().get_mut(id).into_iter().for_each(|job| job.began = Instant::now())
            }
            Event::Environment(id, entries) => self.extend_environment(*id, entries),
            Event::Spawning(id, arguments, how) => {
                **how = self
                    .replay(*id)
                    .or_else(|| self.spawning(*id, arguments).map(Spawn::Instead))
                    .unwrap_or_else(|| self.tap(*id));
            }
            Event::Finishing(session, graph, id, status, effect) => {
                self.finishing(session, graph, *id, *status, *effect)
            }
            Event::BuildEnded(session, graph) => self.build_ended(session, graph),
            _ => {}
        }
    }
}

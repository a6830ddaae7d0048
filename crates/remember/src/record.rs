//! One make's view of the record, which the graph consults for each target.

use std::cell::{Cell, RefCell};
use std::io;
use std::path::PathBuf;

use base::Name;
use base::path::seen_from;
use bstr::BString;
use eval::{Bookmark, Invocation, Result, Session};
use graph::{ChangeKind, Graph, Memory, NodeId, Recollection};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use rustix::fs::{AtFlags, CWD, Timespec, Timestamps, UTIME_NOW};
use trace::{Digest, Look};
use world::{Db, Mtime};

use crate::compare::Comparer;
use crate::entry::{Entry, Fact, Roles, State};
use crate::files::Files;
use crate::settings::{Modes, Settings};
use crate::sketch::Sketch;
use crate::store::{Lack, Marker, bytes_of};
use crate::subject::{self, Subject};

/// A make that is executed again for each reading does not know which makefiles it has remade.
const MOST_RESTARTS: u32 = 4;

/// What has come of the targets that were not remade.
#[derive(Default)]
pub(crate) struct Recalled {
    /// Those that a plain make would have remade.
    pub kept: Vec<NodeId>,
    /// The entries that hold a listing.
    pub listing: Vec<BString>,
    /// For `--watch`.
    pub inputs: Vec<(Name, Mtime)>,
    /// Whether a `$(shell)` has run without the tracer.
    pub is_untraced: bool,
}

pub struct Record {
    pub(crate) settings: Settings,
    pub(crate) folder: Name,
    shelf: PathBuf,
    has_shelf: Cell<bool>,
    pub(crate) files: RefCell<Files>,
    /// Set when the first recipe of a reading is looked at.
    pub(crate) bookmark: RefCell<Option<Bookmark>>,
    pub(crate) recalled: RefCell<Recalled>,
    /// The keys of the recipes that have run for the sake of a makefile.
    pub(crate) remade: RefCell<FxHashSet<Digest>>,
    /// The first failure to write.
    pub(crate) fault: RefCell<Option<io::Error>>,
}

impl Record {
    pub fn new(settings: Settings, invocation: &Invocation) -> Record {
        let (folder, files) = (invocation.folder, RefCell::new(Files::new(settings.store.as_ref())));
        let shelf = settings.store.as_ref().map(|store| store.shelf(folder.bytes())).unwrap_or_default();
        let (has_shelf, bookmark, recalled, remade, fault) = Default::default();
        Record { settings, folder, shelf, has_shelf, files, bookmark, recalled, remade, fault }
    }

    pub(crate) fn entry_path(&self, key: Digest) -> PathBuf {
        self.shelf.join(key.to_string())
    }

    /// As this make would name it.
    pub(crate) fn shown(&self, path: &[u8]) -> Vec<u8> {
        let name = seen_from(self.folder.bytes(), path);
        if name.starts_with(b"/") { base::path::absolute(b"/", &name) } else { name }
    }

    pub(crate) fn subject(&self, graph: &Graph, session: &Session, id: NodeId) -> Subject {
        Subject::of(graph, &session.reading.sources, self.folder.bytes(), id)
    }

    pub(crate) fn sketch(
        &self,
        graph: &mut Graph,
        session: &mut Session,
        id: NodeId,
        subject: &Subject,
        target: &[u8],
    ) -> Result<Option<Sketch>> {
        let bookmark = self.bookmark.borrow_mut().get_or_insert_with(|| session.bookmark()).clone();
        Sketch::of((graph, session), (id, subject), target, &bookmark, &self.settings.exported)
    }

    /// Does something that writes to the shelf. A failure costs only the record, and is reported at the end.
    pub(crate) fn write<T>(&self, work: impl FnOnce() -> io::Result<T>) -> Option<T> {
        let store = self.settings.store.as_ref()?;
        let is_made = self.has_shelf.replace(true);
        let shelf = if is_made { Ok(()) } else { store.make_shelf(self.folder.bytes(), &self.settings.tree) };
        shelf.and_then(|()| work()).map_err(|error| _ = self.fault.borrow_mut().get_or_insert(error)).ok()
    }

    /// Notes the commands of a target that something else has made, so that a later change to them shows.
    fn adopt(&self, graph: &mut Graph, session: &mut Session, id: NodeId, subject: &Subject) -> Result<()> {
        let target = graph[id].file().bytes();
        let Some(sketch) = self.sketch(graph, session, id, subject, target)? else { return Ok(()) };
        let unknown = |path: &[u8]| Fact::new(path, Roles::DECLARED, State::Unknown, &Look::default());
        let (made, facts) = (&subject.targets[0], subject.prerequisites.iter().map(|it| unknown(&it.path)));
        let made = Fact { roles: Roles::TARGET, stamp: Look::at(made).stamp, ..unknown(made) };
        let entry = Entry {
            target: target.into(),
            commands: vec![sketch.digest],
            words: sketch.words(),
            is_list_open: true,
            doubt: Some(ChangeKind::NoRecord.alone().into()),
            facts: facts.chain([made]).collect(),
            ..Entry::default()
        };
        self.write(|| entry.save(&self.entry_path(subject.key)));
        Ok(())
    }

    /// Gives a fresh time to the targets that the recipe writes, to what it writes after them, and to what it writes
    /// before them for others, unless it leaves that an old time as `tar` does.
    fn freshen(&self, session: &mut Session, entry: &Entry, time: Mtime) -> io::Result<()> {
        let now = Timespec { tv_sec: 0, tv_nsec: UTIME_NOW };
        let outputs = entry.facts.iter().filter(|fact| fact.roles.contains(Roles::OUTPUT));
        let timed = outputs.map(|fact| (self.files.borrow_mut().look(&fact.path).time(), fact));
        let began = Mtime::new(time.seconds() - i64::from(entry.milliseconds.div_ceil(1000)) - 1, 0);
        let is_due = |(written, fact): &(Mtime, &Fact)| {
            let since = if fact.roles.contains(Roles::NEEDED) { began } else { time };
            fact.roles.contains(Roles::TARGET) || *written > since && fact.link == 0 && fact.digest().is_some()
        };
        for (_, fact) in timed.filter(is_due).sorted_by_key(|it| it.0) {
            let times = Timestamps { last_access: now, last_modification: now };
            rustix::fs::utimensat(CWD, &fact.path[..], &times, AtFlags::empty())?;
            self.files.borrow_mut().forget_around(&[fact.path.to_vec()]);
        }
        // What is known of all other files still holds.
        session.forget_disk();
        self.files.borrow_mut().overlook(session.outside.commands);
        Ok(())
    }

    pub(crate) fn note_inputs(&self, facts: &[Fact]) {
        if self.settings.modes.contains(Modes::WATCH) {
            let is_watched = |fact: &&Fact| match fact.state {
                _ if fact.roles.intersects(Roles::OUTPUT | Roles::TARGET | Roles::DECLARED) => false,
                State::Absent | State::Listing { .. } => self.settings.is_in_tree(&fact.path),
                State::File { .. } | State::Unsettled => true,
                _ => false,
            };
            let sight = |fact: &Fact| match fact.state {
                State::Unsettled => (Name::new(self.shown(&fact.path)), Mtime::OLD),
                _ => (Name::new(self.shown(&fact.path)), self.files.borrow_mut().look(&fact.path).time()),
            };
            self.recalled.borrow_mut().inputs.extend(facts.iter().filter(is_watched).map(sight));
        }
    }
}

impl Memory for Record {
    fn recall(
        &self,
        graph: &mut Graph,
        session: &mut Session,
        id: NodeId,
        is_stale: bool,
        is_forecast: bool,
    ) -> Result<Option<Recollection>> {
        let node = &graph[id];
        if node.path != node.file() || node.recipe.as_ref().is_none_or(|recipe| recipe.is_blank()) {
            return Ok(None);
        }
        let (subject, options) = (self.subject(graph, session, id), &session.reading.options);
        let time = world::mtime(&session.outside.db, session.outside.db.path(node.file())).unwrap_or(Mtime::MISSING);
        // A makefile whose command is new at each reading would be remade for ever. Another target of its recipe
        // would take what the build has done since for a change.
        let is_repeated = self.remade.borrow().contains(&subject.key)
            || graph.is_remaking_makefiles && session.invocation.restarts > MOST_RESTARTS;
        if subject.targets.is_empty() || graph.known_time(id) != Some(time) && node.entry == 0 || is_repeated {
            return Ok(None);
        }
        let time = graph.known_time(id).unwrap_or(time);
        let (path, is_real) = (self.entry_path(subject.key), !(is_forecast || options.just_print || options.question));
        if Marker::blames(&path, || Look::at(&subject.targets[0])) {
            return Ok(Some(Recollection::Changed(ChangeKind::Unfinished.alone())));
        }
        // Commands that were only noted say nothing of a target that has been made again since.
        let is_replaced = |fact: &Fact| {
            (fact.roles, &fact.state) == (Roles::TARGET, &State::Unknown) && fact.stamp != Look::at(&fact.path).stamp
        };
        let holds = |entry: &Entry| entry.milliseconds > 0 || !entry.facts.iter().any(is_replaced);
        let stored = match Entry::load(&path).and_then(|entry| Some(entry).filter(holds).ok_or(Lack::Absent)) {
            Ok(entry) => entry,
            Err(_) if subject.always_runs || subject.prerequisites.is_empty() && !is_stale => return Ok(None),
            Err(Lack::Absent) if is_stale => return Ok(Some(Recollection::Unsure(ChangeKind::NoRecord.alone()))),
            Err(Lack::Damaged) if is_stale => return Ok(Some(Recollection::Unsure(ChangeKind::Damaged.alone()))),
            Err(_) => return if is_real { self.adopt(graph, session, id, &subject).map(|()| None) } else { Ok(None) },
        };
        self.files.borrow_mut().heed(session.outside.commands);
        let (mut entry, (found, seen)) = (stored.clone(), Default::default());
        let mut comparer = Comparer { record: self, graph, session, time, is_real, found, seen };
        comparer.compare(id, &subject, &mut entry, 0)?;
        let found = comparer.found;
        let recollection = match (found.change, found.doubt) {
            (Some(change), _) => return Ok(Some(Recollection::Changed(change))),
            _ if !is_stale || subject.always_runs => None,
            _ if found.outdated_by.is_some() => return Ok(found.outdated_by.map(Recollection::Outdated)),
            (_, Some(doubt)) => return Ok(Some(Recollection::Unsure(doubt))),
            // A recipe that has found its input empty has left no trace of that.
            _ if sys::io::is_input_waiting() => return Ok(Some(Recollection::Unsure(ChangeKind::Waiting.alone()))),
            _ if is_real && self.freshen(session, &entry, time).is_err() => return Ok(None),
            _ => Some(Recollection::Same),
        };
        if is_real {
            self.note_inputs(&entry.facts);
            let mut recalled = self.recalled.borrow_mut();
            recalled.kept.extend(recollection.map(|_| id));
            let lists =
                |fact: &Fact| matches!(fact.state, State::Listing { .. }) && self.settings.is_in_tree(&fact.path);
            recalled.listing.extend(entry.facts.iter().any(lists).then(|| bytes_of(&path)));
            drop(recalled);
            (entry != stored).then(|| self.write(|| entry.save(&path)));
        }
        Ok(recollection)
    }

    fn duration(&self, graph: &Graph, id: NodeId) -> Option<u32> {
        Some(Entry::load(&self.entry_path(subject::key(graph, id))).ok()?.milliseconds).filter(|time| *time > 0)
    }
}

//! The loop of `--watch`: build, take stock, and wait for a change.

use std::collections::BTreeSet;
use std::io::Write;
use std::rc::Rc;
use std::time::{Duration, Instant, UNIX_EPOCH};

use analysis::excerpt::printable;
use base::path::{self, seen_from};
use base::{Name, describe};
use eval::Session;
use graph::Status;
use runner::Slots;
use runner::system::console::Console;
use sys::notify::Unwatchable;
use sys::signals::{self, Response, Signal};
use world::fs::Tracker;
use world::{Message, Mtime, Severity};

use crate::outputs::{Blame, MOST_STRIKES, Outputs, Suspects};
use crate::survey::Survey;
use crate::watchlist::{Differences, Watchlist};
use crate::{Collector, children};

/// How long nothing more must change before a cycle begins: after one file was saved, after anything else, while a
/// file is still open, and when the next cycle would decide whether builds write a source.
const QUIET_AFTER_SAVE: Duration = Duration::from_millis(1);
const QUIET: Duration = Duration::from_millis(50);
const QUIET_WHILE_OPEN: Duration = Duration::from_millis(500);
const QUIET_IN_DOUBT: Duration = Duration::from_secs(1);
/// Changes that never stop hold a cycle back for no longer than this.
const LONGEST_DELAY: Duration = Duration::from_secs(3);
const POLL_PERIOD: Duration = Duration::from_millis(250);

/// How changes are found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Notify,
    Poll,
}

/// Runs one build. The error is the signal that make must now die by.
pub type BuildOnce<'a> = Box<dyn Fn(&mut Session, &mut Slots) -> Result<Status, Signal> + 'a>;

pub struct Watcher<'a> {
    build: BuildOnce<'a>,
    /// The file that `--profile` writes after each build.
    trace_file: Option<&'a [u8]>,
    collector: Rc<Collector>,
    console: Rc<Console>,
    folder: Name,
    list: Watchlist,
    suspects: Suspects,
    /// What changed during the last cycle, and which files and wildcards have since.
    disturbed: Differences,
    changed: BTreeSet<&'static [u8]>,
    changed_wildcards: Vec<(Vec<u8>, Vec<u8>)>,
    has_warned: bool,
}

fn since_epoch(time: Mtime) -> Duration {
    Duration::new(time.seconds().max(0) as u64, time.nanoseconds() as u32)
}

impl<'a> Watcher<'a> {
    /// None unless this is the make that was given `--watch`.
    pub fn new(
        collector: Rc<Collector>,
        build: BuildOnce<'a>,
        trace_file: Option<&'a [u8]>,
        session: &Session,
        console: &Rc<Console>,
    ) -> Option<Watcher<'a>> {
        collector.relay.parent.is_none().then(|| Watcher {
            build,
            trace_file,
            collector,
            console: console.clone(),
            folder: session.invocation.folder,
            list: Watchlist::default(),
            suspects: Suspects::default(),
            disturbed: Differences::new(),
            changed: BTreeSet::new(),
            changed_wildcards: Vec::new(),
            has_warned: false,
        })
    }

    /// Goes on until a signal comes, and returns that. `start_afresh` replaces the process with a new make, if it can.
    pub fn run(&mut self, session: &mut Session, slots: &mut Slots, start_afresh: &dyn Fn(&Session)) -> Signal {
        loop {
            if let Err(signal) = self.cycle(session, slots).and_then(|_| self.await_change(session)) {
                children::end(&self.collector.inherited);
                children::reap_orphans();
                return signal;
            }
            // A new make would not know what recipes have left running.
            if session.census().is_wasteful() && children::have_ended(&self.collector.inherited) {
                start_afresh(session);
            }
        }
    }

    fn tracker(&self) -> &Tracker {
        &self.collector.journal.tracker
    }

    /// Goes past the console, since these lines belong to no build and enter no directory.
    fn say(&self, text: String) {
        let message = Message { severity: Severity::Warning, position: None, text: text.into() };
        let _ = std::io::stderr().write_all(&self.console.render(&message));
    }

    fn shown(&self, name: &[u8]) -> String {
        printable(&seen_from(self.folder.bytes(), name))
    }

    /// One build, and the survey of what to watch after it.
    pub fn cycle(&mut self, session: &mut Session, slots: &mut Slots) -> Result<Status, Signal> {
        let (mut inbox, began) = (self.collector.relay.restart(), Mtime::now());
        self.suspects.begin_cycle();
        session.reading.options = session.invocation.options.clone();
        session.reach(eval::Stage::OptionsChanged);
        signals::respond(Response::Die);
        let status = (self.build)(session, slots)?;
        slots.close(&self.console);
        session.forget_disk();
        let recent = self.tracker().take_recent();
        self.collector.read_ahead(session);
        // Not before, because reading looks at no signal and may never end.
        signals::respond(Response::Record);
        let mut surveys = inbox.take();
        if !surveys.is_empty() {
            // What a sub-make no longer needs goes off the list only if the whole of that is drawn up again.
            self.collector.drop_graph();
        }
        let mut own = self.collector.survey(session, b"");
        if self.collector.is_partial.get() {
            self.list.complete(&mut own, &recent.names);
            if !self.tracker().has_same_entries() {
                own.wildcards.extend(std::mem::take(&mut self.list.wildcards));
            }
        }
        surveys.push(own);
        self.take_stock(session, &surveys, status, began);
        self.warn_of_polling();
        if self.disturbed.is_empty() {
            let failure = if status == Status::Failed { "The build failed. " } else { "" };
            self.say(format!("{failure}Watching for changes."));
        }
        Ok(status)
    }

    fn take_stock(&mut self, session: &mut Session, surveys: &[Survey], status: Status, began: Mtime) {
        let made = surveys.iter().flat_map(|survey| &survey.made).map(Vec::as_slice);
        // The last survey is this make's own, whose files may have been saved just before it began.
        let of_sub_makes = surveys.iter().rev().skip(1).flat_map(|survey| &survey.files);
        let passing = of_sub_makes.filter(|file| file.was_passing(began)).map(|file| file.name.as_slice());
        let outputs = Outputs::new(self.folder, made.chain(passing).chain(self.trace_file));
        let (mut old, mut changed) = (Watchlist::default(), Differences::new());
        if !self.collector.is_partial.get() {
            old = std::mem::take(&mut self.list);
        }
        let (db, tracker) = (&session.outside.db, &self.collector.journal.tracker);
        surveys.iter().for_each(|survey| self.list.add(survey, db, tracker, &outputs, &mut changed));
        if status == Status::Failed {
            self.list.keep(old, db, tracker);
        }
        self.collector.polled.replace(self.list.polled.clone());
        let overtaken = || surveys.iter().flat_map(|survey| &survey.overtaken).filter(|it| !outputs.holds(&it.0));
        changed.extend(overtaken().map(|(source, _)| Name::new(source)).map(|name| (name.bytes(), name)));
        self.suspects.end_cycle(|name| changed.contains_key(name.bytes()));
        changed.retain(|subject, file| self.is_edit(Name::new(subject), *file, began));
        for (source, target) in overtaken().filter(|(source, _)| changed.contains_key(source.as_slice())) {
            self.backdate(target, source);
            session.forget_disk();
            self.list.accept(&self.collector.journal.tracker, Name::new(target));
        }
        self.disturbed = changed;
    }

    fn is_edit(&mut self, subject: Name, file: Name, began: Mtime) -> bool {
        let offset = since_epoch(self.tracker().look(file).time).saturating_sub(since_epoch(began));
        let blame = self.suspects.judge(subject, offset);
        if blame == Blame::BuildFromNowOn {
            let name = self.shown(subject.bytes());
            self.say(format!("'{name}' changed during {MOST_STRIKES} builds in a row, so it is taken for an output."));
        }
        blame == Blame::Edit
    }

    /// A recipe that read the old source and wrote its target after the save would hide that save from any make.
    fn backdate(&self, target: &[u8], source: &[u8]) {
        let [of_target, of_source] = [target, source].map(|name| self.tracker().look(Name::new(name)));
        if of_target.time < of_source.time || !of_source.time.exists() || !sys::stat::is_file(target) {
            return;
        }
        let before = UNIX_EPOCH + since_epoch(of_source.time).saturating_sub(Duration::from_nanos(1));
        let result = std::fs::File::open(path::as_path(target)).and_then(|file| file.set_modified(before));
        let outcome =
            result.map_or_else(|error| format!("may be stale: {}", describe(&error)), |()| "is out of date".into());
        self.say(format!("'{}' began before '{}' was saved, so it {outcome}.", self.shown(target), self.shown(source)));
    }

    fn warn_of_polling(&mut self) {
        let reason = match self.tracker().unwatchable() {
            _ if self.has_warned => return,
            None | Some(Unwatchable::Missing | Unwatchable::Unreadable) => return,
            Some(Unwatchable::OutOfWatches) => "Out of inotify watches (see fs.inotify.max_user_watches)".to_owned(),
            Some(Unwatchable::Remote) => "Some files are on a network file system".to_owned(),
            Some(Unwatchable::Unavailable(errno)) => format!("Cannot use inotify ({})", describe(&errno.into())),
        };
        self.has_warned = true;
        self.say(format!("{reason}, so polling for changes."));
    }

    /// Sleeps until something has changed and the changes have come to rest.
    pub fn await_change(&mut self, session: &mut Session) -> Result<(), Signal> {
        let mut activity = (!self.disturbed.is_empty()).then(|| (Instant::now(), Instant::now()));
        let mut next_poll = Instant::now() + POLL_PERIOD;
        loop {
            let start = activity.map(|(first, last)| (last + self.quiet()).min(first + LONGEST_DELAY));
            self.tracker().wait(start.unwrap_or(next_poll).min(next_poll).saturating_duration_since(Instant::now()));
            if let Some(signal) = signals::pending() {
                return Err(signal);
            }
            let now = Instant::now();
            let is_due = start.is_some_and(|start| now >= start);
            let polls = now >= next_poll;
            let is_active = self.absorb(session, polls || is_due && !self.list.polled.is_empty());
            if polls {
                // Polling a large tree takes a tenth of one core at most.
                next_poll = now + POLL_PERIOD.max(now.elapsed() * 10);
            }
            let first = activity.map_or(now, |(first, _)| first);
            if is_active && now < first + LONGEST_DELAY {
                activity = Some((first, now));
            } else if is_due {
                if self.announce() {
                    return Ok(());
                }
                activity = None;
            }
        }
    }

    fn quiet(&self) -> Duration {
        let changed = || self.changed.iter().map(Name::new);
        if self.disturbed.keys().any(|name| self.suspects.is_on_last_strike(Name::new(name))) {
            QUIET_IN_DOUBT
        } else if changed().any(|name| self.tracker().is_open(name)) {
            QUIET_WHILE_OPEN
        } else if self.changed.len() == 1
            && self.changed_wildcards.is_empty()
            && changed().map(|name| self.tracker().look(name)).all(|look| look.time.exists() && look.is_vouched)
        {
            QUIET_AFTER_SAVE
        } else {
            QUIET
        }
    }

    /// Takes in what has happened on the disk. Says whether that touched anything on the list.
    fn absorb(&mut self, session: &mut Session, polls: bool) -> bool {
        if polls {
            children::reap_orphans();
            self.follow_folder();
        }
        session.forget_disk();
        let recent = self.tracker().take_recent();
        let mut is_active = false;
        let polled = if polls { self.list.polled.as_slice() } else { &[] };
        for name in recent.names.iter().filter(|name| self.list.holds(**name)).chain(polled) {
            if self.list.differs(&self.collector.journal.tracker, *name) {
                is_active |= self.changed.insert(name.bytes()) || recent.names.contains(name);
                self.suspects.acquit(*name);
            } else {
                self.changed.remove(name.bytes());
            }
        }
        if recent.is_reshaped && self.tracker().has_same_entries() {
            self.changed_wildcards.clear();
        } else if recent.is_reshaped || polls && !self.tracker().covers_all() {
            let wildcards = self.list.changed_wildcards(&session.outside.db);
            is_active |= !wildcards.is_empty() && (recent.is_reshaped || wildcards != self.changed_wildcards);
            self.changed_wildcards = wildcards;
        }
        is_active
    }

    /// A build folder that is deleted and made again is another folder, and a fresh make would start in that.
    fn follow_folder(&self) {
        let identity = |name: &[u8]| sys::stat::Stat::of(name).ok().map(|status| status.identity);
        if identity(self.folder.bytes()).is_some_and(|wanted| identity(b".") != Some(wanted))
            && std::env::set_current_dir(path::as_path(self.folder.bytes())).is_ok()
        {
            self.tracker().doubt_all();
        }
    }

    /// Says what has changed, if anything still has, and forgets it.
    fn announce(&mut self) -> bool {
        let wildcards = std::mem::take(&mut self.changed_wildcards);
        let disturbed = std::mem::take(&mut self.disturbed).into_values().map(Name::bytes);
        let names = std::mem::take(&mut self.changed).into_iter().chain(disturbed);
        let mut names: BTreeSet<String> = names.map(|name| self.shown(name)).collect();
        names.extend(wildcards.iter().map(|(_, name)| self.shown(name)));
        let Some(first) = names.first() else { return false };
        self.say(format!("'{first}'{} changed.", if names.len() > 1 { " and other files" } else { "" }));
        true
    }
}

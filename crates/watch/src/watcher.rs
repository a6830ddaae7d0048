//! The loop of `--watch`: build, take stock, and wait for a change.

use std::io::Write;
use std::rc::Rc;
use std::time::Instant;

use analysis::excerpt::printable;
use base::path::seen_from;
use base::{Name, describe};
use eval::Session;
use graph::Status;
use runner::Slots;
use runner::system::console::Console;
use rustc_hash::FxHashSet;
use sys::notify::Unwatchable;
use sys::signals::{self, Response, Signal};
use world::fs::Tracker;
use world::{Message, Severity};

use crate::habits::Habits;
use crate::jobs::Moment;
use crate::nearby::Nearby;
use crate::vigil::Entrance;
use crate::watchlist::Watchlist;
use crate::{Collector, children};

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
    pub(crate) trace_file: Option<&'a [u8]>,
    pub(crate) collector: Rc<Collector>,
    console: Rc<Console>,
    pub(crate) folder: Name,
    pub(crate) entrance: Entrance,
    pub(crate) list: Watchlist,
    pub(crate) nearby: Nearby,
    pub(crate) habits: Habits,
    /// The files that were edited during the last cycle.
    pub(crate) disturbed: Vec<Vec<u8>>,
    /// How many cycles in a row were disturbed, with no change between them.
    pub(crate) repeats: u32,
    /// The absolute names of the targets that their recipes have left behind.
    pub(crate) written: FxHashSet<Vec<u8>>,
    has_warned: bool,
}

fn duration(seconds: f64) -> String {
    match seconds.round() as u64 {
        _ if seconds < 0.9995 => format!("{seconds:.3} s"),
        ..60 => format!("{seconds:.1} s"),
        whole => format!("{} min {} s", whole / 60, whole % 60),
    }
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
            entrance: Entrance::of(&session.invocation),
            list: Watchlist::default(),
            nearby: Nearby::default(),
            habits: Habits::default(),
            disturbed: Vec::new(),
            repeats: 0,
            written: FxHashSet::default(),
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
            if self.entrance.take_move()
                || session.census().is_wasteful() && children::have_ended(&self.collector.inherited)
            {
                start_afresh(session);
            }
        }
    }

    pub(crate) fn tracker(&self) -> &Tracker {
        &self.collector.journal.tracker
    }

    /// Goes past the console, since these lines belong to no build and enter no directory.
    pub(crate) fn say(&self, text: String) {
        let message = Message { severity: Severity::Warning, position: None, text: text.into() };
        let _ = std::io::stderr().write_all(&self.console.render(&message));
    }

    pub(crate) fn shown(&self, name: &[u8]) -> String {
        printable(&seen_from(self.folder.bytes(), name))
    }

    /// One build, and the survey of what to watch after it.
    pub fn cycle(&mut self, session: &mut Session, slots: &mut Slots) -> Result<Status, Signal> {
        let (mut inbox, began, start) = (self.collector.relay.restart(), Moment::now(), Instant::now());
        self.habits.begin_cycle();
        self.collector.polled.replace(self.list.polled.iter().copied().collect());
        session.reading.options = session.invocation.options.clone();
        session.reach(eval::Stage::OptionsChanged);
        signals::respond(Response::Die);
        let status = (self.build)(session, slots)?;
        slots.reset(&self.console);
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
                own.answers.extend(std::mem::take(&mut self.list.answers));
            }
        }
        surveys.push(own);
        self.take_stock(session, surveys, status, began);
        self.warn_of_polling();
        let result = match status {
            Status::Success => "The build succeeded in",
            Status::OutOfDate => "The goals were found out of date in",
            Status::Failed => "The build failed after",
        };
        let next = if self.disturbed.is_empty() { " Watching for changes." } else { "" };
        self.say(format!("{result} {}.{next}", duration(start.elapsed().as_secs_f64())));
        Ok(status)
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
}

//! The time between two cycles: waiting for a change, and for the changes to come to rest.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use base::{Name, cat, path};
use eval::{Invocation, Session};
use rustc_hash::FxHashSet;
use sys::signals::{self, Signal};

use crate::habits::Subject;
use crate::queries::{Names, based, real_path};
use crate::stock::MOST_REPEATS;
use crate::watchlist::NewAnswer;
use crate::{Watcher, children};

/// How long nothing more must change before a cycle begins: after one file was saved, after anything else, while a
/// file is still open, and when the next cycle would decide whether builds write a source.
const QUIET_AFTER_SAVE: Duration = Duration::from_millis(1);
const QUIET: Duration = Duration::from_millis(50);
const QUIET_WHILE_OPEN: Duration = Duration::from_millis(500);
const QUIET_IN_DOUBT: Duration = Duration::from_secs(1);
/// Changes that never stop hold a cycle back for no longer than this.
const LONGEST_DELAY: Duration = Duration::from_secs(3);
const POLL_PERIOD: Duration = Duration::from_millis(250);
/// How many of the files that the kernel vouches for are looked at all the same, in each period.
const AUDITED: usize = 1000;

/// The name by which a fresh make would come to its folder. A link on the way may change, or the folder be renamed.
pub struct Entrance {
    name: Vec<u8>,
    leads_to: Names,
    has_moved: bool,
}

impl Entrance {
    pub fn of(invocation: &Invocation) -> Entrance {
        let steps = &invocation.options.directories;
        let first = if steps.is_empty() { b"." } else { invocation.first_folder.bytes() };
        let name = steps.iter().fold(first.to_vec(), |way, step| based(&cat!(way, "/"), step));
        Entrance { leads_to: real_path(&name), name, has_moved: false }
    }

    /// Says whether it has just been found to lead to another path.
    fn look(&mut self) -> bool {
        let new = Some(real_path(&self.name)).filter(|new| !new.is_empty() && *new != self.leads_to);
        new.map(|new| (self.leads_to, self.has_moved) = (new, true)).is_some()
    }

    pub fn take_move(&mut self) -> bool {
        std::mem::take(&mut self.has_moved)
    }
}

/// What has changed since the last cycle.
#[derive(Default)]
struct News {
    files: FxHashSet<Name>,
    wildcards: Vec<NewAnswer>,
    real_paths: Vec<NewAnswer>,
}

impl Watcher<'_> {
    /// Sleeps until something has changed and the changes have come to rest.
    pub fn await_change(&mut self, session: &mut Session) -> Result<(), Signal> {
        let mut activity = (!self.disturbed.is_empty()).then(|| (Instant::now(), Instant::now()));
        let (mut next_poll, mut news) = (Instant::now() + POLL_PERIOD, News::default());
        // What came while the cycle took stock has been heard already, and would not end the wait.
        if self.absorb(session, &mut news) {
            activity = Some((Instant::now(), Instant::now()));
        }
        loop {
            let start = activity.map(|(first, last)| (last + self.quiet(&news)).min(first + LONGEST_DELAY));
            self.tracker().wait(start.unwrap_or(next_poll).min(next_poll).saturating_duration_since(Instant::now()));
            if let Some(signal) = signals::pending() {
                return Err(signal);
            }
            let now = Instant::now();
            let is_due = start.is_some_and(|start| now >= start);
            let is_periodic = now >= next_poll;
            if is_periodic {
                children::reap_orphans();
                self.follow_folder();
                self.tracker().audit_next(AUDITED);
            }
            let mut is_active = self.absorb(session, &mut news);
            if is_periodic || is_due {
                is_active |= self.poll(session, &mut news, is_periodic);
            }
            if is_periodic {
                // Polling a large tree takes a tenth of one core at most.
                next_poll = now + POLL_PERIOD.max(now.elapsed() * 10);
            }
            // These only ever matter where nothing else has changed.
            if (is_periodic || is_due) && news.files.is_empty() && self.disturbed.is_empty() {
                is_active |= self.nearby.look(is_due);
            }
            let first = activity.map_or(now, |(first, _)| first);
            if is_active && now < first + LONGEST_DELAY {
                activity = Some((first, now));
            } else if is_due {
                if self.announce(std::mem::take(&mut news)) {
                    return Ok(());
                }
                activity = None;
            }
        }
    }

    fn quiet(&self, news: &News) -> Duration {
        let is_saved =
            |name: &Name| Some(self.tracker().look(*name)).is_some_and(|it| it.time.exists() && it.is_vouched);
        if !self.disturbed.is_empty() && (self.habits.is_about_to_decide() || self.repeats + 1 == MOST_REPEATS) {
            QUIET_IN_DOUBT
        } else if news.files.iter().any(|name| self.tracker().is_open(*name)) {
            QUIET_WHILE_OPEN
        } else if news.files.len() == 1 && news.wildcards.is_empty() && news.files.iter().all(is_saved) {
            QUIET_AFTER_SAVE
        } else {
            QUIET
        }
    }

    /// Says whether the file is news, and if so, whether for the first time.
    fn check(&mut self, name: Name, news: &mut News) -> Option<bool> {
        if self.list.has_changed(&self.collector.journal.tracker, name) {
            return Some(news.files.insert(name));
        }
        news.files.remove(&name);
        None
    }

    /// Takes in what the kernel has reported. Says whether that touched anything on the list.
    fn absorb(&mut self, session: &mut Session, news: &mut News) -> bool {
        session.forget_disk();
        let recent = self.tracker().take_recent();
        let mut is_active = recent.names.iter().filter_map(|name| self.check(*name, news)).count() > 0;
        if recent.is_reshaped {
            let is_same = self.tracker().has_same_entries();
            news.wildcards = if is_same { Vec::new() } else { self.list.new_answers(&session.outside.db, false) };
            is_active |= !news.wildcards.is_empty();
        }
        is_active
    }

    /// Looks at what the kernel does not report. Says whether it has found something new.
    fn poll(&mut self, session: &Session, news: &mut News, is_periodic: bool) -> bool {
        let polled: Vec<Name> = self.list.polled.iter().copied().collect();
        let mut is_active = polled.into_iter().filter(|name| self.check(*name, news) == Some(true)).count() > 0;
        let mut renew = |known: &mut Vec<NewAnswer>, are_polled| {
            let old = std::mem::replace(known, self.list.new_answers(&session.outside.db, are_polled));
            is_active |= !known.is_empty() && old != *known;
        };
        if is_periodic || !news.real_paths.is_empty() {
            renew(&mut news.real_paths, true);
        }
        if (is_periodic || !self.list.polled.is_empty()) && !self.tracker().covers_all() {
            renew(&mut news.wildcards, false);
        }
        is_active | (is_periodic && self.entrance.look())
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

    /// Says what has changed, if anything still has, and takes it as known.
    fn announce(&mut self, news: News) -> bool {
        let mut names = Vec::new();
        for name in news.files {
            self.list.accept(&self.collector.journal.tracker, name);
            self.habits.note_edit(Subject::File(path::absolute(self.folder.bytes(), name.bytes())));
            names.push(name.bytes().to_vec());
        }
        for NewAnswer { query, names: answer, first } in news.wildcards.into_iter().chain(news.real_paths) {
            self.list.answers.insert(query.clone(), answer);
            self.habits.note_edit(Subject::Query(query));
            names.push(first);
        }
        if !names.is_empty() {
            self.repeats = 0;
        }
        names.append(&mut self.disturbed);
        names.extend(self.entrance.has_moved.then(|| self.entrance.name.clone()));
        let names = if names.is_empty() { &self.nearby.changed } else { &names };
        let names: BTreeSet<String> = names.iter().map(|name| self.shown(name)).collect();
        let Some(first) = names.first() else { return false };
        self.say(format!("'{first}'{} changed.", if names.len() > 1 { " and other files" } else { "" }));
        true
    }
}

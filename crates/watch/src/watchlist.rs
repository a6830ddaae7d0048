//! The files and queries that the last cycle depended on, as they were when it ended.

use std::collections::BTreeMap;

use base::{Name, path};
use rustc_hash::{FxHashMap, FxHashSet};
use world::fs::{Look, Tracker};
use world::{Database, Mtime};

use crate::habits::{Change, Subject};
use crate::jobs::{Extent, Moment};
use crate::outputs::Outputs;
use crate::queries::{Answers, Names, Query, unshared};
use crate::survey::{Care, Sighting, Survey};

/// What is not as a cycle took it to be, apart from its outputs.
pub struct Changes<'a> {
    pub folder: Name,
    pub began: Moment,
    pub tracker: &'a Tracker,
    pub outputs: Outputs,
    /// By their absolute names.
    pub files: BTreeMap<Vec<u8>, Change>,
}

impl Changes<'_> {
    pub fn note(&mut self, name: &[u8], extent: Extent) -> &mut Change {
        let change = self.files.entry(path::absolute(self.folder.bytes(), name)).or_insert_with_key(|whole| {
            let moment = Moment::of(self.tracker.look(Name::new(name)).changed);
            let moment = (self.began.a_tick_before()..=Moment::now()).contains(&moment).then_some(moment);
            Change { subjects: vec![Subject::File(whole.clone())], moment, extent, is_expected: false }
        });
        change.extent = change.extent.max(extent);
        change
    }
}

/// A query that has another answer now, and the first name that came or went.
#[derive(PartialEq, Eq)]
pub struct NewAnswer {
    pub query: Query,
    pub names: Names,
    pub first: Vec<u8>,
}

#[derive(Default)]
pub struct Watchlist {
    files: FxHashMap<Name, (Care, Look)>,
    /// Those that nothing vouches for.
    pub polled: FxHashSet<Name>,
    pub answers: Answers,
    /// The queries that no report of the kernel bears on.
    polled_queries: FxHashSet<Query>,
}

fn differs(care: Care, seen: Mtime, now: &Look) -> bool {
    match care {
        Care::Existence => seen.exists() != now.time.exists(),
        // A wildcard looked for this folder, and its matches tell whether it matters.
        Care::Text if now.is_folder => false,
        Care::Text | Care::Time => seen != now.time,
    }
}

impl Watchlist {
    /// Adds what one make found, and notes what has changed since it looked.
    pub fn add(&mut self, survey: &Survey, db: &Database, changes: &mut Changes<'_>) {
        for file in &survey.files {
            let now = self.insert(changes.tracker, Name::new(&file.name), file.care);
            let is_own = || {
                changes.outputs.holds(&file.name) && (now.time.exists() || !file.is_to_stay)
                    || changes.outputs.is_by_product(&file.name, &survey.folder)
            };
            let is_lost = file.is_to_stay && !now.time.exists();
            if (is_lost || differs(file.care, file.seen(), &now)) && !is_own() {
                changes.note(&file.name, Extent::Contents).is_expected |= file.has_empty_recipe;
            }
        }
        for (query, seen) in &survey.answers {
            for name in unshared(seen, self.ask(query, db)) {
                if !changes.outputs.covers(name, &survey.folder) {
                    changes.note(name, Extent::Contents).subjects.push(Subject::Query(query.clone()));
                }
            }
        }
    }

    fn insert(&mut self, tracker: &Tracker, name: Name, care: Care) -> Look {
        let now = tracker.look(name);
        if !now.is_vouched {
            self.polled.insert(name);
        }
        let known = self.files.entry(name).or_insert((care, now));
        *known = (known.0.max(care), now);
        now
    }

    fn ask(&mut self, query: &Query, db: &Database) -> &Names {
        if query.is_polled() {
            self.polled_queries.insert(query.clone());
            self.answers.remove(query);
        }
        self.answers.entry(query.clone()).or_insert_with(|| query.answer(db).unwrap_or_default())
    }

    /// A build that fails does not get to everything, so what was watched before it stays watched.
    pub fn keep(&mut self, old: Watchlist, db: &Database, tracker: &Tracker) {
        for (name, (care, _)) in old.files {
            let known = self.files.get_mut(&name).map(|known| known.0 = known.0.max(care));
            known.unwrap_or_else(|| _ = self.insert(tracker, name, care));
        }
        old.answers.keys().for_each(|query| _ = self.ask(query, db));
    }

    /// Fills in a survey that holds only what one build has looked at: how much each file matters, and the files that
    /// have changed where it did not look.
    pub fn complete(&self, survey: &mut Survey, changed: &FxHashSet<Name>) {
        let mut unseen: FxHashSet<Name> = changed.iter().chain(&self.polled).copied().collect();
        for file in &mut survey.files {
            let name = Name::new(&file.name);
            unseen.remove(&name);
            file.care = self.files.get(&name).map_or(file.care, |known| known.0.max(file.care));
        }
        let known = unseen.into_iter().filter_map(|name| self.files.get_key_value(&name));
        survey.files.extend(known.map(|(name, (care, look))| Sighting::new(name.bytes().to_vec(), *care, look.time)));
    }

    /// Takes the file as it is now for unchanged.
    pub fn accept(&mut self, tracker: &Tracker, name: Name) {
        self.files.entry(name).and_modify(|file| file.1 = tracker.look(name));
    }

    /// As [`Watchlist::accept`], under any name that the list has for these files.
    pub fn accept_aliases(&mut self, tracker: &Tracker, names: &[Name]) {
        let identities: FxHashSet<u64> = names.iter().map(|name| tracker.look(*name).identity).collect();
        let aliases = self.files.iter_mut().filter(|(_, (_, look))| identities.contains(&look.identity));
        aliases.for_each(|(name, (_, look))| *look = tracker.look(*name));
    }

    /// Whether a file is on the list and has changed. One that has become a link is polled from now on.
    pub fn has_changed(&mut self, tracker: &Tracker, name: Name) -> bool {
        let Some((care, old)) = self.files.get(&name) else { return false };
        let now = tracker.look(name);
        if !now.is_vouched {
            self.polled.insert(name);
        }
        let is_replaced = *care != Care::Existence && !now.is_folder && !old.is_like(&now);
        is_replaced || differs(*care, old.time, &now)
    }

    /// Among the polled queries or among the others.
    pub fn new_answers(&self, db: &Database, are_polled: bool) -> Vec<NewAnswer> {
        let new = |query: &Query| {
            let names = query.answer(db)?;
            let first = unshared(self.answers.get(query)?, &names).first()?.to_vec();
            Some(NewAnswer { query: query.clone(), names, first })
        };
        match are_polled {
            true => self.polled_queries.iter().filter_map(new).collect(),
            false => self.answers.keys().filter(|query| !query.is_polled()).filter_map(new).collect(),
        }
    }
}

//! The files and wildcards that the last cycle depended on, as they were when it ended.

use std::collections::BTreeMap;

use base::Name;
use rustc_hash::{FxHashMap, FxHashSet};
use world::fs::{Look, Tracker};
use world::{Database, Mtime, glob};

use super::journal::Wildcards;
use super::outputs::Outputs;
use super::survey::{Care, Sighting, Survey};

/// The files and wildcards that differ, by their text, each with the file to name for it.
pub type Differences = BTreeMap<&'static [u8], Name>;

#[derive(Default)]
pub struct Watchlist {
    files: FxHashMap<Name, (Care, Mtime)>,
    /// Those that nothing vouches for.
    pub polled: Vec<Name>,
    pub wildcards: Wildcards,
}

fn differs(care: Care, seen: Mtime, now: Look) -> bool {
    match care {
        Care::Existence => seen.exists() != now.time.exists(),
        // A wildcard looked for this folder, and its matches tell whether it matters.
        Care::Text if now.is_folder => false,
        Care::Text | Care::Time => seen != now.time,
    }
}

/// The names that are in just one of the lists.
fn unshared<'a>(old: &'a [Vec<u8>], new: &'a [Vec<u8>]) -> Vec<&'a [u8]> {
    if old == new {
        return Vec::new();
    }
    let [old, new] = [old, new].map(|names| names.iter().map(Vec::as_slice).collect::<FxHashSet<_>>());
    let mut names: Vec<&[u8]> = old.symmetric_difference(&new).copied().collect();
    names.sort_unstable();
    names
}

impl Watchlist {
    /// Adds what one make found, and notes what has changed since it looked, unless the build wrote it.
    pub fn add(
        &mut self,
        survey: &Survey,
        db: &Database,
        tracker: &Tracker,
        outputs: &Outputs,
        changed: &mut Differences,
    ) {
        for file in &survey.files {
            let name = Name::new(&file.name);
            let now = self.insert(tracker, name, file.care);
            let is_own = || outputs.holds(&file.name) || file.care == Care::Text && outputs.is_by_product(&file.name);
            if differs(file.care, file.seen(), now) && !is_own() {
                changed.insert(name.bytes(), name);
            }
        }
        for (pattern, seen) in &survey.wildcards {
            let now =
                self.wildcards.entry(pattern.clone()).or_insert_with(|| glob::glob(db, pattern).unwrap_or_default());
            let is_foreign = |name: &&[u8]| !outputs.holds(name) && !outputs.is_by_product(name);
            if let Some(name) = unshared(seen, now).into_iter().find(is_foreign) {
                changed.insert(Name::new(pattern).bytes(), Name::new(name));
            }
        }
    }

    fn insert(&mut self, tracker: &Tracker, name: Name, care: Care) -> Look {
        let now = tracker.look(name);
        if !now.is_vouched && !self.files.contains_key(&name) {
            self.polled.push(name);
        }
        let known = self.files.entry(name).or_insert((care, now.time));
        *known = (known.0.max(care), now.time);
        now
    }

    /// A build that fails does not get to everything, so what was watched before it stays watched.
    pub fn keep(&mut self, old: Watchlist, db: &Database, tracker: &Tracker) {
        old.files.into_iter().for_each(|(name, (care, _))| _ = self.insert(tracker, name, care));
        for pattern in old.wildcards.into_keys() {
            self.wildcards.entry(pattern).or_insert_with_key(|pattern| glob::glob(db, pattern).unwrap_or_default());
        }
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
        survey.files.extend(known.map(|(name, (care, time))| Sighting::new(name.bytes().to_vec(), *care, *time)));
    }

    /// Takes the file as it is now for unchanged.
    pub fn accept(&mut self, tracker: &Tracker, name: Name) {
        self.files.entry(name).and_modify(|file| file.1 = tracker.look(name).time);
    }

    pub fn holds(&self, name: Name) -> bool {
        self.files.contains_key(&name)
    }

    pub fn differs(&self, tracker: &Tracker, name: Name) -> bool {
        self.files.get(&name).is_some_and(|(care, time)| differs(*care, *time, tracker.look(name)))
    }

    /// Each wildcard that has other matches now, with the first that came or went.
    pub fn changed_wildcards(&self, db: &Database) -> Vec<(Vec<u8>, Vec<u8>)> {
        let first = |(pattern, seen): (&Vec<u8>, &Vec<Vec<u8>>)| {
            Some((pattern.clone(), unshared(seen, &glob::glob(db, pattern).ok()?).first()?.to_vec()))
        };
        self.wildcards.iter().filter_map(first).collect()
    }
}

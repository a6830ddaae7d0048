//! Takes into the entries what later jobs of the same build have done to their files, since that is no reason to run
//! them again: a linked program is stripped, or objects come into a folder that a script has listed.

use base::path::{as_path, folder, split};
use rustc_hash::{FxHashMap, FxHashSet};
use trace::fingerprint;

use crate::entry::{Entry, Fact, State, differing_entries};
use crate::history::Place;
use crate::{History, Record};

impl Record {
    pub(crate) fn settle(&self, history: &History) {
        let mut writers = FxHashMap::<u64, Vec<Place>>::default();
        let mut names = FxHashMap::<&[u8], FxHashSet<u64>>::default();
        for (place, (path, _)) in history.jobs().flat_map(|(place, job)| job.written.iter().map(move |it| (place, it)))
        {
            writers.entry(fingerprint(path)).or_default().push(place);
            names.entry(folder(split(path).0)).or_default().insert(fingerprint(split(path).1));
        }
        let listing = history.rounds.iter().flat_map(|round| &round.listing).filter(|_| !writers.is_empty());
        let mut entries: FxHashMap<&[u8], FxHashSet<u64>> =
            listing.map(|entry| (&entry[..], FxHashSet::default())).collect();
        for (place, job, entry) in history.jobs().filter_map(|(place, job)| Some((place, job, job.entry.as_ref()?))) {
            // A write that is not ordered after the job may be one that it should have seen.
            let is_overwritten = |file: &&u64| {
                let last = writers.get(file).and_then(|writers| writers.last());
                last.is_some_and(|last| *last != place && history.precedes(place, *last))
            };
            job.files
                .iter()
                .filter(is_overwritten)
                .for_each(|file| _ = entries.entry(entry).or_default().insert(*file));
        }
        let files = &mut *self.files.borrow_mut();
        files.forget_looks();
        for (path, overwritten) in entries {
            let Ok(stored) = Entry::load(as_path(path)) else { continue };
            let mut entry = stored.clone();
            for fact in &mut entry.facts {
                if let State::Listing { entries, ignored } = &mut fact.state {
                    let look = files.look(&fact.path);
                    let Some(names) = names.get(&files.follow(&fact.path, &look)[..]) else { continue };
                    ignored.extend(
                        differing_entries(entries, &fact.path)
                            .into_iter()
                            .flatten()
                            .filter(|name| names.contains(name)),
                    );
                    ignored.sort_unstable();
                    ignored.dedup();
                } else if !overwritten.is_empty()
                    && fact.state != State::Unsettled
                    && overwritten.contains(&fingerprint(&files.resolve(&fact.path)))
                {
                    *fact = Fact::of_contents(&fact.path, fact.roles, &files.look(&fact.path), files);
                }
            }
            (entry != stored).then(|| self.write(|| entry.save(as_path(path))));
        }
    }
}

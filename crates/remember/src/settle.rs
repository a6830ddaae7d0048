//! Takes into the entries what later jobs of the same build have done with their files.
//!
//! A change by such a job is no reason to run the earlier one again: a linked program is stripped, or objects come into
//! a folder that a script has listed. A side output that such a job reads must be made again once it is gone.

use base::path::{as_path, folder, split};
use graph::ChangeKind;
use rustc_hash::{FxHashMap, FxHashSet};
use trace::{fingerprint, listing};

use crate::entry::{Entry, Fact, Roles, State};
use crate::files::Files;
use crate::history::{Job, Place};
use crate::{History, Record};

/// For one entry, by the fingerprints of real paths.
#[derive(Default)]
struct Fates {
    overwritten: FxHashSet<u64>,
    needed: FxHashSet<u64>,
}

/// By folder, the keys of the names that the build has written there.
type Names<'a> = FxHashMap<&'a [u8], FxHashSet<u64>>;

/// Says whether it is an input that is no longer what the recipe has read.
fn amend(fact: &mut Fact, fates: &Fates, names: &Names<'_>, files: &mut Files) -> bool {
    if let State::Listing { entries, ignored } = &mut fact.state
        && let Some(names) = names.get(&files.real(&fact.path)[..])
    {
        let differing = listing::differences(entries, &fact.path).unwrap_or_default();
        ignored.extend(differing.into_iter().filter(|name| names.contains(name)));
        ignored.sort_unstable();
        ignored.dedup();
    }
    let file = fingerprint(&files.resolve(&fact.path));
    let look = (fates.overwritten.contains(&file) && fact.state != State::Unsettled).then(|| files.look(&fact.path));
    let read = fact.digest().filter(|_| !fact.roles.intersects(Roles::OUTPUT | Roles::TARGET));
    match look {
        Some(look) if !look.exists() => fact.roles |= Roles::PASSING,
        Some(look) if !matches!(fact.state, State::Listing { .. }) && !fact.roles.contains(Roles::DECLARED) => {
            *fact = Fact::of_contents(&fact.path, fact.roles, &look, files)
        }
        _ => {}
    }
    if fates.needed.contains(&file) && fact.roles.contains(Roles::OUTPUT) {
        fact.roles |= Roles::NEEDED;
    }
    read.is_some() && read != fact.digest()
}

fn is_side_output(job: &Job, path: &[u8]) -> bool {
    !path.ends_with(&base::cat!("/", job.run.target))
}

impl Record {
    pub(crate) fn settle(&self, history: &History) {
        let (mut last_writers, mut names) = (FxHashMap::<u64, (Place, &[u8])>::default(), Names::default());
        for (place, job) in history.jobs() {
            for (path, _) in &job.written {
                last_writers.insert(fingerprint(path), (place, path));
                names.entry(folder(split(path).0)).or_default().insert(listing::key(split(path).1));
            }
        }
        let listers = history.rounds.iter().flat_map(|round| &round.listing).filter(|_| !names.is_empty());
        let mut entries: FxHashMap<&[u8], Fates> = listers.map(|entry| (&entry[..], Fates::default())).collect();
        for (place, job, entry) in history.jobs().filter_map(|(place, job)| Some((place, job, job.entry.as_ref()?))) {
            for (file, &(writer, path)) in job.files.iter().filter_map(|file| Some((*file, last_writers.get(file)?))) {
                // A write that is not ordered after the job may be one that it should have seen.
                if writer != place && history.precedes(place, writer) {
                    entries.entry(entry).or_default().overwritten.insert(file);
                } else if let Some(entry) = &history.job(writer).entry
                    && writer != place
                    && is_side_output(history.job(writer), path)
                {
                    entries.entry(entry).or_default().needed.insert(file);
                }
            }
        }
        let files = &mut *self.files.borrow_mut();
        files.forget_looks();
        for (path, fates) in entries {
            let Ok(stored) = Entry::load(as_path(path)) else { continue };
            let mut entry = stored.clone();
            for fact in &mut entry.facts {
                if amend(fact, &fates, &names, files) {
                    entry.doubt.get_or_insert_with(|| ChangeKind::Unrecorded.of(&fact.path).into());
                }
            }
            (entry != stored).then(|| self.write(|| entry.save(as_path(path))));
        }
    }
}

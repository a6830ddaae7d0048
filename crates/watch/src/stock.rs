//! The end of a cycle: what to watch from now on, and what was edited while it ran.

use std::time::{Duration, UNIX_EPOCH};

use base::{Name, cat, describe, path};
use eval::Session;
use graph::Status;
use rustc_hash::FxHashSet;
use sys::stat::Stat;

use crate::Watcher;
use crate::habits::{Blame, Schedule};
use crate::jobs::{Extent, Job, Moment};
use crate::nearby::{self, Nearby};
use crate::outputs::Outputs;
use crate::queries::based;
use crate::survey::{Care, Overtaking, Sighting, Survey, has_changed_since};
use crate::watchlist::{Changes, Watchlist};
use analysis::dependency_file;

/// A build that changes something else each time shows no habit. It comes to rest after this many cycles.
pub const MOST_REPEATS: u32 = 20;

fn failures(survey: &Survey) -> impl Iterator<Item = &Job> {
    survey.jobs.iter().filter(|job| job.has_failed)
}

/// The folders of the failed targets and of their sources, then those of their makes.
fn places_of_failure(surveys: &[Survey], top: Name) -> Vec<Vec<u8>> {
    let (mut near, mut far) = (Vec::new(), Vec::new());
    for (survey, job) in surveys.iter().flat_map(|survey| failures(survey).map(move |job| (survey, job))) {
        let names = job.source.iter().chain([&job.target]);
        near.extend(names.map(|name| path::absolute(&survey.folder, path::split(name).0)));
        far.push(survey.folder.clone());
    }
    [near, far, vec![top.bytes().to_vec()]].concat()
}

/// A failed compilation may leave its list of headers under a name that no makefile includes, such as `a.Tpo`.
fn add_headers_of_failures(watcher: &Watcher<'_>, surveys: &mut [Survey], places: &[Vec<u8>], began: Moment) {
    let lists = nearby::written_since(places, began).into_iter().filter_map(|name| {
        let moment = Moment::of(Stat::of(&name).ok()?.changed);
        let is_of_failure = |job: &Job| (job.began.a_tick_before()..=job.ended).contains(&moment);
        surveys.iter().flat_map(failures).any(is_of_failure).then(|| dependency_file::in_file(&name))?
    });
    let rules: Vec<_> = lists.flatten().filter(|rule| !rule.prerequisites.is_empty()).collect();
    for survey in surveys {
        for job in survey.jobs.iter().filter(|job| job.has_failed) {
            // Without `-MT`, a compiler names the target without its folder.
            let is_target = |name: &Vec<u8>| path::split(name).1 == path::split(&job.target).1;
            for name in rules.iter().filter(|it| it.targets.iter().any(is_target)).flat_map(|it| &it.prerequisites) {
                let whole = |name| based(&cat!(survey.folder, "/"), name);
                let (source, target) = (whole(name), Some(whole(&job.target)));
                let look = watcher.tracker().look(Name::new(&source));
                survey.files.push(Sighting::new(source.clone(), Care::Time, look.time));
                if has_changed_since(job.began, &look) {
                    survey.overtaken.push(Overtaking { source, target, extent: Extent::Contents });
                }
            }
        }
    }
}

impl Watcher<'_> {
    /// The last survey is this make's own.
    pub(crate) fn take_stock(
        &mut self,
        session: &mut Session,
        mut surveys: Vec<Survey>,
        status: Status,
        began: Moment,
    ) {
        if status == Status::Failed {
            let places = places_of_failure(&surveys, self.folder);
            self.nearby.renew(places.clone(), began);
            add_headers_of_failures(self, &mut surveys, &places, began);
        } else {
            self.nearby = Nearby::default();
        }
        surveys.iter_mut().for_each(|survey| self.expect_targets(survey));
        let collector = self.collector.clone();
        let (tracker, outputs) = (&collector.journal.tracker, self.outputs(&surveys, began));
        let mut changes = Changes { folder: self.folder, began, tracker, outputs, files: Default::default() };
        let old = if collector.is_partial.get() { Watchlist::default() } else { std::mem::take(&mut self.list) };
        surveys.iter().for_each(|survey| self.list.add(survey, &session.outside.db, &mut changes));
        if status == Status::Failed {
            self.list.keep(old, &session.outside.db, tracker);
        }
        let mut overtaken: Vec<&Overtaking> = Vec::new();
        for survey in &surveys {
            overtaken.extend(survey.overtaken.iter().filter(|it| !changes.outputs.covers(&it.source, &survey.folder)));
        }
        overtaken.sort_unstable_by_key(|it| (&it.target, &it.source));
        overtaken.iter().for_each(|it| _ = changes.note(&it.source, it.extent));

        let schedule = Schedule(&surveys);
        self.disturbed.clear();
        changes.files.retain(|name, change| {
            let blame = self.habits.judge(change, &schedule);
            if let Blame::Learnt(count) | Blame::Guessed(count) = blame {
                self.say(format!(
                    "'{}' changed during {count} builds in a row, so it is taken for an output.",
                    self.shown(name)
                ));
            }
            self.disturbed.extend((blame == Blame::Edit).then(|| name.clone()));
            // After a mere guess, the next cycle should still mend what an edit would have left stale.
            matches!(blame, Blame::Edit | Blame::Guessed(_))
        });
        overtaken.retain(|it| changes.files.contains_key(&path::absolute(self.folder.bytes(), &it.source)));
        let backdated: Vec<Name> = overtaken.iter().filter_map(|it| self.backdate(it)).collect();
        if !backdated.is_empty() {
            session.forget_disk();
            self.list.accept_aliases(tracker, &backdated);
        }
        self.limit_repeats();
        self.habits.end_cycle(&schedule, self.disturbed.is_empty());
    }

    /// A target that is deleted just before its recipe ends looks as if the recipe made no file. If it has made one
    /// before, that is tried out once.
    fn expect_targets(&mut self, survey: &mut Survey) {
        let whole = |name: &[u8]| path::absolute(&survey.folder, name);
        let succeeded: FxHashSet<_> =
            survey.jobs.iter().filter(|job| !job.has_failed).map(|job| whole(&job.target)).collect();
        for file in survey.files.iter_mut().filter(|_| !succeeded.is_empty()) {
            let Some(name) = succeeded.get(&whole(&file.name)) else { continue };
            match file.seen().exists() {
                true => _ = self.written.insert(name.clone()),
                false => file.is_to_stay |= self.written.remove(name),
            }
        }
    }

    fn outputs(&self, surveys: &[Survey], began: Moment) -> Outputs {
        let made = surveys.iter().flat_map(|survey| &survey.made).map(Vec::as_slice);
        // This make's own files may have been saved just before it began.
        let of_sub_makes = surveys.iter().rev().skip(1).flat_map(|survey| &survey.files);
        let passing = of_sub_makes.filter(|file| file.was_passing(began)).map(|file| file.name.as_slice());
        Outputs::new(self.folder, made.chain(passing).chain(self.trace_file))
    }

    fn limit_repeats(&mut self) {
        self.repeats = if self.disturbed.is_empty() { 0 } else { self.repeats + 1 };
        if self.repeats == MOST_REPEATS {
            let name = self.shown(&self.disturbed[0]);
            self.say(format!(
                "Files such as '{name}' changed during {MOST_REPEATS} builds in a row, so no other follows."
            ));
            (self.disturbed, self.repeats) = Default::default();
        }
    }

    /// A recipe that read the old source and wrote its target after the save would hide that save from any make.
    /// Returns the target if that was so.
    fn backdate(&self, overtaking: &Overtaking) -> Option<Name> {
        let (source, target) = (&overtaking.source, overtaking.target.as_ref()?);
        let (of_target, of_source) = (Stat::of_entry(target).ok()?, Stat::of(source).ok()?);
        // The time of a link is that of another file, which may be the source itself.
        let is_its_own =
            of_target.kind.is_file() && of_target.identity != of_source.identity || of_target.kind.is_dir();
        if of_target.time < of_source.time || !is_its_own {
            return None;
        }
        let saved = Duration::new(of_source.time.seconds().max(0) as u64, of_source.time.nanoseconds() as u32);
        let before = UNIX_EPOCH + saved.saturating_sub(Duration::from_nanos(1));
        let result = std::fs::File::open(path::as_path(target)).and_then(|file| file.set_modified(before));
        let outcome =
            result.map_or_else(|error| format!("may be stale: {}", describe(&error)), |()| "is out of date".into());
        self.say(format!("'{}' began before '{}' was saved, so it {outcome}.", self.shown(target), self.shown(source)));
        Some(Name::new(target))
    }
}

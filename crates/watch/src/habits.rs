//! Tells the build's own writes from edits made while it ran.
//!
//! The kernel does not say who wrote a file, so the watcher tries it out: a change is an edit, and another cycle
//! follows, until the same job has been seen to bring the same change again and again.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::jobs::{Extent, Job, Moment};
use crate::outputs::contents;
use crate::queries::Query;
use crate::survey::Survey;

/// What can change again in the next cycle. A wildcard does so with a new file each time.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Subject {
    /// By its absolute name.
    File(Vec<u8>),
    Query(Query),
}

/// A file that is not as the cycle took it to be.
#[derive(Debug)]
pub struct Change {
    /// The file, and the queries in whose answers it came or went.
    pub subjects: Vec<Subject>,
    /// None if the file does not tell.
    pub moment: Option<Moment>,
    pub extent: Extent,
    /// Whether it has an empty recipe, which is how makefiles mention what other recipes write on the side.
    pub is_expected: bool,
}

/// In rising order of trust that the build has made the change.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Blame {
    Edit,
    /// As `Learnt`, though the job has also run without it.
    Guessed(u32),
    /// As `Build`, but only from now on, after this many cycles.
    Learnt(u32),
    Build,
}

/// A hash that names a job in every cycle.
type Writer = u64;

/// Stands for the reading, and for any job if the moment of a change is unknown.
const WHOLE_CYCLE: Writer = 0;

/// The jobs of all makes of one cycle.
pub struct Schedule<'a>(pub &'a [Survey]);

impl Schedule<'_> {
    /// For a file and for a query. A pattern rule that adds to its own wildcard has another target each time.
    fn writers(survey: &Survey, job: &Job) -> [Writer; 2] {
        [FxBuildHasher.hash_one((&survey.folder, &job.target, job.recipe)), job.recipe]
    }

    fn jobs(&self) -> impl Iterator<Item = (&Survey, usize, &Job)> {
        let all = self.0.iter().flat_map(|it| it.jobs.iter().enumerate().map(move |(number, job)| (it, number, job)));
        all.filter(|(_, _, job)| job.has_run_commands)
    }

    /// The jobs that ran at a moment, apart from those that only waited for a job of a sub-make.
    fn at(&self, moment: Option<Moment>) -> Vec<[Writer; 2]> {
        let Some(moment) = moment else { return vec![[WHOLE_CYCLE; 2]] };
        let running: Vec<_> =
            self.jobs().filter(|(_, _, job)| (job.began.a_tick_before()..=job.ended).contains(&moment)).collect();
        let sure = || running.iter().filter(|(_, _, job)| job.began <= moment);
        let waits =
            |make, number| sure().any(|it| it.0.parent.is_some_and(|it| (it.make, it.number) == (make, number)));
        let working = running.iter().filter(|(survey, number, _)| !waits(survey.make, *number));
        let writers = working.map(|(survey, _, job)| Schedule::writers(survey, job));
        writers.chain(sure().next().is_none().then_some([WHOLE_CYCLE; 2])).collect()
    }

    fn succeeded(&self) -> FxHashSet<Writer> {
        let jobs = self.jobs().filter(|(_, _, job)| !job.has_failed);
        jobs.flat_map(|(survey, _, job)| Schedule::writers(survey, job)).chain([WHOLE_CYCLE]).collect()
    }
}

/// What is known of one job and one subject that changed while it ran.
struct Habit {
    /// Whether the job has also run without that.
    has_exception: bool,
    /// In how many cycles since the last rest it has happened, and the number and extent of the last.
    count: u32,
    cycle: u64,
    extent: Extent,
    /// By how much the job is taken to change it.
    accepted: Option<Extent>,
}

#[derive(Default)]
struct Suspect {
    /// Of its contents when the cycle began.
    digest: Option<u64>,
    /// The last in which it changed.
    cycle: u64,
    habits: FxHashMap<Writer, Habit>,
}

#[derive(Default)]
pub struct Habits {
    cycle: u64,
    suspects: FxHashMap<Subject, Suspect>,
    /// The jobs that have succeeded in earlier cycles.
    have_run: FxHashSet<Writer>,
    /// What has changed while no cycle ran.
    edited: FxHashSet<Subject>,
    is_about_to_decide: bool,
}

fn digest(subject: &Subject) -> Option<u64> {
    let Subject::File(name) = subject else { return None };
    contents(name).map(|text| FxBuildHasher.hash_one(text))
}

/// How many cycles it takes to tell a habit. A lost edit is worse than a needless cycle, so doubt calls for more.
fn patience(habit: &Habit, change: &Change, extent: Extent, is_edited: bool) -> u32 {
    let least = if change.is_expected || extent == Extent::Status { 2 } else { 3 };
    match (habit.has_exception, is_edited && extent == Extent::Contents) {
        (true, _) => 3 * least,
        (false, true) => 2 * least,
        (false, false) => least,
    }
}

impl Habits {
    pub fn begin_cycle(&mut self) {
        (self.cycle, self.is_about_to_decide) = (self.cycle + 1, false);
        for (subject, suspect) in &mut self.suspects {
            let is_open = suspect.habits.values().any(|habit| habit.count > 0 || habit.accepted.is_some());
            suspect.digest = is_open.then(|| digest(subject)).flatten();
        }
    }

    pub fn judge(&mut self, change: &Change, schedule: &Schedule<'_>) -> Blame {
        let writers = schedule.at(change.moment);
        change.subjects.iter().fold(Blame::Edit, |blame, subject| blame.max(self.judge_one(subject, change, &writers)))
    }

    fn judge_one(&mut self, subject: &Subject, change: &Change, writers: &[[Writer; 2]]) -> Blame {
        let (suspect, mut blame) = (self.suspects.entry(subject.clone()).or_default(), Blame::Edit);
        let is_same = suspect.digest.is_some() && suspect.digest == digest(subject);
        let extent = if is_same { change.extent.min(Extent::Time) } else { change.extent };
        suspect.cycle = self.cycle;
        for writer in writers.iter().map(|it| it[usize::from(matches!(subject, Subject::Query(_)))]) {
            let has_exception = self.have_run.contains(&writer);
            let new = Habit { has_exception, count: 0, cycle: 0, extent, accepted: None };
            let habit = suspect.habits.entry(writer).or_insert(new);
            if habit.accepted >= Some(extent) {
                (habit.count, blame) = (0, Blame::Build);
                continue;
            }
            let greater = std::mem::replace(&mut habit.extent, extent).max(extent);
            habit.count += u32::from(std::mem::replace(&mut habit.cycle, self.cycle) != self.cycle);
            let patience = patience(habit, change, greater, self.edited.contains(subject));
            if habit.count >= patience {
                let verdict = if habit.has_exception { Blame::Guessed } else { Blame::Learnt };
                (blame, habit.accepted) = (blame.max(verdict(std::mem::take(&mut habit.count))), Some(extent));
            }
            self.is_about_to_decide |= habit.count + 1 == patience;
        }
        blame
    }

    /// A job that has run without its change has no such habit.
    pub fn end_cycle(&mut self, schedule: &Schedule<'_>, is_at_rest: bool) {
        let succeeded = schedule.succeeded();
        self.suspects.retain(|_, suspect| {
            suspect.habits.retain(|writer, _| suspect.cycle == self.cycle || !succeeded.contains(writer));
            suspect.habits.values_mut().filter(|_| is_at_rest).for_each(|habit| habit.count = 0);
            !suspect.habits.is_empty()
        });
        self.have_run.extend(succeeded);
    }

    /// It has changed while no cycle ran, so someone else writes it.
    pub fn note_edit(&mut self, subject: Subject) {
        for habit in self.suspects.get_mut(&subject).into_iter().flat_map(|it| it.habits.values_mut()) {
            (habit.count, habit.accepted) = (0, habit.accepted.filter(|_| !habit.has_exception));
        }
        self.edited.insert(subject);
    }

    /// Whether one more cycle may make a habit of something.
    pub fn is_about_to_decide(&self) -> bool {
        self.is_about_to_decide
    }
}

#[cfg(test)]
mod tests {
    use world::Mtime;

    use super::*;

    fn subject() -> Subject {
        Subject::File(b"/no such file".to_vec())
    }

    /// Runs the jobs `a` and `b` for each letter. The file changes during the job of that name, if there is one.
    fn blames(habits: &mut Habits, cycles: &str) -> String {
        let at = |second| Moment::of(Mtime::new(second, 0));
        let job = |name: u8| {
            let (began, ended) = (at(i64::from(name) * 10), at(i64::from(name) * 10 + 9));
            Job { target: vec![name], source: None, recipe: 1, began, ended, has_run_commands: true, has_failed: false }
        };
        let surveys = [Survey { jobs: vec![job(b'a'), job(b'b')], ..Survey::default() }];
        let cycle = |name: u8| {
            habits.begin_cycle();
            let moment = Some(at(i64::from(name) * 10 + 5));
            let change = Change { subjects: vec![subject()], moment, extent: Extent::Contents, is_expected: false };
            let blame = (name != b'-').then(|| habits.judge(&change, &Schedule(&surveys)));
            habits.end_cycle(&Schedule(&surveys), blame != Some(Blame::Edit));
            blame.map_or('-', |blame| format!("{blame:?}").remove(0))
        };
        cycles.bytes().map(cycle).collect()
    }

    #[test]
    fn a_habit_excuses_only_its_own_job() {
        assert_eq!(blames(&mut Habits::default(), "aaaaba"), "EELBEB");
    }

    #[test]
    fn a_run_without_the_change_ends_the_habit_and_calls_for_more_proof() {
        assert_eq!(blames(&mut Habits::default(), "aaa-aaaaaaaaaa"), "EEL-EEEEEEEEGB");
    }

    #[test]
    fn an_edit_between_cycles_starts_the_count_again_and_calls_for_more_proof() {
        let mut habits = Habits::default();
        assert_eq!(blames(&mut habits, "aa"), "EE");
        habits.note_edit(subject());
        assert_eq!(blames(&mut habits, "aaaaaa"), "EEEEEL");
    }
}

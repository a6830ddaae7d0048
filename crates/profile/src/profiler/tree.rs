//! The reports as one tree of makes and jobs, and when each of them did work of its own.

use rustc_hash::FxHashMap;

use super::report::{Job, Report, Span};

/// A job, by the place of its make among the reports and its number there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct JobKey {
    pub make: usize,
    pub number: usize,
}

/// What keeps a slot busy: a make while none of its jobs runs, or a job while none of its sub-makes does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Worker {
    Make(usize),
    Job(JobKey),
}

/// A time in which the same workers were busy.
#[derive(Debug, Clone, Copy)]
pub struct Stretch {
    pub span: Span,
    pub busy: usize,
    pub lone_worker: Option<Worker>,
}

pub struct Tree<'a> {
    /// The topmost make's first, and the others in the order in which they began.
    pub reports: &'a [Report],
    /// The job that started each make. It is of an earlier report.
    pub parents: Vec<Option<JobKey>>,
    started: FxHashMap<JobKey, Vec<usize>>,
}

/// The parts of `whole` that none of the `parts` covers. They come in the order of their starts.
fn uncovered(whole: Span, parts: impl Iterator<Item = Span>) -> Vec<Span> {
    let (mut gaps, mut from) = (Vec::new(), whole.start);
    for part in parts.chain([Span { start: whole.end(), length: 0 }]) {
        gaps.extend(Some(Span::between(from, part.start.min(whole.end()))).filter(|gap| gap.length > 0));
        from = from.max(part.end());
    }
    gaps
}

impl<'a> Tree<'a> {
    pub fn new(reports: &'a [Report]) -> Tree<'a> {
        let mut tree = Tree { reports, parents: Vec::new(), started: FxHashMap::default() };
        let mut places: FxHashMap<u64, usize> = FxHashMap::default();
        for (place, report) in reports.iter().enumerate() {
            let parent =
                report.parent.and_then(|job| Some(JobKey { make: *places.get(&job.make)?, number: job.number }));
            let parent = parent.filter(|job| job.number < reports[job.make].jobs.len());
            parent.inspect(|job| tree.started.entry(*job).or_default().push(place));
            tree.parents.push(parent);
            places.insert(report.make, place);
        }
        tree
    }

    pub fn job(&self, key: JobKey) -> &'a Job {
        &self.reports[key.make].jobs[key.number]
    }

    pub fn jobs(&self) -> impl Iterator<Item = JobKey> {
        let of_make =
            |(make, report): (usize, &Report)| (0..report.jobs.len()).map(move |number| JobKey { make, number });
        self.reports.iter().enumerate().flat_map(of_make)
    }

    /// The makes that the job started, in order.
    pub fn sub_makes(&self, job: JobKey) -> &[usize] {
        self.started.get(&job).map_or(&[], Vec::as_slice)
    }

    pub fn work(&self, worker: Worker) -> Vec<Span> {
        match worker {
            Worker::Make(make) => uncovered(self.reports[make].span, self.reports[make].jobs.iter().map(|it| it.span)),
            Worker::Job(job) => {
                uncovered(self.job(job).span, self.sub_makes(job).iter().map(|it| self.reports[*it].span))
            }
        }
    }

    pub fn own_time(&self, worker: Worker) -> u64 {
        self.work(worker).iter().map(|span| span.length).sum()
    }

    /// The whole build, cut wherever work begins or ends.
    pub fn stretches(&self) -> Vec<Stretch> {
        // A make whose parent was killed lies within a job that counts as busy already.
        let mut is_attached = vec![true; self.reports.len()];
        for make in 1..self.reports.len() {
            is_attached[make] = self.parents[make].is_some_and(|job| is_attached[job.make]);
        }
        let makes = (0..self.reports.len()).filter(|make| is_attached[*make]).map(Worker::Make);
        let workers = makes.chain(self.jobs().filter(|job| is_attached[job.make]).map(Worker::Job));
        let changes =
            |worker| self.work(worker).into_iter().flat_map(move |it| [(it.start, worker), (it.end(), worker)]);
        let mut changes: Vec<(u64, Worker)> = workers.flat_map(changes).collect();
        changes.sort_unstable();
        let (mut stretches, mut busy) = (Vec::new(), std::collections::BTreeSet::new());
        for (&(time, worker), &(next, _)) in changes.iter().zip(changes.iter().skip(1)) {
            if !busy.remove(&worker) {
                busy.insert(worker);
            }
            let lone_worker = busy.first().copied().filter(|_| busy.len() == 1);
            stretches.extend((next > time).then(|| Stretch {
                span: Span::between(time, next),
                busy: busy.len(),
                lone_worker,
            }));
        }
        stretches
    }
}

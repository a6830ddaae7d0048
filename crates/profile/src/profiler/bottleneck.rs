//! What serialised the build: for each time in which one slot was busy, why no other was.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::report::{Hold, Point, Report};
use super::tree::{JobKey, Stretch, Tree, Worker};

/// Makes in one folder count as one, so most name a folder.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bottleneck<'a> {
    /// Jobs were ready, but the topmost make has one slot.
    NoJobsOption,
    /// Jobs were ready, but a sub-make has one slot although its parent has more.
    OneSlot(&'a [u8]),
    /// Jobs were ready, but a makefile held them back.
    Held(&'a [u8], &'a Hold),
    /// The recipe had a sub-make in another folder still to start.
    Loop(JobKey),
    /// Nothing else could run.
    Job(JobKey),
    Make(&'a [u8]),
}

/// For each job of a make: of it and the later ones that slots or the makefile held back, the first to be ready, and when.
fn first_ready(report: &Report) -> Vec<Option<(u64, usize)>> {
    let mut times: Vec<u64> = Vec::with_capacity(report.points.len());
    for point in &report.points {
        times.push(match point {
            Point::End(job) => report.jobs[*job].span.end(),
            Point::All(points) => points.iter().map(|point| times[*point]).max().unwrap_or(0),
        });
    }
    let mut firsts = vec![None; report.jobs.len() + 1];
    for (number, job) in report.jobs.iter().enumerate().rev() {
        let is_held = report.slots == Some(1) || job.turn.is_some();
        let own = is_held.then(|| (job.needs.map_or(0, |point| times[point]), number));
        firsts[number] = own.into_iter().chain(firsts[number + 1]).min();
    }
    firsts
}

struct Search<'a> {
    tree: &'a Tree<'a>,
    first_ready: Vec<Vec<Option<(u64, usize)>>>,
}

impl<'a> Search<'a> {
    /// Why a job of this make that was ready at `time` had not begun.
    fn holding_back(&self, mut make: usize, time: u64) -> Option<Bottleneck<'a>> {
        let reports = self.tree.reports;
        let next = reports[make].jobs.partition_point(|job| job.span.start <= time);
        let (_, number) = self.first_ready[make][next].filter(|(ready, _)| *ready <= time)?;
        if reports[make].slots != Some(1) {
            return Some(Bottleneck::Held(&reports[make].folder, &reports[make].jobs[number].turn.as_ref()?.1));
        }
        while let Some(parent) = self.tree.parents[make].filter(|job| reports[job.make].slots == Some(1)) {
            make = parent.make;
        }
        Some(if make == 0 { Bottleneck::NoJobsOption } else { Bottleneck::OneSlot(&reports[make].folder) })
    }

    /// Two makes in one folder, such as CMake's `depend` and `build`, most likely need their order.
    fn is_loop(&self, job: JobKey, running: usize, time: u64) -> bool {
        let reports = self.tree.reports;
        let later = self.tree.sub_makes(job).iter().rev().take_while(|make| reports[**make].span.start > time);
        later.into_iter().any(|make| reports[*make].folder != reports[running].folder)
    }

    /// The nearest reason above the worker wins.
    fn blame(&self, worker: Worker, time: u64) -> Bottleneck<'a> {
        let (make, near, itself) = match worker {
            Worker::Make(make) => (make, None, Bottleneck::Make(&self.tree.reports[make].folder)),
            Worker::Job(job) => (job.make, self.holding_back(job.make, time), Bottleneck::Job(job)),
        };
        let above = |make: usize| Some((self.tree.parents[make]?, make));
        let mut way = std::iter::successors(above(make), |(job, _)| above(job.make));
        let reason = |(job, below)| match self.is_loop(job, below, time) {
            true => Some(Bottleneck::Loop(job)),
            false => self.holding_back(job.make, time),
        };
        near.or_else(|| way.find_map(reason)).unwrap_or(itself)
    }
}

/// Each with the time that it accounts for, the largest first.
pub fn bottlenecks<'a>(tree: &'a Tree<'a>, stretches: &[Stretch]) -> Vec<(Bottleneck<'a>, u64)> {
    let search = Search { tree, first_ready: tree.reports.iter().map(first_ready).collect() };
    let mut times: BTreeMap<Bottleneck<'a>, u64> = BTreeMap::new();
    for (span, worker) in stretches.iter().filter_map(|it| Some((it.span, it.lone_worker?))) {
        *times.entry(search.blame(worker, span.start)).or_default() += span.length;
    }
    let mut sorted = Vec::from_iter(times);
    sorted.sort_by_key(|(_, time)| Reverse(*time));
    sorted
}

//! What `--profile` prints: totals, busy slots, the critical path, and the jobs and `$(shell)` calls worth a look.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use analysis::excerpt::{clip_end, printable};
use base::path::{self, seen_from};
use base::{cat, count};

use super::bottleneck::{Bottleneck, bottlenecks};
use super::path::critical_path;
use super::report::{Hold, Kind, Lap, Place, Report};
use super::tree::{JobKey, Stretch, Tree, Worker};

const MOST_ROWS: usize = 5;
/// Of a longer path, only this many of the slowest steps are shown.
const MOST_STEPS: usize = 25;
/// In a list that must be cut, what takes less than one part in this many is left out.
const NEGLIGIBLE: u64 = 200;
const COMMAND_WIDTH: usize = 60;

fn duration(microseconds: u64) -> String {
    match microseconds {
        ..999_950 => format!("{:.1} ms", microseconds as f64 / 1e3),
        _ => format!("{:.2} s", microseconds as f64 / 1e6),
    }
}

struct Summary<'a> {
    tree: &'a Tree<'a>,
    /// Where the user started make.
    folder: &'a [u8],
    text: String,
}

impl Summary<'_> {
    fn row(&mut self, length: u64, text: &[u8]) {
        self.text += &format!("{:>10}  {}\n", duration(length), printable(text));
    }

    /// Nothing for the user's own folder.
    fn in_folder(&self, folder: &[u8]) -> Vec<u8> {
        if folder == self.folder { Vec::new() } else { cat!(" in ", seen_from(self.folder, folder)) }
    }

    fn target(&self, folder: &[u8], name: &[u8]) -> Vec<u8> {
        seen_from(self.folder, &path::absolute(folder, name))
    }

    fn job(&self, key: JobKey) -> Vec<u8> {
        let job = self.tree.job(key);
        let line = job.place.as_ref().map(|place| cat!("  ", place.shown_from(self.folder))).unwrap_or_default();
        let target = self.target(&self.tree.reports[key.make].folder, &job.target);
        cat!(target, line, if job.has_failed { "  (failed)" } else { "" })
    }

    fn busy_slots(&mut self, stretches: &[Stretch]) {
        let whole = stretches.iter().map(|it| it.span.length).sum::<u64>().max(1) as f64;
        let average = stretches.iter().map(|it| it.span.length * it.busy as u64).sum::<u64>() as f64 / whole;
        let limit = self.tree.reports[0].slots.map(|slots| format!(" of {slots}")).unwrap_or_default();
        self.text += &format!("\nBusy slots, {average:.1}{limit} on average:\n");
        let most = stretches.iter().map(|it| it.busy).max().unwrap_or(1);
        // One busy slot has a row to itself, since that is the time which gets explained.
        let width = most.saturating_sub(1).div_ceil(MOST_ROWS - 1).max(1);
        let ranges = (2..=most).step_by(width).map(|low| low..=most.min(low + width - 1));
        for range in std::iter::once(1..=1).chain(ranges) {
            let time: u64 = stretches.iter().filter(|it| range.contains(&it.busy)).map(|it| it.span.length).sum();
            let (low, high) = range.into_inner();
            let slots = if low == high { count(low, "slot") } else { format!("{low} to {high} slots") };
            self.row(time, format!("{:3.0}%  {slots}", 100.0 * time as f64 / whole).as_bytes());
        }
    }

    fn bottleneck(&self, bottleneck: &Bottleneck<'_>) -> Vec<u8> {
        match *bottleneck {
            Bottleneck::NoJobsOption => cat!("jobs were ready, but make has one slot; try -j"),
            Bottleneck::OneSlot(folder) => {
                cat!("the sub-make", self.in_folder(folder), " has one slot: it got -j1, or no jobserver")
            }
            Bottleneck::Held(folder, Hold::NotParallel) => cat!(".NOTPARALLEL", self.in_folder(folder)),
            Bottleneck::Held(folder, Hold::NotParallelFor(target)) => {
                cat!(".NOTPARALLEL for the prerequisites of ", self.target(folder, target))
            }
            Bottleneck::Held(folder, Hold::Wait(target)) => {
                cat!(".WAIT among the prerequisites of ", self.target(folder, target))
            }
            Bottleneck::Loop(job) => {
                cat!(self.job(job), format!("  runs its {} sub-makes in turn", self.tree.sub_makes(job).len()))
            }
            Bottleneck::Job(job) => cat!(self.job(job), "  ran with nothing else ready"),
            Bottleneck::Make(folder) => cat!("(make itself", self.in_folder(folder), ")"),
        }
    }

    fn bottlenecks(&mut self, stretches: &[Stretch]) {
        let mut found = bottlenecks(self.tree, stretches);
        found.retain(|(_, time)| time * NEGLIGIBLE >= self.tree.reports[0].span.length);
        if !found.is_empty() {
            self.text += "\nWhat serialised the build:\n";
        }
        found.iter().take(MOST_ROWS).for_each(|(bottleneck, time)| self.row(*time, &self.bottleneck(bottleneck)));
    }

    fn critical_path(&mut self) {
        let steps = critical_path(self.tree);
        let total = steps.iter().filter(|step| step.depth == 0).map(|step| step.length).sum();
        self.text += &format!("\nCritical path, {}:\n", duration(total));
        // No step is slower than the job above it, so what is kept stays a tree.
        let mut kept: Vec<usize> = (0..steps.len()).collect();
        kept.retain(|place| steps.len() <= MOST_STEPS || steps[*place].length * NEGLIGIBLE >= total);
        kept.sort_by_key(|place| Reverse(steps[*place].length));
        kept.truncate(MOST_STEPS);
        kept.sort_unstable();
        for step in kept.iter().map(|place| &steps[*place]) {
            let text = match step.worker {
                Worker::Make(make) => self.bottleneck(&Bottleneck::Make(&self.tree.reports[make].folder)),
                Worker::Job(job) => self.job(job),
            };
            self.row(step.length, &cat!("  ".repeat(step.depth), text));
        }
        if steps.len() > kept.len() {
            self.text += &format!("{:12}and {}\n", "", count(steps.len() - kept.len(), "shorter step"));
        }
    }

    fn slowest_jobs(&mut self) {
        let mut jobs: Vec<_> =
            self.tree.jobs().map(|job| (Reverse(self.tree.own_time(Worker::Job(job))), job)).collect();
        jobs.sort_unstable();
        if !jobs.is_empty() {
            self.text += "\nSlowest jobs:\n";
        }
        jobs.into_iter().take(MOST_ROWS).for_each(|(time, job)| self.row(time.0, &self.job(job)));
    }

    fn call(&self, lap: &Lap) -> Vec<u8> {
        let place = lap.place.as_ref().map_or_else(|| cat!("(no line)"), |place| place.shown_from(self.folder));
        cat!(place, "  ", clip_end(&printable(lap.subject.trim_ascii()), COMMAND_WIDTH))
    }

    fn slowest_calls(&mut self, mut calls: Vec<&Lap>) {
        calls.sort_by_key(|lap| Reverse(lap.span.length));
        let mut shown: Vec<&Lap> = Vec::new();
        for lap in calls {
            if shown.len() < MOST_ROWS && shown.iter().all(|it| (&it.place, &it.subject) != (&lap.place, &lap.subject))
            {
                shown.push(lap);
            }
        }
        if !shown.is_empty() {
            self.text += "\nSlowest $(shell) calls:\n";
        }
        shown.into_iter().for_each(|lap| self.row(lap.span.length, &self.call(lap)));
    }

    /// Calls are counted by line, so that a `$(shell)` in a loop shows although its command differs each time.
    fn repeated_calls(&mut self, calls: &[&Lap]) {
        let mut by_line: BTreeMap<&Option<Place>, Vec<&Lap>> = BTreeMap::new();
        calls.iter().for_each(|lap| by_line.entry(&lap.place).or_default().push(lap));
        let mut lines: Vec<Vec<&Lap>> = by_line.into_values().filter(|laps| laps.len() > 1).collect();
        lines.sort_by_key(|laps| Reverse(laps.len()));
        if !lines.is_empty() {
            self.text += "\nMost repeated $(shell) calls:\n";
        }
        for laps in lines.iter().take(MOST_ROWS) {
            let others = if laps.iter().any(|lap| lap.subject != laps[0].subject) { "  (and others)" } else { "" };
            let text = cat!(format!("{} times  ", laps.len()), self.call(laps[0]), others);
            self.row(laps.iter().map(|lap| lap.span.length).sum(), &text);
        }
    }
}

/// Names and places are shown from `folder`.
pub fn render(tree: &Tree<'_>, stretches: &[Stretch], folder: &[u8]) -> String {
    let (reports, top) = (tree.reports, &tree.reports[0]);
    let mut summary = Summary { tree, folder, text: String::new() };
    let total = |part: &dyn Fn(&Report) -> u64| reports.iter().map(part).sum();
    let calls: Vec<&Lap> = reports.iter().flat_map(|it| &it.laps).filter(|lap| lap.kind == Kind::Shell).collect();
    let jobs = count(reports.iter().map(|report| report.jobs.len()).sum(), "job");
    summary.text = format!("\nProfile of {jobs} in {}, {}:\n", count(reports.len(), "make"), duration(top.span.length));
    summary.row(total(&|report| report.time_on(Kind::Reading)), b"reading makefiles");
    summary.row(total(&|report| report.time_on(Kind::Shell)), count(calls.len(), "$(shell) call").as_bytes());
    summary.row(total(&|report| report.searching), b"rule search");
    summary.busy_slots(stretches);
    summary.bottlenecks(stretches);
    summary.critical_path();
    summary.slowest_jobs();
    summary.slowest_calls(calls.clone());
    summary.repeated_calls(&calls);
    summary.text
}

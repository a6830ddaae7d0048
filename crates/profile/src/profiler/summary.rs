//! What `--profile` prints: totals, the critical path, and the `$(shell)` calls worth a look.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use analysis::excerpt::{clip_end, printable};
use base::path::{self, seen_from};
use base::{cat, count};
use runner::relay::JobId;
use rustc_hash::FxHashMap;

use super::{Kind, Lap, Place, Report};

const MOST_CALLS: usize = 5;
/// Of a longer path, only this many of the slowest steps are shown.
const MOST_STEPS: usize = 25;
const COMMAND_WIDTH: usize = 60;

fn duration(microseconds: u64) -> String {
    match microseconds {
        ..999_950 => format!("{:.1} ms", microseconds as f64 / 1e3),
        _ => format!("{:.2} s", microseconds as f64 / 1e6),
    }
}

struct Step {
    depth: usize,
    length: u64,
    text: Vec<u8>,
}

struct Summary<'a> {
    folder: &'a [u8],
    /// The makes that each job started.
    started: FxHashMap<JobId, Vec<&'a Report>>,
    text: String,
}

impl Summary<'_> {
    fn row(&mut self, length: u64, text: &[u8]) {
        self.text += &format!("{:>10}  {}\n", duration(length), printable(text));
    }

    /// The make's reading and its longest chain of jobs, with the steps of each sub-make under the job that ran it.
    fn steps(&self, report: &Report, depth: usize, steps: &mut Vec<Step>) {
        let place = seen_from(self.folder, &report.folder);
        let text = if depth == 0 { cat!("(reading makefiles)") } else { cat!("(reading makefiles in ", place, ")") };
        steps.push(Step { depth, length: report.time_on(Kind::Reading), text });
        let chain: Vec<usize> =
            std::iter::successors(report.last_of_longest_chain(), |job| report.jobs[*job].after).collect();
        for number in chain.into_iter().rev() {
            let job = &report.jobs[number];
            let target = seen_from(self.folder, &path::absolute(&report.folder, &job.target));
            let line = job.place.as_ref().map(|place| cat!("  ", place.shown_from(self.folder))).unwrap_or_default();
            let text = cat!(target, line, if job.has_failed { "  (failed)" } else { "" });
            steps.push(Step { depth, length: job.span.length, text });
            for below in self.started.get(&JobId { make: report.make, number }).into_iter().flatten() {
                base::with_stack(|| self.steps(below, depth + 1, steps));
            }
        }
    }

    fn critical_path(&mut self, top: &Report) {
        let mut steps = Vec::new();
        self.steps(top, 0, &mut steps);
        let total = steps.iter().filter(|step| step.depth == 0).map(|step| step.length).sum();
        self.text += &format!("\nCritical path, {}:\n", duration(total));
        // No step is slower than the job above it, so what is kept stays a tree.
        let mut kept: Vec<usize> = (0..steps.len()).collect();
        kept.sort_by_key(|place| Reverse(steps[*place].length));
        kept.truncate(MOST_STEPS);
        kept.sort_unstable();
        for step in kept.iter().map(|place| &steps[*place]) {
            self.row(step.length, &cat!("  ".repeat(step.depth), step.text));
        }
        if steps.len() > kept.len() {
            self.text += &format!("{:12}and {}\n", "", count(steps.len() - kept.len(), "shorter step"));
        }
    }

    fn call(&self, lap: &Lap) -> Vec<u8> {
        let place = lap.place.as_ref().map_or_else(|| cat!("(no line)"), |place| place.shown_from(self.folder));
        cat!(place, "  ", clip_end(&printable(lap.subject.trim_ascii()), COMMAND_WIDTH))
    }

    fn slowest_calls(&mut self, mut calls: Vec<&Lap>) {
        calls.sort_by_key(|lap| Reverse(lap.span.length));
        let mut shown: Vec<&Lap> = Vec::new();
        for lap in calls {
            if shown.len() < MOST_CALLS && shown.iter().all(|it| (&it.place, &it.subject) != (&lap.place, &lap.subject))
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
        for laps in lines.iter().take(MOST_CALLS) {
            let others = if laps.iter().any(|lap| lap.subject != laps[0].subject) { "  (and others)" } else { "" };
            let text = cat!(format!("{} times  ", laps.len()), self.call(laps[0]), others);
            self.row(laps.iter().map(|lap| lap.span.length).sum(), &text);
        }
    }
}

/// The first report is that of the topmost make.
pub fn render(reports: &[Report]) -> String {
    let top = &reports[0];
    let mut summary = Summary { folder: &top.folder, started: FxHashMap::default(), text: String::new() };
    for (parent, report) in reports.iter().filter_map(|report| Some((report.parent?, report))) {
        summary.started.entry(parent).or_default().push(report);
    }
    let total = |part: &dyn Fn(&Report) -> u64| reports.iter().map(part).sum();
    let calls: Vec<&Lap> = reports.iter().flat_map(|it| &it.laps).filter(|lap| lap.kind == Kind::Shell).collect();
    let jobs = count(reports.iter().map(|report| report.jobs.len()).sum(), "job");
    summary.text = format!("\nProfile of {jobs} in {}, {}:\n", count(reports.len(), "make"), duration(top.span.length));
    summary.row(total(&|report| report.time_on(Kind::Reading)), b"reading makefiles");
    summary.row(total(&|report| report.time_on(Kind::Shell)), count(calls.len(), "$(shell) call").as_bytes());
    summary.row(total(&|report| report.searching), b"rule search");
    summary.critical_path(top);
    summary.slowest_calls(calls.clone());
    summary.repeated_calls(&calls);
    summary.text
}

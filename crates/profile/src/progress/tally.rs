//! The count of jobs across makes, and the line that shows it.

use std::time::Duration;

use analysis::excerpt::printable;
use base::path::seen_from;
use runner::relay::JobId;
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::Note;

/// A name is cut to no fewer columns than this.
const NARROWEST_NAME: usize = 6;
/// A job's own time is shown once it has run this long.
const SLOW: Duration = Duration::from_secs(2);

struct Running {
    job: JobId,
    parent: Option<JobId>,
    name: String,
    since: Duration,
    /// How long it took last time, or zero.
    work: Duration,
}

#[derive(Default)]
pub struct Tally {
    expected: FxHashMap<u64, (usize, Duration)>,
    /// The most jobs that have worked at once.
    width: usize,
    /// The oldest first.
    running: Vec<Running>,
    done: usize,
    failed: usize,
    /// The jobs that fail only because a sub-make has.
    explained: FxHashSet<JobId>,
}

fn clock(time: Duration) -> String {
    match (time.as_secs() / 3600, time.as_secs() / 60 % 60, time.as_secs() % 60) {
        (0, minutes, seconds) => format!("{minutes}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}

/// As many of the characters as fit.
fn fitting(characters: impl Iterator<Item = char>, mut room: usize) -> Vec<char> {
    characters
        .take_while(|it| room.checked_sub(it.width().unwrap_or(0)).inspect(|left| room = *left).is_some())
        .collect()
}

impl Tally {
    /// `now` counts from the start of the build, and `folder` is where the user started it.
    pub fn take(&mut self, note: Note, folder: &[u8], now: Duration) {
        match note {
            Note::Expects { make, count: 0, .. } => _ = self.expected.remove(&make),
            Note::Expects { make, count, work } => _ = self.expected.insert(make, (count, work)),
            Note::Began { job, parent, target, work } => {
                let name = printable(&seen_from(folder, &target)).replace('\t', " ");
                self.running.push(Running { job, parent, name, since: now, work });
                self.width = self.width.max(self.working().count());
            }
            Note::Ended { job } => {
                self.done += 1;
                // A sub-make that was killed tells of no ends.
                self.running.retain(|it| it.job != job && it.parent != Some(job));
            }
            Note::Failed { job, parent, .. } => {
                self.failed += usize::from(job.is_none_or(|job| !self.explained.contains(&job)));
                self.explained.extend(parent);
            }
        }
    }

    /// Without those that only wait for a sub-make's jobs.
    fn working(&self) -> impl Iterator<Item = &Running> {
        let parents: FxHashSet<JobId> = self.running.iter().filter_map(|it| it.parent).collect();
        self.running.iter().filter(move |it| !parents.contains(&it.job))
    }

    /// By the recorded durations, if there are any.
    fn time_left(&self, now: Duration) -> Option<Duration> {
        let rests = || self.working().map(|it| it.work.saturating_sub(now.saturating_sub(it.since)));
        let all: Duration = self.expected.values().map(|it| it.1).chain(rests()).sum();
        Some(rests().fold(all / self.width.max(1) as u32, Duration::max)).filter(|left| left.as_secs() > 0)
    }

    /// The status, in `width` columns at most. A job that only waits for a sub-make's jobs is not named.
    pub fn line(&self, now: Duration, width: usize) -> String {
        let known = self.done + self.running.len() + self.expected.values().map(|it| it.0).sum::<usize>();
        let failed = if self.failed > 0 { format!(", {} failed", self.failed) } else { String::new() };
        let mut line = format!("[{}/{known}{failed}] {}", self.done, clock(now));
        line.extend(self.time_left(now).map(|left| format!(", {} left", clock(left))));
        let jobs: Vec<&Running> = self.working().collect();
        let more = |count: usize| if count > 0 { format!(" +{count}") } else { String::new() };
        for (place, job) in jobs.iter().enumerate() {
            let age = now.saturating_sub(job.since);
            let age = if age >= SLOW { format!(" ({}s)", age.as_secs()) } else { String::new() };
            let (gap, rest) = (if place == 0 { "  " } else { ", " }, more(jobs.len() - place - 1));
            let room = width.saturating_sub(line.width() + gap.len() + rest.len());
            if job.name.width() + age.len() <= room {
                line += &format!("{gap}{}{age}", job.name);
                continue;
            }
            line += &match place {
                0 if job.name.width() <= room => format!("{gap}{}{rest}", job.name),
                0 if room >= NARROWEST_NAME => {
                    format!(
                        "{gap}…{}{rest}",
                        fitting(job.name.chars().rev(), room - 1).iter().rev().collect::<String>()
                    )
                }
                _ => more(jobs.len() - place),
            };
            break;
        }
        fitting(line.chars(), width).into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tally() -> Tally {
        let (mut tally, job) = (Tally::default(), |make, number| JobId { make, number });
        let began =
            |job, parent, target: &str| Note::Began { job, parent, target: target.into(), work: Duration::ZERO };
        let notes = [
            Note::Expects { make: 1, count: 5, work: Duration::ZERO },
            began(job(1, 0), None, "/top/done.o"),
            Note::Ended { job: job(1, 0) },
            began(job(1, 1), None, "/top/lib"),
            began(job(2, 0), Some(job(1, 1)), "/top/lib/日本語 file.o"),
            began(job(1, 2), None, "/top/\x1b[2J.o"),
        ];
        for (second, note) in (57..).zip(notes) {
            tally.take(note, b"/top", Duration::from_secs(second));
        }
        tally
    }

    #[test]
    fn a_failure_counts_once_however_deep_it_is() {
        let (mut tally, job) = (tally(), |make, number| Some(JobId { make, number }));
        for (job, parent) in [(job(2, 0), job(1, 1)), (job(1, 1), None)] {
            tally.take(Note::Failed { job, parent, title: Vec::new(), text: Vec::new() }, b"/top", Duration::ZERO);
        }
        assert!(tally.line(Duration::ZERO, 80).starts_with("[1/9, 1 failed]"));
    }

    #[test]
    fn recorded_work_is_shared_among_the_jobs_that_run_at_once() {
        let mut tally = tally();
        tally.take(Note::Expects { make: 1, count: 5, work: Duration::from_secs(140) }, b"/top", Duration::ZERO);
        assert!(tally.line(Duration::from_secs(63), 80).starts_with("[1/9] 1:03, 1:10 left  lib/"));
    }

    #[test]
    fn the_line_gives_up_detail_as_it_narrows() {
        let line = |width| tally().line(Duration::from_secs(63), width);
        assert_eq!(line(80), "[1/9] 1:03  lib/日本語 file.o (2s), ␛[2J.o");
        assert_eq!(line(40), "[1/9] 1:03  lib/日本語 file.o (2s) +1");
        assert_eq!(line(26), "[1/9] 1:03  …語 file.o +1");
        assert_eq!(line(14), "[1/9] 1:03 +2");
        assert!((0..80).all(|width| line(width).width() <= width));
    }
}

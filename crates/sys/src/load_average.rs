//! Decides for `-l` whether the machine is too busy for one more job.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::time::{Duration, Instant};

/// The load average lags, so a job that started within this time is not part of it yet.
const LAG: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub struct LoadLimit {
    maximum: f64,
    /// Linux's count of runnable tasks, which needs no correction.
    counts: Option<File>,
    recent_starts: Vec<Instant>,
}

impl LoadLimit {
    pub fn new(maximum: f64) -> LoadLimit {
        LoadLimit { maximum, counts: File::open("/proc/loadavg").ok(), recent_starts: Vec::new() }
    }

    /// Ask only while a job runs: the first job always starts. Where the load is unknown there is no limit.
    pub fn is_exceeded(&self) -> bool {
        self.runnable().or_else(|| self.estimate()).is_some_and(|load| load > self.maximum)
    }

    pub fn note_start(&mut self) {
        self.recent_starts.retain(|start| start.elapsed() < LAG);
        self.recent_starts.push(Instant::now());
    }

    fn runnable(&self) -> Option<f64> {
        let mut text = [0; 128];
        let length = self.counts.as_ref()?.read_at(&mut text, 0).ok()?;
        parse_runnable(&text[..length]).map(f64::from)
    }

    fn estimate(&self) -> Option<f64> {
        let mut average = 0.0;
        // SAFETY: there is room for the one value that we ask for.
        let known = unsafe { libc::getloadavg(&mut average, 1) } == 1;
        known.then(|| average + self.recent_starts.iter().filter(|start| start.elapsed() < LAG).count() as f64)
    }
}

/// Finds the 3 in `0.20 0.18 0.12 3/80 11206`.
fn parse_runnable(text: &[u8]) -> Option<u32> {
    str::from_utf8(text).ok()?.split(' ').nth(3)?.split_once('/')?.0.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_count_of_runnable_tasks() {
        assert_eq!(parse_runnable(b"0.20 0.18 0.12 3/80 11206\n"), Some(3));
        assert_eq!(parse_runnable(b"0.20 0.18\n"), None);
    }

    #[test]
    fn jobs_that_just_started_count_towards_an_estimate() {
        let mut limit = LoadLimit { counts: None, ..LoadLimit::new(0.5) };
        limit.note_start();
        assert!(limit.is_exceeded());
        assert!(!LoadLimit::new(1e9).is_exceeded());
    }
}

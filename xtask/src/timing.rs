//! Time and memory of commands, measured in alternation so that a noisy machine treats all alike.

use std::ffi::{OsStr, OsString};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

/// The wall time in seconds of a command that must succeed. Its output is discarded.
pub fn seconds(mut command: Command) -> Result<f64> {
    let start = Instant::now();
    let status = run_to_end(command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()))?.0;
    ensure!(status.success(), "{} ended with {status}", command.get_program().display());
    Ok(start.elapsed().as_secs_f64())
}

/// The peak resident memory, in bytes, of the largest process that a command runs.
///
/// The system charges a child with the memory of its parent, so a fresh copy of this program starts the command.
pub fn peak_memory(command: Command) -> Result<u64> {
    let mut fresh = Command::new(std::env::current_exe()?);
    fresh.args(["peak-memory", "--"]).arg(command.get_program()).args(command.get_args());
    fresh.current_dir(command.get_current_dir().unwrap_or(".".as_ref()));
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => fresh.env(name, value),
            None => fresh.env_remove(name),
        };
    }
    Ok(crate::makes::output_of(fresh)?.trim().parse()?)
}

/// The other half of [`peak_memory`].
pub fn print_peak_memory(program: &OsStr, arguments: &[OsString]) -> Result<()> {
    let mut command = Command::new(program);
    sys::harness::limit(command.args(arguments), Vec::new());
    command.arg0(Path::new(program).file_name().unwrap_or(program)).stdout(Stdio::null()).stderr(Stdio::null());
    println!("{}", run_to_end(&mut command)?.1.peak_bytes);
    Ok(())
}

/// How a command ended, and what it and its children used.
pub fn run_to_end(command: &mut Command) -> Result<(ExitStatus, sys::harness::Usage)> {
    let child = command.spawn().with_context(|| format!("cannot run {}", command.get_program().display()))?;
    Ok(sys::harness::wait(child)?)
}

/// The seconds of processor time that a process has used once it is idle, with the work that it puts off for a pause.
pub fn seconds_until_idle(process: &Child) -> Result<f64> {
    seconds_until_idle_for(process, Duration::from_millis(300))
}

/// The same, where it counts as idle after this `pause`.
pub fn seconds_until_idle_for(process: &Child, pause: Duration) -> Result<f64> {
    const LONGEST: Duration = Duration::from_secs(300);
    /// A glance at the disk takes less.
    const IDLE: Duration = Duration::from_micros(500);
    let (mut before, began) = (sys::harness::processor_time(process)?, Instant::now());
    loop {
        ensure!(began.elapsed() < LONGEST, "the process is never idle for {pause:?}");
        std::thread::sleep(pause);
        let now = sys::harness::processor_time(process)?;
        if now - std::mem::replace(&mut before, now) < IDLE {
            return Ok(now.as_secs_f64());
        }
    }
}

pub fn resident_megabytes(process: &Child) -> Result<f64> {
    let mut command = Command::new("ps");
    command.args(["-o", "rss=", "-p", &process.id().to_string()]);
    Ok(crate::makes::output_of(command)?.trim().parse::<f64>()? * 1024.0 / 1e6)
}

/// Takes one sample of each contender in every round, and returns each contender's samples.
pub fn alternate<T>(
    contenders: &[T],
    rounds: usize,
    mut sample: impl FnMut(&T) -> Result<f64>,
) -> Result<Vec<Vec<f64>>> {
    let mut samples = vec![Vec::new(); contenders.len()];
    for round in 0..rounds {
        // Whoever follows a slow or a writing run pays for it, so the order rotates.
        for turn in 0..contenders.len() {
            let index = (round + turn) % contenders.len();
            samples[index].push(sample(&contenders[index])?);
        }
    }
    Ok(samples)
}

/// The median of at least one sample.
pub fn median(samples: &[f64]) -> f64 {
    let mut sorted = samples.to_vec();
    sorted.sort_by(f64::total_cmp);
    (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]) / 2.0
}

/// The median, over the rounds of [`alternate`], of how many times longer `theirs` took than `ours`.
pub fn median_ratio(theirs: &[f64], ours: &[f64]) -> f64 {
    median(&theirs.iter().zip(ours).map(|(theirs, ours)| theirs / ours).collect::<Vec<_>>())
}

pub fn milliseconds(seconds: f64) -> String {
    format!("{:.*} ms", if seconds < 0.01 { 2 } else { 0 }, seconds * 1000.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ratios_pair_samples_of_one_round() {
        assert_eq!(median(&[4.0, 1.0, 2.0, 9.0]), 3.0);
        assert_eq!(median_ratio(&[2.0, 30.0, 8.0], &[1.0, 10.0, 1.0]), 3.0);
    }

    #[test]
    fn a_failed_command_has_no_time() {
        assert!(seconds(Command::new("false")).is_err());
    }
}

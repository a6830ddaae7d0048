//! The rows of `--watch`: the time from a save to its recipe, the processor time of a cycle, and memory over many edits.

use std::fs;
use std::io::{BufRead, BufReader, Lines, PipeReader};
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use super::contender::Contender;
use super::rows::{Row, Save};
use super::workload::{Deps, Shape};
use super::{Goal, Options, milliseconds, print_memory, print_times};
use crate::{makes, timing};

pub const GROWTH: &str = "watch-growth";
const DEPS: Shape = Shape::Deps(Deps::Plain);
const GOAL: f64 = 5.0;
/// The time depends on how soon the walk comes to the source, so each round saves this many, spread evenly.
const SAVES_PER_ROUND: usize = 5;
/// A watcher at rest looks at some files every 250 ms, whatever the size of the tree. A cycle's time ends before that.
const PAUSE: Duration = Duration::from_millis(100);

struct Watch {
    make: Child,
    lines: Lines<BufReader<PipeReader>>,
}

impl Watch {
    fn start(ours: &Path, folder: &Path) -> Result<Watch> {
        let (reader, writer) = std::io::pipe()?;
        let mut command = makes::isolated(ours);
        command.arg("--watch").current_dir(folder).env_remove("LD_LIBRARY_PATH").stdin(Stdio::null());
        let make = command.stdout(writer.try_clone()?).stderr(writer).spawn()?;
        drop(command);
        let mut watch = Watch { make, lines: BufReader::new(reader).lines() };
        watch.expect(&["is up to date.", "Watching for changes."])?;
        Ok(watch)
    }

    fn expect(&mut self, endings: &[&str]) -> Result<()> {
        for ending in endings {
            let line = self.lines.next().context("make has ended")??;
            ensure!(line.ends_with(ending), "make printed `{line}` in place of `{ending}`");
        }
        Ok(())
    }

    /// The clock stops when make shows the command, which is the last thing it does before starting it.
    fn seconds(&mut self, folder: &Path, number: usize, save: Save) -> Result<f64> {
        let stem = format!("m{}/file{number}", number / 100);
        let source = folder.join(format!("src/{stem}.c"));
        let written = if save == Save::ByRenaming { source.with_extension("new") } else { source.clone() };
        let began = Instant::now();
        fs::write(&written, "saved")?;
        if written != source {
            fs::rename(written, source)?;
        }
        self.expect(&["changed.", &format!("touch obj/{stem}.o")])?;
        let seconds = began.elapsed().as_secs_f64();
        self.expect(&["touch app", "Watching for changes."])?;
        Ok(seconds)
    }

    fn peak_memory(&self) -> Option<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.make.id())).ok()?;
        let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
        Some(kilobytes.parse::<f64>().ok()? * 1024.0)
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let _ =
            rustix::process::kill_process(rustix::process::Pid::from_child(&self.make), rustix::process::Signal::TERM);
        let _ = self.make.wait();
    }
}

pub fn measure(ours: &Path, row: Row, (shape, size): (Shape, usize), save: Save, rounds: usize) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let cold = Contender::in_tree("ours", ours, row, scratch.path()).generate(shape, size)?;
    rustix::fs::sync();
    let mut watch = Watch::start(ours, scratch.path())?;
    let (saves, mut warm_times, mut cold_times) = (rounds * SAVES_PER_ROUND, Vec::new(), Vec::new());
    for number in (0..saves).map(|place| (2 * place + 1) * size / (2 * saves)) {
        cold_times.push(cold.seconds()?);
        warm_times.push(watch.seconds(scratch.path(), number, save)?);
    }
    let ratio = timing::median_ratio(&cold_times, &warm_times);
    let [warm, cold_time] = [&warm_times, &cold_times].map(|times| milliseconds(timing::median(times)));
    let megabytes = |bytes: f64| format!("{:.1} MB", bytes / 1e6);
    let memory = [watch.peak_memory().map(megabytes).unwrap_or_default(), megabytes(cold.peak_memory()? as f64)];
    let goal = Goal::AtLeast(GOAL).describe(ratio, 1.0);
    println!(
        "| `{}` | our cold no-op | {warm} | {cold_time} | {ratio:.2} | {goal} | {} |",
        row.name,
        memory.join(" | ")
    );
    Ok(())
}

/// The median processor time of make itself, from the save of a source until it is idle.
fn cycle_seconds(ours: &Path, size: usize, saves: usize) -> Result<f64> {
    let scratch = tempfile::tempdir()?;
    DEPS.write(scratch.path(), size)?;
    let (mut watch, mut samples) = (Watch::start(ours, scratch.path())?, Vec::new());
    let mut before = timing::seconds_until_idle_for(&watch.make, PAUSE)?;
    for number in (0..saves).map(|place| (2 * place + 1) * size / (2 * saves)) {
        watch.seconds(scratch.path(), number, Save::InPlace)?;
        let now = timing::seconds_until_idle_for(&watch.make, PAUSE)?;
        samples.push(now - std::mem::replace(&mut before, now));
    }
    Ok(timing::median(&samples))
}

pub fn measure_growth(options: &Options, ours: &Path) -> Result<()> {
    let (size, saves) = (options.size(DEPS), usize::from(options.rounds.get()) * SAVES_PER_ROUND);
    let small = (size / 10).max(1);
    print_times(
        "watch-cycle",
        "ours at ten times the size",
        cycle_seconds(ours, small, saves)?,
        cycle_seconds(ours, size, saves)?,
    );
    let scratch = tempfile::tempdir()?;
    DEPS.write(scratch.path(), small)?;
    let (makefile, mut watch) = (scratch.path().join("Makefile"), Watch::start(ours, scratch.path())?);
    let text = fs::read_to_string(&makefile)?;
    let mut after = |edits: std::ops::Range<usize>| {
        let mut most: f64 = 0.0;
        for edit in edits {
            fs::write(makefile.with_extension("new"), format!("{text}-include $(OBJS:.o=.{edit}.mk)\n"))?;
            fs::rename(makefile.with_extension("new"), &makefile)?;
            watch.expect(&["changed.", "is up to date.", "Watching for changes."])?;
            most = most.max(timing::resident_megabytes(&watch.make)?);
        }
        anyhow::Ok(most)
    };
    let (early, late) = (after(0..10)?, after(10..1000)?);
    print_memory("watch-memory", "the most during the first 10 of 1,000 edits", late, early);
    Ok(())
}

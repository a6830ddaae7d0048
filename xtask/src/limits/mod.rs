//! `cargo xtask limits`: input past a limit stops soon with its name, and input below takes linear time.

mod examples;

use std::fs::{self, File};
use std::process::{ExitStatus, Stdio};

use anyhow::{Result, ensure};
use rustix::process::Resource;

use crate::makes::{Installed, UnderTest};
use crate::timing;
use examples::{BELOW, PAST};

const MEMORY_CAP: u64 = 4_000_000_000;
const MOST_SECONDS: u64 = 40;
/// Four times the input takes 4 times as long if the work is linear, and 16 times if it is quadratic.
const STEEPEST_GROWTH: f64 = 9.0;
/// Below this, a ratio is mostly noise.
const SHORTEST_JUDGED: f64 = 0.3;

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    make: UnderTest,
    /// Run only the examples whose names hold this text
    #[arg(default_value = "")]
    filter: String,
}

struct Run {
    status: ExitStatus,
    output: String,
    seconds: f64,
    megabytes: i64,
}

/// A name that starts with a dialect and a colon is an example of that dialect.
fn run_example(make: &Installed, name: &str, makefile: String) -> Result<Run> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("Makefile"), makefile)?;
    let log = tempfile::NamedTempFile::new()?;
    let stream = || File::options().append(true).open(&log);
    let mut command = make.command();
    command.current_dir(&folder).stdin(Stdio::null()).stdout(stream()?).stderr(stream()?);
    command.args(name.split_once(": ").map(|(dialect, _)| format!("--dialect={dialect}")));
    sys::harness::limit(&mut command, vec![(Resource::As, MEMORY_CAP), (Resource::Cpu, MOST_SECONDS)]);
    let (status, usage) = timing::run_to_end(&mut command)?;
    let seconds = usage.processor.as_secs_f64();
    let output = String::from_utf8_lossy(&fs::read(&log)?).into_owned();
    Ok(Run { status, output, seconds, megabytes: (usage.peak_bytes >> 20) as i64 })
}

impl Run {
    fn complaint(&self) -> String {
        format!("FAILED ({}): {:.200}", self.status, self.output.lines().next_back().unwrap_or_default())
    }

    fn names(&self, limit: &str) -> bool {
        let has_line = |place: &str| place.rsplit(':').next().is_some_and(|line| line.parse::<u32>().is_ok());
        let mut errors = self.output.lines().filter_map(|line| line.split_once(": *** "));
        errors.any(|(place, text)| has_line(place) && text.starts_with(&format!("{limit} exceeds the limit")))
    }
}

pub fn run(options: &Options) -> Result<()> {
    let make = Installed::new(&options.make.path()?)?;
    let mut failures = 0;
    println!("| Past a limit | Stops with | CPU s | Peak MB |\n|---|---|--:|--:|");
    for (name, limit, makefile) in PAST.iter().filter(|it| it.0.contains(&options.filter)) {
        let run = run_example(&make, name, makefile())?;
        let passed = run.status.code() == Some(2) && run.names(limit);
        failures += usize::from(!passed);
        let result = if passed { limit.to_string() } else { run.complaint() };
        println!("| {name} | {result} | {:.2} | {} |", run.seconds, run.megabytes);
    }
    println!(
        "\n| Below the limits | Size | CPU s | Peak MB | Time against a quarter of the size |\n|---|--:|--:|--:|--:|"
    );
    for (name, size, makefile) in BELOW.iter().filter(|it| it.0.contains(&options.filter)) {
        let (small, full) = (run_example(&make, name, makefile(size / 4))?, run_example(&make, name, makefile(*size))?);
        let growth = full.seconds / small.seconds;
        let result = match [&small, &full].into_iter().find(|run| !run.status.success() || run.output != "ok\n") {
            Some(run) => run.complaint(),
            None if growth > STEEPEST_GROWTH && full.seconds > SHORTEST_JUDGED => format!("FAILED: {growth:.1}"),
            None => format!("{growth:.1}"),
        };
        failures += usize::from(result.starts_with("FAILED"));
        println!("| {name} | {size} | {:.2} | {} | {result} |", full.seconds, full.megabytes);
    }
    ensure!(failures == 0, "{failures} examples failed");
    Ok(())
}

//! `cargo xtask difftest`: runs generated makefiles with both makes, and compares output, status and files.

mod case;
mod grammar;
mod known;
mod outcome;
mod renaming;
mod sandbox;
mod shrink;
mod tally;
mod tester;

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use crate::makes::UnderTest;
use tally::Tally;
use tester::{Tester, Verdict};

#[derive(clap::Args)]
pub struct Options {
    /// GNU make 4.4.1
    gnu: PathBuf,
    #[command(flatten)]
    make: UnderTest,
    /// The seed of the first case
    #[arg(long, default_value_t = 0)]
    seed: u32,
    /// How many cases to run
    #[arg(long, default_value_t = 1000)]
    count: u32,
    /// Run these seeds instead
    #[arg(long, value_delimiter = ',', value_name = "SEEDS", conflicts_with_all = ["seed", "count"])]
    only: Vec<u64>,
    /// Show the known differences too
    #[arg(long)]
    show_known: bool,
    /// Shrink and show at most this many differences of each kind. All are counted
    #[arg(long, default_value_t = 3, value_name = "COUNT")]
    show: usize,
    /// How many cases to run at once [default: two for each core, since parallel cases sleep]
    #[arg(long, short)]
    jobs: Option<NonZero<usize>>,
    /// After how long a run counts as a hang
    #[arg(long, default_value_t = 10, value_name = "SECONDS")]
    timeout: u16,
    /// Print each case as generated, with GNU make's results, and compare nothing
    #[arg(long)]
    print: bool,
}

pub fn run(options: &Options) -> Result<()> {
    let ours = if options.print { options.gnu.clone() } else { options.make.path()? };
    let tester = || Tester::new(&options.gnu, &ours, Duration::from_secs(options.timeout.into()));
    let series = (u64::from(options.seed)..).take(options.count as usize);
    let seeds: Vec<u64> = if options.only.is_empty() { series.collect() } else { options.only.clone() };
    if options.print {
        let tester = tester()?;
        for seed in seeds {
            let case = grammar::generate(seed);
            println!("#### seed {seed}\n{}# GNU make:\n{}", case.script(), tester.run_gnu(&case)?);
        }
        return Ok(());
    }

    let start = Instant::now();
    let (next, tally) = (AtomicUsize::new(0), Mutex::default());
    let work = || {
        let tester = tester()?;
        let mut claimed = std::iter::from_fn(|| seeds.get(next.fetch_add(1, Ordering::Relaxed)));
        claimed.try_for_each(|seed| try_seed(options, &tester, *seed, &tally).with_context(|| format!("seed {seed}")))
    };
    let jobs = match options.jobs {
        Some(jobs) => jobs.get(),
        None => 2 * std::thread::available_parallelism()?.get(),
    };
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().expect("a worker panicked"))
    })?;
    println!("{} cases from seed {} in {:.0?}", seeds.len(), seeds.first().unwrap_or(&0), start.elapsed());
    tally.into_inner()?.report()
}

/// Counts one case, and shows it if it is among the first of its kind.
fn try_seed(options: &Options, tester: &Tester, seed: u64, tally: &Mutex<Tally>) -> Result<()> {
    let case = grammar::generate(seed);
    let comparison = tester.compare(&case)?;
    let so_far = tally.lock().expect("a worker panicked").count(seed, &case, &comparison);
    let is_wanted = match comparison.verdict {
        Verdict::OtherWork | Verdict::OtherMessages => true,
        Verdict::Known(_) => options.show_known,
        _ => false,
    };
    if is_wanted && so_far <= options.show {
        let (case, shrunk) = tester.shrink(case, comparison)?;
        let (expected, actual) = (shrunk.expected, shrunk.actual);
        let title = format!("#### seed {seed}, among those that {}", shrunk.verdict);
        println!("{title}\n{}# GNU make:\n{expected}# under test:\n{actual}", case.script());
    }
    Ok(())
}

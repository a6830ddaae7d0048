//! `cargo xtask difftest`: runs generated makefiles with both makes, and compares output, status and files.

mod case;
mod grammar;
mod known;
mod sandbox;
mod shrink;

use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::makes::{Installed, UnderTest};
use case::Case;
use sandbox::{Ending, Outcome, Sandbox};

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
    /// Show at most this many differences. All are counted
    #[arg(long, default_value_t = 3, value_name = "COUNT")]
    show: usize,
    /// How many cases to run at once [default: one for each core]
    #[arg(long, short)]
    jobs: Option<NonZero<usize>>,
    /// After how long a run counts as a hang
    #[arg(long, default_value_t = 10, value_name = "SECONDS")]
    timeout: u16,
    /// Print each case as generated, with GNU make's results, and compare nothing
    #[arg(long)]
    print: bool,
}

enum Verdict {
    Same,
    /// With our outcome.
    Different(Outcome),
    /// GNU make crashed, hung or read freed memory, so there is nothing to compare with.
    ReferenceBroke,
    /// GNU make disagrees with itself: a fault of the grammar.
    Unstable,
    /// GNU make's outcome of a parallel case depends on how its jobs are timed.
    Racy,
}

/// How often GNU make must repeat its outcome of a parallel case, before a difference counts.
const PARALLEL_REPEATS: usize = 4;

#[derive(Default)]
struct Tally {
    ran_a_recipe: u64,
    ended_in_an_error: u64,
    parallel: u64,
    /// Each with the report on its shrunk case.
    different: BTreeMap<u64, String>,
    known: BTreeMap<&'static str, BTreeMap<u64, String>>,
    reference_broke: Vec<u64>,
    unstable: Vec<u64>,
    racy: Vec<u64>,
}

struct Tester {
    sandbox: Sandbox,
    gnu: Installed,
    ours: Installed,
}

pub fn run(options: &Options) -> Result<()> {
    let ours = if options.print { options.gnu.clone() } else { options.make.path()? };
    let tester = || -> Result<Tester> {
        let sandbox = Sandbox::new(Duration::from_secs(options.timeout.into()))?;
        Ok(Tester { sandbox, gnu: Installed::new(&options.gnu)?, ours: Installed::new(&ours)? })
    };
    let series = (u64::from(options.seed)..).take(options.count as usize);
    let seeds: Vec<u64> = if options.only.is_empty() { series.collect() } else { options.only.clone() };
    if options.print {
        let tester = tester()?;
        return seeds.iter().try_for_each(|seed| tester.print(*seed));
    }

    let start = Instant::now();
    let (next, tally) = (AtomicUsize::new(0), Mutex::default());
    let work = || {
        let tester = tester()?;
        let mut claimed = std::iter::from_fn(|| seeds.get(next.fetch_add(1, Ordering::Relaxed)));
        claimed.try_for_each(|seed| tester.count(*seed, &tally))
    };
    let jobs = options.jobs.map_or_else(std::thread::available_parallelism, Ok)?;
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs.get()).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().expect("a worker panicked"))
    })?;
    let (tally, elapsed): (Tally, _) = (tally.into_inner()?, start.elapsed());

    tally.different.values().take(options.show).for_each(|report| println!("{report}"));
    for (what, reports) in tally.known.iter().filter(|_| options.show_known) {
        reports.values().take(options.show).for_each(|report| println!("#### known: {what}\n{report}"));
    }
    println!("{} cases from seed {} in {elapsed:.0?}", seeds.len(), seeds.first().unwrap_or(&0));
    tally.report()
}

impl Tally {
    fn report(self) -> Result<()> {
        println!("{:7} ran a recipe\n{:7} ended in an error", self.ran_a_recipe, self.ended_in_an_error);
        println!("{:7} were parallel", self.parallel);
        let passed = self.different.is_empty() && self.unstable.is_empty();
        let known =
            self.known.into_iter().map(|(what, seeds)| (seeds.into_keys().collect(), format!("differ because {what}")));
        let others = [
            (self.reference_broke, "made GNU make crash, hang or read freed memory, and were not compared"),
            (self.racy, "depend on timing with GNU make, and were not compared"),
            (self.unstable, "gave varying results with GNU make"),
            (self.different.into_keys().collect(), "differ otherwise"),
        ];
        for (mut seeds, what) in known.chain(others.map(|(seeds, what)| (seeds, what.to_owned()))) {
            seeds.sort_unstable();
            let first: String = seeds.iter().take(20).map(|seed| format!(" {seed}")).collect();
            println!("{:7} {what}{}{first}", seeds.len(), if seeds.is_empty() { "" } else { "; first seeds:" });
        }
        ensure!(passed, "not every case gave the same results");
        Ok(())
    }
}

impl Tester {
    /// The verdict on a case, and GNU make's outcome.
    fn judge(&self, case: &Case) -> Result<(Verdict, Outcome)> {
        let expected = self.sandbox.run(&self.gnu, case)?;
        if !matches!(expected.ending, Ending::Exited(_)) {
            return Ok((Verdict::ReferenceBroke, expected));
        }
        let actual = self.sandbox.run(&self.ours, case)?;
        if expected.accepts(&actual) {
            return Ok((Verdict::Same, expected));
        }
        for _ in 0..if case.is_parallel() { PARALLEL_REPEATS } else { 1 } {
            if self.sandbox.run(&self.gnu, case)? != expected {
                return Ok((if case.is_parallel() { Verdict::Racy } else { Verdict::Unstable }, expected));
            }
        }
        let is_sound = self.sandbox.run_scribbling(&self.gnu, case)? == expected;
        let verdict = match (is_sound, case.is_parallel()) {
            (true, _) => Verdict::Different(actual),
            (false, true) => Verdict::Racy,
            (false, false) => Verdict::ReferenceBroke,
        };
        Ok((verdict, expected))
    }

    fn count(&self, seed: u64, tally: &Mutex<Tally>) -> Result<()> {
        let case = grammar::generate(seed);
        let (verdict, expected) = self.judge(&case).with_context(|| format!("seed {seed}"))?;
        let tally = || tally.lock().expect("a worker panicked");
        tally().ran_a_recipe += u64::from(expected.ran_a_recipe());
        tally().ended_in_an_error += u64::from(expected.ending == Ending::Exited(2));
        tally().parallel += u64::from(case.is_parallel());
        match verdict {
            Verdict::Same => {}
            Verdict::Different(actual) => match self.examine(seed, expected, actual)? {
                (Some(what), report) => drop(tally().known.entry(what).or_default().insert(seed, report)),
                (None, report) => drop(tally().different.insert(seed, report)),
            },
            Verdict::ReferenceBroke => tally().reference_broke.push(seed),
            Verdict::Unstable => tally().unstable.push(seed),
            Verdict::Racy => tally().racy.push(seed),
        }
        Ok(())
    }

    fn print(&self, seed: u64) -> Result<()> {
        let case = grammar::generate(seed);
        println!("#### seed {seed}\n{}# GNU make:\n{}", case.script(), self.sandbox.run(&self.gnu, &case)?);
        Ok(())
    }

    /// Shrinks a case that differs. Returns the known difference that it shows, if any, and a report.
    fn examine(&self, seed: u64, mut expected: Outcome, mut actual: Outcome) -> Result<(Option<&'static str>, String)> {
        let case = shrink::shrink(grammar::generate(seed), |case| match self.judge(case)? {
            // Holding GNU's status fixed stops every difference from sliding into one about a syntax error.
            (Verdict::Different(ours), theirs) if theirs.ending == expected.ending => {
                (expected, actual) = (theirs, ours);
                Ok(true)
            }
            _ => Ok(false),
        })?;
        let report = format!("#### seed {seed}\n{}# GNU make:\n{expected}# under test:\n{actual}", case.script());
        Ok((known::recognise(&case, &expected.to_string(), &actual.to_string()), report))
    }
}

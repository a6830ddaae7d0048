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
use std::sync::atomic::{AtomicU64, Ordering};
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
    Different,
    /// GNU make crashed or hung, so there is nothing to compare with.
    ReferenceBroke,
    /// GNU make disagrees with itself: a fault of the grammar.
    Unstable,
}

#[derive(Default)]
struct Tally {
    ran_a_recipe: u64,
    ended_in_an_error: u64,
    /// Each with the report on its shrunk case.
    different: BTreeMap<u64, String>,
    known: BTreeMap<&'static str, Vec<u64>>,
    reference_broke: Vec<u64>,
    unstable: Vec<u64>,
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
    let mut seeds = u64::from(options.seed)..u64::from(options.seed) + u64::from(options.count);
    if options.print {
        let tester = tester()?;
        return seeds.try_for_each(|seed| tester.print(seed));
    }

    let start = Instant::now();
    let (next, tally) = (AtomicU64::new(seeds.start), Mutex::default());
    let work = || {
        let tester = tester()?;
        let claimed = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        claimed.take_while(|seed| seeds.contains(seed)).try_for_each(|seed| tester.count(seed, &tally))
    };
    let jobs = options.jobs.map_or_else(std::thread::available_parallelism, Ok)?;
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs.get()).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().expect("a worker panicked"))
    })?;
    let (tally, elapsed): (Tally, _) = (tally.into_inner()?, start.elapsed());

    tally.different.values().take(options.show).for_each(|report| println!("{report}"));
    println!("{} cases from seed {} in {elapsed:.0?}", options.count, options.seed);
    tally.report()
}

impl Tally {
    fn report(self) -> Result<()> {
        println!("{:7} ran a recipe\n{:7} ended in an error", self.ran_a_recipe, self.ended_in_an_error);
        let passed = self.different.is_empty() && self.unstable.is_empty();
        let known = self.known.into_iter().map(|(what, seeds)| (seeds, format!("differ because {what}")));
        let others = [
            (self.reference_broke, "crashed or hung GNU make, and were not compared"),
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
        let verdict = if !matches!(expected.ending, Ending::Exited(_)) {
            Verdict::ReferenceBroke
        } else if expected.accepts(&self.sandbox.run(&self.ours, case)?) {
            Verdict::Same
        } else if self.sandbox.run(&self.gnu, case)? == expected {
            Verdict::Different
        } else {
            Verdict::Unstable
        };
        Ok((verdict, expected))
    }

    fn count(&self, seed: u64, tally: &Mutex<Tally>) -> Result<()> {
        let (verdict, expected) = self.judge(&grammar::generate(seed)).with_context(|| format!("seed {seed}"))?;
        let difference = matches!(verdict, Verdict::Different).then(|| self.examine(seed)).transpose()?;
        let mut tally = tally.lock().expect("a worker panicked");
        tally.ran_a_recipe += u64::from(expected.ran_a_recipe());
        tally.ended_in_an_error += u64::from(expected.ending == Ending::Exited(2));
        match (verdict, difference) {
            (_, Some((Some(what), _))) => tally.known.entry(what).or_default().push(seed),
            (_, Some((None, report))) => drop(tally.different.insert(seed, report)),
            (Verdict::ReferenceBroke, _) => tally.reference_broke.push(seed),
            (Verdict::Unstable, _) => tally.unstable.push(seed),
            (Verdict::Same | Verdict::Different, _) => {}
        }
        Ok(())
    }

    fn print(&self, seed: u64) -> Result<()> {
        let case = grammar::generate(seed);
        println!("#### seed {seed}\n{}# GNU make:\n{}", case.script(), self.sandbox.run(&self.gnu, &case)?);
        Ok(())
    }

    /// Shrinks a case that differs. Returns the known difference that it shows, if any, and a report.
    fn examine(&self, seed: u64) -> Result<(Option<&'static str>, String)> {
        let case = grammar::generate(seed);
        let ending = self.sandbox.run(&self.gnu, &case)?.ending;
        // Holding GNU's status fixed stops every difference from sliding into one about a syntax error.
        let case = shrink::shrink(case, |case| {
            Ok(matches!(self.judge(case)?, (Verdict::Different, expected) if expected.ending == ending))
        })?;
        let (expected, actual) = (self.sandbox.run(&self.gnu, &case)?, self.sandbox.run(&self.ours, &case)?);
        let report = format!("#### seed {seed}\n{}# GNU make:\n{expected}# under test:\n{actual}", case.script());
        Ok((known::recognise(&case, &expected.to_string(), &actual.to_string()), report))
    }
}

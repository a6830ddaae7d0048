//! The summary of a run.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};

use super::case::Case;
use super::outcome::Ending;
use super::tester::{Comparison, Verdict};

#[derive(Default)]
pub struct Tally {
    ran_a_recipe: u64,
    ended_in_an_error: u64,
    parallel: u64,
    seeds: BTreeMap<Verdict, BTreeSet<u64>>,
}

impl Tally {
    /// Returns how many cases have had this verdict so far.
    pub fn count(&mut self, seed: u64, case: &Case, comparison: &Comparison) -> usize {
        self.ran_a_recipe += u64::from(comparison.expected.ran_a_recipe());
        self.ended_in_an_error += u64::from(comparison.expected.ending == Ending::Exited(2));
        self.parallel += u64::from(case.is_parallel());
        let seeds = self.seeds.entry(comparison.verdict).or_default();
        seeds.insert(seed);
        seeds.len()
    }

    pub fn report(mut self) -> Result<()> {
        println!("{:7} ran a recipe\n{:7} ended in an error", self.ran_a_recipe, self.ended_in_an_error);
        println!("{:7} were parallel", self.parallel);
        let failures = [Verdict::Unstable, Verdict::OtherMessages, Verdict::OtherWork];
        let passed = failures.map(|verdict| self.seeds.entry(verdict).or_default().is_empty()) == [true; 3];
        for (verdict, seeds) in self.seeds {
            let shown = match verdict {
                Verdict::Same => 0,
                _ if failures.contains(&verdict) => 200,
                _ => 20,
            };
            let first: String = seeds.iter().take(shown).map(|seed| format!(" {seed}")).collect();
            println!("{:7} {verdict}{}{first}", seeds.len(), if first.is_empty() { "" } else { "; first seeds:" });
        }
        ensure!(passed, "not every case gave the same results");
        Ok(())
    }
}

//! Runs one case with both makes, and finds out what kind of difference there is, if any.

use std::fmt::{self, Display};
use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use super::case::Case;
use super::known::{self, Difference};
use super::outcome::{Ending, Outcome};
use super::sandbox::Sandbox;
use super::shrink::shrink;
use crate::makes::Installed;

/// How often GNU make must repeat its outcome of a parallel case under other timings, before a difference counts.
const TIMINGS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Same,
    /// With the fault of GNU make that was shown to be the cause.
    Known(&'static str),
    ReferenceBroke,
    Racy,
    /// GNU make disagrees with itself: a fault of the grammar.
    Unstable,
    OtherMessages,
    OtherWork,
}

impl Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Verdict::Same => "gave the same results",
            Verdict::Known(fault) => return write!(f, "differ because GNU make {fault}"),
            Verdict::ReferenceBroke => "made GNU make crash, hang or read freed memory, and were not compared",
            Verdict::Racy => "depend on timing with GNU make, and were not compared",
            Verdict::Unstable => "gave varying results with GNU make",
            Verdict::OtherMessages => "differ otherwise, in messages, their order or the status alone",
            Verdict::OtherWork => "differ otherwise, in the recipes that ran or the files that resulted",
        })
    }
}

pub struct Comparison {
    pub verdict: Verdict,
    pub expected: Outcome,
    pub actual: Outcome,
}

pub struct Tester {
    sandbox: Sandbox,
    gnu: Installed,
    ours: Installed,
}

impl Tester {
    pub fn new(gnu: &Path, ours: &Path, timeout: Duration) -> Result<Self> {
        Ok(Self { sandbox: Sandbox::new(timeout)?, gnu: Installed::new(gnu)?, ours: Installed::new(ours)? })
    }

    pub fn run_gnu(&self, case: &Case) -> Result<Outcome> {
        self.sandbox.run(&self.gnu, case)
    }

    fn run_ours(&self, case: &Case) -> Result<Outcome> {
        self.sandbox.run(&self.ours, case)
    }

    pub fn compare(&self, case: &Case) -> Result<Comparison> {
        let expected = self.run_gnu(case)?;
        let has_sub_make_crashed = expected.stderr.contains("] Segmentation fault");
        if !matches!(expected.ending, Ending::Exited(_)) || has_sub_make_crashed {
            return Ok(Comparison { verdict: Verdict::ReferenceBroke, actual: expected.clone(), expected });
        }
        let actual = self.run_ours(case)?;
        let verdict = if expected.accepts(&actual) { Verdict::Same } else { self.judge(case, &expected, &actual)? };
        Ok(Comparison { verdict, expected, actual })
    }

    fn judge(&self, case: &Case, expected: &Outcome, actual: &Outcome) -> Result<Verdict> {
        let is_other_work = !expected.did_the_same(actual);
        if case.is_parallel() {
            for _ in 0..TIMINGS {
                // Messages that vary are no reason to overlook other work.
                let again = self.sandbox.run_with_jitter(&self.gnu, case)?;
                if if is_other_work { !again.did_the_same(expected) } else { again != *expected } {
                    return Ok(Verdict::Racy);
                }
            }
        } else if self.run_gnu(case)? != *expected {
            return Ok(Verdict::Unstable);
        } else if self.sandbox.run_scribbling(&self.gnu, case)? != *expected {
            return Ok(Verdict::ReferenceBroke);
        }
        let (gnu, ours) = (&|case: &Case| self.run_gnu(case), &|case: &Case| self.run_ours(case));
        Ok(match known::recognise(&Difference { case, expected, actual, gnu, ours })? {
            Some(fault) => Verdict::Known(fault),
            None if is_other_work || self.runs_other_quiet_recipes(case)? => Verdict::OtherWork,
            None => Verdict::OtherMessages,
        })
    }

    fn runs_other_quiet_recipes(&self, case: &Case) -> Result<bool> {
        let mut traced = case.clone();
        traced.arguments.insert(0, "--debug=why".into());
        Ok(!self.run_gnu(&traced)?.did_the_same(&self.run_ours(&traced)?))
    }

    /// A smaller case with the same verdict, so an unknown difference cannot turn into a known one on the way.
    pub fn shrink(&self, case: Case, mut last: Comparison) -> Result<(Case, Comparison)> {
        let case = shrink(case, |case| {
            let comparison = self.compare(case)?;
            // Holding GNU's status fixed stops every difference from sliding into one about a syntax error.
            let is_alike = (comparison.verdict, comparison.expected.ending) == (last.verdict, last.expected.ending);
            if is_alike {
                last = comparison;
            }
            Ok(is_alike)
        })?;
        Ok((case, last))
    }
}

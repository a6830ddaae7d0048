//! `cargo xtask faults`: the tests of faults, with many more rounds of signals than CI has time for.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::makes::{cargo, workspace};

#[derive(clap::Args)]
pub struct Options {
    /// How many builds get a signal
    #[arg(long, default_value_t = 500)]
    rounds: u32,
}

pub fn run(options: &Options) -> Result<()> {
    for arguments in [["cases", "--", "faults/"], ["signals", "--", "--nocapture"]] {
        let mut test = Command::new(cargo());
        test.args(["test", "--package", "memake", "--test"]).args(arguments).current_dir(workspace());
        ensure!(test.env("MEMAKE_SIGNAL_ROUNDS", options.rounds.to_string()).status()?.success(), "a test failed");
    }
    Ok(())
}

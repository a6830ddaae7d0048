//! `cargo xtask watch`: the test that edits files while `--watch` builds, at length.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::makes::{cargo, workspace};

#[derive(clap::Args)]
pub struct Options {
    /// How many edits
    #[arg(long, default_value_t = 500)]
    count: u64,
    /// The first seed
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

pub fn run(options: &Options) -> Result<()> {
    let mut test = Command::new(cargo());
    test.args(["test", "--package", "memake", "--test", "following", "--", "--nocapture", "watch::seeded"]);
    test.env("MEMAKE_EDITS", options.count.to_string()).env("MEMAKE_SEED", options.seed.to_string());
    ensure!(test.current_dir(workspace()).status()?.success(), "an outcome differs");
    Ok(())
}

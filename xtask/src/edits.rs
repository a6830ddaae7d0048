//! `cargo xtask edits`: the tests that compare a series of edits with a fresh database, at length.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::makes::{cargo, workspace};

#[derive(clap::Args)]
pub struct Options {
    /// A root makefile and some that it includes, to edit in place of generated ones. Nothing is written to them
    makefiles: Vec<PathBuf>,
    /// How many edits [default: 100000, or 1000 for real makefiles]
    #[arg(long)]
    count: Option<u64>,
    /// The first seed
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

pub fn run(options: &Options) -> Result<()> {
    let (count, filter) = if options.makefiles.is_empty() { (100_000, "generated") } else { (1000, "real") };
    let makefiles = options.makefiles.iter().map(|path| path.canonicalize()).collect::<Result<Vec<_>, _>>()?;
    let mut test = Command::new(cargo());
    test.args(["test", "--profile", "profiling", "--package", "memake", "--test", "incremental"]);
    test.args(["--", filter]).current_dir(workspace());
    test.env("MEMAKE_EDITS", options.count.unwrap_or(count).to_string()).env("MEMAKE_SEED", options.seed.to_string());
    ensure!(test.env("MEMAKE_MAKEFILES", std::env::join_paths(makefiles)?).status()?.success(), "an answer differs");
    Ok(())
}

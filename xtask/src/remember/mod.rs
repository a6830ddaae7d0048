//! `cargo xtask remember`: trials of `--remember` and its kin that need real projects or much time.

mod audit;
mod cost;
mod steps;

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::makes::{Installed, UnderTest, cargo, workspace};
use crate::tree::copy;

#[derive(clap::Subcommand)]
pub enum Trial {
    /// Take seeded steps in generated projects, and compare each outcome with a clean build
    Generated {
        #[arg(long, default_value_t = 10_000)]
        steps: u64,
        /// That of the first project
        #[arg(long, default_value_t = 0)]
        seed: u64,
        #[command(flatten)]
        make: UnderTest,
    },
    /// The same in a copy of a C project that is configured and not built
    Steps(steps::Options),
    /// Time commands side by side in one project
    Cost(cost::Options),
    /// Take prerequisites out of a project's makefile, one at a time, and see that --audit names each
    Audit(audit::Options),
}

#[derive(clap::Args)]
pub struct Project {
    folder: PathBuf,
    #[command(flatten)]
    make: UnderTest,
}

/// A copy of a project, with a record of its own.
struct Scratch {
    root: tempfile::TempDir,
    make: Installed,
}

impl Scratch {
    fn new(project: &Project) -> Result<Scratch> {
        let scratch = Scratch { root: tempfile::tempdir()?, make: Installed::new(&project.make.path()?)? };
        copy(&project.folder, &scratch.tree()).map(|()| scratch)
    }

    fn tree(&self) -> PathBuf {
        self.root.path().join("tree")
    }

    fn make(&self) -> Command {
        let mut command = self.make.command();
        command
            .current_dir(self.tree())
            .env("MEMAKE_DIR", self.root.path().join("record"))
            .env_remove("LD_LIBRARY_PATH");
        command
    }
}

pub fn run(trial: &Trial) -> Result<()> {
    match trial {
        Trial::Generated { steps, seed, make } => {
            let mut test = Command::new(cargo());
            test.args(["test", "--package", "memake", "--test", "steps", "--", "--nocapture"]);
            test.env("MEMAKE_PROGRAM", make.path()?);
            test.env("MEMAKE_STEPS", steps.to_string()).env("MEMAKE_SEED", seed.to_string());
            ensure!(test.current_dir(workspace()).status()?.success(), "an outcome differs");
            Ok(())
        }
        Trial::Steps(options) => steps::run(options),
        Trial::Cost(options) => cost::run(options),
        Trial::Audit(options) => audit::run(options),
    }
}

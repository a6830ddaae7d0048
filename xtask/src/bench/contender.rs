//! One tool on one tree: preparing it, running it, and seeing what work it does.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use anyhow::{Context, Result, ensure};

use super::rows::{Cores, Peer, Row};
use super::workload::Shape;
use crate::{makes, timing, tree};

pub struct Contender {
    pub name: &'static str,
    program: PathBuf,
    row: Row,
    folder: PathBuf,
    /// The generated shape, or none for a tree of the user's.
    shape: Option<Shape>,
    /// A file to touch, to see that the tools agree on a rebuild.
    probe: Option<String>,
    /// For a row that times a full build: the files to keep between runs.
    sources: Option<tree::Times>,
}

impl Contender {
    pub fn in_tree(name: &'static str, program: &Path, row: Row, folder: &Path) -> Self {
        Self { name, program: program.into(), row, folder: folder.into(), shape: None, probe: None, sources: None }
    }

    /// Writes the contender's tree. Each has its own, because ninja's log is void once another tool has built there.
    pub fn generate(mut self, shape: Shape, size: usize) -> Result<Self> {
        let probe = shape.write(&self.folder, size)?;
        self.shape = Some(shape);
        if shape.is_up_to_date() {
            self.probe = probe;
        } else {
            self.sources = Some(tree::times(&self.folder)?);
        }
        Ok(self)
    }

    /// The command for one run, with the tree made ready for it.
    fn command(&self) -> Result<Command> {
        if let Some(sources) = &self.sources {
            for built in tree::times(&self.folder)?.keys().filter(|path| !sources.contains_key(*path)) {
                fs::remove_file(self.folder.join(built))?;
            }
        }
        let mut command = match self.row.cores {
            Cores::All => makes::isolated(&self.program),
            Cores::One => {
                let mut command = makes::isolated("taskset");
                command.args(["-c", "0"]).arg(&self.program);
                command
            }
        };
        // `cargo run` sets a library path, which slows the start of every process.
        command.args(self.row.arguments).current_dir(&self.folder).env_remove("LD_LIBRARY_PATH");
        Ok(command)
    }

    /// An untimed run, which for ninja fills its log.
    pub fn prime(&self) -> Result<()> {
        makes::output_of(self.command()?).map(drop).context(self.name)
    }

    pub fn seconds(&self) -> Result<f64> {
        timing::seconds(self.command()?).context(self.name)
    }

    pub fn peak_memory(&self) -> Result<u64> {
        timing::peak_memory(self.command()?).context(self.name)
    }

    /// The files that a run like the timed ones writes.
    pub fn work(&self) -> Result<String> {
        let work = self.files_written(1)?;
        if let Some(shape) = self.shape {
            ensure!(work.is_empty() == shape.is_up_to_date(), "{} did the wrong work:\n{work:.500}", self.name);
        }
        Ok(work)
    }

    /// The files that a run writes after one source has changed.
    pub fn work_after_edit(&self) -> Result<String> {
        let Some(probe) = &self.probe else { return Ok(String::new()) };
        tree::set_time(&self.folder.join(probe), SystemTime::now())?;
        // ckati does not see the new time of a prerequisite that it has just remade, so it needs a run for each level.
        let work = self.files_written(if self.name == Peer::Ckati.name() { 2 } else { 1 })?;
        ensure!(!work.is_empty(), "{} rebuilt nothing after a change to {probe}", self.name);
        Ok(work)
    }

    fn files_written(&self, runs: usize) -> Result<String> {
        let commands = (0..runs).map(|_| self.command()).collect::<Result<Vec<_>>>()?;
        let before = tree::times(&self.folder)?;
        for command in commands {
            makes::output_of(command).context(self.name)?;
        }
        let changes = tree::changes(&before, &tree::times(&self.folder)?);
        Ok(changes.split_inclusive('\n').filter(|line| !line.contains(" .ninja_")).collect())
    }
}

//! `cargo xtask compare`: builds a project with both makes, then compares a no-op and a one-header rebuild.
//!
//! Each make gets its own copy of the tree, at the same path. The first build is parallel, so only the files that it
//! writes are compared. The later runs are serial and print silent recipes too, so their output must be identical.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Instant, SystemTime};

use anyhow::{Context, Result, ensure};

use crate::makes::{self, Installed, UnderTest};
use crate::tree;

#[derive(clap::Args)]
pub struct Options {
    /// GNU make 4.4.1
    gnu: PathBuf,
    /// The project, not yet built. It is copied, never changed
    tree: PathBuf,
    #[command(flatten)]
    make: UnderTest,
    /// The file to touch, relative to the tree
    #[arg(long, value_name = "FILE")]
    header: PathBuf,
    /// A shell command to run in each copy before the build. In it, `make` is that copy's make
    #[arg(long, value_name = "COMMAND")]
    setup: Option<String>,
    /// A shell command that must succeed in each copy at the end
    #[arg(long, value_name = "COMMAND")]
    check: Option<String>,
    /// Leave out lines that contain this text, such as a date or a temporary name
    #[arg(long, value_name = "TEXT")]
    ignore: Vec<String>,
    /// Build at this path, which must not exist, and leave the last copy there. For a tree that records its own path
    #[arg(long, value_name = "FOLDER")]
    at: Option<PathBuf>,
    /// Keep GNU make's results here, and reuse them while the options are the same. Delete it when the tree changes
    #[arg(long, value_name = "FOLDER", requires = "at")]
    record: Option<PathBuf>,
    /// Stop when GNU make's results are recorded
    #[arg(long, requires = "record")]
    record_only: bool,
    /// Arguments for every run of make
    #[arg(last = true)]
    arguments: Vec<String>,
}

const STAGES: [&str; 3] = ["build", "no-op", "rebuild"];

/// What a make did in each of [`STAGES`].
type Transcripts = Vec<String>;

pub fn run(options: &Options) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let copy = options.at.clone().unwrap_or_else(|| scratch.path().join("tree"));
    ensure!(fs::symlink_metadata(&copy).is_err(), "{} exists already", copy.display());
    let ours = (!options.record_only).then(|| options.make.path()).transpose()?;
    let expected = reference(options, &copy).context("with GNU make")?;
    let Some(ours) = ours else { return Ok(()) };
    let actual = exercise(options, &ours, &copy).context("with the make under test")?;

    let mut differing = Vec::new();
    for ((stage, expected), actual) in STAGES.into_iter().zip(&expected).zip(&actual) {
        let (expected, actual) = (options.without_ignored(expected), options.without_ignored(actual));
        if expected == actual {
            println!("{stage}: the same ({} lines)", expected.lines().count());
        } else {
            println!("{stage}: DIFFERENT\n{}", tree::diff(&expected, &actual));
            differing.push(stage);
        }
    }
    ensure!(differing.is_empty(), "the makes differ in: {}", differing.join(", "));
    Ok(())
}

impl Options {
    fn without_ignored(&self, text: &str) -> String {
        text.split_inclusive('\n').filter(|line| !self.ignore.iter().any(|ignored| line.contains(ignored))).collect()
    }
}

/// GNU make's transcripts, from the record if it was made with these options.
fn reference(options: &Options, copy: &Path) -> Result<Transcripts> {
    let Some(record) = &options.record else { return exercise(options, &options.gnu, copy) };
    let Options { gnu, tree, header, setup, check, at, arguments, .. } = options;
    let key = format!("{:#?}\n", (gnu, tree, header, setup, check, at, arguments));
    let key_file = record.join("options");
    if fs::read_to_string(&key_file).is_ok_and(|recorded| recorded == key) {
        return STAGES.iter().map(|stage| Ok(fs::read_to_string(record.join(stage))?)).collect();
    }
    let transcripts = exercise(options, gnu, copy)?;
    fs::create_dir_all(record)?;
    for (stage, transcript) in STAGES.iter().zip(&transcripts) {
        fs::write(record.join(stage), transcript)?;
    }
    fs::write(key_file, key)?;
    Ok(transcripts)
}

fn exercise(options: &Options, program: &Path, copy: &Path) -> Result<Transcripts> {
    let start = Instant::now();
    let make = Installed::new(program)?;
    let in_copy = |mut command: Command| {
        command.current_dir(copy);
        makes::output_of(command)
    };
    let run_make = |option: &str| -> Result<(String, String)> {
        let before = tree::times(copy)?;
        let mut command = make.command();
        command.arg(option).args(&options.arguments);
        Ok((in_copy(command)?, tree::changes(&before, &tree::times(copy)?)))
    };

    fresh_copy(&options.tree, copy)?;
    if let Some(setup) = &options.setup {
        in_copy(make.shell(setup)).context("in the set-up")?;
    }
    let (_, built) = run_make("-j2").context("in the first build")?;
    let no_op = run_make("--debug=print").context("in the no-op")?;
    tree::set_time(&copy.join(&options.header), SystemTime::now())?;
    let rebuild = run_make("--debug=print").context("in the rebuild")?;
    ensure!(rebuild.1 != no_op.1, "touching {} rebuilt nothing", options.header.display());
    if let Some(check) = &options.check {
        in_copy(make.shell(check)).context("in the check")?;
    }
    println!("{} built it in {:.0?}", program.display(), start.elapsed());
    Ok(vec![built, no_op.0 + &no_op.1, rebuild.0 + &rebuild.1])
}

fn fresh_copy(tree: &Path, copy: &Path) -> Result<()> {
    // `run` saw that nothing was at this path, so whatever is there now is the other make's copy.
    if copy.exists() {
        fs::remove_dir_all(copy)?;
    }
    fs::create_dir_all(copy)?;
    let mut command = Command::new("cp");
    command.args(["-RPp", "--"]).arg(tree.join(".")).arg(copy);
    makes::output_of(command).map(drop)
}

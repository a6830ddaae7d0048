//! `cargo xtask projects`: times both makes on real projects, and prints a Markdown table.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Write;
use std::num::NonZero;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};

use crate::makes::{self, Installed, UnderTest};
use crate::{timing, tree};

#[derive(clap::Args)]
pub struct Options {
    /// GNU make 4.4.1
    gnu: PathBuf,
    /// Each is a name, a tree and make's arguments. A run must leave the tree as it was, as a no-op or a dry run does
    #[arg(required = true, value_name = "NAME,FOLDER[,ARGUMENT…]")]
    projects: Vec<String>,
    #[command(flatten)]
    make: UnderTest,
    /// How often to time each make
    #[arg(long, default_value = "5")]
    rounds: NonZero<u16>,
}

/// One make, as it is and behind a program that notes the processor time of each start.
struct Make {
    plain: Installed,
    noted: Installed,
    scratch: tempfile::TempDir,
}

impl Make {
    fn new(program: &Path) -> Result<Make> {
        let (scratch, program) = (tempfile::tempdir()?, makes::locate(program)?);
        let (script, log) = (scratch.path().join("make"), scratch.path().join("times"));
        let words = [std::env::current_exe()?, "own-time".into(), log, program.clone()];
        let words = words.map(|word| format!("'{}'", word.to_string_lossy().replace('\'', r"'\''")));
        fs::write(&script, format!("#!/bin/sh\nexec {} -- \"$@\"\n", words.join(" ")))?;
        fs::set_permissions(&script, fs::Permissions::from_mode(0o755))?;
        Ok(Make { plain: Installed::new(&program)?, noted: Installed::new(&script)?, scratch })
    }
}

/// Runs a make, and adds a line to `log` with the seconds of processor time that it took, without its children.
pub fn note_own_time(log: &Path, program: &Path, arguments: &[OsString]) -> Result<ExitCode> {
    let mut child = Command::new(program).arg0("make").args(arguments).spawn()?;
    waitid(WaitId::Pid(Pid::from_child(&child)), WaitIdOptions::EXITED | WaitIdOptions::NOWAIT)?;
    let line = format!("{}\n", sys::harness::processor_time(&child)?.as_secs_f64());
    File::options().append(true).create(true).open(log)?.write_all(line.as_bytes())?;
    Ok(child.wait()?.code().map_or(ExitCode::FAILURE, |code| ExitCode::from(code as u8)))
}

struct Project<'a> {
    name: &'a str,
    folder: &'a str,
    arguments: Vec<&'a str>,
}

impl Project<'_> {
    fn command(&self, make: &Installed) -> Command {
        let mut command = make.command();
        // `cargo run` sets a library path, which slows the start of every process.
        command.args(&self.arguments).current_dir(self.folder).env_remove("LD_LIBRARY_PATH");
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        command
    }

    /// What a run prints, but for our notes, and how it ends. A dry run may well fail.
    fn outcome(&self, make: &Make) -> Result<String> {
        let log = make.scratch.path().join("output");
        let stream = File::create(&log)?;
        let status = self.command(&make.plain).stdout(stream.try_clone()?).stderr(stream).status()?;
        let output = String::from_utf8_lossy(&fs::read(&log)?).into_owned();
        let lines = output.split_inclusive('\n').filter(|line| !line.starts_with("note: "));
        Ok(format!("{}{status}\n", lines.collect::<String>()))
    }

    fn wall_time(&self, make: &Make) -> Result<f64> {
        let start = Instant::now();
        self.command(&make.plain).status()?;
        Ok(start.elapsed().as_secs_f64())
    }

    fn own_time(&self, make: &Make) -> Result<f64> {
        let log = make.scratch.path().join("times");
        fs::write(&log, "")?;
        self.command(&make.noted).status()?;
        Ok(fs::read_to_string(log)?.lines().map(str::parse::<f64>).sum::<Result<f64, _>>()?)
    }

    /// Prints the row, and returns GNU make's time over ours: of the wall clock, and of the makes alone.
    fn measure(&self, makes: &[Make; 2], rounds: usize) -> Result<[f64; 2]> {
        let [ours, gnu] = makes;
        self.outcome(gnu)?;
        let (expected, actual) = (self.outcome(gnu)?, self.outcome(ours)?);
        ensure!(expected == actual, "the makes print different things:\n{}", tree::diff(&expected, &actual));
        let wall = timing::alternate(makes, rounds, |make| self.wall_time(make))?;
        let own = timing::alternate(makes, rounds, |make| self.own_time(make))?;
        let ratios = [&wall, &own].map(|times| timing::median_ratio(&times[1], &times[0]));
        print!("| {} |", self.name);
        for (times, ratio) in [wall, own].iter().zip(ratios) {
            let [ours, gnu] = [0, 1].map(|index| timing::milliseconds(timing::median(&times[index])));
            print!(" {gnu} | {ours} | {ratio:.2} |");
        }
        for make in [gnu, ours] {
            print!(" {:.1} MB |", timing::peak_memory(self.command(&make.plain))? as f64 / 1e6);
        }
        println!();
        Ok(ratios)
    }
}

pub fn run(options: &Options) -> Result<()> {
    let (makes, mut ratios) = ([Make::new(&options.make.path()?)?, Make::new(&options.gnu)?], Vec::new());
    println!(
        "| Project | Wall: GNU make | memake | Ratio | Own: GNU make | memake | Ratio | Memory: GNU make | memake |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    for text in &options.projects {
        let [name, folder, ref arguments @ ..] = text.split(',').collect::<Vec<_>>()[..] else {
            bail!("`{text}` lacks a folder")
        };
        let project = Project { name, folder, arguments: arguments.to_vec() };
        ratios.push(project.measure(&makes, options.rounds.get().into()).with_context(|| format!("in {name}"))?);
    }
    for (index, title) in ["Wall time", "Own processor time"].into_iter().enumerate() {
        let mut all: Vec<f64> = ratios.iter().map(|pair| pair[index]).collect();
        all.sort_by(f64::total_cmp);
        let mean = (all.iter().map(|ratio| ratio.ln()).sum::<f64>() / all.len() as f64).exp();
        let (median, least, most) = (timing::median(&all), all[0], all[all.len() - 1]);
        println!("\n{title}: median {median:.2}, geometric mean {mean:.2}, from {least:.2} to {most:.2}.");
    }
    Ok(())
}

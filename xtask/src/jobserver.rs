//! `cargo xtask jobserver`: checks that the job limit holds, and that no token is lost, with other tools.
//!
//! Every job logs its start and its end. In the first phase, the tool above runs two copies of the tool below; their
//! jobs together must reach the limit and not pass it. In the second, more jobs must reach the limit again, which
//! they cannot if a token was lost, and would pass if one was invented.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::makes::{self, Installed, UnderTest};
use crate::tree;

#[derive(clap::Args)]
pub struct Options {
    /// The GNU makes to put above and below ours, such as 4.3 and 4.4.1
    #[arg(required = true)]
    gnu: Vec<PathBuf>,
    #[command(flatten)]
    make: UnderTest,
    /// ninja 1.13 or later
    #[arg(long, value_name = "PATH", default_value = "ninja")]
    ninja: PathBuf,
    /// Run only the checks whose name contains this text
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    only: String,
}

/// Odd, so that two tools which each ignore the jobserver and use all cores cannot hit it by chance.
const LIMIT: usize = 5;

/// Jobs for each copy of the tool below.
const JOBS: usize = 8;

/// Logs to the phase named by `PHASE`, around a pause and then the command in its arguments.
const JOB: &str = "#!/bin/sh\necho + >>\"$ROOT/$PHASE.log\"\nsleep 0.5\n\"$@\"\nstatus=$?\n\
    echo - >>\"$ROOT/$PHASE.log\"\nexit $status\n";

#[derive(Clone)]
enum Above {
    /// A make, and the jobserver style to ask of it if it has a choice.
    Make(PathBuf, Option<&'static str>),
    Cargo,
}

#[derive(Clone)]
enum Below {
    Make(PathBuf),
    /// A make that stops at a failed job while others are running.
    FailingMake(PathBuf),
    Cargo,
    Lto,
    Ninja(PathBuf),
}

struct Check {
    name: String,
    above: Above,
    below: Below,
}

pub fn run(options: &Options) -> Result<()> {
    let ours = options.make.path()?;
    let mut checks = checks(options, &ours)?;
    checks.retain(|check| check.name.contains(&options.only));
    ensure!(!checks.is_empty(), "no check has `{}` in its name", options.only);
    let mut failed = 0;
    for check in &checks {
        let result = check.run(&ours);
        failed += usize::from(result.is_err());
        println!("{}: {}", check.name, result.map_or_else(|error| format!("FAILED: {error:#}"), |()| "ok".into()));
    }
    ensure!(failed == 0, "{failed} of {} checks failed", checks.len());
    Ok(())
}

fn checks(options: &Options, ours: &Path) -> Result<Vec<Check>> {
    let mut checks = Vec::new();
    let mut add = |name: String, above, below| checks.push(Check { name, above, below });
    let us = |style| Above::Make(ours.into(), Some(style));
    for gnu in &options.gnu {
        let (gnu, (major, minor)) = (makes::locate(gnu)?, makes::version(gnu)?);
        let has_styles = (major, minor) >= (4, 4);
        for style in ["pipe", "fifo"].into_iter().filter(|style| has_styles || *style == "pipe") {
            let (name, them) =
                (format!("GNU make {major}.{minor}"), Above::Make(gnu.clone(), has_styles.then_some(style)));
            add(format!("ours above {name} ({style})"), us(style), Below::Make(gnu.clone()));
            add(format!("{name} above ours ({style})"), them.clone(), Below::Make(ours.into()));
            add(format!("{name} above ours, failing ({style})"), them, Below::FailingMake(ours.into()));
        }
    }
    for style in ["pipe", "fifo"] {
        add(format!("ours above ours ({style})"), us(style), Below::Make(ours.into()));
        add(format!("ours above cargo ({style})"), us(style), Below::Cargo);
    }
    add("cargo above ours".into(), Above::Cargo, Below::Make(ours.into()));
    // gcc knows the fifo style only from version 13, and ninja knows no other.
    add("ours above gcc -flto=jobserver above ours (pipe)".into(), us("pipe"), Below::Lto);
    add("ours above ninja (fifo)".into(), us("fifo"), Below::Ninja(options.ninja.clone()));
    Ok(checks)
}

impl Check {
    fn run(&self, ours: &Path) -> Result<()> {
        let scratch = tempfile::tempdir()?;
        let root = scratch.path();
        let ours = Installed::new(ours)?;
        write_program(&root.join("job"), JOB)?;
        write(
            &root.join("jobs.mk"),
            &format!("all: {}\nj%: ; @\"$$ROOT/job\"\nfail: ; @sleep 0.2; false\n", job_names()),
        )?;
        let recipe = self.below.prepare(&root.join("one"))?;
        self.below.prepare(&root.join("two"))?;

        let mut command = self.above.prepare(root, &recipe)?;
        command.current_dir(root).env("ROOT", root).env("PATH", ours.search_path()).envs(self.below.program()?);
        let output = makes::output_of(command)?;
        let complaint = output.lines().find(|line| ["jobserver", "warning"].iter().any(|word| line.contains(word)));
        ensure!(complaint.is_none(), "{}", complaint.unwrap_or_default());
        for phase in ["first", "second"] {
            let log = fs::read_to_string(root.join(format!("{phase}.log")));
            let peak = most_at_once(&log.with_context(|| format!("no job ran in the {phase} phase"))?);
            ensure!(peak == LIMIT, "{peak} jobs ran at once in the {phase} phase, with a limit of {LIMIT}");
        }
        Ok(())
    }
}

impl Above {
    /// Writes a project that runs `recipe` in the folders `one` and `two`, and then the second phase.
    fn prepare(&self, root: &Path, recipe: &str) -> Result<Command> {
        let mut command = match self {
            Self::Make(make, style) => {
                let makefile = format!(
                    "all: {jobs}\n{jobs}: one two ; @PHASE=second ./job\n\
                     .PHONY: one two\none two: ; +@cd $@ && export PHASE=first && {}\n",
                    recipe.replace('$', "$$"),
                    jobs = job_names(),
                );
                write(&root.join("Makefile"), &makefile)?;
                let mut command = makes::isolated(make);
                command.args(style.map(|style| format!("--jobserver-style={style}")));
                command
            }
            Self::Cargo => {
                // A build script holds one token, so its two phases each run one copy.
                let script = format!(
                    "export MAKEFLAGS=\"$CARGO_MAKEFLAGS\"; cd one; for PHASE in first second; do export PHASE; {recipe}; done"
                );
                let run = format!("std::process::Command::new(\"sh\").args([\"-ec\", {script:?}]).status()");
                write_crate(root, "above", "[workspace]\n")?;
                write(&root.join("build.rs"), &format!("fn main() {{ assert!({run}.unwrap().success()); }}\n"))?;
                let mut command = makes::isolated(makes::cargo());
                command.args(["check", "--offline"]);
                command
            }
        };
        command.arg(format!("-j{LIMIT}"));
        Ok(command)
    }
}

impl Below {
    /// The variable through which the recipe names the tool, so that its path needs no quoting.
    fn program(&self) -> Result<Option<(&'static str, PathBuf)>> {
        let program = match self {
            Self::Make(make) | Self::FailingMake(make) => make.clone(),
            Self::Cargo => makes::cargo().into(),
            Self::Lto => return Ok(None),
            Self::Ninja(ninja) => {
                ensure!(makes::version(ninja)? >= (1, 13), "a jobserver needs ninja 1.13: name one with --ninja");
                makes::locate(ninja)?
            }
        };
        Ok(Some(("TOOL", program)))
    }

    /// Writes a project of [`JOBS`] jobs, and returns the shell command that builds it.
    fn prepare(&self, folder: &Path) -> Result<String> {
        fs::create_dir(folder)?;
        Ok(match self {
            Self::Make(_) => "\"$TOOL\" -f ../jobs.mk".into(),
            Self::FailingMake(_) => "! \"$TOOL\" -f ../jobs.mk fail all || exit 1; \"$TOOL\" -f ../jobs.mk".into(),
            Self::Cargo => {
                (0..JOBS).try_for_each(|job| write_crate(&folder.join(format!("j{job}")), &format!("j{job}"), ""))?;
                write(&folder.join("Cargo.toml"), "[workspace]\nmembers = [\"j*\"]\nresolver = \"2\"\n")?;
                "RUSTC_WRAPPER=\"$ROOT/job\" \"$TOOL\" check --offline".into()
            }
            Self::Lto => {
                // The link runs `make`, which runs the compiler and the assembler once for each function.
                let functions: String =
                    (0..JOBS).map(|job| format!("int job{job}(void) {{ return {job}; }}\n")).collect();
                write(&folder.join("jobs.c"), &functions)?;
                write_program(&folder.join("tools/as"), "#!/bin/sh\nexec \"$ROOT/job\" as \"$@\"\n")?;
                "gcc -flto -fPIC -c jobs.c && gcc -B\"$PWD/tools/\" -flto=jobserver -flto-partition=max -shared jobs.o"
                    .into()
            }
            Self::Ninja(_) => {
                let builds: String = (0..JOBS).map(|job| format!("build j{job}: job\n")).collect();
                write(&folder.join("build.ninja"), &format!("rule job\n  command = ../job\n{builds}"))?;
                "\"$TOOL\" >/dev/null".into()
            }
        })
    }
}

fn job_names() -> String {
    (0..JOBS).map(|job| format!("j{job} ")).collect()
}

fn write(path: &Path, text: &str) -> Result<()> {
    tree::write(path, text, std::time::SystemTime::now())
}

fn write_program(path: &Path, text: &str) -> Result<()> {
    write(path, text)?;
    Ok(fs::set_permissions(path, fs::Permissions::from_mode(0o755))?)
}

fn write_crate(folder: &Path, name: &str, more: &str) -> Result<()> {
    write(&folder.join("Cargo.toml"), &format!("[package]\nname = \"{name}\"\nedition = \"2021\"\n{more}"))?;
    write(&folder.join("src/lib.rs"), "")
}

fn most_at_once(log: &str) -> usize {
    let running = log.lines().scan(0_usize, |running, line| {
        *running = running.saturating_add_signed(if line == "+" { 1 } else { -1 });
        Some(*running)
    });
    running.max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    #[test]
    fn counts_overlapping_jobs() {
        assert_eq!(super::most_at_once("+\n+\n-\n+\n+\n-\n-\n-\n+\n-\n"), 3);
    }
}

//! `cargo xtask makedepend`: checks makedepend against `gcc -MM` on a source tree, then times it and its rivals.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::makes::{isolated, locate, output_of};
use crate::timing;

#[derive(clap::Args)]
pub struct Options {
    /// The folder to run in. It is not changed
    tree: PathBuf,
    /// The makedepend under test, as built by `cargo build --release`
    #[arg(long, value_name = "PATH", default_value = "target/release/makedepend")]
    makedepend: PathBuf,
    /// X.Org's makedepend (Debian: xutils-dev) [default: leave it out]
    #[arg(long, value_name = "PATH")]
    xorg: Option<PathBuf>,
    /// How often to time each program
    #[arg(long, default_value_t = 7)]
    rounds: usize,
    /// Compiler flags, each as one word, and C sources [default sources: the .c files at the top of the tree]
    #[arg(last = true)]
    arguments: Vec<String>,
}

/// The same job, put to each program in its own terms.
struct Job {
    tree: PathBuf,
    flags: Vec<String>,
    sources: Vec<String>,
    /// `-D` switches for what gcc predefines.
    predefined: Vec<String>,
    system_folders: Vec<String>,
}

/// Which headers a makedepend is able to find.
#[derive(Clone, Copy)]
enum Reach {
    /// All that gcc reads.
    System,
    Project,
}

pub fn run(options: &Options) -> Result<()> {
    ensure!(options.rounds > 0, "--rounds must be at least 1");
    let job = Job::new(options)?;
    let ours = locate(&options.makedepend)?;
    check(&job, &ours)?;

    let compare = |name: &str, theirs: &dyn Fn() -> Command, ours: &dyn Fn() -> Command| -> Result<()> {
        let on_one_thread = || {
            let mut command = ours();
            command.env("RAYON_NUM_THREADS", "1");
            command
        };
        let times = timing::alternate(&[theirs, ours, &on_one_thread], options.rounds, |run| timing::seconds(run()))?;
        let [their_ms, our_ms] = [0, 1].map(|index| timing::median(&times[index]) * 1000.0);
        let [ratio, serial_ratio] = [1, 2].map(|index| timing::median_ratio(&times[0], &times[index]));
        println!("{name:<32}{their_ms:>10.1}{our_ms:>10.1}{ratio:>8.1}{serial_ratio:>15.1}");
        Ok(())
    };
    println!("{:<32}{:>10}{:>10}{:>8}{:>15}", "Against", "its ms", "our ms", "ratio", "on one thread");
    compare("gcc -MM", &|| job.gcc(), &|| job.makedepend(&ours, "-I-", Reach::System))?;
    if let Some(xorg) = options.xorg.as_deref().map(locate).transpose()? {
        for (name, reach) in [("X.Org", Reach::System), ("X.Org, no system folders", Reach::Project)] {
            compare(name, &|| job.makedepend(&xorg, "-Y", reach), &|| job.makedepend(&ours, "-I-", reach))?;
        }
    }
    Ok(())
}

impl Job {
    fn new(options: &Options) -> Result<Self> {
        let tree = options.tree.canonicalize().with_context(|| format!("cannot find {}", options.tree.display()))?;
        let (flags, mut sources): (Vec<_>, Vec<_>) =
            options.arguments.iter().cloned().partition(|argument| argument.starts_with('-'));
        if sources.is_empty() {
            let names = fs::read_dir(&tree)?.flatten().filter_map(|entry| entry.file_name().into_string().ok());
            sources = names.filter(|name| name.ends_with(".c")).collect();
            sources.sort();
        }
        ensure!(!sources.is_empty(), "{} has no .c files", tree.display());

        let ask_gcc = |option: &str, flags: &[String]| {
            let mut gcc = isolated("gcc");
            gcc.args(["-E", option, "-xc", "/dev/null"]).args(flags).current_dir(&tree);
            output_of(gcc)
        };
        let predefined = ask_gcc("-dM", &flags)?
            .lines()
            .filter_map(|line| Some(format!("-D{}", line.strip_prefix("#define ")?.replacen(' ', "=", 1))))
            .collect();
        let system_folders = ask_gcc("-v", &[])?
            .lines()
            .skip_while(|line| !line.starts_with("#include <...>"))
            .skip(1)
            .map_while(|line| line.strip_prefix(' ').map(str::to_owned))
            .collect();
        Ok(Self { tree, flags, sources, predefined, system_folders })
    }

    fn gcc(&self) -> Command {
        let mut command = isolated("gcc");
        command.arg("-MM").args(&self.flags).args(&self.sources).current_dir(&self.tree);
        command
    }

    /// `no_standard_folders` is the one switch that the two makedepends spell differently.
    fn makedepend(&self, program: &Path, no_standard_folders: &str, reach: Reach) -> Command {
        let mut command = isolated(program);
        command.args(["-f-", no_standard_folders]).args(&self.predefined).arg("--").args(&self.flags).arg("--");
        if let Reach::System = reach {
            command.args(self.system_folders.iter().map(|folder| format!("-I{folder}")));
        }
        command.args(&self.sources).current_dir(&self.tree);
        command
    }

    /// For each rule that a command prints, its prerequisites outside the system folders.
    fn project_files(&self, mut command: Command) -> Result<Vec<BTreeSet<PathBuf>>> {
        let output = command.output().with_context(|| format!("cannot run {}", command.get_program().display()))?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        // A NUL stands in for an escaped space while the rules are split into words.
        let text = String::from_utf8_lossy(&output.stdout).replace("\\\n", " ").replace("\\ ", "\0");
        let files = |names: &str| {
            let names = names.split_whitespace().map(|name| PathBuf::from(name.replace('\0', " ")));
            let in_project = names.filter(|name| !self.system_folders.iter().any(|folder| name.starts_with(folder)));
            in_project.map(|name| self.tree.join(&name).canonicalize().unwrap_or(name)).collect()
        };
        Ok(text.lines().filter_map(|rule| rule.split_once(": ")).map(|(_, names)| files(names)).collect())
    }
}

fn check(job: &Job, ours: &Path) -> Result<()> {
    let expected = job.project_files(job.gcc())?;
    let mut command = job.makedepend(ours, "-I-", Reach::System);
    // As with gcc, each source is then a prerequisite, and so has a rule.
    command.arg("-c");
    let actual = job.project_files(command)?;
    let sources = job.sources.len();
    ensure!([expected.len(), actual.len()] == [sources; 2], "expected one rule for each of the {sources} sources");
    for ((source, expected), actual) in job.sources.iter().zip(&expected).zip(&actual) {
        for file in expected.symmetric_difference(actual) {
            let finder = if expected.contains(file) { "gcc" } else { "makedepend" };
            println!("{source}: only {finder} finds {}", file.display());
        }
    }
    ensure!(expected == actual, "makedepend and gcc -MM disagree");
    let dependencies = expected.iter().map(BTreeSet::len).sum::<usize>() - sources;
    println!("Same project headers as gcc -MM: {sources} sources, {dependencies} dependencies");
    Ok(())
}

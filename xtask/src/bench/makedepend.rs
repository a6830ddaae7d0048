//! The `makedepend` rows: checks its headers against those of `gcc -MM` on Lua and git, then times it and its rivals.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use super::{Goal, Options, print_row};
use crate::makes::{isolated, locate, output_of};
use crate::timing;

#[derive(clap::Args)]
pub struct Trees {
    /// The source of Lua 5.4, for the `makedepend-lua` row
    #[arg(long, value_name = "FOLDER")]
    lua: Option<PathBuf>,
    /// The source of git 2.47, for the `makedepend-git` row. Its generated headers are made in it
    #[arg(long, value_name = "FOLDER")]
    git: Option<PathBuf>,
    /// X.Org's makedepend (Debian: xutils-dev), for those two rows [default: leave it out]
    #[arg(long, value_name = "PATH")]
    xorg: Option<PathBuf>,
}

struct Project {
    row: &'static str,
    tree: fn(&Trees) -> &Option<PathBuf>,
    /// The folders whose `.c` files are scanned.
    folders: &'static [&'static str],
    flags: &'static str,
    generated: &'static [&'static str],
}

const PROJECTS: [Project; 2] = [
    Project {
        row: "makedepend-lua",
        tree: |trees| &trees.lua,
        folders: &["src"],
        flags: "-DLUA_COMPAT_5_3 -DLUA_USE_LINUX",
        generated: &[],
    },
    Project {
        row: "makedepend-git",
        tree: |trees| &trees.git,
        folders: &["", "builtin", "refs", "reftable", "xdiff", "sha1dc"],
        flags: r#"-O2 -I. -DHAVE_SYSINFO -DHAVE_ALLOCA_H -DHAVE_PATHS_H -DNO_STRLCPY -DSUPPORTS_SIMPLE_IPC -DSHA256_BLK
            -DSHA1_DC -DSHA1DC_NO_STANDARD_INCLUDES -DSHA1DC_CUSTOM_INCLUDE_SHA1_C="git-compat-util.h"
            -DSHA1DC_CUSTOM_INCLUDE_UBC_CHECK_C="git-compat-util.h""#,
        generated: &["command-list.h", "config-list.h", "hook-list.h"],
    },
];

pub fn rows() -> impl Iterator<Item = &'static str> {
    PROJECTS.iter().map(|project| project.row)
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

pub fn measure(options: &Options, ours: &Path) -> Result<()> {
    for project in &PROJECTS {
        let (row, is_named) = (project.row, options.rows.iter().any(|name| name == project.row));
        match (project.tree)(&options.makedepend) {
            _ if !is_named && !options.rows.is_empty() => {}
            Some(tree) => race(options, project, tree, &locate(ours)?).with_context(|| format!("in the row {row}"))?,
            None if is_named => bail!("the row {row} needs its source tree: see --help"),
            None => eprintln!("{row}: left out, since its source tree is not given"),
        }
    }
    Ok(())
}

fn race(options: &Options, project: &Project, tree: &Path, ours: &Path) -> Result<()> {
    let job = Job::new(project, tree)?;
    if !project.generated.is_empty() {
        let mut make = isolated(locate(&options.gnu)?);
        make.args(project.generated).current_dir(tree);
        output_of(make)?;
    }
    eprintln!("{}: {}", project.row, check(&job, ours)?);
    let compare = |name: &str, goal: f64, reach: Reach, theirs: &dyn Fn() -> Command| -> Result<()> {
        let both: [&dyn Fn() -> Command; 2] = [&|| job.makedepend(ours, "-I-", reach), theirs];
        let memory = [timing::peak_memory(both[0]())?, timing::peak_memory(both[1]())?];
        let times = timing::alternate(&both, options.rounds.get().into(), |run| timing::seconds(run()))?;
        print_row(project.row, name, [&times[0], &times[1]], memory, Goal::AtLeast(goal));
        Ok(())
    };
    compare("gcc -MM", 10.0, Reach::System, &|| job.gcc())?;
    if let Some(xorg) = options.makedepend.xorg.as_deref().map(locate).transpose()? {
        for (name, reach) in [("X.Org", Reach::System), ("X.Org, no system folders", Reach::Project)] {
            compare(name, 1.0, reach, &|| job.makedepend(&xorg, "-Y", reach))?;
        }
    }
    Ok(())
}

impl Job {
    fn new(project: &Project, tree: &Path) -> Result<Self> {
        let tree = tree.canonicalize().with_context(|| format!("cannot find {}", tree.display()))?;
        let flags: Vec<String> = project.flags.split_whitespace().map(str::to_owned).collect();
        let mut sources = Vec::new();
        for folder in project.folders.iter().map(Path::new) {
            let entries = fs::read_dir(tree.join(folder)).with_context(|| format!("no folder {}", folder.display()))?;
            let names = entries.flatten().map(|entry| folder.join(entry.file_name()).display().to_string());
            sources.extend(names.filter(|name| name.ends_with(".c")));
        }
        sources.sort();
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

fn check(job: &Job, ours: &Path) -> Result<String> {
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
            eprintln!("{source}: only {finder} finds {}", file.display());
        }
    }
    ensure!(expected == actual, "makedepend and gcc -MM disagree");
    let dependencies = expected.iter().map(BTreeSet::len).sum::<usize>() - sources;
    Ok(format!("the same project headers as gcc -MM: {sources} sources, {dependencies} dependencies"))
}

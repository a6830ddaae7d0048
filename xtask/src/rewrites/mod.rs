//! `cargo xtask rewrites`: compares the dry runs of real projects before and after `--format` and `--lint=fix`.

mod sandbox;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::makes::{UnderTest, locate};
use crate::tree;
use sandbox::Sandbox;

/// Of each project, so many goals are tried besides the default one.
const MOST_GOALS: usize = 200;
/// An error in one recipe ends a run, so the goals are spread over several.
const GOAL_RUNS: usize = 8;

#[derive(clap::Args)]
pub struct Options {
    /// The top folder of each project. Only copies are changed
    #[arg(required = true)]
    projects: Vec<PathBuf>,
    /// The make that does the dry runs [default: the make under test]
    #[arg(long, value_name = "PATH")]
    reference: Option<PathBuf>,
    /// Print each finding, for labelling
    #[arg(long)]
    findings: bool,
    #[command(flatten)]
    make: UnderTest,
}

/// One dry run.
struct Run {
    folder: PathBuf,
    arguments: Vec<String>,
}

#[derive(Default)]
struct Totals {
    makefiles: usize,
    formatted: usize,
    declined: usize,
    runs: usize,
    timed_out: usize,
    /// The projects that could not be linted, and those whose dry runs the fixes have changed.
    unread: usize,
    changed_by_fixes: usize,
    /// The projects that formatting has harmed, or that could not be tried.
    failed: usize,
    /// For each lint, the findings and the fixes.
    lints: BTreeMap<String, [usize; 2]>,
}

struct Trial<'a> {
    make: &'a Path,
    reference: &'a Path,
    sandbox: &'a Sandbox,
    project: &'a Path,
}

fn is_makefile(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    ["Makefile", "makefile", "GNUmakefile", "Kbuild"].iter().any(|start| name.starts_with(start))
        || [".mk", ".mak", ".make"].iter().any(|end| name.ends_with(end))
}

fn words(list: &[&str]) -> Vec<String> {
    list.iter().map(|word| (*word).to_owned()).collect()
}

/// The name in brackets that ends a line of `--lint=short`.
fn lint_of(line: &str) -> Option<String> {
    Some(line.strip_suffix(']')?.rsplit_once(" [")?.1.to_owned())
}

impl Run {
    /// Of this file alone, in its own folder.
    fn of_file(file: &Path, options: &[&str]) -> Run {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let folder = file.parent().unwrap_or(file).to_owned();
        Run { folder, arguments: words(&[options, &["-f", &name]].concat()) }
    }
}

impl Trial<'_> {
    /// The standard output, the standard error and the status of the make under test in the top folder.
    fn make(&self, arguments: &[String]) -> Result<(String, String, i32)> {
        let output = self.sandbox.run(self.make, Path::new(""), arguments)?;
        let output = output.with_context(|| format!("make {} ran out of time", arguments[0]))?;
        let status = output.status.code().filter(|code| *code <= 2).context(output.status)?;
        let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ok((out, errors, status))
    }

    /// Those of the default goal, and of the targets that are not named like files.
    fn goal_runs(&self) -> Result<Vec<Run>> {
        let (list, ..) = self.make(&words(&["--list=completion"]))?;
        let names = list.lines().filter_map(|line| line.split('\t').next());
        let goals: Vec<&str> = names.filter(|name| !name.contains(['.', '/', '=']) && !name.starts_with('-')).collect();
        let goals = &goals[..goals.len().min(MOST_GOALS)];
        let groups = goals.chunks(goals.len().div_ceil(GOAL_RUNS).max(1)).chain([&[][..]]);
        Ok(groups.map(|goals| Run { folder: PathBuf::new(), arguments: words(goals) }).collect())
    }

    /// Prints how the runs differ between the rewritten copy and a fresh one, and says whether any does.
    fn differs(&self, tool: &str, runs: &[Run], totals: &mut Totals) -> Result<bool> {
        let outputs = || -> Result<Vec<Option<String>>> {
            runs.iter().map(|run| self.sandbox.dry_run(self.reference, &run.folder, &run.arguments)).collect()
        };
        let after = outputs()?;
        self.sandbox.copy(self.project)?;
        let mut shown = Vec::new();
        for (run, outputs) in runs.iter().zip(outputs()?.into_iter().zip(after)) {
            let command = format!("in './{}': make -nk {}", run.folder.display(), run.arguments.join(" "));
            let (Some(before), Some(after)) = &outputs else {
                println!("Out of time, and not compared, {command}");
                totals.timed_out += 1;
                continue;
            };
            totals.runs += 1;
            let diff = tree::diff(before, after);
            if before != after && !shown.contains(&diff) {
                println!("After {tool}, {command}\n{diff}");
                shown.push(diff);
            }
        }
        Ok(!shown.is_empty())
    }

    fn try_format(&self, totals: &mut Totals) -> Result<()> {
        let root = self.sandbox.root();
        // A link may lead out of the copy.
        let files = tree::times(&root)?.into_keys().filter(|it| is_makefile(it) && !root.join(it).is_symlink());
        let files: Vec<String> = files.map(|file| format!("./{}", file.display())).collect();
        let format = |option: &str| self.make(&[words(&[option, "--"]), files.clone()].concat());
        let formatted = self.sandbox.rewrite(|| {
            let (_, complaints, _) = format("--format")?;
            complaints.lines().filter(|line| !line.starts_with("note:")).for_each(|line| println!("{line}"));
            totals.declined += complaints.lines().count();
            Ok(())
        })?;
        let (untidy, ..) = format("--format=check")?;
        ensure!(untidy.is_empty(), "a second formatting would change:\n{untidy}");
        (totals.makefiles, totals.formatted) = (totals.makefiles + files.len(), totals.formatted + formatted.len());
        if formatted.is_empty() {
            return Ok(());
        }
        let mut runs = self.goal_runs()?;
        runs.push(Run { folder: PathBuf::new(), arguments: words(&["-p"]) });
        runs.extend(formatted.iter().map(|file| Run::of_file(file, &["-p"])));
        ensure!(!self.differs("--format", &runs, totals)?, "formatting has changed a dry run");
        Ok(())
    }

    fn try_fixes(&self, totals: &mut Totals, prints_findings: bool) -> Result<()> {
        let (findings, complaints, status) = self.make(&words(&["--lint=short"]))?;
        if status == 2 {
            totals.unread += 1;
            print!("{complaints}");
            return Ok(());
        } else if prints_findings {
            print!("{findings}");
        }
        findings.lines().filter_map(lint_of).for_each(|lint| totals.lints.entry(lint).or_default()[0] += 1);
        let fixed = self.sandbox.rewrite(|| {
            let (report, complaints, status) = self.make(&words(&["--lint=fix"]))?;
            for line in report.lines().filter(|line| line.contains(": fixed: ")) {
                println!("{line}");
                lint_of(line).into_iter().for_each(|lint| totals.lints.entry(lint).or_default()[1] += 1);
            }
            ensure!(status != 2, "--lint=fix has failed:\n{complaints}");
            Ok(())
        })?;
        if !fixed.is_empty() {
            let mut runs = self.goal_runs()?;
            runs.extend(fixed.iter().map(|file| Run::of_file(file, &[])));
            let differs = self.differs("--lint=fix", &runs, totals)?;
            totals.changed_by_fixes += usize::from(differs);
        }
        Ok(())
    }
}

impl Totals {
    fn print(&self, projects: usize) {
        let Totals { makefiles, formatted, declined, runs, timed_out, unread, changed_by_fixes, .. } = self;
        println!("\n{projects} projects with {makefiles} makefiles.");
        println!("--format changed {formatted} and declined {declined}.");
        println!("--lint could not read {unread} projects. --lint=fix changed a dry run of {changed_by_fixes}.");
        println!("{runs} dry runs were compared, and {timed_out} ran out of time.");
        println!("\n| Lint | Findings | Fixed |\n|---|--:|--:|");
        self.lints.iter().for_each(|(lint, [found, fixed])| println!("| `{lint}` | {found} | {fixed} |"));
    }
}

pub fn run(options: &Options) -> Result<()> {
    let (make, sandbox, mut totals) = (options.make.path()?, Sandbox::new()?, Totals::default());
    let reference = options.reference.as_deref().map_or(Ok(make.clone()), locate)?;
    for project in &options.projects {
        println!("== {}", project.display());
        let trial = Trial { make: &make, reference: &reference, sandbox: &sandbox, project };
        let formatting = sandbox.copy(project).and_then(|()| trial.try_format(&mut totals));
        let fixing = sandbox.copy(project).and_then(|()| trial.try_fixes(&mut totals, options.findings));
        let errors: Vec<_> = [formatting, fixing].into_iter().filter_map(Result::err).collect();
        errors.iter().for_each(|error| println!("FAILED: {error:#}"));
        totals.failed += usize::from(!errors.is_empty());
    }
    totals.print(options.projects.len());
    ensure!(totals.failed == 0, "{} projects have failed", totals.failed);
    Ok(())
}

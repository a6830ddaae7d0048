//! Seeded changes to a real C project. After each, a build that remembers must leave the files of a clean one.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rustix::process::{Pid, Signal, kill_process_group};

use super::{Project, Scratch};
use crate::makes::{locate, output_of};
use crate::tree::{self, copy};

const STEPS: [&str; 9] = ["nothing", "edit", "touch", "revert", "delete", "flag", "tool", "shadow", "kill"];

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    project: Project,
    #[arg(long, default_value_t = 100)]
    steps: usize,
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// An assignment of compiler flags, to which a step adds one
    #[arg(long, default_value = "CFLAGS=-O0")]
    flags: String,
    /// Each has a copy of the project, and all take the same steps
    #[arg(long = "option", default_values = ["--remember", "--skip-unchanged"], allow_hyphen_values = true)]
    options: Vec<String>,
    /// For make
    #[arg(last = true)]
    arguments: Vec<String>,
}

struct Trial<'a> {
    options: &'a Options,
    scratch: Scratch,
    /// The sources that differ from the project's own.
    edited: BTreeMap<PathBuf, Vec<u8>>,
    flag: u8,
}

fn marker(number: u32) -> String {
    format!(
        "\n#ifndef MARK_{number}\n#define MARK_{number}\nstatic const int mark_{number} __attribute__((used)) = {number};\n#endif\n"
    )
}

impl Trial<'_> {
    fn place(&self, name: &str) -> PathBuf {
        self.scratch.root.path().join(name)
    }

    /// Builds may record their folder, so each tree is built under one name.
    fn within<T>(&self, name: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
        fs::rename(self.place(name), self.scratch.tree())?;
        let result = work();
        fs::rename(self.scratch.tree(), self.place(name)).map(|()| result)?
    }

    fn make(&self, option: Option<&String>) -> Result<Command> {
        let mut command = self.scratch.make();
        let path = std::env::join_paths(
            [self.place("tools")].into_iter().chain(std::env::split_paths(self.scratch.make.search_path())),
        )?;
        command
            .env("PATH", path)
            .env("CPATH", self.place("shadow"))
            .env("MEMAKE_DIR", self.place(&format!("record{option:?}")));
        command
            .arg("-j2")
            .args(option)
            .arg(format!("{} -falign-functions={}", self.options.flags, 8 << self.flag))
            .args(&self.options.arguments);
        Ok(command)
    }

    fn replace_tool(&self, version: u8) -> Result<()> {
        let text = format!(
            "#!/bin/sh\nexec {} {} \"$@\"\n",
            locate(Path::new("gcc"))?.display(),
            ["", "-fstack-protector-all", "-fno-ident"][usize::from(version)]
        );
        for path in ["tools/cc", "tools/gcc"].map(|name| self.place(name)) {
            fs::write(&path, &text).and_then(|()| fs::set_permissions(&path, fs::Permissions::from_mode(0o755)))?;
        }
        Ok(())
    }

    fn write(&mut self, name: &Path, text: Vec<u8>) -> Result<()> {
        self.options.options.iter().try_for_each(|option| fs::write(self.place(option).join(name), &text))?;
        self.edited.insert(name.to_owned(), text);
        Ok(())
    }

    /// The files that it makes.
    fn clean_build(&self) -> Result<BTreeMap<PathBuf, Vec<u8>>> {
        let tree = self.scratch.tree();
        copy(&self.place("pristine"), &tree)?;
        self.edited.iter().try_for_each(|(name, text)| fs::write(tree.join(name), text))?;
        let before = tree::times(&tree)?;
        output_of(self.make(None)?).context("the clean build fails")?;
        let made = tree::times(&tree)?.into_iter().filter(|(name, time)| before.get(name) != Some(time));
        let files = made.map(|(name, _)| Ok((name.clone(), fs::read(tree.join(name))?))).collect();
        fs::remove_dir_all(tree).map(|()| files)?
    }

    fn kill_a_build(&self, option: &String, after: Duration) -> Result<()> {
        let child = self
            .make(Some(option))?
            .process_group(0)
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()?;
        std::thread::sleep(after);
        _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
        Ok(child.wait_with_output().map(drop)?)
    }
}

pub fn run(options: &Options) -> Result<()> {
    let mut trial = Trial { options, scratch: Scratch::new(&options.project)?, edited: BTreeMap::new(), flag: 0 };
    let (mut random, pristine) = (fastrand::Rng::with_seed(options.seed), trial.place("pristine"));
    fs::rename(trial.scratch.tree(), &pristine)?;
    ["tools", "shadow"].iter().try_for_each(|name| fs::create_dir(trial.place(name)))?;
    options.options.iter().try_for_each(|option| copy(&pristine, &trial.place(option)))?;
    trial.replace_tool(0)?;
    let mut expected = trial.clean_build()?;
    let is_used = |name: &PathBuf| match name.extension().and_then(|it| it.to_str()) {
        Some("c") => expected.keys().any(|made| made.file_stem() == name.file_stem()),
        ending => ending == Some("h"),
    };
    let sources: Vec<PathBuf> =
        tree::times(&pristine)?.into_keys().filter(|name| is_used(name) && !expected.contains_key(name)).collect();
    let is_object =
        |name: &&PathBuf| name.extension().is_some_and(|it| ["o", "a", "lo", "la"].iter().any(|known| it == *known));
    let outputs: Vec<PathBuf> = expected.keys().filter(is_object).cloned().collect();
    let mut counts = BTreeMap::<&str, usize>::new();
    for number in 0..=options.steps {
        let step = if number == 0 { "nothing" } else { STEPS[random.usize(..STEPS.len())] };
        let source = random.choice(&sources).context("it has no sources")?;
        let text = trial.edited.get(source).cloned().map_or_else(|| fs::read(pristine.join(source)), Ok)?;
        let (output, shadow) =
            (random.choice(&outputs).context("it makes no objects")?, trial.place("shadow/string.h"));
        match step {
            "edit" | "kill" => trial.write(source, [text, marker(random.u32(..)).into()].concat())?,
            "touch" => trial.write(source, text)?,
            "revert" => {
                let name = random.choice(trial.edited.keys()).unwrap_or(source).clone();
                trial.write(&name, fs::read(pristine.join(&name))?)?;
            }
            "delete" => {
                options.options.iter().try_for_each(|option| fs::remove_file(trial.place(option).join(output)))?
            }
            "flag" => trial.flag = random.u8(..3),
            "tool" => trial.replace_tool(random.u8(..3))?,
            "shadow" if shadow.exists() => fs::remove_file(shadow)?,
            "shadow" => fs::write(shadow, format!("#include_next <string.h>{}", marker(number as u32)))?,
            _ => {}
        }
        if !["nothing", "touch", "delete"].contains(&step) {
            expected = trial.clean_build()?;
        }
        for option in &options.options {
            let delay = Duration::from_millis(random.u64(..150));
            let build = || {
                (step == "kill").then(|| trial.kill_a_build(option, delay)).transpose()?;
                // The second run has the next step start from one that can be skipped.
                (0..2).try_for_each(|_| output_of(trial.make(Some(option))?).map(drop))
            };
            trial
                .within(option, build)
                .with_context(|| format!("step {number} ({step}, {}) with {option}", output.display()))?;
            let differing = expected
                .iter()
                .find(|(name, text)| fs::read(trial.place(option).join(name)).ok().as_ref() != Some(text));
            ensure!(
                differing.is_none(),
                "after step {number} ({step}, {source:?}, {output:?}) with {option}, {:?} differs",
                differing.map(|it| it.0)
            );
        }
        *counts.entry(step).or_default() += usize::from(number > 0);
    }
    println!("{} steps left the {} files of a clean build: {counts:?}", options.steps, expected.len());
    Ok(())
}

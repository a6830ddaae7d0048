//! `cargo xtask explain`: touches files of a built project one by one, and holds `--explain` against the build.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::makes::{Installed, UnderTest, output_of};
use crate::{timing, tree};

/// The most lines of an answer that fit a screen.
const SCREEN: usize = 40;
const ROUNDS: usize = 3;

#[derive(clap::Args)]
pub struct Options {
    /// The folder of the top makefile. The project is built there, again and again
    tree: PathBuf,
    /// The files to touch, from that folder
    files: Vec<PathBuf>,
    #[command(flatten)]
    make: UnderTest,
}

struct Project<'a> {
    make: Installed,
    folder: &'a Path,
}

/// libtool's `.lo` stands for the objects that it compiles.
fn is_object(path: &Path) -> bool {
    let is_of_libtool = || path.with_extension("lo").exists() || path.parent().is_some_and(|it| it.ends_with(".libs"));
    path.extension().is_some_and(|extension| extension == "lo" || extension == "o" && !is_of_libtool())
}

impl Project<'_> {
    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = self.make.command();
        command.args(arguments).current_dir(self.folder).env_remove("LD_LIBRARY_PATH");
        command
    }

    fn answer(&self) -> Result<Value> {
        Ok(serde_json::from_str(&output_of(self.command(&["--explain=json"]))?)?)
    }

    /// The objects that the answer is sure will be remade.
    fn sure_objects(&self, answer: &Value) -> Result<BTreeSet<PathBuf>> {
        let targets = answer["targets"].as_array().context("no targets")?;
        let sure = targets.iter().filter(|it| it["remake"] == true && it["sure"] == true);
        Ok(sure.filter_map(|it| Some(self.folder.join(it["path"].as_str()?))).filter(|it| is_object(it)).collect())
    }

    /// Builds, and returns the objects that were written.
    fn build(&self) -> Result<BTreeSet<PathBuf>> {
        let before = tree::times(self.folder)?;
        timing::seconds(self.command(&["-j2"]))?;
        let written = tree::times(self.folder)?.into_iter().filter(|(path, time)| before.get(path) != Some(time));
        Ok(written.map(|(path, _)| self.folder.join(path)).filter(|it| is_object(it)).collect())
    }

    /// Prints a row, and says whether the answer was right.
    fn try_file(&self, file: &Path) -> Result<bool> {
        tree::set_time(&self.folder.join(file), SystemTime::now())?;
        let before = tree::times(self.folder)?;
        let (text, sure) = (output_of(self.command(&["--explain"]))?, self.sure_objects(&self.answer()?)?);
        let changes = tree::changes(&before, &tree::times(self.folder)?);
        let built = self.build()?;
        let (is_named, lines) =
            (text.contains(&*file.file_name().unwrap_or_default().to_string_lossy()), text.lines().count());
        let (wrong, missed) = (Vec::from_iter(sure.difference(&built)), Vec::from_iter(built.difference(&sure)));
        println!("| {} | {is_named} | {lines} | {} | {} | {} |", file.display(), sure.len(), wrong.len(), missed.len());
        wrong.iter().take(3).for_each(|path| eprintln!("not compiled: {}", path.display()));
        missed.iter().take(3).for_each(|path| eprintln!("not foreseen: {}", path.display()));
        eprint!("{changes}");
        Ok(is_named && lines <= SCREEN && wrong.is_empty() && changes.is_empty())
    }
}

pub fn run(options: &Options) -> Result<()> {
    let project = Project { make: Installed::new(&options.make.path()?)?, folder: &options.tree.canonicalize()? };
    project.build()?;
    let answer = project.answer()?;
    let is_stale = answer["goals"]
        .as_array()
        .context("no goals")?
        .iter()
        .any(|it| it["state"] == "out-of-date" && it["sure"] == true);
    ensure!(!is_stale && project.sure_objects(&answer)?.is_empty(), "the untouched tree is said to be out of date");
    let times = timing::alternate(&[&[][..], &["--explain"]], ROUNDS, |it| timing::seconds(project.command(it)))?;
    let [no_op, explain] = [0, 1].map(|index| timing::milliseconds(timing::median(&times[index])));
    println!("No-op {no_op}, --explain {explain}: {:.2} times as long.\n", timing::median_ratio(&times[1], &times[0]));
    println!(
        "| Touched | Named | Lines | Sure objects | Of those, not compiled | Compiled besides |\n|---|---|--:|--:|--:|--:|"
    );
    let verdicts = options.files.iter().map(|file| project.try_file(file)).collect::<Result<Vec<_>>>()?;
    ensure!(verdicts.into_iter().all(|is_right| is_right), "an answer is wrong, is too long, or has changed the tree");
    Ok(())
}

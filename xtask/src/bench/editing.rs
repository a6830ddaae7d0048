//! The rows of `make-lsp`: the time from an edit to fresh diagnostics and hover, and memory over many edits.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, ensure};

use super::workload::{Macros, Shape};
use super::{Goal, Options, milliseconds};
use crate::lsp::client::Client;
use crate::{makes, timing};

pub const NAME: &str = "lsp";
const SHAPE: Shape = Shape::Macros(Macros::Plain);
const EDITS_PER_ROUND: usize = 5;
/// The memory is watched on a small tree, where a leak stands out and so many edits take little time.
const MANY_EDITS: usize = 10_000;
const SMALL_SIZE: usize = 20;
const MOST_GROWTH: f64 = 1.1;

#[derive(Clone, Copy)]
enum Change {
    Value,
    Comment,
    /// A value with a blank at its end, which only a lint objects to.
    Lint,
}

/// The module in the middle of a tree, open in a server, with a comment and a variable of its own at its end.
struct Module {
    client: Client,
    file: String,
    lines: usize,
    edits: usize,
    value: usize,
}

impl Module {
    fn open(server: &Path, tree: &Path, size: usize) -> Result<Module> {
        let (mut client, file) = (Client::start(server, tree)?, format!("mod{}/module.mk", size / 2));
        let text = std::fs::read_to_string(tree.join(&file))?;
        client.open(&file, &format!("{text}# edit 0\nFLAGS := -DEDIT=0\n"))?;
        Ok(Module { client, file, lines: text.lines().count(), edits: 0, value: 0 })
    }

    /// The seconds from an edit until its lint shows, including the pause that the server waits for.
    fn lint(&mut self) -> Result<f64> {
        let mut seconds = 0.0;
        for (blank, count) in [(" ", 1), ("", 0)] {
            let (start, line) = (Instant::now(), format!("FLAGS := -DEDIT={}{blank}#", self.value));
            let mut diagnostics = self.client.set_line(&self.file, self.lines + 1, &line)?;
            while diagnostics.len() != count {
                diagnostics = self.client.diagnostics(&self.file)?;
            }
            seconds += start.elapsed().as_secs_f64() * count as f64;
        }
        Ok(seconds)
    }

    /// The seconds from an edit until its diagnostics are there and a hover has shown the current value.
    fn edit(&mut self, change: Change) -> Result<f64> {
        self.edits += 1;
        let start = Instant::now();
        let diagnostics = match change {
            Change::Lint => return self.lint(),
            Change::Comment => self.client.set_line(&self.file, self.lines, &format!("# edit {}", self.edits))?,
            Change::Value => {
                self.value = self.edits;
                self.client.set_line(&self.file, self.lines + 1, &format!("FLAGS := -DEDIT={}", self.value))?
            }
        };
        let hover = self.client.request("textDocument/hover", self.client.at(&self.file, self.lines + 1, 0))?;
        let seconds = start.elapsed().as_secs_f64();
        let is_fresh = hover.to_string().contains(&format!("text\\n-DEDIT={}\\n", self.value));
        ensure!(is_fresh && diagnostics.is_empty(), "wrong answers: {hover} {diagnostics:?}");
        Ok(seconds)
    }
}

pub fn measure(options: &Options) -> Result<()> {
    let (server, scratch) = (options.make.server()?, tempfile::tempdir()?);
    let (tree, size) = (scratch.path().join("macros"), options.size(SHAPE));
    SHAPE.write(&tree, size)?;
    rustix::fs::sync();
    let mut module = Module::open(&server, &tree, size)?;
    let gnu = makes::locate(&options.gnu)?;
    let no_op = || {
        let mut command = makes::isolated(&gnu);
        command.current_dir(&tree);
        command
    };
    let contenders = [None, Some(Change::Value), Some(Change::Comment), Some(Change::Lint)];
    let times = timing::alternate(&contenders, options.rounds.get().into(), |change| match change {
        None => timing::seconds(no_op()),
        Some(change) => {
            let samples = (0..EDITS_PER_ROUND).map(|_| module.edit(*change)).collect::<Result<Vec<_>>>()?;
            Ok(timing::median(&samples))
        }
    })?;
    let memory =
        format!("{:.1} MB | {:.1} MB", module.client.resident_megabytes()?, timing::peak_memory(no_op())? as f64 / 1e6);
    for (name, ours, goal) in [
        ("lsp-value", &times[1], Goal::AtLeast(4.0)),
        ("lsp-comment", &times[2], Goal::AtLeast(50.0)),
        ("lsp-lint", &times[3], Goal::None),
    ] {
        let (ratio, [ours, theirs]) =
            (timing::median_ratio(&times[0], ours), [ours, &times[0]].map(|it| milliseconds(timing::median(it))));
        let goal = goal.describe(ratio, 1.0);
        println!("| `{name}` | GNU make's no-op | {ours} | {theirs} | {ratio:.2} | {goal} | {memory} |");
    }
    watch_memory(&server, &scratch.path().join("small"))
}

fn watch_memory(server: &Path, tree: &Path) -> Result<()> {
    SHAPE.write(tree, SMALL_SIZE)?;
    let mut module = Module::open(server, tree, SMALL_SIZE)?;
    let mut after = |edits: usize| {
        let change = |edit: usize| if edit % 4 == 3 { Change::Comment } else { Change::Value };
        (module.edits..edits).try_for_each(|edit| module.edit(change(edit)).map(drop))?;
        module.client.resident_megabytes()
    };
    let (early, late) = (after(MANY_EDITS / 100)?, after(MANY_EDITS)?);
    let verdict = if late <= early * MOST_GROWTH { "met" } else { "**missed**" };
    println!(
        "| `lsp-memory` | ours after 100 of its {MANY_EDITS} edits | | | | flat: {verdict} | {late:.1} MB | {early:.1} MB |"
    );
    Ok(())
}

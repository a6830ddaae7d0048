//! The rows of `make-lsp`: the processor time of an edit against that of the first reading, and memory over many edits.

use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use serde_json::json;

use super::workload::{Macros, Shape};
use super::{Options, print_memory, print_times};
use crate::lsp::client::Client;
use crate::timing;

pub const NAME: &str = "lsp";
pub const REAL: &str = "lsp-real";
pub const HOVER: &str = "lsp-first-hover";
/// The check for duplicates is quadratic, so the tree of ten times the size goes without.
const SHAPES: [Shape; 2] = [Shape::Macros(Macros::Plain), Shape::Macros(Macros::Linear)];

/// A file that is open in a server of its own.
struct Open {
    client: Client,
    file: String,
    text: String,
    /// The processor time so far.
    seconds: f64,
}

impl Open {
    fn new(server: &Path, tree: &Path, file: &str, change: impl FnOnce(String) -> String) -> Result<Open> {
        // Without its commands, a project such as Buildroot hides all but its first lines.
        let mut client = Client::configured(server, tree, json!({ "allowShell": true }))?;
        let text = change(std::fs::read_to_string(tree.join(file))?);
        client.open(file, &text)?;
        Ok(Open { seconds: timing::seconds_until_idle(&client.server)?, client, file: file.to_owned(), text })
    }

    /// The first line that starts with these words, and its number.
    fn line(&self, start: &str) -> Result<(usize, String)> {
        let found = self.text.lines().enumerate().find(|(_, line)| line.starts_with(start));
        found.map(|(number, line)| (number, line.to_owned())).with_context(|| format!("no line starts with `{start}`"))
    }

    /// The median processor time of `work`, which is given the number of its round.
    fn seconds(&mut self, rounds: u16, mut work: impl FnMut(&mut Client, &str, u16) -> Result<()>) -> Result<f64> {
        let mut samples = Vec::new();
        for round in 0..rounds {
            work(&mut self.client, &self.file, round)?;
            let now = timing::seconds_until_idle(&self.client.server)?;
            samples.push(now - std::mem::replace(&mut self.seconds, now));
        }
        Ok(timing::median(&samples))
    }

    /// Each edit gives the value's first line another last word.
    fn edit(&mut self, start: &str, rounds: u16) -> Result<f64> {
        let (number, line) = self.line(start)?;
        let (value, continuation) = line.split_at(line.trim_end_matches('\\').len());
        self.seconds(rounds, |client, file, round| {
            client.set_line(file, number, &format!("{value} -DEDIT={round}{continuation}")).map(drop)
        })
    }
}

/// The times of the first reading, and of each kind of edit.
fn on_macros(server: &Path, (shape, size): (Shape, usize), rounds: u16) -> Result<(f64, [(&'static str, f64); 4])> {
    let scratch = tempfile::tempdir()?;
    shape.write(scratch.path(), size)?;
    rustix::fs::sync();
    let mut root = Open::new(server, scratch.path(), "Makefile", |text| format!("TOP = 0\n{text}BOTTOM = 0\n"))?;
    let (first, top, bottom) = (root.seconds, root.edit("TOP =", rounds)?, root.edit("BOTTOM =", rounds)?);
    let goal = root.line("all:")?.0;
    let hover =
        |client: &mut Client, file: &str, _| client.request("textDocument/hover", client.at(file, goal, 0)).map(drop);
    root.seconds(1, hover)?;
    let hover = root.seconds(rounds, hover)?;
    drop(root);
    let flags = Open::new(server, scratch.path(), &format!("mod{}/module.mk", size / 2), |text| text)?
        .edit("FLAGS :=", rounds)?;
    Ok((first, [("top", top), ("bottom", bottom), ("flags", flags), ("hover", hover)]))
}

pub fn measure(options: &Options) -> Result<()> {
    let (server, rounds, size) = (options.make.server()?, options.rounds.get(), options.size(SHAPES[0]));
    let (first, edits) = on_macros(&server, (SHAPES[0], size), rounds)?;
    edits.iter().for_each(|(name, seconds)| print_times(&format!("lsp-{name}"), "the first reading", *seconds, first));
    let (small, large) =
        (on_macros(&server, (SHAPES[1], size), rounds)?, on_macros(&server, (SHAPES[1], size * 10), rounds)?);
    for ((name, small), (_, large)) in small.1.into_iter().zip(large.1) {
        print_times(&format!("lsp-{name}-x10"), "ours at ten times the size", small, large);
    }
    measure_memory(&server, (size / 10).max(1))
}

/// The rows of `--edit`.
pub fn measure_real(options: &Options) -> Result<()> {
    for edit in &options.edit {
        let [tree, file, start] = edit.splitn(3, ',').collect::<Vec<_>>()[..] else {
            bail!("--edit takes FOLDER,FILE,TEXT")
        };
        let mut open = Open::new(&options.make.server()?, &Path::new(tree).canonicalize()?, file, |text| text)?;
        let first = open.seconds;
        print_times(&format!("{file}: {start}"), "the first reading", open.edit(start, options.rounds.get())?, first);
    }
    Ok(())
}

/// The wall time from the start of a server without settings to its answer.
fn first_hover(server: &Path, tree: &Path, file: &str, word: &str) -> Result<f64> {
    let text = std::fs::read_to_string(tree.join(file))?;
    let mut places = text.lines().enumerate().filter_map(|(number, line)| Some((number, line.find(word)?)));
    let (line, column) = places.next().with_context(|| format!("{file} has no `{word}`"))?;
    let start = Instant::now();
    let mut client = Client::start(server, tree)?;
    client.send_open(file, &text)?;
    let hover = client.request("textDocument/hover", client.at(file, line, column))?;
    let seconds = start.elapsed().as_secs_f64();
    ensure!(!hover.is_null(), "there is no hover on `{word}`");
    Ok(seconds)
}

/// The rows of `--hover`.
pub fn measure_first_hover(options: &Options, make: &Path) -> Result<()> {
    for hover in &options.hover {
        let [tree, file, word] = hover.splitn(3, ',').collect::<Vec<_>>()[..] else {
            bail!("--hover takes FOLDER,FILE,TEXT")
        };
        let (server, tree) = (options.make.server()?, Path::new(tree).canonicalize()?);
        let (mut hovers, mut helps) = (Vec::new(), Vec::new());
        for _ in 0..options.rounds.get() {
            let mut help = crate::makes::isolated(make);
            help.arg("help").current_dir(&tree);
            helps.push(timing::seconds(help)?);
            hovers.push(first_hover(&server, &tree, file, word)?);
        }
        print_times(&format!("{file}: {word}"), "our `make help`", timing::median(&hovers), timing::median(&helps));
    }
    Ok(())
}

/// Each edit gives every object another name.
fn measure_memory(server: &Path, size: usize) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    SHAPES[0].write(scratch.path(), size)?;
    let empty = timing::resident_megabytes(&Client::start(server, scratch.path())?.server)?;
    let mut root = Open::new(server, scratch.path(), "Makefile", |text| text)?;
    let (number, line) = root.line("out/$1/$(basename $2).o: $1")?;
    let mut after = |edits: std::ops::Range<usize>| {
        let mut most: f64 = 0.0;
        for edit in edits {
            root.client.set_line("Makefile", number, &format!("{edit}{line}"))?;
            most = most.max(timing::resident_megabytes(&root.client.server)?);
        }
        anyhow::Ok(most)
    };
    let (early, late) = (after(0..10)?, after(10..1000)?);
    print_memory("lsp-memory", "the most during the first 10 of 1,000 edits", late, early);
    root.client.close("Makefile")?;
    std::thread::sleep(std::time::Duration::from_secs(2));
    print_memory("lsp-closed", "a new server", timing::resident_megabytes(&root.client.server)?, empty);
    Ok(())
}

//! `cargo xtask lsp`: `make-lsp` on real trees.

pub mod client;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::json;
use walkdir::WalkDir;

use crate::makes::UnderTest;
use client::Client;

#[derive(clap::Args)]
pub struct Options {
    /// Source trees whose makefiles have no errors. Nothing in them is run or written
    #[arg(required = true)]
    trees: Vec<PathBuf>,
    /// Print warnings and notes too
    #[arg(long)]
    verbose: bool,
    #[command(flatten)]
    make: UnderTest,
}

pub fn run(options: &Options) -> Result<()> {
    let server = options.make.server()?;
    let errors = options.trees.iter().map(|tree| open_all(&server, &tree.canonicalize()?, options.verbose));
    let errors = errors.sum::<Result<usize>>()?;
    ensure!(errors == 0, "{errors} errors were reported");
    Ok(())
}

fn is_makefile(name: &str) -> bool {
    let is_other = [".am", ".in", ".PL", ".rst", ".txt"].iter().any(|ending| name.ends_with(ending));
    let starts = |start: &&str| {
        name.strip_prefix(*start).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '_', '-']))
    };
    ["Makefile", "makefile", "GNUmakefile", "Kbuild", "config.mak"].iter().any(starts) && !is_other
        || name.ends_with(".mk")
        || name.ends_with(".mak")
}

/// Opens each makefile, asks what an editor asks then, and gives the number of errors.
fn open_all(server: &Path, tree: &Path, verbose: bool) -> Result<usize> {
    let (mut client, mut counts) = (Client::start(server, tree)?, BTreeMap::<u64, usize>::new());
    let (start, mut files, mut slowest) = (Instant::now(), 0, (0.0, String::new()));
    for entry in WalkDir::new(tree).sort_by_file_name() {
        let entry = entry?;
        if !entry.file_type().is_file() || !is_makefile(&entry.file_name().to_string_lossy()) {
            continue;
        }
        let file = entry.path().strip_prefix(tree)?.to_string_lossy().into_owned();
        let (text, opened) = (String::from_utf8_lossy(&std::fs::read(entry.path())?).into_owned(), Instant::now());
        for diagnostic in client.open(&file, &text).context(file.clone())? {
            let severity = diagnostic["severity"].as_u64().unwrap_or(1);
            *counts.entry(severity).or_default() += 1;
            if severity == 1 || verbose {
                let line = diagnostic["range"]["start"]["line"].as_u64().unwrap_or(0) + 1;
                println!("{file}:{line}: severity {severity}, {}: {}", diagnostic["code"], diagnostic["message"]);
            }
        }
        if opened.elapsed().as_secs_f64() > slowest.0 {
            slowest = (opened.elapsed().as_secs_f64(), file.clone());
        }
        ask_around(&mut client, &file, &text).context(file.clone())?;
        client.notify("textDocument/didClose", client.at(&file, 0, 0))?;
        files += 1;
    }
    let [errors, warnings, notes] = [1, 2, 3].map(|severity| counts.get(&severity).copied().unwrap_or(0));
    println!(
        "{}: {files} files in {:.0?}: {errors} errors, {warnings} warnings, {notes} notes",
        tree.display(),
        start.elapsed()
    );
    println!("The slowest to open was {}, in {:.0} ms.", slowest.1, slowest.0 * 1000.0);
    Ok(errors)
}

fn ask_around(client: &mut Client, file: &str, text: &str) -> Result<()> {
    let mut whole = client.at(file, 0, 0);
    whole["range"] = json!({ "start": whole["position"], "end": { "line": 100, "character": 0 } });
    for feature in ["documentSymbol", "foldingRange", "semanticTokens/full", "inlayHint", "documentLink", "formatting"]
    {
        client.request(&format!("textDocument/{feature}"), whole.clone())?;
    }
    let references: Vec<_> =
        text.lines().enumerate().filter_map(|(line, text)| Some((line, text.find("$(")? + 2))).collect();
    for (line, column) in references.iter().step_by(references.len() / 3 + 1) {
        for feature in ["hover", "definition", "completion"] {
            client.request(&format!("textDocument/{feature}"), client.at(file, *line, *column))?;
        }
    }
    Ok(())
}

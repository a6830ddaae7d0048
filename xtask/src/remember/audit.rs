//! Takes one prerequisite at a time out of a real makefile, and sees whether `--audit` asks for it.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::{Project, Scratch};

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    project: Project,
    /// It has rules such as `a.o: a.c a.h b.h`
    #[arg(long, default_value = "Makefile")]
    makefile: PathBuf,
    #[arg(long, default_value_t = 10)]
    count: usize,
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// For make
    #[arg(last = true)]
    arguments: Vec<String>,
}

/// The target, the header and where that stands, for each header of a rule for one object.
fn headers(text: &str) -> Vec<(&str, &str, usize)> {
    let (mut found, mut target, mut is_continued) = (Vec::new(), None, false);
    for line in text.lines() {
        if !std::mem::replace(&mut is_continued, line.ends_with('\\')) {
            target = line
                .split_once(':')
                .map(|it| it.0)
                .filter(|it| it.ends_with(".o") && !it.contains([' ', '\t', '$', '%']));
        }
        let names = line.split_whitespace().filter(|word| word.ends_with(".h"));
        found.extend(names.filter_map(|name| Some((target?, name, name.as_ptr() as usize - text.as_ptr() as usize))));
    }
    // One that a second rule names too would stay a prerequisite.
    let rules = text.replace("\\\n", " ");
    let has = |list: &str, name: &str| list.split_whitespace().any(|word| word == name);
    found.retain(|(target, name, _)| {
        rules.lines().filter_map(|line| line.split_once(':')).filter(|it| has(it.0, target) && has(it.1, name)).count()
            == 1
    });
    found
}

pub fn run(options: &Options) -> Result<()> {
    let scratch = Scratch::new(&options.project)?;
    let path = scratch.tree().join(&options.makefile);
    let text = fs::read_to_string(&path)?;
    let findings = |goal: &str| -> Result<Vec<Value>> {
        let mut command = scratch.make();
        command
            .current_dir(path.parent().context("no folder")?)
            .args(["--audit=json", "-B", goal])
            .args(&options.arguments);
        let report: Value = serde_json::from_slice(&command.output()?.stdout)?;
        Ok(report["findings"].as_array().context("no findings")?.iter().map(|it| it["add"].clone()).collect())
    };
    let (mut all, mut missed) = (headers(&text), 0);
    fastrand::Rng::with_seed(options.seed).shuffle(&mut all);
    ensure!(all.len() >= options.count, "it has only {} headers", all.len());
    for (target, header, at) in all.into_iter().take(options.count) {
        fs::write(&path, &text)?;
        let before = findings(target)?;
        fs::write(&path, [&text[..at], &text[at + header.len()..]].concat())?;
        let new: Vec<Value> = findings(target)?.into_iter().filter(|it| !before.contains(it)).collect();
        let file = header.rsplit([')', '/']).next().unwrap_or(header);
        let is_found = matches!(&new[..], [Value::String(line)] if line.starts_with(target) && line.ends_with(file));
        println!("{target} without {header}: {} {}", if is_found { "found" } else { "MISSED" }, Value::from(new));
        missed += usize::from(!is_found);
    }
    ensure!(missed == 0, "{missed} were missed");
    Ok(())
}

//! `--explain` predicts exactly what the build then remakes, over random graphs, file times and options.
//! And `docs/explain.md` shows what the cases record.
//!
//! `MEMAKE_SEEDS` sets how many graphs are tried in each dialect.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Output};
use std::time::{Duration, SystemTime};

use fastrand::Rng;
use serde_json::Value;

const SEEDS: u64 = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Language {
    Gnu,
    Bsd,
}

struct Project {
    rng: Rng,
    language: Language,
    makefile: String,
    /// Whatever a later rule can need.
    names: Vec<String>,
    files: Vec<(String, SystemTime)>,
}

/// Each run logs one line: its target, then all that it makes.
fn recipe(made: &str) -> String {
    format!("\t@echo $@ {made} >> log; touch {made}\n")
}

impl Project {
    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    /// Times are few, so that many are equal, and tend to rise along the graph, so that much is up to date.
    fn file(&mut self, name: &str, percent: u32) {
        let seconds = match self.rng.u32(..100) {
            0..2 => 5_000_000_000 + self.rng.u64(..2),
            2..20 => 1_600_000_000 + self.rng.u64(..8),
            _ => 1_600_000_000 + self.names.len() as u64 / 3,
        };
        if self.chance(percent) {
            self.files.push((name.to_owned(), SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)));
        }
    }

    fn some(&mut self, most: usize) -> String {
        let picks = (0..self.rng.usize(..=most)).filter_map(|_| self.rng.choice(&self.names).cloned());
        picks.collect::<Vec<_>>().join(" ")
    }

    fn prerequisites(&mut self) -> String {
        let normal = self.some(3);
        if self.language == Language::Gnu && self.chance(20) { format!("{normal} | {}", self.some(2)) } else { normal }
    }

    fn target(&mut self, number: usize) {
        let (mut name, needs, touch) = (format!("t{number}"), self.prerequisites(), recipe("$@"));
        let rule = match (self.rng.u32(..16), self.language) {
            (0, _) => format!(".PHONY: {name}\n{name}: {needs}\n\t@echo $@ $@ >> log\n"),
            (1, _) => format!("{name}: {needs}\n"),
            (2, _) => format!("{name}:: {needs}\n{touch}{name}:: {}\n{touch}", self.some(2)),
            (3 | 4, _) => {
                self.file(&format!("{name}.y"), 98);
                self.file(&format!("{name}.c"), 25);
                name += ".o";
                format!("{name}: {needs}\n")
            }
            (5, Language::Bsd) => format!("{name}! {needs}\n{touch}"),
            (5, _) => format!("{name}: {needs} ;\n"),
            (6, Language::Gnu) => {
                let peer = format!("{name}.peer");
                self.file(&peer, 85);
                self.names.push(peer.clone());
                format!("{name} {peer} &: {needs}\n{}", recipe(&format!("{name} {peer}")))
            }
            (7, Language::Gnu) => format!(".INTERMEDIATE: {name}\n{name}: {needs}\n{touch}"),
            (8, Language::Gnu) => format!(".SECONDARY: {name}\n{name}: {needs}\n{touch}"),
            (9, Language::Gnu) => {
                self.file(&format!("far/{name}"), 80);
                format!("{name}: {needs}\n{touch}")
            }
            (10, Language::Gnu) => {
                self.file(&format!("{name}.loop"), 85);
                format!("{name}: {name}.loop {needs}\n{touch}{name}.loop: {name}\n{touch}")
            }
            _ => format!("{name}: {needs}\n{touch}"),
        };
        self.file(&name, if rule.contains(".INTER") || rule.contains(".SECOND") { 30 } else { 88 });
        self.makefile += &rule;
        self.names.push(name);
    }

    fn new(seed: u64, language: Language) -> Project {
        let touch = recipe("$@");
        let makefile = match language {
            Language::Gnu => format!("VPATH = far\n%.o: %.c\n{touch}%.c: %.y\n{touch}"),
            Language::Bsd => format!(".SUFFIXES: .o .c .y\n.c.o:\n{touch}.y.c:\n{touch}"),
        };
        let mut project =
            Project { rng: Rng::with_seed(seed), language, makefile, names: Vec::new(), files: Vec::new() };
        for number in 0..project.rng.usize(1..5) {
            project.file(&format!("s{number}"), 97);
            project.names.push(format!("s{number}"));
        }
        (0..project.rng.usize(2..14)).for_each(|number| project.target(number));
        project
    }

    fn arguments(&mut self) -> Vec<String> {
        let others = self.some(3);
        let mut words = format!("-r {} {others}", self.names[self.names.len() - 1]);
        for (option, percent) in [("-k", 20), ("-B", 5), ("-W", 15), ("-o", 15)] {
            if (option == "-k" || self.language == Language::Gnu) && self.chance(percent) {
                let file = self.rng.choice(&self.names).filter(|_| matches!(option, "-W" | "-o"));
                write!(words, " {option} {}", file.map_or("", String::as_str)).unwrap();
            }
        }
        words.split_whitespace().map(str::to_owned).collect()
    }

    fn write(&self, folder: &Path) {
        fs::create_dir(folder.join("far")).unwrap();
        fs::write(folder.join("Makefile"), &self.makefile).unwrap();
        for (name, time) in &self.files {
            File::create(folder.join(name)).unwrap().set_modified(*time).unwrap();
        }
    }
}

fn make(folder: &Path, dialect: &str, arguments: &[String]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_make"));
    command.current_dir(folder).env_clear().env("PATH", "/usr/bin:/bin").env("MAKE_DIALECT", dialect);
    command.env("HOME", concat!(env!("CARGO_MANIFEST_DIR"), "/../../test-fixtures/home"));
    command.args(arguments).output().unwrap()
}

/// Returns how many recipes ran.
fn check(seed: u64, dialect: &str, language: Language) -> usize {
    let (folder, mut project) = (tempfile::tempdir().unwrap(), Project::new(seed, language));
    let (folder, arguments) = (folder.path(), project.arguments());
    project.write(folder);
    let case = format!("seed {seed}: make {}\n{}{:?}", arguments.join(" "), project.makefile, project.files);
    let explained = make(folder, dialect, &[arguments.clone(), vec!["--explain=json".to_owned()]].concat());
    assert!(explained.status.success() && !folder.join("log").exists(), "{case}");
    let answer: Value = serde_json::from_slice(&explained.stdout).unwrap();
    let list = |field: &str| answer[field].as_array().unwrap().iter();
    let predicted: BTreeSet<&str> =
        list("targets").filter(|it| it["remake"] == true).map(|it| it["name"].as_str().unwrap()).collect();
    let built = make(folder, dialect, &arguments);
    let log = fs::read_to_string(folder.join("log")).unwrap_or_default();
    let ran: BTreeSet<&str> = log.lines().filter_map(|line| line.split(' ').next()).collect();
    let made: BTreeSet<&str> = log.split_whitespace().collect();
    assert!(ran.is_subset(&predicted) && predicted.is_subset(&made), "{predicted:?}, but\n{log}{case}");
    assert_eq!(answer["recipes"], log.lines().count(), "\n{log}{case}");
    assert_eq!(list("goals").all(|goal| goal["state"] != "cannot-be-made"), built.status.success(), "{case}");
    assert!(log.is_empty() || list("causes").len() > 0, "no cause for\n{log}{case}");
    log.lines().count()
}

fn check_all(dialect: &str, language: Language) {
    let seeds = std::env::var("MEMAKE_SEEDS").map_or(SEEDS, |seeds| seeds.parse().unwrap());
    let counts: Vec<usize> = (0..seeds).map(|seed| check(seed, dialect, language)).collect();
    let idle = counts.iter().filter(|count| **count == 0).count();
    println!("{dialect}: {seeds} graphs, {idle} of them idle, {} recipes", counts.iter().sum::<usize>());
    assert!(idle > 0 && idle < counts.len() / 2, "the graphs are too alike");
}

#[test]
fn predicts_gnu_builds() {
    check_all("gnu", Language::Gnu);
}

#[test]
fn predicts_plus_builds() {
    check_all("plus", Language::Gnu);
}

#[test]
fn predicts_bsd_builds() {
    check_all("bsd", Language::Bsd);
}

#[test]
fn the_manual_shows_real_output() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let cases = fs::read_dir(root.join("test-fixtures/cases/explain")).unwrap();
    let recorded: String = cases.map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap()).collect();
    let manual =
        ["docs/explain.md", "docs/errors.md"].map(|page| fs::read_to_string(root.join(page)).unwrap()).concat();
    let examples: Vec<&str> = manual.split("```console\n").skip(1).filter_map(|it| it.split("```").next()).collect();
    assert!(!examples.is_empty());
    examples.iter().for_each(|example| assert!(recorded.contains(example), "no case prints\n{example}"));
}

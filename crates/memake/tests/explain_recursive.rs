//! `--explain` at the top predicts exactly what the sub-makes of a random recursive project then remake.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, SystemTime};

use fastrand::Rng;
use serde_json::Value;

const SEEDS: u64 = 100;

/// The ways to start a make in the folder `@`.
const CALLS: [&str; 6] = [
    "$(MAKE) -C @",
    "cd @ && $(MAKE)",
    "for d in @; do (cd $$d && $(MAKE) all) || exit 1; done",
    "if test -d @; then $(MAKE) -C @; else exit 1; fi",
    "d=`echo @`; env MODE=fast $(MAKE) -C \"$$d\"",
    "test -f @/absent || sh -c 'cd @; $(MAKE)'",
];

/// Most files are as new as their place in the build, so that much is up to date.
fn create(rng: &mut Rng, file: &Path, place: usize) {
    let seconds = 1_600_000_000 + if rng.u32(..100) < 6 { 1000 } else { place as u64 };
    File::create(file).unwrap().set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)).unwrap();
}

/// A target may need files of any earlier folder, and a folder may be visited twice.
fn write_project(rng: &mut Rng, root: &Path) {
    let (mut files, mut top) = (Vec::new(), String::from("export LOG := $(CURDIR)/log\n.PHONY: all\nall:\n"));
    for index in 0..rng.usize(2..5) {
        let (folder, count) = (format!("d{index}"), rng.usize(1..5));
        fs::create_dir(root.join(&folder)).unwrap();
        let mut makefile = format!("all:{}\n", String::from_iter((0..count).map(|number| format!(" t{number}"))));
        create(rng, &root.join(&folder).join("source"), files.len());
        files.push(format!("{folder}/source"));
        for number in 0..count {
            let needs = (0..rng.usize(1..4)).map(|_| &files[rng.usize(..files.len())]);
            let local = |file: &String| file.strip_prefix(&format!("{folder}/")).map(str::to_owned);
            let needs = Vec::from_iter(needs.map(|file| local(file).unwrap_or(format!("../{file}")))).join(" ");
            writeln!(makefile, "t{number}: {needs}\n\t@echo {folder}/$@ >> $(LOG); touch $@").unwrap();
            files.push(format!("{folder}/t{number}"));
            if rng.u32(..100) < 94 {
                create(rng, &root.join(&files[files.len() - 1]), files.len());
            }
        }
        fs::write(root.join(&folder).join("Makefile"), makefile).unwrap();
        writeln!(top, "\t{}", CALLS[rng.usize(..CALLS.len())].replace('@', &folder)).unwrap();
        if rng.u32(..100) < 20 {
            writeln!(top, "\t$(MAKE) -C d{}", rng.usize(..=index)).unwrap();
        }
    }
    fs::write(root.join("Makefile"), top).unwrap();
}

fn make(folder: &Path, argument: &str) -> Vec<u8> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_make"));
    let output = command.current_dir(folder).env_clear().env("PATH", "/usr/bin:/bin").arg(argument).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    output.stdout
}

#[test]
fn predicts_recursive_builds() {
    let mut idle = 0;
    for seed in 0..SEEDS {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path();
        write_project(&mut Rng::with_seed(seed), root);
        let answer: Value = serde_json::from_slice(&make(root, "--explain=json")).unwrap();
        assert!(!root.join("log").exists(), "seed {seed}");
        let remade =
            answer["targets"].as_array().unwrap().iter().filter(|it| it["remake"] == true && it["sure"] == true);
        let predicted: BTreeSet<&str> =
            remade.map(|it| it["path"].as_str().unwrap()).filter(|it| *it != "all").collect();
        make(root, "all");
        let log = fs::read_to_string(root.join("log")).unwrap_or_default();
        assert_eq!(predicted, log.lines().collect(), "seed {seed}");
        idle += u64::from(log.is_empty());
    }
    assert!(idle > 0 && idle < SEEDS / 2, "the projects are too alike");
}

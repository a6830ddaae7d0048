//! Each cycle does what a plain make does in a twin of the project.

use fastrand::Rng;

use super::{IDLE, LOG, Watch};
use crate::Project;

const SOURCES: usize = 8;
const TARGETS: usize = 14;

struct Twins {
    watch: Watch,
    plain: Project,
    command: String,
}

impl Twins {
    fn start(command: &str, files: &[(&str, &str)]) -> Twins {
        let (watch, plain) = (Watch::start(&format!("{command} --watch"), files), Project::new(files));
        let twins = Twins { watch, plain, command: command.to_owned() };
        twins.compare();
        twins
    }

    fn edit(&mut self, script: &str) {
        self.watch.edit(script);
        std::thread::sleep(std::time::Duration::from_millis(15));
        assert_eq!(self.plain.run(script), "");
        self.compare();
    }

    fn compare(&self) {
        let log = self.watch.project.read(LOG);
        let is_own =
            |line: &&str| line.ends_with(" changed.") || line.is_empty() || line.starts_with("make: The build ");
        let cycle: Vec<&str> = log.rsplit(IDLE).nth(1).unwrap().lines().filter(|line| !is_own(line)).collect();
        let expected = self.plain.run(&self.command);
        assert_eq!(cycle, Vec::from_iter(expected.lines()), "{}\n{log}", self.plain.read("Makefile"));
    }
}

fn makefile(random: &mut Rng) -> String {
    let all: Vec<String> =
        (0..TARGETS).map(|it| format!("t{it}")).chain((0..SOURCES).map(|it| format!("s{it}.o"))).collect();
    let mut text =
        format!("include v.mk\nall: {}\n%.o: %.c ; @echo $@ $(V); ! grep -q bad $< && touch $@\n", all.join(" "));
    for target in 0..TARGETS {
        let mut below = || match random.usize(0..SOURCES + target) {
            source @ ..SOURCES => format!("s{source}.o"),
            other => format!("t{}", other - SOURCES),
        };
        text += &format!("t{target}: {} {} | {}\n", below(), below(), below());
        text += &match random.usize(0..12) {
            0 => format!(".PHONY: t{target}\nt{target}: ; @echo $@ $(V)\n"),
            1 => String::new(),
            2 => format!("t{target}: ; @echo $@ $?; test -e $@ || touch $@\n"),
            3 | 4 => format!("t{target}: V += {target}\nt{target}: ; @echo $@ $(V); touch $@\n"),
            _ => format!("t{target}: ; @echo $@ $?; touch $@\n"),
        };
    }
    text
}

#[test]
fn cycles_agree_with_a_plain_make() {
    for seed in 0..3 {
        let mut random = Rng::with_seed(seed);
        // Two files made within one tick of the clock have the same time, which a later run could not repeat.
        let text = makefile(&mut random).replace("touch $@", "{ sleep 0.011; touch $@; }");
        let sources: Vec<String> = (0..SOURCES).map(|it| format!("s{it}.c")).collect();
        let files = sources.iter().map(|name| (name.as_str(), "")).chain([("Makefile", text.as_str()), ("v.mk", "")]);
        let files: Vec<_> = files.collect();
        let mut twins = Twins::start("make -k", &files);
        for step in 0..16 {
            let source = random.usize(0..SOURCES);
            let edit = match random.usize(0..12) {
                0 => format!("echo V = {step} >v.mk"),
                1 => format!("echo bad >s{source}.c"),
                2 if twins.plain.folder.join(format!("s{source}.o")).exists() => format!("rm s{source}.o"),
                _ => format!("set -- $(grep -l bad *.c) s{source}.c; echo >$1"),
            };
            twins.edit(&edit);
        }
    }
}

/// The first two edits leave the watcher with a graph to go on from.
#[track_caller]
fn check(command: &str, files: &[(&str, &str)], edits: &[&str]) {
    let mut twins = Twins::start(command, &[files, &[("a", ""), ("b", "")]].concat());
    ["touch b", "touch b"].iter().chain(edits).for_each(|edit| twins.edit(edit));
}

#[test]
fn what_a_recipe_changes_on_the_side_counts_for_the_targets_that_come_after_it() {
    let rules = "y: b ; touch y\nx: h ; touch x\ng: a ; sleep 0.02; touch g h\nh: ; touch h\n";
    check("make", &[("Makefile", &format!("all: g x y\n{rules}"))], &["touch a", "touch b"]);
    let rules = "y: b ; touch y\nx: ; touch x\ng: a ; rm -f x; touch g\n";
    check("make", &[("Makefile", &format!("all: g x y\n{rules}"))], &["touch a", "touch b"]);
    let rules = "all: g x y\ny: b ; touch y\ng: a ; test ! -s a || touch x.c; touch g\n%: %.c ; touch $@\n";
    check("make", &[("Makefile", rules), ("x", "")], &["echo 1 >a", "touch b"]);
}

#[test]
fn each_double_colon_rule_is_watched() {
    let rules = "all: x y\ny: b ; touch y\nx:: a ; touch x\nx:: c ; touch x # c\n";
    check("make", &[("Makefile", rules), ("c", "")], &["touch a", "touch c", "touch a"]);
}

#[test]
fn a_file_that_the_search_path_leads_to_is_watched_in_the_bsd_dialect() {
    let rules = ".PATH: s\nall: x y\ny: b\n>touch y\nx: h\n>touch x\n";
    check("make --dialect=bsd", &[("Makefile", rules), ("s/h", "")], &["touch s/h", "touch s/h"]);
}

#[test]
fn a_file_that_comes_and_goes_during_the_reading_starts_no_cycle() {
    let rules = "A := $(wildcard f)\n$(shell touch f)\nB := $(wildcard f)\n$(shell rm f)\ny: b ; touch y # $A,$B\n";
    check("make", &[("Makefile", rules)], &["touch b"]);
}

//! Each cycle does what a plain make does in a twin of the project.

use fastrand::Rng;

use super::{IDLE, LOG, Watch};
use crate::Project;

const SOURCES: usize = 8;
const TARGETS: usize = 14;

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
        let (mut watch, twin) = (Watch::start("make -k --watch", &files), Project::new(&files));
        for step in 0..16 {
            let log = watch.project.read(LOG);
            let cycle = log
                .rsplit(IDLE)
                .nth(1)
                .unwrap()
                .lines()
                .filter(|it| !it.ends_with(" changed.") && !it.ends_with(" removed."));
            let cycle: Vec<&str> =
                cycle.filter(|it| !matches!(*it, "" | "make: " | "make: The build failed. ")).collect();
            assert_eq!(cycle, Vec::from_iter(twin.run("make -k").lines()), "seed {seed}, step {step}:\n{text}\n{log}");
            let source = random.usize(0..SOURCES);
            let edit = match random.usize(0..12) {
                0 => format!("echo V = {step} >v.mk"),
                1 => format!("echo bad >s{source}.c"),
                2 if twin.folder.join(format!("s{source}.o")).exists() => format!("rm s{source}.o"),
                _ => format!("set -- $(grep -l bad *.c) s{source}.c; echo >$1"),
            };
            watch.edit(&edit);
            assert_eq!(twin.run(&edit), "");
        }
    }
}

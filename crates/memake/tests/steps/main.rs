//! After any series of changes, a build that remembers leaves the files of a clean build.
//!
//! `MEMAKE_STEPS` and `MEMAKE_SEED` choose how many steps are taken, and the first project. `MEMAKE_PROGRAM` names another make.
#![cfg(all(target_os = "linux", target_arch = "x86_64"))]

mod project;

use project::{Project, Step};

const STEPS_IN_ONE_PROJECT: u64 = 40;

fn number(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

fn check(option: &str) {
    let (steps, first) = (number("MEMAKE_STEPS", 2 * STEPS_IN_ONE_PROJECT), number("MEMAKE_SEED", 0));
    let (mut idle, mut cut_short) = (0, 0);
    for seed in (first..).take(steps.div_ceil(STEPS_IN_ONE_PROJECT) as usize) {
        let (mut project, mut taken) = (Project::new(seed, option), Vec::new());
        project.build();
        for _ in 0..STEPS_IN_ONE_PROJECT {
            let step = project.take_step();
            taken.push(step);
            cut_short += u64::from(step == Step::Kill && project.kill_a_build());
            let ran = project.build();
            project.compare_with_a_clean_build().unwrap_or_else(|why| panic!("seed {seed}, after {taken:?}: {why}"));
            if matches!(step, Step::Touch | Step::Nothing) {
                // A recipe that last ran in another environment goes by the times, though its command is the same.
                assert_eq!(ran.len(), project.doubts_of_the_environment(), "seed {seed}, after {taken:?}: {ran:?}");
                idle += 1;
            }
        }
    }
    println!("{option}: {steps} steps; {idle} had to run nothing, and {cut_short} builds were killed midway");
    assert!(idle > 0);
}

#[test]
fn remember() {
    check("--remember");
}

#[test]
fn cache() {
    check("--cache");
}

#[test]
fn skip_unchanged() {
    check("--skip-unchanged");
}

//! Changes that come during a build, or many at once.

use expect_test::expect;
use rustix::process::{Signal, kill_process};

use super::{LOG, Watch};
use crate::{Project, comes_true};

#[test]
fn a_file_that_is_being_written_is_waited_for() {
    let mut watch = Watch::start("make --watch", &[("Makefile", "out: in\n>@cat in | tee out\n"), ("in", "0\n")]);
    watch.edit("{ echo half; sleep 0.1; echo whole; } > in");
    watch.check(expect![[r#"
        0 | idle
        'in' changed. | half | whole | idle
    "#]]);
}

#[test]
fn a_save_during_its_own_recipe_is_not_lost() {
    let makefile = "out: in\n>@v=`cat in`; touch began; until [ -e go ]; do sleep 0.01; done; echo $$v | tee out\n";
    let mut watch = Watch::spawn(Project::new(&[("Makefile", makefile), ("in", "old\n")]), "make --watch");
    watch.await_file("began");
    watch.edit("echo new > in; sleep 0.02; touch go");
    watch.check(expect![[r#"
        old | 'out' began before 'in' was saved, so it is out of date. | 'in' changed. | new | idle
    "#]]);
}

#[test]
fn the_last_of_many_quick_saves_is_built() {
    let makefile = "out: in\n>@v=`cat in`; sleep 0.1; echo $$v > out\n";
    let watch = Watch::start("make --watch", &[("Makefile", makefile), ("in", "0\n")]);
    watch.run("for i in `seq 30`; do echo $i > in; sleep 0.04; done");
    assert!(comes_true(|| watch.project.read("out") == "30\n"), "{}", watch.project.read(LOG));
}

#[test]
fn a_branch_switch_with_more_events_than_the_kernel_keeps() {
    let files = [("Makefile", "out: $(wildcard src/*) ; @cat $^ > $@\n"), ("src/a", "old\n")];
    let watch = Watch::start("make --watch", &files);
    kill_process(watch.id(), Signal::STOP).unwrap();
    watch.run("seq -f junk%g 9000 | xargs touch; rm -r src; mkdir src; echo new > src/b; echo 'X = 1' >> Makefile");
    kill_process(watch.id(), Signal::CONT).unwrap();
    assert!(comes_true(|| watch.project.read("out") == "new\n"), "{}", watch.project.read(LOG));
    watch.run("echo newer > src/b");
    assert!(comes_true(|| watch.project.read("out") == "newer\n"), "{}", watch.project.read(LOG));
}

#[test]
fn a_build_folder_that_is_made_again() {
    let watch = Watch::start("make --watch -C build", &[("build/Makefile", "../out: ; @echo old > $@\n")]);
    watch.run("rm -r build; mkdir build; echo 'all: ; @echo new > ../out' > build/Makefile");
    assert!(comes_true(|| watch.project.read("out") == "new\n"), "{}", watch.project.read(LOG));
}

#[test]
fn each_cycle_ends_with_its_result_and_duration() {
    let mut watch = Watch::start("make --watch", &[("Makefile", "all: in ; @sleep 0.2; test ! -s in\n"), ("in", "")]);
    watch.edit("echo >> in");
    let log = watch.project.read(LOG);
    for result in ["make: The build succeeded in ", "make: The build failed after "] {
        let line = log.lines().find_map(|line| line.strip_prefix(result)).expect(&log);
        let seconds: f64 = line.strip_suffix(" s. Watching for changes.").expect(&log).parse().unwrap();
        assert!((0.2..60.0).contains(&seconds), "{log}");
    }
}

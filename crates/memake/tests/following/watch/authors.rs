//! Who has changed a file during a build: edits are built, and the build's own writes come to rest.

use expect_test::expect;

use super::{LOG, Watch};
use crate::Project;

/// A recipe stops here until the test lets it [go on](Watch::during_pause).
const PAUSE: &str = "touch .paused; until rm .go 2>/dev/null; do sleep 0.01; done";

impl Watch {
    /// `PAUSE` in the files stands for that.
    fn pausing(command: &str, files: &[(&str, &str)]) -> Watch {
        let project = Project::new(&[]);
        files.iter().for_each(|(name, text)| project.write(name, &text.replace("PAUSE", PAUSE)));
        Watch::spawn(project, command)
    }

    fn during_pause(&self, script: &str) {
        self.await_file(".paused");
        self.run(&format!("rm .paused; {script}; sleep 0.02; touch .go"));
    }

    #[track_caller]
    fn assert_cycles(&self, count: usize) {
        self.linger();
        assert_eq!(self.cycles(), count, "{}", self.project.read(LOG));
    }
}

#[test]
fn a_recipe_that_writes_its_own_source_costs_two_cycles_once() {
    for write in ["touch in", "echo >> in", "date +%N > new; mv new in"] {
        let makefile = format!("out: in other ; @sleep 0.02; {write}; sleep 0.02; touch out\n");
        let mut watch = Watch::start("make --watch", &[("Makefile", &makefile), ("in", ""), ("other", "")]);
        watch.assert_cycles(3);
        assert!(
            watch.project.read(LOG).contains("'in' changed during 3 builds in a row, so it is taken for an output.")
        );
        watch.edit("touch other");
        watch.assert_cycles(4);
    }
}

#[test]
fn a_recipe_that_adds_to_its_own_wildcard_comes_to_rest() {
    for makefile in [
        "out: $(wildcard src/*) ; @sleep 0.02; mktemp src/XXXXXX; touch out\n",
        "all: $(patsubst src/%,%.o,$(wildcard src/*))\n%.o: src/% ; @touch $<x $@\n",
    ] {
        Watch::start("make --watch", &[("Makefile", makefile), ("src/a", "")]).assert_cycles(3);
        let files = [("Makefile", "all: ; @$(MAKE) -C sub\n"), ("sub/Makefile", makefile), ("sub/src/a", "")];
        Watch::start("make --watch", &files).assert_cycles(3);
    }
}

#[test]
fn a_build_that_changes_another_file_each_time_comes_to_rest() {
    let makefile = "N := $(shell echo >> count; wc -l < count)\nall: src/$N ; @echo >> $<\n";
    let project = Project::new(&[("Makefile", makefile)]);
    project.run("mkdir src; cd src; touch `seq 30`");
    let mut watch = Watch::spawn(project, "make --watch");
    watch.rest();
    watch.assert_cycles(20);
}

/// As in BusyBox.
#[test]
fn a_configuration_that_a_sub_make_rewrites_costs_one_cycle_once() {
    let makefile = "conf.h: .config main.c ; @$(MAKE) -s configure\n-include .config\n.config: ;\n\
                    configure: ; @date +'# %N' > new; mv new .config; sleep 0.02; touch conf.h\n";
    let project = Project::new(&[("Makefile", makefile), (".config", ""), ("main.c", "")]);
    project.run("make");
    let mut watch = Watch::spawn(project, "make --watch");
    watch.rest();
    watch.edit("touch main.c");
    watch.assert_cycles(3);
    watch.edit("touch main.c");
    watch.assert_cycles(4);
}

#[test]
fn a_save_to_a_file_that_a_formatter_rewrites_is_built() {
    let makefile = "out: in ; @sed -i 's/ //' in; v=`cat in`; test $$v != b || { PAUSE; }; echo $$v > out\n";
    let mut watch = Watch::pausing("make --watch", &[("Makefile", makefile), ("in", "a\n")]);
    watch.rest();
    watch.run("echo b > new; mv new in");
    watch.during_pause("echo c > in");
    watch.await_text("out", "c\n");
}

#[test]
fn saves_at_the_same_point_of_many_builds_are_edits() {
    let makefile = "out: in ; @v=`cat in`; case $$v in 0|6) ;; *) PAUSE;; esac; echo $$v > out\n";
    let mut watch = Watch::pausing("make --watch", &[("Makefile", makefile), ("in", "0\n")]);
    watch.rest();
    watch.run("echo 1 > new; mv new in");
    (2..=6).for_each(|version| watch.during_pause(&format!("echo {version} > in")));
    watch.await_text("out", "6\n");
}

#[test]
fn an_edit_that_is_undone_during_the_build_is_undone_in_the_target() {
    let rule = "out: in ; @PAUSE; v=`cat in`; PAUSE; echo $$v > out\n";
    for (edit, undo) in [
        ("echo bad > in", "echo good > in"),
        ("mv in saved; echo bad > in", "mv saved in"),
        ("cp -p in saved; echo evil > in", "cp -p saved in"),
    ] {
        for makefile in [rule, "all: ; @$(MAKE) -f sub.mk\n"] {
            let watch = Watch::pausing("make --watch", &[("Makefile", makefile), ("sub.mk", rule), ("in", "old\n")]);
            [":", "echo good > in", edit, undo, ":", ":"].into_iter().for_each(|script| watch.during_pause(script));
            watch.await_text("out", "good\n");
        }
    }
}

#[test]
fn a_save_to_a_target_that_no_command_writes_is_built() {
    for recipe in ["", ";", "; @true"] {
        let makefile =
            format!("out: a.h ; @v=`cat a.h`; PAUSE; echo $$v > out\na.h: gen.h {recipe}\ngen.h: ; @touch $@\n");
        let watch = Watch::pausing("make --watch", &[("Makefile", &makefile), ("a.h", "old\n")]);
        watch.during_pause("echo new > a.h");
        watch.during_pause(":");
        watch.await_text("out", "new\n");
    }
}

#[test]
fn a_write_through_a_new_hard_link_during_the_recipe_is_built() {
    let makefile = "out: in ; @v=`cat in`; PAUSE; echo $$v > out\n";
    let watch = Watch::pausing("make --watch", &[("Makefile", makefile), ("in", "old\n")]);
    watch.during_pause("ln in ../link; echo new > ../link");
    watch.during_pause(":");
    watch.await_text("out", "new\n");
}

#[test]
fn a_save_behind_an_intermediate_file_is_built() {
    let makefile = "all: a.out\n%.mid: %.in ; @cp $< $@\n%.out: %.mid ; @PAUSE; cp $< $@\n";
    let watch = Watch::pausing("make --watch", &[("Makefile", makefile), ("a.in", "old\n")]);
    watch.during_pause("echo new > a.in");
    watch.during_pause(":");
    watch.await_text("a.out", "new\n");
}

#[test]
fn a_change_between_the_reading_and_a_recipe_is_built() {
    let rules = "include v.mk\nout: v.mk $(wildcard src/*) | wait ; @echo $V $^ > $@\n\
                 wait: ; @PAUSE; touch $@\n";
    for makefile in [rules, "all: ; @$(MAKE) -f sub.mk\n"] {
        for (edit, text) in [("echo V = 2 > v.mk", "2 v.mk\n"), ("mkdir src; touch src/a", "1 v.mk src/a\n")] {
            let watch = Watch::pausing("make --watch", &[("Makefile", makefile), ("sub.mk", rules), ("v.mk", "V = 1")]);
            watch.during_pause(edit);
            watch.await_text("out", text);
        }
    }
}

#[test]
fn a_dependency_file_that_is_a_prerequisite_of_its_own_target_starts_nothing() {
    let makefile = "a.o: a.c a.d ; @echo 'a.o: a.c' > a.d; touch $@\na.d:\ninclude $(wildcard a.d)\n";
    let mut watch = Watch::start("make --watch", &[("Makefile", makefile), ("a.c", "")]);
    watch.edit("touch a.c");
    watch.assert_cycles(2);
}

#[test]
fn a_list_of_dependencies_that_is_written_by_hand_is_a_source() {
    let makefile = "all: first ; @PAUSE\nfirst second: ; @echo made > $@\ninclude more.mk\n.PHONY: goal\n";
    let files = [("Makefile", makefile), ("more.mk", "goal: all\n")];
    let watch = Watch::pausing("make --watch goal", &files);
    watch.during_pause("echo 'goal: second all' > more.mk");
    watch.await_text("second", "made\n");
}

#[test]
fn an_output_that_is_removed_during_the_build_is_made_again() {
    let watch = Watch::pausing("make --watch", &[("Makefile", "all: out ; @PAUSE\nout: ; @echo made > $@\n")]);
    watch.during_pause("rm out");
    watch.await_text("out", "made\n");
}

#[test]
fn what_recipes_do_to_outputs_and_by_products_starts_nothing() {
    let makefile = "all: prog a.h ; @touch prog; ln -f a.y linked; echo done\nprog: a.c ; @touch $@\n\
                    a.h: a.c\na.c: a.y ; @touch a.c a.h\n";
    let mut watch = Watch::start("make --watch", &[("Makefile", makefile), ("a.y", "")]);
    watch.edit("touch a.y");
    watch.check(expect![[r#"
        done | idle
        'a.y' changed. | done | idle
    "#]]);
}

#[test]
fn a_source_keeps_its_time_where_the_target_is_a_link_to_it() {
    for link in ["ln", "ln -s"] {
        let makefile = format!("out: in ; @{link} -f in out; PAUSE\n");
        let mut watch = Watch::pausing("make --watch", &[("Makefile", &makefile), ("in", "")]);
        watch.during_pause("touch in; touch -r in .saved");
        watch.rest();
        assert_eq!(watch.project.run("find .saved -newer in"), "");
    }
}

#[test]
fn after_a_failure_any_file_may_mend_the_build() {
    let files = [("Makefile", "out: ; @sh tools/make.sh\n"), ("tools/make.sh", "exit 1\n")];
    let mut watch = Watch::start("make --watch", &files);
    watch.run("touch tools/.make.sh.swp tools/make.sh~");
    watch.linger();
    watch.edit("echo 'touch out' > .new; mv .new tools/make.sh");
    watch.run("touch tools/make.sh");
    watch.check(expect![[r#"
        *** [Makefile:1: out] Error 1 | The build failed. idle
        'tools/make.sh' changed. | idle
    "#]]);
}

#[test]
fn a_header_that_is_mended_while_its_compilation_fails_is_built() {
    let makefile = "a.o: ; @mkdir -p .deps; echo 'a.o: ../a.h' > .deps/a.Tpo; v=`cat ../a.h`; \
                    test $$v = good || { cd ..; PAUSE; exit 1; }; echo $$v > $@\n";
    let watch = Watch::pausing("make --watch -C src", &[("src/Makefile", makefile), ("a.h", "bad\n")]);
    watch.during_pause("echo good > a.h");
    watch.await_text("src/a.o", "good\n");
}

#[test]
fn a_copy_of_the_output_of_a_failing_build_starts_one_cycle_at_most() {
    let files = [("Makefile", "all: ; @echo output; sleep 0.2; false\n")];
    let watch = Watch::start("sh -c 'make --watch 2>&1 | tee copy.txt'", &files);
    (0..4).for_each(|_| watch.linger());
    assert!(watch.cycles() <= 2, "{}", watch.project.read(LOG));
}

#[test]
fn a_target_that_is_deleted_as_its_recipe_ends_is_made_again() {
    for cause in ["touch in", "rm out"] {
        let makefile = "out: in ; @cp in out; if rm .trap 2>/dev/null; then rm out; fi\n";
        let mut watch = Watch::start("make --watch", &[("Makefile", makefile), ("in", "")]);
        watch.edit(&format!("touch .trap; {cause}"));
        watch.await_file("out");
        watch.assert_cycles(3);
    }
}

/// A file's clock is coarse, so it may put the copy's first write before the start of the cycle.
#[test]
fn a_copy_that_lags_at_the_end_of_a_failing_build_starts_one_cycle_at_most() {
    let files = [("Makefile", "all: ; sleep 0.1; false\n")];
    let copy =
        "while read -r line; do echo \"$line\"; case $line in *Error*) sleep 0.05;; esac; echo >> copy.txt; done";
    let watch = Watch::start(&format!("sh -c 'make --watch 2>&1 | {copy}'"), &files);
    (0..4).for_each(|_| watch.linger());
    assert!(watch.cycles() <= 2, "{}", watch.project.read(LOG));
}

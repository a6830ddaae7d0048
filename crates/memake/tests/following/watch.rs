//! Each test edits a project under a running `make --watch`, and compares all that it printed.

use std::fs::File;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Child;
use std::time::Duration;

use expect_test::{Expect, expect};
use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use crate::{Project, comes_true};

const IDLE: &str = "Watching for changes.";
/// The log lies among the sources, where writing to it must set nothing off.
const LOG: &str = ".log";

struct Watch {
    project: Project,
    make: Child,
    rests: usize,
}

impl Watch {
    fn spawn(project: Project, command: &str) -> Watch {
        let log = File::create(project.folder.join(LOG)).unwrap();
        let mut shell = project.shell(&format!("exec {command}"));
        let make = shell.stdout(log.try_clone().unwrap()).stderr(log).process_group(0).spawn().unwrap();
        Watch { project, make, rests: 0 }
    }

    fn start(command: &str, files: &[(&str, &str)]) -> Watch {
        let mut watch = Watch::spawn(Project::new(files), command);
        watch.rest();
        watch
    }

    /// Waits until make has gone idle once more.
    fn rest(&mut self) {
        self.rests += 1;
        let log = || self.project.read(LOG);
        assert!(comes_true(|| log().matches(IDLE).count() >= self.rests), "make never went idle:\n{}", log());
    }

    fn run(&self, script: &str) {
        // A file's time may move on only every few milliseconds.
        std::thread::sleep(Duration::from_millis(15));
        assert_eq!(self.project.run(script), "");
    }

    fn edit(&mut self, script: &str) {
        self.run(script);
        self.rest();
    }

    fn await_file(&self, name: &str) {
        assert!(comes_true(|| self.project.folder.join(name).exists()), "{}", self.project.read(LOG));
    }

    /// Gives a cycle that should not come the time to show.
    fn linger(&self) {
        std::thread::sleep(Duration::from_millis(400));
    }

    #[track_caller]
    fn check(&self, expected: Expect) {
        self.linger();
        expected.assert_eq(&self.project.tidy(self.project.read(LOG).replace(IDLE, "idle").as_bytes()));
    }

    fn id(&self) -> Pid {
        Pid::from_child(&self.make)
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        if self.make.try_wait().unwrap().is_none() {
            let _ = kill_process_group(self.id(), Signal::KILL);
            self.make.wait().unwrap();
        }
    }
}

const SHOW: &[(&str, &str)] = &[("Makefile", "out: in\n>@cat in | tee out\n"), ("in", "0\n")];

#[test]
fn any_way_of_saving_a_source_with_any_name() {
    let makefile = "out: it's\\ a\\ \"nämé\" 日本/語\n>@cat it* 日本/語 | tee out\n";
    for command in ["make --watch", "make --watch=poll"] {
        let mut watch =
            Watch::start(command, &[("Makefile", makefile), ("it's a \"nämé\"", "a\n"), ("日本/語", "b\n")]);
        watch.edit(r#"echo c >> "it's a \"nämé\"""#);
        watch.edit("echo d > 日本/.new; mv 日本/.new 日本/語");
        watch.edit("mkdir new; echo e > new/語; perl -e 'rename q(日本), q(old); rename q(new), q(日本)'");
        watch.run("touch .swp 日本/other old/語");
        watch.linger();
        watch.edit("rm out");
        watch.check(expect![[r#"
            a
            b
            make: idle
            make: 'it's a "nämé"' changed.
            a
            c
            b
            make: idle
            make: '日本/語' changed.
            a
            c
            d
            make: idle
            make: '日本/語' changed.
            a
            c
            e
            make: idle
            make: 'out' changed.
            a
            c
            e
            make: idle
        "#]]);
    }
}

#[test]
fn a_file_that_is_being_written_is_waited_for() {
    let mut watch = Watch::start("make --watch", SHOW);
    watch.edit("{ echo half; sleep 0.1; echo whole; } > in");
    watch.check(expect![[r#"
        0
        make: idle
        make: 'in' changed.
        half
        whole
        make: idle
    "#]]);
}

#[test]
fn wildcards_in_variables_and_in_recipes() {
    let makefile = "PARTS := $(wildcard parts/*/*.txt)\nLATE = $(wildcard *.late)\n-include local.mk\n\
                    all: ; @echo $(PARTS) $(LATE) $(LOCAL).\n";
    let mut watch = Watch::start("make --watch", &[("Makefile", makefile)]);
    watch.edit("mkdir -p parts/a; : > parts/a/1.txt");
    watch.edit(": > x.late");
    watch.edit("rm parts/a/1.txt");
    watch.edit("rm x.late");
    watch.edit("echo 'LOCAL = local' > new; mv new local.mk");
    watch.check(expect![[r#"
        .
        make: idle
        make: 'parts/a/1.txt' changed.
        parts/a/1.txt .
        make: idle
        make: 'x.late' changed.
        parts/a/1.txt x.late .
        make: idle
        make: 'parts/a/1.txt' changed.
        x.late .
        make: idle
        make: 'x.late' changed.
        .
        make: idle
        make: 'local.mk' changed.
        local.
        make: idle
    "#]]);
}

#[test]
fn effects_come_once_in_each_cycle_and_leave_nothing_behind() {
    let makefile = "$(info read $(shell echo >> calls; wc -l < calls))\n\
                    all: in ; @echo [$(SEEN)] $(eval SEEN += x)\n";
    let mut watch = Watch::start("make --watch", &[("Makefile", makefile), ("in", "")]);
    watch.edit("touch in");
    watch.edit("tail -n 1 Makefile > new; mv new Makefile");
    watch.edit("touch in");
    watch.check(expect![[r#"
        read 1
        []
        make: idle
        make: 'in' changed.
        read 2
        []
        make: idle
        make: 'Makefile' changed.
        []
        make: idle
        make: 'in' changed.
        []
        make: idle
    "#]]);
}

#[test]
fn failing_recipes_and_broken_makefiles() {
    let makefile = "out: in\n>@grep good in && touch out\n";
    let mut watch = Watch::start("make --watch", &[("Makefile", makefile), ("in", "bad\n")]);
    watch.edit("echo good >> in");
    watch.edit("cp Makefile saved; echo oops >> Makefile");
    watch.edit("rm Makefile");
    watch.edit("echo 'out: part.o' >> saved; echo '%.o: %.txt ; cp $< $@' >> saved; mv saved Makefile");
    watch.edit(": > part.txt");
    watch.check(expect![[r#"
        make: *** [Makefile:2: out] Error 1
        make: The build failed. idle
        make: 'in' changed.
        good
        make: idle
        make: 'Makefile' changed.
        Makefile:3: *** missing separator.  Stop.
        make: The build failed. idle
        make: 'Makefile' changed.
        make: *** No targets specified and no makefile found.  Stop.
        make: The build failed. idle
        make: 'Makefile' changed.
        make: *** No rule to make target 'part.o', needed by 'out'.  Stop.
        make: The build failed. idle
        make: 'part.txt' changed.
        cp part.txt part.o
        good
        make: idle
    "#]]);
}

#[test]
fn a_remade_makefile_is_read_again_in_each_cycle() {
    let makefile = "all: ; @echo $(V) [$(MAKE_RESTARTS)]\ninclude v.mk\nv.mk: in ; @echo V = `cat in` > $@\n";
    let mut watch = Watch::start("make --watch", &[("Makefile", makefile), ("in", "1")]);
    watch.edit("printf 2 >> in");
    watch.edit("touch Makefile");
    watch.check(expect![[r#"
        1 [1]
        make: idle
        make: 'in' changed.
        12 [1]
        make: idle
        make: 'Makefile' changed.
        12 []
        make: idle
    "#]]);
}

const COMPILE: &str = "test: $(patsubst %.c,obj/%.o,$(wildcard *.c)) ; @echo test $(words $(wildcard obj/*))\n\
                       obj/%.o: %.c | obj\n>@echo '$@: '`cat $<` > obj/$*.d; touch $@; echo $@\n\
                       obj: ; @mkdir obj\n-include $(wildcard obj/*.d)\n";

#[test]
fn outputs_set_nothing_off_and_their_dependency_files_name_more_sources() {
    let files = [("Makefile", COMPILE), ("a.c", "a.h"), ("a.h", ""), ("b.h", "")];
    let mut watch = Watch::start("make --watch -j2", &files);
    watch.edit("touch a.h");
    watch.run("touch b.h");
    watch.edit("echo ' b.h' >> a.c");
    watch.edit("touch b.h");
    watch.check(expect![[r#"
        obj/a.o
        test 2
        make: idle
        make: 'a.h' changed.
        obj/a.o
        test 2
        make: idle
        make: 'a.c' changed.
        obj/a.o
        test 2
        make: idle
        make: 'b.h' changed.
        obj/a.o
        test 2
        make: idle
    "#]]);
}

#[test]
fn sources_makefiles_and_wildcards_of_sub_makes() {
    let top = "all:\n>@$(MAKE) -s -C 'süb dir'\n";
    let files = [("Makefile", top), ("süb dir/Makefile", COMPILE), ("süb dir/a.c", "../a.h"), ("a.h", "")];
    let mut watch = Watch::start("make --watch", &files);
    watch.edit("touch a.h");
    watch.edit(": > 'süb dir/b.c'");
    watch.edit("echo '$(info [$(filter MEMAKE%,$(.VARIABLES))])' >> 'süb dir/Makefile'");
    watch.check(expect![[r#"
        obj/a.o
        test 2
        make: idle
        make: 'a.h' changed.
        obj/a.o
        test 2
        make: idle
        make: 'süb dir/b.c' changed.
        obj/b.o
        test 4
        make: idle
        make: 'süb dir/Makefile' changed.
        []
        test 4
        make: idle
    "#]]);
}

#[test]
fn passing_makefiles_and_dependency_files_that_nothing_includes() {
    let makefile = "x.o:\n>@echo 'all: ; @echo piped' | $(MAKE) -s -f -; echo 'x.o: a\\ b.h' > x.o.d\n";
    let mut watch = Watch::start("make --watch", &[("Makefile", makefile), ("a b.h", "")]);
    watch.edit("touch 'a b.h'");
    watch.check(expect![[r#"
        piped
        make: idle
        make: 'a b.h' changed.
        piped
        make: idle
    "#]]);
}

#[test]
fn a_save_during_its_own_recipe_is_not_lost() {
    let makefile = "out: in\n>@v=`cat in`; touch began; until [ -e go ]; do sleep 0.01; done; echo $$v | tee out\n";
    let mut watch = Watch::spawn(Project::new(&[("Makefile", makefile), ("in", "old\n")]), "make --watch");
    watch.await_file("began");
    watch.edit("echo new > in; sleep 0.02; touch go");
    watch.check(expect![[r#"
        old
        make: 'out' began before 'in' was saved, so it is out of date.
        make: 'in' changed.
        new
        make: idle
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
fn a_recipe_that_writes_its_own_source_comes_to_rest() {
    Watch::start("make --watch", &[("Makefile", "all: in ; @sleep 0.02; touch in; echo ran\n"), ("in", "")]).check(
        expect![[r#"
            ran
            make: 'in' changed.
            ran
            make: idle
        "#]],
    );
    let watch = Watch::start("make --watch", &[("Makefile", "all: in ; @sleep 0.02; echo >> in\n"), ("in", "")]);
    let log = watch.project.read(LOG);
    assert!(log.contains("'in' changed during 3 builds in a row, so it is taken for an output."), "{log}");
}

#[test]
fn links_search_paths_and_folders_as_prerequisites() {
    let makefile = "VPATH = far\nall: soft hard found folder ; @echo $^\n";
    let project = Project::new(&[("Makefile", makefile), ("far/found", ""), ("away/a", ""), ("away/b", "")]);
    project.run("ln -s away/a soft; ln away/b hard; mkdir folder");
    let mut watch = Watch::spawn(project, "make --watch");
    watch.rest();
    for script in ["touch away/a", "touch away/b", "touch far/found", ": > found", ": > folder/new"] {
        watch.edit(script);
    }
    watch.check(expect![[r#"
        soft hard far/found folder
        make: idle
        make: 'soft' changed.
        soft hard far/found folder
        make: idle
        make: 'hard' changed.
        soft hard far/found folder
        make: idle
        make: 'far/found' changed.
        soft hard far/found folder
        make: idle
        make: 'found' changed.
        soft hard found folder
        make: idle
        make: 'folder' changed.
        soft hard found folder
        make: idle
    "#]]);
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
fn other_dialects() {
    for (dialect, include) in [("bsd", ".include \"v.mk\""), ("plus", "include v.mk")] {
        let makefile = format!("{include}\nout: in v.mk\n>@echo $(V) `cat in` | tee out\n");
        let files = [("Makefile", makefile.as_str()), ("v.mk", "V = v\n"), ("in", "0")];
        let mut watch = Watch::start(&format!("make --dialect={dialect} --watch"), &files);
        watch.edit("printf 1 >> in");
        watch.edit("echo 'V = w' >> v.mk");
        watch.check(expect![[r#"
            v 0
            make: idle
            make: 'in' changed.
            v 01
            make: idle
            make: 'v.mk' changed.
            w 01
            make: idle
        "#]]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn out_of_watches_it_polls_and_says_so() {
    let project =
        Project::new(&[("Makefile", "all: a/in b/in $(wildcard c/*) ; @echo $^\n"), ("a/in", ""), ("b/in", "")]);
    // The limit of a new user namespace holds for that alone.
    let limited = "unshare -Ur sh -c 'echo 1 > /proc/sys/user/max_inotify_watches && exec \"$@\"' sh";
    if !project.run(&format!("{limited} true")).is_empty() {
        return eprintln!("skipped: user namespaces are not available");
    }
    let mut watch = Watch::spawn(project, &format!("{limited} make --watch"));
    watch.rest();
    watch.edit("touch b/in");
    watch.edit("mkdir c; : > c/new");
    watch.check(expect![[r#"
        a/in b/in
        make: Out of inotify watches (see fs.inotify.max_user_watches), so polling for changes.
        make: idle
        make: 'b/in' changed.
        a/in b/in
        make: idle
        make: 'c/new' changed.
        a/in b/in c/new
        make: idle
    "#]]);
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupt_leaves_no_child_behind() {
    let makefile = "all: server slow\nserver: ; @sleep 100 & echo $$! > server.id\n\
                    slow: in ; @touch $@; test ! -s in || sh -c 'echo $$$$ > new; mv new slow.id; exec sleep 100'\n";
    for send in [kill_process_group, kill_process] {
        let mut watch = Watch::start("make --watch", &[("Makefile", makefile), ("in", "")]);
        let first = watch.project.read("server.id");
        watch.run("echo >> in");
        watch.await_file("slow.id");
        send(watch.id(), Signal::INT).unwrap();
        assert!(comes_true(|| watch.make.try_wait().unwrap().is_some()));
        assert_eq!(watch.make.wait().unwrap().signal(), Some(Signal::INT.as_raw()));
        for id in [first, watch.project.read("server.id"), watch.project.read("slow.id")] {
            assert!(!std::path::Path::new("/proc").join(id.trim()).exists(), "{id} lives on");
        }
        assert!(!watch.project.folder.join("slow").exists());
        watch.project.assert_no_temporary_files();
    }
}

#[cfg(target_os = "linux")]
#[test]
fn memory_stays_flat_over_a_thousand_cycles() {
    let makefile = "include v.mk\nall: $(wildcard src/*) ; @true $(V)\n";
    let mut watch = Watch::start("make --watch -j2", &[("Makefile", makefile), ("v.mk", ""), ("src/a", "")]);
    let mut kilobytes_after = |cycles: std::ops::Range<u64>| {
        for cycle in cycles {
            let (passing, saved) = (format!("src/.{cycle}"), if cycle % 2 == 0 { "src/a" } else { "v.mk" });
            watch.project.write(&passing, &format!("V = {cycle}{}\n", " word".repeat(2000)));
            let passing = watch.project.folder.join(passing);
            File::open(&passing).unwrap().set_modified(std::time::UNIX_EPOCH + Duration::from_secs(cycle)).unwrap();
            std::fs::rename(passing, watch.project.folder.join(saved)).unwrap();
            watch.rest();
        }
        let status = std::fs::read_to_string(format!("/proc/{}/status", watch.make.id())).unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
        line.split_whitespace().next().unwrap().parse::<u64>().unwrap()
    };
    let (early, late) = (kilobytes_after(0..50), kilobytes_after(50..1050));
    println!("{early} kB, and {late} kB a thousand cycles later");
    assert!(late <= early + 256, "{early} kB grew to {late} kB");
}

//! The watches, processes and memory that a long run holds.

use std::fs::File;
use std::os::unix::process::ExitStatusExt;
use std::time::Duration;

use expect_test::expect;
use rustix::process::{Signal, kill_process, kill_process_group};

use super::Watch;
use crate::{Project, comes_true};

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
        a/in b/in | Out of inotify watches (see fs.inotify.max_user_watches), so polling for changes. | idle
        'b/in' changed. | a/in b/in | idle
        'c/new' changed. | a/in b/in c/new | idle
    "#]]);
}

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

#[test]
fn dead_names_are_dropped_by_a_fresh_start_that_does_not_show() {
    let makefile = "include v.mk\nn = 0 1 2 3 4 5 6 7 8 9\nall: ; @echo built $V\n\
        $(foreach a,$n,$(foreach b,$n,$(foreach c,$n,$V-$a$b$c))):\n";
    let project = Project::new(&[("Makefile", makefile), ("v.mk", "V = 0")]);
    project.run("ln -s \"$(command -v make)\" first");
    let mut watch = Watch::spawn(project, "bash -c 'exec -a make ./first --watch'");
    watch.rest();
    (1..6).for_each(|version| watch.edit(&format!("echo V = {version} >v.mk")));
    watch.check(expect![[r#"
        built 0 | idle
        'v.mk' changed. | built 1 | idle
        'v.mk' changed. | built 2 | idle
        'v.mk' changed. | built 3 | idle
        'v.mk' changed. | built 4 | idle
        'v.mk' changed. | built 5 | idle
    "#]]);
    // A process has the name of the file that it was last started from.
    assert_eq!(std::fs::read_to_string(format!("/proc/{}/comm", watch.make.id())).unwrap(), "make\n");
}

#[test]
fn every_cycle_uses_the_jobserver_of_a_parent() {
    // Each job ends only once the other has begun.
    let inner = "all: a b ; @rm a.began b.began; echo both\n\
                 a b: in ; @touch $@.began; until [ -e a.began -a -e b.began ]; do sleep 0.01; done\n-include jobs.mk\n";
    for style in ["fifo", "pipe"] {
        let files = [("Makefile", "all: ; @$(MAKE) -s --watch -f inner.mk\n"), ("inner.mk", inner), ("in", "")];
        let mut watch = Watch::start(&format!("make -j2 --jobserver-style={style}"), &files);
        watch.edit("touch in");
        watch.edit("echo 'MAKEFLAGS += -j3' > jobs.mk");
        watch.edit("rm jobs.mk");
        watch.check(expect![[r#"
            both | idle
            'in' changed. | both | idle
            'jobs.mk' changed. | warning: -j3 forced in makefile: resetting jobserver mode. | both | idle
            'jobs.mk' changed. | both | idle
        "#]]);
    }
}

//! The trace and the summary of `--profile`.

use expect_test::expect;
use serde_json::Value;

use crate::Project;

fn slices(project: &Project, file: &str) -> Vec<Value> {
    let trace: Value = serde_json::from_str(&project.read(file)).unwrap();
    trace["traceEvents"].as_array().unwrap().iter().filter(|event| event["ph"] == "X").cloned().collect()
}

fn range(slice: &Value) -> std::ops::Range<u64> {
    let start = slice["ts"].as_u64().unwrap();
    start..start + slice["dur"].as_u64().unwrap()
}

fn without_times(text: &str) -> String {
    let line = |line: &str| {
        let words: Vec<&str> = line.trim_start().split(' ').collect();
        let is_time =
            |at: usize| words.get(at + 1).is_some_and(|unit| matches!(unit.trim_end_matches(':'), "ms" | "s"));
        let kept = (0..words.len()).filter(|at| !at.checked_sub(1).is_some_and(is_time));
        kept.map(|at| if is_time(at) { "T" } else { words[at] }).collect::<Vec<_>>().join(" ") + "\n"
    };
    text.lines().map(line).collect()
}

#[test]
fn the_critical_path_and_shell_calls_across_sub_makes() {
    let top = "all: quick group ; @true\nquick: ; @true\ngroup: lib\nlib: \"gén\\ 1\" ; @$(MAKE) -s -C 'süb dir'\n\
               \"gén\\ 1\": ; @sleep 0.2\nSLOW := $(shell sleep 0.5; echo '\"\\')\n";
    let sub =
        "NOW = $(shell sleep 0.0$1)\nall: a b\na: ; @true $(NOW)$(NOW)$(NOW)\nb: 日本.x ; @true\n%.x: ; @sleep 0.6\n";
    let project = Project::new(&[("Makefile", top), ("süb dir/Makefile", sub), ("a \"trace\".json", "old")]);
    expect![[r#"

        Profile of 7 jobs in 2 makes, T
        T  reading makefiles
        T  4 $(shell) calls
        T  rule search

        Critical path, T
        T  (reading makefiles)
        T  "gén 1"  Makefile:5
        T  lib  Makefile:4
        T    (reading makefiles in süb dir)
        T    süb dir/日本.x  süb dir/Makefile:5
        T    süb dir/b  süb dir/Makefile:4
        T  all  Makefile:1

        Slowest $(shell) calls:
        T  Makefile:6  sleep 0.5; echo '"\'
        T  süb dir/Makefile:1  sleep 0.0

        Most repeated $(shell) calls:
        T  3 times  süb dir/Makefile:1  sleep 0.0
    "#]]
    .assert_eq(&without_times(&project.run("make -j2 --profile='a \"trace\".json'")));

    let slices = slices(&project, "a \"trace\".json");
    let named = |name: &str| slices.iter().find(|slice| slice["name"] == name).unwrap_or_else(|| panic!("no {name}"));
    let within = |inner: &str, outer: &str| {
        let (inner, outer) = (range(named(inner)), range(named(outer)));
        outer.start <= inner.start && inner.end <= outer.end
    };
    assert!(within("$(shell sleep 0.5; echo '\"\\')", "read Makefile") && within("read Makefile", "read makefiles"));
    assert!(within("日本.x", "make in süb dir") && within("make in süb dir", "lib") && within("lib", "make in ."));
    assert!(within("rule search for 日本.x", "make in süb dir"));
    assert!(named("\"gén 1\"")["dur"].as_u64().unwrap() >= 200_000);
    assert_eq!(named("日本.x")["args"]["line"], "süb dir/Makefile:5");
    // Viewers need the slices of one thread to nest.
    for (first, second) in slices.iter().flat_map(|first| slices.iter().map(move |second| (first, second))) {
        let (a, b) = (range(first), range(second));
        let is_same_thread = (&first["pid"], &first["tid"]) == (&second["pid"], &second["tid"]);
        assert!(!(is_same_thread && a.start < b.start && b.start < a.end && a.end < b.end), "{first} {second}");
    }
    project.assert_no_temporary_files();
}

#[test]
fn a_failed_build_has_its_trace_in_every_dialect() {
    for dialect in ["gnu", "bsd", "plus"] {
        let project = Project::new(&[("Makefile", "X != echo x\nall: bad\nbad:\n>@false\n")]);
        let output = project.run(&format!("make --dialect={dialect} --profile=p.json || echo failure"));
        assert!(output.contains("bad  Makefile:4  (failed)") && output.ends_with("failure\n"), "{output}");
        assert!(output.contains("Makefile:1  echo x"), "{output}");
        assert!(slices(&project, "p.json").iter().any(|slice| slice["args"]["failed"] == true));
    }
}

#[test]
fn a_file_that_cannot_be_written_is_an_error() {
    let project = Project::new(&[("Makefile", "all: ; @rmdir gone\n")]);
    let script = "for file in no/p.json . ''; do make --profile=$file; echo $?; done; make --list --profile=p
                  mkdir gone; make --profile=gone/p.json > /dev/null; echo $?";
    expect![[r#"
        make: *** cannot write no/p.json: No such file or directory.  Stop.
        2
        make: *** cannot write .: Is a directory.  Stop.
        2
        make: *** option '--profile' cannot take this value.  Stop.
        2
        make: *** option '--profile' cannot be combined with '--list'.  Stop.
        make: *** cannot write gone/p.json: No such file or directory.  Stop.
        2
    "#]]
    .assert_eq(&project.run(script));
}

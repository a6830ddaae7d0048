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

/// The rows below a heading, without their times.
fn section(summary: &str, heading: &str) -> Vec<String> {
    let rows = summary.lines().skip_while(|line| !line.starts_with(heading)).skip(1).take_while(|it| !it.is_empty());
    rows.map(|row| row[12..].to_owned()).collect()
}

/// The steps of the critical path that sleep, and what serialised the build. Those jobs' names start with `z`.
fn naps(files: &[(&str, &str)], options: &str) -> (usize, String) {
    let summary = Project::new(files).run(&format!("make -s --profile=p.json {options}"));
    let is_nap =
        |row: &&String| row.trim_start().split("  ").next().unwrap().rsplit('/').next().unwrap().starts_with('z');
    (section(&summary, "Critical path").iter().filter(is_nap).count(), section(&summary, "What serialised").join("\n"))
}

#[test]
fn the_path_has_what_no_number_of_slots_would_overlap() {
    let lib = "all: z1 z2 z3\nz1 z2 z3: ; @sleep 0.2\n";
    let check = |top: &str, lib: &str, options: &str, steps: usize, bottleneck: &str| {
        let (found, bottlenecks) = naps(&[("Makefile", top), ("a/Makefile", lib), ("b/Makefile", lib)], options);
        assert!(found == steps && bottlenecks.contains(bottleneck), "{top}{lib}{found} steps\n{bottlenecks}");
    };
    let one = "all: ; @$(MAKE) -C a\n";
    check(one, lib, "", 1, "try -j");
    check("all: ; @$(MAKE) -j1 -C a\n", lib, "-j4", 1, "the sub-make in a has one slot");
    check(".PHONY: a b\nall: a b\na b: ; @$(MAKE) -C $@\n", lib, "", 1, "try -j");
    check("all: ; @for it in a b; do $(MAKE) -C $$it; done\n", lib, "-j2", 2, "all  Makefile:1  runs its 2 sub-makes");
    check(one, &format!("{lib}z3: z2\nz2: z1\n"), "-j4", 3, "a/z2  a/Makefile:2  ran with nothing else ready");
    check(one, &format!("{lib}.NOTPARALLEL:\n"), "-j4", 3, ".NOTPARALLEL in a");
    check(one, &format!("{lib}.NOTPARALLEL: all\n"), "-j4", 3, ".NOTPARALLEL for the prerequisites of a/all");
    let waiting = "all: z1 .WAIT rest\nrest: z2 z3\nz1 z2 z3: ; @sleep 0.2\n";
    check(one, waiting, "-j4", 2, ".WAIT among the prerequisites of a/all");
    check(one, &format!("{lib}-include z.mk\nz.mk: ; @sleep 0.2\n"), "-j4", 2, "a/z.mk");
}

#[test]
fn places_are_seen_from_where_make_was_started() {
    assert!(naps(&[("a/Makefile", "z: ; @sleep 0.1\n")], "-C a").1.contains("a/z  a/Makefile:1"));
}

#[test]
fn the_critical_path_and_shell_calls_across_sub_makes() {
    let top = "all: quick group ; @true\nquick: ; @true\ngroup: lib\nlib: \"gén\\ 1\" ; @$(MAKE) -s -C 'süb dir'\n\
               \"gén\\ 1\": ; @sleep 0.2\nSLOW := $(shell sleep 0.5; echo '\"\\')\n";
    let sub =
        "NOW = $(shell sleep 0.0$1)\nall: a b\na: ; @true $(NOW)$(NOW)$(NOW)\nb: 日本.x ; @true\n%.x: ; @sleep 0.6\n";
    let project = Project::new(&[("Makefile", top), ("süb dir/Makefile", sub), ("a \"trace\".json", "old")]);
    let summary = project.run("make -j2 --profile='a \"trace\".json'");
    assert!(section(&summary, "Slowest jobs").contains(&"süb dir/日本.x  süb dir/Makefile:5".to_owned()), "{summary}");
    assert!(summary.contains(" of 2 on average:"), "{summary}");
    // What these hold, and in which order, depends on the machine's load.
    let is_steady =
        |part: &&str| !["Busy slots", "What serialised", "Slowest jobs"].iter().any(|it| part.starts_with(it));
    expect![[r#"

        Profile of 7 jobs in 2 makes, T
        T  reading makefiles
        T  4 $(shell) calls
        T  rule search

        Critical path, T
        T  (make itself)
        T  "gén 1"  Makefile:5
        T  lib  Makefile:4
        T    (make itself in süb dir)
        T    süb dir/日本.x  süb dir/Makefile:5
        T    süb dir/b  süb dir/Makefile:4
        T  all  Makefile:1

        Slowest $(shell) calls:
        T  Makefile:6  sleep 0.5; echo '"\'
        T  süb dir/Makefile:1  sleep 0.0

        Most repeated $(shell) calls:
        T  3 times  süb dir/Makefile:1  sleep 0.0
    "#]]
    .assert_eq(&without_times(&Vec::from_iter(summary.split("\n\n").filter(is_steady)).join("\n\n")));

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
        assert!(first["tid"] != 0 && (first["tid"] != second["tid"] || is_same_thread), "{first} {second}");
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

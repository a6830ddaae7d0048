//! `--progress`, on a pseudo-terminal and off one.

use std::fs::File;
use std::io::Read;

use expect_test::expect;
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{Winsize, tcsetwinsize};
use unicode_width::UnicodeWidthStr;

use crate::Project;

struct Screen {
    /// What stays on the terminal.
    text: String,
    statuses: Vec<String>,
}

/// Runs the script on a terminal, and creates the file `go` once a status holds `awaited`.
fn on_terminal(project: &Project, script: &str, columns: u16, awaited: &str) -> Screen {
    let near = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&near).and_then(|()| unlockpt(&near)).unwrap();
    let far = File::options().write(true).open(ptsname(&near, Vec::new()).unwrap().to_str().unwrap()).unwrap();
    tcsetwinsize(&far, Winsize { ws_row: 24, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
    let mut child = project.shell(script).stdout(far.try_clone().unwrap()).stderr(far).spawn().unwrap();
    let (mut terminal, mut bytes, mut piece) = (File::from(near), Vec::new(), [0; 4096]);
    while let Ok(length @ 1..) = terminal.read(&mut piece) {
        bytes.extend_from_slice(&piece[..length]);
        if String::from_utf8_lossy(&bytes).contains(awaited) {
            project.write("go", "");
        }
    }
    child.wait().unwrap();
    let mut screen = Screen { text: String::new(), statuses: Vec::new() };
    let output = project.tidy(&bytes).replace("\r\n", "\n");
    for (place, part) in output.split("\r\x1b[K").enumerate() {
        if place > 0 {
            screen.text.truncate(screen.text.rfind('\n').map_or(0, |end| end + 1));
        }
        let status = part.strip_prefix("\x1b[?7l").and_then(|part| part.split_once("\x1b[?7h"));
        screen.statuses.extend(status.map(|(status, _)| status.to_owned()));
        screen.text += &part.replace("\x1b[?7l", "").replace("\x1b[?7h", "");
    }
    screen
}

const WAIT: &str = "WAIT = timeout 20 sh -c 'until [ -e $1 ]; do sleep 0.02; done'\n";

fn recursive_project() -> Project {
    let top = format!(
        "{WAIT}all: first lib it's\\ slow ; @echo linked\nfirst: ; @echo first\n\
         lib: first ; @$(MAKE) -C lib\n\
         it's\\ slow: first ; @echo slow 1; $(call WAIT,lib/done); sleep 0.5; echo slow 2\n"
    );
    let sub = format!("{WAIT}\"日本語\": ; @echo sub 1; $(call WAIT,../go); echo sub 2 >&2; touch done\n");
    Project::new(&[("Makefile", &top), ("lib/Makefile", &sub)])
}

#[test]
fn the_status_counts_across_sub_makes_and_leaves_only_whole_output() {
    for (columns, awaited) in [(80, "  it's slow, lib/\"日本語\""), (24, "slow +1")] {
        let project = recursive_project();
        let screen = on_terminal(&project, "make -j3 --progress", columns, awaited);
        let is_awaited = |status: &String| status.starts_with("[1/5] 0:") && status.contains(awaited);
        assert!(screen.statuses.iter().any(is_awaited), "{:#?}", screen.statuses);
        assert!(screen.statuses.iter().all(|status| status.width() < columns.into()));
        expect![[r#"
            first
            make[1]: Entering directory '$WORK/lib'
            sub 1
            sub 2
            make[1]: Leaving directory '$WORK/lib'
            slow 1
            slow 2
            linked
        "#]]
        .assert_eq(&screen.text);
        project.assert_no_temporary_files();
    }
}

#[test]
fn one_job_at_a_time_knows_the_total_in_every_dialect() {
    let makefile =
        "all: a b c\na:\n>@echo a\nb:\n>@timeout 20 sh -c 'until [ -e go ]; do sleep 0.02; done'\nc:\n>@echo c\n";
    for dialect in ["gnu", "bsd", "plus"] {
        let project = Project::new(&[("Makefile", makefile)]);
        let screen = on_terminal(&project, &format!("make --dialect={dialect} --progress"), 80, "  b");
        assert!(screen.statuses.iter().any(|status| status.starts_with("[1/3] ")), "{:#?}", screen.statuses);
        assert_eq!(screen.text, "a\nc\n");
    }
}

#[test]
fn failures_are_repeated_last_also_without_a_terminal() {
    let top = ".PHONY: lib\nall: lib absent later\nlib: ; @$(MAKE) -C lib\nlater: ; @echo later [$(MAKEFLAGS)]\n";
    let project = Project::new(&[("Makefile", top), ("lib/Makefile", "bäd\\ one: ; echo 'the \"reason\"'; false\n")]);
    expect![[r#"
        make[1]: Entering directory '$WORK/lib'
        echo 'the "reason"'; false
        the "reason"
        make[1]: *** [Makefile:1: bäd one] Error 1
        make[1]: Leaving directory '$WORK/lib'
        make: *** [Makefile:3: lib] Error 2
        make: *** No rule to make target 'absent', needed by 'all'.
        later [k]
        make: Target 'all' not remade because of errors.

        make: 'lib/bäd one' failed at lib/Makefile:1:
        echo 'the "reason"'; false
        the "reason"
        make[1]: *** [Makefile:1: bäd one] Error 1
        To run it again:
            cd '$WORK/lib' && /bin/sh -c 'echo '\''the "reason"'\''; false'

        make: The build failed:
        make: *** No rule to make target 'absent', needed by 'all'.
        2
    "#]]
    .assert_eq(&project.run("make -k --progress; echo $?"));
}

#[test]
fn looking_ahead_has_no_effects() {
    let makefile =
        ".SECONDEXPANSION:\nall: $$(info once)$$(shell echo >> calls)$$(eval X += x) ; @echo $X; wc -l < calls\n";
    assert_eq!(Project::new(&[("Makefile", makefile)]).run("make --progress"), "once\nx\n1\n");
}

#[test]
fn jobs_see_a_terminal_only_where_their_output_reaches_one() {
    let job = "all: ; @for it in 1 2; do if [ -t $$it ]; then echo $$it is one >&2; fi; echo out $$it; done\n";
    let project = Project::new(&[("Makefile", &format!("{job}sub: ; @$(MAKE) -s all\n"))]);
    let both = "1 is one\nout 1\n2 is one\nout 2\n";
    assert_eq!(on_terminal(&project, "make -j2 --progress all sub", 80, "never").text, both.repeat(2));
    assert_eq!(on_terminal(&project, "make --progress > log", 80, "never").text, "2 is one\n");
    assert_eq!(project.read("log"), "out 1\nout 2\n");
    assert_eq!(project.run("make --progress"), "out 1\nout 2\n");
}

#[test]
fn a_terminal_loses_nothing_of_a_long_output() {
    let project = Project::new(&[("Makefile", "all: a b c\na b c:\n>@seq 30000\n>echo $$GIT_PAGER\n")]);
    let job: String = (1..=30000).map(|number| format!("{number}\n")).collect();
    let screen = on_terminal(&project, "GIT_PAGER=less make -j3 --progress", 80, "never");
    assert!(screen.text == format!("{job}echo $GIT_PAGER\ncat\n").repeat(3));
}

#[test]
fn the_command_of_a_recap_does_the_same_when_it_is_pasted() {
    let recipes = [
        r#"sh -c 'echo "$$0 $$1 $$MODE" > seen; exit 1' "it's" 'a  b'"#,
        r#"set -e; echo "$$MODE" 'a  b' > seen; exit 3"#,
        "printf '%s\\n' '\x1b[1m' \\\n>  $(CURDIR:%=x) > seen && false",
        "printenv MODE > seen && false",
    ];
    for (recipe, options) in recipes.iter().flat_map(|it| [(it, "--progress"), (it, "--diagnostics=rich")]) {
        let top = "export MODE = it's $$on\nexport API_TOKEN = hush\nall: ; @$(MAKE) -s -C \"it's\"\n";
        let project = Project::new(&[("Makefile", top), ("it's/Makefile", &format!("all:\n>@{recipe}\n"))]);
        let output = project.shell(&format!("make {options}")).output().unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        let pasted = errors.split_once("without 1 more exported variable:\n").expect(&errors).1;
        let (pasted, seen) = (pasted.split("make: ***").next().unwrap(), project.read("it's/seen"));
        assert!(!errors.contains("hush") && !pasted.contains('\x1b') && !seen.is_empty(), "{errors}");
        let output = project.run(&format!("rm */seen; cd /\n{pasted}echo alive"));
        assert_eq!((output.as_str(), project.read("it's/seen")), ("alive\n", seen), "{errors}");
    }
}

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

        make: 'lib/bäd one' failed:
        echo 'the "reason"'; false
        the "reason"
        make[1]: *** [Makefile:1: bäd one] Error 1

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

//! Diagnostics and quick fixes.

use expect_test::{Expect, expect};
use serde_json::json;

use crate::editor::{Editor, list, text};

fn check(fixture: &str, expected: Expect) {
    let mut editor = Editor::new(fixture);
    expected.assert_eq(&editor.diagnostics(&editor.cursor.0.clone()));
}

fn check_clean(fixture: &str) {
    let mut editor = Editor::new(fixture);
    assert_eq!(editor.diagnostics(&editor.cursor.0.clone()), "", "{fixture}");
}

/// Applies the one fix at the cursor, which must leave no diagnostic.
fn check_fix(fixture: &str, expected: Expect) {
    let mut editor = Editor::new(fixture);
    let range = editor.range("Makefile", editor.cursor.1..editor.cursor.1);
    let actions = editor.ask_with("codeAction", json!({ "range": range, "context": { "diagnostics": [] } }));
    let [action] = list(&actions) else { panic!("{actions}") };
    expected.assert_eq(&format!(
        "{}\n{}",
        text(&action["title"]),
        editor.apply_all(&action["edit"]).replace('\r', "<CR>")
    ));
    assert_eq!(editor.diagnostics("Makefile"), "");
}

#[test]
fn every_fault_in_the_text_is_found() {
    check(
        "\techo early\nwords\nA = $(subst a,b\nifeq(a,b)\nendif\nifeq a\nendif\nifdef B\n",
        expect![[r#"
        Makefile:1: "echo early" error[syntax] recipe commences before first target
        Makefile:2: "words" error[syntax] missing separator
        Makefile:3: "$(subst a,b" error[syntax] unterminated call to function 'subst': missing ')'
        Makefile:4: "ifeq(a,b)" error[syntax] missing separator (ifeq/ifneq must be followed by whitespace)
        Makefile:5: "endif" error[syntax] extraneous 'endif'
        Makefile:6: "ifeq a" error[syntax] invalid syntax in conditional
        Makefile:8: "ifdef B" error[syntax] missing 'endif'
    "#]],
    );
    check(
        "a.txt:\n\techo $(subst a,b) > $@\n",
        expect![[r#"
        Makefile:2: "$(subst a,b)" error[syntax] insufficient number of arguments (2) to function 'subst'
    "#]],
    );
    check_clean("ifeq (0,1)\nany words $(\nendif\n");
    check_clean(".RECIPEPREFIX = >\na.txt:\n>echo > $@\n");
}

#[test]
fn invisible_causes_are_named() {
    check(
        "<<<<<<< HEAD\nA = 1\n=======\nA = 2\n>>>>>>> topic\na.txt:\n\u{a0}echo > $@\n",
        expect![[r#"
        Makefile:1: "<<<<<<< HEAD" error[syntax] missing separator: this line is a merge conflict marker; finish the merge
        Makefile:3: "=======" error[evaluation] empty variable name: this line is a merge conflict marker; finish the merge
        Makefile:5: ">>>>>>> topic" error[syntax] missing separator: this line is a merge conflict marker; finish the merge
        Makefile:7: "\u{a0}echo > $@" error[evaluation] missing separator: this line is indented with a no-break space (U+00A0), but a recipe line starts with a tab
    "#]],
    );
    check(
        "# one\rA = 1\r",
        expect![[r##"
        Makefile:1: "# one" error[syntax] the lines of 'Makefile' end in a carriage return (CR) alone; convert them to LF
    "##]],
    );
    check_fix(
        "¦# one\rA = 1\r",
        expect![[r#"
        End the lines with LF
        --- Makefile
        # one
        A = 1
    "#]],
    );
}

#[test]
fn evaluation_goes_on_after_an_error() {
    check(
        "N = x\nA := $(word $(N),a)\n$(error boom)\n$(N)\ninclude gone.mk\n$(warning look)\nL = $(L) x\n",
        expect![[r#"
            Makefile:2: "A := $(word $(N),a)" error[evaluation] invalid first argument to 'word' function: 'x'
            Makefile:3: "$(error boom)" error[evaluation] boom
            Makefile:4: "$(N)" error[evaluation] missing separator
            Makefile:5: "gone.mk" error[evaluation] gone.mk: No such file or directory
            Makefile:6: "$(warning look)" warning[evaluation] look
            Makefile:7: "L = $(L) x" error[evaluation] Recursive variable 'L' references itself (eventually)
        "#]],
    );
}

#[test]
fn a_fault_elsewhere_shows_on_the_line_that_leads_to_it() {
    check(
        "include a.mk\n--- a.mk\ninclude gone.mk\n",
        expect![[r#"
        Makefile:1: "include a.mk" error[evaluation] a.mk:1: gone.mk: No such file or directory
    "#]],
    );
    check(
        "include a.mk\n--- a.mk\n\n$(error inside)\n",
        expect![[r#"
        Makefile:1: "include a.mk" error[evaluation] a.mk:2: inside
    "#]],
    );
    check(
        "define T\n$1 oops\nendef\n$(eval $(call T,a))\n",
        expect![[r#"
        Makefile:4: "$(eval $(call T,a))" error[evaluation] missing separator
    "#]],
    );
}

#[test]
fn what_depends_on_a_command_is_no_error() {
    check_clean("V := $(shell cc -dumpversion)\nifeq ($(V),)\n$(error no compiler)\nendif\n");
    check_clean("N != expr 1\nA := $(word $(N),a)\ninclude $(shell go env GOROOT)/conf.mk\n");
    check_clean("ifeq ($(shell uname),Plan9)\nOS = some\nendif\n$(if $(OS),,$(error unsupported))\n");
    check_clean("$(file >gen.mk,A = 1)\ninclude gen.mk\nifndef A\n$(error no A)\nendif\n");
    check_clean("A := $(shell ./configure >conf.mk)\ninclude conf.mk\n");
    check_clean("include conf.mk\nconf.mk:\n\ttouch $@\nifndef FROM_CONF\n$(error unset)\nendif\n");
}

#[test]
fn what_a_caller_may_set_is_no_error() {
    check(
        "ifndef TOKEN\n$(error give a token)\nendif\n",
        expect![[r#"
        Makefile:2: "$(error give a token)" warning[evaluation] give a token (as long as TOKEN is not set)
    "#]],
    );
    check_clean("--- part.mk\n¦FLAGS += $(FLAGS:-O=-g)\n");
    check_clean("TAR ?= $(TAR)\n");
    check_clean("include arch/$(A)/Makefile\n--- arch/arm/Makefile\n¦image: kernel\n\tcp $< $@\n");
    check(
        "include $(TOP)/rules.mk\n",
        expect![[r#"
            Makefile:1: "$(TOP)/rules.mk" information[evaluation] /rules.mk: No such file or directory (as long as TOP is not set)
        "#]],
    );
}

#[test]
fn a_fragment_is_read_through_its_includer() {
    let fragment =
        "--- mk/part.mk\n¦ifndef NAME\n$(error no name)\nendif\nifeq ($(NAME),bad)\n$(error bad name)\nendif\n";
    check_clean(&format!("NAME = good\ninclude mk/part.mk\n{fragment}"));
    check_clean(fragment);
    check(
        &format!("--- src/Makefile\nNAME = bad\ninclude ../mk/part.mk\n{fragment}"),
        expect![[r#"
        mk/part.mk:5: "$(error bad name)" error[evaluation] bad name
    "#]],
    );
}

#[test]
fn lints_are_warnings_and_heed_their_switch() {
    let mut editor = Editor::new("# note\nclean:\n\tcd src\n\trm -f a.o\n");
    expect![[r#"
        Makefile:2: "clean" warning[missing-phony] 'clean' is an action, but make takes it for a file; add '.PHONY: clean', so that a file of that name cannot stand in for it
        Makefile:3: "cd src" warning[lone-cd] this 'cd' has no effect, since each line of a recipe runs in a shell of its own; join it to the next command with '&&'
    "#]].assert_eq(&editor.diagnostics("Makefile"));
    editor.replace("Makefile", "note", "nolint: missing-phony");
    expect![[r#"
        Makefile:3: "cd src" warning[lone-cd] this 'cd' has no effect, since each line of a recipe runs in a shell of its own; join it to the next command with '&&'
    "#]].assert_eq(&editor.diagnostics("Makefile"));
}

#[test]
fn in_a_large_project_the_lints_follow_after_a_pause() {
    let large: String = (0..20_000).map(|number| format!("A{number} = 1\n")).collect();
    let mut editor = Editor::new(&format!("include large.mk\nclean:\n\trm a\n--- large.mk\n{large}"));
    assert!(editor.diagnostics("Makefile").starts_with("Makefile:2: \"clean\" warning[missing-phony]"));
    editor.replace("Makefile", "include", "B = 1 # one\ndistclean: ; rm b\ninclude");
    let mut next_lines = || {
        list(&editor.receive()["params"]["diagnostics"])
            .iter()
            .map(|it| it["range"]["start"]["line"].clone())
            .collect::<Vec<_>>()
    };
    // The trailing blank shows at once, with the earlier finding at its new place.
    assert_eq!([next_lines(), next_lines()], [vec![0, 3], vec![0, 1, 3]]);
}

#[test]
fn quick_fixes() {
    check_fix(
        "a.txt:\n    ¦echo > $@\n",
        expect![[r#"
        Indent with a tab
        --- Makefile
        a.txt:
        	echo > $@
    "#]],
    );
    check_fix(
        "a.txt:\n    ¦$(CC) -o $@\n",
        expect![[r#"
        Indent with a tab
        --- Makefile
        a.txt:
        	$(CC) -o $@
    "#]],
    );
    check_fix(
        "¦clean:\n\trm -f a.o\n",
        expect![[r#"
        Add '.PHONY: clean'
        --- Makefile
        .PHONY: clean
        clean:
        	rm -f a.o
    "#]],
    );
    check_fix(
        "SOURCES = a.c\nX = $(¦SOURCSE)\n",
        expect![[r#"
        Write 'SOURCES'
        --- Makefile
        SOURCES = a.c
        X = $(SOURCES)
    "#]],
    );
    check_fix(
        "app.bin: ¦mian.txt\n\tcp $< $@\n--- main.txt\n",
        expect![[r#"
        Write 'main.txt'
        --- Makefile
        app.bin: main.txt
        	cp $< $@
    "#]],
    );
    check_fix(
        "¦ifdef A\r\nB = 1",
        expect![[r#"
        Add 'endif'
        --- Makefile
        ifdef A<CR>
        B = 1<CR>
        endif<CR>
    "#]],
    );
    check_fix(
        "¦define A\nb\n",
        expect![[r#"
        Add 'endef'
        --- Makefile
        define A
        b
        endef
    "#]],
    );
}

#[test]
fn an_indented_endif_is_no_error_where_make_takes_it() {
    let mut editor = Editor::new("ifndef QUIET\n\tifndef SKIP\n.PHONY: all\nall: ; @:\nDONE = 1\n\tendif\nendif\n");
    assert_eq!(editor.diagnostics("Makefile"), "");
}

#[test]
fn lints_that_were_put_off_come_though_another_file_is_opened() {
    let names: String = (0..11_000).map(|number| format!("V{number} = 1\n")).collect();
    let mut editor = Editor::new(&format!("include i.mk\nclean: ; rm x\n--- i.mk\n{names}"));
    let comes_to = |editor: &mut Editor, count: usize| {
        (0..100).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(300));
            editor.diagnostics("Makefile").lines().count() == count
        })
    };
    assert!(comes_to(&mut editor, 1));
    editor.replace("Makefile", "clean:", ".PHONY: clean\nclean:");
    editor.diagnostics("Makefile");
    editor.open("i.mk");
    assert!(comes_to(&mut editor, 0));
}

#[test]
fn no_lint_of_many_files_starts_while_a_request_waits() {
    let folder = tempfile::tempdir().unwrap();
    (0..300).for_each(|number| std::fs::write(folder.path().join(format!("{number}.mk")), "A += a\n").unwrap());
    let is_waiting = std::rc::Rc::new(std::cell::Cell::new(true));
    let flag = is_waiting.clone();
    let interrupt = ide::Interrupt::new(move |urgency| flag.get() && urgency == ide::Urgency::Deferrable);
    let (mut workspace, path) = (ide::Workspace::new(interrupt), ide::real_path(&folder.path().join("Makefile")));
    workspace.open(&path, "include *.mk\n.PHONY: all\nall:\n\tcd src\n\tls\n".to_owned());
    assert!(ide::diagnostics(&mut workspace.view(&path).unwrap()).is_empty());
    assert!(workspace.has_lints_due());
    is_waiting.set(false);
    assert_eq!(ide::diagnostics(&mut workspace.view(&path).unwrap())[0].code, "lone-cd");
}

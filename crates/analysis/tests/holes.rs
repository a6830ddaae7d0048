//! What a reading knows where commands are not run: values with holes, both branches, and what it says it has left out.

use std::os::unix::ffi::OsStrExt;
use std::rc::Rc;
use std::sync::Arc;

use analysis::lint::{Inert, Lint, lint, read, unchecked};
use base::{Name, hole};
use bstr::ByteSlice;
use eval::{Dialect, Doubt, Invocation, Scope, Session};
use expect_test::expect;
use world::Database;
use world::fs::Planned;

/// The session and whether a build is sure to fail. Further files follow lines such as `--- part.mk`.
fn open_in(dialect: &'static Dialect, fixture: &str) -> (Session, bool, tempfile::TempDir) {
    let root = tempfile::tempdir().unwrap();
    for file in format!("Makefile\n{fixture}").split("--- ") {
        let (name, text) = file.split_once('\n').unwrap();
        std::fs::write(root.path().join(name), text).unwrap();
    }
    let folder = Name::new(root.path().as_os_str().as_bytes());
    let mut invocation = Invocation::new(dialect, folder);
    invocation.environment =
        vec![(Name::new("PATH"), b"/usr/bin:/bin".into()), (Name::new("KEY"), b"0123456789abcdef".into())];
    let mut session = Session::new(
        Database::over(Arc::new(Planned::new(Arc::default(), folder.bytes()))),
        Rc::new(Inert),
        invocation,
    );
    let fails = read(&mut session, &[]).is_err();
    (session, fails, root)
}

fn open(fixture: &str) -> (Session, bool, tempfile::TempDir) {
    open_in(&Dialect::GNU, fixture)
}

/// The value of `X`, after a `≈` if it is inexact.
fn value_in(mut session: Session) -> String {
    session.publish();
    session.take_doubt();
    let text = session.evaluator(Scope::GLOBAL).value_of(Name::new("X")).unwrap();
    let mark = if session.take_doubt().is_inexact() { "≈ " } else { "" };
    format!("{mark}{}", hole::shown(text.trim_ascii()).as_bstr())
}

#[track_caller]
fn check_value(text: &str, expected: &str) {
    let (session, fails, _root) = open(&format!("H := $(shell gen)\n{text}\n"));
    assert!(!fails, "{text}");
    assert_eq!(value_in(session), expected, "{text}");
}

/// The names that `missing-rule` marks.
#[track_caller]
fn check_missing(text: &str, expected: &[&str]) {
    let (mut session, fails, _root) =
        open(&format!("H := $(shell gen)\n.PHONY: all build\nall:\nbuild: ; @:\n{text}\n"));
    assert!(!fails, "{text}");
    let found = lint(&mut session).into_iter().filter(|it| it.lint == Lint::MissingRule);
    let names: Vec<String> = found.map(|it| it.message.to_str_lossy().split('\'').nth(3).unwrap().to_owned()).collect();
    assert_eq!(names, expected, "{text}");
}

#[test]
fn a_hole_is_carried_through_known_text() {
    check_value("X = reg/app:$(shell git describe --tags --always 2>/dev/null)", "reg/app:‹git describe›");
    check_value("V != gen -v\nX := $(V)\nX += $(H).o", "‹gen -v› ‹gen›.o");
    check_value("X = $(addprefix obj/,a $(H))", "obj/a obj/‹gen›");
    check_value("L = a.c $(H) $(H).c $(H).h\nX = $(L:.c=.o)", "a.o ‹from gen›.o ‹gen›.o ‹gen›.h");
    check_value("X = $(notdir $(H)/bin/go a/$(H)) $(dir $(H)/go)", "go ‹from gen› ‹gen›/");
    check_value("X = $(subst e,E,key-$(H))", "kEy-‹from gen›");
    check_value("X = $(filter %.c,a.c b.h $(H).h $(H))", "a.c ‹from gen›.c");
    check_value("X = $(firstword a $(H)) $(word 2,a b $(H)) $(lastword $(H) c)", "a b c");
    check_value("f = <$1>\nX = $(foreach w,a $(H),$(call f,$w))", "<a> <‹gen›>");
    check_value("X = $(shell send $(KEY))", "‹send $(KEY)›");
}

#[test]
fn what_is_computed_from_a_hole_is_one() {
    for call in ["words $(H)", "word 2,$(H) b", "findstring g,$(H)", "wildcard $(H)", "V_$(H)", "intcmp $(H),1,a,b"] {
        check_value(&format!("X = $({call})"), "‹from gen›");
    }
    check_value("X = $(firstword $(sort 4.0 $(H)))", "≈ 4.0");
}

#[test]
fn plain_commands_are_answered() {
    check_value("X := $(shell cat VERSION)-$(shell echo a | tr a b)$(shell mkdir -p out)\n--- VERSION\n1.2", "1.2-b");
    check_value("A := $(shell gen)\nB := $(shell false)\nX := $(.SHELLSTATUS)", "1");
    check_value("B := $(shell true)\nA := $(shell gen)\nX := $(.SHELLSTATUS)", "‹exit status›");
}

#[test]
fn both_branches_give_their_values() {
    check_value("ifeq ($(H),a)\nX = gcc\nelse\nX = clang\nendif\nX += -g", "‹gcc or clang› -g");
    check_value("ifeq ($(H),a)\nX = 1\nelse ifeq (a,b)\nX = 2\nelse\nX = 3\nendif", "‹1 or 3›");
    check_value("X = a.o\nifdef H\nX += b.o\nendif", "≈ a.o b.o");
    check_value("ifdef H\nX = a\nendif\nX ?= b", "‹b or a›");
    check_value("ifdef H\nX = a\nelse\nX = a\nendif\nX = sure", "sure");
    check_value("X = $(if $(H),yes,no) $(or $(H),x) $(if a $(H),yes,no)", "‹yes or no› ‹from gen› yes");
    check_value("X = v1$(and $(H),-dirty)", "≈ v1-dirty");
    check_value("X = $(if $(H),found,$(error none))", "found");
}

#[test]
fn within_a_branch_what_it_sets_is_sure() {
    check_value("A = 1\nifdef H\nA = 2\nifeq ($(A),2)\nX = two\nelse\nX = one\nendif\nendif", "≈ two");
    // So the guard of a file that includes itself holds.
    check_value("ifdef H\ninclude a.mk\nendif\n--- a.mk\nifndef A\nA = 1\nX += once\ninclude a.mk\nendif", "≈ once");
}

#[test]
fn a_macro_that_calls_itself_on_a_hole_ends() {
    let reverse = "r = $(if $1,$(call r,$(wordlist 2,$(words $1),$1)) $(firstword $1))\nX := $(call r,$(H))\n";
    let (session, fails, _root) = open(&format!("H := $(shell gen)\n{reverse}"));
    assert!(!fails && session.account().faults.is_empty());
    assert!(matches!(session.timeline().unwrap().doubt_of(Name::new("X")), Doubt::Unknown(_)));
}

#[test]
fn the_bsd_dialect_has_holes_and_both_branches() {
    let text = "H != gen\n.if ${H} > 3\nA = new\n.else\nA = old\n.endif\nL = a.c ${H}\nX = ${A} ${L:R}\n";
    let (session, fails, _root) = open_in(&Dialect::BSD, text);
    assert!(!fails);
    assert_eq!(value_in(session), "‹new or old› a ‹from gen›");
}

#[test]
fn an_error_stops_only_where_every_build_meets_it() {
    for text in [
        "ifeq ($(shell gen),)\n$(error none)\nendif",
        "ifeq ($(shell command -v no-such-tool),)\n$(error install it)\nendif",
        "ifneq ($(shell uname),Plan9)\n$(error wrong system)\nendif",
        "ifeq ($(shell uname),Plan9)\nOK = 1\nendif\nifndef OK\n$(error wrong system)\nendif",
        "ifeq ($(shell gen),a)\nt: ; @:\nelse\nt:: ; @:\nendif\nifdef A\nendif\nA = 1",
        "$(shell gen)",
    ] {
        assert!(!open(text).1, "{text}");
    }
    for text in ["ifeq ($(shell echo a),a)\n$(error sure)\nendif", "H := $(shell gen)\na: b: c", "include Makefile"] {
        assert!(open(text).1, "{text}");
    }
}

#[test]
fn a_hole_hides_only_the_names_that_it_may_spell() {
    check_missing("all: biuld /opt/bin\n$(H)/bin: ; @:", &["biuld"]);
    check_missing("all: biuld $(H) $(H).o", &["biuld"]);
    check_missing("all: x.o x.a\n$(H:.c=.o): ; @:", &["x.a"]);
    check_missing("all: test-a lint-a\n$(foreach t,$(H),$(eval test-$t: ; @:))", &["lint-a"]);
    check_missing("all: biuld\n$(H): ; @:", &[]);
    check_missing("all: biuld\n$(eval $(H))", &[]);
    check_missing("all: biuld\n-include $(H)", &[]);
    check_missing("all: biuld\n-include $(H:.c=.d)", &["biuld"]);
}

#[test]
fn what_either_branch_defines_may_be_there() {
    check_missing("all: a b c\nifdef H\na: ; @:\nelse\ninclude b.mk\nendif\n--- b.mk\nb: ; @:", &["c"]);
    check_missing("all: a b c\nifdef H\nT = a\nelse\nT = b\nendif\n$(T): ; @:", &["c"]);
    check_missing("all: app c\nifdef H\nEXE = .exe\nendif\nT = app$(EXE)\n$(T): ; @:", &["c"]);
    check_missing("all: a c\nifeq ($(shell uname),Plan9)\na: ; @:\nendif", &["c"]);
    check_missing("all: a c\ndefine t\nifdef H\n$$(error no)\nendif\na: ; @:\nendef\n$(eval $t)", &["c"]);
    check_missing("ifdef H\nall: biuld /sdk/lib.a\nendif", &["biuld"]);
}

#[test]
fn it_says_what_was_not_checked() {
    let (session, ..) =
        open("$(shell go env GOPATH)/bin: ; @:\ninclude $(shell pg_config --pgxs)\nV := $(shell date)\n");
    let notes = unchecked(&session.account()).into_iter().map(|it| format!("{}\n", it.message.as_bstr()));
    expect![[r#"
        missing-rule was not checked for names like '‹go env GOPATH›/bin': such a name depends on 'go env GOPATH', which was not run
        missing-rule and missing-phony were not checked anywhere: the text that this line reads depends on 'pg_config --pgxs', which was not run
    "#]].assert_eq(&notes.collect::<String>());
}

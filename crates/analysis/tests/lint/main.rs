//! The lints, on short makefiles. In each, `«` and `»` enclose what a finding marks.

mod rules;
mod shell;
mod statements;
mod variables;

use std::os::unix::ffi::OsStrExt;
use std::rc::Rc;
use std::sync::Arc;

use analysis::excerpt::Written;
use analysis::lint::{Finding, Inert, Lint, lint};
use analysis::places::Places;
use base::Name;
use eval::{Dialect, Invocation, Session};
use world::Database;
use world::fs::Real;

/// The files beside each makefile.
const FILES: [&str; 5] = ["a.c", "common.mk", "docs/index.md", "settings.mk.example", "test/test_a.py"];

fn findings(dialect: &'static Dialect, text: &[u8]) -> (Session, Vec<Finding>) {
    let folder = tempfile::tempdir().unwrap();
    for file in FILES.map(|file| folder.path().join(file)) {
        std::fs::create_dir_all(file.parent().unwrap()).unwrap();
        std::fs::write(file, "").unwrap();
    }
    std::fs::create_dir(folder.path().join("submodule")).unwrap();
    std::fs::write(folder.path().join("Makefile"), text).unwrap();
    let folder = folder.path().as_os_str().as_bytes();
    let database = Database::over(Arc::new(Real { base: Some(folder.to_vec()), feed: None }));
    let mut session = Session::new(database, Rc::new(Inert), Invocation::new(dialect, Name::new(folder)));
    // An editor lints what came before an error, too.
    let _ = analysis::lint::read(&mut session, &[]);
    let found = lint(&mut session);
    (session, found)
}

/// The findings of this lint are just the marked ones, also with Windows' line ends.
#[track_caller]
fn check_in(dialect: &'static Dialect, lint: Lint, marked: &str) {
    for marked in [marked.to_owned(), marked.replace('\n', "\r\n")] {
        let mut text = marked.replace(['«', '»'], "");
        let (session, found) = findings(dialect, text.as_bytes());
        let places = Places::new(&session.reading.sources);
        for finding in found.iter().rev().filter(|it| it.lint == lint) {
            let range = places.of(&finding.site).unwrap().range;
            text.insert(range.end, '»');
            text.insert(range.start, '«');
        }
        assert_eq!(text, marked, "{:?}", Vec::from_iter(found.iter().map(|it| it.message.escape_ascii().to_string())));
    }
}

#[track_caller]
fn check(lint: Lint, marked: &str) {
    check_in(&Dialect::GNU, lint, marked);
}

/// The same for the lines of one phony target's recipe, which are given without their tabs.
#[track_caller]
fn check_recipe(lint: Lint, marked: &str) {
    check(lint, &format!(".PHONY: all\nall:\n\t{}\n", marked.replace('\n', "\n\t")));
}

/// The first finding has a sure fix, which leaves none.
#[track_caller]
fn check_fix(before: &str, after: &str) {
    let (session, found) = findings(&Dialect::GNU, before.as_bytes());
    let fix = found.first().and_then(|it| it.fix.as_ref()).filter(|fix| fix.is_sure).expect(before);
    let mut fixed = before.to_owned();
    let range = Places::new(&session.reading.sources).of(&fix.site).unwrap().range;
    fixed.replace_range(range, str::from_utf8(&fix.replacement).unwrap());
    assert_eq!(fixed, after);
    assert_eq!(findings(&Dialect::GNU, after.as_bytes()).1, []);
}

/// It has findings, but `--lint=fix` would change nothing.
#[track_caller]
fn check_no_sure_fix(text: &str) {
    let (_, found) = findings(&Dialect::GNU, text.as_bytes());
    assert!(!found.is_empty() && found.iter().flat_map(|it| &it.fix).all(|fix| !fix.is_sure), "{text}");
}

#[test]
fn each_fix_removes_its_finding() {
    check_fix("NAME = é\nA = é $(NMAE)\n", "NAME = é\nA = é $(NAME)\n");
    check_fix("NAME = a\nA = $NAME\n", "NAME = a\nA = $(NAME)\n");
    check_fix("a.x:\n\tcp $HOME/a $@\n", "a.x:\n\tcp $$HOME/a $@\n");
    check_fix("clean:\n\trm a\n", ".PHONY: clean\nclean:\n\trm a\n");
    check_fix("a.x b.x:\n\ttouch a.x b.x\n", "a.x b.x &:\n\ttouch a.x b.x\n");
    check_fix(".PHONY: a\na clean: ; rm b\n", ".PHONY: a\n.PHONY: clean\na clean: ; rm b\n");
    check_fix("f = $1\nA = $(call f  b)\n", "f = $1\nA = $(call f,b)\n");
    check_fix("A = $(subst .c, .o,a.c)\n", "A = $(subst .c,.o,a.c)\n");
    check_fix("export A = $(shell id)\n", "export A := $(shell id)\n");
    check_fix("a.x: ; @make b.x\n", "a.x: ; @$(MAKE) b.x\n");
    check_fix("A = b \t# c\n", "A = b# c\n");
    check_fix("CFLGAS += -O2\nA = $(CFLAGS)\n", "CFLAGS += -O2\nA = $(CFLAGS)\n");
    check_fix("VERISON = 1\nA = $(VERSION)\n", "VERSION = 1\nA = $(VERSION)\n");
    check_fix("A := $(git describe)\n", "A := $(shell git describe)\n");
    check_fix("a.x: ; ls $(pwd)\n", "a.x: ; ls $$(pwd)\n");
    check_fix("a.x: ; ls $(dir $(pwd))\n", "a.x: ; ls $(dir $(shell pwd))\n");
    check_fix("a.x: ; echo $((1 + 2)) >$@\n", "a.x: ; echo $$((1 + 2)) >$@\n");
    check_fix("a.x: ; for f in a; do ls $(f); done\n", "a.x: ; for f in a; do ls $${f}; done\n");
    check_fix("a.x: ; grep 'a$' b\n", "a.x: ; grep 'a$$' b\n");
    check_fix("A := $(wildcrad *.c)\n", "A := $(wildcard *.c)\n");
    check_fix("A = $(A) b\n", "A := $(A) b\n");
    check_fix("a.x:\n\tls \\ \n\t  -l\n", "a.x:\n\tls \\\n\t  -l\n");
    check_fix("a.x:\n\tls && @ls\n", "a.x:\n\tls && ls\n");
    check_fix("a.x:\n\t[ a == b ]\n", "a.x:\n\t[ a = b ]\n");
    check_fix("a.x:\n    A=1 ./b\n", "a.x:\n\tA=1 ./b\n");
    check_fix("ifdef A\n\t$(error a)\nendif\n", "ifdef A\n  $(error a)\nendif\n");
    check_fix("A = 1\nifdef $(A)\nendif\n", "A = 1\nifdef A\nendif\n");
    check_fix(".PHONY = a\na: ; b\n", ".PHONY: a\na: ; b\n");
    check_fix(".PHONY: a, b\na b: ; c $@\n", ".PHONY: a b\na b: ; c $@\n");
    check_fix(".DEFAULT_GOAL: a.x\na.x: ; b\n", ".DEFAULT_GOAL := a.x\na.x: ; b\n");
}

#[test]
fn a_guess_is_no_sure_fix() {
    check_no_sure_fix("export A ?= $(shell id)\n");
    check_no_sure_fix("export A = $(shell ls $(B))\n");
    check_no_sure_fix("export A = $(shell cat made.txt)\n");
    check_no_sure_fix("A = $(A) $(B)\n");
    check_no_sure_fix("TAR = a\nA = $(TAR) $(TAP)\n");
    check_no_sure_fix("a.x: ; rm -r b && make c\n");
    check_no_sure_fix("a.x: ; make c >$@\n");
    check_no_sure_fix("a.x b.x: ; ./generate\n");
    check_no_sure_fix(".PHONY: c\na.x b.x c: ; touch a.x b.x\n");
    check_no_sure_fix("a.x: b.c\n");
    check_no_sure_fix(".ONESHEL:\n");
    check_no_sure_fix("a.x:\n\tA := 1\n\tls\n");
    check_no_sure_fix("name = a\nA = $(name) $(NAME)\n");
}

#[test]
fn the_manual_has_every_lint() {
    let manual = include_str!("../../../../docs/lint.md");
    Lint::ALL.iter().for_each(|lint| assert!(manual.contains(&format!("| `{}` |", lint.name())), "{lint:?}"));
}

#[test]
fn every_site_lies_in_its_statement() {
    let pieces = "\n|\n|\n\t|\n\t|\\\n| | |:|: |=| = |;|#|# nolint: x|$|$(|)|'|\"|é|NAME|$(NMAE)|$NAME|$(call  NMAE,)|cd x|make|\
        clean|a.x b.x|export |$(shell a)|define A\n|\nendef\n|ifdef A\n|\nendif\n|.RECIPEPREFIX = >\n|\n>|NAME = a\n|\r|\
        \\|\\ |$$|$1|$?|$@|$<|${a:-b}|$(pwd)|$( |$((|ifeq (|,|\nelse\n|if |fi|&&|@|`|[[ |{a,b}|.PHONY|PHONY|:=|?=|\
        include |$(MAKE) |.ONESHELL:\n|\na:\n\t|rm -r |/*|A=1|$$A|<<";
    let pieces: Vec<&[u8]> = pieces.split('|').map(str::as_bytes).chain([&b"\xff"[..]]).collect();
    let (mut random, mut count) = (fastrand::Rng::with_seed(5), 0);
    for dialect in Dialect::ALL.iter().cycle().take(900) {
        let text: Vec<u8> = (0..14).flat_map(|_| pieces[random.usize(..pieces.len())]).copied().collect();
        let (session, found) = findings(dialect, &text);
        for site in found.iter().flat_map(|it| [&it.site].into_iter().chain(it.fix.iter().map(|fix| &fix.site))) {
            let written = (!site.at.is_above()).then(|| Written::at(&session.reading.sources, site.at).unwrap());
            assert!(written.is_none_or(|it| it.text.get(site.range.clone()).is_some()), "{}", text.escape_ascii());
            count += 1;
        }
    }
    assert!(count > 150, "only {count} findings");
}

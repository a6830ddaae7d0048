//! Targets, prerequisites and goals.

use analysis::lint::Lint::*;
use eval::Dialect;

use super::{check, check_in};

#[test]
fn missing_phony() {
    check(
        MissingPhony,
        "«up»: ; docker compose up\n«types»: ; mypy .\n«docs»: ; sphinx-build docs out\n«test»: ; pytest test/\n",
    );
    check(MissingPhony, "docs: ; git clone a docs\nreport: ; pytest -o report\nimage: ; docker run -v .:/a b\n");
    // With `.PHONY`, it would lose its recipe.
    check(MissingPhony, "test-%: ; b $*\ntest-unit: a.c\n");
}

#[test]
fn phony_without_rule() {
    check(PhonyWithoutRule, ".PHONY: «up,» down «gone» «test-a» «run-%»\nup down: ; b\ntest-%: ; b\n");
    check(PhonyWithoutRule, ".PHONY: FORCE Makefile a.c other $(NONE:%=a)\nifdef NEVER\nother: ; b\nendif\n");
}

#[test]
fn phony_prerequisite() {
    let actions = ".PHONY: deps FORCE\ndeps: ; pip install a\n";
    check(PhonyPrerequisite, &format!("{actions}a.csv: «deps» ; slow >$@\n"));
    check(
        PhonyPrerequisite,
        &format!("{actions}a.csv: | deps ; slow >$@\nb.csv: deps FORCE ; slow >$@\nc.exe: deps ; go build -o $@\n"),
    );
}

#[test]
fn unknown_goal() {
    check(UnknownGoal, ".DEFAULT_GOAL := «hlep»\nhelp:\n\t$(MAKE) -s -j 4 help «biuld» A=1\n");
    check(
        UnknownGoal,
        "help:\n\t$(MAKE) -C docs html\n\tcd docs && $(MAKE) html\n\t$(MAKE) a $(B) run-a other\nrun-%: ; b\nifdef A\nother:\nendif\n",
    );
}

#[test]
fn order_by_position() {
    let object = "obj/a.o: a.c ; cc -c $< -o $@\nfolders: ; mkdir -p obj\n";
    check(OrderByPosition, &format!("all: «folders» obj/a.o\n{object}"));
    check(OrderByPosition, &format!("all: folders obj/a.o\n{object}obj/a.o: | folders\n"));
    check(OrderByPosition, &format!("all: folders .WAIT obj/a.o\n{object}"));
    check(OrderByPosition, &format!(".NOTPARALLEL:\nall: folders obj/a.o\n{object}"));
    check(OrderByPosition, "all: «app» run\napp: a.c ; cc $< -o $@\nrun: ; ./app\n");
    check(OrderByPosition, ".PHONY: b t\nall: «b» t\nb: ; go build -o bin/a\nt: ; ./bin/a\n");
    check(OrderByPosition, "again: «clean» all\nall: a.o\nclean: ; rm -f *.o\n");
    check(OrderByPosition, "all: a.x b.x\na.x b.x: ; generate a.x b.x\n");
    check(OrderByPosition, "again: clean all\nall: a.o\nclean: ; rm -f *.log\n");
}

#[test]
fn target_not_made() {
    check(TargetNotMade, "«app»: a.c ; cc -o main a.c\n«b.txt»: a.c ; cat a.c >c.txt\n");
    check(TargetNotMade, "app: a.c ; cc -o app.exe a.c\nb.txt: a.c\n\tcat a.c >c.txt\n\t./d\nc.o: a.c ; cc -c a.c\n");
}

#[test]
fn partial_output() {
    check(PartialOutput, "a.csv: a.c\n\tmkdir -p b\n\t«python b.py >$@»\nb.csv: ; python b.py >$@\n");
    check(PartialOutput, ".DELETE_ON_ERROR:\na.csv: ; python b.py >$@\n");
    check(PartialOutput, "a.csv: ; echo a >$@\nb.csv: ; python b.py >$@.new && mv $@.new $@\n");
}

#[test]
fn recipe_error() {
    check(RecipeError, "a.x:\n\tb\n\t«c $(word 0,d)»\nb.x: ; $(error on purpose)\n");
    check_in(&Dialect::BSD, RecipeError, "a.x: a.c\n\t«cp $< $@»\n");
}

#[test]
fn missing_rule() {
    check(MissingRule, "a.x: «a.c,» common.mk submodule/src/a.c submodule/a.c fetched/a.c «docs/a.c» «tset/a.c»\n");
}

#[test]
fn a_rule_of_a_template_lacks_phony_once() {
    let template = "define T\ntest-$1: ; b\nendef\n";
    let (_, found) =
        super::findings(&Dialect::GNU, format!("{template}$(eval $(call T,a))\n$(eval $(call T,b))\n").as_bytes());
    assert_eq!(Vec::from_iter(found.iter().map(|it| &it.message[..8])), [b"'test-a'"]);
}

#[test]
fn a_template_is_marked_through_other_macros() {
    let macros = "define inner\n«$(1)-show»:\n\techo $(1)\nendef\none = $(call inner,$1)\ntwo = $(call inner,$1)\n";
    check(MissingPhony, &format!("{macros}$(eval $(call one,a))\n$(eval $(call two,b))\n"));
}

#[test]
fn wrong_automatic() {
    check(WrongAutomatic, "app: a.o b.o ; cc -o $@ «$<»\n%.o: %.c b.h ; cc -c «$^» -o $@\nb.h b.c: ; c\n");
    check(
        WrongAutomatic,
        "app: a.o b.o ; cc -o $@ $< b.o\nc: a.o b.o ; cc -o $@ $< libb.a\nd: a.o | b.o ; cc -o $@ $<\n",
    );
    check(WrongAutomatic, "app: a.c b.h ; cc -o $@ $^\na.o: a.c b.h ; cc -c $< -o $@\n");
}

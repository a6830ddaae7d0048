//! The goals and variables in a sub-make's command are references.

use expect_test::{Expect, expect};

use crate::editor::Editor;
use crate::navigation::{definition, references};
use crate::typing::complete;

fn hover(fixture: &str, expected: Expect) {
    expected.assert_eq(&Editor::new(fixture).hover());
}

#[test]
fn a_goal_leads_to_the_rule_of_the_makefile_that_is_started() {
    definition(
        "all: ; @$(MAKE) -j 4 --no-print-directory ¦test\ntest:\n",
        expect![[r#"
        Makefile:2: "test"
    "#]],
    );
    definition(
        "D = sub\nall: ; $(MAKE) -C $(D) ¦test\ntest:\n--- sub/Makefile\ninclude r.mk\n--- sub/r.mk\ntest:\n",
        expect![[r#"
            sub/r.mk:1: "test"
        "#]],
    );
    definition(
        "all:\n\t$(Q)cd sub && \\\r\n\t$(MAKE) ¦test\ntest:\n--- sub/Makefile\ntest:\n",
        expect![[r#"
        sub/Makefile:1: "test"
    "#]],
    );
    definition(
        "all: ; $(MAKE) --file=ci.mk ¦test\ntest:\n--- ci.mk\ntest:\n",
        expect![[r#"
        ci.mk:1: "test"
    "#]],
    );
    definition(
        "all: ; $(if $(CI),$(MAKE) ¦test)\ntest:\n",
        expect![[r#"
        Makefile:2: "test"
    "#]],
    );
    definition(
        "all: ; $(MAKE) ¦test-a\ntest-%: ; @:\n",
        expect![[r#"
        Makefile:2: "test-%"
    "#]],
    );
    definition(
        "test:\n--- mk/ci.mk\nci: ; $(MAKE) ¦test\n",
        expect![[r#"
        Makefile:1: "test"
    "#]],
    );
    definition(
        "all: ; $(MAKE) -C sub ¦MODE=1\nMODE = 0\n--- sub/Makefile\nMODE ?= 2\n",
        expect![[r#"
        sub/Makefile:1: "MODE"
    "#]],
    );
}

#[test]
fn no_other_word_of_a_command_is_a_goal() {
    definition("all: ; $(MAKE) -C ¦test all\ntest:\n", expect![""]);
    definition("all: ; echo $(MAKE) ¦test\ntest:\n", expect![""]);
    definition("all: ; $(MAKE) -C $$d ¦test\ntest:\n", expect![""]);
    definition(".ONESHELL:\nall:\n\tcd sub\n\t$(MAKE) ¦test\ntest:\n", expect![""]);
}

#[test]
fn references_hold_the_goals_that_mean_the_target() {
    references(
        "a: ; $(MAKE) test; $(MAKE) -C sub test\n¦test:\n--- sub/Makefile\ntest:\nup: ; $(MAKE) -C .. test\n",
        expect![[r#"
            Makefile:1: "test"
            Makefile:2: "test"
            sub/Makefile:2: "test"
        "#]],
    );
    references(
        "a: ; $(MAKE) test\nb: ; $(MAKE) -C sub ¦test\ntest:\n--- sub/Makefile\ntest:\n",
        expect![[r#"
        sub/Makefile:1: "test"
        Makefile:2: "test"
    "#]],
    );
    references(
        "¦MODE = 1\na: ; $(MAKE) b MODE=2\nb: ; $(MAKE) -C sub MODE=3\n",
        expect![[r#"
        Makefile:1: "MODE"
        Makefile:2: "MODE"
    "#]],
    );
}

#[test]
fn hover_shows_the_rule_with_its_description() {
    hover(
        "a: ; $(MAKE) ¦test\n.PHONY: test\ntest: ## Runs the *tests*.\n\tgo test\n",
        expect![[r#"
        ```make
        test:
        	go test
        ```

        Runs the \*tests\*.

        By the rule at `Makefile:3`.

        **Stale**: `test` is phony."#]],
    );
    hover(
        "a: ; $(MAKE) -C sub ¦test\n--- sub/Makefile\n## Runs the tests.\n.PHONY: test\ntest:\n",
        expect![[r#"
        In the make that reads `sub/Makefile`:

        ```make
        test:
        ```

        Runs the tests.

        By the rule at `Makefile:3`.

        **Stale**: `test` is phony."#]],
    );
}

#[test]
fn completion_offers_the_goals() {
    complete("a: ; $(MAKE) -C sub t¦\ntop:\n--- sub/Makefile\ntest:\n", expect!["test"]);
    complete("a: ; $(MAKE) ¦\nb:\n", expect!["b|a"]);
    complete("a: ; $(MAKE) -C ¦\nb:\n", expect![""]);
}

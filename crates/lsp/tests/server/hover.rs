//! Hover.

use expect_test::{Expect, expect};
use serde_json::json;

use crate::editor::Editor;

fn check(fixture: &str, expected: Expect) {
    expected.assert_eq(&Editor::new(fixture).hover());
}

#[test]
fn a_variable_shows_its_definition_origin_and_value() {
    check(
        "# The *flags*.\nFLAGS = -O$(LEVEL)\nFLAGS += -g\nLEVEL := 2\nX = $(¦FLAGS)\n",
        expect![[r#"
        ```make
        FLAGS = -O$(LEVEL)
        FLAGS += -g
        ```

        The \*flags\*.

        Origin: file, set at `Makefile:2`. Flavor: recursive.

        Value:
        ```text
        -O2 -g
        ```"#]],
    );
}

#[test]
fn a_line_sees_the_values_of_its_own_moment() {
    check(
        "A := one\nA += two\nB := $(¦A)\nA := three\n",
        expect![[r#"
        ```make
        A := one
        A += two
        ```

        Origin: file, set at `Makefile:1`. Flavor: simple.

        Value here:
        ```text
        one two
        ```

        Once all makefiles are read:
        ```text
        three
        ```"#]],
    );
    check(
        "B := $(¦A)\nA := late\n",
        expect![[r#"
        `A` is not defined here.

        Once all makefiles are read:
        ```text
        late
        ```"#]],
    );
    check(
        "A = 1\nR = <$(A)>\nB := $(¦subst <,[,$(R))\nA = 2\nundefine R\n",
        expect![[r#"
        ```make
        $(subst from,to,text)
        ```

        Replaces every occurrence of a string.

        Result:
        ```text
        [1>
        ```"#]],
    );
}

#[test]
fn a_recipe_sees_the_variables_of_its_target() {
    check(
        "F = -O\napp: F += -g\napp: a.o\na.o: F += -fPIC\na.o:\n\tcc $(¦F)\n",
        expect![[r#"
            ```make
            F = -O
            app: F += -g
            a.o: F += -fPIC
            ```

            Origin: file, set at `Makefile:1`. Flavor: recursive.

            Value for `a.o`:
            ```text
            -O -g -fPIC
            ```"#]],
    );
}

#[test]
fn automatic_variables_have_the_values_of_a_real_target() {
    check(
        "app: a.o b.o a.o | out\n\tcc $¦^\n",
        expect![[r#"
            `$^`: automatic variable

            The prerequisites, each once, without the order-only ones.

            Value for `app`:
            ```text
            a.o b.o
            ```"#]],
    );
    check(
        "all: x.o\n%.o: %.c\n\tcc -c $¦<\n--- x.c\n",
        expect![[r#"
            `$<`: automatic variable

            The first prerequisite. Under an implicit rule it is the first that the rule supplied.

            Value for `x.o`:
            ```text
            x.c
            ```"#]],
    );
    check(
        "define T\n$1.o:\n\ttouch $$¦@\nendef\n$(eval $(call T,made))\n",
        expect![[r#"
            `$@`: automatic variable

            The target being made. For an archive member it is the archive; of several targets, the one that made the recipe run.

            Value for `made.o`:
            ```text
            made.o
            ```"#]],
    );
}

#[test]
fn a_call_shows_its_result() {
    check(
        "S = a.c b.c\nO = $(¦patsubst %.c,%.o,$(S))\n",
        expect![[r#"
        ```make
        $(patsubst pattern,replacement,text)
        ```

        Replaces each word that matches; % is the stem.

        Result:
        ```text
        a.o b.o
        ```"#]],
    );
    check(
        "S = a.c b.c\nO = $(S:.c¦=.o)\n",
        expect![[r#"
        Result:
        ```text
        a.o b.o
        ```"#]],
    );
    check(
        "O = $(foreach f,a b,$(¦addsuffix .o,$f))\n",
        expect![[r#"
        ```make
        $(addsuffix suffix,names)
        ```

        Puts the suffix after each word.

        Result with `f` as `a`:
        ```text
        a.o
        ```"#]],
    );
    check(
        "O = $(foreach f,a b,$(¦f))\n",
        expect![[r#"
        `f` is a local variable.

        It takes its value from:
        ```text
        a b
        ```"#]],
    );
    check(
        "T = $1: ; echo $$@\n$(¦eval $(call T,hello))\n",
        expect![[r#"
        ```make
        $(eval text)
        ```

        Reads the text as part of the makefile.

        Evaluates:
        ```make
        hello: ; echo $@
        ```"#]],
    );
    check(
        "T = $(¦strip $1)\n",
        expect![[r#"
        ```make
        $(strip text)
        ```

        The words with one space between them and none around."#]],
    );
}

#[test]
fn names_from_computed_includes_and_templates_are_known() {
    check(
        "N = conf\ninclude $(N).mk\nX = $(¦app_LIBS)\n--- conf.mk\nT = $1_LIBS := -l$1\n$(eval $(call T,app))\n",
        expect![[r#"
            ```make
            app_LIBS := -lapp
            ```

            Origin: file, set at `conf.mk:2`, from the macro at `conf.mk:1`. Flavor: simple.

            Value:
            ```text
            -lapp
            ```"#]],
    );
    check(
        "arm_F = -marm\nA = arm\nX = $($(A)_¦F)\n",
        expect![[r#"
        ```make
        arm_F = -marm
        ```

        Origin: file, set at `Makefile:1`. Flavor: recursive.

        Value:
        ```text
        -marm
        ```"#]],
    );
}

#[test]
fn a_target_says_whether_and_why_it_is_stale() {
    let mut editor = Editor::new("# Links it.\n¦app: a.o\n\tcc -o $@ $^\n--- a.c\n--- a.o\n--- app\n");
    editor.age("a.c", 30);
    editor.age("a.o", 20);
    editor.age("app", 10);
    expect![[r#"
        ```make
        app: a.o
        	cc -o $@ $^
        ```

        Links it.

        By the rule at `Makefile:2`.

        **Up to date.**"#]]
    .assert_eq(&editor.hover());
    editor.age("a.c", 0);
    expect![[r#"
        ```make
        app: a.o
        	cc -o $@ $^
        ```

        Links it.

        By the rule at `Makefile:2`.

        **Stale**: `app` needs `a.o`, which is remade; `a.c` is newer than `a.o`."#]]
    .assert_eq(&editor.hover());
    check(
        "app: ¦a.o\n--- a.c\n",
        expect![[r#"
        ```make
        a.o: a.c
        	$(COMPILE.c) $(OUTPUT_OPTION) $<
        ```

        With the stem `a`, by the built-in rule for `%.o`.

        **Stale**: `a.o` does not exist."#]],
    );
    check(
        "¦app: lib\nlib: gone.c\n",
        expect![[r#"
        ```make
        app: lib
        ```

        By the rule at `Makefile:1`.

        **Cannot be made**: `gone.c` does not exist, and no rule makes it."#]],
    );
}

#[test]
fn what_is_built_in_is_documented() {
    check(".¦PHONY: all\n", expect!["`.PHONY`: These targets are actions, not files, and always run."]);
    check(
        "X = $(¦CC)\n",
        expect![[r#"
        ```make
        CC = cc
        ```

        Origin: default. Flavor: recursive.

        Value:
        ```text
        cc
        ```

        The C compiler."#]],
    );
    check(
        "¦ifdef NO\nX = 1\nendif\n",
        expect![[r#"
        `ifdef`: Takes the branch if the variable has a value that is not empty, before expansion.

        This branch is not taken."#]],
    );
}

#[test]
fn what_depends_on_a_command_is_unknown() {
    check(
        "V := $(shell git describe)\nF = -DV=$(V)\nX = $(¦F)\n",
        expect![[r#"
            ```make
            F = -DV=$(V)
            ```

            Origin: file, set at `Makefile:2`. Flavor: recursive.

            Value:
            ```text
            -DV=‹git describe›
            ```

            What stands in ‹…› is **unknown**: it depends on `git describe`, which the editor does not run."#]],
    );
    check(
        "S != ./config.guess\nifeq ($(S),Linux)\nL = -lrt\nendif\nX = $(¦L)\n",
        expect![[r#"
        ```make
        L = -lrt
        ```

        Origin: file, set at `Makefile:3`. Flavor: recursive.

        Value, at most:
        ```text
        -lrt
        ```

        How much of it is there depends on `./config.guess`, which the editor does not run."#]],
    );
    let hover = Editor::new("V := $(shell date)\nV := fixed\nX = $(¦V)\n").hover();
    assert!(hover.contains("```text\nfixed\n```"), "{hover}");
}

#[test]
fn settings_give_command_line_variables() {
    let mut editor = Editor::configured("M = debug\nX = $(¦M)\n", json!({ "variables": { "M": "release" } }));
    expect![[r#"
        ```make
        M = release
        ```

        Origin: command line. Flavor: recursive.

        Value:
        ```text
        release
        ```"#]]
    .assert_eq(&editor.hover());
}

#[test]
fn text_stays_text() {
    check(
        "A = ``` <b>\nX = $(¦A)\n",
        expect![[r#"
        ````make
        A = ``` <b>
        ````

        Origin: file, set at `Makefile:1`. Flavor: recursive.

        Value:
        ````text
        ``` <b>
        ````"#]],
    );
}

#[test]
fn hovering_changes_nothing() {
    let mut editor = Editor::new("N := 0\nNEXT = $(eval N := $(N)+1)$(N)\nX = $(¦NEXT)\n");
    let first = editor.hover();
    assert!(first.contains("```text\n0+1\n```"), "{first}");
    assert_eq!(editor.hover(), first);

    let mut editor = Editor::new("# note\n$(¦eval a.txt: ; touch $$@)\nA = 1 # blank\n");
    let before = editor.diagnostics("Makefile");
    editor.hover();
    editor.replace("Makefile", "note", "B=1");
    assert_eq!(editor.diagnostics("Makefile"), before);
}

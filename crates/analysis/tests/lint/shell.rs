//! Recipes as the shell reads them.

use analysis::lint::Lint::*;

use super::{check, check_recipe};

#[test]
fn shell_syntax() {
    check_recipe(ShellSyntax, "«if» test -f x; then\n  echo y\nfi");
    check_recipe(ShellSyntax, "@«for» a in $(LIST); do \\\n  echo $$a \\\ndone");
    check_recipe(ShellSyntax, "$(Q)echo «\"a $(B)»");
    check_recipe(ShellSyntax, "echo «it's»");
    check_recipe(ShellSyntax, "a «&&»\nb");
    check_recipe(ShellSyntax, "a\n«&&» b");
    check_recipe(ShellSyntax, "echo done «(»really)");
    check_recipe(ShellSyntax, "«for» a in b; do \\\n  # why\n  c; \\\ndone");
    check(ShellSyntax, "a.x:\nifdef NEVER\n\t«if» a; then b\nendif\n");
    check(ShellSyntax, ".ONESHELL:\na.x:\n\tls\n\t«if» a; then\n\t  b\n");
}

#[test]
fn tests_and_documents() {
    check_recipe(ShellSyntax, "if «[-f» a ]; then b; fi");
    check_recipe(ShellSyntax, "[ -f «$(A)]» && b");
    check_recipe(ShellSyntax, "cat <<«END» >a\nb\nEND");
    check_recipe(ShellSyntax, "[ -f a ] && [ \"$$a\" = \"[b]\" ]\ncat <<<a\nb");
}

#[test]
fn early_shell() {
    check_recipe(
        EarlyShell,
        "echo $(shell cat $(V))\ndate >$(V) 2>/dev/null\necho «$(shell cat $(V))» $(shell b 2> /dev/null)",
    );
}

#[test]
fn sound_scripts_have_no_syntax_error() {
    check_recipe(
        ShellSyntax,
        "if a; then\\\n  b; \\\nfi\n# it's\n$(V) if a; then b; fi\n$(foreach a,b c,ls $a &&) true",
    );
    check_recipe(ShellSyntax, "if exist a del a\nx=$$(case a in a) b;; esac)");
    check(ShellSyntax, "END = fi\na.x: ; if a; then b; $(END)\n");
    check(ShellSyntax, "SHELL = bash\na.x:\n\ta=(1 2); [[ a =~ (b|c) ]]; diff <(a) b; for ((;;)); do a; done\n");
    check(ShellSyntax, "SHELL = python3\na.x: ; print('a' if b else 'c')\n");
    check(ShellSyntax, ".ONESHELL:\na.x:\n\tif a; then\n\t  cat <<END\n\tit's\n\tEND\n\tfi\n");
    check(ShellSyntax, "a.x:\nifeq ($(OS),Windows_NT)\n\tdel \"a\\\"\nendif\n");
}

#[test]
fn directive_in_recipe() {
    check_recipe(
        DirectiveInRecipe,
        "«V := 1»\n«LIBS += -ldl»\n«A = b»\n«CFLAGS=-O2 -g»\n«ifeq (a,b)»\n«endif»\n«other: a»",
    );
    check_recipe(DirectiveInRecipe, "A=1 b\nA=1; b\necho =====\ntest a = b\nA+=b; c\necho a: b");
    // If the branch is taken, its first line has ended the rule.
    check(DirectiveInRecipe, "a.x: ; b\nifdef NEVER\nA = 1\n\tB = 2\nendif\n");
    check(DirectiveInRecipe, "a.x: ; b\nifdef NEVER\n\t«B = 2»\nendif\n");
}

#[test]
fn lost_state() {
    check_recipe(LostState, "«export A=1»\n«B=2»\n«. venv/bin/activate»\n«set -e»\nc\n«conda activate d»");
    check_recipe(LostState, "«A=$$(b)»; echo $$A\necho \"$${A}\"");
    check_recipe(LostState, "read -p 'Sure? ' «answer»\ntest $$answer = y");
    check_recipe(LostState, "mkdir a && «cd a»\ncd a && b && cd ..\n(b; cd c)\nd");
    check_recipe(LostState, "test -f a && «exit 0»\nif a; then «exit 0»; fi\nb");
    check_recipe(
        LostState,
        "export A=1; b\nA=1 b\nA=2; b $$A\nfor A in b; do c $$A; done\nset -e; $(ALL)\n. ./run.sh\nb || exit 0\nc",
    );
    check(LostState, ".ONESHELL:\na.x:\n\texport A=1\n\tb $$A\n");
}

#[test]
fn bashism() {
    check_recipe(
        Bashism,
        "if «[[» a ]]; then b; fi\n«source» a && b\na «&>»/dev/null\nrm a.«{c,h}»\nb $$(cat «<<<» a)",
    );
    check_recipe(Bashism, "echo '[[' \"a.{c,h}\" 2>&1\nbash -c 'source a'\nmocha test/{a,b}.js\nb $${A:-c}");
    for shell in
        ["SHELL := /usr/bin/env bash", "a.x: SHELL = bash", "ifdef A\nSHELL = zsh\nendif", "SHELL = $(shell b)"]
    {
        check(Bashism, &format!("{shell}\na.x: ; [[ a ]]\n"));
    }
    check(Bashism, ".SHELLFLAGS = -o «pipefail» -c\n");
    check(Bashism, "SHELL = /bin/sh\na.x: ; «[[» a ]]\n");
}

#[test]
fn misplaced_prefix() {
    check_recipe(MisplacedPrefix, "cd a && \\\n«@»echo b\nif a; then «@»b; fi; «-»rm c");
    check_recipe(MisplacedPrefix, "@a @b\n$(Q)@a\na && @CC@ b");
    check(MisplacedPrefix, ".ONESHELL:\na.x:\n\t@a\n\t@b\n");
}

#[test]
fn unexported_variable() {
    check(UnexportedVariable, "NAME = a\na.x:\n\tb «$$NAME»\nb.x:\n\t«$$(NAME)» c\n");
    check(UnexportedVariable, "NAME = a\na.x:\n\tb '$$NAME $$(NAME)' $${NAME:-c}\nb.x: ; . ./env && b $$NAME\n");
    for export in ["export", "export NAME", "a.x: export NAME = b", "ifdef A\nexport NAME\nendif"] {
        check(UnexportedVariable, &format!("NAME = a\n{export}\na.x: ; b $$NAME\n"));
    }
}

#[test]
fn a_plain_make_that_is_chosen() {
    check_recipe(BareMake, "@«make» a\n+$(MAKE) b");
    check_recipe(BareMake, "@make a\n@+make b");
}

//! Rename: what it changes, and why it declines.

use expect_test::{Expect, expect};
use serde_json::json;

use crate::editor::{Editor, text};
use crate::navigation::TEMPLATE;

fn rename(fixture: &str, new: &str, expected: Expect) {
    let mut editor = Editor::new(fixture);
    let response = editor.attempt("textDocument/rename", editor.at_cursor(json!({ "newName": new })));
    let refusal = response["error"]["message"].as_str().map(str::to_owned);
    expected.assert_eq(&refusal.unwrap_or_else(|| editor.apply_all(&response["result"])));
}

#[test]
fn rename_changes_every_spelling() {
    rename(
        &format!("¦LINK = cc\ninclude rules.mk\n$(eval $(call program,app))\n{TEMPLATE}"),
        "LINKER",
        expect![[r#"
        --- Makefile
        LINKER = cc
        include rules.mk
        $(eval $(call program,app))
        --- rules.mk
        define program
        $1_OBJS := $1.o
        $1: $$($1_OBJS)
        	$$(LINKER) -o $$@
        endef
    "#]],
    );
    rename(
        "¦Q = @\nall: ; $Qecho Q\n",
        "QUIET",
        expect![[r#"
        --- Makefile
        QUIET = @
        all: ; $(QUIET)echo Q
    "#]],
    );
    rename(
        "X = $(foreach ¦f,a b,$(f).o) $(foreach f,c,$f)\n",
        "file",
        expect![[r#"
        --- Makefile
        X = $(foreach file,a b,$(file).o) $(foreach f,c,$f)
    "#]],
    );
    rename(
        ".PHONY: all test\nall: ¦test\ntest:\n\ttest -f a\n",
        "check",
        expect![[r#"
        --- Makefile
        .PHONY: all check
        all: check
        check:
        	test -f a
    "#]],
    );
    rename(
        "¦A = 1\nifdef NO\ninclude no.mk\nendif\n--- no.mk\nB = $(A)\n",
        "C",
        expect![[r#"
        --- Makefile
        C = 1
        ifdef NO
        include no.mk
        endif
        --- no.mk
        B = $(C)
    "#]],
    );
    let mut editor = Editor::new("X = $(¦LONG)\n");
    let range = editor.ask("prepareRename");
    assert_eq!(editor.show("Makefile", &range), "Makefile:1: \"LONG\"");
}

#[test]
fn rename_declines_where_it_is_unsafe() {
    rename(
        "¦arm_F = 1\nX = $($(ARCH)_F)\n",
        "new",
        expect!["The computed name '$(ARCH)_F' at Makefile:2 may be 'arm_F'."],
    );
    rename(
        "¦AB = 1\nN = A\nM = $(N)B\nall: ; echo $($(M))\n",
        "new",
        expect!["The text '$(N)B' at Makefile:3 may reach a computed name, as 'AB'."],
    );
    rename("¦CFLAGS = -O\nall: a.o\n--- a.c\n", "FLAGS", expect!["A built-in rule uses 'CFLAGS'."]);
    rename("g = $(d)\nall: ; echo $(foreach ¦d,a,$(g))\n", "e", expect!["The loop's 'd' is also read at Makefile:1."]);
    rename("export ¦A = 1\nall: ; echo $$A\n", "B", expect!["'A' is exported, and a command reads it at Makefile:2."]);
    rename("export ¦A = 1\n--- sub/Makefile\nB = $(A)\n", "C", expect!["Another make shares 'A', at sub/Makefile:1."]);
    let shared = "include c.mk\nB = $(¦A)\n--- c.mk\nA = 1\n--- sub/Makefile\ninclude ../c.mk\nB = $(A)\n";
    rename(shared, "C", expect!["Another make shares 'A', at sub/Makefile:2."]);
    rename("¦A = 1\nB = 2\n", "B", expect!["'B' is in use already."]);
    rename("¦A = 1\n", "a b", expect!["'a b' cannot be a name."]);
    rename("¦SHELL = bash\n", "B", expect!["'SHELL' is built into make."]);
    rename(
        "N = a\nall: $(N).txt\n¦a.txt:\n\ttouch $@\n",
        "b.txt",
        expect!["The computed name '$(N).txt' at Makefile:2 may be 'a.txt'."],
    );
    rename(
        ".PHONY: clean\n¦clean:\nre: ; $(MAKE) clean\n",
        "tidy",
        expect![[r#"
            --- Makefile
            .PHONY: tidy
            tidy:
            re: ; $(MAKE) tidy
        "#]],
    );
}

#[test]
fn a_variable_that_a_sub_make_is_given() {
    rename(
        "¦MODE ?= dev\na: ; @$(MAKE) -s b MODE=prod\nb: ; @echo $(MODE)\n",
        "NEW",
        expect![[r#"
        --- Makefile
        NEW ?= dev
        a: ; @$(MAKE) -s b NEW=prod
        b: ; @echo $(NEW)
    "#]],
    );
    rename(
        "MODE ?= dev\na: ; @¦MODE=prod $(MAKE) b\nb: ; @echo $(MODE)\n",
        "NEW",
        expect![[r#"
        --- Makefile
        NEW ?= dev
        a: ; @NEW=prod $(MAKE) b
        b: ; @echo $(NEW)
    "#]],
    );
    rename(
        "¦MODE = dev\na: ; $(MAKE) -C sub MODE=$(MODE)\n--- sub/Makefile\nb: ; @echo $(MODE)\n",
        "NEW",
        expect![[r#"
        --- Makefile
        NEW = dev
        a: ; $(MAKE) -C sub MODE=$(NEW)
    "#]],
    );
    rename(
        "¦GOOS ?= linux\na: ; $(MAKE) b GOOS=plan9\nb: ; go build -o a-$(GOOS)\n",
        "NEW",
        expect![
            "'GOOS' is in the environment of the sub-make at Makefile:2, so the command at Makefile:3 may read it."
        ],
    );
    rename(
        "¦MODE ?= dev\na: ; $(MAKE) b MODE=prod\nb: ; @echo $(MODE) $$MODE\n",
        "NEW",
        expect!["'MODE' is in the environment of the sub-make at Makefile:2, and a command reads it at Makefile:3."],
    );
    rename(
        "¦MODE ?= dev\nifdef CI\nARGS = MODE=prod\nendif\na: ; $(MAKE) b $(ARGS)\nb: ; @echo $(MODE)\n",
        "NEW",
        expect!["The text 'MODE' at Makefile:3 may reach a make."],
    );
    rename(
        "¦MODE ?= dev\nAGAIN = $(MAKE) -s\na: ; $(AGAIN) b MODE=prod\nb: ; @echo $(MODE)\n",
        "NEW",
        expect!["The text 'MODE' at Makefile:3 may reach a make."],
    );
    rename(
        "¦MODE ?= dev\na: ; sh -c 'make b MODE=prod'\nb: ; @echo $(MODE)\n",
        "NEW",
        expect!["The text 'MODE' at Makefile:2 may reach a make."],
    );
    rename(
        "a: ; $(MAKE) -C sub MODE=prod\n--- sub/Makefile\n¦MODE ?= dev\nb: ; @echo $(MODE)\n",
        "NEW",
        expect!["A sub-make at Makefile:1 sets 'MODE', which may be this one."],
    );
    rename(
        "export MODE = prod\na: ; $(MAKE) -C sub\n--- sub/Makefile\n¦MODE ?= dev\nb: ; @echo $(MODE)\n",
        "NEW",
        expect!["Another make passes 'MODE' on to this one, at Makefile:1."],
    );
    rename(
        "¦MODE ?= dev\na: ; @echo $(MODE)\n--- ci.sh\nmake a MODE=prod\n",
        "NEW",
        expect!["ci.sh:1 is no makefile, but seems to use 'MODE' with make. Change it first."],
    );
    rename(
        "¦MODE ?= dev\na:\n\t@echo 'try make MODE=prod'\n\tdocker build --build-arg MODE=$(MODE) .\n--- README.md\nmake MODE=prod\n",
        "NEW",
        expect![[r#"
            --- Makefile
            NEW ?= dev
            a:
            	@echo 'try make MODE=prod'
            	docker build --build-arg MODE=$(NEW) .
        "#]],
    );
}

#[test]
fn a_variable_in_the_environment_of_commands() {
    rename(
        "export ¦TOKEN = 1\nall: ; ./deploy.sh\n--- deploy.sh\necho $TOKEN\n",
        "NEW",
        expect!["'TOKEN' is exported, and deploy.sh:1 may read it."],
    );
    rename(
        "export ¦CGO_ENABLED = 0\nall: ; go build\n",
        "NEW",
        expect!["'CGO_ENABLED' is exported, so the command at Makefile:2 may read it."],
    );
    rename(
        "¦A = 1\nifdef CI\nexport A\nendif\nall: ; deploy\n",
        "NEW",
        expect!["'A' is exported, so the command at Makefile:5 may read it."],
    );
    rename(
        "¦A = 1\nall: export A = 2\nall: ; deploy\n",
        "NEW",
        expect!["'A' is exported, so the command at Makefile:3 may read it."],
    );
    rename(
        ".EXPORT_ALL_VARIABLES:\n¦A = 1\nall: ; deploy\n",
        "NEW",
        expect!["'A' is exported, so the command at Makefile:3 may read it."],
    );
    rename(
        "export ¦A = 1\nall: ; @echo $(A)\n",
        "NEW",
        expect![[r#"
        --- Makefile
        export NEW = 1
        all: ; @echo $(NEW)
    "#]],
    );
}

#[test]
fn a_variable_in_a_branch_that_is_not_taken() {
    rename(
        "¦A = 1\nifdef NO\nB = $(A)\nA += 2\nendif\n",
        "NEW",
        expect![[r#"
        --- Makefile
        NEW = 1
        ifdef NO
        B = $(NEW)
        NEW += 2
        endif
    "#]],
    );
    rename(
        "¦A = 1\nifdef NO\nF = no.mk\ninclude $(F)\nendif\n--- no.mk\nB = $(A)\n",
        "NEW",
        expect!["Another make shares 'A', at no.mk:1."],
    );
    rename(
        "¦A = 1\nARCH = x86\ninclude arch/$(ARCH).mk\n--- arch/x86.mk\n--- arch/arm.mk\nB = $(A)\n",
        "NEW",
        expect!["Another make shares 'A', at arch/arm.mk:1."],
    );
    rename(
        "¦KEY = 1\nneed = $(if $($1),,$(error no $1))\nall:\nifdef NO\n\t$(call need,KEY)\nendif\n",
        "NEW",
        expect!["The text 'KEY' at Makefile:5 may reach a computed name."],
    );
    rename(
        "¦arm_F = 1\nifdef NO\nN = $(ARCH)_F\nX = $($(N))\nendif\n",
        "NEW",
        expect!["The text '$(ARCH)_F' at Makefile:3 may reach a computed name, as 'arm_F'."],
    );
    rename(
        "¦KEY = 1\nguard-%: ; test -n '$($*)'\nifdef NO\nall: guard-KEY\nendif\n",
        "NEW",
        expect!["A recipe may take 'KEY' from the name at Makefile:4."],
    );
    rename(
        "¦KEY = 1\nprint-%: ; @echo $($*)\nall: ; run KEY=$(KEY)\n",
        "NEW",
        expect![[r#"
        --- Makefile
        NEW = 1
        print-%: ; @echo $($*)
        all: ; run KEY=$(NEW)
    "#]],
    );
    rename(
        "¦CFLAGS = -O\nifdef NO\nall: a.o\nendif\n",
        "NEW",
        expect!["Built-in rules use 'CFLAGS', and one may apply in another configuration."],
    );
    rename(
        "¦d = 1\ng = $(d)\nifdef NO\nX := $(foreach d,a,$(g))\nendif\n",
        "NEW",
        expect!["The loop at Makefile:4 has a variable 'd' of its own."],
    );
    rename(
        "¦X = 1\nifdef NO\nY := $(foreach f,a,$(X))\nendif\n",
        "f",
        expect!["The loop at Makefile:3 has a variable 'f' of its own."],
    );
    rename("¦SRC = a.c\ninclude $(SDK)/rules.mk\n", "NEW", expect!["'/rules.mk' cannot be read, and may use 'SRC'."]);
    rename(
        "¦obj-m = a.o\nall: ; $(MAKE) -C /lib/modules/build M=$(CURDIR)\n",
        "NEW",
        expect!["Nothing here reads 'obj-m', so the make at Makefile:2 may be meant to."],
    );
}

#[test]
fn a_goal_of_a_sub_make() {
    rename(
        ".PHONY: a b\na:\n\t$(Q)$(MAKE) -j 2 b\n\t$(MAKE) -C sub b\n\t(cd sub && $(MAKE) b); $(MAKE) 'b'\n¦b:\n--- sub/Makefile\nb:\n",
        "new",
        expect![[r#"
            --- Makefile
            .PHONY: a new
            a:
            	$(Q)$(MAKE) -j 2 new
            	$(MAKE) -C sub b
            	(cd sub && $(MAKE) b); $(MAKE) 'new'
            new:
        "#]],
    );
    rename(
        "D = sub\na: ; $(MAKE) -C $(D) ¦b\nc: ; cd sub && make b\n--- sub/Makefile\n.PHONY: b\nb:\n",
        "new",
        expect![[r#"
            --- Makefile
            D = sub
            a: ; $(MAKE) -C $(D) new
            c: ; cd sub && make new
            --- sub/Makefile
            .PHONY: new
            new:
        "#]],
    );
    rename(
        "a: ; $(MAKE) -f ci.mk b\n--- ci.mk\n.PHONY: b\n¦b:\n",
        "new",
        expect![[r#"
            --- Makefile
            a: ; $(MAKE) -f ci.mk new
            --- ci.mk
            .PHONY: new
            new:
        "#]],
    );
    rename(
        ".PHONY: clean\n¦clean: ; for d in x y; do $(MAKE) -C $$d clean; done\n",
        "new",
        expect![[r#"
        --- Makefile
        .PHONY: new
        new: ; for d in x y; do $(MAKE) -C $$d clean; done
    "#]],
    );
    rename(
        "a: ; for d in sub; do $(MAKE) -C $$d b; done\n--- sub/Makefile\n.PHONY: b\n¦b:\n",
        "new",
        expect!["The sub-make at Makefile:1 may ask for this 'b'."],
    );
    rename(
        "b: ; $(MAKE) -C sub $@\n--- sub/Makefile\n.PHONY: b\n¦b:\n",
        "new",
        expect!["The sub-make at Makefile:1 may ask for this 'b'."],
    );
    rename(
        ".PHONY: b\n¦b: ; $(MAKE) -C sub $@\n--- sub/Makefile\nb:\n",
        "new",
        expect!["The name 'b' goes into a command, at Makefile:2."],
    );
    rename(
        ".PHONY: b\na: ; for t in b c; do $(MAKE) $$t; done\n¦b:\n",
        "new",
        expect!["The text 'b' at Makefile:2 may reach a make."],
    );
    rename(
        ".PHONY: b\nGOALS = b\na: ; $(MAKE) $(GOALS)\n¦b:\n",
        "new",
        expect!["The text 'b' at Makefile:2 may reach a make."],
    );
    rename(
        ".PHONY: b\n¦b:\n--- .github/ci.yml\n- run: make b\n",
        "new",
        expect![".github/ci.yml:1 is no makefile, but seems to use 'b' with make. Change it first."],
    );
}

#[test]
fn a_target_and_the_same_word_in_a_command() {
    rename(
        ".PHONY: web\n¦web: ; $(MAKE) -C web\n",
        "new",
        expect![[r#"
        --- Makefile
        .PHONY: new
        new: ; $(MAKE) -C web
    "#]],
    );
    rename(
        ".PHONY: tidy\n¦tidy:\n\t@echo $@\n\tgo mod tidy\n",
        "new",
        expect![[r#"
        --- Makefile
        .PHONY: new
        new:
        	@echo $@
        	go mod tidy
    "#]],
    );
    rename(
        "¦tidy:\n\t$(GO) mod tidy\n",
        "new",
        expect![[r#"
        --- Makefile
        new:
        	$(GO) mod tidy
    "#]],
    );
    rename(
        ".PHONY: tidy\nall: ; go mod tidy && $(MAKE) tidy\n¦tidy: ; @echo 'make tidy is done'\n",
        "new",
        expect![[r#"
            --- Makefile
            .PHONY: new
            all: ; go mod tidy && $(MAKE) new
            new: ; @echo 'make tidy is done'
        "#]],
    );
    rename(
        ".PHONY: tidy\ndefine ci\n\tgo mod tidy\n\t$(MAKE) lint\nendef\nall: ; $(ci)\n¦tidy:\n",
        "new",
        expect![[r#"
        --- Makefile
        .PHONY: new
        define ci
        	go mod tidy
        	$(MAKE) lint
        endef
        all: ; $(ci)
        new:
    "#]],
    );
    rename(".PHONY: vet\n¦vet: ; go $@\n", "new", expect!["The name 'vet' goes into a command, at Makefile:2."]);
    rename(
        "¦app: ; cc -o app a.c\n",
        "new",
        expect!["'app' is not phony, and the text at Makefile:1 may mean its file."],
    );
    rename(
        "all: app\n¦app: ; cc -o $@ a.c\n",
        "new",
        expect![[r#"
        --- Makefile
        all: new
        new: ; cc -o $@ a.c
    "#]],
    );
    rename(
        "¦config.h: ; gen >$@\n--- a.c\n#include \"config.h\"\n",
        "new",
        expect!["'config.h' is a file, and a.c:1 may use it."],
    );
    rename(
        "¦node_modules: package.json ; npm ci\n--- package.json\n",
        "new",
        expect!["'node_modules' is not phony and seems to be a file, which renaming would not move."],
    );
}

#[test]
fn a_target_in_a_branch_that_is_not_taken() {
    rename(
        ".PHONY: docs\nifdef NO\nEXTRA = docs\nendif\nall: $(EXTRA)\n¦docs:\n",
        "new",
        expect!["The text 'docs' at Makefile:3 may reach a computed name."],
    );
    rename(
        ".PHONY: clean\nifneq ($(MAKECMDGOALS),clean)\nA = 1\nendif\n¦clean:\n",
        "new",
        expect!["The text 'clean' at Makefile:2 may reach a test of the goals."],
    );
    rename(
        ".PHONY: build-a\ntest-%: build-% ; @:\n¦build-a:\n",
        "new",
        expect!["The pattern at Makefile:2 may stand for 'build-a'."],
    );
    rename(
        ".PHONY: test\n¦test:\n--- ci.mk\ninclude Makefile\nci: test\n",
        "new",
        expect!["Another make shares 'test', at ci.mk:2."],
    );
}

#[test]
fn files_that_must_not_be_edited() {
    rename(
        "¦A = 1\n# one\r# two\nB = $(A)\n",
        "NEW",
        expect!["Makefile:2 has a CR without an LF, so editors disagree on its lines. Remove the CR first."],
    );
    rename(
        "¦A = 1\ninclude b.mk\n--- b.mk\n# one\r# two\nB = $(A)\n",
        "NEW",
        expect!["b.mk:1 has a CR without an LF, so editors disagree on its lines. Remove the CR first."],
    );
    rename(
        "¦A = 1\ninclude b.mk\nb.mk: ; gen >$@\n--- b.mk\nB = $(A)\n",
        "NEW",
        expect!["b.mk is generated, so a change there would be lost."],
    );
    rename(
        "--- Makefile.am\n¦bin_PROGRAMS = a\n",
        "NEW",
        expect!["Makefile.am is a template, and the program that reads it may know the name."],
    );
    rename(
        "--- pkg/a/a.mk\n¦A_VERSION = 1\n--- pkg/generic.mk\nV = $($(PKG)_VERSION)\n",
        "NEW",
        expect!["The computed name '$(PKG)_VERSION' at pkg/generic.mk:1 may be 'A_VERSION'."],
    );
}

#[test]
fn a_file_in_latin_1_is_renamed_only_once_the_editor_has_decoded_it() {
    let mut editor = Editor::new("¦A = 1\n-include b.mk\n");
    std::fs::write(editor.path("b.mk"), b"B = caf\xe9 $(A)\n").unwrap();
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": editor.uri("b.mk"), "type": 1 }] }));
    let params = editor.at_cursor(json!({ "newName": "C" }));
    let refusal = editor.attempt("textDocument/rename", params.clone());
    assert!(text(&refusal["error"]["message"]).starts_with("b.mk:1 is not UTF-8"), "{refusal}");
    editor.open_as("b.mk", "B = café $(A)\n");
    let edit = editor.request("textDocument/rename", params);
    assert_eq!(editor.apply_all(&edit), "--- Makefile\nC = 1\n-include b.mk\n--- b.mk\nB = café $(C)\n");
}

#[test]
fn a_variable_that_is_set_or_read_by_other_means() {
    rename(
        "¦MODE ?= dev\na: ; @echo $(MODE)\n--- ci.yml\nenv:\n  MODE: prod\nrun: make a\n",
        "NEW",
        expect!["ci.yml:2 is no makefile, but seems to use 'MODE' with make. Change it first."],
    );
    rename(
        "¦MODE = dev\na: ; @echo $(MODE)\n--- ci.sh\nmake a \\\n  MODE=prod\n",
        "NEW",
        expect!["ci.sh:1 is no makefile, but seems to use 'MODE' with make. Change it first."],
    );
    rename(
        "-include config.mk\n¦OPT = 1\na: ; @echo $(OPT)\n--- configure\nexec >config.mk\necho OPT=2\n",
        "NEW",
        expect!["configure:2 is no makefile, but seems to use 'OPT' with make. Change it first."],
    );
    rename(
        "include .env\na: ; @echo $(¦PORT)\n--- .env\nPORT=80\n",
        "NEW",
        expect![".env is a list of settings, which other programs may read too."],
    );
    rename(
        "¦PORT = 80\nexport $(shell cut -d= -f1 names)\na: ; serve\n",
        "NEW",
        expect!["'PORT' is exported, so the command at Makefile:3 may read it."],
    );
    rename(
        "¦A = 1\nSET = A += 2\nifdef NO\n$(eval $(SET))\nendif\n",
        "NEW",
        expect!["The text 'A' at Makefile:2 may reach $(eval)."],
    );
}

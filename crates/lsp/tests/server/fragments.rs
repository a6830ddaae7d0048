//! Files that no root reads get their names from the workspace, and templates are not held to make's rules.

use expect_test::{Expect, expect};

use crate::editor::Editor;
use crate::navigation::{definition, references};
use crate::typing::complete;

const WORKSPACE: &str = "--- infra/pkg.mk\n# Builds a package.\npackage = $(call inner,$1)\nTARGET_DIR = /target\nQ = @\ndefine inner\n$1_DIR = build/$1\nendef\n.PHONY: clean prepare\nprepare: ; @:\n\
    --- pkg/Config.in\nconfig BR2_ZLIB\n\tbool \"zlib\"\n\nconfig OTHER\n\
    --- pkg/b/b.mk\nifdef BR2_ZLIB\nB = $(TARGET_DIR)\nendif\n\
    --- ignored/old.mk\nTARGET_DIR = /old\n\
    --- .gitignore\n/ignored\n\
    --- pkg/a/a.mk\n";

fn in_package(text: &str) -> String {
    [WORKSPACE, text].concat()
}

fn hover(fixture: &str, expected: Expect) {
    expected.assert_eq(&Editor::new(fixture).hover());
}

fn diagnostics(fixture: &str, expected: Expect) {
    let mut editor = Editor::new(fixture);
    expected.assert_eq(&editor.diagnostics(&editor.cursor.0.clone()));
}

#[test]
fn definitions_come_from_the_workspace() {
    definition(
        &in_package("$(eval $(¦package))\n"),
        expect![[r#"
        infra/pkg.mk:2: "package"
    "#]],
    );
    definition(
        &in_package("X = $(¦TARGET_DIR)\n"),
        expect![[r#"
        infra/pkg.mk:3: "TARGET_DIR"
    "#]],
    );
    definition(
        &in_package("X = $(¦A_DIR)\n"),
        expect![[r#"
        infra/pkg.mk:6: "$1_DIR"
    "#]],
    );
    definition(
        &in_package("X = $(¦BR2_ZLIB)\n"),
        expect![[r#"
        pkg/Config.in:1: "BR2_ZLIB"
    "#]],
    );
    definition(
        &in_package("a: ¦prepare\n"),
        expect![[r#"
        infra/pkg.mk:9: "prepare"
    "#]],
    );
    definition(
        &in_package("TARGET_DIR = own\nX = $(¦TARGET_DIR)\n"),
        expect![[r#"
        pkg/a/a.mk:1: "TARGET_DIR"
    "#]],
    );
}

#[test]
fn kbuild_files_and_sub_makes_see_what_is_above() {
    definition(
        "export srctree = .\nall:\n--- drivers/Makefile\nobj-$(CONFIG_A) += a.o\nccflags-y = -I$(¦srctree)\n--- tools/Makefile\nsrctree = ..\n",
        expect![[r#"
            Makefile:1: "srctree"
        "#]],
    );
    definition(
        "all:\n--- drivers/Kconfig\nmenuconfig A\n--- drivers/Makefile\nobj-$(¦CONFIG_A) += a.o\n",
        expect![[r#"
        drivers/Kconfig:1: "A"
    "#]],
    );
    definition(
        "export TOP = 1\nall:\n--- sub/Makefile\nall: ; echo $(¦TOP)\n",
        expect![[r#"
        Makefile:1: "TOP"
    "#]],
    );
    definition("OWN = 1\nall:\n--- sub/Makefile\nall: ; echo $(¦OWN)\n", expect![""]);
}

#[test]
fn hover_shows_the_text_from_the_workspace() {
    hover(
        &in_package("$(eval $(¦package))\n"),
        expect![[r#"
        ```make
        package = $(call inner,$1)
        ```

        Builds a package.

        Defined elsewhere in the workspace, at `infra/pkg.mk:2`."#]],
    );
    hover(
        &in_package("X = $(¦BR2_ZLIB)\n"),
        expect![[r#"
        ```text
        config BR2_ZLIB
        	bool "zlib"
        ```

        Defined elsewhere in the workspace, at `pkg/Config.in:1`."#]],
    );
    hover(
        &in_package("a: ¦prepare\n"),
        expect![[r#"
        ```make
        prepare: ; @:
        ```

        Defined elsewhere in the workspace, at `infra/pkg.mk:9`."#]],
    );
}

#[test]
fn completion_offers_the_names_of_the_workspace() {
    complete(&in_package("X = $(TARGET_D¦)\n"), expect!["TARGET_DIR"]);
    complete(&in_package("X = $(BR2¦)\n"), expect!["BR2_ZLIB"]);
    complete(&in_package("a: prep¦\n"), expect!["prepare"]);
}

#[test]
fn references_cover_the_workspace() {
    references(
        &in_package("X = $(¦TARGET_DIR)\n"),
        expect![[r#"
        pkg/a/a.mk:1: "TARGET_DIR"
        infra/pkg.mk:3: "TARGET_DIR"
        pkg/b/b.mk:2: "TARGET_DIR"
    "#]],
    );
}

#[test]
fn what_the_workspace_defines_is_no_mistake() {
    diagnostics(
        &in_package(
            "¦TARGET_DIRS = 1\nclean: prepare\n\t$Qrm -r $(TARGET_DIRS) $(TARGET_DIR)/a $(A_DIR)/b $(call package,a)\n",
        ),
        expect![""],
    );
}

#[test]
fn a_slip_from_a_name_of_the_workspace_is_found() {
    diagnostics(
        &in_package("¦X = $(TARGET_DRI)\n"),
        expect![[r#"
        pkg/a/a.mk:1: "TARGET_DRI" warning[undefined-variable] 'TARGET_DRI' is never defined, but 'TARGET_DIR' is; write 'TARGET_DIR'
    "#]],
    );
    diagnostics(&in_package("¦# nolint: undefined-variable\nX = $(TARGET_DRI)\n"), expect![""]);
}

#[test]
fn a_fragment_beside_a_makefile_gets_the_lints_that_the_workspace_confirms() {
    diagnostics(
        "IMAGE = a\n.PHONY: build\nbuild:\n--- ci.mk\n¦test: build\n\techo $(IMAEG)\n",
        expect![[r#"
        ci.mk:1: "test" warning[missing-phony] 'test' is an action, but make takes it for a file; add '.PHONY: test', so that a file of that name cannot stand in for it
        ci.mk:2: "IMAEG" warning[undefined-variable] 'IMAEG' is never defined, but 'IMAGE' is; write 'IMAGE'
    "#]],
    );
    diagnostics(
        "export CFLAG = 1\nall:\n--- sub/Makefile\n¦CFLAGS = 1\n.PHONY: all\nall: ; echo $(CFLAGS) $(CFLAG)\n",
        expect![""],
    );
}

#[test]
fn templates_get_no_false_errors() {
    diagnostics(
        "--- Makefile.am\ninclude $(srcdir)/lz/Makefile.inc\n--- lz/Makefile.inc\n¦if A\nB += b.c\nendif\n",
        expect![""],
    );
    diagnostics(
        "--- Makefile.am\n¦include $(top_srcdir)/common.am\nif DEBUG\nAM_CFLAGS = -g\nelse !DEBUG\nAM_CFLAGS =\nendif !DEBUG\ncheck-local:\nif SLOW\n\t./slow\n  if FAST\n\t./fast\n  endif\nendif\n@RULES@\n",
        expect![""],
    );
    diagnostics(
        "--- Makefile.in\n¦@SET_MAKE@\nCC = @CC@\n@A_TRUE@all:\n@A_TRUE@\techo a\n\techo b\n@am__include@ @am__quote@a.Po@am__quote@\nclean: @EXTRA@\n\t@CD@\n",
        expect![""],
    );
    diagnostics(
        "¦{% if docs %}\nall:\n{%- for x in xs %}\n\techo {{ x }}\n{% endfor %}\n{{ extra }}\n{% endif %}\n",
        expect![""],
    );
    diagnostics("--- Makefile.tmpl\n¦{{ range .Targets }}\n{{ .Name }}:\n\tgo build\n{{ end }}\n", expect![""]);
}

#[test]
fn templates_keep_the_errors_of_their_own_lines() {
    diagnostics(
        "--- Makefile.am\n¦if A\nX = $(Y\nendif\nall-local:\n    echo a\n",
        expect![[r#"
        Makefile.am:2: "$(Y" error[syntax] unterminated variable reference
        Makefile.am:5: "    echo a" error[syntax] missing separator: a recipe's lines start with a tab, not with spaces
    "#]],
    );
}

//! Completion, signature help and formatting.

use expect_test::{Expect, expect};
use serde_json::json;

use crate::editor::{Editor, list, text};

/// The first few items.
pub fn complete(fixture: &str, expected: Expect) {
    let found = Editor::new(fixture).ask("completion");
    let mut items: Vec<_> = list(&found["items"]).iter().collect();
    items.sort_by_key(|item| item["sortText"].as_str().unwrap());
    let texts: Vec<&str> = items.iter().take(4).map(|item| text(&item["textEdit"]["newText"])).collect();
    expected.assert_eq(&texts.join("|"));
}

fn signature(fixture: &str, expected: Expect) {
    let help = Editor::new(fixture).ask("signatureHelp");
    let signature = &help["signatures"][0];
    let active = &signature["parameters"][help["activeParameter"].as_u64().unwrap() as usize]["label"];
    let ([start, end], label) = ([0, 1].map(|it| active[it].as_u64().unwrap() as usize), text(&signature["label"]));
    let marked = format!("{}<{}>{}", &label[..start], &label[start..end], &label[end..]);
    expected.assert_eq(&format!("{marked} {}", text(&signature["documentation"])));
}

pub fn formatted(editor: &mut Editor) -> String {
    let name = editor.cursor.0.clone();
    editor.cursor.1 = 0;
    let edits = editor.ask_with("formatting", json!({ "options": { "tabSize": 4, "insertSpaces": true } }));
    editor.apply(&name, &edits);
    editor.buffers[&name].clone()
}

#[test]
fn completion_goes_by_the_place() {
    complete("T = $1_OBJS := 1\n$(eval $(call T,app))\nX = $(app_¦", expect!["app_OBJS"]);
    complete("X = $(pats¦)\n", expect!["patsubst |.LIBPATTERNS"]);
    complete("macro = $1\nX = $(call macr¦\n", expect!["macro"]);
    complete("all:\n\tcc $¦\n", expect!["@|%|<|?"]);
    complete("build:\nall: bui¦\n--- built.txt\n", expect!["build|built.txt"]);
    complete("include mk/¦\n--- mk/a.mk\n--- mk/sub/b.mk\n", expect!["mk/a.mk|mk/sub/"]);
    complete("ifn¦\n", expect!["ifndef|ifneq"]);
    complete(".PH¦\n", expect![".PHONY"]);
    complete("# $(¦\n", expect![[""]]);
    complete("all:\n\tec¦\n", expect![[""]]);
}

#[test]
fn completion_offers_the_nearest_first() {
    complete(
        "include far.mk\nFIRST = 1\n\n\n\n\nLAST = 1\nX = $(foreach item,a,$(¦))\n--- far.mk\nFAR = 1\n",
        expect!["item|LAST|FIRST|X"],
    );
    complete(
        "include far.mk\nPARTS = 1\nX = $(PA¦)\n--- far.mk\nPACKAGE = 1\n",
        expect!["PARTS|PACKAGE|PATH|patsubst "],
    );
    complete(
        "include far.mk\nall: ¦\nnear:\n--- far.mk\n.PHONY: action\na.o:\naction:\n",
        expect!["near|all|action|a.o"],
    );
}

#[test]
fn signature_help_follows_the_arguments() {
    signature(
        "X = $(patsubst %.c,$(A,B)¦",
        expect!["$(patsubst pattern,<replacement>,text) Replaces each word that matches; % is the stem."],
    );
    signature("X = $(if a,$(subst ¦),c)\n", expect!["$(subst <from>,to,text) Replaces every occurrence of a string."]);
    signature(
        "# Joins two names.\npair = $1-$(2)\nX = $(call pair,a,¦)\n",
        expect!["$(call pair,$(1),<$(2)>) Joins two names."],
    );
}

#[test]
fn formatting_tidies_blanks() {
    let mut editor =
        Editor::new("A=1\nB   :=   2\n\n\n\n\nCC     = cc\nCFLAGS = -O\nE =  \n# note  \nall:a   \nb:   c\nx: V=1");
    let once = formatted(&mut editor);
    expect![[r#"
        A = 1
        B := 2


        CC     = cc
        CFLAGS = -O
        E =
        # note
        all: a
        b: c
        x: V=1
    "#]]
    .assert_eq(&once);
    assert_eq!(formatted(&mut editor), once);
}

#[test]
fn formatting_keeps_blanks_that_matter() {
    let text =
        "A = 1  \nS = $(E) # space\n# no continuation \\ \ndefine D\nx=1  \n\n\n\nendef\na & : b\nall:\n\tx=1  \n\t\n";
    assert_eq!(formatted(&mut Editor::new(text)), text);
}

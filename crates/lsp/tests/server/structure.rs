//! Symbols, folding, selection ranges, semantic tokens and inlay hints.

use expect_test::expect;
use serde_json::{Value, json};

use crate::editor::{Editor, lines, list, text};

const SAMPLE: &str = "# One\n# Two\nA = a \\\n  b\ndefine M\n$1: ; echo\nendef\nifdef A\n.PHONY: all\nall x: $(subst a,¦b c,$(A))\n\
    \tone\n\ttwo\nelse\nB := 2\nendif\n";

pub fn tokens(editor: &mut Editor, feature: &str) -> String {
    let (legend, name) = (editor.capabilities["semanticTokensProvider"]["legend"].clone(), editor.cursor.0.clone());
    let range = editor.range(&name, editor.cursor.1..editor.buffers[&name].len());
    let data = editor.ask_with(feature, json!({ "range": range }));
    let numbers: Vec<usize> = list(&data["data"]).iter().map(|it| it.as_u64().unwrap() as usize).collect();
    let (mut line, mut column) = (0, 0);
    lines(numbers.chunks(5).map(|token| {
        (line, column) = (line + token[0], if token[0] == 0 { column + token[1] } else { token[1] });
        let range = json!({ "start": { "line": line, "character": column }, "end": { "line": line, "character": column + token[2] } });
        let modifiers = list(&legend["tokenModifiers"]).iter().enumerate().filter(|(bit, _)| token[4] >> bit & 1 == 1);
        let words: Vec<&str> = [&legend["tokenTypes"][token[3]]].into_iter().chain(modifiers.map(|it| it.1)).map(text).collect();
        format!("{} {}", editor.show(&name, &range), words.join(" "))
    }))
}

#[test]
fn document_symbols() {
    let capabilities = json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } });
    let mut editor = Editor::with(SAMPLE, json!({ "capabilities": capabilities }));
    let symbols = editor.ask("documentSymbol");
    let show =
        |it: &Value| format!("{} kind {} {}", text(&it["name"]), it["kind"], editor.show("Makefile", &it["range"]));
    expect![[r#"
        A kind 13 Makefile:3: "A = a \\\n  b"
        M kind 6 Makefile:5: "define M\n$1: ; echo\nendef"
        all kind 12 Makefile:10: "all x: $(subst a,b c,$(A))\n\tone\n\ttwo"
        x kind 12 Makefile:10: "all x: $(subst a,b c,$(A))\n\tone\n\ttwo"
        B kind 13 Makefile:14: "B := 2"
    "#]]
    .assert_eq(&lines(list(&symbols).iter().map(show)));
    assert_eq!(
        list(&Editor::new(SAMPLE).ask("documentSymbol")).iter().filter(|it| it["location"].is_object()).count(),
        5
    );
}

#[test]
fn workspace_symbols_include_what_eval_makes() {
    let mut editor =
        Editor::new("include a.mk\nT = $1-test: ; :\n$(eval $(call T,app))\n--- a.mk\nTESTS = 1\nother:\n");
    editor.close("Makefile");
    let found = editor.request("workspace/symbol", json!({ "query": "tests" }));
    let more = editor.request("workspace/symbol", json!({ "query": "app" }));
    let show = |it: &Value| format!("{} {}", text(&it["name"]), editor.show_location(&it["location"]));
    expect![[r#"
        TESTS a.mk:1: "TESTS"
        app-test Makefile:3: "$(eval $(call T,app))"
    "#]]
    .assert_eq(&lines(list(&found).iter().chain(list(&more)).map(show)));
}

#[test]
fn folding() {
    let folds = Editor::new(SAMPLE).ask("foldingRange");
    let show = |it: &Value| format!("{}-{} {}", it["startLine"], it["endLine"], text(&it["kind"]));
    expect![[r#"
        0-1 comment
        2-3 region
        4-6 region
        7-11 region
        9-11 region
        12-13 region
    "#]]
    .assert_eq(&lines(list(&folds).iter().map(show)));
}

#[test]
fn selection_ranges() {
    let mut editor = Editor::new(SAMPLE);
    let ranges =
        editor.ask_with("selectionRange", json!({ "positions": [editor.position("Makefile", editor.cursor.1)] }));
    let chain = std::iter::successors(Some(&ranges[0]), |range| range.get("parent"));
    expect![[r##"
        Makefile:10: "b"
        Makefile:10: "b c"
        Makefile:10: "$(subst a,b c,$(A))"
        Makefile:10: "all x: $(subst a,b c,$(A))"
        Makefile:10: "all x: $(subst a,b c,$(A))\n\tone\n\ttwo"
        Makefile:8: "ifdef A\n.PHONY: all\nall x: $(subst a,b c,$(A))\n\tone\n\ttwo\nelse\nB := 2\nendif"
        Makefile:1: "# One\n# Two\nA = a \\\n  b\ndefine M\n$1: ; echo\nendef\nifdef A\n.PHONY: all\nall x: $(subst a,b c,$(A))\n\tone\n\ttwo\nelse\nB := 2\nendif\n"
    "##]].assert_eq(&lines(chain.map(|it| editor.show("Makefile", &it["range"]))));
}

#[test]
fn semantic_tokens_dim_only_what_is_surely_not_taken() {
    let fixture = "ifdef NO\nA = $(B)\nelse\nall: ; $(CC) $(call f,$1) # no comment\nendif\n¦ifeq ($(shell id),x)\nC = 1 # c\nendif\n";
    let mut editor = Editor::new(fixture);
    let all = tokens(&mut editor, "semanticTokens/full");
    expect![[r##"
        Makefile:1: "ifdef" keyword
        Makefile:1: "NO" variable
        Makefile:2: "A = $(B)" comment inactive
        Makefile:3: "else" keyword
        Makefile:4: "all" class definition
        Makefile:4: ":" operator
        Makefile:4: "CC" variable defaultLibrary
        Makefile:4: "call" function defaultLibrary
        Makefile:4: "f" macro
        Makefile:4: "1" parameter
        Makefile:5: "endif" keyword
        Makefile:6: "ifeq" keyword
        Makefile:6: "shell" function defaultLibrary
        Makefile:7: "C" variable definition
        Makefile:7: "=" operator
        Makefile:7: "# c" comment
        Makefile:8: "endif" keyword
    "##]]
    .assert_eq(&all);
    assert_eq!(tokens(&mut editor, "semanticTokens/range"), all[all.find("Makefile:6").unwrap()..]);
}

#[test]
fn inlay_hints() {
    let far = "\n".repeat(12);
    let mut editor = Editor::new(&format!(
        "S = a.c\nO := $(S:.c=.o)\nV := $(shell id)\nI = reg/app:$(V)\nf = $(S) $1\napp: $(O)\nifdef S{far}endif\n"
    ));
    let hints = editor.ask_with("inlayHint", json!({ "range": editor.whole() }));
    let show =
        |it: &Value| format!("{}:{} {}", it["position"]["line"], it["position"]["character"], text(&it["label"]));
    expect![[r#"
        1:15 = a.o
        3:16 = reg/app:‹id›
        5:9 = a.o
        18:5 ifdef S
    "#]]
    .assert_eq(&lines(list(&hints).iter().map(show)));
}

#[test]
fn the_outline_ignores_a_recipe_prefix_that_is_never_set() {
    let mut editor = Editor::new("ifdef NEVER\n.RECIPEPREFIX = >\nendif\nV = 1\nall:\n\techo $(V)\n\tX=$(V) true\n");
    let symbols = editor.ask("documentSymbol");
    assert_eq!(list(&symbols).iter().map(|it| text(&it["name"])).collect::<Vec<_>>(), [".RECIPEPREFIX", "V", "all"]);
}

#[test]
fn the_outline_agrees_with_the_build_on_what_is_a_recipe() {
    for fixture in [
        ".RECIPEPREFIX = >\ninclude a.mk\n--- a.mk\n¦all:\n>X=1 true\n\tV = 1\n",
        "include a.mk\nall:\n>X=1 true\n\tV = 1\n--- a.mk\n.RECIPEPREFIX = >\n",
        "ifndef A\n\tifndef B\nall:\n\tX=1 true\nV = 1\n\tendif\nendif\n",
    ] {
        let mut editor = Editor::new(fixture);
        let symbols = editor.ask("documentSymbol");
        assert_eq!(list(&symbols).iter().map(|it| text(&it["name"])).collect::<Vec<_>>(), ["all", "V"], "{fixture}");
    }
}

//! Definition, references, highlights, links and the call hierarchy.

use expect_test::{Expect, expect};
use serde_json::json;

use crate::editor::{Editor, lines, list, text};

pub const TEMPLATE: &str = "--- rules.mk\ndefine program\n$1_OBJS := $1.o\n$1: $$($1_OBJS)\n\t$$(LINK) -o $$@\nendef\n";

pub fn definition(fixture: &str, expected: Expect) {
    expected.assert_eq(&Editor::new(fixture).definition());
}

pub fn references(fixture: &str, expected: Expect) {
    let mut editor = Editor::new(fixture);
    let found = editor.ask_with("references", json!({ "context": { "includeDeclaration": true } }));
    expected.assert_eq(&lines(list(&found).iter().map(|location| editor.show_location(location))));
}

#[test]
fn a_file_on_disk_may_be_utf16() {
    let mut editor = Editor::new("-include wide.mk\nX = $(¦A)\n");
    let wide: Vec<u8> = "\u{feff}# one\r\n  A = 1\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(editor.path("wide.mk"), wide).unwrap();
    let changes = json!([{ "uri": editor.uri("wide.mk"), "type": 1 }]);
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
    let range = json!({ "start": { "line": 1, "character": 2 }, "end": { "line": 1, "character": 3 } });
    assert_eq!(editor.ask("definition"), json!([{ "uri": editor.uri("wide.mk"), "range": range }]));
}

#[test]
fn a_variable_leads_to_the_assignments_in_force() {
    definition(
        "A := 1\nA := 2\nA += 3\nB := $(¦A)\nA := 4\n",
        expect![[r#"
        Makefile:2: "A"
        Makefile:3: "A"
    "#]],
    );
    definition(
        "F = conf\ninclude $(F).mk\nX = $(¦A)\n--- conf.mk\nA = 1\n",
        expect![[r#"
        conf.mk:1: "A"
    "#]],
    );
    definition(
        "ifdef NO\nA = 1\nendif\nX = $(¦A)\n",
        expect![[r#"
        Makefile:2: "A"
    "#]],
    );
    definition(
        "A = 1\nt: A = 2\nt: ; echo $(¦A)\n",
        expect![[r#"
        Makefile:2: "A"
    "#]],
    );
    definition(
        "f = 1\nX = $(foreach f,a,$(¦f))\n",
        expect![[r#"
        Makefile:2: "f"
    "#]],
    );
}

#[test]
fn what_eval_makes_leads_to_its_template_and_its_call() {
    definition(
        &format!("include rules.mk\n$(eval $(call program,app))\nX = $(¦app_OBJS)\n{TEMPLATE}"),
        expect![[r#"
        rules.mk:2: "$1_OBJS"
        Makefile:2: "$(eval $(call program,app))"
    "#]],
    );
    definition(
        &format!("include rules.mk\n$(eval $(call program,app))\nall: ¦app\n{TEMPLATE}"),
        expect![[r#"
        rules.mk:3: "$1"
        Makefile:2: "$(eval $(call program,app))"
    "#]],
    );
}

#[test]
fn a_prerequisite_leads_to_its_rule_or_its_file() {
    definition(
        "all: ¦b\nT = a b\n$(T):\n\ttouch $@\n",
        expect![[r#"
        Makefile:3: "$(T)"
    "#]],
    );
    definition(
        "all: ¦a.o\n%.o: %.c\n\tcc $<\n--- a.c\n",
        expect![[r#"
        Makefile:2: "%.o"
    "#]],
    );
    definition(
        "all: ¦a.o\n--- a.c\n",
        expect![[r#"
        a.c:1: ""
    "#]],
    );
    definition(
        "VPATH = src\nall: ¦a.h\n--- src/a.h\n",
        expect![[r#"
        src/a.h:1: ""
    "#]],
    );
    definition(
        "D = mk\ninclude $(D)/¦a.mk\n--- mk/a.mk\n",
        expect![[r#"
        mk/a.mk:1: ""
    "#]],
    );
}

#[test]
fn references_cross_files_and_templates() {
    let uses = "ifdef LINK\nexport LINK\nendif\ndefine canned\n\techo $$(LINK)\nendef\n# LINK\n";
    references(
        &format!("¦LINK = cc\ninclude rules.mk\n$(eval $(call program,app))\n{uses}{TEMPLATE}"),
        expect![[r#"
        Makefile:1: "LINK"
        Makefile:4: "LINK"
        Makefile:5: "LINK"
        rules.mk:4: "LINK"
    "#]],
    );
    references(
        "¦arm_F = 1\nA = arm\nB = x86\nall:\n\techo $($(A)_F)\n\techo $($(B)_F)\n",
        expect![[r#"
        Makefile:1: "arm_F"
        Makefile:5: "$(A)_F"
    "#]],
    );
    references(
        ".PHONY: lib\nL = lib\nall: $(L)\n¦lib:\n",
        expect![[r#"
        Makefile:1: "lib"
        Makefile:3: "$(L)"
        Makefile:4: "lib"
    "#]],
    );
}

#[test]
fn highlights_tell_writes_from_reads() {
    let mut editor = Editor::new("¦A = 1\nB = $(A:1=2) $(foreach A,x,$A) ${A}\n");
    let found = editor.ask("documentHighlight");
    let shown = list(&found).iter().map(|it| format!("{} kind {}", editor.show("Makefile", &it["range"]), it["kind"]));
    expect![[r#"
        Makefile:1: "A" kind 3
        Makefile:2: "A" kind 2
        Makefile:2: "A" kind 2
    "#]]
    .assert_eq(&lines(shown));
}

#[test]
fn includes_are_links() {
    let mut editor = Editor::new("D = mk\ninclude a.mk $(D)/*.mk\n-include gone.mk\n--- a.mk\n--- mk/b c.mk\n");
    let links = editor.ask("documentLink");
    let shown = list(&links)
        .iter()
        .map(|it| format!("{} {}", editor.show("Makefile", &it["range"]), editor.name(&it["target"])));
    expect![[r#"
        Makefile:2: "a.mk" a.mk
        Makefile:2: "$(D)/*.mk" mk/b c.mk
    "#]]
    .assert_eq(&lines(shown));
}

#[test]
fn the_call_hierarchy_follows_prerequisites() {
    let mut editor = Editor::new("O = a.o\napp: $(O)\ntest: a.o\n¦a.o: a.h\n%.o: %.c\n\tcc $<\n--- a.c\n--- a.h\n");
    let item = editor.ask("prepareCallHierarchy")[0].clone();
    let mut shown = Vec::new();
    for (method, end) in [("callHierarchy/incomingCalls", "from"), ("callHierarchy/outgoingCalls", "to")] {
        for call in list(&editor.request(method, json!({ "item": item }))) {
            let site = editor.show("Makefile", &call["fromRanges"][0]);
            shown.push(format!(
                "{end} {} at {}, by {site}",
                text(&call[end]["name"]),
                editor.show_location(&call[end])
            ));
        }
    }
    expect![[r#"
        from app at Makefile:2: "app", by Makefile:2: "$(O)"
        from test at Makefile:3: "test", by Makefile:3: "a.o"
        to a.c at a.c:1: "", by Makefile:5: "%.c"
        to a.h at a.h:1: "", by Makefile:4: "a.h"
    "#]]
    .assert_eq(&lines(shown));
}

#[test]
fn an_included_link_is_followed_to_where_it_leads_now() {
    let mut editor = Editor::new("-include link.mk\nW := $(¦V)\n--- p.mk\nV = p\n--- q.mk\nV = q\n");
    for name in ["p.mk", "q.mk"] {
        _ = std::fs::remove_file(editor.path("link.mk"));
        std::os::unix::fs::symlink(name, editor.path("link.mk")).unwrap();
        editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
        assert_eq!(editor.definition(), format!("{name}:1: \"V\"\n"));
    }
}

#[test]
fn a_folder_that_was_gone_for_a_while_is_seen_again() {
    let mut editor = Editor::new("--- sub/Makefile\ninclude i.mk\nW := $(¦V)\n--- sub/i.mk\nV = 1\n");
    for (from, to, found) in [("sub", "away", ""), ("away", "sub", "sub/i.mk:1: \"V\"\n")] {
        editor.definition();
        std::fs::rename(editor.path(from), editor.path(to)).unwrap();
        editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
        assert_eq!(editor.definition(), found);
    }
}

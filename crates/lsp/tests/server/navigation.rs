//! Definition, references, highlights, rename, links and the call hierarchy.

use expect_test::{Expect, expect};
use serde_json::json;

use crate::editor::{Editor, lines, list, text};

const TEMPLATE: &str = "--- rules.mk\ndefine program\n$1_OBJS := $1.o\n$1: $$($1_OBJS)\n\t$$(LINK) -o $$@\nendef\n";

fn definition(fixture: &str, expected: Expect) {
    expected.assert_eq(&Editor::new(fixture).definition());
}

fn references(fixture: &str, expected: Expect) {
    let mut editor = Editor::new(fixture);
    let found = editor.ask_with("references", json!({ "context": { "includeDeclaration": true } }));
    expected.assert_eq(&lines(list(&found).iter().map(|location| editor.show_location(location))));
}

fn rename(fixture: &str, new: &str, expected: Expect) {
    let mut editor = Editor::new(fixture);
    let response = editor.attempt("textDocument/rename", editor.at_cursor(json!({ "newName": new })));
    let refusal = response["error"]["message"].as_str().map(str::to_owned);
    expected.assert_eq(&refusal.unwrap_or_else(|| editor.apply_all(&response["result"])));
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
        expect!["A computed name or a built-in variable uses 'AB' at Makefile:4."],
    );
    rename("¦CFLAGS = -O\nall: a.o\n--- a.c\n", "FLAGS", expect!["A built-in rule uses 'CFLAGS'."]);
    rename(
        "g = $(d)\nall: ; echo $(foreach ¦d,a,$(g))\n",
        "e",
        expect!["Renaming 'd' would change the rule for 'all'."],
    );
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
        expect!["A computed name at Makefile:2 is 'a.txt' too."],
    );
    rename(
        ".PHONY: clean\n¦clean:\nre: ; $(MAKE) clean\n",
        "tidy",
        expect!["'clean' is also plain text at Makefile:3, which may mean the target."],
    );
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

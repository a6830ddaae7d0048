//! Opening a file runs nothing, and no makefile blocks the server.

use std::time::{Duration, Instant};

use expect_test::expect;
use serde_json::json;

use crate::editor::{Editor, text};

const EFFECTS: &str = "A := $(shell touch ran-shell)\nB != touch ran-bang\n$(file >ran-file,x)\n-load ./x.so\n\
    C = $(shell date | tee ran-later)\nall: gen.mk\n\t+touch ran-recipe $(¦C)\n-include gen.mk\ngen.mk:\n\ttouch $@\n";

fn files(editor: &Editor) -> Vec<String> {
    let entries = std::fs::read_dir(editor.path("")).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn nothing_runs() {
    let mut editor = Editor::new(EFFECTS);
    assert!(editor.hover().contains("**unknown**"));
    editor.ask_with("inlayHint", json!({ "range": editor.whole() }));
    editor.ask_with("rename", json!({ "newName": "D" }));
    assert!(!editor.diagnostics("Makefile").contains("error"));
    assert_eq!(files(&editor), ["Makefile"]);
}

#[test]
fn a_setting_allows_commands_but_no_other_effect() {
    let mut editor = Editor::configured(EFFECTS, json!({ "allowShell": true }));
    editor.hover();
    assert_eq!(files(&editor), ["Makefile", "ran-bang", "ran-shell"]);
    // A command in a recursive variable runs once its value is asked for, outside a recipe.
    editor.cursor.1 = EFFECTS.find("C =").unwrap();
    editor.hover();
    assert_eq!(files(&editor), ["Makefile", "ran-bang", "ran-later", "ran-shell"]);
}

#[test]
fn a_command_runs_once_and_not_while_it_is_being_typed() {
    let mut editor = Editor::configured(
        "¦A := $(shell echo x >> log; echo one)\nB = 1\n",
        json!({ "make": { "allowShell": true } }),
    );
    assert!(editor.hover().contains("```text\none\n```"));
    editor.replace("Makefile", "B = 1", "B = 2");
    assert!(editor.hover().contains("```text\none\n```"));
    editor.replace("Makefile", "one", "two");
    assert!(editor.hover().contains("**unknown**"));
    assert_eq!(std::fs::read_to_string(editor.path("log")).unwrap(), "x\n");
    editor.notify("textDocument/didSave", editor.document("Makefile"));
    assert!(editor.hover().contains("```text\ntwo\n```"));
}

#[test]
fn a_command_has_a_time_limit() {
    let start = Instant::now();
    let mut editor =
        Editor::configured("¦A := $(shell sleep 50)\n", json!({ "allowShell": true, "shellTimeoutMs": 50 }));
    assert!(editor.hover().contains("**unknown**"));
    assert!(start.elapsed() < Duration::from_secs(25));
}

const ENDLESS: &str = "w = 0 1 2 3 4 5 6 7 8 9\nf = $(if $(word 30,$1),,$(strip $(foreach i,$w,$(call f,$1 x))))\nA := $(call f)\n¦B = 1\n";

#[test]
fn an_endless_macro_is_given_up_and_the_rest_is_read() {
    let mut editor = Editor::new(ENDLESS);
    expect![[r#"
        Makefile:3: "A := $(call f)" warning[evaluation] this takes too long to evaluate, so the editor gave up on it
    "#]]
    .assert_eq(&editor.diagnostics("Makefile"));
    assert!(editor.hover().contains("```text\n1\n```"));
    assert!(Editor::new("f = $(call f)\nA := $(call f)\n").diagnostics("Makefile").contains("[evaluation]"));
}

#[test]
fn a_file_that_includes_itself_twice_is_not_read_over_and_over() {
    for includes in ["include Makefile Makefile", "include Makefile\ninclude Makefile"] {
        let mut editor = Editor::new(&format!("{includes}\n¦B := $(if $(word 5000,$(MAKEFILE_LIST)),many,few)\n"));
        assert!(editor.diagnostics("Makefile").contains("include depth"));
        assert!(editor.hover().contains("```text\nfew\n```"));
        editor.replace("Makefile", includes, "");
        assert_eq!(editor.diagnostics("Makefile"), "");
    }
}

#[test]
fn a_newer_edit_cancels_older_work() {
    let mut editor = Editor::new(ENDLESS);
    editor.replace("Makefile", "A := $(call f)", "$(error fresh)");
    // The first diagnostics to come are those of the new text.
    let first = editor.receive();
    assert_eq!(first["params"]["diagnostics"][0]["message"], "fresh", "{first}");
}

#[test]
fn a_request_can_be_cancelled() {
    let mut editor = Editor::new(
        &ENDLESS.replace('¦', "").replace("A := $(call f)", "A = $(¦call f,$(B))").replace("A =", "A = $1"),
    );
    let id = editor.send("textDocument/hover", editor.at_cursor(json!({})));
    editor.notify("$/cancelRequest", json!({ "id": id }));
    assert_eq!(editor.response(id)["error"]["code"], -32800);
}

#[test]
fn a_request_is_answered_though_an_edit_waits() {
    let mut editor = Editor::new(&ENDLESS.replace('¦', "").replace("A := $(call f)", "¦A = $(call f)"));
    editor.diagnostics("Makefile");
    let id = editor.send("textDocument/hover", editor.at_cursor(json!({})));
    editor.replace("Makefile", "B = 1", "B = 2");
    let response = editor.response(id);
    assert!(text(&response["result"]["contents"]["value"]).contains("too long"), "{response}");
}

#[test]
fn a_pipe_is_not_opened() {
    let mut editor = Editor::configured("A = 1\n", json!({ "includeFolders": ["pipe"] }));
    editor.write("sub/part.mk", "");
    for name in ["pipe", "lib.a", "sub/Makefile", "sub/pipe.mk"] {
        assert!(std::process::Command::new("mkfifo").arg(editor.path(name)).status().unwrap().success());
    }
    let uses = "A = 2\ninclude pipe\nB := $(file <pipe) $(wildcard lib.a(*.o))\n-load ./pipe\n\
        all: lib.a(x.o) pipe\n\t./pipe <pipe; . ./pipe; $(MAKE) -C sub; $(MAKE) -f pipe\nifdef NO\ninclude sub/pipe.mk\nendif";
    editor.replace("Makefile", "A = 1", uses);
    editor.open("sub/part.mk");
    editor.open_as("sub/pipe.mk", "C = 1\n");
    assert_eq!(editor.value(), "2");
    for word in ["pipe\n", "all", "lib.a(x.o)", "sub;"] {
        editor.cursor.1 = uses.find(word).unwrap();
        for feature in ["hover", "definition", "references", "prepareCallHierarchy", "documentLink", "rename"] {
            let extra = json!({ "context": { "includeDeclaration": true }, "newName": "other" });
            let response = editor.attempt(&format!("textDocument/{feature}"), editor.at_cursor(extra));
            assert_ne!(response["error"]["code"], -32603, "{feature} of {word}");
        }
    }
    assert_eq!(editor.request("textDocument/documentSymbol", editor.document("pipe")), json!([]));
}

#[test]
fn only_saved_text_runs_commands() {
    let command = |file: &str| format!("A := $(shell touch {file})\n");
    let mut editor = Editor::configured("A = 1\n", json!({ "allowShell": true }));
    let revision = format!("git:{}?{}", editor.path("Makefile").display(), "%7B".repeat(100));
    for uri in ["untitled:1", &revision] {
        editor.open_uri(uri, &command("detached"));
        editor.notify("textDocument/didSave", json!({ "textDocument": { "uri": uri } }));
        let at = json!({ "textDocument": { "uri": uri }, "position": { "line": 0, "character": 0 } });
        assert!(!editor.request("textDocument/hover", at).is_null());
    }
    // An editor restores unsaved work when it starts.
    editor.close("Makefile");
    editor.open_as("Makefile", &command("restored"));
    editor.open_as("new.mk", &command("new"));
    editor.hover();
    assert_eq!(files(&editor), ["Makefile"]);

    // Neither the buffers that are no files nor the editor's way to show a file keep saved text from running.
    editor.close("new.mk");
    editor.close("Makefile");
    std::fs::write(editor.path("Makefile"), b"A := $(shell touch saved)\r\n# \xe9").unwrap();
    editor.open_as("Makefile", &(command("saved") + "# é\n"));
    editor.hover();
    assert_eq!(files(&editor), ["Makefile", "saved"]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "it reads /proc")]
fn a_renewed_server_keeps_buffers_settings_and_the_results_of_commands() {
    let fixture = "V = 0\nn = 0 1 2 3 4 5 6 7 8 9\n$(foreach a,$n,$(foreach b,$n,$(foreach c,$n,$V-$a$b$c))):\n\
        S := $(shell echo ran >>log; echo result)\n¦A := $V $S $(GIVEN)\n";
    let mut editor = Editor::configured(fixture, json!({ "allowShell": true, "variables": { "GIVEN": "given" } }));
    let arguments = format!("/proc/{}/cmdline", editor.server.id());
    for version in 0..8 {
        assert!(editor.hover().contains(&format!("{version} result given")), "{}", editor.hover());
        editor.replace("Makefile", &format!("V = {version}"), &format!("V = {}", version + 1));
    }
    // It waits for a moment at which no message is on its way.
    let is_renewed = |_| {
        std::thread::sleep(std::time::Duration::from_millis(50));
        std::fs::read_to_string(&arguments).unwrap().contains("--resume")
    };
    assert!((0..600).any(is_renewed));
    assert!(editor.hover().contains("8 result given"));
    assert_eq!(std::fs::read_to_string(editor.path("log")).unwrap(), "ran\n");
}

//! A client gets only the forms and requests that it has announced.

use std::time::Duration;

use serde_json::{Value, json};

use crate::editor::{Editor, list, text};

fn able(fixture: &str, capabilities: Value) -> Editor {
    Editor::with(fixture, json!({ "capabilities": capabilities }))
}

#[test]
fn markdown_goes_only_to_those_who_prefer_it() {
    let fixture = "# Some *stars*.\n¦A_B = `a` <b>\n";
    for formats in [json!(null), json!(["plaintext", "markdown"])] {
        let hover = able(fixture, json!({ "textDocument": { "hover": { "contentFormat": formats } } })).ask("hover");
        assert_eq!(hover["contents"]["kind"], "plaintext");
        let shown = text(&hover["contents"]["value"]);
        assert!(
            shown.contains("Some *stars*.") && shown.contains("A_B = `a` <b>") && !shown.contains("```"),
            "{shown}"
        );
    }
    assert_eq!(Editor::new(fixture).ask("hover")["contents"]["kind"], "markdown");

    let documentation = |mut editor: Editor| editor.ask("completion")["items"][0]["documentation"].clone();
    assert!(documentation(able("X = $(patsubs¦)\n", json!({}))).is_string());
    assert_eq!(documentation(Editor::new("X = $(patsubs¦)\n"))["kind"], "markdown");
}

#[test]
fn a_folder_is_a_file_to_a_client_that_lists_no_kinds() {
    let fixture = "include su¦\n--- sub/a.mk\n";
    assert_eq!(able(fixture, json!({})).ask("completion")["items"][0]["kind"], 17);
    assert_eq!(Editor::new(fixture).ask("completion")["items"][0]["kind"], 19);
}

#[test]
fn parameters_are_named_by_text_or_by_utf_16_offsets() {
    let label = |capabilities: Value| {
        able("é = $1\nX = $(call é,¦)\n", capabilities).ask("signatureHelp")["signatures"][0]["parameters"][1]["label"]
            .clone()
    };
    assert_eq!(label(json!({})), "$(1)");
    let help = json!({ "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } });
    let capabilities =
        json!({ "general": { "positionEncodings": ["utf-8"] }, "textDocument": { "signatureHelp": help } });
    assert_eq!(label(capabilities), json!([9, 13]));
}

#[test]
fn a_fix_is_a_command_for_a_client_without_literals() {
    let fixture = ".PHONY: all\nall:\n¦    echo\n";
    let actions = |editor: &mut Editor| {
        editor.ask_with("codeAction", json!({ "range": editor.whole(), "context": { "diagnostics": [] } }))
    };
    assert_eq!(actions(&mut able(fixture, json!({}))), json!([]));

    let mut editor = able(fixture, json!({ "workspace": { "applyEdit": true } }));
    assert_eq!(editor.capabilities["codeActionProvider"], true);
    assert_eq!(editor.capabilities["renameProvider"], true);
    let command = actions(&mut editor)[0].clone();
    assert!(list(&editor.capabilities["executeCommandProvider"]["commands"]).contains(&command["command"]));
    editor.request("workspace/executeCommand", command);
    let request = editor.hear("workspace/applyEdit");
    assert_eq!(editor.apply_all(&request["params"]["edit"]), "--- Makefile\n.PHONY: all\nall:\n\techo\n");
}

#[test]
fn the_server_registers_for_settings_and_files() {
    let dynamic = json!({ "dynamicRegistration": true });
    let mut editor = able(
        "A = 1\n",
        json!({ "workspace": { "didChangeConfiguration": dynamic, "didChangeWatchedFiles": dynamic } }),
    );
    let [files, settings] =
        [(); 2].map(|()| editor.hear("client/registerCapability")["params"]["registrations"][0].clone());
    assert_eq!(settings["method"], "workspace/didChangeConfiguration");
    let patterns: Vec<_> =
        list(&files["registerOptions"]["watchers"]).iter().map(|it| text(&it["globPattern"])).collect();
    assert!(patterns.contains(&"**/*.mk") && !patterns.concat().contains('{'), "{patterns:?}");

    let mut editor = able("A = 1\n", json!({}));
    editor.hover();
    assert_eq!(editor.heard, [Value::Null; 0]);
}

#[test]
fn typing_refreshes_only_other_documents_and_only_at_a_rest() {
    const REFRESH: &str = "workspace/inlayHint/refresh";
    let capabilities = json!({ "workspace": { "inlayHint": { "refreshSupport": true } } });
    let mut editor = able("A = 1\ninclude b.mk\n--- b.mk\nB := $A\n", capabilities);
    let type_some = |editor: &mut Editor| {
        for _ in 0..20 {
            editor.splice("Makefile", 4..4, "1");
            editor.diagnostics("Makefile");
        }
    };
    type_some(&mut editor);
    std::thread::sleep(Duration::from_secs(1));
    editor.hover();
    assert_eq!(editor.heard, [Value::Null; 0]);

    editor.open("b.mk");
    editor.hear(REFRESH);
    type_some(&mut editor);
    // A busy machine may put a rest between two keystrokes.
    assert!(editor.heard.len() < 10, "{:?}", editor.heard);
    editor.hear(REFRESH);
}

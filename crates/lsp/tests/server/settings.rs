//! How settings arrive, change and go.

use serde_json::{Value, json};

use crate::editor::Editor;

const COMMAND: &str = "¦A := $(shell echo x >>log; echo ran)\n";

fn asking(fixture: &str, initial: Value) -> Editor {
    let capabilities = json!({
        "workspace": { "configuration": true },
        "textDocument": { "hover": { "contentFormat": ["markdown"] } },
    });
    Editor::with(fixture, json!({ "capabilities": capabilities, "initializationOptions": initial }))
}

fn push(editor: &mut Editor, settings: Value) {
    editor.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
}

fn answer(editor: &mut Editor, section: Value) {
    let request = editor.hear("workspace/configuration");
    assert_eq!(request["params"]["items"][0]["section"], "make");
    editor.reply(&request, json!([section]));
}

#[test]
fn settings_choose_the_root_and_can_change() {
    let fixture =
        "A = usual\ninclude part.mk\n--- build/main.mk\nA = chosen\ninclude part.mk\n--- part.mk\nX = $(¦A)\n";
    let mut editor = asking(fixture, Value::Null);
    assert_eq!(editor.value(), "usual");
    answer(&mut editor, json!({ "makefile": "build/main.mk", "directory": "." }));
    assert_eq!(editor.value(), "chosen");
    push(&mut editor, json!({ "make": { "variables": { "A": 3 } } }));
    assert_eq!(editor.value(), "3");
    push(&mut editor, json!({ "make": { "dialect": "other" } }));
    assert_eq!(editor.value(), "3");
    let message = &editor.hear("window/showMessage")["params"]["message"];
    assert_eq!(message, "make-lsp ignores its settings: there is no dialect 'other'");
}

#[test]
fn commands_stop_however_the_setting_is_removed() {
    let faulty = json!({ "make": { "dialect": "other" } });
    for rest in [json!({ "make": {} }), json!({ "make": [] }), json!({ "make": null }), json!({}), json!(null), faulty]
    {
        let mut editor = Editor::new(COMMAND);
        push(&mut editor, json!({ "make": { "allowShell": true } }));
        assert_eq!(editor.value(), "ran");
        push(&mut editor, rest.clone());
        assert_ne!(editor.value(), "ran", "{rest}");
    }
    for rest in [json!(null), json!({}), json!([])] {
        let mut editor = asking(COMMAND, json!({ "allowShell": true }));
        answer(&mut editor, json!({ "allowShell": true }));
        assert_eq!(editor.value(), "ran");
        push(&mut editor, Value::Null);
        answer(&mut editor, rest.clone());
        assert_ne!(editor.value(), "ran", "{rest}");
    }
}

#[test]
fn initial_settings_hold_while_the_configuration_has_none() {
    let mut editor = asking(COMMAND, json!({ "allowShell": true }));
    answer(&mut editor, Value::Null);
    push(&mut editor, json!({}));
    answer(&mut editor, Value::Null);
    assert_eq!(editor.value(), "ran");
}

#[test]
fn a_late_answer_does_not_undo_a_change() {
    let mut editor = asking(COMMAND, Value::Null);
    push(&mut editor, json!({ "make": { "allowShell": false } }));
    answer(&mut editor, json!({ "allowShell": true }));
    assert_ne!(editor.value(), "ran");
}

#[test]
fn the_settings_of_other_tools_change_nothing() {
    let mut editor = Editor::configured(COMMAND, json!({ "allowShell": true, "makefile": { "makePath": "gmake" } }));
    assert_eq!(editor.value(), "ran");
    push(&mut editor, json!({ "makefile": { "configureOnOpen": true }, "make": "gmake" }));
    push(&mut editor, json!({ "makefile": { "configureOnOpen": false }, "make": { "allowShell": true } }));
    assert_eq!(editor.value(), "ran");
    assert_eq!(editor.heard, [Value::Null; 0]);
    assert_eq!(std::fs::read_to_string(editor.path("log")).unwrap(), "x\n");
}

//! The life of a session, malformed messages, positions, settings, buffers and the disk.

use std::rc::Rc;

use serde_json::{Value, json};

use crate::editor::{Editor, text};

fn value(editor: &mut Editor) -> String {
    let hover = editor.hover();
    hover.split_once("```text\n").and_then(|(_, rest)| rest.lines().next()).unwrap_or(&hover).to_owned()
}

#[test]
fn the_life_of_a_session() {
    let mut editor = Editor::start(Rc::new(tempfile::tempdir().unwrap()));
    assert_eq!(editor.attempt("workspace/symbol", json!({}))["error"]["code"], -32002);
    editor.initialize(json!({}));
    assert_eq!(editor.attempt("no/such", json!({}))["error"]["code"], -32601);
    assert_eq!(editor.request("shutdown", Value::Null), Value::Null);
    assert_eq!(editor.attempt("workspace/symbol", json!({}))["error"]["code"], -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));

    let mut editor = Editor::new("A = 1\n");
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));
}

#[test]
fn malformed_messages_get_errors_and_harm_nothing() {
    let mut editor = Editor::new("¦A = 1\n");
    editor.send_raw(b"Content-Length: 5\r\n\r\n{oops");
    editor.send_raw(b"Content-Length: 2\r\n\r\n[]");
    editor.send_raw(b"Content-Length: many\r\n\r\n\xff\xfe");
    editor.send_raw(b"Content-Length: 99999999999999\r\n\r\n");
    editor.notify("textDocument/didChange", json!({ "textDocument": 7 }));
    assert_eq!(editor.attempt("textDocument/hover", json!({ "position": "here" }))["error"]["code"], -32602);
    let far = json!({ "textDocument": { "uri": editor.uri("never.mk") }, "position": { "line": 99, "character": 99 } });
    assert_eq!(editor.request("textDocument/hover", far), Value::Null);
    assert_eq!(value(&mut editor), "1");
    let count = |code| editor.heard.iter().filter(|it| text(&it["raw"]).contains(code)).count();
    assert_eq!((count("-32700"), count("-32600")), (1, 2));
}

#[test]
fn positions_count_the_agreed_unit() {
    for (encoding, column) in [("utf-16", 11), ("utf-8", 14)] {
        let capabilities = json!({ "general": { "positionEncodings": [encoding] } });
        let mut editor = Editor::with("A = 1\r\nB = é😀 $(¦A)\r\n", json!({ "capabilities": capabilities }));
        assert_eq!(editor.capabilities["positionEncoding"], encoding);
        assert_eq!(editor.ask("hover")["range"]["end"], json!({ "line": 1, "character": column }));
        editor.replace("Makefile", " $(A)", "!$(A)");
        editor.cursor.1 = 7;
        assert_eq!(value(&mut editor), "é😀!1");
    }
}

#[test]
fn buffers_win_over_the_disk_and_the_disk_is_watched() {
    let mut editor = Editor::new("include a.mk $(wildcard *.inc)\nX = $(¦A)\n--- a.mk\nA = disk\n");
    assert_eq!(value(&mut editor), "disk");
    editor.open_as("a.mk", "A = buffer\n");
    editor.write("a.mk", "A = newer\n");
    assert_eq!(value(&mut editor), "buffer");
    editor.close("a.mk");
    assert_eq!(value(&mut editor), "newer");
    editor.write("b.inc", "A = found\n");
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": editor.uri("b.inc"), "type": 1 }] }));
    assert_eq!(value(&mut editor), "found");
    // Nobody tells the server of this one, and nobody asks.
    editor.write("b.inc", "$(error broken)\n");
    assert_eq!(editor.receive()["params"]["diagnostics"][0]["message"], "b.inc:1: broken");
}

#[test]
fn a_buffer_need_not_be_a_file() {
    let mut editor = Editor::new("A = 1\n");
    let item = json!({ "uri": "untitled:One", "languageId": "makefile", "version": 1, "text": "B = 2\nC = $(B)\n" });
    editor.notify("textDocument/didOpen", json!({ "textDocument": item }));
    let at = json!({ "textDocument": { "uri": "untitled:One" }, "position": { "line": 1, "character": 6 } });
    assert_eq!(editor.request("textDocument/definition", at)[0]["uri"], "untitled:One");
}

#[test]
fn settings_choose_the_root_and_can_change() {
    let fixture =
        "A = usual\ninclude part.mk\n--- build/main.mk\nA = chosen\ninclude part.mk\n--- part.mk\nX = $(¦A)\n";
    let mut editor = Editor::with(fixture, json!({ "capabilities": { "workspace": { "configuration": true } } }));
    assert_eq!(value(&mut editor), "usual");
    let request = editor.heard[0].clone();
    assert_eq!(request["params"]["items"][0]["section"], "make");
    editor.reply(&request, json!([{ "makefile": "build/main.mk", "directory": "." }]));
    assert_eq!(value(&mut editor), "chosen");
    editor.notify("workspace/didChangeConfiguration", json!({ "settings": { "make": { "variables": { "A": 3 } } } }));
    assert_eq!(value(&mut editor), "3");
    editor.notify("workspace/didChangeConfiguration", json!({ "settings": { "make": { "dialect": "other" } } }));
    assert_eq!(value(&mut editor), "3");
    assert_eq!(editor.heard[1]["params"]["message"], "make-lsp ignores its settings: there is no dialect 'other'");
}

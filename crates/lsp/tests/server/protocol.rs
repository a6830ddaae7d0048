//! The life of a session, malformed messages, positions, buffers and the disk.

use std::ops::Range;
use std::process::Command;
use std::rc::Rc;
use std::time::Duration;

use serde_json::{Value, json};

use crate::editor::{Editor, text};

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
    assert_eq!(editor.value(), "1");
    let count = |code| editor.heard.iter().filter(|it| text(&it["raw"]).contains(code)).count();
    assert_eq!((count("-32700"), count("-32600")), (1, 2));
}

#[test]
fn positions_count_the_agreed_unit() {
    for (encoding, column) in [("utf-16", 11), ("utf-8", 14)] {
        let capabilities = json!({ "general": { "positionEncodings": [encoding] }, "textDocument": { "hover": { "contentFormat": ["markdown"] } } });
        let mut editor = Editor::with("A = 1\r\nB = é😀 $(¦A)\r\n", json!({ "capabilities": capabilities }));
        assert_eq!(editor.capabilities["positionEncoding"], encoding);
        assert_eq!(editor.ask("hover")["range"]["end"], json!({ "line": 1, "character": column }));
        editor.replace("Makefile", " $(A)", "!$(A)");
        editor.cursor.1 = 7;
        assert_eq!(editor.value(), "é😀!1");
    }
}

#[test]
fn buffers_win_over_the_disk_and_the_disk_is_watched() {
    let mut editor = Editor::new("include a.mk $(wildcard *.inc)\nX = $(¦A)\n--- a.mk\nA = disk\n");
    assert_eq!(editor.value(), "disk");
    editor.open_as("a.mk", "A = buffer\n");
    editor.write("a.mk", "A = newer\n");
    assert_eq!(editor.value(), "buffer");
    editor.close("a.mk");
    assert_eq!(editor.value(), "newer");
    editor.write("b.inc", "A = found\n");
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": editor.uri("b.inc"), "type": 1 }] }));
    assert_eq!(editor.value(), "found");
    // Nobody tells the server of this one, and nobody asks.
    editor.write("b.inc", "$(error broken)\n");
    assert_eq!(editor.receive()["params"]["diagnostics"][0]["message"], "b.inc:1: broken");
}

#[test]
fn a_buffer_need_not_be_a_file() {
    let mut editor = Editor::new("A = 1\n");
    editor.open_uri("untitled:One", "B = 2\nC = $(B)\n");
    let at = json!({ "textDocument": { "uri": "untitled:One" }, "position": { "line": 1, "character": 6 } });
    assert_eq!(editor.request("textDocument/definition", at)[0]["uri"], "untitled:One");
}

#[test]
fn one_file_can_be_open_under_two_uris() {
    let mut editor = Editor::new("A = 1\nB = $(¦A)\n");
    std::os::unix::fs::symlink("Makefile", editor.path("link.mk")).unwrap();
    editor.open("link.mk");
    editor.replace("Makefile", "A = 1", "A = first");
    editor.replace("link.mk", "A = 1", "$(error second)\nA = 2");
    editor.replace("Makefile", "first", "3");
    assert_eq!(editor.value(), "3");
    assert_eq!(editor.definition(), "Makefile:1: \"A\"\n");
    assert_eq!(editor.diagnostics("Makefile"), "");
    assert!(editor.diagnostics("link.mk").contains("second"));
    editor.cursor = ("link.mk".to_owned(), editor.buffers["link.mk"].len() - 3);
    assert_eq!(editor.definition(), "link.mk:2: \"A\"\n");
    editor.close("Makefile");
    assert_eq!(editor.value(), "2");
    editor.replace("link.mk", "A = 2", "A = 4");
    assert_eq!(editor.value(), "4");
}

/// Replaces columns of the first line with `text`, which is JSON as the editor writes it.
fn send_edit(editor: &mut Editor, columns: Range<usize>, text: &[u8]) {
    let [start, end] = [columns.start, columns.end].map(|column| json!({ "line": 0, "character": column }));
    let params = json!({
        "textDocument": { "uri": editor.uri("Makefile"), "version": 1 },
        "contentChanges": [{ "range": { "start": start, "end": end }, "text": "TEXT" }],
    });
    let message = json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": params }).to_string();
    let (before, after) = message.split_once("TEXT").unwrap();
    let body = [before.as_bytes(), text, after.as_bytes()].concat();
    editor.send_raw(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), &body].concat());
}

#[test]
fn half_a_surrogate_pair_takes_one_column() {
    let mut editor = Editor::new("¦A = xy\n");
    send_edit(&mut editor, 5..5, br"\ud83d-\ude00\\ud83d\ud83d\ude00");
    assert_eq!(editor.value(), "x\u{fffd}-\u{fffd}\\ud83d😀y");
    send_edit(&mut editor, 5..15, b"");
    send_edit(&mut editor, 6..7, b"z");
    assert_eq!(editor.value(), "x\u{fffd}z");
}

#[test]
fn a_byte_that_is_not_utf_8_takes_one_column() {
    let capabilities = json!({ "general": { "positionEncodings": ["utf-8"] }, "textDocument": { "hover": { "contentFormat": ["markdown"] } } });
    let mut editor = Editor::with("¦A = xy\n", json!({ "capabilities": capabilities }));
    send_edit(&mut editor, 5..5, b"\xe9");
    send_edit(&mut editor, 5..7, b"z");
    assert_eq!(editor.value(), "xz");
}

#[test]
fn the_server_ends_with_the_editors_process() {
    for way in ["option", "joined option", "initialize"] {
        let mut parent = Command::new("sleep").arg("100").spawn().unwrap();
        let (id, mut command) = (parent.id(), Command::new(env!("CARGO_BIN_EXE_make-lsp")));
        match way {
            "option" => command.args(["--clientProcessId", &id.to_string()]),
            "joined option" => command.arg(format!("--clientProcessId={id}")),
            _ => &mut command,
        };
        let mut editor = Editor::start_with(command, Rc::new(tempfile::tempdir().unwrap()));
        editor.initialize(json!({ "processId": (way == "initialize").then_some(id) }));
        editor.request("workspace/symbol", json!({ "query": "" }));
        parent.kill().unwrap();
        parent.wait().unwrap();
        let status = (0..600).find_map(|_| {
            std::thread::sleep(Duration::from_millis(50));
            editor.server.try_wait().unwrap()
        });
        assert_eq!(status.and_then(|it| it.code()), Some(1), "{way}");
    }
}

#[test]
fn an_editor_outside_the_container_does_not_count_as_gone() {
    assert_eq!(Editor::with("¦A = 1\n", json!({ "processId": i32::MAX })).value(), "1");
}

//! Any edits and requests to the language server get an answer, and none is an internal error.

use std::cell::RefCell;
use std::io::{self, Cursor, Write};
use std::rc::Rc;

use serde_json::{Value, json};

const REQUESTS: &str = "codeAction completion definition documentHighlight documentLink documentSymbol foldingRange \
    formatting hover inlayHint prepareCallHierarchy prepareRename references rename selectionRange semanticTokens/full \
    semanticTokens/range signatureHelp";
const MOST_EDITS: usize = 6;

#[derive(Clone, Default)]
struct Shared(Rc<RefCell<Vec<u8>>>);

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(&super::checks::confined(bytes)).into_owned()
}

/// NULs separate the document and its edits. An edit is a range in four bytes, a request in one, and the new text.
pub fn answers_after_edits(dialect: &str, input: &[u8]) {
    let (mut script, mut asked) = (Vec::new(), 0);
    let mut send = |method: &str, is_request: bool, params: Value| {
        let mut message = json!({ "jsonrpc": "2.0", "method": method, "params": params });
        if is_request {
            asked += 1;
            message["id"] = asked.into();
        }
        let body = message.to_string();
        write!(script, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    };
    let uri = format!("file://{}/memake-none/Makefile", std::env::temp_dir().display());
    let mut parts = input.split(|byte| *byte == 0);
    send("initialize", true, json!({ "capabilities": {}, "initializationOptions": { "dialect": dialect } }));
    let document = json!({ "uri": uri, "languageId": "make", "version": 0, "text": text(parts.next().unwrap()) });
    send("textDocument/didOpen", false, json!({ "textDocument": document }));
    for (version, (head, new)) in (1..).zip(parts.filter_map(<[u8]>::split_first_chunk::<5>).take(MOST_EDITS)) {
        let [start, end] = [0, 2].map(|at| json!({ "line": head[at] % 12, "character": head[at + 1] % 32 }));
        let (range, document) = (json!({ "start": start, "end": end }), json!({ "uri": uri, "version": version }));
        let changes = json!([{ "range": range, "text": text(new) }]);
        send("textDocument/didChange", false, json!({ "textDocument": document, "contentChanges": changes }));
        let request = REQUESTS.split(' ').cycle().nth(head[4].into()).unwrap();
        let params = json!({
            "textDocument": document, "position": start, "positions": [start, end], "range": range, "newName": "NEW",
            "context": { "diagnostics": [], "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false },
            "options": { "tabSize": 8, "insertSpaces": false },
        });
        send(&format!("textDocument/{request}"), true, params);
    }
    let output = Shared::default();
    lsp::serve(Cursor::new(script), output.clone()).unwrap();
    let (output, mut answered) = (output.0.take(), 0);
    let mut rest = output.as_slice();
    while let Some(message) = lsp_server::Message::read(&mut rest).unwrap() {
        let answer = serde_json::to_value(message).unwrap();
        answered += i32::from(answer.get("method").is_none());
        let faults = [lsp_server::ErrorCode::InternalError, lsp_server::ErrorCode::MethodNotFound];
        assert!(faults.iter().all(|fault| answer["error"]["code"] != *fault as i32), "{answer}");
    }
    assert_eq!(answered, asked);
}

//! An editor for the tests.
//!
//! A fixture is the text of `Makefile`, and then of each file that a line `--- name` starts. `¦` marks the cursor.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::rc::Rc;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, SystemTime};

use lsp_server::{Message, Notification, Request, Response};
use serde_json::{Value, json};
use tempfile::TempDir;

/// The value of `API_TOKEN` in the server's environment.
pub const SECRET: &str = "hunter2";

const PATIENCE: Duration = Duration::from_secs(60);

pub struct Editor {
    pub server: Child,
    input: ChildStdin,
    output: Receiver<Value>,
    pub folder: Rc<TempDir>,
    pub buffers: BTreeMap<String, String>,
    /// The file with the cursor, and the offset in it.
    pub cursor: (String, usize),
    published: BTreeMap<String, Value>,
    /// What the server has sent, other than diagnostics and answers.
    pub heard: Vec<Value>,
    pub capabilities: Value,
    counter: i32,
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

pub fn lines(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().map(|line| line + "\n").collect()
}

/// What an editor of today can take. A test that names capabilities gets only those.
fn usual_capabilities() -> Value {
    let parameters = json!({ "parameterInformation": { "labelOffsetSupport": true } });
    json!({ "textDocument": {
        "hover": { "contentFormat": ["markdown", "plaintext"] },
        "completion": {
            "completionItem": { "documentationFormat": ["markdown"] },
            "completionItemKind": { "valueSet": [17, 19] },
        },
        "signatureHelp": { "signatureInformation": parameters },
        "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } },
        "codeLens": {},
        "rename": { "prepareSupport": true },
    } })
}

impl Editor {
    /// Starts a server on the fixture, and opens the file with the cursor, or else `Makefile`.
    pub fn new(fixture: &str) -> Editor {
        Editor::with(fixture, json!({}))
    }

    /// `extra` adds to the parameters of `initialize`.
    pub fn with(fixture: &str, extra: Value) -> Editor {
        Editor::of_server(Path::new(env!("CARGO_BIN_EXE_make-lsp")), fixture, extra)
    }

    pub fn of_server(server: &Path, fixture: &str, extra: Value) -> Editor {
        let mut editor = Editor::start_with(Command::new(server), Rc::new(tempfile::tempdir().unwrap()));
        let fixture = format!("Makefile\n{fixture}");
        for (name, text) in fixture.split("--- ").map(|file| file.split_once('\n').unwrap()) {
            if let Some(offset) = text.find('¦') {
                editor.cursor = (name.to_owned(), offset);
            }
            if !text.is_empty() || name != "Makefile" {
                editor.write(name, &text.replace('¦', ""));
            }
        }
        editor.initialize(extra);
        editor.open(&editor.cursor.0.clone());
        editor
    }

    pub fn configured(fixture: &str, settings: Value) -> Editor {
        Editor::with(fixture, json!({ "initializationOptions": settings }))
    }

    pub fn start(folder: Rc<TempDir>) -> Editor {
        Editor::start_with(Command::new(env!("CARGO_BIN_EXE_make-lsp")), folder)
    }

    pub fn start_with(mut command: Command, folder: Rc<TempDir>) -> Editor {
        command.arg("--stdio").env_clear().env("PATH", "/usr/bin:/bin").stdin(Stdio::piped()).stdout(Stdio::piped());
        command.env("API_TOKEN", SECRET);
        command.env("HOME", concat!(env!("CARGO_MANIFEST_DIR"), "/../../test-fixtures/home"));
        let mut server = command.spawn().unwrap();
        let (input, mut stream) = (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let (sender, output) = channel();
        std::thread::spawn(move || {
            loop {
                let message = match Message::read(&mut stream) {
                    Ok(Some(message)) => json!(message),
                    // lsp-server has no type for the answer to a message without an id.
                    Err(error) if error.kind() == std::io::ErrorKind::InvalidData => {
                        json!({ "raw": error.to_string() })
                    }
                    _ => break,
                };
                if sender.send(message).is_err() {
                    break;
                }
            }
        });
        let (buffers, published, heard, capabilities) = Default::default();
        let cursor = ("Makefile".to_owned(), 0);
        Editor { server, input, output, folder, buffers, cursor, published, heard, capabilities, counter: 0 }
    }

    pub fn initialize(&mut self, mut params: Value) {
        params["rootUri"] = json!(self.uri(""));
        if params["capabilities"].is_null() {
            params["capabilities"] = usual_capabilities();
        }
        self.capabilities = self.request("initialize", params)["capabilities"].clone();
        self.notify("initialized", json!({}));
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}", self.path(name).display()).replace(' ', "%20")
    }

    pub fn name(&self, uri: &Value) -> String {
        text(uri).strip_prefix(&self.uri("")).unwrap_or(text(uri)).replace("%20", " ")
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap_or(Path::new("."))).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn age(&self, name: &str, seconds: u64) {
        fs::File::open(self.path(name))
            .unwrap()
            .set_modified(SystemTime::now() - Duration::from_secs(seconds))
            .unwrap();
    }

    pub fn send_raw(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.to_owned(), params)).write(&mut self.input).unwrap();
    }

    pub fn reply(&mut self, request: &Value, result: Value) {
        let id = serde_json::from_value(request["id"].clone()).unwrap();
        Message::from(Response::new_ok(id, result)).write(&mut self.input).unwrap();
    }

    pub fn send(&mut self, method: &str, params: Value) -> i32 {
        self.counter += 1;
        Message::from(Request::new(self.counter.into(), method.to_owned(), params)).write(&mut self.input).unwrap();
        self.counter
    }

    pub fn receive(&mut self) -> Value {
        let message = self.output.recv_timeout(PATIENCE).expect("the server is silent");
        if message["method"] == "textDocument/publishDiagnostics" {
            self.published.insert(self.name(&message["params"]["uri"]), message["params"]["diagnostics"].clone());
        } else if message["id"].is_null() || !message["method"].is_null() {
            self.heard.push(message.clone());
        }
        message
    }

    /// The next request or notification of this kind, which may have come already.
    pub fn hear(&mut self, method: &str) -> Value {
        loop {
            if let Some(place) = self.heard.iter().position(|it| it["method"] == method) {
                return self.heard.remove(place);
            }
            self.receive();
        }
    }

    pub fn response(&mut self, id: i32) -> Value {
        std::iter::repeat_with(|| self.receive()).find(|it| it["id"] == id && it["method"].is_null()).unwrap()
    }

    pub fn attempt(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        self.response(id)
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let response = self.attempt(method, params);
        assert!(response["error"].is_null(), "{method}: {response}");
        response["result"].clone()
    }

    pub fn open(&mut self, name: &str) {
        self.open_as(name, &fs::read_to_string(self.path(name)).unwrap());
    }

    pub fn open_as(&mut self, name: &str, text: &str) {
        self.buffers.insert(name.to_owned(), text.to_owned());
        self.open_uri(&self.uri(name), text);
    }

    pub fn open_uri(&mut self, uri: &str, text: &str) {
        let item = json!({ "uri": uri, "languageId": "makefile", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    pub fn close(&mut self, name: &str) {
        self.buffers.remove(name);
        self.notify("textDocument/didClose", self.document(name));
    }

    pub fn splice(&mut self, name: &str, range: std::ops::Range<usize>, new: &str) {
        let change = json!({ "range": self.range(name, range.clone()), "text": new });
        self.buffers.get_mut(name).unwrap().replace_range(range, new);
        self.counter += 1;
        let document = json!({ "uri": self.uri(name), "version": self.counter });
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [change] }));
    }

    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let start = self.buffers[name].find(old).unwrap();
        self.splice(name, start..start + old.len(), new);
    }

    fn content(&self, name: &str) -> String {
        self.buffers.get(name).cloned().unwrap_or_else(|| fs::read_to_string(self.path(name)).unwrap())
    }

    fn width(&self, text: &str) -> usize {
        if self.capabilities["positionEncoding"] == "utf-8" { text.len() } else { text.encode_utf16().count() }
    }

    pub fn position(&self, name: &str, offset: usize) -> Value {
        let content = self.content(name);
        let (before, end) = (&content[..offset], if content.contains('\n') { '\n' } else { '\r' });
        json!({ "line": before.matches(end).count(), "character": self.width(before.rsplit(end).next().unwrap()) })
    }

    pub fn range(&self, name: &str, range: std::ops::Range<usize>) -> Value {
        json!({ "start": self.position(name, range.start), "end": self.position(name, range.end) })
    }

    /// Fails unless the position is that of a character, or of the end.
    pub fn offset(&self, name: &str, position: &Value) -> usize {
        let content = self.content(name);
        let mut offsets = (0..=content.len()).filter(|offset| content.is_char_boundary(*offset));
        offsets.find(|offset| self.position(name, *offset) == *position).unwrap_or_else(|| panic!("{name}: {position}"))
    }

    /// `name:line: the text`
    pub fn show(&self, name: &str, range: &Value) -> String {
        let text = &self.content(name)[self.offset(name, &range["start"])..self.offset(name, &range["end"])];
        format!("{name}:{}: {text:?}", range["start"]["line"].as_u64().unwrap() + 1)
    }

    pub fn show_location(&self, location: &Value) -> String {
        self.show(&self.name(&location["uri"]), &location["range"])
    }

    pub fn document(&self, name: &str) -> Value {
        json!({ "textDocument": { "uri": self.uri(name) } })
    }

    /// The parameters of a request at the cursor, with `extra` added.
    pub fn at_cursor(&self, mut extra: Value) -> Value {
        extra["textDocument"] = json!({ "uri": self.uri(&self.cursor.0) });
        extra["position"] = self.position(&self.cursor.0, self.cursor.1);
        extra
    }

    pub fn ask(&mut self, feature: &str) -> Value {
        self.ask_with(feature, json!({}))
    }

    pub fn ask_with(&mut self, feature: &str, extra: Value) -> Value {
        self.request(&format!("textDocument/{feature}"), self.at_cursor(extra))
    }

    pub fn whole(&self) -> Value {
        self.range(&self.cursor.0, 0..self.content(&self.cursor.0).len())
    }

    pub fn hover(&mut self) -> String {
        text(&self.ask("hover")["contents"]["value"]).to_owned()
    }

    /// The value in the hover of a variable, or else all of the hover.
    pub fn value(&mut self) -> String {
        let hover = self.hover();
        hover.split_once("```text\n").and_then(|(_, rest)| rest.lines().next()).unwrap_or(&hover).to_owned()
    }

    pub fn definition(&mut self) -> String {
        lines(list(&self.ask("definition")).iter().map(|location| self.show_location(location)))
    }

    pub fn raw_diagnostics(&mut self, name: &str) -> Value {
        // The server publishes what is due before it answers anything, and puts off no lint for such a request.
        self.attempt("$/barrier", Value::Null);
        self.published[name].clone()
    }

    pub fn diagnostics(&mut self, name: &str) -> String {
        lines(list(&self.raw_diagnostics(name)).iter().map(|it| {
            let severity = ["error", "warning", "information"][it["severity"].as_u64().unwrap() as usize - 1];
            format!("{} {severity}[{}] {}", self.show(name, &it["range"]), text(&it["code"]), text(&it["message"]))
        }))
    }

    pub fn apply(&mut self, name: &str, edits: &Value) {
        if !self.buffers.contains_key(name) {
            self.open(name);
        }
        let range = |edit: &Value| self.offset(name, &edit["range"]["start"])..self.offset(name, &edit["range"]["end"]);
        let edits: Vec<_> = list(edits).iter().map(|edit| (range(edit), text(&edit["newText"]))).collect();
        edits.into_iter().rev().for_each(|(range, new)| self.splice(name, range, new));
    }

    /// Applies a workspace edit, and gives the files that it changed.
    pub fn apply_all(&mut self, edit: &Value) -> String {
        let changes = edit["changes"].as_object().unwrap().iter();
        let files = changes.map(|(uri, edits)| {
            let name = self.name(&json!(uri));
            self.apply(&name, edits);
            format!("--- {name}\n{}", self.buffers[&name])
        });
        files.collect()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

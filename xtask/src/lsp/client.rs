//! Just enough of an editor to drive `make-lsp`.

use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Stdio};

use anyhow::{Context, Result, bail};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

pub struct Client {
    pub server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    folder: PathBuf,
    counter: i32,
}

impl Client {
    pub fn start(program: &Path, folder: &Path) -> Result<Client> {
        Client::configured(program, folder, json!({}))
    }

    pub fn configured(program: &Path, folder: &Path, settings: Value) -> Result<Client> {
        let mut server = crate::makes::isolated(program).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) = server.stdin.take().zip(server.stdout.take()).context("no pipes")?;
        let mut client = Client { server, input, output: BufReader::new(output), folder: folder.into(), counter: 0 };
        client.request(
            "initialize",
            json!({ "rootUri": client.uri(""), "capabilities": {}, "initializationOptions": settings }),
        )?;
        client.notify("initialized", json!({}))?;
        Ok(client)
    }

    pub fn uri(&self, file: &str) -> String {
        format!("file://{}", self.folder.join(file).display().to_string().replace('%', "%25"))
    }

    pub fn notify(&mut self, method: &str, params: Value) -> Result<()> {
        Ok(Message::from(Notification::new(method.to_owned(), params)).write(&mut self.input)?)
    }

    fn receive(&mut self) -> Result<Message> {
        Message::read(&mut self.output)?.context("the server has ended")
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value> {
        self.counter += 1;
        Message::from(Request::new(self.counter.into(), method.to_owned(), params)).write(&mut self.input)?;
        loop {
            match self.receive()? {
                Message::Response(response) => match response.response_result {
                    Ok(result) => return Ok(result),
                    Err(error) => bail!("{method}: {}", error.message),
                },
                _ => continue,
            }
        }
    }

    /// Waits for the next diagnostics of the latest version of a file.
    pub fn diagnostics(&mut self, file: &str) -> Result<Vec<Value>> {
        loop {
            if let Message::Notification(Notification { params, .. }) = self.receive()?
                && params["uri"] == self.uri(file)
                && params["version"] == self.counter
            {
                return Ok(serde_json::from_value(params["diagnostics"].clone())?);
            }
        }
    }

    /// Gives the file's diagnostics.
    pub fn open(&mut self, file: &str, text: &str) -> Result<Vec<Value>> {
        self.send_open(file, text)?;
        self.diagnostics(file)
    }

    pub fn send_open(&mut self, file: &str, text: &str) -> Result<()> {
        self.counter += 1;
        let item = json!({ "uri": self.uri(file), "languageId": "makefile", "version": self.counter, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }))
    }

    pub fn close(&mut self, file: &str) -> Result<()> {
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(file) } }))
    }

    /// Replaces a line, and gives the file's new diagnostics.
    pub fn set_line(&mut self, file: &str, line: usize, text: &str) -> Result<Vec<Value>> {
        self.counter += 1;
        let range = json!({ "start": { "line": line, "character": 0 }, "end": { "line": line, "character": 9999 } });
        let document = json!({ "uri": self.uri(file), "version": self.counter });
        let changes = json!([{ "range": range, "text": text }]);
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }))?;
        self.diagnostics(file)
    }

    /// The parameters of a request at a position.
    pub fn at(&self, file: &str, line: usize, character: usize) -> Value {
        json!({ "textDocument": { "uri": self.uri(file) }, "position": { "line": line, "character": character } })
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        // Either fails only if the server has ended already.
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

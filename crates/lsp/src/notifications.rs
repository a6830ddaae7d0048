//! What the client tells: edits, saves, settings and changes on disk.

use std::io;

use ide::Lines;
use lsp_server::Notification;
use lsp_types as lsp;
use lsp_types::TextDocumentContentChangeEvent as Change;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::client::{OpenFile, spelled_path};
use crate::server::Server;

impl Server {
    pub fn apply(&mut self, notification: Notification) -> io::Result<()> {
        match notification.method.as_str() {
            "initialized" => self.initialized(),
            "textDocument/didOpen" => self.with(notification, Server::opened),
            "textDocument/didChange" => self.with(notification, Server::edited),
            "textDocument/didSave" => self.with(notification, Server::saved),
            "textDocument/didClose" => self.with(notification, Server::closed),
            "workspace/didChangeWorkspaceFolders" => self.with(notification, Server::folders_changed),
            "workspace/didChangeWatchedFiles" => self.with(notification, Server::disk_changed),
            "workspace/didChangeConfiguration" => self.with(notification, Server::settings_changed),
            _ => Ok(()),
        }
    }

    fn with<P: DeserializeOwned>(
        &mut self,
        notification: Notification,
        handle: fn(&mut Server, P) -> io::Result<()>,
    ) -> io::Result<()> {
        match serde_json::from_value(notification.params) {
            Ok(params) => {
                self.changed = true;
                handle(self, params)
            }
            Err(error) => {
                let message = format!("ignored a malformed {}: {error}", notification.method);
                self.notify("window/logMessage", lsp::LogMessageParams { kind: lsp::MessageType::Error, message })
            }
        }
    }

    fn initialized(&mut self) -> io::Result<()> {
        if self.client.abilities.watches_files {
            let watchers = json!({ "watchers": [{ "globPattern": "**/{*[Mm]akefile*,*.mk,*.mak,*.make}" }] });
            let method = "workspace/didChangeWatchedFiles";
            let registration = json!({ "id": method, "method": method, "registerOptions": watchers });
            self.ask("client/registerCapability", json!({ "registrations": [registration] }))?;
        }
        self.ask_for_settings()
    }

    fn opened(&mut self, params: lsp::DidOpenTextDocumentParams) -> io::Result<()> {
        let lsp::TextDocumentItem { uri, version, text, .. } = params.text_document;
        let path = self.client.path(&uri);
        self.workspace.open(&path, text);
        self.client.open.insert(path, OpenFile { uri, version, published: None });
        Ok(())
    }

    fn edited(&mut self, params: lsp::DidChangeTextDocumentParams) -> io::Result<()> {
        let path = self.client.path(&params.text_document.text_document_identifier.uri);
        let Some(file) = self.client.open.get_mut(&path) else { return Ok(()) };
        file.version = params.text_document.version;
        let mut text = self.workspace.document(&path).text().to_owned();
        for change in params.content_changes {
            match change {
                Change::TextDocumentContentChangeWholeDocument(whole) => text = whole.text,
                Change::TextDocumentContentChangePartial(part) => {
                    let range = self.client.offsets(&Lines::new(text.clone()), part.range);
                    text.replace_range(range, &part.text);
                }
            }
        }
        self.workspace.edit(&path, text);
        Ok(())
    }

    fn saved(&mut self, params: lsp::DidSaveTextDocumentParams) -> io::Result<()> {
        self.workspace.save(&self.client.path(&params.text_document.uri));
        Ok(())
    }

    fn closed(&mut self, params: lsp::DidCloseTextDocumentParams) -> io::Result<()> {
        let path = self.client.path(&params.text_document.uri);
        self.workspace.close(&path);
        let Some(OpenFile { uri, .. }) = self.client.open.remove(&path) else { return Ok(()) };
        let cleared = lsp::PublishDiagnosticsParams { uri, version: None, diagnostics: Vec::new() };
        self.notify("textDocument/publishDiagnostics", cleared)
    }

    fn folders_changed(&mut self, params: lsp::DidChangeWorkspaceFoldersParams) -> io::Result<()> {
        let paths = |folders: &[lsp::WorkspaceFolder]| -> Vec<_> {
            folders.iter().filter_map(|folder| spelled_path(&folder.uri.0)).collect()
        };
        let removed = paths(&params.event.removed);
        let kept = self.client.folders.iter().map(|folder| folder.0.clone()).filter(|path| !removed.contains(path));
        self.set_folders(kept.chain(paths(&params.event.added)).collect::<Vec<_>>());
        Ok(())
    }

    fn disk_changed(&mut self, params: lsp::DidChangeWatchedFilesParams) -> io::Result<()> {
        let files: Vec<_> = params.changes.iter().map(|change| self.client.path(&change.uri)).collect();
        self.workspace.check_disk(&files);
        Ok(())
    }

    fn settings_changed(&mut self, params: Value) -> io::Result<()> {
        if self.configure(&params["settings"])? { Ok(()) } else { self.ask_for_settings() }
    }
}

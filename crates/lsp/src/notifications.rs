//! What the client tells: edits, saves, settings and changes on disk.

use std::io;

use lsp_server::Notification;
use lsp_types as lsp;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::client::spelled_path;
use crate::server::Server;
use crate::settings;

/// Emacs takes no wildcard between braces, so these are not one pattern.
const WATCHED: [&str; 4] = ["**/*[Mm]akefile*", "**/*.mk", "**/*.mak", "**/*.make"];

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
            let watchers = WATCHED.map(|pattern| json!({ "globPattern": pattern }));
            self.register("workspace/didChangeWatchedFiles", json!({ "watchers": watchers }))?;
        }
        if self.client.abilities.reports_settings {
            self.register("workspace/didChangeConfiguration", json!({ "section": settings::SECTION }))?;
        }
        self.ask_for_settings()
    }

    /// Each has a request of its own, so that a client which refuses one still takes the other.
    fn register(&mut self, method: &str, options: Value) -> io::Result<()> {
        let registration = json!({ "id": method, "method": method, "registerOptions": options });
        self.ask("client/registerCapability", json!({ "registrations": [registration] })).map(drop)
    }

    fn folders_changed(&mut self, params: lsp::DidChangeWorkspaceFoldersParams) -> io::Result<()> {
        let paths = |folders: &[lsp::WorkspaceFolder]| -> Vec<_> {
            folders.iter().filter_map(|folder| spelled_path(&folder.uri.0)).collect()
        };
        let removed = paths(&params.event.removed);
        let kept = self.client.folders.iter().map(|folder| folder.0.clone()).filter(|path| !removed.contains(path));
        self.set_folders(kept.chain(paths(&params.event.added)).collect::<Vec<_>>());
        self.needs_refresh = true;
        Ok(())
    }

    fn disk_changed(&mut self, params: lsp::DidChangeWatchedFilesParams) -> io::Result<()> {
        let files: Vec<_> = params.changes.iter().map(|change| self.client.path(&change.uri)).collect();
        self.workspace.check_disk(&files);
        self.needs_refresh = true;
        Ok(())
    }
}

//! The open documents. Links let one file be open under several URIs, each with a text of its own.
//!
//! The workspace holds one text for a file: the one last opened or edited, but for the time of an answer about another.

use std::io;
use std::path::Path;

use ide::{Encoding, Lines};
use lsp_types as lsp;
use lsp_types::TextDocumentContentChangeEvent as Change;
use serde::{Deserialize, Serialize};

use crate::client::{Client, spelled_path};
use crate::server::Server;

#[derive(Clone, Serialize, Deserialize)]
pub struct OpenFile {
    pub uri: lsp::Uri,
    pub version: i32,
    pub text: String,
    pub published: Option<lsp::PublishDiagnosticsParams>,
}

impl Server {
    /// Gives the workspace the text that is in force for `path`.
    fn load(&mut self, path: &Path) {
        match self.client.in_force(path) {
            Some(file) if spelled_path(&file.uri.0).is_some() => self.workspace.open(path, file.text.clone()),
            Some(file) => self.workspace.open_detached(path, file.text.clone()),
            None => self.workspace.close(path),
        }
    }

    /// Puts the text of `uri` in force. If that of another URI was, returns that URI.
    fn bring_forward(&mut self, uri: &lsp::Uri) -> Option<lsp::Uri> {
        let path = self.client.path(uri);
        let files = self.client.open.get_mut(&path)?;
        let (place, last) = (files.iter().position(|file| file.uri == *uri)?, files.len() - 1);
        let (former, differs) = (files[last].uri.clone(), files[last].text != files[place].text);
        files.swap(place, last);
        if differs {
            self.load(&path);
        }
        (place != last).then_some(former)
    }

    /// Does `work` with the text that the client has for `uri`.
    pub fn through<T>(&mut self, uri: Option<&lsp::Uri>, work: impl FnOnce(&mut Server) -> T) -> T {
        let former = uri.and_then(|uri| self.bring_forward(uri));
        let result = work(self);
        if let Some(former) = former {
            self.bring_forward(&former);
        }
        result
    }

    pub fn add(&mut self, file: OpenFile) {
        let path = self.client.path(&file.uri);
        let files = self.client.open.entry(path.clone()).or_default();
        files.retain(|other| other.uri != file.uri);
        files.push(file);
        self.load(&path);
    }

    /// An editor asks again by itself about the document that it changes, but not about others.
    fn outdate_other_files(&mut self, path: &Path) {
        self.needs_refresh |= self.client.open.keys().any(|other| other != path);
    }

    pub fn opened(&mut self, params: lsp::DidOpenTextDocumentParams) -> io::Result<()> {
        let lsp::TextDocumentItem { uri, version, text, .. } = params.text_document;
        self.outdate_other_files(&self.client.path(&uri));
        self.add(OpenFile { uri, version, text, published: None });
        Ok(())
    }

    pub fn edited(&mut self, params: lsp::DidChangeTextDocumentParams) -> io::Result<()> {
        let uri = &params.text_document.text_document_identifier.uri;
        let path = self.client.path(uri);
        self.bring_forward(uri);
        let Some(mut text) = self.client.in_force(&path).map(|file| file.text.clone()) else { return Ok(()) };
        for change in params.content_changes {
            text = changed(&self.client, text, change);
        }
        if let Some(file) = self.client.in_force_mut(&path) {
            (file.version, file.text) = (params.text_document.version, text.clone());
        }
        self.workspace.edit(&path, text);
        self.outdate_other_files(&path);
        Ok(())
    }

    pub fn saved(&mut self, params: lsp::DidSaveTextDocumentParams) -> io::Result<()> {
        self.bring_forward(&params.text_document.uri);
        self.workspace.save(&self.client.path(&params.text_document.uri));
        self.needs_refresh = true;
        Ok(())
    }

    pub fn closed(&mut self, params: lsp::DidCloseTextDocumentParams) -> io::Result<()> {
        let path = self.client.path(&params.text_document.uri);
        let Some(files) = self.client.open.get_mut(&path) else { return Ok(()) };
        let place = files.iter().position(|file| file.uri == params.text_document.uri);
        let OpenFile { uri, .. } = files.remove(place.unwrap_or(files.len() - 1));
        if files.is_empty() {
            self.client.open.remove(&path);
        }
        self.load(&path);
        self.outdate_other_files(&path);
        let cleared = lsp::PublishDiagnosticsParams { uri, version: None, diagnostics: Vec::new() };
        self.notify("textDocument/publishDiagnostics", cleared)
    }
}

fn changed(client: &Client, text: String, change: Change) -> String {
    let part = match change {
        Change::TextDocumentContentChangeWholeDocument(whole) => return whole.text,
        Change::TextDocumentContentChangePartial(part) => part,
    };
    let mut lines = Lines::new(text);
    if client.abilities.encoding == Encoding::Utf16 {
        lines = [part.range.start, part.range.end].into_iter().fold(lines, split_pair);
    }
    let range = client.offsets(&lines, part.range);
    [&lines.text()[..range.start], &part.text, &lines.text()[range.end..]].concat()
}

/// An edit between two surrogates leaves each alone. A mark for each keeps later columns the same as the client's.
fn split_pair(lines: Lines, at: lsp::Position) -> Lines {
    let (line, column) = (at.line as usize, at.character as usize);
    let offset = lines.offset(line, column, Encoding::Utf16);
    let (before, rest) = lines.text().split_at(offset);
    match rest.chars().next() {
        Some(pair) if pair.len_utf16() == 2 && lines.position(offset, Encoding::Utf16).1 < column => {
            Lines::new([before, "\u{fffd}\u{fffd}", &rest[pair.len_utf8()..]].concat())
        }
        _ => lines,
    }
}

//! Hands the session over to a new process, which frees the names that edits and closed projects have left behind.
//!
//! The new process takes the place of this one, with the same streams, so the client notices nothing.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use lsp_types as lsp;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use world::Captured;

use crate::client::OpenFile;
use crate::server::Server;

/// The option that names the file with the session.
pub const OPTION: &str = "resume";

/// A command's words, and its output and status.
type CommandResult = (Vec<Vec<u8>>, Option<(Vec<u8>, i32)>);

#[derive(Serialize, Deserialize)]
struct Buffer {
    uri: lsp::Uri,
    version: i32,
    text: String,
    is_unsaved: bool,
    published: Option<lsp::PublishDiagnosticsParams>,
}

#[derive(Serialize, Deserialize)]
struct Handover {
    capabilities: Value,
    settings: Value,
    folders: Vec<OsString>,
    requests_sent: i32,
    buffers: Vec<Buffer>,
    results: Vec<(OsString, Vec<CommandResult>)>,
}

/// The client's end of the protocol.
pub struct Streams {
    pub input: File,
    pub output: File,
}

impl Server {
    fn handover(&self) -> Handover {
        let buffers = self.client.open.iter().map(|(path, file)| Buffer {
            uri: file.uri.clone(),
            version: file.version,
            text: self.workspace.document(path).text().to_owned(),
            is_unsaved: self.workspace.is_unsaved(path),
            published: file.published.clone(),
        });
        let results = self.workspace.command_results().into_iter().map(|(root, results)| {
            let results = results.into_iter().map(|(words, it)| (words, it.map(|it| (it.output, it.status))));
            (root.into(), results.collect())
        });
        Handover {
            capabilities: self.capabilities.clone(),
            settings: self.settings.clone(),
            folders: self.client.folders.iter().map(|folder| folder.0.clone().into()).collect(),
            requests_sent: self.requests_sent,
            buffers: buffers.collect(),
            results: results.collect(),
        }
    }

    /// Returns only if it fails. No message may be on its way in.
    pub(crate) fn renew(&self, streams: &Streams) -> io::Result<()> {
        let file = tempfile::NamedTempFile::with_prefix("make-lsp-")?;
        let mut writer = BufWriter::new(file.as_file());
        serde_json::to_writer(&mut writer, &self.handover())?;
        writer.flush()?;
        let mut command = Command::new(std::env::current_exe()?);
        command.arg(format!("--{OPTION}")).arg(file.path());
        Err(command.stdin(streams.input.try_clone()?).stdout(streams.output.try_clone()?).exec())
    }

    /// Takes up the session in a file, and removes that.
    pub(crate) fn resume(&mut self, file: &Path) -> io::Result<()> {
        let handover: Handover = serde_json::from_reader(BufReader::new(File::open(file)?))?;
        std::fs::remove_file(file)?;
        self.begin(handover.capabilities, handover.folders.into_iter().map(Into::into), &handover.settings)?;
        (self.requests_sent, self.changed) = (handover.requests_sent, true);
        for Buffer { uri, version, text, is_unsaved, published } in handover.buffers {
            let path = self.client.path(&uri);
            if is_unsaved {
                self.workspace.edit(&path, text)
            } else {
                self.workspace.open(&path, text)
            }
            self.client.open.insert(path, OpenFile { uri, version, published });
        }
        let results = handover.results.into_iter().map(|(root, results)| {
            let captured = |(output, status)| Captured { output, status };
            (root.into(), results.into_iter().map(|(words, it)| (words, it.map(captured))).collect())
        });
        self.workspace.inherit(results.collect());
        Ok(())
    }
}

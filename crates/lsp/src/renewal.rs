//! Hands the session over to a new process, which frees the names that edits and closed projects have left behind.
//!
//! The new process takes the place of this one, with the same streams, so the client notices nothing.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use rustix::process::Pid;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use world::Captured;

use crate::configuration::Configuration;
use crate::documents::OpenFile;
use crate::server::Server;

/// The option that names the file with the session.
pub const OPTION: &str = "resume";

/// A command's words, and its output and status.
type CommandResult = (Vec<Vec<u8>>, Option<(Vec<u8>, i32)>);

#[derive(Serialize, Deserialize)]
struct Handover {
    capabilities: Value,
    configuration: Configuration,
    parent: Option<i32>,
    folders: Vec<OsString>,
    requests_sent: i32,
    needs_refresh: bool,
    buffers: Vec<OpenFile>,
    results: Vec<(OsString, Vec<CommandResult>)>,
}

/// The client's end of the protocol.
pub struct Streams {
    pub input: File,
    pub output: File,
}

impl Server {
    fn handover(&self) -> Handover {
        let results = self.workspace.command_results().into_iter().map(|(root, results)| {
            let results = results.into_iter().map(|(words, it)| (words, it.map(|it| (it.output, it.status))));
            (root.into(), results.collect())
        });
        Handover {
            capabilities: self.capabilities.clone(),
            configuration: self.configuration.clone(),
            parent: self.parent.map(Pid::as_raw_pid),
            folders: self.client.folders.iter().map(|folder| folder.0.clone().into()).collect(),
            requests_sent: self.requests_sent,
            needs_refresh: self.needs_refresh,
            buffers: self.client.open.values().flatten().cloned().collect(),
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
        self.begin(
            handover.capabilities,
            handover.folders.into_iter().map(Into::into),
            handover.configuration.section,
        )?;
        self.configuration.is_configured = handover.configuration.is_configured;
        self.parent = handover.parent.and_then(Pid::from_raw);
        (self.requests_sent, self.needs_refresh, self.changed) = (handover.requests_sent, handover.needs_refresh, true);
        handover.buffers.into_iter().for_each(|file| self.add(file));
        let results = handover.results.into_iter().map(|(root, results)| {
            let captured = |(output, status)| Captured { output, status };
            (root.into(), results.into_iter().map(|(words, it)| (words, it.map(captured))).collect())
        });
        self.workspace.inherit(results.collect());
        Ok(())
    }
}

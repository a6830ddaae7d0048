//! The Language Server Protocol, and nothing else: every answer comes from `ide`.
//!
//! One thread reads messages, so that a newer edit or a cancellation can interrupt the other, which works.

mod capabilities;
mod client;
mod commands;
mod configuration;
mod documents;
mod inbox;
mod launch;
mod markup;
mod notifications;
mod renewal;
mod requests;
mod runs;
mod server;
mod settings;
mod shell;
mod transport;

use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use rustix::process::Pid;

pub use renewal::{OPTION as RESUME_OPTION, Streams};

/// How a session ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    AfterShutdown,
    Abrupt,
}

/// Serves one client, until it exits or its input ends.
pub fn serve(input: impl Read + Send + 'static, output: impl Write + 'static) -> io::Result<Ending> {
    server::Server::new(inbox::Inbox::start(input, |_| {}), Box::new(output)).run(None)
}

/// The same, in a process of its own, which may hand over to a new one. That is told the file to `resume` from.
/// The session also ends once the process `parent` is gone.
pub fn serve_process(streams: Streams, resume: Option<&Path>, parent: Option<Pid>) -> io::Result<Ending> {
    let inbox = inbox::Inbox::start(streams.input.try_clone()?, inbox::await_input);
    let mut server = server::Server::new(inbox, Box::new(BufWriter::new(streams.output.try_clone()?)));
    server.parent = parent;
    resume.map(|file| server.resume(file)).transpose()?;
    server.run(Some(streams))
}

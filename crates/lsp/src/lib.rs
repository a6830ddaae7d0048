//! The Language Server Protocol, and nothing else: every answer comes from `ide`.
//!
//! One thread reads messages, so that a newer edit or a cancellation can interrupt the other, which works.

mod capabilities;
mod client;
mod inbox;
mod notifications;
mod requests;
mod server;
mod settings;
mod shell;
mod transport;

use std::io::{self, BufReader, Read, Write};

/// How a session ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    AfterShutdown,
    Abrupt,
}

/// Serves one client, until it exits or its input ends.
pub fn serve(input: impl Read + Send + 'static, output: impl Write + 'static) -> io::Result<Ending> {
    server::Server::new(inbox::Inbox::start(BufReader::new(input)), Box::new(output)).run()
}

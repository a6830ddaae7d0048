//! What a build keeps in the operating system: the console, the jobserver, temporary files and waiting for children.
//!
//! One thread drives all of it. Other threads may exist, but start no process and wait for none.

pub mod capture;
pub mod console;
pub(crate) mod events;
pub mod jobserver;
pub mod output_sync;
pub mod temporary;
mod terminal;
pub mod tokens;
pub mod wait;

use std::io;

use base::{cat, describe};
use world::{Message, Severity};

fn warning(text: impl Into<Vec<u8>>) -> Message {
    Message { severity: Severity::Warning, position: None, text: text.into() }
}

/// The warning `subject: what the system said`.
fn failure(subject: impl AsRef<[u8]>, error: impl Into<io::Error>) -> Message {
    warning(cat!(subject, ": ", describe(&error.into())))
}

fn fatal(message: Message) -> Message {
    Message { severity: Severity::Fatal, ..message }
}

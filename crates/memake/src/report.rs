//! Prints the errors that end a run.

use base::cat;
use eval::{Session, Stop};
use options::{Outcome, UsageError};
use runner::system::console::Console;
use world::{Host, Message, Severity, Stream};

pub fn stop(session: &Session, stop: &Stop) {
    let Stop::Fatal(fatal) = stop else { return };
    let position = session.reading.sources.position(fatal.at);
    session.outside.host.report(&Message { severity: Severity::Fatal, position, text: fatal.text.clone() });
    let note = analysis::explain::note(session, fatal);
    if let Some(note) = &note {
        session.outside.host.print(Stream::Error, &cat!("note: ", note, "\n"));
    }
    crate::diagnostics::follow_error(session, fatal, note.is_some());
}

pub fn usage_error(console: &Console, usage: &str, program: &str, error: UsageError) {
    for text in error.messages {
        match error.outcome {
            Outcome::Fatal => console.report(&Message { severity: Severity::Fatal, position: None, text }),
            _ => console.print(Stream::Error, &cat!(program, ": ", text, "\n")),
        }
    }
    if error.outcome == Outcome::Usage {
        console.print(Stream::Error, usage.as_bytes());
    }
}

//! Prints the errors that end a run.

use eval::{Dialect, OptionStyle, Session, Stop};
use options::{Outcome, UsageError};
use runner::system::console::Console;
use world::{Host, Message, Severity, Stream, cat};

use crate::OWN_OPTIONS;

pub fn stop(session: &Session, stop: &Stop) {
    let Stop::Fatal(fatal) = stop else { return };
    let position = session.sources.position(fatal.at);
    session.host.report(&Message { severity: Severity::Fatal, position, text: fatal.text.clone() });
    let note = analysis::explain::note(session, fatal);
    if let Some(note) = &note {
        session.host.print(Stream::Error, &cat!("note: ", note, "\n"));
    }
    crate::diagnostics::follow_error(session, fatal, note.is_some());
}

pub fn usage(program: &str, dialect: &Dialect) -> String {
    match dialect.options {
        OptionStyle::Gnu(known) => options::usage_for(known, program, OWN_OPTIONS),
        OptionStyle::Bsd => {
            let own: String =
                OWN_OPTIONS.iter().map(|option| format!("  --{:<12} {}\n", option.name, option.help)).collect();
            format!("usage: {program} {}\nOptions that only memake has:\n{own}", options::bsd::USAGE)
        }
    }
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

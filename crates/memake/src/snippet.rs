//! Draws lines of makefiles with their marks, for errors, explanations and lints.

use std::ops::Range;

use analysis::excerpt::{Excerpt, printable};
use codespan_reporting::diagnostic::{Diagnostic, Label, LabelStyle};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{self, Config};
use runner::system::console::is_terminal;
use world::Stream;

pub use codespan_reporting::diagnostic::Severity;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Colour {
    On,
    Off,
}

impl Colour {
    /// On for a terminal, unless `NO_COLOR` is set.
    pub fn of(stream: Stream) -> Colour {
        let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        if is_terminal(stream) && !is_refused { Colour::On } else { Colour::Off }
    }
}

/// A message with excerpts. The first is the main one, and they are shown in the order given.
#[derive(Debug, Clone)]
pub struct Snippet {
    pub severity: Severity,
    /// Shown in brackets after the severity.
    pub code: Option<&'static str>,
    /// Without one, the line with the severity is left out too.
    pub title: Option<String>,
    /// Each with the words under its mark.
    pub excerpts: Vec<(Excerpt, String)>,
    pub notes: Vec<String>,
}

impl Snippet {
    pub fn new(severity: Severity) -> Snippet {
        Snippet { severity, code: None, title: None, excerpts: Vec::new(), notes: Vec::new() }
    }

    /// The text, which ends in one newline unless it is empty.
    pub fn render(&self, colour: Colour) -> String {
        let labels = self.excerpts.iter().enumerate().map(|(place, (excerpt, words))| {
            let style = if place == 0 { LabelStyle::Primary } else { LabelStyle::Secondary };
            Label::new(style, place, excerpt.mark.clone()).with_message(printable(words.as_bytes()))
        });
        let diagnostic = Diagnostic {
            severity: self.severity,
            code: self.code.map(str::to_owned),
            message: printable(self.title.as_deref().unwrap_or_default().as_bytes()),
            labels: labels.collect(),
            notes: self.notes.iter().map(|note| printable(note.as_bytes())).collect(),
        };
        let mut buffer = if colour == Colour::On { Buffer::ansi() } else { Buffer::no_color() };
        // Neither the buffer nor our `Files` can fail.
        let _ = term::emit_to_write_style(&mut buffer, &Config::default(), self, &diagnostic);
        let text = String::from_utf8_lossy(buffer.as_slice());
        let lines = text.trim_end().lines().skip(usize::from(self.title.is_none()));
        lines.flat_map(|line| [line.trim_end(), "\n"]).collect()
    }
}

/// Each excerpt is a file of one line.
impl<'a> Files<'a> for Snippet {
    type FileId = usize;
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<String, Error> {
        Ok(printable(self.excerpts[id].0.position.file.bytes()))
    }

    fn source(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(&self.excerpts[id].0.text)
    }

    fn line_index(&'a self, _: usize, _: usize) -> Result<usize, Error> {
        Ok(0)
    }

    fn line_number(&'a self, id: usize, _: usize) -> Result<usize, Error> {
        Ok(self.excerpts[id].0.position.line as usize)
    }

    fn column_number(&'a self, id: usize, _: usize, _: usize) -> Result<usize, Error> {
        Ok(self.excerpts[id].0.column)
    }

    fn line_range(&'a self, id: usize, _: usize) -> Result<Range<usize>, Error> {
        Ok(0..self.excerpts[id].0.text.len())
    }
}

//! What is wrong with a list of options, and what make does about it.

/// Complaints about options. All the sound options beside them have been applied.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct UsageError {
    /// Lines for standard error, each to follow the program's name. There may be none.
    pub messages: Vec<Vec<u8>>,
    pub outcome: Outcome,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Outcome {
    /// The usage follows on standard error, and the status is 2.
    Usage,
    /// The one message goes between `*** ` and `.  Stop.`, and the status is 2.
    Fatal,
    /// A makefile's slip: make goes on, with these operands.
    Continue(Vec<Vec<u8>>),
}

impl UsageError {
    pub fn fatal(message: Vec<u8>) -> Self {
        Self { messages: vec![message], outcome: Outcome::Fatal }
    }

    pub(crate) fn naming(text: &str, culprit: &[u8]) -> Self {
        Self::fatal(quoted(text, culprit, ""))
    }
}

/// A message with the user's own bytes in quotes.
pub(crate) fn quoted(before: &str, culprit: &[u8], after: &str) -> Vec<u8> {
    [before.as_bytes(), b"'", culprit, b"'", after.as_bytes()].concat()
}

//! What is wrong at a place in a text, and how to mend it.

use std::ops::Range;

use super::document::{Edit, Span};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Information,
}

#[derive(Debug, Clone)]
pub struct Diagnostic {
    pub range: Range<usize>,
    pub severity: Severity,
    /// `syntax`, `evaluation`, or the name of a lint.
    pub code: &'static str,
    pub message: String,
    pub related: Vec<(Span, String)>,
    pub fixes: Vec<Fix>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

impl Diagnostic {
    pub(crate) fn new(range: Range<usize>, severity: Severity, code: &'static str, message: impl Into<String>) -> Self {
        Diagnostic { range, severity, code, message: message.into(), related: Vec::new(), fixes: Vec::new() }
    }
}

//! What a scan finds.

use std::fmt;
use std::io::ErrorKind;

use bstr::ByteSlice;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Report<'s> {
    /// Where the source was found, if it was.
    pub source: Option<&'s [u8]>,
    /// Each header once, in the order of first inclusion.
    pub headers: Vec<&'s [u8]>,
    pub inclusions: Vec<Inclusion<'s>>,
    pub warnings: Vec<Warning<'s>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place<'s> {
    pub file: &'s [u8],
    /// Zero stands for the file as a whole.
    pub line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Inclusion<'s> {
    pub place: Place<'s>,
    pub header: &'s [u8],
    pub visit: Visit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Visit {
    First,
    Repeated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Warning<'s> {
    pub place: Place<'s>,
    pub problem: Problem<'s>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Problem<'s> {
    MissingSource,
    MissingHeader(&'s [u8]),
    Unreadable(ErrorKind),
    ErrorDirective(&'s [u8]),
    WarningDirective(&'s [u8]),
    UnknownDirective(&'s [u8]),
    Malformed(&'static str),
    BadCondition(&'static str),
    BadInclude(&'static str),
    RunawayInclusion,
}

impl Problem<'_> {
    /// Whether it has no bearing on the dependencies.
    pub fn is_minor(self) -> bool {
        matches!(self, Self::WarningDirective(_) | Self::UnknownDirective(_))
    }
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            0 => write!(out, "{}", self.file.as_bstr()),
            line => write!(out, "{}:{line}", self.file.as_bstr()),
        }
    }
}

impl fmt::Display for Problem<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::MissingSource => write!(out, "cannot find this source file"),
            Self::MissingHeader(name) => write!(out, "cannot find header '{}'", name.as_bstr()),
            Self::Unreadable(kind) => write!(out, "cannot read this file: {kind}"),
            Self::ErrorDirective(text) => write!(out, "#error {}", text.as_bstr()),
            Self::WarningDirective(text) => write!(out, "#warning {}", text.as_bstr()),
            Self::UnknownDirective(name) => write!(out, "unknown directive #{}", name.as_bstr()),
            Self::Malformed(what) => write!(out, "{what}"),
            Self::BadCondition(why) => write!(out, "cannot evaluate the condition ({why}); taking the branch"),
            Self::BadInclude(why) => write!(out, "cannot tell which file to include ({why})"),
            Self::RunawayInclusion => write!(out, "the inclusions do not end; reading no header twice from here on"),
        }
    }
}

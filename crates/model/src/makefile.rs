//! The makefiles of a reading.

use base::{Name, cat};
use world::ReadError;

use crate::Location;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Necessity {
    Required,
    /// It is no error if it is missing and cannot be made.
    Optional,
}

/// A makefile that was read or looked for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Makefile {
    pub name: Name,
    pub necessity: Necessity,
    /// The `include` line.
    pub from: Option<Location>,
    pub is_included: bool,
    pub error: Option<ReadError>,
}

pub fn describe_unreadable(name: Name, error: ReadError) -> Vec<u8> {
    cat!(name, ": ", error.describe())
}

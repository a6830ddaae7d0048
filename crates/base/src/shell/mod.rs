//! The syntax of the POSIX shell. It expands nothing, and never fails.

mod commands;
pub mod lexer;
pub mod script;

pub use commands::{Command, Item, Word, commands, is_name, is_name_byte, items};

/// `text` as one word of shell.
pub fn quote(text: &[u8]) -> Vec<u8> {
    crate::cat!("'", bstr::ByteSlice::replace(text, "'", r"'\''"), "'")
}

/// The names and values in `NAME=value` entries, each ended by a NUL.
pub fn variables(environment: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    environment.split(|byte| *byte == 0).filter_map(|entry| bstr::ByteSlice::split_once_str(entry, "="))
}

//! The syntax of the POSIX shell. It expands nothing, and never fails.

mod commands;
pub mod lexer;
pub mod script;

pub use commands::{Command, Item, Word, commands, is_name_byte, items};

/// `text` as one word of shell.
pub fn quote(text: &[u8]) -> Vec<u8> {
    crate::cat!("'", bstr::ByteSlice::replace(text, "'", r"'\''"), "'")
}

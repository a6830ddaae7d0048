//! Bytes, names, paths, encodings, fast search and shell words. Nothing here knows of make.

pub mod encoding;
pub mod find;
pub mod hole;
mod interner;
mod name;
mod name_map;
pub mod path;
pub mod shell;
mod stack;
pub mod words;

pub use name::{Batch, Name};
pub use name_map::{NameIndex, NameMap, SharedNameMap};
pub use stack::{on_new_segment, with_stack};

/// Joins anything that is bytes, such as the parts of a message.
#[macro_export]
macro_rules! cat {
    ($($part:expr),* $(,)?) => {
        [$(AsRef::<[u8]>::as_ref(&$part)),*].concat()
    };
}

/// The system's words for an error, without the number that Rust adds.
pub fn describe(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A line of a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Position {
    pub file: Name,
    pub line: u32,
}

//! What can be said about a makefile, as plain data. Nothing here knows LSP, JSON or jobs.
//!
//! The editor asks after every keystroke. So an analysis takes a session that has been read already, takes text
//! from `world::file_text`, which knows unsaved buffers, and reports by `Location`, which outlives an edit to a comment.

pub mod catalogue;
pub mod compilations;
pub mod dependency_file;
pub mod diagram;
pub mod excerpt;
pub mod explain;
pub mod format;
pub mod generated;
pub mod lint;
pub mod outline;
pub mod places;
mod reach;
mod rehearsal;
mod shell;
pub mod similar;
pub mod sub_makes;

pub use rehearsal::predict;

/// Whether `word` is in a list that is written with single spaces.
fn is_listed(list: &str, word: &[u8]) -> bool {
    list.split(' ').any(|listed| listed.as_bytes() == word)
}

//! The outside as salsa sees it: file text, folder listings and times. Also [`Host`], for effects.
//!
//! Each fact about the disk is a query over two inputs: the version of its path, and an epoch that every
//! command advances. So voiding all facts costs O(1), and each is fetched again only when it is next used.

mod ahead;
pub mod archive;
mod database;
mod error;
mod file;
mod folder;
pub mod fs;
pub mod glob;
mod host;
mod listing;
mod shapes;
mod stat_cache;

pub use database::{Asked, Database, Db, PathKey};
pub use error::{ReadError, Unreadable};
pub use file::{file_text, is_stream, link_mtime, mtime, read_file};
pub use folder::{exists, is_file, is_listed, list_once, listing, listing_if_worthwhile};
pub use host::{Captured, Host, LARGEST_VALUE, Message, Refusal, Severity, Stream, WriteMode};
pub use listing::Listing;
pub use shapes::Shapes;
pub use sys::process::Command;
pub use sys::time::Mtime;

//! The outside as salsa sees it: file text, folder listings and times. Also interned names, and [`Host`].
//!
//! Each fact about the disk is a query over two inputs: the version of its path, and an epoch that every
//! command advances. So voiding all facts costs O(1), and each is fetched again only when it is next used.

mod ahead;
pub mod archive;
mod database;
mod error;
mod file;
mod folder;
pub mod glob;
mod host;
mod listing;
pub mod object;
mod open;
mod scout;
mod shapes;
mod witness;

pub use database::{Database, Db, Overlay, PathKey};
pub use error::{ReadError, Unreadable};
pub use file::{file_text, is_stream, link_mtime, mtime, read_file};
pub use folder::{exists, is_file, is_listed, list_once, listing, listing_if_worthwhile};
pub use host::{
    Captured, Command, Host, LARGEST_VALUE, Message, Position, Refusal, Severity, Stream, WriteMode, machine,
};
pub use listing::{Entry, Listing};
pub use shapes::Shapes;
pub use sys::time::Mtime;
pub use witness::{Question, Witness};

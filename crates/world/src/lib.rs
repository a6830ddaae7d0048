//! The outside as salsa sees it: file text, folder listings and times. Also interned names, and [`Host`].
//!
//! Each fact about the disk is a query over two inputs: the version of its path, and an epoch that every
//! command advances. So voiding all facts costs O(1), and each is fetched again only when it is next used.

mod ahead;
pub mod archive;
mod database;
mod file;
mod folder;
pub mod glob;
mod host;
mod interner;
mod name;
mod name_map;
pub mod object;
pub mod path;
pub mod regex;
mod scout;
mod shapes;
pub mod stat;
mod witness;

pub use database::{Database, Db, Overlay, PathKey};
pub use file::{Mtime, ReadError, file_text, link_mtime, mtime};
pub use folder::{Entry, Listing, RecentFolder, exists, exists_far, listing, listing_if_worthwhile};
pub use host::{
    Captured, Command, Host, LARGEST_VALUE, Message, Position, Refusal, Severity, Stream, WriteMode, describe, machine,
};
pub use name::{Batch, Name};
pub use name_map::NameMap;
pub use shapes::Shapes;
pub use witness::{Question, Witness};

/// Joins anything that is bytes, such as the parts of a message.
#[macro_export]
macro_rules! cat {
    ($($part:expr),* $(,)?) => {
        [$(AsRef::<[u8]>::as_ref(&$part)),*].concat()
    };
}

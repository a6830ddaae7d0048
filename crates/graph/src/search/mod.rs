//! The searches for files and for implicit rules. They know of the graph only what [`Files`](files::Files) tells them.

pub(crate) mod cache;
pub(crate) mod directory;
pub(crate) mod files;
pub(crate) mod implicit;
pub(crate) mod index;
pub(crate) mod kinds;
pub(crate) mod published;

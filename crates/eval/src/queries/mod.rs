//! The salsa queries over files, and the inputs through which a reading reaches the queries of the graph.

pub(crate) mod include;
pub(crate) mod parse;
pub(crate) mod published;

//! What evaluation works on: the outside, the state of a reading, and the snapshot that a reading yields.

pub(crate) mod conditionals;
pub(crate) mod declaration;
pub(crate) mod doubt;
pub(crate) mod inquiry;
pub(crate) mod outside;
pub(crate) mod reading;
pub(crate) mod scope;
pub(crate) mod snapshot;
pub(crate) mod timing;

//! The makefiles as they are written, whether or not a branch was taken.

pub mod flow;
pub mod line;
pub mod lines;
pub mod mentions;
pub mod references;

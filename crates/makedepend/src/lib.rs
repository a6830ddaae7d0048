//! `makedepend`: the scanner, which knows nothing of make, and its command line.

pub mod cli;
pub mod scan;

//! The command lines of the binaries: options, wiring and rendering.

mod arguments;
mod bsd;
mod data_base;
mod diagnostics;
mod explain;
mod own;
mod piped;
pub mod replace;
mod report;
mod run;
pub mod snippet;
mod tools;

pub use own::OWN_OPTIONS;
pub use run::make;

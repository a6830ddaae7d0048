//! The command lines of the binaries: options, wiring and rendering.
#![forbid(unsafe_code)]

mod arguments;
pub mod data_base;
mod defaults;
mod diagnostics;
mod explain;
mod front;
pub mod monitors;
mod own;
mod piped;
mod remembering;
mod report;
mod restart;
mod run;
pub mod snippet;
mod tools;

pub use own::OWN_OPTIONS;
pub use run::make;

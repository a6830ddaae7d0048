//! The command lines of the binaries: options, wiring and rendering.

mod arguments;
pub mod attend;
mod data_base;
mod diagnostics;
mod explain;
mod front;
mod own;
mod piped;
mod profile;
mod progress;
pub mod replace;
mod report;
mod restart;
mod run;
pub mod snippet;
mod tools;
pub mod watch;

pub use own::OWN_OPTIONS;
pub use run::make;

//! `--watch`: builds, and builds again when a source, a makefile or the result of a wildcard changes.
//!
//! Each cycle is an ordinary run on a session that is kept. Its reading is incremental, and where that has changed
//! nothing, the walk goes on from the last graph.
//!
//! One rule decides when to build: all that a cycle has asked of the disk is noted with its answer, and another cycle
//! is due once an answer is different, unless the build itself has made it so.

mod children;
mod collector;
mod habits;
mod jobs;
mod journal;
mod nearby;
mod outputs;
mod queries;
mod stock;
mod survey;
mod vigil;
mod watcher;
mod watchlist;

pub use collector::Collector;
pub use watcher::{Method, Watcher};

//! `--watch`: builds, and builds again when a source, a makefile or the result of a wildcard changes.
//!
//! Each cycle is an ordinary run on a session that is kept. Its reading is incremental, and where that has changed
//! nothing, the walk goes on from the last graph.

mod children;
mod collector;
mod dependencies;
mod journal;
mod outputs;
mod survey;
mod watcher;
mod watchlist;

pub use collector::Collector;
pub use watcher::{Method, Watcher};

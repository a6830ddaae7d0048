//! `--watch`: builds, and builds again when a source, a makefile or the result of a wildcard changes.
//!
//! Each cycle is an ordinary run on a database that is kept. Two things make it quick. The [`tracker::Tracker`] vouches for
//! files that have not changed, so no query about them runs again. And the makefiles are read for the next cycle
//! while nothing else is to do, which stands as long as the reading had no effect and all that it asked is the same.

mod children;
mod collector;
mod dependencies;
mod journal;
mod outputs;
mod survey;
mod tracker;
mod watcher;
mod watchlist;

pub use collector::Collector;
pub use watcher::{Method, Watcher};

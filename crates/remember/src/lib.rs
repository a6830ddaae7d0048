//! The record of builds, and what is built on it: `--remember`, `--skip-unchanged`, `--audit`, `--cache` and `--explain-last`.
//!
//! Each make has a [`Record`], which the graph consults, and a [`Recording`], which follows its jobs and writes their
//! entries. It tells the topmost make of them, which then has the [`History`] of the whole build.

pub mod audit;
pub mod cache;
mod compare;
mod dates;
pub mod entry;
mod environment;
mod facts;
pub mod files;
mod history;
pub mod last;
mod observed;
mod record;
mod recording;
mod settings;
mod settle;
mod sketch;
pub mod store;
#[cfg(test)]
mod stored;
mod subject;
pub mod whole;

pub use environment::is_listed;
pub use history::History;
pub use record::Record;
pub use recording::Recording;
pub use settings::{Modes, Settings, is_below};

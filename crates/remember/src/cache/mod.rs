//! `--cache`: the results of recipes, by their commands and then by their inputs.
//!
//! Make reads and writes only the local [`Cache`]. The remote client, a program of its own, fills that from a server.

mod candidate;
mod link;
mod local;
mod outcome;
mod roots;
mod task;
pub mod worker;

pub(crate) use candidate::facts;
pub use candidate::{Candidate, Inputs};
pub use link::{AWAIT, Link, Reply, Request, await_reply, receive, send};
pub use local::{Cache, Tally, Use};
pub use outcome::{Made, Outcome};
pub use roots::Roots;
pub use task::Task;

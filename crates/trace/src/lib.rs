//! Which files each command reads, runs, misses, lists and writes.
//!
//! The topmost make calls [`start`]. Each make below it, and that one too, then opens a [`Scope`] for itself and one for
//! each job, and takes a job's [`Trace`] when it ends. The notes lie in the supervisor's process.

mod access;
mod clock;
mod digest;
mod ledger;
pub mod listing;
mod look;
mod manner;
mod scope;
mod tap;

pub use access::{Access, Depth, Hazard, Trace, Ways, tidy};
pub use clock::Clock;
pub use digest::{Digest, fingerprint};
pub use ledger::start;
pub use look::{Kind, Look};
pub use scope::{Make, Scope};
pub use tap::{Piece, Tap};

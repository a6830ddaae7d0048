//! `--profile` and `--progress`. Both listen to the events of a build, in the top make and in its sub-makes.

mod profiler;
mod progress;

pub use profiler::{Profiler, check_writable};
pub use progress::Progress;

//! Scheduling, processes, the jobserver and signals. A [`Build`] carries out what the graph's walk asks for.

mod bsd;
mod build;
mod cleanup;
mod complaints;
mod idle;
mod job;
mod listener;
mod makefiles;
mod plus;
mod slots;
pub mod system;
mod touch;

pub use build::{Build, Halt};
pub use complaints::Trouble;
pub use listener::{Listener, Listeners};
pub use makefiles::Makefiles;
pub use slots::Slots;

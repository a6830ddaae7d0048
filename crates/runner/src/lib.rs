//! Scheduling, processes, the jobserver and signals. A [`Build`] carries out what the graph's walk asks for.

mod build;
mod cleanup;
mod complaints;
mod events;
mod folder;
mod framing;
mod idle;
mod job;
mod makefiles;
pub mod recorder;
pub mod relay;
mod slots;
pub mod system;
mod touch;

pub use build::{Build, Halt};
pub use complaints::Failure;
pub use events::{Event, Listener, Listeners};
pub use makefiles::Makefiles;
pub use slots::Slots;

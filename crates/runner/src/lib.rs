//! Scheduling, processes, the jobserver and signals. A [`Build`] carries out what the graph's walk asks for.

mod build;
mod cleanup;
mod complaints;
mod errand;
mod failed_command;
mod folder;
mod framing;
mod idle;
mod job;
mod makefiles;
pub mod recorder;
pub mod relay;
mod slots;
mod start;
pub mod system;
mod touch;

pub use build::{Build, Halt};
pub use complaints::Failure;
pub use errand::{Errand, Plan};
pub use failed_command::FailedCommand;
pub use makefiles::Makefiles;
pub use slots::Slots;
pub use start::Start;
pub use system::events::{Event, Listener, Listeners, Spawn};

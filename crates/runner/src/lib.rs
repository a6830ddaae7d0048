//! Scheduling, processes, the jobserver and signals.

pub mod system;

//! Scheduling, processes, the jobserver and signals.

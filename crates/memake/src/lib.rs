//! The command lines of the binaries: options, wiring and rendering.

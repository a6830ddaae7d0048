//! Lowering, expansion and the read phase.

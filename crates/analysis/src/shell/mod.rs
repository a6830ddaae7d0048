//! What explanations and lints both see in the text of a command.

pub mod bashism;
pub mod script;

//! What make knows before it reads a makefile, as data.

pub mod docs;
pub mod rules;
pub mod variables;

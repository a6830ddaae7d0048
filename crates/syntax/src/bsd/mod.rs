//! The front end for OpenBSD makefiles. Its tree has the kinds of nodes that a GNU makefile's has.

pub mod condition;
mod parser;
pub mod reference;
pub mod scan;

pub use parser::{Bare, DIRECTIVES, Directive, Keyword, parse};

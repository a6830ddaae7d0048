//! Makefile text to a lossless rowan tree. Parsing never fails, and any bytes round-trip.
//!
//! The tree has one node per statement and coarse tokens: a value or a list of prerequisites is one `Text`
//! token. make scans such text again whenever it lands in a variable, so references are split on demand, by
//! [`reference`], for tokens and computed text alike.

pub mod ast;
pub mod bsd;
pub mod bytes;
mod kind;
mod layout;
pub mod nul;
mod parser;
pub mod plus;
pub mod reference;
pub mod scan;

pub use kind::{Kind, Makefile, SyntaxNode, SyntaxToken};
pub use layout::Layout;
pub use parser::{Context, Nodes, Tree, parse};

/// How deep references and parentheses may nest, which bounds the stack.
pub const MOST_NESTING: usize = 500;

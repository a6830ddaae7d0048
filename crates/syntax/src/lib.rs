//! Makefile text to a lossless rowan tree. Parsing never fails, and any bytes round-trip.
//!
//! The parser gives one node per statement, and coarse tokens: a value or a list of prerequisites is one `Text` token.
//! That is all that a build needs. On demand, [`expression`] parses such text down to references and calls, and
//! [`blocks`] nests the conditionals. The evaluator and [`expression`] split text with the one lexer in [`reference`].

pub mod ast;
pub mod blocks;
pub mod bsd;
pub mod bytes;
mod diff;
mod edit;
mod events;
pub mod expression;
mod kind;
mod layout;
pub mod nul;
mod parser;
pub mod plus;
pub mod reference;
pub mod scan;
pub mod template;

pub use diff::{Diff, Origin, diff};
pub use edit::parse_edit;
pub use kind::{Kind, Makefile, SyntaxNode, SyntaxToken};
pub use layout::{LAYOUT_VARIABLES, Layout};
pub use parser::{Context, Nodes, Tree, parse};

/// How deep references and parentheses may nest, which bounds the stack.
pub const MOST_NESTING: usize = 500;

//! What an editor asks, one file per feature. Offsets count the bytes of [`Document::text`].
//!
//! A [`Workspace`] holds the buffers and finds the project that each belongs to. A project is one root makefile as
//! the build's own evaluator reads it, with every effect declined and a trace of what depends on one.

mod features;
mod project;
mod text;

pub use crate::text::diagnostic::{Diagnostic, Fix, Severity};
pub use eval::Dialect;
pub use features::completion::{Completion, CompletionKind, Completions, completions};
pub use features::definition::definition;
pub use features::diagnostics::{diagnostics, quick_fixes};
pub use features::folding::{Fold, FoldKind, folds};
pub use features::formatting::format;
pub use features::hierarchy::{Edge, Node, dependents, hierarchy_roots, prerequisites};
pub use features::hover::{Hover, hover};
pub use features::inlay_hints::{InlayHint, inlay_hints};
pub use features::lenses::{Lens, Start, is_goal, lenses, start};
pub use features::links::{Link, links};
pub use features::references::{Reference, highlights, references};
pub use features::rename::{prepare_rename, rename};
pub use features::selection::selection_ranges;
pub use features::semantic_tokens::{SemanticToken, TokenKind, semantic_tokens};
pub use features::signature::{Signature, signature};
pub use features::symbols::{Symbol, SymbolKind, document_symbols, workspace_symbols};
pub use features::targets::{ListedTarget, TargetList, target_lists};
pub use project::buffers::real_path;
pub use project::host::Commands;
pub use project::view::View;
pub use project::watchdog::{Cancelled, Interrupt, Urgency};
pub use project::workspace::{Settings, Workspace};
pub use text::document::{Document, Edit, Span};
pub use text::index::Role;
pub use text::lines::{Encoding, Lines};

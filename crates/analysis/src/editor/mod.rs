//! What an editor asks, one file per feature. Offsets count the bytes of [`Document::text`].
//!
//! A [`Workspace`] holds the buffers and finds the project that each belongs to. A project is one root makefile as
//! the build's own evaluator reads it, with every effect declined and a trace of what depends on one.

mod completion;
mod definition;
mod diagnostics;
mod disk;
mod document;
mod example;
mod faults;
mod folding;
mod formatting;
mod glossary;
mod graphs;
mod hierarchy;
mod history;
mod host;
mod hover;
mod index;
mod inlay_hints;
mod language;
mod lines;
mod links;
mod lints;
mod markdown;
mod outline;
mod project;
mod record;
mod references;
mod rename;
mod roots;
mod selection;
mod semantic_tokens;
mod signature;
mod sites;
mod symbols;
mod syntax_errors;
mod trace;
mod view;
mod watchdog;
mod workspace;

pub use completion::{Completion, CompletionKind, Completions, completions};
pub use definition::definition;
pub use diagnostics::{Diagnostic, Fix, Severity, diagnostics, quick_fixes};
pub use disk::real_path;
pub use document::{Document, Edit, Span};
pub use eval::Dialect;
pub use folding::{Fold, FoldKind, folds};
pub use formatting::format;
pub use hierarchy::{Edge, Node, dependents, hierarchy_roots, prerequisites};
pub use hover::{Hover, hover};
pub use index::Role;
pub use inlay_hints::{InlayHint, inlay_hints};
pub use lines::{Encoding, Lines};
pub use links::{Link, links};
pub use references::{Reference, highlights, references};
pub use rename::{prepare_rename, rename};
pub use selection::selection_ranges;
pub use semantic_tokens::{SemanticToken, TokenKind, semantic_tokens};
pub use signature::{Signature, signature};
pub use symbols::{Symbol, SymbolKind, document_symbols, workspace_symbols};
pub use view::View;
pub use watchdog::{Cancelled, Interrupt};
pub use workspace::{Settings, Workspace};

//! `make-lsp` through the real protocol: each test starts the program, and plays the editor.

mod diagnostics;
mod dialects;
mod editor;
mod edits;
mod hover;
mod navigation;
mod protocol;
mod safety;
mod structure;
mod typing;

//! `make-lsp` through the real protocol: each test starts the program, and plays the editor.

mod capabilities;
mod diagnostics;
mod dialects;
mod editor;
mod edits;
mod hover;
mod lenses;
mod navigation;
mod protocol;
mod safety;
mod settings;
mod structure;
mod typing;

//! `make-lsp` through the real protocol: each test starts the program, and plays the editor.

mod capabilities;
mod diagnostics;
mod dialects;
mod editor;
mod edits;
mod fragments;
mod hover;
mod lenses;
mod navigation;
mod protocol;
mod rename;
mod safety;
mod secrets;
mod settings;
mod structure;
mod sub_makes;
mod typing;

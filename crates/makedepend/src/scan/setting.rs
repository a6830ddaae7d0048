//! The macros that the command line defines and undefines.

use std::fmt;

use bstr::ByteSlice;

use crate::scan::macros::Macro;
use crate::scan::symbol::{Symbol, Symbols};
use crate::scan::token::split_name;
use crate::scan::{MacroOption, skim};

/// A parsed `-D` or `-U`.
pub struct Setting {
    pub name: Symbol,
    pub definition: Option<Macro>,
}

#[derive(Debug)]
pub struct InvalidMacroName(Vec<u8>);

impl fmt::Display for InvalidMacroName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "'{}' does not start with a macro name", self.0.as_bstr())
    }
}

impl std::error::Error for InvalidMacroName {}

impl Setting {
    pub fn parse(option: &MacroOption, symbols: &Symbols) -> Result<Self, InvalidMacroName> {
        let (MacroOption::Define(text) | MacroOption::Undefine(text)) = option;
        let (name, _) = split_name(text).ok_or_else(|| InvalidMacroName(text.clone()))?;
        let mut definition = None;
        if let MacroOption::Define(text) = option {
            let (head, value) = text.split_once_str("=").unwrap_or((text, b"1"));
            // Read as a directive, so that comments and line ends in the value mean what they do in a file.
            skim::directives(&[b"#", head, b" ", value].concat(), |_, line| {
                definition = definition.take().or_else(|| Macro::new(line, symbols));
            });
        }
        Ok(Self { name: symbols.intern(name), definition })
    }
}

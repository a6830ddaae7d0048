//! The macros in force before a source's first line: predefined ones, then those of the command line.

use std::fmt;
use std::path::Path;

use bstr::ByteSlice;

use crate::macros::{Builtin, Macro};
use crate::symbol::{Symbol, Symbols};
use crate::token::split_name;
use crate::{MacroOption, skim};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    C,
    CPlusPlus,
}

impl Language {
    pub(crate) fn of(source: &Path) -> Self {
        match source.extension().and_then(|extension| extension.to_str()) {
            Some("cpp" | "cxx" | "cc" | "c++") => Self::CPlusPlus,
            _ => Self::C,
        }
    }
}

/// Defined as 1 where the condition holds.
const FLAGS: &[(&str, bool)] = &[
    ("_makedepend", true),
    ("__STDC__", true),
    ("__STDC_HOSTED__", true),
    ("__unix__", cfg!(all(unix, not(target_vendor = "apple")))),
    ("__linux__", cfg!(target_os = "linux")),
    ("__APPLE__", cfg!(target_vendor = "apple")),
    ("__FreeBSD__", cfg!(target_os = "freebsd")),
    ("__NetBSD__", cfg!(target_os = "netbsd")),
    ("__OpenBSD__", cfg!(target_os = "openbsd")),
    ("__x86_64__", cfg!(target_arch = "x86_64")),
    ("__i386__", cfg!(target_arch = "x86")),
    ("__aarch64__", cfg!(target_arch = "aarch64")),
    ("__arm__", cfg!(target_arch = "arm")),
    ("__LP64__", cfg!(target_pointer_width = "64")),
];

const BUILTINS: &[(&str, Builtin)] = &[
    ("__FILE__", Builtin::File),
    ("__LINE__", Builtin::Line),
    ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
    ("__COUNTER__", Builtin::Counter),
    ("__has_include", Builtin::HasInclude),
    ("__has_include_next", Builtin::HasIncludeNext),
];

/// The names and values of the predefined macros that have a fixed value.
pub fn predefined_macros(language: Language) -> impl Iterator<Item = (&'static str, &'static str)> {
    let version = match language {
        Language::C => ("__STDC_VERSION__", "201710L"),
        Language::CPlusPlus => ("__cplusplus", "201703L"),
    };
    FLAGS.iter().filter(|(_, holds)| *holds).map(|&(name, _)| (name, "1")).chain([version])
}

pub fn macros(language: Language, symbols: &Symbols) -> Vec<Macro> {
    predefined_macros(language)
        .filter_map(|(name, value)| Macro::new(format!("{name} {value}").as_bytes(), symbols))
        .chain(BUILTINS.iter().map(|&(name, builtin)| Macro::builtin(symbols.intern(name.as_bytes()), builtin)))
        .collect()
}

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

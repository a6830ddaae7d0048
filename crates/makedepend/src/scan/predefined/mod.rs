//! The macros that GCC predefines on this platform, given a language and its options.

mod features;
mod platform;
mod types;
mod x86;

use std::fmt::Display;

use indexmap::IndexMap;

use crate::scan::Language;
use crate::scan::language::Standard;
use crate::scan::macros::{Builtin, Macro};
use crate::scan::symbol::Symbols;

const BUILTINS: &[(&str, Builtin)] = &[
    ("__FILE__", Builtin::File),
    ("__LINE__", Builtin::Line),
    ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
    ("__COUNTER__", Builtin::Counter),
    ("__has_include", Builtin::HasInclude),
    ("__has_include_next", Builtin::HasIncludeNext),
];

/// Names and values, in the order of definition.
#[derive(Default)]
struct Table(IndexMap<String, String>);

impl Table {
    fn set(&mut self, name: impl Display, value: impl Display) {
        self.0.insert(name.to_string(), value.to_string());
    }

    /// Defines each word of `list`, which is `NAME=VALUE`, or `NAME` for the value 1.
    fn define(&mut self, list: &str) {
        for word in list.split_whitespace() {
            let (name, value) = word.split_once('=').unwrap_or((word, "1"));
            self.set(name, value);
        }
    }

    fn define_if(&mut self, holds: bool, list: &str) {
        if holds {
            self.define(list);
        }
    }
}

/// A compiler's options, of which the last wins where two disagree.
#[derive(Clone, Copy)]
struct Options<'a>(&'a [String]);

impl<'a> Options<'a> {
    fn iter(self) -> impl DoubleEndedIterator<Item = &'a str> {
        self.0.iter().map(String::as_str)
    }

    fn has(self, wanted: &str) -> bool {
        self.iter().any(|option| option == wanted)
    }

    fn last_of(self, rivals: &[&str]) -> Option<&'a str> {
        self.iter().rfind(|option| rivals.contains(option))
    }

    /// What follows `prefix` in the last option that starts with it.
    fn value(self, prefix: &str) -> Option<&'a str> {
        self.iter().rev().find_map(|option| option.strip_prefix(prefix))
    }

    /// Whether `-fNAME` or `-fno-NAME` comes last.
    fn switch(self, name: &str) -> Option<bool> {
        self.last_of(&[&format!("-f{name}"), &format!("-fno-{name}")]).map(|option| !option.starts_with("-fno-"))
    }

    fn is_hosted(self) -> bool {
        self.last_of(&["-ffreestanding", "-fno-hosted", "-fhosted"]).is_none_or(|option| option == "-fhosted")
    }

    fn standard(self, language: Language) -> Standard {
        let named = |option: &str| match option {
            "-ansi" => Standard::named(if language.is_cplusplus() { "c++98" } else { "c90" }, language),
            _ => Standard::named(option.strip_prefix("-std=").or(option.strip_prefix("--std="))?, language),
        };
        self.iter().rev().find_map(named).unwrap_or(Standard::usual(language))
    }
}

/// The names and values of the predefined macros that have a fixed value, under a compiler's `options`.
pub fn predefined_macros(language: Language, options: &[String]) -> impl Iterator<Item = (String, String)> + use<> {
    let (mut table, options) = (Table::default(), Options(options));
    let standard = options.standard(language);
    table.define("_makedepend");
    define_language(&mut table, language, standard);
    table.set("__STDC_HOSTED__", u8::from(options.is_hosted()));
    table.define_if(options.has("-pthread") || options.switch("openmp") == Some(true), "_REENTRANT");
    if !options.has("-undef") {
        features::define(&mut table, language, standard, options);
        platform::define(&mut table, language, standard, options);
    }
    table.0.into_iter()
}

fn define_language(table: &mut Table, language: Language, standard: Standard) {
    let version = format!("{}L", standard.version);
    match language {
        Language::Fortran => return table.define("__GFORTRAN__ _LANGUAGE_FORTRAN"),
        Language::Assembler => table.define("__ASSEMBLER__"),
        _ if language.is_cplusplus() => table.set("__cplusplus", version),
        _ if standard.version > 0 => table.set("__STDC_VERSION__", version),
        _ => {}
    }
    table.define("__STDC__");
    table.define_if(matches!(language, Language::ObjectiveC | Language::ObjectiveCPlusPlus), "__OBJC__");
    let has_unicode = standard.version >= 201103 || (standard.version == 199901 && !standard.is_strict);
    table.define_if(has_unicode && language != Language::Assembler, "__STDC_UTF_16__ __STDC_UTF_32__");
}

pub(crate) fn macros(language: Language, options: &[String], symbols: &Symbols) -> Vec<Macro> {
    predefined_macros(language, options)
        .filter_map(|(name, value)| Macro::new(format!("{name} {value}").as_bytes(), symbols))
        .chain(BUILTINS.iter().map(|&(name, builtin)| Macro::builtin(symbols.intern(name.as_bytes()), builtin)))
        .collect()
}

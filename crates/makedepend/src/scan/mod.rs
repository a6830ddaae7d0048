//! Finds the headers that a C preprocessor would read, without preprocessing the code between directives.
//!
//! Each file is read once and reduced to a list of directives (`text`, `skim`, `directive`) that all threads share
//! (`files`). Each source then runs those lists against its own macros (`walk`), so a header that is reached again
//! with other macros gives the right answer, and one behind an include guard costs a test and a jump.

mod condition;
mod directive;
mod expand;
mod files;
mod folders;
mod language;
mod literal;
mod macros;
mod predefined;
mod report;
mod setting;
mod skim;
mod substitute;
mod symbol;
mod text;
mod token;
mod verdict;
mod walk;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::OnceLock;

use rayon::prelude::*;

use crate::scan::files::Files;
pub use crate::scan::folders::IncludeFolders;
pub use crate::scan::language::Language;
use crate::scan::macros::Macro;
pub use crate::scan::predefined::predefined_macros;
pub use crate::scan::report::{Inclusion, Place, Problem, Report, Visit, Warning};
pub use crate::scan::setting::InvalidMacroName;
use crate::scan::setting::Setting;
use crate::scan::symbol::Symbols;

/// What a compiler's command line would say.
#[derive(Debug, Default)]
pub struct Config {
    /// Options such as `-std=c99` and `-m32`, which change the predefined macros. Others may be among them.
    pub compiler_options: Vec<String>,
    /// The sources whose extension does not decide their language.
    pub languages: HashMap<PathBuf, Language>,
    /// Applied in order, after the predefined macros.
    pub macros: Vec<MacroOption>,
    pub include_folders: IncludeFolders,
    /// Searched for a source that is not where its name says.
    pub source_folders: Vec<PathBuf>,
    /// Read before each source.
    pub forced_includes: Vec<PathBuf>,
    pub missing_quoted_headers: MissingHeaders,
    pub angled_headers: AngledHeaders,
    pub detail: Detail,
}

#[derive(Debug)]
pub enum MacroOption {
    /// `NAME`, `NAME=VALUE` or `NAME(PARAMETERS)=VALUE`.
    Define(Vec<u8>),
    Undefine(Vec<u8>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MissingHeaders {
    #[default]
    Warn,
    /// List the name as written: the build will generate the file.
    List,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AngledHeaders {
    #[default]
    List,
    /// Read a `<header>` for its macros and includes, but neither list it nor miss it.
    Omit,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Detail {
    #[default]
    Headers,
    /// Also fill [`Report::inclusions`].
    Inclusions,
}

/// Scans sources, and remembers every file that it has read.
pub struct Scanner {
    config: Config,
    symbols: Symbols,
    files: Files,
    /// For each language.
    predefined: [OnceLock<Vec<Macro>>; Language::COUNT],
    settings: Vec<Setting>,
}

impl Scanner {
    pub fn new(config: Config) -> Result<Self, InvalidMacroName> {
        let symbols = Symbols::new();
        Ok(Self {
            files: Files::new(&config.include_folders),
            predefined: Default::default(),
            settings: config.macros.iter().map(|option| Setting::parse(option, &symbols)).collect::<Result<_, _>>()?,
            config,
            symbols,
        })
    }

    fn predefined(&self, language: Language) -> &[Macro] {
        let define = || predefined::macros(language, &self.config.compiler_options, &self.symbols);
        self.predefined[language as usize].get_or_init(define)
    }

    /// Scans in parallel. The reports come in the order of `sources` and do not depend on timing.
    pub fn scan<'s>(&'s self, sources: &'s [PathBuf]) -> Vec<Report<'s>> {
        match sources {
            [source] => vec![walk::scan(self, source)],
            _ => sources.par_iter().map(|source| walk::scan(self, source)).collect(),
        }
    }
}

//! The language of a source, and the editions that `-std=` names.

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    C,
    CPlusPlus,
    ObjectiveC,
    ObjectiveCPlusPlus,
    Assembler,
    Fortran,
}

/// Each language with its names after `-x`, and its extensions.
const LANGUAGES: [(Language, &str, &str); Language::COUNT] = [
    (Language::C, "c c-header", "c h"),
    (
        Language::CPlusPlus,
        "c++ c++-header c++-module cuda hip",
        "C cc cp cpp CPP cxx c++ cppm ixx cu hip H hh hp hpp HPP hxx h++ tcc",
    ),
    (Language::ObjectiveC, "objective-c objective-c-header", "m"),
    (Language::ObjectiveCPlusPlus, "objective-c++ objective-c++-header", "M mm"),
    (Language::Assembler, "assembler assembler-with-cpp", "S s sx"),
    (Language::Fortran, "f77-cpp-input f95-cpp-input", "F FOR FTN FPP fpp F90 F95 F03 F08"),
];

fn has_word(words: &str, wanted: &str) -> bool {
    words.split(' ').any(|word| word == wanted)
}

impl Language {
    pub(crate) const COUNT: usize = 6;

    /// The language that `-x NAME` selects.
    pub fn named(name: &str) -> Option<Self> {
        LANGUAGES.iter().find(|(_, names, _)| has_word(names, name)).map(|&(language, ..)| language)
    }

    /// The language that a compiler infers from the file's extension.
    pub fn of(source: &Path) -> Option<Self> {
        let extension = source.extension()?.to_str()?;
        LANGUAGES.iter().find(|(.., extensions)| has_word(extensions, extension)).map(|&(language, ..)| language)
    }

    pub(crate) fn is_c(self) -> bool {
        matches!(self, Self::C | Self::ObjectiveC)
    }

    pub(crate) fn is_cplusplus(self) -> bool {
        matches!(self, Self::CPlusPlus | Self::ObjectiveCPlusPlus)
    }
}

/// An edition of C or C++.
#[derive(Clone, Copy)]
pub(crate) struct Standard {
    /// The value of `__STDC_VERSION__` or `__cplusplus`. C89 has none, and is 0.
    pub version: u32,
    /// Without GNU's extensions.
    pub is_strict: bool,
}

const C_EDITIONS: &[(&str, u32)] = &[
    ("89 90 1990", 0),
    ("199409", 199409),
    ("99 9x 1999 199x", 199901),
    ("11 1x 2011", 201112),
    ("17 18 2017 2018", 201710),
    ("2x", 202000),
    ("23 2024", 202311),
    ("2y", 202500),
];

const CPLUSPLUS_EDITIONS: &[(&str, u32)] = &[
    ("98 03", 199711),
    ("11 0x", 201103),
    ("14 1y", 201402),
    ("17 1z", 201703),
    ("20 2a", 202002),
    ("2b", 202100),
    ("23", 202302),
    ("26 2c", 202400),
];

impl Standard {
    /// What `-std=NAME` selects, if it is an edition of this language.
    pub fn named(name: &str, language: Language) -> Option<Self> {
        let edition = ["gnu", "c", "iso9899:"].iter().find_map(|family| name.strip_prefix(family))?;
        let (edition, editions) = match edition.strip_prefix("++") {
            Some(edition) if language.is_cplusplus() => (edition, CPLUSPLUS_EDITIONS),
            None if language.is_c() => (edition, C_EDITIONS),
            _ => return None,
        };
        let &(_, version) = editions.iter().find(|(names, _)| has_word(names, edition))?;
        Some(Self { version, is_strict: !name.starts_with("gnu") })
    }

    pub fn usual(language: Language) -> Self {
        Self { version: if language.is_cplusplus() { 201703 } else { 201710 }, is_strict: false }
    }
}

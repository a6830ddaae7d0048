//! What a dialect knows before it reads a makefile.

use std::sync::Arc;

use crate::Recipe;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct BuiltInRules {
    /// The prerequisites that `.SUFFIXES` starts with, separated by spaces.
    pub suffixes: &'static str,
    /// Sorted by name.
    pub suffix_rules: &'static [SuffixRule],
    pub pattern_rules: &'static [BuiltInPatternRule],
}

impl BuiltInRules {
    pub const NONE: BuiltInRules = BuiltInRules { suffixes: "", suffix_rules: &[], pattern_rules: &[] };

    /// The recipe of a suffix rule, which is also that of a file called `.c` or `.c.o`.
    pub fn recipe(&self, name: &[u8]) -> Option<Arc<Recipe>> {
        let place = self.suffix_rules.binary_search_by(|rule| rule.name.as_bytes().iter().cmp(name)).ok()?;
        Some(Recipe::built_in(self.suffix_rules[place].recipe))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SuffixRule {
    /// The source's suffix, then the target's if it has one.
    pub name: &'static str,
    pub recipe: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BuiltInPatternRule {
    pub target: &'static str,
    /// Separated by spaces.
    pub prerequisites: &'static str,
    pub recipe: &'static str,
    /// Written with `::`, so that its prerequisites must exist and are never made by a chain.
    pub terminal: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct BuiltInVariable {
    pub name: &'static str,
    pub value: &'static str,
    /// One line, for the editor.
    pub doc: &'static str,
}

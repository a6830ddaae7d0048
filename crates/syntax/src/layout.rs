//! How the text of GNU make and of Make+ differ. Shared code asks these questions, not which of the two it has.

use std::borrow::Cow;

use crate::plus;

/// The variables that change how later lines are parsed.
pub const LAYOUT_VARIABLES: [&str; 2] = [".RECIPEPREFIX", ".RECIPEINDENT"];

/// Whose rules hold for indentation, trailing blanks and comments.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Layout {
    Gnu,
    /// `indent` spaces start a recipe line, as a tab does. With zero, only a tab does.
    Plus {
        indent: u8,
    },
}

impl Layout {
    #[inline]
    fn is_plus(self) -> bool {
        matches!(self, Layout::Plus { .. })
    }

    /// The words beyond GNU's that open a conditional.
    pub(crate) fn added_tests(self) -> &'static [&'static [u8]] {
        if self.is_plus() { &plus::TESTS } else { &[] }
    }

    pub(crate) fn added_directives(self) -> &'static [&'static [u8]] {
        if self.is_plus() { &[plus::DIRECTIVE] } else { &[] }
    }

    /// Whether a conditional stays one when it is indented like a recipe.
    pub(crate) fn indents_conditionals(self) -> bool {
        self.is_plus()
    }

    /// Whether a rule may be indented like a recipe, while no other is open.
    pub fn indents_rules(self) -> bool {
        self.is_plus()
    }

    /// Whether `.RECIPEINDENT` says what starts a recipe line. If not, `.RECIPEPREFIX` does.
    pub fn counts_spaces(self) -> bool {
        self.is_plus()
    }

    /// What to say of a line that is neither a rule nor a recipe, where spaces can start a recipe line.
    pub fn indent_note(self) -> Option<String> {
        let Layout::Plus { indent } = self else { return None };
        let spaces = if indent == 0 { String::new() } else { format!(" or {indent} spaces") };
        Some(format!("a recipe line follows its rule and starts with a tab{spaces}"))
    }

    /// Whether comments and trailing blanks are dropped from each physical line, in recipes too.
    #[inline]
    pub fn cleans_lines(self) -> bool {
        self.is_plus()
    }

    /// The text of a recipe or a `define` body.
    pub fn verbatim(self, text: Cow<'_, [u8]>) -> Cow<'_, [u8]> {
        if self.cleans_lines() { plus::trim_lines(text) } else { text }
    }

    /// A token of a statement, without what is no part of its value.
    pub fn clean(self, text: Cow<'_, [u8]>) -> Cow<'_, [u8]> {
        if self.cleans_lines() { plus::clean(text) } else { text }
    }

    /// A token of a statement, as GNU make would write it. Every offset stays the same.
    pub fn mask(self, written: &[u8]) -> Cow<'_, [u8]> {
        if self.cleans_lines() { plus::mask_bytes(written) } else { written.into() }
    }
}

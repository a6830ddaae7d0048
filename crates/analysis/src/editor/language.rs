//! What the features need to know of a dialect's text, beyond the kinds of its nodes.

use std::borrow::Cow;
use std::ops::Range;

use eval::lower::Program;
use eval::{Dialect, OptionStyle};
use syntax::scan::Joining;
use syntax::{Context, Kind, Layout, Tree};

use super::outline::Statement;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Gnu,
    Bsd,
    Plus,
}

/// The variables that change how later lines are parsed.
pub const LAYOUT_VARIABLES: [&str; 2] = [".RECIPEPREFIX", ".RECIPEINDENT"];

/// A keyword without the dot that starts it in some dialects.
pub fn bare(keyword: &str) -> &str {
    keyword.trim_start_matches(['.', ' ', '\t'])
}

impl Language {
    pub fn of(dialect: &Dialect) -> Language {
        match dialect.options {
            OptionStyle::Bsd => Language::Bsd,
            _ if dialect.name == Dialect::PLUS.name => Language::Plus,
            _ => Language::Gnu,
        }
    }

    /// The state in which GNU's parser starts a file, if the language uses that.
    pub fn context(self) -> Option<Context> {
        match self {
            Language::Gnu => Some(Context::default()),
            Language::Plus => Some(Context::new(Layout::Plus { indent: eval::plus::INDENT })),
            Language::Bsd => None,
        }
    }

    /// The comments that lie inside other tokens, as those on Make+'s continued lines do.
    pub fn inner_comments(self, text: &str, statements: &[Statement]) -> Vec<Range<usize>> {
        let tokens = statements.iter().take_while(|_| self == Language::Plus).flat_map(|statement| &statement.tokens);
        let holders = tokens.filter(|token| matches!(token.kind, Kind::Text | Kind::Whitespace));
        let within = |Range { start, end }| {
            syntax::plus::inner_comments(&text.as_bytes()[start..end]).map(move |it| start + it.start..start + it.end)
        };
        holders.flat_map(|token| within(token.range.clone())).collect()
    }

    /// The text with those comments blanked.
    pub fn masked<'t>(self, text: &'t str, statements: &[Statement]) -> Cow<'t, str> {
        let mut masked = Cow::Borrowed(text);
        for comment in self.inner_comments(text, statements) {
            masked.to_mut().replace_range(comment.clone(), &" ".repeat(comment.len()));
        }
        masked
    }

    /// Whether two trees lower to the same statements, which are all that evaluation sees of a file.
    pub fn reads_alike(self, first: &Tree, second: &Tree) -> bool {
        let Some(context) = self.context() else { return eval::bsd::lower_alike(first, second) };
        let is_alike = |joining| Program::new(first, context, joining) == Program::new(second, context, joining);
        is_alike(Joining::Condense) && is_alike(Joining::Posix)
    }
}

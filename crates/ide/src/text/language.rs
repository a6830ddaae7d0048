//! What the features need to know of a dialect's text, beyond the kinds of its nodes, as data.

use std::borrow::Cow;
use std::ops::Range;

use eval::{Dialect, Invocation};
use syntax::{Context, Kind, Layout};

use super::glossary::Glossary;
use super::outline::Statement;
use super::scanner::Scanner;

pub struct Language {
    dialect: &'static str,
    /// The state in which GNU's parser starts a file, if the language uses that.
    pub context: Option<Context>,
    /// Scans what follows the keyword of a directive or a conditional.
    pub(crate) argument: fn(&mut Scanner<'_>, &str, Range<usize>),
    /// A value with one of these in it may be meant for `$(eval)`.
    pub(crate) template_marks: &'static [&'static str],
    pub glossary: fn() -> Glossary,
    /// The targets that a configuration may name without a colon.
    pub colonless_targets: &'static [&'static str],
    /// Moves an invocation to the folder in which its makefiles are read.
    pub settle: fn(&mut Invocation),
    /// Finds the comments within the text of a token.
    comments_within: fn(&[u8]) -> Vec<Range<usize>>,
}

const GNU: Language = Language {
    dialect: Dialect::GNU.name,
    context: Some(Context::new(Layout::Gnu)),
    argument: |scanner, keyword, range| scanner.argument(keyword, range),
    template_marks: &["$$", "$1", "$(1)", "${1}"],
    glossary: Glossary::gnu,
    colonless_targets: &[],
    settle: |_| {},
    comments_within: |_| Vec::new(),
};

const BSD: Language = Language {
    dialect: Dialect::BSD.name,
    context: None,
    argument: |scanner, keyword, range| scanner.bsd_argument(keyword, range),
    template_marks: &[],
    glossary: Glossary::bsd,
    settle: |invocation| {
        let eval::dialect::bsd::Folders { source, objects } =
            eval::dialect::bsd::Folders::find(&world::fs::Real::default(), invocation);
        (invocation.source_folder, invocation.folder) = (Some(source), objects);
    },
    ..GNU
};

const PLUS: Language = Language {
    dialect: Dialect::PLUS.name,
    context: Some(Context::new(Layout::Plus { indent: eval::dialect::plus::INDENT })),
    glossary: Glossary::plus,
    colonless_targets: &[".SUFFIXES"],
    comments_within: |text| syntax::plus::inner_comments(text).collect(),
    ..GNU
};

/// A keyword without the dot that starts it in some dialects.
pub fn bare(keyword: &str) -> &str {
    keyword.trim_start_matches(['.', ' ', '\t'])
}

impl Language {
    pub fn of(dialect: &Dialect) -> &'static Language {
        [&BSD, &PLUS].into_iter().find(|language| language.dialect == dialect.name).unwrap_or(&GNU)
    }

    /// The comments that lie inside other tokens, as those on Make+'s continued lines do.
    pub fn inner_comments(&self, text: &str, statements: &[Statement]) -> Vec<Range<usize>> {
        let tokens = statements.iter().flat_map(|statement| &statement.tokens);
        let holders = tokens.filter(|token| matches!(token.kind, Kind::Text | Kind::Whitespace));
        let within = |Range { start, end }| {
            (self.comments_within)(&text.as_bytes()[start..end])
                .into_iter()
                .map(move |it| start + it.start..start + it.end)
        };
        holders.flat_map(|token| within(token.range.clone())).collect()
    }

    /// The text with those comments blanked.
    pub fn masked<'t>(&self, text: &'t str, statements: &[Statement]) -> Cow<'t, str> {
        let mut masked = Cow::Borrowed(text);
        for comment in self.inner_comments(text, statements) {
            masked.to_mut().replace_range(comment.clone(), &" ".repeat(comment.len()));
        }
        masked
    }
}

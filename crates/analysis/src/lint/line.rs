//! One statement of a makefile as it is written, whether or not its branch was taken.

use std::cell::OnceCell;
use std::ops::Range;

use bstr::ByteSlice;
use eval::Dialect;
use model::Location;
use syntax::ast::Node;
use syntax::{Kind, Layout};

use super::mentions::Mentions;
use super::references::{Reference, references};
use super::{Finding, Site};

pub struct Line {
    pub at: Location,
    pub kind: Kind,
    pub text: Vec<u8>,
    tokens: Vec<(Kind, Range<usize>)>,
    /// Each with the kind and the start of the token that holds it.
    pub references: Vec<(Kind, usize, Reference)>,
    pub mentions: Mentions,
    /// What is wrong with its commands, once that has been asked.
    pub of_commands: OnceCell<Vec<Finding>>,
}

impl Line {
    /// A rule of plain names has none, as no lint has anything to say of its text.
    pub fn new(at: Location, node: Node<'_>, dialect: &Dialect, layout: Layout) -> Option<Line> {
        let is_plain = |text: &str| base::find::any(*b"$;#", text.as_bytes()).is_none();
        if node.kind() == Kind::Rule && node.nodes().next().is_none() && node.tokens().all(|it| is_plain(it.text)) {
            return None;
        }
        let mut found: Vec<_> = node.tokens().chain(node.nodes().flat_map(Node::tokens)).collect();
        found.sort_by_key(|token| token.offset);
        let (text, tokens, references_found, mentions, of_commands) = Default::default();
        let mut line =
            Line { at, kind: node.kind(), text, tokens, references: references_found, mentions, of_commands };
        for token in found {
            let (start, written) = (line.text.len(), token.bytes());
            // In Make+, a comment on a continued line lies inside the statement's text.
            line.text.extend_from_slice(&if token.kind == Kind::Text {
                layout.mask(&written)
            } else {
                written[..].into()
            });
            line.tokens.push((token.kind, start..line.text.len()));
        }
        let within = |(kind, range): (Kind, Range<usize>)| {
            references(dialect, &line.text, range.clone()).into_iter().map(move |it| (kind, range.start, it))
        };
        line.references = line.expanded().flat_map(within).collect();
        line.mentions = Mentions::of_statement(
            &line.text,
            line.kind,
            line.token(Kind::Name),
            line.references.iter().map(|it| &it.2),
        );
        Some(line)
    }

    pub fn range(&self, kind: Kind) -> Option<Range<usize>> {
        Some(self.tokens.iter().find(|token| token.0 == kind)?.1.clone())
    }

    /// The text of the first token of this kind, or nothing.
    pub fn token(&self, kind: Kind) -> &[u8] {
        &self.text[self.range(kind).unwrap_or_default()]
    }

    /// The parts that make expands, sooner or later.
    pub fn expanded(&self) -> impl Iterator<Item = (Kind, Range<usize>)> {
        self.tokens
            .iter()
            .filter(|token| matches!(token.0, Kind::Name | Kind::Text | Kind::RecipeText | Kind::Body))
            .cloned()
    }

    pub fn site(&self, range: Range<usize>) -> Site {
        Site { at: self.at, range }
    }

    /// Whether it runs a command or uses a file.
    pub fn has_effect(&self) -> bool {
        self.token(Kind::AssignOperator).starts_with(b"!")
            || self.text.contains_str(":sh}")
            || self.references.iter().any(|(.., it)| it.calls("shell") || it.calls("file"))
    }
}

/// The first place where `word` stands and is no part of a longer name.
pub fn whole_word(text: &[u8], word: &[u8]) -> Option<Range<usize>> {
    let joins =
        |at: usize| text.get(at).is_some_and(|it| it.is_ascii_alphanumeric() || b"_.-/$)}".contains(it) || *it > 127);
    let is_whole = |at: &usize| !at.checked_sub(1).is_some_and(joins) && !joins(at + word.len());
    let start = memchr::memmem::find_iter(text, word).take_while(|_| !word.is_empty()).find(is_whole)?;
    Some(start..start + word.len())
}

//! One statement of a makefile as it is written, whether or not its branch was taken.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use base::words::words;
use bstr::ByteSlice;
use eval::Dialect;
use model::Location;
use rustc_hash::FxHashSet;
use syntax::ast::Node;
use syntax::scan::Operator;
use syntax::{Kind, Layout};

use super::mentions::Mentions;
use super::references::{Form, Reference, references, trimmed};
use crate::lint::shell::ShellText;
use crate::lint::{Finding, Site};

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
    /// Its recipe line as the shell gets it, once that has been asked.
    pub script: OnceCell<Rc<ShellText>>,
    /// The variables that its functions bind, once that has been asked.
    bound: OnceCell<FxHashSet<Box<[u8]>>>,
}

/// Whether a rule is nothing but ordinary names, such as a compiler lists. No lint has anything to say of its text.
fn is_plain_rule(node: Node<'_>) -> bool {
    let is_plain = |text: &str| base::find::any(*b"$;#", text.as_bytes()).is_none() && !text.trim_end().ends_with('\\');
    let may_be_special = |text: &str| match text.as_bytes() {
        [b'.', second, ..] => second.is_ascii_alphabetic(),
        first => first.starts_with(b"phony") || !first.iter().any(u8::is_ascii_lowercase),
    };
    let is_ordinary = node.tokens().next().is_some_and(|first| first.kind == Kind::Text && !may_be_special(first.text));
    is_ordinary
        && node.token(Kind::RuleOperator).is_some()
        && node.nodes().next().is_none()
        && node.tokens().all(|it| it.kind == Kind::Whitespace || is_plain(it.text))
}

impl Line {
    /// A rule of plain names has none.
    pub fn new(at: Location, node: Node<'_>, dialect: &Dialect, layout: Layout) -> Option<Line> {
        if node.kind() == Kind::Rule && is_plain_rule(node) {
            return None;
        }
        let mut found: Vec<_> = node.tokens().chain(node.nodes().flat_map(Node::tokens)).collect();
        found.sort_by_key(|token| token.offset);
        let (text, tokens, references_found, mentions, of_commands, script, bound) = Default::default();
        let mut line = Line {
            at,
            kind: node.kind(),
            text,
            tokens,
            references: references_found,
            mentions,
            of_commands,
            script,
            bound,
        };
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
        line.mentions = Mentions::of_statement(&line);
        Some(line)
    }

    pub fn range(&self, kind: Kind) -> Option<Range<usize>> {
        Some(self.tokens.iter().find(|token| token.0 == kind)?.1.clone())
    }

    /// The text of the first token of this kind, or nothing.
    pub fn token(&self, kind: Kind) -> &[u8] {
        &self.text[self.range(kind).unwrap_or_default()]
    }

    /// The name of the variable that it sets, as it is written, or nothing.
    pub fn name(&self) -> &[u8] {
        self.token(Kind::Name).trim_ascii()
    }

    pub fn operator(&self) -> Option<Operator> {
        Operator::at_start(self.token(Kind::AssignOperator)).map(|it| it.0)
    }

    pub fn keywords(&self) -> impl Iterator<Item = &[u8]> {
        self.tokens.iter().filter(|token| token.0 == Kind::Keyword).map(|token| &self.text[token.1.clone()])
    }

    /// The text after a token of this kind: a value, a list of prerequisites, or the argument of a directive.
    pub fn text_after(&self, kind: Kind) -> Option<Range<usize>> {
        let mut later = self.tokens.iter().skip_while(|token| token.0 != kind);
        later.find(|token| matches!(token.0, Kind::Text | Kind::Body)).map(|token| token.1.clone())
    }

    /// Whether make expands the token that starts here as it reads the line. It cannot tell for a `+=`.
    pub fn is_expanded_at_once(&self, kind: Kind, start: usize) -> bool {
        match (kind, self.range(Kind::AssignOperator)) {
            (Kind::Name, _) => true,
            (Kind::Text | Kind::Body | Kind::RecipeText, Some(operator)) if start >= operator.end => {
                matches!(self.operator(), Some(Operator::Simple | Operator::Escaped | Operator::Shell))
            }
            _ => kind == Kind::Text,
        }
    }

    /// Whether a `$(foreach)` or a `$(let)` in it binds this variable.
    pub fn binds(&self, name: &[u8]) -> bool {
        let lists = self.references.iter().filter_map(|(.., it)| match &it.form {
            Form::Call("foreach" | "let", names) => Some(&self.text[names.clone()]),
            _ => None,
        });
        self.bound.get_or_init(|| lists.flat_map(words).map(Box::from).collect()).contains(name)
    }

    /// All of it but the indent and the end of its line.
    pub fn content(&self) -> Site {
        self.site(trimmed(&self.text, 0..self.text.len()))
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

//! The tree of a text that may hold references and calls, and typed views of it.
//!
//! A build never needs one, and most of the text of most makefiles is never looked at. So it is parsed on demand, from a
//! token of a statement or from any other text.

use std::ops::Range;

use base::words::is_space;

use crate::ast::{Node, Token};
use crate::parser::Parser;
use crate::reference::{self, Piece};
use crate::{Context, Kind, Tree, bsd, scan};

/// Each level scans its text again, so deeper ones stay plain text.
const DEEPEST: usize = 100;

#[derive(Debug, Clone, Copy)]
pub enum Grammar {
    /// With functions. This gives the most arguments that one takes, if the name is a function's.
    Calls(fn(&[u8]) -> Option<usize>),
    /// With chains of modifiers.
    Modifiers,
}

pub fn parse(text: &str, grammar: Grammar) -> Tree {
    let mut builder = Builder { parser: Parser::unmarked(text, Context::default()), grammar, depth: 0 };
    builder.parts(text.len());
    builder.parser.finish(Kind::Expression)
}

struct Builder<'a> {
    parser: Parser<'a>,
    grammar: Grammar,
    depth: usize,
}

impl Builder<'_> {
    fn node(&mut self, kind: Kind, fill: impl FnOnce(&mut Self)) {
        let first = self.parser.events.len();
        fill(self);
        self.parser.node(kind, first);
    }

    /// Takes all up to `end` as text, references and calls.
    fn parts(&mut self, end: usize) {
        self.depth += 1;
        match self.grammar {
            _ if self.depth > DEEPEST || self.parser.at >= end => {}
            Grammar::Calls(most) => self.pieces(end, most),
            Grammar::Modifiers => self.modified_references(end),
        }
        self.depth -= 1;
        self.parser.token(Kind::Text, end);
    }

    fn pieces(&mut self, end: usize, most: fn(&[u8]) -> Option<usize>) {
        let (bytes, start) = (self.parser.up_to(end), self.parser.at);
        let placed = |range: Range<usize>| start + range.start..start + range.end;
        for (whole, piece) in reference::pieces(&bytes[start..], |name| Some((name.len(), most(name)?))) {
            let whole = placed(whole);
            match piece {
                Piece::Literal(kept) if kept.len() < whole.len() => self.parser.token(Kind::Escape, whole.end),
                Piece::Literal(_) => self.parser.token(Kind::Text, whole.end),
                Piece::Variable(inner) | Piece::Computed(inner) => self.reference(placed(inner), whole.end),
                Piece::UnterminatedVariable => self.reference(whole.start + 2..whole.end, whole.end),
                Piece::Call { function, opener, arguments } => {
                    self.call(function, opener, placed(arguments), whole.end)
                }
                Piece::UnterminatedCall { function, opener } => {
                    let first = scan::skip_space(bytes, whole.start + 2 + function.0);
                    self.call(function, opener, first..whole.end, whole.end);
                }
            }
        }
    }

    /// `inner` is what stands between the brackets.
    fn reference(&mut self, inner: Range<usize>, end: usize) {
        let bytes = &self.parser.up_to(inner.end)[inner.start..];
        let colon = scan::find_unquoted(bytes, b':', b':').filter(|colon| bytes[*colon..].contains(&b'='));
        let is_open = inner.end == end && inner.start > self.parser.at + 1;
        let length = colon.or(bytes.iter().position(|byte| is_space(*byte)).filter(|_| is_open)).unwrap_or(bytes.len());
        let modifier = colon.map(|colon| inner.start + colon + 1..inner.end);
        self.reference_with(inner.start..inner.start + length, modifier, inner.end..end);
    }

    fn reference_with(
        &mut self,
        name: Range<usize>,
        modifiers: impl IntoIterator<Item = Range<usize>>,
        closer: Range<usize>,
    ) {
        self.node(Kind::Reference, |this| {
            this.parser.token(Kind::Opener, name.start);
            this.node(Kind::VariableName, |this| this.parts(name.end));
            for modifier in modifiers {
                this.parser.token(Kind::Colon, modifier.start);
                this.node(Kind::Modifier, |this| this.parts(modifier.end));
            }
            this.parts(closer.start);
            this.parser.token(Kind::Closer, closer.end);
        });
    }

    fn call(&mut self, (length, most): (usize, usize), opener: u8, all: Range<usize>, end: usize) {
        self.node(Kind::Call, |this| {
            this.parser.token(Kind::Opener, this.parser.at + 2);
            this.parser.token(Kind::FunctionName, this.parser.at + length);
            this.parser.token(Kind::Whitespace, all.start);
            for argument in reference::arguments(this.parser.up_to(end), all, opener, most) {
                this.parser.token(Kind::Comma, argument.start);
                this.node(Kind::Argument, |this| this.parts(argument.end));
            }
            this.parser.token(Kind::Closer, end);
        });
    }

    fn modified_references(&mut self, end: usize) {
        let bytes = self.parser.up_to(end);
        let next = |at: usize| Some(at + base::find::byte(b'$', bytes.get(at..)?)?).filter(|dollar| dollar + 1 < end);
        while let Some(dollar) = next(self.parser.at) {
            self.parser.token(Kind::Text, dollar);
            match bsd::reference::parse(bytes, dollar) {
                _ if bytes[dollar + 1] == b'$' => self.parser.token(Kind::Escape, dollar + 2),
                Some(found) => {
                    let last = found.modifiers.last().map_or(found.name.end, |last| last.0.end);
                    self.reference_with(found.name, found.modifiers.into_iter().map(|it| it.0), last..found.end);
                }
                None => self.reference(dollar + 2..end, end),
            }
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Expression<'a> {
    Reference(Reference<'a>),
    Call(Call<'a>),
}

impl<'a> Expression<'a> {
    pub fn cast(node: Node<'a>) -> Option<Expression<'a>> {
        match node.kind() {
            Kind::Reference => Some(Expression::Reference(Reference(node))),
            Kind::Call => Some(Expression::Call(Call(node))),
            _ => None,
        }
    }

    /// Those at any depth below `node`, the outer first.
    pub fn all_in(node: Node<'a>) -> impl Iterator<Item = Expression<'a>> {
        node.descendants().filter_map(Expression::cast)
    }

    pub fn node(self) -> Node<'a> {
        let (Expression::Reference(Reference(node)) | Expression::Call(Call(node))) = self;
        node
    }

    /// `(` or `{`. A name of one character has none.
    pub fn bracket(self) -> Option<u8> {
        self.node().token(Kind::Opener)?.text.as_bytes().get(1).copied()
    }

    pub fn is_terminated(self) -> bool {
        self.bracket().is_none() || self.node().token(Kind::Closer).is_some()
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Reference<'a>(pub Node<'a>);

impl<'a> Reference<'a> {
    pub fn name(self) -> Node<'a> {
        self.0.nodes().next().unwrap_or(self.0)
    }

    /// Whether the name holds references.
    pub fn is_computed(self) -> bool {
        self.name().nodes().next().is_some() || self.name().token(Kind::Escape).is_some()
    }

    pub fn modifiers(self) -> impl Iterator<Item = Node<'a>> {
        self.0.nodes().filter(|node| node.kind() == Kind::Modifier)
    }

    /// All that stands between the brackets.
    pub fn inner(self) -> Range<usize> {
        self.name().range().start..self.0.token(Kind::Closer).map_or(self.0.range().end, |closer| closer.offset)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Call<'a>(pub Node<'a>);

impl<'a> Call<'a> {
    pub fn function(self) -> Option<Token<'a>> {
        self.0.token(Kind::FunctionName)
    }

    /// There is at least one.
    pub fn arguments(self) -> impl Iterator<Item = Node<'a>> {
        self.0.nodes()
    }
}

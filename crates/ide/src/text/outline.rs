//! The statements of a text as flat lists of tokens, which is how the features want them.

use std::ops::Range;

use syntax::blocks::{self, ConditionalBlock};
use syntax::{Kind, Tree, ast};

use super::language::bare;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Token {
    pub kind: Kind,
    pub range: Range<usize>,
}

#[derive(Debug)]
pub struct Statement {
    /// That of its node, or `Comment` for a line that holds nothing else.
    pub kind: Kind,
    /// With the line end.
    pub range: Range<usize>,
    /// As make counts lines: from 1, by LF alone.
    pub line: u32,
    pub tokens: Vec<Token>,
}

impl Statement {
    pub fn all(&self, kind: Kind) -> impl Iterator<Item = Range<usize>> {
        self.tokens.iter().filter(move |token| token.kind == kind).map(|token| token.range.clone())
    }

    pub fn first(&self, kind: Kind) -> Option<Range<usize>> {
        self.all(kind).next()
    }

    pub fn keywords<'a>(&self, text: &'a str) -> impl Iterator<Item = &'a str> {
        self.all(Kind::Keyword).map(|range| &text[range])
    }

    pub fn keyword<'a>(&self, text: &'a str) -> &'a str {
        self.keywords(text).next().unwrap_or_default()
    }

    /// The text after an assignment's operator, or the body of a `define`.
    pub fn value(&self) -> Option<Range<usize>> {
        let after_name = self.tokens.iter().skip_while(|token| token.kind != Kind::Name);
        after_name.filter(|token| matches!(token.kind, Kind::Text | Kind::Body)).map(|it| it.range.clone()).next()
    }

    /// Without the line end and the blanks around.
    pub fn content(&self) -> Range<usize> {
        let mut solid = self.tokens.iter().filter(|token| !matches!(token.kind, Kind::Whitespace | Kind::Newline));
        let first = solid.next().map_or(self.range.start..self.range.start, |token| token.range.clone());
        first.start..solid.next_back().map_or(first.end, |token| token.range.end)
    }

    /// Whether recipe lines may follow.
    pub fn opens_rule(&self) -> bool {
        self.kind == Kind::Rule && self.first(Kind::Name).is_none()
    }
}

/// `tree` is that of `text`.
pub fn statements(text: &str, tree: &Tree) -> Vec<Statement> {
    let (mut line, mut counted) = (1, 0);
    let statement = |element: ast::Element<'_>| {
        let (kind, range, mut tokens) = match element {
            ast::Element::Node(node) => (node.kind(), node.range(), Vec::with_capacity(8)),
            ast::Element::Token(token) if token.kind == Kind::Comment => (Kind::Comment, token.range(), Vec::new()),
            ast::Element::Token(_) => return None,
        };
        flatten(element, &mut tokens);
        line += memchr::memchr_iter(b'\n', &text.as_bytes()[counted..range.start]).count() as u32;
        counted = range.start;
        Some(Statement { kind, range, line, tokens })
    };
    tree.root().children().filter_map(statement).collect()
}

fn flatten(element: ast::Element<'_>, tokens: &mut Vec<Token>) {
    match element {
        ast::Element::Node(node) => node.children().for_each(|child| flatten(child, tokens)),
        ast::Element::Token(token) => tokens.push(Token { kind: token.kind, range: token.range() }),
    }
}

/// One conditional from its `if` to its `endif`, as indices of statements.
#[derive(Debug)]
pub struct Block {
    /// The `if`, then each `else`.
    pub heads: Vec<usize>,
    pub end: Option<usize>,
}

#[derive(Debug, Default)]
pub struct Blocks {
    pub blocks: Vec<Block>,
    /// Each `else` and `endif` that belongs to no `if`.
    pub strays: Vec<usize>,
}

pub fn blocks(tree: &Tree, statements: &[Statement]) -> Blocks {
    let nested = blocks::nest(tree);
    let index = |line: ast::Node<'_>| statements.partition_point(|it| it.range.start < line.range().start);
    let block = |it: ConditionalBlock<'_>| Block { heads: it.heads().map(index).collect(), end: it.end().map(index) };
    let strays = nested.root().nodes().filter(|node| node.kind() == Kind::Conditional).map(index).collect();
    Blocks { blocks: ConditionalBlock::all_in(&nested).map(block).collect(), strays }
}

/// Each `.for` with its `.endfor`, if it has one.
pub fn loops(text: &str, statements: &[Statement]) -> Vec<(usize, Option<usize>)> {
    let (mut found, mut open) = (Vec::new(), Vec::new());
    for (index, statement) in statements.iter().enumerate().filter(|(_, it)| it.kind == Kind::Directive) {
        match bare(statement.keyword(text)) {
            "for" => {
                open.push(found.len());
                found.push((index, None));
            }
            "endfor" => open.pop().into_iter().for_each(|place: usize| found[place].1 = Some(index)),
            _ => {}
        }
    }
    found
}

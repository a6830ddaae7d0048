//! The statements of a text as flat lists of tokens, which is how the features want them.

use std::ops::Range;

use eval::Dialect;
use syntax::{Context, Kind, Layout, ast};

use super::language::{Language, bare};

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

/// Each change of `.RECIPEPREFIX` costs a parse of the rest.
const MOST_PREFIX_CHANGES: usize = 16;

pub fn parse(text: &str, dialect: &Dialect) -> Vec<Statement> {
    let mut context = Language::of(dialect).context;
    let (mut statements, mut start, mut line) = (Vec::<Statement>::new(), 0, 1);
    for changes in 0.. {
        let rest = syntax::bytes::to_bytes(&text[start..]);
        let tree = context.map_or_else(|| (dialect.parse)(&rest), |context| syntax::parse(&rest, context));
        let comments = tree.root().tokens().filter(|token| token.kind == Kind::Comment);
        let comment = |token: ast::Token<'_>| (Kind::Comment, token.range(), vec![shifted(token, start)]);
        let nodes = tree.root().nodes().map(|node| (node.kind(), node.range(), flatten(node, start)));
        let mut parts: Vec<_> = nodes.chain(comments.map(comment)).collect();
        parts.sort_by_key(|part| part.1.start);
        let (base, mut next) = (start, None);
        for (kind, range, tokens) in parts {
            let range = base + range.start..base + range.end;
            let counted = statements.last().map_or(0, |last| last.range.start);
            line += memchr::memchr_iter(b'\n', &text.as_bytes()[counted..range.start]).count() as u32;
            start = range.end;
            let statement = Statement { kind, range, line, tokens };
            next = context
                .filter(|_| changes < MOST_PREFIX_CHANGES)
                .and_then(|context| changed(context, text, &statement));
            statements.push(statement);
            if next.is_some() {
                break;
            }
        }
        let Some(next) = next else { break };
        context = Some(next);
    }
    statements
}

fn shifted(token: ast::Token<'_>, by: usize) -> Token {
    Token { kind: token.kind, range: token.offset + by..token.range().end + by }
}

fn flatten(node: ast::Node<'_>, by: usize) -> Vec<Token> {
    let mut tokens: Vec<Token> = node.tokens().map(|token| shifted(token, by)).collect();
    tokens.extend(node.nodes().flat_map(|inner| flatten(inner, by)));
    tokens.sort_by_key(|token| token.range.start);
    tokens
}

/// The context after a statement that changes how recipe lines start.
fn changed(context: Context, text: &str, statement: &Statement) -> Option<Context> {
    let name = statement.first(Kind::Name).filter(|_| statement.kind == Kind::Assignment)?;
    let value = &text[statement.value().unwrap_or_default()];
    match (&text[name], context.layout) {
        (".RECIPEPREFIX", Layout::Gnu) => {
            // A reference, as in `$(empty) $(empty)`, is the usual way to spell a space.
            let first = value.bytes().next().map(|byte| if byte == b'$' { b' ' } else { byte });
            Some(Context { recipe_prefix: first.unwrap_or(b'\t'), ..context })
        }
        (".RECIPEINDENT", Layout::Plus { .. }) => {
            Some(Context::new(Layout::Plus { indent: value.trim().parse().ok()? }))
        }
        _ => None,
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

pub fn blocks(text: &str, statements: &[Statement]) -> Blocks {
    let (mut found, mut open) = (Blocks::default(), Vec::<usize>::new());
    for (index, statement) in statements.iter().enumerate().filter(|(_, it)| it.kind == Kind::Conditional) {
        let keyword = bare(statement.keyword(text));
        match (if keyword.starts_with("el") { "else" } else { keyword }, open.last()) {
            ("else" | "endif", None) => found.strays.push(index),
            ("else", Some(&block)) => found.blocks[block].heads.push(index),
            ("endif", Some(&block)) => {
                found.blocks[block].end = Some(index);
                open.pop();
            }
            _ => {
                open.push(found.blocks.len());
                found.blocks.push(Block { heads: vec![index], end: None });
            }
        }
    }
    found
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

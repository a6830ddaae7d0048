//! From the tree to statements, one for each node below the root.

use std::borrow::Cow;
use std::sync::Arc;

use bstr::ByteSlice;
use model::{SourceMap, Text, Value};
use syntax::ast::{Node, Token};
use syntax::bsd::condition::{self, Condition, Malformed};
use syntax::bsd::scan::{Compute, Operator, join_lines, rule_operator};
use syntax::bsd::{Bare, Directive, Keyword};
use syntax::{Kind, Tree};
use world::{Db, PathKey};

use crate::expand::intent::Intent;
use crate::timeline::gap::RuleText;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Line {
    pub statement: Statement,
    /// The index of its node. The copies that a loop makes share it.
    pub index: usize,
    /// The text that an enclosing loop substitutes in. Empty outside loops.
    pub written: Box<[u8]>,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Test {
    pub bare: Bare,
    pub condition: Result<Condition, Malformed>,
    pub written: Vec<u8>,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Statement {
    Assignment {
        name: Text,
        operator: Operator,
        value: Value,
    },
    If(Test),
    ElseIf(Test),
    Else,
    Endif,
    For(Vec<u8>),
    Endfor,
    Directive(Keyword, Vec<u8>),
    /// A directive of another make, with advice.
    Foreign(&'static str, &'static str),
    /// Only its expansion says where the operator is.
    Rule {
        head: Text,
        command: Option<Value>,
    },
    Command(Value),
}

impl Statement {
    pub fn intent(&self) -> Intent<'_> {
        match self {
            Statement::Assignment { name, operator, value } => {
                Intent::Sets(name.bytes(), Some((super::assign::nearest(*operator), value)))
            }
            Statement::Directive(Keyword::Undef, name) => Intent::Sets(name, None),
            Statement::Directive(Keyword::Poison, _) => Intent::Nothing,
            Statement::Directive(_, text) | Statement::For(text) => Intent::Includes(text),
            Statement::Rule { head, .. } => {
                let operator = rule_operator(head.bytes()).unwrap_or(head.bytes().len()..head.bytes().len());
                let (targets, prerequisites) = (&head.bytes()[..operator.start], &head.bytes()[operator.end..]);
                Intent::Rule(RuleText { targets: targets.to_vec(), prerequisites: prerequisites.to_vec() })
            }
            _ => Intent::Nothing,
        }
    }

    pub fn reads_variables(&self) -> bool {
        match self {
            Statement::Assignment { name, operator, .. } => {
                name.literal().is_none() || operator.compute != Compute::Nothing
            }
            Statement::Else | Statement::Endif | Statement::Command(_) => false,
            _ => true,
        }
    }
}

/// The statements of a file, and their positions. One that cannot be read is empty.
#[salsa::tracked(returns(clone), no_eq)]
pub(super) fn parse_bsd(db: &dyn Db, path: PathKey) -> (Arc<Vec<Line>>, Arc<SourceMap>) {
    lowered(&crate::queries::parse::makefile_text(db, path))
}

pub(super) fn lowered(text: &[u8]) -> (Arc<Vec<Line>>, Arc<SourceMap>) {
    let tree = syntax::bsd::parse(text);
    (Arc::new(lines(&tree)), Arc::new(SourceMap::new(tree, 1)))
}

fn lines(tree: &Tree) -> Vec<Line> {
    let mut open_loops = 0_usize;
    let lower = |(index, node)| {
        let statement = statement(node);
        let written = if open_loops > 0 { joined(node.tokens()) } else { Vec::new() };
        match statement {
            Statement::For(_) => open_loops += 1,
            Statement::Endfor => open_loops = open_loops.saturating_sub(1),
            _ => {}
        }
        Line { statement, index, written: written.into() }
    };
    (0..).zip(tree.root().nodes()).map(lower).collect()
}

/// Whether evaluation would see the same in both.
pub(super) fn lower_alike(first: &Tree, second: &Tree) -> bool {
    lines(first) == lines(second)
}

/// The tokens' text on one line, without the comment.
fn joined<'a>(tokens: impl IntoIterator<Item = Token<'a>>) -> Vec<u8> {
    let wanted = tokens.into_iter().filter(|token| !matches!(token.kind, Kind::Comment | Kind::Newline));
    join_lines(&wanted.map(Token::bytes).collect::<Vec<Cow<'_, [u8]>>>().concat())
}

/// As [`joined`], with each `\#` read.
fn plain<'a>(tokens: impl IntoIterator<Item = Token<'a>>) -> Vec<u8> {
    joined(tokens).replace("\\#", "#")
}

pub(super) fn statement(node: Node<'_>) -> Statement {
    let (text, command) = (|| plain(node.token(Kind::Text)), || Text::shared(joined(node.token(Kind::RecipeText))));
    if let Some((directive, _)) = node
        .token(Kind::Keyword)
        .and_then(|keyword| Directive::at_start(&plain(node.tokens().skip_while(|it| it.offset < keyword.offset))))
    {
        let test = |bare| Test { bare, condition: condition::parse(&text()), written: text() };
        return match directive.keyword {
            Keyword::If(bare) => Statement::If(test(bare)),
            Keyword::ElseIf(bare) => Statement::ElseIf(test(bare)),
            Keyword::Else => Statement::Else,
            Keyword::Endif => Statement::Endif,
            Keyword::For => Statement::For(text()),
            Keyword::Endfor => Statement::Endfor,
            Keyword::Foreign => Statement::Foreign(directive.name, directive.doc),
            keyword => Statement::Directive(keyword, text()),
        };
    }
    match node.kind() {
        Kind::RecipeLine => Statement::Command(command()),
        Kind::Assignment => Statement::Assignment {
            name: Text::new(plain(node.token(Kind::Name))),
            operator: Operator::new(&plain(node.token(Kind::AssignOperator))),
            value: Text::shared(text()),
        },
        _ => Statement::Rule {
            head: Text::new(super::escapes::without_strip(plain(
                node.tokens().take_while(|token| token.kind != Kind::Semicolon),
            ))),
            command: node.token(Kind::Semicolon).map(|_| command()),
        },
    }
}

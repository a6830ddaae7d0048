//! Typed views of the tree. They borrow its green nodes, so walking them allocates nothing.

use std::borrow::Cow;
use std::ops::Range;

use rowan::{GreenNodeData, NodeOrToken};

use crate::scan::Operator;
use crate::{Kind, bytes};

/// Offsets count the bytes of the tree's text, in which a byte that is not UTF-8 takes four.
#[derive(Debug, Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub offset: usize,
}

impl<'a> Token<'a> {
    pub fn bytes(self) -> Cow<'a, [u8]> {
        bytes::to_bytes(self.text)
    }

    pub fn range(self) -> Range<usize> {
        self.offset..self.offset + self.text.len()
    }
}

pub type Element<'a> = NodeOrToken<Node<'a>, Token<'a>>;

#[derive(Debug, Clone, Copy)]
pub struct Node<'a> {
    green: &'a GreenNodeData,
    offset: usize,
}

impl<'a> Node<'a> {
    pub(crate) fn root(green: &'a GreenNodeData) -> Self {
        Node { green, offset: 0 }
    }

    pub(crate) fn green(self) -> &'a GreenNodeData {
        self.green
    }

    pub fn kind(self) -> Kind {
        self.green.kind().into()
    }

    pub fn range(self) -> Range<usize> {
        self.offset..self.offset + usize::from(self.green.text_len())
    }

    pub fn children(self) -> impl Iterator<Item = Element<'a>> {
        let mut next = self.offset;
        self.green.children().map(move |child| {
            let offset = next;
            next += usize::from(child.text_len());
            match child {
                NodeOrToken::Node(green) => NodeOrToken::Node(Node { green, offset }),
                NodeOrToken::Token(green) => {
                    NodeOrToken::Token(Token { kind: green.kind().into(), text: green.text(), offset })
                }
            }
        })
    }

    pub fn write_text(self, out: &mut String) {
        for child in self.children() {
            match child {
                NodeOrToken::Node(node) => node.write_text(out),
                NodeOrToken::Token(token) => out.push_str(token.text),
            }
        }
    }

    /// Whether the two have the same text and structure, wherever they stand.
    pub fn is_like(self, other: Node<'_>) -> bool {
        std::ptr::eq(self.green, other.green) || self.green == other.green
    }

    pub fn nodes(self) -> impl Iterator<Item = Node<'a>> {
        self.children().filter_map(NodeOrToken::into_node)
    }

    /// The nodes at any depth below this one, the outer first.
    pub fn descendants(self) -> impl Iterator<Item = Node<'a>> {
        let mut pending = vec![self.nodes()];
        std::iter::from_fn(move || {
            loop {
                let Some(node) = pending.last_mut()?.next() else {
                    pending.pop();
                    continue;
                };
                pending.push(node.nodes());
                return Some(node);
            }
        })
    }

    /// The tokens directly below this node.
    pub fn tokens(self) -> impl Iterator<Item = Token<'a>> {
        self.children().filter_map(NodeOrToken::into_token)
    }

    #[inline]
    pub fn token(self, kind: Kind) -> Option<Token<'a>> {
        Parent::token(self, kind)
    }

    pub fn keywords(self) -> impl Iterator<Item = &'a str> {
        Parent::keywords(self)
    }

    /// Every node below the root is a statement.
    pub fn statement(self) -> Option<Statement<'a>> {
        Statement::new(self)
    }
}

/// A node of a tree, or the same as the parser gave it. The typed views take either.
pub trait Parent<'a>: Copy {
    fn kind(self) -> Kind;

    /// Those directly below it.
    fn tokens(self) -> impl Iterator<Item = Token<'a>>;

    /// The first node below it.
    fn inner(self) -> Option<Self>;

    #[inline]
    fn token(self, kind: Kind) -> Option<Token<'a>> {
        self.tokens().find(|token| token.kind == kind)
    }

    fn keywords(self) -> impl Iterator<Item = &'a str> {
        self.tokens().filter(|token| token.kind == Kind::Keyword).map(|token| token.text)
    }
}

impl<'a> Parent<'a> for Node<'a> {
    fn kind(self) -> Kind {
        Node::kind(self)
    }

    fn tokens(self) -> impl Iterator<Item = Token<'a>> {
        Node::tokens(self)
    }

    fn inner(self) -> Option<Self> {
        self.nodes().next()
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Statement<'a, N = Node<'a>> {
    Assignment(Setter<N>),
    Define(Setter<N>),
    Undefine(Setter<N>),
    Conditional(Directive<N>),
    Directive(Directive<N>),
    Rule(Rule<N>),
    RecipeLine(Option<Token<'a>>),
}

impl<'a, N: Parent<'a>> Statement<'a, N> {
    #[inline]
    pub fn new(node: N) -> Option<Self> {
        Some(match node.kind() {
            Kind::Assignment => Statement::Assignment(Setter(node)),
            Kind::Define => Statement::Define(Setter(node)),
            Kind::Undefine => Statement::Undefine(Setter(node)),
            Kind::Conditional => Statement::Conditional(Directive(node)),
            Kind::Directive => Statement::Directive(Directive(node)),
            Kind::Rule => Statement::Rule(Rule(node)),
            Kind::RecipeLine => Statement::RecipeLine(node.token(Kind::RecipeText)),
            _ => return None,
        })
    }
}

/// An assignment, a `define` or an `undefine`.
#[derive(Debug, Clone, Copy)]
pub struct Setter<N>(pub N);

/// What one pass over a [`Setter`] finds.
#[derive(Debug, Clone, Copy, Default)]
pub struct SetterParts<'a> {
    pub name: Option<Token<'a>>,
    pub operator: Option<Operator>,
    /// The text after the operator, or the body of a `define`.
    pub value: Option<Token<'a>>,
    pub has_comment: bool,
    pub has_keywords: bool,
}

impl<'a, N: Parent<'a>> Setter<N> {
    pub fn name(self) -> Option<Token<'a>> {
        self.parts().name
    }

    pub fn operator(self) -> Option<Operator> {
        self.parts().operator
    }

    pub fn value(self) -> Option<Token<'a>> {
        self.parts().value
    }

    #[inline]
    pub fn parts(self) -> SetterParts<'a> {
        let mut parts = SetterParts::default();
        for token in self.0.tokens() {
            match token.kind {
                Kind::Name => parts.name = Some(token),
                Kind::AssignOperator => parts.operator = Operator::at_start(token.text.as_bytes()).map(|it| it.0),
                Kind::Text | Kind::Body => parts.value = Some(token),
                Kind::Comment => parts.has_comment = true,
                Kind::Keyword => parts.has_keywords = true,
                _ => {}
            }
        }
        parts
    }

    pub fn endef(self) -> Option<Token<'a>> {
        self.0.tokens().find(|token| token.kind == Kind::Keyword && token.text == "endef")
    }

    pub fn extraneous(self) -> impl Iterator<Item = Token<'a>> {
        self.0.tokens().filter(|token| token.kind == Kind::Extraneous)
    }
}

/// A line that starts with a keyword.
#[derive(Debug, Clone, Copy)]
pub struct Directive<N>(pub N);

impl<'a, N: Parent<'a>> Directive<N> {
    pub fn argument(self) -> Option<Token<'a>> {
        self.0.token(Kind::Text)
    }

    pub fn extraneous(self) -> Option<Token<'a>> {
        self.0.token(Kind::Extraneous)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Rule<N>(pub N);

impl<'a, N: Parent<'a>> Rule<N> {
    /// The text before the colon, or all of it when the line shows none.
    pub fn targets(self) -> Option<Token<'a>> {
        self.0.tokens().take_while(|token| token.kind != Kind::RuleOperator).find(|token| token.kind == Kind::Text)
    }

    pub fn operator(self) -> Option<Token<'a>> {
        self.0.token(Kind::RuleOperator)
    }

    pub fn prerequisites(self) -> Option<Token<'a>> {
        self.0.tokens().skip_while(|token| token.kind != Kind::RuleOperator).find(|token| token.kind == Kind::Text)
    }

    pub fn assignment(self) -> Option<Setter<N>> {
        self.0.inner().map(Setter)
    }

    /// The text after the semicolon: the first line of the recipe, or the rest of an assignment's value.
    pub fn after_semicolon(self) -> Option<Cow<'a, [u8]>> {
        self.0.token(Kind::Semicolon)?;
        Some(self.0.token(Kind::RecipeText).map(Token::bytes).unwrap_or_default())
    }
}

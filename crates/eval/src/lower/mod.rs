//! From the tree to compact statements. They hold no position, so editing a comment leaves them equal.

mod condition;
mod define;
mod repeats;
mod rule;

use std::borrow::Cow;
use std::sync::Arc;

use base::{Name, find};
use model::{Export, Modifiers, Origin, Text, Value, Visibility};
use smallvec::SmallVec;
use syntax::ast::{self, Parent, Token};
use syntax::scan::{Joining, Operator, join_lines, unquote};
use syntax::{Context, Layout, Tree};

pub use condition::{Condition, Test};
pub use define::Define;
pub(crate) use repeats::evaluated;
pub use rule::{PlainRule, RuleLine, Tail};

/// One statement for each node below the tree's root.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Program {
    pub lines: Box<[Line]>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Line {
    pub statement: Statement,
    /// Whether it starts with the recipe prefix.
    pub is_indented: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Statement {
    Assignment(Arc<Assignment>),
    Define(Arc<Define>),
    Undefine(Arc<Text>, Origin),
    If(Arc<Condition>),
    ElseIf(Arc<Condition>),
    Else {
        extraneous: bool,
    },
    Endif {
        extraneous: bool,
    },
    Directive(Directive, Arc<Text>),
    /// A [`PlainRule`] with one target and nothing else.
    BareTarget(Name),
    PlainRule(Arc<PlainRule>),
    Rule(Arc<RuleLine>),
    Recipe(Value),
}

impl Statement {
    pub fn is_conditional(&self) -> bool {
        matches!(self, Statement::If(_) | Statement::ElseIf(_) | Statement::Else { .. } | Statement::Endif { .. })
    }

    pub fn is_rule(&self) -> bool {
        matches!(self, Statement::BareTarget(_) | Statement::PlainRule(_) | Statement::Rule(_))
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Assignment {
    pub name: Text,
    /// The name, if it needs neither expansion nor a warning.
    pub plain_name: Option<Name>,
    pub operator: Operator,
    pub value: Value,
    pub modifiers: Modifiers,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Directive {
    Include,
    OptionalInclude,
    Export,
    Unexport,
    Vpath,
    /// `.path`
    Path,
    Load,
    OptionalLoad,
}

impl Program {
    pub fn new(tree: &Tree, context: Context, joining: Joining) -> Program {
        Program { lines: tree.root().nodes().filter_map(|node| Line::new(node, context, joining)).collect() }
    }

    /// The program of a tree that differs from this one's only in statement `index`.
    pub fn edited(&self, tree: &Tree, index: usize, context: Context, joining: Joining) -> Program {
        let (mut lines, node) = (self.lines.to_vec(), tree.root().nodes().nth(index));
        lines.splice(index..=index, node.and_then(|node| Line::new(node, context, joining)));
        Program { lines: lines.into() }
    }

    /// The tree is several times the size of the text, and a build seldom looks at it again, so it is never whole.
    pub fn of_text(text: &[u8], context: Context, joining: Joining) -> Program {
        let text = syntax::bytes::to_text(text);
        let (mut nodes, mut lines) = (syntax::Nodes::new(&text, context), SmallVec::<[Line; 64]>::new());
        while !nodes.is_at_end() {
            let next = nodes.peek().unwrap_or_default();
            if let Some(line) = repeats::recall(next) {
                nodes.skip_rule(next);
                lines.push(line);
            } else if let Some(line) = nodes.parse_line().and_then(|node| Line::new(node, context, joining)) {
                repeats::remember(next, &line);
                lines.push(line);
            }
        }
        // Moving the list itself would copy its spare room too.
        Program { lines: lines.drain(..).collect() }
    }
}

/// Whether both trees give the same statements, however continued lines are joined.
pub(crate) fn are_alike(first: &Tree, second: &Tree, context: Context) -> bool {
    let is_alike = |joining| Program::new(first, context, joining) == Program::new(second, context, joining);
    is_alike(Joining::Condense) && is_alike(Joining::Posix)
}

impl Line {
    fn new<'a>(node: impl Parent<'a>, context: Context, joining: Joining) -> Option<Line> {
        let Context { layout, recipe_prefix, .. } = context;
        let statement = Lowering { joining, layout, recipe_prefix }.statement(ast::Statement::new(node)?);
        Some(Line { statement, is_indented: context.is_indented(node) })
    }
}

#[derive(Debug, Clone, Copy)]
struct Lowering {
    joining: Joining,
    layout: Layout,
    recipe_prefix: u8,
}

pub(crate) fn modifiers<'a>(words: impl Iterator<Item = &'a [u8]>) -> Modifiers {
    let mut modifiers = Modifiers::plain(Origin::File);
    for word in words {
        match word {
            b"override" => modifiers.origin = Origin::Override,
            b"export" => modifiers.export = Export::Yes,
            b"unexport" => modifiers.export = Export::No,
            b"private" => modifiers.visibility = Visibility::Private,
            _ => {}
        }
    }
    modifiers
}

/// What is left of the text before a comment. Backslashes before a `#` quote each other, also where it starts one.
fn before_comment(text: &[u8]) -> &[u8] {
    &text[..text.len() - syntax::scan::trailing_backslashes(text) / 2]
}

impl Lowering {
    /// A recipe keeps its continuations, but not the carriage returns in them.
    fn recipe_text(self, text: Cow<'_, [u8]>) -> Value {
        let text = self.layout.verbatim(text);
        Text::shared(if text.contains(&b'\r') { find::replace(&text, b"\r\n", b"\n") } else { text.into_owned() })
    }

    /// A token's text with its lines joined and each `\#` read.
    fn bytes(self, token: Option<Token<'_>>) -> Cow<'_, [u8]> {
        let Some(token) = token else { return Cow::default() };
        if self.is_as_written(token.text.as_bytes()) {
            return token.text.as_bytes().into();
        }
        let bytes = self.layout.clean(token.bytes());
        unquote(join_lines(&bytes, self.joining), b'#').into_owned().into()
    }

    /// Whether [`Lowering::bytes`] has nothing to change in this text of the tree.
    fn is_as_written(self, text: &[u8]) -> bool {
        !self.layout.cleans_lines() && find::any([b'\n', b'#', syntax::bytes::ESCAPE_LEAD], text).is_none()
    }

    fn assignment<'a>(
        self,
        setter: ast::Setter<impl Parent<'a>>,
        parts: ast::SetterParts<'a>,
        value: Vec<u8>,
    ) -> Assignment {
        let name = self.bytes(parts.name);
        let plain_name =
            (name.first().is_some_and(u8::is_ascii) && find::byte(b'$', &name).is_none()).then(|| Name::new(&name));
        Assignment {
            name: plain_name.map_or_else(|| Text::new(name), Text::of_name),
            plain_name,
            operator: parts.operator.unwrap_or(Operator::Recursive),
            value: Text::shared(value),
            modifiers: modifiers(
                parts.has_keywords.then(|| setter.0.keywords()).into_iter().flatten().map(str::as_bytes),
            ),
        }
    }

    fn conditional<'a, N: Parent<'a>>(self, line: ast::Directive<N>) -> Statement {
        let (mut keywords, extraneous) = (line.0.keywords(), line.extraneous().is_some());
        let condition = |keyword| Arc::new(Condition::new(keyword, &self.bytes(line.argument())));
        match (keywords.next().unwrap_or_default(), keywords.next()) {
            ("endif", _) => Statement::Endif { extraneous },
            ("else", None) => Statement::Else { extraneous },
            ("else", Some(keyword)) => Statement::ElseIf(condition(keyword)),
            (keyword, _) => Statement::If(condition(keyword)),
        }
    }

    fn statement<'a, N: Parent<'a>>(self, statement: ast::Statement<'a, N>) -> Statement {
        match statement {
            ast::Statement::Assignment(setter) => {
                let parts = setter.parts();
                let mut value = self.bytes(parts.value).into_owned();
                if parts.has_comment {
                    value.truncate(before_comment(&value).len());
                }
                Statement::Assignment(Arc::new(self.assignment(setter, parts, value)))
            }
            ast::Statement::Define(setter) => Statement::Define(Arc::new(self.define(setter))),
            ast::Statement::Undefine(setter) => {
                let Assignment { name, modifiers, .. } = self.assignment(setter, setter.parts(), Vec::new());
                Statement::Undefine(Arc::new(name), modifiers.origin)
            }
            ast::Statement::Conditional(line) => self.conditional(line),
            ast::Statement::Directive(line) => {
                let directive = match line.0.keywords().next().unwrap_or_default() {
                    "include" => Directive::Include,
                    "export" => Directive::Export,
                    "unexport" => Directive::Unexport,
                    "vpath" => Directive::Vpath,
                    ".path" => Directive::Path,
                    "load" => Directive::Load,
                    "-load" => Directive::OptionalLoad,
                    _ => Directive::OptionalInclude,
                };
                Statement::Directive(directive, Arc::new(Text::new(self.bytes(line.argument()))))
            }
            ast::Statement::Rule(rule) => match PlainRule::new(rule) {
                Some(PlainRule { targets, prerequisites: None }) if let [name] = *targets => {
                    Statement::BareTarget(name)
                }
                Some(plain) => Statement::PlainRule(Arc::new(plain)),
                None => Statement::Rule(Arc::new(self.rule(rule))),
            },
            ast::Statement::RecipeLine(text) => {
                Statement::Recipe(self.recipe_text(text.map(Token::bytes).unwrap_or_default()))
            }
        }
    }
}

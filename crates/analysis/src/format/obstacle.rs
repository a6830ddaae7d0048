//! Why a file is not formatted: wherever it is unclear what a line is, any blank may matter.

use std::fmt;

use bstr::ByteSlice;
use eval::Dialect;
use eval::lower::{Program, Statement, Test};
use syntax::ast::{Node, Setter, Token};
use syntax::blocks::{Role, role};
use syntax::bytes::to_bytes;
use syntax::expression::{self, Expression};
use syntax::scan::Joining;
use syntax::{Context, Kind, LAYOUT_VARIABLES, Tree};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    Template,
    /// It names this variable, by which evaluation may make any line a part of a recipe.
    Layout(&'static str),
    Nul,
    CarriageReturns,
    Syntax {
        line: usize,
        fault: &'static str,
    },
    Unproven,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Obstacle::Template => write!(out, "it is a template"),
            Obstacle::Layout(variable) => write!(out, "it uses {variable}"),
            Obstacle::Nul => write!(out, "it holds a NUL character"),
            Obstacle::CarriageReturns => write!(out, "its lines end in a carriage return (CR) alone"),
            Obstacle::Syntax { fault, .. } => write!(out, "{fault}"),
            Obstacle::Unproven => write!(out, "make might read it otherwise afterwards"),
        }
    }
}

impl Obstacle {
    /// Whether something is wrong with the file.
    pub fn is_error(self) -> bool {
        matches!(self, Obstacle::Nul | Obstacle::CarriageReturns | Obstacle::Syntax { .. })
    }

    pub(super) fn in_file(name: &[u8], contents: &[u8]) -> Option<Obstacle> {
        // Some `.in` files are included as they stand, but a script may as well look for `NAME=` in them.
        if name.ends_with(b".in") || syntax::template::is_template(name, contents) {
            Some(Obstacle::Template)
        } else if contents.contains(&0) {
            Some(Obstacle::Nul)
        } else if contents.contains(&b'\r')
            && !contents.trim_ascii_end().contains(&b'\n')
            && !contents.ends_with(b"\r\n")
        {
            Some(Obstacle::CarriageReturns)
        } else {
            LAYOUT_VARIABLES.into_iter().find(|variable| contents.contains_str(variable)).map(Obstacle::Layout)
        }
    }

    pub(super) fn in_tree(dialect: &Dialect, text: &str, tree: &Tree) -> Option<Obstacle> {
        let in_statement = |node| Some((node, fault(dialect, text, node)?));
        let (node, fault) = tree.root().nodes().find_map(in_statement).or_else(|| unpaired(dialect, text, tree))?;
        Some(Obstacle::Syntax { line: text[..node.range().start].matches('\n').count() + 1, fault })
    }
}

fn fault(dialect: &Dialect, text: &str, node: Node<'_>) -> Option<&'static str> {
    match node.kind() {
        _ if node.tokens().any(|token| is_unterminated(dialect, token)) => Some("unterminated variable reference"),
        Kind::Define if Setter(node).endef().is_none() => Some("missing 'endef', unterminated 'define'"),
        Kind::Rule if lacks_separator(node) => Some("missing separator"),
        Kind::Conditional if is_invalid_test(&text[node.range()]) => Some("invalid syntax in conditional"),
        _ => None,
    }
}

fn is_unterminated(dialect: &Dialect, token: Token<'_>) -> bool {
    if !matches!(token.kind, Kind::Name | Kind::Text | Kind::RecipeText) || !token.text.contains('$') {
        return false;
    }
    let tree = expression::parse(token.text, dialect.grammar);
    // Make ends a reference at the first closing bracket, so one inside another need not have its own.
    tree.root().nodes().filter_map(Expression::cast).any(|it| it.bracket().is_some() && !it.is_terminated())
}

/// Whether no expansion can turn the line into a rule.
fn lacks_separator(rule: Node<'_>) -> bool {
    // A configuration of Make+ lists its suffixes without a colon.
    let is_literal = |head: Token<'_>| !head.text.contains('$') && !head.text.starts_with(".SUFFIXES");
    rule.token(Kind::RuleOperator).is_none() && rule.token(Kind::Text).is_some_and(is_literal)
}

fn is_invalid_test(line: &str) -> bool {
    let program = Program::of_text(&to_bytes(line), Context::default(), Joining::Condense);
    let is_invalid = |line: &eval::lower::Line| match &line.statement {
        Statement::If(condition) | Statement::ElseIf(condition) => condition.test == Test::Invalid,
        _ => false,
    };
    program.lines.iter().any(is_invalid)
}

/// The first line of a conditional that lacks its counterpart.
fn unpaired<'a>(dialect: &Dialect, text: &str, tree: &'a Tree) -> Option<(Node<'a>, &'static str)> {
    let role_unindented = |line: Node<'_>| {
        let alone = (dialect.parse)(&to_bytes(text[line.range()].trim_start()));
        alone.root().nodes().next().and_then(role)
    };
    let (mut open, mut has_colon) = (Vec::new(), true);
    for node in tree.root().nodes() {
        if node.kind() == Kind::Rule {
            has_colon = node.token(Kind::RuleOperator).is_some();
        }
        // That a line such as `$(error)` opens a rule is only the parser's guess.
        let is_guess = node.kind() == Kind::RecipeLine && !has_colon;
        match if is_guess { role_unindented(node) } else { role(node) } {
            Some(Role::If) => open.push(node),
            Some(Role::Else) if open.is_empty() => return Some((node, "extraneous 'else'")),
            Some(Role::Endif) if open.pop().is_none() => return Some((node, "extraneous 'endif'")),
            _ => {}
        }
    }
    open.pop().map(|node| (node, "missing 'endif'"))
}

//! `constant-condition`: a conditional that does not test what it seems to.

use std::sync::Arc;

use base::shell::is_name;
use base::words::is_blank;
use base::{Name, cat};
use bstr::ByteSlice;
use eval::lower::{Condition, Program, Statement, Test};
use model::Origin;
use syntax::scan::Joining;
use syntax::{Context, Kind};

use crate::lint::text::line::Line;
use crate::lint::text::mentions::Mention;
use crate::lint::text::references::{MASK, masked};
use crate::lint::{Finding, Lint, Site, Survey};

/// What a line tests, if it is an `if` or an `else if` of GNU make's kind.
pub fn condition_of(line: &Line, context: Context) -> Option<Arc<Condition>> {
    line.range(Kind::Text)
        .filter(|_| line.kind == Kind::Conditional && !line.token(Kind::Keyword).starts_with(b"."))?;
    let program = Program::of_text(line.text.trim_ascii_start(), context, Joining::Condense);
    match &program.lines.first()?.statement {
        Statement::If(condition) | Statement::ElseIf(condition) => Some(condition.clone()),
        _ => None,
    }
}

/// The variable, if the text is one plain reference to it.
fn lone_variable(text: &[u8]) -> Option<&[u8]> {
    let ([b'$', b'(', name @ .., b')'] | [b'$', b'{', name @ .., b'}']) = text else { return None };
    is_name(name).then_some(name)
}

fn unquoted(text: &[u8]) -> Option<&[u8]> {
    let ([b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\'']) = text else { return None };
    Some(inner)
}

/// Where one side of the comparison is written.
fn site_of(line: &Line, side: &[u8]) -> Option<Site> {
    let argument = line.range(Kind::Text)?;
    let start = argument.start + line.text[argument].find(side)?;
    Some(line.site(start..start + side.len()))
}

fn finding(line: &Line, side: &[u8], message: Vec<u8>, meant: &[u8]) -> Option<Finding> {
    let help = cat!("write '", meant, "'");
    Some(Finding::new(Lint::ConstantCondition, site_of(line, side)?, message, help).replacing(meant))
}

impl Survey<'_> {
    pub(super) fn constant_condition(&self, line: &Line) -> Option<Finding> {
        let argument = line.token(Kind::Text).trim_ascii();
        if let Some(finding) = self.compares_quoted_value(line, argument) {
            return Some(finding);
        }
        // Nearly all are `ifdef NAME` or `ifeq ($(NAME),word)`, which need no second parse.
        let is_usual = argument.starts_with(b"($") && argument.find_byteset("\"' \t").is_none() || is_name(argument);
        match &(!is_usual).then(|| condition_of(line, self.session.context()))??.test {
            Test::Defined(name) => self.tests_value_as_name(line, name.bytes().trim_ascii()),
            Test::Equal { left, right, .. } => {
                let (left, right) = (left.bytes(), right.bytes());
                let either = |check: fn(&Self, &Line, &[u8], &[u8]) -> Option<Finding>| {
                    check(self, line, left, right).or_else(|| check(self, line, right, left))
                };
                either(Survey::compares_name)
                    .or_else(|| either(Survey::compares_quotes))
                    .or_else(|| either(Survey::compares_blank))
            }
            _ => None,
        }
    }

    /// `ifeq ($(NAME),value)` after `NAME = "value"`
    fn compares_quoted_value(&self, line: &Line, argument: &[u8]) -> Option<Finding> {
        let (left, word) = argument.strip_prefix(b"(")?.strip_suffix(b")")?.split_once_str(",")?;
        let name = lone_variable(left).filter(|name| self.lines.mentions.of(name, Mention::Defined) == 1)?;
        let variable = self.session.globals().get(Name::find(name)?).filter(|it| it.origin == Origin::File)?;
        unquoted(variable.value.bytes()).filter(|it| *it == word.trim_ascii() && !it.is_empty())?;
        let message = cat!("the quotes are part of the value of '", name, "', so the two sides differ");
        Some(Finding::new(Lint::ConstantCondition, site_of(line, left)?, message, "assign it without quotes"))
    }

    /// `ifdef $(NAME)`
    fn tests_value_as_name(&self, line: &Line, written: &[u8]) -> Option<Finding> {
        let name = lone_variable(written)?;
        let value = Name::find(name).and_then(|name| self.session.globals().get(name)).map(|it| it.value.bytes());
        let may_name_variable = |value: &[u8]| {
            value.contains(&b'$') || self.lines.mentions.has(value, Mention::Known) || value.contains(&b'_')
        };
        // A name in small letters is often that of a loop's variable, in a file that the loop includes.
        let is_bound = value.is_none() && name.iter().any(u8::is_ascii_lowercase);
        if is_bound || value.is_some_and(|value| may_name_variable(value.trim_ascii())) {
            return None;
        }
        finding(
            line,
            written,
            cat!("this tests the variable that the value of '", name, "' names, and not '", name, "'"),
            name,
        )
    }

    /// `ifeq (NAME,value)`
    fn compares_name(&self, line: &Line, side: &[u8], other: &[u8]) -> Option<Finding> {
        let is_capitals = |text: &[u8]| text.len() > 1 && is_name(text) && !text.iter().any(u8::is_ascii_lowercase);
        let is_variable = self.lines.mentions.has(side, Mention::Defined) || is_capitals(side) && !is_capitals(other);
        // `@NAME@` is for a script to fill in.
        if !is_variable || side == other || other.find_byteset("$@").is_some() {
            return None;
        }
        let found = finding(
            line,
            side,
            cat!("this compares the word '", side, "', and not the variable"),
            &cat!("$(", side, ")"),
        );
        Some(found?.guessing_unless(self.lines.mentions.has(side, Mention::Defined)))
    }

    /// `ifeq ($(NAME),"value")`, where the quotes are part of one side only.
    fn compares_quotes(&self, line: &Line, side: &[u8], other: &[u8]) -> Option<Finding> {
        let inner = unquoted(side).filter(|_| other.find_byteset("\"'").is_none())?;
        let has_no_quotes = match lone_variable(other) {
            // A value from a file of settings, such as Kconfig's, may well have them.
            Some(name) => {
                Name::find(name).and_then(|name| self.session.globals().get(name)).is_some_and(|it| {
                    let is_set_once = self.lines.mentions.of(name, Mention::Defined) == 1 && it.origin == Origin::File;
                    is_set_once && !it.value.is_empty() && it.value.bytes().find_byteset("\"'").is_none()
                }) || name == b"OS"
            }
            None => !other.contains(&b'$') && side.contains(&b'$') || other.starts_with(b"$(shell uname"),
        };
        let message = cat!("the quotes count as part of the text, so the two sides are never equal");
        has_no_quotes.then(|| finding(line, side, message, inner))?
    }

    /// `ifeq ( $(NAME),value )`, since make keeps the blanks next to the brackets.
    fn compares_blank(&self, line: &Line, side: &[u8], other: &[u8]) -> Option<Finding> {
        let is_edge_blank = |text: &[u8]| [text.first(), text.last()].into_iter().flatten().any(|it| is_blank(*it));
        let is_word = |text: &[u8]| lone_variable(text).is_some() || !masked(text).contains(&MASK);
        let is_bracketed = line.token(Kind::Text).starts_with(b"(");
        if !is_bracketed || !is_edge_blank(side) || side.trim_ascii().is_empty() || !is_word(other.trim_ascii()) {
            return None;
        }
        // A value that `+=` or `$(foreach)` has made may have such a blank.
        let value = lone_variable(other).and_then(Name::find).and_then(|name| self.session.globals().get(name));
        let message = cat!("the blank next to the bracket counts as part of the text, so the two sides differ");
        value
            .is_none_or(|it| !is_edge_blank(it.value.bytes()))
            .then(|| finding(line, side, message, side.trim_ascii()))?
    }
}

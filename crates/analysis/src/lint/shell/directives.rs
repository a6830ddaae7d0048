//! `directive-in-recipe`: a line for make that a tab has turned into a command.

use base::cat;
use bstr::ByteSlice;
use syntax::Kind;
use syntax::scan::{Operator, Setter, setter};

use super::ShellText;
use crate::is_listed;
use crate::lint::text::line::Line;
use crate::lint::text::references::MASK;
use crate::lint::{Finding, Fix, Lint};

const DIRECTIVES: &str = "ifeq ifneq ifdef ifndef endif include -include define endef override vpath";

/// What the line would be to make, if the shell cannot mean anything by it.
fn kind_of(written: &[u8], text: &ShellText) -> Option<&'static str> {
    let first = written.split(|byte| byte.is_ascii_whitespace() || *byte == b'(').next()?;
    if let Some(Setter::Assignment(head)) = setter(written, 0) {
        let name = &written[head.name.clone()];
        let is_variable = name.iter().all(|it| it.is_ascii_alphanumeric() || b"_-.".contains(it));
        let is_tight = head.name.end == head.operator_range.start;
        let program = text.commands.first().and_then(|command| command.words.first());
        let is_misread = match head.operator {
            // In `CFLAGS=-O2 -g`, the shell takes the second word for a program.
            Operator::Recursive if is_tight => program.is_some_and(|it| it.text.starts_with(b"-")),
            // bash appends like this.
            Operator::Append if is_tight => {
                text.commands.len() == 1 && program.is_some_and(|it| it.text.contains(&b'='))
            }
            // A program may take such an argument: `echo ====`.
            Operator::Recursive | Operator::Shell => {
                first == b"export" || name.iter().any(|it| it.is_ascii_uppercase() || *it == b'_')
            }
            _ => !is_listed("echo printf", name),
        };
        return (is_variable && is_misread).then_some("an assignment");
    }
    let is_rule = matches!(&text.commands[..], [only] if only.words.first().is_some_and(|it| {
        it.is_literal && it.range.len() > 1 && text.bytes[it.range.clone()].ends_with(b":") && !it.text.contains(&MASK)
    }));
    match first {
        _ if is_listed(DIRECTIVES, first) => Some("a directive"),
        _ if is_rule => Some("a rule"),
        _ => None,
    }
}

pub(super) fn meant_for_make(line: &Line, text: &ShellText) -> Option<Finding> {
    let (prefix, range) = (line.range(Kind::RecipePrefix)?, line.range(Kind::RecipeText)?);
    let written = line.text[range.clone()].trim_start_with(|it| it == ' ' || it == '\t');
    let message = cat!("this is ", kind_of(written, text)?, ", but a line with a tab after a rule goes to the shell");
    let help = "remove the tab, so that make reads the line, and move it out of the recipe";
    // Without its tab, it would end the recipe.
    let site = line.site(prefix.start..range.end - written.len());
    let fix = Fix { title: cat!("Remove the tab"), site, replacement: Vec::new(), is_sure: false };
    Some(Finding { fix: Some(fix), ..Finding::new(Lint::DirectiveInRecipe, line.content(), message, help) })
}

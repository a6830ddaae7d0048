//! Faults that show in the text alone, each at its exact place and with its fix where that is clear.
//!
//! Evaluation finds most of them too, but only those that it reaches.

use std::ops::Range;

use base::Name;
use eval::Function;
use eval::lower::{Program, Statement as Lowered, Test};
use model::SourceMap;
use syntax::Kind;
use syntax::blocks::are_balanced;
use syntax::expression::{self, Expression};
use syntax::scan::{Joining, closer};

use crate::text::diagnostic::{Diagnostic, Fix, Severity};
use crate::text::document::{Document, Edit};
use crate::text::language::bare;
use crate::text::outline::{Blocks, Statement};

fn error(range: Range<usize>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(range, Severity::Error, "syntax", message)
}

fn fixed(mut diagnostic: Diagnostic, title: impl Into<String>, edit: Edit) -> Diagnostic {
    diagnostic.fixes.push(Fix { title: title.into(), edits: vec![edit] });
    diagnostic
}

/// `is_skipped` says which statements lie in a branch that is not taken, where make accepts any text.
pub fn syntax_errors(document: &Document, is_skipped: impl Fn(usize) -> bool) -> Vec<Diagnostic> {
    let mut found = unbalanced(document);
    let (has_gnu_lines, text) =
        (document.language().context.is_some(), document.language().masked(document.text(), document.statements()));
    for (number, statement) in document.statements().iter().enumerate() {
        let mut own = Vec::from_iter(match statement.kind {
            Kind::Rule if has_gnu_lines => bad_rule(document, number),
            Kind::Conditional if has_gnu_lines => bad_condition(document, statement),
            _ => None,
        });
        bad_expressions(document, &text, statement, &mut own);
        if !own.is_empty() && !is_skipped(number) {
            found.append(&mut own);
        }
    }
    found
}

/// Whether each `$` starts a reference like `$(NAME)`, which is so in most lines and cannot be wrong.
fn has_only_plain_references(text: &str) -> bool {
    let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
    memchr::memchr_iter(b'$', text.as_bytes()).all(|at| {
        let name = text.as_bytes()[at..].strip_prefix(b"$(");
        name.is_some_and(|name| name.iter().find(|byte| !is_in_name(byte)) == Some(&b')'))
    })
}

/// Each call with too few arguments, and the first reference or call that is not closed.
fn bad_expressions(document: &Document, text: &str, statement: &Statement, found: &mut Vec<Diagnostic>) {
    let (mut has_unterminated, is_expanded) =
        (false, |kind| matches!(kind, Kind::Name | Kind::Text | Kind::Body | Kind::RecipeText));
    for token in
        statement.tokens.iter().filter(|it| is_expanded(it.kind) && !has_only_plain_references(&text[it.range.clone()]))
    {
        let tree = expression::parse(&text[token.range.clone()], document.dialect.grammar);
        for it in Expression::all_in(tree.root()) {
            let range = token.range.start + it.node().range().start..token.range.start + it.node().range().end;
            let call = if let Expression::Call(call) = it { Some(call) } else { None };
            let function = call.and_then(|call| (document.dialect.function)(call.function()?.text.as_bytes()));
            if let Some(bracket) = it.bracket().filter(|_| !it.is_terminated()) {
                let is_first = range.end == token.range.end && !std::mem::replace(&mut has_unterminated, true);
                found.extend(is_first.then(|| unterminated(text, range, function, char::from(closer(bracket)))));
            } else if let Some((count, function)) = call.map(|call| call.arguments().count()).zip(function)
                && count < function.fewest
            {
                found.push(error(
                    range,
                    format!("insufficient number of arguments ({count}) to function '{}'", function.name),
                ));
            }
        }
    }
}

fn unterminated(text: &str, range: Range<usize>, function: Option<&Function>, closer: char) -> Diagnostic {
    let message = match function {
        Some(function) => format!("unterminated call to function '{}': missing '{closer}'", function.name),
        None => "unterminated variable reference".to_owned(),
    };
    let end = range.start + text[range.clone()].trim_ascii_end().len();
    fixed(error(range.start..end, message), format!("Add '{closer}'"), Edit::new(end..end, closer))
}

/// An editor shows the lines of such a file, but to make it is one line, which makes any other diagnostic idle.
pub fn carriage_returns(document: &Document) -> Option<Diagnostic> {
    let (text, first) = (document.text(), document.lines.around(0));
    let name = Name::new(document.path.file_name()?.as_encoded_bytes());
    let is_suspect = text[first.end..].starts_with('\r') && document.line_end() != "\r\n";
    let message = is_suspect.then(|| eval::carriage_returns(name, &SourceMap::new(document.tree().clone(), 1)))??;
    let edit = Edit::new(0..text.len(), text.replace("\r\n", "\n").replace('\r', "\n"));
    Some(fixed(error(first, String::from_utf8_lossy(&message)), "End the lines with LF", edit))
}

fn append_line(document: &Document, at: usize, line: &str) -> Edit {
    let before = if document.text()[..at].ends_with('\n') { "" } else { document.line_end() };
    Edit::new(at..at, [before, line, document.line_end()].concat())
}

fn unbalanced(document: &Document) -> Vec<Diagnostic> {
    let (text, statements) = (document.text(), document.statements());
    let blocks = if are_balanced(document.tree()) { Blocks::default() } else { document.blocks() };
    let stray = |number: &usize| {
        let statement = &statements[*number];
        let diagnostic = error(statement.content(), format!("extraneous '{}'", statement.keyword(text)));
        fixed(diagnostic, "Remove this line", Edit::new(statement.range.clone(), ""))
    };
    let mut found: Vec<_> = blocks.strays.iter().map(stray).collect();
    let open_macro =
        statements.last().filter(|it| it.kind == Kind::Define && it.keywords(text).all(|it| it != "endef"));
    if let Some(statement) = open_macro {
        let diagnostic = error(document.lines.around(statement.range.start), "missing 'endef', unterminated 'define'");
        found.push(fixed(diagnostic, "Add 'endef'", append_line(document, text.len(), "endef")));
    }
    for block in blocks.blocks.iter().filter(|block| block.end.is_none() && open_macro.is_none()) {
        let head = &statements[block.heads[0]];
        let end = [head.keyword(text).strip_suffix(bare(head.keyword(text))).unwrap_or_default(), "endif"].concat();
        let diagnostic = error(head.content(), format!("missing '{end}'"));
        found.push(fixed(diagnostic, format!("Add '{end}'"), append_line(document, text.len(), &end)));
    }
    found
}

fn bad_condition(document: &Document, statement: &Statement) -> Option<Diagnostic> {
    let context = document.language().context?;
    let program = Program::of_text(&document.bytes(statement.content()), context, Joining::Condense);
    matches!(&program.lines.first()?.statement, Lowered::If(condition) if condition.test == Test::Invalid)
        .then(|| error(statement.content(), "invalid syntax in conditional"))
}

/// The edit that turns the indentation of statement `number` into a tab, if it looks like a recipe's line.
pub fn spaces_to_tab(document: &Document, number: usize) -> Option<Fix> {
    let (text, statements) = (document.text(), document.statements());
    let indentation = |statement: &Statement| {
        let line = &text[statement.range.clone()];
        let len = line.len() - line.trim_start_matches([' ', '\t', '\u{a0}']).len();
        (len > 0 && !line.starts_with('\t')).then_some(statement.range.start..statement.range.start + len)
    };
    let is_within = |it: &&Statement| {
        matches!(it.kind, Kind::RecipeLine | Kind::Comment | Kind::Conditional) || indentation(it).is_some()
    };
    statements[..number].iter().rfind(|it| !is_within(it)).filter(|it| it.opens_rule())?;
    let edit = Edit::new(indentation(&statements[number])?, "\t");
    Some(Fix { title: "Indent with a tab".to_owned(), edits: vec![edit] })
}

/// A line that no expansion can turn into a rule.
fn bad_rule(document: &Document, number: usize) -> Option<Diagnostic> {
    let statement = &document.statements()[number];
    let head = &document.text()[statement.first(Kind::Text)?];
    // Evaluation knows whether this is a configuration, where the line needs no colon.
    let may_lack_colon = document.language().colonless_targets.iter().any(|target| head.starts_with(target));
    if statement.first(Kind::RuleOperator).is_some() || head.contains('$') || may_lack_colon {
        return None;
    }
    let range = statement.content();
    if document.text()[statement.range.clone()].starts_with('\t') {
        return Some(error(range, "recipe commences before first target"));
    } else if let Some(keyword) = ["ifeq", "ifneq"].into_iter().find(|keyword| head.starts_with(keyword)) {
        let diagnostic = error(range.clone(), "missing separator (ifeq/ifneq must be followed by whitespace)");
        let end = range.start + keyword.len();
        return Some(fixed(diagnostic, "Add a space", Edit::new(end..end, " ")));
    }
    Some(error(range, "missing separator"))
}

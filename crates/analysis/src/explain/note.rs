//! The cause that an error's own words hide, where we are sure of it.

use base::{Name, name};
use eval::{Dialect, Fatal, Session};
use model::{Source, SourceText};
use syntax::Tree;
use syntax::ast::Statement;

use super::{Forecast, Why};
use crate::excerpt::{Written, printable};

const CONFLICT_MARKERS: [&[u8]; 4] = [b"<<<<<<<", b"|||||||", b"=======", b">>>>>>>"];

/// The errors that a line gives when it is not read as what it was meant to be.
const MISREADINGS: [&str; 6] = [
    "missing separator",
    "multiple target patterns",
    "target pattern contains no",
    "missing target pattern",
    "empty variable name",
    "need an operator",
];

/// The statement that an error names, and the tree that holds it.
fn faulty_statement(session: &Session, fatal: &Fatal) -> Option<(Tree, u32, Vec<u8>)> {
    let at = fatal.at?;
    let ((tree, written), index) = match &session.reading.sources.get(at.source).text {
        SourceText::File { map, .. } => {
            ((map.tree().clone(), Written::at(&session.reading.sources, at)?), map.index(at.statement)? as u32)
        }
        _ => (Written::evaluated(session, fatal)?, at.statement),
    };
    Some((tree, index, written.text))
}

fn follows_rule(tree: &Tree, statement: u32) -> bool {
    let earlier = tree.root().nodes().take(statement as usize).filter_map(|node| node.statement());
    match earlier.filter(|it| !matches!(it, Statement::Conditional(_))).last() {
        Some(Statement::Rule(rule)) => rule.operator().is_some() && rule.assignment().is_none(),
        last => matches!(last, Some(Statement::RecipeLine(_))),
    }
}

fn conflict(statement: &[u8]) -> Option<String> {
    let is_marker = |line: &[u8]| {
        let rest = CONFLICT_MARKERS.iter().find_map(|marker| line.strip_prefix(*marker));
        rest.is_some_and(|rest| rest.first().is_none_or(u8::is_ascii_whitespace))
    };
    let place = statement.split(|byte| *byte == b'\n').position(is_marker)?;
    Some(format!(
        "this line {} a merge conflict marker; finish the merge",
        if place == 0 { "is" } else { "goes on into" }
    ))
}

fn odd_indent(line: &[u8]) -> Option<String> {
    let rest = line.trim_ascii_start();
    let first = if rest.starts_with(b"\xA0") { '\u{A0}' } else { rest.utf8_chunks().next()?.valid().chars().next()? };
    let kind = if matches!(first, '\u{A0}' | '\u{2007}' | '\u{202F}') { "a no-break space" } else { "a Unicode space" };
    let note =
        || format!("this line is indented with {kind} (U+{:04X}), but a recipe line starts with a tab", first as u32);
    (first.is_whitespace() && !first.is_ascii()).then(note)
}

fn foreign_directive(session: &Session, line: &[u8]) -> Option<String> {
    let line = line.trim_ascii_start();
    let (dot, rest) = line.strip_prefix(b".").map_or(("", line), |rest| (".", rest.trim_ascii_start()));
    let word = rest.split(|byte| !byte.is_ascii_lowercase() && *byte != b'-').next()?;
    let directive = [dot, &printable(word)].concat();
    let is_known = |dialect: &&&Dialect| dialect.own_directives.split_whitespace().any(|it| it == directive);
    let Dialect { name, title, .. } = Dialect::ALL.iter().find(is_known)?;
    (session.invocation.dialect.name != *name)
        .then(|| format!("'{directive}' is a directive of {title}; try --dialect={name}"))
}

fn spaces_for_tab(session: &Session, fatal: &Fatal, line: &[u8]) -> Option<String> {
    let has_own_prefix = session.globals().get(name!(".RECIPEPREFIX")).is_some_and(|it| !it.value.is_empty());
    // For eight spaces GNU make has a hint of its own, and Make+ has its own note.
    let is_hinted = fatal.text.ends_with(b"spaces?)") || fatal.text.ends_with(b"whitespace)") || fatal.note.is_some();
    if has_own_prefix || is_hinted || !line.starts_with(b" ") {
        return None;
    }
    let may_be_plus = line.starts_with(b"    ") && fatal.text == b"missing separator";
    let other_way = if may_be_plus { " (for a Make+ makefile, use --dialect=plus)" } else { "" };
    Some(format!("this line is indented with spaces, but a recipe line starts with a tab{other_way}"))
}

fn line_ends_of(source: &Source) -> Option<Vec<u8>> {
    let SourceText::File { name, map, .. } = &source.text else { return None };
    eval::carriage_returns(*name, map)
}

/// What to say of the first makefile whose lines end in CR alone.
pub fn odd_line_ends(session: &Session) -> Option<Vec<u8>> {
    session.reading.sources.iter().find_map(|(_, source)| line_ends_of(source))
}

/// Such a file is one long line to make, which leads to all kinds of errors.
fn carriage_returns(session: &Session, fatal: &Fatal) -> Option<Vec<u8>> {
    let is_about_rules = [b"No targets".as_slice(), b"No rule to make"].iter().any(|it| fatal.text.starts_with(it));
    if is_about_rules { odd_line_ends(session) } else { line_ends_of(session.reading.sources.get(fatal.at?.source)) }
}

pub fn is_misreading(message: &[u8]) -> bool {
    MISREADINGS.iter().any(|start| message.starts_with(start.as_bytes()))
}

/// What a statement holds that is invisible, or is no makefile's text.
pub fn odd_text(statement: &[u8]) -> Option<String> {
    conflict(statement).or_else(|| odd_indent(statement))
}

fn misreading(session: &Session, fatal: &Fatal) -> Option<String> {
    let (tree, statement, line) = is_misreading(&fatal.text).then(|| faulty_statement(session, fatal))??;
    odd_text(&line)
        .or_else(|| foreign_directive(session, &line))
        .or_else(|| spaces_for_tab(session, fatal, &line).filter(|_| follows_rule(&tree, statement)))
}

/// The text of the one `note:` line that may follow an error.
pub fn note(session: &Session, fatal: &Fatal) -> Option<Vec<u8>> {
    let found = carriage_returns(session, fatal).or_else(|| misreading(session, fatal).map(String::into_bytes));
    found.or_else(|| fatal.note.clone())
}

/// Why a makefile that has just been remade would be remade once more.
pub fn endless_remaking(session: &mut Session, makefile: Name) -> String {
    let cause = Forecast::new(session, &[makefile]).ok().and_then(|forecast| {
        let why = forecast.standing(makefile)?.why;
        let culprit = why.culprit().and_then(|name| forecast.graph.find(name)).map(|id| forecast.dated(id));
        match culprit {
            Some(file) if file.time.is_real() && file.time > forecast.now => {
                Some(format!("the time of '{}' is in the future", file.name))
            }
            _ => matches!(why, Why::NeverAFile(_) | Why::Remade(_) | Why::Newer(_)).then(|| why.to_string()),
        }
    });
    let cause = cause.unwrap_or_else(|| "its rule never finds it up to date".to_owned());
    format!("'{makefile}' is remade each time it is read: {cause}")
}

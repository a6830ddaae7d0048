//! `blank-after-backslash`, `stray-backslash` and `continued-comment`: lines that go on or end against their looks.

use std::ops::Range;

use base::cat;
use base::words::{is_blank, words};
use bstr::ByteSlice;
use syntax::Kind;
use syntax::ast::Element;
use syntax::bytes::to_bytes;
use syntax::scan::{setter, trailing_backslashes};

use crate::is_listed;
use crate::lint::text::flow::{Flow, Statement};
use crate::lint::text::line::Line;
use crate::lint::{Finding, Lint, Site};

/// From the backslash that only blanks, or blanks and a comment, keep from the end of the statement.
pub fn stranded_backslash(line: &Line) -> Option<Range<usize>> {
    let text = line.text.trim_end_with(|it| it == '\n' || it == '\r');
    let last = text.rfind_byte(b'\n').map_or(0, |at| at + 1);
    let comment = text[last..].find("\\ ").filter(|at| text[last + at + 1..].trim_ascii_start().starts_with(b"#"));
    let end = comment.map_or(text.trim_ascii_end().len(), |at| last + at + 1);
    let is_stranded = end < text.len() && end > last && trailing_backslashes(&text[..end]) % 2 == 1;
    let is_code = line.range(Kind::Comment).is_none_or(|comment| comment.start >= end) && line.kind != Kind::Define;
    // As a whole value or at the end of a path, the blank keeps the backslash from joining the lines.
    let is_apart = end >= 2 && is_blank(text[end - 2]) && !text[..end - 1].trim_ascii_end().ends_with(b"=");
    (is_stranded && is_code && (is_apart || b";&|".contains(&text[end.saturating_sub(2)]))).then(|| end - 1..text.len())
}

pub fn broken_continuation(line: &Line, statement: &Statement<'_>, below: Option<&Statement<'_>>) -> Option<Finding> {
    let Some(range) = stranded_backslash(line) else {
        return interrupted(line, statement).or_else(|| stray_backslash(line));
    };
    let message = cat!("a blank follows this backslash, so the line does not continue");
    let help = "make the backslash the last character of its line";
    let finding = Finding::new(Lint::BlankAfterBackslash, line.site(range.clone()), message, help);
    let is_indented = |it: &Statement<'_>| it.node.tokens().next().is_some_and(|it| it.text.starts_with([' ', '\t']));
    let goes_on = below.is_some_and(|it| it.node.range().start == statement.node.range().end && is_indented(it));
    Some(finding.replacing("\\").guessing_unless(goes_on && !line.text[range].contains(&b'#')))
}

/// A comment on a line of its own in the middle of a list or a command.
fn interrupted(line: &Line, statement: &Statement<'_>) -> Option<Finding> {
    let is_comment = |text: &[u8]| text.trim_ascii_start().starts_with(b"#");
    let lines =
        Vec::from_iter(line.text.contains_str("#").then(|| line.text.lines_with_terminator()).into_iter().flatten());
    let place = lines.iter().skip(1).position(|text| is_comment(text)).filter(|_| line.kind != Kind::Define)? + 1;
    let next = lines[place + 1..].iter().find(|text| !is_comment(text)).filter(|it| !it.trim_ascii().is_empty())?;
    let start = lines[..place].iter().map(|text| text.len()).sum::<usize>() + lines[place].find_byte(b'#')?;
    let site = line.site(start..start + lines[place].trim_ascii().len());
    let message = if statement.has_command() {
        // The shell's comment ends with its line, and so does the command before it.
        let is_option = next.trim_ascii_start().starts_with(b"-") || next.trim_ascii_start().starts_with(b"&&");
        let script = crate::shell::script::Script::new(&line.text[..start]);
        (is_option && script.open_quote.is_none())
            .then(|| cat!("this comment ends the command, so the lines below are not part of it"))?
    } else {
        line.range(Kind::Comment).filter(|comment| comment.start == start)?;
        cat!("this comment goes on to the end of the list, so the lines below are not part of it")
    };
    Some(Finding::new(Lint::ContinuedComment, site, message, "remove the line, or move it above the statement"))
}

/// The backslash that ends a list or a command, and so takes in the assignment or the rule below.
fn stray_backslash(line: &Line) -> Option<Finding> {
    let starts_statement = |text: &[u8]| {
        let is_name =
            |name: &[u8]| !name.is_empty() && name.iter().all(|it| it.is_ascii_alphanumeric() || b"_.-".contains(it));
        let mut all =
            words(text.lines().next().filter(|it| !it.starts_with(b" ") && !it.starts_with(b"\t")).unwrap_or_default());
        let first = all.next().unwrap_or_default();
        first.strip_suffix(b":").is_some_and(is_name) && line.kind != Kind::Rule
            || is_name(first) && all.next().is_some_and(|it| is_listed("= := += ?=", it))
    };
    let is_code = |at: &usize| line.kind != Kind::Define && line.range(Kind::Comment).is_none_or(|it| it.start > *at);
    let end = line.text.find_iter("\n").filter(is_code).find(|end| starts_statement(&line.text[end + 1..]))?;
    // The lines of a message or a script may start anywhere, and those in a call are its arguments.
    let is_enclosed = crate::shell::script::Script::new(&line.text[..end]).open_quote.is_some()
        || line.references.iter().any(|(.., it)| it.whole.contains(&end));
    let backslash = line.text[..end].trim_ascii_end().len().checked_sub(1).filter(|_| !is_enclosed)?;
    let message = cat!("this backslash makes the next line part of this statement");
    let finding = Finding::new(Lint::StrayBackslash, line.site(backslash..backslash + 1), message, "remove it");
    Some(finding.removing("Remove the backslash").guessing_unless(false))
}

/// Whether a line that starts in the first column would be a statement.
fn looks_like_statement(text: &[u8]) -> bool {
    let is_rule =
        text.split_once_str(":").is_some_and(|(targets, rest)| words(targets).count() == 1 && !rest.starts_with(b"/"));
    let is_directive = words(text).next().is_some_and(|it| is_listed("include -include ifeq ifneq ifdef ifndef", it));
    text.first().is_some_and(|first| first.is_ascii_alphabetic() || b"._$".contains(first) || is_directive)
        && (setter(text, 0).is_some() || is_rule || is_directive)
}

/// The comments between statements whose final backslash takes in what looks like a statement.
pub fn continued_comments(flow: &Flow<'_>) -> Vec<Finding> {
    let (mut found, mut passed, mut gap) = (Vec::new(), 0, 0);
    for child in flow.part.map.tree().root().children() {
        let comment = match child {
            Element::Node(node) => {
                (passed, gap) = (passed + 1, node.range().end);
                continue;
            }
            Element::Token(token) if token.kind == Kind::Comment && token.text.contains('\n') => token,
            Element::Token(token) => {
                gap = if token.kind == Kind::ByteOrderMark { token.range().end } else { gap };
                continue;
            }
        };
        let text = comment.bytes();
        let mut ends = text.find_iter("\n");
        let Some(end) = ends.find(|end| looks_like_statement(&text[end + 1..])) else { continue };
        // A script that is a makefile too hides its own lines so, from the first line on.
        if passed > flow.statements.len()
            || text.starts_with(b"#!")
            || !text[..end].lines().all(|it| it.trim_ascii_start().starts_with(b"#"))
        {
            continue;
        }
        let before = to_bytes(&flow.part.map.text()[gap..comment.offset]).len();
        let backslash = before + text[..end].trim_ascii_end().len() - 1;
        let at = model::Location { source: flow.part.source, statement: flow.part.map.number(passed), offset: 0 };
        let site = Site { at: at.above(), range: backslash..backslash + 1 };
        let message = cat!("this backslash continues the comment, so make does not read the next line");
        let finding =
            Finding::new(Lint::ContinuedComment, site, message, "remove it, or start the next line with '#' too");
        found.push(finding.removing("Remove the backslash").guessing_unless(false));
    }
    found
}

//! A line that was meant to go on, but has a blank after its backslash, or no backslash.

use base::{Name, Position};
use eval::{Fatal, Session};
use model::{Location, SourceText, Sources};
use syntax::Kind;
use syntax::bytes::to_bytes;
use syntax::scan::trailing_backslashes;

use super::values::references;
use super::{Diagnosis, is_misreading};
use crate::excerpt::{Excerpt, Written};

const LABEL: &str = "a blank follows this backslash, so the line does not continue";
const ADVICE: &str = "make the backslash the last character of its line";

/// A statement's first and last line, and the two lines above it.
pub(super) struct Lines {
    first: Written,
    last: Written,
    above: [Option<Written>; 2],
    follows_assignment: bool,
}

fn indent(line: &Written) -> &[u8] {
    &line.text[..line.text.len() - line.text.trim_ascii_start().len()]
}

/// The backslash that only blanks, and perhaps a comment, keep from the end of the line.
fn stranded(line: &Written) -> Option<Excerpt> {
    let code = line.text.split(|byte| *byte == b'#').next()?;
    let end = code.trim_ascii_end().len();
    (end < code.len() && trailing_backslashes(&code[..end]) % 2 == 1).then(|| line.excerpt_of(end - 1..code.len()))
}

impl Lines {
    pub fn at(sources: &Sources, at: Location) -> Option<Lines> {
        let SourceText::File { name, map, .. } = &sources.get(at.source).text else { return None };
        let (range, number) = (map.range(at.statement), map.line(at.statement));
        let written =
            |line: u32, text: &str| Written { start: Position { file: *name, line }, text: to_bytes(text).into() };
        let own = || (number..).zip(map.text()[range.clone()].lines()).map(|(line, text)| written(line, text));
        let mut above = (1..number).rev().zip(map.text()[..range.start].lines().rev());
        let above = [(); 2].map(|()| above.next().map(|(line, text)| written(line, text)));
        let before = map.statements().take_while(|(statement, _)| *statement != at.statement).last();
        let follows_assignment = before.is_some_and(|(_, node)| node.kind() == Kind::Assignment);
        (at.offset == 0).then_some(Lines { first: own().next()?, last: own().last()?, above, follows_assignment })
    }

    /// Says whether that is the cause. Without an indent, the statement need not be the rest of the line above.
    pub fn blame_above(&self, diagnosis: &mut Diagnosis) -> bool {
        let is_rest =
            |above: &&Written| !indent(&self.first).is_empty() || !above.text.trim_ascii_end().ends_with(b"= \\");
        let Some(excerpt) = self.above[0].as_ref().filter(is_rest).and_then(stranded) else { return false };
        diagnosis.add(Some(excerpt), LABEL.to_owned());
        diagnosis.advice = Some(ADVICE.to_owned());
        true
    }

    pub fn blame_own(&self, diagnosis: &mut Diagnosis) -> bool {
        let Some(excerpt) = stranded(&self.last) else { return false };
        diagnosis.excerpts.retain(|(shown, _)| shown.position != excerpt.position);
        diagnosis.excerpts.insert(0, (excerpt, LABEL.to_owned()));
        diagnosis.advice = Some(ADVICE.to_owned());
        true
    }

    /// The statement is indented like the last line of a list that a variable gets.
    fn blame_missing(&self, diagnosis: &mut Diagnosis) -> bool {
        let [Some(above), Some(before)] = &self.above else { return false };
        let is_list = self.follows_assignment && trailing_backslashes(&before.text) % 2 == 1;
        let is_item = !indent(above).is_empty() && !above.text.trim_ascii().is_empty();
        if !is_list || !is_item || indent(above) != indent(&self.first) || self.first.text.contains(&b'=') {
            return false;
        }
        diagnosis.add(Some(above.excerpt()), "the variable's value ends here".to_owned());
        diagnosis.advice = Some(format!("if the value goes on, end line {} with a backslash", above.start.line));
        true
    }
}

impl Diagnosis {
    /// A backslash and a blank make a name of their own, which the rule at `at` then needs. Says whether this is one.
    pub fn blame_backslash(&mut self, session: &Session, at: Location, name: Name) -> bool {
        let sources = &session.reading.sources;
        let Some(rule) = Written::at(sources, at).filter(|_| matches!(name.bytes().trim_ascii(), b"" | b"\\")) else {
            return false;
        };
        let definitions = references(&rule.text).into_iter().filter_map(|name| session.globals().get(name)?.at);
        std::iter::once(at)
            .chain(definitions)
            .filter_map(|at| Lines::at(sources, at))
            .any(|lines| lines.blame_own(self))
    }
}

/// Says whether a backslash is the cause.
pub(super) fn explain_error(session: &Session, fatal: &Fatal, diagnosis: &mut Diagnosis) -> bool {
    let Some(lines) = fatal.at.and_then(|at| Lines::at(&session.reading.sources, at)) else { return false };
    let is = |start: &str| fatal.text.starts_with(start.as_bytes());
    let is_stray = is("missing separator") || is("recipe commences");
    (is_stray || is_misreading(&fatal.text)) && lines.blame_above(diagnosis)
        || (is("missing separator") || is("unterminated ") || is("invalid syntax")) && lines.blame_own(diagnosis)
        || is_stray && lines.blame_missing(diagnosis)
}

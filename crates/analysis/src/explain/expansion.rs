//! An error in reading whose cause is not in the line's text, but in what its variables hold.

use base::Name;
use eval::{Fatal, Session};
use model::{Location, SourceText};
use syntax::blocks::ConditionalBlock;
use syntax::scan::{assignment_head, setter};

use super::Diagnosis;
use super::values::{Values, outer_references, references, shown};
use crate::excerpt::{Excerpt, Written};

const MOST_VARIABLES: usize = 3;
/// Of a long line, this many bytes are shown before the stray colon.
const LEAD: usize = 50;
const NEEDS_EVAL: &str =
    "text that a variable gives is read as one rule; put it in $(eval ...) to read it as a makefile";

pub(super) fn explain(session: &Session, fatal: &Fatal, written: &Written, diagnosis: &mut Diagnosis) {
    let mut values = Values { lookup: &mut |name| session.globals().get(name).cloned() };
    let text = written.text.as_slice();
    let culprits = match &fatal.expanded {
        _ if fatal.is_raised && fatal.expansions.is_empty() => tested(session, fatal, diagnosis),
        Some(_) if !text.contains(&b'$') => Vec::new(),
        Some(line) if fatal.text.starts_with(b"missing separator") => {
            Vec::from_iter(stray_text(text, line.trim_ascii(), diagnosis))
        }
        Some(line) => Vec::from_iter(stray_colon(&mut values, text, line, diagnosis)),
        None if fatal.text == b"empty variable name" => {
            let name = assignment_head(text, 0).map_or(&[][..], |head| &text[head.name]);
            outer_references(name).map(|(_, name)| name).collect()
        }
        None => Vec::new(),
    };
    let distinct = culprits.iter().enumerate().filter(|(place, name)| !culprits[..*place].contains(name));
    distinct.take(MOST_VARIABLES).for_each(|(_, name)| values.tell(*name, &session.reading.sources, diagnosis));
}

/// A line that holds only references, and does not expand to nothing.
fn stray_text(text: &[u8], line: &[u8], diagnosis: &mut Diagnosis) -> Option<Name> {
    if !text.trim_ascii_start().starts_with(b"$") {
        return None;
    }
    diagnosis.notes.push(format!("the line expands to {}", shown(line)));
    if setter(line, 0).is_some() {
        diagnosis.advice = Some(NEEDS_EVAL.to_owned());
    } else if text.trim_ascii_start()[1..].get(1..7) == Some(b"shell ") {
        diagnosis.advice =
            Some("make reads the command's output as a rule; write '_ := $(shell ...)' to drop it".to_owned());
    }
    outer_references(text).find(|(range, _)| range.len() == text.trim_ascii().len()).map(|(_, name)| name)
}

fn stray_colon(values: &mut Values<'_>, text: &[u8], line: &[u8], diagnosis: &mut Diagnosis) -> Option<Name> {
    let stray = base::find::each_byte(b':', line).nth(1).unwrap_or(0);
    let from = line[..stray.saturating_sub(LEAD)].iter().rposition(u8::is_ascii_whitespace).unwrap_or(0);
    let part = if from == 0 { line.to_vec() } else { base::cat!("…", line[from..]) };
    diagnosis.notes.push(format!("the line expands to {}", shown(&part)));
    if line.contains(&b'\n') {
        diagnosis.advice = Some(NEEDS_EVAL.to_owned());
        return None;
    }
    // A colon that a function has taken out is not in the line. One among the targets has gained a blank there.
    let joined = base::find::replace(line, b": ", b":");
    values.source_of(text, |word| word.len() > 1 && word.contains(&b':') && base::find::bytes(word, &joined).is_some())
}

/// The variables in the conditions that led to an `$(error)` on a line of its own.
fn tested(session: &Session, fatal: &Fatal, diagnosis: &mut Diagnosis) -> Vec<Name> {
    let sources = &session.reading.sources;
    let Some(at) = fatal.at else { return Vec::new() };
    let SourceText::File { map, .. } = &sources.get(at.source).text else { return Vec::new() };
    let (nested, start) = (syntax::blocks::nest(map.tree()), map.range(at.statement).start);
    let holds = |block: &ConditionalBlock<'_>| block.end().is_some_and(|end| start < end.range().start);
    let heads = |block: ConditionalBlock<'_>| -> Vec<_> {
        block.heads().map(|head| head.range()).filter(|head| head.start < start).collect()
    };
    let heads = ConditionalBlock::all_in(&nested).filter(holds).map(heads).filter(|it| !it.is_empty()).last();
    // After other statements, the variables may no longer be what was tested.
    let before = map.statements().take_while(|(statement, _)| *statement != at.statement).last();
    let heads = heads.filter(|heads| heads.last() == before.map(|it| it.1.range()).as_ref()).unwrap_or_default();
    let mut names = Vec::new();
    for (statement, _) in map.statements().filter(|(_, node)| heads.contains(&node.range())) {
        let at = Location { statement, ..at };
        let found = Written::at(sources, at).map(|head| references(&head.text)).unwrap_or_default();
        if names.is_empty() && !found.is_empty() {
            diagnosis.add(Excerpt::of(sources, at), "this condition led there".to_owned());
        }
        names.extend(found);
    }
    names
}

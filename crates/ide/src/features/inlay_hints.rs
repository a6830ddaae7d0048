//! Inlay hints: what a value, a list of files or a rule's names expand to, and which `if` a far `endif` ends.

use std::ops::Range;

use base::hole;
use bstr::ByteSlice;
use syntax::Kind;

use crate::project::view::{Outcome, View};
use crate::text::markdown::summary;

const LONGEST_LABEL: usize = 50;
const MOST_HINTS: usize = 400;
/// An `endif` this many lines below its `if` gets a hint.
const FAR: u32 = 12;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InlayHint {
    pub offset: usize,
    pub label: String,
}

/// There is none where it would tell no more than the line does.
fn label(written: &[u8], outcome: Outcome) -> Option<String> {
    match outcome {
        Outcome::Value(value) if value.trim_ascii().is_empty() => Some("= (empty)".to_owned()),
        Outcome::Value(value) => Some(format!("= {}", summary(&value, LONGEST_LABEL))),
        Outcome::Unknown(text, _) if text.trim_ascii().is_empty() => None,
        Outcome::Unknown(text, _) if hole::is_all(&text) && written.contains_str("shell ") => None,
        Outcome::Unknown(text, doubt) => {
            Some(format!("{} {}", if doubt.is_inexact() { "≈" } else { "=" }, summary(&text, LONGEST_LABEL)))
        }
        Outcome::Fault(_) => None,
    }
}

pub fn inlay_hints(view: &mut View<'_>, within: Range<usize>) -> Vec<InlayHint> {
    let (document, mut hints) = (view.document.clone(), Vec::new());
    let (text, statements) = (document.text(), document.statements());
    for (number, statement) in statements.iter().enumerate() {
        let shows_names = match statement.kind {
            Kind::Rule => statement.first(Kind::RuleOperator).is_some() && statement.opens_rule(),
            kind => matches!(kind, Kind::Assignment | Kind::Directive),
        };
        for range in statement.all(Kind::Text).filter(|range| shows_names && text[range.clone()].contains('$')) {
            let offset = range.start + text[range.clone()].trim_ascii_end().len();
            let is_open = |it: &crate::text::index::Occurrence| {
                it.subject == crate::text::index::Subject::Argument
                    || ["@", "<", "^", "*", "?", "+"].contains(&&text[it.range.clone()])
            };
            // A line that is read many times, or a macro, has no one value.
            if !crate::text::index::touches(&within, offset)
                || hints.len() >= MOST_HINTS
                || view.visits(number).runs != 1
                || document.index().in_statement(number).iter().any(is_open)
            {
                continue;
            }
            let written = document.as_read(range.clone());
            let outcome = view.probe(view.when(number, range.start), range.start, |probe| probe.expand(&written));
            hints.extend(label(&written, outcome).map(|label| InlayHint { offset, label }));
        }
    }
    for block in document.blocks().blocks {
        let Some((head, end)) = block.end.map(|end| (&statements[block.heads[0]], &statements[end])) else { continue };
        if end.line - head.line >= FAR
            && end.first(Kind::Comment).is_none()
            && crate::text::index::touches(&within, end.content().end)
        {
            hints.push(InlayHint {
                offset: end.content().end,
                label: summary(&document.as_read(head.content()), LONGEST_LABEL),
            });
        }
    }
    hints.sort_by_key(|hint| hint.offset);
    hints
}

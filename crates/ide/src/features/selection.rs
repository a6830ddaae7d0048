//! Expanding the selection: word, argument, reference, statement, rule, conditional, file.

use std::ops::Range;

use base::words::is_space;
use syntax::Kind;

use crate::text::document::Document;
use crate::text::index::{touches, words};

/// The protocol nests them, and JSON readers limit nesting.
const MOST_RANGES: usize = 60;

/// The ranges around `offset`, each inside the next.
pub fn selection_ranges(document: &Document, offset: usize) -> Vec<Range<usize>> {
    let (statements, index) = (document.statements(), document.index());
    let mut ranges = Vec::from_iter(index.occurrence_at(offset).map(|it| it.range.clone()));
    for expression in index.expressions_at(offset) {
        ranges.extend(expression.arguments.iter().chain([&expression.range]).cloned());
        ranges.extend(
            expression.arguments.iter().flat_map(|argument| words(document.text(), argument.clone(), is_space)),
        );
    }
    if let Some(number) = document.statement_at(offset) {
        for token in statements[number].tokens.iter().filter(|token| token.range.contains(&offset)) {
            if !matches!(token.kind, Kind::Whitespace | Kind::Newline) {
                ranges.extend(words(document.text(), token.range.clone(), is_space));
                ranges.push(token.range.clone());
            }
        }
        ranges.push(statements[number].content());
        ranges.extend(document.rule_of_recipe(number).map(|rule| document.extent(rule)));
    }
    for block in document.blocks().blocks {
        ranges.extend(block.end.map(|end| statements[block.heads[0]].range.start..statements[end].content().end));
    }
    ranges.push(0..document.text().len());
    ranges.retain(|range| touches(range, offset));
    ranges.sort_by_key(Range::len);
    ranges.dedup_by(|outer, inner| outer == inner || outer.start > inner.start || outer.end < inner.end);
    ranges.truncate(MOST_RANGES);
    ranges
}

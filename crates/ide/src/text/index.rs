//! Where a document names variables, targets, functions and files.

use std::ops::Range;

use eval::Function;
use syntax::scan;

use super::document::Document;
use super::scanner;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Variable,
    /// A variable of `foreach` or `let`, by the offset of the word that binds it.
    Local(usize),
    /// `$1` and the like.
    Argument,
    Function,
    Target,
    Include,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Definition,
    Use,
}

#[derive(Debug, Clone)]
pub struct Occurrence {
    pub range: Range<usize>,
    pub subject: Subject,
    pub role: Role,
    /// Whether the name holds references.
    pub is_computed: bool,
    /// Whether it is a name only if the macro around it is given to `$(eval)`.
    pub needs_eval: bool,
    /// Whether it stands in the argument of `$(eval)`.
    pub in_eval: bool,
    pub is_called: bool,
    pub statement: usize,
}

impl Occurrence {
    /// A name that is spelled out, with no `$(eval)` involved.
    pub fn plain(range: Range<usize>, subject: Subject, role: Role, statement: usize) -> Occurrence {
        let (is_computed, needs_eval, in_eval, is_called) = Default::default();
        Occurrence { range, subject, role, is_computed, needs_eval, in_eval, is_called, statement }
    }
}

/// A reference or a call.
#[derive(Debug, Clone)]
pub struct Expression {
    pub range: Range<usize>,
    pub function: Option<&'static Function>,
    /// For a reference, all that stands between the brackets.
    pub arguments: Vec<Range<usize>>,
    /// What follows each colon of a reference.
    pub modifiers: Vec<Range<usize>>,
    pub is_terminated: bool,
    /// Whether it is written with `$$`, for a later expansion.
    pub is_escaped: bool,
    pub statement: usize,
}

/// A loop, or a `let`.
#[derive(Debug, Clone)]
pub struct Binding {
    pub names: Range<usize>,
    pub list: Range<usize>,
    pub scope: Range<usize>,
}

#[derive(Debug, Default)]
pub struct Index {
    pub bindings: Vec<Binding>,
    /// These and the bindings by their start, and the outer first.
    pub occurrences: Vec<Occurrence>,
    pub expressions: Vec<Expression>,
}

pub fn touches(range: &Range<usize>, offset: usize) -> bool {
    range.start <= offset && offset <= range.end
}

impl Index {
    pub fn new(document: &Document) -> Index {
        let mut index = scanner::scan(document);
        index.bindings.sort_by_key(|binding| binding.names.start);
        index.bindings.dedup_by_key(|binding| binding.names.start);
        // The sorts are stable, so what is there without `$(eval)` wins over its repetition.
        let order = |range: &Range<usize>| (range.start, usize::MAX - range.end);
        index.occurrences.sort_by_key(|it| (order(&it.range), it.needs_eval));
        index.occurrences.dedup_by(|later, first| later.range == first.range && later.subject == first.subject);
        index.expressions.sort_by_key(|it| order(&it.range));
        index.expressions.dedup_by_key(|it| it.range.start);
        index
    }

    pub fn in_statement(&self, number: usize) -> &[Occurrence] {
        let start = self.occurrences.partition_point(|it| it.statement < number);
        &self.occurrences[start..self.occurrences.partition_point(|it| it.statement <= number)]
    }

    /// The innermost name under the cursor, or else the one that ends there.
    pub fn occurrence_at(&self, offset: usize) -> Option<&Occurrence> {
        let before = &self.occurrences[..self.occurrences.partition_point(|it| it.range.start <= offset)];
        let statement = before.last()?.statement;
        let near = || before.iter().rev().take_while(|it| it.statement == statement);
        near().find(|it| it.range.contains(&offset)).or_else(|| near().find(|it| it.range.end == offset))
    }

    /// The expressions that the cursor is inside of, from the innermost.
    pub fn expressions_at(&self, offset: usize) -> impl Iterator<Item = &Expression> {
        let before = &self.expressions[..self.expressions.partition_point(|it| it.range.start <= offset)];
        let near = before.iter().rev().take_while(|it| Some(it.statement) == before.last().map(|last| last.statement));
        near.filter(move |it| it.range.contains(&offset) || !it.is_terminated && it.range.end == offset)
    }
}

/// The words of `text[range]`. A reference is part of a word, whatever it holds.
pub fn words(text: &str, range: Range<usize>, ends_word: fn(u8) -> bool) -> Vec<Range<usize>> {
    let (bytes, mut words, mut at) = (&text.as_bytes()[..range.end], Vec::new(), range.start);
    while at < range.end {
        let start = scan::skip_space(bytes, at);
        at = start;
        while at < range.end && !ends_word(bytes[at]) && scan::continuation_len(bytes, at) == 0 {
            at = match bytes[at..] {
                [b'$', ..] => scan::reference_end(bytes, at),
                [b'\\', b' ' | b':', ..] => at + 2,
                _ => at + 1,
            };
        }
        if at > start {
            words.push(start..at);
        } else {
            at += 1;
        }
    }
    words
}

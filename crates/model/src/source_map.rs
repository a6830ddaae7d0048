//! From a statement's number back to its place in the text.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use syntax::ast::Node;
use syntax::{Context, Tree};

/// The numbers by which locations know the statements of a text that has been edited. Each keeps its number for as long
/// as it is there. The end of the text counts as one more statement.
#[derive(Debug, Default)]
pub struct Numbering {
    numbers: Vec<u32>,
    indices: Vec<Option<u32>>,
}

impl Numbering {
    /// `numbers` has one for each statement, in order, and all are below `limit`.
    pub fn new(numbers: Vec<u32>, limit: u32) -> Numbering {
        let mut indices = vec![None; limit as usize];
        (0..).zip(&numbers).for_each(|(index, number)| indices[*number as usize] = Some(index));
        Numbering { numbers, indices }
    }
}

#[derive(Debug, Default)]
pub struct SourceMap {
    tree: OnceLock<Tree>,
    /// What to parse if there is no tree yet.
    file: (Arc<[u8]>, Context),
    /// The line on which the tree's text starts. It is not 1 for the rest of a file that was parsed again.
    pub first_line: u32,
    /// Without one, a statement's number is its index.
    numbering: Option<Numbering>,
    text: OnceLock<String>,
    /// Each statement's line and range, and then those of the end. Most files never need them.
    places: OnceLock<Vec<(u32, Range<usize>)>>,
}

impl SourceMap {
    pub fn new(tree: Tree, first_line: u32) -> SourceMap {
        SourceMap { tree: tree.into(), first_line, ..SourceMap::default() }
    }

    pub fn of_file(text: Arc<[u8]>, context: Context) -> SourceMap {
        SourceMap { file: (text, context), first_line: 1, ..SourceMap::default() }
    }

    pub fn numbered(&self, numbering: Numbering) -> SourceMap {
        SourceMap { numbering: Some(numbering), ..SourceMap::new(self.tree().clone(), self.first_line) }
    }

    /// The number of the statement with this index.
    #[inline]
    pub fn number(&self, index: usize) -> u32 {
        self.numbering
            .as_ref()
            .and_then(|numbering| numbering.numbers.get(index))
            .map_or(index as u32, |number| *number)
    }

    /// How many statements come before this one. `None` if an edit has removed it.
    #[inline]
    pub fn index(&self, statement: u32) -> Option<usize> {
        let Some(numbering) = &self.numbering else { return Some(statement as usize) };
        Some((*numbering.indices.get(statement as usize)?)? as usize)
    }

    /// Each statement with its number.
    pub fn statements(&self) -> impl Iterator<Item = (u32, Node<'_>)> {
        self.tree().root().nodes().enumerate().map(|(index, node)| (self.number(index), node))
    }

    /// Those from `statement` on.
    pub fn statements_from(&self, statement: u32) -> impl Iterator<Item = (u32, Node<'_>)> {
        self.statements().skip(self.index(statement).unwrap_or(usize::MAX))
    }

    pub fn tree(&self) -> &Tree {
        self.tree.get_or_init(|| syntax::parse(&syntax::nul::readable(&self.file.0), self.file.1))
    }

    /// A quick answer that spares most files their second parse.
    pub fn may_hold(&self, byte: u8) -> bool {
        self.tree.get().is_some() || self.file.0.contains(&byte)
    }

    fn place(&self, index: Option<usize>) -> &(u32, Range<usize>) {
        let places = self.places.get_or_init(|| {
            let text = self.text();
            let (mut line, mut counted) = (self.first_line, 0);
            let ranges = self.tree().root().nodes().map(Node::range).chain(std::iter::once(text.len()..text.len()));
            let mut places: Vec<_> = ranges
                .map(|range| {
                    line += memchr::memchr_iter(b'\n', &text.as_bytes()[counted..range.start]).count() as u32;
                    counted = range.start;
                    (line, range)
                })
                .collect();
            if let Some(end) = places.last_mut() {
                end.0 += u32::from(!text.is_empty() && !text.ends_with('\n'));
            }
            places
        });
        &places[index.unwrap_or(usize::MAX).min(places.len() - 1)]
    }

    pub fn text(&self) -> &str {
        self.text.get_or_init(|| self.tree().text())
    }

    /// The statement's first line. Past the last statement, it is the line after the text.
    pub fn line(&self, statement: u32) -> u32 {
        self.place(self.index(statement)).0
    }

    /// The line after the statement before this one.
    pub fn line_above(&self, statement: u32) -> u32 {
        let Some(before) = self.index(statement).and_then(|index| index.checked_sub(1)) else { return self.first_line };
        let (line, range) = self.place(Some(before));
        line + self.text()[range.clone()].matches('\n').count() as u32
    }

    /// The statement's range in [`SourceMap::text`].
    pub fn range(&self, statement: u32) -> Range<usize> {
        self.place(self.index(statement)).1.clone()
    }

    /// The bytes from the line after the first `count` statements on, and the number of that line.
    pub fn rest(&self, count: usize) -> (Vec<u8>, u32) {
        let text = self.text();
        let start = count.checked_sub(1).map_or(0, |before| self.place(Some(before)).1.end);
        let line = self.first_line + text[..start].matches('\n').count() as u32;
        (syntax::bytes::to_bytes(&text[start..]).into_owned(), line)
    }
}

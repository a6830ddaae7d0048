//! From a statement's number back to its place in the text.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use syntax::ast::Node;
use syntax::{Context, Tree};

#[derive(Debug)]
pub struct SourceMap {
    tree: OnceLock<Tree>,
    /// What to parse if there is no tree yet.
    file: (Arc<[u8]>, Context),
    /// The line on which the tree's text starts. It is not 1 for the rest of a file that was parsed again.
    pub first_line: u32,
    /// Each statement's line and range, and then those of the end. Most files never need them.
    places: OnceLock<Vec<(u32, Range<usize>)>>,
}

impl SourceMap {
    pub fn new(tree: Tree, first_line: u32) -> SourceMap {
        SourceMap { tree: tree.into(), file: Default::default(), first_line, places: OnceLock::new() }
    }

    pub fn of_file(text: Arc<[u8]>, context: Context) -> SourceMap {
        SourceMap { tree: OnceLock::new(), file: (text, context), first_line: 1, places: OnceLock::new() }
    }

    pub fn tree(&self) -> &Tree {
        self.tree.get_or_init(|| syntax::parse(&syntax::nul::readable(&self.file.0), self.file.1))
    }

    /// A quick answer that spares most files their second parse.
    pub fn may_hold(&self, byte: u8) -> bool {
        self.tree.get().is_some() || self.file.0.contains(&byte)
    }

    fn place(&self, statement: u32) -> &(u32, Range<usize>) {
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
        &places[(statement as usize).min(places.len() - 1)]
    }

    pub fn text(&self) -> String {
        self.tree().syntax().to_string()
    }

    /// The statement's first line. Past the last statement, it is the line after the text.
    pub fn line(&self, statement: u32) -> u32 {
        self.place(statement).0
    }

    /// The statement's range in [`SourceMap::text`].
    pub fn range(&self, statement: u32) -> Range<usize> {
        self.place(statement).1.clone()
    }

    /// The bytes from the line after statement `number - 1` on, and the number of that line.
    pub fn rest(&self, number: u32) -> (Vec<u8>, u32) {
        let text = self.text();
        let start = number.checked_sub(1).map_or(0, |before| self.range(before).end);
        let line = self.first_line + text[..start].matches('\n').count() as u32;
        (syntax::bytes::to_bytes(&text[start..]).into_owned(), line)
    }
}

//! Finds the lines and columns of many sites and fixes. Each file is measured once.

use std::cell::OnceCell;
use std::ops::Range;

use base::{Name, Position};
use bstr::ByteSlice;
use model::{SourceId, SourceText, Sources};
use rustc_hash::FxHashMap;
use syntax::bytes::to_bytes;

use crate::excerpt::{Excerpt, Ruler, Written, counted_statement};
use crate::lint::{Fix, Site};

/// The text of a file as it was read, without a byte order mark. If it was parsed in parts, it is that from one on.
pub struct Page {
    /// As it was found, from the top folder.
    pub path: Name,
    pub written: Written,
    ruler: Ruler,
}

/// A part of a file.
pub struct Place<'a> {
    pub page: &'a Page,
    /// In the page's text.
    pub range: Range<usize>,
}

pub struct Places<'a> {
    pub sources: &'a Sources,
    pages: FxHashMap<SourceId, OnceCell<Page>>,
}

impl<'a> Places<'a> {
    pub fn new(sources: &'a Sources) -> Places<'a> {
        Places { sources, pages: sources.iter().map(|(id, _)| (id, Default::default())).collect() }
    }

    /// Text from `$(eval)` is in no file, so the line of the `$(eval)` stands for it.
    pub fn of(&self, site: &Site) -> Option<Place<'_>> {
        let (at, name, path, map) =
            self.sources.trail(site.at).find_map(|at| match &self.sources.get(at.source).text {
                SourceText::File { name, path, map } => Some((at, *name, *path, map)),
                _ => None,
            })?;
        let page = self.pages[&at.source].get_or_init(|| {
            let text = map.text().strip_prefix('\u{feff}').unwrap_or(map.text());
            let written = Written { start: Position { file: name, line: map.first_line }, text: to_bytes(text).into() };
            Page { path, ruler: Ruler::new(&written.text), written }
        });
        let line = if at.is_above() { map.line_above(at.statement) } else { map.line(counted_statement(map, at)) };
        let start = page.ruler.line_start((line - map.first_line) as usize)?;
        let clamp = |offset: usize| page.written.text.len().min(start + offset);
        Some(Place { page, range: clamp(site.range.start)..clamp(site.range.end) })
    }

    /// The place of a fix, and its text with the line ends that the file has there.
    pub fn of_fix(&self, fix: &Fix) -> Option<(Place<'_>, Vec<u8>)> {
        let place = self.of(&fix.site)?;
        let text = if place.ends_in_crlf() {
            fix.replacement.replace("\r\n", "\n").replace("\n", "\r\n")
        } else {
            fix.replacement.clone()
        };
        Some((place, text))
    }
}

impl Place<'_> {
    pub fn excerpt(&self) -> Excerpt {
        self.page.ruler.excerpt(&self.page.written, self.range.clone())
    }

    /// The line and column of its start and of its end. Columns count characters, from 1.
    pub fn bounds(&self) -> [(u32, usize); 2] {
        let Page { written, ruler, .. } = self.page;
        let bound = |offset| (written.start.line + ruler.line_of(offset) as u32, ruler.column(offset));
        [bound(self.range.start), bound(self.range.end)]
    }

    /// Whether its line does. A last line without an end goes by the one before.
    fn ends_in_crlf(&self) -> bool {
        let Page { written, ruler, .. } = self.page;
        let line = ruler.line_of(self.range.start);
        ruler
            .line_start(line + 1)
            .or(ruler.line_start(line))
            .is_some_and(|next| written.text[..next].ends_with(b"\r\n"))
    }
}

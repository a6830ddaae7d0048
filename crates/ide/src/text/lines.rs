//! Offsets to and from the lines and columns that editors count.

use std::ops::Range;

/// The unit of a column.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    fn units(self, character: char) -> usize {
        match self {
            // A byte that is not UTF-8, which an editor shows as one character.
            _ if character >= '\u{10ff80}' => 1,
            Encoding::Utf8 => character.len_utf8(),
            Encoding::Utf16 => character.len_utf16(),
            Encoding::Utf32 => 1,
        }
    }

    pub fn width(self, text: &str) -> usize {
        text.chars().map(|character| self.units(character)).sum()
    }
}

const ENCODINGS: [Encoding; 3] = [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32];

/// A text, split as editors do: at LF, CRLF and a lone CR. Positions outside it are clamped.
#[derive(Debug)]
pub struct Lines {
    text: String,
    /// Without their ends.
    lines: Vec<Range<usize>>,
    /// Each character outside ASCII, with how many fewer units than bytes each encoding has counted by its end.
    wide: Vec<(usize, [u32; 3])>,
}

impl Lines {
    pub fn new(text: String) -> Lines {
        let (bytes, mut lines, mut start) = (text.as_bytes(), Vec::new(), 0);
        for end in memchr::memchr2_iter(b'\n', b'\r', bytes).chain([bytes.len()]) {
            if end >= start {
                lines.push(start..end);
                start = end + if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 };
            }
        }
        let mut fewer = [0; 3];
        let characters = if text.is_ascii() { "" } else { &text }.char_indices().filter(|it| !it.1.is_ascii());
        let wide = characters.map(|(offset, character)| {
            fewer = ENCODINGS.map(|it| fewer[it as usize] + (character.len_utf8() - it.units(character)) as u32);
            (offset, fewer)
        });
        Lines { wide: wide.collect(), text, lines }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.lines.partition_point(|line| line.start <= offset) - 1
    }

    /// The line that holds `offset`, without its end.
    pub fn around(&self, offset: usize) -> Range<usize> {
        self.lines[self.line_of(offset)].clone()
    }

    /// The parts of `range` on each line, leaving out empty ones.
    pub fn split(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let lines = &self.lines[self.line_of(range.start)..=self.line_of(range.end)];
        let clip = move |line: &Range<usize>| line.start.max(range.start)..line.end.min(range.end);
        lines.iter().map(clip).filter(|part| !part.is_empty())
    }

    pub fn position(&self, offset: usize, encoding: Encoding) -> (usize, usize) {
        let number = self.line_of(offset);
        let line = &self.lines[number];
        let units = |end: usize| {
            let before = &self.wide[..self.wide.partition_point(|(offset, _)| *offset < end)];
            end - before.last().map_or(0, |(_, fewer)| fewer[encoding as usize] as usize)
        };
        (number, units(self.text.ceil_char_boundary(offset.min(line.end))) - units(line.start))
    }

    pub fn offset(&self, line: usize, column: usize, encoding: Encoding) -> usize {
        let Some(range) = self.lines.get(line) else { return self.text.len() };
        let mut units = 0;
        let past = self.text[range.clone()].char_indices().find(|(_, character)| {
            units += encoding.units(*character);
            units > column
        });
        past.map_or(range.end, |(offset, _)| range.start + offset)
    }
}

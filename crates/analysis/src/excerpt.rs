//! The line of a makefile that a location stands for, and how make came to read it.

use std::ops::Range;

use base::{Name, Position, name};
use eval::{Fatal, Session};
use model::{Location, SourceMap, SourceText, Sources};
use syntax::ast::{Node, Token};
use syntax::bytes::to_bytes;
use syntax::{Kind, Tree};

/// A longer line is cut down to this many characters around its mark.
const WIDTH: usize = 96;
/// So many bytes hold more characters than that.
const WIDTH_IN_BYTES: usize = 4 * (WIDTH + 2);

/// One line of a makefile, fit to print, with a part of it marked.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Excerpt {
    pub position: Position,
    pub text: String,
    /// A range of `text`.
    pub mark: Range<usize>,
    /// The column of the mark in the file, from 1.
    pub column: usize,
}

/// Text that is safe on a terminal: control characters become their pictures, and bytes outside UTF-8 a `�`.
pub fn printable(bytes: &[u8]) -> String {
    let picture = |character: char| match character {
        '\t' => character,
        '\0'..' ' => char::from_u32(0x2400 + character as u32).unwrap_or(character),
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    String::from_utf8_lossy(&base::hole::shown(bytes)).chars().map(picture).collect()
}

/// A statement's text as it stands in its file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Written {
    pub start: Position,
    pub text: Vec<u8>,
}

impl Written {
    /// Text from `$(eval)` is in no file, so the line of the `$(eval)` stands for it.
    pub fn at(sources: &Sources, at: Location) -> Option<Written> {
        let (file, map, at) = sources.trail(at).find_map(|at| match &sources.get(at.source).text {
            SourceText::File { name, map, .. } => Some((*name, map, at)),
            _ => None,
        })?;
        let (text, statement) = (map.text(), counted_statement(map, at));
        let range = map.range(statement);
        let start = Position { file, line: map.line(statement) };
        (!range.is_empty()).then(|| Written { start, text: to_bytes(&text[range]).into_owned() })
    }

    /// The statement of an error that lies in text from `$(eval)`, and the tree of that text.
    pub fn evaluated(session: &Session, fatal: &Fatal) -> Option<(Tree, Written)> {
        let map = SourceMap::new((session.invocation.dialect.parse)(fatal.evaluated.as_ref()?), 1);
        let statement = fatal.at?.statement;
        let start = Position { file: name!("<text of $(eval)>"), line: map.line(statement) };
        let text = to_bytes(&map.text()[map.range(statement)]).into_owned();
        (!text.is_empty()).then_some((map.tree().clone(), Written { start, text }))
    }

    /// The first line, marked from its first word on.
    pub fn excerpt(&self) -> Excerpt {
        let line = self.text.split(|byte| *byte == b'\n').next().unwrap_or_default().trim_ascii_end();
        self.excerpt_of(line.len() - line.trim_ascii_start().len()..line.len())
    }

    /// Where `word` stands. A place where it is no part of a longer name is preferred.
    pub fn find(&self, word: &[u8]) -> Option<Range<usize>> {
        let joins = |at: usize| self.text.get(at).is_some_and(|it| it.is_ascii_alphanumeric() || b"_./".contains(it));
        let starts = || (0..self.text.len()).filter(|at| !word.is_empty() && self.text[*at..].starts_with(word));
        let alone = starts().find(|at| !at.checked_sub(1).is_some_and(joins) && !joins(at + word.len()));
        alone.or_else(|| starts().next()).map(|start| start..start + word.len())
    }

    /// The line on which a range of the text starts, with that range marked.
    pub fn excerpt_of(&self, range: Range<usize>) -> Excerpt {
        Ruler::new(&self.text).excerpt(self, range)
    }
}

/// The statement that `at` stands for. Its offset counts the commands of a recipe, each of which is a statement.
pub(crate) fn counted_statement(map: &SourceMap, at: Location) -> u32 {
    let later = || map.statements_from(at.statement).skip(1).filter(|(_, node)| node.kind() == Kind::RecipeLine);
    at.offset.checked_sub(1).and_then(|skip| later().nth(skip as usize)).map_or(at.statement, |it| it.0)
}

/// Turns offsets in a text into lines and columns, in a time that does not grow with the text.
pub(crate) struct Ruler {
    line_starts: Vec<usize>,
    /// The bytes that go on with a character of UTF-8. Any other is a character, as in Latin-1.
    inner_bytes: Vec<usize>,
}

impl Ruler {
    pub fn new(text: &[u8]) -> Ruler {
        let line_starts = std::iter::once(0).chain(memchr::memchr_iter(b'\n', text).map(|end| end + 1)).collect();
        let (mut inner_bytes, mut start) = (Vec::new(), 0);
        for chunk in text.utf8_chunks() {
            let valid = chunk.valid();
            inner_bytes.extend((0..valid.len()).filter(|at| !valid.is_char_boundary(*at)).map(|at| start + at));
            start += valid.len() + chunk.invalid().len();
        }
        Ruler { line_starts, inner_bytes }
    }

    /// Lines count from 0.
    pub fn line_start(&self, line: usize) -> Option<usize> {
        self.line_starts.get(line).copied()
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= offset) - 1
    }

    /// In characters, from 1.
    pub fn column(&self, offset: usize) -> usize {
        let characters_before = |end: usize| end - self.inner_bytes.partition_point(|at| *at < end);
        characters_before(offset) - characters_before(self.line_starts[self.line_of(offset)]) + 1
    }

    /// As [`Written::excerpt_of`], for the text that was measured.
    pub fn excerpt(&self, written: &Written, range: Range<usize>) -> Excerpt {
        let (text, start) = (&written.text, range.start.min(written.text.len()));
        let line = self.line_of(start);
        let before = &text[self.line_starts[line]..start];
        let rest = &text[start..self.line_start(line + 1).map_or(text.len(), |next| next - 1)];
        let rest = rest.strip_suffix(b"\r").unwrap_or(rest);
        let (marked, after) = rest.split_at(range.len().min(rest.len()));
        let before = printable(&before[before.len().saturating_sub(WIDTH_IN_BYTES)..]);
        let [marked, after] = [marked, after].map(|part| printable(&part[..part.len().min(WIDTH_IN_BYTES)]));
        let marked = clip_end(&marked, WIDTH);
        let room = WIDTH - marked.chars().count();
        let before = clip_start(&before, room - after.chars().count().min(room / 3));
        let after = clip_end(&after, room.saturating_sub(before.chars().count()));
        Excerpt {
            position: Position { line: written.start.line + line as u32, ..written.start },
            mark: before.len()..before.len() + marked.len(),
            text: before + &marked + &after,
            column: self.column(start),
        }
    }
}

/// The statement of the command that `at` counts its way to. A conditional may have left others out before it.
pub fn exact_command(session: &Session, at: Location) -> Location {
    let (rules, start) = (session.rules(), Location { offset: 0, ..at });
    let SourceText::File { map, .. } = &session.reading.sources.get(at.source).text else { return at };
    let explicit = rules.targets().iter().flat_map(|target| &target.rules).map(|rule| &rule.recipe);
    let mut recipes = explicit.chain(rules.pattern_bodies.iter().map(|body| &body.0)).flatten();
    let wanted = recipes.find(|it| it.at == Some(start)).and_then(|it| it.lines.get(1..=at.offset as usize));
    let mut later = map.statements_from(at.statement).skip(1);
    let found = wanted.unwrap_or_default().iter().try_fold(at, |_, line| {
        let is_it =
            |node: Node<'_>| node.token(Kind::RecipeText).map(Token::bytes).unwrap_or_default() == line.written.bytes();
        later
            .find(|(_, node)| node.kind() == Kind::RecipeLine && is_it(*node))
            .map(|it| Location { statement: it.0, ..start })
    });
    found.unwrap_or(at)
}

/// At most `most` characters, of which the last is `…` if any were cut.
pub fn clip_end(text: &str, most: usize) -> String {
    match text.chars().nth(most) {
        Some(_) => text.chars().take(most.saturating_sub(1)).chain(['…']).collect(),
        None => text.to_owned(),
    }
}

fn clip_start(text: &str, most: usize) -> String {
    clip_end(&text.chars().rev().collect::<String>(), most).chars().rev().collect()
}

impl Excerpt {
    /// The statement's first line.
    pub fn of(sources: &Sources, at: Location) -> Option<Excerpt> {
        Some(Written::at(sources, at)?.excerpt())
    }

    /// The line of the statement that holds `word`, with that marked, or else its first line.
    pub fn of_word(sources: &Sources, at: Location, word: &[u8]) -> Option<Excerpt> {
        let written = Written::at(sources, at)?;
        Some(written.find(word).map_or_else(|| written.excerpt(), |range| written.excerpt_of(range)))
    }
}

/// One step of the way by which make came to read a statement.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hop {
    /// The line is an `include`.
    Include,
    /// The line holds an `$(eval)`.
    Eval,
    /// The line defines this macro, whose `$(call)` gave the text that was evaluated.
    Call(Name),
}

/// The steps that led to `at`, the nearest first.
pub fn trail(sources: &Sources, at: Location) -> Vec<(Hop, Location)> {
    let mut hops = Vec::new();
    for source in sources.trail(at).map(|at| sources.get(at.source)) {
        let hop = match &source.text {
            SourceText::File { .. } => Hop::Include,
            SourceText::Evaluated { via } => {
                hops.extend(via.map(|(name, definition)| (Hop::Call(name), definition)));
                Hop::Eval
            }
            SourceText::Foreign(_) => continue,
        };
        hops.extend(source.from.map(|from| (hop, from)));
    }
    hops
}

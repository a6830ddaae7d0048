//! The statements of all makefiles as they are written, whether or not their branch was taken.

use std::ops::Range;
use std::sync::Arc;

use base::Name;
use eval::Session;
use indexmap::IndexMap;
use model::{Location, SourceId, SourceMap, SourceText, Sources};
use rustc_hash::{FxBuildHasher, FxHashMap};
use syntax::ast::Node;
use syntax::{Kind, Layout};

use super::Site;
use crate::excerpt::{Hop, Written, trail};

pub struct Line {
    pub at: Location,
    pub kind: Kind,
    pub text: Vec<u8>,
    tokens: Vec<(Kind, Range<usize>)>,
    /// The line of a conditional, or the `include`, that decides whether this one is read.
    pub guard: Option<usize>,
}

impl Line {
    fn new(at: Location, node: Node<'_>, guard: Option<usize>, layout: Layout) -> Line {
        let mut found: Vec<_> = node.tokens().chain(node.nodes().flat_map(Node::tokens)).collect();
        found.sort_by_key(|token| token.offset);
        let mut line = Line { at, kind: node.kind(), text: Vec::new(), tokens: Vec::new(), guard };
        for token in found {
            let start = line.text.len();
            // In Make+, a comment on a continued line lies inside the statement's text.
            let written = token.bytes();
            line.text.extend_from_slice(&if token.kind == Kind::Text {
                layout.mask(&written)
            } else {
                written[..].into()
            });
            line.tokens.push((token.kind, start..line.text.len()));
        }
        line
    }

    pub fn tokens(&self) -> impl Iterator<Item = (Kind, Range<usize>)> {
        self.tokens.iter().cloned()
    }

    pub fn range(&self, kind: Kind) -> Option<Range<usize>> {
        Some(self.tokens().find(|token| token.0 == kind)?.1)
    }

    /// The text of the first token of this kind, or nothing.
    pub fn token(&self, kind: Kind) -> &[u8] {
        &self.text[self.range(kind).unwrap_or_default()]
    }

    /// The parts that make expands, sooner or later.
    pub fn expanded(&self) -> impl Iterator<Item = (Kind, Range<usize>)> {
        self.tokens().filter(|token| matches!(token.0, Kind::Name | Kind::Text | Kind::RecipeText | Kind::Body))
    }

    pub fn site(&self, range: Range<usize>) -> Site {
        Site { at: self.at, range }
    }
}

/// A file, or the part of one that was parsed in one go.
pub struct Part {
    pub map: Arc<SourceMap>,
    /// Whether it has anything besides lists of prerequisites, which is all that a `.d` file has.
    pub has_lines: bool,
}

#[derive(Default)]
pub struct Lines {
    pub all: Vec<Line>,
    /// The first reading of each.
    pub parts: IndexMap<SourceId, Part, FxBuildHasher>,
    first_readings: FxHashMap<SourceId, SourceId>,
    places: FxHashMap<Location, usize>,
}

fn is_plain_rule(node: Node<'_>) -> bool {
    node.kind() == Kind::Rule
        && node.nodes().next().is_none()
        && node.tokens().all(|it| !it.text.contains(['$', ';', '#']))
}

impl Lines {
    pub fn new(session: &Session) -> Lines {
        Lines::of(session, session.reading.sources.iter().map(|(id, _)| id))
    }

    pub fn of(session: &Session, readings: impl Iterator<Item = SourceId>) -> Lines {
        let (mut lines, mut firsts) = (Lines::default(), IndexMap::<(Name, u32), _, FxBuildHasher>::default());
        for (id, source) in readings.map(|id| (id, session.reading.sources.get(id))) {
            if let SourceText::File { name, map } = &source.text {
                let first = firsts.entry((*name, map.first_line)).or_insert((id, map, source.from));
                lines.first_readings.insert(id, first.0);
            }
        }
        let later: Vec<(Name, u32)> = firsts.keys().copied().filter(|(_, line)| *line > 1).collect();
        for ((name, start), (id, map, from)) in firsts {
            let end = later.iter().filter(|it| it.0 == name && it.1 > start).map(|it| it.1).min();
            let guard = from.and_then(|from| lines.place(&session.reading.sources, from));
            lines.add(id, map, end, guard, session.context().layout);
        }
        lines
    }

    /// `end` is the line from which the file was parsed again.
    fn add(
        &mut self,
        source: SourceId,
        map: &Arc<SourceMap>,
        end: Option<u32>,
        include: Option<usize>,
        layout: Layout,
    ) {
        let (before, mut open) = (self.all.len(), Vec::new());
        let nodes = (0..).zip(map.tree().root().nodes());
        for (statement, node) in nodes.take_while(|(statement, _)| end.is_none_or(|end| map.line(*statement) < end)) {
            if open.is_empty() && is_plain_rule(node) {
                continue;
            }
            let (at, place) = (Location { source, statement, offset: 0 }, self.all.len());
            self.places.insert(at, place);
            self.all.push(Line::new(at, node, open.last().copied().or(include), layout));
            if node.kind() == Kind::Conditional {
                let keyword =
                    node.keywords().next().unwrap_or_default().trim_start_matches(|it: char| !it.is_alphabetic());
                open.pop_if(|_| !keyword.starts_with("if"));
                open.extend((keyword != "endif").then_some(place));
            }
        }
        self.parts.insert(source, Part { map: map.clone(), has_lines: self.all.len() > before });
    }

    pub fn rank(&self, at: Location) -> Option<usize> {
        self.parts.get_index_of(&at.source)
    }

    /// The statement of a file that `at` is, or that led to it, in the file's first reading.
    fn in_file(&self, sources: &Sources, at: Location) -> Option<Location> {
        let at = sources.trail(at).find(|at| matches!(sources.get(at.source).text, SourceText::File { .. }))?;
        Some(Location { source: *self.first_readings.get(&at.source)?, offset: 0, ..at })
    }

    /// The place in [`Lines::all`]. A rule of plain names outside any conditional has none.
    pub fn place(&self, sources: &Sources, at: Location) -> Option<usize> {
        self.places.get(&self.in_file(sources, at)?).copied()
    }

    /// Where `word` stands in the statement, or in the macro that gave it. Failing that, the statement's first line.
    pub fn site(&self, sources: &Sources, at: Location, word: &[u8]) -> Option<Site> {
        let find = |at| {
            let at = self.in_file(sources, at)?;
            Some((at, Written::at(sources, at)?))
        };
        let template = trail(sources, at).first().filter(|hop| matches!(hop.0, Hop::Call(_))).map(|hop| hop.1);
        let holder = |(at, written): (Location, Written)| Some(Site { at, range: whole_word(&written.text, word)? });
        [Some(at), template].into_iter().flatten().filter_map(find).find_map(holder).or_else(|| {
            let (at, written) = find(at)?;
            let line = written.text.split(|byte| *byte == b'\n').next()?.trim_ascii_end();
            Some(Site { at, range: line.len() - line.trim_ascii_start().len()..line.len() })
        })
    }
}

/// The first place where `word` stands and is no part of a longer name.
pub fn whole_word(text: &[u8], word: &[u8]) -> Option<Range<usize>> {
    let joins =
        |at: usize| text.get(at).is_some_and(|it| it.is_ascii_alphanumeric() || b"_.-/$)}".contains(it) || *it > 127);
    let is_whole = |at: &usize| !at.checked_sub(1).is_some_and(joins) && !joins(at + word.len());
    let start = memchr::memmem::find_iter(text, word).take_while(|_| !word.is_empty()).find(is_whole)?;
    Some(start..start + word.len())
}

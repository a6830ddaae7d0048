//! Where things came from: a location is a statement of a source, and each source knows what brought it in.

use std::num::NonZero;
use std::sync::Arc;

use base::{Name, Position};

use crate::SourceMap;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct SourceId(NonZero<u32>);

impl SourceId {
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// A statement, by a [number](crate::Numbering) that outlives edits to the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Location {
    pub source: SourceId,
    pub statement: u32,
    /// Added to the line. GNU make numbers a recipe's commands from its first line, whatever lies between them.
    pub offset: u32,
}

impl Location {
    pub fn start(self) -> Location {
        Location { offset: 0, ..self }
    }

    /// The comments and blank lines between the statement and the one before it.
    pub fn above(self) -> Location {
        Location { offset: u32::MAX, ..self }
    }

    pub fn is_above(self) -> bool {
        self == self.above()
    }

    pub fn later(self, lines: u32) -> Location {
        Location { offset: self.offset + lines, ..self }
    }
}

#[derive(Debug, Clone)]
pub enum SourceText {
    File {
        /// As it was written, and as it was found.
        name: Name,
        path: Name,
        map: Arc<SourceMap>,
    },
    /// Text given to `$(eval)`, and the innermost `$(call)` made while computing it, with that macro's definition.
    Evaluated { via: Option<(Name, Location)> },
    /// A position that a loaded object names.
    Foreign(Position),
}

/// One reading of one text.
#[derive(Debug, Clone)]
pub struct Source {
    pub text: SourceText,
    /// The `include` or `$(eval)` that led here.
    pub from: Option<Location>,
}

impl Source {
    /// Whether both are text that the same `$(eval)` got from the same macro.
    pub fn is_like(&self, other: &Source) -> bool {
        matches!((&self.text, &other.text), (SourceText::Evaluated { via }, SourceText::Evaluated { via: others }) if via == others)
            && self.from == other.from
    }
}

#[derive(Debug, Clone, Default)]
pub struct Sources(Arc<Vec<Source>>);

impl Sources {
    pub fn add(&mut self, source: Source) -> SourceId {
        Arc::make_mut(&mut self.0).push(source);
        SourceId(NonZero::new(self.0.len() as u32).unwrap_or(NonZero::<u32>::MAX))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn truncate(&mut self, count: usize) {
        if count < self.count() {
            Arc::make_mut(&mut self.0).truncate(count);
        }
    }

    pub fn get(&self, id: SourceId) -> &Source {
        &self.0[id.index()]
    }

    pub fn get_mut(&mut self, id: SourceId) -> &mut Source {
        &mut Arc::make_mut(&mut self.0)[id.index()]
    }

    pub fn iter(&self) -> impl Iterator<Item = (SourceId, &Source)> {
        (1..).filter_map(NonZero::new).map(SourceId).zip(self.0.iter())
    }

    /// `at`, then each `include` or `$(eval)` that led to it.
    pub fn trail(&self, at: Location) -> impl Iterator<Item = Location> {
        std::iter::successors(Some(at), |at| self.get(at.source).from)
    }

    /// The line that make names for `at`. Evaluated text has the line of its `$(eval)`.
    pub fn position(&self, at: impl Into<Option<Location>>) -> Option<Position> {
        let mut offset = 0;
        self.trail(at.into()?).find_map(|at| {
            offset += if at.is_above() { 0 } else { at.offset };
            match &self.get(at.source).text {
                SourceText::File { name, map, .. } if at.is_above() => {
                    Some(Position { file: *name, line: map.line_above(at.statement) })
                }
                SourceText::File { name, map, .. } => {
                    Some(Position { file: *name, line: map.line(at.statement) + offset })
                }
                SourceText::Foreign(position) => Some(Position { line: position.line + offset, ..*position }),
                SourceText::Evaluated { .. } => None,
            }
        })
    }
}

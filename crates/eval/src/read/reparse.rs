//! Parsing the rest of a text again, when evaluation is not in the state that the parser assumed.

use std::sync::Arc;

use model::{SourceMap, SourceText};
use syntax::Context;

use super::{Open, Reader, Unit};
use crate::error::Result;
use crate::lower::Program;

/// After this many times, only a window of the rest is parsed, or a text that keeps surprising would be quadratic.
const WHOLE_PARSES: u32 = 16;
const FIRST_WINDOW: usize = 256;

/// How the parsing of one text has gone.
#[derive(Default)]
pub(super) struct Reparses {
    count: u32,
    /// All from the first window on, and where the current one ends.
    text: Vec<u8>,
    end: usize,
    window: usize,
}

impl Reparses {
    /// Whether the statement is the last of a window, which may have cut it short.
    #[inline]
    pub fn is_at_edge(&self, unit: &Unit<'_>, number: u32) -> bool {
        self.end < self.text.len() && number as usize + 1 >= unit.program.lines.len()
    }

    /// What to parse next, given what is left of the last parse.
    fn next(&mut self, rest: Vec<u8>, is_at_edge: bool) -> Vec<u8> {
        self.count = self.count.saturating_add(1);
        if self.count <= WHOLE_PARSES {
            return rest;
        } else if self.text.is_empty() {
            (self.end, self.text) = (rest.len(), rest.clone());
        }
        let start = self.end - rest.len();
        self.window = if is_at_edge { self.window * 2 } else { FIRST_WINDOW };
        self.end = self.text.len().min(start + self.window);
        self.text[start..self.end].to_vec()
    }
}

impl Reader<'_, '_> {
    /// Parses the text from statement `number` on, in the state that evaluation is really in.
    pub(super) fn parse_again(
        &mut self,
        unit: &Unit<'_>,
        number: u32,
        reparses: &mut Reparses,
    ) -> Result<Unit<'static>> {
        let (in_rule, open_conditionals) = (!matches!(self.open, Open::Nothing), self.conditionals.depth());
        let skips_first = self.conditionals.is_skipping();
        let session = self.evaluator.live()?;
        let (context, joining) = (
            Context { in_rule, open_conditionals, skips_first, ..session.reading.modes.context },
            session.reading.modes.joining,
        );
        let mut source = session.reading.sources.get(unit.source).clone();
        let (rest, first_line) = match (&source.text, &unit.evaluated) {
            (SourceText::File { map, .. }, _) => map.rest(number),
            (_, Some((text, context))) => SourceMap::new(syntax::parse(text, *context), 1).rest(number),
            (_, None) => Default::default(),
        };
        let text = reparses.next(rest, reparses.is_at_edge(unit, number));
        let tree = syntax::parse(&text, context);
        if let SourceText::File { map, .. } = &mut source.text {
            *map = Arc::new(SourceMap::new(tree.clone(), first_line));
        }
        let program = Arc::new(Program::new(&tree, context, joining));
        Ok(Unit {
            program,
            evaluated: unit.evaluated.is_some().then(|| (text.into(), context)),
            source: session.reading.sources.add(source),
            context: session.reading.modes.context,
            joining,
        })
    }
}

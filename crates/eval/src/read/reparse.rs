//! Parsing the rest of a text again, when evaluation is not in the state that the parser assumed.

use std::sync::Arc;

use model::{SourceMap, SourceText};
use syntax::Context;

use super::{Open, Parsed, Reader};
use crate::error::Result;
use crate::lower::Program;
use crate::timeline::task::ParseState;

/// After this many times, only a window of the rest is parsed, or a text that keeps surprising would be quadratic.
const WHOLE_PARSES: u32 = 16;
const FIRST_WINDOW: usize = 256;

/// How the parsing of one text has gone.
#[derive(Default)]
pub(super) struct Reparses {
    /// All from the first window on, and where the current one ends.
    text: Vec<u8>,
    end: usize,
    window: usize,
}

impl Reparses {
    /// Whether the statement is the last of a window, which may have cut it short.
    #[inline]
    pub fn is_at_edge(&self, parsed: &Parsed<'_>, index: usize) -> bool {
        self.end < self.text.len() && index + 1 >= parsed.program.lines.len()
    }

    /// What to parse next, given what is left of the last parse.
    fn next(&mut self, rest: Vec<u8>, count: u32, is_at_edge: bool) -> Vec<u8> {
        if count <= WHOLE_PARSES {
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
    /// Parses the text from statement `index` on, in the state that evaluation is really in. There is no result if the
    /// rest has been left to other units.
    pub(super) fn parse_again(
        &mut self,
        parsed: &Parsed<'_>,
        index: usize,
        reparses: &mut Reparses,
    ) -> Result<Option<Parsed<'static>>> {
        let (in_rule, open_conditionals) = (!matches!(self.open, Open::Nothing), self.conditionals.0.len());
        let (modes, count) = (self.evaluator.live()?.reading.modes, parsed.state.reparses.saturating_add(1));
        let context =
            Context { in_rule, open_conditionals, skips_first: self.conditionals.is_skipping(), ..modes.context };
        let (rest, first_line) = match (&parsed.file, &parsed.evaluated) {
            (Some((_, map)), _) => map.rest(index),
            (_, Some((text, context))) => SourceMap::new(syntax::parse(text, *context), 1).rest(index),
            (None, None) => Default::default(),
        };
        let text = reparses.next(rest, count, reparses.is_at_edge(parsed, index));
        let map = Arc::new(SourceMap::new(syntax::parse(&text, context), first_line));
        let program = Arc::new(Program::new(map.tree(), context, modes.joining));
        let state = ParseState { context: modes.context, joining: modes.joining, reparses: count };
        if let Some((request, _)) =
            parsed.file.as_ref().filter(|_| self.evaluator.may_defer && !in_rule && count <= WHOLE_PARSES)
        {
            return self.evaluator.then_run(*request, (program, map), state, self.conditionals.clone()).map(|()| None);
        }
        // The rest of the file belongs to this unit.
        self.evaluator.may_defer = false;
        let session = self.evaluator.live()?;
        let mut source = session.reading.sources.get(parsed.source).clone();
        if let SourceText::File { map: own, .. } = &mut source.text {
            *own = map.clone();
        }
        Ok(Some(Parsed {
            program,
            evaluated: parsed.evaluated.is_some().then(|| (text.into(), context)),
            file: parsed.file.as_ref().map(|(request, _)| (*request, map)),
            source: session.add_source(source),
            state,
        }))
    }
}

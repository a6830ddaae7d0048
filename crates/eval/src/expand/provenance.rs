//! Follows one word through assignments, references and functions, for a [`Tracer`].

use base::Name;
use bstr::ByteSlice;
use model::{Flavor, Origin, Table, Value};
use syntax::scan::Operator;

use super::evaluator::Evaluator;
use crate::error::Result;
use crate::state::inquiry::{Carrier, Part, Tracer};

/// What writes a piece of text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Writer {
    Function,
    Variable(Name),
    /// The body of a `$(call)`, which may only pass on an argument.
    Macro(Name),
}

impl Evaluator<'_> {
    fn tracer(&mut self) -> Option<&mut Tracer> {
        self.live().ok()?.outside.tracer.as_deref_mut()
    }

    /// Runs `work`, and makes `writer` the last carrier if it writes the word.
    #[cold]
    pub(crate) fn traced(
        &mut self,
        writer: Writer,
        out: &mut Vec<u8>,
        work: impl FnOnce(&mut Self, &mut Vec<u8>) -> Result<()>,
    ) -> Result<()> {
        let (before, start) = (self.tracer().and_then(|tracer| tracer.current.take()), out.len());
        work(self, out)?;
        let Some(tracer) = self.tracer() else { return Ok(()) };
        let inner = std::mem::replace(&mut tracer.current, before);
        if tracer.is_in(&out[start..]) {
            let carrier = match writer {
                Writer::Function => inner,
                Writer::Variable(name) => self.carrier(name, inner)?,
                Writer::Macro(name) => self.carrier(name, inner.or(before))?,
            };
            self.tracer().into_iter().for_each(|tracer| tracer.current = carrier);
        }
        Ok(())
    }

    /// Finds the assignment by which a variable has the word, which it may have got `from` another.
    fn carrier(&mut self, name: Name, from: Option<usize>) -> Result<Option<usize>> {
        let scope = self.scope.clone();
        let session = self.live()?;
        let visible: Vec<_> = session.reading.visible(&scope, name).collect();
        let (Some(tracer), Some((_, variable))) = (session.outside.tracer.as_deref_mut(), visible.first()) else {
            return Ok(from);
        };
        let count =
            visible.iter().position(|it| it.1.flavor != Flavor::Appending).map_or(visible.len(), |last| last + 1);
        let parts = || {
            visible[..count].iter().filter_map(|it| tracer.parts.get(&(it.0, name))).flat_map(|it| it.0.iter().rev())
        };
        let holding =
            |text: &[u8]| parts().find(|part| part.deferred.as_ref().is_some_and(|it| it.bytes().contains_str(text)));
        if let (None, Some(carrier)) = (from, parts().find_map(|part| part.carrier)) {
            return Ok(Some(carrier));
        }
        let is_inherited = session.invocation.inherited(name).is_some_and(|value| tracer.is_in(value));
        let (at, origin) = match from.and_then(|from| holding(tracer.carriers[from].name.bytes())) {
            Some(part) => (part.at, part.origin),
            None if is_inherited && from.is_none() && !variable.origin.imposes() => (None, Origin::Environment),
            None => holding(b"$").map_or((variable.at, variable.origin), |part| (part.at, part.origin)),
        };
        Ok(Some(tracer.add(Carrier { name, at, origin, from })))
    }

    /// An assignment has been carried out.
    #[cold]
    pub(crate) fn trace_assignment(
        &mut self,
        key: (Table, Name),
        operator: Operator,
        written: &Value,
        origin: Origin,
    ) -> Result<()> {
        let (at, session) = (self.at.map(model::Location::start), self.live()?);
        let (Some(tracer), Some(variable)) =
            (session.outside.tracer.as_deref_mut(), session.reading.variable(key.0, key.1))
        else {
            return Ok(());
        };
        let value = variable.value.bytes();
        let (mut parts, length) =
            tracer.parts.remove(&key).filter(|_| operator == Operator::Append).unwrap_or_default();
        let is_expanded = variable.flavor == Flavor::Simple
            || matches!(operator, Operator::Simple | Operator::Escaped | Operator::Shell);
        let has_word = tracer.is_in(if is_expanded { &value[length.min(value.len())..] } else { written.bytes() });
        let carrier = has_word.then(|| tracer.add(Carrier { name: key.1, at, origin, from: tracer.current }));
        if has_word || !is_expanded {
            parts.push(Part { at, origin, deferred: (!is_expanded).then(|| written.clone()), carrier });
        }
        tracer.parts.insert(key, (parts, value.len()));
        Ok(())
    }
}

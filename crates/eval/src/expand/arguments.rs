//! Expands the arguments of a function, as far as its kind of body wants that, and calls it.

use model::Flavor;

use super::function::{Body, Function, Pure};
use crate::error::{Result, heed_signals};
use crate::expand::evaluator::{Backing, Evaluator, FRAME};
use crate::expand::expr::{Expr, Part};

/// Lends `count` values, on the stack if they are few.
#[inline(always)]
fn with_slots<T: Copy, R>(count: usize, blank: T, work: impl FnOnce(&mut [T]) -> R) -> R {
    let (mut few, mut many) = ([blank; 4], Vec::new());
    work(few.get_mut(..count).unwrap_or_else(|| {
        many.resize(count, blank);
        &mut many
    }))
}

impl Evaluator<'_> {
    /// What `text` expands to, if it is a lone variable whose value is stored as it stands. Much of what functions get
    /// is one, which can be long and need not be copied.
    #[inline]
    pub(crate) fn standing(&self, text: &Expr) -> Option<&[u8]> {
        let [Part::Variable(name)] = *text.0 else { return None };
        self.locals.value(name).or_else(|| match &self.backing {
            Backing::Live(session) if !self.is_recorded && self.scope.is_global() && name != self.variables_name => {
                session.globals().get(name).filter(|it| it.flavor == Flavor::Simple).map(|it| it.value.bytes())
            }
            _ => None,
        })
    }

    #[inline]
    pub(crate) fn write_call(
        &mut self,
        function: &'static Function,
        arguments: &[Expr],
        out: &mut Vec<u8>,
    ) -> Result<()> {
        if let (Body::Pure(body), [only]) = (function.body, arguments)
            && function.fewest <= 1
            && !self.has_holes
            && let Some(value) = self.standing(only)
        {
            body(&[value], out);
            return Ok(());
        }
        self.holding(FRAME, |this| {
            base::with_stack(|| match (function.body, arguments) {
                (Body::Lazy(body), _) => {
                    function.check_count(this, arguments.len())?;
                    body(this, arguments, out)
                }
                (Body::Pure(body), [first, last]) if !this.has_holes => this.write_pure(body, [first, last], out),
                _ => this.write_strict(function, arguments, out),
            })
        })
    }

    /// Only the last argument can be lent, since expanding it might change the variable of the first.
    #[inline(never)]
    fn write_pure(&mut self, body: Pure, [first, last]: [&Expr; 2], out: &mut Vec<u8>) -> Result<()> {
        self.with_buffer(|this, buffer| {
            this.holding(out.capacity(), |this| {
                this.write(&first.0, buffer)?;
                let split = buffer.len();
                match this.standing(last) {
                    Some(value) => body(&[buffer, value], out),
                    None => {
                        this.write(&last.0, buffer)?;
                        body(&[&buffer[..split], &buffer[split..]], out);
                    }
                }
                // A signal may have cut the result short.
                heed_signals()
            })
        })
    }

    #[inline(never)]
    fn write_strict(&mut self, function: &'static Function, arguments: &[Expr], out: &mut Vec<u8>) -> Result<()> {
        self.with_buffer(|this, buffer| {
            with_slots(arguments.len(), 0, |ends| {
                for (argument, end) in arguments.iter().zip(&mut *ends) {
                    if argument.as_literal().is_none() {
                        this.holding(out.capacity(), |this| this.write(&argument.0, buffer))?;
                    }
                    *end = buffer.len();
                }
                with_slots(arguments.len(), &[][..], |values| {
                    let mut start = 0;
                    for ((argument, &end), value) in arguments.iter().zip(&*ends).zip(&mut *values) {
                        *value = argument.as_literal().unwrap_or(&buffer[std::mem::replace(&mut start, end)..end]);
                    }
                    this.holding(buffer.capacity(), |this| function.apply(this, values, out))
                })
            })
        })
    }
}

//! A function, and how it is called.

use super::evaluator::Evaluator;
use super::expr::Expr;
use crate::error::Result;

pub(crate) type Pure = fn(&[&[u8]], &mut Vec<u8>);
type Strict = fn(&mut Evaluator<'_>, &[&[u8]], &mut Vec<u8>) -> Result<()>;
type Lazy = fn(&mut Evaluator<'_>, &[Expr], &mut Vec<u8>) -> Result<()>;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Body {
    /// Computes text from its expanded arguments alone, and no more than a few times their size.
    Pure(Pure),
    /// Takes its arguments expanded.
    Strict(Strict),
    /// Expands its arguments itself, if at all.
    Lazy(Lazy),
    /// Runs in a loaded object.
    Loaded(sys::object::Arguments),
}

#[derive(Debug)]
pub struct Function {
    pub name: &'static str,
    /// The names of the arguments, as they would be written.
    pub parameters: &'static str,
    pub doc: &'static str,
    pub fewest: usize,
    pub most: usize,
    pub(crate) body: Body,
}

impl Function {
    #[inline]
    pub(crate) fn check_count(&self, evaluator: &Evaluator<'_>, count: usize) -> Result<()> {
        if count < self.fewest {
            return Err(
                evaluator.fault(format!("insufficient number of arguments ({count}) to function '{}'", self.name))
            );
        }
        Ok(())
    }

    /// Calls the function with arguments that are expanded already. A lazy one expands them again.
    pub(crate) fn apply(&self, evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
        self.check_count(evaluator, arguments.len())?;
        if evaluator.has_holes && arguments.iter().any(|argument| base::hole::is_in(argument)) {
            return self.apply_to_holes(evaluator, arguments, out);
        }
        self.run(evaluator, arguments, out)
    }

    #[inline(always)]
    pub(super) fn run(&self, evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
        match self.body {
            Body::Loaded(_) => evaluator.call_loaded(self.name, arguments, out)?,
            _ if arguments.is_empty() => {}
            Body::Pure(body) => body(arguments, out),
            Body::Strict(body) => body(evaluator, arguments, out)?,
            Body::Lazy(body) => {
                let compile = |text: &&[u8]| Expr::compile(text, &|name| evaluator.function(name));
                let arguments: Vec<Expr> = arguments.iter().map(compile).collect();
                evaluator.deeper(|evaluator| body(evaluator, &arguments, out))?;
            }
        }
        crate::error::heed_signals()
    }
}

//! `if`, `or` and `and` where commands are declined, so that a condition may have no answer.

use super::control::write_condition;
use crate::error::Result;
use crate::expand::evaluator::Evaluator;
use crate::expand::expr::Expr;
use crate::state::conditionals::Verdict;

fn test(evaluator: &mut Evaluator<'_>, condition: &Expr) -> Result<(Vec<u8>, Verdict)> {
    evaluator.test(&|evaluator, text| write_condition(evaluator, condition, text).map(drop))
}

fn write(text: &[u8], out: &mut Vec<u8>) -> Result<()> {
    out.extend_from_slice(text);
    Ok(())
}

pub fn if_(evaluator: &mut Evaluator<'_>, arguments: &[Expr], out: &mut Vec<u8>) -> Result<()> {
    let (_, verdict) = test(evaluator, &arguments[0])?;
    let otherwise = arguments.get(2).map_or(&[][..], |branch| &branch.0);
    evaluator.fork(verdict, [&|it, out| it.write(&arguments[1].0, out), &|it, out| it.write(otherwise, out)], out)
}

pub fn or(evaluator: &mut Evaluator<'_>, arguments: &[Expr], out: &mut Vec<u8>) -> Result<()> {
    let [first, rest @ ..] = arguments else { return Ok(()) };
    if rest.is_empty() {
        return write_condition(evaluator, first, out).map(drop);
    }
    let (text, verdict) = test(evaluator, first)?;
    base::with_stack(|| evaluator.fork(verdict, [&|_, out| write(&text, out), &|it, out| or(it, rest, out)], out))
}

pub fn and(evaluator: &mut Evaluator<'_>, arguments: &[Expr], out: &mut Vec<u8>) -> Result<()> {
    let [first, rest @ ..] = arguments else { return Ok(()) };
    if rest.is_empty() {
        return write_condition(evaluator, first, out).map(drop);
    }
    let (_, verdict) = test(evaluator, first)?;
    base::with_stack(|| evaluator.fork(verdict, [&|it, out| and(it, rest, out), &|_, _| Ok(())], out))
}

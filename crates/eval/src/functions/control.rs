//! Functions that choose, repeat, bind or inspect variables.

use std::cmp::Ordering;

use base::words::{List, trim, trim_end, trim_start, words};
use base::{Name, cat, hole};
use model::{Flavor, Origin};

use super::undecided;
use crate::error::{Limit, Result};
use crate::expand::evaluator::Evaluator;
use crate::expand::expr::{Expr, Part};
use crate::expand::provenance::Writer;
use crate::state::doubt::Doubt;

/// Expands a condition, which loses the space written around it but not the space that it expands to.
pub(super) fn write_condition(evaluator: &mut Evaluator<'_>, condition: &Expr, out: &mut Vec<u8>) -> Result<bool> {
    let start = out.len();
    for (index, part) in condition.0.iter().enumerate() {
        if let Part::Literal(text) = part {
            let text = if index == 0 { trim_start(text) } else { text };
            out.extend_from_slice(if index + 1 == condition.0.len() { trim_end(text) } else { text });
        } else {
            evaluator.write(std::slice::from_ref(part), out)?;
        }
    }
    Ok(out.len() > start)
}

pub fn if_(evaluator: &mut Evaluator<'_>, arguments: &[Expr], out: &mut Vec<u8>) -> Result<()> {
    if evaluator.has_holes {
        return undecided::if_(evaluator, arguments, out);
    }
    let (start, condition) = (out.len(), &arguments[0]);
    let holds = match evaluator.standing(condition) {
        Some(value) => !value.is_empty(),
        None => write_condition(evaluator, condition, out)?,
    };
    out.truncate(start);
    arguments.get(if holds { 1 } else { 2 }).map_or(Ok(()), |branch| evaluator.write(&branch.0, out))
}

pub fn or(evaluator: &mut Evaluator<'_>, arguments: &[Expr], out: &mut Vec<u8>) -> Result<()> {
    if evaluator.has_holes {
        return undecided::or(evaluator, arguments, out);
    }
    for argument in arguments {
        if write_condition(evaluator, argument, out)? {
            break;
        }
    }
    Ok(())
}

pub fn and(evaluator: &mut Evaluator<'_>, arguments: &[Expr], out: &mut Vec<u8>) -> Result<()> {
    if evaluator.has_holes {
        return undecided::and(evaluator, arguments, out);
    }
    let start = out.len();
    for argument in arguments {
        out.truncate(start);
        if !write_condition(evaluator, argument, out)? {
            break;
        }
    }
    Ok(())
}

/// Expands the names and the list of `foreach` or `let`, and releases whatever `body` binds.
fn with_bindings(
    evaluator: &mut Evaluator<'_>,
    arguments: &[Expr],
    body: impl FnOnce(&mut Evaluator<'_>, &[u8], &[u8]) -> Result<()>,
) -> Result<()> {
    evaluator.heed_limits()?;
    evaluator.with_buffer(|evaluator, buffer| {
        evaluator.write(&arguments[0].0, buffer)?;
        let names_len = buffer.len();
        evaluator.write(&arguments[1].0, buffer)?;
        let mark = evaluator.locals.mark();
        let result = evaluator.holding(buffer.capacity(), |it| body(it, &buffer[..names_len], &buffer[names_len..]));
        evaluator.locals.release(mark);
        result
    })
}

pub fn foreach(evaluator: &mut Evaluator<'_>, arguments: &[Expr], out: &mut Vec<u8>) -> Result<()> {
    with_bindings(evaluator, arguments, |evaluator, names, items| {
        let (binding, mut list) = (evaluator.locals.mark(), List::new(out));
        evaluator.bind(Name::new(words(names).next().unwrap_or_default()), b"");
        words(items).try_for_each(|item| {
            crate::error::heed_signals()?;
            evaluator.locals.rebind(binding, item);
            evaluator.write(&arguments[2].0, list.start())
        })
    })
}

pub fn let_(evaluator: &mut Evaluator<'_>, arguments: &[Expr], out: &mut Vec<u8>) -> Result<()> {
    with_bindings(evaluator, arguments, |evaluator, names, items| {
        if evaluator.has_holes && hole::is_in(items) && words(names).nth(1).is_some() {
            evaluator.raise_for_holes(items, Doubt::Unknown);
        }
        let (mut names, mut items) = (words(names).peekable(), words(items));
        while let Some(name) = names.next() {
            let value =
                if names.peek().is_some() { items.next().unwrap_or_default() } else { trim_start(items.rest()) };
            evaluator.bind(Name::new(name), value);
        }
        evaluator.write(&arguments[2].0, out)
    })
}

fn argument_name(index: usize) -> Name {
    if index < 10 { Name::byte(b'0' + index as u8) } else { Name::new(index.to_string()) }
}

pub fn call(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    let Some(callee) = words(arguments[0]).next() else { return Ok(()) };
    if let Some(function) = evaluator.function(callee) {
        return evaluator.deeper(|evaluator| function.apply(evaluator, &arguments[1..], out));
    }
    let name = Name::new(callee);
    let variable = evaluator.lookup(name)?;
    evaluator.note_use(name, variable.is_some());
    let Some(variable) = variable else {
        evaluator.note_undefined(callee);
        return Ok(());
    };
    if variable.flavor == Flavor::Simple || variable.value.is_empty() {
        out.extend_from_slice(variable.value.bytes());
        return Ok(());
    } else if evaluator.exporting && evaluator.write_inherited(name, out)? {
        return Ok(());
    }
    if evaluator.lookups > Limit::RECURSIVE_LOOKUPS.most && evaluator.is_being_called(name) {
        return Err(Limit::RECURSIVE_LOOKUPS.exceeded(evaluator.definition.or(evaluator.at)));
    }
    let (mark, outer, lookups) = (evaluator.locals.mark(), evaluator.call_arguments, evaluator.lookups);
    // Arguments of an enclosing call that this one lacks are hidden.
    evaluator.call_arguments = outer.max(arguments.len());
    evaluator.bind(argument_name(0), callee);
    for index in 1..evaluator.call_arguments {
        evaluator.bind(argument_name(index), arguments.get(index).copied().unwrap_or_default());
    }
    let result = match evaluator.is_traced {
        true => evaluator.traced(Writer::Macro(name), out, |this, out| this.write_value(name, &variable, out)),
        false => evaluator.write_value(name, &variable, out),
    };
    evaluator.last_call = variable.at.map(|at| (name, at));
    (evaluator.call_arguments, evaluator.lookups) = (outer, lookups);
    evaluator.locals.release(mark);
    result
}

/// An integer of any size: whether it is negative, and its digits without leading zeros.
#[derive(PartialEq, Eq)]
struct Integer(bool, Vec<u8>);

impl Integer {
    fn parse(evaluator: &Evaluator<'_>, text: &[u8], which: &str) -> Result<Integer> {
        let complain =
            |problem| evaluator.fault(cat!("non-numeric ", which, " argument to 'intcmp' function: ", problem));
        let (negative, digits) = match trim(text) {
            [] => return Err(complain(cat!("empty value"))),
            [sign @ (b'+' | b'-'), digits @ ..] => (*sign == b'-', digits),
            digits => (false, digits),
        };
        if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
            return Err(complain(cat!("'", text, "'")));
        }
        let digits: Vec<u8> = digits.iter().copied().skip_while(|digit| *digit == b'0').collect();
        Ok(Integer(negative && !digits.is_empty(), digits))
    }

    fn compare(&self, other: &Integer) -> Ordering {
        let size = (self.1.len(), &self.1).cmp(&(other.1.len(), &other.1));
        other.0.cmp(&self.0).then(if self.0 { size.reverse() } else { size })
    }
}

pub fn intcmp(evaluator: &mut Evaluator<'_>, arguments: &[Expr], out: &mut Vec<u8>) -> Result<()> {
    let (mut left, mut right) = (Vec::new(), Vec::new());
    evaluator.write(&arguments[0].0, &mut left)?;
    evaluator.write(&arguments[1].0, &mut right)?;
    if let Some(open) = [&left, &right].into_iter().find(|text| evaluator.has_holes && hole::is_in(text)) {
        out.extend(hole::derived_from(open));
        return Ok(());
    }
    let (left, right) = (Integer::parse(evaluator, &left, "first")?, Integer::parse(evaluator, &right, "second")?);
    if arguments.len() == 2 && left == right {
        out.extend(left.0.then_some(b'-'));
        out.extend_from_slice(if left.1.is_empty() { b"0" } else { &left.1 });
    }
    let branch = match left.compare(&right) {
        Ordering::Less => arguments.get(2),
        Ordering::Equal => arguments.get(3),
        Ordering::Greater => arguments.get(4).or(arguments.get(3)),
    };
    branch.map_or(Ok(()), |branch| evaluator.write(&branch.0, out))
}

pub fn flavor(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    let flavor = evaluator.lookup_text(arguments[0])?.map(|variable| variable.flavor);
    out.extend_from_slice(flavor.map_or("undefined", Flavor::name).as_bytes());
    Ok(())
}

pub fn origin(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    let origin = evaluator.lookup_text(arguments[0])?.map(|variable| variable.origin);
    out.extend_from_slice(origin.map_or("undefined", Origin::name).as_bytes());
    Ok(())
}

pub fn value(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    if let Some(variable) = evaluator.lookup_text(arguments[0])? {
        out.extend_from_slice(variable.value.bytes());
    }
    Ok(())
}

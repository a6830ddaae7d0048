//! The references in unexpanded text, at any depth.

use std::ops::Range;

use bitflags::bitflags;
use eval::Dialect;
use syntax::expression::{self, Expression};
use syntax::reference::{Piece, pieces};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Form {
    /// The name between brackets, up to any substitution or modifier.
    Bracketed(Range<usize>),
    /// The character after a `$`.
    Letter(usize),
    /// A name between brackets that holds references.
    Computed,
    /// A function and its first argument.
    Call(&'static str, Range<usize>),
    /// A function that gets too few arguments.
    Short(&'static str),
    /// It lacks its closing bracket.
    Unterminated,
}

bitflags! {
    /// The functions whose arguments hold a reference.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub struct Within: u8 {
        const ANY = 1;
        const SHELL = 1 << 1;
        const EVAL = 1 << 2;
        /// One that may leave it unexpanded, or only asks whether it is empty.
        const CHOICE = 1 << 3;
        /// One that binds variables.
        const LOOP = 1 << 4;
        const MESSAGE = 1 << 5;
    }
}

impl Within {
    fn of(form: &Form) -> Within {
        let Form::Call(function, _) = form else { return Within::ANY };
        Within::ANY
            | match *function {
                "shell" => Within::SHELL,
                "eval" => Within::EVAL,
                "if" | "or" | "and" | "intcmp" => Within::CHOICE,
                "foreach" | "let" => Within::LOOP,
                "error" | "warning" | "info" => Within::MESSAGE,
                _ => Within::empty(),
            }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Reference {
    pub form: Form,
    /// From its `$` to its closing bracket.
    pub whole: Range<usize>,
    pub within: Within,
}

/// `plain` is the text of the expression's tree, which starts at `start`.
fn form(dialect: &Dialect, found: Expression<'_>, plain: &str, start: usize) -> Option<Form> {
    let placed = |range: Range<usize>| start + range.start..start + range.end;
    Some(match found {
        _ if !found.is_terminated() => Form::Unterminated,
        Expression::Reference(it) if found.bracket().is_none() => Form::Letter(start + it.inner().start),
        Expression::Reference(it) => {
            // In a dialect without modifiers, one is most likely a slip from another.
            let name = it.name().range();
            let name = name.start..plain[name.clone()].find(':').map_or(name.end, |colon| name.start + colon);
            if plain[name.clone()].contains('$') { Form::Computed } else { Form::Bracketed(placed(name)) }
        }
        Expression::Call(it) => match (dialect.function)(it.function()?.text.as_bytes())? {
            function if it.arguments().count() < function.fewest => Form::Short(function.name),
            function => Form::Call(function.name, placed(it.arguments().next()?.range())),
        },
    })
}

/// The outer ones come first.
pub fn references(dialect: &Dialect, text: &[u8], part: Range<usize>) -> Vec<Reference> {
    let mut all = Vec::new();
    if !text[part.clone()].contains(&b'$') {
        return all;
    }
    // Each byte keeps its place.
    let plain: String = text[part.clone()].iter().map(|it| if it.is_ascii() { char::from(*it) } else { '?' }).collect();
    let (tree, mut open) = (expression::parse(&plain, dialect.grammar), Vec::<(usize, Within)>::new());
    for found in Expression::all_in(tree.root()) {
        let Some(form) = form(dialect, found, &plain, part.start) else { continue };
        let whole = part.start + found.node().range().start..part.start + found.node().range().end;
        while open.pop_if(|(end, _)| *end <= whole.start).is_some() {}
        let within = open.last().map_or(Within::empty(), |outer| outer.1);
        open.push((whole.end, within | Within::of(&form)));
        all.push(Reference { form, whole, within });
    }
    all
}

impl Reference {
    /// Where the name of the variable stands whose value it uses.
    pub fn name(&self, text: &[u8]) -> Option<Range<usize>> {
        match &self.form {
            Form::Bracketed(name) => Some(name.clone()),
            Form::Letter(at) => Some(*at..at + 1),
            Form::Call("call", name) => Some(trimmed(text, name.clone())),
            _ => None,
        }
    }

    pub fn variable<'t>(&self, text: &'t [u8]) -> Option<&'t [u8]> {
        text.get(self.name(text)?)
    }

    /// All that stands between its brackets, if it has any and calls no function.
    pub fn inner(&self) -> Option<Range<usize>> {
        matches!(self.form, Form::Bracketed(_) | Form::Computed).then(|| self.whole.start + 2..self.whole.end - 1)
    }

    pub fn calls(&self, function: &str) -> bool {
        matches!(self.form, Form::Call(name, _) if name == function)
    }
}

/// A range of `text` without the space at its ends.
pub fn trimmed(text: &[u8], range: Range<usize>) -> Range<usize> {
    let start = range.end - text[range.clone()].trim_ascii_start().len();
    start..start.max(text[..range.end].trim_ascii_end().len())
}

/// Stands for each byte of a reference in [`masked`] text.
pub const MASK: u8 = 1;

/// `text` with its references blotted out, so that what is left keeps its place. `$$` gives the shell's `$`.
pub fn masked(text: &[u8]) -> Vec<u8> {
    let mut masked = text.to_vec();
    for (whole, piece) in pieces(text, Dialect::GNU.function) {
        match piece {
            Piece::Literal(kept) if kept == whole => {}
            Piece::Literal(_) => masked[whole.start] = MASK,
            _ => masked[whole].fill(MASK),
        }
    }
    masked
}

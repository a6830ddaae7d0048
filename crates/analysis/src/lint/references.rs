//! The references in unexpanded text, at any depth.

use std::ops::Range;

use eval::Dialect;
use syntax::expression::{self, Expression};
use syntax::reference::{Piece, pieces};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reference {
    /// The name between brackets, up to any substitution or modifier.
    Bracketed(Range<usize>),
    /// The character after a `$`.
    Letter(usize),
    /// A function and its first argument.
    Call(&'static str, Range<usize>),
}

pub fn references(dialect: &Dialect, text: &[u8], within: Range<usize>) -> Vec<Reference> {
    let part = &text[within.clone()];
    if !part.contains(&b'$') {
        return Vec::new();
    }
    // Each byte keeps its place.
    let plain: String = part.iter().map(|byte| if byte.is_ascii() { char::from(*byte) } else { '?' }).collect();
    let placed = |range: Range<usize>| within.start + range.start..within.start + range.end;
    let tree = expression::parse(&plain, dialect.grammar);
    let found = Expression::all_in(tree.root()).filter(|it| it.is_terminated()).filter_map(|found| match found {
        Expression::Reference(it) if found.bracket().is_none() => Some(Reference::Letter(placed(it.inner()).start)),
        Expression::Reference(it) => {
            // In a dialect without modifiers, one is most likely a slip from another.
            let name = it.name().range();
            let name = name.start..plain[name.clone()].find(':').map_or(name.end, |colon| name.start + colon);
            (!plain[name.clone()].contains('$')).then(|| Reference::Bracketed(placed(name)))
        }
        Expression::Call(it) => {
            let function = (dialect.function)(it.function()?.text.as_bytes())?;
            Some(Reference::Call(function.name, placed(it.arguments().next()?.range())))
        }
    });
    found.collect()
}

impl Reference {
    /// The variable whose value it uses.
    pub fn variable<'t>(&self, text: &'t [u8]) -> Option<&'t [u8]> {
        match self {
            Reference::Bracketed(name) => Some(&text[name.clone()]),
            Reference::Letter(at) => Some(&text[*at..=*at]),
            Reference::Call("call", name) => Some(text[name.clone()].trim_ascii()),
            Reference::Call(..) => None,
        }
    }

    pub fn calls(&self, function: &str) -> bool {
        matches!(self, Reference::Call(name, _) if *name == function)
    }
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

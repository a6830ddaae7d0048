//! The references in unexpanded text, at any depth.

use std::ops::Range;

use eval::Dialect;
use syntax::reference::{Piece, pieces};

/// Each level scans its text again, so deeper references are not looked at.
const MOST_NESTING: usize = 32;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reference {
    /// The name between brackets, up to any substitution or modifier.
    Bracketed(Range<usize>),
    /// The character after a `$`.
    Letter(usize),
    /// A function and its arguments.
    Call(&'static str, Range<usize>),
}

pub fn references(text: &[u8], within: Range<usize>) -> Vec<Reference> {
    let (mut found, mut pending) = (Vec::new(), vec![(within, 0)]);
    while let Some((outer, depth)) = pending.pop() {
        let moved = |range: Range<usize>| outer.start + range.start..outer.start + range.end;
        let name = |inner: Range<usize>| {
            let len = text[inner.clone()].iter().take_while(|byte| **byte != b':').count();
            Some(inner.start..inner.start + len).filter(|name| !text[name.clone()].contains(&b'$'))
        };
        for (whole, piece) in pieces(&text[outer.clone()], Dialect::GNU.function).filter(|_| depth < MOST_NESTING) {
            match piece {
                Piece::Variable(inner) if whole.len() == 2 => found.push(Reference::Letter(moved(inner).start)),
                Piece::Variable(inner) => found.extend(name(moved(inner)).map(Reference::Bracketed)),
                Piece::Computed(inner) => {
                    found.extend(name(moved(inner.clone())).map(Reference::Bracketed));
                    pending.push((moved(inner), depth + 1));
                }
                Piece::Call { function, arguments, .. } => {
                    found.push(Reference::Call(function.name, moved(arguments.clone())));
                    pending.push((moved(arguments), depth + 1));
                }
                _ => {}
            }
        }
    }
    found
}

impl Reference {
    /// The variable whose value it uses.
    pub fn variable<'t>(&self, text: &'t [u8]) -> Option<&'t [u8]> {
        match self {
            Reference::Bracketed(name) => Some(&text[name.clone()]),
            Reference::Letter(at) => Some(&text[*at..=*at]),
            Reference::Call("call", arguments) => {
                text[arguments.clone()].split(|it| *it == b',').next().map(<[u8]>::trim_ascii)
            }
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

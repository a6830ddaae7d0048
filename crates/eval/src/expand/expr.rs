//! Text in its compiled form, which is made at most once.

use std::sync::Arc;

use base::{Name, find};
use smallvec::SmallVec;
use syntax::reference::{self, Piece};
use sys::object::Arguments;

use super::evaluator::Evaluator;
use super::function::{Body, Function};
use crate::error::{Limit, Result};

/// A reference in a syntax that only its dialect can expand.
pub(crate) trait CustomReference: std::fmt::Debug + Send + Sync {
    fn write(&self, evaluator: &mut Evaluator<'_>, out: &mut Vec<u8>) -> Result<()>;
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Expr(pub Box<[Part]>);

#[derive(Debug, Clone)]
pub(crate) enum Part {
    Literal(SmallVec<[u8; 16]>),
    Variable(Name),
    /// A name that is computed or has a substitution: what stands between the brackets.
    Reference(Expr),
    Call(&'static Function, Box<[Expr]>),
    Custom(Arc<dyn CustomReference>),
    /// Faults count only when expansion reaches them.
    UnterminatedVariable,
    UnterminatedCall(&'static Function, u8),
    TooDeep,
}

pub(crate) type Functions<'a> = &'a dyn Fn(&[u8]) -> Option<&'static Function>;

impl Expr {
    pub fn compile(text: &[u8], functions: Functions<'_>) -> Expr {
        Expr::nested(text, functions, 0)
    }

    fn literal(text: &[u8]) -> Expr {
        Expr(Box::new([Part::Literal(SmallVec::from_slice(text))]))
    }

    #[inline]
    pub fn as_literal(&self) -> Option<&[u8]> {
        if let [Part::Literal(bytes)] = &*self.0 { Some(bytes) } else { None }
    }

    fn nested(text: &[u8], functions: Functions<'_>, depth: usize) -> Expr {
        if depth > Limit::SYNTAX_NESTING.most {
            return Expr(Box::new([Part::TooDeep]));
        }
        let parts = reference::pieces(text, functions).map(|(_, piece)| Part::new(text, piece, functions, depth));
        Expr(boxed(parts))
    }
}

impl Part {
    #[inline]
    pub fn new(text: &[u8], piece: Piece<&'static Function>, functions: Functions<'_>, depth: usize) -> Part {
        let inner = |range: std::ops::Range<usize>| match &text[range] {
            [] => Expr::default(),
            text if find::byte(b'$', text).is_none() => Expr::literal(text),
            text => base::with_stack(|| Expr::nested(text, functions, depth + 1)),
        };
        match piece {
            Piece::Literal(range) => Part::Literal(SmallVec::from_slice(&text[range])),
            Piece::Variable(range) if find::byte(b':', &text[range.clone()]).is_some() => {
                Part::Reference(Expr::literal(&text[range]))
            }
            Piece::Variable(range) => Part::Variable(Name::new(&text[range])),
            Piece::Computed(range) => Part::Reference(inner(range)),
            Piece::Call { function, opener, arguments } => {
                let arguments = reference::arguments(text, arguments, opener, function.most);
                match function.body {
                    Body::Loaded(Arguments::AsWritten) => {
                        Part::Call(function, arguments.map(|range| Expr::literal(&text[range])).collect())
                    }
                    _ => Part::Call(function, boxed(arguments.map(inner))),
                }
            }
            Piece::UnterminatedVariable => Part::UnterminatedVariable,
            Piece::UnterminatedCall { function, opener } => Part::UnterminatedCall(function, opener),
        }
    }
}

/// Collects with one allocation where there are few items, as there mostly are.
#[inline]
fn boxed<T>(mut items: impl Iterator<Item = T>) -> Box<[T]> {
    let Some(first) = items.next() else { return Box::default() };
    let Some(second) = items.next() else { return Box::new([first]) };
    let Some(third) = items.next() else { return Box::new([first, second]) };
    let Some(fourth) = items.next() else { return Box::new([first, second, third]) };
    [first, second, third, fourth].into_iter().chain(items).collect()
}

//! Text that may hold references, and its compiled form, which is made at most once.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use base::{Name, find};
use smallvec::SmallVec;
use syntax::reference::{self, Piece};
use world::object::Arguments;

use crate::error::Limit;
use crate::functions::{Body, Function};

/// A variable's value, a recipe line, or a part of a statement.
#[derive(Debug, Clone, Default)]
pub struct Text {
    bytes: Cow<'static, [u8]>,
    compiled: OnceLock<Expr>,
}

pub type Value = Arc<Text>;

impl Text {
    pub fn new(bytes: impl Into<Vec<u8>>) -> Text {
        Text { bytes: Cow::Owned(bytes.into()), compiled: OnceLock::new() }
    }

    pub(crate) fn of_name(name: Name) -> Text {
        Text { bytes: Cow::Borrowed(name.bytes()), compiled: OnceLock::new() }
    }

    pub fn shared(bytes: impl Into<Vec<u8>>) -> Value {
        Arc::new(Text::new(bytes))
    }

    pub fn constant(text: &'static str) -> Value {
        Arc::new(Text { bytes: Cow::Borrowed(text.as_bytes()), compiled: OnceLock::new() })
    }

    pub fn empty() -> Value {
        static EMPTY: std::sync::LazyLock<Value> = std::sync::LazyLock::new(Value::default);
        EMPTY.clone()
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// The bytes, if they expand to themselves.
    #[inline]
    pub fn literal(&self) -> Option<&[u8]> {
        (self.compiled.get().is_none() && find::byte(b'$', &self.bytes).is_none()).then_some(&self.bytes)
    }

    pub(crate) fn expr(&self, compile: fn(&[u8]) -> Expr) -> &Expr {
        self.compiled.get_or_init(|| compile(&self.bytes))
    }

    /// Adds `more` after a space, in place where nothing shares the value.
    pub(crate) fn append(value: &mut Value, more: &[u8]) {
        let text = Arc::make_mut(value);
        text.compiled.take();
        let bytes = text.bytes.to_mut();
        if !bytes.is_empty() {
            bytes.push(b' ');
        }
        bytes.extend_from_slice(more);
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Text) -> bool {
        self.bytes == other.bytes
    }
}

impl Eq for Text {}

impl AsRef<[u8]> for Text {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

/// Doubles each `$`, so that the text expands to itself.
pub fn escape(text: &[u8]) -> Vec<u8> {
    find::replace(text, b"$", b"$$")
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
    /// Any reference of the BSD dialect.
    Modified(Box<crate::bsd::Reference>),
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

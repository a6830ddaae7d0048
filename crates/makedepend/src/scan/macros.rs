//! Macro definitions, and the table of those in force in one source.

use std::ptr;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::scan::symbol::{Symbol, Symbols};
use crate::scan::token::{Kind, Punctuator, Token, split_name, tokenize};

pub struct Macro {
    pub name: Symbol,
    /// What follows the name. It is parsed on first use, because few macros ever appear in a directive.
    text: Box<[u8]>,
    definition: OnceLock<Box<Definition>>,
}

pub enum Definition {
    Object(Vec<Token>),
    Function(Parameters, Vec<Token>),
    Builtin(Builtin),
    Malformed,
}

#[derive(Default)]
pub struct Parameters {
    pub positions: FxHashMap<Symbol, usize>,
    /// The position of the last parameter, if it takes all remaining arguments.
    pub variadic: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    File,
    Line,
    IncludeLevel,
    Counter,
    HasInclude,
    HasIncludeNext,
}

impl Macro {
    /// From the text that follows `#define`.
    pub fn new(text: &[u8], symbols: &Symbols) -> Option<Self> {
        let (name, rest) = split_name(text)?;
        Some(Self { name: symbols.intern(name), text: rest.into(), definition: OnceLock::new() })
    }

    pub fn builtin(name: Symbol, builtin: Builtin) -> Self {
        Self { name, text: Box::default(), definition: Box::new(Definition::Builtin(builtin)).into() }
    }

    pub fn definition(&self, symbols: &Symbols) -> &Definition {
        self.definition.get_or_init(|| {
            Box::new(match self.text.strip_prefix(b"(") {
                Some(rest) => parse_function(&tokenize(rest, symbols)).unwrap_or(Definition::Malformed),
                None => Definition::Object(tokenize(&self.text, symbols)),
            })
        })
    }
}

fn parse_function(tokens: &[Token]) -> Option<Definition> {
    let close = tokens.iter().position(|token| token.is(Punctuator::Close))?;
    let mut parameters = Parameters::default();
    for (position, parameter) in tokens[..close].split(|token| token.is(Punctuator::Comma)).enumerate() {
        let name = match parameter {
            [] if close == 0 => break,
            _ if parameters.variadic.is_some() => return None,
            [name] | [name, _] if name.kind == Kind::Name => name.symbol,
            [dots] if dots.is(Punctuator::Ellipsis) => Symbol::VA_ARGS,
            _ => return None,
        };
        match parameter {
            [.., dots] if dots.is(Punctuator::Ellipsis) => parameters.variadic = Some(position),
            [_] => {}
            _ => return None,
        }
        if parameters.positions.insert(name, position).is_some() {
            return None;
        }
    }
    Some(Definition::Function(parameters, tokens[close + 1..].to_vec()))
}

#[derive(Default)]
pub struct Macros<'s> {
    by_symbol: Vec<Option<&'s Macro>>,
    pushed: FxHashMap<Symbol, Vec<Option<&'s Macro>>>,
    counter: u64,
    revision: u64,
}

impl<'s> Macros<'s> {
    pub fn get(&self, name: Symbol) -> Option<&'s Macro> {
        self.by_symbol.get(name.index()).copied().flatten()
    }

    pub fn set(&mut self, name: Symbol, new: Option<&'s Macro>) {
        if self.get(name).map(ptr::from_ref) == new.map(ptr::from_ref) {
            return;
        }
        if name.index() >= self.by_symbol.len() {
            self.by_symbol.resize((name.index() + 1).next_power_of_two(), None);
        }
        self.by_symbol[name.index()] = new;
        self.touch();
    }

    pub fn push(&mut self, name: Symbol) {
        let current = self.get(name);
        self.pushed.entry(name).or_default().push(current);
        self.touch();
    }

    pub fn pop(&mut self, name: Symbol) {
        if let Some(saved) = self.pushed.get_mut(&name).and_then(Vec::pop) {
            self.set(name, saved);
            self.touch();
        }
    }

    /// The next value of `__COUNTER__`.
    pub fn count(&mut self) -> u64 {
        self.touch();
        self.counter += 1;
        self.counter - 1
    }

    /// While this number stays the same, running a file again does just what it did before.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn touch(&mut self) {
        self.revision += 1;
    }
}

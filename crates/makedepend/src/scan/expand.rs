//! Expands the macros of one directive, a token at a time.

use rustc_hash::FxHashSet;

use crate::scan::Place;
use crate::scan::directive::{Form, HeaderName};
use crate::scan::macros::{Builtin, Definition, Macro, Macros, Parameters};
use crate::scan::substitute::Call;
use crate::scan::symbol::{Symbol, Symbols};
use crate::scan::token::{Kind, Punctuator, Token};
use crate::scan::verdict::Lookup;

/// A result, or why the directive makes no sense.
pub type Outcome<T> = Result<T, &'static str>;

/// Bounds all recursion on the input. C asks for 63 levels of parentheses.
const DEEPEST_NESTING: usize = 256;

enum Pending {
    Token(Token),
    EndOfMacro(Symbol),
    /// Nothing below this is visible while an argument is expanded.
    EndOfArgument,
}

pub struct Expander<'s> {
    pub symbols: &'s Symbols,
    pub macros: Macros<'s>,
    place: Place<'s>,
    include_level: usize,
    /// The input, last token first.
    pending: Vec<Pending>,
    active: FxHashSet<Symbol>,
    depth: usize,
    /// What the result depends on, unless that includes more than macros, as with `__LINE__`.
    pub lookups: Option<Vec<Lookup>>,
    /// How many more tokens, or bytes of new tokens, this directive may make.
    pub fuel: usize,
}

impl<'s> Expander<'s> {
    pub fn new(symbols: &'s Symbols) -> Self {
        Self {
            symbols,
            macros: Macros::default(),
            place: Place { file: b"", line: 0 },
            include_level: 0,
            pending: Vec::new(),
            active: FxHashSet::default(),
            depth: 0,
            lookups: None,
            fuel: 0,
        }
    }

    pub fn start(&mut self, tokens: &[Token], place: Place<'s>, include_level: usize, fuel: usize) {
        self.pending.clear();
        self.active.clear();
        self.lookups.get_or_insert_default().clear();
        (self.place, self.include_level, self.depth, self.fuel) = (place, include_level, 0, fuel);
        self.unread(tokens);
    }

    fn record(&mut self, name: Symbol) -> Option<&'s Macro> {
        let found = self.macros.get(name);
        if let Some(lookups) = &mut self.lookups {
            lookups.push(Lookup::new(name, found));
        }
        found
    }

    pub fn is_defined(&mut self, name: Symbol) -> bool {
        self.record(name).is_some()
    }

    pub fn definition(&mut self, name: Symbol) -> Option<&'s Definition> {
        let definition = self.record(name)?.definition(self.symbols);
        if let Definition::Builtin(_) = definition {
            self.lookups = None;
        }
        Some(definition)
    }

    pub fn spend(&mut self, amount: usize) -> Outcome<()> {
        let left = self.fuel.checked_sub(amount);
        self.fuel = left.unwrap_or(0);
        left.map(drop).ok_or("its macros expand too far")
    }

    pub fn descend(&mut self) -> Outcome<()> {
        self.depth += 1;
        if self.depth > DEEPEST_NESTING { Err("it is nested too deeply") } else { Ok(()) }
    }

    pub fn ascend(&mut self) {
        self.depth -= 1;
    }

    fn unread(&mut self, tokens: &[Token]) {
        self.pending.extend(tokens.iter().rev().copied().map(Pending::Token));
    }

    fn peek(&mut self) -> Option<Token> {
        loop {
            match *self.pending.last()? {
                Pending::Token(token) => return Some(token),
                Pending::EndOfArgument => return None,
                Pending::EndOfMacro(name) => {
                    self.active.remove(&name);
                    self.pending.pop();
                }
            }
        }
    }

    pub fn next_unexpanded(&mut self) -> Option<Token> {
        let mut token = self.peek()?;
        self.pending.pop();
        if token.kind == Kind::Name && self.active.contains(&token.symbol) {
            token.kind = Kind::SpentName;
        }
        Some(token)
    }

    pub fn eat(&mut self, punctuator: Punctuator) -> bool {
        self.peek().is_some_and(|token| token.is(punctuator)) && self.pending.pop().is_some()
    }

    pub fn next(&mut self) -> Outcome<Option<Token>> {
        while let Some(token) = self.next_unexpanded() {
            let found = if token.kind == Kind::Name { self.definition(token.symbol) } else { None };
            let mut replacement = match found {
                None => return Ok(Some(token)),
                Some(Definition::Object(body)) => Call::new(None, Vec::new()).substitute(body, self)?,
                Some(Definition::Function(parameters, body)) => {
                    if !self.eat(Punctuator::Open) {
                        return Ok(Some(token));
                    }
                    Call::new(Some(parameters), self.arguments(parameters)?).substitute(body, self)?
                }
                Some(&Definition::Builtin(builtin)) => return Ok(Some(self.builtin(builtin, token))),
                Some(Definition::Malformed) => return Err("a macro has a malformed parameter list"),
            };
            if let Some(first) = replacement.first_mut() {
                first.follows_blank = token.follows_blank;
            }
            self.active.insert(token.symbol);
            self.pending.push(Pending::EndOfMacro(token.symbol));
            self.unread(&replacement);
        }
        Ok(None)
    }

    /// Reads up to and including the `)` of a call.
    fn arguments(&mut self, parameters: &Parameters) -> Outcome<Vec<Vec<Token>>> {
        let (mut arguments, mut current, mut open) = (Vec::new(), Vec::new(), 0_usize);
        loop {
            let token = self.next_unexpanded().ok_or("a macro call has no ')'")?;
            match token.kind {
                Kind::Punctuator(Punctuator::Close) if open == 0 => break,
                Kind::Punctuator(Punctuator::Comma) if open == 0 && parameters.variadic != Some(arguments.len()) => {
                    arguments.push(std::mem::take(&mut current));
                    continue;
                }
                Kind::Punctuator(Punctuator::Open) => open += 1,
                Kind::Punctuator(Punctuator::Close) => open -= 1,
                _ => {}
            }
            current.push(token);
        }
        if !(parameters.positions.is_empty() && current.is_empty()) {
            arguments.push(current);
        }
        if parameters.variadic == Some(arguments.len()) {
            arguments.push(Vec::new());
        }
        if arguments.len() == parameters.positions.len() {
            Ok(arguments)
        } else {
            Err("a macro has the wrong number of arguments")
        }
    }

    pub fn expand_argument(&mut self, argument: &[Token]) -> Outcome<Vec<Token>> {
        self.spend(argument.len())?;
        self.descend()?;
        self.pending.push(Pending::EndOfArgument);
        self.unread(argument);
        let mut expanded = Vec::new();
        while let Some(token) = self.next()? {
            expanded.push(token);
        }
        self.pending.pop();
        self.ascend();
        Ok(expanded)
    }

    fn builtin(&mut self, builtin: Builtin, token: Token) -> Token {
        let number = |value: u64| (Kind::Number, value.to_string().into_bytes());
        let (kind, spelling) = match builtin {
            Builtin::File => (Kind::String, [b"\"", self.place.file, b"\""].concat()),
            Builtin::Line => number(self.place.line.into()),
            Builtin::Counter => number(self.macros.count()),
            Builtin::IncludeLevel => {
                // The file may do something else next time, though no macro has changed.
                self.macros.touch();
                number(self.include_level as u64)
            }
            Builtin::HasInclude | Builtin::HasIncludeNext => return token,
        };
        Token { kind, symbol: self.symbols.intern(&spelling), ..token }
    }

    /// Reads `"name"` or `<name>`, or macros that give one.
    pub fn header_name(&mut self) -> Outcome<HeaderName> {
        const EXPECTED: &str = "expected \"FILE\" or <FILE>";
        if self.eat(Punctuator::Less) {
            return self.angled_name(|expander| Ok(expander.next_unexpanded()));
        }
        match self.symbols.spelling(self.next()?.ok_or(EXPECTED)?.symbol) {
            b"<" => self.angled_name(Self::next),
            [b'"', name @ .., b'"'] => Ok(HeaderName { form: Form::Quoted, name: self.symbols.intern(name) }),
            _ => Err(EXPECTED),
        }
    }

    fn angled_name(&mut self, next: fn(&mut Self) -> Outcome<Option<Token>>) -> Outcome<HeaderName> {
        let mut name = Vec::new();
        loop {
            let token = next(self)?.ok_or("'<' has no '>'")?;
            if token.is(Punctuator::Greater) {
                return Ok(HeaderName { form: Form::Angled, name: self.symbols.intern(&name) });
            }
            if token.follows_blank && !name.is_empty() {
                name.push(b' ');
            }
            let spelling = self.symbols.spelling(token.symbol);
            self.spend(spelling.len())?;
            name.extend_from_slice(spelling);
        }
    }
}

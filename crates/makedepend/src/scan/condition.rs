//! Evaluates the expression of an `#if`.

use crate::scan::Language;
use crate::scan::directive::{HeaderName, IncludeKind};
use crate::scan::expand::{Expander, Outcome};
use crate::scan::literal::{self, Value};
use crate::scan::macros::{Builtin, Definition};
use crate::scan::symbol::Symbol;
use crate::scan::token::Punctuator::{self, *};
use crate::scan::token::{Kind, Token};

/// The operators that C++ can also spell as words.
const WORD_OPERATORS: &[(&[u8], Punctuator)] = &[
    (b"and", And),
    (b"or", Or),
    (b"not", Not),
    (b"not_eq", Unequal),
    (b"bitand", BitAnd),
    (b"bitor", BitOr),
    (b"xor", BitXor),
    (b"compl", Complement),
];

/// Answers `__has_include` and `__has_include_next`.
pub type HasInclude<'a> = &'a dyn Fn(IncludeKind, HeaderName) -> bool;

/// Evaluates the tokens that `expander` was started on.
pub fn evaluate(expander: &mut Expander, language: Language, has_include: HasInclude) -> Outcome<bool> {
    let mut parser = Parser { expander, language, has_include, current: None };
    parser.advance()?;
    let value = parser.expression(0, Use::Evaluated)?;
    if parser.current.is_some() { Err("an operator is missing") } else { Ok(value.is_true()) }
}

/// An operand that `&&`, `||` or `?:` skips must parse, but need not have a value.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Evaluated,
    Skipped,
}

impl Use {
    fn only_if(self, needed: bool) -> Self {
        if needed { self } else { Self::Skipped }
    }
}

struct Parser<'a, 's> {
    expander: &'a mut Expander<'s>,
    language: Language,
    has_include: HasInclude<'a>,
    current: Option<Token>,
}

impl Parser<'_, '_> {
    fn advance(&mut self) -> Outcome<()> {
        self.current = self.expander.next()?;
        if self.language.is_cplusplus()
            && let Some(token) = self.current.as_mut().filter(|token| token.is_name())
            && let spelling = self.expander.symbols.spelling(token.symbol)
            && let Some(&(_, operator)) = WORD_OPERATORS.iter().find(|(word, _)| *word == spelling)
        {
            token.kind = Kind::Punctuator(operator);
        }
        Ok(())
    }

    fn expect(&mut self, punctuator: Punctuator, fault: &'static str) -> Outcome<()> {
        if self.current.is_some_and(|token| token.is(punctuator)) { self.advance() } else { Err(fault) }
    }

    /// Parses operands joined by operators that bind more tightly than `floor`.
    fn expression(&mut self, floor: u8, usage: Use) -> Outcome<Value> {
        self.expander.descend()?;
        let mut left = self.operand(usage)?;
        while let Some(Token { kind: Kind::Punctuator(operator), .. }) = self.current
            && precedence(operator) > floor
        {
            self.advance()?;
            left = match operator {
                Question => self.choice(left, usage)?,
                And | Or => {
                    let undecided = left.is_true() == (operator == And);
                    let right = self.expression(precedence(operator), usage.only_if(undecided))?;
                    Value::signed(if undecided { right } else { left }.is_true())
                }
                _ => match apply(operator, left, self.expression(precedence(operator), usage)?) {
                    Some(value) => value,
                    None if usage == Use::Skipped => left,
                    None => return Err("division by zero"),
                },
            };
        }
        self.expander.ascend();
        Ok(left)
    }

    fn choice(&mut self, test: Value, usage: Use) -> Outcome<Value> {
        let yes = self.expression(0, usage.only_if(test.is_true()))?;
        self.expect(Colon, "'?' has no ':'")?;
        let no = self.expression(precedence(Comma), usage.only_if(!test.is_true()))?;
        Ok(Value { bits: if test.is_true() { yes.bits } else { no.bits }, unsigned: yes.unsigned || no.unsigned })
    }

    fn operand(&mut self, usage: Use) -> Outcome<Value> {
        const MISSING: &str = "a value is missing";
        let token = self.current.ok_or(MISSING)?;
        let spelling = || self.expander.symbols.spelling(token.symbol);
        let value = match token.kind {
            Kind::Number => literal::integer(spelling()).ok_or("a number is not an integer")?,
            Kind::Character => literal::character(spelling()).ok_or("a character constant is malformed")?,
            Kind::Name | Kind::SpentName => Value::signed(self.name(token.symbol, usage)?),
            Kind::Punctuator(Open) => {
                self.advance()?;
                let value = self.expression(0, usage)?;
                return self.expect(Close, "'(' has no ')'").map(|()| value);
            }
            Kind::Punctuator(operator @ (Plus | Minus | Not | Complement)) => {
                self.advance()?;
                let value = self.expression(u8::MAX, usage)?;
                return Ok(match operator {
                    Minus => Value { bits: value.bits.wrapping_neg(), ..value },
                    Complement => Value { bits: !value.bits, ..value },
                    Not => Value::signed(!value.is_true()),
                    _ => value,
                });
            }
            _ => return Err(MISSING),
        };
        self.advance()?;
        Ok(value)
    }

    /// A name that expansion left alone: an operator, `true`, or zero.
    fn name(&mut self, name: Symbol, usage: Use) -> Outcome<bool> {
        if name == Symbol::DEFINED {
            return self.defined();
        }
        let symbols = self.expander.symbols;
        match self.expander.definition(name) {
            Some(Definition::Builtin(Builtin::HasInclude)) => self.has_include(IncludeKind::Include),
            Some(Definition::Builtin(Builtin::HasIncludeNext)) => self.has_include(IncludeKind::IncludeNext),
            _ if self.expander.eat(Open) => self.unknown_call(usage),
            _ => Ok(self.language.is_cplusplus() && symbols.spelling(name) == b"true"),
        }
    }

    fn defined(&mut self) -> Outcome<bool> {
        let parenthesized = self.expander.eat(Open);
        let name = self.expander.next_unexpanded().filter(Token::is_name).ok_or("'defined' needs a name")?;
        if parenthesized && !self.expander.eat(Close) {
            return Err("'defined(' has no ')'");
        }
        Ok(self.expander.is_defined(name.symbol))
    }

    fn has_include(&mut self, kind: IncludeKind) -> Outcome<bool> {
        const MALFORMED: &str = "__has_include needs a header name in parentheses";
        if !self.expander.eat(Open) {
            return Err(MALFORMED);
        }
        let header = self.expander.header_name()?;
        if self.expander.eat(Close) { Ok((self.has_include)(kind, header)) } else { Err(MALFORMED) }
    }

    /// Lets `defined __has_builtin && __has_builtin(x)` be false, although we lack the compiler's operators.
    fn unknown_call(&mut self, usage: Use) -> Outcome<bool> {
        if usage == Use::Evaluated {
            return Err("it calls a macro that is not defined");
        }
        let mut open = 1;
        while open > 0 {
            let token = self.expander.next_unexpanded().ok_or("'(' has no ')'")?;
            open += isize::from(token.is(Open)) - isize::from(token.is(Close));
        }
        Ok(false)
    }
}

/// Zero for what is not a binary operator.
fn precedence(operator: Punctuator) -> u8 {
    match operator {
        Open | Close | Colon | Ellipsis | Hash | Paste | Not | Complement => 0,
        Comma => 1,
        Question => 2,
        Or => 3,
        And => 4,
        BitOr => 5,
        BitXor => 6,
        BitAnd => 7,
        Equal | Unequal => 8,
        Less | Greater | AtMost | AtLeast => 9,
        ShiftLeft | ShiftRight => 10,
        Plus | Minus => 11,
        Times | Divide | Remainder => 12,
    }
}

/// Gives nothing for a division by zero. Overflow wraps, as in gcc.
fn apply(operator: Punctuator, left: Value, right: Value) -> Option<Value> {
    let unsigned = left.unsigned || right.unsigned;
    let (a, b) = (Value { unsigned, ..left }.exact(), Value { unsigned, ..right }.exact());
    let number = |exact: i128| Value { bits: exact as i64, unsigned };
    Some(match operator {
        Plus => number(a + b),
        Minus => number(a - b),
        Times => number(a.wrapping_mul(b)),
        Divide => number(a.checked_div(b)?),
        Remainder => number(a.checked_rem(b)?),
        BitAnd => number(a & b),
        BitXor => number(a ^ b),
        BitOr => number(a | b),
        ShiftLeft => shift_left(left, right.exact()),
        ShiftRight => shift_left(left, -right.exact()),
        Less => Value::signed(a < b),
        Greater => Value::signed(a > b),
        AtMost => Value::signed(a <= b),
        AtLeast => Value::signed(a >= b),
        Equal => Value::signed(a == b),
        Unequal => Value::signed(a != b),
        _ => right,
    })
}

fn shift_left(value: Value, count: i128) -> Value {
    let distance = count.unsigned_abs().min(i64::BITS.into());
    let exact = if count < 0 { value.exact() >> distance } else { value.exact() << distance };
    Value { bits: exact as i64, ..value }
}

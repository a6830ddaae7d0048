//! The expression of a conditional. Its operands stay unexpanded text.

use base::words::is_space;

use super::reference;
use crate::scan::skip_space;

pub const TOO_DEEP: Malformed = "it nests too deeply";

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Condition {
    Any(Vec<Condition>),
    All(Vec<Condition>),
    Not(Box<Condition>),
    Call(Function, Vec<u8>),
    /// A word for the conditional's own function, as in `.ifdef WORD`.
    Word(Vec<u8>),
    /// True unless it is zero or empty.
    Value(Operand),
    Compare(Operand, Relation, Operand),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Function {
    Commands,
    Defined,
    /// Its argument is a whole reference.
    Empty,
    Exists,
    Make,
    Target,
}

pub const FUNCTIONS: &[(&str, Function, &str)] = &[
    ("commands", Function::Commands, "Whether the target has commands so far."),
    ("defined", Function::Defined, "Whether the variable is defined."),
    ("empty", Function::Empty, "Whether the variable, after any modifiers, is blank."),
    ("exists", Function::Exists, "Whether the file is here or along .PATH."),
    ("make", Function::Make, "Whether the target is a goal."),
    ("target", Function::Target, "Whether the target has a rule so far."),
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Operand {
    /// Without its quotes and backslashes.
    pub text: Vec<u8>,
    pub is_quoted: bool,
}

impl Operand {
    /// Whether it is neither a string, a number nor a reference.
    pub fn is_word(&self) -> bool {
        !self.is_quoted && !matches!(self.text[..], [b'$' | b'0'..=b'9', ..] | [b'-' | b'+', b'0'..=b'9', ..])
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

const RELATIONS: [(&str, Relation); 6] = [
    ("==", Relation::Equal),
    ("!=", Relation::Unequal),
    ("<=", Relation::AtMost),
    (">=", Relation::AtLeast),
    ("<", Relation::Less),
    (">", Relation::Greater),
];

/// What is wrong with an expression.
pub type Malformed = &'static str;

pub fn parse(text: &[u8]) -> Result<Condition, Malformed> {
    let mut parser = Parser { text, at: 0, depth: 0 };
    let condition = parser.any()?;
    match text[skip_space(text, parser.at)..] {
        [] => Ok(condition),
        [b'=', ..] => Err("a comparison is written '=='"),
        _ => Err("text follows the expression"),
    }
}

impl Condition {
    /// How many comparisons have a bare word on their left.
    pub fn compared_words(&self) -> usize {
        match self {
            Condition::Any(terms) | Condition::All(terms) => terms.iter().map(Condition::compared_words).sum(),
            Condition::Not(term) => term.compared_words(),
            Condition::Compare(left, ..) => usize::from(left.is_word()),
            _ => 0,
        }
    }
}

struct Parser<'a> {
    text: &'a [u8],
    at: usize,
    depth: usize,
}

impl Parser<'_> {
    fn eat(&mut self, token: &str) -> bool {
        let start = skip_space(self.text, self.at);
        let found = self.text[start..].starts_with(token.as_bytes());
        if found {
            self.at = start + token.len();
        }
        found
    }

    fn any(&mut self) -> Result<Condition, Malformed> {
        let mut terms = vec![self.all()?];
        while self.eat("||") || self.eat("|") {
            terms.push(self.all()?);
        }
        Ok(if terms.len() == 1 { terms.remove(0) } else { Condition::Any(terms) })
    }

    fn all(&mut self) -> Result<Condition, Malformed> {
        let mut terms = vec![self.term()?];
        while self.eat("&&") || self.eat("&") {
            terms.push(self.term()?);
        }
        Ok(if terms.len() == 1 { terms.remove(0) } else { Condition::All(terms) })
    }

    fn term(&mut self) -> Result<Condition, Malformed> {
        self.depth += 1;
        let term = if self.depth > crate::MOST_NESTING {
            return Err(TOO_DEEP);
        } else if self.eat("!") {
            Condition::Not(Box::new(self.term()?))
        } else if self.eat("(") {
            Some(self.any()?).filter(|_| self.eat(")")).ok_or("a ')' is missing")?
        } else {
            self.call().unwrap_or_else(|| self.comparison())?
        };
        self.depth -= 1;
        Ok(term)
    }

    fn call(&mut self) -> Option<Result<Condition, Malformed>> {
        let start = self.at;
        let (_, function, _) = FUNCTIONS
            .iter()
            .find(|(name, ..)| {
                self.at = start;
                self.eat(name) && self.eat("(")
            })
            .or_else(|| {
                self.at = start;
                None
            })?;
        Some(self.argument(*function).map(|argument| Condition::Call(*function, argument)).ok_or("a ')' is missing"))
    }

    /// Starts after the parenthesis.
    fn argument(&mut self, function: Function) -> Option<Vec<u8>> {
        let start = self.at;
        if function == Function::Empty {
            self.at = reference::parse(self.text, start - 2)?.end;
            return Some([b"$(", self.text[start..self.at].trim_ascii_start()].concat());
        }
        let mut depth = 1_usize;
        let close = super::scan::outside_references(self.text, start).find(|&at| {
            depth = depth + usize::from(self.text[at] == b'(') - usize::from(self.text[at] == b')');
            depth == 0
        })?;
        self.at = close + 1;
        Some(self.text[start..close].trim_ascii().to_vec())
    }

    fn comparison(&mut self) -> Result<Condition, Malformed> {
        let left = self.operand(b"!=<>()&|")?;
        Ok(match RELATIONS.iter().find(|(token, _)| self.eat(token)) {
            Some((_, relation)) => Condition::Compare(left, *relation, self.operand(b")&|")?),
            None if left.is_word() => Condition::Word(left.text),
            None => Condition::Value(left),
        })
    }

    /// A quoted string, or the text up to a blank or one of `stops`.
    fn operand(&mut self, stops: &[u8]) -> Result<Operand, Malformed> {
        self.at = skip_space(self.text, self.at);
        let mut operand = Operand { text: Vec::new(), is_quoted: self.eat("\"") };
        loop {
            let start = self.at;
            match self.text[start..] {
                [] if operand.is_quoted => return Err("a '\"' is missing"),
                [b'"', ..] if operand.is_quoted => {
                    self.at += 1;
                    return Ok(operand);
                }
                [b'\\', escaped, ..] => {
                    operand.text.extend((escaped == b'$').then_some(b'$').into_iter().chain([escaped]));
                    self.at += 2;
                    continue;
                }
                [b'$', next, ..] if next != b'"' => self.at = reference::end(self.text, start),
                [byte, ..] if operand.is_quoted || !(is_space(byte) || stops.contains(&byte)) => self.at += 1,
                _ if operand.text.is_empty() => return Err("an operand is missing"),
                _ => return Ok(operand),
            }
            operand.text.extend_from_slice(&self.text[start..self.at]);
        }
    }
}

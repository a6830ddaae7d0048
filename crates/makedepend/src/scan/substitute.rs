//! Puts a call's arguments into a macro's body, applying `#`, `##` and `__VA_OPT__`.

use crate::scan::expand::{Expander, Outcome};
use crate::scan::macros::Parameters;
use crate::scan::symbol::Symbol;
use crate::scan::token::{Kind, Punctuator, Token, tokenize};

pub struct Call<'m> {
    /// An object-like macro has none.
    parameters: Option<&'m Parameters>,
    arguments: Vec<Vec<Token>>,
    /// Each argument is expanded at most once, and only if the body needs that.
    expanded: Vec<Option<Vec<Token>>>,
}

/// Whether an operand stands beside `#` or `##`, where an argument is not expanded.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    Plain,
    Operator,
}

impl<'m> Call<'m> {
    pub fn new(parameters: Option<&'m Parameters>, arguments: Vec<Vec<Token>>) -> Self {
        Self { parameters, expanded: vec![None; arguments.len()], arguments }
    }

    pub fn substitute(&mut self, mut body: &[Token], expander: &mut Expander) -> Outcome<Vec<Token>> {
        let mut out = Vec::with_capacity(body.len());
        expander.descend()?;
        while let [first, rest @ ..] = body {
            let start = out.len();
            body = if first.is(Punctuator::Paste) && start > 0 && !rest.is_empty() {
                self.paste(rest, &mut out, expander)?
            } else {
                self.operand(body, Context::Plain, &mut out, expander)?
            };
            expander.spend(1 + out.len().saturating_sub(start))?;
        }
        expander.ascend();
        out.retain(|token| token.kind != Kind::Placeholder);
        Ok(out)
    }

    fn position(&self, token: &Token) -> Option<usize> {
        self.parameters.filter(|_| token.kind == Kind::Name)?.positions.get(&token.symbol).copied()
    }

    fn variadic(&self) -> Option<usize> {
        self.parameters?.variadic
    }

    fn expanded(&mut self, position: usize, expander: &mut Expander) -> Outcome<&[Token]> {
        Ok(match &mut self.expanded[position] {
            Some(tokens) => tokens,
            empty => empty.insert(expander.expand_argument(&self.arguments[position])?),
        })
    }

    /// Appends at least one token for the first operand of `body`, and returns the rest.
    fn operand<'b>(
        &mut self,
        body: &'b [Token],
        context: Context,
        out: &mut Vec<Token>,
        expander: &mut Expander,
    ) -> Outcome<&'b [Token]> {
        let (first, mut rest, start) = (body[0], &body[1..], out.len());
        if first.is(Punctuator::Hash) && self.parameters.is_some() && !rest.is_empty() {
            let mut operand = Vec::new();
            expander.descend()?;
            rest = self.operand(rest, Context::Operator, &mut operand, expander)?;
            expander.ascend();
            out.push(stringify(&operand, expander)?);
        } else if let Some(position) = self.position(&first) {
            if context == Context::Operator || rest.first().is_some_and(|next| next.is(Punctuator::Paste)) {
                out.extend_from_slice(&self.arguments[position]);
            } else {
                out.extend_from_slice(self.expanded(position, expander)?);
            }
        } else if let Some(variadic) = self.variadic().filter(|_| first.symbol == Symbol::VA_OPT) {
            let optional;
            (optional, rest) = split_parenthesized(rest).ok_or("__VA_OPT__ needs parentheses")?;
            if !self.expanded(variadic, expander)?.is_empty() {
                out.extend(self.substitute(optional, expander)?);
            }
        } else {
            out.push(first);
        }
        if out.len() == start {
            out.push(Token::PLACEHOLDER);
        }
        out[start].follows_blank = first.follows_blank;
        Ok(rest)
    }

    /// Joins the last token of `out` to the first operand of `body`, and returns the rest.
    fn paste<'b>(&mut self, body: &'b [Token], out: &mut Vec<Token>, expander: &mut Expander) -> Outcome<&'b [Token]> {
        let joint = out.len() - 1;
        let rest = self.operand(body, Context::Operator, out, expander)?;
        let (left, right) = (out[joint], out[joint + 1]);
        // GNU C: `, ## __VA_ARGS__` pastes nothing, and drops the comma if there are no such arguments.
        if left.is(Punctuator::Comma) && self.variadic().is_some() && self.position(&body[0]) == self.variadic() {
            if right.kind == Kind::Placeholder {
                out.remove(joint);
            }
            return Ok(rest);
        }
        let mut joined = match (left.kind, right.kind) {
            (Kind::Placeholder, _) => vec![right],
            (_, Kind::Placeholder) => vec![left],
            _ => {
                let text = [left, right].map(|token| expander.symbols.spelling(token.symbol)).concat();
                expander.spend(text.len())?;
                tokenize(&text, expander.symbols)
            }
        };
        joined[0].follows_blank = left.follows_blank;
        out.splice(joint..joint + 2, joined);
        Ok(rest)
    }
}

/// Splits `( inside ) rest`.
fn split_parenthesized(tokens: &[Token]) -> Option<(&[Token], &[Token])> {
    let tokens = tokens.split_first().filter(|(first, _)| first.is(Punctuator::Open))?.1;
    let mut open = 1;
    let close = tokens.iter().position(|token| {
        open += isize::from(token.is(Punctuator::Open)) - isize::from(token.is(Punctuator::Close));
        open == 0
    })?;
    Some((&tokens[..close], &tokens[close + 1..]))
}

fn stringify(tokens: &[Token], expander: &mut Expander) -> Outcome<Token> {
    let mut text = vec![b'"'];
    for (index, token) in tokens.iter().enumerate() {
        let spelling = expander.symbols.spelling(token.symbol);
        expander.spend(spelling.len())?;
        if index > 0 && token.follows_blank {
            text.push(b' ');
        }
        for &byte in spelling {
            if matches!(token.kind, Kind::String | Kind::Character) && matches!(byte, b'"' | b'\\') {
                text.push(b'\\');
            }
            text.push(byte);
        }
    }
    text.push(b'"');
    Ok(Token { kind: Kind::String, symbol: expander.symbols.intern(&text), follows_blank: false })
}

//! Preprocessing tokens, from text that has no comments or splices left.

use crate::scan::symbol::{Symbol, Symbols};

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub symbol: Symbol,
    pub follows_blank: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// A macro's name met inside its own expansion, which C never expands again.
    SpentName,
    Number,
    Character,
    String,
    Punctuator(Punctuator),
    /// Stands for an empty argument until `##` has been applied.
    Placeholder,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Punctuator {
    Open,
    Close,
    Comma,
    Question,
    Colon,
    Ellipsis,
    Hash,
    Paste,
    Not,
    Complement,
    Plus,
    Minus,
    Times,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    Less,
    Greater,
    AtMost,
    AtLeast,
    Equal,
    Unequal,
    BitAnd,
    BitXor,
    BitOr,
    And,
    Or,
}

/// A spelling comes before those that are its prefix.
const PUNCTUATORS: &[(&[u8], Punctuator)] = {
    use Punctuator::*;
    &[
        (b"(", Open),
        (b")", Close),
        (b"&&", And),
        (b"||", Or),
        (b",", Comma),
        (b"?", Question),
        (b":", Colon),
        (b"...", Ellipsis),
        (b"##", Paste),
        (b"#", Hash),
        (b"%:%:", Paste),
        (b"%:", Hash),
        (b"!=", Unequal),
        (b"!", Not),
        (b"~", Complement),
        (b"+", Plus),
        (b"-", Minus),
        (b"*", Times),
        (b"/", Divide),
        (b"%", Remainder),
        (b"<<", ShiftLeft),
        (b">>", ShiftRight),
        (b"<=", AtMost),
        (b">=", AtLeast),
        (b"<", Less),
        (b">", Greater),
        (b"==", Equal),
        (b"&", BitAnd),
        (b"^", BitXor),
        (b"|", BitOr),
    ]
};

impl Token {
    pub const PLACEHOLDER: Self = Self { kind: Kind::Placeholder, symbol: Symbol::EMPTY, follows_blank: false };

    pub fn is(&self, punctuator: Punctuator) -> bool {
        self.kind == Kind::Punctuator(punctuator)
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Name | Kind::SpentName)
    }
}

pub fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\x0B' | b'\x0C' | 0)
}

pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

pub fn skip_blanks(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|&&byte| is_blank(byte)).count()..]
}

/// Splits off the identifier that follows any blanks.
pub fn split_name(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let text = skip_blanks(text);
    let (name, rest) = text.split_at(text.iter().take_while(|&&byte| is_word_byte(byte)).count());
    (!name.first()?.is_ascii_digit()).then_some((name, rest))
}

/// The end of the literal whose quote is at `start`. One that is not closed, as in `#error don't`, ends with its line.
pub fn literal_end(text: &[u8], start: usize) -> usize {
    let mut at = start + 1;
    loop {
        match text[at..] {
            [] | [b'\n', ..] => return at,
            [b'\\', escaped, ..] if escaped != b'\n' => at += 2,
            [byte, ..] if byte == text[start] => return at + 1,
            _ => at += 1,
        }
    }
}

pub fn tokenize(mut text: &[u8], symbols: &Symbols) -> Vec<Token> {
    let mut tokens = Vec::new();
    loop {
        let rest = skip_blanks(text);
        if rest.is_empty() {
            return tokens;
        }
        let (kind, length) = first_token(rest);
        tokens.push(Token { kind, symbol: symbols.intern(&rest[..length]), follows_blank: rest.len() < text.len() });
        text = &rest[length..];
    }
}

fn first_token(text: &[u8]) -> (Kind, usize) {
    if let [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] = text {
        return (Kind::Number, number_length(text));
    }
    let word = text.iter().take_while(|&&byte| is_word_byte(byte)).count();
    match (&text[..word], text.get(word)) {
        (b"" | b"L" | b"u" | b"U" | b"u8", Some(b'"')) => (Kind::String, literal_end(text, word)),
        (b"" | b"L" | b"u" | b"U" | b"u8", Some(b'\'')) => (Kind::Character, literal_end(text, word)),
        (b"", _) => PUNCTUATORS
            .iter()
            .find(|(spelling, _)| spelling[0] == text[0] && text.starts_with(spelling))
            .map_or((Kind::Other, 1), |&(spelling, punctuator)| (Kind::Punctuator(punctuator), spelling.len())),
        _ => (Kind::Name, word),
    }
}

fn number_length(text: &[u8]) -> usize {
    let mut length = 0;
    loop {
        length += match text[length..] {
            [b'e' | b'E' | b'p' | b'P', b'+' | b'-', ..] => 2,
            [b'\'', byte, ..] if byte.is_ascii_alphanumeric() => 2,
            [byte, ..] if byte == b'.' || is_word_byte(byte) => 1,
            _ => return length,
        };
    }
}

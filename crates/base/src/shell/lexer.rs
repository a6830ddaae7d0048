//! Splits shell text into the pieces that words and operators are made of.

/// Deeper quotes and substitutions are taken to run to the end of the script, which bounds the stack.
const MOST_NESTING: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Token<'a> {
    /// A backslash and a newline.
    Continuation,
    /// A byte after a backslash that quotes it.
    Escaped(u8),
    /// The text between single quotes.
    SingleQuoted(&'a [u8]),
    /// The rest of the text, after a single quote that is never closed.
    Unclosed(&'a [u8]),
    /// One that opens or closes.
    DoubleQuote,
    /// All of a `$(…)`, a `${…}` or a command in backquotes.
    Substitution(&'a [u8]),
    Byte(u8),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quoting {
    None,
    Double,
}

/// The token that starts `text`, and what follows it.
#[inline]
pub fn token(text: &[u8], quoting: Quoting) -> Option<(Token<'_>, &[u8])> {
    let is_bare = quoting == Quoting::None;
    Some(match text {
        [] => return None,
        [b'\\', b'\n', rest @ ..] => (Token::Continuation, rest),
        [b'\\', next, rest @ ..] if is_bare || b"$`\"\\".contains(next) => (Token::Escaped(*next), rest),
        [b'"', rest @ ..] => (Token::DoubleQuote, rest),
        [b'\'', rest @ ..] if is_bare => match crate::find::byte(b'\'', rest) {
            Some(len) => (Token::SingleQuoted(&rest[..len]), &rest[len + 1..]),
            None => (Token::Unclosed(rest), &[]),
        },
        [b'`', ..] | [b'$', b'(' | b'{', ..] => {
            let (whole, rest) = text.split_at(enclosure_end(text, 0, 0));
            (Token::Substitution(whole), rest)
        }
        [byte, rest @ ..] => (Token::Byte(*byte), rest),
    })
}

/// Where the quotes or the substitution that open at `start` end.
fn enclosure_end(script: &[u8], start: usize, depth: usize) -> usize {
    let (closer, mut at) = match script[start..] {
        _ if depth > MOST_NESTING => return script.len(),
        [b'$', b'(', ..] => (b')', start + 2),
        [b'$', b'{', ..] => (b'}', start + 2),
        [b'(', ..] => (b')', start + 1),
        _ => (script[start], start + 1),
    };
    while let Some(&byte) = script.get(at) {
        at = match (closer, &script[at..]) {
            _ if byte == closer => return at + 1,
            (b'\'', _) => at + 1,
            (_, [b'\\', ..]) => at + 2,
            (b'`', _) => at + 1,
            (_, [b'`', ..] | [b'$', b'(' | b'{', ..]) | (b')' | b'}', [b'"' | b'\'', ..]) | (b')', [b'(', ..]) => {
                enclosure_end(script, at, depth + 1)
            }
            _ => at + 1,
        };
    }
    script.len()
}

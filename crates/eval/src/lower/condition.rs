//! The arguments of `ifeq`, `ifdef`, `ifset` and their opposites.

use base::find;
use base::words::{is_blank, trim_start};
use model::Text;

#[derive(Debug, PartialEq, Eq)]
pub struct Condition {
    pub test: Test,
    pub is_negated: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Test {
    Defined(Text),
    /// The text expands to more than space.
    Set(Text),
    Equal {
        left: Text,
        right: Text,
        extraneous: bool,
    },
    /// An error, but only if it is reached.
    Invalid,
}

impl Condition {
    pub(super) fn new(keyword: &str, argument: &[u8]) -> Condition {
        let test = match keyword {
            "ifdef" | "ifndef" => Test::Defined(Text::new(argument)),
            "ifset" | "ifclear" => Test::Set(Text::new(argument)),
            _ => comparison(argument).unwrap_or(Test::Invalid),
        };
        Condition { test, is_negated: keyword.starts_with("ifn") || keyword == "ifclear" }
    }

    pub fn keyword(&self) -> &'static str {
        match (&self.test, self.is_negated) {
            (Test::Defined(_), false) => "ifdef",
            (Test::Defined(_), true) => "ifndef",
            (Test::Set(_), false) => "ifset",
            (Test::Set(_), true) => "ifclear",
            (_, false) => "ifeq",
            (_, true) => "ifneq",
        }
    }
}

/// Splits at the first `stop` outside parentheses.
fn split_outside_parentheses(text: &[u8], stop: u8) -> Option<(&[u8], &[u8])> {
    let mut depth = 0_isize;
    let at = text.iter().position(|byte| {
        let stops = *byte == stop && depth <= 0;
        depth += isize::from(*byte == b'(') - isize::from(*byte == b')');
        stops
    })?;
    Some((&text[..at], &text[at + 1..]))
}

fn quoted(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let [quote @ (b'"' | b'\''), rest @ ..] = trim_start(text) else { return None };
    find::byte(*quote, rest).map(|end| (&rest[..end], &rest[end + 1..]))
}

fn comparison(text: &[u8]) -> Option<Test> {
    let (left, (right, rest)) = if let Some(inner) = text.strip_prefix(b"(") {
        let (left, rest) = split_outside_parentheses(inner, b',')?;
        let end = left.iter().rposition(|byte| !is_blank(*byte)).map_or(0, |last| last + 1);
        (&left[..end], split_outside_parentheses(trim_start(rest), b')')?)
    } else {
        let (left, rest) = quoted(text)?;
        (left, quoted(rest)?)
    };
    Some(Test::Equal { left: Text::new(left), right: Text::new(right), extraneous: !trim_start(rest).is_empty() })
}

//! Lowering of rule lines.

use std::borrow::Cow;
use std::sync::Arc;

use base::find::{self, Block, within};
use base::path::strip_dot_slash;
use base::words::{is_blank, is_space};
use base::{Batch, Name, cat};
use model::{Prerequisite, Text, Value};
use smallvec::SmallVec;
use syntax::ast::{self, Parent, Token};
use syntax::scan::{join_lines, reference_end, unquote};

use super::{Assignment, Lowering};

/// A single-colon rule of names that stand for themselves, as in a `.d` file. Nothing is left to evaluate.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct PlainRule {
    pub targets: SmallVec<[Name; 2]>,
    /// `None` if there are none: threads would contend for the count of a shared empty list.
    pub prerequisites: Option<Arc<[Prerequisite]>>,
}

/// Marks the spaces, all of `$%*?[~(|:;=&#\`, and some neighbours of those that are rare in names.
#[inline]
fn ends_plain_name(bytes: Block) -> Block {
    within(bytes, 0, b'*') | within(bytes, b':', b'?') | within(bytes, b'[', b'\\') | within(bytes, b'{', b'~')
}

/// Whether it holds only blanks and continuations.
#[inline]
fn is_gap(mut text: &[u8]) -> bool {
    loop {
        text = match text {
            [] | b" " | b" \\\n " => return true,
            [b' ' | b'\t', rest @ ..] | [b'\\', b'\n', rest @ ..] | [b'\\', b'\r', b'\n', rest @ ..] => rest,
            _ => return false,
        }
    }
}

/// Gives each name in the token to `found`, unless one needs evaluation.
fn plain_names(token: Option<Token<'_>>, found: impl FnMut(Name)) -> Option<()> {
    let text = &*token.map(Token::bytes).unwrap_or_default();
    let (mut batch, mut done, mut is_plain) = (Batch::new(found), 0, true);
    find::each_word(text, ends_plain_name, |word| {
        let (gap, name) = (&text[std::mem::replace(&mut done, word.end)..word.start], &text[word]);
        is_plain = is_plain && is_gap(gap) && name != b".WAIT";
        if is_plain {
            batch.push(strip_dot_slash(name));
        }
    });
    (is_plain && is_gap(&text[done..])).then(|| batch.finish())
}

impl PlainRule {
    pub(super) fn new<'a, N: Parent<'a>>(rule: ast::Rule<N>) -> Option<PlainRule> {
        if rule.operator()?.text != ":" || rule.assignment().is_some() || rule.after_semicolon().is_some() {
            return None;
        }
        let mut targets = SmallVec::new();
        let mut prerequisites = SmallVec::<[Prerequisite; 64]>::new();
        plain_names(rule.targets(), |name| targets.push(name))?;
        plain_names(rule.prerequisites(), |name| prerequisites.push(Prerequisite::plain(name)))?;
        let prerequisites = (!prerequisites.is_empty()).then(|| prerequisites.as_slice().into());
        Some(PlainRule { targets, prerequisites })
    }
}

/// Any other line that is no assignment or directive.
#[derive(Debug, PartialEq, Eq)]
pub struct RuleLine {
    /// The text before the colon, in the pieces that are expanded one by one until a colon turns up.
    pub pieces: SmallVec<[Text; 1]>,
    /// What follows the last piece. It counts if an expansion makes an assignment of the line.
    pub last_blanks: Box<[u8]>,
    /// The colon or colons, with their `&`. Empty if the line shows none.
    pub operator: &'static str,
    pub tail: Tail,
    /// The text after a semicolon.
    pub command: Option<Value>,
    /// Whether the line starts with eight spaces, which were probably a tab once.
    pub has_eight_spaces: bool,
}

/// What follows the colon.
#[derive(Debug, PartialEq, Eq)]
pub enum Tail {
    Prerequisites(Text),
    /// With its text, which counts instead if an expansion brings an earlier colon.
    Assignment(Assignment, Vec<u8>),
}

/// Among the targets as written, unlike those that a reference brings, any space parts two names.
fn with_blanks(mut text: Cow<'_, [u8]>) -> Cow<'_, [u8]> {
    let mut at = find::first(&text, |bytes| within(bytes, b'\n', b'\r')).map_or(text.len(), |_| 0);
    while let Some(&byte) = text.get(at) {
        if is_space(byte) && !is_blank(byte) {
            text.to_mut()[at] = b' ';
        }
        at = if byte == b'$' { reference_end(&text, at) } else { at + 1 };
    }
    text
}

/// Splits after each word that holds a reference.
fn pieces(text: &[u8]) -> SmallVec<[Text; 1]> {
    let (mut pieces, mut start) = (SmallVec::new(), 0);
    while let Some(dollar) = find::byte(b'$', &text[start..]) {
        let mut end = start + dollar;
        while end < text.len() && !is_blank(text[end]) {
            end = if text[end] == b'$' { reference_end(text, end) } else { end + 1 };
        }
        pieces.push(Text::new(&text[start..end]));
        start = end;
    }
    if !text[start..].iter().all(|byte| is_blank(*byte)) {
        pieces.push(Text::new(&text[start..]));
    }
    pieces
}

impl Lowering {
    fn rule_text(self, token: Option<Token<'_>>) -> Cow<'_, [u8]> {
        unquote(self.bytes(token), b';')
    }

    fn specific_assignment<'a, N: Parent<'a>>(self, rule: ast::Rule<N>, setter: ast::Setter<N>) -> Tail {
        let parts = setter.parts();
        let mut value = self.rule_text(parts.value).into_owned();
        if let Some(rest) = rule.after_semicolon() {
            value.extend(cat!(";", join_lines(&self.layout.verbatim(rest), self.joining)));
        }
        let mut written = Vec::with_capacity(setter.0.tokens().map(|token| token.text.len()).sum());
        setter.0.tokens().for_each(|token| written.extend_from_slice(token.text.as_bytes()));
        if !self.is_as_written(&written) {
            written = setter.0.tokens().map(|token| self.bytes(Some(token))).collect::<Vec<_>>().concat();
        }
        Tail::Assignment(self.assignment(setter, parts, value), written)
    }

    pub(super) fn rule<'a, N: Parent<'a>>(self, rule: ast::Rule<N>) -> RuleLine {
        let written = rule.operator().map_or("", |token| token.text);
        let tail = match rule.assignment() {
            Some(setter) => self.specific_assignment(rule, setter),
            None => Tail::Prerequisites(Text::new(unquote(self.rule_text(rule.prerequisites()), b'='))),
        };
        let targets = with_blanks(self.rule_text(rule.targets()));
        let pieces = pieces(&targets);
        RuleLine {
            last_blanks: targets[pieces.iter().map(|piece| piece.bytes().len()).sum()..].into(),
            pieces,
            operator: [":", "::", "&:", "&::"].into_iter().find(|known| *known == written).unwrap_or_default(),
            tail,
            command: rule.after_semicolon().map(|text| self.recipe_text(text)),
            has_eight_spaces: rule.0.tokens().next().is_some_and(|token| token.text.starts_with("        ")),
        }
    }
}

//! `define` and its body.

use std::borrow::Cow;

use base::find;
use syntax::Kind;
use syntax::ast::{self, Parent, Token};
use syntax::scan::{find_unquoted, join_lines, logical_line, skip_space, unquote, word_end};

use super::{Assignment, Lowering, before_comment};

#[derive(Debug, PartialEq, Eq)]
pub struct Define {
    pub assignment: Assignment,
    pub text_after_define: bool,
    /// Each `endef` with text after it, those of the body too, by how many lines below the `define` it ends.
    pub text_after_endefs: Vec<u32>,
    /// How many lines below the `define` the `endef` stands.
    pub endef: Option<u32>,
    /// Whether it is sure to end at the same line in a branch that is not taken, where nothing nests.
    pub has_plain_end: bool,
}

fn count_lines(text: &[u8]) -> u32 {
    find::each_byte(b'\n', text).count() as u32
}

impl Lowering {
    pub(super) fn define<'a, N: Parent<'a>>(self, setter: ast::Setter<N>) -> Define {
        let body = setter.0.token(Kind::Body);
        let lines_before = |offset: usize| -> u32 {
            let before = setter.0.tokens().take_while(|token| token.offset < offset);
            before.map(|token| count_lines(token.text.as_bytes())).sum()
        };
        let text = self.layout.verbatim(body.map(Token::bytes).unwrap_or_default());
        let nests = find::bytes(b"endef", &text).is_some();
        let (joined, mut text_after_endefs) = match body.filter(|_| nests) {
            Some(body) => self.join_nested(&text, lines_before(body.offset)),
            None => (join_lines(&text, self.joining), Vec::new()),
        };
        let endef = setter.endef().map_or(usize::MAX, |endef| endef.offset);
        let stray = setter.extraneous().find(|token| token.offset > endef);
        text_after_endefs.extend(stray.map(|token| lines_before(token.offset + 1)));
        Define {
            has_plain_end: stray.is_none() && !nests,
            assignment: self.assignment(setter, setter.parts(), joined.strip_suffix(b"\n").unwrap_or(&joined).to_vec()),
            text_after_define: setter.extraneous().any(|token| token.offset < endef),
            text_after_endefs,
            endef: setter.endef().map(|_| lines_before(endef)),
        }
    }

    /// Joins the lines of a body that may hold an `endef`. As in GNU make, that loses its comment, and other text after
    /// it is noted.
    fn join_nested(self, body: &[u8], mut number: u32) -> (Cow<'static, [u8]>, Vec<u32>) {
        let (mut text, mut strays, mut start) = (Vec::with_capacity(body.len()), Vec::new(), 0);
        while start < body.len() {
            let (end, next) = logical_line(body, start);
            let line = &*join_lines(&body[start..end], self.joining);
            let word = skip_space(line, 0)..word_end(line, skip_space(line, 0));
            number += count_lines(&body[start..end]);
            if line.first() != Some(&self.recipe_prefix) && &line[word.clone()] == b"endef" {
                let line = find_unquoted(line, b'#', b'#').map_or(line, |comment| before_comment(&line[..comment]));
                strays.extend((skip_space(line, word.end) < line.len()).then_some(number));
                text.extend_from_slice(&unquote(line.into(), b'#'));
            } else {
                text.extend_from_slice(line);
            }
            text.extend((next > end).then_some(b'\n'));
            (start, number) = (next, number + 1);
        }
        (text.into(), strays)
    }
}

//! Finds the simple commands in a line of shell.

use std::ops::Range;

use super::lexer::{Quoting, Token, token};
use crate::path;

/// A command follows each of these words directly.
const KEYWORDS: [&str; 13] =
    ["!", "{", "}", "if", "then", "elif", "else", "fi", "while", "until", "do", "done", "esac"];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Word {
    pub range: Range<usize>,
    /// Without its quotes. Expansions stay as they are written.
    pub text: Vec<u8>,
    /// Whether the shell would leave `text` as it is.
    pub is_literal: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Command {
    pub assignments: Vec<Word>,
    pub words: Vec<Word>,
    /// What follows each redirection.
    pub redirected: Vec<Word>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Item {
    Command(Command),
    /// An operator, a keyword, or a word of the head of a `for` or `case`. Comments and here-documents are no items.
    Syntax(Range<usize>),
}

impl Item {
    fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        let (command, syntax) = match self {
            Item::Command(command) => (Some(command), None),
            Item::Syntax(range) => (None, Some(range.clone())),
        };
        command.into_iter().flat_map(Command::all_words).map(|word| word.range.clone()).chain(syntax)
    }

    pub fn first_range(&self) -> Range<usize> {
        self.ranges().min_by_key(|range| range.start).unwrap_or_default()
    }

    pub fn last_range(&self) -> Range<usize> {
        self.ranges().max_by_key(|range| range.start).unwrap_or_default()
    }
}

impl Word {
    pub fn is(&self, any: &[&str]) -> bool {
        any.iter().any(|text| text.as_bytes() == self.text)
    }

    /// The part after the last slash.
    pub fn base(&self) -> &[u8] {
        path::split(&self.text).1
    }

    /// The variable that it sets, if it has the form of an assignment.
    pub fn assigned(&self) -> Option<&[u8]> {
        let name = &self.text[..self.text.iter().position(|byte| *byte == b'=')?];
        is_name(name).then_some(name)
    }
}

impl Command {
    pub fn all_words(&self) -> impl Iterator<Item = &Word> {
        self.assignments.iter().chain(&self.words).chain(&self.redirected)
    }

    pub fn runs(&self, programs: &[&str]) -> bool {
        self.words.first().is_some_and(|word| programs.iter().any(|program| program.as_bytes() == word.base()))
    }
}

pub fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Whether a variable of the shell can be called this.
pub fn is_name(text: &[u8]) -> bool {
    text.first().is_some_and(|first| !first.is_ascii_digit()) && text.iter().all(|byte| is_name_byte(*byte))
}

pub fn commands(script: &[u8]) -> impl Iterator<Item = Command> + use<> {
    items(script).into_iter().filter_map(|item| if let Item::Command(command) = item { Some(command) } else { None })
}

pub fn items(script: &[u8]) -> Vec<Item> {
    let (items, command, documents) = Default::default();
    let mut scanner = Scanner { script, at: 0, expected: Expected::Command, items, command, documents };
    while scanner.at < script.len() {
        scanner.step();
    }
    scanner.end_command();
    scanner.items
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Expected {
    Command,
    LoopHead,
    CaseHead,
    Pattern,
}

struct Scanner<'a> {
    script: &'a [u8],
    at: usize,
    expected: Expected,
    items: Vec<Item>,
    command: Option<Command>,
    /// The last lines of the here-documents that start on the next line.
    documents: Vec<Vec<u8>>,
}

impl Scanner<'_> {
    fn step(&mut self) {
        let rest = &self.script[self.at..];
        let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        match rest {
            [b' ' | b'\t', ..] => self.at += 1,
            [b'\\', b'\n', ..] => self.at += 2,
            [b'#', ..] => self.at += rest.iter().take_while(|byte| **byte != b'\n').count(),
            [b'&', b'>', ..] => self.redirection(1),
            [b';', b';', ..] | [b'&', b'&', ..] | [b'|', b'|', ..] => self.operator(2),
            [b';' | b'&' | b'|' | b'(' | b')' | b'\n', ..] => self.operator(1),
            _ if matches!(rest.get(digits), Some(b'<' | b'>')) => self.redirection(digits),
            _ => self.place_word(),
        }
    }

    fn end_command(&mut self) {
        self.items.extend(self.command.take().map(Item::Command));
    }

    fn operator(&mut self, len: usize) {
        self.end_command();
        let range = self.at..self.at + len;
        self.at = range.end;
        match (&self.script[range.clone()], self.expected) {
            (b";;", _) => self.expected = Expected::Pattern,
            (b")", _) | (_, Expected::LoopHead) => self.expected = Expected::Command,
            _ => {}
        }
        if self.script[range.start] == b'\n' {
            for last in std::mem::take(&mut self.documents) {
                for line in self.script[self.at..].split_inclusive(|byte| *byte == b'\n') {
                    self.at += line.len();
                    if line.trim_ascii() == last {
                        break;
                    }
                }
            }
        }
        self.items.push(Item::Syntax(range));
    }

    fn redirection(&mut self, before: usize) {
        let rest = &self.script[self.at + before..];
        let operator = match rest {
            [b'<', b'<', b'<' | b'-', ..] => &rest[..3],
            [_, b'<' | b'>' | b'&' | b'|', ..] => &rest[..2],
            _ => &rest[..1],
        };
        self.at += before + operator.len();
        while let [b' ' | b'\t', ..] | [b'\\', b'\n', ..] = self.script[self.at..] {
            self.at += 1 + usize::from(self.script[self.at] == b'\\');
        }
        let word = self.word();
        if matches!(operator, b"<<" | b"<<-") {
            self.documents.push(word.text.clone());
        }
        self.command.get_or_insert_default().redirected.push(word);
    }

    fn place_word(&mut self) {
        let word = self.word();
        let is_plain = self.command.is_none() && word.text.len() == word.range.len();
        let is = |keywords: &[&str]| is_plain && word.is(keywords);
        self.expected = match self.expected {
            Expected::Command if is(&["for"]) => Expected::LoopHead,
            Expected::Command if is(&["case"]) => Expected::CaseHead,
            Expected::Command if !is(&KEYWORDS) => {
                let command = self.command.get_or_insert_default();
                let starts_plainly = is_name_byte(self.script[word.range.start]);
                let assigns = command.words.is_empty() && starts_plainly && word.assigned().is_some();
                return if assigns { command.assignments.push(word) } else { command.words.push(word) };
            }
            Expected::LoopHead if is(&["do"]) => Expected::Command,
            Expected::CaseHead if is(&["in"]) => Expected::Pattern,
            Expected::Pattern if is(&["esac"]) => Expected::Command,
            same => same,
        };
        self.items.push(Item::Syntax(word.range));
    }

    fn word(&mut self) -> Word {
        let (start, mut text, mut is_literal, mut quoting) = (self.at, Vec::new(), true, Quoting::None);
        let mut end = start;
        while let Some((token, rest)) = token(&self.script[self.at..], quoting) {
            let is_bare = quoting == Quoting::None;
            match token {
                Token::Byte(byte) if is_bare && b" \t\n;&|()<>".contains(&byte) => break,
                Token::Continuation => {}
                Token::DoubleQuote => quoting = if is_bare { Quoting::Double } else { Quoting::None },
                Token::Escaped(byte) => text.push(byte),
                Token::SingleQuoted(quoted) | Token::Unclosed(quoted) => text.extend_from_slice(quoted),
                Token::Substitution(whole) => {
                    is_literal = false;
                    text.extend_from_slice(whole);
                }
                Token::Byte(byte) => {
                    is_literal &= byte != b'$' && !(is_bare && b"*?[~{".contains(&byte));
                    text.push(byte);
                }
            }
            self.at = self.script.len() - rest.len();
            // A continuation at its end is no part of it, so that `then` stays a keyword there.
            if token != Token::Continuation || quoting == Quoting::Double {
                end = self.at;
            }
        }
        Word { range: start..end, text, is_literal }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(script: &str, expected: &[&str]) {
        let shown = |command: Command| bstr::join("|", command.words.iter().map(|word| &word.text));
        let found: Vec<_> = commands(script.as_bytes()).map(|it| String::from_utf8(shown(it)).unwrap()).collect();
        assert_eq!(found, expected);
    }

    #[test]
    fn splits_at_operators_and_removes_quotes() {
        check(r#"A=1 cc "a b" c\ d '' 2>&1 >'e;f' && (cd x; y) | z # no"#, &["cc|a b|c d|", "cd|x", "y", "z"]);
    }

    #[test]
    fn keeps_substitutions_whole() {
        check(r#"a `b; c`x "$(d ")" (e))" ${f:-g h}"#, &[r#"a|`b; c`x|$(d ")" (e))|${f:-g h}"#]);
    }

    #[test]
    fn heads_patterns_and_documents_are_no_commands() {
        check("for a in b c; do case $a in d|e) f;; (g) if h; then i; fi;; esac; done; j", &["f", "h", "i", "j"]);
        check("cat <<'END' >x\nrm y\nEND\nz", &["cat", "z"]);
    }

    #[test]
    fn any_text_comes_to_an_end() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let script: Vec<u8> = (0..12).filter_map(|_| random.choice(*b"a1 \n\\'\"`$(){}<>&;|#=")).collect();
            let words = commands(&script).flat_map(|command| command.words);
            words.for_each(|word| assert!(word.range.start < word.range.end && word.range.end <= script.len()));
        }
    }
}

//! The text that the shell gets of a recipe, with one mark for each reference, and the way back to the makefile.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use base::shell::lexer::{Quoting, Token, token};
use base::shell::script::{Script, SyntaxError};
use base::shell::{Command, commands, is_name, is_name_byte};
use base::words::words;
use bstr::ByteSlice;
use model::Prefixes;
use rustc_hash::FxHashSet;
use syntax::Kind;

use crate::is_listed;
use crate::lint::text::line::Line;
use crate::lint::text::references::MASK;
use crate::lint::{Finding, Site};

/// Deeper substitutions are not looked into.
const MOST_NESTING: usize = 8;

#[derive(Debug, Default)]
pub struct ShellText {
    pub bytes: Vec<u8>,
    /// Runs of `bytes`, each with what it stands for. One of more than a byte is as it is written.
    runs: Vec<(Range<usize>, Site)>,
    pub commands: Vec<Command>,
    pub error: Option<SyntaxError>,
    pub parameters: Vec<Parameter>,
    /// What it needs bash for, once that has been asked.
    pub bashism: OnceCell<Option<Finding>>,
    settable: OnceCell<Settable>,
}

/// The variables of the shell that commands may give a value.
#[derive(Debug, Default)]
pub struct Settable {
    /// Those whose names stand in the text without a `$`.
    pub named: FxHashSet<Box<[u8]>>,
    is_any: bool,
}

impl Settable {
    pub fn has(&self, name: &[u8]) -> bool {
        self.is_any || self.named.contains(name)
    }

    pub fn union(mut self, other: &Settable) -> Settable {
        self.named.extend(other.named.iter().cloned());
        Settable { is_any: self.is_any || other.is_any, ..self }
    }
}

/// A variable that the shell expands.
#[derive(Debug)]
pub struct Parameter {
    /// From its `$` on.
    pub whole: Range<usize>,
    pub name: Range<usize>,
    /// Whether it has no default and no other operator.
    pub is_plain: bool,
}

impl ShellText {
    pub fn of(line: &Line) -> Rc<ShellText> {
        line.script.get_or_init(|| ShellText::joined(&[line]).into()).clone()
    }

    pub fn joined(lines: &[&Line]) -> ShellText {
        let mut text = ShellText::default();
        for line in lines {
            if !text.bytes.is_empty() {
                text.bytes.push(b'\n');
            }
            text.add(line);
        }
        text.commands = commands(&text.bytes).collect();
        text.error = Script::syntax_error(&text.bytes);
        find_parameters(&text.bytes, 0..text.bytes.len(), 0, &mut text.parameters);
        text
    }

    fn add(&mut self, line: &Line) {
        let Range { start, end } = line.range(Kind::RecipeText).unwrap_or_default();
        let after_prefixes = |at: usize| end - Prefixes::split(&line.text[at..end]).1.len();
        let (mut at, first_run) = (after_prefixes(start), self.runs.len());
        let outer = line.references.iter().filter(|(kind, _, it)| *kind == Kind::RecipeText && it.within.is_empty());
        for whole in outer.map(|(.., reference)| reference.whole.clone()) {
            // A reference in front of a program, like `$(Q)`, is taken for a prefix.
            let rest = &line.text[whole.end..end];
            let is_glued = rest.first().is_some_and(|it| it.is_ascii_lowercase() || *it == b'@')
                || words(rest).next().is_some_and(|word| is_listed("case for if while", word));
            if is_glued && whole.start == at && self.runs.len() == first_run {
                at = after_prefixes(whole.end);
                continue;
            }
            self.add_literal(line, at..whole.start);
            self.push(&[MASK], line.site(whole.clone()));
            at = whole.end;
        }
        self.add_literal(line, at..end);
    }

    fn add_literal(&mut self, line: &Line, mut range: Range<usize>) {
        while range.start < range.end {
            let rest = &line.text[range.clone()];
            let (kept, len) = match rest {
                [b'$', b'$', ..] => (&rest[..1], 2),
                // make drops the tab that starts a continued line.
                [b'\r', b'\n', b'\t', ..] => (&rest[1..2], 3),
                [b'\r', b'\n', ..] | [b'\n', b'\t', ..] => (&b"\n"[..], 2),
                _ => {
                    let len = rest[1..].find_byteset("$\r\n").map_or(rest.len(), |len| len + 1);
                    (&rest[..len], len)
                }
            };
            self.push(kept, line.site(range.start..range.start + len));
            range.start += len;
        }
    }

    fn push(&mut self, bytes: &[u8], site: Site) {
        self.runs.push((self.bytes.len()..self.bytes.len() + bytes.len(), site));
        self.bytes.extend_from_slice(bytes);
    }

    fn site_of_byte(&self, at: usize) -> Option<Site> {
        let (run, site) = self.runs[..self.runs.partition_point(|(run, _)| run.start <= at)].last()?;
        let own = site.range.start + at.min(run.end - 1) - run.start;
        Some(if run.len() == 1 { site.clone() } else { Site { range: own..own + 1, ..site.clone() } })
    }

    /// Where a range of the text is written, as far as it lies in one statement.
    pub fn site(&self, range: Range<usize>) -> Option<Site> {
        let (first, last) = (self.site_of_byte(range.start)?, self.site_of_byte(range.end.checked_sub(1)?)?);
        let end = if first.at == last.at { last.range.end } else { first.range.end };
        Some(Site { range: first.range.start..end.max(first.range.end), ..first })
    }

    /// Whether it has the syntax of Windows' cmd.
    pub fn is_for_windows(&self) -> bool {
        let lower = self.bytes[..self.bytes.len().min(20)].to_ascii_lowercase();
        let starts = ["if exist ", "if not ", "if errorlevel", "if defined ", "if /i", "for %", "for /", "cmd", "rem "];
        starts.iter().any(|start| lower.starts_with(start.as_bytes())) || self.bytes.contains_str("\"%")
    }

    pub fn settable(&self) -> &Settable {
        self.settable.get_or_init(|| self.find_settable())
    }

    fn find_settable(&self) -> Settable {
        let (mut named, mut before) = (FxHashSet::default(), &b""[..]);
        for run in self.bytes.chunk_by(|left, right| is_name_byte(*left) == is_name_byte(*right)) {
            if is_name(run) && !before.ends_with(b"$") && !before.ends_with(b"${") {
                named.insert(run.into());
            }
            before = run;
        }
        // A reference that stands for a whole command may hold anything.
        let reads_more =
            |it: &Command| it.runs(&[".", "source", "eval"]) || matches!(&it.words[..], [only] if only.text == [MASK]);
        let exports_more =
            |it: &Command| it.runs(&["export"]) && it.words[1..].iter().any(|it| it.assigned().is_none());
        Settable { named, is_any: self.commands.iter().any(|it| reads_more(it) || exports_more(it)) }
    }
}

fn find_parameters(text: &[u8], part: Range<usize>, depth: usize, found: &mut Vec<Parameter>) {
    let (mut at, mut quoting) = (part.start, Quoting::None);
    while let Some((token, rest)) = token(&text[at..part.end], quoting) {
        let mut end = part.end - rest.len();
        let name_at = |start: usize| start..start + text[start..].iter().take_while(|it| is_name_byte(**it)).count();
        match token {
            Token::DoubleQuote => quoting = if quoting == Quoting::None { Quoting::Double } else { Quoting::None },
            Token::Byte(b'#') if quoting == Quoting::None && text[..at].last().is_none_or(u8::is_ascii_whitespace) => {
                end += rest.find_byte(b'\n').unwrap_or(rest.len());
            }
            // The shell leaves a here-document alone if its last line is quoted.
            Token::Byte(b'<') if quoting == Quoting::None && rest.starts_with(b"<") => return,
            Token::Byte(b'$') if is_name(&text[name_at(end)]) => {
                let name = name_at(end);
                found.push(Parameter { whole: at..name.end, is_plain: text.get(name.end) != Some(&MASK), name });
            }
            Token::Substitution([b'$', b'{', ..]) if is_name(&text[name_at(at + 2)]) => {
                let name = name_at(at + 2);
                found.push(Parameter { whole: at..end, is_plain: name.end + 1 == end, name });
            }
            Token::Substitution([b'$', b'(', .., b')']) if depth < MOST_NESTING => {
                find_parameters(text, at + 2..end - 1, depth + 1, found);
            }
            _ => {}
        }
        at = end;
    }
}

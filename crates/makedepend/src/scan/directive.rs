//! A file as the list of its directives, with each conditional linked to its next branch.

use std::sync::OnceLock;

use bstr::ByteSlice;

use crate::scan::macros::Macro;
use crate::scan::skim;
use crate::scan::symbol::{Symbol, Symbols};
use crate::scan::text::Text;
use crate::scan::token::{Token, skip_blanks, split_name, tokenize};
use crate::scan::verdict::Verdict;

#[derive(Default)]
pub struct Program {
    pub lines: Vec<Line>,
    pub literal_header_names: u32,
    /// Conditionals that do not pair up, with their line numbers. They matter even in a branch that is not taken.
    pub faults: Vec<(u32, &'static str)>,
}

pub struct Line {
    pub number: u32,
    pub directive: Directive,
}

pub enum Directive {
    /// `next` is the index of the following `Else` or the `EndIf`.
    If {
        test: Test,
        next: usize,
    },
    /// `#else`, `#elif` and its relatives.
    Else {
        test: Test,
        next: usize,
    },
    EndIf,
    Define(Macro),
    Undefine(Symbol),
    Include(IncludeKind, Operand),
    Once,
    PushMacro(Symbol),
    PopMacro(Symbol),
    Error(Symbol),
    Warning(Symbol),
    Unknown(Symbol),
    Malformed(&'static str),
}

pub enum Test {
    Always,
    Defined(Symbol),
    Undefined(Symbol),
    Expression(Box<Condition>),
    NameMissing,
}

pub struct Condition {
    pub tokens: LazyTokens,
    pub first_verdict: OnceLock<Verdict>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IncludeKind {
    Include,
    IncludeNext,
    /// Objective-C's inclusion of a file at most once.
    Import,
    /// The file is data: a dependency that is not scanned.
    Embed,
}

pub enum Operand {
    /// With its position among the file's literal header names.
    Literal(HeaderName, u32),
    Computed(Box<LazyTokens>),
}

#[derive(Clone, Copy)]
pub struct HeaderName {
    pub form: Form,
    pub name: Symbol,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Quoted,
    Angled,
}

/// Text that is split into tokens on first use, since much of it sits in branches that no source takes.
pub struct LazyTokens {
    text: Box<[u8]>,
    tokens: OnceLock<Vec<Token>>,
}

impl LazyTokens {
    fn new(text: &[u8]) -> Self {
        Self { text: text.into(), tokens: OnceLock::new() }
    }

    pub fn get(&self, symbols: &Symbols) -> &[Token] {
        self.tokens.get_or_init(|| tokenize(&self.text, symbols))
    }
}

impl Program {
    pub fn parse(raw: &[u8], symbols: &Symbols) -> Self {
        let text = Text::new(raw);
        let mut line_at = text.line_counter();
        let mut program = Self::default();
        let mut open_branches = Vec::new();
        skim::directives(&text.bytes, |offset, line| {
            if let Some(directive) = parse_directive(line, symbols) {
                program.push(Line { number: line_at(offset), directive }, &mut open_branches);
            }
        });
        while let Some(&branch) = open_branches.last() {
            let number = program.lines[branch].number;
            program.faults.push((number, "this conditional has no #endif"));
            program.push(Line { number, directive: Directive::EndIf }, &mut open_branches);
        }
        program
    }

    fn push(&mut self, mut line: Line, open_branches: &mut Vec<usize>) {
        let index = self.lines.len();
        if let Directive::Else { .. } | Directive::EndIf = line.directive {
            match open_branches.pop().map(|branch| &mut self.lines[branch].directive) {
                Some(Directive::If { next, .. } | Directive::Else { next, .. }) => *next = index,
                _ => return self.faults.push((line.number, "this directive has no #if")),
            }
        }
        if let Directive::If { .. } | Directive::Else { .. } = line.directive {
            open_branches.push(index);
        }
        if let Directive::Include(_, Operand::Literal(_, position)) = &mut line.directive {
            *position = self.literal_header_names;
            self.literal_header_names += 1;
        }
        self.lines.push(line);
    }
}

/// Gives nothing for a directive that cannot affect the dependencies.
fn parse_directive(line: &[u8], symbols: &Symbols) -> Option<Directive> {
    let (keyword, rest) = split_name(line)?;
    let name = || split_name(rest).map(|(name, _)| symbols.intern(name));
    let test = |suffix: &[u8]| match suffix {
        b"def" => name().map_or(Test::NameMissing, Test::Defined),
        b"ndef" => name().map_or(Test::NameMissing, Test::Undefined),
        _ => Test::Expression(Box::new(Condition { tokens: LazyTokens::new(rest), first_verdict: OnceLock::new() })),
    };
    let include = |kind| Directive::Include(kind, parse_operand(rest, symbols));
    Some(match keyword {
        b"define" => Macro::new(rest, symbols).map_or(Directive::Malformed("#define needs a name"), Directive::Define),
        b"undef" => name().map_or(Directive::Malformed("#undef needs a name"), Directive::Undefine),
        b"if" | b"ifdef" | b"ifndef" => Directive::If { test: test(&keyword["if".len()..]), next: 0 },
        b"elif" | b"elifdef" | b"elifndef" => Directive::Else { test: test(&keyword["elif".len()..]), next: 0 },
        b"else" => Directive::Else { test: Test::Always, next: 0 },
        b"endif" => Directive::EndIf,
        b"include" => include(IncludeKind::Include),
        b"include_next" => include(IncludeKind::IncludeNext),
        b"import" => include(IncludeKind::Import),
        b"embed" => include(IncludeKind::Embed),
        b"pragma" => parse_pragma(rest, symbols)?,
        b"error" => Directive::Error(symbols.intern(rest.trim_ascii())),
        b"warning" => Directive::Warning(symbols.intern(rest.trim_ascii())),
        b"line" | b"ident" | b"sccs" | b"assert" | b"unassert" => return None,
        _ => Directive::Unknown(symbols.intern(keyword)),
    })
}

fn parse_operand(text: &[u8], symbols: &Symbols) -> Operand {
    let literal = match skip_blanks(text) {
        [b'"', rest @ ..] => rest.split_once_str("\"").map(|(name, _)| (Form::Quoted, name)),
        [b'<', rest @ ..] => rest.split_once_str(">").map(|(name, _)| (Form::Angled, name)),
        _ => None,
    };
    match literal {
        Some((form, name)) => Operand::Literal(HeaderName { form, name: symbols.intern(name) }, 0),
        None => Operand::Computed(Box::new(LazyTokens::new(text))),
    }
}

fn parse_pragma(text: &[u8], symbols: &Symbols) -> Option<Directive> {
    let (keyword, rest) = split_name(text)?;
    let quoted_name = || rest.split_str("\"").nth(1).map(|name| symbols.intern(name));
    match keyword {
        b"once" => Some(Directive::Once),
        b"push_macro" => quoted_name().map(Directive::PushMacro),
        b"pop_macro" => quoted_name().map(Directive::PopMacro),
        _ => None,
    }
}

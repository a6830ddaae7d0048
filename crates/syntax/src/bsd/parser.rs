//! The parser of OpenBSD makefiles. A line's text alone says what it is, so it needs no context.

use super::scan::{assignment_head, comment, is_escaped, outside_references, rule_operator};
use crate::parser::Parser;
use crate::scan::{logical_line, skip_space};
use crate::{Context, Kind, Tree, bytes};

/// The function that a conditional applies to a bare word.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Bare {
    Defined,
    Undefined,
    Made,
    Unmade,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Keyword {
    If(Bare),
    ElseIf(Bare),
    Else,
    Endif,
    For,
    Endfor,
    Include,
    /// `include`, without dot or quotes.
    PlainInclude,
    OptionalInclude,
    Undef,
    Poison,
    /// Only NetBSD's and FreeBSD's make know it.
    Foreign,
}

#[derive(Debug)]
pub struct Directive {
    pub name: &'static str,
    pub keyword: Keyword,
    pub doc: &'static str,
}

macro_rules! directives {
    ($($name:literal $keyword:expr, $doc:literal;)*) => {
        pub static DIRECTIVES: &[Directive] = &[$(Directive { name: $name, keyword: $keyword, doc: $doc }),*];
    };
}

directives! {
    ".if" Keyword::If(Bare::Defined), "Reads the lines below if the expression is true.";
    ".ifdef" Keyword::If(Bare::Defined), "Reads the lines below if the variable is defined.";
    ".ifndef" Keyword::If(Bare::Undefined), "Reads the lines below if the variable is not defined.";
    ".ifmake" Keyword::If(Bare::Made), "Reads the lines below if the target is a goal.";
    ".ifnmake" Keyword::If(Bare::Unmade), "Reads the lines below if the target is not a goal.";
    ".elif" Keyword::ElseIf(Bare::Defined), ".else followed by .if.";
    ".elifdef" Keyword::ElseIf(Bare::Defined), ".else followed by .ifdef.";
    ".elifndef" Keyword::ElseIf(Bare::Undefined), ".else followed by .ifndef.";
    ".elifmake" Keyword::ElseIf(Bare::Made), ".else followed by .ifmake.";
    ".elifnmake" Keyword::ElseIf(Bare::Unmade), ".else followed by .ifnmake.";
    ".else" Keyword::Else, "Reads the lines below if no earlier branch was taken.";
    ".endif" Keyword::Endif, "Ends a conditional.";
    ".for" Keyword::For, "Repeats the lines up to .endfor, with each word of the list put in as text.";
    ".endfor" Keyword::Endfor, "Ends a loop.";
    ".include" Keyword::Include, "Reads \"file\" from beside this makefile, or <file> from the system path.";
    ".undef" Keyword::Undef, "Removes a global variable.";
    ".poison" Keyword::Poison, "Makes it an error to use a variable, or to use it while undefined or empty.";
    "include" Keyword::PlainInclude, "Reads a file.";
    "sinclude" Keyword::OptionalInclude, "Reads a file, if it is there.";
    "-include" Keyword::OptionalInclude, "Reads a file, if it is there.";
    ".sinclude" Keyword::Foreign, "write 'sinclude file'";
    ".-include" Keyword::Foreign, "write '-include file'";
    ".dinclude" Keyword::Foreign, "write 'sinclude file'";
    ".error" Keyword::Foreign, "give .BEGIN a command that fails";
    ".warning" Keyword::Foreign, "give .BEGIN a command that prints";
    ".info" Keyword::Foreign, "give .BEGIN a command that prints";
    ".export" Keyword::Foreign, "set the variable in the command";
    ".export-all" Keyword::Foreign, "set the variables in the command";
    ".export-env" Keyword::Foreign, "set the variable in the command";
    ".export-literal" Keyword::Foreign, "set the variable in the command";
    ".unexport" Keyword::Foreign, "unset the variable in the command";
    ".unexport-env" Keyword::Foreign, "unset the variables in the command";
    ".break" Keyword::Foreign, "put the rest of the loop in a conditional";
}

impl Directive {
    /// The directive that starts `text`, and its length. Blanks may follow its dot.
    pub fn at_start(text: &[u8]) -> Option<(&'static Directive, usize)> {
        let has_dot = text.starts_with(b".");
        let start = if has_dot { skip_space(text, 1) } else { 0 };
        let end = start + text[start..].iter().take_while(|byte| byte.is_ascii_lowercase() || **byte == b'-').count();
        let is_named = |directive: &&Directive| match directive.name.strip_prefix('.') {
            Some(name) => has_dot && name.as_bytes() == &text[start..end],
            None => directive.name.as_bytes() == &text[..end],
        };
        let directive = DIRECTIVES.iter().find(is_named)?;
        let is_spaced = skip_space(text, end) > end;
        // `.for.o:` is an inference rule, and `include : x` an ordinary one.
        let is_directive = match text.get(end) {
            _ if !has_dot => is_spaced && rule_operator(text).is_none(),
            Some(next) => is_spaced || b"(!\"<$".contains(next),
            None => true,
        };
        is_directive.then_some((directive, end))
    }
}

pub fn parse(source: &[u8]) -> Tree {
    Parser::run(&bytes::to_text(source), Context::default(), line)
}

fn line(parser: &mut Parser<'_>) {
    let (text, start, first) = (parser.text.as_bytes(), parser.at, parser.events.len());
    let indent = text[start..].iter().take_while(|byte| **byte == b' ').count();
    // A backslash does not continue a line that is all comment.
    let (end, next) = match text.get(start + indent) {
        Some(b'#') => {
            memchr::memchr(b'\n', &text[start..]).map_or((text.len(), text.len()), |len| (start + len, start + len + 1))
        }
        _ => logical_line(text, start),
    };
    let kind = if text[start] == b'\t' {
        parser.token(Kind::RecipePrefix, start + 1);
        parser.token(Kind::RecipeText, end);
        Some(Kind::RecipeLine)
    } else {
        statement(parser, end)
    };
    parser.token(Kind::Comment, end);
    parser.token(Kind::Newline, next);
    if let Some(kind) = kind {
        parser.node(kind, first);
    }
}

fn statement(parser: &mut Parser<'_>, line_end: usize) -> Option<Kind> {
    let end = comment(&parser.up_to(line_end)[parser.at..]).map_or(line_end, |len| parser.at + len);
    parser.space(end);
    let (text, start) = (parser.up_to(end), parser.at);
    if start == end {
        return None;
    }
    let directive = Directive::at_start(&text[start..]);
    let opens_expression =
        directive.is_some_and(|(it, len)| it.name.starts_with('.') && skip_space(text, start + len) == start + len);
    if !opens_expression
        && !matches!(text[start..], [b'.', b' ' | b'\t', ..])
        && let Some((name, operator)) = assignment_head(text, start)
    {
        parser.token(Kind::Name, name.end);
        parser.rest(Kind::AssignOperator, operator.end);
        parser.rest(Kind::Text, end);
        return Some(Kind::Assignment);
    }
    if let Some((directive, len)) = directive {
        parser.token(Kind::Keyword, start + len);
        let is_complete = matches!(directive.keyword, Keyword::Else | Keyword::Endif | Keyword::Endfor);
        parser.rest(if is_complete { Kind::Extraneous } else { Kind::Text }, end);
        let branches =
            matches!(directive.keyword, Keyword::If(_) | Keyword::ElseIf(_) | Keyword::Else | Keyword::Endif);
        return Some(if branches { Kind::Conditional } else { Kind::Directive });
    }
    let semicolon = outside_references(text, start).find(|&at| text[at] == b';' && !is_escaped(text, at));
    let head_end = semicolon.unwrap_or(end);
    if let Some(operator) = rule_operator(&text[start..head_end]) {
        parser.token(Kind::Text, start + operator.start);
        parser.token(Kind::RuleOperator, start + operator.end);
    }
    parser.rest(Kind::Text, head_end);
    if let Some(semicolon) = semicolon {
        parser.token(Kind::Semicolon, semicolon + 1);
        parser.token(Kind::RecipeText, line_end);
    }
    Some(Kind::Rule)
}

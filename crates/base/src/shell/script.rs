//! A line of shell as a tree of commands.

use std::ops::Range;
use std::rc::Rc;

use super::commands::{Command, Item, Word, items};

/// A script that is nested deeper has no tree.
const MOST_NESTING: usize = 64;

/// A word as it is written, with its quotes.
pub type Raw = Box<[u8]>;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Redirections {
    /// The files that are written.
    pub outputs: Vec<Raw>,
    /// The file of standard input.
    pub input: Option<Raw>,
    /// Whether standard output goes elsewhere.
    pub diverts_output: bool,
    /// Whether standard input is a here-document.
    pub has_document: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Joint {
    And,
    Or,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Script {
    Simple {
        assignments: Vec<Raw>,
        words: Vec<Raw>,
        redirections: Redirections,
    },
    List(Vec<Script>),
    AndOr(Box<Script>, Vec<(Joint, Script)>),
    Pipeline(Vec<Script>),
    Not(Box<Script>),
    Subshell(Box<Script>),
    /// An `elif` is an `If` in the last part.
    If(Box<[Script; 3]>),
    /// Without words, it goes through the arguments.
    For {
        name: Raw,
        words: Option<Vec<Raw>>,
        body: Box<Script>,
    },
    /// `until` is `while !`.
    While(Box<[Script; 2]>),
    Case {
        subject: Raw,
        arms: Vec<(Vec<Raw>, Script)>,
    },
    Function(Raw, Rc<Script>),
    Redirected(Box<Script>, Redirections),
}

/// Why a text is no script. Each range is that of a word or an operator.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum SyntaxError {
    /// A quote or a substitution in this word runs to the end.
    Unclosed(Range<usize>),
    /// The text ends inside the compound command that starts here, or directly after this operator.
    Unfinished(Range<usize>),
    Unexpected(Range<usize>),
    TooDeep,
}

impl Script {
    /// `None` if the text is no script of the POSIX shell.
    pub fn parse(text: &[u8]) -> Option<Script> {
        Parser::run(text, &items(text)).ok()
    }

    /// What a POSIX shell would refuse the text for. It does not look into substitutions.
    pub fn syntax_error(text: &[u8]) -> Option<SyntaxError> {
        // Only a word that is still open can take in both newlines. A final backslash takes the first.
        let padded = [text, b"\n\n"].concat();
        let items = items(&padded);
        match items.last().map(Item::last_range) {
            Some(last) if last.end == padded.len() && last.start < text.len() => {
                Some(SyntaxError::Unclosed(last.start..text.len()))
            }
            _ => Parser::run(&padded, &items).err(),
        }
    }
}

struct Parser<'a> {
    text: &'a [u8],
    items: &'a [Item],
    depth: usize,
    /// The keywords and operators that still wait for the rest of their commands.
    open: Vec<Range<usize>>,
    is_too_deep: bool,
}

impl<'a> Parser<'a> {
    fn run(text: &'a [u8], items: &'a [Item]) -> Result<Script, SyntaxError> {
        let mut parser = Parser { text, items, depth: 0, open: Vec::new(), is_too_deep: false };
        let script = parser.list().filter(|_| parser.items.is_empty());
        script.ok_or_else(|| parser.error())
    }

    /// The error at the item that the parser has stopped at.
    fn error(&mut self) -> SyntaxError {
        self.skip_newlines();
        match self.items.first() {
            _ if self.is_too_deep => SyntaxError::TooDeep,
            Some(item) => SyntaxError::Unexpected(item.first_range()),
            None => SyntaxError::Unfinished(self.open.pop().unwrap_or_default()),
        }
    }

    /// Takes the keyword or operator that comes next, and parses what belongs to it.
    fn after_opener<T>(&mut self, parse: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.open.push(self.items.first()?.first_range());
        self.take()?;
        let parsed = parse(self)?;
        self.open.pop();
        Some(parsed)
    }

    /// The operator or keyword that comes next. It is empty before a command, and at the end.
    fn peek(&self) -> &'a [u8] {
        if let Some(Item::Syntax(range)) = self.items.first() { &self.text[range.clone()] } else { b"" }
    }

    fn take(&mut self) -> Option<Raw> {
        let word = Some(self.peek()).filter(|word| !word.is_empty())?;
        self.items = &self.items[1..];
        Some(word.into())
    }

    fn eat(&mut self, syntax: &str) -> bool {
        self.peek() == syntax.as_bytes() && self.take().is_some()
    }

    fn expect(&mut self, syntax: &str) -> Option<()> {
        self.eat(syntax).then_some(())
    }

    fn skip_newlines(&mut self) {
        while self.eat("\n") {}
    }

    fn list(&mut self) -> Option<Script> {
        let mut list = Vec::new();
        loop {
            self.skip_newlines();
            let ends = matches!(
                self.peek(),
                b")" | b"}" | b";;" | b"then" | b"elif" | b"else" | b"fi" | b"do" | b"done" | b"esac"
            );
            if ends || self.items.is_empty() {
                return Some(Script::List(list));
            }
            let script = self.and_or()?;
            if self.eat("&") {
                list.push(Script::Subshell(script.into()));
            } else if self.eat(";") || self.peek() != b"(" {
                list.push(script);
            } else {
                return None;
            }
        }
    }

    /// A part of a compound command, which must not be empty.
    fn body(&mut self) -> Option<Script> {
        self.list().filter(|list| *list != Script::List(Vec::new()))
    }

    fn list_until(&mut self, end: &str) -> Option<Script> {
        self.body().filter(|_| self.eat(end))
    }

    fn and_or(&mut self) -> Option<Script> {
        let (first, mut rest) = (self.pipeline()?, Vec::new());
        while let operator @ (b"&&" | b"||") = self.peek() {
            let script = self.after_opener(|parser| {
                parser.skip_newlines();
                parser.pipeline()
            })?;
            rest.push((if operator == b"&&" { Joint::And } else { Joint::Or }, script));
        }
        Some(if rest.is_empty() { first } else { Script::AndOr(first.into(), rest) })
    }

    fn pipeline(&mut self) -> Option<Script> {
        let (is_negated, mut parts) = (self.eat("!"), vec![self.nested(Parser::command)?]);
        while self.peek() == b"|" {
            parts.push(self.after_opener(|parser| {
                parser.skip_newlines();
                parser.nested(Parser::command)
            })?);
        }
        let script = if parts.len() == 1 { parts.pop()? } else { Script::Pipeline(parts) };
        Some(if is_negated { Script::Not(script.into()) } else { script })
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Option<Script>) -> Option<Script> {
        self.depth += 1;
        self.is_too_deep |= self.depth > MOST_NESTING;
        let script = (!self.is_too_deep).then(|| parse(self)).flatten();
        self.depth -= 1;
        script
    }

    fn command(&mut self) -> Option<Script> {
        if let [Item::Command(command), rest @ ..] = self.items {
            self.items = rest;
            if let [name] = command.words.as_slice()
                && let [_, Item::Syntax(second), rest @ ..] = self.items
                && (self.peek(), &self.text[second.clone()]) == (b"(", b")")
            {
                self.items = rest;
                self.skip_newlines();
                return Some(Script::Function(self.raw(name), self.nested(Parser::command)?.into()));
            }
            let all = |words: &[Word]| words.iter().map(|word| self.raw(word)).collect();
            let redirections = self.redirections(command);
            return Some(Script::Simple {
                assignments: all(&command.assignments),
                words: all(&command.words),
                redirections,
            });
        }
        let parse: fn(&mut Self) -> Option<Script> = match self.peek() {
            b"(" => |it| Some(Script::Subshell(it.list_until(")")?.into())),
            b"{" => |it| it.list_until("}"),
            b"if" => Parser::conditional,
            b"for" => Parser::for_loop,
            b"while" => |it| Some(Script::While([it.list_until("do")?, it.list_until("done")?].into())),
            b"until" => {
                |it| Some(Script::While([Script::Not(it.list_until("do")?.into()), it.list_until("done")?].into()))
            }
            b"case" => Parser::case,
            _ => return None,
        };
        let script = self.after_opener(parse)?;
        let [Item::Command(command), rest @ ..] = self.items else { return Some(script) };
        if !command.words.is_empty() || !command.assignments.is_empty() {
            return None;
        }
        self.items = rest;
        Some(Script::Redirected(script.into(), self.redirections(command)))
    }

    fn conditional(&mut self) -> Option<Script> {
        let (condition, then) = (self.list_until("then")?, self.body()?);
        let otherwise = if self.eat("elif") {
            self.nested(Parser::conditional)?
        } else if self.eat("else") {
            self.list_until("fi")?
        } else {
            self.expect("fi").map(|()| Script::List(Vec::new()))?
        };
        Some(Script::If([condition, then, otherwise].into()))
    }

    fn for_loop(&mut self) -> Option<Script> {
        let (name, mut words) = (self.take()?, self.eat("in").then(Vec::new));
        while !matches!(self.peek(), b";" | b"\n" | b"do") {
            words.as_mut()?.push(self.take()?);
        }
        // In the list of words, a `do` is one more.
        if !self.eat(";") && words.is_some() && self.peek() == b"do" {
            return None;
        }
        self.skip_newlines();
        self.expect("do")?;
        Some(Script::For { name, words, body: self.list_until("done")?.into() })
    }

    fn case(&mut self) -> Option<Script> {
        let (subject, mut arms) = (self.take()?, Vec::new());
        self.skip_newlines();
        self.expect("in")?;
        loop {
            self.skip_newlines();
            if self.eat("esac") {
                return Some(Script::Case { subject, arms });
            }
            self.eat("(");
            let mut patterns = vec![self.take()?];
            while self.eat("|") {
                patterns.push(self.take()?);
            }
            self.expect(")")?;
            arms.push((patterns, self.list()?));
            self.eat(";;");
        }
    }

    fn raw(&self, word: &Word) -> Raw {
        self.text[word.range.clone()].into()
    }

    fn redirections(&self, command: &Command) -> Redirections {
        let mut all = Redirections::default();
        for word in &command.redirected {
            let mut before = &self.text[..word.range.start];
            while let [rest @ .., b'\\', b'\n'] | [rest @ .., b' ' | b'\t'] = before {
                before = rest;
            }
            let (before, operator) = before
                .split_at(before.len() - before.iter().rev().take(3).take_while(|it| b"<>&|-".contains(it)).count());
            match operator {
                [.., b'<', b'<'] | [.., b'<', b'<', b'-'] => all.has_document = true,
                [.., b'<'] => all.input = Some(self.raw(word)),
                [.., b'<', b'&'] => {}
                _ => {
                    all.diverts_output |= !matches!(before, [.., b' ' | b'\t', b'2'..=b'9']);
                    let is_file = !operator.ends_with(b"&") && !word.text.starts_with(b"/dev/");
                    all.outputs.extend(is_file.then(|| self.raw(word)));
                }
            }
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(text: &str, expected: &str) {
        let found = match Script::syntax_error(text.as_bytes()) {
            Some(SyntaxError::Unclosed(range)) => format!("unclosed {}", &text[range]),
            Some(SyntaxError::Unfinished(range)) => format!("unfinished {}", &text[range]),
            Some(SyntaxError::Unexpected(range)) => format!("unexpected {}", &text[range]),
            Some(SyntaxError::TooDeep) => "too deep".to_owned(),
            None => String::new(),
        };
        assert_eq!(found, expected, "{text}");
    }

    #[test]
    fn accepts_the_posix_grammar() {
        check("f() { a; }; if a; then b; elif c; then (d) >e; else g & fi; ! h | i && j \\", "");
        check("for a do b; done; for c in; do d; done; case e in (f|g) ;; h) i; esac # it's", "");
        check("if a; then\\\n b; fi", "");
        check("cat <<END\nit's\nEND\nwhile a; do { b; } done", "");
    }

    #[test]
    fn names_what_is_still_open() {
        check("echo \"a; b", "unclosed \"a; b");
        check("a >$(b $(c)", "unclosed $(b $(c)");
        check("for a in 'b", "unclosed 'b");
        check("for a in b; do if c; then d fi", "unfinished if");
        check("a && b |", "unfinished |");
    }

    #[test]
    fn names_what_is_out_of_place() {
        check("a; fi", "unexpected fi");
        check("if a; then; b; fi", "unexpected ;");
        check("if a; then fi", "unexpected fi");
        check("if [ a ] then b; fi", "unexpected fi");
        check("for a in b do c; done", "unexpected do");
        check("if a; then b; fi echo c", "unexpected echo");
        check("echo done (really)", "unexpected (");
        check("&& a", "unexpected &&");
        check(&"(".repeat(100), "too deep");
    }
}

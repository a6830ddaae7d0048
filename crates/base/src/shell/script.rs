//! A line of shell as a tree of commands.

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

impl Script {
    /// `None` if the text is no script of the POSIX shell.
    pub fn parse(text: &[u8]) -> Option<Script> {
        let items = items(text);
        let mut parser = Parser { text, items: &items, depth: 0 };
        parser.list().filter(|_| parser.items.is_empty())
    }
}

struct Parser<'a> {
    text: &'a [u8],
    items: &'a [Item],
    depth: usize,
}

impl<'a> Parser<'a> {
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
            while self.eat("\n") || self.eat(";") {}
            let ends = matches!(
                self.peek(),
                b")" | b"}" | b";;" | b"then" | b"elif" | b"else" | b"fi" | b"do" | b"done" | b"esac"
            );
            if ends || self.items.is_empty() {
                return Some(Script::List(list));
            }
            let script = self.and_or()?;
            list.push(if self.eat("&") { Script::Subshell(script.into()) } else { script });
        }
    }

    fn list_until(&mut self, end: &str) -> Option<Script> {
        self.list().filter(|_| self.eat(end))
    }

    fn and_or(&mut self) -> Option<Script> {
        let (first, mut rest) = (self.pipeline()?, Vec::new());
        while let Some(joint) = self.eat("&&").then_some(Joint::And).or_else(|| self.eat("||").then_some(Joint::Or)) {
            self.skip_newlines();
            rest.push((joint, self.pipeline()?));
        }
        Some(if rest.is_empty() { first } else { Script::AndOr(first.into(), rest) })
    }

    fn pipeline(&mut self) -> Option<Script> {
        let (is_negated, mut parts) = (self.eat("!"), vec![self.nested(Parser::command)?]);
        while self.eat("|") {
            self.skip_newlines();
            parts.push(self.nested(Parser::command)?);
        }
        let script = if parts.len() == 1 { parts.pop()? } else { Script::Pipeline(parts) };
        Some(if is_negated { Script::Not(script.into()) } else { script })
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Option<Script>) -> Option<Script> {
        self.depth += 1;
        let script = (self.depth <= MOST_NESTING).then(|| parse(self)).flatten();
        self.depth -= 1;
        script
    }

    fn command(&mut self) -> Option<Script> {
        if let [Item::Command(command), rest @ ..] = self.items {
            self.items = rest;
            if let ([name], true) = (command.words.as_slice(), self.eat("(")) {
                self.expect(")")?;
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
        let script = match &*self.take()? {
            b"(" => Script::Subshell(self.list_until(")")?.into()),
            b"{" => self.list_until("}")?,
            b"if" => self.conditional()?,
            b"for" => self.for_loop()?,
            b"while" => Script::While([self.list_until("do")?, self.list_until("done")?].into()),
            b"until" => Script::While([Script::Not(self.list_until("do")?.into()), self.list_until("done")?].into()),
            b"case" => self.case()?,
            _ => return None,
        };
        let [Item::Command(command), rest @ ..] = self.items else { return Some(script) };
        self.items = rest;
        command.words.is_empty().then(|| Script::Redirected(script.into(), self.redirections(command)))
    }

    fn conditional(&mut self) -> Option<Script> {
        let (condition, then) = (self.list_until("then")?, self.list()?);
        let otherwise = match &*self.take()? {
            b"elif" => self.nested(Parser::conditional)?,
            b"else" => self.list_until("fi")?,
            b"fi" => Script::List(Vec::new()),
            _ => return None,
        };
        Some(Script::If([condition, then, otherwise].into()))
    }

    fn for_loop(&mut self) -> Option<Script> {
        let (name, mut words) = (self.take()?, self.eat("in").then(Vec::new));
        while !matches!(self.peek(), b";" | b"\n" | b"do") {
            words.as_mut()?.push(self.take()?);
        }
        self.eat(";");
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

//! One file's text, and what can be known of it without evaluation.

use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use eval::Dialect;
use syntax::{Kind, Tree};

use super::index::{Index, Occurrence, Subject, touches};
use super::language::Language;
use super::lines::Lines;
use super::outline::{self, Blocks, Statement};
use super::sub_makes::{self, SubMake};

#[derive(Debug)]
pub struct Document {
    pub path: Arc<Path>,
    pub lines: Lines,
    pub(crate) dialect: &'static Dialect,
    tree: OnceLock<(Tree, Parser)>,
    statements: OnceLock<Vec<Statement>>,
    index: OnceLock<Index>,
    sub_makes: OnceLock<Vec<SubMake>>,
}

/// Who has parsed a document. Only a reading knows which lines are recipes.
#[derive(Debug)]
enum Parser {
    Reading,
    Guess,
}

/// A part of a document.
#[derive(Debug, Clone)]
pub struct Span {
    pub document: Arc<Document>,
    pub range: Range<usize>,
}

impl Span {
    pub(crate) fn new(document: &Arc<Document>, range: Range<usize>) -> Span {
        Span { document: document.clone(), range }
    }

    /// The start of a file that need not be read.
    pub(crate) fn start_of(path: Arc<Path>, dialect: &'static Dialect) -> Span {
        Span { document: Document::new(path, b"", dialect), range: 0..0 }
    }

    pub(crate) fn text(&self) -> &str {
        &self.document.text()[self.range.clone()]
    }
}

impl PartialEq for Span {
    fn eq(&self, other: &Span) -> bool {
        (&self.document.path, &self.range) == (&other.document.path, &other.range)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

impl Edit {
    pub(crate) fn new(range: Range<usize>, text: impl Into<String>) -> Edit {
        Edit { range, text: text.into() }
    }
}

impl Document {
    pub(crate) fn new(path: Arc<Path>, bytes: &[u8], dialect: &'static Dialect) -> Arc<Document> {
        let lines = Lines::new(syntax::bytes::to_text(bytes).into_owned());
        Arc::new(Document {
            path,
            lines,
            dialect,
            tree: OnceLock::new(),
            statements: OnceLock::new(),
            index: OnceLock::new(),
            sub_makes: OnceLock::new(),
        })
    }

    pub fn text(&self) -> &str {
        self.lines.text()
    }

    pub(crate) fn bytes(&self, range: Range<usize>) -> Vec<u8> {
        syntax::bytes::to_bytes(&self.text()[range]).into_owned()
    }

    pub(crate) fn all_bytes(&self) -> Vec<u8> {
        self.bytes(0..self.text().len())
    }

    /// This document after `edits`, which are in order and do not overlap.
    pub(crate) fn edited(&self, edits: &[Edit]) -> Arc<Document> {
        let (mut text, mut from) = (String::with_capacity(self.text().len()), 0);
        for edit in edits {
            text.extend([&self.text()[from..edit.range.start], &edit.text]);
            from = edit.range.end;
        }
        text.push_str(&self.text()[from..]);
        Document::new(self.path.clone(), &syntax::bytes::to_bytes(&text), self.dialect)
    }

    pub(crate) fn line_end(&self) -> &'static str {
        if self.text()[self.lines.around(0).end..].starts_with("\r\n") { "\r\n" } else { "\n" }
    }

    /// The first CR that no LF follows. Some editors end a line there and others do not, so later positions are unclear.
    pub(crate) fn lone_carriage_return(&self) -> Option<usize> {
        let bytes = self.text().as_bytes();
        memchr::memchr_iter(b'\r', bytes).find(|at| bytes.get(at + 1) != Some(&b'\n'))
    }

    pub(crate) fn language(&self) -> &'static Language {
        Language::of(self.dialect)
    }

    /// That of a reading if it was [given one](Document::parsed_as) in time, or else the parser's best guess.
    pub(crate) fn tree(&self) -> &Tree {
        &self.tree.get_or_init(|| ((self.dialect.parse)(&syntax::bytes::to_bytes(self.text())), Parser::Guess)).0
    }

    /// This document with a reading's tree, if that is one of the same text.
    pub(crate) fn parsed_as(self: &Arc<Self>, tree: Tree) -> Arc<Document> {
        if tree.root().range().end != self.text().len()
            || self.tree.get_or_init(|| (tree.clone(), Parser::Reading)).0.root().is_like(tree.root())
        {
            return self.clone();
        }
        Document::new(self.path.clone(), &self.all_bytes(), self.dialect).parsed_as(tree)
    }

    /// This document without the tree of a reading that no longer holds.
    pub(crate) fn unread(self: &Arc<Self>) -> Arc<Document> {
        match self.tree.get() {
            Some((_, Parser::Reading)) => Document::new(self.path.clone(), &self.all_bytes(), self.dialect),
            _ => self.clone(),
        }
    }

    pub(crate) fn statements(&self) -> &[Statement] {
        self.statements.get_or_init(|| outline::statements(self.text(), self.tree()))
    }

    pub(crate) fn blocks(&self) -> Blocks {
        outline::blocks(self.tree(), self.statements())
    }

    pub(crate) fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::new(self))
    }

    pub(crate) fn sub_makes(&self) -> &[SubMake] {
        self.sub_makes.get_or_init(|| sub_makes::find(self))
    }

    pub(crate) fn is_template(&self) -> bool {
        syntax::template::is_template(self.path.as_os_str().as_encoded_bytes(), self.text().as_bytes())
    }

    /// The number of the statement that holds `offset`. The end of its last line counts.
    pub(crate) fn statement_at(&self, offset: usize) -> Option<usize> {
        let number = self.statements().partition_point(|it| it.range.start <= offset).checked_sub(1)?;
        let range = &self.statements()[number].range;
        (offset < range.end || offset == range.end && !self.text()[..offset].ends_with('\n')).then_some(number)
    }

    /// The whole word at `offset` that names such a thing, also if the cursor is on a reference in it.
    pub(crate) fn word_at(&self, offset: usize, subject: Subject) -> Option<&Occurrence> {
        let near = self.index().in_statement(self.statement_at(offset)?);
        near.iter().find(|it| it.subject == subject && touches(&it.range, offset))
    }

    /// The last statement that starts on `line` or above, as make counts lines.
    pub(crate) fn statement_on_line(&self, line: u32) -> Option<usize> {
        self.statements().partition_point(|it| it.line <= line).checked_sub(1)
    }

    /// The rule whose recipe holds statement `number`.
    pub(crate) fn rule_of_recipe(&self, number: usize) -> Option<usize> {
        self.statements()[..=number].iter().rposition(Statement::opens_rule)
    }

    /// The recipe lines below the rule that is statement `number`.
    pub(crate) fn recipe_of(&self, number: usize) -> impl Iterator<Item = &Statement> {
        let below = self.statements()[number + 1..].iter();
        let within = below.take_while(|it| matches!(it.kind, Kind::RecipeLine | Kind::Comment | Kind::Conditional));
        within.filter(|it| it.kind == Kind::RecipeLine)
    }

    /// The comment directly above statement `number`, without its marks.
    pub(crate) fn comment_above(&self, number: usize) -> Option<String> {
        let (mut lines, mut line) = (Vec::new(), self.statements()[number].line);
        for statement in self.statements()[..number].iter().rev().take(12) {
            let text = self.text()[statement.content()].trim_end();
            if statement.line + 1 != line || statement.kind != Kind::Comment && !text.starts_with(".PHONY") {
                break;
            }
            line = statement.line;
            let words = text.trim_start_matches('#').trim();
            lines.extend((statement.kind == Kind::Comment && words.contains(char::is_alphanumeric)).then_some(words));
        }
        lines.reverse();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}

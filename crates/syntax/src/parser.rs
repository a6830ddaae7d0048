//! The parser of GNU makefiles.
//!
//! Only evaluation knows whether a rule is open, and so whether a line with the recipe prefix is a recipe.
//! The parser predicts it. A reader that finds the prediction wrong parses again with the right [`Context`].

use std::ops::Range;

use base::find;
use rowan::{GreenNode, GreenToken, NodeOrToken};

use crate::ast::{Parent, Token};
use crate::events::{self, Event, Flat};
use crate::kind::{Kind, SyntaxNode};
use crate::scan::{self, AssignmentHead, Setter, skip_space, word_end};
use crate::{Layout, ast, bytes, plus};

/// The state of evaluation where the text starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Context {
    pub recipe_prefix: u8,
    pub in_rule: bool,
    pub open_conditionals: usize,
    /// Whether the first statement is known to be in a branch that is not taken.
    pub skips_first: bool,
    pub layout: Layout,
}

impl Context {
    pub const fn new(layout: Layout) -> Context {
        Context { recipe_prefix: b'\t', in_rule: false, open_conditionals: 0, skips_first: false, layout }
    }

    /// Whether `node` would be a recipe line if a rule were open.
    pub fn is_indented<'a>(self, node: impl Parent<'a>) -> bool {
        let start = node.tokens().next().map_or(&[][..], |token| token.text.as_bytes());
        self.recipe_prefix_len(start).is_some()
            && !(self.layout.indents_conditionals() && node.kind() == Kind::Conditional)
    }

    /// The length of what starts `line` as a recipe line, if anything does.
    #[inline]
    pub fn recipe_prefix_len(self, line: &[u8]) -> Option<usize> {
        match self.layout {
            Layout::Gnu => (line.first() == Some(&self.recipe_prefix)).then_some(1),
            Layout::Plus { indent } => plus::recipe_prefix_len(line, indent),
        }
    }
}

impl Default for Context {
    fn default() -> Self {
        Context::new(Layout::Gnu)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tree(GreenNode);

impl Tree {
    pub(crate) fn new(kind: Kind, elements: Vec<NodeOrToken<GreenNode, GreenToken>>) -> Tree {
        Tree(GreenNode::new(kind.into(), elements))
    }

    pub(crate) fn green(&self) -> &GreenNode {
        &self.0
    }

    /// This tree with its end replaced by another parse of the same text.
    pub fn ending_in(&self, rest: &Tree) -> Tree {
        let mut left = self.0.text_len() - rest.0.text_len().min(self.0.text_len());
        let kept = self.0.children().take_while(|it| left.checked_sub(it.text_len()).map(|it| left = it).is_some());
        Tree::new(Kind::Root, kept.chain(rest.0.children()).map(|element| element.to_owned()).collect())
    }

    pub(crate) fn with_child(&self, place: usize, node: ast::Node<'_>) -> Tree {
        Tree(self.0.replace_child(place, node.green().to_owned().into()))
    }

    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.0.clone())
    }

    pub fn text(&self) -> String {
        let mut text = String::with_capacity(self.root().range().end);
        self.root().write_text(&mut text);
        text
    }

    pub fn root(&self) -> ast::Node<'_> {
        ast::Node::root(&self.0)
    }
}

pub fn parse(source: &[u8], context: Context) -> Tree {
    Parser::run(&bytes::to_text(source), context, Parser::line)
}

/// The nodes below the root of [`parse`]'s tree, one at a time and without building it.
pub struct Nodes<'a>(Parser<'a>);

impl<'a> Nodes<'a> {
    /// `text` comes from [`bytes::to_text`].
    pub fn new(text: &'a str, context: Context) -> Self {
        Nodes(Parser::new(text, context))
    }

    pub fn is_at_end(&self) -> bool {
        self.0.at >= self.0.text.len()
    }

    /// Parses a line, and gives it if it is a statement.
    pub fn parse_line(&mut self) -> Option<Flat<'_>> {
        if let Some([b'#' | b'\n', ..]) = self.plain_rest() {
            // It has no node, so nothing would see its tokens.
            self.0.at = scan::logical_line(self.0.text.as_bytes(), self.0.at).1;
            return None;
        }
        self.0.events.clear();
        self.0.line();
        Flat::new(&self.0.events)
    }

    /// The rest of the text, unless what its first line means may depend on what came before.
    fn plain_rest(&self) -> Option<&'a [u8]> {
        let (rest, context) = (&self.0.text.as_bytes()[self.0.at..], self.0.context);
        (context.layout == Layout::Gnu && rest.first() != Some(&context.recipe_prefix)).then_some(rest)
    }

    /// The text up to the next newline, if that follows a rule and means the same wherever it stands.
    pub fn peek(&self) -> Option<&'a [u8]> {
        self.plain_rest().filter(|_| self.0.context.in_rule).and_then(|rest| Some(&rest[..find::byte(b'\n', rest)?]))
    }

    /// Moves past what [`Nodes::peek`] gave, which the caller knows to be a whole rule line.
    pub fn skip_rule(&mut self, line: &[u8]) {
        self.0.at += line.len() + 1;
        (self.0.context.in_rule, self.0.context.skips_first) = (true, false);
    }
}

const TESTS: [&[u8]; 4] = [b"ifeq", b"ifneq", b"ifdef", b"ifndef"];
const DIRECTIVES: [&[u8]; 8] =
    [b"include", b"-include", b"sinclude", b"export", b"unexport", b"vpath", b"load", b"-load"];

pub(crate) struct Parser<'a> {
    pub text: &'a str,
    /// What the tokens hold. It differs from `text` only where comments are masked there.
    pub written: &'a str,
    pub at: usize,
    pub events: Vec<Event<'a>>,
    pub context: Context,
    /// A bit for each open conditional, from the innermost: whether a rule may be open if its branch is skipped.
    pub open_if_skipped: u64,
}

impl<'a> Parser<'a> {
    /// For a text that is no whole file, so that a byte order mark is a character like any other.
    pub fn unmarked(text: &'a str, context: Context) -> Self {
        let open_if_skipped = if context.in_rule { u64::MAX } else { 0 };
        Parser { text, written: text, at: 0, events: Vec::with_capacity(16), context, open_if_skipped }
    }

    fn new(text: &'a str, context: Context) -> Self {
        let mut parser = Parser::unmarked(text, context);
        if text.starts_with('\u{feff}') {
            parser.token(Kind::ByteOrderMark, '\u{feff}'.len_utf8());
        }
        parser
    }

    /// Builds the tree with a dialect's parser of one line.
    pub fn run(text: &'a str, context: Context, line: impl Fn(&mut Self)) -> Tree {
        let (mut parser, mut elements) = (Parser::new(text, context), Vec::new());
        loop {
            events::build(&parser.events, &mut elements);
            parser.events.clear();
            if parser.at >= text.len() {
                return Tree::new(Kind::Root, elements);
            }
            line(&mut parser);
        }
    }

    pub fn finish(self, kind: Kind) -> Tree {
        let mut elements = Vec::new();
        events::build(&self.events, &mut elements);
        Tree::new(kind, elements)
    }

    pub fn up_to(&self, end: usize) -> &'a [u8] {
        &self.text.as_bytes()[..end]
    }

    /// Takes the text up to `end`, if there is any, as one token.
    #[inline]
    pub fn token(&mut self, kind: Kind, end: usize) {
        if end.min(self.written.len()) > self.at {
            self.push_token(kind, end);
        }
    }

    #[inline]
    fn push_token(&mut self, kind: Kind, end: usize) {
        let end = self.written.ceil_char_boundary(end);
        self.events.push(Event::Token(Token { kind, text: &self.written[self.at..end], offset: self.at }));
        self.at = end;
    }

    pub fn node(&mut self, kind: Kind, first: usize) {
        self.events.push(Event::Node(kind, self.events.len() - first));
    }

    pub fn space(&mut self, limit: usize) {
        self.token(Kind::Whitespace, skip_space(self.up_to(limit), self.at));
    }

    /// Takes leading space, then all up to `end`.
    pub fn rest(&mut self, kind: Kind, end: usize) {
        self.space(end);
        self.token(kind, end);
    }

    fn next_word(&self, limit: usize) -> Range<usize> {
        let start = skip_space(self.up_to(limit), self.at);
        start..word_end(self.up_to(limit), start)
    }

    fn find(&self, first: u8, second: u8, limit: usize) -> Option<usize> {
        scan::find_unquoted(self.up_to(limit).get(self.at..)?, first, second).map(|offset| self.at + offset)
    }

    fn has_prefix(&self, line_start: usize) -> bool {
        self.text.as_bytes()[line_start] == self.context.recipe_prefix
    }

    fn line(&mut self) {
        if let Layout::Plus { indent } = self.context.layout {
            return self.plus_line(indent);
        }
        let first = self.events.len();
        let (end, next) = scan::logical_line(self.text.as_bytes(), self.at);
        let kind = if self.context.in_rule && self.has_prefix(self.at) {
            self.token(Kind::RecipePrefix, self.at + 1);
            self.token(Kind::RecipeText, end);
            Some(Kind::RecipeLine)
        } else {
            self.statement(end)
        };
        self.token(Kind::Comment, end);
        self.end_line(kind, first, next);
    }

    /// Takes the newline and any body, and makes the elements from `first` on a node.
    #[inline]
    pub fn end_line(&mut self, kind: Option<Kind>, first: usize, mut next: usize) {
        self.token(Kind::Newline, next);
        if kind == Some(Kind::Define) {
            next = self.define_body();
            self.token(Kind::Newline, next);
        }
        if let Some(kind) = kind {
            self.node(kind, first);
            self.context.skips_first = false;
        }
    }

    /// Whether `word` opens a conditional.
    pub fn is_test(&self, word: &[u8]) -> bool {
        TESTS.contains(&word) || self.context.layout.added_tests().contains(&word)
    }

    /// Parses a line that is no recipe, up to its comment.
    pub fn statement(&mut self, line_end: usize) -> Option<Kind> {
        let end = self.find(b'#', b'#', line_end).unwrap_or(line_end);
        self.space(end);
        if self.at == end {
            return None;
        }
        let setter = scan::setter(self.up_to(end), self.at);
        let word = if setter.is_some() { &[] } else { &self.text.as_bytes()[self.next_word(end)] };
        let kind = if let Some(setter) = setter {
            self.setter(setter, end)
        } else if self.is_test(word) || matches!(word, b"else" | b"endif") {
            self.conditional(word, end);
            return Some(Kind::Conditional);
        } else if DIRECTIVES.contains(&word) || self.context.layout.added_directives().contains(&word) {
            self.token(Kind::Keyword, self.at + word.len());
            self.rest(Kind::Text, end);
            Kind::Directive
        } else {
            // A line without a colon may expand to a rule, but is far more often a call such as `$(eval)` or `$(error)`.
            let opens_rule = self.rule(end, line_end) || self.is_before_recipe(line_end);
            if opens_rule {
                self.context.in_rule = true;
                return Some(Kind::Rule);
            }
            Kind::Rule
        };
        // Inside a conditional the statement may be skipped, which leaves the rule open.
        self.context.in_rule &= self.context.open_conditionals > 0 && self.open_if_skipped & 1 != 0;
        Some(kind)
    }

    /// Takes each word before `end` as a keyword.
    fn keywords(&mut self, end: usize) {
        self.space(end);
        while self.at < end {
            self.token(Kind::Keyword, self.next_word(end).end);
            self.space(end);
        }
    }

    fn assignment(&mut self, head: AssignmentHead, value: Kind, end: usize) {
        self.keywords(head.name.start);
        self.token(Kind::Name, head.name.end);
        self.rest(Kind::AssignOperator, head.operator_range.end);
        self.rest(value, end);
    }

    fn setter(&mut self, setter: Setter, end: usize) -> Kind {
        match setter {
            Setter::Assignment(head) => {
                self.assignment(head, Kind::Text, end);
                Kind::Assignment
            }
            Setter::Undefine(keyword) => {
                self.keywords(keyword.end);
                self.rest(Kind::Name, end);
                Kind::Undefine
            }
            Setter::Define(keyword) => {
                self.keywords(keyword.end);
                match scan::assignment_head(self.up_to(end), self.at) {
                    Some(head) => self.assignment(head, Kind::Extraneous, end),
                    None => self.rest(Kind::Name, end),
                }
                Kind::Define
            }
        }
    }

    /// Takes the body and the `endef`, and returns where the next line starts.
    fn define_body(&mut self) -> usize {
        let (mut start, mut depth) = (self.at, 1_usize);
        while start < self.text.len() {
            let (end, next) = scan::logical_line(self.text.as_bytes(), start);
            let is_skipped = self.context.skips_first;
            let comment = is_skipped.then(|| scan::find_unquoted(&self.up_to(end)[start..], b'#', b'#')).flatten();
            let line = self.up_to(comment.map_or(end, |offset| start + offset));
            let word_start = skip_space(line, start);
            let word = word_start..word_end(line, word_start);
            match &line[word.clone()] {
                _ if is_skipped && self.context.in_rule && self.has_prefix(start) => {}
                // GNU make skips these lines as any others, up to the first that is only `endef`.
                b"endef" if is_skipped && skip_space(line, word.end) == line.len() => depth = 0,
                _ if is_skipped => {}
                _ if self.has_prefix(start) => {}
                b"define" => depth += 1,
                b"endef" => depth -= 1,
                _ => {}
            }
            if depth == 0 {
                self.token(Kind::Body, start);
                self.keywords(word.end);
                self.rest(Kind::Extraneous, self.find(b'#', b'#', end).unwrap_or(end));
                self.token(Kind::Comment, end);
                return next;
            }
            start = next;
        }
        self.token(Kind::Body, start);
        start
    }

    fn conditional(&mut self, keyword: &[u8], end: usize) {
        self.token(Kind::Keyword, self.at + keyword.len());
        let Context { in_rule, open_conditionals, .. } = &mut self.context;
        match keyword {
            _ if *open_conditionals == 0 && matches!(keyword, b"else" | b"endif") => {}
            b"else" => {
                self.open_if_skipped |= u64::from(*in_rule);
                *in_rule = self.open_if_skipped & 1 != 0;
            }
            b"endif" => {
                *in_rule |= self.open_if_skipped & 1 != 0;
                self.open_if_skipped = self.open_if_skipped >> 1 | 1 << 63;
            }
            _ => self.open_if_skipped = self.open_if_skipped << 1 | u64::from(*in_rule),
        }
        let next = self.next_word(end);
        let rest = match keyword {
            b"else" if self.is_test(&self.text.as_bytes()[next.clone()]) => {
                self.keywords(next.end);
                Kind::Text
            }
            b"else" => Kind::Extraneous,
            b"endif" => {
                self.context.open_conditionals = self.context.open_conditionals.saturating_sub(1);
                Kind::Extraneous
            }
            _ => {
                self.context.open_conditionals += 1;
                Kind::Text
            }
        };
        self.rest(rest, end);
    }

    fn is_before_recipe(&self, line_end: usize) -> bool {
        let rest = &self.text.as_bytes()[line_end..];
        find::byte(b'\n', rest).is_some_and(|end| self.context.recipe_prefix_len(&rest[end + 1..]).is_some())
    }

    /// Says whether there is a colon. `end` is where a comment would start; after a semicolon there are no comments.
    fn rule(&mut self, end: usize, line_end: usize) -> bool {
        let semicolon = self.find(b';', b';', end);
        let head_end = semicolon.unwrap_or(end);
        let colon = self.find(b':', b':', head_end);
        if let Some(colon) = colon {
            // `$&` is a reference.
            let is_free = |before: &[u8]| before.iter().rev().take_while(|byte| **byte == b'$').count() % 2 == 0;
            let operator = colon - usize::from(self.up_to(colon)[self.at..].strip_suffix(b"&").is_some_and(is_free));
            self.token(Kind::Text, operator);
            self.token(Kind::RuleOperator, operator + scan::rule_operator_len(&self.up_to(head_end)[operator..]));
            self.space(head_end);
            if let Some(Setter::Assignment(head)) = scan::setter(self.up_to(head_end), self.at) {
                let first = self.events.len();
                self.assignment(head, Kind::Text, head_end);
                self.node(Kind::Assignment, first);
            }
        }
        self.token(Kind::Text, head_end);
        if let Some(semicolon) = semicolon {
            self.token(Kind::Semicolon, semicolon + 1);
            self.token(Kind::RecipeText, line_end);
        }
        colon.is_some()
    }
}

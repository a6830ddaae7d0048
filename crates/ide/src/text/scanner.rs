//! Finds the names and expressions of each statement.
//!
//! The text of a macro may be a template for `$(eval)`, so it is also read as the makefile that it would
//! become. Whether it is one is for the project to say.

use std::ops::Range;

use base::words::is_space;
use eval::{Dialect, Function};
use syntax::ast::Node;
use syntax::expression;
use syntax::{Kind, scan};

use super::index::{Binding, Expression, Index, Occurrence, Role, Subject, words};
use crate::text::document::Document;
use crate::text::language::{Language, bare};
use crate::text::outline::{self, Statement};

const DEEPEST_TEMPLATE: usize = 2;
/// Stands for a `$` that an expansion has removed, so that offsets stay as they are.
const FILLER: char = '\u{1}';

pub fn scan(document: &Document) -> Index {
    let mut index = Index::default();
    let (text, statements, dialect) = (document.text(), document.statements(), document.dialect);
    let text = &*document.language().masked(text, statements);
    let mut scanner =
        Scanner { index: &mut index, text, base: 0, dialect, state: State::default(), locals: Vec::new() };
    let (mut loops, mut open) = (outline::loops(text, statements).into_iter().peekable(), Vec::new());
    for (number, statement) in statements.iter().enumerate() {
        scanner.state.statement = number;
        scanner.statement(statement);
        if let Some((_, end)) = loops.next_if(|(head, _)| *head == number) {
            open.push((end, scanner.locals.len()));
            scanner.open_loop(statement, end.map_or(text.len(), |end| statements[end].range.start));
        } else if let Some((_, bound)) = open.pop_if(|(end, _)| *end == Some(number)) {
            scanner.locals.truncate(bound);
        }
    }
    index
}

/// `text` as one expansion leaves it, if its references stayed.
fn unescaped(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(start) = rest.find('$') {
        let count = rest[start..].bytes().take_while(|byte| *byte == b'$').count();
        plain.push_str(&rest[..start]);
        plain.extend(std::iter::repeat_n(FILLER, count / 2).chain(std::iter::repeat_n('$', count.div_ceil(2))));
        rest = &rest[start + count..];
    }
    plain + rest
}

#[derive(Debug, Clone, Copy, Default)]
struct State {
    statement: usize,
    /// How many expansions the text has been through.
    templates: usize,
    needs_eval: bool,
    in_eval: bool,
}

pub struct Scanner<'a> {
    index: &'a mut Index,
    pub text: &'a str,
    /// Where `text` starts in the document.
    base: usize,
    dialect: &'static Dialect,
    state: State,
    locals: Vec<(String, usize)>,
}

impl Scanner<'_> {
    fn placed(&self, range: Range<usize>) -> Range<usize> {
        self.base + self.text.floor_char_boundary(range.start)..self.base + self.text.ceil_char_boundary(range.end)
    }

    fn language(&self) -> &'static Language {
        Language::of(self.dialect)
    }

    fn trimmed(&self, range: Range<usize>) -> Range<usize> {
        let start = scan::skip_space(&self.text.as_bytes()[..range.end], range.start);
        start..start + self.text.as_bytes()[start..range.end].trim_ascii_end().len()
    }

    pub fn note(&mut self, range: Range<usize>, mut subject: Subject, role: Role) -> Option<&mut Occurrence> {
        let name = self.text.get(range.clone()).filter(|name| !name.is_empty())?;
        if subject == Subject::Variable && role == Role::Use {
            if let Some((_, binder)) = self.locals.iter().rfind(|local| local.0 == name) {
                subject = Subject::Local(*binder);
            } else if name.bytes().all(|byte| byte.is_ascii_digit()) {
                subject = Subject::Argument;
            }
        }
        let (range, is_computed) = (self.placed(range), name.contains('$'));
        let State { needs_eval, in_eval, statement, .. } = self.state;
        let occurrence =
            Occurrence { range, subject, role, is_computed, needs_eval, in_eval, is_called: false, statement };
        self.index.occurrences.push(occurrence);
        self.index.occurrences.last_mut()
    }

    fn note_words(&mut self, range: Range<usize>, subject: Subject, role: Role) {
        let ends_name = |byte| is_space(byte) || matches!(byte, b'|' | b':');
        for word in words(self.text, range, if subject == Subject::Target { ends_name } else { is_space }) {
            self.note(word, subject, role);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        let name = statement.first(Kind::Name).map(|name| self.trimmed(name));
        let keyword = statement.keywords(self.text).last().unwrap_or_default();
        let operator = statement.first(Kind::RuleOperator);
        for token in &statement.tokens {
            let range = token.range.clone();
            match token.kind {
                Kind::Name => {
                    let role = if statement.kind == Kind::Undefine { Role::Use } else { Role::Definition };
                    self.note(self.trimmed(range.clone()), Subject::Variable, role);
                }
                Kind::Text | Kind::Body if name.as_ref().is_some_and(|name| name.end <= range.start) => {
                    self.value(name.clone().unwrap_or_default(), token.kind, range.clone());
                }
                Kind::Text if operator.as_ref().is_some_and(|operator| range.end <= operator.start) => {
                    let role = if name.is_some() { Role::Use } else { Role::Definition };
                    self.note_words(range.clone(), Subject::Target, role);
                }
                Kind::Text if operator.is_some() => {
                    self.note_words(range.clone(), Subject::Target, Role::Use);
                    if self.text[range.clone()].contains("$$") {
                        self.again(range.clone(), self.state, |inner| inner.expression(0..inner.text.len()));
                    }
                }
                Kind::Text => (self.language().argument)(self, bare(keyword), range.clone()),
                Kind::RecipeText => {}
                _ => continue,
            }
            self.expression(range);
        }
    }

    fn value(&mut self, name: Range<usize>, kind: Kind, range: Range<usize>) {
        let text = &self.text[range.clone()];
        if matches!(&self.text[name], ".DEFAULT_GOAL" | ".EXTRA_PREREQS") {
            self.note_words(range, Subject::Target, Role::Use);
        } else if kind == Kind::Body || self.language().template_marks.iter().any(|mark| text.contains(mark)) {
            self.template(range, State { needs_eval: true, ..self.state });
        }
    }

    pub fn argument(&mut self, keyword: &str, range: Range<usize>) {
        match keyword {
            "ifdef" | "ifndef" | "export" | "unexport" | "undef" => {
                self.note_words(range, Subject::Variable, Role::Use)
            }
            "include" | "-include" | "sinclude" => self.note_words(range, Subject::Include, Role::Use),
            _ => {}
        }
    }

    /// Binds the words of `names` from here on.
    pub fn bind(&mut self, names: Range<usize>, list: Range<usize>, scope: Range<usize>) {
        for name in words(self.text, names.clone(), is_space) {
            self.locals.push((self.text[name.clone()].to_owned(), self.base + name.start));
            self.note(name.clone(), Subject::Local(self.base + name.start), Role::Definition);
        }
        self.index.bindings.push(Binding {
            names: self.placed(names),
            list: self.placed(list),
            scope: self.placed(scope),
        });
    }

    /// Scans `range` as its next expansion will find it.
    fn again(&mut self, range: Range<usize>, state: State, scan: impl FnOnce(&mut Scanner<'_>)) {
        if state.templates < DEEPEST_TEMPLATE {
            let (text, base) = (&unescaped(&self.text[range.clone()]), self.base + range.start);
            let (state, locals) = (State { templates: state.templates + 1, ..state }, self.locals.clone());
            scan(&mut Scanner { index: self.index, text, base, dialect: self.dialect, state, locals });
        }
    }

    fn template(&mut self, range: Range<usize>, state: State) {
        self.again(range, state, |inner| {
            outline::statements(inner.text, &(inner.dialect.parse)(&syntax::bytes::to_bytes(inner.text)))
                .iter()
                .for_each(|statement| inner.statement(statement));
        });
    }

    pub fn expression(&mut self, range: Range<usize>) {
        if let Some(text) = self.text.get(range.clone()).filter(|text| text.contains('$')) {
            self.expressions_in(expression::parse(text, self.dialect.grammar).root(), range.start);
        }
    }

    /// `start` is where the tree of `node` starts in the text.
    fn expressions_in(&mut self, node: Node<'_>, start: usize) {
        let placed = |range: Range<usize>| start + range.start..start + range.end;
        for child in node.nodes() {
            match expression::Expression::cast(child) {
                Some(found @ expression::Expression::Reference(reference)) => {
                    let modifiers = reference.modifiers().map(|modifier| placed(modifier.range()));
                    self.record(found, start, None, [placed(reference.inner())], modifiers);
                    self.note(placed(reference.name().range()), Subject::Variable, Role::Use);
                    self.expressions_in(child, start);
                }
                Some(expression::Expression::Call(call)) => _ = self.call(call, start),
                None => self.expressions_in(child, start),
            }
        }
    }

    fn record(
        &mut self,
        found: expression::Expression<'_>,
        start: usize,
        function: Option<&'static Function>,
        arguments: impl IntoIterator<Item = Range<usize>>,
        modifiers: impl IntoIterator<Item = Range<usize>>,
    ) {
        let whole = start + found.node().range().start..start + found.node().range().end;
        self.index.expressions.push(Expression {
            is_terminated: found.is_terminated(),
            is_escaped: self.text[..whole.start].ends_with(FILLER),
            range: self.placed(whole),
            function,
            arguments: arguments.into_iter().map(|argument| self.placed(argument)).collect(),
            modifiers: modifiers.into_iter().map(|modifier| self.placed(modifier)).collect(),
            statement: self.state.statement,
        });
    }

    fn call(&mut self, call: expression::Call<'_>, start: usize) -> Option<()> {
        let (placed, name) = (|range: Range<usize>| start + range.start..start + range.end, call.function()?);
        let function = (self.dialect.function)(name.text.as_bytes())?;
        let arguments: Vec<_> = call.arguments().map(|argument| placed(argument.range())).collect();
        self.record(expression::Expression::Call(call), start, Some(function), arguments.clone(), None);
        self.note(placed(name.range()), Subject::Function, Role::Use);
        let (outer, bound, first) = (self.state, self.locals.len(), self.trimmed(arguments.first()?.clone()));
        self.state.in_eval |= function.name == "eval";
        for (number, argument) in call.arguments().enumerate() {
            if number == 2 && matches!(function.name, "foreach" | "let") {
                self.bind(first.clone(), arguments[1].clone(), arguments[2].clone());
            }
            self.expressions_in(argument, start);
        }
        self.locals.truncate(bound);
        match function.name {
            "call" if (self.dialect.function)(&self.text.as_bytes()[first.clone()]).is_some() => {
                self.note(first, Subject::Function, Role::Use);
            }
            "call" | "value" | "origin" | "flavor" | "defined" => {
                if let Some(occurrence) = self.note(first, Subject::Variable, Role::Use) {
                    occurrence.is_called = function.name == "call";
                }
            }
            "eval" => self.template(first, self.state),
            _ => {}
        }
        self.state = outer;
        Some(())
    }
}

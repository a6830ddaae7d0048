//! Finds the names and expressions of each statement.
//!
//! The text of a macro may be a template for `$(eval)`, so it is also read as the makefile that it would
//! become. Whether it is one is for the project to say.

use std::ops::Range;

use base::words::is_space;
use eval::{Dialect, Function};
use syntax::reference::{self, Piece};
use syntax::{Kind, scan};

use super::index::{Binding, Expression, Index, Occurrence, Role, Subject, words};
use crate::text::document::Document;
use crate::text::language::{Language, bare};
use crate::text::outline::{self, Statement};

const DEEPEST_EXPRESSION: usize = 100;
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
    depth: usize,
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
            outline::parse(inner.text, inner.dialect).iter().for_each(|statement| inner.statement(statement));
        });
    }

    pub fn expression(&mut self, range: Range<usize>) {
        if self.state.depth >= DEEPEST_EXPRESSION {
            return;
        }
        self.state.depth += 1;
        (self.language().references)(self, range);
        self.state.depth -= 1;
    }

    pub(crate) fn references_and_calls(&mut self, range: Range<usize>) {
        let (bytes, shift) =
            (self.text.as_bytes(), |part: Range<usize>| range.start + part.start..range.start + part.end);
        let dialect = self.dialect;
        for (whole, piece) in reference::pieces(&bytes[range.clone()], |name| (dialect.function)(name)) {
            let whole = shift(whole);
            match piece {
                Piece::Literal(_) => {}
                Piece::Variable(inner) | Piece::Computed(inner) => self.reference(whole, shift(inner)),
                Piece::UnterminatedVariable => self.reference(whole.clone(), whole.start + 2..whole.end),
                Piece::Call { function, opener, arguments } => self.call(whole, function, opener, shift(arguments)),
                Piece::UnterminatedCall { function, opener } => {
                    let start = scan::skip_space(&bytes[..whole.end], whole.start + 2 + function.name.len());
                    self.call(whole.clone(), function, opener, start..whole.end);
                }
            }
        }
    }

    pub fn record(
        &mut self,
        whole: Range<usize>,
        function: Option<&'static Function>,
        arguments: &[Range<usize>],
        modifiers: impl IntoIterator<Item = Range<usize>>,
    ) {
        let is_bracketed = matches!(self.text.as_bytes()[whole.start + 1], b'(' | b'{');
        let is_escaped = self.text[..whole.start].ends_with(FILLER);
        self.index.expressions.push(Expression {
            is_terminated: !is_bracketed || arguments.last().is_some_and(|last| last.end < whole.end),
            range: self.placed(whole),
            function,
            arguments: arguments.iter().map(|argument| self.placed(argument.clone())).collect(),
            modifiers: modifiers.into_iter().map(|modifier| self.placed(modifier)).collect(),
            is_escaped,
            statement: self.state.statement,
        });
    }

    pub fn reference(&mut self, whole: Range<usize>, inner: Range<usize>) {
        let bytes = &self.text.as_bytes()[inner.clone()];
        let colon = scan::find_unquoted(bytes, b':', b':').filter(|colon| bytes[*colon..].contains(&b'='));
        self.record(
            whole.clone(),
            None,
            std::slice::from_ref(&inner),
            colon.map(|colon| inner.start + colon + 1..inner.end),
        );
        let is_open = inner.end == whole.end && inner.start > whole.start + 1;
        let end = colon.or(bytes.iter().position(|byte| is_space(*byte)).filter(|_| is_open)).unwrap_or(bytes.len());
        self.note(inner.start..inner.start + end, Subject::Variable, Role::Use);
        self.expression(inner);
    }

    fn call(&mut self, whole: Range<usize>, function: &'static Function, opener: u8, all: Range<usize>) {
        let arguments: Vec<_> = reference::arguments(self.text.as_bytes(), all, opener, function.most).collect();
        self.record(whole.clone(), Some(function), &arguments, None);
        self.note(whole.start + 2..whole.start + 2 + function.name.len(), Subject::Function, Role::Use);
        let (outer, bound, first) = (self.state, self.locals.len(), self.trimmed(arguments[0].clone()));
        self.state.in_eval |= function.name == "eval";
        for (number, argument) in arguments.iter().enumerate() {
            if number == 2 && matches!(function.name, "foreach" | "let") {
                self.bind(first.clone(), arguments[1].clone(), argument.clone());
            }
            self.expression(argument.clone());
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
    }
}

//! Which text may end up in an expansion, whatever branches are taken. It goes by the names alone, and errs towards more.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use syntax::Kind;

use super::mentions::names_make;
use crate::text::document::{Document, Span};
use crate::text::index::{Occurrence, Role, Subject};

/// The statements that set and use each variable.
pub struct Flow {
    documents: Vec<Arc<Document>>,
    setters: FxHashMap<String, Vec<Span>>,
    users: FxHashMap<String, Vec<Span>>,
    /// The variables whose value may start a make.
    makers: FxHashSet<String>,
}

/// The parts of each file that an expansion may take text from.
#[derive(Default)]
pub struct Reach(IndexMap<Arc<Path>, Vec<Span>, FxBuildHasher>);

impl Reach {
    pub fn holds(&self, span: &Span) -> bool {
        self.0.get(&span.document.path).into_iter().flatten().any(|it| it.range.contains(&span.range.start))
    }

    pub fn spans(&self) -> impl Iterator<Item = &Span> {
        self.0.values().flatten()
    }
}

pub fn statement(document: &Arc<Document>, number: usize) -> Span {
    Span::new(document, document.statements()[number].content())
}

/// The variable that a statement sets.
fn owner(span: &Span) -> Option<String> {
    span.document.owner(span.document.statement_at(span.range.start)?).map(str::to_owned)
}

/// The names that are used in `span`.
pub fn uses(span: &Span) -> impl Iterator<Item = (&Occurrence, &str)> {
    let all = &span.document.index().occurrences;
    let within = all[all.partition_point(|it| it.range.start < span.range.start)..].iter();
    let uses = within.take_while(|it| it.range.start < span.range.end).filter(|it| it.role == Role::Use);
    uses.map(|it| (it, &span.document.text()[it.range.clone()]))
}

impl Flow {
    pub fn new(documents: &[Arc<Document>]) -> Flow {
        let (setters, users, makers) = Default::default();
        let mut flow = Flow { documents: documents.to_vec(), setters, users, makers };
        for document in documents {
            for word in document.index().occurrences.iter().filter(|it| it.subject == Subject::Variable) {
                let table = if word.role == Role::Definition { &mut flow.setters } else { &mut flow.users };
                let name = document.text()[word.range.clone()].to_owned();
                table.entry(name).or_default().push(statement(document, word.statement));
            }
        }
        flow.makers = flow.makers();
        flow
    }

    fn makers(&self) -> FxHashSet<String> {
        let calls =
            self.documents.iter().flat_map(|it| it.sub_makes().iter().map(|call| statement(it, call.statement)));
        self.dependents(calls.filter_map(|it| owner(&it)).chain(["MAKE".to_owned()]).collect())
    }

    /// These variables, and those whose values may hold theirs.
    fn dependents(&self, mut next: Vec<String>) -> FxHashSet<String> {
        let mut found = FxHashSet::default();
        while let Some(name) = next.pop() {
            if found.insert(name.clone()) {
                next.extend(self.users.get(&name).into_iter().flatten().filter_map(owner));
            }
        }
        found
    }

    /// These statements, and the conditionals and function calls that look at what they set.
    pub fn with_users(&self, mut statements: Vec<Span>) -> Vec<Span> {
        let names = self.dependents(statements.iter().filter_map(owner).collect());
        let mut users: Vec<&Span> = names.iter().flat_map(|name| self.users.get(name)).flatten().collect();
        users.retain(|it| ["ifeq", "ifneq", ".if", "filter", "findstring"].iter().any(|test| it.text().contains(test)));
        users.sort_by_key(|it| (&it.document.path, it.range.start));
        statements.extend(users.into_iter().cloned());
        statements
    }

    /// Whether this text may start a make, or has to do with makefiles.
    pub fn concerns_make(&self, span: &Span) -> bool {
        names_make(span.text()) || uses(span).any(|(_, name)| self.makers.contains(name))
    }

    /// The commands that concern make. Where the shell may compute a goal, that is all of the line.
    pub fn make_commands(&self) -> Vec<Span> {
        let mut found = Vec::new();
        for document in &self.documents {
            for number in (0..document.statements().len()).filter(|it| self.concerns_make(&statement(document, *it))) {
                let commands = document.commands(number).into_iter().filter(|it| !it.is_message(document));
                let spans = commands.map(|it| Span::new(document, it.range)).filter(|it| self.concerns_make(it));
                let whole = statement(document, number);
                let mut calls = document.sub_makes().iter().filter(|it| it.statement == number);
                let computes = calls.any(|call| call.goals.iter().any(|goal| goal.text.contains(&b'$')));
                let is_flag_list = document.owner(number).is_some_and(names_make);
                let is_command = document.statements()[number].kind == Kind::Rule && whole.text().contains("(shell");
                if computes || is_flag_list || is_command { found.push(whole) } else { found.extend(spans) }
            }
        }
        found
    }

    /// The statements whose text one name in `span` may bring in.
    fn sources(&self, span: &Span, word: &Occurrence, name: &str) -> Vec<Span> {
        let (document, of) =
            (&span.document, |table: &FxHashMap<String, Vec<Span>>, name: &str| table.get(name).cloned());
        match word.subject {
            Subject::Variable if word.is_computed => {
                let has_form = document.literal_parts(word).iter().any(|part| !part.is_empty());
                let fitting = self.setters.iter().filter(|(it, _)| has_form && document.may_spell(word, it.as_bytes()));
                fitting.flat_map(|(_, spans)| spans.clone()).collect()
            }
            Subject::Variable => of(&self.setters, name).unwrap_or_default(),
            Subject::Argument => document.owner(word.statement).and_then(|it| of(&self.users, it)).unwrap_or_default(),
            Subject::Local(binder) => {
                let bindings = document.index().bindings.iter().filter(|it| it.names.contains(&binder));
                bindings.map(|it| Span::new(document, it.list.clone())).collect()
            }
            _ => Vec::new(),
        }
    }

    /// `seeds`, and all that may flow into them.
    pub fn reach(&self, seeds: Vec<Span>) -> Reach {
        self.reach_past(seeds, |_| false)
    }

    /// That of the commands which concern make. A macro that starts one has such commands itself, and its others do
    /// not count.
    pub fn reach_of_makes(&self, commands: Vec<Span>) -> Reach {
        self.reach_past(commands, |name| self.makers.contains(name))
    }

    fn reach_past(&self, mut next: Vec<Span>, is_left_out: impl Fn(&str) -> bool) -> Reach {
        let (mut reach, mut seen, mut followed) = (Reach::default(), FxHashSet::default(), FxHashSet::default());
        next.reverse();
        while let Some(span) = next.pop() {
            if !seen.insert((span.document.path.clone(), span.range.clone())) {
                continue;
            }
            for (word, name) in uses(&span).filter(|(_, name)| !is_left_out(name)) {
                let key = match word.subject {
                    Subject::Variable => format!("$({name})"),
                    Subject::Argument => format!("$(call {})", span.document.owner(word.statement).unwrap_or_default()),
                    _ => String::new(),
                };
                if key.is_empty() || followed.insert(key) {
                    next.extend(self.sources(&span, word, name));
                }
            }
            reach.0.entry(span.document.path.clone()).or_default().push(span);
        }
        reach
    }
}

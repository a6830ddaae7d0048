//! One document in its project: when its statements ran, and what its text expands to there.

use std::cell::OnceCell;
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use base::words::words;
use base::{Name, hole};
use eval::{Assumption, Doubt, Evaluator, Moment, NameUse, Scope, Stop};
use model::{Flavor, Location, SourceText, Variable};
use rustc_hash::FxHashMap;
use syntax::Kind;
use syntax::scan::{Joining, join_lines, unquote};

use super::example::Example;
use super::files::Files;
use super::secrets::concealed;
use super::{Project, graphs};
use crate::text::document::{Document, Span};
use crate::text::index::{Occurrence, Subject, touches};

pub struct View<'a> {
    pub document: Arc<Document>,
    pub(crate) project: &'a mut Project,
    /// Whether it is a fragment that no known makefile includes, and so is read by itself.
    pub(crate) is_orphan: bool,
    /// The folders that hold it, from any of which it may be meant to be read.
    pub(crate) above: Vec<PathBuf>,
    /// Those of the workspace.
    pub(crate) files: Rc<Files>,
    /// Whether a probe may start a command that the settings allow. Only a direct question warrants that.
    pub(crate) runs_commands: bool,
    visits: OnceCell<Vec<Visits>>,
}

/// What became of one statement, over all readings of its file.
#[derive(Debug, Clone, Copy, Default)]
pub struct Visits {
    pub runs: u32,
    pub skips: u32,
    /// Whether it stands in a branch whose condition cannot be known.
    pub is_unsure: bool,
    /// That the branches around it are taken, as far as their conditions cannot be decided.
    assumption: Option<Assumption>,
    /// The first run, or else the first skip: where, and the moments before and after it.
    pub first: Option<(Location, Moment, Moment)>,
}

impl Visits {
    pub fn is_inactive(&self) -> bool {
        self.runs == 0 && self.skips > 0 && !self.is_unsure
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Outcome {
    Value(Vec<u8>),
    /// It depends on a command that was not run. The text has [holes](base::hole), and the doubt says how sure the rest is.
    Unknown(Vec<u8>, Doubt),
    Fault(String),
}

/// When make expands a piece of text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum When {
    Reading(Moment),
    End,
    /// For a target of the rule, or of the macro, that is this statement.
    Making(usize),
}

/// Expands text at one point of the makefiles.
pub struct Probe<'a> {
    pub evaluator: Evaluator<'a>,
    scope: Scope,
    pub target: Option<Name>,
    /// The variables of the loops around the text, each bound to its first word.
    pub bound: Vec<(Name, Vec<u8>)>,
}

fn shown(evaluator: &mut Evaluator<'_>, value: Vec<u8>, asked: Option<Name>) -> Vec<u8> {
    evaluator.live().map(|session| concealed(session, &value, asked)).unwrap_or(value)
}

impl Probe<'_> {
    fn take_doubt(&mut self) -> Doubt {
        self.evaluator.live().map_or(Doubt::None, |session| session.take_doubt())
    }

    /// The start of the text that `$(eval)` has been given.
    pub fn take_evaluated(&mut self) -> Vec<u8> {
        let text = self.evaluator.timeline().map(|timeline| std::mem::take(&mut timeline.probe.evaluated));
        shown(&mut self.evaluator, text.unwrap_or_default(), None)
    }

    fn outcome(&mut self, expand: impl FnOnce(&mut Evaluator<'_>) -> eval::Result<Vec<u8>>) -> Outcome {
        self.take_doubt();
        match (expand(&mut self.evaluator), self.take_doubt()) {
            (Ok(value), doubt) if doubt.is_inexact() || hole::is_in(&value) => Outcome::Unknown(value, doubt),
            (Err(_), doubt) if doubt.is_unknown() => Outcome::Unknown(Vec::new(), doubt.as_guess()),
            (Ok(value), _) => Outcome::Value(value),
            (Err(Stop::Fatal(fatal)), _) => Outcome::Fault(String::from_utf8_lossy(&fatal.text).into_owned()),
            (Err(_), _) => Outcome::Fault("it takes too long to expand".to_owned()),
        }
    }

    /// What `text` comes to, fit to be shown.
    pub fn expand(&mut self, text: &[u8]) -> Outcome {
        self.outcome(|evaluator| evaluator.expand_bytes(text).map(|value| shown(evaluator, value, None)))
    }

    fn expand_exactly(&mut self, text: &[u8]) -> Outcome {
        self.outcome(|evaluator| evaluator.expand_bytes(text))
    }

    pub fn value(&mut self, name: Name) -> Outcome {
        match self.outcome(|evaluator| evaluator.value_of(name).map(|value| shown(evaluator, value, Some(name)))) {
            // One that is not defined may be in a branch that was passed over.
            Outcome::Value(value)
                if value.is_empty()
                    && let Some(doubt) = self.evaluator.timeline().map(|it| it.doubt_of(name))
                    && doubt.is_inexact() =>
            {
                Outcome::Unknown(value, doubt)
            }
            outcome => outcome,
        }
    }

    /// The target-specific assignments that go into a value, outermost first, and whether the global ones do too.
    pub fn layers(&mut self, name: Name) -> (Vec<Location>, bool) {
        let mut layers = Vec::new();
        let visible = self.evaluator.live().into_iter().flat_map(|session| session.reading.visible(&self.scope, name));
        for (_, variable) in visible.filter(|(table, _)| *table != model::Table::Global) {
            layers.splice(0..0, variable.at);
            if variable.flavor != Flavor::Appending {
                return (layers, false);
            }
        }
        (layers, true)
    }

    pub fn variable(&mut self, name: Name) -> Option<Variable> {
        self.evaluator.lookup(name).ok().flatten()
    }
}

impl Document {
    /// The text of `range` as make reads it, on one line.
    pub(crate) fn as_read(&self, range: Range<usize>) -> Vec<u8> {
        unquote(join_lines(&self.bytes(range), Joining::Condense), b'#').into_owned()
    }
}

impl<'a> View<'a> {
    pub(crate) fn new(
        document: Arc<Document>,
        project: &'a mut Project,
        is_orphan: bool,
        above: Vec<PathBuf>,
        files: Rc<Files>,
    ) -> Self {
        View { document, project, is_orphan, above, files, runs_commands: false, visits: OnceCell::new() }
    }

    pub(crate) fn visits(&self, statement: usize) -> Visits {
        self.visits.get_or_init(|| self.count_visits()).get(statement).copied().unwrap_or_default()
    }

    fn count_visits(&self) -> Vec<Visits> {
        let (mut all, mut numbers) = (vec![Visits::default(); self.document.statements().len()], FxHashMap::default());
        for source in self.project.files.get(&self.document.path).into_iter().flatten() {
            let SourceText::File { map, .. } = &self.project.session.reading.sources.get(*source).text else {
                continue;
            };
            for (step, [before, after]) in self.project.timeline().steps(*source) {
                let number = numbers.entry((map.first_line, map.index(step.at.statement)));
                let Some(number) =
                    *number.or_insert_with(|| self.document.statement_on_line(map.line(step.at.statement)))
                else {
                    continue;
                };
                let visits = &mut all[number];
                if visits.first.is_none() || visits.runs == 0 && !step.is_skipped {
                    (visits.first, visits.assumption) = (Some((step.at, before, after)), step.assumption);
                }
                *(if step.is_skipped { &mut visits.skips } else { &mut visits.runs }) += 1;
                visits.is_unsure |= self.is_unsure(step.guard) && !matches!(step.guard, Doubt::Local(_));
            }
        }
        all
    }

    /// Whether a real run might well come out otherwise.
    pub(crate) fn is_unsure(&self, doubt: Doubt) -> bool {
        self.project.account().is_unsure(doubt) || self.is_orphan && doubt != Doubt::None
    }

    /// Whether the document seems to be only a part of what make reads, so that names may be defined elsewhere.
    /// That is so for a fragment, and for a makefile below another that builds its names on undefined variables.
    pub(crate) fn is_partial(&self) -> bool {
        self.is_orphan
            || (self.project.account().expects_caller
                || self.project.session.rules().targets().iter().all(|it| graphs::is_special(it.name)))
                && self.has_parent()
    }

    /// Whether it is a root with a makefile in a folder above, which may start it.
    pub(crate) fn has_parent(&self) -> bool {
        self.project.root.makefile == *self.document.path
            && self.above.iter().skip(1).any(|it| it.join("Makefile").is_file())
    }

    /// `file:line`, from the top of the workspace.
    pub(crate) fn position(&self, Span { document, range }: &Span) -> String {
        let path = document.path.strip_prefix(&self.files.folder).unwrap_or(&document.path);
        format!("{}:{}", path.display(), document.lines.line_of(range.start) + 1)
    }

    /// Whether a program writes a makefile from it. A file that a root includes is none, whatever its name.
    pub(crate) fn is_template(&self) -> bool {
        self.is_orphan && (self.document.is_template() || self.is_included_by_automake())
    }

    /// When make expands the text at `offset` of statement `number`.
    pub(crate) fn when(&self, number: usize, offset: usize) -> When {
        let (text, statement) = (self.document.text(), &self.document.statements()[number]);
        let reading = self.visits(number).first.map_or(When::End, |(_, before, _)| When::Reading(before));
        let is_past = |kind| statement.first(kind).is_some_and(|token| token.start <= offset);
        let name = statement.first(Kind::Name).and_then(|name| Name::find(text[name].as_bytes()));
        let is_simple = |name| self.project.session.globals().get(name).is_some_and(|it| it.flavor == Flavor::Simple);
        let is_immediate = match statement.first(Kind::AssignOperator).map_or("=", |operator| &text[operator]) {
            "=" | "?=" | "!!=" => false,
            "+=" => statement.kind != Kind::Rule && name.is_some_and(is_simple),
            _ => true,
        };
        let in_value = statement.value().is_some_and(|value| value.start <= offset);
        match statement.kind {
            Kind::RecipeLine => self.document.rule_of_recipe(number).map_or(When::End, When::Making),
            _ if in_value && is_immediate => reading,
            Kind::Rule if is_past(Kind::Name) || is_past(Kind::RecipeText) => When::Making(number),
            Kind::Define if in_value && text[statement.range.clone()].contains("\n\t") => When::Making(number),
            _ if in_value => When::End,
            _ => reading,
        }
    }

    /// Gives `work` a probe for the text at `offset`. Whatever it expands leaves no trace.
    pub(crate) fn probe<T>(&mut self, when: When, offset: usize, work: impl FnOnce(&mut Probe<'_>) -> T) -> T {
        let example = if let When::Making(rule) = when { Some(Example::of(self, rule)) } else { None };
        let assumption = self.document.statement_at(offset).and_then(|number| self.visits(number).assumption);
        let (document, moment) = (&self.document, if let When::Reading(moment) = when { Some(moment) } else { None });
        let loops = document.index().bindings.iter().filter(|binding| touches(&binding.scope, offset));
        // A build would run the commands in a recipe's text only to make its target.
        self.project.allow_commands(self.runs_commands && example.is_none());
        let result = self.project.aside(moment, |session, graphs| {
            moment.is_none().then(|| session.publish());
            let found = example.and_then(|example| example.find(session, graphs));
            session.begin_probe(found.is_some());
            let scope = found.as_ref().map_or(Scope::GLOBAL, |found| found.0.clone());
            let mut evaluator = session.evaluator(scope.clone());
            evaluator.assume(assumption);
            let target = found.map(|(_, automatic)| {
                evaluator.bind_automatic(&automatic);
                Name::new(automatic.target)
            });
            let mut probe = Probe { evaluator, scope, target, bound: Vec::new() };
            for binding in loops {
                let list = probe.expand(&document.as_read(binding.list.clone()));
                let list = if let Outcome::Value(list) = list { list } else { Vec::new() };
                for (name, word) in words(&document.as_read(binding.names.clone())).zip(words(&list)) {
                    probe.evaluator.bind(Name::new(name), word);
                    probe.bound.push((Name::new(name), word.to_vec()));
                }
            }
            work(&mut probe)
        });
        self.project.allow_commands(false);
        result
    }

    /// Whether `range` uses the arguments of the macro that it stands in, which differ from call to call.
    pub(crate) fn needs_arguments(&self, number: usize, range: &Range<usize>) -> bool {
        let mut within = self.document.index().in_statement(number).iter().filter(|it| range.contains(&it.range.start));
        within.any(|it| it.subject == Subject::Argument)
    }

    /// What a word stands for: itself, or what it expands to where it stands.
    pub(crate) fn names(&mut self, occurrence: &Occurrence) -> Vec<Name> {
        let (range, is_variable) = (&occurrence.range, occurrence.subject == Subject::Variable);
        let text = self.document.as_read(range.clone());
        if is_variable && !occurrence.is_computed {
            return vec![Name::new(text)];
        } else if !text.iter().any(|byte| b"$*?[~\\(".contains(byte)) {
            return vec![Name::new(base::path::strip_dot_slash(&text))];
        } else if self.needs_arguments(occurrence.statement, range) {
            return Vec::new();
        }
        let reading = if occurrence.subject == Subject::Include { NameUse::Include } else { NameUse::Rule };
        self.probe(self.when(occurrence.statement, range.start), range.start, |probe| {
            let (Outcome::Value(text), mut names) = (probe.expand_exactly(&text), Vec::new()) else {
                return Vec::new();
            };
            let mut found = |name: &[u8]| names.push(Name::new(name));
            match is_variable {
                true => words(&text).for_each(found),
                false => probe.evaluator.each_file_name(&text, reading, &mut found).unwrap_or_default(),
            }
            names
        })
    }

    /// The name under the cursor, with what it stands for.
    pub(crate) fn name_at(&mut self, offset: usize) -> Option<(Occurrence, Vec<Name>)> {
        let occurrence = self.document.index().occurrence_at(offset).cloned().or_else(|| self.reference_at(offset))?;
        let names = self.names(&occurrence);
        Some((occurrence, names))
    }

    /// The name of the reference whose `$` or bracket the cursor is on.
    pub(crate) fn reference_at(&self, offset: usize) -> Option<Occurrence> {
        let expression = self.document.index().expressions_at(offset).next().filter(|it| it.function.is_none())?;
        let near = self.document.index().in_statement(expression.statement);
        near.iter().find(|it| it.range.start == expression.arguments[0].start).cloned()
    }
}

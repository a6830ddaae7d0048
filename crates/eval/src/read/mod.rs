//! The read phase: runs the statements of one text in order.

mod conditional;
mod directive;
pub(crate) mod include;
mod intent;
mod record;
mod reparse;
mod replay;
mod rule;

use std::borrow::Cow;
use std::sync::Arc;

use base::cat;
use model::{Location, RecipeLine, Source, SourceId, SourceMap, SourceText, Table, Value};
use syntax::Context;
use syntax::scan::Operator;

use crate::error::{Result, Stop};
use crate::expand::evaluator::Evaluator;
use crate::lower::{Define, Line, Program, Statement};
use crate::state::conditionals::Conditionals;
use crate::timeline::task::{Bounds, DefaultGoal, ParseState, Passage, Pause, Request};
use intent::{intent, reads_variables};
use record::{OpenRule, count_repeated_targets};

/// A parsed text, and the state of evaluation that its parse assumed.
struct Parsed<'t> {
    program: Arc<Program>,
    /// Evaluated text, with the context in which it was parsed. A file's is in its source map.
    evaluated: Option<(Cow<'t, [u8]>, Context)>,
    /// A file's request, and the map that numbers its statements.
    file: Option<(Request, Arc<SourceMap>)>,
    source: SourceId,
    state: ParseState,
}

impl Parsed<'_> {
    #[inline]
    fn location(&self, index: usize) -> Location {
        let statement = self.file.as_ref().map_or(index as u32, |(_, map)| map.number(index));
        Location { source: self.source, statement, offset: 0 }
    }
}

/// What a line with the recipe prefix belongs to.
#[derive(Default)]
enum Open {
    #[default]
    Nothing,
    /// A rule without targets, whose recipe is dropped.
    Void,
    Rule(OpenRule),
}

struct Reader<'r, 'a> {
    evaluator: &'r mut Evaluator<'a>,
    conditionals: Conditionals,
    open: Open,
    default_goal: DefaultGoal,
}

/// Whether the parser foresaw what a line is.
enum Parse {
    Held,
    Failed,
}

impl Evaluator<'_> {
    /// Reads text as part of the makefile, as `$(eval)` does.
    pub fn read_text(&mut self, text: &[u8]) -> Result<()> {
        let source = Source { text: SourceText::Evaluated { via: self.last_call.take() }, from: self.at };
        let session = self.live()?;
        let state =
            ParseState { context: session.reading.modes.context, joining: session.reading.modes.joining, reparses: 0 };
        let program = crate::lower::evaluated(text, state.context, state.joining);
        // A loop may set a variable a million times. No later fault can lie in a simple value, so one source serves all.
        let is_simple =
            |line: &Line| matches!(&line.statement, Statement::Assignment(it) if it.operator == Operator::Simple);
        let may_share = session.timeline.is_none() && program.lines.iter().all(is_simple);
        let shared = session
            .reading
            .last_simple_eval
            .filter(|id| may_share && session.reading.sources.get(*id).is_like(&source));
        let source = shared.unwrap_or_else(|| session.add_source(source));
        session.reading.last_simple_eval = Some(source).filter(|_| may_share);
        let parsed = Parsed { program, evaluated: Some((text.into(), state.context)), file: None, source, state };
        let (outer, guard) = ((self.at, self.definition), self.inner_guard());
        let read = |this: &mut Self| Reader::new(this, Conditionals::default(), DefaultGoal::Offer).read(parsed, None);
        let result = self.at_once(|this| this.in_text(Some(text), guard, read));
        (self.at, self.definition) = outer;
        result.map(drop).map_err(|stop| {
            stop.amended(|fatal| {
                if fatal.at.is_some_and(|at| at.source == source) {
                    fatal.evaluated = Some(text.to_vec());
                }
            })
        })
    }

    /// Runs the statements of a file, or those within bounds.
    pub(crate) fn run_statements(&mut self, passage: &Passage, bounds: Option<&Bounds>) -> Result<Option<Pause>> {
        let &Passage { source, request, state, .. } = passage;
        let program = passage.program.clone().downcast().expect("this dialect has parsed it");
        let parsed = Parsed { program, evaluated: None, file: Some((request, passage.map.clone())), source, state };
        let conditionals = bounds.map_or(&passage.conditionals, |bounds| &bounds.conditionals).clone();
        Reader::new(self, conditionals, request.default_goal).read(parsed, bounds)
    }
}

impl<'r, 'a> Reader<'r, 'a> {
    fn new(evaluator: &'r mut Evaluator<'a>, conditionals: Conditionals, default_goal: DefaultGoal) -> Self {
        Reader { evaluator, conditionals, open: Open::Nothing, default_goal }
    }

    fn read(&mut self, mut text: Parsed<'_>, mut bounds: Option<&Bounds>) -> Result<Option<Pause>> {
        let (mut index, mut reparses) = (bounds.map_or(0, |bounds| bounds.start), reparse::Reparses::default());
        let (mut has_read, mut has_assigned) = (false, false);
        loop {
            crate::error::heed_signals()?;
            let (at, line) = (text.location(index), text.program.lines.get(index));
            self.evaluator.at = Some(at);
            if let Some(bounds) = bounds {
                let reads = line.is_none_or(|line| self.reads_variables(line));
                let is_apart = has_assigned && line.is_some_and(|line| line.statement.is_rule());
                if bounds.ends_at(index, reads || has_read || is_apart) && self.may_pause_before(line, &text)? {
                    let has_looked_ahead = !matches!(self.open, Open::Nothing);
                    self.end_rule()?;
                    return Ok(Some(Pause {
                        index,
                        conditionals: std::mem::take(&mut self.conditionals),
                        has_looked_ahead,
                    }));
                }
                has_read |= reads;
                has_assigned |= line.is_some_and(|line| matches!(line.statement, Statement::Assignment(_)));
            }
            self.evaluator.last_call.take_if(|_| text.file.is_some());
            let session = self.evaluator.live()?;
            let modes = &session.reading.modes;
            let parse = match line {
                _ if (modes.context, modes.joining) != (text.state.context, text.state.joining) => Parse::Failed,
                _ if reparses.is_at_edge(&text, index) => Parse::Failed,
                // The first statement was parsed in the true state.
                Some(Line { statement: Statement::Define(define), .. })
                    if !define.has_plain_end && index > 0 && self.conditionals.is_skipping() =>
                {
                    Parse::Failed
                }
                Some(_) if let count @ 1.. = count_repeated_targets(session, &text.program.lines[index..]) => {
                    index += count;
                    continue;
                }
                Some(line) => self.line(line, at)?,
                None => return self.end_text(at).map(|()| None),
            };
            match parse {
                Parse::Held => index += 1,
                Parse::Failed => match self.parse_again(&text, index, &mut reparses)? {
                    Some(rest) => (text, index, bounds) = (rest, 0, None),
                    None => return Ok(None),
                },
            }
        }
    }

    fn reads_variables(&self, line: &Line) -> bool {
        match line.statement {
            Statement::Recipe(_) if !matches!(self.open, Open::Nothing) => false,
            Statement::ElseIf(_) => true,
            _ => !self.conditionals.is_skipping() && reads_variables(&line.statement),
        }
    }

    /// Whether no rule is open, or `next` is sure to close it.
    fn may_pause_before(&mut self, next: Option<&Line>, text: &Parsed<'_>) -> Result<bool> {
        let closes = match next {
            None => !self.conditionals.is_open(),
            Some(Line { statement: Statement::Recipe(_), .. } | Line { is_indented: true, .. }) => false,
            Some(line) => !line.statement.is_conditional() && !self.conditionals.is_skipping(),
        };
        Ok(matches!(self.open, Open::Nothing)
            || closes && self.evaluator.live()?.reading.modes.context == text.state.context)
    }

    fn end_text(&mut self, at: Location) -> Result<()> {
        if self.conditionals.is_open() {
            // It is no fault of the last statement.
            self.evaluator.timeline().into_iter().for_each(|timeline| timeline.frame.end());
            self.evaluator.go_on(Stop::fatal(at, "missing 'endif'"))?;
        }
        self.end_rule()
    }

    /// Closes the rule between two statements, so that neither is blamed for it.
    fn end_rule(&mut self) -> Result<()> {
        let frame = self.evaluator.timeline().map(|timeline| &mut timeline.frame);
        frame.filter(|frame| !frame.is_evaluated).into_iter().for_each(|frame| frame.statement = None);
        self.close_rule().or_else(|stop| self.evaluator.go_on(stop))
    }

    fn line(&mut self, line: &Line, at: Location) -> Result<Parse> {
        match (&line.statement, &self.open) {
            (Statement::Recipe(text), Open::Nothing) => return self.indented_statement(text, at),
            (Statement::Recipe(_), _) | (_, Open::Nothing) => {}
            _ if line.is_indented => return Ok(Parse::Failed),
            _ => {}
        }
        self.statement(line, at).map(|()| Parse::Held)
    }

    /// Runs a line that was parsed as a recipe, though no rule turned out to be open.
    fn indented_statement(&mut self, text: &Value, at: Location) -> Result<Parse> {
        let session = self.evaluator.live()?;
        let (modes, shows_tree) =
            (session.reading.modes, session.timeline().is_some_and(|it| it.purpose.goes_past_errors()));
        let line = cat!([modes.context.recipe_prefix], text.bytes());
        match Program::of_text(&line, modes.context, modes.joining).lines.first() {
            Some(Line { statement: Statement::Define(_), .. }) => return Ok(Parse::Failed),
            // Lints and the editor look at the tree, which must say what the line is.
            Some(line) if shows_tree && (line.statement.is_conditional() || !self.conditionals.is_skipping()) => {
                return Ok(Parse::Failed);
            }
            Some(line) => self.statement(line, at)?,
            None => {}
        }
        Ok(Parse::Held)
    }

    fn statement(&mut self, line: &Line, at: Location) -> Result<()> {
        let is_skipped = self.conditionals.is_skipping();
        let may_close =
            self.evaluator.is_recorded && !is_skipped && !line.is_indented && !matches!(self.open, Open::Nothing);
        if may_close && !line.statement.is_conditional() && !matches!(line.statement, Statement::Recipe(_)) {
            self.end_rule()?;
        }
        let begun = self.evaluator.begin_statement(at, is_skipped, self.conditionals.guard());
        let result = begun.and_then(|()| match line.statement.is_conditional() {
            true => self.conditional(&line.statement),
            false if is_skipped => Ok(()),
            false => self.run(line, at),
        });
        let has_run = result.is_ok() && !is_skipped;
        result.or_else(|stop| self.recover(stop, &line.statement))?;
        self.evaluator.end_statement(has_run, || intent(&line.statement));
        Ok(())
    }

    /// Fails with `stop`, unless the rest of the text is to be read as if the statement had done nothing.
    #[cold]
    fn recover(&mut self, stop: Stop, statement: &Statement) -> Result<()> {
        self.evaluator.go_on(stop)?;
        match statement {
            // None of the branches is taken.
            Statement::If(_) | Statement::ElseIf(_) => {
                let level = self.evaluator.enter_branch(None, None, false);
                self.conditionals.0.push(level);
            }
            rule if rule.is_rule() => self.open = Open::Void,
            _ => {}
        }
        Ok(())
    }

    /// Runs a statement that is no conditional.
    fn run(&mut self, line: &Line, at: Location) -> Result<()> {
        let layout = self.evaluator.live()?.reading.modes.context.layout;
        match &line.statement {
            Statement::Recipe(text) => {
                match &mut self.open {
                    // This was a comment.
                    Open::Rule(rule) if text.is_empty() && layout.cleans_lines() => _ = rule.start_recipe(at),
                    Open::Rule(rule) => rule.add_line(RecipeLine::new(text.clone()), at),
                    _ => {}
                }
                return Ok(());
            }
            rule if line.is_indented && rule.is_rule() && !layout.indents_rules() => {
                return Err(Stop::fatal(at, "recipe commences before first target"));
            }
            _ => self.close_rule()?,
        }
        match &line.statement {
            Statement::Assignment(it) => {
                let name = self.evaluator.name_set_by(it)?;
                self.evaluator.assign(Table::Global, name, it.operator, &it.value, it.modifiers)
            }
            Statement::Define(define) => self.define(define, at),
            Statement::Undefine(name, origin) => {
                let name = self.evaluator.trimmed_name(name)?;
                self.evaluator.live().map(|session| session.undefine(name, *origin))
            }
            Statement::Directive(directive, argument) => self.directive(*directive, argument),
            Statement::BareTarget(name) => self.plain_rule(&[*name], None, at),
            Statement::PlainRule(rule) => self.plain_rule(&rule.targets, rule.prerequisites.clone(), at),
            Statement::Rule(rule) => self.rule(rule, at),
            _ => Ok(()),
        }
    }

    fn define(&mut self, define: &Define, at: Location) -> Result<()> {
        if define.text_after_define {
            self.evaluator.live()?.warn(at, "extraneous text after 'define' directive");
        }
        let assignment = &define.assignment;
        let name = self.evaluator.trimmed_name(&assignment.name)?;
        let session = self.evaluator.live()?;
        // All of an evaluated text is on the line of its `$(eval)`.
        let is_evaluated = matches!(session.reading.sources.get(at.source).text, SourceText::Evaluated { .. });
        let below = |lines| if is_evaluated { at } else { at.later(lines) };
        for lines in &define.text_after_endefs {
            session.warn(below(*lines), "extraneous text after 'endef' directive");
        }
        let lines = define.endef.ok_or_else(|| Stop::fatal(at, "missing 'endef', unterminated 'define'"))?;
        self.evaluator.at = Some(below(lines));
        self.evaluator.assign(Table::Global, name, assignment.operator, &assignment.value, assignment.modifiers)
    }
}

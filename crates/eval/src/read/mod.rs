//! The read phase: runs the statements of one text in order.

mod conditional;
mod directive;
mod include;
mod record;
mod reparse;
mod rule;

use std::borrow::Cow;
use std::sync::Arc;

use base::cat;
use model::{Location, RecipeLine, Source, SourceId, SourceText, Table, Value};
use syntax::Context;
use syntax::scan::Joining;

use crate::error::{Result, Stop};
use crate::expand::evaluator::Evaluator;
use crate::lower::{Define, Line, Program, Statement};
use conditional::Conditionals;
use record::{OpenRule, count_repeated_targets};

/// A parsed text, and the state of evaluation that its parse assumed.
struct Unit<'t> {
    program: Arc<Program>,
    /// Evaluated text, with the context in which it was parsed. A file's is in its source map.
    evaluated: Option<(Cow<'t, [u8]>, Context)>,
    source: SourceId,
    context: Context,
    joining: Joining,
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

/// Whether a text's first target can become the default goal. Those of `MAKEFILES` cannot.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DefaultGoal {
    Offer,
    Withhold,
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
        let (context, joining) = (session.reading.modes.context, session.reading.modes.joining);
        let (program, source) =
            (Arc::new(Program::of_text(text, context, joining)), session.reading.sources.add(source));
        let unit = Unit { program, evaluated: Some((text.into(), context)), source, context, joining };
        self.read_unit(unit, DefaultGoal::Offer).map_err(|stop| {
            stop.amended(|fatal| {
                if fatal.at.is_some_and(|at| at.source == source) {
                    fatal.evaluated = Some(text.to_vec());
                }
            })
        })
    }

    fn read_unit(&mut self, unit: Unit<'_>, default_goal: DefaultGoal) -> Result<()> {
        self.tell(|observer| observer.entered(unit.evaluated.as_ref().map(|(text, _)| &**text)));
        let outer = (self.at, self.definition);
        let mut reader =
            Reader { evaluator: self, conditionals: Conditionals::default(), open: Open::Nothing, default_goal };
        let result = reader.read(unit);
        (self.at, self.definition) = outer;
        self.tell(|observer| observer.left(result.is_err()));
        result
    }
}

impl Reader<'_, '_> {
    fn read(&mut self, mut unit: Unit<'_>) -> Result<()> {
        let (mut number, mut reparses) = (0, reparse::Reparses::default());
        loop {
            crate::error::heed_signals()?;
            let at = Location { source: unit.source, statement: number, offset: 0 };
            self.evaluator.at = Some(at);
            let session = self.evaluator.live()?;
            let modes = &session.reading.modes;
            let parse = match unit.program.lines.get(number as usize) {
                _ if (modes.context, modes.joining) != (unit.context, unit.joining) => Parse::Failed,
                _ if reparses.is_at_edge(&unit, number) => Parse::Failed,
                // The first statement was parsed in the true state.
                Some(Line { statement: Statement::Define(define), .. })
                    if !define.has_plain_end && number > 0 && self.conditionals.is_skipping() =>
                {
                    Parse::Failed
                }
                Some(_)
                    if let count @ 1.. = count_repeated_targets(session, &unit.program.lines[number as usize..]) =>
                {
                    number += count as u32;
                    continue;
                }
                Some(line) => self.line(line, at).or_else(|stop| self.go_on(stop, Some(&line.statement)))?,
                None if self.conditionals.is_open() => {
                    self.go_on(Stop::fatal(at, "missing 'endif'"), None)?;
                    return Ok(());
                }
                None => return self.close_rule().or_else(|stop| self.go_on(stop, None).map(drop)),
            };
            match parse {
                Parse::Held => number += 1,
                Parse::Failed => (unit, number) = (self.parse_again(&unit, number, &mut reparses)?, 0),
            }
        }
    }

    /// Fails with `stop`, unless the observer wants the rest of the text read as if the statement had done nothing.
    #[cold]
    fn go_on(&mut self, stop: Stop, statement: Option<&Statement>) -> Result<Parse> {
        if !self.evaluator.live()?.outside.observer.as_ref().is_some_and(|observer| observer.goes_on(&stop, statement))
        {
            return Err(stop);
        }
        match statement {
            Some(Statement::If(_) | Statement::ElseIf(_)) => {
                self.conditionals.open_broken();
                self.evaluator.tell(|observer| observer.branched(self.conditionals.depth()));
            }
            Some(rule) if rule.is_rule() => self.open = Open::Void,
            None => self.close_rule().unwrap_or_default(),
            _ => {}
        }
        Ok(Parse::Held)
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
        let modes = &self.evaluator.live()?.reading.modes;
        let line = cat!([modes.context.recipe_prefix], text.bytes());
        match Program::of_text(&line, modes.context, modes.joining).lines.first() {
            Some(Line { statement: Statement::Define(_), .. }) => return Ok(Parse::Failed),
            Some(line) => self.statement(line, at)?,
            None => {}
        }
        Ok(Parse::Held)
    }

    fn statement(&mut self, line: &Line, at: Location) -> Result<()> {
        let is_conditional = matches!(
            line.statement,
            Statement::If(_) | Statement::ElseIf(_) | Statement::Else { .. } | Statement::Endif { .. }
        );
        let is_skipped = self.conditionals.is_skipping();
        self.evaluator.announce(at, is_skipped, |observer| observer.content(&line.statement))?;
        if is_conditional {
            self.conditional(&line.statement)?;
            self.evaluator.tell(|observer| observer.branched(self.conditionals.depth()));
            return Ok(());
        } else if is_skipped {
            return Ok(());
        }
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

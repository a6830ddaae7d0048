//! Which branches of conditionals are taken.

use base::words::{trim_start, word_len};
use base::{Name, hole};
use model::Policy;

use super::record::OpenRule;
use super::{Open, Reader};
use crate::error::{Result, Stop};
use crate::lower::{Condition, Statement, Test};
use crate::state::conditionals::{Branch, Level, Verdict};
use crate::state::inquiry::{Fact, Tested};

impl Reader<'_, '_> {
    pub(super) fn conditional(&mut self, statement: &Statement) -> Result<()> {
        let at = self.evaluator.at;
        let (before, verdict, has_else) = match statement {
            Statement::If(_) if self.conditionals.is_skipping() => (None, None, false),
            Statement::If(condition) => (None, Some(self.verdict(condition)?.ok_or_else(|| self.invalid())?), false),
            Statement::Endif { extraneous } => {
                self.note_extraneous(*extraneous, "endif")?;
                return self.conditionals.0.pop().map(drop).ok_or_else(|| Stop::fatal(at, "extraneous 'endif'"));
            }
            _ => {
                let level = self.conditionals.0.pop().ok_or_else(|| Stop::fatal(at, "extraneous 'else'"))?;
                if level.has_else {
                    return Err(Stop::fatal(at, "only one 'else' per conditional"));
                }
                self.leave_branch(level)?;
                let verdict = match statement {
                    Statement::ElseIf(condition) if level.awaits_branch() => self.verdict(condition)?,
                    _ => Some(Verdict::HOLDS),
                };
                self.note_extraneous(verdict.is_none() || *statement == Statement::Else { extraneous: true }, "else")?;
                let verdict = level.awaits_branch().then(|| verdict.unwrap_or(Verdict::HOLDS));
                (Some(level), verdict, *statement == Statement::Else { extraneous: false })
            }
        };
        self.conditionals.0.push(self.evaluator.enter_branch(before, verdict, has_else));
        Ok(())
    }

    /// No later branch goes on with a rule that this one has begun.
    fn leave_branch(&mut self, level: Level) -> Result<()> {
        let outer = self.conditionals.guard();
        let is_own = |rule: &OpenRule| level.guard.assumption.is_some_and(|own| own.follows_from(rule.assumption));
        if level.branch == Branch::Possible && matches!(&self.open, Open::Rule(rule) if is_own(rule)) {
            self.close_rule().or_else(|stop| self.evaluator.go_on(stop))?;
        }
        self.evaluator.leave_branch(outer);
        Ok(())
    }

    fn invalid(&self) -> Stop {
        Stop::fatal(self.evaluator.at, "invalid syntax in conditional")
    }

    fn note_extraneous(&mut self, extraneous: bool, keyword: &str) -> Result<()> {
        if extraneous {
            let at = self.evaluator.at;
            self.evaluator.live()?.warn(at, format!("extraneous text after '{keyword}' directive"));
        }
        Ok(())
    }

    /// `None` if the condition is malformed.
    fn verdict(&mut self, condition: &Condition) -> Result<Option<Verdict>> {
        let (is_noted, mut facts) = (self.evaluator.live()?.outside.tested.is_some(), Vec::new());
        let passes = match &condition.test {
            Test::Invalid => return Ok(None),
            Test::Defined(name) => {
                let text = self.evaluator.expand_cow(name)?;
                let (name, rest) = text.split_at(word_len(&text));
                if !trim_start(rest).is_empty() {
                    return Ok(None);
                }
                let counts_empty = self.evaluator.dialect().policy.contains(Policy::COUNTS_EMPTY_AS_DEFINED);
                let variable = self.evaluator.lookup_text(name)?;
                let value = || variable.as_ref().map(|it| Fact::cut(it.value.bytes()));
                facts.extend(is_noted.then(|| Fact::Variable(Name::new(name), value())));
                self.evaluator.is_filled(match &variable {
                    None if self.evaluator.has_holes && hole::is_in(name) => name,
                    None => b"",
                    Some(_) if counts_empty => b"defined",
                    Some(variable) => variable.value.bytes(),
                })
            }
            Test::Set(text) => {
                let text = self.evaluator.expand_cow(text)?;
                facts.extend(is_noted.then(|| Fact::Expanded(Fact::cut(&text))));
                self.evaluator.is_filled(trim_start(&text))
            }
            Test::Equal { left, right, extraneous } => {
                let left = self.evaluator.expand_cow(left)?;
                self.note_extraneous(*extraneous, condition.keyword())?;
                let right = self.evaluator.expand_cow(right)?;
                facts.extend(is_noted.then(|| Fact::Compared(Fact::cut(&left), Fact::cut(&right))));
                self.evaluator.are_equal(&left, &right)
            }
        };
        let verdict = if condition.is_negated { passes.negated() } else { passes };
        if is_noted {
            self.evaluator.note_tested(Tested { holds: verdict.holds, facts })?;
        }
        Ok(Some(verdict))
    }
}

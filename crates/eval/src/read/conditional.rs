//! Which branches of conditionals are taken.

use base::Name;
use base::words::{trim_start, word_len};
use model::Policy;

use super::Reader;
use crate::error::{Result, Stop};
use crate::lower::{Condition, Statement, Test};
use crate::state::conditionals::{Branch, Level};
use crate::state::inquiry::{Fact, Tested};

impl Reader<'_, '_> {
    pub(super) fn conditional(&mut self, statement: &Statement) -> Result<()> {
        let at = self.evaluator.at;
        let (branch, has_else) = match statement {
            Statement::If(_) if self.conditionals.is_skipping() => (Branch::Past, false),
            Statement::If(condition) => (self.branch(condition)?.ok_or_else(|| self.invalid())?, false),
            Statement::Endif { extraneous } => {
                self.note_extraneous(*extraneous, "endif")?;
                return self.conditionals.0.pop().map(drop).ok_or_else(|| Stop::fatal(at, "extraneous 'endif'"));
            }
            _ => {
                let level = self.conditionals.0.pop().ok_or_else(|| Stop::fatal(at, "extraneous 'else'"))?;
                if level.has_else {
                    return Err(Stop::fatal(at, "only one 'else' per conditional"));
                }
                let branch = match statement {
                    _ if level.branch != Branch::Awaited => Some(Branch::Past),
                    Statement::ElseIf(condition) => self.branch(condition)?,
                    _ => Some(Branch::Taken),
                };
                self.note_extraneous(branch.is_none() || *statement == Statement::Else { extraneous: true }, "else")?;
                (branch.unwrap_or(Branch::Taken), *statement == Statement::Else { extraneous: false })
            }
        };
        self.conditionals.0.push(Level { branch, has_else, guard: self.evaluator.doubt() });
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
    fn branch(&mut self, condition: &Condition) -> Result<Option<Branch>> {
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
                variable.is_some_and(|variable| counts_empty || !variable.value.is_empty())
            }
            Test::Set(text) => {
                let text = self.evaluator.expand_cow(text)?;
                facts.extend(is_noted.then(|| Fact::Expanded(Fact::cut(&text))));
                !trim_start(&text).is_empty()
            }
            Test::Equal { left, right, extraneous } => {
                let left = self.evaluator.expand_cow(left)?;
                self.note_extraneous(*extraneous, condition.keyword())?;
                let right = self.evaluator.expand_cow(right)?;
                facts.extend(is_noted.then(|| Fact::Compared(Fact::cut(&left), Fact::cut(&right))));
                left == right
            }
        };
        let holds = passes != condition.is_negated;
        if is_noted {
            self.evaluator.note_tested(Tested { holds, facts })?;
        }
        Ok(Some(if holds { Branch::Taken } else { Branch::Awaited }))
    }
}

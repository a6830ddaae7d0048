//! The truth of a conditional's expression.

use base::words::trim;
use base::{Name, cat, name};
use model::Marks;
use options::bsd::Debug;
use syntax::bsd::Bare;
use syntax::bsd::condition::{Condition, Function, Operand, Relation};

use super::expand::Undefined;
use super::include::find_file;
use super::lower::Test;
use super::trace;
use crate::error::{Result, Stop};
use crate::expand::evaluator::Evaluator;
use crate::state::inquiry::{Fact, Tested};

/// Decimal, perhaps with a fraction, or hexadecimal. Empty text is zero.
fn number(text: &[u8]) -> Option<f64> {
    match text {
        [] => Some(0.0),
        [b'0', b'x' | b'X', digits @ ..] => Some(u64::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()? as f64),
        [.., b'0'..=b'9' | b'.'] => str::from_utf8(text).ok()?.parse().ok(),
        _ => None,
    }
}

impl Evaluator<'_> {
    pub(super) fn passes(&mut self, test: &Test) -> Result<bool> {
        let written = trim(&test.written);
        let malformed = |problem: &&str| match *problem {
            syntax::bsd::condition::TOO_DEEP => crate::error::Limit::SYNTAX_NESTING.exceeded(self.at),
            _ => Stop::fatal(self.at, cat!("malformed conditional (", written, "): ", problem)),
        };
        let condition = test.condition.as_ref().map_err(malformed)?;
        let holds = self.holds(condition, test.bare)?;
        trace(self.live()?, Debug::CONDITIONALS, || cat!("conditional: ", written, " is ", holds.to_string()));
        if self.live()?.outside.tested.is_some() {
            let (session, mut facts) = (self.live()?, Vec::new());
            for part in written
                .split(|byte| b"{(".contains(byte))
                .skip(usize::from(written.iter().any(|it| b"{(".contains(it))))
            {
                let name = Name::new(part.split(|byte| b":}) \t=!&|".contains(byte)).next().unwrap_or_default());
                let value = session.global(name).map(|it| Fact::cut(it.value.bytes()));
                facts.extend(
                    (name != Name::EMPTY && !name.bytes().contains(&b'$')).then_some(Fact::Variable(name, value)),
                );
            }
            self.note_tested(Tested { holds, facts })?;
        }
        Ok(holds)
    }

    fn holds(&mut self, condition: &Condition, bare: Bare) -> Result<bool> {
        match condition {
            Condition::Any(terms) | Condition::All(terms) => {
                let deciding = matches!(condition, Condition::Any(_));
                for term in terms {
                    if self.holds(term, bare)? == deciding {
                        return Ok(deciding);
                    }
                }
                Ok(!deciding)
            }
            Condition::Not(term) => Ok(!self.holds(term, bare)?),
            Condition::Call(function, argument) => self.call_test(*function, argument),
            Condition::Word(word) => {
                let function =
                    if matches!(bare, Bare::Made | Bare::Unmade) { Function::Make } else { Function::Defined };
                Ok(self.call_test(function, word)? != matches!(bare, Bare::Undefined | Bare::Unmade))
            }
            Condition::Value(operand) => Ok(number(&self.left_operand(operand)?) != Some(0.0)),
            Condition::Compare(left, relation, right) => self.compare(left, *relation, right),
        }
    }

    fn left_operand(&mut self, operand: &Operand) -> Result<Vec<u8>> {
        let mode = if operand.is_quoted { Undefined::Nothing } else { Undefined::Fails };
        self.with_undefined(mode, |this| this.expand_bytes(&operand.text))
    }

    fn compare(&mut self, left: &Operand, relation: Relation, right: &Operand) -> Result<bool> {
        let (is_string, left, right) = (right.is_quoted, self.left_operand(left)?, self.expand_bytes(&right.text)?);
        let order = match (number(&left), number(&right)) {
            (Some(left), Some(right)) if !is_string => left.partial_cmp(&right).unwrap_or(std::cmp::Ordering::Equal),
            _ if matches!(relation, Relation::Equal | Relation::Unequal) => left.cmp(&right),
            _ => {
                let text =
                    cat!("malformed conditional: the strings '", left, "' and '", right, "' allow only == and !=");
                return Err(Stop::fatal(self.at, text));
            }
        };
        Ok(match relation {
            Relation::Equal => order.is_eq(),
            Relation::Unequal => order.is_ne(),
            Relation::Less => order.is_lt(),
            Relation::AtMost => order.is_le(),
            Relation::Greater => order.is_gt(),
            Relation::AtLeast => order.is_ge(),
        })
    }

    fn call_test(&mut self, function: Function, argument: &[u8]) -> Result<bool> {
        let (text, at) = (self.expand_bytes(argument)?, self.at);
        let session = self.live()?;
        if !matches!(function, Function::Empty | Function::Defined) {
            session.consult_rules()?;
        }
        let (name, rules) = (|| Name::new(&text), session.rules());
        Ok(match function {
            Function::Empty => trim(&text).is_empty(),
            Function::Defined => {
                let is_defined = self.check_use(name())?;
                self.note_use(name(), is_defined);
                is_defined
            }
            Function::Exists if text.is_empty() => return Err(Stop::fatal(at, "exists() is given no file name")),
            Function::Exists => find_file(session, &text)?.is_some(),
            Function::Make
                if session.reading.goals.is_empty() && !rules.marks(name!(".MAIN")).contains(Marks::TARGET) =>
            {
                session.reading.bsd_rules().first_target == Some(name())
            }
            Function::Make => session.reading.goals.contains(&name()),
            Function::Target => rules.marks(name()).contains(Marks::TARGET),
            Function::Commands => {
                rules.target(name()).is_some_and(|it| it.rules.iter().any(|rule| rule.recipe.is_some()))
            }
        })
    }
}

//! Lines that make reads as something else than what they look like.

mod conditions;
mod continuations;
mod faults;
mod includes;
mod indentation;
mod specials;

pub use conditions::condition_of;
pub use continuations::stranded_backslash;
pub use includes::may_be_made;

use super::Survey;

impl Survey<'_> {
    pub(super) fn check_statements(&mut self) {
        let specials = specials::Specials::new(self.session);
        for flow in self.flows {
            self.findings.extend(continuations::continued_comments(flow));
            for (place, statement) in flow.statements.iter().enumerate().filter(|it| !it.1.is_commented_out()) {
                let Some(line) = statement.line else { continue };
                let (above, below) = (&flow.statements[..place], flow.statements.get(place + 1));
                let finding = continuations::broken_continuation(line, statement, below)
                    .or_else(|| self.spaces_in_recipe(line, statement, above))
                    .or_else(|| self.syntax_error(line, statement, above))
                    .or_else(|| self.constant_condition(line))
                    .or_else(|| self.misspelt_special(&specials, line, below));
                self.findings.extend(finding);
            }
        }
    }
}

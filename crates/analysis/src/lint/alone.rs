//! The findings of one file, for an editor that cannot wait for those of a whole project.

use eval::Session;
use model::{Location, SourceId, SourceText};
use rustc_hash::FxHashSet;
use syntax::Kind;

use super::doubt::Doubts;
use super::lines::Lines;
use super::{Finding, Lint, Survey, exports, spelling, survey};

pub struct Alone {
    /// Those of the lints that look at [one line](Lint::is_of_one_line).
    pub findings: Vec<Finding>,
    /// Whether the other lints are sure to find nothing in the file.
    pub is_complete: bool,
}

impl Lint {
    /// Whether no other file's text bears on it.
    pub fn is_of_one_line(self) -> bool {
        matches!(self, Lint::TrailingBlank | Lint::LoneCd | Lint::BareMake | Lint::UnknownLint)
    }
}

impl Survey<'_> {
    pub(super) fn check_lines(&mut self) {
        self.check_values();
        self.check_commands();
    }
}

/// Lints the file of which these are the readings.
pub fn lint_alone(session: &mut Session, readings: &[SourceId]) -> Alone {
    let lines = &Lines::of(session, readings.iter().copied());
    let readings: FxHashSet<SourceId> = readings.iter().copied().collect();
    let holds = |at: Location| readings.contains(&at.source);
    let is_complete = !may_give_rules(session, lines, holds)
        && !spelling::has_suspect(session, lines)
        && !exports::has_suspect(session, holds);
    Alone { findings: survey(session, lines, &Doubts::default(), |survey| survey.check_lines()), is_complete }
}

/// Whether the file has a rule, an `$(eval)` that ran, or a macro that one was given.
fn may_give_rules(session: &Session, lines: &Lines, holds: impl Fn(Location) -> bool) -> bool {
    let mut statements = lines.parts.values().flat_map(|part| part.map.tree().root().nodes());
    statements.any(|statement| statement.kind() == Kind::Rule)
        || session.reading.sources.iter().any(|(_, source)| match source.text {
            SourceText::File { .. } => false,
            SourceText::Evaluated { via } => source.from.into_iter().chain(via.map(|via| via.1)).any(&holds),
            SourceText::Foreign(_) => source.from.is_some_and(&holds),
        })
}

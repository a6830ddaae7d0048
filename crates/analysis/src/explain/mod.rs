//! Why make would remake a target, why it would not, where a variable's value came from, and what an error means.
//!
//! A [`Forecast`] follows the build's own walk and runs nothing. What is said of targets is read from it.

mod backslash;
mod bashism;
mod causes;
mod comparison;
mod diagnosis;
mod expansion;
mod failure;
mod forecast;
mod gap;
mod note;
mod rule;
mod script;
mod standing;
mod summary;
mod values;
mod variable;

pub use causes::{Cause, CauseKind, Dated, Declared, Link};
pub use comparison::Comparison;
pub use diagnosis::Diagnosis;
pub use failure::{FailedLine, Probe};
pub use forecast::{Forecast, Run};
pub use gap::{Gap, Miss};
pub use note::{endless_remaking, note, odd_line_ends};
pub use note::{is_misreading, odd_text};
pub use rule::{ChosenRule, RuleKind};
pub use standing::{Absence, Standing, Why};
pub use summary::{DefaultGoal, Doubt, Outlook, Summary};
pub use variable::{Event, Fate, History};

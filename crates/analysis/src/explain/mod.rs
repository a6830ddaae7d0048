//! Why make would remake a target, why it would not, where a value or a word came from, and what an error means.
//!
//! A [`Forecast`] follows the build's own walk in one make, and runs nothing. What is said of targets is read from it,
//! and an [`Explanation`] joins that for all makes of a build.

mod backslash;
mod branch;
mod causes;
mod comparison;
mod diagnosis;
mod expansion;
mod explainer;
mod explanation;
mod failure;
mod forecast;
mod gap;
mod goals;
mod hints;
mod note;
mod route;
mod rule;
mod standing;
mod summary;
mod values;
mod variable;
mod word;

pub use branch::Condition;
pub use causes::{Cause, CauseKind, Dated, Declared, Link, Remedy, Weight};
pub use comparison::Comparison;
pub use diagnosis::Diagnosis;
pub use explainer::Detail;
pub use explanation::{Counts, Explanation};
pub use failure::{FailedLine, Probe};
pub(crate) use forecast::named_goals;
pub use forecast::{Forecast, Run};
pub use gap::{Gap, Miss};
pub use goals::{DefaultGoal, Outlook};
pub use hints::{Finding, Hint};
pub use note::{endless_remaking, note, odd_line_ends};
pub use note::{is_misreading, odd_text};
pub(crate) use route::may_recurse;
pub use rule::{ChosenRule, RuleKind};
pub(crate) use standing::Rank;
pub use standing::{Absence, Standing, Why};
pub use summary::{Doubt, Summary};
pub use variable::{Event, Fate, History};
pub use word::{Hop, Provenance};

//! Evaluation. A [`Session`] reads makefiles, yields a [`Snapshot`] of their rules, and expands recipes.
//!
//! Each folder uses only those before it:
//!
//! | Folder | Job |
//! |---|---|
//! | `lower` | From the tree to statements |
//! | `queries` | Files as salsa queries, and the published tables |
//! | `state` | The outside, the state of a reading, and the snapshot |
//! | `timeline` | The record of a reading: what each part read and wrote, the history of variables, and doubts |
//! | `expand` | The evaluator and the session |
//! | `functions` | The table of built-in functions |
//! | `read` | Runs statements: rules, conditionals and directives |
//! | `dialect` | `gnu`, `bsd` and `plus` |

pub mod dialect;
mod error;
mod expand;
mod functions;
pub mod lower;
mod queries;
mod read;
mod state;
mod timeline;

pub use error::{Expansion, Fatal, Impurity, Limit, Result, Stop, heed_signals};
pub use expand::aside::Bookmark;
pub use expand::dialect::{Alias, Child, Dialect};
pub use expand::evaluator::Evaluator;
pub use expand::file_names::{NameUse, expand_home, refuse_archive_symbol};
pub use expand::function::Function;
pub use expand::invocation::Invocation;
pub use expand::oddities::carriage_returns;
pub use expand::session::Session;
pub use functions::FUNCTIONS;
pub use queries::published::Published;
pub use state::doubt::{Assumption, Doubt};
pub use state::inquiry::{Carrier, Fact, Tested, Tracer};
pub use state::outside::{Alarm, Outside, Prediction, Predictor, Stage, Watchdog, Work};
pub use state::reading::Reading;
pub use state::scope::Scope;
pub use state::snapshot::Snapshot;
pub use state::timing::{Activity, Lap};
pub use timeline::account::{Account, Fault, FaultKind};
pub use timeline::census::Census;
pub use timeline::gap::{Gap, GapKind, Spellings};
pub use timeline::history::{Assignment, Note, Outcome, Step};
pub use timeline::memo::Memo;
pub use timeline::sources::FileChanges;
pub use timeline::unit::Moment;
pub use timeline::{Purpose, Timeline};

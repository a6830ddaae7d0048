//! Directory search, implicit rules, prerequisites, and staleness with its reason.
//!
//! A [`Graph`] holds what is known of each file. A [`Walk`] goes through it towards some goals and says what to
//! remake. It runs nothing itself, so a build and an explanation follow the same one.

mod directory;
mod expander;
mod graph;
mod implicit;
mod lookahead;
mod memory;
mod namesakes;
mod node;
mod placement;
mod prerequisites;
mod reuse;
mod search;
mod second_expansion;
mod staleness;
mod times;
mod variables;
mod walk;

pub use expander::Expander;
pub use graph::Graph;
pub use memory::{Change, ChangeKind, Memory, Recollection};
pub use node::{Edge, Effect, Goal, Node, NodeId, RecipeSource, State, Status};
pub use search::implicit::NearMiss;
pub use staleness::{Reason, Verdict};
pub use walk::{Step, Walk, WalkOptions};

//! Directory search, implicit rules, prerequisites, and staleness with its reason.
//!
//! A [`Graph`] holds what is known of each file. A [`Walk`] goes through it towards some goals and says what to
//! remake. It runs nothing itself, so a build and an explanation follow the same one.

mod directory;
pub mod implicit;
mod namesakes;
mod node;
mod placement;
mod prerequisites;
mod staleness;
mod times;
mod variables;
mod walk;

pub use node::{Edge, Graph, Node, NodeId, RecipeSource, State, Status};
pub use staleness::{Reason, Verdict};
pub use walk::{Effect, Goal, Policy, Step, Walk};

//! What a reading yields for the graph.

use std::sync::Arc;

use base::Name;
use model::{BuiltInRules, Policy, Rules};
use options::Shuffle;

/// It never changes, and is cheap to copy.
#[derive(Debug, Clone)]
pub struct Snapshot {
    pub rules: Arc<Rules>,
    pub built_in_rules: BuiltInRules,
    pub policy: Policy,
    pub shuffle: Shuffle,
    /// The files of `-o`.
    pub old_files: Arc<[Name]>,
    /// The files of `-W`.
    pub new_files: Arc<[Name]>,
    /// The makefile that holds the text of `-f -`.
    pub standard_input: Option<Name>,
    /// How many commands had run when it was taken.
    pub commands: u64,
}

//! Results of work that is done after a reading, each kept until a later reading changes what it has used.

use base::{Name, NameMap};
use rustc_hash::FxHashSet;

/// Stands for the set of exported variables. No variable has this name.
pub(crate) const EXPORTS: Name = Name::EMPTY;

/// A result, with the variables that it has read. It also depends on the rules. The caller drops it if the disk changes.
#[derive(Debug)]
pub struct Memo<T> {
    pub(crate) value: T,
    pub(crate) reads: FxHashSet<Name>,
    pub(crate) revision: u32,
}

impl<T> Memo<T> {
    /// The result, whether or not it still holds.
    pub fn last(&self) -> &T {
        &self.value
    }
}

#[derive(Debug, Default)]
pub(crate) struct Revisions {
    /// Counts the readings.
    pub current: u32,
    /// The last in which the rules have changed, and the last in which anything has.
    rules: u32,
    any: u32,
    /// The last in which a variable of each name has ended otherwise, in any table, or the file of that name has changed.
    names: NameMap<u32>,
    /// About how many names the readings have interned that are no longer used.
    pub dead_names: usize,
    /// What the memo that is being made has read.
    pub reads: Option<FxHashSet<Name>>,
}

impl Revisions {
    pub fn note_change(&mut self, name: Name) {
        (*self.names.slot(name), self.any) = (Some(self.current), self.current);
    }

    pub fn note_other_rules(&mut self) {
        (self.rules, self.any) = (self.current, self.current);
    }

    #[inline]
    pub fn note_read(&mut self, name: Name) {
        if let Some(reads) = &mut self.reads {
            reads.insert(name);
        }
    }

    pub fn holds<T>(&self, memo: &Memo<T>) -> bool {
        let is_kept = |name: &Name| self.names.get(*name).is_none_or(|changed| changed <= memo.revision);
        self.any <= memo.revision || self.rules <= memo.revision && memo.reads.iter().all(is_kept)
    }

    /// The last reading that has changed anything.
    pub fn last_change(&self) -> u32 {
        self.any
    }
}

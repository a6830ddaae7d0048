//! A hook through which `--watch` learns what was asked of the disk, and says which answers still hold.

use base::Name;

#[derive(Debug, Clone, Copy)]
pub enum Question<'a> {
    /// Something is about to be asked about this file or folder.
    Path(Name),
    /// Whether there is such an entry, and the answer.
    Entry(&'a [u8], bool),
    /// A wildcard, and its matches.
    Wildcard(&'a [u8], &'a [Vec<u8>]),
    /// Something that can change without any file doing so.
    Volatile,
}

pub trait Witness: Send + Sync {
    /// Whether any later change to `name` will show in [`Witness::changes`]. If so, no command voids its facts.
    fn vouches_for(&self, name: Name) -> bool;

    /// The names that it vouched for and that have changed since the last call.
    fn changes(&self) -> Vec<Name>;

    /// Returns true to hear the question again, even where a memo holds its answer.
    fn hear(&self, question: Question<'_>) -> bool;
}

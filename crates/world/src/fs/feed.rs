//! How a database that outlives one build learns what has changed.

use base::Name;

#[derive(Debug, Clone, Copy)]
pub enum Question<'a> {
    /// Something is about to be asked about this file or folder.
    Path(Name),
    /// Whether there is such an entry, and the answer.
    Entry(&'a [u8], bool),
    /// A wildcard, and its matches.
    Wildcard(&'a [u8], &'a [Vec<u8>]),
    /// Where this name leads, if anywhere, is about to be asked. No query follows links, so this is volatile too.
    RealPath(&'a [u8]),
    /// Something that can change without any file doing so.
    Volatile,
}

pub trait ChangeFeed: Send + Sync {
    /// A query is about to look at `name`. Says whether any later change to it will be among the changes by the time
    /// that the command which made it has ended. If so, no command voids its facts.
    fn track(&self, name: Name) -> bool;

    /// The tracked names that have changed since the last call.
    fn changes(&self) -> Vec<Name>;

    /// Whether changes are reported as they happen. If not, finding them costs a look at each tracked name.
    fn is_notified(&self) -> bool;

    /// Returns true to hear the question again, even where a memo holds its answer.
    fn hear(&self, _question: Question<'_>) -> bool {
        false
    }
}

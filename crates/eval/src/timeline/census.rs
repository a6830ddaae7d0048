//! When a long-lived process should make way for a new one.
//!
//! Neither an interned name nor the key of a query can be freed, so edits that make up file names leave the old behind.

#[derive(Debug, Clone, Copy, Default)]
pub struct Census {
    /// About how many names the rules use, and how many they no longer do.
    pub live: usize,
    pub dead: usize,
}

impl Census {
    const FEW: usize = 2000;

    /// Whether a first reading is worth the memory that it frees, if nobody waits for it.
    pub fn is_wasteful(self) -> bool {
        self.dead > Census::FEW.max(self.live / 4)
    }

    /// The same, even between two keystrokes.
    pub fn is_very_wasteful(self) -> bool {
        self.dead > 2 * Census::FEW.max(self.live)
    }
}

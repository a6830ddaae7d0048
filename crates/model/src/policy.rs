//! The points in which dialects differ once their makefiles are read.

use bitflags::bitflags;

bitflags! {
    /// Each flag names one behaviour of shared code. None stands for a dialect.
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub struct Policy: u32 {
        const REMAKES_MAKEFILES = 1;
        /// Any goal for which nothing ran gets a notice, not only one with a recipe that is up to date.
        const NOTES_IDLE_GOALS = 1 << 1;
        /// A remade target counts as new as its newest prerequisite, even if it has no recipe or its file did not change.
        const PASSES_ON_TIMES = 1 << 2;
        /// Directory search finds files on the disk only, and never takes two names for one target.
        const KEEPS_NAMES_APART = 1 << 3;
        /// Under `-k`, a double-colon target counts as made once its first rule has succeeded.
        const FIRST_RULE_DECIDES = 1 << 4;
        /// A target that had to wait for prerequisites judges them by their times alone.
        const FORGETS_CHANGES_AFTER_WAITING = 1 << 5;
        /// `ifdef` holds for a variable with an empty value.
        const COUNTS_EMPTY_AS_DEFINED = 1 << 6;
        /// Expanding a variable changes no state, so a memo can stand for it.
        const MEMOIZES = 1 << 7;
    }
}

//! Mistakes that make accepts in silence.
//!
//! A lint speaks only where it is sure. Since no `$(shell)` is run, what its output could change is left alone.

mod commands;
mod edges;
mod exports;
mod gaps;
mod line;
mod lines;
mod linter;
mod mentions;
mod reading;
mod recipes;
mod references;
mod spelling;
mod switches;
mod targets;
mod values;
mod whole;

use std::ops::Range;

use base::cat;
use model::Location;

use linter::{Check, Input, Survey};

pub use gaps::{Unchecked, unchecked};
pub use linter::{Effort, Findings, Linter, lint};
pub use reading::{Inert, read};
pub use whole::lint_all;

macro_rules! lints {
    ($($check:ident $input:ident { $($variant:ident $name:literal $needs_all:literal $summary:literal,)* })*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Lint { $($($variant,)*)* }

        impl Lint {
            pub const ALL: &[Lint] = &[$($(Lint::$variant,)*)*];

            pub fn name(self) -> &'static str {
                match self { $($(Lint::$variant => $name,)*)* }
            }

            /// One sentence on what it finds.
            pub fn summary(self) -> &'static str {
                match self { $($(Lint::$variant => $summary,)*)* }
            }

            /// Whether it is wrong to report it for a fragment whose includer is unknown.
            pub fn needs_all_makefiles(self) -> bool {
                match self { $($(Lint::$variant => $needs_all,)*)* }
            }
        }

        const CHECKS: &[Check] = &[$(
            Check { run: |survey| survey.$check(), input: Input::$input, lints: &[$(Lint::$variant),*] },
        )*];
    };
}

// Each check is a method of `Survey`, with what it looks at and the lints that it finds. They run in this order.
// After a lint's name stands whether it needs all makefiles, and its summary.
lints! {
    check_spelling Names {
        UndefinedVariable "undefined-variable" true "A reference misspells the name of a variable.",
        UnbracketedVariable "unbracketed-variable" false "A '$' takes one character, where a whole name or the shell's variable is meant.",
    }
    check_commands Lines {
        LoneCd "lone-cd" false "A recipe line only changes the folder of a shell that then ends.",
        BareMake "bare-make" false "A recipe runs 'make' in place of '$(MAKE)'.",
    }
    check_values Lines {
        TrailingBlank "trailing-blank" false "The blanks before a comment end up in a value.",
    }
    check_switches Lines {
        UnknownLint "unknown-lint" false "A name that is switched off is no lint.",
    }
    check_exports Project {
        ExportedShell "exported-shell" false "An exported variable runs its $(shell) again for every recipe.",
    }
    check_rules Project {
        MissingPhony "missing-phony" true "A target makes no file, but is not phony.",
        OverriddenRecipe "overridden-recipe" true "A second recipe takes the place of the first.",
        Cycle "cycle" true "A target depends on itself.",
        MissingRule "missing-rule" true "A prerequisite does not exist, and no rule makes it.",
        UngroupedTargets "ungrouped-targets" false "Targets that one run of a recipe makes are not grouped.",
        FolderPrerequisite "folder-prerequisite" true "A folder is a normal prerequisite, so each new file in it makes the target stale.",
    }
}

/// A part of a statement that stands in a file.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Site {
    pub at: Location,
    /// In bytes from the start of the statement.
    pub range: Range<usize>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fix {
    /// A few words for an editor's menu.
    pub title: Vec<u8>,
    pub site: Site,
    pub replacement: Vec<u8>,
    /// If not, it is a guess, which an editor may offer and `--lint=fix` leaves alone.
    pub is_sure: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Finding {
    pub lint: Lint,
    pub site: Site,
    pub message: Vec<u8>,
    /// What to do about it.
    pub help: Vec<u8>,
    /// Other places that take part, each with a few words.
    pub related: Vec<(Site, Vec<u8>)>,
    pub fix: Option<Fix>,
}

impl Finding {
    fn new(lint: Lint, site: Site, message: Vec<u8>, help: impl Into<Vec<u8>>) -> Finding {
        Finding { lint, site, message, help: help.into(), related: Vec::new(), fix: None }
    }

    /// With the fix that puts `replacement` in place of what is marked.
    fn replacing(self, replacement: impl Into<Vec<u8>>) -> Finding {
        let replacement = replacement.into();
        let title = cat!("Write '", replacement, "'");
        Finding { fix: Some(Fix { title, site: self.site.clone(), replacement, is_sure: true }), ..self }
    }
}

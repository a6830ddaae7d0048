//! Mistakes that make accepts in silence.
//!
//! A lint speaks only where it is sure. Since no `$(shell)` is run, whatever depends on one is left alone.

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

use base::{Position, cat};
use model::{Location, Sources};

use crate::excerpt::{Excerpt, Written};
use linter::{Check, Input, Survey};

pub use linter::{Effort, Findings, Linter, lint};
pub use reading::{Inert, read};
pub use whole::lint_all;

macro_rules! lints {
    ($($check:ident $input:ident { $($variant:ident $name:literal $needs_all:literal,)* })*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Lint { $($($variant,)*)* }

        impl Lint {
            pub const ALL: &[Lint] = &[$($(Lint::$variant,)*)*];

            pub fn name(self) -> &'static str {
                match self { $($(Lint::$variant => $name,)*)* }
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
// After a lint's name stands whether it needs all makefiles.
lints! {
    check_spelling Names {
        UndefinedVariable "undefined-variable" true,
        UnbracketedVariable "unbracketed-variable" false,
    }
    check_commands Lines {
        LoneCd "lone-cd" false,
        BareMake "bare-make" false,
    }
    check_values Lines {
        TrailingBlank "trailing-blank" false,
    }
    check_switches Lines {
        UnknownLint "unknown-lint" false,
    }
    check_exports Project {
        ExportedShell "exported-shell" false,
    }
    check_rules Project {
        MissingPhony "missing-phony" true,
        OverriddenRecipe "overridden-recipe" true,
        Cycle "cycle" true,
        MissingRule "missing-rule" true,
        UngroupedTargets "ungrouped-targets" false,
        FolderPrerequisite "folder-prerequisite" true,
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

impl Site {
    pub fn excerpt(&self, sources: &Sources) -> Option<Excerpt> {
        Some(Written::at(sources, self.at)?.excerpt_of(self.range.clone()))
    }

    /// The line and column of its start and of its end. Columns count characters, from 1.
    pub fn bounds(&self, sources: &Sources) -> Option<[(Position, usize); 2]> {
        let written = Written::at(sources, self.at)?;
        Some([self.range.start, self.range.end].map(|at| written.excerpt_of(at..at)).map(|it| (it.position, it.column)))
    }
}

impl Finding {
    fn new(lint: Lint, site: Site, message: Vec<u8>, help: impl Into<Vec<u8>>) -> Finding {
        Finding { lint, site, message, help: help.into(), related: Vec::new(), fix: None }
    }

    /// With the fix that puts `replacement` in place of what is marked.
    fn replacing(self, replacement: impl Into<Vec<u8>>) -> Finding {
        let replacement = replacement.into();
        let title = cat!("Write '", replacement, "'");
        Finding { fix: Some(Fix { title, site: self.site.clone(), replacement }), ..self }
    }
}

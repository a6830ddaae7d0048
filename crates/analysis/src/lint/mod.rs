//! Mistakes that make accepts in silence.
//!
//! A lint speaks only where it is sure. Since no `$(shell)` is run, whatever depends on one is left alone.

mod alone;
mod commands;
mod doubt;
mod edges;
mod exports;
mod lines;
mod reading;
mod references;
mod spelling;
mod switches;
mod targets;
mod values;

use std::ops::Range;

use base::{Position, cat};
use eval::Session;
use model::{Location, Sources};
use rustc_hash::FxHashSet;

use crate::excerpt::{Excerpt, Written};
use doubt::Doubts;
use lines::Lines;

pub use alone::{Alone, lint_alone};
pub use reading::{Inert, read};
pub use spelling::heeds;
pub use switches::has_switch;

macro_rules! lints {
    ($($check:ident { $($variant:ident $name:literal,)* })*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Lint { $($($variant,)*)* }

        impl Lint {
            pub const ALL: &[Lint] = &[$($(Lint::$variant,)*)*];

            pub fn name(self) -> &'static str {
                match self { $($(Lint::$variant => $name,)*)* }
            }
        }

        fn check_all(survey: &mut Survey<'_>) {
            $(survey.$check();)*
        }
    };
}

// Each check is a method of `Survey`, with the lints that it finds. They run in this order.
lints! {
    check_spelling {
        UndefinedVariable "undefined-variable",
        UnbracketedVariable "unbracketed-variable",
    }
    check_lines {
        LoneCd "lone-cd",
        BareMake "bare-make",
        TrailingBlank "trailing-blank",
        UnknownLint "unknown-lint",
    }
    check_exports {
        ExportedShell "exported-shell",
    }
    check_rules {
        MissingPhony "missing-phony",
        OverriddenRecipe "overridden-recipe",
        Cycle "cycle",
        MissingRule "missing-rule",
        UngroupedTargets "ungrouped-targets",
        FolderPrerequisite "folder-prerequisite",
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

/// What all lints look at, and what they have found.
struct Survey<'a> {
    session: &'a mut Session,
    lines: &'a Lines,
    doubts: &'a Doubts,
    findings: Vec<Finding>,
}

/// The findings for a session that has read its makefiles, file by file and line by line.
///
/// It expands recipes, so the session's host should decline effects. The session is left as it was.
pub fn lint(session: &mut Session) -> Vec<Finding> {
    let lines = &Lines::new(session);
    survey(session, lines, &Doubts::new(session, lines), check_all)
}

fn survey(session: &mut Session, lines: &Lines, doubts: &Doubts, checks: fn(&mut Survey<'_>)) -> Vec<Finding> {
    session.aside(|session| {
        let mut survey = Survey { session, lines, doubts, findings: Vec::new() };
        checks(&mut survey);
        survey.apply_switches();
        let (mut findings, mut seen) = (survey.findings, FxHashSet::default());
        let file = |site: &Site| session.reading.sources.position(site.at).map(|position| position.file);
        findings.retain(|finding| {
            !file(&finding.site).is_some_and(|file| (session.invocation.dialect.is_system_makefile)(session, file))
        });
        // A template or a pattern rule is wrong once, however often it is used.
        findings.retain(|Finding { lint, site, message, .. }| {
            seen.insert((*lint, site.clone(), (*lint == Lint::MissingRule).then(|| message.clone())))
        });
        findings.sort_by_key(|Finding { site, .. }| (lines.rank(site.at), site.at.statement, site.range.start));
        findings
    })
}

//! Recipes as the shell reads them.

mod bash;
mod commands;
mod directives;
mod early;
mod state;
mod syntax;
mod text;
mod unexported;

use std::rc::Rc;

use base::words::words;
use base::{name, path};
use bstr::ByteSlice;
use eval::Scope;
use model::Location;
use rustc_hash::FxHashSet;

use super::Survey;
use super::statements::stranded_backslash;
use super::text::flow::{Statement, WrittenRecipe};
use super::text::line::Line;
use super::text::mentions::Mention;
use crate::is_listed;

pub use text::ShellText;

/// From the narrowest language to the widest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ShellKind {
    Posix,
    /// bash, or another that has more than POSIX asks for.
    Extended,
    /// The name comes from variables or a command.
    Computed,
    /// Such as Python or PowerShell.
    Foreign,
}

impl ShellKind {
    const ALL: [ShellKind; 4] = [ShellKind::Posix, ShellKind::Extended, ShellKind::Computed, ShellKind::Foreign];

    /// `value` may be unexpanded.
    pub fn of(value: &[u8]) -> ShellKind {
        let program = words(value).map(|word| path::split(word).1).find(|word| *word != b"env").unwrap_or_default();
        if is_listed("sh dash", program) {
            ShellKind::Posix
        } else if ["bash", "zsh", "ksh"].iter().any(|it| value.contains_str(it)) || program == b"ash" {
            ShellKind::Extended
        } else if value.contains(&b'$') || base::hole::is_in(value) || program.is_empty() {
            ShellKind::Computed
        } else {
            ShellKind::Foreign
        }
    }

    pub fn name(self) -> &'static [u8] {
        [&b"posix"[..], b"extended", b"computed", b"foreign"][self as usize]
    }
}

/// What one shell gets of a recipe: a line, or under `.ONESHELL` all of them.
struct Invocation<'a> {
    text: Rc<ShellText>,
    lines: Vec<&'a Line>,
}

impl Survey<'_> {
    /// The widest that any branch or target may have.
    fn shell_kind(&mut self) -> ShellKind {
        let is_written = |kind: &ShellKind| self.lines.mentions.has(kind.name(), Mention::Shell);
        let written = ShellKind::ALL.into_iter().filter(is_written).max();
        let value = self.session.evaluator(Scope::GLOBAL).value_of(name!("SHELL")).unwrap_or_default();
        ShellKind::of(&value).max(written.unwrap_or(ShellKind::Posix))
    }

    pub(super) fn check_shell(&mut self) {
        let (kind, one_shell) = (self.shell_kind(), self.session.rules().settings.one_shell);
        if kind == ShellKind::Foreign {
            return;
        }
        if kind == ShellKind::Posix {
            self.findings.extend(self.flows.iter().flat_map(|flow| flow.lines()).filter_map(|it| bash::flags(it.0)));
        }
        for recipe in self.flows.iter().flat_map(|flow| flow.recipes()) {
            let invocations = self.invocations(&recipe, one_shell);
            // After one syntax error, the next lines are the rest of the same command.
            let fault = invocations
                .iter()
                .enumerate()
                .find_map(|(place, it)| Some((place, self.shell_syntax(it, kind, place + 1 < invocations.len())?)));
            let sound = &invocations[..fault.as_ref().map_or(invocations.len(), |(place, _)| *place)];
            self.findings.extend(fault.map(|(_, finding)| finding));
            self.check_state(sound);
            self.check_unexported(sound);
            self.findings.extend(early::early_reads(sound));
            for invocation in &invocations {
                self.findings.extend(commands::misplaced_prefixes(&invocation.text, one_shell));
                if kind == ShellKind::Posix {
                    self.findings.extend(bash::bashism(&invocation.text));
                }
            }
        }
    }

    /// It reports the lines that are meant for make, and leaves them out.
    fn invocations<'a>(&mut self, recipe: &WrittenRecipe<'a>, one_shell: bool) -> Vec<Invocation<'a>> {
        let mut all = Vec::new();
        for (line, statement) in recipe.lines.iter().take_while(|(line, _)| stranded_backslash(line).is_none()) {
            let text = ShellText::of(line);
            if statement.may_be_skipped() && statement.guard.names_other_system || text.is_for_windows() {
                continue;
            }
            match directives::meant_for_make(line, &text).filter(|_| !one_shell || !has_document(recipe)) {
                Some(finding) => self.findings.push(finding),
                None => all.push(Invocation { text, lines: vec![line] }),
            }
        }
        if one_shell && all.len() > 1 {
            // The lines of branches that exclude each other make no script.
            let is_taken = |it: &Statement<'_>| it.guard.depth == recipe.rule.guard.depth || !it.may_be_skipped();
            if recipe.lines.iter().any(|(_, it)| !is_taken(it) && !it.is_skipped()) {
                return Vec::new();
            }
            let taken: FxHashSet<Location> =
                recipe.lines.iter().filter(|it| is_taken(&it.1)).map(|it| it.0.at).collect();
            let lines = Vec::from_iter(all.iter().map(|it| it.lines[0]).filter(|line| taken.contains(&line.at)));
            return vec![Invocation { text: ShellText::joined(&lines).into(), lines }];
        }
        all
    }
}

/// A here-document may hold any language.
fn has_document(recipe: &WrittenRecipe<'_>) -> bool {
    recipe.lines.iter().any(|(line, _)| line.text.contains_str("<<"))
}

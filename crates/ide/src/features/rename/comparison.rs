//! Reads the renamed makefiles, and compares every rule with what it was.

use base::Name;
use base::shell::{Command, commands};
use bstr::ByteSlice;
use eval::FaultKind;
use model::Prefixes;

use super::mentions::{is_subcommand, names_make};
use super::renaming::Renaming;
use super::{Result, edits, target};
use crate::features::definition::explicit_rules;
use crate::features::references::{Expanded, expand_everything, listings};
use crate::project::Project;
use crate::text::index::Subject;

/// What sub-makes are given stays as it is here, so that no command has a reason to change.
pub fn check(renaming: &Renaming<'_, '_>) -> Result {
    let (project, subject, old) = (&*renaming.view.project, renaming.subject, renaming.old);
    let edits = edits(renaming.words.clone(), subject, &renaming.new.to_string());
    let renamed: Vec<_> = edits.iter().map(|(document, edits)| document.edited(edits)).collect();
    let read = |edited, watched| project.variant(edited, watched).map_err(|_| "Cancelled.".to_owned());
    let mut after = read(&renamed, (subject == Subject::Variable).then_some(old))?;
    let rules = expand_everything(&mut after.session);
    match subject {
        Subject::Target => check_target_is_gone(&mut after, old)?,
        _ => check_variable_is_gone(&mut after, old)?,
    }
    let mut before = read(&[], None)?;
    let former = expand_everything(&mut before.session);
    let is_cut_short = |it: &Project| {
        it.session.outside.alarm().is_some() || it.account().faults.iter().any(|it| it.kind == FaultKind::TooSlow)
    };
    if is_cut_short(&before) || is_cut_short(&after) {
        return Err("The makefiles take too long to evaluate, so the result cannot be checked.".to_owned());
    } else if !before.timeline().declined().eq(after.timeline().declined()) {
        return Err(format!("Renaming '{old}' would change a command of $(shell)."));
    } else if before.account().faults.len() != after.account().faults.len() {
        return Err(format!("Renaming '{old}' would change the errors that reading gives."));
    }
    let differing = former.iter().zip(&rules).find(|(before, after)| !is_alike(renaming, before, after));
    let changed = differing.map(|it| it.0).or_else(|| former.get(rules.len()).or(rules.get(former.len())));
    changed.map_or(Ok(()), |rule| Err(format!("Renaming '{old}' would change the rule for '{}'.", rule.name)))
}

fn check_target_is_gone(after: &mut Project, old: Name) -> Result {
    let lists = listings(after, old).into_iter().map(|(_, at)| at);
    let line = lists.chain(explicit_rules(after, old)).next().and_then(|at| after.place(at));
    line.map_or(Ok(()), |place| Err(format!("A computed name at {} is '{old}' too.", after.position(&place.line()))))
}

fn check_variable_is_gone(after: &mut Project, old: Name) -> Result {
    let Some(at) = after.timeline().probe.touches.first().copied() else { return Ok(()) };
    // A built-in rule or variable has no line of its own.
    Err(match at.and_then(|at| after.template(at).or_else(|| after.place(at))) {
        Some(place) => {
            format!("A computed name or a built-in variable uses '{old}' at {}.", after.position(&place.line()))
        }
        None => format!("A built-in rule uses '{old}'."),
    })
}

fn is_alike(renaming: &Renaming<'_, '_>, before: &Expanded, after: &Expanded) -> bool {
    let is_target = renaming.subject == Subject::Target;
    let renamed = |name: &Name| if is_target && *name == renaming.old { renaming.new } else { *name };
    let is_line_alike =
        |(before, after): (&Vec<u8>, &Vec<u8>)| before == after || is_target && follows_name(renaming, before, after);
    renamed(&before.name) == after.name
        && before.prerequisites.iter().map(renamed).eq(after.prerequisites.iter().copied())
        && before.lines.len() == after.lines.len()
        && before.lines.iter().zip(&after.lines).all(is_line_alike)
}

/// Whether a line differs only where it prints the target's name, or uses it for the target's file.
fn follows_name(renaming: &Renaming<'_, '_>, before: &[u8], after: &[u8]) -> bool {
    let (old, new) = (renaming.old.bytes(), renaming.new.bytes());
    let is_harmless = |(before, after): (Command, Command)| {
        let words: Vec<&[u8]> = before.words.iter().map(|it| &it.text[..]).collect();
        let program = String::from_utf8_lossy(before.words.first().map_or(&[], |it| it.base()));
        let mut changed = (0..words.len()).filter(|it| after.words.get(*it).is_none_or(|word| word.text != words[*it]));
        let keeps_files = before.redirected.iter().map(|it| &it.text).eq(after.redirected.iter().map(|it| &it.text));
        match target::is_phony(renaming) {
            true => keeps_files && (before.runs(&["echo", "printf"]) || changed.next().is_none()),
            false => changed.all(|index| !names_make(&program) && !is_subcommand(&program, &words, index)),
        }
    };
    let commands = |line| commands(Prefixes::split(line).1);
    before.replace(new, old).replace(old, new) == after.replace(new, old).replace(old, new)
        && commands(before).zip(commands(after)).all(is_harmless)
}

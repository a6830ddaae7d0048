//! The words for what an explanation is unsure of.

use analysis::explain::{Doubt, Explanation, Finding};
use base::Name;
use graph::Recollection;
use itertools::Itertools;
use model::Sources;

use super::phrases::{list, place, unfollowed_lines};

/// One sentence, without its full stop.
pub fn sentence(sources: &Sources, doubt: &Doubt) -> String {
    match doubt {
        Doubt::StaleMakefiles(stale) => format!(
            "make would first remake {} and read the makefiles again, which may change this answer ('{}': {})",
            list(stale.iter().map(|it| it.0), "and"),
            stale[0].0,
            stale[0].1
        ),
        Doubt::SubMakes(all) => match unfollowed_lines(sources, all).as_slice() {
            [] => format!(
                "a sub-make or '+' line runs for {}{}, and only running it shows what it remakes",
                list(targets(doubt), "and"),
                all[0].at.map(|at| format!(" ({})", place(sources, at))).unwrap_or_default()
            ),
            lines => lines.join("; "),
        },
        Doubt::MayNotRun(targets) => format!(
            "the recipe of {} starts a make that depends on a command which was not run; it is taken to start",
            list(targets.clone(), "and")
        ),
        Doubt::NotStarted(target) => {
            format!("a plain build does not start the make that is asked here, since '{target}' is up to date")
        }
        Doubt::MayAppear(file) => format!("a recipe that runs earlier may create '{file}' without a rule that says so"),
        Doubt::MayWrite(scripts) => format!(
            "the recipe of '{}' runs '{}' before a sub-make, and may change files that are taken as they are",
            scripts[0].target, scripts[0].program
        ),
        Doubt::MayBeWritten(file, target) => {
            format!("no rule names '{file}', but the recipe of '{target}' would run and may write it")
        }
        Doubt::Recalled(targets, Recollection::Unsure(doubt) | Recollection::Changed(doubt)) => {
            format!("the times decide for {}, since {doubt}", list(targets.clone(), "and"))
        }
        Doubt::Recalled(targets, _) => {
            format!(
                "a prerequisite of {} is newer but the same, so only the time would be set",
                list(targets.clone(), "and")
            )
        }
        Doubt::MayNotChange(files) => {
            format!("what needs {} is remade only if the recipe really changes the file", list(files.clone(), "or"))
        }
    }
}

/// A word that programs can match.
pub fn key(doubt: &Doubt) -> &'static str {
    match doubt {
        Doubt::StaleMakefiles(_) => "stale-makefile",
        Doubt::SubMakes(_) => "sub-make",
        Doubt::MayNotRun(_) => "may-not-run",
        Doubt::NotStarted(_) => "not-started",
        Doubt::MayNotChange(_) => "may-not-change",
        Doubt::Recalled(_, Recollection::Same) => "unchanged",
        Doubt::Recalled(..) => "record",
        Doubt::MayAppear(_) => "may-appear",
        Doubt::MayWrite(_) | Doubt::MayBeWritten(..) => "may-write",
    }
}

pub fn targets(doubt: &Doubt) -> Vec<Name> {
    match doubt {
        Doubt::StaleMakefiles(stale) => stale.iter().map(|it| it.0).collect(),
        Doubt::SubMakes(all) => all.iter().map(|it| it.target).unique().collect(),
        Doubt::MayNotRun(names) | Doubt::MayNotChange(names) | Doubt::Recalled(names, _) => names.clone(),
        Doubt::MayWrite(scripts) => scripts.iter().map(|it| it.target).unique().collect(),
        Doubt::NotStarted(name) | Doubt::MayAppear(name) | Doubt::MayBeWritten(_, name) => vec![*name],
    }
}

/// What may yet overturn "up to date", as in `, unless 'flags' changes`.
pub fn unless(all: &Explanation<'_>) -> String {
    let of_doubts = all.summary.doubts.iter().rev().filter_map(|doubt| match doubt {
        Doubt::MayNotChange(files) if all.goals.iter().map(|it| &it.0).eq(files) => {
            Some("its recipe finds that it must change".to_owned())
        }
        Doubt::MayNotChange(files) => Some(format!("{} changes", list(files.clone(), "or"))),
        Doubt::MayBeWritten(_, target) => Some(format!("the recipe of '{target}' writes it")),
        Doubt::SubMakes(_) => Some("a sub-make that is not followed finds work".to_owned()),
        _ => None,
    });
    let of_hints = all.summary.hints.iter().find_map(|hint| match hint.finding {
        Finding::UnreadList { header, may_be_read: true, .. } => {
            Some(format!("the build learns that '{header}' has changed"))
        }
        _ => None,
    });
    let clauses: Vec<String> = of_hints.into_iter().chain(of_doubts).collect();
    if clauses.is_empty() { String::new() } else { format!(", unless {}", clauses.join(", or ")) }
}

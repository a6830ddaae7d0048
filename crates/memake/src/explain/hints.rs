//! The words for what is known to be wrong with a rule or a file.

use analysis::excerpt::{clip_end, printable};
use analysis::explain::{Condition, Finding, Hint};
use base::count;
use eval::Fact;
use model::Sources;

use super::phrases::{list, place};

const WIDEST_VALUE: usize = 80;

/// As in `'ifdef A' (Makefile:1) is false: A is not defined`.
pub fn condition(sources: &Sources, condition: &Condition) -> String {
    let text = |bytes: &[u8]| clip_end(&printable(bytes), WIDEST_VALUE);
    let head = format!("'{}' ({})", text(&condition.written), place(sources, condition.at));
    let Some(tested) = &condition.tested else { return format!("it lies under {head}") };
    let fact = |fact: &Fact| match fact {
        Fact::Compared(left, right) => format!("it compares '{}' with '{}'", text(left), text(right)),
        Fact::Expanded(value) => format!("its text expands to '{}'", text(value)),
        Fact::Variable(name, None) => format!("{name} is not defined"),
        Fact::Variable(name, Some(value)) => format!("{name} is '{}'", text(value)),
    };
    let facts: Vec<String> = tested.facts.iter().map(fact).collect();
    format!("{head} is {}{}{}", tested.holds, if facts.is_empty() { "" } else { ": " }, facts.join(", "))
}

/// What is wrong, and what to try. Neither has a full stop.
pub fn sentences(sources: &Sources, Hint { target, at, finding }: &Hint) -> (String, Option<String>) {
    let at = at.map(|at| format!(" ({})", place(sources, at))).unwrap_or_default();
    match finding {
        Finding::DanglingLink { link, leads_to } => {
            (format!("'{link}' is a symbolic link to '{}', which does not exist", printable(leads_to)), None)
        }
        Finding::SplitName(whole) => (
            format!("make has split '{}' at its space, and '{target}' comes from that", printable(whole)),
            Some("use relative names, or a path without a space; in a rule, write a space as '\\ '".to_owned()),
        ),
        Finding::EmptyFolder { folder, is_submodule: true } => (
            format!("'{folder}' is a git submodule, and is empty"),
            Some("run 'git submodule update --init'".to_owned()),
        ),
        Finding::EmptyFolder { folder, .. } => (format!("the folder '{folder}' is empty"), None),
        Finding::RuleNotRead(why) => {
            (format!("a rule for '{target}'{at} is in a branch that is not taken; {}", condition(sources, why)), None)
        }
        Finding::UnlistedSuffixes { rule, suffixes } => (
            format!(
                "'{rule}'{at} would make '{target}', but is no suffix rule while .SUFFIXES lacks {}",
                list(suffixes.clone(), "and")
            ),
            Some(format!("add '.SUFFIXES: {}'", printable(&base::words::join(suffixes)))),
        ),
        Finding::NoRecipe(rule) => (
            format!("the pattern rule '{}'{at} has no recipe, so it gives '{target}' no prerequisite", printable(rule)),
            Some("list them in the pattern rule that has the recipe, or name the targets in full".to_owned()),
        ),
        Finding::PhonyHidesRule(rule) => (
            format!("the pattern rule '{}'{at} is not tried for '{target}', which is phony", printable(rule)),
            Some("write it as a static pattern rule, with the targets and a colon in front".to_owned()),
        ),
        Finding::RuleLost(miss) => (
            format!(
                "the rule '{}'{at} matches '{target}', but lacks {}",
                printable(&miss.rule),
                list(miss.lacking.clone(), "and")
            ),
            (!miss.similar.is_empty()).then(|| {
                format!("there is no '{}', but there is {}", miss.lacking[0], list(miss.similar.clone(), "and"))
            }),
        ),
        Finding::WritesAnother(file) => (
            format!("the recipe of '{target}'{at} writes '{file}' and never names '{target}', so it runs every time"),
            Some(format!("have it write $@, or call the target '{file}'")),
        ),
        Finding::UnreadList { list, header, may_be_read, others } => {
            let others = if *others > 0 { format!(" and {}", count(*others, "more object")) } else { String::new() };
            let note = format!(
                "'{header}' is newer than '{target}'{others}, but only '{list}' says that it is needed, and no makefile includes that"
            );
            match may_be_read {
                true => (format!("{note}; a command that runs earlier may bring it in"), None),
                false => (note, Some("add '-include' for the files that the compiler writes".to_owned())),
            }
        }
        Finding::Unneeded => {
            (format!("'{target}' is no prerequisite of any target here, so a change to it remakes nothing"), None)
        }
        Finding::NotPassedDown => (
            format!("only a sub-make needs '{target}', and make does not pass -W down"),
            Some("touch the file, or ask in that make's folder".to_owned()),
        ),
    }
}

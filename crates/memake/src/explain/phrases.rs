//! The words for names, places, times and causes that explanations and errors share.

use analysis::excerpt::{Hop, printable, trail};
use analysis::explain::{Cause, CauseKind, Declared, Gap, Link, Remedy};
use analysis::sub_makes::{Obstacle, Unfollowed};
use base::{Name, Position, count};
use model::{Location, Sources};
use sys::time::local_time;
use world::Mtime;

/// This many names of a list are spelled out.
const MOST_NAMES: usize = 3;

/// As in `'a', 'b' and 7 more`. `joint` is "and" or "or".
pub fn list(names: impl IntoIterator<Item = Name>, joint: &str) -> String {
    let mut names = names.into_iter();
    let mut words: Vec<String> = names.by_ref().take(MOST_NAMES).map(|name| format!("'{name}'")).collect();
    match (names.next(), names.count()) {
        (Some(last), 0) => words.push(format!("'{last}'")),
        (Some(_), more) => words.push(format!("{} more", more + 1)),
        (None, _) => {}
    }
    match words.split_last() {
        Some((last, before)) if !before.is_empty() => format!("{} {joint} {last}", before.join(", ")),
        _ => words.concat(),
    }
}

pub fn position(Position { file, line }: Position) -> String {
    format!("{file}:{line}")
}

/// The file and line, with the macro or the `include` that brought it in.
pub fn place(sources: &Sources, at: Location) -> String {
    let line = |at: Location| sources.position(at).map_or_else(|| "the command line".to_owned(), position);
    let way = match trail(sources, at).first() {
        Some(&(Hop::Include, from)) => format!(", included from {}", line(from)),
        Some(&(Hop::Call(name), definition)) => format!(", by $(eval) of '{name}' from {}", line(definition)),
        Some((Hop::Eval, _)) => ", by $(eval)".to_owned(),
        None => String::new(),
    };
    line(at) + &way
}

pub fn declared(sources: &Sources, link: &Link) -> String {
    match link.declared {
        Declared::At(at) => place(sources, at),
        Declared::BuiltIn => "a built-in rule".to_owned(),
        Declared::Elsewhere => "no line of a rule".to_owned(),
    }
}

/// Local time. It has a fraction if any of `others` lies in the same second.
pub fn time(time: Mtime, others: impl IntoIterator<Item = Mtime>) -> String {
    let is_close = |other: Mtime| other != time && other.seconds() == time.seconds();
    match time {
        Mtime::MISSING => "no file".to_owned(),
        Mtime::OLD => "taken as old (-o)".to_owned(),
        Mtime::NEW => "taken as new (-W)".to_owned(),
        _ => {
            let fraction = others.into_iter().any(is_close).then(|| format!(".{:09}", time.nanoseconds()));
            printable(&local_time(time, c"%Y-%m-%d %H:%M:%S")) + &fraction.unwrap_or_default()
        }
    }
}

/// One sentence, without its full stop.
pub fn cause(cause: &Cause) -> String {
    let (file, first) = (cause.file.map_or(Name::EMPTY, |file| file.name), cause.targets[0].name);
    let is_one = cause.targets.len() == 1;
    let targets =
        if is_one { format!("'{first}'") } else { format!("{} targets, such as '{first}'", cause.targets.len()) };
    let all = list(cause.targets.iter().map(|it| it.name), "and");
    let verb = |one, many| if is_one { one } else { many };
    match cause.kind {
        CauseKind::Forced => "-B remakes everything".to_owned(),
        CauseKind::Future => format!("'{file}' has a time in the future, so it is newer than {targets}"),
        CauseKind::Folder => format!("the folder '{file}' is newer than {targets}"),
        CauseKind::PhonyPrerequisite => format!("'{file}' is phony, so it always counts as newer than {targets}"),
        CauseKind::AbsentPrerequisite => format!("'{file}' is not a file, so it always counts as newer than {targets}"),
        CauseKind::AssumedNew => format!("-W makes '{file}' newer than {targets}"),
        CauseKind::Recorded(change) => format!("for {targets}, {change}"),
        CauseKind::Newer => format!("'{file}' is newer than {targets}"),
        CauseKind::RemadeElsewhere => format!("another make remakes '{file}', and so {targets}"),
        CauseKind::Missing => format!("{all} {} not exist", verb("does", "do")),
        CauseKind::Removed => format!("an earlier command removes {all}"),
        CauseKind::Unreadable => format!("{all} cannot be read"),
        CauseKind::Phony => format!("{all} {} phony, and so always remade", verb("is", "are")),
        CauseKind::Unconditional => format!("{all} {} a rule that always runs", verb("has", "have")),
    }
}

pub fn remedy(cause: &Cause) -> Option<String> {
    let (file, target) = (cause.file?.name, cause.targets[0].name);
    let written = cause.chain.first().map_or((target, file), |link| (link.target, link.prerequisite));
    let order_only = format!("make it order-only: '{}: | {}'", written.0, written.1);
    Some(match (cause.kind, cause.remedy) {
        (CauseKind::Future, _) => format!("every run remakes this until then; check the clock, or touch '{file}'"),
        (CauseKind::Folder, Some(Remedy::OrderOnly)) => {
            format!("a folder's time changes with its entries; {order_only}")
        }
        (_, Some(Remedy::OrderOnly)) => format!("if '{file}' only has to come first, {order_only}"),
        (_, Some(Remedy::SeeRecipe)) => {
            "no file is newer, but the recipe has found work, as it may if its command has changed".to_owned()
        }
        _ => return None,
    })
}

/// As in `a.h → 4 objects → lib.a → prog`, if the cause leads on past its own targets.
pub fn flow(cause: &Cause) -> Option<String> {
    /// A longer flow keeps its two ends.
    const MOST_LAYERS: usize = 7;
    let file = cause.file.map(|it| vec![it.name]);
    let layers: Vec<&Vec<Name>> = file.iter().chain(&cause.flow).filter(|_| cause.flow.len() > 1).collect();
    let base = |name: &Name| base::path::split(name.bytes()).1;
    let short = |name: &Name| {
        let namesakes = layers.iter().copied().flatten().filter(|other| base(other) == base(name));
        printable(if namesakes.take(2).count() > 1 { name.bytes() } else { base(name) })
    };
    let is_object = |name: &Name| [".o", ".lo", ".obj", ".os"].iter().any(|it| name.bytes().ends_with(it.as_bytes()));
    let describe = |layer: &&Vec<Name>| match layer.len() {
        many @ 2.. if layer.iter().all(is_object) => count(many, "object"),
        many @ 5.. => count(many, "file"),
        _ => layer.iter().map(short).collect::<Vec<_>>().join(", "),
    };
    let (start, rest) = layers.split_at(if layers.len() > MOST_LAYERS { MOST_LAYERS - 3 } else { layers.len() });
    let end = rest[rest.len().saturating_sub(2)..].iter().map(describe);
    let parts: Vec<String> =
        start.iter().map(describe).chain((!rest.is_empty()).then(|| "…".to_owned())).chain(end).collect();
    (!parts.is_empty()).then(|| parts.join(" → "))
}

/// A sentence for each of the first few lines whose sub-makes cannot be followed.
pub fn unfollowed_lines(sources: &Sources, all: &[Unfollowed]) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    let mut all = all.iter().filter(|it| {
        it.obstacle != Obstacle::NotAsked && seen.insert((sources.position(it.at).map(position), it.folder))
    });
    let line = |it: &Unfollowed| {
        let at = it.at.map(|at| format!(" ({})", place(sources, at))).unwrap_or_default();
        let folder = it.folder.map(|folder| format!(" in '{folder}'")).unwrap_or_default();
        format!("cannot follow the sub-make of '{}'{at}{folder}: {}", it.target, it.obstacle)
    };
    let mut lines: Vec<String> = all.by_ref().take(MOST_NAMES).map(line).collect();
    lines
        .extend(Some(all.count()).filter(|more| *more > 0).map(|more| format!("nor {}", count(more, "more sub-make"))));
    lines
}

/// What came close to making a lacking file, and what to try. Each line starts with `note:` or `help:`.
pub fn gap_lines(sources: &Sources, gap: &Gap) -> Vec<String> {
    let mut lines = Vec::new();
    let did_you_mean = |names: &[Name]| format!("did you mean {}?", list(names.iter().copied(), "or"));
    if !gap.other_askers.is_empty() {
        lines.push(format!("note: it is also needed by {}", list(gap.other_askers.clone(), "and")));
    }
    if let Some(file) = gap.dependency_file {
        lines.push(format!("help: '{file}' may be left from before '{}' was moved or removed; delete it", gap.name));
        lines.push("help: the compiler's option -MP keeps this from happening".to_owned());
    }
    for (note, help) in gap.hints.iter().map(|hint| super::hints::sentences(sources, hint)) {
        lines.extend([format!("note: {note}")].into_iter().chain(help.map(|help| format!("help: {help}"))));
    }
    let (own, built_in) = gap.misses.split_at(gap.misses.partition_point(|miss| miss.at.is_some()));
    for (miss, at) in own.iter().filter_map(|miss| Some((miss, miss.at?))).take(MOST_NAMES) {
        let (rule, lacking) = (printable(&miss.rule), list(miss.lacking.iter().copied(), "and"));
        lines.push(format!("note: the rule '{rule}' ({}) matches, but lacks {lacking}", place(sources, at)));
    }
    if own.len() > MOST_NAMES {
        lines.push(format!("note: {} of the makefile also came close", count(own.len() - MOST_NAMES, "more rule")));
    }
    if !built_in.is_empty() && gap.hints.is_empty() {
        let lacking = list(built_in.iter().map(|miss| miss.lacking[0]), "or");
        lines.push(format!("note: a built-in rule could make it from {lacking}"));
    }
    if !gap.hints.is_empty() {
        return lines;
    } else if !gap.similar.is_empty() {
        lines.push(format!("help: {}", did_you_mean(&gap.similar)));
    } else if let Some(miss) = gap.misses.iter().find(|miss| !miss.similar.is_empty()) {
        lines.push(format!(
            "help: there is no '{}', but there is {}",
            miss.lacking[0],
            list(miss.similar.clone(), "and")
        ));
    }
    lines
}

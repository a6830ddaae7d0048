//! The history of a variable as text.

use analysis::excerpt::{clip_end, printable};
use analysis::explain::{Event, Fate, History};
use base::count;
use model::{Origin, Sources};
use syntax::scan::Operator;

use super::phrases::{list, place};
use super::text::Page;
use crate::snippet::Colour;

/// A longer history keeps its two ends.
const MOST_EVENTS: usize = 40;
const WIDEST_ASSIGNMENT: usize = 56;

fn source(origin: Origin) -> &'static str {
    match origin {
        Origin::Default => "make's defaults",
        Origin::Environment => "the environment",
        Origin::File => "a makefile",
        Origin::EnvironmentOverride => "the environment, under -e",
        Origin::CommandLine => "the command line",
        Origin::Override => "an override",
        Origin::Automatic => "make itself",
    }
}

fn assignment(history: &History, event: &Event) -> String {
    let operator = match event.operator {
        None => return format!("undefine {}", history.name),
        Some(Operator::Recursive) => "=",
        Some(Operator::Simple) => ":=",
        Some(Operator::Escaped) => ":::=",
        Some(Operator::Append) => "+=",
        Some(Operator::Conditional) => "?=",
        Some(Operator::Shell) => "!=",
    };
    let owner = event.owner.map(|owner| format!("{owner}: ")).unwrap_or_default();
    let modifier = if event.origin == Origin::Override { "override " } else { "" };
    let text = format!("{owner}{modifier}{} {operator} {}", history.name, printable(&event.written));
    clip_end(&text.replace('\t', " "), WIDEST_ASSIGNMENT)
}

fn fate(history: &History, event: &Event) -> String {
    let parent = event.holder().filter(|holder| history.targets.first() != Some(holder));
    let inherited = parent.map(|parent| format!(", inherited from '{parent}'")).unwrap_or_default();
    match event.fate {
        Fate::Sets if event.operator.is_none() => "removes it".to_owned(),
        Fate::Sets => format!("sets it{inherited}"),
        Fate::Appends => format!("adds to it{inherited}"),
        Fate::Replaced => "replaced later".to_owned(),
        Fate::LostTo(origin) => format!("loses to {}", source(origin)),
        Fate::AlreadySet(origin) => format!("no effect: already set by {}", source(origin)),
        Fate::HiddenBy(target) => format!("hidden by the value for '{target}'"),
        Fate::Private => "private, so not inherited".to_owned(),
        Fate::Elsewhere if history.targets.is_empty() => "only for that target and what it needs".to_owned(),
        Fate::Elsewhere => "for another target".to_owned(),
        Fate::Skipped => "in a branch that is not taken".to_owned(),
    }
}

pub fn render(sources: &Sources, history: &History, colour: Colour) -> String {
    let (mut page, name) = (Page::new(sources, colour), history.name);
    let mut facts = Vec::new();
    match (&history.variable, &history.value) {
        (None, _) => page.line(format!("{name} is not defined.")),
        (_, Err(error)) => page.line(format!("{name} cannot be expanded: {}", printable(error))),
        (_, Ok(value)) if value.is_empty() => page.line(format!("{name} is empty.")),
        (_, Ok(value)) => value_lines(&mut page, &format!("{name} = "), value),
    }
    if let Some(variable) = &history.variable {
        if history.value.as_ref().is_ok_and(|value| value.last().is_some_and(u8::is_ascii_whitespace)) {
            facts.push(["note".to_owned(), "the value ends in a blank".to_owned()]);
        }
        facts.push(["flavour".to_owned(), variable.flavor.name().to_owned()]);
        facts.push(["origin".to_owned(), variable.origin.name().to_owned()]);
    }
    if let Some((target, parents)) = history.targets.split_first() {
        let parents: String = parents.iter().take(MOST_EVENTS).map(|it| format!(", made for '{it}'")).collect();
        let remark = if history.is_target_unknown { "; no such file exists, and no rule makes it" } else { "" };
        facts.push(["target".to_owned(), format!("'{target}'{parents}{remark}")]);
    }
    if !history.similar.is_empty() {
        facts.push(["help".to_owned(), format!("did you mean {}?", list(history.similar.clone(), "or"))]);
    }
    page.table(&facts);
    let row = |event: &Event| {
        let at = event.at.map_or_else(|| source(event.origin).to_owned(), |at| place(sources, at));
        [assignment(history, event), fate(history, event), at]
    };
    let events = &history.events;
    let (start, rest) = events.split_at(if events.len() > MOST_EVENTS { MOST_EVENTS / 2 } else { events.len() });
    let (skipped, end) = rest.split_at(rest.len().saturating_sub(MOST_EVENTS / 2));
    let gap = (!skipped.is_empty()).then(|| [format!("… {} more …", skipped.len()), String::new(), String::new()]);
    if !events.is_empty() {
        page.heading("history", count(events.len(), "assignment"));
        page.table(&start.iter().map(row).chain(gap).chain(end.iter().map(row)).collect::<Vec<_>>());
    }
    page.text
}

/// A value of several lines is shown with all of them lined up.
fn value_lines(page: &mut Page<'_>, start: &str, value: &[u8]) {
    // A width in a format string must fit 16 bits, and a name need not.
    let indent = " ".repeat(start.chars().count());
    for (place, line) in value.split(|byte| *byte == b'\n').enumerate() {
        page.line(format!("{}{}", if place == 0 { start } else { &indent }, printable(line)));
    }
}

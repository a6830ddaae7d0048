//! The history of a variable as text.

use analysis::excerpt::{clip_end, printable};
use analysis::explain::{Event, Fate, History};
use analysis::sub_makes::{TOP, Tour};
use base::count;
use model::Origin;
use syntax::scan::Operator;

use super::hints::condition;
use super::page::Page;
use super::phrases::{list, place};
use crate::snippet::Colour;

/// Of the assignments that do not count, a longer history keeps the first and the last.
const MOST_EVENTS: usize = 40;
const MOST_CONDITIONS: usize = 8;
const WIDEST_ASSIGNMENT: usize = 56;

pub fn source(origin: Origin) -> &'static str {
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

/// The first history is that in the make which owns the target. The others are those of the makes above it.
pub fn render(tour: &Tour<'_>, histories: &[History], colour: Colour) -> String {
    let mut page = Page::new(&tour.sources, colour);
    for (place, history) in histories.iter().enumerate() {
        let folder = tour.from_top(tour.makes[history.make].invocation.folder.bytes());
        let label = match (place, history.make) {
            (0, _) => "history".to_owned(),
            (_, TOP) => "in the top make".to_owned(),
            _ => format!("in the make above, in '{folder}'"),
        };
        if place == 0 {
            value(&mut page, history, (history.make != TOP).then_some(folder));
        }
        events(&mut page, history, &label);
    }
    page.text
}

fn value(page: &mut Page<'_>, history: &History, folder: Option<base::Name>) {
    let name = history.name;
    let mut facts = Vec::new();
    match (&history.variable, &history.value) {
        (None, _) => page.line(format!("{name} is not defined.")),
        (_, Err(error)) => page.line(format!("{name} cannot be expanded: {}", printable(error))),
        (_, Ok(value)) if value.is_empty() => page.line(format!("{name} is empty.")),
        (_, Ok(value)) => value_lines(page, &format!("{name} = "), value),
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
    facts.extend(folder.map(|folder| ["make".to_owned(), format!("a sub-make in '{folder}'")]));
    if !history.similar.is_empty() {
        facts.push(["help".to_owned(), format!("did you mean {}?", list(history.similar.clone(), "or"))]);
    }
    page.table(&facts);
}

fn events(page: &mut Page<'_>, history: &History, label: &str) {
    let (sources, events) = (page.sources, &history.events);
    let idle = events.iter().filter(|event| !event.counts()).count();
    let (mut rows, mut conditions, mut seen, mut cut) = (Vec::new(), Vec::new(), 0, 0);
    for event in events {
        seen += usize::from(!event.counts());
        let is_cut = !event.counts() && seen > MOST_EVENTS / 2 && seen + MOST_EVENTS / 2 <= idle;
        cut += usize::from(is_cut);
        if cut > 0 && !is_cut {
            rows.push([
                format!("… {} more that do not count …", std::mem::take(&mut cut)),
                String::new(),
                String::new(),
            ]);
        }
        if !is_cut {
            let at = event.at.map_or_else(|| source(event.origin).to_owned(), |at| place(sources, at));
            rows.push([assignment(history, event), fate(history, event), at]);
            conditions.extend(event.condition.as_ref().filter(|it| !conditions.contains(it)));
        }
    }
    if !events.is_empty() {
        page.heading(label, count(events.len(), "assignment"));
        page.table(&rows);
    }
    conditions.iter().take(MOST_CONDITIONS).for_each(|it| page.line(format!("  note: {}", condition(sources, it))));
}

/// A value of several lines is shown with all of them lined up.
fn value_lines(page: &mut Page<'_>, start: &str, value: &[u8]) {
    // A width in a format string must fit 16 bits, and a name need not.
    let indent = " ".repeat(start.chars().count());
    for (place, line) in value.split(|byte| *byte == b'\n').enumerate() {
        page.line(format!("{}{}", if place == 0 { start } else { &indent }, printable(line)));
    }
}

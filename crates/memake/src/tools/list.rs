//! `--list`: the targets and variables, and what they are for.

use analysis::catalogue::{Entry, Setting, catalogue, settings};
use analysis::excerpt::{clip_end, printable};
use base::{Name, cat, hole};
use bstr::ByteSlice;
use eval::{Result, Session, Stop};
use indexmap::IndexMap;
use model::{Location, Marks};
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

/// A longer name does not push the other descriptions aside.
const WIDEST_NAME: usize = 32;
/// A longer default is more likely a computation than a choice.
const WIDEST_DEFAULT: usize = 24;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Table,
    Json,
    /// Every target's name.
    Names,
    /// Every word that a shell may offer, with its description.
    Completion,
}

pub fn run(session: &mut Session, form: Form) -> Result<String> {
    if session.invocation.operands.iter().any(|operand| !operand.contains(&b'=')) {
        return Err(Stop::fatal(None, "option '--list' takes no targets"));
    }
    if form == Form::Completion {
        // It goes on past an error, which is often only for want of a variable that the user is about to type.
        session.record(eval::Purpose::Lint);
    }
    session.read()?;
    super::require_makefile(session)?;
    Ok(match form {
        Form::Table => as_table(&catalogue(session), &described_settings(session)),
        Form::Json => format!("{:#}\n", as_json(&catalogue(session), session)),
        Form::Names => names(session).map(|name| printable(name.bytes()) + "\n").collect(),
        Form::Completion => completions(session),
    })
}

/// All targets but the special ones and suffix rules.
fn names(session: &Session) -> impl Iterator<Item = Name> {
    let names = session.rules().targets().iter().map(|target| target.name);
    names.filter(|name| !name.bytes().starts_with(b".") || name.bytes().contains(&b'/'))
}

fn described_settings(session: &Session) -> Vec<Setting> {
    settings(session).into_iter().filter(|setting| !setting.description.is_empty()).collect()
}

/// A line for each word: the word, and any description after a tab.
fn completions(session: &mut Session) -> String {
    let mut words: IndexMap<Vec<u8>, Vec<Vec<u8>>> =
        names(session).map(|it| (it.bytes().to_vec(), Vec::new())).collect();
    let targets = catalogue(session).into_iter().filter(|entry| session.rules().target(entry.name).is_some());
    words.extend(targets.map(|entry| (entry.name.bytes().to_vec(), entry.description)));
    words.extend(settings(session).into_iter().map(|it| (cat!(it.name, "="), it.description)));
    let line = |(word, description): (&Vec<u8>, &Vec<Vec<u8>>)| {
        let word =
            word.to_str().ok().filter(|word| !word.contains(char::is_control) && !hole::is_in(word.as_bytes()))?;
        let description = printable(&description.join(&b' ')).replace('\t', " ");
        Some(if description.is_empty() { format!("{word}\n") } else { format!("{word}\t{description}\n") })
    };
    words.iter().filter_map(line).collect()
}

struct Row<'a> {
    label: String,
    description: &'a [Vec<u8>],
}

impl<'a> Row<'a> {
    fn of_target(entry: &'a Entry) -> Row<'a> {
        let indent = if entry.section.is_some() { "  " } else { "" };
        let role = if entry.is_default { " (default)" } else { "" };
        Row { label: format!("{indent}{}{role}", printable(entry.name.bytes())), description: &entry.description }
    }

    fn of_setting(setting: &'a Setting) -> Row<'a> {
        let default = setting.default.as_deref().map(|it| format!("={}", clip_end(&printable(it), WIDEST_DEFAULT)));
        let label = format!("  {}{}", printable(setting.name.bytes()), default.unwrap_or_default());
        Row { label, description: &setting.description }
    }

    fn render(&self, column: usize) -> String {
        let gap = " ".repeat(column.saturating_sub(self.label.width()) + 2);
        let lines: Vec<String> = self.description.iter().map(|line| printable(line)).collect();
        let description = lines.join(&format!("\n{}", " ".repeat(column + 2)));
        if lines.is_empty() { format!("{}\n", self.label) } else { format!("{}{gap}{description}\n", self.label) }
    }
}

/// Where the descriptions of these rows start, less the gap.
fn column<'a>(rows: impl Iterator<Item = &'a Row<'a>>) -> usize {
    let widths = rows.filter(|row| !row.description.is_empty()).map(|row| row.label.width());
    widths.filter(|width| *width <= WIDEST_NAME).max().unwrap_or_default()
}

fn paragraph(heading: Option<&[u8]>, rows: &[Row<'_>], column: usize) -> Option<String> {
    let heading = heading.map(|heading| printable(heading) + "\n");
    (!rows.is_empty()).then(|| heading.into_iter().chain(rows.iter().map(|row| row.render(column))).collect())
}

/// The targets under no heading come first, then the sections, then the variables.
fn as_table(entries: &[Entry], settings: &[Setting]) -> String {
    let mut sections = IndexMap::from([(None, Vec::new())]);
    for entry in entries {
        sections.entry(entry.section.as_deref()).or_default().push(Row::of_target(entry));
    }
    let (start, settings) = (column(sections.values().flatten()), Vec::from_iter(settings.iter().map(Row::of_setting)));
    let targets = sections.iter().filter_map(|(heading, rows)| paragraph(*heading, rows, start));
    let variables = paragraph(Some(b"Variables"), &settings, column(settings.iter()));
    targets.chain(variables).collect::<Vec<_>>().join("\n")
}

fn as_json(entries: &[Entry], session: &Session) -> Value {
    let text = |bytes: &[u8]| bytes.to_str_lossy().into_owned();
    let item = |name: Name, description: &[Vec<u8>], section: Option<&[u8]>, at: Option<Location>| {
        let position = session.reading.sources.position(at);
        json!({
            "name": text(name.bytes()),
            "description": (!description.is_empty()).then(|| text(&description.join(&b'\n'))),
            "section": section.map(text),
            "file": position.map(|it| text(it.file.bytes())),
            "line": position.map(|it| it.line),
        })
    };
    let target = |entry: &Entry| {
        let mut target = item(entry.name, &entry.description, entry.section.as_deref(), entry.at);
        target["default"] = entry.is_default.into();
        target["phony"] = session.rules().marks(entry.name).contains(Marks::PHONY).into();
        target
    };
    let variable = |setting: &Setting| {
        let mut variable = item(setting.name, &setting.description, setting.section.as_deref(), Some(setting.at));
        variable["value"] = setting.default.as_deref().map(text).into();
        variable
    };
    json!({
        "version": 1,
        "targets": entries.iter().map(target).collect::<Value>(),
        "variables": described_settings(session).iter().map(variable).collect::<Value>(),
    })
}

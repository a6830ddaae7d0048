//! The findings of `--audit`, as text and as JSON. `docs/remember.md` describes the fields.

use analysis::excerpt::printable;
use base::{Name, count};
use bstr::{BString, ByteSlice};
use itertools::Itertools;
use remember::audit::{Fault, Finding, Report};
use serde_json::{Value, json};

use crate::explain::phrases::list;

const VERSION: u32 = 1;
/// In the text, a line to add names this many targets at most.
const MOST_DEPENDENTS: usize = 12;

/// As a rule must spell it.
fn quoted(name: &BString) -> String {
    let escape = |it: char| match it {
        '$' => "$$".to_owned(),
        ' ' | '#' | ':' | '*' | '?' | '[' => format!("\\{it}"),
        '=' => "$(strip =)".to_owned(),
        _ => it.to_string(),
    };
    name.to_str_lossy().chars().map(escape).collect()
}

fn line(finding: &Finding, most: usize) -> String {
    let dependents = finding.dependents.iter().take(most).map(quoted).join(" ");
    match finding.fault {
        Fault::NeverWritten => format!(".PHONY: {dependents}"),
        Fault::TwoWriters | Fault::FolderRace => format!("{dependents}: | {}", quoted(&finding.prerequisite)),
        Fault::Race | Fault::MissingPrerequisite => format!("{dependents}: {}", quoted(&finding.prerequisite)),
    }
}

fn message(finding: &Finding) -> String {
    let (targets, file) = (list(finding.targets.iter().map(Name::new), "and"), Name::new(&finding.file));
    let (recipe, verb) = if finding.targets.len() == 1 { ("recipe", "s") } else { ("recipes", "") };
    let writer = Name::new(finding.writer.clone().unwrap_or_default());
    let maker = if writer == file { "it".to_owned() } else { format!("'{writer}', whose recipe writes it,") };
    match finding.fault {
        Fault::Race => {
            format!("the {recipe} of {targets} use{verb} '{file}', but may run before {maker} is made")
        }
        Fault::FolderRace => {
            format!("the {recipe} of {targets} write{verb} into '{file}', but may run before {maker} is made")
        }
        Fault::TwoWriters => format!("the recipes of {targets} and of '{writer}' write '{file}', and may run at once"),
        Fault::MissingPrerequisite => {
            format!("the {recipe} of {targets} use{verb} '{file}', but a change to that remakes nothing")
        }
        Fault::NeverWritten => format!("the recipe of {targets} does not write that file"),
    }
}

pub fn text(report: &Report) -> String {
    let mut lines = Vec::new();
    for finding in &report.findings {
        let place = match &finding.place {
            Some((file, line)) => format!("{file}:{line}"),
            None if finding.folder == "." => "built-in rule".to_owned(),
            None => format!("built-in rule in '{}'", finding.folder),
        };
        lines.push(format!("{place}: {}: {}", finding.fault.key().replace('-', " "), message(finding)));
        let advice = match finding.fault {
            Fault::NeverWritten => "if it names an action, add",
            Fault::TwoWriters => "give each a file of its own, or add",
            _ => "add",
        };
        let more = finding.dependents.len().saturating_sub(MOST_DEPENDENTS);
        let more = if more > 0 { format!("  # and {more} more, which --audit=json lists") } else { String::new() };
        lines.push(format!("  {advice}: {}{more}", line(finding, MOST_DEPENDENTS)));
    }
    let found =
        if report.findings.is_empty() { "no finding".to_owned() } else { count(report.findings.len(), "finding") };
    lines.push(format!("audit: {found} in {}", count(report.audited, "recipe")));
    if report.untraced > 0 {
        lines.push(format!("audit: not checked: {}, run without the tracer", count(report.untraced, "recipe")));
    }
    if report.idle > 0 {
        lines.push(format!(
            "audit: not checked: {}, up to date; audit a clean build, or give -B",
            count(report.idle, "target")
        ));
    }
    lines.iter().map(|line| printable(line.as_bytes()) + "\n").collect()
}

pub fn json(report: &Report) -> String {
    let text = |text: &BString| text.to_str_lossy().into_owned();
    let finding = |it: &Finding| {
        json!({
            "kind": it.fault.key(),
            "at": it.place.as_ref().map(|(file, line)| json!({ "file": text(file), "line": line })),
            "folder": text(&it.folder),
            "file": text(&it.file),
            "targets": it.targets.iter().map(text).collect::<Value>(),
            "writer": it.writer.as_ref().map(text),
            "message": message(it),
            "add": line(it, usize::MAX),
        })
    };
    let findings: Value = report.findings.iter().map(finding).collect();
    json!({ "version": VERSION, "findings": findings, "audited": report.audited, "untraced": report.untraced, "up_to_date": report.idle }).to_string() + "\n"
}

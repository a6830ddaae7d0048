//! `--lint`, as text, in short and as JSON.

use analysis::excerpt::printable;
use analysis::lint::{self, Finding, Fix, Lint, Site};
use analysis::places::{Place, Places};
use analysis::sub_makes::Tour;
use base::{cat, count};
use bstr::ByteSlice;
use eval::{Invocation, Result, Session};
use graph::Status;
use runner::system::console::Console;
use serde_json::{Value, json};
use world::{Host, Stream};

use super::rewrite::from_start;
use super::{fix, sarif, unchecked};
use crate::explain::phrases::unfollowed_lines;
use crate::snippet::{Colour, Severity, Snippet};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Text,
    Short,
    Json,
    Sarif,
    /// Text, of what remains after the fixes.
    Fix,
}

pub fn run(mut tour: Tour<'_>, session: &mut Session, console: &Console, form: Form) -> Result<(String, Status)> {
    let mut findings = lint::lint_all(&mut tour, session)?;
    super::require_makefile(session)?;
    let options = &session.invocation.options;
    if form == Form::Fix && (options.just_print || options.question) {
        console.print(Stream::Error, b"note: under -n or -q, nothing is fixed\n");
    } else if form == Form::Fix {
        findings = fix::mend_all(&mut tour, session, console, findings)?;
    }
    let (places, invocation) = (&Places::new(&tour.sources), &session.invocation);
    if !matches!(form, Form::Json | Form::Sarif) {
        super::note_unfollowed(&tour, console);
        unchecked::notes(&tour).iter().for_each(|note| console.print(Stream::Error, &cat!("note: ", note, "\n")));
    }
    let text = match form {
        Form::Text | Form::Fix => as_text(places, &findings),
        Form::Short => findings.iter().map(|finding| in_short(invocation, places, finding)).collect(),
        Form::Json => {
            let unfollowed = crate::explain::json::unfollowed(&tour.sources, &tour.unfollowed);
            let mut answer = json!({ "version": 1, "findings": [], "unfollowed": unfollowed });
            answer["findings"] = findings.iter().map(|finding| as_json(places, finding)).collect();
            answer["unchecked"] = unchecked::as_json(&tour);
            format!("{answer:#}\n")
        }
        Form::Sarif => {
            let notes = [unfollowed_lines(&tour.sources, &tour.unfollowed), unchecked::notes(&tour)].concat();
            format!("{:#}\n", sarif::Log { invocation, places }.of(&findings, &notes))
        }
    };
    Ok((text, if findings.is_empty() { Status::Success } else { Status::OutOfDate }))
}

fn in_short(invocation: &Invocation, places: &Places<'_>, finding: &Finding) -> String {
    match places.of(&finding.site) {
        Some(place) => {
            short_line(&from_start(invocation, place.page.path.bytes()), &place, &finding.message, finding.lint)
        }
        None => printable(&cat!(finding.message, " [", finding.lint.name(), "]")) + "\n",
    }
}

/// `file:line:column: message [name]`, which stays one line whatever the message holds.
pub fn short_line(file: &[u8], place: &Place<'_>, message: &[u8], lint: Lint) -> String {
    let [(line, column), _] = place.bounds();
    format!("{}:{line}:{column}: {} [{}]\n", printable(file), printable(message), lint.name())
}

fn as_text(places: &Places<'_>, findings: &[Finding]) -> String {
    let (mut text, colour) = (String::new(), Colour::of(Stream::Out));
    for finding in findings {
        let related = finding.related.iter().map(|(site, words)| (site, words.to_str_lossy().into_owned()));
        let sites = std::iter::once((&finding.site, String::new())).chain(related);
        let snippet = Snippet {
            code: Some(finding.lint.name()),
            title: Some(finding.message.to_str_lossy().into_owned()),
            excerpts: sites.filter_map(|(site, words)| Some((places.of(site)?.excerpt(), words))).collect(),
            notes: vec![format!("help: {}", finding.help.as_bstr())],
            ..Snippet::new(Severity::Warning)
        };
        text += &(snippet.render(colour) + "\n");
    }
    if let Some(first) = findings.first() {
        let (count, name) = (count(findings.len(), "finding"), first.lint.name());
        text += &format!("{count}. To accept one, put a comment such as '# nolint: {name}' above its line.\n");
    }
    text
}

/// `fields`, with those that say where the site is.
fn placed(places: &Places<'_>, site: &Site, mut fields: Value) -> Value {
    if let Some(place) = places.of(site) {
        let [(line, column), (end_line, end_column)] = place.bounds();
        fields["file"] = json!(place.page.written.start.file.bytes().to_str_lossy());
        for (key, number) in
            [("line", line as usize), ("column", column), ("end_line", end_line as usize), ("end_column", end_column)]
        {
            fields[key] = json!(number);
        }
    }
    fields
}

fn as_json(places: &Places<'_>, finding: &Finding) -> Value {
    let related =
        finding.related.iter().map(|(site, words)| placed(places, site, json!({ "message": words.to_str_lossy() })));
    let fix = |fix: &Fix| {
        placed(places, &fix.site, json!({ "replacement": fix.replacement.to_str_lossy(), "sure": fix.is_sure }))
    };
    let fields = json!({
        "name": finding.lint.name(),
        "message": finding.message.to_str_lossy(),
        "help": finding.help.to_str_lossy(),
        "related": related.collect::<Value>(),
        "fix": finding.fix.as_ref().map(fix),
    });
    placed(places, &finding.site, fields)
}

//! `--lint`, as text and as JSON.

use analysis::lint::{self, Finding, Site};
use analysis::sub_makes::Tour;
use base::count;
use bstr::ByteSlice;
use eval::{Result, Session};
use graph::Status;
use model::Sources;
use runner::system::console::Console;
use serde_json::{Value, json};
use world::Stream;

use super::Tool;
use crate::snippet::{Colour, Severity, Snippet};

pub fn run(mut tour: Tour<'_>, session: &mut Session, console: &Console, form: Tool) -> Result<(String, Status)> {
    let findings = lint::lint_all(&mut tour, session)?;
    super::require_makefile(session)?;
    let text = match form {
        Tool::LintAsJson => {
            let findings: Value = findings.iter().map(|finding| as_json(&tour.sources, finding)).collect();
            let unfollowed = crate::explain::json::unfollowed(&tour.sources, &tour.unfollowed);
            format!("{:#}\n", json!({ "version": 1, "findings": findings, "unfollowed": unfollowed }))
        }
        _ => {
            super::note_unfollowed(&tour, console);
            as_text(&tour.sources, &findings)
        }
    };
    Ok((text, if findings.is_empty() { Status::Success } else { Status::OutOfDate }))
}

fn as_text(sources: &Sources, findings: &[Finding]) -> String {
    let (mut text, colour) = (String::new(), Colour::of(Stream::Out));
    for finding in findings {
        let related = finding.related.iter().map(|(site, words)| (site, words.to_str_lossy().into_owned()));
        let sites = std::iter::once((&finding.site, String::new())).chain(related);
        let snippet = Snippet {
            code: Some(finding.lint.name()),
            title: Some(finding.message.to_str_lossy().into_owned()),
            excerpts: sites.filter_map(|(site, words)| Some((site.excerpt(sources)?, words))).collect(),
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
fn placed(sources: &Sources, site: &Site, mut fields: Value) -> Value {
    if let Some([(start, column), (end, end_column)]) = site.bounds(sources) {
        fields["file"] = json!(start.file.bytes().to_str_lossy());
        for (key, number) in [
            ("line", start.line as usize),
            ("column", column),
            ("end_line", end.line as usize),
            ("end_column", end_column),
        ] {
            fields[key] = json!(number);
        }
    }
    fields
}

fn as_json(sources: &Sources, finding: &Finding) -> Value {
    let related =
        finding.related.iter().map(|(site, words)| placed(sources, site, json!({ "message": words.to_str_lossy() })));
    let fix = finding.fix.as_ref();
    let fields = json!({
        "name": finding.lint.name(),
        "message": finding.message.to_str_lossy(),
        "help": finding.help.to_str_lossy(),
        "related": related.collect::<Value>(),
        "fix": fix.map(|fix| placed(sources, &fix.site, json!({ "replacement": fix.replacement.to_str_lossy() }))),
    });
    placed(sources, &finding.site, fields)
}

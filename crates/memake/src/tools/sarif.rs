//! `--lint=sarif`: the findings as a log of SARIF 2.1.0.

use analysis::lint::{Finding, Fix, Lint, Site};
use analysis::places::{Place, Places};
use base::cat;
use base::path::{absolute, seen_from};
use bstr::ByteSlice;
use eval::Invocation;
use itertools::Itertools;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// Stands for the folder in which make was started.
const ROOT: &str = "SRCROOT";

/// All but the unreserved characters of RFC 3986, and the slash.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'/');

pub struct Log<'a> {
    pub invocation: &'a Invocation,
    pub places: &'a Places<'a>,
}

/// A single brace would open or close a placeholder.
fn message(text: &[u8]) -> Value {
    json!({ "text": text.to_str_lossy().replace('{', "{{").replace('}', "}}") })
}

fn rule(lint: Lint) -> Value {
    let summary = message(lint.summary().as_bytes());
    let name = lint.name();
    let help = format!("To accept a finding, put the comment '# nolint: {name}' above its line.");
    json!({
        "id": name,
        "shortDescription": summary,
        "fullDescription": summary,
        "help": message(&cat!(lint.summary(), " ", help)),
        "defaultConfiguration": { "level": "warning" },
    })
}

fn region(place: &Place<'_>) -> Value {
    let [(line, column), (end_line, end_column)] = place.bounds();
    json!({ "startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column })
}

fn file_uri(path: &[u8]) -> String {
    format!("file://{}", percent_encode(path, ESCAPED))
}

impl Log<'_> {
    /// `notes` say what was not checked.
    pub fn of(&self, findings: &[Finding], notes: &[String]) -> Value {
        let rules: Value = Lint::ALL.iter().copied().map(rule).collect();
        let note = |note: &String| json!({ "level": "note", "message": message(note.as_bytes()) });
        let folder = self.invocation.first_folder.bytes();
        let root = cat!(folder.strip_suffix(b"/").unwrap_or(folder), "/");
        let mut run = json!({
            "tool": { "driver": { "name": "memake", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "invocations": [{
                "executionSuccessful": true,
                "toolExecutionNotifications": notes.iter().unique().map(note).collect::<Value>(),
            }],
            "originalUriBaseIds": { ROOT: { "uri": file_uri(&root) } },
            "columnKind": "unicodeCodePoints",
        });
        run["results"] = findings.iter().map(|finding| self.result(finding)).collect();
        let mut log = json!({ "$schema": SCHEMA, "version": "2.1.0" });
        log["runs"] = Value::Array(vec![run]);
        log
    }

    fn result(&self, finding: &Finding) -> Value {
        let related = |(id, (site, words)): (usize, &(Site, Vec<u8>))| {
            Some(json!({ "id": id, "physicalLocation": self.location(site)?, "message": message(words) }))
        };
        let location = self.location(&finding.site).map(|it| json!({ "physicalLocation": it }));
        let mut result = json!({
            "ruleId": finding.lint.name(),
            "ruleIndex": Lint::ALL.iter().position(|lint| *lint == finding.lint),
            "level": "warning",
            "message": message(&cat!(finding.message, "; ", finding.help)),
            "locations": Value::from_iter(location),
        });
        if !finding.related.is_empty() {
            result["relatedLocations"] = finding.related.iter().enumerate().filter_map(related).collect();
        }
        if let Some(fix) = finding.fix.as_ref().and_then(|fix| self.fix(fix)) {
            result["fixes"] = json!([fix]);
        }
        result
    }

    fn fix(&self, fix: &Fix) -> Option<Value> {
        let (place, text) = self.places.of_fix(fix)?;
        // JSON has no way to say a byte of Latin-1, and a consumer would write our stand-in into the file.
        let replacement =
            json!({ "deletedRegion": region(&place), "insertedContent": { "text": text.to_str().ok()? } });
        Some(json!({
            "description": message(&fix.title),
            "artifactChanges": [{ "artifactLocation": self.artifact(&place), "replacements": [replacement] }],
            "properties": { "sure": fix.is_sure },
        }))
    }

    fn location(&self, site: &Site) -> Option<Value> {
        let place = self.places.of(site)?;
        Some(json!({ "artifactLocation": self.artifact(&place), "region": region(&place) }))
    }

    /// A relative reference may not climb out of its base.
    fn artifact(&self, place: &Place<'_>) -> Value {
        let whole = absolute(self.invocation.folder.bytes(), place.page.path.bytes());
        let name = seen_from(self.invocation.first_folder.bytes(), &whole);
        if name.starts_with(b"/") {
            json!({ "uri": file_uri(&name) })
        } else {
            json!({ "uri": percent_encode(&name, ESCAPED).to_string(), "uriBaseId": ROOT })
        }
    }
}

//! Switching lints off: for a statement by a `# nolint: NAME` comment, and everywhere by `MAKE_NOLINT`.

use base::{Name, cat, name};
use bstr::ByteSlice;
use eval::{Scope, Session};
use model::Location;
use rustc_hash::FxHashMap;

use super::text::lines::{Lines, Part};
use super::{Finding, Lint, Site, Survey};
use crate::similar::similar;

const MARKER: &str = "nolint:";

fn names(list: &[u8]) -> impl Iterator<Item = &[u8]> {
    list.split(|byte| byte.is_ascii_whitespace() || *byte == b',').filter(|name| !name.is_empty())
}

/// The list in a comment. A reason may follow it in brackets.
fn list_in(line: &[u8]) -> Option<&[u8]> {
    let (before, list) = line.split_once_str(MARKER)?;
    before.trim_ascii_end().ends_with(b"#").then(|| list.split(|byte| *byte == b'(').next())?
}

/// The names that are switched off everywhere.
pub fn everywhere(session: &mut Session) -> Vec<u8> {
    session.evaluator(Scope::GLOBAL).value_of(name!("MAKE_NOLINT")).unwrap_or_default()
}

pub fn is_off(lines: &Lines, everywhere: &[u8], Finding { lint, site, related, .. }: &Finding) -> bool {
    let sites = std::iter::once(site).chain(related.iter().map(|related| &related.0));
    let lists = sites.filter_map(|Site { at, .. }| comments(lines.part(at.source)?).get(&at.statement));
    lists.map(Vec::as_slice).chain([everywhere]).flat_map(names).any(|name| name == lint.name().as_bytes())
}

/// The names that the comments in or directly above each statement list.
fn comments(part: &Part) -> &FxHashMap<u32, Vec<u8>> {
    part.switches.get_or_init(|| {
        let (text, mut comments) = (part.map.text(), FxHashMap::default());
        let (mut end, mut carried, has_any) = (0, Vec::new(), text.as_bytes().contains_str(MARKER));
        for (statement, node) in part.map.statements().take_while(|_| has_any) {
            let (gap, own) = (&text[end..node.range().start], &text[node.range()]);
            end = node.range().end;
            let above = gap.lines().rev().take_while(|line| !line.trim().is_empty());
            carried.extend(above.chain(own.lines()).filter_map(|line| list_in(line.as_bytes())));
            // In a recipe, a comment on a line of its own is a statement too.
            if !carried.is_empty() && !model::Prefixes::split(own.as_bytes()).1.starts_with(b"#") {
                comments.insert(statement, std::mem::take(&mut carried).join(&b' '));
            }
        }
        comments
    })
}

impl Survey<'_> {
    pub(super) fn check_switches(&mut self) {
        if let Some(at) = self.session.globals().get(name!("MAKE_NOLINT")).and_then(|variable| variable.at) {
            let list = everywhere(self.session);
            self.check_names(at, &list);
            self.findings.retain(|finding| self.parts.iter().any(|part| part.source == finding.site.at.source));
        }
        for part in self.parts {
            for (&statement, list) in comments(part) {
                self.check_names(Location { source: part.source, statement, offset: 0 }, list);
            }
        }
    }

    fn check_names(&mut self, at: Location, list: &[u8]) {
        let known = || Lint::ALL.iter().map(|lint| Name::new(lint.name()));
        for name in names(list).filter(|name| known().all(|lint| lint.bytes() != *name)) {
            let help = match similar(name, known()).first() {
                Some(meant) => cat!("write '", meant, "'"),
                None => cat!("the lints are ", bstr::join(", ", known())),
            };
            let site = self.lines.site(&self.session.reading.sources, at, name);
            let message = cat!("there is no lint '", name, "' to switch off");
            self.findings.extend(site.map(|site| Finding::new(Lint::UnknownLint, site, message, help)));
        }
    }
}

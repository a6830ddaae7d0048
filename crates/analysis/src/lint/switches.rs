//! Switching lints off: for a statement by a `# nolint: NAME` comment, and everywhere by `MAKE_NOLINT`.

use base::{Name, cat, name};
use bstr::ByteSlice;
use eval::Scope;
use model::Location;
use rustc_hash::FxHashMap;

use super::{Finding, Lint, Site, Survey};
use crate::similar::similar;

const MARKER: &str = "nolint:";

pub fn has_switch(text: &str) -> bool {
    text.contains(MARKER)
}

fn names(list: &[u8]) -> impl Iterator<Item = &[u8]> {
    list.split(|byte| byte.is_ascii_whitespace() || *byte == b',').filter(|name| !name.is_empty())
}

/// The list in a comment. A reason may follow it in brackets.
fn list_in(line: &[u8]) -> Option<&[u8]> {
    let (before, list) = line.split_once_str(MARKER)?;
    before.trim_ascii_end().ends_with(b"#").then(|| list.split(|byte| *byte == b'(').next())?
}

impl Survey<'_> {
    pub(super) fn apply_switches(&mut self) {
        let variable = name!("MAKE_NOLINT");
        let everywhere = self.session.evaluator(Scope::GLOBAL).value_of(variable).unwrap_or_default();
        if let Some(at) = self.session.globals().get(variable).and_then(|variable| variable.at) {
            self.check_names(at, &everywhere);
        }
        let comments = self.comments();
        comments.iter().for_each(|(at, list)| self.check_names(*at, list));
        self.findings.retain(|Finding { lint, site, related, .. }| {
            let sites = std::iter::once(site).chain(related.iter().map(|related| &related.0));
            let lists = sites.filter_map(|Site { at, .. }| comments.get(at)).chain([&everywhere]);
            !lists.flat_map(|list| names(list)).any(|name| name == lint.name().as_bytes())
        });
    }

    /// The names that the comments in or directly above each statement list.
    fn comments(&self) -> FxHashMap<Location, Vec<u8>> {
        let mut comments = FxHashMap::<Location, Vec<u8>>::default();
        for (&source, part) in &self.lines.parts {
            let text = part.map.text();
            if !has_switch(&text) {
                continue;
            }
            let (mut end, mut carried) = (0, Vec::new());
            for (statement, node) in (0..).zip(part.map.tree().root().nodes()) {
                let (gap, own) = (&text[end..node.range().start], &text[node.range()]);
                end = node.range().end;
                let above = gap.lines().rev().take_while(|line| !line.trim().is_empty());
                carried.extend(above.chain(own.lines()).filter_map(|line| list_in(line.as_bytes())));
                // In a recipe, a comment on a line of its own is a statement too.
                if !carried.is_empty() && !model::Prefixes::split(own.as_bytes()).1.starts_with(b"#") {
                    comments
                        .insert(Location { source, statement, offset: 0 }, std::mem::take(&mut carried).join(&b' '));
                }
            }
        }
        comments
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

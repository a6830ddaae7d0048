//! Follows the statements of each file from one version of its text to the next.

use std::rc::Rc;
use std::sync::Arc;

use base::Name;
use model::{Numbering, SourceMap};
use rustc_hash::FxHashMap;

use super::task::ParseState;

/// One version of a text.
#[derive(Debug)]
pub(crate) struct Script {
    /// As the parser gave it, and with numbers that agree with those of the earlier versions.
    parsed: Arc<SourceMap>,
    pub map: Arc<SourceMap>,
    pub version: u32,
    /// For each statement and the end, the version in which it came or last changed. Empty in the first.
    changed_in: Vec<u32>,
    /// No statement has had this number, or a higher one.
    unused: u32,
}

impl Script {
    /// Whether these statements are what they were in an earlier version.
    pub fn has_kept(&self, indices: std::ops::Range<usize>, version: u32) -> bool {
        self.changed_in.get(indices).is_some_and(|changes| changes.iter().all(|changed| *changed <= version))
    }

    fn next(&self, parsed: Arc<SourceMap>) -> Script {
        let edit = syntax::diff(self.map.tree(), parsed.tree());
        let (version, old_len) = (self.version + 1, edit.old_len());
        let mut unused = self.unused.max(old_len as u32 + 1);
        let (mut numbers, mut changed_in) = (Vec::new(), Vec::new());
        for origin in edit.iter().chain([syntax::Origin::Same(old_len)]) {
            numbers.push(origin.index().map_or_else(
                || {
                    unused += 1;
                    unused - 1
                },
                |index| self.map.number(index),
            ));
            changed_in.push(match origin {
                syntax::Origin::Same(index) => self.changed_in.get(index).copied().unwrap_or_default(),
                _ => version,
            });
        }
        let map = Arc::new(parsed.numbered(Numbering::new(numbers, unused)));
        Script { parsed, map, version, changed_in, unused }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Scripts(FxHashMap<(Name, ParseState), Rc<Script>>);

impl Scripts {
    /// Takes `parsed` for the latest version of the file.
    pub fn adopt(&mut self, path: Name, state: ParseState, parsed: Arc<SourceMap>) -> Rc<Script> {
        let first =
            || Script { parsed: parsed.clone(), map: parsed.clone(), version: 0, changed_in: Vec::new(), unused: 0 };
        let known = self.0.entry((path, state)).or_insert_with(|| Rc::new(first()));
        if !Arc::ptr_eq(&known.parsed, &parsed) {
            *known = Rc::new(known.next(parsed));
        }
        known.clone()
    }
}

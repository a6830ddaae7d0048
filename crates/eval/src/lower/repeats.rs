//! Lines such as `config.h:`, which `gcc -MP` writes for each header of each object. A thread parses each only once.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Line, PlainRule, Statement};

type Known = FxHashMap<&'static [u8], Arc<PlainRule>>;

thread_local!(static KNOWN: RefCell<Known> = const { RefCell::new(Known::with_hasher(FxBuildHasher)) });

/// What `text` gave before. It is a whole line that is not indented.
pub(super) fn recall(text: &[u8]) -> Option<Line> {
    let name = text.strip_suffix(b":")?;
    let rule = KNOWN.with_borrow(|known| known.get(name).cloned())?;
    Some(Line { statement: Statement::PlainRule(rule), is_indented: false })
}

/// Keeps what such a `text` has given, if it is no more than a name and a colon.
pub(super) fn remember(text: &[u8], line: &Line) {
    if let Statement::PlainRule(rule) = &line.statement
        && let Some(name) = rule.bare_target()
        && text.strip_suffix(b":") == Some(name.bytes())
    {
        KNOWN.with_borrow_mut(|known| known.insert(name.bytes(), rule.clone()));
    }
}

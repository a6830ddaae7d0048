//! Lines such as `config.h:`, which `gcc -MP` writes for each header of each object. A thread parses each only once.

use std::cell::RefCell;

use base::{Name, NameMap};

use super::{Line, Statement};

thread_local!(static KNOWN: RefCell<NameMap<()>> = RefCell::default());

/// What `text` gave before. It is a whole line that is not indented.
#[inline]
pub(super) fn recall(text: &[u8]) -> Option<Line> {
    let name = Name::find(text.strip_suffix(b":")?)?;
    KNOWN.with_borrow(|known| known.get(name))?;
    Some(Line { statement: Statement::BareTarget(name), is_indented: false })
}

/// Keeps what such a `text` has given, if it is no more than a name and a colon.
pub(super) fn remember(text: &[u8], line: &Line) {
    if let Statement::BareTarget(name) = line.statement
        && text.strip_suffix(b":") == Some(name.bytes())
    {
        KNOWN.with_borrow_mut(|known| *known.slot(name) = Some(()));
    }
}

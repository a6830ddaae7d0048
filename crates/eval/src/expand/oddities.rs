//! Warnings for text that is valid, but invisibly not what it looks like. No error would name the cause.

use base::{Name, Position, cat};
use model::{Location, SourceMap};
use world::{Message, Severity};

use super::session::Session;

/// What to say of a file whose lines end in CR alone, which makes it one long line.
pub fn carriage_returns(file: Name, map: &SourceMap) -> Option<Vec<u8>> {
    let text = (map.may_hold(b'\r') && map.tree().root().nodes().nth(1).is_none()).then(|| map.text())?;
    (text.trim_end().contains('\r') && !text.trim_end().contains('\n'))
        .then(|| cat!("the lines of '", file, "' end in a carriage return (CR) alone; convert them to LF"))
}

/// Such a file often reads as one comment or one assignment, so that its rules are just missing.
#[cold]
pub(crate) fn check_included_line_ends(session: &Session, file: Name, map: &SourceMap, from: Option<Location>) {
    if let Some(text) = from.and_then(|_| carriage_returns(file, map)) {
        session.warn(from, cat!("warning: ", text));
    }
}

#[cold]
pub(crate) fn warn_of_nul(session: &Session, position: Position) {
    let text = cat!("warning: NUL character seen; rest of line ignored");
    session.outside.act().report(&Message { severity: Severity::Warning, position: Some(position), text });
}

/// A line with a `:` or `=` that is indented with a no-break space names a target or a variable with it.
#[inline]
pub(crate) fn check_indent(session: &Session, first_name: &[u8], at: Option<Location>) {
    if first_name.starts_with("\u{A0}".as_bytes()) {
        session.warn(at, "warning: this line is indented with a no-break space (U+00A0), which becomes part of a name");
    }
}

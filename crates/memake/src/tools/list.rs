//! `--list`: a table of the targets and what they are for.

use analysis::catalogue::{Entry, catalogue};
use analysis::excerpt::printable;
use eval::{Result, Session, Stop};
use unicode_width::UnicodeWidthStr;

/// A longer name does not push the other descriptions aside.
const WIDEST_NAME: usize = 32;

pub fn run(session: &mut Session) -> Result<String> {
    if session.invocation.operands.iter().any(|operand| !operand.contains(&b'=')) {
        return Err(Stop::fatal(None, "option '--list' takes no targets"));
    }
    session.read()?;
    super::require_makefile(session)?;
    let entries = catalogue(session);
    let label = |entry: &Entry| printable(entry.name.bytes()) + if entry.is_default { " (default)" } else { "" };
    let widths = entries.iter().filter(|entry| !entry.description.is_empty()).map(|entry| label(entry).width());
    let column = widths.filter(|width| *width <= WIDEST_NAME).max().unwrap_or_default();
    let mut text = String::new();
    for entry in &entries {
        let mut start = label(entry);
        for line in &entry.description {
            let gap = " ".repeat(column.saturating_sub(start.width()) + 2);
            text += &format!("{}{gap}{}\n", std::mem::take(&mut start), printable(line));
        }
        if !start.is_empty() {
            text += &(start + "\n");
        }
    }
    Ok(text)
}

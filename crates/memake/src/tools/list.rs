//! `--list`: a table of the targets and what they are for.

use analysis::catalogue::{Entry, catalogue};
use analysis::excerpt::printable;
use eval::{Result, Session, Stop};
use unicode_width::UnicodeWidthStr;

/// A longer name does not push the other descriptions aside.
const WIDEST_NAME: usize = 32;

fn read(session: &mut Session) -> Result<()> {
    if session.invocation.operands.iter().any(|operand| !operand.contains(&b'=')) {
        return Err(Stop::fatal(None, "option '--list' takes no targets"));
    }
    session.read()?;
    super::require_makefile(session)
}

/// `--list=all`, for shell completion: every target's name on a line, except the special ones and suffix rules.
pub fn all(session: &mut Session) -> Result<String> {
    read(session)?;
    let names = session.rules().targets().iter().map(|target| target.name.bytes());
    let wanted = names.filter(|name| !name.starts_with(b".") || name.contains(&b'/'));
    Ok(wanted.map(|name| printable(name) + "\n").collect())
}

pub fn run(session: &mut Session) -> Result<String> {
    read(session)?;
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

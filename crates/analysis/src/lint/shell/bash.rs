//! `bashism`: what only bash understands, in a recipe that sh runs.

use base::cat;
use bstr::ByteSlice;
use syntax::Kind;

use super::ShellText;
use crate::lint::text::line::Line;
use crate::lint::text::references::MASK;
use crate::lint::{Finding, Lint};
use crate::shell::bashism;
use crate::shell::script::Script;

/// The first one only, since one line in the makefile mends them all.
pub(super) fn bashism(text: &ShellText) -> Option<Finding> {
    text.bashism.get_or_init(|| find(text)).clone()
}

/// `.SHELLFLAGS` with `pipefail`.
pub(super) fn flags(line: &Line) -> Option<Finding> {
    let value = line.text_after(Kind::AssignOperator).filter(|_| line.name() == b".SHELLFLAGS")?;
    let start = value.start + line.text[value].find("pipefail")?;
    let (site, message) =
        (line.site(start..start + "pipefail".len()), cat!("'pipefail' needs bash, but recipes run in sh"));
    Some(Finding::new(Lint::Bashism, site, message, "put 'SHELL := bash' in the makefile"))
}

fn find(text: &ShellText) -> Option<Finding> {
    // The rest of a quote that is never closed is no command.
    let script = Some(Script::new(&text.bytes)).filter(|script| script.open_quote.is_none())?;
    let found = bashism::all(&script).into_iter().next()?;
    let start = script.bare.find(&found.mark).or_else(|| text.bytes.find(&found.mark))?;
    let end = start + found.mark.len();
    let name = if found.mark.contains(&MASK) && found.name.starts_with("'$") { "this expansion" } else { &found.name };
    let message = cat!(name, " needs bash, but the recipe runs in sh");
    let portable = found.portable.map(|form| format!(", or write '{form}'")).unwrap_or_default();
    let help = cat!("put 'SHELL := bash' in the makefile", portable);
    let finding = Finding::new(Lint::Bashism, text.site(start..end)?, message, help);
    let is_plain_test = script.bare.get(start..end) == Some(b"==") && script.bare.find_iter("==").count() == 1;
    Some(match &found.mark[..] {
        b"==" if is_plain_test => finding.replacing("="),
        b"source" => finding.suggesting("."),
        _ => finding,
    })
}

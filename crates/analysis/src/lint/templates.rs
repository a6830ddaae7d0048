//! A template such as `Makefile.am`, of which only the lines that its makefile will have as they stand are checked.

use base::{Name, cat};
use eval::Session;
use model::SourceText;
use syntax::Kind;
use syntax::template::{has_placeholder, is_template};

use super::text::lines::Lines;
use super::{Finding, Lint, Unchecked};

/// The first makefile that make was given and that is a template.
pub fn template(session: &Session) -> Option<Name> {
    let mut given = session.reading.sources.iter().map(|(_, source)| source).filter(|source| source.from.is_none());
    given.find_map(|source| match &source.text {
        SourceText::File { name, map, .. } => is_template(name.bytes(), map.text().as_bytes()).then_some(*name),
        _ => None,
    })
}

pub fn holds_in_template(session: &Session, lines: &Lines, finding: &Finding) -> bool {
    let is_of_one_line =
        !finding.lint.needs_all_makefiles() && !matches!(finding.lint, Lint::SyntaxError | Lint::MakeWarning);
    let line = lines.line(&session.reading.sources, finding.site.at);
    is_of_one_line && line.is_some_and(|line| line.kind != Kind::Conditional && !has_placeholder(&line.text))
}

pub fn unchecked(session: &Session) -> Option<Unchecked> {
    let message = cat!("'", template(session)?, "' is a template, so only its lines without placeholders were checked");
    Some(Unchecked { at: None, command: None, lints: Lint::ALL, is_everywhere: true, message })
}

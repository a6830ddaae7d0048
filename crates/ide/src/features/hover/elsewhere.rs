//! The hover of a name that only the rest of the workspace defines. It has a text, but no value.

use base::Name;

use crate::features::references::spelled;
use crate::project::view::View;
use crate::text::document::Span;
use crate::text::index::{Role, Subject};
use crate::text::kconfig;
use crate::text::markdown::{block, code, prose};

pub fn describe(view: &mut View<'_>, subject: Subject, name: Name) -> Option<Vec<String>> {
    let found = view.defined_elsewhere(subject, name);
    let first = found.first()?;
    if spelled(view.project, subject, name).iter().any(|it| it.role == Role::Definition) {
        return None;
    }
    let place = code(view.position(first));
    let more = match found.len() - 1 {
        0 => String::new(),
        1 => ", and in one more place".to_owned(),
        count => format!(", and in {count} more places"),
    };
    let mut paragraphs = excerpt(first);
    paragraphs.push(format!("Defined elsewhere in the workspace, at {place}{more}."));
    Some(paragraphs)
}

/// The definition as it is written, and its comment.
fn excerpt(Span { document, range }: &Span) -> Vec<String> {
    if kconfig::options(document).any(|option| option == *range) {
        return vec![block("text", kconfig::entry(document, range.start))];
    }
    let Some(number) = document.statement_at(range.start) else { return Vec::new() };
    let statement = &document.statements()[number];
    let is_within_macro = statement.value().is_some_and(|value| value.contains(&range.start));
    if is_within_macro {
        return vec![block("make", document.bytes(document.lines.around(range.start)))];
    }
    let comment = document.comment_above(number).map(|comment| prose(&comment));
    [block("make", document.bytes(document.extent(number)))].into_iter().chain(comment).collect()
}

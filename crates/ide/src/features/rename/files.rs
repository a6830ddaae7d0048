//! Whether an editor can be trusted to change a file as we mean it.

use std::sync::Arc;

use base::Name;
use syntax::Kind;

use super::Result;
use crate::project::view::View;
use crate::text::document::{Document, Span};
use crate::text::outline::Statement;

/// Editors differ in how they count lines and columns in such a file, and an edit in the wrong place corrupts it.
pub fn check_positions(view: &View<'_>, document: &Arc<Document>) -> Result {
    let at = |offset: usize| view.position(&Span::new(document, offset..offset));
    let is_undecoded = |(_, it): &(usize, char)| *it == char::REPLACEMENT_CHARACTER || *it >= '\u{10ff80}';
    if let Some(offset) = document.lone_carriage_return() {
        Err(format!("{} has a CR without an LF, so editors disagree on its lines. Remove the CR first.", at(offset)))
    } else if let Some((offset, _)) = document.text().char_indices().find(is_undecoded) {
        Err(format!("{} is not UTF-8, so an edit could damage it. Open the file in its encoding first.", at(offset)))
    } else {
        Ok(())
    }
}

/// Whether it is all `NAME=value`, as a `.env` is.
fn holds_only_settings(document: &Document) -> bool {
    let is_setting = |statement: &Statement| {
        statement.first(Kind::Name).is_some_and(|name| document.text()[name.end..].starts_with('='))
            && statement.kind == Kind::Assignment
    };
    document.statements().iter().all(|it| it.kind == Kind::Comment || is_setting(it))
}

pub fn check_editable(view: &View<'_>, document: &Arc<Document>) -> Result {
    check_positions(view, document)?;
    let (project, path) = (&view.project, &document.path);
    let (shown, rules) = (project.shown(path), project.session.rules());
    let has_recipe = |name: Name| {
        let recipes = rules.target(name).into_iter().flat_map(|it| &it.rules).flat_map(|rule| &rule.recipe);
        recipes.flat_map(|it| &it.lines).any(|line| !matches!(line.written.bytes().trim_ascii(), b"" | b":" | b"@:"))
    };
    let mut names = project.session.reading.makefiles.iter().map(|it| it.name).filter(|it| has_recipe(*it));
    if document.is_template() || view.is_template() {
        Err(format!("{shown} is a template, and the program that reads it may know the name."))
    } else if names.any(|name| project.overlay.buffer_path(name) == *path) || path.with_added_extension("in").is_file()
    {
        Err(format!("{shown} is generated, so a change there would be lost."))
    } else if !view.files.is_named_as_makefile(path) && holds_only_settings(document) {
        Err(format!("{shown} is a list of settings, which other programs may read too."))
    } else if !path.starts_with(&view.files.folder) && !project.buffers.read().contains_key(path) {
        Err(format!("{shown} has the name too, and lies outside the workspace."))
    } else {
        Ok(())
    }
}

//! The files of the workspace that are no makefiles but have the name: scripts, workflows and sources.

use std::path::Path;
use std::sync::Arc;

use base::path::split;
use bstr::ByteSlice;
use syntax::Kind;

use super::Result;
use super::mentions::{names_make, word_ranges};
use super::renaming::Renaming;
use crate::text::document::{Document, Span};
use crate::text::index::Subject;

/// What they say does not run.
const PROSE: [&str; 8] = ["adoc", "html", "log", "markdown", "md", "patch", "rst", "txt"];
const COMMENT_STARTS: [&str; 4] = ["# ", "//", "* ", "/*"];

/// Whether the file is for people: by its ending, or by a name in capitals such as `README`.
fn is_prose(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_listed = path.extension().is_some_and(|ending| PROSE.iter().any(|prose| ending == *prose));
    let is_in_capitals = name.split('.').next().is_some_and(|it| it.len() > 2 && !it.contains(char::is_lowercase));
    is_listed && name != "CMakeLists.txt" || is_in_capitals
}

/// The line at `offset`, from the start of the command that it continues.
fn command_at(document: &Arc<Document>, offset: usize) -> Span {
    let mut line = document.lines.around(offset);
    while let Some(before) = document.text()[..line.start].trim_end_matches(['\r', '\n']).strip_suffix('\\') {
        line.start = document.lines.around(before.len()).start;
    }
    Span::new(document, line)
}

/// The lines that hold the name as a word, but for documents and comments.
pub fn lines(renaming: &Renaming<'_, '_>) -> Vec<Span> {
    let mut documents = renaming.view.files.others_with(renaming.old.bytes());
    documents.retain(|it| !is_prose(&it.path) && !renaming.view.project.reads(&it.path));
    let of = |document: &Arc<Document>| -> Vec<Span> {
        let mut words: Vec<_> = word_ranges(document, renaming.subject, renaming.old).collect();
        words.dedup_by_key(|word| document.lines.line_of(word.start));
        words.into_iter().map(|word| command_at(document, word.start)).collect()
    };
    let is_comment = |line: &Span| COMMENT_STARTS.iter().any(|it| line.text().trim_start().starts_with(it));
    documents.iter().flat_map(of).filter(|line| !is_comment(line)).collect()
}

/// Whether the makefiles take the variable from the environment if it is there.
fn heeds_environment(renaming: &Renaming<'_, '_>) -> bool {
    renaming.words.iter().any(|Span { document, range }| {
        let statement = document.statement_at(range.start).map(|number| &document.statements()[number]);
        let is_tested = statement.is_some_and(|it| it.kind == Kind::Conditional);
        is_tested || document.text()[range.end..].trim_start().starts_with("?=")
    })
}

/// Whether a script may hand the variable over from any of its lines: by the environment, or by an included file.
fn shares_variables(renaming: &Renaming<'_, '_>, script: &Document) -> bool {
    let mut included = renaming.view.project.session.reading.makefiles.iter().filter(|it| it.from.is_some());
    let name = renaming.old;
    let sets_it = ["=", ": "].iter().any(|operator| script.text().contains(&format!("{name}{operator}")));
    let runs_make = ["make ", "make\n", "MAKE"].iter().any(|it| script.text().contains(it));
    sets_it && runs_make && heeds_environment(renaming)
        || included.any(|it| script.text().as_bytes().contains_str(split(it.name.bytes()).1))
}

/// A script that hands the name to make, or looks for it in a makefile, would break.
pub fn check(renaming: &Renaming<'_, '_>, lines: &[Span]) -> Result {
    let by_line = lines.iter().find(|line| names_make(line.text()));
    let mut firsts = lines.chunk_by(|left, right| left.document.path == right.document.path).map(|it| &it[0]);
    let by_file =
        || firsts.find(|it| renaming.subject == Subject::Variable && shares_variables(renaming, &it.document));
    renaming.decline_at(by_line.or_else(by_file).cloned(), |at| {
        format!("{at} is no makefile, but seems to use '{}' with make. Change it first.", renaming.old)
    })
}

//! The formatter of `--format` and of the editor.
//!
//! It changes only blanks that make ignores, and proves it: the result must lower to the same statements.

mod blanks;
mod obstacle;

use std::ops::Range;

use eval::Dialect;
use syntax::bytes::{to_bytes, to_text};

pub use obstacle::Obstacle;

/// In the text of a tree, which [`to_text`] gives.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edit {
    pub range: Range<usize>,
    pub text: &'static str,
}

/// The edits that format the file of this name, in order.
pub fn edits(dialect: &Dialect, name: &[u8], text: &str) -> Result<Vec<Edit>, Obstacle> {
    let bytes = to_bytes(text);
    let tree = (dialect.parse)(&bytes);
    if let Some(obstacle) = Obstacle::in_file(name, &bytes).or_else(|| Obstacle::in_tree(dialect, text, &tree)) {
        return Err(obstacle);
    }
    let edits = blanks::tidy(dialect, text, &tree);
    // Each edit has been proven on its statement. This catches any effect of one line on another.
    let is_proven = edits.is_empty() || reads_alike(dialect, &tree, &apply(text, &edits));
    if is_proven { Ok(edits) } else { Err(Obstacle::Unproven) }
}

/// The formatted contents of the file of this name.
pub fn formatted(dialect: &Dialect, name: &[u8], contents: &[u8]) -> Result<Vec<u8>, Obstacle> {
    let text = to_text(contents);
    Ok(to_bytes(&apply(&text, &edits(dialect, name, &text)?)).into_owned())
}

fn reads_alike(dialect: &Dialect, tree: &syntax::Tree, other: &str) -> bool {
    (dialect.lower_alike)(tree, &(dialect.parse)(&to_bytes(other)))
}

fn apply(text: &str, edits: &[Edit]) -> String {
    let (mut result, mut from) = (String::with_capacity(text.len()), 0);
    for edit in edits {
        result.extend([&text[from..edit.range.start], edit.text]);
        from = edit.range.end;
    }
    result + &text[from..]
}

//! Formatting, as `make --format` does it.

use crate::text::document::{Document, Edit};

/// A file that the formatter leaves alone gets no edits. If it has errors, the diagnostics say so.
pub fn format(document: &Document) -> Vec<Edit> {
    let name = document.path.as_os_str().as_encoded_bytes();
    let edits = analysis::format::edits(document.dialect, name, document.text()).unwrap_or_default();
    edits.into_iter().map(|edit| Edit::new(edit.range, edit.text)).collect()
}

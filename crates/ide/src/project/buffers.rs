//! The open documents, and the files beside them.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use base::Name;
use bstr::ByteSlice;
use parking_lot::RwLock;
use rustc_hash::FxHashMap;
use world::fs::{Overlay, Real, Tracker};

use crate::text::document::Document;

/// The open documents, by real path.
pub type Buffers = Arc<RwLock<FxHashMap<Arc<Path>, Arc<Document>>>>;

/// `path` with links resolved. The file need not exist.
pub fn real_path(path: &Path) -> PathBuf {
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.components().collect())
}

/// The text of a regular file. A pipe or a device could block, or never end.
pub fn read_regular(path: &Path) -> Vec<u8> {
    let text = path.is_file().then(|| fs::read(path).ok()).flatten().unwrap_or_default();
    let text = base::encoding::decode(&text);
    // Editors do not count a byte order mark.
    text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&text).to_vec()
}

/// Whether an editor may show `file` as `buffer`: with other line ends, a final one, or decoded from Latin-1.
pub fn is_shown_as(file: &[u8], buffer: &[u8]) -> bool {
    let buffer = buffer.strip_prefix("\u{feff}".as_bytes()).unwrap_or(buffer);
    let decoded = || file.iter().copied().map(char::from).collect::<String>();
    let is_same = |file: &[u8]| file.lines().eq(buffer.lines());
    is_same(file) || is_same(decoded().as_bytes()) || is_same(file.to_str_lossy().as_bytes())
}

/// The disk as a project in `folder` sees it: buffers win over files.
pub fn overlay(folder: Name, buffers: Buffers, tracker: Tracker) -> Overlay {
    let below = Box::new(Real { base: Some(folder.bytes().into()), feed: None });
    Overlay::new(below, folder, Box::new(move |path| Some(buffers.read().get(path)?.all_bytes().into())), tracker)
}

//! What the searches need to know of files, whether from queries or from the run so far.

use std::sync::Arc;

use base::find;
use base::path::strip_dot_slash;
use model::Marks;
use world::{Db, Shapes, Unreadable};

use super::index::{RuleTarget, SearchIndex};

/// A folder is always given as the part of a name up to its last slash.
pub(crate) trait Files {
    fn db(&self) -> &dyn Db;

    fn index(&self) -> &Arc<SearchIndex>;

    fn marks(&self, name: &[u8]) -> Marks;

    /// The shapes of the names that are mentioned in a folder. `None` if there is none in it or below it.
    fn mentioned_in(&self, folder: &[u8]) -> Option<Shapes>;

    /// The shapes of its files and its mentioned names.
    fn shapes_in(&self, folder: &[u8]) -> Shapes;

    fn is_listed(&self, name: &[u8]) -> Result<bool, Unreadable>;

    /// [`reach`](super::directory::reach), memoized.
    fn reach(&self, group: usize, folder: &[u8]) -> Arc<[u32]>;

    /// [`shapes_along`](super::directory::shapes_along), memoized.
    fn shapes_along(&self, group: usize, folder: &[u8]) -> Shapes;

    /// [`viable`](super::kinds::viable), memoized, if working that out pays. `is_link` holds within a chain.
    fn viable(&self, folder: &[u8], ending: &[u8], is_link: bool) -> Option<Arc<[RuleTarget]>>;
}

/// The folder as mentioned names spell it.
pub(crate) fn as_mentioned(folder: &[u8]) -> &[u8] {
    Some(strip_dot_slash(folder)).filter(|folder| *folder != b"./").unwrap_or_default()
}

/// The folders that hold `folder`, from the innermost.
pub(crate) fn outer_folders(folder: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::successors(Some(folder), |inner| {
        let (_, rest) = inner.split_last()?;
        Some(&rest[..find::last_byte(b'/', rest).map_or(0, |slash| slash + 1)])
    })
    .skip(1)
}

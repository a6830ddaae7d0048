//! The names in a folder, and what they prove about a name that is not among them.

use std::hash::Hasher;
use std::num::NonZero;
use std::sync::{Arc, OnceLock};

use base::{Name, cat};
use hashbrown::HashTable;
use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHasher};
use rustix::io::Errno;
use sys::stat::Stat;

use crate::fs::{Entry, FileSystem};
use crate::{Mtime, Shapes};

/// The names in a folder, including `.` and `..`, in no particular order.
#[derive(Debug, Default)]
pub struct Listing {
    /// None for a folder that is not there.
    folder: Option<Name>,
    names: Vec<u8>,
    ends: Vec<(u32, bool)>,
    /// Whether the folder shows its names, but lets none be looked up.
    is_unsearchable: bool,
    shapes: Shapes,
    index: OnceLock<HashTable<u32>>,
    /// Whether a plain name can only lead to an entry that differs from it in case at most.
    is_complete: OnceLock<bool>,
}

impl PartialEq for Listing {
    fn eq(&self, other: &Self) -> bool {
        self.names == other.names && self.ends == other.ends && self.is_unsearchable == other.is_unsearchable
    }
}

/// The same for names that differ only in case.
fn hash(name: &[u8]) -> u64 {
    const LOWER: u64 = u64::from_ne_bytes([b' '; 8]);
    let (mut hasher, (words, rest)) = (FxHasher::default(), name.as_chunks());
    words.iter().for_each(|word| hasher.write_u64(u64::from_ne_bytes(*word) | LOWER));
    hasher.write_u64(rest.iter().fold(0, |word, byte| word << 8 | u64::from(*byte)) | LOWER);
    hasher.finish()
}

/// Rules out what some file systems take for another entry or do not list: other forms of a character, short names
/// such as `A~1`, a final dot or space, and folders of snapshots.
fn is_plain(name: &[u8]) -> bool {
    name.is_ascii() && !name.contains(&b'~') && !matches!(name, [.., b'.' | b' '] | b".zfs" | b".snap" | b".snapshot")
}

impl Listing {
    fn entry(&self, index: u32) -> Entry<'_> {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before as usize].0);
        let (end, may_be_folder) = self.ends[index as usize];
        Entry { name: &self.names[start as usize..end as usize], may_be_folder }
    }

    pub fn entries(&self) -> impl ExactSizeIterator<Item = Entry<'_>> {
        (0..self.ends.len() as u32).map(|index| self.entry(index))
    }

    pub fn shapes(&self) -> &Shapes {
        &self.shapes
    }

    pub fn is_searchable(&self) -> bool {
        !self.is_unsearchable
    }

    fn has(&self, name: &[u8], is_same: impl Fn(&[u8], &[u8]) -> bool) -> bool {
        let index = self.index.get_or_init(|| {
            let hash = |index: &u32| hash(self.entry(*index).name);
            let mut table = HashTable::with_capacity(self.ends.len());
            for index in 0..self.ends.len() as u32 {
                table.insert_unique(hash(&index), index, hash);
            }
            table
        });
        index.find(hash(name), |index| is_same(self.entry(*index).name, name)).is_some()
    }

    pub fn contains(&self, name: &[u8]) -> bool {
        self.has(name, |left, right| left == right)
    }

    /// Whether the system would find an entry by this name, if the listing can tell.
    pub(crate) fn finds(&self, fs: &dyn FileSystem, name: &[u8]) -> Option<bool> {
        let Some(folder) = self.folder else { return Some(false) };
        if self.has(name, <[u8]>::eq_ignore_ascii_case) {
            return self.contains(name).then_some(true);
        }
        let is_complete = || self.names.is_ascii() && !fs.hides_names(folder.bytes());
        (is_plain(name) && *self.is_complete.get_or_init(is_complete)).then_some(false)
    }

    fn read(fs: &dyn FileSystem, folder: Name) -> Result<Listing, Errno> {
        let mut listing = Listing { folder: Some(folder), ..Listing::default() };
        fs.list(folder.bytes(), &mut |Entry { name, may_be_folder }| {
            listing.names.extend_from_slice(name);
            listing.ends.push((listing.names.len() as u32, may_be_folder));
            listing.shapes.insert(name);
        })?;
        Ok(listing)
    }
}

/// The listings of one generation of the disk, by their folders' identity: a folder has many spellings.
#[derive(Debug, Default)]
pub(crate) struct Listings(Mutex<Known>);

#[derive(Debug, Default)]
struct Known {
    generation: Option<NonZero<u32>>,
    listings: FxHashMap<((u64, u64), Mtime), Arc<Listing>>,
}

impl Listings {
    pub fn of(&self, fs: &dyn FileSystem, folder: Name, generation: NonZero<u32>) -> Result<Arc<Listing>, Errno> {
        let read = || Listing::read(fs, folder);
        let listed = match fs.stat(&cat!(folder, "/.")) {
            Ok(stat) => self.shared(stat, generation, read),
            Err(Errno::ACCESS) => read().map(|listing| Arc::new(Listing { is_unsearchable: true, ..listing })),
            Err(errno) => Err(errno),
        };
        if let Err(Errno::NOENT | Errno::NOTDIR) = listed { Ok(Arc::default()) } else { listed }
    }

    fn shared(
        &self,
        stat: Stat,
        generation: NonZero<u32>,
        read: impl Fn() -> Result<Listing, Errno>,
    ) -> Result<Arc<Listing>, Errno> {
        let mut known = self.0.lock();
        if known.generation.replace(generation) != Some(generation) {
            known.listings.clear();
        }
        if let Some(listing) = known.listings.get(&(stat.identity, stat.time)) {
            return Ok(listing.clone());
        }
        drop(known);
        let listing = Arc::new(read()?);
        // Some file systems have no numbers for their files, and give all of them the same.
        if stat.identity.1 > 1 && !matches!(stat.identity.1, 0xFFFF_FFFF | u64::MAX) {
            self.0.lock().listings.insert((stat.identity, stat.time), listing.clone());
        }
        Ok(listing)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_listing_answers_only_what_holds_where_case_is_ignored_too() {
        let root = tempfile::tempdir().unwrap();
        std::fs::write(root.path().join("a_long_name.c"), "").unwrap();
        let (listings, fs) = (Listings::default(), crate::fs::Real::default());
        let list = |name: &[u8]| listings.of(&fs, Name::new(name), NonZero::<u32>::MIN).unwrap();
        let folder = root.path().as_os_str().as_encoded_bytes();
        let answers = ["a_long_name.c", "b.c", "A_LONG_name.C", "A_LONG~1.C", "é.c"]
            .map(|it| list(folder).finds(&fs, it.as_bytes()));
        assert_eq!(answers, [Some(true), Some(false), None, None, None]);
        assert!(Arc::ptr_eq(&list(folder), &list(&cat!(folder, "/./."))), "one listing serves all spellings");
    }
}

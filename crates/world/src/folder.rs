//! Folder listings, and the choice between listing a folder and asking for one name in it.

use std::hash::BuildHasher;
use std::mem::MaybeUninit;
use std::num::NonZero;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use rustix::fs::{FileType, Mode, OFlags, RawDir};
use rustix::io::Errno;

use crate::stat::Stat;
use crate::{Database, Db, Name, PathKey, Question, Shapes, cat, path};

#[derive(Debug, Clone, Copy)]
pub struct Entry<'a> {
    pub name: &'a [u8],
    /// True for folders, and for links and unknown kinds, which may lead to one.
    pub may_be_folder: bool,
}

/// The names in a folder, including `.` and `..`, in no particular order.
#[derive(Debug, Default)]
pub struct Listing {
    names: Vec<u8>,
    ends: Vec<(u32, bool)>,
    /// Whether the folder shows its names, but lets none be looked up.
    is_unsearchable: bool,
    shapes: Shapes,
    index: OnceLock<HashTable<u32>>,
}

impl PartialEq for Listing {
    fn eq(&self, other: &Self) -> bool {
        self.names == other.names && self.ends == other.ends && self.is_unsearchable == other.is_unsearchable
    }
}

impl Listing {
    fn entry(&self, index: u32) -> Entry<'_> {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before as usize].0);
        let (end, may_be_folder) = self.ends[index as usize];
        Entry { name: &self.names[start as usize..end as usize], may_be_folder }
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        (0..self.ends.len() as u32).map(|index| self.entry(index))
    }

    pub fn shapes(&self) -> &Shapes {
        &self.shapes
    }

    pub fn contains(&self, name: &[u8]) -> bool {
        let index = self.index.get_or_init(|| {
            let hash = |index: &u32| FxBuildHasher.hash_one(self.entry(*index).name);
            let mut table = HashTable::with_capacity(self.ends.len());
            for index in 0..self.ends.len() as u32 {
                table.insert_unique(hash(&index), index, hash);
            }
            table
        });
        index.find(FxBuildHasher.hash_one(name), |index| self.entry(*index).name == name).is_some()
    }

    fn read(folder: &[u8]) -> Result<Listing, Errno> {
        let mut listing = Listing::default();
        let mut buffer = [MaybeUninit::uninit(); 4096];
        let open = |name: &[u8]| rustix::fs::open(name, OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty());
        let folder = match open(&cat!(folder, "/.")) {
            Err(Errno::ACCESS) => open(folder).inspect(|_| listing.is_unsearchable = true),
            result => result,
        }?;
        let mut entries = RawDir::new(folder, &mut buffer);
        while let Some(entry) = entries.next() {
            let entry = entry?;
            let name = entry.file_name().to_bytes();
            let may_be_folder =
                matches!(entry.file_type(), FileType::Directory | FileType::Symlink | FileType::Unknown);
            listing.names.extend_from_slice(name);
            listing.ends.push((listing.names.len() as u32, may_be_folder));
            listing.shapes.insert(name);
        }
        Ok(listing)
    }
}

/// What a folder has cost so far. It steers how a question is answered, never the answer.
#[derive(Debug, Default)]
pub struct Usage {
    /// The epoch that `spent` belongs to.
    epoch: AtomicU32,
    /// Single lookups since the last command, or `LISTED`.
    spent: AtomicU32,
    /// The number of entries when last listed.
    size: AtomicU32,
}

const LISTED: u32 = u32::MAX;

/// Empty for a folder that is not there, and `None` for one that cannot be read.
#[salsa::tracked(returns(as_ref))]
pub fn listing(db: &dyn Db, folder: PathKey) -> Option<Arc<Listing>> {
    let epoch = db.observe(folder);
    let listing = match Listing::read(folder.name(db).bytes()) {
        Err(Errno::NOENT | Errno::NOTDIR) => Listing::default(),
        other => other.ok()?,
    };
    let usage = folder.usage(db);
    usage.size.store(listing.ends.len() as u32, Relaxed);
    usage.epoch.store(epoch, Relaxed);
    usage.spent.store(LISTED, Relaxed);
    Some(Arc::new(listing))
}

/// The listing, once single lookups since the last command have cost about as much as it would.
///
/// Without this, a build that runs a command between any two looks at a large folder would be quadratic.
/// `lookups` is how many the caller will make if it gets no listing.
pub fn listing_if_worthwhile(db: &dyn Db, folder: PathKey, lookups: u32) -> Option<&Arc<Listing>> {
    const FIXED_COST: u32 = 8;
    const ENTRIES_PER_LOOKUP: u32 = 4;
    let (usage, epoch) = (folder.usage(db), db.observe(folder));
    let spent = if usage.epoch.load(Relaxed) == epoch { usage.spent.load(Relaxed) } else { 0 };
    let spent = spent.saturating_add(lookups);
    if spent >= FIXED_COST + usage.size.load(Relaxed) / ENTRIES_PER_LOOKUP {
        return listing(db, folder);
    }
    usage.epoch.store(epoch, Relaxed);
    usage.spent.store(spent, Relaxed);
    None
}

/// Whether the folder of `name` has such an entry. A dangling link counts.
pub fn exists(db: &dyn Db, name: &[u8]) -> bool {
    let answer = has_entry(db, name);
    db.note(Question::Entry(name, answer));
    answer
}

/// As [`exists`], in a folder that may well be missing, as most on a search path are. Finding that out costs no more
/// than one lookup, and answers all later ones. The price is that a folder which is there gets listed at once.
pub fn exists_far(db: &dyn Db, name: &[u8]) -> bool {
    let folder = db.path(Name::new(path::folder(path::split(name).0)));
    if folder.usage(db).size.load(Relaxed) == 0 {
        listing(db, folder);
    }
    exists(db, name)
}

/// The listing that can answer for `name`, if reading it pays by now.
fn listing_for<'db>(db: &'db dyn Db, name: &[u8]) -> Option<&'db Arc<Listing>> {
    let (prefix, base) = path::split(name);
    let listing = listing_if_worthwhile(db, db.path(Name::new(path::folder(prefix))), 1);
    listing.filter(|listing| !base.is_empty() && !listing.is_unsearchable)
}

pub(crate) fn has_entry(db: &dyn Db, name: &[u8]) -> bool {
    listing_for(db, name).map_or_else(|| Stat::of_entry(name).is_ok(), |it| it.contains(path::split(name).1))
}

/// The listing that was used last. It spares a caller that is no query the way through the database, when it asks for
/// thousands of names in one folder.
#[derive(Debug, Default)]
pub struct RecentFolder(Option<Recent>);

#[derive(Debug)]
struct Recent {
    /// That of the disk, for which it holds.
    generation: NonZero<u32>,
    prefix: Box<[u8]>,
    listing: Arc<Listing>,
}

impl RecentFolder {
    /// As [`glob::matches_itself`](crate::glob::matches_itself).
    pub fn matches_itself(&mut self, db: &Database, name: &[u8]) -> bool {
        let ((prefix, base), generation) = (path::split(name), db.scout().1);
        // A witness or an overlay must hear each question.
        if db.is_long_lived() || base.is_empty() {
            return crate::glob::matches_itself(db, name);
        }
        if self.0.as_ref().is_none_or(|recent| recent.generation != generation || *recent.prefix != *prefix) {
            self.0 = listing_for(db, name).map(|it| Recent { generation, prefix: prefix.into(), listing: it.clone() });
        }
        self.0.as_ref().map_or_else(|| Stat::of_entry(name).is_ok(), |recent| recent.listing.contains(base))
    }
}

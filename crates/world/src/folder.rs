//! Folder listings, and the choice between listing a folder and asking for one name in it.

use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use base::{Name, cat, path};

use crate::fs::Question;
use crate::{Database, Db, Listing, Mtime, PathKey, ReadError, Unreadable, mtime};

/// What a folder has cost so far. It steers how a question is answered, never the answer.
#[derive(Debug, Default)]
pub struct Usage {
    /// The epoch that `spent` belongs to.
    epoch: AtomicU32,
    /// Single lookups since the last command, or `LISTED`.
    spent: AtomicU32,
    /// The number of entries when last listed.
    size: AtomicU32,
    /// Whether a lookup has shown that the case of a name matters here.
    tells_case_apart: AtomicBool,
}

const LISTED: u32 = u32::MAX;

/// Empty for a folder that is not there.
pub fn listing(db: &dyn Db, folder: PathKey) -> Result<&Arc<Listing>, ReadError> {
    list_folder(db, folder).as_ref().map_err(|error| *error)
}

#[salsa::tracked(returns(ref))]
fn list_folder(db: &dyn Db, folder: PathKey) -> Result<Arc<Listing>, ReadError> {
    let epoch = db.observe(folder);
    let (cache, generation) = db.cache();
    let listing = cache.listings.of(db.fs(), folder.name(db), generation)?;
    let usage = folder.usage(db);
    usage.size.store(listing.entries().len() as u32, Relaxed);
    usage.epoch.store(epoch, Relaxed);
    usage.spent.store(LISTED, Relaxed);
    Ok(listing)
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
        return listing(db, folder).ok();
    }
    usage.epoch.store(epoch, Relaxed);
    usage.spent.store(spent, Relaxed);
    None
}

/// Whether the system finds an entry by this name. A dangling link counts.
pub fn exists(db: &dyn Db, name: &[u8]) -> Result<bool, Unreadable> {
    has_entry(db, name).inspect(|answer| db.note(Question::Entry(name, *answer)))
}

/// Lists the folder of `name`, unless that has been done before. It pays for one that may well be missing, as most on a
/// search path are: finding that out costs no more than one lookup, and answers all later ones.
pub fn list_once(db: &dyn Db, name: &[u8]) {
    let folder = folder_of(db, name);
    if folder.usage(db).size.load(Relaxed) == 0 {
        _ = listing(db, folder);
    }
}

/// Whether the name [is listed](is_listed) and is no dangling link.
pub fn is_file(db: &dyn Db, name: &[u8]) -> Result<bool, Unreadable> {
    let exists = || mtime(db, db.path(Name::new(name))).map(Mtime::exists);
    Ok(is_listed(db, name)? && exists().or_else(|error| error.excuse(name).map(|()| false))?)
}

/// Whether the folder shows an entry with just this spelling. So `a.S` is no `a.s`, also where case is ignored.
pub fn is_listed(db: &dyn Db, name: &[u8]) -> Result<bool, Unreadable> {
    let (folder, base) = (folder_of(db, name), path::split(name).1);
    let answer = match listing_for(db, name) {
        Some(listing) => listing.contains(base),
        None if !look_up(db, name)? => false,
        None => {
            base.is_empty()
                || is_only_spelling(db, folder, name)
                || listing(db, folder).ok().is_none_or(|it| it.contains(base))
        }
    };
    db.note(Question::Entry(name, answer));
    Ok(answer)
}

/// For a name that the system has found: whether the entry is sure to be spelt like that.
fn is_only_spelling(db: &dyn Db, folder: PathKey, name: &[u8]) -> bool {
    let ((prefix, base), known) = (path::split(name), &folder.usage(db).tells_case_apart);
    if known.load(Relaxed) || base.iter().all(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic()) {
        return true;
    }
    let swapped = Vec::from_iter(base.iter().map(|byte| if byte.is_ascii_alphabetic() { byte ^ b' ' } else { *byte }));
    known.store(look_up(db, &cat!(prefix, swapped)) == Ok(false), Relaxed);
    known.load(Relaxed)
}

fn folder_of(db: &dyn Db, name: &[u8]) -> PathKey {
    db.path(Name::new(path::folder(path::split(name).0)))
}

/// The listing that can answer for `name`, if reading it pays by now.
fn listing_for<'db>(db: &'db dyn Db, name: &[u8]) -> Option<&'db Arc<Listing>> {
    listing_if_worthwhile(db, folder_of(db, name), 1)
        .filter(|it| !name.ends_with(b"/") && !name.is_empty() && it.is_searchable())
}

fn look_up(db: &dyn Db, name: &[u8]) -> Result<bool, Unreadable> {
    db.fs().stat_entry(name).map(|_| true).or_else(|errno| ReadError::from(errno).excuse(name).map(|()| false))
}

fn look_up_with(db: &dyn Db, listing: Option<&Listing>, name: &[u8]) -> Result<bool, Unreadable> {
    listing.and_then(|listing| listing.finds(db.fs(), path::split(name).1)).map_or_else(|| look_up(db, name), Ok)
}

pub(crate) fn has_entry(db: &dyn Db, name: &[u8]) -> Result<bool, Unreadable> {
    look_up_with(db, listing_for(db, name).map(|listing| &**listing), name)
}

/// The listing that was used last. It spares a caller that is no query the way through the database, when it asks for
/// thousands of names in one folder.
#[derive(Debug, Clone)]
pub(crate) struct LastListing {
    /// That of the disk, for which it holds.
    generation: NonZero<u32>,
    prefix: Box<[u8]>,
    listing: Arc<Listing>,
}

impl Database {
    /// As [`glob::matches_itself`](crate::glob::matches_itself), for a caller that is no query.
    pub fn matches_itself(&mut self, name: &[u8]) -> Result<bool, Unreadable> {
        let ((prefix, base), generation) = (path::split(name), self.cache().1);
        // A file system that tracks changes must hear each question.
        if self.is_long_lived() || base.is_empty() {
            return crate::glob::matches_itself(self, name);
        }
        if self.last_listing.as_ref().is_none_or(|last| last.generation != generation || *last.prefix != *prefix) {
            self.last_listing = listing_for(self, name).map(|it| LastListing {
                generation,
                prefix: prefix.into(),
                listing: it.clone(),
            });
        }
        look_up_with(self, self.last_listing.as_ref().map(|last| &*last.listing), name)
    }
}

//! Which files are sure to be heard of when they change, and which of those have.
//!
//! A name is vouched for when its folder, and each folder on the way there, was being watched before the name was
//! looked at. The way leads through the targets of links. A link to a file, or a file with several names, can change
//! unheard, so it is polled. What else the kernel keeps quiet about is found by an [audit](Tracker::audit).

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::os::unix::ffi::OsStrExt;
use std::time::Duration;

use base::{Name, NameMap, cat, path};
use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use sys::notify::{Change, Notice, Notifier, Unwatchable, WatchId};
use sys::stat::Stat;

use crate::Mtime;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Look {
    pub time: Mtime,
    /// When anything about it last changed. No program can set this back.
    pub changed: Mtime,
    /// A hash of which file it is and, unless it is a folder, of its size.
    pub identity: u64,
    pub has_other_names: bool,
    pub is_folder: bool,
    pub is_vouched: bool,
}

impl Look {
    fn now(name: &[u8], is_vouched: bool) -> Look {
        Look::of(Stat::of(name).ok(), is_vouched)
    }

    fn of(stat: Option<Stat>, is_vouched: bool) -> Look {
        let (time, changed) = stat.map_or((Mtime::MISSING, Mtime::MISSING), |stat| (stat.time, stat.changed));
        let is_folder = stat.is_some_and(|stat| stat.kind.is_dir());
        let identity = FxBuildHasher.hash_one(stat.map(|stat| (stat.identity, if is_folder { 0 } else { stat.size })));
        let has_other_names = !is_folder && stat.is_some_and(|stat| stat.links > 1);
        Look { time, changed, identity, has_other_names, is_folder, is_vouched }
    }

    /// Whether it is the same file, with the same time and size.
    pub fn is_like(&self, other: &Look) -> bool {
        (self.time, self.identity) == (other.time, other.identity)
    }
}

/// A folder, under one of its spellings.
#[derive(Default)]
struct Folder {
    watch: Option<WatchId>,
    /// True also if it is missing and its coming would be heard of.
    is_covered: bool,
    /// The names in it that have been looked at or passed through.
    entries: FxHashSet<Name>,
    /// The names that were looked at and stand for the folder itself.
    selves: FxHashSet<Name>,
    /// The prefixes of the links that lead here.
    links: FxHashSet<Name>,
}

/// What has changed since the watcher last asked.
#[derive(Default)]
pub struct Recent {
    pub names: FxHashSet<Name>,
    /// Whether an entry has come or gone in some folder, if only for a moment.
    pub is_reshaped: bool,
}

/// The entries that have come or gone, each with whether it was there before. `None` if that is not known.
struct Entries(Option<FxHashMap<Vec<u8>, bool>>);

impl Default for Entries {
    fn default() -> Entries {
        Entries(Some(FxHashMap::default()))
    }
}

impl Entries {
    fn note(&mut self, name: Vec<u8>, was_there: Option<bool>) {
        const MOST: usize = 4096;
        match (&mut self.0, was_there) {
            (Some(all), _) if all.contains_key(&name) => {}
            (Some(all), Some(was_there)) if all.len() < MOST => _ = all.insert(name, was_there),
            _ => self.0 = None,
        }
    }
}

/// `name` as the system must be given it.
fn whole<'n>(base: Option<Name>, name: &'n [u8]) -> Cow<'n, [u8]> {
    base.filter(|_| !name.starts_with(b"/")).map_or(name.into(), |base| cat!(base, "/", name).into())
}

#[derive(Default)]
struct Tree {
    base: Option<Name>,
    looks: NameMap<Look>,
    /// What the last look found, even if a write has voided that since.
    was_there: NameMap<bool>,
    /// By the part of a name up to and including its last slash.
    folders: FxHashMap<Name, Folder>,
    spellings: FxHashMap<WatchId, Vec<Name>>,
    /// The changes that the database has not been told of.
    voided: Vec<Name>,
    recent: Recent,
    entries: Entries,
    /// The files that were written to and have not been closed since.
    open: FxHashSet<Name>,
    unwatchable: Option<Unwatchable>,
    /// What is left of this round of the audit.
    unaudited: Vec<Name>,
}

impl Tree {
    /// Watches the folder `prefix` and those that lead to it.
    fn cover(&mut self, notifier: &Notifier, prefix: Name) -> &mut Folder {
        if !self.folders.contains_key(&prefix) {
            let name = path::folder(prefix.bytes());
            let mut is_reached = true;
            if !matches!(prefix.bytes(), b"" | b"/") {
                let parent = base::with_stack(|| self.cover(notifier, Name::new(path::split(name).0)));
                parent.entries.insert(Name::new(name));
                is_reached = parent.is_covered;
            }
            let (real, above) = (&*whole(self.base, name), path::split(name).0);
            let watch = notifier.watch(real);
            watch.iter().for_each(|id| self.spellings.entry(*id).or_default().push(prefix));
            // Nothing above the base folder would hear of its coming.
            let is_absent = watch == Err(Unwatchable::Missing) && prefix != Name::EMPTY;
            let mut is_covered = is_reached && (watch.is_ok() || is_absent);
            // Links that go in a circle are neither watched nor absent, so this ends.
            if is_covered && let Ok(target) = std::fs::read_link(path::as_path(real)) {
                let target = target.components().collect::<std::path::PathBuf>();
                let (start, target) = (if target.has_root() { &[] } else { above }, target.as_os_str().as_bytes());
                let target = Name::new(cat!(start, target, if target == b"/" { "" } else { "/" }));
                let behind = base::with_stack(|| self.cover(notifier, target));
                behind.links.insert(prefix);
                is_covered = behind.is_covered;
            }
            if !is_covered
                && self.unwatchable.is_none_or(|it| matches!(it, Unwatchable::Missing | Unwatchable::Unreadable))
            {
                self.unwatchable = watch.err().or(self.unwatchable);
            }
            self.folders.insert(prefix, Folder { watch: watch.ok(), is_covered, ..Folder::default() });
        }
        self.folders.entry(prefix).or_default()
    }

    fn void(&mut self, name: Name) {
        if let Some(look) = self.looks.slot(name).take() {
            self.voided.push(name);
            self.recent.names.insert(name);
            self.recent.is_reshaped |= look.is_folder || !look.time.exists();
        }
    }

    /// Voids all that lies in or below a folder, which may now be another one.
    fn uncover(&mut self, notifier: &Notifier, prefix: &[u8]) {
        let Some((prefix, folder)) = Name::find(prefix).and_then(|it| self.folders.remove_entry(&it)) else { return };
        self.entries.0 = None;
        if let Some(id) = folder.watch {
            let spellings = self.spellings.entry(id).or_default();
            spellings.retain(|it| *it != prefix);
            if spellings.is_empty() {
                self.spellings.remove(&id);
                notifier.unwatch(id);
            }
        }
        for name in folder.entries.into_iter().chain(folder.selves) {
            self.was_there.slot(name).take();
            self.void(name);
            base::with_stack(|| self.uncover(notifier, &cat!(name, "/")));
        }
        for link in folder.links {
            self.void(Name::new(path::folder(link.bytes())));
            base::with_stack(|| self.uncover(notifier, link.bytes()));
        }
    }

    fn change(&mut self, notifier: &Notifier, prefix: Name, base: &[u8], change: Change) {
        let Some(folder) = self.folders.get_mut(&prefix) else { return };
        // A name that nothing has asked about is not interned, so passing files cost no memory.
        let name = Name::find(&cat!(prefix, base)).filter(|name| folder.entries.contains(name));
        if matches!(change, Change::Created | Change::Entry) {
            let was_there = name.and_then(|name| self.was_there.slot(name).take());
            self.entries.note(cat!(prefix, base), if change == Change::Created { Some(false) } else { was_there });
            std::mem::take(&mut folder.selves).into_iter().for_each(|name| self.void(name));
        }
        let Some(name) = name else { return };
        self.void(name);
        self.uncover(notifier, &cat!(name, "/"));
        match change {
            Change::Written | Change::Created => _ = self.open.insert(name),
            Change::Closed | Change::Entry => _ = self.open.remove(&name),
            Change::Attributes => {}
        }
    }

    fn take(&mut self, notifier: &Notifier, event: Notice<'_>) {
        let spellings = |id| self.spellings.get(&id).cloned().unwrap_or_default();
        match event {
            Notice::Within(id, base, change) => {
                spellings(id).into_iter().for_each(|prefix| self.change(notifier, prefix, base, change));
            }
            Notice::Folder(id) => spellings(id).into_iter().for_each(|prefix| self.uncover(notifier, prefix.bytes())),
            Notice::Anything => [&b""[..], b"/"].into_iter().for_each(|root| self.uncover(notifier, root)),
        }
    }
}

/// The default has no notifier, and vouches for nothing.
#[derive(Default)]
pub struct Tracker {
    notifier: Option<Notifier>,
    /// Where relative names start, if that is not the folder of the process.
    base: Option<Name>,
    tree: Mutex<Tree>,
}

impl Tracker {
    pub fn notified(base: Option<Name>) -> Tracker {
        let notifier = Notifier::new();
        let tree = Mutex::new(Tree { base, unwatchable: notifier.as_ref().err().copied(), ..Tree::default() });
        Tracker { notifier: notifier.ok(), base, tree }
    }

    /// As it was when last heard of, or for a name that is not vouched for, as it is now.
    pub fn look(&self, name: Name) -> Look {
        self.known(name)
            .filter(|look| look.is_vouched)
            .unwrap_or_else(|| Look::now(&whole(self.base, name.bytes()), false))
    }

    pub fn vouches_for(&self, name: Name) -> bool {
        self.known(name).is_some_and(|look| look.is_vouched)
    }

    fn known(&self, name: Name) -> Option<Look> {
        let notifier = self.notifier.as_ref()?;
        let mut tree = self.tree.lock();
        if let Some(look) = tree.looks.get(name) {
            return Some(look);
        }
        let folder = tree.cover(notifier, Name::new(path::split(name.bytes()).0));
        folder.entries.insert(name);
        let is_covered = folder.is_covered;
        drop(tree);
        let real = &*whole(self.base, name.bytes());
        let look = match Stat::of_entry(real) {
            Ok(stat) if stat.kind.is_file() => Look::of(Some(stat), is_covered && stat.links == 1),
            Ok(_) if sys::stat::is_folder(real) => {
                let mut tree = self.tree.lock();
                let itself = tree.cover(notifier, Name::new(cat!(name, "/")));
                itself.selves.insert(name);
                Look::now(real, itself.is_covered)
            }
            Err(rustix::io::Errno::NOENT | rustix::io::Errno::NOTDIR) => Look::of(None, is_covered),
            _ => {
                let look = Look::now(real, false);
                if !look.time.exists() {
                    // A folder can come to be behind a dangling link, unheard.
                    self.tree.lock().unwatchable.get_or_insert(Unwatchable::Missing);
                }
                look
            }
        };
        let mut tree = self.tree.lock();
        *tree.was_there.slot(name) = Some(look.time.exists());
        Some(*tree.looks.slot(name).insert(look))
    }

    /// Takes in the kernel's reports, and returns the names that they void.
    pub fn changes(&self) -> Vec<Name> {
        let mut tree = self.tree.lock();
        self.notifier.iter().for_each(|notifier| notifier.drain(|event| tree.take(notifier, event)));
        std::mem::take(&mut tree.voided)
    }

    /// Looks at the names again, and voids those that have changed unheard. The kernel tells a folder nothing of a new
    /// hard link to one of its files, nor of a write through that link or through `mmap`.
    pub fn audit(&self, names: impl IntoIterator<Item = Name>) {
        let Some(notifier) = &self.notifier else { return };
        let mut tree = self.tree.lock();
        for name in names {
            let Some(old) = tree.looks.get(name).filter(|look| look.is_vouched) else { continue };
            let new = Look::now(&whole(self.base, name.bytes()), true);
            if new != old {
                tree.void(name);
            }
            if new.time.exists() != old.time.exists() || old.is_folder && new.identity != old.identity {
                tree.uncover(notifier, path::split(name.bytes()).0);
            }
        }
    }

    /// Audits the next `count` of all names, in turn.
    pub fn audit_next(&self, count: usize) {
        let mut tree = self.tree.lock();
        if tree.unaudited.is_empty() {
            tree.unaudited = tree.folders.values().flat_map(|folder| &folder.entries).copied().collect();
        }
        let rest = tree.unaudited.len().saturating_sub(count);
        let next = tree.unaudited.split_off(rest);
        drop(tree);
        self.audit(next);
    }

    /// For when the current folder has become another one.
    pub fn doubt_all(&self) {
        self.notifier.iter().for_each(|notifier| self.tree.lock().take(notifier, Notice::Anything));
    }

    pub fn take_recent(&self) -> Recent {
        std::mem::take(&mut self.tree.lock().recent)
    }

    /// Takes the entries that folders have now as those to compare with.
    pub fn mark_entries(&self) {
        self.tree.lock().entries = Entries::default();
    }

    /// Whether each folder is sure to have the [marked](Tracker::mark_entries) entries. A file may have been replaced.
    pub fn has_same_entries(&self) -> bool {
        let is_same =
            |(name, was_there): (&Vec<u8>, &bool)| Stat::of_entry(&whole(self.base, name)).is_ok() == *was_there;
        self.covers_all() && self.tree.lock().entries.0.as_ref().is_some_and(|all| all.iter().all(is_same))
    }

    pub fn is_open(&self, name: Name) -> bool {
        self.tree.lock().open.contains(&name)
    }

    pub fn unwatchable(&self) -> Option<Unwatchable> {
        self.tree.lock().unwatchable
    }

    /// Whether every folder that was asked about is watched.
    pub fn covers_all(&self) -> bool {
        self.notifier.is_some() && self.unwatchable().is_none()
    }

    /// Sleeps until the kernel has something to report, a signal comes or time is up.
    pub fn wait(&self, limit: Duration) {
        let mut files: Vec<PollFd<'_>> = self.notifier.iter().map(|it| PollFd::new(it, PollFlags::IN)).collect();
        let _ = poll(&mut files, Timespec::try_from(limit).ok().as_ref());
    }
}

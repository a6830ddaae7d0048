//! The cache on this machine. `docs/record.md` has the format.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use base::path::as_path;
use serde::{Deserialize, Serialize};
use sys::trace::unseen;
use trace::Digest;

use super::outcome::Blobs;
use super::{Candidate, Inputs, Task};
use crate::History;
use crate::files::{Contents, Files};
use crate::store::{self, Store};

const FOLDER: &str = "cache-1";
const DEFAULT_SIZE: u64 = 5 << 30;
/// A task keeps the results of this many sets of inputs.
const MOST_CANDIDATES: usize = 16;
/// What a file takes on the disk beyond its bytes, at most.
const SLACK: u64 = 4096;

/// What the cache has done for one job.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Use {
    /// With the milliseconds that it has saved.
    Hit(u32),
    /// It has run on a server.
    Remote,
    /// It has run here, and its result is stored.
    Miss,
    Uncacheable,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    pub hits: u64,
    pub remote: u64,
    pub misses: u64,
    pub uncacheable: u64,
    pub milliseconds_saved: u64,
}

impl Tally {
    pub fn of(history: &History) -> Tally {
        let mut tally = Tally::default();
        for used in history.jobs().filter_map(|(_, job)| job.cache) {
            match used {
                Use::Hit(saved) => {
                    (tally.hits, tally.milliseconds_saved) =
                        (tally.hits + 1, tally.milliseconds_saved + u64::from(saved))
                }
                Use::Remote => tally.remote += 1,
                Use::Miss => tally.misses += 1,
                Use::Uncacheable => tally.uncacheable += 1,
            }
        }
        tally
    }
}

#[derive(Clone)]
pub struct Cache {
    pub path: PathBuf,
}

/// So it is the last to go.
fn mark_used(file: &File) {
    _ = file.set_modified(SystemTime::now());
}

fn in_new_folder(path: &Path, write: impl Fn() -> io::Result<()>) -> io::Result<()> {
    write().or_else(|_| store::make_folder(path.parent().unwrap_or(path)).and_then(|()| write()))
}

impl Cache {
    pub fn of(store: &Store) -> Cache {
        Cache { path: as_path(&store.root).join(FOLDER) }
    }

    fn place(&self, kind: &str, digest: Digest) -> PathBuf {
        let name = digest.to_string();
        self.path.join(kind).join(&name[..1]).join(name)
    }

    /// A damaged one is removed.
    pub fn blob(&self, digest: Digest) -> Option<(Vec<u8>, Contents)> {
        let (path, mut bytes) = (self.place("blobs", digest), Vec::new());
        io::Read::read_to_end(&mut unseen::open(&path).inspect(mark_used).ok()?, &mut bytes).ok()?;
        let contents = Contents::of(&bytes);
        let is_sound = contents.digest == digest;
        (!is_sound).then(|| fs::remove_file(path));
        is_sound.then_some((bytes, contents))
    }

    /// The files of a task's results, the one that was used last first.
    fn listed(&self, key: Digest) -> Vec<PathBuf> {
        let mut paths: Vec<PathBuf> =
            fs::read_dir(self.place("results", key)).into_iter().flatten().flatten().map(|it| it.path()).collect();
        paths.retain(|path| path.extension().is_none());
        if paths.len() > 1 {
            paths.sort_by_cached_key(|path| {
                std::cmp::Reverse(fs::metadata(path).and_then(|about| about.modified()).ok())
            });
        }
        paths
    }

    pub fn candidate(&self, key: Digest, name: Digest) -> Option<Candidate> {
        store::read(&self.place("results", key).join(name.to_string())).ok()
    }

    /// The inputs that the task's targets had last.
    pub fn hint(&self, task: &Task) -> Option<Inputs> {
        let [key, name] = store::read::<[Digest; 2]>(&self.place("hints", task.hint_key())).ok()?;
        self.candidate(key, name).map(|candidate| candidate.inputs)
    }

    /// The error is a clause that says why there is no result.
    pub fn find(&self, task: &Task, files: &mut Files) -> Result<Candidate, String> {
        let mut nearest = None;
        for path in self.listed(task.key()) {
            let Ok(candidate) = store::read::<Candidate>(&path) else { continue };
            match candidate.inputs.check(task, files) {
                Ok(()) if candidate.outcome.printed.len() == task.commands.len() => {
                    _ = unseen::open(&path).inspect(mark_used);
                    return Ok(candidate);
                }
                result => nearest = nearest.or(result.err()),
            }
        }
        Err(nearest
            .or_else(|| self.hint(task)?.check(task, files).err())
            .unwrap_or_else(|| "it has no result for this target".to_owned()))
    }

    /// The blobs come first, so that no result is there without them.
    pub fn insert(&self, task: &Task, candidate: &Candidate, blobs: &Blobs) -> io::Result<()> {
        let size: u64 = blobs.values().map(|bytes| bytes.len() as u64 + SLACK).sum();
        self.note_growth(size + 3 * SLACK + 64 * candidate.inputs.facts.len() as u64)?;
        for (digest, bytes) in blobs {
            let path = self.place("blobs", *digest);
            in_new_folder(&path, || store::replace(&path, bytes))?;
        }
        let (key, name) = (task.key(), candidate.inputs.name());
        let [result, hint] = [self.place("results", key).join(name.to_string()), self.place("hints", task.hint_key())];
        in_new_folder(&result, || store::write(&result, candidate))?;
        self.listed(key).into_iter().skip(MOST_CANDIDATES).for_each(|path| _ = fs::remove_file(path));
        in_new_folder(&hint, || store::write(&hint, &[key, name]))
    }

    /// The length of this file, which is all holes, is an upper bound of the cache's size in kilobytes.
    fn gauge(&self) -> io::Result<File> {
        let (path, open) = (self.path.join("size"), |path| File::options().append(true).create(true).open(path));
        let file = open(path.clone()).or_else(|_| store::make_folder(&self.path).and_then(|()| open(path)))?;
        file.lock().map(|()| file)
    }

    fn note_growth(&self, bytes: u64) -> io::Result<()> {
        self.gauge().and_then(|gauge| gauge.set_len(gauge.metadata()?.len() + bytes.div_ceil(1024)))
    }

    pub fn limit(size: Option<u64>) -> u64 {
        size.unwrap_or(DEFAULT_SIZE)
    }

    /// Adds a build's figures, and brings the cache within its size.
    pub fn settle(&self, tally: Tally, size: Option<u64>) -> io::Result<()> {
        let (gauge, old) = (self.gauge()?, self.tally());
        let sum = Tally {
            hits: old.hits + tally.hits,
            remote: old.remote + tally.remote,
            misses: old.misses + tally.misses,
            uncacheable: old.uncacheable + tally.uncacheable,
            milliseconds_saved: old.milliseconds_saved + tally.milliseconds_saved,
        };
        if gauge.metadata()?.len() * 1024 > Cache::limit(size) {
            gauge.set_len(
                store::shrink(&self.path, Cache::limit(size), |path| path.parent() == Some(&self.path)) / 1024,
            )?;
            let folders = walkdir::WalkDir::new(self.path.join("results")).min_depth(2).max_depth(2);
            folders.into_iter().flatten().for_each(|folder| _ = fs::remove_dir(folder.path()));
        }
        if sum == old { Ok(()) } else { store::write(&self.path.join("tally"), &sum) }
    }

    /// Of all builds so far.
    pub fn tally(&self) -> Tally {
        store::read(&self.path.join("tally")).unwrap_or_default()
    }

    /// How many results it holds, and how many bytes it takes.
    pub fn measure(&self) -> (usize, u64) {
        (
            store::files_below(&self.path.join("results")).len(),
            store::files_below(&self.path).iter().map(|file| file.1).sum(),
        )
    }
}

//! The files around a failed build. make cannot know what the failed command has read, so any of them may mend it.

use std::collections::VecDeque;
use std::os::unix::ffi::OsStrExt;
use std::time::{Duration, Instant};

use base::{cat, path};
use rustc_hash::{FxHashMap, FxHashSet};
use sys::stat::Stat;

use crate::jobs::Moment;

/// The nearest entries that are looked at, in a tree with more.
const MOST_ENTRIES: usize = 10_000;
/// Looking takes this share of one core at most.
const SHARE: u32 = 40;

type Files = FxHashMap<Vec<u8>, Stat>;

#[derive(Default)]
pub struct Nearby {
    /// Absolute folders, the most likely first. There are none unless the last cycle has failed.
    roots: Vec<Vec<u8>>,
    files: Files,
    /// Those that changed during the last cycle.
    written: FxHashSet<Vec<u8>>,
    /// Those that changed during the one before it too, such as the copy that `tee` makes of the output.
    ignored: FxHashSet<Vec<u8>>,
    /// Those that have changed since, as of the last look.
    pub changed: Vec<Vec<u8>>,
    next_look: Option<Instant>,
}

/// What editors and tools write of their own accord.
fn is_noise(base: &[u8]) -> bool {
    base.starts_with(b".") || base.starts_with(b"#") || base.ends_with(b"~") || base.ends_with(b".log")
}

/// Goes through the folders, level by level. `wants` chooses entries by their name and status.
fn scan(roots: &[Vec<u8>], wants: impl Fn(&[u8], &Stat) -> bool) -> Files {
    let logs = [Stat::of_open(std::io::stdout()), Stat::of_open(std::io::stderr())].map(|it| it.map(|it| it.identity));
    let (mut files, mut entered, mut left) = (Files::default(), FxHashSet::default(), MOST_ENTRIES);
    let mut folders = VecDeque::from(roots.to_vec());
    while let Some(folder) = folders.pop_front().filter(|_| left > 0) {
        let entries = entered.insert(folder.clone()).then(|| std::fs::read_dir(path::as_path(&folder)).ok()).flatten();
        for base in entries.into_iter().flatten().flatten().take(left).map(|entry| entry.file_name()) {
            let name = cat!(folder.strip_suffix(b"/").unwrap_or(&folder), "/", base.as_bytes());
            left -= 1;
            match Stat::of_entry(&name) {
                Ok(stat) if !wants(base.as_bytes(), &stat) || logs.contains(&Ok(stat.identity)) => {}
                Ok(stat) if stat.kind.is_dir() => folders.push_back(name),
                Ok(stat) if stat.kind.is_file() => _ = files.insert(name, stat),
                _ => {}
            }
        }
    }
    files
}

/// The files that were written since a moment, also in a hidden folder such as `.deps`.
pub fn written_since(roots: &[Vec<u8>], began: Moment) -> Vec<Vec<u8>> {
    let is_new = |stat: &Stat| Moment::of(stat.changed) >= began.a_tick_before();
    scan(roots, |base, stat| is_new(stat) || stat.kind.is_dir() && !is_noise(base)).into_keys().collect()
}

impl Nearby {
    /// Comes after a failed cycle that `began` then.
    pub fn renew(&mut self, roots: Vec<Vec<u8>>, began: Moment) {
        let mut files = scan(&roots, |base, _| !is_noise(base));
        let written = files.iter().filter(|(_, stat)| Moment::of(stat.changed) >= began.a_tick_before());
        let written: FxHashSet<Vec<u8>> = written.map(|(name, _)| name.clone()).collect();
        let ignored = written.intersection(&self.written).cloned().collect();
        // A file that has started this cycle and was saved again during it is still to be tried.
        self.changed.iter().filter(|name| written.contains(*name)).for_each(|name| _ = files.remove(name));
        *self = Nearby { roots, files, written, ignored, changed: Vec::new(), next_look: None };
    }

    /// Looks again if that is due or `insists`. Says whether other files have changed than before.
    pub fn look(&mut self, insists: bool) -> bool {
        let began = Instant::now();
        if self.roots.is_empty() || !insists && self.next_look.is_some_and(|next| began < next) {
            return false;
        }
        let now = scan(&self.roots, |base, _| !is_noise(base));
        let differs =
            |(name, stat): &(Vec<u8>, Stat)| self.files.get(name) != Some(stat) && !self.ignored.contains(name);
        let mut changed: Vec<Vec<u8>> = now.into_iter().filter(differs).map(|(name, _)| name).collect();
        changed.sort_unstable();
        self.next_look = Some(began + (began.elapsed() * SHARE).min(Duration::from_secs(5)));
        std::mem::replace(&mut self.changed, changed) != self.changed
    }
}

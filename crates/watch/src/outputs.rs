//! Tells the build's own writes from edits made while it ran. The kernel does not say who wrote a file.

use std::hash::BuildHasher;
use std::time::Duration;

use base::{Name, cat, path};
use bstr::ByteSlice;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::dependencies;

/// The files that the makefiles say were written in this cycle, and the folders above them.
pub struct Outputs {
    folder: Name,
    made: FxHashSet<Vec<u8>>,
}

pub fn contents(name: &[u8]) -> Option<Vec<u8>> {
    // Opening a pipe would block.
    sys::stat::is_file(name).then(|| std::fs::read(path::as_path(name)).ok()).flatten()
}

impl Outputs {
    pub fn new<'a>(folder: Name, names: impl Iterator<Item = &'a [u8]>) -> Outputs {
        let mut made = FxHashSet::default();
        for mut name in names.map(|name| path::absolute(folder.bytes(), name)) {
            while made.insert(name.clone()) {
                name.truncate(path::folder(path::split(&name).0).len());
            }
        }
        Outputs { folder, made }
    }

    pub fn holds(&self, name: &[u8]) -> bool {
        let name = path::absolute(self.folder.bytes(), name);
        let folder = path::folder(path::split(&name).0);
        // All that lay in a folder which the build filled and then removed was the build's.
        self.made.contains(&name) || self.made.contains(folder) && !path::as_path(folder).exists()
    }

    /// Whether the file is what a compiler leaves beside its output for make to include, like `x.d` or `.x.o.cmd`.
    pub fn is_by_product(&self, name: &[u8]) -> bool {
        let (prefix, base) = path::split(name);
        let owner = base.strip_prefix(b".").and_then(|base| base.rsplit_once_str(".")).map(|(owner, _)| owner);
        !self.made.is_empty()
            && (owner.is_some_and(|owner| !owner.is_empty() && self.holds(&cat!(prefix, owner)))
                || contents(name).is_some_and(|text| dependencies::is_list(&text)))
    }
}

/// What changes at the same point of this many builds in a row is taken for an output.
pub const MOST_STRIKES: u32 = 3;

#[derive(Default)]
struct Suspect {
    /// Of its contents when the cycle began.
    digest: Option<u64>,
    /// How far into the last cycle it changed.
    offset: Duration,
    strikes: u32,
    /// Whether a build has been seen to write it again as it was.
    is_rewritten: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Blame {
    Edit,
    Build,
    /// As `Build`, but only just decided, and only a guess.
    BuildFromNowOn,
}

/// The sources and wildcards that changed during recent builds.
#[derive(Default)]
pub struct Suspects(FxHashMap<Name, Suspect>);

fn digest(name: Name) -> Option<u64> {
    contents(name.bytes()).map(|text| FxBuildHasher.hash_one(text))
}

impl Suspects {
    pub fn begin_cycle(&mut self) {
        self.0.iter_mut().for_each(|(name, suspect)| suspect.digest = digest(*name));
    }

    /// Judges a change that came `offset` after the cycle began.
    pub fn judge(&mut self, name: Name, offset: Duration) -> Blame {
        let suspect = self.0.entry(name).or_default();
        if suspect.digest.is_some() && suspect.digest == digest(name) {
            (suspect.is_rewritten, suspect.strikes) = (true, 0);
            return Blame::Build;
        } else if suspect.strikes >= MOST_STRIKES {
            return Blame::Build;
        }
        let is_regular = offset.abs_diff(suspect.offset) <= offset / 10 + Duration::from_millis(100);
        (suspect.strikes, suspect.offset) = (if is_regular { suspect.strikes + 1 } else { 1 }, offset);
        if suspect.strikes == MOST_STRIKES { Blame::BuildFromNowOn } else { Blame::Edit }
    }

    /// Drops the suspects that did not change in this cycle, unless they are known to be written by builds.
    pub fn end_cycle(&mut self, has_changed: impl Fn(Name) -> bool) {
        self.0.retain(|name, it| it.is_rewritten || it.strikes >= MOST_STRIKES || has_changed(*name));
    }

    /// It changed while no build ran, so someone else writes it.
    pub fn acquit(&mut self, name: Name) {
        self.0.entry(name).and_modify(|suspect| suspect.strikes = 0);
    }

    /// Whether the next cycle would decide about it.
    pub fn is_on_last_strike(&self, name: Name) -> bool {
        self.0.get(&name).is_some_and(|suspect| suspect.strikes + 1 == MOST_STRIKES)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changes_at_irregular_points_of_builds_stay_edits() {
        let (mut suspects, name) = (Suspects::default(), Name::new("no such file"));
        let blames = [5, 20, 9, 9, 9, 2].map(|seconds| suspects.judge(name, Duration::from_secs(seconds)));
        assert_eq!(blames, [Blame::Edit, Blame::Edit, Blame::Edit, Blame::Edit, Blame::BuildFromNowOn, Blame::Build]);
        suspects.acquit(name);
        assert_eq!(suspects.judge(name, Duration::from_secs(9)), Blame::Edit);
    }
}

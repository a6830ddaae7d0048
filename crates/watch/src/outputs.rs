//! The files that a build is known to write. Their changes need no [proof](crate::habits).

use base::{Name, cat, path};
use bstr::ByteSlice;
use rustc_hash::FxHashSet;
use sys::stat::Stat;

use analysis::dependency_file::{self, Dependency};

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

    /// Whether it is an output or a by-product.
    pub fn covers(&self, name: &[u8], folder: &[u8]) -> bool {
        self.holds(name) || self.is_by_product(name, folder)
    }

    /// Whether the file is what a compiler leaves beside its output for make to include, like `x.d` or `.x.o.cmd`.
    /// A list of dependencies that would have a make in `folder` do more is none.
    pub fn is_by_product(&self, name: &[u8], folder: &[u8]) -> bool {
        let (prefix, base) = path::split(name);
        let owner = base.strip_prefix(b".").and_then(|base| base.rsplit_once_str(".")).map(|(owner, _)| owner);
        let is_made = |rule: &Dependency| rule.targets.iter().any(|it| self.holds(&path::absolute(folder, it)));
        let is_met = |rule: &Dependency| {
            let time = |name: &Vec<u8>| Stat::of(&path::absolute(folder, name)).ok().map(|stat| stat.time);
            let is_fresh = |target| rule.prerequisites.iter().all(|it| time(it).is_some_and(|it| Some(it) <= target));
            is_made(rule) || rule.targets.iter().map(time).all(is_fresh)
        };
        // Data such as `key:` reads as a rule too.
        let is_telling = |rule: &Dependency| !rule.prerequisites.is_empty() || is_made(rule);
        !self.made.is_empty()
            && (owner.is_some_and(|owner| !owner.is_empty() && self.holds(&cat!(prefix, owner)))
                || dependency_file::in_file(name)
                    .is_some_and(|rules| rules.iter().any(is_telling) && rules.iter().all(is_met)))
    }
}

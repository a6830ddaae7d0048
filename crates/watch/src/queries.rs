//! The questions about the disk that are answered with names.

use std::os::unix::ffi::OsStringExt;

use base::{cat, path};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use world::Db;
use world::glob::{glob, literal};

pub type Names = Vec<Vec<u8>>;
pub type Answers = FxHashMap<Query, Names>;

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Query {
    Wildcard(Vec<u8>),
    /// Where a name leads, if anywhere. The kernel's reports do not cover it.
    RealPath(Vec<u8>),
}

pub fn real_path(name: &[u8]) -> Names {
    Vec::from_iter(std::fs::canonicalize(path::as_path(name)).map(|real| real.into_os_string().into_vec()))
}

/// `name` with `base` before it, if it is relative.
pub fn based(base: &[u8], name: &[u8]) -> Vec<u8> {
    cat!(if name.starts_with(b"/") { &[] } else { base }, name)
}

/// The names that are in just one of the lists.
pub fn unshared<'a>(old: &'a Names, new: &'a Names) -> Vec<&'a [u8]> {
    if old == new {
        return Vec::new();
    }
    let [old, new] = [old, new].map(|names| names.iter().map(Vec::as_slice).collect::<FxHashSet<_>>());
    let mut names: Vec<&[u8]> = old.symmetric_difference(&new).copied().collect();
    names.sort_unstable();
    names
}

impl Query {
    /// None if the disk could not be read.
    pub fn answer(&self, db: &dyn Db) -> Option<Names> {
        match self {
            Query::Wildcard(pattern) => glob(db, pattern).ok(),
            Query::RealPath(name) => Some(real_path(name)),
        }
    }

    pub fn is_polled(&self) -> bool {
        matches!(self, Query::RealPath(_))
    }

    pub fn based(&self, base: &[u8]) -> Query {
        match self {
            Query::Wildcard(pattern) => Query::Wildcard(based(&literal(base), pattern)),
            Query::RealPath(name) => Query::RealPath(based(base, name)),
        }
    }
}

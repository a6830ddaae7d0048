//! The entries of a folder, each as a number: the fingerprint of its name, with its kind in the two lowest bits.

use std::os::unix::ffi::OsStringExt;

use base::path::as_path;

use crate::fingerprint;

const NAME: u64 = !3;
/// Starts a listing that has the kinds. An older one has whole fingerprints.
const WITH_KINDS: u64 = 0;

/// Stands for an entry of any kind.
pub fn key(name: &[u8]) -> u64 {
    fingerprint(name) & NAME
}

/// For sorted keys or fingerprints.
pub fn has(keys: &[u64], key: u64) -> bool {
    keys.binary_search_by_key(&key, |it| it & NAME).is_ok()
}

/// With their names, in order.
pub fn entries(folder: &[u8]) -> Option<Vec<(u64, Vec<u8>)>> {
    let describe = |entry: std::io::Result<std::fs::DirEntry>| {
        let (name, kind) = entry.ok().map(|it| (it.file_name().into_vec(), it.file_type()))?;
        Some((key(&name) | kind.map_or(3, |it| u64::from(it.is_dir()) | u64::from(it.is_symlink()) << 1), name))
    };
    let mut entries: Vec<_> = std::fs::read_dir(as_path(folder)).ok()?.map(describe).collect::<Option<_>>()?;
    entries.sort_unstable();
    Some(entries)
}

pub fn of(folder: &[u8]) -> Option<Vec<u64>> {
    Some([WITH_KINDS].into_iter().chain(entries(folder)?.into_iter().map(|entry| entry.0)).collect())
}

/// The keys of the entries that have come into a folder, gone from it, or are of another kind.
pub fn differences(old: &[u64], folder: &[u8]) -> Option<Vec<u64>> {
    let (old, mask) = old.strip_prefix(&[WITH_KINDS]).map_or((old, NAME), |old| (old, !0));
    let new = entries(folder)?.into_iter().map(|entry| entry.0 & mask);
    let pairs = itertools::merge_join_by(old.iter().map(|it| it & mask), new, u64::cmp);
    Some(pairs.filter(|pair| !pair.is_both()).map(|pair| pair.reduce(|old, _| old) & NAME).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_listing_without_kinds_still_holds() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().as_os_str().as_encoded_bytes();
        std::fs::create_dir(folder.path().join("a")).unwrap();
        assert_eq!(differences(&[fingerprint(b"a")], path).unwrap(), [0; 0]);
        assert_eq!(differences(&[], path).unwrap(), [key(b"a")]);
        assert!(has(&[fingerprint(b"a")], key(b"a")));
    }
}

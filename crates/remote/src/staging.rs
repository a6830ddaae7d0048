//! The input root of an action: files at their own absolute paths, with the folders and links that lead to them.

use std::collections::BTreeMap;
use std::os::unix::ffi::OsStringExt;

use base::cat;
use base::path::{as_path, relative};
use bazel_remote_apis::build::bazel::remote::execution::v2::{Digest, Directory, DirectoryNode, FileNode, SymlinkNode};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use rustix::fs::FileType;
use sys::stat::Stat;
use trace::Look;

use crate::cas::{Blob, Source, digest_of};

/// Linux's own limit.
const MOST_LINKS: usize = 40;

enum Node {
    Folder,
    File(Blob, u16),
    /// It is made relative, since not every server takes an absolute one.
    Link(Vec<u8>),
}

/// The digests of files, by their stamps.
pub type Digests = Mutex<FxHashMap<u64, Digest>>;

pub struct Staging<'a> {
    digests: &'a Digests,
    /// By paths without links. Each folder is there too, but for the root.
    nodes: BTreeMap<Vec<u8>, Node>,
}

impl<'a> Staging<'a> {
    pub fn new(digests: &'a Digests) -> Staging<'a> {
        Staging { digests, nodes: BTreeMap::new() }
    }

    fn blob(&self, path: &[u8], look: Look) -> Option<Blob> {
        let known = self.digests.lock().get(&look.stamp).cloned();
        let digest = known.or_else(|| Some(digest_of(&std::fs::read(as_path(path)).ok()?)))?;
        (!look.is_recent).then(|| self.digests.lock().insert(look.stamp, digest.clone()));
        Some(Blob { digest, source: Source::File(path.to_vec()) })
    }

    /// Adds all that the system passes on its way to `path`. A file is added only if it `may_go`.
    pub fn add(&mut self, path: &[u8], may_go: &dyn Fn(&[u8], &Look) -> bool) {
        let parts = |path: &[u8]| path.rsplit(|byte| *byte == b'/').map(<[u8]>::to_vec).collect::<Vec<_>>();
        let (mut folder, mut pending, mut links) = (Vec::new(), parts(path), 0);
        while let Some(part) = pending.pop().filter(|_| links <= MOST_LINKS) {
            let here = base::path::absolute(b"/", &cat!(folder, "/", part));
            if here != b"/" && !self.nodes.contains_key(&here) {
                let node = match Stat::of_entry(&here).map(|stat| (stat.kind, Look::of(stat))) {
                    Ok((FileType::Directory, _)) => Some(Node::Folder),
                    Ok((FileType::RegularFile, look)) if may_go(&here, &look) => {
                        self.blob(&here, look).map(|blob| Node::File(blob, look.mode))
                    }
                    Ok((FileType::Symlink, _)) => std::fs::read_link(as_path(&here))
                        .ok()
                        .map(|text| text.into_os_string().into_vec())
                        .map(|text| {
                            Node::Link(if text.starts_with(b"/") { cat!(relative(&folder, b"/"), text) } else { text })
                        }),
                    _ => None,
                };
                let Some(node) = node else { return };
                self.nodes.insert(here.clone(), node);
            }
            match self.nodes.get(&here) {
                Some(Node::Link(text)) => (links, _) = (links + 1, pending.extend(parts(text))),
                Some(Node::File(..)) => return,
                Some(Node::Folder) | None => folder = here,
            }
        }
    }

    /// For what is not on this machine. The folder above it must be there.
    pub fn put(&mut self, path: &str, file: Option<(Blob, u16)>) {
        self.nodes.insert(cat!("/", path), file.map_or(Node::Folder, |(blob, mode)| Node::File(blob, mode)));
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// With their modes.
    pub fn files(&self) -> impl Iterator<Item = (&[u8], u16)> {
        self.nodes
            .iter()
            .filter_map(|(path, node)| if let Node::File(_, mode) = node { Some((&path[..], *mode)) } else { None })
    }

    /// The digest of the root, and all blobs. None if a name is not UTF-8, as the protocol needs.
    pub fn finish(&self) -> Option<(Digest, Vec<Blob>)> {
        let (mut folders, mut blobs) = (FxHashMap::<&[u8], Directory>::default(), Vec::new());
        let close = |folder: Option<Directory>, blobs: &mut Vec<Blob>| {
            let mut folder = folder.unwrap_or_default();
            folder.files.reverse();
            folder.directories.reverse();
            folder.symlinks.reverse();
            blobs.push(Blob::of(&folder));
            blobs.last().map(|blob| blob.digest.clone())
        };
        // Backwards, each folder comes after all that it holds.
        for (path, node) in self.nodes.iter().rev() {
            let (prefix, name) = base::path::split(path);
            let (name, own) = (str::from_utf8(name).ok()?.to_owned(), folders.remove(&path[..]));
            let parent = folders.entry(&prefix[..prefix.len() - 1]).or_default();
            match node {
                Node::Folder => parent.directories.push(DirectoryNode { name, digest: close(own, &mut blobs) }),
                Node::Link(text) => parent.symlinks.push(SymlinkNode {
                    name,
                    target: str::from_utf8(text).ok()?.to_owned(),
                    node_properties: None,
                }),
                Node::File(blob, mode) => {
                    parent.files.push(FileNode {
                        name,
                        digest: Some(blob.digest.clone()),
                        is_executable: mode & 0o111 != 0,
                        node_properties: None,
                    });
                    blobs.push(blob.clone());
                }
            }
        }
        Some((close(folders.remove(&b""[..]), &mut blobs)?, blobs))
    }
}

#[cfg(test)]
mod tests {
    use prost::Message;

    use super::*;

    #[test]
    fn the_way_to_a_file_is_staged_with_it() {
        let scratch = tempfile::tempdir().unwrap();
        let root = scratch.path().canonicalize().unwrap();
        ["a/deep", "a.b", "empty"].iter().for_each(|name| std::fs::create_dir_all(root.join(name)).unwrap());
        ["a/z", "a/b", "a/kept", "a/unused"].iter().for_each(|name| std::fs::write(root.join(name), name).unwrap());
        std::os::unix::fs::symlink(root.join("a/deep"), root.join("link")).unwrap();
        std::os::unix::fs::symlink("loop", root.join("loop")).unwrap();
        let (digests, root) = (Digests::default(), root.to_str().unwrap());
        let mut staging = Staging::new(&digests);
        for name in ["link/../z", "a/b", "a/kept", "a.b", "empty/missing", "loop"] {
            staging.add(format!("{root}/{name}").as_bytes(), &|path, _| !path.ends_with(b"kept"));
        }
        let names: Vec<_> =
            staging.nodes.keys().filter_map(|path| str::from_utf8(path).unwrap().strip_prefix(root)).collect();
        assert_eq!(names, ["", "/a", "/a.b", "/a/b", "/a/deep", "/a/z", "/empty", "/link", "/loop"]);
        let folders = staging.finish().unwrap().1.into_iter().filter_map(|blob| match blob.source {
            Source::Bytes(bytes) => Directory::decode(&bytes[..]).ok(),
            Source::File(_) => None,
        });
        let folders: Vec<Directory> = folders.collect();
        assert!(folders.iter().any(|it| it.files.iter().map(|file| &file.name).eq(["b", "z"])));
        assert!(folders.iter().any(|it| it.directories.iter().map(|folder| &folder.name).eq(["a", "a.b", "empty"])
            && it.symlinks[0].target.starts_with("../")));
    }
}

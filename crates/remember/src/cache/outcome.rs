//! What a run has left and printed, and how that is put back.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};

use base::cat;
use base::path::{absolute, as_path, folder, relative, split};
use bstr::{BString, ByteSlice};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use tempfile::TempPath;
use trace::{Access, Digest, Kind, Look, Piece, Ways};

use super::roots::TREE_NAME;
use super::{Cache, Inputs, Task};
use crate::files::{Contents, Files};
use crate::observed::{Observed, Resolved};
use crate::settings::is_below;

/// The files of one result are held in memory, and may have this many bytes.
pub const LARGEST_RESULT: u64 = 1 << 30;
/// Those of gzip, bzip2, xz, zstd and zip, and of a PDF. A path in such a file does not show.
const PACKED: [&[u8]; 6] = [b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"PK\x03\x04", b"%PDF"];

pub type Blobs = FxHashMap<Digest, BString>;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Made {
    File {
        digest: Digest,
        mode: u16,
    },
    Link(BString),
    /// Another name for this input, which lies in the tree.
    Alias(BString),
    /// One that is there keeps its mode, unless the run `has_set` that.
    Folder {
        mode: u16,
        has_set: bool,
    },
    /// It is removed.
    Nothing,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Outcome {
    /// From the tree, the oldest first.
    pub files: Vec<(BString, Made)>,
    /// By each command.
    pub printed: Vec<Vec<Piece>>,
}

/// The whole path of a name, unless it leaves the tree, passes a link or leads into Git's own files.
fn place_in(tree: &[u8], name: &[u8], files: &mut Files) -> Option<Vec<u8>> {
    let is_plain =
        name.split_str("/").all(|part| !matches!(part, b"" | b"." | b"..") && !part.eq_ignore_ascii_case(b".git"));
    let path = absolute(tree, name);
    (is_plain && !name.contains(&0) && files.resolve(&path) == path).then_some(path)
}

/// `..` may come only first, where it cannot follow another link.
fn leads_inside(tree: &[u8], link: &[u8], text: &[u8], files: &mut Files) -> bool {
    let is_direct = text.split_str("/").skip_while(|part| *part == b"..").all(|part| part != b"..");
    is_direct && !text.is_empty() && is_below(tree, &files.real(&absolute(split(link).0, text)))
}

/// Whether an ELF file has a section with `SHF_COMPRESSED`, as `-gz` gives, or gcc's for `-flto`.
fn has_compressed_section(bytes: &[u8]) -> Option<bool> {
    let number = |at: usize, size: usize| {
        Some(bytes.get(at..at.checked_add(size)?)?.iter().rfold(0, |sum, it| sum << 8 | usize::from(*it)))
    };
    bytes.strip_prefix(b"\x7fELF\x02\x01")?;
    let (table, step) = (number(40, 8)?, number(58, 2)?);
    Some(
        bytes.contains_str("\0.gnu.lto_")
            || (0..number(60, 2)?)
                .any(|place| number(table.saturating_add(place * step + 8), 8).is_some_and(|flags| flags & 0x800 != 0)),
    )
}

impl Outcome {
    /// The error is a clause.
    pub(crate) fn new(task: &Task, observed: &Observed, printed: Vec<Vec<Piece>>) -> Result<(Outcome, Blobs), String> {
        let (tree, mut blobs, mut size) = (&task.roots.tree[..], Blobs::default(), 0);
        let is_output = |it: &&Resolved| {
            it.access.ways.intersects(Ways::CHANGING)
                && (it.is_written
                    || it.access.ways.contains(Ways::MADE_FOLDER)
                    || it.access.ways.contains(Ways::ADJUSTED) && it.access.after.kind == Kind::Folder)
        };
        let mut outputs: Vec<&Resolved> = observed.accesses.iter().filter(is_output).collect();
        outputs.sort_by_key(|it| (it.access.after.kind != Kind::Folder, it.access.after.time()));
        let (mut files, mut seen) = (Vec::new(), FxHashSet::default());
        for Resolved { access: Access { before, after, ways, .. }, real, is_written } in
            outputs.into_iter().filter(|it| seen.insert(&it.real))
        {
            let (name, look) = (BString::from(relative(tree, real)), Look::at(real));
            let is_twin =
                |it: &&Resolved| !it.is_written && it.access.after.body == look.body && is_below(tree, &it.real);
            let made = match look.kind {
                _ if !is_below(tree, real) && (!is_written || !before.exists() && !after.exists()) || real == tree => {
                    continue;
                }
                _ if !is_below(tree, real) => return Err(graph::ChangeKind::Outside.of(real).to_string()),
                _ if look.link != 0 => {
                    Made::Link(fs::read_link(as_path(real)).unwrap_or_default().into_os_string().into_vec().into())
                }
                Kind::Absent if ways.contains(Ways::MADE_FOLDER) && !before.exists() => continue,
                Kind::Absent if before.kind != Kind::Folder => Made::Nothing,
                Kind::Folder if ways.intersects(Ways::MADE_FOLDER | Ways::ADJUSTED) && !ways.contains(Ways::WROTE) => {
                    let has_set = ways.intersects(Ways::ADJUSTED | Ways::REMOVED);
                    let mode = if has_set || !before.exists() { look.mode } else { !task.umask as u16 };
                    Made::Folder { mode: mode & 0o777, has_set }
                }
                Kind::File
                    if let Some(twin) =
                        look.has_other_names.then(|| observed.accesses.iter().find(is_twin)).flatten() =>
                {
                    Made::Alias(relative(tree, &twin.real).into())
                }
                Kind::File => {
                    size += look.size;
                    let bytes = (size <= LARGEST_RESULT)
                        .then(|| sys::trace::unseen::read(as_path(real)))
                        .ok_or("its files are larger than 1 GB")?;
                    let bytes = bytes
                        .ok()
                        .filter(|_| Look::at(real).is_like(after))
                        .ok_or_else(|| format!("'{name}' cannot be read"))?;
                    let digest = Digest::of(&bytes);
                    blobs.insert(digest, bytes.into());
                    Made::File { digest, mode: look.mode }
                }
                _ => {
                    return Err(format!(
                        "the recipe moves or removes the folder '{name}', or makes a special file of it"
                    ));
                }
            };
            files.push((name, made));
        }
        let outcome = Outcome { files, printed };
        outcome.places(tree, &mut Files::default()).map(|_| (outcome, blobs))
    }

    pub fn digests(&self) -> impl Iterator<Item = Digest> {
        self.files.iter().filter_map(|file| if let Made::File { digest, .. } = file.1 { Some(digest) } else { None })
    }

    /// The name of each file or link, with its bytes.
    fn texts<'a>(&'a self, blobs: &'a Blobs) -> impl Iterator<Item = (&'a BString, &'a BString)> {
        self.files.iter().filter_map(|(name, made)| match made {
            Made::File { digest, .. } => Some((name, &blobs[digest])),
            Made::Link(text) => Some((name, text)),
            _ => None,
        })
    }

    /// As [`Outcome::roots_shown`], for the last part of the tree's path.
    pub(crate) fn tree_name_shown(&self, task: &Task, blobs: &Blobs) -> Option<(usize, String)> {
        let (roots, shows) = (&task.roots, |text: &[u8]| task.roots.is_tree_name_in(text));
        let is_target = |name: &[u8]| task.targets.iter().any(|it| *it == absolute(&roots.tree, name));
        let file = self.texts(blobs).find(|(name, bytes)| shows(bytes) || shows(name) && !is_target(name));
        let is_printed = || self.printed.iter().flatten().any(|piece| shows(&piece.text));
        let place = file
            .map(|(name, _)| format!("'{name}' holds"))
            .or_else(|| is_printed().then(|| "the recipe prints".to_owned()))?;
        Some((TREE_NAME, format!("ends in a name that {place}")))
    }

    /// Each root that shows in it, or may, with the end of a clause that says where.
    pub(crate) fn roots_shown(&self, task: &Task, blobs: &Blobs) -> Vec<(usize, String)> {
        let mut shown = Vec::new();
        for (name, bytes) in self.texts(blobs) {
            shown.extend(task.roots.named_in(bytes).map(|root| (root, format!("'{name}' holds"))));
            if PACKED.iter().any(|start| bytes.starts_with(start)) || has_compressed_section(bytes) == Some(true) {
                shown.push((0, format!("'{name}' may hold in compressed form")));
            }
        }
        let printed = self.printed.iter().flatten().flat_map(|piece| task.roots.named_in(&piece.text));
        shown.into_iter().chain(printed.map(|root| (root, "the recipe prints".to_owned()))).collect()
    }

    /// The whole path of each file. The error is a clause about one that a result may not write.
    fn places(&self, tree: &[u8], files: &mut Files) -> Result<Vec<Vec<u8>>, String> {
        let no_folders: FxHashSet<&[u8]> = self
            .files
            .iter()
            .filter(|it| !matches!(it.1, Made::Folder { .. } | Made::Nothing))
            .map(|it| &it.0[..])
            .collect();
        let place = |(name, made): &(BString, Made)| {
            let path = place_in(tree, name, files)
                .filter(|_| name.find_iter("/").all(|end| !no_folders.contains(&name[..end])));
            let is_allowed = |path: &Vec<u8>| match made {
                Made::File { mode, .. } | Made::Folder { mode, .. } => *mode <= 0o777,
                Made::Link(text) => leads_inside(tree, path, text, files),
                Made::Alias(other) => {
                    !no_folders.contains(&other[..])
                        && place_in(tree, other, files).is_some_and(|it| files.look(&it).link == 0)
                }
                Made::Nothing => true,
            };
            path.filter(is_allowed)
                .ok_or_else(|| format!("'{name}' is no plain file of the tree, or is a link that leads out of it"))
        };
        self.files.iter().map(place).collect()
    }

    /// A temporary name beside `path` for what is to go there. A file's contents are added to `read`.
    fn prepare(
        path: &[u8],
        made: &Made,
        tree: &[u8],
        cache: &Cache,
        read: &mut FxHashMap<Digest, Contents>,
    ) -> io::Result<Option<TempPath>> {
        let (home, mut builder) = (as_path(folder(split(path).0)), tempfile::Builder::new());
        let builder = builder.prefix(".memake");
        let mut make = || match made {
            Made::File { digest, mode } => {
                let (bytes, contents) =
                    cache.blob(*digest).ok_or_else(|| io::Error::other("a stored file is lost or damaged"))?;
                read.insert(*digest, contents);
                let mut file = builder.tempfile_in(home)?;
                file.as_file_mut().write_all(&bytes)?;
                file.as_file()
                    .set_permissions(Permissions::from_mode((*mode).into()))
                    .map(|()| Some(file.into_temp_path()))
            }
            Made::Link(text) => builder
                .make_in(home, |name| std::os::unix::fs::symlink(as_path(text), name))
                .map(|it| Some(it.into_temp_path())),
            Made::Alias(other) => builder
                .make_in(home, |name| fs::hard_link(as_path(&cat!(tree, "/", other)), name))
                .map(|it| Some(it.into_temp_path())),
            Made::Folder { mode, .. } => fs::DirBuilder::new()
                .recursive(true)
                .mode(u32::from(*mode) | 0o700)
                .create(as_path(path))
                .map(|()| None),
            Made::Nothing => Ok(None),
        };
        make().or_else(|error| {
            if error.kind() == io::ErrorKind::NotFound {
                fs::create_dir_all(home).and_then(|()| make())
            } else {
                Err(error)
            }
        })
    }

    /// No file is replaced until all are read and verified. Returns the accesses that a run would have had.
    pub(crate) fn restore(
        &self,
        task: &Task,
        inputs: &Inputs,
        cache: &Cache,
        files: &mut Files,
    ) -> Result<Vec<Access>, String> {
        let (tree, failed) = (&task.roots.tree[..], |error: io::Error| base::describe(&error));
        let places = self.places(tree, files)?;
        let outputs = || places.iter().zip(self.files.iter().map(|file| &file.1));
        let before: Vec<Look> = places.iter().map(|path| files.look_again(path)).collect();
        // A command would write through a link, or fail on a folder.
        let is_in_the_way = |((_, made), look): &((_, &Made), &Look)| match made {
            Made::File { .. } => look.link != 0 || !matches!(look.kind, Kind::File | Kind::Absent),
            Made::Folder { has_set, .. } => *has_set && look.link != 0,
            _ => look.link == 0 && look.kind == Kind::Folder,
        };
        if let Some(((path, _), _)) = outputs().zip(&before).find(is_in_the_way) {
            return Err(format!("'{}' is a link or a folder here", relative(tree, path).as_bstr()));
        }
        // Whether a command would keep the mode of a file that is there, only a run can tell.
        let has_other_mode = |((path, made), look): &((&Vec<u8>, &Made), &Look)| matches!(made, Made::File { mode, .. } if look.exists() && look.mode != *mode && !inputs.fixes(task, path));
        if let Some(((path, _), _)) = outputs().zip(&before).find(has_other_mode) {
            return Err(format!("'{}' has another mode here", relative(tree, path).as_bstr()));
        }
        let mut read = FxHashMap::default();
        let prepared: Vec<_> = outputs()
            .map(|(path, made)| Outcome::prepare(path, made, tree, cache, &mut read))
            .collect::<io::Result<_>>()
            .map_err(failed)?;
        let (mut accesses, mut folders) = (Vec::new(), Vec::new());
        for (((path, made), temporary), before) in outputs().zip(prepared).zip(before) {
            match temporary {
                // If both are names of one file already, the temporary one stays, and goes when it is dropped.
                Some(temporary) if matches!(made, Made::Alias(_)) => {
                    fs::rename(&temporary, as_path(path)).map_err(failed)?
                }
                Some(temporary) => temporary.persist(as_path(path)).map_err(|it| failed(it.error))?,
                None if *made == Made::Nothing && before.exists() => fs::remove_file(as_path(path)).map_err(failed)?,
                None => {}
            }
            if let Made::Folder { mode, has_set } = made
                && (*has_set || !before.exists())
            {
                folders.push((path, *mode));
            }
            let ways = if matches!(made, Made::Folder { .. }) { Ways::MADE_FOLDER } else { Ways::WROTE };
            let after = files.look_again(path);
            if let Made::File { digest, .. } = made {
                files.note_contents(&after, read[digest]);
            }
            accesses.push(Access::assumed(path, ways, [before, after]));
        }
        // These come last and from the inside, since a mode may close a folder.
        folders.sort();
        for (path, mode) in folders.into_iter().rev() {
            let look = Look::at(path);
            if look.link == 0 && look.mode & 0o777 != mode {
                fs::set_permissions(as_path(path), Permissions::from_mode((look.mode & !0o777 | mode).into()))
                    .map_err(failed)?;
            }
        }
        files.forget_around(&places);
        Ok(accesses)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_writes_only_inside_the_tree() {
        let root = tempfile::tempdir().unwrap();
        let tree = root.path().canonicalize().unwrap().join("tree");
        fs::create_dir_all(tree.join("sub")).unwrap();
        std::os::unix::fs::symlink("..", tree.join("out")).unwrap();
        let is_allowed = |files: &[(&str, Made)]| {
            let files = files.iter().map(|(name, made)| (BString::from(*name), made.clone())).collect();
            Outcome { files, printed: Vec::new() }
                .places(tree.as_os_str().as_encoded_bytes(), &mut Files::default())
                .is_ok()
        };
        let (file, link) = (|mode| Made::File { digest: Digest::of(b""), mode }, |text: &str| Made::Link(text.into()));
        assert!(is_allowed(&[("new/a", file(0o755)), ("sub/b", link("../new/a")), ("c", Made::Alias("sub/d".into()))]));
        for name in ["../a", "/etc/a", "sub/../../a", "", ".", "out/a", "out/new/a", ".git/hooks/a", "sub/.GIT"] {
            assert!(!is_allowed(&[(name, file(0o644))]) && !is_allowed(&[(name, Made::Nothing)]), "{name}");
        }
        for made in [
            link("/etc"),
            link("../a"),
            link("out"),
            link("out/a"),
            link("sub/../a"),
            Made::Alias("out".into()),
            file(0o4755),
        ] {
            assert!(!is_allowed(&[("a", made.clone())]), "{made:?}");
        }
        assert!(!is_allowed(&[("a", link(".")), ("a/b", link(".."))]));
    }
}

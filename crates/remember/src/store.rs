//! The files of the record. `docs/record.md` has the format.

use std::fs::{self, DirBuilder, File};
use std::io::{self, ErrorKind, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use base::path::{absolute, as_path};
use base::{Name, cat, name};
use bstr::BString;
use eval::Invocation;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sys::trace::unseen;
use trace::{Digest, Look};

use crate::settings::is_below;

/// Each version of the format has a folder of its own, and its files start with their own line.
const FOLDER: &str = "record-1";
const HEADER: &[u8] = b"memake record 1\n";
/// In each shelf, it holds the folder that the shelf is for and the tree that this was first built from.
const LABEL: &str = "folder";
const DEFAULT_SIZE: u64 = 1 << 30;
const BETWEEN_TRIMS: Duration = Duration::from_secs(600);

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Store {
    /// Holds all versions.
    pub root: BString,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lack {
    Absent,
    Damaged,
}

pub fn read<T: DeserializeOwned>(path: &Path) -> Result<T, Lack> {
    let bytes = unseen::read(path)
        .map_err(|error| if error.kind() == ErrorKind::NotFound { Lack::Absent } else { Lack::Damaged })?;
    let (sum, body) = bytes.strip_prefix(HEADER).and_then(<[u8]>::split_first_chunk).ok_or(Lack::Damaged)?;
    (Digest::of(body).0 == *sum).then(|| postcard::from_bytes(body).ok()).flatten().ok_or(Lack::Damaged)
}

/// Replaces the file in one step. After a failure there is none, since the old one may no longer be true.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let temporary = path.with_added_extension(format!("{:x}.new", fastrand::u64(..)));
    let written =
        unseen::options().write(true).create_new(true).open(&temporary).and_then(|mut it| it.write_all(bytes));
    let result = written.and_then(|()| sys::io::rename_without_flush(&temporary, path));
    result.inspect_err(|_| _ = [&temporary, path].map(fs::remove_file))
}

fn encode(value: &impl Serialize) -> io::Result<Vec<u8>> {
    let body = postcard::to_stdvec(value).map_err(io::Error::other)?;
    Ok(cat!(HEADER, Digest::of(&body).0[..], body))
}

pub fn write(path: &Path, value: &impl Serialize) -> io::Result<()> {
    replace(path, &encode(value)?)
}

/// Quicker than a new file, for one that no build depends on. A reader may find it damaged meanwhile.
pub fn write_in_place(path: &Path, value: &impl Serialize) -> io::Result<()> {
    let (bytes, mut file) = (encode(value)?, File::options().write(true).create(true).truncate(false).open(path)?);
    file.write_all(&bytes).and_then(|()| file.set_len(bytes.len() as u64))
}

pub fn make_folder(path: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(path)
}

/// A number of bytes, with `K`, `M` or `G` for powers of 1024. The error is the text of a fatal message.
pub fn size_from(invocation: &Invocation, variable: Name) -> Result<Option<u64>, Vec<u8>> {
    let Some(text) = invocation.inherited(variable).map(<[u8]>::trim_ascii).filter(|it| !it.is_empty()) else {
        return Ok(None);
    };
    let (digits, unit) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let power = match &unit.trim_ascii().to_ascii_uppercase()[..] {
        [] | b"B" => Some(0),
        [letter] | [letter, b'B'] | [letter, b'I', b'B'] => {
            b"KMGT".iter().position(|it| it == letter).map(|place| place + 1)
        }
        _ => None,
    };
    let size = power.and_then(|power| str::from_utf8(digits).ok()?.parse::<u64>().ok()?.checked_mul(1 << (10 * power)));
    size.map(Some).ok_or_else(|| cat!(variable, ": '", text, "' is no size such as 500M or 2G"))
}

/// Each with its time, and the bytes that it takes on the disk.
pub fn files_below(folder: &Path) -> Vec<((i64, i64), u64, PathBuf)> {
    let files = walkdir::WalkDir::new(folder).into_iter().flatten().filter(|entry| entry.file_type().is_file());
    let measure = |entry: walkdir::DirEntry| {
        entry
            .metadata()
            .ok()
            .map(|about| ((about.mtime(), about.mtime_nsec()), about.blocks() * 512, entry.into_path()))
    };
    files.filter_map(measure).collect()
}

/// If the files below `folder` take more than `limit`, removes the oldest until a tenth is free. Returns what is left.
pub fn shrink(folder: &Path, limit: u64, is_spared: impl Fn(&Path) -> bool) -> u64 {
    let mut files = files_below(folder);
    let mut size: u64 = files.iter().map(|file| file.1).sum();
    if size > limit {
        files.sort_unstable();
        for (_, length, path) in files.into_iter().filter(|file| !is_spared(&file.2)) {
            if size > limit - limit / 10 && fs::remove_file(path).is_ok() {
                size -= length;
            }
        }
    }
    size
}

impl Store {
    /// The error is the text of a message.
    pub fn locate(invocation: &Invocation) -> Result<Store, Vec<u8>> {
        let given = |name| invocation.inherited(name).filter(|value| !value.is_empty());
        let root =
            given(name!("MEMAKE_DIR")).map(<[u8]>::to_vec).or_else(|| Some(cat!(cache_home(invocation)?, "/memake")));
        let root = root.ok_or_else(|| cat!("the record has no place: set HOME or MEMAKE_DIR"))?;
        Ok(Store { root: absolute(invocation.first_folder.bytes(), &root).into() })
    }

    pub fn path(&self) -> PathBuf {
        as_path(&self.root).join(FOLDER)
    }

    /// Holds what the makes in one folder have recorded.
    pub fn shelf(&self, folder: &[u8]) -> PathBuf {
        self.path().join(Digest::of(folder).to_string())
    }

    pub fn make_shelf(&self, folder: &[u8], tree: &[u8]) -> io::Result<()> {
        let label = self.shelf(folder).join(LABEL);
        if read::<[BString; 2]>(&label).is_ok() {
            return Ok(());
        }
        make_folder(&self.shelf(folder)).and_then(|()| write(&label, &[folder, tree].map(BString::from)))
    }

    fn shelves(&self) -> io::Result<impl Iterator<Item = PathBuf>> {
        Ok(fs::read_dir(self.path())?.flatten().map(|entry| entry.path()))
    }

    /// Drops all that is known of a folder and of those below it. Says whether there was anything.
    pub fn forget(&self, tree: &[u8]) -> io::Result<bool> {
        let is_of_tree = |shelf: &PathBuf| {
            let label = read::<[BString; 2]>(&shelf.join(LABEL));
            *shelf == self.shelf(tree) || label.is_ok_and(|[folder, top]| is_below(tree, &folder) || top == tree)
        };
        match self.shelves() {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
            shelves => shelves?.filter(is_of_tree).try_fold(false, |_, shelf| fs::remove_dir_all(shelf).map(|()| true)),
        }
    }

    /// Brings the record within its size. With the default size it looks only now and then.
    pub fn trim(&self, size: Option<u64>) {
        let stamp = self.path().join("trimmed");
        let age = fs::metadata(&stamp).and_then(|about| about.modified()).ok().and_then(|time| time.elapsed().ok());
        if size.is_none() && age.is_some_and(|age| age < BETWEEN_TRIMS) || File::create(&stamp).is_err() {
            return;
        }
        shrink(&self.path(), size.unwrap_or(DEFAULT_SIZE), |path| path == stamp || path.ends_with(LABEL));
        let is_bare = |shelf: &PathBuf| {
            fs::read_dir(shelf).is_ok_and(|mut all| all.all(|it| it.is_ok_and(|it| it.file_name() == LABEL)))
        };
        self.shelves().into_iter().flatten().filter(is_bare).for_each(|shelf| _ = fs::remove_dir_all(shelf));
    }
}

/// Where programs keep what they can do without.
pub(crate) fn cache_home(invocation: &Invocation) -> Option<Vec<u8>> {
    let given = |name| invocation.inherited(name).filter(|value| value.starts_with(b"/"));
    let home =
        given(name!("XDG_CACHE_HOME")).map(<[u8]>::to_vec).or_else(|| Some(cat!(given(name!("HOME"))?, "/.cache")));
    home.map(|home| absolute(b"/", &home))
}

/// A file beside an entry, which is there from the start of a recipe until its result is on record.
pub(crate) struct Marker {
    path: PathBuf,
    /// Locked and empty. Another make that runs the same recipe meanwhile makes it longer.
    owned: Option<File>,
    /// Whether no earlier run has left it.
    pub is_new: bool,
}

impl Marker {
    pub fn path_for(entry: &Path) -> PathBuf {
        entry.with_added_extension("running")
    }

    pub fn set(entry: &Path) -> io::Result<Marker> {
        let path = Marker::path_for(entry);
        let is_new = !sys::stat::is_file(&bytes_of(&path));
        let mut file = unseen::options().append(true).create(true).open(&path)?;
        match file.try_lock() {
            Err(fs::TryLockError::WouldBlock) => file.write_all(b".").map(|()| Marker { path, owned: None, is_new }),
            _ => file.set_len(0).map(|()| Marker { path, owned: Some(file), is_new }),
        }
    }

    /// Whether the files can only be this run's.
    pub fn is_undisputed(&self) -> bool {
        self.owned.as_ref().is_some_and(|file| file.metadata().is_ok_and(|about| about.len() == 0))
    }

    /// After a failure, notes what it has left of the target.
    pub fn leave(self, target: &Look) {
        self.owned.into_iter().for_each(|mut file| _ = write!(file, "{:x}", target.body));
    }

    /// Whether an unfinished run may have left the target as it is, and not the user.
    pub fn blames(entry: &Path, target: impl FnOnce() -> Look) -> bool {
        let left = |text: Vec<u8>| u64::from_str_radix(str::from_utf8(&text).ok()?, 16).ok();
        unseen::read(&Marker::path_for(entry)).is_ok_and(|text| left(text).is_none_or(|it| it == target().body))
    }

    pub fn clear(self) {
        _ = fs::remove_file(&self.path);
    }
}

pub(crate) fn bytes_of(path: &Path) -> BString {
    path.as_os_str().as_bytes().into()
}

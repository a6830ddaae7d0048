//! Writes or edits a file so that a crash, a full disk or a second editor never leaves half of it.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use crate::signals;

/// Linux's own limit.
const MOST_LINKS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
pub enum Backup {
    Write,
    Remove,
    /// Writes none, and does not touch a file of that name.
    Leave,
}

/// Replaces `path` with `contents`. The error says what failed, with the file's name.
pub fn write(path: &Path, contents: &[u8]) -> Result<(), String> {
    let written = match is_special(path) {
        true => fs::write(path, contents),
        false => {
            follow_links(path).and_then(|target| write_whole(&target, contents, fs::metadata(&target).ok().as_ref()))
        }
    };
    written.map_err(|error| format!("cannot write {}: {}", path.display(), base::describe(&error)))
}

/// Replaces the contents of `path` with what `change` makes of them. It writes even if they stay the same,
/// because a rule that remakes the file needs its time to move on.
pub fn edit(
    path: &Path,
    backup: Backup,
    change: impl FnOnce(Option<&[u8]>) -> Result<Vec<u8>, String>,
) -> Result<(), String> {
    let failure = |verb, path: &Path| {
        let what = format!("cannot {verb} {}", path.display());
        move |error: io::Error| format!("{what}: {}", base::describe(&error))
    };
    if is_special(path) {
        return fs::write(path, change(Some(b""))?).map_err(failure("write", path));
    }
    let target = follow_links(path).map_err(failure("write", path))?;
    // `make -j` may run several `makedepend -a` on one file. The lock is on the folder, since the file gets
    // replaced. Where folders cannot be locked, each write is still whole.
    let _lock = File::open(folder_of(&target)).and_then(|folder| folder.lock().map(|()| folder));
    let (old, metadata) = read(&target).map_err(failure("read", path))?.unzip();
    let new = change(old.as_deref()).map_err(|why| format!("not changing {}: {why}", path.display()))?;

    let backup_path = path.with_added_extension("bak");
    // If the makefile is a link to its own backup's name, there is no separate backup to write or remove.
    let separate = !path.is_symlink() || path.canonicalize().ok() != backup_path.canonicalize().ok();
    if let Some(old) = old.filter(|_| separate && backup == Backup::Write) {
        write_whole(&backup_path, &old, metadata.as_ref()).map_err(failure("write", &backup_path))?;
    }
    write_whole(&target, &new, metadata.as_ref()).map_err(failure("write", path))?;
    if separate && backup == Backup::Remove {
        unless_missing(fs::remove_file(&backup_path)).map_err(failure("remove", &backup_path))?;
    }
    Ok(())
}

/// A device or a pipe, such as /dev/null, is written to and never replaced.
fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file())
}

fn unless_missing<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}

fn read(path: &Path) -> io::Result<Option<(Vec<u8>, Metadata)>> {
    unless_missing(fs::read(path).and_then(|contents| Ok((contents, fs::metadata(path)?))))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Unlike `canonicalize`, this also works for a link to a file that does not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(destination) => path = folder_of(&path).join(destination),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// Writes a temporary file with the owner and mode of `model`, then renames it to `path`.
fn write_whole(path: &Path, contents: &[u8], model: Option<&Metadata>) -> io::Result<()> {
    // A signal in between would leave the temporary file.
    signals::uninterrupted(|| write_and_rename(path, contents, model))
}

fn write_and_rename(path: &Path, contents: &[u8], model: Option<&Metadata>) -> io::Result<()> {
    // The umask decides the mode of a new file. The copy of an old one stays private until it has that one's mode.
    let mode = Permissions::from_mode(if model.is_some() { 0o600 } else { 0o666 });
    let mut file = tempfile::Builder::new().prefix(".memake").permissions(mode).tempfile_in(folder_of(path))?;
    file.as_file_mut().write_all(contents)?;
    if let Some(model) = model {
        // Only root may give a file away, and only a member may choose the group.
        let _ = fchown(&file, Some(model.uid()), Some(model.gid())).or_else(|_| fchown(&file, None, Some(model.gid())));
        file.as_file().set_permissions(model.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}

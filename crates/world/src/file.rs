//! The text and the modification time of a file.

use std::sync::Arc;

use base::{cat, path};

use crate::fs::{Contents, Stat};
use crate::{Db, Mtime, PathKey, ReadError, Unreadable};

/// After using the text of a [stream](is_stream), void it.
pub fn file_text(db: &dyn Db, path: PathKey) -> &Result<Arc<[u8]>, ReadError> {
    &load_file(db, path).0
}

/// See [`Contents::is_stream`].
pub fn is_stream(db: &dyn Db, path: PathKey) -> bool {
    load_file(db, path).1
}

#[salsa::tracked(returns(ref))]
fn load_file(db: &dyn Db, path: PathKey) -> (Result<Arc<[u8]>, ReadError>, bool) {
    read_file(db, path).map_or_else(|error| (Err(error), false), |contents| (Ok(contents.text), contents.is_stream))
}

/// As [`file_text`], but it reads each time and keeps nothing.
pub fn read_file(db: &dyn Db, path: PathKey) -> Result<Contents, ReadError> {
    db.observe(path);
    let (name, (cache, generation)) = (path.name(db), db.cache());
    let contents = db.fs().read(name.bytes(), cache.seen(name, generation).and_then(|stat| stat.size()))?;
    // A makefile's time is asked for next, and the open file has told it without another walk along the path.
    contents.stat.inspect(|stat| _ = cache.note(name, generation, *stat));
    Ok(contents)
}

/// A file that is not there has the time [`Mtime::MISSING`]; any other failure is an error.
#[salsa::tracked(returns(copy))]
pub fn mtime(db: &dyn Db, path: PathKey) -> Result<Mtime, ReadError> {
    db.observe(path);
    let (cache, generation) = db.cache();
    Ok(cache.look(path.name(db), generation)?.time)
}

/// The latest time of the symbolic links that lead from `path` to its file.
#[salsa::tracked(returns(copy))]
pub fn link_mtime(db: &dyn Db, path: PathKey) -> Result<Mtime, Unreadable> {
    const MOST_LINKS: usize = 40;
    db.observe(path);
    let (mut name, mut latest) = (path.name(db).bytes().to_vec(), Mtime::MISSING);
    for _ in 0..MOST_LINKS {
        let follow =
            |link: Stat| link.kind.is_symlink().then(|| Ok((link.time, db.fs().read_link(&name)?))).transpose();
        let (time, target) = match db.fs().stat_entry(&name).and_then(follow) {
            Ok(Some(link)) => link,
            Ok(None) => break,
            Err(errno) => return ReadError::from(errno).excuse(name).map(|()| latest),
        };
        latest = latest.max(time);
        name = if target.starts_with(b"/") { target } else { cat!(path::split(&name).0, target) };
    }
    Ok(latest)
}

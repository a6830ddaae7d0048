//! The file that an `include` means.

use std::sync::Arc;

use base::{Name, cat};
use world::{Db, PathKey, ReadError, file_text};

#[salsa::interned(debug)]
struct IncludeKey<'db> {
    #[returns(copy)]
    path: PathKey,
    #[returns(ref)]
    folders: Arc<[Name]>,
}

fn is_there(db: &dyn Db, path: PathKey) -> bool {
    !matches!(file_text(db, path), Err(ReadError::NOT_FOUND))
}

/// The first file of that name in the search path.
#[salsa::tracked(returns(copy))]
fn resolve_include<'db>(db: &'db dyn Db, key: IncludeKey<'db>) -> Option<PathKey> {
    let candidates = key.folders(db).iter().map(|folder| cat!(folder, "/", key.path(db).name(db)));
    let present = candidates.filter(|candidate| world::exists(db, candidate) != Ok(false));
    present.map(|candidate| db.path(Name::new(candidate))).find(|path| is_there(db, *path))
}

/// The file that an `include` means.
pub(crate) fn included_path(db: &dyn Db, name: Name, folders: &Arc<[Name]>) -> PathKey {
    let path = db.path(name);
    if name.bytes().starts_with(b"/") || is_there(db, path) {
        return path;
    }
    resolve_include(db, IncludeKey::new(db, path, folders.clone())).unwrap_or(path)
}

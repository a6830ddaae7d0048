//! The file that an `include` means.

use std::sync::Arc;

use base::{Name, cat, path};
use world::{Db, PathKey, ReadError, file_text};

/// What ends a search, besides a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Folders {
    Count,
    ArePassedOver,
}

#[salsa::interned(debug)]
struct IncludeKey<'db> {
    #[returns(copy)]
    name: Name,
    #[returns(ref)]
    places: Arc<[Name]>,
    #[returns(copy)]
    folders: Folders,
}

/// `name` in a folder. The empty name stands for the working folder.
pub(crate) fn within(folder: &[u8], name: &[u8]) -> Vec<u8> {
    cat!(folder, if folder.is_empty() || folder.ends_with(b"/") { "" } else { "/" }, name)
}

fn is_there(db: &dyn Db, path: PathKey, folders: Folders) -> bool {
    match file_text(db, path) {
        Err(ReadError::NOT_FOUND) => false,
        Err(ReadError::IS_FOLDER) => folders == Folders::Count,
        _ => true,
    }
}

/// The first file of that name in these places, and the paths that the answer depends on.
#[salsa::tracked(returns(ref))]
fn resolve_include<'db>(db: &'db dyn Db, key: IncludeKey<'db>) -> (Option<PathKey>, Vec<Name>) {
    let mut asked = Vec::new();
    let found = key.places(db).iter().find_map(|place| {
        let candidate = within(place.bytes(), key.name(db).bytes());
        asked.push(Name::new(path::folder(path::split(&candidate).0)));
        let name = (world::exists(db, &candidate) != Ok(false)).then(|| Name::new(candidate))?;
        asked.push(name);
        Some(db.path(name)).filter(|path| is_there(db, *path, key.folders(db)))
    });
    (found, asked)
}

pub(crate) fn search(db: &dyn Db, name: Name, places: Arc<[Name]>, folders: Folders) -> Option<PathKey> {
    let (found, asked) = resolve_include(db, IncludeKey::new(db, name, places, folders));
    // The caller's unit depends on them too.
    asked.iter().filter(|_| db.is_long_lived()).for_each(|name| _ = db.path(*name));
    *found
}

/// The file itself if it is there, or else the first of that name in the search path.
pub(crate) fn included_path(db: &dyn Db, name: Name, places: &Arc<[Name]>) -> PathKey {
    let path = db.path(name);
    if name.bytes().starts_with(b"/") || is_there(db, path, Folders::Count) {
        return path;
    }
    search(db, name, places.clone(), Folders::Count).unwrap_or(path)
}

//! The disk, shared by all threads: where a header's name leads, and each file's directives, read once.

use std::ffi::OsStr;
use std::fs;
use std::io::ErrorKind;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::OnceLock;

use bstr::ByteSlice;
use parking_lot::{Mutex, RwLock};
use rustc_hash::FxHashMap;

use crate::scan::IncludeFolders;
use crate::scan::directive::{Form, Program};
use crate::scan::symbol::Symbols;

/// A file under one name. The name decides what "beside the including file" means.
pub struct File {
    pub path: Box<[u8]>,
    /// Dense, and the same for all names of a file.
    pub contents: usize,
    /// Where each literal header name in it leads.
    targets: OnceLock<Box<[OnceLock<Option<Found>>]>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Found {
    /// Dense.
    pub file: usize,
    /// The include folder at which an `#include_next` in that file starts.
    pub next_folder: usize,
}

/// Device and inode.
type Identity = (u64, u64);

#[derive(Default)]
pub struct Files {
    folders: Vec<Vec<u8>>,
    /// The folders before this one are for `"name"` only.
    first_angled: usize,
    files: boxcar::Vec<File>,
    contents: boxcar::Vec<OnceLock<Result<Program, ErrorKind>>>,
    by_path: RwLock<FxHashMap<Vec<u8>, Option<usize>>>,
    by_identity: Mutex<FxHashMap<Identity, usize>>,
}

impl Files {
    pub fn new(include_folders: &IncludeFolders) -> Self {
        let (quoted, angled) = include_folders.in_search_order();
        let folders = quoted.iter().chain(&angled).map(|folder| bytes(folder).to_vec()).collect();
        Self { folders, first_angled: quoted.len(), ..Self::default() }
    }

    pub fn get(&self, found: Found) -> &File {
        &self.files[found.file]
    }

    pub fn program(&self, file: &File, symbols: &Symbols) -> Result<&Program, ErrorKind> {
        let read = || fs::read(path(&file.path)).map(|raw| Program::parse(&raw, symbols)).map_err(|error| error.kind());
        self.contents[file.contents].get_or_init(read).as_ref().map_err(|&kind| kind)
    }

    /// Where `#include` in `includer` finds `name`.
    pub fn search(&self, includer: &File, form: Form, name: &[u8]) -> Option<Found> {
        let folder = &includer.path[..includer.path.rfind_byte(b'/').map_or(0, |slash| slash + 1)];
        match form {
            Form::Quoted => {
                self.look_in(folder, name).or_else(|| self.search_folders(0, name)).or_else(|| self.look_in(b"", name))
            }
            Form::Angled => self.search_folders(self.first_angled, name),
        }
    }

    pub fn search_folders(&self, first: usize, name: &[u8]) -> Option<Found> {
        if name.starts_with(b"/") {
            return self.look_in(b"", name);
        }
        let mut folders = self.folders.iter().enumerate().skip(first);
        folders.find_map(|(index, folder)| Some(Found { next_folder: index + 1, ..self.look_in(folder, name)? }))
    }

    pub fn look_in(&self, folder: &[u8], name: &[u8]) -> Option<Found> {
        let file = self.probe(bytes(&path(folder).join(path(name))))?;
        Some(Found { file, next_folder: 0 })
    }

    fn probe(&self, given: &[u8]) -> Option<usize> {
        if let Some(&known) = self.by_path.read().get(given) {
            return known;
        }
        let identity = match identify(given) {
            Ok(Some(identity)) => identity,
            Ok(None) => {
                self.by_path.write().insert(given.to_vec(), None);
                return None;
            }
            // It may well be there, so no later folder may stand in for it.
            Err(kind) => {
                let contents = self.contents.push(Err(kind).into());
                return Some(self.files.push(File { path: given.into(), contents, targets: OnceLock::new() }));
            }
        };
        let mut name = tidy(given);
        // Through a symbolic link, `folder/..` is somewhere else.
        if given.contains_str("..") && identify(&name) != Ok(Some(identity)) {
            name = given.to_vec();
        }
        let contents = *self.by_identity.lock().entry(identity).or_insert_with(|| self.contents.push(OnceLock::new()));
        let mut by_path = self.by_path.write();
        let file = *by_path.entry(name).or_insert_with_key(|name| {
            Some(self.files.push(File { path: name.as_slice().into(), contents, targets: OnceLock::new() }))
        });
        by_path.insert(given.to_vec(), file);
        file
    }
}

impl File {
    /// The remembered result of the search for the literal header name at `position` in this file's `program`.
    pub fn target(&self, program: &Program, position: u32) -> &OnceLock<Option<Found>> {
        &self.targets.get_or_init(|| vec![OnceLock::new(); program.literal_header_names as usize].into())
            [position as usize]
    }
}

pub fn bytes(path: &Path) -> &[u8] {
    path.as_os_str().as_bytes()
}

fn path(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

/// Only regular files count: a folder is no header, and reading a pipe or a device might never end.
fn identify(name: &[u8]) -> Result<Option<Identity>, ErrorKind> {
    match fs::metadata(path(name)) {
        Ok(found) => Ok(found.is_file().then(|| (found.dev(), found.ino()))),
        Err(error) if super::folders::is_absence(&error) => Ok(None),
        Err(error) => Err(error.kind()),
    }
}

/// Removes `./`, `folder/../` and doubled slashes.
fn tidy(name: &[u8]) -> Vec<u8> {
    let mut parts: Vec<&[u8]> = Vec::new();
    for part in name.split_str("/") {
        match part {
            b"" | b"." => {}
            b".." if parts.last().is_some_and(|last| last != b"..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    if name.starts_with(b"/") {
        parts.insert(0, b"");
    }
    parts.join(&b'/')
}

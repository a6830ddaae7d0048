//! The files of a workspace folder, whether or not any root reads them. Folders that `.gitignore` lists are left out.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Instant, SystemTime};

use eval::Dialect;
use ignore::overrides::{Override, OverrideBuilder};
use ignore::{DirEntry, WalkBuilder};

use super::buffers::{Buffers, read_regular};
use super::workspace::next_look;
use crate::text::document::Document;

const MAKEFILES: [&str; 10] = [
    "*[Mm]akefile",
    "[Mm]akefile[._-]*",
    "GNUmakefile.*",
    "Make.*",
    "Kbuild",
    "Kbuild.*",
    "*.{mk,mak,make}",
    "*.{mk,mak,make}.*",
    "*.am",
    "!*{.orig,.rej,.bak,.swp,.patch,.md,.rst,.txt,.o,.d,~}",
];
const KCONFIGS: [&str; 4] = ["Kconfig", "Kconfig[.-]*", "Config.in", "Config.{in.*,src}"];
const NOT_THE_USERS: [&str; 5] = [".git", ".hg", ".svn", ".venv", "node_modules"];

const MOST_ENTRIES: usize = 200_000;
/// A larger file is no script that someone has written.
const LARGEST_FILE: u64 = 4 << 20;

/// The documents with certain names, each read again once its time or size has changed.
struct Shelf {
    globs: &'static [&'static str],
    files: RefCell<BTreeMap<PathBuf, (Stamp, Arc<Document>)>>,
    next_look: Cell<Instant>,
}

type Stamp = (Option<SystemTime>, u64);

pub struct Files {
    pub folder: PathBuf,
    dialect: &'static Dialect,
    buffers: Buffers,
    makefiles: Shelf,
    kconfigs: Shelf,
}

/// A file that `names` matches is taken even if it is ignored, as many a `Makefile` is.
fn walk(folder: &Path, names: Override) -> impl Iterator<Item = (PathBuf, Stamp)> + use<> {
    let mut walk = WalkBuilder::new(folder);
    walk.standard_filters(false).git_ignore(true).require_git(false).overrides(names);
    walk.filter_entry(|entry| !NOT_THE_USERS.iter().any(|name| entry.file_name() == *name));
    let stamped = |entry: DirEntry| {
        let is_folder = entry.file_type().is_some_and(|it| it.is_dir());
        let found = (!is_folder).then(|| entry.path().metadata().ok())??;
        (found.is_file() && found.len() <= LARGEST_FILE)
            .then(|| (entry.into_path(), (found.modified().ok(), found.len())))
    };
    walk.build().take(MOST_ENTRIES).flatten().filter_map(stamped)
}

impl Shelf {
    fn new(globs: &'static [&'static str]) -> Shelf {
        Shelf { globs, files: RefCell::default(), next_look: Cell::new(Instant::now()) }
    }

    fn names(&self, folder: &Path) -> Override {
        let mut names = OverrideBuilder::new(folder);
        self.globs.iter().for_each(|glob| _ = names.add(glob).expect("the globs are valid"));
        names.build().expect("the globs are valid")
    }

    fn refresh(&self, folder: &Path, dialect: &'static Dialect) {
        let start = Instant::now();
        if start < self.next_look.get() {
            return;
        }
        let mut known = self.files.take();
        let current = walk(folder, self.names(folder)).map(|(path, stamp)| {
            let kept = known.remove(&path).filter(|(old, _)| *old == stamp);
            let file =
                kept.unwrap_or_else(|| (stamp, Document::new(path.as_path().into(), &read_regular(&path), dialect)));
            (path, file)
        });
        self.files.replace(current.collect());
        self.next_look.set(next_look(start));
    }
}

impl Files {
    /// It reads nothing until it is asked.
    pub fn new(folder: PathBuf, dialect: &'static Dialect, buffers: Buffers) -> Files {
        Files { folder, dialect, buffers, makefiles: Shelf::new(&MAKEFILES), kconfigs: Shelf::new(&KCONFIGS) }
    }

    /// Makes the next question look at the disk, however recent the last look is.
    pub fn expire(&self, changed: &[PathBuf]) {
        for shelf in [&self.makefiles, &self.kconfigs] {
            shelf.next_look.set(Instant::now());
            changed.iter().for_each(|path| _ = shelf.files.borrow_mut().remove(path));
        }
    }

    /// In the order of their paths. Any open file counts as one, and its buffer wins.
    pub fn makefiles(&self) -> Vec<Arc<Document>> {
        self.makefiles.refresh(&self.folder, self.dialect);
        let (files, buffers) = (self.makefiles.files.borrow(), self.buffers.read());
        let closed = files.values().map(|(_, document)| document).filter(|it| !buffers.contains_key(&it.path));
        let open = buffers.values().filter(|it| it.path.starts_with(&self.folder) && it.path.is_file());
        let mut all: Vec<_> = closed.chain(open).cloned().collect();
        all.sort_by(|left, right| left.path.as_os_str().cmp(right.path.as_os_str()));
        all
    }

    pub fn kconfigs(&self) -> Vec<Arc<Document>> {
        self.kconfigs.refresh(&self.folder, self.dialect);
        self.kconfigs.files.borrow().values().map(|(_, document)| document.clone()).collect()
    }

    pub fn is_named_as_makefile(&self, path: &Path) -> bool {
        self.makefiles.names(&self.folder).matched(path.file_name().unwrap_or_default(), false).is_whitelist()
    }

    /// The text files that hold `word` and are no makefiles: scripts, sources and the like.
    pub fn others_with(&self, word: &[u8]) -> Vec<Arc<Document>> {
        let (finder, makefiles) = (memchr::memmem::Finder::new(word), self.makefiles.names(&self.folder));
        let paths = walk(&self.folder, Override::empty()).map(|(path, _)| path);
        let texts =
            paths.filter(|path| !makefiles.matched(path, false).is_whitelist()).map(|it| (read_regular(&it), it));
        let matching = texts.filter(|(text, _)| finder.find(text).is_some() && !text.contains(&0));
        let mut all: Vec<_> = matching.map(|(text, path)| Document::new(path.into(), &text, self.dialect)).collect();
        all.sort_by(|left, right| left.path.cmp(&right.path));
        all
    }
}

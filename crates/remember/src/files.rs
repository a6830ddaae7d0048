//! Looks at files and reads them, and spares doing either twice.

use std::borrow::Cow;
use std::io::Read;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;

use base::cat;
use base::path::{absolute, as_path, folder, join, split};
use bstr::{BString, ByteSlice};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use sys::stat::Stat;
use sys::trace::unseen;
use trace::{Digest, Kind, Look, Scope};

use crate::cache::Roots;
use crate::{dates, store};

/// The digest of a larger file is stored, so that not each sub-make reads the compiler.
const WORTH_STORING: u64 = 256 << 10;
/// A larger file is taken for no source text.
const LARGEST_TEXT: u64 = 8 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Contents {
    pub digest: Digest,
    /// Whether it is a text that names a macro for the time, or a variable for the user or the machine.
    pub is_dated: bool,
}

impl Contents {
    pub fn of(bytes: &[u8]) -> Contents {
        let is_text = bytes.len() as u64 <= LARGEST_TEXT && !bytes.contains(&0);
        Contents { digest: Digest::of(bytes), is_dated: is_text && dates::are_in_file(bytes) }
    }
}

/// What the kernel runs a program with, unseen by the tracer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Loader {
    None,
    File(Vec<u8>),
    /// It is a program for another kind of machine, whose calls the tracer does not know.
    Foreign,
}

#[derive(Default)]
pub struct Files {
    digests: Option<PathBuf>,
    /// That of this make, if it is traced.
    pub scope: Option<Scope>,
    /// These hold until a command has run.
    looks: FxHashMap<Vec<u8>, Look>,
    /// The paths of those by their last parts, and the ones that are links.
    by_name: FxHashMap<Vec<u8>, Vec<Vec<u8>>>,
    links: Vec<Vec<u8>>,
    real_folders: FxHashMap<Vec<u8>, Vec<u8>>,
    /// By stamp, of the files that are too new for that to vouch for them longer.
    recent: FxHashMap<u64, Contents>,
    commands: u64,
    /// By stamp.
    contents: FxHashMap<u64, Contents>,
    loaders: FxHashMap<u64, Loader>,
    roots: FxHashMap<u64, Vec<usize>>,
}

fn read_contents(path: &[u8], look: &Look) -> Option<Contents> {
    let mut file = unseen::open(as_path(path)).ok()?;
    let contents = if look.size <= LARGEST_TEXT {
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).ok()?;
        Contents::of(&bytes)
    } else {
        Contents { digest: Digest::of_stream(&file).ok()?, is_dated: false }
    };
    let mut now = Look::of(Stat::of_open(&file).ok()?);
    now.link = look.link;
    now.is_like(look).then_some(contents)
}

/// From a `#!` line, or the `PT_INTERP` of a 64-bit ELF file.
fn read_loader(path: &[u8]) -> Option<Loader> {
    let (file, mut head) = (unseen::open(as_path(path)).ok()?, Vec::new());
    (&file).take(4096).read_to_end(&mut head).ok()?;
    if let Some(line) = head.strip_prefix(b"#!") {
        return line.fields_with(|it| it.is_ascii_whitespace()).next().map(|name| Loader::File(name.to_vec()));
    }
    head.strip_prefix(b"\x7fELF")?;
    let number = |at: usize, size: usize| {
        Some(head.get(at..at.checked_add(size)?)?.iter().rfold(0, |sum, it| sum << 8 | usize::from(*it)))
    };
    const X86_64: usize = 62;
    if number(4, 1)? != 2 || number(18, 2)? != X86_64 {
        return Some(Loader::Foreign);
    }
    let (table, step) = (number(32, 8)?, number(54, 2)?);
    let interpreter =
        (0..number(56, 2)?).map(|place| table.saturating_add(place * step)).find(|at| number(*at, 4) == Some(3))?;
    let mut name = vec![0; number(interpreter + 32, 8)?.min(4096)];
    file.read_exact_at(&mut name, number(interpreter + 8, 8)? as u64).ok()?;
    Some(Loader::File(name.split(|byte| *byte == 0).next()?.to_vec()))
}

impl Files {
    pub fn new(store: Option<&store::Store>) -> Files {
        Files { digests: store.map(|store| store.path().join("digests")), ..Files::default() }
    }

    /// Takes note of the session's count of commands.
    pub fn heed(&mut self, commands: u64) {
        if std::mem::replace(&mut self.commands, commands) != commands {
            self.forget_looks();
        }
    }

    /// The same, for a count that has risen for something that is known already.
    pub fn overlook(&mut self, commands: u64) {
        self.commands = commands;
    }

    pub fn forget_looks(&mut self) {
        (self.looks, self.by_name, self.links, self.real_folders, self.recent) = Default::default();
    }

    /// For files that have just been written and looked at. Other paths may lead to them, and folders are new or changed.
    pub fn forget_around(&mut self, written: &[Vec<u8>]) {
        let names = written.iter().flat_map(|path| path.split_str("/"));
        for path in names.filter_map(|name| self.by_name.remove(name)).flatten().chain(std::mem::take(&mut self.links))
        {
            self.looks.remove(&path);
        }
        self.real_folders.retain(|_, real| !written.iter().any(|path| crate::is_below(path, real)));
    }

    pub fn look(&mut self, path: &[u8]) -> Look {
        self.looks.get(path).copied().unwrap_or_else(|| self.look_again(path))
    }

    pub fn look_again(&mut self, path: &[u8]) -> Look {
        self.note(path, Look::at(path))
    }

    /// Under the tracer, many looks are cheaper at once.
    pub fn look_ahead<'a>(&mut self, paths: impl Iterator<Item = Cow<'a, [u8]>>) {
        const FEWEST: usize = 4;
        const MOST: usize = 2000;
        let Some(scope) = self.scope else { return };
        let unknown: Vec<BString> =
            paths.filter(|path| !self.looks.contains_key(&**path)).map(|path| path.into_owned().into()).collect();
        for paths in unknown.chunks(MOST).filter(|paths| paths.len() >= FEWEST) {
            let looks = scope.look(paths.to_vec()).unwrap_or_default();
            paths.iter().zip(looks).for_each(|(path, look)| _ = self.note(path, look));
        }
    }

    /// For a look that has just been taken.
    pub fn note(&mut self, path: &[u8], look: Look) -> Look {
        if let Some(known) = self.looks.get_mut(path) {
            *known = look;
        } else {
            self.looks.insert(path.to_vec(), look);
            self.by_name.entry(split(path).1.to_vec()).or_default().push(path.to_vec());
        }
        self.links.extend((look.link != 0).then(|| path.to_vec()));
        look
    }

    /// For a file that has just been written.
    pub fn note_contents(&mut self, look: &Look, contents: Contents) {
        self.recent.insert(look.stamp, contents);
    }

    /// None if the file cannot be read, or is no longer as it looked.
    pub fn contents(&mut self, path: &[u8], look: &Look) -> Option<Contents> {
        if let Some(known) = (if look.is_recent { &self.recent } else { &self.contents }).get(&look.stamp) {
            return Some(*known);
        } else if look.is_recent {
            return read_contents(path, look).inspect(|contents| self.note_contents(look, *contents));
        }
        let place = self.digests.as_ref().filter(|_| look.size >= WORTH_STORING);
        let place = place.map(|folder| (folder, folder.join(format!("{:016x}", look.stamp))));
        let contents = place.as_ref().and_then(|(_, file)| store::read(file).ok()).or_else(|| {
            let contents = read_contents(path, look)?;
            place.inspect(|(folder, file)| _ = store::make_folder(folder).and_then(|()| store::write(file, &contents)));
            Some(contents)
        })?;
        Some(*self.contents.entry(look.stamp).or_insert(contents))
    }

    /// Those that a file names. They are the same for all jobs of a make.
    pub(crate) fn roots_in(&mut self, path: &[u8], look: &Look, roots: &Roots) -> Vec<usize> {
        let is_small = look.kind == Kind::File && look.size <= LARGEST_TEXT;
        let text = || is_small.then(|| unseen::read(as_path(path)).ok()).flatten().unwrap_or_default();
        self.roots.entry(look.stamp).or_insert_with(|| roots.named_in(&text()).collect()).clone()
    }

    /// The interpreter of a program, that one's, and so on.
    pub fn loaders(&mut self, program: &[u8], look: &Look) -> Vec<Loader> {
        /// Linux's own limit.
        const DEEPEST: usize = 5;
        let (mut loaders, mut next) = (Vec::new(), Some((program.to_vec(), *look)));
        while let Some((path, look)) = next.take().filter(|it| it.1.kind == Kind::File && loaders.len() < DEEPEST) {
            let loader =
                self.loaders.entry(look.stamp).or_insert_with(|| read_loader(&path).unwrap_or(Loader::None)).clone();
            if let Loader::File(name) = &loader {
                next = Some((name.clone(), self.look(name)));
            }
            loaders.push(loader);
        }
        loaders
    }

    fn real_folder(&mut self, path: &[u8]) -> Vec<u8> {
        if let Some(known) = self.real_folders.get(path) {
            return known.clone();
        }
        let (prefix, name) = split(path);
        let entry = absolute(&if prefix.len() > 1 { self.real_folder(folder(prefix)) } else { cat!("/") }, name);
        // A folder that is gone is taken to have been no link.
        let is_link = Stat::of_entry(&entry).is_ok_and(|it| it.kind.is_symlink());
        let real = is_link.then(|| std::fs::canonicalize(as_path(&entry)).ok()).flatten();
        let real = real.map_or(entry, |real| real.into_os_string().into_vec());
        self.real_folders.entry(path.to_vec()).or_insert(real).clone()
    }

    /// An absolute path without `..`, and without links but in its last part.
    pub fn resolve(&mut self, path: &[u8]) -> Vec<u8> {
        let (prefix, name) = split(path);
        match self.real_folders.get(folder(prefix)) {
            Some(real) if real == folder(prefix) && !matches!(name, b"" | b"." | b"..") => path.to_vec(),
            _ => absolute(&self.real_folder(folder(prefix)), name),
        }
    }

    /// Adds each link that the system follows for this path, also those that other links lead to.
    pub fn links_on_the_way(&mut self, path: &[u8], links: &mut IndexSet<Vec<u8>>) {
        let mut pending = vec![path.to_vec()];
        while let Some(path) = pending.pop() {
            if self.resolve(&path) == path && self.look(&path).link == 0 {
                continue;
            }
            for end in path.find_iter("/").skip(1).chain([path.len()]) {
                let entry = self.resolve(&path[..end]);
                if self.look(&entry).link != 0 && links.insert(entry.clone()) {
                    let text = std::fs::read_link(as_path(&entry)).unwrap_or_default().into_os_string().into_vec();
                    pending.push(trace::tidy(&join(folder(split(&entry).0), &text)));
                }
            }
        }
    }

    /// As [`Files::resolve`], without any link.
    pub fn follow(&mut self, path: &[u8], look: &Look) -> Vec<u8> {
        if look.link == 0 { self.resolve(path) } else { self.real_folder(path) }
    }

    pub fn real(&mut self, path: &[u8]) -> Vec<u8> {
        let look = self.look(path);
        self.follow(path, &look)
    }

    /// The file that a command of this name runs.
    pub fn find_program(&mut self, name: &[u8], search_path: &[u8], base: &[u8]) -> Option<(Vec<u8>, Look)> {
        let mut candidates =
            search_path.split(|byte| *byte == b':').map(|folder| trace::tidy(&cat!(join(base, folder), "/", name)));
        candidates.find_map(|path| {
            Some(self.look(&path)).filter(|it| it.kind == Kind::File && it.mode & 0o111 != 0).map(|look| (path, look))
        })
    }
}

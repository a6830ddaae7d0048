//! Which makefile a file should be read through.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bstr::ByteSlice;
use eval::Dialect;

use super::buffers::real_path;
use super::workspace::Settings;
use crate::text::document::Document;

/// How far up to look from a file that lies in no workspace folder.
const LEVELS_WITHOUT_FOLDER: usize = 4;
/// Of the makefiles that name a fragment, so many are read.
const MOST_INCLUDERS: usize = 8;

/// What `make -C folder -f makefile` reads.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Root {
    pub folder: PathBuf,
    pub makefile: PathBuf,
}

impl Root {
    pub fn beside(makefile: &Path) -> Root {
        Root { folder: makefile.parent().unwrap_or(makefile).to_owned(), makefile: makefile.to_owned() }
    }
}

pub fn has_usual_name(path: &Path) -> bool {
    Dialect::ALL.iter().flat_map(|dialect| dialect.makefiles).any(|name| path.ends_with(name))
}

pub struct RootSearch<'a> {
    pub folders: &'a [PathBuf],
    pub settings: &'a Settings,
    /// Whether a file exists, on disk or as a buffer.
    pub exists: &'a dyn Fn(&Path) -> bool,
}

impl RootSearch<'_> {
    pub fn folder_of(&self, file: &Path) -> Option<&Path> {
        self.folders.iter().filter(|folder| file.starts_with(folder)).min().map(PathBuf::as_path)
    }

    /// The folders that hold `file`, nearest first.
    pub fn ancestors<'p>(&self, file: &'p Path) -> impl Iterator<Item = &'p Path> + use<'p> {
        let below = self.folder_of(file).and_then(|folder| file.strip_prefix(folder).ok());
        file.ancestors().skip(1).take(below.map_or(LEVELS_WITHOUT_FOLDER, |below| below.components().count()))
    }

    /// The workspace folder of `file`, or else the top of its repository, or else its own folder.
    pub fn top_of<'p>(&'p self, file: &'p Path) -> &'p Path {
        let repository = || self.ancestors(file).find(|folder| folder.join(".git").exists());
        self.folder_of(file).or_else(repository).or(file.parent()).unwrap_or(file)
    }

    pub fn usual_root(&self, folder: &Path, dialect: &Dialect) -> Option<Root> {
        let makefile = dialect.makefiles.iter().map(|name| folder.join(name)).find(|path| (self.exists)(path))?;
        Some(Root { folder: folder.to_owned(), makefile })
    }

    /// The setting, or else the dialect that alone knows the name of the file or of the nearest makefile.
    pub fn dialect(&self, file: &Path) -> &'static Dialect {
        let by_name = |path: &Path| Dialect::ALL.iter().find(|it| it.makefiles.iter().any(|name| path.ends_with(name)));
        let in_folder = |folder| Dialect::ALL.iter().find(|dialect| self.usual_root(folder, dialect).is_some());
        let inherited = || Dialect::named(std::env::var("MAKE_DIALECT").ok()?.as_bytes());
        let found = || by_name(file).or_else(|| self.ancestors(file).find_map(in_folder)).copied();
        self.settings.dialect.or_else(inherited).or_else(found).unwrap_or(&Dialect::GNU)
    }

    /// The root that the settings give, for a file in or below `folder`.
    pub fn configured(&self, folder: &Path, dialect: &Dialect) -> Option<Root> {
        let directory = self.settings.directory.as_ref().map(|directory| real_path(&folder.join(directory)));
        let Some(makefile) = &self.settings.makefile else { return self.usual_root(&directory?, dialect) };
        let root = Root::beside(&Some(real_path(&folder.join(makefile))).filter(|path| (self.exists)(path))?);
        Some(Root { folder: directory.unwrap_or(root.folder), ..root })
    }

    /// The roots that may read `file`, the likeliest first.
    pub fn near(&self, file: &Path, dialect: &Dialect) -> Vec<Root> {
        let base = self.folder_of(file).or(self.folders.first().map(PathBuf::as_path)).or(file.parent());
        let usual = self.ancestors(file).filter_map(|folder| self.usual_root(folder, dialect));
        let mut roots: Vec<Root> = usual.collect();
        // A makefile that one above it includes is not meant to be read alone.
        if roots.first().is_some_and(|nearest| nearest.makefile == file) {
            roots.rotate_left(1);
        }
        base.and_then(|base| self.configured(base, dialect)).into_iter().chain(roots).collect()
    }
}

/// The roots among `makefiles` that have the name of `fragment` on a line with `include`, the nearest first.
pub fn includers(makefiles: &[Arc<Document>], fragment: &Path) -> Vec<Root> {
    let name = fragment.file_name().unwrap_or_default().as_encoded_bytes();
    let names_it = |document: &&Arc<Document>| {
        let text = document.text().as_bytes();
        text.contains_str(name) && text.lines().any(|line| line.contains_str("include") && line.contains_str(name))
    };
    let shared = |path: &Path| path.components().zip(fragment.components()).take_while(|(a, b)| a == b).count();
    let mut nearest: Vec<_> = makefiles.iter().filter(|it| has_usual_name(&it.path)).filter(names_it).collect();
    nearest.sort_by_key(|it| usize::MAX - shared(&it.path));
    nearest.into_iter().take(MOST_INCLUDERS).map(|it| Root::beside(&it.path)).collect()
}

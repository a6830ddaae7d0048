//! Finding files: makefiles, included files, and sources along `.PATH`.

use std::sync::Arc;

use base::words::{trim, words};
use base::{Name, cat, name, path};
use model::{Flavor, Makefile, Necessity, Origin, Source, SourceMap, SourceText, Table, Text, describe_unreadable};
use options::bsd::Debug;
use syntax::Tree;
use syntax::bsd::Keyword;
use world::{Db, ReadError, file_text};

use super::lower::{Line, Statement, lines, lower_bsd, parse_bsd};
use super::read::Reader;
use super::startup::working_folders;
use super::trace;
use crate::error::Result;
use crate::expand::oddities::check_included_line_ends;
use crate::expand::session::Session;

const SYSTEM_FOLDER: &[u8] = b"/usr/share/mk";
const BUILT_IN_RULES: &[u8] = include_bytes!("sys.mk");

fn within(folder: &[u8], name: &[u8]) -> Vec<u8> {
    cat!(folder, if folder.is_empty() || folder.ends_with(b"/") { "" } else { "/" }, name)
}

/// Whether a makefile is the built-in `sys.mk` or lies in the system path, and so is not the user's to mend.
pub fn is_system_makefile(session: &Session, name: Name) -> bool {
    let folders = session.reading.options.bsd.system_folders.iter().map(Vec::as_slice).chain([SYSTEM_FOLDER]);
    let (folder, source) = (path::split(name.bytes()).0, working_folders(session).source.bytes());
    name == name!("<sys.mk>")
        || !folder.is_empty()
            && folders.into_iter().any(|it| path::absolute(source, it) == path::absolute(source, folder))
}

/// The folders in which a file of this name may be: this one, then `.PATH.suffix`, then `.PATH`.
pub(super) fn search_folders<'s>(session: &'s Session, name: &'s [u8]) -> impl Iterator<Item = &'s [u8]> {
    let search = &session.reading.rules.search;
    let by_suffix = search.paths.iter().filter(|it| it.pattern.stem(name).is_some()).flat_map(|it| &it.folders);
    let others = by_suffix.chain(&search.general).filter(|_| !name.starts_with(b"/"));
    std::iter::once(&b""[..]).chain(others.map(|folder| folder.bytes()))
}

pub(super) fn first_on_path(session: &Session, name: &[u8]) -> Result<Option<Vec<u8>>> {
    let paths = search_folders(session, name).map(|folder| within(folder, name));
    let mut present =
        paths.filter_map(|path| world::is_file(&session.outside.db, &path).map(|is| is.then_some(path)).transpose());
    Ok(present.next().transpose()?)
}

pub(super) fn find_file(session: &Session, name: &[u8]) -> Result<Option<Vec<u8>>> {
    let found = first_on_path(session, name)?;
    trace(session, Debug::DIRECTORIES, || cat!("search: ", name, ": ", found.as_deref().unwrap_or(b"not found")));
    Ok(found)
}

/// The first file called `name` in the given places. A folder of that name does not count.
fn find_makefile(session: &Session, name: &[u8], beside: &[u8], places: &[Place]) -> Option<Name> {
    let (system, source) = (&session.reading.options.bsd.system_folders, working_folders(session).source);
    let mut folders: Vec<&[u8]> = Vec::new();
    for place in places {
        match place {
            _ if name.starts_with(b"/") => folders = vec![b""],
            Place::Beside => folders.extend(Some(beside).filter(|folder| !folder.is_empty())),
            Place::Source if source == session.invocation.folder => folders.push(b""),
            Place::Source => folders.push(source.bytes()),
            Place::Here => folders.push(b""),
            Place::Path => folders.extend(search_folders(session, name)),
            Place::Given => folders.extend(session.reading.options.include_dirs.iter().map(Vec::as_slice)),
            Place::System if system.is_empty() => folders.push(SYSTEM_FOLDER),
            Place::System => folders.extend(system.iter().map(Vec::as_slice)),
        }
    }
    // `-I` and `-m` may name a folder relative to where make was started.
    let moved =
        folders.iter().filter(|it| source != session.invocation.folder && !it.is_empty() && !it.starts_with(b"/"));
    let moved: Vec<_> = moved.map(|folder| within(source.bytes(), folder)).collect();
    let mut paths =
        folders.iter().copied().chain(moved.iter().map(Vec::as_slice)).map(|it| Name::new(within(it, name)));
    paths.find(|it| {
        !matches!(
            *file_text(&session.outside.db, session.outside.db.path(*it)),
            Err(ReadError::NOT_FOUND | ReadError::IS_FOLDER)
        )
    })
}

#[derive(Debug, Clone, Copy)]
enum Place {
    /// The folder of the including file, if that was included itself.
    Beside,
    /// `.CURDIR`
    Source,
    /// `.OBJDIR`
    Here,
    /// `.OBJDIR`, then `.PATH`.
    Path,
    /// `-I`
    Given,
    /// `-m`
    System,
}

const FOR_MAKEFILES: &[Place] = &[Place::Source, Place::Here, Place::Given, Place::System];
const FOR_QUOTES: &[Place] = &[Place::Beside, Place::Here, Place::Source, Place::Given, Place::Path, Place::System];
const FOR_ANGLES: &[Place] = &[Place::System, Place::Given, Place::Path];
const FOR_PLAIN_NAMES: &[Place] =
    &[Place::Here, Place::Source, Place::Given, Place::Path, Place::System, Place::Beside];

impl Reader<'_, '_> {
    pub fn read_makefiles(&mut self) -> Result<()> {
        if !self.evaluator.live()?.reading.options.no_builtin_rules {
            self.read_system_rules()?;
            self.finish()?;
            self.evaluator.bsd()?.first_target = None;
        }
        let session = self.evaluator.live()?;
        let mut found = Vec::new();
        for name in &session.reading.options.makefiles {
            let piped = session.invocation.standard_input.filter(|_| name == b"-");
            let path = piped.or_else(|| find_makefile(session, name, b"", FOR_MAKEFILES));
            found.push(path.ok_or_else(|| crate::error::Stop::fatal(None, cat!("cannot open ", name)))?);
        }
        if found.is_empty() {
            let mut usual = session.invocation.dialect.makefiles.iter();
            found.extend(usual.find_map(|name| find_makefile(session, name.as_bytes(), b"", &FOR_MAKEFILES[..2])));
        }
        for path in found {
            self.evaluator.live()?.define(name!("MAKEFILE"), path.bytes(), Flavor::Simple, Origin::File);
            self.read_file(path, Necessity::Required)?;
            self.finish()?;
        }
        if let Some(path) = find_makefile(self.evaluator.live()?, b".depend", b"", &[Place::Here, Place::Source]) {
            self.read_file(path, Necessity::Optional)?;
        }
        self.finish()
    }

    /// The system's own `sys.mk` is never read unasked: on Linux it is NetBSD's.
    fn read_system_rules(&mut self) -> Result<()> {
        let session = self.evaluator.live()?;
        if !session.reading.options.bsd.system_folders.is_empty() {
            let Some(path) = find_makefile(session, b"sys.mk", b"", &[Place::System]) else {
                session.warn(None, "warning: no sys.mk is in the folders of -m");
                return Ok(());
            };
            return self.read_file(path, Necessity::Required);
        }
        session.reading.bsd_mut().in_built_in_rules = true;
        let tree = syntax::bsd::parse(BUILT_IN_RULES);
        let result = self.read_tree(name!("<sys.mk>"), &lines(&tree), tree);
        self.evaluator.bsd()?.in_built_in_rules = false;
        result
    }

    fn read_tree(&mut self, name: Name, lines: &[Line], tree: Tree) -> Result<()> {
        let (text, from) = (SourceText::File { name, map: Arc::new(SourceMap::new(tree, 1)) }, self.evaluator.at);
        let source = self.evaluator.live()?.reading.sources.add(Source { text, from });
        self.read(lines, source)
    }

    fn read_file(&mut self, name: Name, necessity: Necessity) -> Result<()> {
        let from = self.evaluator.at;
        let session = self.evaluator.live()?;
        let (path, began) = (session.outside.db.path(name), session.outside.begin_lap());
        let error = file_text(&session.outside.db, path).as_ref().err().copied();
        session.reading.makefiles.push(Makefile { name, necessity, from, is_included: from.is_some(), error });
        if let Some(error) = error {
            return Err(self.error(describe_unreadable(name, error)));
        }
        match session.slot(Table::Global, name!("MAKEFILE_LIST")) {
            Some(list) if !list.origin.is_environment() => Text::append(&mut list.value, name.bytes()),
            _ => session.define(name!("MAKEFILE_LIST"), name.bytes(), Flavor::Simple, Origin::File),
        }
        let (lines, tree) =
            (lower_bsd(&session.outside.db, path).clone(), parse_bsd(&session.outside.db, path).clone());
        session.forget_if_stream(path);
        if matches!(&*lines, [] | [Line { statement: Statement::Assignment { .. }, .. }]) {
            check_included_line_ends(session, name, &model::SourceMap::new(tree.clone(), 1), from);
        }
        let folder = if from.is_some() { path::split(name.bytes()).0 } else { &[] };
        let outer = std::mem::replace(&mut self.folder, folder.to_vec());
        let result = self.read_tree(name, &lines, tree);
        self.folder = outer;
        self.evaluator.live()?.outside.end_lap(began, || crate::state::timing::Activity::Makefile(name));
        result
    }

    pub fn include(&mut self, keyword: Keyword, argument: &[u8]) -> Result<()> {
        if keyword != Keyword::Include {
            let necessity = if keyword == Keyword::PlainInclude { Necessity::Required } else { Necessity::Optional };
            let names = self.evaluator.expand_bytes(argument)?;
            return words(&names).try_for_each(|name| self.include_file(name, FOR_PLAIN_NAMES, necessity));
        }
        let delimited = match trim(argument) {
            [b'"', rest @ ..] => Some((rest, b'"', FOR_QUOTES)),
            [b'<', rest @ ..] => Some((rest, b'>', FOR_ANGLES)),
            _ => None,
        };
        let name = delimited.and_then(|(rest, closer, places)| {
            let end = syntax::bsd::scan::outside_references(rest, 0).find(|&at| rest[at] == closer)?;
            Some((&rest[..end], places))
        });
        let (name, places) = name.ok_or_else(|| self.error(".include takes \"file\" or <file>"))?;
        let name = self.evaluator.expand_bytes(name)?;
        self.include_file(&name, places, Necessity::Required)
    }

    fn include_file(&mut self, name: &[u8], places: &[Place], necessity: Necessity) -> Result<()> {
        let from = self.evaluator.at;
        let session = self.evaluator.live()?;
        let has_own_system = !session.reading.options.bsd.system_folders.is_empty();
        let found = find_makefile(session, name, &self.folder, places);
        let is_installed = found.is_some_and(|path| path.bytes().starts_with(SYSTEM_FOLDER));
        if name == b"sys.mk" && !has_own_system && (is_installed || found.is_none()) {
            return self.read_system_rules();
        }
        let Some(path) = found else {
            let error = Some(ReadError::NOT_FOUND);
            session.reading.makefiles.push(Makefile {
                name: Name::new(name),
                necessity,
                from,
                is_included: true,
                error,
            });
            let note =
                (name.starts_with(b"bsd.") && !has_own_system).then_some("-m names the folder of OpenBSD's mk files");
            let stop = self.error(cat!("could not find ", name)).with_note(note);
            return if necessity == Necessity::Required { Err(stop) } else { Ok(()) };
        };
        let note = "/usr/share/mk may hold NetBSD's files; -m names the folder of OpenBSD's";
        self.read_file(path, necessity).map_err(|stop| if is_installed { stop.with_note(Some(note)) } else { stop })
    }
}

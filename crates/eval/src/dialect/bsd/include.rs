//! Finding files: makefiles, included files, and sources along `.PATH`.

use base::words::{trim, words};
use base::{Name, cat, name, path};
use model::{Flavor, Makefile, Necessity, Origin, Table, Text, describe_unreadable};
use options::bsd::Debug;
use syntax::bsd::Keyword;
use world::{Db, ReadError, file_text};

use super::lower::{Line, Statement, lowered, parse_bsd};
use super::read::Reader;
use super::startup::working_folders;
use super::trace;
use crate::error::{Result, Stop};
use crate::expand::oddities::check_included_line_ends;
use crate::expand::session::Session;
use crate::queries::include::{Folders, search, within};
use crate::state::declaration::Declaration;
use crate::timeline::account::FaultKind;
use crate::timeline::run::Edit;
use crate::timeline::task::{DefaultGoal, Request, Task};

const SYSTEM_FOLDER: &[u8] = b"/usr/share/mk";
const BUILT_IN_RULES: &[u8] = include_bytes!("sys.mk");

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
    let (db, places) = (&session.outside.db, folders.iter().copied().chain(moved.iter().map(Vec::as_slice)));
    search(db, Name::new(name), places.map(Name::new).collect(), Folders::ArePassedOver).map(|path| path.name(db))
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
    pub fn read_built_in_rules(&mut self) -> Result<()> {
        if !self.evaluator.live()?.reading.options.no_builtin_rules {
            self.read_system_rules()?;
            self.finish()?;
            let session = self.evaluator.live()?;
            session.edit_rules()?;
            session.reading.bsd_rules_mut().first_target = None;
        }
        Ok(())
    }

    pub fn read_makefiles(&mut self) -> Result<()> {
        let (session, mut found) = (self.evaluator.live()?, Vec::new());
        for name in &session.reading.options.makefiles {
            let piped = session.invocation.standard_input.filter(|_| name == b"-");
            let path = piped.or_else(|| find_makefile(session, name, b"", FOR_MAKEFILES));
            found.push(path.ok_or_else(|| Stop::fatal(None, cat!("cannot open ", name)))?);
        }
        if found.is_empty() {
            let mut usual = session.invocation.dialect.makefiles.iter();
            found.extend(usual.find_map(|name| find_makefile(session, name.as_bytes(), b"", &FOR_MAKEFILES[..2])));
        }
        let request = |path| Request::new(path, Necessity::Required, DefaultGoal::Offer);
        found.into_iter().try_for_each(|path| self.evaluator.then(Task::Open(request(path))))
    }

    pub fn read_depend(&mut self) -> Result<()> {
        self.finish()?;
        let found = find_makefile(self.evaluator.live()?, b".depend", b"", &[Place::Here, Place::Source]);
        let request = |path| Request::new(path, Necessity::Optional, DefaultGoal::Withhold);
        found.into_iter().try_for_each(|path| self.evaluator.then(Task::Open(request(path))))
    }

    /// A request for a file that the running statement brings in, if there is one.
    fn request(&mut self, path: Name, necessity: Necessity) -> Request {
        let request = Request::new(path, necessity, DefaultGoal::Withhold);
        if self.evaluator.at.is_some() { self.evaluator.request(request) } else { request }
    }

    /// The system's own `sys.mk` is never read unasked: on Linux it is NetBSD's.
    fn read_system_rules(&mut self) -> Result<()> {
        let session = self.evaluator.live()?;
        if !session.reading.options.bsd.system_folders.is_empty() {
            let Some(path) = find_makefile(session, b"sys.mk", b"", &[Place::System]) else {
                session.warn(None, "warning: no sys.mk is in the folders of -m");
                return Ok(());
            };
            let request = self.request(path, Necessity::Required);
            return self.evaluator.at_once(|evaluator| evaluator.then(Task::Open(request)));
        }
        session.reading.bsd_mut().in_built_in_rules = true;
        let (request, (lines, map)) = (self.request(name!("<sys.mk>"), Necessity::Required), lowered(BUILT_IN_RULES));
        let result = self.evaluator.at_once(|evaluator| {
            evaluator
                .for_request(&request, |it| it.then_run(request, (lines, map), Default::default(), Default::default()))
        });
        self.evaluator.bsd()?.in_built_in_rules = false;
        result
    }

    pub fn open_file(&mut self, request: Request) -> Result<()> {
        let Request { path: name, necessity, from, .. } = request;
        // Only the makefiles of the command line, or the usual one, offer a goal.
        if request.default_goal == DefaultGoal::Offer {
            self.finish()?;
            self.evaluator.live()?.define(name!("MAKEFILE"), name.bytes(), Flavor::Simple, Origin::File);
        }
        let session = self.evaluator.live()?;
        let error = file_text(&session.outside.db, session.outside.db.path(name)).as_ref().err().copied();
        session.declare(Declaration::Makefile(Makefile {
            name,
            necessity,
            from,
            is_included: from.is_some(),
            error,
        }))?;
        if let Some(error) = error {
            return Err(self.error(describe_unreadable(name, error)));
        }
        let list = name!("MAKEFILE_LIST");
        match session.attributes(Table::Global, list, |list| list.origin.is_environment()) {
            Some(false) => session.change(Table::Global, list, Edit::Append, |list| {
                list.iter_mut().for_each(|list| Text::append(&mut list.value, name.bytes()));
            }),
            _ => session.define(list, name.bytes(), Flavor::Simple, Origin::File),
        }
        self.evaluator.then_read(request, name)
    }

    pub fn read_file(&mut self, request: Request) -> Result<()> {
        let session = self.evaluator.live()?;
        let path = session.outside.db.path(request.path);
        let (lines, map) = parse_bsd(&session.outside.db, path);
        session.forget_if_stream(path);
        if matches!(lines[..], [] | [Line { statement: Statement::Assignment { .. }, .. }]) {
            check_included_line_ends(session, request.path, &map, request.from);
        }
        self.evaluator.then_run(request, (lines, map), Default::default(), Default::default())
    }

    pub fn include(&mut self, keyword: Keyword, argument: &[u8]) -> Result<()> {
        if keyword != Keyword::Include {
            let necessity = if keyword == Keyword::PlainInclude { Necessity::Required } else { Necessity::Optional };
            let names = self.evaluator.expand_bytes(argument)?;
            // One file may change where the next is found.
            let may_defer = self.evaluator.may_defer;
            self.evaluator.may_defer &= words(&names).nth(1).is_none();
            let result = words(&names).try_for_each(|name| self.include_file(name, FOR_PLAIN_NAMES, necessity));
            self.evaluator.may_defer = may_defer;
            return result;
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
        self.check_depth()?;
        if self.evaluator.has_holes && base::hole::is_in(name) {
            self.evaluator.note_unnamed_makefile(name);
            return Ok(());
        }
        let session = self.evaluator.live()?;
        // Only a search that gets as far as `.PATH` depends on the rules.
        let first = places.split(|place| matches!(place, Place::Path)).next().unwrap_or_default();
        let has_moved = working_folders(session).source != session.invocation.folder;
        let mut found = find_makefile(session, name, self.folder, first).filter(|_| !has_moved);
        if found.is_none() {
            session.consult_rules()?;
            found = find_makefile(session, name, self.folder, places);
        }
        let has_own_system = !session.reading.options.bsd.system_folders.is_empty();
        let is_installed = found.is_some_and(|path| path.bytes().starts_with(SYSTEM_FOLDER));
        if name == b"sys.mk" && !has_own_system && (is_installed || found.is_none()) {
            return self.read_system_rules();
        }
        let Some(path) = found else {
            let error = Some(ReadError::NOT_FOUND);
            let makefile = Makefile { name: Name::new(name), necessity, from, is_included: true, error };
            session.declare(Declaration::Makefile(makefile))?;
            let note =
                (name.starts_with(b"bsd.") && !has_own_system).then_some("-m names the folder of OpenBSD's mk files");
            let stop = self.error(cat!("could not find ", name)).with_note(note);
            return match (stop, self.evaluator.live()?.timeline()) {
                _ if necessity == Necessity::Optional => Ok(()),
                // The account has the missing text as a gap, so the statement itself is not in doubt.
                (Stop::Fatal(fatal), Some(timeline)) if timeline.purpose.goes_past_errors() => {
                    timeline.note_fault(FaultKind::Error, *fatal);
                    Ok(())
                }
                (stop, _) => Err(stop),
            };
        };
        let note = "/usr/share/mk may hold NetBSD's files; -m names the folder of OpenBSD's";
        let task = Task::Open(self.request(path, necessity));
        if !is_installed {
            return self.evaluator.then(task);
        }
        self.evaluator.at_once(|evaluator| evaluator.then(task)).map_err(|stop| stop.with_note(Some(note)))
    }
}

//! One root makefile and all that it reads, kept up to date with the buffers and the disk.

pub(crate) mod buffers;
pub(crate) mod destination;
pub(crate) mod elsewhere;
pub(crate) mod example;
pub(crate) mod files;
pub(crate) mod graphs;
pub(crate) mod host;
pub(crate) mod lints;
pub(crate) mod relatives;
pub(crate) mod roots;
pub(crate) mod secrets;
pub(crate) mod sites;
pub(crate) mod surroundings;
pub(crate) mod view;
pub(crate) mod watchdog;
pub(crate) mod workspace;

use std::cell::RefCell;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use base::{Name, cat};
use eval::{Account, Dialect, Fault, Invocation, Memo, Moment, NameUse, Purpose, Scope, Session, Timeline};
use indexmap::{IndexMap, IndexSet};
use model::{Location, SourceId, SourceText};
use rustc_hash::{FxBuildHasher, FxHashMap};
use syntax::Kind;
use world::Database;
use world::fs::{Overlay, Tracker};

use super::{Cancelled, Document, Interrupt, Settings};
use crate::text::index::Subject;
use crate::text::language::Language;
use buffers::{Buffers, read_regular};
use graphs::Graphs;
use host::{Commands, EditorHost, Shell};
use lints::Lints;
use roots::Root;
use watchdog::Watchdog;

/// They describe a make that happens to have started the editor.
const NOT_INHERITED: [&str; 6] = ["MAKEFLAGS", "MFLAGS", "MAKELEVEL", "MAKEOVERRIDES", "MAKE_RESTARTS", "MAKECMDGOALS"];

/// A statement of a document.
#[derive(Debug, Clone)]
pub struct Place {
    pub document: Arc<Document>,
    pub statement: usize,
}

pub struct Project {
    pub root: Root,
    pub session: Session,
    pub watchdog: Rc<Watchdog>,
    pub buffers: Buffers,
    pub overlay: Arc<Overlay>,
    interrupt: Interrupt,
    shell: Rc<RefCell<Shell>>,
    /// The files that were read, in order, each with its readings.
    pub files: IndexMap<Arc<Path>, Vec<SourceId>, FxBuildHasher>,
    paths: FxHashMap<SourceId, Arc<Path>>,
    documents: FxHashMap<Arc<Path>, Arc<Document>>,
    pub lints: Lints,
    graphs: Graphs,
    /// For each variable that has been asked about, the fault if it leads back to itself.
    pub loops: FxHashMap<Name, Option<Memo<Option<Fault>>>>,
    permit: Option<Commands>,
    is_stale: bool,
}

fn invocation(root: &Root, dialect: &'static Dialect, settings: &Settings) -> Invocation {
    let mut invocation = Invocation::new(dialect, Name::new(root.folder.as_os_str().as_bytes()));
    let inherited = std::env::vars_os().filter(|(name, _)| !NOT_INHERITED.iter().any(|other| name == other));
    invocation.environment = inherited.map(|(name, value)| (Name::new(name.as_bytes()), value.into_vec())).collect();
    invocation.operands = settings.variables.iter().map(|(name, value)| cat!(name, "=", value)).collect();
    let makefile = root.makefile.strip_prefix(&root.folder).unwrap_or(&root.makefile);
    invocation.options.makefiles.push(makefile.as_os_str().as_bytes().to_vec());
    let folders = settings.include_folders.iter().map(|folder| folder.as_os_str().as_bytes().to_vec());
    invocation.options.include_dirs.extend(folders);
    (Language::of(dialect).settle)(&mut invocation);
    invocation
}

impl Project {
    pub fn new(
        root: Root,
        dialect: &'static Dialect,
        settings: &Settings,
        buffers: Buffers,
        interrupt: Interrupt,
    ) -> Project {
        let invocation = invocation(&root, dialect, settings);
        Project::invoked(root, invocation, buffers, interrupt, Shell::default(), Purpose::Editor)
    }

    fn invoked(
        root: Root,
        invocation: Invocation,
        buffers: Buffers,
        interrupt: Interrupt,
        shell: Shell,
        purpose: Purpose,
    ) -> Project {
        let (watchdog, shell) = (Rc::new(Watchdog::new(interrupt.clone())), Rc::new(RefCell::new(shell)));
        let tracker =
            if purpose == Purpose::Editor { Tracker::notified(Some(invocation.folder)) } else { Tracker::default() };
        let overlay = Arc::new(buffers::overlay(invocation.folder, buffers.clone(), tracker));
        let host = Rc::new(EditorHost { watchdog: watchdog.clone(), shell: shell.clone(), folder: invocation.folder });
        let mut session = Session::new(Database::over(overlay.clone()), host, invocation);
        session.outside.watchdog = Some(watchdog.clone());
        session.outside.predictor = Some(analysis::predict);
        session.record(purpose);
        let (files, paths, documents, lints, graphs, loops, permit) = Default::default();
        let is_stale = true;
        Project {
            root,
            session,
            watchdog,
            buffers,
            overlay,
            interrupt,
            shell,
            files,
            paths,
            documents,
            lints,
            graphs,
            loops,
            permit,
            is_stale,
        }
    }

    /// This project as it would be with `edited` documents, read while watching a variable. It runs no command.
    pub fn variant(&self, edited: &[Arc<Document>], watched: Option<Name>) -> Result<Project, Cancelled> {
        let mut buffers = self.buffers.read().clone();
        buffers.extend(edited.iter().map(|document| (document.path.clone(), document.clone())));
        let shell = Shell { permit: None, results: self.shell.borrow().results.clone() };
        let (root, invocation, buffers) =
            (self.root.clone(), self.session.invocation.clone(), Arc::new(buffers.into()));
        let mut variant = Project::invoked(root, invocation, buffers, self.interrupt.clone(), shell, Purpose::Lint);
        variant.session.timeline_mut().into_iter().for_each(|timeline| timeline.probe.watched = watched);
        variant.read()?;
        Ok(variant)
    }

    /// The project of another root, read for one answer. It runs no command.
    pub fn sibling(&self, root: Root) -> Result<Project, Cancelled> {
        let (dialect, buffers) = (self.session.invocation.dialect, self.buffers.clone());
        let mut invocation = invocation(&root, dialect, &Settings::default());
        invocation.operands = self.session.invocation.operands.clone();
        let interrupt = self.interrupt.clone();
        let mut sibling = Project::invoked(root, invocation, buffers, interrupt, Shell::default(), Purpose::Lint);
        sibling.read()?;
        Ok(sibling)
    }

    pub fn timeline(&self) -> &Timeline {
        self.session.timeline().expect("a project records its readings")
    }

    pub fn account(&self) -> &Account {
        self.timeline().account()
    }

    pub fn reads(&self, path: &Path) -> bool {
        self.files.contains_key(path)
    }

    pub fn permit(&self) -> Option<Commands> {
        self.permit
    }

    /// Lets new commands start, if the settings do.
    pub fn allow_commands(&self, allowed: bool) {
        self.shell.borrow_mut().permit = self.permit.filter(|_| allowed);
    }

    pub fn forget_commands(&mut self) {
        self.shell.borrow_mut().results.clear();
        self.ask_for_effects();
    }

    fn ask_for_effects(&mut self) {
        self.session.timeline_mut().into_iter().for_each(Timeline::repeat_effects);
        self.forget_answers();
    }

    /// Drops the results that depend on more than variables and rules.
    fn forget_answers(&mut self) {
        (self.graphs, self.loops, self.is_stale) = (Graphs::default(), FxHashMap::default(), true);
        self.lints.linter.forget_disk();
    }

    pub fn check_disk(&mut self) -> bool {
        let has_changed = self.session.outside.db.take_changes();
        if has_changed {
            self.documents.clear();
            // A link may lead to another file now.
            self.paths.clear();
            self.forget_answers();
        }
        has_changed
    }

    /// Makes the next use of `path` fetch its text again.
    pub fn text_changed(&mut self, path: &Path) {
        let names = self.overlay.names_of(path);
        names.iter().for_each(|name| self.session.outside.db.forget_text(*name));
        self.documents.remove(path);
        self.is_stale |= !names.is_empty();
    }

    pub fn reload(&mut self, path: &Path) {
        self.text_changed(path);
        self.lints.forget_shown(path);
    }

    /// Reads the makefiles again if anything that they depend on has changed.
    pub fn refresh(&mut self, permit: Option<Commands>) -> Result<(), Cancelled> {
        // A command that was declined may run now.
        if std::mem::replace(&mut self.permit, permit).is_none()
            && permit.is_some()
            && self.timeline().declined().next().is_some()
        {
            self.ask_for_effects();
        }
        if self.is_stale {
            self.allow_commands(true);
            self.read()?;
        }
        self.allow_commands(false);
        self.watchdog.restart();
        Ok(())
    }

    fn read(&mut self) -> Result<(), Cancelled> {
        self.watchdog.restart();
        self.session.read().map_err(|_| Cancelled)?;
        let changes = self.session.timeline_mut().map(Timeline::take_file_changes).unwrap_or_default();
        if changes.are_files_other || self.paths.is_empty() {
            self.list_files();
        }
        self.lints.note(changes);
        self.is_stale = false;
        Ok(())
    }

    fn list_files(&mut self) {
        (self.files, self.paths) = Default::default();
        for id in self.session.file_readings() {
            if let SourceText::File { path, .. } = self.session.reading.sources.get(id).text
                && !path.bytes().starts_with(b"<")
            {
                let path = self.overlay.buffer_path(path);
                self.files.entry(path.clone()).or_default().push(id);
                self.paths.insert(id, path);
            }
        }
    }

    /// The tree of a file as its first reading has parsed it. That may have parsed the rest again, knowing better.
    fn tree_of(&self, path: &Path) -> Option<syntax::Tree> {
        let sources = self.files.get(path)?.iter().map(|id| self.session.reading.sources.get(*id));
        let mut maps = sources
            .filter_map(|it| if let SourceText::File { map, .. } = &it.text { Some((map, it.from)) } else { None });
        let (first, from) = maps.next()?;
        let rests = maps.take_while(|(map, own)| *own == from && map.first_line > 1);
        Some(rests.fold(first.tree().clone(), |tree, (rest, _)| tree.ending_in(rest.tree())))
    }

    pub fn document(&mut self, path: &Arc<Path>) -> Arc<Document> {
        let buffer = self.buffers.read().get(path).cloned();
        let read = || Document::new(path.clone(), &read_regular(path), self.session.invocation.dialect);
        let known = self.documents.get(path).cloned().or(buffer).unwrap_or_else(read);
        let document = self.tree_of(path).map_or_else(|| known.unread(), |tree| known.parsed_as(tree));
        self.documents.insert(path.clone(), document.clone());
        document
    }

    /// The files that were read, and then those that an `include` names in a branch that is not taken.
    pub fn all_documents(&mut self) -> Vec<Arc<Document>> {
        let mut paths: IndexSet<Arc<Path>, FxBuildHasher> = self.files.keys().cloned().collect();
        let mut documents: Vec<Arc<Document>> = Vec::new();
        while let Some(path) = paths.get_index(documents.len()) {
            let document = self.document(path);
            let may_skip = !self.reads(path) || document.text().contains("endif");
            for name in
                if may_skip && document.text().contains("include") { self.named_files(&document) } else { Vec::new() }
            {
                paths.extend(Some(self.overlay.buffer_path(name)).filter(|path| path.is_file()));
            }
            documents.push(document);
        }
        documents
    }

    /// What the `include` lines of a document would name once all is read.
    fn named_files(&mut self, document: &Document) -> Vec<Name> {
        let includes = document.index().occurrences.iter().filter(|it| it.subject == Subject::Include);
        self.aside(None, |session, _| {
            let (mut evaluator, mut names) = (session.evaluator(Scope::GLOBAL), Vec::new());
            for occurrence in includes {
                let text = evaluator.expand_bytes(&document.as_read(occurrence.range.clone())).unwrap_or_default();
                let mut found = |name: &[u8]| names.push(Name::new(name));
                evaluator.each_file_name(&text, NameUse::Include, &mut found).unwrap_or_default();
            }
            names
        })
    }

    /// `at` if it lies in a file, or else the `$(eval)` there that led to it.
    pub fn in_file(&self, at: Location) -> Option<(Location, &Arc<Path>)> {
        self.session.reading.sources.trail(at).find_map(|at| Some((at, self.paths.get(&at.source)?)))
    }

    pub fn place(&mut self, at: Location) -> Option<Place> {
        let (at, path) = self.in_file(at).map(|(at, path)| (at, path.clone()))?;
        let (line, document) =
            (self.session.reading.sources.position(Location { offset: 0, ..at })?.line, self.document(&path));
        let first = document.statement_on_line(line)?;
        let commands =
            (first + 1..document.statements().len()).filter(|it| document.statements()[*it].kind == Kind::RecipeLine);
        let is_recipe = matches!(document.statements()[first].kind, Kind::RecipeLine | Kind::Rule);
        let later =
            at.offset.checked_sub(1).filter(|_| is_recipe).and_then(|count| commands.clone().nth(count as usize));
        Some(Place { statement: later.unwrap_or(first), document })
    }

    /// A path as make would name it.
    pub fn shown(&self, path: &Path) -> String {
        path.strip_prefix(&self.root.folder).unwrap_or(path).display().to_string()
    }

    /// Lets `work` evaluate as things were at `moment`, or at the end, and then undoes all that it changed.
    pub fn aside<T>(&mut self, moment: Option<Moment>, work: impl FnOnce(&mut Session, &mut Graphs) -> T) -> T {
        self.session.outside.next_statement();
        match moment {
            Some(moment) => self.session.aside_at(moment, |session| work(session, &mut Graphs::default())),
            None => self.session.aside(|session| work(session, &mut self.graphs)),
        }
    }
}

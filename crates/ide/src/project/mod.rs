//! One root makefile and all that it reads, kept up to date with the buffers and the disk.

pub(crate) mod buffers;
pub(crate) mod example;
pub(crate) mod graphs;
pub(crate) mod history;
pub(crate) mod host;
pub(crate) mod lints;
pub(crate) mod record;
pub(crate) mod roots;
pub(crate) mod sites;
pub(crate) mod trace;
pub(crate) mod view;
pub(crate) mod watchdog;
pub(crate) mod workspace;

use std::cell::{Ref, RefCell};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use base::{Name, cat};
use eval::{Dialect, Invocation, NameUse, Scope, Session, Stop};
use indexmap::{IndexMap, IndexSet};
use model::{Location, SourceId, SourceMap, SourceText};
use rustc_hash::{FxBuildHasher, FxHashMap};
use syntax::Kind;
use world::Database;
use world::fs::Overlay;

use super::{Cancelled, Document, Interrupt, Settings};
use crate::text::index::Subject;
use crate::text::language::{LAYOUT_VARIABLES, Language};
use buffers::{Buffers, read_regular};
use history::Moment;
use host::{Commands, EditorHost, Shell};
use lints::Lints;
use record::Record;
use roots::Root;
use trace::Trace;
use watchdog::Alarm;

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
    pub trace: Rc<Trace>,
    pub buffers: Buffers,
    pub overlay: Arc<Overlay>,
    interrupt: Interrupt,
    shell: Rc<RefCell<Shell>>,
    /// The files that were read, in order, each with its readings.
    pub files: IndexMap<Arc<Path>, Vec<SourceId>, FxBuildHasher>,
    paths: FxHashMap<SourceId, Arc<Path>>,
    documents: FxHashMap<Arc<Path>, Arc<Document>>,
    pub lints: Lints,
    permit: Option<Commands>,
    is_stale: bool,
}

impl Project {
    pub fn new(
        root: Root,
        dialect: &'static Dialect,
        settings: &Settings,
        buffers: Buffers,
        interrupt: Interrupt,
    ) -> Project {
        let mut invocation = Invocation::new(dialect, Name::new(root.folder.as_os_str().as_bytes()));
        let inherited = std::env::vars_os().filter(|(name, _)| !NOT_INHERITED.iter().any(|other| name == other));
        invocation.environment =
            inherited.map(|(name, value)| (Name::new(name.as_bytes()), value.into_vec())).collect();
        invocation.operands = settings.variables.iter().map(|(name, value)| cat!(name, "=", value)).collect();
        let makefile = root.makefile.strip_prefix(&root.folder).unwrap_or(&root.makefile);
        invocation.options.makefiles.push(makefile.as_os_str().as_bytes().to_vec());
        let folders = settings.include_folders.iter().map(|folder| folder.as_os_str().as_bytes().to_vec());
        invocation.options.include_dirs.extend(folders);
        (Language::of(dialect).settle)(&mut invocation);
        Project::invoked(root, invocation, buffers, interrupt, Shell::default())
    }

    fn invoked(root: Root, invocation: Invocation, buffers: Buffers, interrupt: Interrupt, shell: Shell) -> Project {
        let (trace, shell) = (Rc::new(Trace::new(interrupt.clone())), Rc::new(RefCell::new(shell)));
        let overlay = Arc::new(buffers::overlay(invocation.folder, buffers.clone()));
        let host = Rc::new(EditorHost { trace: trace.clone(), shell: shell.clone(), folder: invocation.folder });
        let mut session = Session::new(Database::over(overlay.clone()), host, invocation);
        session.outside.observer = Some(trace.clone());
        let (files, paths, documents) = Default::default();
        Project {
            root,
            session,
            trace,
            buffers,
            overlay,
            interrupt,
            shell,
            files,
            paths,
            documents,
            lints: Lints::default(),
            permit: None,
            is_stale: true,
        }
    }

    /// This project as it would be with `edited` documents, read while watching a variable. It runs no command.
    pub fn variant(&self, edited: &[Arc<Document>], watched: Option<Name>) -> Result<Project, Cancelled> {
        let mut buffers = self.buffers.read().clone();
        buffers.extend(edited.iter().map(|document| (document.path.clone(), document.clone())));
        let shell = Shell { permit: None, results: self.shell.borrow().results.clone() };
        let (root, invocation) = (self.root.clone(), self.session.invocation.clone());
        let mut variant = Project::invoked(root, invocation, Arc::new(buffers.into()), self.interrupt.clone(), shell);
        variant.read(watched)?;
        Ok(variant)
    }

    pub fn record(&self) -> Ref<'_, Record> {
        self.trace.record.borrow()
    }

    pub fn reads(&self, path: &Path) -> bool {
        self.files.contains_key(path)
    }

    /// Lets new commands start, if the settings do.
    pub fn allow_commands(&self, allowed: bool) {
        self.shell.borrow_mut().permit = self.permit.filter(|_| allowed);
    }

    pub fn forget_commands(&mut self) {
        self.shell.borrow_mut().results.clear();
        self.is_stale = true;
    }

    pub fn check_disk(&mut self) -> bool {
        let has_changed = self.session.outside.db.take_changes();
        if has_changed {
            self.documents.clear();
            self.is_stale = true;
        }
        has_changed
    }

    /// Makes the next use of `path` fetch its text again. Says whether the makefiles have asked for it.
    fn forget_text(&mut self, path: &Path) -> bool {
        let names = self.overlay.names_of(path);
        names.iter().for_each(|name| self.session.outside.db.forget_path(*name));
        self.documents.remove(path);
        !names.is_empty()
    }

    pub fn reload(&mut self, path: &Path) {
        self.is_stale |= self.forget_text(path);
        self.lints.forget_shown(path);
    }

    pub fn text_changed(&mut self, document: &Document) {
        if self.forget_text(&document.path) && !self.is_stale {
            self.is_stale = !self.move_lines(document);
        }
    }

    /// Keeps the reading if the new text lowers to the same statements, as it does after an edit to a comment.
    fn move_lines(&mut self, new: &Document) -> bool {
        let map_of = |id: &SourceId| match &self.session.reading.sources.get(*id).text {
            SourceText::File { map, .. } => Some(map.clone()),
            _ => None,
        };
        let Some(readings) = self.files.get(&new.path) else { return false };
        let Some(first) = readings.first().and_then(map_of) else { return false };
        let old = Document::new(new.path.clone(), &syntax::bytes::to_bytes(&first.text()), new.dialect);
        let (record, tree) = (self.record(), old.tree());
        // Otherwise the reader has seen more of the text than its usual lowering.
        let is_plain =
            readings.iter().all(|id| map_of(id).is_some_and(|map| map.first_line == 1 && *map.tree() == tree))
                && LAYOUT_VARIABLES.iter().all(|name| record.history.assignments(Name::new(name)).is_empty())
                && !record.data_files.iter().any(|name| self.overlay.buffer_path(*name) == new.path);
        drop(record);
        if !is_plain || !old.means_the_same(new) {
            return false;
        }
        self.lints.findings.take_if(|_| !lints::look_alike(&old, new));
        let moved = Arc::new(SourceMap::new(new.tree(), 1));
        for id in readings {
            if let SourceText::File { map, .. } = &mut self.session.reading.sources.get_mut(*id).text {
                *map = moved.clone();
            }
        }
        true
    }

    /// Reads the makefiles again if anything that they depend on has changed.
    pub fn refresh(&mut self, permit: Option<Commands>) -> Result<(), Cancelled> {
        self.permit = permit;
        if self.is_stale {
            self.allow_commands(true);
            self.read(None)?;
        }
        self.allow_commands(false);
        self.trace.watchdog.restart();
        Ok(())
    }

    fn read(&mut self, watched: Option<Name>) -> Result<(), Cancelled> {
        self.trace.start(watched);
        self.lints.findings = None;
        if let Err(stop) = self.session.read().or_else(|stop| self.session.seal().and(Err(stop))) {
            match stop {
                _ if self.trace.watchdog.alarm() == Some(Alarm::Cancelled) => return Err(Cancelled),
                Stop::Fatal(fatal) => self.trace.record.borrow_mut().fatal(&fatal),
                _ => self.trace.record.borrow_mut().give_up(),
            }
        }
        let makefiles = &self.session.reading.makefiles;
        let is_lacking = makefiles.iter().any(|it| it.error.is_some() && it.necessity == model::Necessity::Required);
        self.trace.record.borrow_mut().finish(is_lacking);
        self.list_files();
        self.is_stale = false;
        Ok(())
    }

    fn list_files(&mut self) {
        (self.files, self.paths) = Default::default();
        let mut found = self.session.reading.makefiles.iter().filter(|makefile| makefile.error.is_none());
        let mut open = FxHashMap::default();
        for (id, source) in self.session.reading.sources.iter() {
            let SourceText::File { name, map } = &source.text else { continue };
            if name.bytes().starts_with(b"<") {
                continue;
            }
            // A source has the name that was written. The rest of a file that is parsed again is a source too.
            let known = open.get(&(*name, source.from)).filter(|_| map.first_line > 1);
            let name = known.copied().unwrap_or_else(|| {
                let is_it = |it: &&model::Makefile| {
                    it.from == source.from && it.name.bytes().ends_with(base::path::strip_dot_slash(name.bytes()))
                };
                let real = found.clone().next().filter(is_it).and_then(|_| found.next()).map_or(*name, |it| it.name);
                *open.entry((*name, source.from)).insert_entry(real).get()
            });
            let path = self.overlay.buffer_path(name);
            self.files.entry(path.clone()).or_default().push(id);
            self.paths.insert(id, path);
        }
    }

    pub fn document(&mut self, path: &Arc<Path>) -> Arc<Document> {
        let buffer = self.buffers.read().get(path).cloned();
        let read = || Document::new(path.clone(), &read_regular(path), self.session.invocation.dialect);
        buffer.unwrap_or_else(|| self.documents.entry(path.clone()).or_insert_with(read).clone())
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
    pub fn aside<T>(&mut self, moment: Option<Moment>, work: impl FnOnce(&mut Session, &Trace) -> T) -> T {
        self.watched(|session, trace| {
            session.aside(|session| {
                if let Some(moment) = moment {
                    let record = &mut *trace.record.borrow_mut();
                    session.rewind(record.history.as_of(moment).map(|(name, variable, doubt)| {
                        record.doubts.set(name, doubt);
                        (name, variable)
                    }));
                }
                work(session, trace)
            })
        })
    }

    /// Lets `work` evaluate within the time limits, and keeps that out of the record of the reading.
    pub fn watched<T>(&mut self, work: impl FnOnce(&mut Session, &Trace) -> T) -> T {
        let (doubts, faults) = (self.record().doubts.clone(), self.record().faults.len());
        self.trace.record.borrow_mut().take_doubt();
        self.trace.watchdog.next_statement();
        let result = work(&mut self.session, &self.trace);
        let record = &mut *self.trace.record.borrow_mut();
        record.doubts = doubts;
        record.faults.truncate(faults);
        record.evaluated.clear();
        result
    }
}

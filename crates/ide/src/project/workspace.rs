//! The buffers, the settings, and the projects that the buffers belong to.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use eval::{Census, Dialect, Work};

use super::Project;
use super::buffers::{Buffers, is_shown_as, read_regular, real_path};
use super::files::Files;
use super::host::{CommandResults, Commands};
use super::roots::{self, Root, RootSearch};
use super::view::View;
use super::watchdog::{Cancelled, Interrupt};
use crate::text::document::Document;
use crate::text::index::Subject;

/// Looking for changes on disk takes at most one part in this many of the time.
const POLL_SHARE: u32 = 50;

/// When the next look at the disk is due, after one that began at `start`.
pub(super) fn next_look(start: Instant) -> Instant {
    let cost = start.elapsed();
    // A cheap look is worth making before every answer.
    if cost < Duration::from_millis(2) { start } else { start + cost * POLL_SHARE }
}

#[derive(Debug, Clone, Default)]
pub struct Settings {
    /// The root makefile and the folder in which make runs, both relative to the workspace folder.
    pub makefile: Option<PathBuf>,
    pub directory: Option<PathBuf>,
    pub dialect: Option<&'static Dialect>,
    /// As on the command line.
    pub variables: Vec<(String, String)>,
    /// As `-I`.
    pub include_folders: Vec<PathBuf>,
    /// `$(shell)` and `!=` run only if this says how.
    pub commands: Option<Commands>,
}

type Key = (Root, &'static str);

/// Where the roots of a file were looked for.
#[derive(Default)]
struct Search {
    near: Vec<Root>,
    includers: Option<Vec<Root>>,
    projects: BTreeSet<Key>,
}

pub struct Workspace {
    interrupt: Interrupt,
    folders: Vec<PathBuf>,
    settings: Settings,
    buffers: Buffers,
    /// The buffers that were opened with other text than the disk has, or have changed since they were saved.
    unsaved: BTreeSet<PathBuf>,
    /// The buffers that are no files, such as a new one or an old revision. They are never saved.
    detached: BTreeSet<PathBuf>,
    projects: BTreeMap<Key, Project>,
    searches: BTreeMap<PathBuf, Search>,
    /// The files below each workspace folder, as each dialect reads them.
    makefiles: BTreeMap<(PathBuf, &'static str), Rc<Files>>,
    next_poll: Instant,
    /// The names of the projects that have been closed.
    dead_names: usize,
    has_closed: bool,
    /// For projects that are still to be read, by their root makefiles.
    inherited: BTreeMap<PathBuf, CommandResults>,
}

impl Workspace {
    pub fn new(interrupt: Interrupt) -> Workspace {
        let (folders, settings, buffers, unsaved, projects, searches, makefiles, dead_names, has_closed, inherited) =
            Default::default();
        let next_poll = Instant::now();
        Workspace {
            interrupt,
            folders,
            settings,
            buffers,
            unsaved,
            detached: BTreeSet::new(),
            projects,
            searches,
            makefiles,
            next_poll,
            dead_names,
            has_closed,
            inherited,
        }
    }

    /// Drops all that was derived from the buffers, the settings and the disk.
    pub fn forget(&mut self) {
        (self.projects, self.searches, self.makefiles) = Default::default();
        let open: Vec<_> = self.buffers.read().values().cloned().collect();
        for document in open {
            self.set_buffer(&document.path, &document.all_bytes(), self.dialect(&document.path));
        }
    }

    pub fn configure(&mut self, settings: Settings) {
        self.settings = settings;
        self.inherited.clear();
        self.forget();
    }

    pub fn set_folders(&mut self, folders: Vec<PathBuf>) {
        self.folders = folders;
        self.forget();
    }

    fn with_search<T>(&self, work: impl FnOnce(RootSearch<'_>) -> T) -> T {
        let exists = |path: &Path| self.buffers.read().contains_key(path) || path.is_file();
        work(RootSearch { folders: &self.folders, settings: &self.settings, exists: &exists })
    }

    fn dialect(&self, path: &Path) -> &'static Dialect {
        self.with_search(|search| search.dialect(path))
    }

    pub fn document(&self, path: &Path) -> Arc<Document> {
        let buffer = self.buffers.read().get(path).cloned();
        buffer.unwrap_or_else(|| Document::new(path.into(), &read_regular(path), self.dialect(path)))
    }

    fn set_buffer(&mut self, path: &Path, text: &[u8], dialect: &'static Dialect) {
        let document = Document::new(path.into(), text, dialect);
        self.buffers.write().insert(document.path.clone(), document.clone());
        self.projects.values_mut().for_each(|project| project.text_changed(&document.path));
    }

    pub fn open(&mut self, path: &Path, text: String) {
        self.set_buffer(path, &syntax::bytes::to_bytes(&text), self.dialect(path));
        if self.is_saved(path) {
            self.unsaved.remove(path);
        } else {
            self.unsaved.insert(path.to_owned());
        }
    }

    /// Opens a buffer that is no file, under a `path` that no makefile names.
    pub fn open_detached(&mut self, path: &Path, text: String) {
        self.detached.insert(path.to_owned());
        self.set_buffer(path, &syntax::bytes::to_bytes(&text), self.dialect(path));
    }

    pub fn edit(&mut self, path: &Path, text: String) {
        if !self.detached.contains(path) {
            self.unsaved.insert(path.to_owned());
        }
        self.set_buffer(path, &syntax::bytes::to_bytes(&text), self.document(path).dialect);
    }

    pub fn save(&mut self, path: &Path) {
        self.unsaved.remove(path);
        if self.settings.commands.is_some() {
            self.inherited.clear();
            self.projects.values_mut().for_each(Project::forget_commands);
        }
        self.next_poll = Instant::now();
    }

    pub fn close(&mut self, path: &Path) {
        self.unsaved.remove(path);
        self.detached.remove(path);
        self.buffers.write().remove(path);
        self.makefiles.values().for_each(|all| all.expire(&[path.to_owned()]));
        self.has_closed = true;
        self.searches.retain(|file, _| self.buffers.read().contains_key(file.as_path()));
        // The files of a tree are often opened one after another, and each asks the makefiles above it.
        let is_above = |root: &Root| path.starts_with(&root.folder) && root.makefile != path;
        let is_closed = |key: &Key, _: &mut Project| {
            !is_above(&key.0) && !self.searches.values().any(|search| search.projects.contains(key))
        };
        let closed = self.projects.extract_if(.., is_closed).map(|(_, project)| project.session.census());
        self.dead_names += closed.map(|census| census.live + census.dead).sum::<usize>();
        self.projects.values_mut().for_each(|project| project.reload(path));
    }

    /// Takes in what has changed on disk, for an editor that says that these files have.
    pub fn check_disk(&mut self, files: &[PathBuf]) {
        // Two writes in one tick of the clock may leave the same times and size.
        self.projects.values_mut().for_each(|project| files.iter().for_each(|file| project.reload(file)));
        self.makefiles.values().for_each(|all| all.expire(files));
        self.searches.values_mut().for_each(|search| search.includers = None);
        self.next_poll = Instant::now();
        self.poll_disk();
    }

    /// Takes in what has changed on disk, unless the last look was too recent for its cost. Says if anything has.
    pub fn poll_disk(&mut self) -> bool {
        let start = Instant::now();
        if start < self.next_poll {
            return false;
        }
        let mut changed = false;
        for project in self.projects.values_mut() {
            changed |= project.check_disk();
        }
        changed |= self.searches.iter().any(|(file, search)| {
            self.buffers.read().get(file.as_path()).is_some_and(|it| self.near(file, it.dialect) != search.near)
        });
        self.next_poll = next_look(start);
        changed
    }

    fn near(&self, file: &Path, dialect: &Dialect) -> Vec<Root> {
        self.with_search(|search| search.near(file, dialect))
    }

    /// The project of `root`, read and up to date.
    fn project(&mut self, root: &Root, dialect: &'static Dialect) -> Result<&mut Project, Cancelled> {
        let is_chosen = self.folders.iter().any(|folder| root.makefile.starts_with(folder))
            || self.buffers.read().contains_key(root.makefile.as_path());
        let is_saved = self.unsaved.is_empty() && !self.detached.contains(&root.makefile);
        // A command that is still being typed must not run: `rm -r $(BUILD)` passes through `rm -r $`.
        let permit = self.settings.commands.filter(|_| is_chosen && is_saved);
        let project = self.projects.entry((root.clone(), dialect.name)).or_insert_with(|| {
            let project =
                Project::new(root.clone(), dialect, &self.settings, self.buffers.clone(), self.interrupt.clone());
            project.shell.borrow_mut().results = self.inherited.remove(&root.makefile).unwrap_or_default();
            project
        });
        project.refresh(permit)?;
        Ok(project)
    }

    /// The first of `roots` that reads `document`.
    fn reader(&mut self, roots: Vec<Root>, document: &Document) -> Result<Option<Root>, Cancelled> {
        for root in roots {
            let search = self.searches.entry(document.path.to_path_buf()).or_default();
            search.projects.insert((root.clone(), document.dialect.name));
            if self.project(&root, document.dialect)?.reads(&document.path) {
                return Ok(Some(root));
            }
        }
        Ok(None)
    }

    fn files_around(&mut self, document: &Document) -> Rc<Files> {
        let top = self.with_search(|search| search.top_of(&document.path).to_owned());
        let new = || Rc::new(Files::new(top.clone(), document.dialect, self.buffers.clone()));
        self.makefiles.entry((top.clone(), document.dialect.name)).or_insert_with(new).clone()
    }

    /// The makefiles elsewhere in the workspace that seem to include `fragment`.
    fn includers(&mut self, fragment: &Path, files: &Files) -> Vec<Root> {
        if roots::has_usual_name(fragment) || self.with_search(|search| search.folder_of(fragment).is_none()) {
            return Vec::new();
        }
        let search = self.searches.entry(fragment.to_owned()).or_default();
        let mut found = search.includers.get_or_insert_with(|| roots::includers(&files.makefiles(), fragment)).clone();
        let open: BTreeSet<_> = self.buffers.read().keys().filter(|it| roots::has_usual_name(it)).cloned().collect();
        found.extend(open.iter().map(|makefile| Root::beside(makefile)));
        found
    }

    /// Whether `root` has an `include`, like `arch/$(ARCH)/Makefile`, that reads `document` in another configuration.
    fn may_include(&mut self, root: &Root, document: &Document) -> bool {
        let Some(project) = self.projects.get_mut(&(root.clone(), document.dialect.name)) else { return false };
        let (above, path) = (project.document(&root.makefile.as_path().into()), &document.path);
        let names = [path, path.strip_prefix(&root.folder).unwrap_or(path)].map(|it| it.as_os_str().as_encoded_bytes());
        let is_telling = |parts: Vec<&[u8]>| parts.concat().len() > path.file_name().unwrap_or_default().len() + 1;
        let mut includes = above.index().occurrences.iter().filter(|it| it.subject == Subject::Include);
        includes.any(|it| is_telling(above.literal_parts(it)) && names.iter().any(|name| above.may_spell(it, name)))
    }

    /// A file in the context of the makefile that reads it, or by itself if none does.
    pub fn view(&mut self, path: &Path) -> Result<View<'_>, Cancelled> {
        let document = self.document(path);
        let (near, files) = (self.near(path, document.dialect), self.files_around(&document));
        self.searches.entry(path.to_owned()).or_default().near = near.clone();
        let mut found = self.reader(near.clone(), &document)?;
        if found.is_none() {
            let includers = self.includers(path, &files);
            found = self.reader(includers, &document)?;
        }
        let is_alone = found.as_ref().is_none_or(|root| root.makefile == path);
        let is_orphan = found.is_none() && !roots::has_usual_name(path)
            || is_alone && document.is_template()
            || is_alone && near.iter().any(|root| root.makefile != path && self.may_include(root, &document));
        let root = found.unwrap_or_else(|| Root::beside(path));
        self.searches.entry(path.to_owned()).or_default().projects.insert((root.clone(), document.dialect.name));
        let above = self.with_search(|search| search.ancestors(path).map(Path::to_owned).collect());
        let project = self.project(&root, document.dialect)?;
        Ok(View::new(project.document(&document.path), project, is_orphan, above, files))
    }

    /// A file for a question about its text alone. Only if that may change how recipes start is its project read first.
    pub fn parsed(&mut self, path: &Path) -> Result<Arc<Document>, Cancelled> {
        let document = self.document(path);
        let is_plain = !syntax::LAYOUT_VARIABLES.iter().any(|name| document.text().contains(name));
        // A reading that is at hand knows better than the parser's guess, which may be older than it.
        let is_read = self.projects.values().any(|project| !project.is_stale && project.reads(path));
        if is_plain && !is_read { Ok(document) } else { Ok(self.view(path)?.document) }
    }

    /// What all projects have done since they were opened.
    pub fn work(&self) -> Work {
        let each = self.projects.values().map(|project| project.session.outside.work.get());
        each.fold(Work::default(), |all, it| Work {
            statements: all.statements + it.statements,
            targets: all.targets + it.targets,
        })
    }

    /// Once the last file is closed, no name counts as live.
    pub fn census(&self) -> Census {
        let (live, dead) = self
            .projects
            .values()
            .map(|project| project.session.census())
            .fold((0, self.dead_names), |all, it| (all.0 + it.live, all.1 + it.dead));
        if self.buffers.read().is_empty() && self.has_closed {
            Census { live: 0, dead: live + dead }
        } else {
            Census { live, dead }
        }
    }

    /// Whether the disk has the text of this buffer.
    pub fn is_saved(&self, path: &Path) -> bool {
        is_shown_as(&read_regular(path), &self.document(path).all_bytes())
    }

    /// What the commands of each root makefile have given.
    pub fn command_results(&self) -> BTreeMap<PathBuf, CommandResults> {
        let own = self
            .projects
            .values()
            .map(|project| (project.root.makefile.clone(), project.shell.borrow().results.clone()));
        self.inherited.clone().into_iter().chain(own).collect()
    }

    /// Takes over those of another workspace, so that no command runs again before a file is saved.
    pub fn inherit(&mut self, results: BTreeMap<PathBuf, CommandResults>) {
        self.inherited = results;
    }

    pub fn has_lints_due(&self) -> bool {
        self.projects.values().any(|project| project.lints.are_due)
    }

    /// Does the work that `diagnostics` has put off.
    pub fn finish_lints(&mut self) {
        for project in self.projects.values_mut().filter(|project| project.lints.are_due) {
            if project.refresh(project.permit().filter(|_| self.unsaved.is_empty())).is_ok() {
                project.finish_lints();
            }
        }
    }

    pub(crate) fn is_detached(&self, path: &Path) -> bool {
        self.detached.contains(path)
    }

    /// The root makefile of each workspace folder.
    pub(crate) fn main_makefiles(&self) -> Vec<PathBuf> {
        let root = |folder: &PathBuf| {
            let dialect = self.dialect(&folder.join("*"));
            self.with_search(|it| it.configured(folder, dialect).or_else(|| it.usual_root(folder, dialect)))
        };
        self.folders.iter().filter_map(root).map(|root| real_path(&root.makefile)).collect()
    }

    /// The open files, and the root makefile of each workspace folder.
    pub(crate) fn entry_points(&self) -> BTreeSet<PathBuf> {
        let roots = self.main_makefiles();
        self.buffers.read().keys().map(|path| path.to_path_buf()).collect::<Vec<_>>().into_iter().chain(roots).collect()
    }
}

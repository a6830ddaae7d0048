//! The targets of a document that a person may want to run or have explained, and the make that has them.

use std::ops::Range;
use std::path::{Path, PathBuf};

use base::Name;
use eval::Dialect;
use model::Marks;

use crate::project::buffers::real_path;
use crate::project::graphs;
use crate::project::view::View;
use crate::project::watchdog::Cancelled;
use crate::project::workspace::Workspace;
use crate::text::index::{Occurrence, Role, Subject};

/// A word that stands for more targets is about how a list of files is made.
const MOST_TARGETS_OF_A_WORD: usize = 3;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lens {
    pub target: String,
    pub range: Range<usize>,
    /// Whether its rule has other targets with a lens.
    pub is_shared: bool,
}

/// How to start the make that reads a document.
#[derive(Debug, Clone)]
pub struct Start {
    pub folder: PathBuf,
    pub makefile: PathBuf,
    pub dialect: &'static Dialect,
    /// Whether the makefile is the root of a workspace folder.
    pub is_main: bool,
}

pub fn start(workspace: &mut Workspace, document: &Path) -> Result<Start, Cancelled> {
    let project = workspace.view(document)?.project;
    let (root, dialect) = (project.root.clone(), project.session.invocation.dialect);
    let is_main = workspace.main_makefiles().contains(&real_path(&root.makefile));
    Ok(Start { folder: root.folder, makefile: root.makefile, dialect, is_main })
}

/// Whether a command line can name this target. make takes a word with `=` for an assignment, even after `--`.
pub fn is_goal(name: &str) -> bool {
    !name.is_empty() && !name.contains(['=', '%'])
}

pub(crate) fn as_goal(name: Name) -> Option<String> {
    let known = Some(name.bytes()).filter(|bytes| !base::hole::is_in(bytes))?;
    str::from_utf8(known).ok().filter(|text| is_goal(text)).map(str::to_owned)
}

/// A template is not for make to read, and a fragment whose rules depend on its includer is of no use alone.
pub(crate) fn is_runnable(view: &View<'_>) -> bool {
    let lacks_includer = view.is_partial() && view.project.account().expects_caller;
    !view.document.is_template() && !lacks_includer
}

/// One for each target, on the rule that has its recipe or else on its first.
pub fn lenses(view: &mut View<'_>) -> Vec<Lens> {
    if !is_runnable(view) {
        return Vec::new();
    }
    let document = view.document.clone();
    let is_target = |it: &&Occurrence| (it.subject, it.role) == (Subject::Target, Role::Definition) && !it.needs_eval;
    let words: Vec<&Occurrence> = document.index().occurrences.iter().filter(is_target).collect();
    let mut lenses = Vec::new();
    for of_rule in words.chunk_by(|one, other| one.statement == other.statement) {
        let found: Vec<_> = of_rule.iter().flat_map(|word| targets_at_home(view, word)).collect();
        let is_shared = found.len() > 1;
        lenses.extend(found.into_iter().map(|(target, range)| Lens { target, range, is_shared }));
    }
    lenses
}

fn targets_at_home(view: &mut View<'_>, word: &Occurrence) -> Vec<(String, Range<usize>)> {
    if view.visits(word.statement).runs == 0 {
        return Vec::new();
    }
    let mut names = view.names(word);
    if names.len() > MOST_TARGETS_OF_A_WORD {
        return Vec::new();
    }
    names.retain(|name| deserves_lens(view, *name) && is_home(view, *name, word.statement));
    names.into_iter().filter_map(as_goal).map(|target| (target, word.range.clone())).collect()
}

/// A line such as `main.o: main.h` only adds a prerequisite.
fn deserves_lens(view: &View<'_>, name: Name) -> bool {
    let rules = view.project.session.rules();
    let has_recipe = rules.target(name).is_some_and(|target| target.rules.iter().any(|rule| rule.recipe.is_some()));
    let is_action = rules.marks(name).contains(Marks::PHONY) || !name.bytes().contains(&b'.');
    !graphs::is_special(name) && (has_recipe || is_action)
}

fn is_home(view: &mut View<'_>, name: Name, statement: usize) -> bool {
    let at = view.project.session.rules().target(name).and_then(|target| target.rules[0].at);
    let place = at.and_then(|at| view.project.place(at));
    place.is_some_and(|place| place.document.path == view.document.path && place.statement == statement)
}

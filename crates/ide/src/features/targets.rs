//! The targets that `--list` would show, for each root makefile in use. Unlike `--list`, this runs nothing.

use std::path::PathBuf;

use analysis::catalogue::{Entry, catalogue};

use super::lenses::{as_goal, is_runnable};
use crate::project::Project;
use crate::project::buffers::real_path;
use crate::project::sites::Wanted;
use crate::project::watchdog::Cancelled;
use crate::project::workspace::Workspace;
use crate::text::document::Span;
use crate::text::index::{Role, Subject};

/// A project may generate tens of thousands, which no list on a screen is good for.
const MOST_TARGETS: usize = 500;

#[derive(Debug, Clone)]
pub struct ListedTarget {
    pub name: String,
    pub description: String,
    pub section: Option<String>,
    pub is_default: bool,
    pub rule: Option<Span>,
}

#[derive(Debug, Clone)]
pub struct TargetList {
    pub makefile: PathBuf,
    /// Whether the makefile is the root of a workspace folder.
    pub is_main: bool,
    pub targets: Vec<ListedTarget>,
}

/// Those of the workspace folders come first, and then those of the open files.
pub fn target_lists(workspace: &mut Workspace) -> Result<Vec<TargetList>, Cancelled> {
    let (main, mut lists) = (workspace.main_makefiles(), Vec::<TargetList>::new());
    for path in workspace.entry_points() {
        if workspace.is_detached(&path) {
            continue;
        }
        let view = workspace.view(&path)?;
        let (is_runnable, project) = (is_runnable(&view), view.project);
        let makefile = real_path(&project.root.makefile);
        if is_runnable && lists.iter().all(|list| list.makefile != makefile) {
            let entries = shortened(project.aside(None, |session, _| catalogue(session)));
            let targets = entries.iter().filter_map(|entry| listed(project, entry)).collect();
            lists.push(TargetList { is_main: main.contains(&makefile), makefile, targets });
        }
    }
    lists.sort_by_key(|list| !list.is_main);
    Ok(lists)
}

/// Keeps the order, and first drops those that nobody has described.
fn shortened(entries: Vec<Entry>) -> Vec<Entry> {
    let mut numbered: Vec<(usize, Entry)> = entries.into_iter().enumerate().collect();
    numbered.sort_by_key(|(_, entry)| (!entry.is_default, entry.description.is_empty()));
    numbered.truncate(MOST_TARGETS);
    numbered.sort_by_key(|(place, _)| *place);
    numbered.into_iter().map(|(_, entry)| entry).collect()
}

fn listed(project: &mut Project, entry: &Entry) -> Option<ListedTarget> {
    let at = project.session.rules().target(entry.name).and_then(|target| target.rules[0].at).or(entry.at);
    let wanted = Wanted { subject: Subject::Target, role: Role::Definition, name: entry.name };
    Some(ListedTarget {
        name: as_goal(entry.name)?,
        description: String::from_utf8_lossy(&entry.description.join(&b'\n')).into_owned(),
        section: entry.section.as_deref().map(|text| String::from_utf8_lossy(text).into_owned()),
        is_default: entry.is_default,
        rule: at.and_then(|at| project.sites(at, wanted).pop()),
    })
}

//! `cycle`, `missing-rule` and `folder-prerequisite`: what is wrong between a target and a prerequisite.

use std::collections::VecDeque;

use base::{Name, cat};
use bstr::ByteSlice;
use eval::Session;
use graph::{Graph, NodeId};
use model::Traits;
use rustc_hash::{FxHashMap, FxHashSet};
use world::{Db, listing};

use super::gaps::{may_be_phony, may_have_rule};
use super::line::whole_word;
use super::recipes::Commands;
use super::targets::may_make;
use super::{Finding, Lint, Survey};
use crate::catalogue::looks_like_file;
use crate::excerpt::Written;
use crate::explain::Forecast;
use crate::similar::similar;

/// The names of a longer cycle are cut down to this many.
const LONGEST_CYCLE: usize = 8;

/// The shortest way from `start` down to `end`.
fn way(graph: &Graph, start: NodeId, end: NodeId) -> Vec<NodeId> {
    let (mut reached_from, mut pending) = (FxHashMap::from_iter([(start, None)]), VecDeque::from([start]));
    while let Some(id) = pending.pop_front().filter(|id| *id != end) {
        for below in graph[id].prerequisites().map(|edge| graph.resolve(edge.node)) {
            reached_from.entry(below).or_insert_with(|| {
                pending.push_back(below);
                Some(id)
            });
        }
    }
    let mut way: Vec<_> = std::iter::successors(Some(end), |id| *reached_from.get(id)?).collect();
    way.reverse();
    way
}

/// The prerequisites that are folders with files in them.
pub(super) fn full_folders(session: &Session, graph: &Graph) -> FxHashSet<NodeId> {
    let (db, edges) = (&session.outside.db, graph.ids().flat_map(|id| &graph[id].edges));
    let edges = edges.filter(|edge| !edge.traits.intersects(Traits::ORDER_ONLY | Traits::OF_PEER));
    let mut below: FxHashSet<NodeId> = edges.map(|edge| graph.resolve(edge.node)).collect();
    let has_files = |path| listing(db, db.path(path)).is_ok_and(|listing| listing.entries().next().is_some());
    below.retain(|id| !graph[*id].is_phony() && has_files(graph[*id].path));
    below
}

impl Survey<'_> {
    /// `usual` holds what the goals of this run lead to.
    pub(super) fn check_edges(
        &mut self,
        forecast: &mut Forecast,
        usual: &FxHashSet<NodeId>,
        full_folders: &FxHashSet<NodeId>,
    ) {
        let (graph, mut folders) = (&mut forecast.graph, FxHashMap::default());
        for id in graph.ids() {
            for edge in graph[id].edges.clone().into_iter().filter(|edge| !edge.traits.contains(Traits::OF_PEER)) {
                let below = graph.resolve(edge.node);
                let finding = if edge.traits.contains(Traits::DROPPED) {
                    self.cycle(graph, id, below)
                } else if !edge.traits.contains(Traits::ORDER_ONLY)
                    && *folders.entry(below).or_insert_with(|| {
                        full_folders.contains(&below)
                            || !graph[below].is_phony() && self.only_makes_folder(graph, below)
                    })
                {
                    self.folder_prerequisite(graph, id, below)
                } else {
                    None
                };
                self.findings.extend(finding);
            }
        }
        for &id in &forecast.lacking {
            let finding = self.missing_rule(graph, id, usual);
            self.findings.extend(finding);
        }
    }

    fn cycle(&self, graph: &Graph, target: NodeId, below: NodeId) -> Option<Finding> {
        let way = way(graph, below, target);
        let at = graph.declaration(target, below);
        if self.is_doubtful(at) || way.windows(2).any(|pair| self.is_doubtful(graph.declaration(pair[0], pair[1]))) {
            return None;
        }
        let mut names: Vec<&[u8]> = way.iter().map(|id| graph[*id].name.bytes()).collect();
        if names.len() > LONGEST_CYCLE {
            names.splice(LONGEST_CYCLE / 2..names.len() - LONGEST_CYCLE / 2, [&b"..."[..]]);
        }
        let name = graph[below].name;
        let message = cat!("'", name, "' depends on itself: ", names.join(&b" -> "[..]), " -> ", name);
        let help = "remove one of these prerequisites; make drops whichever it comes to last";
        Some(Finding::new(Lint::Cycle, self.site(at, name)?, message, help))
    }

    fn missing_rule(&mut self, graph: &Graph, id: NodeId, usual: &FxHashSet<NodeId>) -> Option<Finding> {
        let (name, parent) = (graph[id].name, graph[id].parent?);
        let at = graph.declaration(parent, id);
        if may_have_rule(&self.account, name) || self.may_appear(graph, id) {
            return None;
        }
        // Another goal may be meant for other settings, under which its prerequisites have other names.
        let site = self.site(at, name)?;
        let is_spelled =
            Written::at(&self.session.reading.sources, site.at)?.text.get(site.range.clone()) == Some(name.bytes());
        if !is_spelled && (!usual.contains(&id) || self.is_doubtful(at)) {
            return None;
        }
        let (folder, _) = base::path::split(name.bytes());
        let files =
            listing(&self.session.outside.db, self.session.outside.db.path(Name::new(base::path::folder(folder))));
        let files = files.into_iter().flat_map(|it| it.entries()).map(|entry| Name::new(cat!(folder, entry.name)));
        let mut candidates: Vec<Name> = graph.rules.targets().iter().map(|target| target.name).chain(files).collect();
        let extension = |name: Name| base::path::as_path(name.bytes()).extension();
        candidates.retain(|other| *other != graph[parent].name && extension(*other) == extension(name));
        candidates.sort_by_key(|name| name.bytes());
        let meant = similar(name.bytes(), candidates).first().copied();
        // A branch may be taken only where its files are there.
        if self.account.may_not_run(site.at) && (meant.is_none() || looks_like_file(name)) {
            return None;
        }
        let help = match meant {
            Some(other) => cat!("perhaps '", other, "' is meant"),
            None => cat!("add a rule for it, or remove it from the list"),
        };
        let message = cat!("'", graph[parent].name, "' needs '", name, "', which does not exist and has no rule");
        let finding = Finding::new(Lint::MissingRule, site, message, help);
        Some(match meant.filter(|meant| is_spelled && !meant.bytes().iter().any(|byte| b" $#:".contains(byte))) {
            Some(meant) => finding.replacing(meant.bytes()),
            None => finding,
        })
    }

    /// Whether a `$(shell)`, a `$(file)` or the recipe of an earlier prerequisite may leave the file behind.
    fn may_appear(&mut self, graph: &Graph, id: NodeId) -> bool {
        let name = graph[id].name.bytes();
        let siblings = graph[id].parent.into_iter().flat_map(|parent| graph[parent].prerequisites());
        let earlier = siblings.take_while(|edge| edge.node != id).filter_map(|edge| graph[edge.node].recipe.as_ref());
        self.lines.all().any(|line| whole_word(&line.text, name).is_some() && line.has_effect())
            || earlier.flat_map(|recipe| &recipe.lines).any(|line| {
                line.prefixes().contains(model::Prefixes::RECURSIVE) || whole_word(line.written.bytes(), name).is_some()
            })
    }

    fn only_makes_folder(&mut self, graph: &mut Graph, id: NodeId) -> bool {
        let name = graph[id].name.bytes();
        let is_short = graph[id].recipe.as_ref().is_some_and(|recipe| recipe.lines.len() <= 2);
        let may_be_folder = is_short && !base::path::split(name).1.contains(&b'.');
        let Some(Commands { all: commands, .. }) =
            may_be_folder.then(|| self.recipes.sample(self.session, graph, id)).flatten()
        else {
            return false;
        };
        commands
            .iter()
            .all(|command| command.runs(&["mkdir", "echo", "printf", "test", "["]) && command.redirected.is_empty())
            && commands.iter().any(|it| it.runs(&["mkdir"]) && it.words.iter().any(|word| word.text == name))
    }

    fn folder_prerequisite(&mut self, graph: &mut Graph, target: NodeId, folder: NodeId) -> Option<Finding> {
        let (name, above) = (graph[folder].name, graph[target].name);
        let at = graph.declaration(target, folder);
        let commands =
            (!graph[target].is_phony()).then(|| self.recipes.sample(self.session, graph, target)).flatten()?.all;
        let is_file = looks_like_file(above) || commands.iter().any(|command| may_make(command, above.bytes()));
        if !is_file || self.is_doubtful(at) || may_be_phony(&self.account, above) || may_be_phony(&self.account, name) {
            return None;
        }
        let is_inside = above.bytes().starts_with(&cat!(name.bytes().trim_end_with(|it| it == '/'), "/"));
        // Any other folder may be what the recipe reads, through a script too.
        if !is_inside && !self.only_makes_folder(graph, folder) {
            return None;
        }
        let message = cat!("'", above, "' is remade whenever a file is added to the folder '", name, "'");
        let help = match self.has_feature("order-only") {
            true => cat!("make it order-only: write '| ", name, "' after the other prerequisites"),
            false => cat!("create the folder in the recipe instead"),
        };
        Some(Finding::new(Lint::FolderPrerequisite, self.site(at, name)?, message, help))
    }
}

//! `cycle`, `missing-rule` and `folder-prerequisite`: what is wrong between a target and a prerequisite.

use std::collections::VecDeque;
use std::sync::Arc;

use base::{Name, cat};
use bstr::ByteSlice;
use eval::Session;
use graph::{Graph, NodeId};
use model::{Prefixes, Recipe, Traits};
use rustc_hash::{FxHashMap, FxHashSet};
use world::{Db, listing};

use super::effects::may_make;
use super::recipes::Commands;
use crate::catalogue::looks_like_file;
use crate::explain::Forecast;
use crate::lint::gaps::{may_be_phony, may_have_rule};
use crate::lint::text::line::{Line, whole_word};
use crate::lint::{Finding, Lint, Site, Survey};
use crate::similar::{Index, similar};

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

/// What the findings of `missing-rule` share, so that many of them take no more time each than one.
struct Search<'a> {
    targets: Index,
    /// The files of each folder.
    folders: FxHashMap<&'static [u8], Index>,
    /// Whether each folder may still have to be fetched or made.
    awaited: FxHashMap<&'static [u8], bool>,
    /// The statements that run a command or use a file.
    effects: Vec<&'a Line>,
    siblings: FxHashMap<NodeId, Siblings>,
}

/// The prerequisites of one target.
struct Siblings {
    places: FxHashMap<NodeId, usize>,
    /// Each recipe once, with the place of the first that has it.
    recipes: Vec<(usize, Arc<Recipe>)>,
}

impl Siblings {
    fn of(graph: &Graph, parent: NodeId) -> Siblings {
        let (mut siblings, mut seen) =
            (Siblings { places: FxHashMap::default(), recipes: Vec::new() }, FxHashSet::default());
        for (place, edge) in graph[parent].prerequisites().enumerate() {
            siblings.places.entry(edge.node).or_insert(place);
            let recipe = graph[edge.node].recipe.clone().filter(|recipe| seen.insert(Arc::as_ptr(recipe)));
            siblings.recipes.extend(recipe.map(|recipe| (place, recipe)));
        }
        siblings
    }
}

impl Search<'_> {
    /// Whether a `$(shell)`, a `$(file)` or the recipe of an earlier prerequisite may leave the file behind.
    fn may_appear(&mut self, graph: &Graph, parent: NodeId, id: NodeId) -> bool {
        let (name, siblings) =
            (graph[id].name.bytes(), self.siblings.entry(parent).or_insert_with(|| Siblings::of(graph, parent)));
        let place = siblings.places.get(&id).copied().unwrap_or(usize::MAX);
        let earlier = siblings.recipes.iter().take_while(|it| it.0 < place).flat_map(|it| &it.1.lines);
        self.effects.iter().any(|line| whole_word(&line.text, name).is_some()) || { earlier }.any(|line| {
            line.prefixes().contains(Prefixes::RECURSIVE) || whole_word(line.written.bytes(), name).is_some()
        })
    }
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
        if forecast.lacking.is_empty() {
            return;
        }
        let mut search = Search {
            targets: Index::new(graph.rules.targets().iter().map(|target| target.name)),
            folders: FxHashMap::default(),
            awaited: FxHashMap::default(),
            effects: self.lines.all().filter(|line| line.has_effect()).collect(),
            siblings: FxHashMap::default(),
        };
        for &id in &forecast.lacking {
            let finding = self.missing_rule(graph, id, usual, &mut search);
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

    fn missing_rule(
        &mut self,
        graph: &Graph,
        id: NodeId,
        usual: &FxHashSet<NodeId>,
        search: &mut Search<'_>,
    ) -> Option<Finding> {
        let (name, parent) = (graph[id].name, graph[id].parent?);
        let at = graph.declaration(parent, id);
        if may_have_rule(&self.account, name) || search.may_appear(graph, parent, id) {
            return None;
        }
        // Another goal may be meant for other settings, under which its prerequisites have other names.
        let site = self.site(at, name)?;
        let is_spelled = self.spells(&site, name);
        let is_sure = usual.contains(&id) && !self.is_doubtful(at) || is_spelled && !name.bytes().contains(&b'*');
        if !is_sure || self.awaits_folder(name, &mut search.awaited) {
            return None;
        }
        let message = cat!("'", graph[parent].name, "' needs '", name, "', which does not exist and has no rule");
        if is_spelled && let Some(finding) = comma_in_list(Lint::MissingRule, &site, name, &message) {
            return Some(finding);
        }
        let (folder, file) = base::path::split(name.bytes());
        let files = search.folders.entry(folder).or_insert_with(|| Index::new(self.entries(folder))).near(file);
        let mut candidates = search.targets.near(name.bytes());
        candidates.extend(files.into_iter().map(|file| Name::new(cat!(folder, file))));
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
        let finding = Finding::new(Lint::MissingRule, site, message, help);
        Some(match meant.filter(|meant| is_spelled && !meant.bytes().iter().any(|byte| b" $#:".contains(byte))) {
            Some(meant) => finding.suggesting(meant.bytes()),
            None => finding,
        })
    }

    /// Whether the file's folder may still have to be fetched or made: it is empty, as that of a submodule is, or it is
    /// absent and not just misspelt.
    fn awaits_folder(&self, name: Name, known: &mut FxHashMap<&'static [u8], bool>) -> bool {
        let folder = base::path::split(name.bytes()).0;
        *known.entry(folder).or_insert_with(|| {
            let mut above = folder.rfind_iter("/").map(|slash| &folder[..=slash]);
            let nearest = above.find(|it| self.is_folder(it)).unwrap_or_default();
            let mut entries = self.entries(nearest);
            match folder[nearest.len()..].split_once_str("/") {
                Some((absent, _)) => {
                    entries.retain(|entry| self.is_folder(&cat!(nearest, entry)));
                    similar(absent, entries).is_empty()
                }
                // A listing also has what the recipes before a sub-make would write.
                None => {
                    !folder.is_empty()
                        && entries.iter().all(|it| self.session.rules().is_target(Name::new(cat!(folder, it))))
                }
            }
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

/// The finding for a name that ends in a comma, which was meant to separate it from the next.
pub(super) fn comma_in_list(lint: Lint, site: &Site, name: Name, message: &[u8]) -> Option<Finding> {
    let meant = name.bytes().contains(&b',').then(|| name.bytes().trim_end_with(|it| it == ',').replace(",", " "))?;
    let finding = Finding::new(lint, site.clone(), message.to_vec(), "separate the names with blanks alone");
    Some(finding.replacing(meant).guessing_unless(name.bytes().ends_with(b",")))
}

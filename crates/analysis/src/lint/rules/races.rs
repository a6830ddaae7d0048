//! `order-by-position`: a recipe that needs what an earlier prerequisite makes or removes, with no rule to say so.
//!
//! Without `-j`, make goes through a list from left to right, which hides the fault.

use std::rc::Rc;
use std::sync::Arc;

use base::shell::Command;
use base::{Name, cat, name, path};
use bstr::ByteSlice;
use graph::{Graph, NodeId, RecipeSource};
use model::{Marks, Traits};
use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::{folders_made, is_barren, plain_path};
use crate::lint::{Finding, Lint, Survey};
use crate::reach::bottom_up;

/// The search stops once it has visited this many nodes for each that the graph has.
const VISITS_PER_NODE: usize = 20;
const LEAST_VISITS: usize = 10_000;

/// What one recipe has to do with another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Need {
    /// It writes into a folder that the other makes.
    Folder,
    /// It names the other's file.
    File,
    /// The other removes its file.
    Removal,
}

struct Search<'g> {
    graph: &'g Graph,
    /// For each node that was asked about, all that it leads to.
    below: FxHashMap<NodeId, Rc<FxHashSet<NodeId>>>,
    visits_left: usize,
}

impl Search<'_> {
    /// `None` once the search has taken too long.
    fn below(&mut self, id: NodeId) -> Option<Rc<FxHashSet<NodeId>>> {
        if !self.below.contains_key(&id) {
            let all = (self.visits_left > 0).then(|| bottom_up(self.graph, &[id]))?;
            self.visits_left = self.visits_left.saturating_sub(all.len());
            self.below.insert(id, Rc::new(all.into_iter().collect()));
        }
        self.below.get(&id).cloned()
    }

    /// The prerequisite after `first` in a target's list that leads to `needy`, if nothing but their places orders the two.
    fn later_sibling(&mut self, parent: NodeId, first: NodeId, needy: NodeId) -> Option<NodeId> {
        let graph = self.graph;
        let later = graph[parent].prerequisites().skip_while(|edge| graph.resolve(edge.node) != first).skip(1);
        for edge in later.take_while(|edge| !edge.traits.contains(Traits::AFTER_WAIT)) {
            self.visits_left = self.visits_left.checked_sub(1)?;
            if self.below(graph.resolve(edge.node))?.contains(&needy) {
                let is_ordered = self.below(needy)?.contains(&first) || self.below(first)?.contains(&needy);
                return (!is_ordered).then_some(graph.resolve(edge.node));
            }
        }
        None
    }
}

/// The usual ways in which `rm` names a file: as it is, by its extension, or by a folder above it.
fn spellings(file: &[u8]) -> Vec<Vec<u8>> {
    let (folder, name) = path::split(file);
    let by_extension = name.rfind_byte(b'.').map(|dot| cat!(folder, "*", name[dot..]));
    let by_folder = file.rfind_iter("/").flat_map(|end| [cat!(file[..end]), cat!(file[..end], "/*")]);
    std::iter::once(file.to_vec()).chain(by_extension).chain(by_folder).collect()
}

/// The files that follow a `-o`.
fn named_outputs(commands: &[Command]) -> impl Iterator<Item = &[u8]> {
    commands.iter().flat_map(|it| it.words.windows(2)).filter(|it| it[0].is(&["-o"])).map(|it| plain_path(&it[1].text))
}

/// What the recipes make and remove.
#[derive(Default)]
struct Doings<'c> {
    folders: FxHashMap<&'c [u8], Vec<NodeId>>,
    removals: FxHashMap<&'c [u8], Vec<NodeId>>,
    /// What actions write, which no rule names.
    products: FxHashMap<&'c [u8], Vec<NodeId>>,
}

impl<'c> Doings<'c> {
    fn new(graph: &Graph, recipes: &'c [(NodeId, Rc<[Command]>)]) -> Doings<'c> {
        let mut doings = Doings::default();
        for (id, commands) in recipes {
            // A recipe that does more makes the folder for itself.
            if commands.iter().all(|it| is_barren(it) || it.runs(&["mkdir", "install"])) {
                commands.iter().flat_map(folders_made).for_each(|it| doings.folders.entry(it).or_default().push(*id));
            }
            if graph[*id].is_phony() {
                named_outputs(commands).for_each(|it| doings.products.entry(it).or_default().push(*id));
            }
            if graph[*id].name.bytes().ends_with(b"clean") {
                let removed = commands.iter().filter(|it| it.runs(&["rm"])).flat_map(|it| &it.words[1..]);
                removed.for_each(|it| doings.removals.entry(plain_path(&it.text)).or_default().push(*id));
            }
        }
        doings
    }

    /// The targets that should be done before this recipe starts, each with the file that it is about.
    fn needs(&self, graph: &Graph, id: NodeId, commands: &'c [Command]) -> Vec<(NodeId, Need, &'c [u8])> {
        let arguments =
            commands.iter().filter(|it| !is_barren(it)).flat_map(Command::all_words).map(|it| plain_path(&it.text));
        let outputs =
            Vec::from_iter(named_outputs(commands).chain((!graph[id].is_phony()).then(|| graph[id].name.bytes())));
        let folder_of = |file: &'c [u8]| plain_path(path::split(file).0);
        let mut needs = Vec::new();
        let mut add = |doers: Option<&Vec<NodeId>>, need, file| {
            needs.extend(doers.into_iter().flatten().map(|doer| (*doer, need, file)));
        };
        // `go build` makes the folder of its output.
        let makes_folders = commands.iter().any(|it| it.runs(&["mkdir", "install", "go"]));
        for output in outputs.iter().copied() {
            add(self.folders.get(folder_of(output)).filter(|_| !makes_folders), Need::Folder, folder_of(output));
            add(spellings(output).iter().find_map(|it| self.removals.get(&it[..])), Need::Removal, output);
        }
        let programs = commands.iter().filter_map(|it| it.words.first()).filter(|it| it.text.contains(&b'/'));
        for program in programs.map(|it| plain_path(&it.text)).filter(|it| !outputs.contains(it)) {
            add(self.products.get(program), Need::File, program);
        }
        let run_here =
            FxHashSet::from_iter(commands.iter().filter_map(|it| it.words.first()?.text.strip_prefix(b"./")));
        for file in arguments.filter(|file| !outputs.contains(file)) {
            let maker = Name::find(file).and_then(|name| graph.find(name)).map(|it| graph.resolve(it));
            let is_file =
                |it: &NodeId| graph[*it].recipe.is_some() && !graph[*it].is_phony() && !self.folders.contains_key(file);
            let is_path = run_here.contains(file) || file.iter().any(|it| b"./".contains(it));
            needs.extend(maker.filter(|it| is_path && is_file(it)).map(|maker| (maker, Need::File, file)));
        }
        // Two targets of one explicit rule are a matter for `ungrouped-targets`.
        let own = graph[id].recipe.as_ref().filter(|_| graph[id].recipe_source == RecipeSource::Explicit);
        let is_twin =
            |doer: NodeId| own.zip(graph[doer].recipe.as_ref()).is_some_and(|(own, other)| Arc::ptr_eq(own, other));
        needs.retain(|(doer, ..)| *doer != id && !graph[id].peers.contains(doer) && !is_twin(*doer));
        needs
    }
}

impl Survey<'_> {
    pub(super) fn check_races(&mut self, graph: &mut Graph) {
        let rules = self.session.rules().clone();
        let is_serial =
            rules.is_target(name!(".NOTPARALLEL")) || rules.settings.everywhere.contains(Marks::NOT_PARALLEL);
        if is_serial || self.account.lacks_rules {
            return;
        }
        let ids = graph.ids();
        let sample = |id| Some((id, self.recipes.sample(self.session, graph, id).filter(|it| it.are_known)?.all));
        let (recipes, graph) = (Vec::from_iter(ids.filter_map(sample)), &*graph);
        let doings = Doings::new(graph, &recipes);
        let mut parents = FxHashMap::<NodeId, Vec<NodeId>>::default();
        for id in graph.ids() {
            let with_recipes = graph[id].prerequisites().filter(|edge| graph[edge.node].recipe.is_some());
            with_recipes.for_each(|edge| parents.entry(graph.resolve(edge.node)).or_default().push(id));
        }
        let visits_left = LEAST_VISITS + VISITS_PER_NODE * graph.ids().len();
        let mut search = Search { graph, below: FxHashMap::default(), visits_left };
        for (id, commands) in &recipes {
            let needs = doings.needs(graph, *id, commands);
            for &(first, need, file) in &needs {
                // Another target may see to the same in time.
                let is_seen_to = |below: Rc<FxHashSet<NodeId>>| {
                    needs.iter().any(|it| it.2 == file && it.1 == need && below.contains(&it.0))
                };
                if !parents.contains_key(&first) || search.below(*id).is_none_or(is_seen_to) {
                    continue;
                }
                let race = parents[&first]
                    .iter()
                    .find_map(|parent| Some((*parent, search.later_sibling(*parent, first, *id)?)));
                let finding =
                    race.and_then(|(parent, later)| self.race(graph, [parent, first, later, *id], need, file));
                self.findings.extend(finding);
            }
        }
    }

    /// `parent` lists `first` and then `later`, which leads to `needy`.
    fn race(
        &self,
        graph: &Graph,
        [parent, first, later, needy]: [NodeId; 4],
        need: Need,
        file: &[u8],
    ) -> Option<Finding> {
        let at = graph.declaration(parent, first).filter(|at| graph.declaration(parent, later) == Some(*at));
        let (first, later, needy) = (graph[first].name, graph[later].name, graph[needy].name);
        let (message, help) = match need {
            Need::Folder => (
                cat!("under -j, '", needy, "' may start before '", first, "' has made the folder '", file, "'"),
                cat!("add '", needy, ": | ", first, "', or make the folder in its recipe"),
            ),
            Need::File => (
                cat!("under -j, '", needy, "' may use '", file, "' before it is made"),
                cat!("add '", needy, ": ", first, "'"),
            ),
            Need::Removal => (
                cat!("under -j, '", first, "' runs beside '", later, "', and may remove '", file, "' after it is made"),
                cat!("keep '", first, "' as the prerequisite, and run '$(MAKE) ", later, "' in the recipe"),
            ),
        };
        Some(Finding::new(
            Lint::OrderByPosition,
            self.site(at, first).filter(|_| !self.is_doubtful(at))?,
            message,
            help,
        ))
    }
}

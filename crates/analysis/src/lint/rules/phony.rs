//! `missing-phony` and `phony-prerequisite`: actions that make takes for files, and files that wait for actions.

use base::shell::Command;
use base::{Name, cat, path};
use bstr::ByteSlice;
use graph::{Graph, NodeId, RecipeSource};
use model::{Marks, Prefixes, Rule, Target, Traits};

use super::effects::{folders_made, is_barren, is_task_runner, may_make, plain_path};
use super::recipes::{Commands, Recipes};
use crate::catalogue::looks_like_file;
use crate::is_listed;
use crate::lint::gaps::may_be_phony;
use crate::lint::{Finding, Fix, Lint, Site, Survey};

/// A name that has one of these as its first word is an action, unless its recipe shows that it makes the file.
const ACTIONS: &str = "all bench build check clean clobber deploy dist distcheck distclean down fmt format help install \
    lint maintainer-clean mostlyclean mrproper publish push realclean rebuild restart run serve start stop test tests \
    tidy uninstall up vet";

/// Folders of these names hold sources, which no recipe makes.
const SOURCE_FOLDERS: &str = "benchmarks doc docs e2e examples scripts src test tests tools";

/// They find out for themselves whether there is work, so a rule may well run them each time.
const SELF_CHECKING: [&str; 8] = ["cargo", "cmp", "diff", "go", "make", "ninja", "rsync", "test"];

pub(super) fn is_named_as_action(name: &[u8]) -> bool {
    let first_word = name.split(|byte| b"-_".contains(byte)).next().unwrap_or_default();
    (is_listed(ACTIONS, first_word) || name.ends_with(b"clean") || name.ends_with(b"-install"))
        && !name.ends_with(b"stamp")
}

/// Whether a command does its work inside the folder, which must be there already.
fn enters(command: &Command, folder: &[u8]) -> bool {
    command.words.windows(2).any(|pair| pair[0].is(&["cd", "-C", "--directory"]) && plain_path(&pair[1].text) == folder)
}

/// Whether a target is remade on every run, as one that needs `FORCE` is.
fn always_runs(graph: &Graph, target: &Target) -> bool {
    let is_empty = |rule: &Rule| rule.groups.is_empty() && rule.recipe.as_ref().is_none_or(|it| it.is_blank());
    let is_forcing = |name: Name| match graph.rules.target(name) {
        Some(target) => !looks_like_file(name) && target.rules.iter().all(is_empty),
        None => graph.marks(name).contains(Marks::PHONY),
    };
    let rule = &target.rules[0];
    target.double_colon && rule.groups.is_empty()
        || rule.prerequisites().any(|it| !it.traits.contains(Traits::ORDER_ONLY) && is_forcing(it.name))
}

impl Survey<'_> {
    pub(super) fn missing_phony(&mut self, graph: &mut Graph, target: &Target) -> Option<Finding> {
        let (name, rule) = (target.name, &target.rules[0]);
        let id = graph.find(name).filter(|_| !looks_like_file(name) && target.rules.len() == 1)?;
        let is_source = |edge: &graph::Edge| path::split(graph[edge.node].name.bytes()).1.starts_with(&cat!(name, "."));
        // make seeks no pattern rule for a phony target, so that `.PHONY` would take this recipe away.
        let has_own_recipe = graph[id].recipe_source == RecipeSource::Explicit;
        let is_file = graph[id].prerequisites().any(is_source) || !graph[id].peers.is_empty() || !has_own_recipe;
        if is_file || always_runs(graph, target) || may_be_phony(&self.account, name) {
            return None;
        }
        let message = if self.is_hidden_by_folder(graph, id) {
            cat!("'", name, "' never runs, since the folder of that name counts as its file")
        } else {
            self.is_action(graph, id).then(|| cat!("'", name, "' is an action, but make takes it for a file"))?
        };
        let (site, declaration) = (self.site(rule.at, name)?, cat!(".PHONY: ", name));
        let is_plain = self.spells(&site, name) && rule.at.is_some_and(|at| at == site.at);
        let (title, replacement) = (cat!("Add '", declaration, "'"), cat!(declaration, "\n"));
        let fix = is_plain.then_some(Fix { title, site: Site { range: 0..0, ..site }, replacement, is_sure: true });
        let help = cat!("add '", declaration, "', so that a file of that name cannot stand in for it");
        Some(Finding { fix, ..Finding::new(Lint::MissingPhony, site, message, help) })
    }

    /// Whether a folder of the target's name is there, and the recipe only works with what is in it.
    fn is_hidden_by_folder(&mut self, graph: &mut Graph, id: NodeId) -> bool {
        let name = graph[id].name.bytes();
        if graph[id].prerequisites().next().is_some() || !self.is_folder(name) {
            return false;
        }
        let Some(Commands { all, .. }) = self.recipes.commands(self.session, graph, id) else { return false };
        let unpacks =
            |it: &Command| it.runs(&["cp", "git", "ln", "mv", "svn", "tar", "touch", "unzip"]) && !enters(it, name);
        let removes = |it: &Command| it.runs(&["rm"]) && it.words.iter().any(|word| plain_path(&word.text) == name);
        let makes = |it: &Command| unpacks(it) || removes(it) || folders_made(it).any(|folder| folder == name);
        let is_read = is_listed(SOURCE_FOLDERS, name) || all.first().is_some_and(|first| enters(first, name));
        is_read && !all.is_empty() && !all.iter().any(makes)
    }

    /// Whether the target is sure never to make a file of its name.
    fn is_action(&mut self, graph: &mut Graph, id: NodeId) -> bool {
        let name = graph[id].name.bytes();
        let Some(recipe) = graph[id].recipe.clone().filter(|recipe| !recipe.is_blank()) else {
            // Without prerequisites it is the `FORCE` idiom, or a header from a `.d` file.
            return is_named_as_action(name) && graph[id].prerequisites().next().is_some();
        };
        let look = if is_named_as_action(name) { Recipes::commands } else { Recipes::sample };
        let Some(Commands { all: commands, are_known, .. }) = look(&mut self.recipes, self.session, graph, id) else {
            return false;
        };
        let is_known = are_known && !commands.is_empty();
        let writes = recipe.lines.iter().any(|line| line.written.bytes().contains_str("(file "));
        // A container may write into the folder that it has mounted.
        let is_task =
            |it: &Command| is_barren(it) || is_task_runner(it) && !it.words.iter().any(|word| word.is(&["-v", "cp"]));
        !writes
            && !commands.iter().any(|command| may_make(command, name))
            && (is_named_as_action(name) || is_known && commands.iter().all(is_task))
    }

    /// A file that an action is a normal prerequisite of.
    pub(super) fn phony_prerequisite(&mut self, graph: &mut Graph, id: NodeId) -> Option<Finding> {
        let name = graph[id].name;
        let is_action = |below: NodeId| {
            let recipe = graph[below].recipe.as_ref().filter(|recipe| graph[below].is_phony() && !recipe.is_blank());
            let is_recursive = |line: &model::RecipeLine| line.prefixes().contains(Prefixes::RECURSIVE);
            // One with prerequisites stands for those files, and what needs it must follow their changes.
            recipe.is_some_and(|recipe| !recipe.lines.iter().any(is_recursive))
                && graph[below].prerequisites().next().is_none()
        };
        let normal = || {
            graph[id]
                .prerequisites()
                .filter(|it| !it.traits.contains(Traits::ORDER_ONLY))
                .map(|it| graph.resolve(it.node))
        };
        let phony = Vec::from_iter(normal().filter(|below| graph[*below].is_phony()));
        let is_forced = |below: &NodeId| {
            !is_action(*below) || graph[*below].name.bytes().to_ascii_lowercase().contains_str("force")
        };
        let is_file = base::path::split(name.bytes()).1.contains(&b'.') && !may_be_phony(&self.account, name);
        let below = *phony.first().filter(|_| is_file && !graph[id].is_phony() && !phony.iter().any(is_forced))?;
        let (action, at) = (graph[below].name, graph.declaration(id, below));
        let commands = self.recipes.sample(self.session, graph, id)?.all;
        let writes = |it: &Command| it.all_words().any(|word| plain_path(&word.text) == name.bytes()) && !is_barren(it);
        // An action that cleans, or that writes what the recipe reads, is meant to come with each run.
        let prepared = self.recipes.commands(self.session, graph, below)?.all;
        let feeds = prepared
            .iter()
            .any(|it| it.runs(&["rm"]) || !it.redirected.iter().all(|it| it.is(&["1", "2", "/dev/null"])));
        if self.is_doubtful(at)
            || feeds
            || !commands.iter().any(writes)
            || commands.iter().any(|it| it.runs(&SELF_CHECKING))
        {
            return None;
        }
        let message = cat!("'", name, "' is remade on every run, since it needs the phony target '", action, "'");
        let help = cat!("write '| ", action, "' to have it run first, or let it touch a stamp file");
        let site = self.site(at, action).filter(|_| self.has_feature("order-only"))?;
        Some(Finding::new(Lint::PhonyPrerequisite, site, message, help))
    }
}

//! The rule that was chosen for a target, and what its recipe expands to.

use base::{Name, cat, words};
use eval::{Result, Session, Stop};
use graph::{NodeId, RecipeSource};
use model::{List, Location, PatternRule, Prefixes, Traits};
use rustc_hash::FxHashSet;

use super::Forecast;
use crate::sub_makes::rebase_fields;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum RuleKind {
    Explicit,
    /// With its targets and prerequisites, as in `%.o: %.c`.
    Pattern(Vec<u8>),
    /// A BSD inference rule, with the source that it found.
    Inferred(Name),
    /// The recipe of `.DEFAULT`.
    LastResort,
}

#[derive(Debug, Clone)]
pub struct ChosenRule {
    pub target: Name,
    pub kind: RuleKind,
    /// `None` for a built-in rule.
    pub at: Option<Location>,
    pub stem: Option<Name>,
    /// The other targets that the recipe makes.
    pub peers: Vec<Name>,
    /// What directory search found: each name as written, and its path.
    pub found: Vec<(Name, Name)>,
    pub intermediates: Vec<Name>,
    /// The commands without their prefixes, or the text of the error that expanding them gives.
    pub commands: std::result::Result<Vec<Vec<u8>>, Vec<u8>>,
}

rebase_fields!(ChosenRule: target, at, peers, found, intermediates);

pub(super) fn pattern_text(rule: &PatternRule) -> Vec<u8> {
    let prerequisites = match &rule.prerequisites {
        List::Deferred(text, _) => text.bytes().to_vec(),
        List::Known(list) => {
            let part = |traits| {
                words::join(list.iter().filter(|it| it.traits & Traits::ORDER_ONLY == traits).map(|it| it.name))
            };
            let order_only = part(Traits::ORDER_ONLY);
            cat!(part(Traits::empty()), if order_only.is_empty() { "" } else { " | " }, order_only)
        }
    };
    let targets = words::join(rule.targets.iter().map(|target| target.name()));
    cat!(targets, if rule.terminal { ":: " } else { ": " }, prerequisites).trim_ascii_end().to_vec()
}

impl Forecast {
    /// The target for which the recipe runs that makes this one: itself, or a peer.
    pub(super) fn maker(&self, id: NodeId) -> NodeId {
        self.made_by.get(&id).map_or(id, |run| self.runs[*run].node)
    }

    /// `None` if the target has no recipe. Expanding one can have effects, which the session's host should decline.
    pub fn chosen_rule(&mut self, session: &mut Session, id: NodeId) -> Result<Option<ChosenRule>> {
        let id = self.maker(id);
        let (graph, node) = (&self.graph, &self.graph[id]);
        let first_run = self.made_by.get(&id).map(|run| &self.runs[*run]);
        let Some(recipe) = first_run.map(|run| run.recipe.clone()).or(node.recipe.clone()) else { return Ok(None) };
        let (kind, at) = match node.recipe_source {
            RecipeSource::Pattern(rule) => {
                let text = pattern_text(&graph.rules.search.patterns[rule as usize]);
                (RuleKind::Pattern(text), graph.rules.pattern_bodies[rule as usize].1.or(recipe.at))
            }
            RecipeSource::LastResort => (RuleKind::LastResort, recipe.at),
            RecipeSource::Explicit => {
                let mut rules = graph.rules.target(node.name).into_iter().flat_map(|target| &target.rules);
                let rule = rules.find(|rule| rule.recipe.as_ref() == Some(&recipe));
                let at = rule.and_then(|rule| rule.at).or(recipe.at);
                let implied = node.edges.iter().find(|edge| edge.traits.contains(Traits::IMPLIED));
                let lends_recipe = |group: &model::Group| {
                    group.at == at && group.known().iter().any(|it| it.traits.contains(Traits::IMPLIED))
                };
                let source = implied.filter(|_| rule.is_some_and(|rule| rule.groups.iter().any(lends_recipe)));
                (source.map_or(RuleKind::Explicit, |edge| RuleKind::Inferred(graph[edge.node].name)), at)
            }
        };
        let below = || node.prerequisites().map(|edge| &graph[edge.node]);
        let found = std::iter::once(node).chain(below()).flat_map(|it| {
            let names = std::iter::once(&it.name).chain(it.aliases());
            names.filter(|name| **name != it.path).map(|name| (*name, it.path))
        });
        let mut seen = FxHashSet::default();
        let mut rule = ChosenRule {
            target: node.name,
            kind,
            at,
            stem: node.stem.filter(|stem| *stem != node.name),
            peers: node.peers.iter().map(|peer| graph[*peer].name).collect(),
            found: found.filter(|it| seen.insert(it.0)).collect(),
            intermediates: below().filter(|it| it.is_intermediate()).map(|it| it.name).collect(),
            commands: Ok(Vec::new()),
        };
        let later_runs = self.made_by.get(&id).filter(|_| graph.is_double_colon(id)).map(|run| &self.runs[*run..]);
        let entries = later_runs.unwrap_or_default().iter().filter(|run| run.node == id).take(node.entry as usize + 1);
        let mut recipes: Vec<_> =
            entries.filter_map(|run| Some((run.recipe.clone(), run.entry.as_ref()?.0.clone()))).collect();
        if recipes.is_empty() {
            recipes.push((recipe, graph.automatic(id)));
        }
        let mut commands = Vec::new();
        let expanded = recipes.iter().try_for_each(|(recipe, automatic)| {
            let scope = self.graph.scope(session, id)?;
            let mut evaluator = session.evaluator(scope);
            evaluator.bind_automatic(automatic);
            evaluator.expand_recipe(recipe)?.iter().for_each(|(_, text)| split_commands(text, &mut commands));
            Ok(())
        });
        rule.commands = match expanded {
            Ok(()) => Ok(commands),
            Err(Stop::Fatal(fatal)) => Err(fatal.text),
            Err(stop) => return Err(stop),
        };
        Ok(Some(rule))
    }
}

/// A line that a macro expands to can hold several commands, each with its own prefixes.
fn split_commands(text: &[u8], commands: &mut Vec<Vec<u8>>) {
    let mut is_continued = false;
    for line in text.split(|byte| *byte == b'\n') {
        match commands.last_mut().filter(|_| is_continued) {
            Some(command) => command.extend(cat!("\n", line)),
            None => commands.extend(Some(Prefixes::split(line).1.to_vec()).filter(|command| !command.is_empty())),
        }
        is_continued = !syntax::scan::trailing_backslashes(line).is_multiple_of(2);
    }
}

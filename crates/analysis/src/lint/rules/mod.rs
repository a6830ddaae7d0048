//! What is wrong with the rules, as a walk from all targets shows it.

mod automatics;
mod edges;
mod effects;
mod goals;
mod heads;
mod outputs;
mod phony;
mod races;
mod recipes;
mod targets;

use eval::Session;
use graph::NodeId;
use model::{Location, Marks, Rules, Source, SourceText, Target};
use rustc_hash::FxHashSet;

use super::Survey;
use crate::explain::Forecast;
use crate::reach::bottom_up;
use edges::full_folders;

pub use goals::{Goals, LackingGoal};
pub use recipes::Recipes;

const NO_FILE: Marks = Marks::PHONY.union(Marks::ALWAYS).union(Marks::MACRO);

/// The targets that are neither special nor suffix rules.
pub fn ordinary_targets(rules: &Rules) -> impl Iterator<Item = &Target> {
    let is_suffix_rule = |name: &[u8]| rules.settings.suffixes.iter().any(|suffix| name.starts_with(suffix.bytes()));
    let is_special =
        move |name: &[u8]| matches!(name, [b'.', b'A'..=b'Z', ..]) || name.contains(&b'%') || is_suffix_rule(name);
    rules.targets().iter().filter(move |target| !is_special(target.name.bytes()))
}

/// The macro, or else the `$(eval)`, that a statement comes from.
pub fn template_of(session: &Session, at: Location) -> Option<Location> {
    match session.reading.sources.get(at.source) {
        Source { text: SourceText::Evaluated { via }, from } => via.map(|via| via.1).or(*from),
        _ => None,
    }
}

/// The walk from all targets.
pub struct Walked {
    /// A second expansion that fails is the build's to report.
    forecast: Option<Forecast>,
    /// What the goals of this run lead to.
    usual: FxHashSet<NodeId>,
    /// The nodes that are folders with files in them.
    full_folders: FxHashSet<NodeId>,
    recipes: Recipes,
    /// Whether it can be used again, which it cannot if it has changed what recipes see.
    is_whole: bool,
}

impl Walked {
    fn new(session: &mut Session) -> Walked {
        let (mut goals, sources) = (session.goals_or_default().unwrap_or_default(), session.reading.sources.count());
        let defaults = goals.len();
        goals.extend(ordinary_targets(session.rules()).map(|target| target.name));
        let forecast = Forecast::new(session, &goals).ok();
        let usual = forecast.iter().flat_map(|it| bottom_up(&it.graph, &it.goals[..defaults])).collect();
        let full_folders = forecast.iter().flat_map(|it| full_folders(session, &it.graph)).collect();
        let is_whole = forecast.is_some() && session.reading.sources.count() == sources;
        Walked { forecast, usual, full_folders, recipes: Recipes::default(), is_whole }
    }

    pub fn is_whole(&self) -> bool {
        self.is_whole
    }
}

impl Survey<'_> {
    pub(super) fn check_rules(&mut self) {
        self.overridden_recipes();
        self.check_goals();
        let mut walked = self.walked.take().filter(|memo| memo.last().is_whole);
        if let Walked { forecast: Some(forecast), usual, full_folders, recipes, .. } =
            self.session.recall(&mut walked, Walked::new)
        {
            forecast.graph.forget_scopes();
            self.recipes = std::mem::take(recipes);
            self.recipes.begin_run();
            self.check_targets(forecast);
            self.check_edges(forecast, usual, full_folders);
            self.check_outputs(&mut forecast.graph);
            self.check_automatics(&mut forecast.graph);
            self.check_races(&mut forecast.graph);
            *recipes = std::mem::take(&mut self.recipes);
        }
        *self.walked = walked;
    }
}

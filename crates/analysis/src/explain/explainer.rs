//! Visits each make of a build for `--explain`, and keeps what is to be said of it.

use std::rc::Rc;

use base::Name;
use eval::{Result, Session};
use graph::{NodeId, RecipeSource};
use model::Marks;
use world::Mtime;

use super::goals::{DefaultGoal, default_goal};
use super::{Forecast, Rank, Summary, Why, named_goals};
use crate::outline::Outline;
use crate::sub_makes::{MakeId, Placeholders, Rebase, TOP, Tour, Visitor, under};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Screen,
    /// With the rule of each target that is remade.
    Full,
}

pub(super) struct Explainer {
    detail: Detail,
    /// The files that the user has named, by their [keys](Tour::key).
    pub asked: Vec<Name>,
    /// Whether the goals of the top make are the user's.
    is_direct: bool,
    pub outline: Outline,
    /// Those of the sub-makes come before that of the top.
    pub summaries: Vec<(MakeId, Summary)>,
    pub default_goal: Option<DefaultGoal>,
    /// The goals that cannot be made, and those for which the top make has no rule of its own.
    pub blocked: Vec<usize>,
    pub foreign: Vec<usize>,
    /// The files of `-W` that the top make has no use for.
    pub unneeded: Vec<Name>,
    pub has_placeholders: bool,
}

impl Explainer {
    /// Without `asked`, the goals of the top make are asked about.
    pub fn new(detail: Detail, asked: Vec<Name>) -> Explainer {
        let (outline, summaries, blocked, foreign, unneeded) = Default::default();
        Explainer {
            detail,
            is_direct: asked.is_empty(),
            asked,
            outline,
            summaries,
            default_goal: None,
            blocked,
            foreign,
            unneeded,
            has_placeholders: false,
        }
    }

    /// The nodes of this make that the user has asked about.
    fn asked_in(&self, tour: &Tour<'_>, make: MakeId, forecast: &Forecast) -> Vec<NodeId> {
        let outranks = |id: &NodeId| {
            let key = tour.key(make, forecast.graph[*id].path);
            self.asked.contains(&key)
                && self.outline.file(key).is_none_or(|it| self.outline.entries[it].rank < forecast.rank(*id))
        };
        if make == TOP && self.is_direct {
            let is_owned_below = |id: &NodeId| {
                let known = self.outline.file(tour.key(make, forecast.graph[*id].path));
                known.is_some_and(|it| self.outline.entries[it].rank >= forecast.rank(*id).max(Rank::HasRecipe))
            };
            return forecast.goals.iter().copied().filter(|id| !is_owned_below(id)).collect();
        }
        let owned = forecast.graph.ids().filter(|id| !self.asked.is_empty() && forecast.graph[*id].recipe.is_some());
        owned.filter(|id| forecast.rank(*id) >= Rank::HasRecipe).filter(outranks).collect()
    }

    fn note_goals(&mut self, tour: &mut Tour<'_>, session: &Session, forecast: &Forecast) {
        let graph = &forecast.graph;
        for (goal, place) in forecast.goals.iter().zip(self.outline.goals()) {
            let is_own = graph[*goal].is_phony()
                || graph[*goal].recipe.is_some() && graph[*goal].recipe_source == RecipeSource::Explicit;
            self.foreign.extend((!is_own && self.outline.entries[*place].make == TOP).then_some(*place));
            self.blocked
                .extend(matches!(forecast.why(*goal), Some(Why::NoRule(_) | Why::Blocked(_))).then_some(*place));
        }
        let first = forecast.goals.first().filter(|_| named_goals(session).is_empty());
        self.default_goal = first.map(|goal| default_goal(session, graph[*goal].name));
        self.default_goal.rebase(&mut tour.view(session, TOP));
        let is_needed =
            |id: NodeId| graph.ids().any(|it| graph[it].prerequisites().any(|edge| graph.resolve(edge.node) == id));
        let assumed =
            graph.ids().filter(|id| graph[*id].first_time == Some(Mtime::NEW) && !forecast.goals.contains(id));
        self.unneeded = assumed.filter(|id| !is_needed(*id)).map(|id| graph[id].name).collect();
        let is_stray = |id: &&NodeId| {
            let (name, patterns) = (graph[**id].name, &graph.rules.search.patterns);
            let lists = patterns
                .iter()
                .filter_map(|rule| if let model::List::Known(list) = &rule.prerequisites { Some(list) } else { None });
            let mut sources = lists.flat_map(|list| list.iter()).filter(|it| it.name.bytes() != b"%");
            forecast.why(**id) == Some(Why::Source)
                && !graph.rules.marks(name).contains(Marks::EXPLICIT)
                && !sources.any(|it| model::Pattern::new(it.name.bytes()).stem(name.bytes()).is_some())
                && !super::route::may_recurse(session)
        };
        self.unneeded.extend(forecast.goals.iter().filter(is_stray).map(|id| graph[*id].name));
    }
}

impl Visitor for Explainer {
    fn visit(&mut self, tour: &mut Tour<'_>, session: &mut Session, make: MakeId) -> Result<()> {
        session.outside.tested = Some(Default::default());
        tour.read(session, make)?;
        if make == TOP && self.is_direct {
            self.asked = named_goals(session).iter().map(|goal| tour.key(TOP, *goal)).collect();
        }
        let mut forecast = tour.forecast(self, session, make)?;
        let (asked, placeholders) = (self.asked_in(tour, make, &forecast), Rc::new(Placeholders::default()));
        let follows_work = tour.makes[make].follows_work;
        let mut summary =
            under(session, placeholders.clone(), |session| forecast.summary(session, &asked, follows_work))?;
        self.has_placeholders |= placeholders.is_used.get();
        summary.rebase(&mut tour.view(session, make));
        let places = self.outline.add(tour, session, make, &forecast);
        for id in forecast.considered().filter(|_| self.detail == Detail::Full).collect::<Vec<_>>() {
            let entry = &mut self.outline.entries[places[&id]];
            let shown = summary.rules.iter().find(|rule| rule.target == entry.name());
            let mut rule = None;
            if entry.make == make && shown.is_none() && forecast.is_remade(id) {
                rule = under(session, placeholders.clone(), |session| forecast.chosen_rule(session, id))?;
                rule.rebase(&mut tour.view(session, make));
            }
            entry.rule = rule.or(shown.filter(|_| entry.make == make).cloned()).map(Box::new).or(entry.rule.take());
        }
        self.summaries.push((make, summary));
        if make == TOP {
            self.note_goals(tour, session, &forecast);
            // Freeing the graph would only delay the exit.
            std::mem::forget(forecast);
        }
        Ok(())
    }
}

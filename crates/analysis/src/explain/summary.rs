//! All that `--explain` says of a forecast.

use std::sync::Arc;

use base::{Name, name};
use eval::{Result, Session};
use graph::NodeId;
use model::{Location, Marks, Origin, Prefixes};
use rustc_hash::FxHashSet;

use super::forecast::named_goals;
use super::{Cause, CauseKind, ChosenRule, Comparison, Forecast, Gap, Why};

/// Searching for what came close is costly, and the first few gaps tell the story.
const MOST_GAPS: usize = 3;
/// Of the targets that the goals stand for, and of the causes, this many have their rule shown.
const MOST_SUBJECTS: usize = 2;
const MOST_RULES: usize = 6;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outlook {
    UpToDate,
    /// The goal is up to date, but recipes run for targets below it, such as order-only prerequisites.
    WorkBelow,
    OutOfDate,
    CannotBeMade,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DefaultGoal {
    FirstTarget(Option<Location>),
    /// BSD's `.MAIN` names it.
    Marked(Option<Location>),
    /// `.DEFAULT_GOAL` names it.
    Assigned(Origin, Option<Location>),
}

/// Something that a recipe would have to run for, before the forecast is sure.
#[derive(Debug, Clone)]
pub enum Doubt {
    /// These makefiles are remade and read again first.
    StaleMakefiles(Vec<(Name, Why)>),
    /// The recipes of these targets start another make.
    SubMakes(Vec<(Name, Option<Location>)>),
    /// These files' recipes always run, and what needs them is remade only if they change them.
    MayNotChange(Vec<Name>),
    /// No rule makes this file, but a recipe that runs before it is needed may.
    MayAppear(Name),
}

#[derive(Debug, Clone)]
pub struct Summary {
    pub goals: Vec<(Name, Outlook)>,
    pub default_goal: Option<DefaultGoal>,
    /// How many recipes would run.
    pub recipes: usize,
    pub causes: Vec<Cause>,
    pub gaps: Vec<Gap>,
    /// The lacking files that are not among the gaps.
    pub more_gaps: Vec<Name>,
    pub comparisons: Vec<Comparison>,
    /// How many more files the up-to-date goals stand for.
    pub more_comparisons: usize,
    pub rules: Vec<ChosenRule>,
    pub doubts: Vec<Doubt>,
}

fn default_goal(session: &Session, goal: Name) -> DefaultGoal {
    let main = session.rules().target(name!(".MAIN")).filter(|_| !session.reading.goals.is_empty());
    if let Some(at) = main.and_then(|main| main.rules[0].groups.first()?.at) {
        return DefaultGoal::Marked(Some(at));
    }
    match session.globals().get(name!(".DEFAULT_GOAL")) {
        Some(it) if it.at.is_some() || it.origin != Origin::File => DefaultGoal::Assigned(it.origin, it.at),
        _ => DefaultGoal::FirstTarget(
            session.reading.first_target_at.or_else(|| session.rules().target(goal)?.rules[0].at),
        ),
    }
}

impl Forecast {
    fn outlook(&self, goal: NodeId) -> Outlook {
        let why = self.why(goal).unwrap_or(Why::UpToDate);
        let is_run = |id: &NodeId| self.made_by.contains_key(id);
        let has_work = match self.goals.len() {
            _ if self.runs.is_empty() => false,
            1 if self.runs.len() > self.makefile_runs => true,
            _ => is_run(&goal) || self.descend(goal, |id| !is_run(&id)).iter().any(|(_, below)| is_run(below)),
        };
        match why {
            Why::NoRule(_) | Why::Blocked(_) => Outlook::CannotBeMade,
            _ if !has_work => Outlook::UpToDate,
            _ if why.is_stale() => Outlook::OutOfDate,
            _ => Outlook::WorkBelow,
        }
    }

    /// The goal, or what it stands for if it is only a name for other targets.
    fn subjects(&self, goal: NodeId) -> Vec<NodeId> {
        let is_alias = |id: NodeId| {
            let has_commands = self.graph[id].recipe.as_ref().is_some_and(|recipe| !recipe.is_blank());
            !has_commands && !self.made_by.contains_key(&id) && !self.dated(id).time.exists()
        };
        let below = if is_alias(goal) { self.descend(goal, is_alias) } else { vec![(goal, goal)] };
        below.into_iter().map(|(_, id)| id).filter(|id| !is_alias(*id)).collect()
    }

    fn doubts(&self, session: &Session, causes: &[Cause]) -> Vec<Doubt> {
        let mut seen = FxHashSet::default();
        let makefiles = session.reading.makefiles.iter().filter_map(|makefile| self.graph.find(makefile.name));
        let stale = makefiles.filter(|id| self.made_by.get(id).is_some_and(|run| *run < self.makefile_runs));
        let stale: Vec<_> =
            stale.filter(|id| seen.insert(*id)).filter_map(|id| Some((self.graph[id].name, self.why(id)?))).collect();
        let sub_makes = self.reached_runs().iter().filter_map(|run| {
            let line = run.recipe.lines.iter().position(|line| line.prefixes().contains(Prefixes::RECURSIVE));
            let line = line.or(self.graph[run.node].marks.contains(Marks::RECURSIVE).then_some(0))?;
            Some((self.graph[run.node].name, run.recipe.at.map(|at| at.later(line as u32))))
        });
        let sub_makes: Vec<_> = sub_makes.collect();
        let is_always = |it: &&Cause| matches!(it.kind, CauseKind::PhonyPrerequisite | CauseKind::AbsentPrerequisite);
        let mut always: FxHashSet<Name> =
            causes.iter().filter(is_always).flat_map(|it| &it.targets).map(|it| it.name).collect();
        let remade = self.reached_runs().iter().filter_map(|run| match self.why(run.node)? {
            Why::Remade(name) => Some(name),
            _ => None,
        });
        let unsure: Vec<Name> = remade.filter(|name| always.remove(name)).collect();
        let doubts = [
            (!stale.is_empty()).then_some(Doubt::StaleMakefiles(stale)),
            (!sub_makes.is_empty()).then_some(Doubt::SubMakes(sub_makes)),
            (!unsure.is_empty()).then_some(Doubt::MayNotChange(unsure)),
            self.lacking
                .first()
                .filter(|_| self.reached_runs().len() > self.makefile_runs)
                .map(|id| Doubt::MayAppear(self.graph[*id].name)),
        ];
        doubts.into_iter().flatten().collect()
    }

    /// The rules of these targets, each after those of its intermediate files.
    fn rules(&mut self, session: &mut Session, targets: Vec<NodeId>) -> Result<Vec<ChosenRule>> {
        let (mut rules, mut seen) = (Vec::new(), FxHashSet::default());
        for target in targets {
            let is_link = |id: NodeId| self.graph[id].is_intermediate() && !self.dated(id).time.exists();
            let links = self.descend(target, is_link).into_iter().map(|(_, id)| id).filter(|id| is_link(*id));
            let links: Vec<NodeId> = links.take(MOST_SUBJECTS).collect();
            for id in links.into_iter().rev().chain([target]) {
                // One target is enough to show a recipe that several share.
                let recipe = self.graph[self.maker(id)].recipe.as_ref().map(Arc::as_ptr);
                if rules.len() < MOST_RULES && seen.insert(recipe.ok_or(id)) {
                    rules.extend(self.chosen_rule(session, id)?);
                }
            }
        }
        Ok(rules)
    }

    /// Expanding recipes can have effects, which the session's host should decline.
    pub fn summary(&mut self, session: &mut Session) -> Result<Summary> {
        let outlooks: Vec<(NodeId, Outlook)> = self.goals.iter().map(|goal| (*goal, self.outlook(*goal))).collect();
        let goals: Vec<_> = outlooks.iter().map(|(goal, outlook)| (self.graph[*goal].name, *outlook)).collect();
        let causes = self.causes();
        let (mut compared, mut shown, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        for (goal, outlook) in outlooks {
            let subjects = self.subjects(goal).into_iter().filter(|id| seen.insert(*id));
            match outlook {
                Outlook::UpToDate | Outlook::WorkBelow => compared.extend(subjects),
                Outlook::OutOfDate => shown.extend(subjects.filter(|id| self.is_remade(*id))),
                Outlook::CannotBeMade => {}
            }
        }
        compared.retain(|id| self.dated(*id).time.exists());
        let more_comparisons = compared.len().saturating_sub(MOST_SUBJECTS);
        compared.truncate(MOST_SUBJECTS);
        shown.truncate(MOST_SUBJECTS);
        let first_victims = causes.iter().take(MOST_SUBJECTS).filter_map(|it| self.graph.find(it.targets[0].name));
        let with_rules = first_victims.filter(|id| self.is_remade(*id)).chain(shown).chain(compared.clone()).collect();
        let (first, rest) = self.lacking.split_at(self.lacking.len().min(MOST_GAPS));
        Ok(Summary {
            default_goal: goals
                .first()
                .filter(|_| named_goals(session).is_empty())
                .map(|it| default_goal(session, it.0)),
            goals,
            recipes: self.reached_runs().len(),
            more_gaps: rest.iter().map(|id| self.graph[*id].name).collect(),
            gaps: first.iter().map(|id| Gap::new(&mut self.graph, session, *id)).collect::<Result<_>>()?,
            comparisons: compared.iter().map(|id| self.comparison(*id)).collect(),
            more_comparisons,
            doubts: self.doubts(session, &causes),
            rules: self.rules(session, with_rules)?,
            causes,
        })
    }
}

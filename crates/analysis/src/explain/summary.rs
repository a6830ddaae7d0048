//! What `--explain` says of one make.

use std::sync::Arc;

use base::Name;
use eval::{Result, Session};
use graph::{NodeId, Recollection};
use rustc_hash::FxHashSet;

use super::{Cause, CauseKind, ChosenRule, Comparison, Forecast, Gap, Hint, Weight, Why};
use crate::generated::lists_dependencies;
use crate::sub_makes::{Rebase, Script, Unfollowed, View, Work, rebase_fields};

/// Searching for what came close is costly, and the first few gaps tell the story.
pub(super) const MOST_GAPS: usize = 3;
/// Of the targets that the goals stand for, and of the causes, this many have their rule shown.
pub(super) const MOST_SUBJECTS: usize = 2;
const MOST_RULES: usize = 6;

/// Something that a recipe would have to run for, before the forecast is sure.
#[derive(Debug, Clone)]
pub enum Doubt {
    /// These makefiles are remade and read again first.
    StaleMakefiles(Vec<(Name, Why)>),
    SubMakes(Vec<Unfollowed>),
    /// The recipes of these targets start a make only if a command that was not run lets them.
    MayNotRun(Vec<Name>),
    /// The make that owns a goal is started only by the recipe of this target, which is up to date.
    NotStarted(Name),
    /// The recipes of these files run, and what needs them is remade only if they change them.
    MayNotChange(Vec<Name>),
    /// No rule makes this file, but a recipe that runs before it is needed may.
    MayAppear(Name),
    /// These run before a sub-make.
    MayWrite(Vec<Script>),
    /// No rule names the first file, but the recipe of the second runs and may write it, as libtool's do.
    MayBeWritten(Name, Name),
    /// These have a newer prerequisite, and this is what the record says of the first.
    Recalled(Vec<Name>, Recollection),
}

#[derive(Debug, Clone, Default)]
pub struct Summary {
    pub causes: Vec<Cause>,
    pub gaps: Vec<Gap>,
    /// The lacking files that are not among the gaps.
    pub more_gaps: Vec<Name>,
    pub comparisons: Vec<Comparison>,
    /// How many more files the up-to-date goals stand for.
    pub more_comparisons: usize,
    pub rules: Vec<ChosenRule>,
    pub hints: Vec<Hint>,
    pub doubts: Vec<Doubt>,
}

rebase_fields!(Summary: causes, gaps, more_gaps, comparisons, rules, hints, doubts);

impl Rebase for Doubt {
    fn rebase(&mut self, view: &mut View<'_, '_>) {
        match self {
            Doubt::StaleMakefiles(stale) => stale.rebase(view),
            Doubt::MayAppear(file) => file.rebase(view),
            Doubt::Recalled(targets, recollection) => {
                targets.rebase(view);
                if let Recollection::Unsure(doubt) = recollection {
                    doubt.rebase(view);
                }
            }
            // These are found in the build as a whole.
            Doubt::SubMakes(_) | Doubt::MayNotRun(_) | Doubt::NotStarted(_) | Doubt::MayNotChange(_) => {}
            Doubt::MayWrite(_) | Doubt::MayBeWritten(..) => {}
        }
    }
}

impl Forecast {
    /// Whether a file below the goal is out of date, or the goal is no more than an action.
    fn is_due(&self, goal: NodeId) -> bool {
        let work = |id: &NodeId| self.outcome(*id).map(|it| it.work);
        let is_real = |id: &NodeId| work(id).is_some_and(Work::is_real);
        let has_work =
            || is_real(&goal) || self.descend(goal, |id| !is_real(&id)).iter().any(|(_, below)| is_real(below));
        self.why(goal).is_some_and(Why::is_stale) && (work(&goal) == Some(Work::Action) || has_work())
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

    fn doubts(&self, session: &Session, follows_work: bool) -> Vec<Doubt> {
        let mut seen = FxHashSet::default();
        let makefiles = session.reading.makefiles.iter().filter_map(|makefile| self.graph.find(makefile.name));
        let is_remade = |id: &NodeId| match self.made_by.get(id) {
            Some(run) => *run < self.makefile_runs && (self.is_written(*id) || self.planned_time(*id).is_some()),
            None => self.planned_time(*id).is_some() && !lists_dependencies(&self.graph[*id].name),
        };
        let stale = makefiles.filter(is_remade).filter(|id| seen.insert(*id));
        let stale: Vec<_> = stale.filter_map(|id| Some((self.graph[id].name, self.why(id)?))).collect();
        let may_appear =
            self.lacking.first().filter(|_| follows_work || self.reached_runs().len() > self.makefile_runs);
        let stale = (!stale.is_empty()).then_some(Doubt::StaleMakefiles(stale));
        let may_appear = may_appear.map(|id| Doubt::MayAppear(self.graph[*id].name));
        stale.into_iter().chain(may_appear).chain(self.recollections()).collect()
    }

    /// One for the targets that the record spares, and one for each kind of doubt that it has.
    fn recollections(&self) -> impl Iterator<Item = Doubt> {
        let mut groups = indexmap::IndexMap::<_, (Vec<Name>, Recollection)>::new();
        for node in self.graph.ids().map(|id| &self.graph[id]) {
            let (kind, recollection) = match node.recollection() {
                Some(it @ Recollection::Same) => (None, it),
                Some(it @ Recollection::Unsure(doubt)) => (Some(doubt.kind), it),
                _ => continue,
            };
            groups.entry(kind).or_insert((Vec::new(), recollection)).0.push(node.name);
        }
        groups.into_values().map(|(targets, recollection)| Doubt::Recalled(targets, recollection))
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

    /// `asked` are the targets that the user has named. `follows_work`: a program has run before this make.
    ///
    /// Expanding recipes can have effects, which the session's host should decline.
    pub(super) fn summary(&mut self, session: &mut Session, asked: &[NodeId], follows_work: bool) -> Result<Summary> {
        let causes = self.causes(asked);
        let (mut compared, mut shown, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        for &goal in asked.iter().filter(|goal| !matches!(self.why(**goal), Some(Why::NoRule(_) | Why::Blocked(_)))) {
            let subjects = self.subjects(goal).into_iter().filter(|id| seen.insert(*id));
            match self.is_due(goal) {
                true => shown.extend(subjects.filter(|id| self.is_remade(*id))),
                false => compared.extend(subjects.filter(|id| !self.is_remade(*id))),
            }
        }
        compared.retain(|id| self.dated(*id).time.exists());
        let subjects: Vec<NodeId> = asked.iter().chain(&compared).chain(&shown).copied().collect();
        let more_comparisons = compared.len().saturating_sub(MOST_SUBJECTS);
        compared.truncate(MOST_SUBJECTS);
        shown.truncate(MOST_SUBJECTS);
        let is_shown = |it: &&Cause| {
            it.kind != CauseKind::RemadeElsewhere
                && it.weight == causes[0].weight
                && (it.weight == Weight::Real || !asked.is_empty())
        };
        let first_victims =
            causes.iter().filter(is_shown).take(MOST_SUBJECTS).filter_map(|it| self.graph.find(it.targets[0].name));
        let with_rules = first_victims.filter(|id| self.is_remade(*id)).chain(shown).chain(compared.clone()).collect();
        let (first, rest) = self.lacking.split_at(self.lacking.len().min(MOST_GAPS));
        Ok(Summary {
            more_gaps: rest.iter().map(|id| self.graph[*id].name).collect(),
            gaps: first.iter().map(|id| Gap::new(&mut self.graph, session, *id)).collect::<Result<_>>()?,
            comparisons: compared.iter().map(|id| self.comparison(*id)).collect(),
            more_comparisons,
            doubts: self.doubts(session, follows_work),
            rules: self.rules(session, with_rules)?,
            hints: self.hints(session, &subjects, follows_work)?,
            causes,
        })
    }
}

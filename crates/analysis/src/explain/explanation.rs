//! All that `--explain` says of a build: what its makes have to say, joined into one answer.

use base::{Name, path};
use eval::{Result, Session};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::causes::MOST_CHAINS;
use super::explainer::{Detail, Explainer};
use super::goals::{DefaultGoal, Outlook, outlook};
use super::hints::Finding;
use super::summary::{MOST_GAPS, MOST_SUBJECTS};
use super::{Cause, CauseKind, Doubt, Hint, Link, Rank, Summary, Weight, named_goals, route};
use crate::outline::{Bond, Outline};
use crate::sub_makes::{Obstacle, Reach, TOP, Tour, Visitor, Work};

/// How many recipes would run.
#[derive(Debug, Clone, Copy, Default)]
pub struct Counts {
    pub all: usize,
    /// Those for files that are out of date.
    pub real: usize,
    /// Those that run commands each time, other than a make or a comparison.
    pub actions: usize,
}

pub struct Explanation<'a> {
    /// Its sources hold all places here.
    pub tour: Tour<'a>,
    pub outline: Outline,
    pub goals: Vec<(Name, Outlook)>,
    pub default_goal: Option<DefaultGoal>,
    pub recipes: Counts,
    pub summary: Summary,
    /// If the goals are files of sub-makes, the entries that they are made from.
    pub focus: Option<FxHashSet<usize>>,
    /// Whether a command that is shown has a `$(shell)` in place of its output.
    pub has_placeholders: bool,
}

/// Keeps a chain to files, and carries it on through the makes that come later.
fn join_chain(chain: &mut Vec<Link>, later: &FxHashMap<Name, Vec<Link>>) {
    let mut seen = FxHashSet::default();
    loop {
        chain.truncate(chain.iter().skip(1).position(|link| link.is_plumbing).map_or(chain.len(), |place| place + 1));
        let next = chain
            .iter()
            .enumerate()
            .rev()
            .find_map(|(place, link)| Some((place, later.get(&link.target).filter(|_| seen.insert(link.target))?)));
        let Some((place, more)) = next.filter(|(place, _)| place + 1 == chain.len()) else { return };
        chain.splice(place + 1.., more.iter().copied());
    }
}

/// A target that is remade and is named like a file that no rule mentions: `a.lo` for `a.o` or `.libs/a.o`.
fn likely_maker(outline: &Outline, file: Name) -> Option<Name> {
    let outer = |name: Name| {
        let (folder, base) = path::split(name.bytes());
        (folder.strip_suffix(b".libs/").unwrap_or(folder), base.split(|byte| *byte == b'.').next())
    };
    let remade = outline.jobs.iter().filter(|job| job.outcome.work.is_real() && outline.file(file).is_none());
    remade.map(|job| outline.entries[job.entry].file.name).find(|target| outer(*target) == outer(file))
}

impl<'a> Explanation<'a> {
    /// Reads the makefiles. A goal that the top make has no rule for may be a file that a sub-make of the build makes.
    pub fn new(mut tour: Tour<'a>, session: &mut Session, detail: Detail) -> Result<Explanation<'a>> {
        let mut direct = Explainer::new(detail, Vec::new());
        direct.visit(&mut tour, session, TOP)?;
        let (named, mut doubts) = (named_goals(session), Vec::new());
        if !named.is_empty()
            && direct.foreign.len() == named.len()
            && tour.reach != Reach::Top
            && route::may_recurse(session)
        {
            for reach in [Reach::Started, Reach::All] {
                let (mut wider, mut explainer) =
                    (tour.without(named, reach), Explainer::new(detail, direct.asked.clone()));
                let mut session = wider.open(TOP);
                match explainer.visit(&mut wider, &mut session, TOP) {
                    Err(eval::Stop::Fatal(_)) => break,
                    result => result?,
                }
                let (outline, asked) = (&explainer.outline, explainer.asked.iter());
                let owned = asked.map(|it| outline.file(*it).filter(|it| outline.entries[*it].rank >= Rank::HasRecipe));
                if let Some(goals) = owned
                    .collect::<Option<Vec<_>>>()
                    .filter(|all| all.iter().any(|it| outline.entries[*it].make != TOP))
                {
                    return Ok(Explanation::join(wider, explainer, Some(goals)));
                } else if reach == Reach::Started {
                    let maker = |file: &Name| Some(Doubt::MayBeWritten(*file, likely_maker(outline, *file)?));
                    doubts = explainer.asked.iter().filter_map(maker).collect();
                }
            }
        }
        let mut all = Explanation::join(tour, direct, None);
        all.summary.doubts.extend(doubts);
        Ok(all)
    }

    pub fn is_recursive(&self) -> bool {
        self.tour.makes.len() > 1
    }

    pub fn is_in_focus(&self, place: usize) -> bool {
        self.focus.as_ref().is_none_or(|focus| focus.contains(&place))
    }

    fn is_name_in_focus(&self, name: Name) -> bool {
        self.focus.is_none() || self.outline.file(self.tour.key(TOP, name)).is_some_and(|it| self.is_in_focus(it))
    }

    fn join(tour: Tour<'a>, explainer: Explainer, owned: Option<Vec<usize>>) -> Explanation<'a> {
        let Explainer { outline, mut summaries, default_goal, blocked, unneeded, has_placeholders, .. } = explainer;
        let focus = owned.as_ref().map(|goals| outline.sources_of(goals));
        let (default_goal, goals) =
            (default_goal.filter(|_| owned.is_none()), owned.unwrap_or(outline.goals().to_vec()));
        let (recipes, summary) = Default::default();
        let mut all =
            Explanation { tour, outline, goals: Vec::new(), default_goal, recipes, summary, focus, has_placeholders };
        summaries.sort_by_key(|it| it.0);
        let mut sure_gaps = Vec::new();
        for (make, summary) in summaries {
            let is_sure = make != TOP
                && all.tour.makes[make].is_sure
                && !summary.doubts.iter().any(|it| matches!(it, Doubt::MayAppear(_)));
            let lacking = summary.gaps.iter().filter(|_| is_sure || all.focus.is_some());
            sure_gaps.extend(lacking.filter_map(|gap| all.outline.file(all.tour.key(TOP, gap.name))));
            all.take(summary);
        }
        for &goal in &goals {
            let below = match &all.focus {
                Some(_) => Some(all.outline.sources_of(&[goal])),
                None => (goals.len() > 1).then(|| all.outline.bottom_up(&[goal]).into_iter().collect()),
            };
            let is_below = |place: usize| below.as_ref().is_none_or(|below| below.contains(&place));
            let is_blocked = blocked.contains(&goal) || sure_gaps.iter().any(|gap| is_below(*gap));
            let outlook = if is_blocked { Outlook::CannotBeMade } else { outlook(&all.outline, goal, is_below) };
            all.goals.push((all.outline.entries[goal].name(), outlook));
        }
        let works: Vec<Work> =
            all.outline.jobs.iter().filter(|job| all.is_in_focus(job.entry)).map(|job| job.outcome.work).collect();
        let count = |counts: fn(Work) -> bool| works.iter().filter(|work| counts(**work)).count();
        all.recipes = Counts {
            all: works.len(),
            real: count(Work::is_real),
            actions: count(|it| matches!(it, Work::Action | Work::MakesFolders)),
        };
        all.rank_causes();
        all.choose_rules();
        all.add_doubts(&goals);
        for target in unneeded {
            let place = all.outline.file(all.tour.key(TOP, target));
            let is_needed = all.outline.entries.iter().flat_map(|it| &it.below).any(|it| Some(it.0) == place);
            all.summary.hints.push(Hint {
                target,
                at: None,
                finding: if is_needed { Finding::NotPassedDown } else { Finding::Unneeded },
            });
        }
        all
    }

    /// Adds what one make has to say.
    fn take(&mut self, mut part: Summary) {
        for cause in &mut part.causes {
            cause.targets.retain(|it| self.is_name_in_focus(it.name));
            cause.chain.truncate(cause.chain.iter().take_while(|link| self.is_name_in_focus(link.target)).count());
        }
        part.causes.retain(|cause| !cause.targets.is_empty());
        part.gaps
            .retain(|gap| self.is_name_in_focus(gap.name) && self.summary.gaps.iter().all(|it| it.name != gap.name));
        part.more_gaps.retain(|name| self.is_name_in_focus(*name));
        part.rules.retain(|rule| self.is_name_in_focus(rule.target));
        let is_repeated = |hint: &Hint| {
            self.summary.hints.iter().any(|it| it.target == hint.target && it.finding.key() == hint.finding.key())
        };
        part.hints.retain(|hint| self.is_name_in_focus(hint.target) && !is_repeated(hint));
        part.doubts
            .retain(|doubt| !matches!(doubt, Doubt::MayAppear(file) if part.gaps.iter().all(|gap| gap.name != *file)));
        let all = &mut self.summary;
        all.causes.extend(part.causes);
        all.gaps.extend(part.gaps);
        all.more_gaps.extend(all.gaps.drain(all.gaps.len().min(MOST_GAPS)..).map(|gap| gap.name).chain(part.more_gaps));
        all.comparisons.extend(part.comparisons);
        all.more_comparisons += part.more_comparisons;
        all.rules.extend(part.rules);
        all.hints.extend(part.hints);
        for doubt in part.doubts {
            match (doubt, all.doubts.iter_mut().find(|it| matches!(it, Doubt::StaleMakefiles(_)))) {
                (Doubt::StaleMakefiles(more), Some(Doubt::StaleMakefiles(stale))) => {
                    let new: Vec<_> = more.into_iter().filter(|it| stale.iter().all(|old| old.0 != it.0)).collect();
                    stale.extend(new);
                }
                (doubt, _) => all.doubts.push(doubt),
            }
        }
    }

    /// Makes one cause of all that share a file, and drops those that only show the plumbing.
    fn rank_causes(&mut self) {
        let (mut merged, mut later) = (IndexMap::<_, Cause>::new(), FxHashMap::default());
        for cause in std::mem::take(&mut self.summary.causes) {
            let file = cause.file.map(|it| if self.is_recursive() { self.tour.key(TOP, it.name) } else { it.name });
            if let (CauseKind::RemadeElsewhere, Some(file)) = (cause.kind, file) {
                later.entry(file).or_insert(cause.chain);
            } else if let Some(known) = merged.get_mut(&(cause.weight, cause.kind, file)) {
                known.targets.extend(cause.targets);
                known.starts.extend(cause.starts);
            } else {
                merged.insert((cause.weight, cause.kind, file), cause);
            }
        }
        let mut causes: Vec<Cause> = merged.into_values().collect();
        for cause in &mut causes {
            let mut seen = FxHashSet::default();
            cause.targets.retain(|it| seen.insert(it.name));
        }
        causes.sort_by_key(|it| (it.weight, it.kind, std::cmp::Reverse(it.targets.len())));
        let (has_real, is_recursive) = (self.recipes.real > 0, self.is_recursive());
        for (place, cause) in causes.iter_mut().enumerate() {
            if place < MOST_CHAINS || cause.weight == Weight::Action {
                cause.flow = self.outline.flow(&cause.starts, |it| self.is_in_focus(it));
            }
            if is_recursive {
                join_chain(&mut cause.chain, &later);
            }
        }
        let has_root = causes.iter().any(|it| it.weight == Weight::Real || it.flow.len() > 1);
        causes.retain(|cause| match cause.weight {
            Weight::Real => true,
            Weight::Action => !(has_real && has_root && is_recursive) || cause.flow.len() > 1,
            Weight::Plumbing => !(has_real && has_root || is_recursive),
        });
        self.summary.causes = causes;
    }

    /// Each make has offered some. Of a recursive build, only those are kept that the causes and the goals name.
    fn choose_rules(&mut self) {
        let Summary { causes, comparisons, more_comparisons, rules, .. } = &mut self.summary;
        if self.tour.makes.len() > 1 {
            let victims = causes.iter().filter(|it| it.weight == Weight::Real).take(1).flat_map(|it| &it.targets);
            let victim = victims.map(|it| it.name).find(|name| rules.iter().any(|rule| rule.target == *name));
            let is_file = |name: &Name| {
                self.outline.file(*name).is_some_and(|it| self.outline.entries[it].rank >= Rank::HasRecipe)
            };
            let goals = self.goals.iter().map(|it| it.0).filter(is_file).take(MOST_SUBJECTS);
            let wanted: indexmap::IndexSet<Name> = victim.into_iter().chain(goals).collect();
            *rules = wanted.iter().filter_map(|name| rules.iter().find(|rule| rule.target == *name).cloned()).collect();
            let is_fresh = |name| {
                self.goals
                    .iter()
                    .any(|it| it.0 == name && !matches!(it.1, Outlook::OutOfDate | Outlook::MayBeOutOfDate))
            };
            let mut seen = FxHashSet::default();
            comparisons.retain(|it| is_fresh(it.target.name) && seen.insert(it.target.name));
            *more_comparisons = 0;
            self.has_placeholders &= rules
                .iter()
                .flat_map(|it| it.commands.iter().flatten())
                .any(|it| bstr::ByteSlice::contains_str(&it[..], "$(shell "));
        }
    }

    fn add_doubts(&mut self, goals: &[usize]) {
        let (tour, entries) = (&self.tour, &self.outline.entries);
        let mut unfollowed = tour.unfollowed.clone();
        unfollowed.retain(|it| self.is_name_in_focus(it.target));
        unfollowed.sort_by_key(|it| !matches!(it.obstacle, Obstacle::Fails(..)));
        let caller = |make: usize| tour.makes[make].caller.map(|it| tour.key(it.make, it.target));
        let is_first = |make: &usize| {
            !tour.makes[*make].is_sure && tour.makes[*make].caller.is_some_and(|it| tour.makes[it.make].is_sure)
        };
        let is_in_doubt = self
            .outline
            .jobs
            .iter()
            .any(|job| !job.outcome.is_sure && job.outcome.work.is_real() && self.is_in_focus(job.entry));
        let guarded: indexmap::IndexSet<Name> =
            (0..tour.makes.len()).filter(is_first).filter_map(caller).filter(|_| is_in_doubt).collect();
        let dormant = goals
            .iter()
            .find_map(|goal| tour.lineage(entries[*goal].make).filter(|it| tour.makes[*it].is_dormant).last());
        let mut dependents = vec![0_usize; entries.len()];
        entries.iter().flat_map(|it| &it.below).filter(|it| it.1 == Bond::Normal).for_each(|it| dependents[it.0] += 1);
        let mut stamps: Vec<usize> = (0..entries.len())
            .filter(|it| entries[*it].work() == Some(Work::Unsure) && self.is_in_focus(*it))
            .collect();
        stamps.sort_by_key(|place| std::cmp::Reverse(dependents[*place]));
        let mut scripts = tour.scripts.clone();
        scripts.retain(|it| it.makes_before < tour.makes.len());
        let doubts = [
            dormant.and_then(caller).map(Doubt::NotStarted),
            (!unfollowed.is_empty()).then_some(Doubt::SubMakes(unfollowed)),
            (!guarded.is_empty()).then(|| Doubt::MayNotRun(guarded.into_iter().collect())),
            (!scripts.is_empty()).then_some(Doubt::MayWrite(scripts)),
            (!stamps.is_empty()).then(|| Doubt::MayNotChange(stamps.iter().map(|it| entries[*it].name()).collect())),
        ];
        self.summary.doubts.extend(doubts.into_iter().flatten());
    }
}

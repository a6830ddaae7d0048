//! How each goal stands, and why it is one.

use base::{Name, name};
use eval::Session;
use model::{Location, Origin};

use crate::outline::{Job, Outline};
use crate::sub_makes::{Rebase, View, Work};

use super::Rank;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outlook {
    UpToDate,
    /// No file is out of date, but recipes run each time.
    FilesUpToDate,
    /// The goal is up to date, but files below it are not, such as order-only prerequisites.
    WorkBelow,
    /// It is out of date if a sub-make runs that may not.
    MayBeOutOfDate,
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

impl Rebase for DefaultGoal {
    fn rebase(&mut self, view: &mut View<'_, '_>) {
        let (DefaultGoal::FirstTarget(at) | DefaultGoal::Marked(at) | DefaultGoal::Assigned(_, at)) = self;
        at.rebase(view);
    }
}

pub(super) fn default_goal(session: &Session, goal: Name) -> DefaultGoal {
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

/// That of a goal which can be made. `is_below` says which entries it stands for.
pub(super) fn outlook(outline: &Outline, goal: usize, is_below: impl Fn(usize) -> bool) -> Outlook {
    let jobs = || outline.jobs.iter().filter(|job| is_below(job.entry) && (!job.is_upkeep || job.entry == goal));
    let is_real = |job: &&Job| job.outcome.work.is_real();
    let is_built =
        |place: &usize| outline.entries[*place].rank >= Rank::HasRecipe && outline.entries[*place].file.time.exists();
    let (entry, has_files) = (&outline.entries[goal], || (0..outline.entries.len()).filter(is_built).any(&is_below));
    let is_stale = entry.is_stale() || entry.work() == Some(Work::Plumbing);
    match jobs().filter(is_real).map(|job| job.outcome.is_sure).max() {
        None if jobs().next().is_none() => Outlook::UpToDate,
        None if has_files() => Outlook::FilesUpToDate,
        _ if !is_stale => Outlook::WorkBelow,
        Some(false) => Outlook::MayBeOutOfDate,
        _ => Outlook::OutOfDate,
    }
}

//! Whether one target is stale, and why.

use std::fmt;

use base::Name;
use bstr::ByteSlice;
use graph::{Change, NodeId, Reason, Recollection, State, Status, Verdict};
use model::{Location, Makefile, RecipeLine};
use world::{Mtime, ReadError};

use super::Forecast;
use crate::sub_makes::{Rebase, View, Work, is_trivial, newer_file, rebase_fields};

/// Why make takes a file for missing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Absence {
    NotThere,
    /// It is a makefile, and reading it has failed.
    Unreadable(ReadError),
}

impl Absence {
    pub(super) fn of(makefile: &Makefile) -> Absence {
        makefile.error.filter(|error| *error != ReadError::NOT_FOUND).map_or(Absence::NotThere, Absence::Unreadable)
    }
}

/// What follows the file's name.
impl fmt::Display for Absence {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Absence::NotThere => write!(out, "does not exist"),
            Absence::Unreadable(error) => write!(out, "cannot be read ({})", error.describe()),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Why {
    UpToDate,
    /// The file is there, and no rule makes it.
    Source,
    /// `-o`
    AssumedOld,
    /// An intermediate file that nothing stale needs.
    NotNeeded,
    Phony,
    Missing(Absence),
    PeerMissing(Name),
    Newer(Name),
    /// This prerequisite is remade first.
    Remade(Name),
    /// This prerequisite is phony or never becomes a file, and so always counts as newer.
    NeverAFile(Name),
    /// The recipe of this target makes it too.
    MadeWith(Name),
    Unconditional,
    /// `-B`
    Forced,
    /// The record of its last run shows this change.
    Recorded(Change),
    /// A prerequisite is newer, but the record shows that nothing has changed.
    Unchanged,
    NoRule(Absence),
    /// This prerequisite cannot be made.
    Blocked(Name),
}

impl Why {
    /// A word that programs can match.
    pub fn key(self) -> &'static str {
        match self {
            Why::UpToDate => "up-to-date",
            Why::Source => "source",
            Why::AssumedOld => "assumed-old",
            Why::NotNeeded => "not-needed",
            Why::Phony => "phony",
            Why::Missing(Absence::NotThere) => "missing",
            Why::Missing(Absence::Unreadable(_)) => "unreadable",
            Why::PeerMissing(_) => "peer-missing",
            Why::Newer(_) => "newer-prerequisite",
            Why::Remade(_) => "remade-prerequisite",
            Why::NeverAFile(_) => "phony-prerequisite",
            Why::MadeWith(_) => "made-with-peer",
            Why::Unconditional => "unconditional",
            Why::Forced => "forced",
            Why::Recorded(change) => change.kind.key(),
            Why::Unchanged => "unchanged",
            Why::NoRule(_) => "no-rule",
            Why::Blocked(_) => "blocked",
        }
    }

    pub fn is_stale(self) -> bool {
        !matches!(self, Why::UpToDate | Why::Unchanged | Why::Source | Why::AssumedOld | Why::NotNeeded)
    }

    /// The other file that the reason names.
    pub fn culprit(self) -> Option<Name> {
        match self {
            Why::PeerMissing(name) | Why::Newer(name) | Why::Remade(name) => Some(name),
            Why::NeverAFile(name) | Why::MadeWith(name) | Why::Blocked(name) => Some(name),
            _ => None,
        }
    }
}

/// A clause about the target, such as "'a.c' is newer".
impl fmt::Display for Why {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Why::UpToDate => write!(out, "it is up to date"),
            Why::Source => write!(out, "it exists, and no rule makes it"),
            Why::AssumedOld => write!(out, "-o says to take it as old"),
            Why::NotNeeded => write!(out, "it is an intermediate file that nothing stale needs"),
            Why::Phony => write!(out, "it is phony"),
            Why::Missing(absence) => write!(out, "it {absence}"),
            Why::PeerMissing(peer) => write!(out, "'{peer}', which the same recipe makes, does not exist"),
            Why::Newer(name) => write!(out, "'{name}' is newer"),
            Why::Remade(name) => write!(out, "'{name}' is remade first"),
            Why::NeverAFile(name) => write!(out, "'{name}' is not a file, so it always counts as newer"),
            Why::MadeWith(peer) => write!(out, "the recipe of '{peer}' makes it too"),
            Why::Unconditional => write!(out, "a double-colon rule without prerequisites always runs"),
            Why::Forced => write!(out, "-B remakes everything"),
            Why::Recorded(change) => change.fmt(out),
            Why::Unchanged => write!(out, "a prerequisite is newer, but all that it is made from is the same"),
            Why::NoRule(absence) => write!(out, "it {absence}, and no rule makes it"),
            Why::Blocked(name) => write!(out, "'{name}' cannot be made"),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    Unseen,
    Named,
    /// It has no recipe, or one that leaves the work to others.
    HasRule,
    HasRecipe,
    Runs,
    Writes,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Standing {
    pub name: Name,
    /// Whether a recipe runs for it. A stale target may have none, or the build may fail before it.
    pub remake: bool,
    pub why: Why,
    /// The line that made the culprit its prerequisite.
    pub declared_at: Option<Location>,
}

rebase_fields!(Standing: name, why, declared_at);

impl Rebase for Why {
    fn rebase(&mut self, view: &mut View<'_, '_>) {
        if let Why::PeerMissing(name)
        | Why::Newer(name)
        | Why::Remade(name)
        | Why::NeverAFile(name)
        | Why::MadeWith(name)
        | Why::Blocked(name) = self
        {
            name.rebase(view);
        } else if let Why::Recorded(change) = self {
            change.rebase(view);
        }
    }
}

impl Rebase for Change {
    fn rebase(&mut self, view: &mut View<'_, '_>) {
        if self.kind.names_file() {
            self.subject.rebase(view);
        }
    }
}

impl Forecast {
    /// `None` if the goals do not lead to this target.
    pub fn standing(&self, name: Name) -> Option<Standing> {
        self.standing_of(self.graph.find(name)?)
    }

    pub fn standing_of(&self, id: NodeId) -> Option<Standing> {
        let why = self.why(id)?;
        let culprit = why.culprit().filter(|_| !matches!(why, Why::PeerMissing(_) | Why::MadeWith(_)));
        Some(Standing {
            name: self.graph[id].name,
            remake: self.is_remade(id),
            why,
            declared_at: culprit.and_then(|name| self.graph.declaration(id, self.graph.find(name)?)),
        })
    }

    /// Every file that the walk considered, in the order in which it came across them.
    pub fn considered(&self) -> impl Iterator<Item = NodeId> {
        self.graph.ids().filter(|id| self.graph.resolve(*id) == *id && self.why(*id).is_some())
    }

    pub fn is_remade(&self, id: NodeId) -> bool {
        self.made_by.get(&id).is_some_and(|run| *run < self.reached_runs().len())
    }

    /// How well this make knows the making of a file. Of the makes that name it, the one with the highest rank owns it.
    pub(crate) fn rank(&self, id: NodeId) -> Rank {
        let node = &self.graph[id];
        let works = |line: &RecipeLine| {
            let text = line.written.bytes();
            !is_trivial(text) && !text.contains_str("MAKE)") && !text.contains_str("MAKE}")
        };
        match self.outcome(id).map(|it| it.work) {
            Some(Work::Writes) => Rank::Writes,
            Some(Work::Plumbing) => Rank::HasRule,
            Some(_) => Rank::Runs,
            None if node.recipe.as_ref().is_some_and(|it| it.lines.iter().any(works)) => Rank::HasRecipe,
            None if self.why(id).is_none() => Rank::Unseen,
            None if node.lacks_rule() => Rank::Named,
            None => Rank::HasRule,
        }
    }

    pub fn why(&self, id: NodeId) -> Option<Why> {
        let (graph, node) = (&self.graph, &self.graph[id]);
        let has_failed = |id: &NodeId| graph[*id].state == State::Done(Status::Failed);
        if has_failed(&id) {
            let below = || node.edges.iter().map(|edge| edge.node);
            let culprit = below().find(has_failed).or_else(|| below().find(|it| graph[*it].is_intermediate()));
            return Some(culprit.map_or(Why::NoRule(self.absence(id)), |culprit| Why::Blocked(graph[culprit].name)));
        }
        Some(match (node.verdict, self.made_by.get(&id)) {
            (_, None) if self.idle.contains(&id) => Why::UpToDate,
            (Some(Verdict::Remake(reason)), _) => self.translate(id, reason),
            (_, Some(run)) => Why::MadeWith(graph[self.runs[*run].node].name),
            (Some(_), _) if node.recipe.is_none() && graph.rules.target(node.name).is_none() => Why::Source,
            (Some(_), _) if node.recollection() == Some(Recollection::Same) => Why::Unchanged,
            (Some(_), _) => Why::UpToDate,
            _ if node.first_time == Some(Mtime::OLD) => Why::AssumedOld,
            _ if node.is_intermediate() && node.first_time.is_some() => Why::NotNeeded,
            _ => return None,
        })
    }

    pub(super) fn absence(&self, id: NodeId) -> Absence {
        self.unreadable.get(&self.graph[id].name).copied().unwrap_or(Absence::NotThere)
    }

    fn translate(&self, target: NodeId, reason: Reason) -> Why {
        let name = |id| self.graph[id].name;
        match reason {
            Reason::Phony => Why::Phony,
            Reason::Missing => Why::Missing(self.absence(target)),
            Reason::PeerMissing(peer) => Why::PeerMissing(name(peer)),
            Reason::Unmade(_) if let Some(file) = newer_file(&self.graph, target) => {
                self.translate(target, Reason::Newer(file))
            }
            Reason::Newer(id) if self.is_written(id) || self.planned_time(id).is_some() => Why::Remade(name(id)),
            Reason::Newer(id) => Why::Newer(name(id)),
            Reason::Unmade(id) => Why::NeverAFile(name(id)),
            Reason::Unconditional => Why::Unconditional,
            Reason::Forced => Why::Forced,
            Reason::Recorded(change) => Why::Recorded(change),
        }
    }
}

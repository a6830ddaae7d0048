//! The one rule for whether a target must be remade, and why.

use base::cat;
use eval::Result;
use model::{Marks, Policy, Traits};
use world::Mtime;

use crate::{Change, Expander, Graph, NodeId, Recollection};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    Phony,
    Missing,
    /// Another target of the same recipe is missing.
    PeerMissing(NodeId),
    /// This prerequisite is newer, was just remade, or is an intermediate file whose own prerequisites are.
    Newer(NodeId),
    /// This prerequisite is phony, or no file even after it was brought up to date.
    Unmade(NodeId),
    /// A double-colon rule without prerequisites always runs, as does BSD's `!` rule.
    Unconditional,
    /// `-B`
    Forced,
    /// The record of its last run shows this change.
    Recorded(Change),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    UpToDate,
    Remake(Reason),
}

/// What a target's prerequisites are compared with.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Baseline {
    pub time: Mtime,
    /// Set if the target must be remade whatever its prerequisites are.
    pub absent: Option<Reason>,
}

impl Baseline {
    /// Why a prerequisite with this time makes the target stale, if it does.
    #[inline]
    pub fn compare(&self, prerequisite: NodeId, time: Mtime) -> Option<Reason> {
        if !time.exists() {
            return Some(Reason::Unmade(prerequisite));
        }
        (time > self.time).then_some(Reason::Newer(prerequisite))
    }
}

impl Graph {
    /// The target's time, or that of its oldest peer. `was_searched`: its pattern rule was found before this visit.
    pub(crate) fn baseline(&mut self, expander: &mut dyn Expander, id: NodeId, was_searched: bool) -> Result<Baseline> {
        let mut time = self.time(expander, id)?;
        let node = &self[id];
        if !time.exists() {
            return Ok(Baseline { time, absent: Some(if node.is_phony() { Reason::Phony } else { Reason::Missing }) });
        }
        if node.marks.contains(Marks::LOW_RESOLUTION) && time.is_real() {
            if time.nanoseconds() != 0 {
                let text =
                    cat!("*** Warning: .LOW_RESOLUTION_TIME file '", node.name, "' has a high resolution time stamp");
                expander.warn(None, text);
            }
            time = time.end_of_second();
        }
        // The peers of a pattern rule that is found only after the comparison has begun do not count.
        let are_known = was_searched || node.recipe_source == crate::RecipeSource::Explicit;
        for peer in if are_known { node.peers.clone() } else { Box::default() } {
            let of_peer = self.time(expander, peer)?;
            if !of_peer.exists() {
                return Ok(Baseline { time, absent: Some(Reason::PeerMissing(peer)) });
            }
            time = time.min(of_peer);
        }
        Ok(Baseline { time, absent: None })
    }

    /// A missing prerequisite that closed a cycle under `--shuffle`, and stays on the list as another was struck out.
    pub(crate) fn missing_in_cycle(&self, id: NodeId) -> Option<NodeId> {
        let telling = Traits::CIRCULAR | Traits::EXTRA | Traits::ORDER_ONLY;
        let listed = self[id].edges.iter().filter(|edge| edge.traits & telling == Traits::CIRCULAR);
        let is_missing = |id: &NodeId| self.known_time(*id).is_some_and(|time| !time.exists());
        listed.map(|edge| edge.node).find(|id| !self[*id].is_intermediate() && is_missing(id))
    }

    /// GNU make visits all prerequisites again after waiting for one, and by then only a missing one has changed.
    pub(crate) fn forget_changes(&mut self, id: NodeId) {
        for place in 0..self[id].edges.len() {
            if self.known_time(self[id].edges[place].node).is_some_and(Mtime::exists) {
                self[id].edges[place].traits -= Traits::CHANGED;
            }
        }
    }

    /// The verdict, once all prerequisites are up to date. `stale` is the first reason that they gave.
    /// Also marks the prerequisites that go into `$?`.
    pub(crate) fn decide(&mut self, id: NodeId, baseline: Baseline, stale: Option<Reason>, forced: bool) -> Verdict {
        let node = &self[id];
        let (stale, renews_all) = match node.recollection() {
            Some(Recollection::Same) => (None, false),
            Some(Recollection::Changed(change)) => (Some(Reason::Recorded(change)), true),
            Some(Recollection::Outdated(by)) if node.edges.iter().any(|edge| edge.node == by) => {
                (Some(Reason::Newer(by)), forced)
            }
            Some(Recollection::Unsure(_) | Recollection::Outdated(_)) | None => {
                (stale, forced || baseline.absent.is_some())
            }
        };
        let reason = match baseline.absent {
            Some(reason) => Some(reason),
            None if node.prerequisites().next().is_none() && self.is_double_colon(id) => Some(Reason::Unconditional),
            None if node.marks.contains(Marks::ALWAYS) => Some(Reason::Unconditional),
            // With no recipe there is nothing to do, unless a prerequisite has really changed.
            None if node.recipe.is_none() && !self.policy.contains(Policy::PASSES_ON_TIMES) => {
                stale.filter(|_| forced || !node.marks.contains(Marks::TARGET) || node.has_changed_prerequisite())
            }
            None => stale.or(forced.then_some(Reason::Forced)),
        };
        let Some(reason) = reason else { return Verdict::UpToDate };
        for place in 0..node.edges.len() {
            let time = self.known_time(self[id].edges[place].node);
            if renews_all || time.is_some_and(|time| time > baseline.time) {
                self[id].edges[place].traits |= Traits::CHANGED;
            }
        }
        Verdict::Remake(reason)
    }
}

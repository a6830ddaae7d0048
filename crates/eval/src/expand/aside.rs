//! Evaluation after a reading that leaves no trace, and results that are kept from one reading to the next.

use std::sync::Arc;

use model::Globals;
use rustc_hash::FxHashSet;

use super::session::Session;
use crate::error::{Result, Stop};
use crate::state::doubt::Doubt;
use crate::timeline::Phase;
use crate::timeline::memo::Memo;
use crate::timeline::unit::Moment;

/// The global variables at some moment after a reading, before any `$(eval)` of a later recipe.
#[derive(Clone)]
pub struct Bookmark(Arc<Globals>);

impl Session {
    pub fn bookmark(&self) -> Bookmark {
        Bookmark(self.reading.globals.clone())
    }

    /// Whether no global variable has been set since.
    pub fn is_at(&self, bookmark: &Bookmark) -> bool {
        Arc::ptr_eq(&self.reading.globals, &bookmark.0)
    }

    /// As [`Session::aside`], with the global variables as they were, unless the reading is a recorded one. It copies
    /// the reading only for work that has an `$(eval)`, which it starts again.
    pub fn aside_from<T>(&mut self, bookmark: &Bookmark, work: impl Fn(&mut Session) -> Result<T>) -> Result<T> {
        if self.timeline.is_some() {
            return self.aside(work);
        }
        let globals = self.reading.globals.clone();
        self.take_globals(&bookmark.0);
        self.outside.refuses_eval = true;
        let mut result = work(self);
        self.outside.refuses_eval = false;
        if matches!(result, Err(Stop::NeedsLive(_))) {
            self.take_globals(&bookmark.0);
            result = self.aside(work);
        }
        self.take_globals(&globals);
        result
    }

    fn take_globals(&mut self, globals: &Arc<Globals>) {
        if !Arc::ptr_eq(&self.reading.globals, globals) {
            self.unpublish();
            self.reading.globals = globals.clone();
        }
    }

    /// Runs `work`, and then undoes what its expansions have done to the variables and rules.
    pub fn aside<T>(&mut self, work: impl FnOnce(&mut Session) -> T) -> T {
        let Some(timeline) = &mut self.timeline else {
            let saved = self.reading.clone();
            let result = work(self);
            self.unpublish();
            let edits = std::mem::replace(&mut self.reading, saved).target_edits;
            self.reading.target_edits = edits + 1;
            return result;
        };
        let (checkpoint, frame) = (timeline.checkpoint(&self.reading), std::mem::take(&mut timeline.frame));
        let result = work(self);
        if self.timeline().is_some_and(|timeline| timeline.has_saved_since(&checkpoint)) {
            self.unpublish();
        }
        if let Some(timeline) = &mut self.timeline {
            timeline.roll_back(checkpoint, &mut self.reading);
            (timeline.frame, timeline.probe.is_in_recipe) = (frame, false);
            timeline.probe.evaluated.clear();
        }
        result
    }

    /// The same, back in the read phase and with the variables as they were at a moment of it.
    pub fn aside_at<T>(&mut self, moment: Moment, work: impl FnOnce(&mut Session) -> T) -> T {
        self.aside(|session| {
            session.unpublish();
            session.reading.modes.sealed = false;
            if let Some(timeline) = &mut session.timeline {
                timeline.phase = Phase::Over(Some(moment));
                timeline.tables.turn_back();
            }
            work(session)
        })
    }

    /// Begins an expansion whose doubt is wanted. `is_in_recipe`: it sees target-specific variables.
    pub fn begin_probe(&mut self, is_in_recipe: bool) {
        self.take_doubt();
        self.timeline.iter_mut().for_each(|timeline| timeline.probe.is_in_recipe = is_in_recipe);
    }

    /// The doubt that has arisen since the last call.
    pub fn take_doubt(&mut self) -> Doubt {
        self.timeline_mut().map_or(Doubt::None, |timeline| std::mem::take(&mut timeline.frame.own))
    }

    /// Runs `work`, and notes which variables it reads.
    pub fn memoize<T>(&mut self, work: impl FnOnce(&mut Session) -> T) -> Memo<T> {
        let outer = self.timeline_mut().and_then(|timeline| timeline.revisions.reads.replace(FxHashSet::default()));
        let mut memo = Memo { value: work(self), reads: FxHashSet::default(), revision: 0 };
        if let Some(timeline) = &mut self.timeline {
            memo.reads = std::mem::replace(&mut timeline.revisions.reads, outer).unwrap_or_default();
            memo.revision = timeline.revisions.current;
        }
        self.read_through(&memo);
        memo
    }

    /// Whether doing the work again would give the same.
    pub fn holds<T>(&mut self, memo: &mut Memo<T>) -> bool {
        let revisions = self.timeline().map(|timeline| &timeline.revisions).filter(|revisions| revisions.holds(memo));
        let Some(revision) = revisions.map(|revisions| revisions.current) else { return false };
        memo.revision = revision;
        self.read_through(memo);
        true
    }

    /// What uses a memo depends on all that the memo does.
    fn read_through<T>(&mut self, memo: &Memo<T>) {
        if let Some(reads) = self.timeline_mut().and_then(|timeline| timeline.revisions.reads.as_mut()) {
            reads.extend(&memo.reads);
        }
    }

    /// The result in `slot` if it holds, or else a new one from `work`, which is kept there.
    pub fn recall<'m, T>(&mut self, slot: &'m mut Option<Memo<T>>, work: impl FnOnce(&mut Session) -> T) -> &'m mut T {
        slot.take_if(|memo| !self.holds(memo));
        &mut slot.get_or_insert_with(|| self.memoize(work)).value
    }
}

//! Once many files have been looked at with no command between, more will be. Other cores look at those ahead of the walk.

use base::{Name, NameMap};
use model::Rules;
use world::{Db, Mtime};

use crate::search::published::match_implicit_rule;
use crate::{Expander, Graph};

/// After so many looks with no command between, the graph counts as large.
const MANY_LOOKS: usize = 128;

/// Goes where the explicit rules lead from the goals, in the order of the walk. Other files may never be asked for.
#[derive(Debug, Default)]
pub(crate) struct Lookahead {
    /// The session's count of commands when `looks` began.
    commands: u64,
    looks: usize,
    /// The next is the last.
    pending: Vec<Name>,
    reached: NameMap<()>,
}

impl Lookahead {
    pub fn begin(&mut self, goals: impl DoubleEndedIterator<Item = Name>) {
        (self.looks, self.pending) = (0, goals.rev().collect());
    }

    pub fn is_large(&self) -> bool {
        self.looks >= MANY_LOOKS
    }

    fn next(&mut self, rules: &Rules) -> Option<Name> {
        let (name, start) = (self.pending.pop()?, self.pending.len());
        let below = rules.groups_of(name).flat_map(model::Group::known).map(|it| it.name);
        self.pending.extend(below.filter(|name| self.reached.slot(*name).replace(()).is_none()));
        self.pending[start..].reverse();
        Some(name)
    }
}

impl Graph {
    /// Call it before each look at a file.
    pub(crate) fn fetch_ahead(&mut self, expander: &dyn Expander) {
        let ahead = &mut self.lookahead;
        if std::mem::replace(&mut ahead.commands, expander.outside().commands) != expander.outside().commands {
            ahead.looks = 0;
        }
        ahead.looks += 1;
        if !ahead.is_large() || !ahead.looks.is_power_of_two() {
            return;
        }
        let most = ahead.looks * 64;
        let mut window: Vec<Name> = std::iter::from_fn(|| ahead.next(&self.rules)).take(most).collect();
        window.retain(|name| self.find(*name).is_none_or(|id| self[id].time.is_none()));
        let work = window.iter().map(|name| (*name, self.awaits_search(expander, *name)));
        expander.db().stop_stat_ahead();
        expander.db().work_ahead(work, |db, (name, awaits_search)| {
            if db.time_ahead(*name).is_ok_and(Mtime::exists) && *awaits_search {
                match_implicit_rule(db, db.path(*name));
            }
        });
    }
}

//! What must not run side by side under `-j`: the targets of `.ORDER`, and those of one shared command.

use base::words::join;
use base::{Name, cat};
use options::Jobs;
use options::bsd::Debug;
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::bsd::reference;

use super::expand::local_variable;
use super::rule::group;
use crate::recipe::Recipe;
use crate::rules::{Marks, Prerequisite, Traits};
use crate::session::Session;

impl Session {
    pub(super) fn is_parallel(&self) -> bool {
        !matches!(self.options.jobs, Jobs::Unset | Jobs::Limit(1))
            && !self.rules.settings.everywhere.contains(Marks::NOT_PARALLEL)
    }

    /// `needed` is all that the goals need, each after its prerequisites.
    pub(super) fn order_jobs(&mut self, needed: &[Name]) {
        if self.options.bsd.sequential {
            self.rules_mut().settings.everywhere |= Marks::NOT_PARALLEL;
        }
        if !self.is_parallel() {
            return;
        }
        let places: FxHashMap<Name, usize> = needed.iter().copied().zip(0..).collect();
        for (mut targets, recipe) in std::mem::take(&mut self.bsd.siblings) {
            targets.retain(|target| places.contains_key(target));
            if targets.len() < 2 || self.names_its_target(&recipe) {
                continue;
            }
            targets.sort_by_key(|target| places[target]);
            targets.dedup();
            self.trace(Debug::GROUPS, || cat!("group: one command makes ", join(&targets)));
            for pair in targets.windows(2) {
                self.hold_back(pair[1], pair[0]);
                self.rules_mut().mention(pair[1], Marks::SIBLING);
            }
        }
        for (earlier, later) in std::mem::take(&mut self.bsd.order) {
            if places.contains_key(&earlier) && places.contains_key(&later) && !self.needs(earlier, later) {
                self.hold_back(later, earlier);
            }
        }
    }

    fn hold_back(&mut self, later: Name, earlier: Name) {
        if self.rules.target(later).is_some() {
            self.trace(Debug::HELD_BACK, || cat!("held back: ", later, " waits for ", earlier));
            let edge = Prerequisite { name: earlier, traits: Traits::ORDER_ONLY | Traits::EXTRA };
            self.rules_mut().target_mut(later).rules[0].groups.push(group([edge], None));
        }
    }

    fn needs(&self, target: Name, other: Name) -> bool {
        let (mut waiting, mut seen) = (vec![target], FxHashSet::default());
        while let Some(name) = waiting.pop() {
            if name == other {
                return true;
            }
            waiting.extend(self.prerequisite_names(name).into_iter().filter(|next| seen.insert(*next)));
        }
        false
    }

    /// Whether the commands use `$@`, `$*` or `$<`, themselves or through variables, and so differ between targets.
    fn names_its_target(&self, recipe: &Recipe) -> bool {
        let mut waiting: Vec<&[u8]> = recipe.lines.iter().map(|line| line.written.bytes()).collect();
        let mut seen = FxHashSet::default();
        while let Some(text) = waiting.pop() {
            let mut from = 0;
            while let Some(dollar) = text.get(from..).and_then(|rest| memchr::memchr(b'$', rest)).map(|len| from + len)
            {
                from = dollar + 2;
                let Some(name) = reference::parse(text, dollar).map(|found| &text[found.name]) else { break };
                if matches!(local_variable(name), Some((b'@' | b'*' | b'<', _))) {
                    return true;
                }
                let variable = Name::find(name).filter(|name| seen.insert(*name)).and_then(|it| self.globals().get(it));
                waiting.extend(variable.map(|variable| variable.value.bytes()));
            }
        }
        false
    }
}

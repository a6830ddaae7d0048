//! What must not run side by side under `-j`: the targets of `.ORDER`, and those of one shared command.

use base::words::join;
use base::{Name, cat};
use model::{Marks, Prerequisite, Recipe, Traits};
use options::Jobs;
use options::bsd::Debug;
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::bsd::reference;

use super::expand::local_variable;
use super::resolve::prerequisite_names;
use super::rule::group;
use super::trace;
use crate::expand::session::Session;

pub(super) fn is_parallel(session: &Session) -> bool {
    !matches!(session.reading.options.jobs, Jobs::Unset | Jobs::Limit(1))
        && !session.reading.rules.settings.everywhere.contains(Marks::NOT_PARALLEL)
}

/// `needed` is all that the goals need, each after its prerequisites.
pub(super) fn order_jobs(session: &mut Session, needed: &[Name]) {
    if session.reading.options.bsd.sequential {
        session.rules_mut().settings.everywhere |= Marks::NOT_PARALLEL;
    }
    if !is_parallel(session) {
        return;
    }
    let places: FxHashMap<Name, usize> = needed.iter().copied().zip(0..).collect();
    for (mut targets, recipe) in std::mem::take(&mut session.reading.bsd_rules_mut().siblings) {
        targets.retain(|target| places.contains_key(target));
        if targets.len() < 2 || names_its_target(session, &recipe) {
            continue;
        }
        targets.sort_by_key(|target| places[target]);
        targets.dedup();
        trace(session, Debug::GROUPS, || cat!("group: one command makes ", join(&targets)));
        for pair in targets.windows(2) {
            hold_back(session, pair[1], pair[0]);
            session.rules_mut().mention(pair[1], Marks::SIBLING);
        }
    }
    for (earlier, later) in std::mem::take(&mut session.reading.bsd_rules_mut().order) {
        if places.contains_key(&earlier) && places.contains_key(&later) && !needs(session, earlier, later) {
            hold_back(session, later, earlier);
        }
    }
}

fn hold_back(session: &mut Session, later: Name, earlier: Name) {
    if session.reading.rules.target(later).is_some() {
        trace(session, Debug::HELD_BACK, || cat!("held back: ", later, " waits for ", earlier));
        let edge = Prerequisite { name: earlier, traits: Traits::ORDER_ONLY | Traits::EXTRA };
        session.rules_mut().target_mut(later).rules[0].groups.push(group([edge], None));
    }
}

fn needs(session: &Session, target: Name, other: Name) -> bool {
    let (mut waiting, mut seen) = (vec![target], FxHashSet::default());
    while let Some(name) = waiting.pop() {
        if name == other {
            return true;
        }
        waiting.extend(prerequisite_names(session, name).into_iter().filter(|next| seen.insert(*next)));
    }
    false
}

/// Whether the commands use `$@`, `$*` or `$<`, themselves or through variables, and so differ between targets.
fn names_its_target(session: &mut Session, recipe: &Recipe) -> bool {
    let mut waiting: Vec<model::Value> = recipe.lines.iter().map(|line| line.written.clone()).collect();
    let mut seen = FxHashSet::default();
    while let Some(text) = waiting.pop() {
        let (text, mut from) = (text.bytes(), 0);
        while let Some(dollar) = text.get(from..).and_then(|rest| memchr::memchr(b'$', rest)).map(|len| from + len) {
            from = dollar + 2;
            let Some(name) = reference::parse(text, dollar).map(|found| &text[found.name]) else { break };
            if matches!(local_variable(name), Some((b'@' | b'*' | b'<', _))) {
                return true;
            }
            let variable = Some(Name::new(name)).filter(|name| seen.insert(*name)).and_then(|it| session.global(it));
            waiting.extend(variable.map(|variable| variable.value.clone()));
        }
    }
    false
}

//! Enters a rule into the tables.

use std::sync::Arc;

use base::{Name, cat, name};
use model::{Group, Keep, List, Marks, Overridden, Pattern, PatternRule, Prerequisite, Recipe, Rule};
use smallvec::SmallVec;

use super::session::Session;
use crate::error::{Result, Stop};
use crate::state::declaration::NewRule;

pub(super) fn enter_rule(session: &mut Session, rule: &NewRule) -> Result<()> {
    if Pattern::new(rule.targets[0].bytes()).has_percent() {
        return record_pattern_rule(session, rule);
    }
    look_ahead(session);
    record_explicit_rule(session, rule)
}

fn with_stem(list: &[Prerequisite], stem: &[u8]) -> Arc<[Prerequisite]> {
    let named =
        |it: &Prerequisite| Prerequisite { name: Name::new(Pattern::new(it.name.bytes()).with_stem(stem)), ..*it };
    list.iter().map(named).filter(|it| it.name != Name::EMPTY).collect()
}

/// Whether a target's name is neither special nor worth a warning.
fn is_usual(name: Name) -> bool {
    match name.bytes() {
        [b'.', second, ..] => *second == b'.',
        name => name.first().is_some_and(u8::is_ascii),
    }
}

/// Where rules come in bulk with no command between them, the times of their files will be wanted next. A name without
/// an extension is more often an action, of which a project may have far more than any goal needs.
fn look_ahead(session: &mut Session) {
    const BATCH: usize = 1024;
    let (seen, commands) = session.reading.looked_ahead;
    let fresh = session.reading.rules.mentioned().get(seen..).unwrap_or_default();
    if fresh.len() >= BATCH {
        if commands == session.outside.commands {
            let has_extension =
                |name: &Name| base::path::split(name.bytes()).1.iter().skip(1).any(|byte| *byte == b'.');
            session.outside.db.stat_ahead(fresh, has_extension);
        }
        session.reading.looked_ahead = (seen + fresh.len(), session.outside.commands);
    }
}

fn record_pattern_rule(session: &mut Session, rule: &NewRule) -> Result<()> {
    if rule.pattern.is_some() {
        return Err(Stop::fatal(rule.at, "mixed implicit and static pattern rules"));
    }
    let targets: SmallVec<_> = rule.targets.iter().map(|target| Pattern::new(target.bytes()).interned()).collect();
    if !targets.iter().all(Pattern::has_percent) {
        return Err(Stop::fatal(rule.at, "mixed implicit and normal rules"));
    }
    let (list, recipe) = (rule.list.clone(), rule.recipe.clone());
    let shape = PatternRule { targets, prerequisites: list, terminal: rule.double_colon, has_recipe: recipe.is_some() };
    session.rules_mut().add_pattern(shape, recipe, Some(rule.at), Keep::Newer);
    Ok(())
}

fn record_explicit_rule(session: &mut Session, rule: &NewRule) -> Result<()> {
    let (list, recipe) = (&rule.list, rule.recipe.as_ref());
    let peers: Option<Arc<[Name]>> = rule.grouped.then(|| rule.targets.as_slice().into());
    if let (List::Known(list), None) = (list, &rule.pattern) {
        let rules = session.rules_mut();
        list.iter().for_each(|prerequisite| rules.mention(prerequisite.name, Marks::EXPLICIT));
    }
    let mut regrouped = Vec::new();
    let is_bare = matches!(list, List::Known(list) if list.is_empty())
        && (recipe.is_none() && rule.pattern.is_none() && !rule.double_colon);
    for &written in &rule.targets {
        let mut name = written;
        if base::find::byte(b'%', written.bytes()).is_some() {
            let pattern = Pattern::new(written.bytes());
            if pattern.has_percent() {
                session.warn(rule.at, "*** mixed implicit and normal rules: deprecated syntax");
            }
            name = pattern.name();
        }
        if is_bare && session.reading.rules.marks(name).contains(Marks::ORDINARY) {
            continue;
        }
        let (mut list, mut stem) = (Some(list.clone()), None);
        if let Some(pattern) = &rule.pattern {
            stem = pattern.stem(name.bytes()).map(Name::new);
            list = static_prerequisites(session, list.filter(|_| stem.is_some()), stem);
            if stem.is_none() {
                session.warn(rule.at, cat!("target '", name, "' doesn't match the target pattern"));
                stem = Some(name);
            }
        }
        let list = list.filter(|list| !matches!(list, List::Known(known) if known.is_empty()));
        let group = list.map(|list| Group { list, at: Some(rule.at) });
        check_conflicts(session, name, rule, recipe, group.is_some())?;
        let is_new = !session.reading.rules.marks(name).contains(Marks::TARGET);
        session.reading.suffixes_changed |= name == name!(".SUFFIXES");
        let rules = session.rules_mut();
        let ordinary = if is_usual(name) && !rule.double_colon { Marks::ORDINARY } else { Marks::empty() };
        rules.mention(name, Marks::EXPLICIT | Marks::TARGET | ordinary);
        let target = rules.target_mut(name);
        if rule.double_colon && !is_new {
            target.rules.push(Rule::default());
        }
        target.double_colon = rule.double_colon;
        let Some(entry) = target.rules.last_mut() else { continue };
        match (group, recipe) {
            (Some(group), Some(_)) => entry.groups.insert(0, group),
            (Some(group), None) => entry.groups.push(group),
            (None, _) if name == name!(".SUFFIXES") => entry.groups.clear(),
            (None, None) if name == name!(".DEFAULT") => entry.recipe = None,
            (None, _) => {}
        }
        if recipe.is_some() || entry.at.is_none() {
            entry.at = Some(rule.at);
        }
        entry.recipe = recipe.cloned().or(entry.recipe.take());
        entry.stem = stem.or(entry.stem);
        if peers.is_some() && std::mem::replace(&mut entry.peers, peers.clone()).is_some() {
            regrouped.push(name);
        }
    }
    for name in regrouped.into_iter().rev() {
        session.warn(recipe.and_then(|it| it.at), cat!("warning: overriding group membership for target '", name, "'"));
    }
    Ok(())
}

fn static_prerequisites(session: &mut Session, list: Option<List>, stem: Option<Name>) -> Option<List> {
    Some(match list? {
        List::Deferred(text, _) => List::Deferred(text, stem),
        List::Known(patterns) => {
            let (list, rules) = (with_stem(&patterns, stem?.bytes()), session.rules_mut());
            list.iter().for_each(|prerequisite| rules.mention(prerequisite.name, Marks::MENTIONED));
            List::Known(list)
        }
    })
}

fn check_conflicts(
    session: &mut Session,
    name: Name,
    rule: &NewRule,
    recipe: Option<&Arc<Recipe>>,
    has_group: bool,
) -> Result<()> {
    if name == name!(".WAIT") {
        // Each is said once.
        let earlier = || session.reading.rules.target(name).into_iter().flat_map(|target| &target.rules);
        if has_group && earlier().all(|it| it.groups.is_empty()) {
            session.warn(rule.at, ".WAIT should not have prerequisites");
        }
        if recipe.is_some() && earlier().all(|it| it.recipe.is_none()) {
            session.warn(rule.at, ".WAIT should not have commands");
        }
    }
    let Some(old) =
        session.reading.rules.target(name).filter(|_| session.reading.rules.marks(name).contains(Marks::TARGET))
    else {
        return Ok(());
    };
    if old.double_colon != rule.double_colon {
        return Err(Stop::fatal(rule.at, cat!("target file '", name, "' has both : and :: entries")));
    }
    let dropped = old.rules[0].at;
    match (recipe, &old.rules[0].recipe) {
        _ if rule.double_colon => {}
        (Some(new), Some(old)) if Arc::ptr_eq(new, old) => {
            session.warn(rule.at, cat!("target '", name, "' given more than once in the same rule"));
        }
        (Some(new), Some(old)) => {
            session.warn(new.at, cat!("warning: overriding recipe for target '", name, "'"));
            session.warn(old.at, cat!("warning: ignoring old recipe for target '", name, "'"));
            Arc::make_mut(&mut session.reading.overridden).extend(dropped.map(|dropped| Overridden {
                target: name,
                dropped,
                kept: rule.at,
            }));
        }
        _ => {}
    }
    Ok(())
}

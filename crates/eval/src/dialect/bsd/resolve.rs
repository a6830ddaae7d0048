//! Completes each target once the makefiles are read: late prerequisites, inference and `.USE`.

use std::collections::VecDeque;
use std::sync::Arc;

use base::words::join;
use base::{Name, cat, name};
use model::{Group, Marks, Prerequisite, Recipe, Rule, SearchPath, Settings, Traits};
use options::bsd::Debug;
use rustc_hash::{FxHashMap, FxHashSet};
use world::archive;

use super::escapes::read_wildcards;
use super::include::{find_file, first_on_path};
use super::inference::{Inference, InferenceRule, Inferred, infer_for_member, stem};
use super::order::order_jobs;
use super::rule::{group, matching_files};
use super::trace;
use super::words::names;
use crate::error::{Result, Stop};
use crate::expand::session::Session;
use crate::state::scope::Scope;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Visit {
    Begun,
    Over,
}

struct Resolver<'s> {
    session: &'s mut Session,
    inference: Inference,
    visits: FxHashMap<Name, Visit>,
    /// The names visited, each after its prerequisites.
    finished: Vec<Name>,
    /// The names such as `-lm` that are no file and have no rule. They count as made.
    library_flags: Vec<Name>,
}

pub(crate) fn complete_bsd_rules(session: &mut Session) -> Result<()> {
    let mut evaluator = session.evaluator(Scope::GLOBAL);
    evaluator.take_randomness()?;
    let folders = SearchPath::folders(&evaluator.general_search_path()?);
    let first_target = session.reading.bsd_rules().first_target;
    let rules = session.rules_mut();
    rules.search_mut().general.extend(folders);
    rules.settings.last_resort = rules.target(name!(".DEFAULT")).and_then(|it| it.rules[0].recipe.clone());
    let [at_start, at_end, on_interrupt] =
        [name!(".BEGIN"), name!(".END"), name!(".INTERRUPT")].map(|name| rules.target(name).map(|_| name));
    rules.settings = Settings { at_start, at_end, on_interrupt, ..rules.settings.clone() };
    if let Some(first) = first_target.filter(|_| rules.target(name!(".MAIN")).is_none()) {
        rules.mention(name!(".MAIN"), Marks::PHONY | Marks::TARGET);
        rules.target_mut(name!(".MAIN")).rules[0].groups.push(group([Prerequisite::plain(first)], None));
    }
    if session.reading.goals.is_empty() {
        session.reading.goals.extend(first_target);
    }
    let roots = [at_start.as_slice(), &session.reading.goals, at_end.as_slice()].concat();
    let others = session.reading.rules.mentioned().to_vec();
    let inference = Inference::new(session);
    let mut resolver =
        Resolver { session, inference, visits: FxHashMap::default(), finished: Vec::new(), library_flags: Vec::new() };
    let mut cycle = None;
    for root in roots {
        cycle = cycle.or(resolver.visit(root)?);
    }
    let needed = std::mem::take(&mut resolver.finished);
    let library_flags = std::mem::take(&mut resolver.library_flags);
    // An explanation or an editor may ask about any target.
    for other in others {
        if resolver.session.reading.rules.target(other).is_some() {
            resolver.visit(other)?;
        }
    }
    order_jobs(session, &needed);
    let builds = session.reading.options.bsd.printed.is_empty() && !session.reading.options.print_data_base;
    for flag in library_flags.into_iter().filter(|_| builds) {
        session.warn(None, cat!("warning: '", flag, "' is no file and has no rule, so what needs it is always remade"));
    }
    cycle.filter(|_| builds).map_or(Ok(()), Err)
}

pub(super) fn prerequisite_names(session: &Session, name: Name) -> Vec<Name> {
    let rules = session.reading.rules.target(name).into_iter().flat_map(|target| &target.rules);
    rules.flat_map(Rule::prerequisites).map(|prerequisite| prerequisite.name).collect()
}

/// The target that `name` is another spelling of.
fn equivalent(session: &Session, name: Name) -> Option<Name> {
    let in_objects = name.bytes().strip_prefix(session.invocation.folder.bytes()).and_then(|it| it.strip_prefix(b"/"));
    let short = base::path::strip_dot_slash(in_objects.unwrap_or(name.bytes()));
    let is_target = |other: &Name| *other != name && session.reading.rules.target(*other).is_some();
    Name::find(short).filter(is_target).or_else(|| Name::find(&cat!("./", short)).filter(is_target))
}

impl Resolver<'_> {
    /// Resolves all that `root` needs. Returns the error for the first cycle among it.
    fn visit(&mut self, root: Name) -> Result<Option<Stop>> {
        let (mut stack, mut next, mut cycle) = (Vec::new(), Some(root), None);
        loop {
            match next.map(|name| (name, self.visits.get(&name))) {
                Some((name, None)) => {
                    self.visits.insert(name, Visit::Begun);
                    self.resolve(name)?;
                    stack.push((name, prerequisite_names(self.session, name).into_iter()));
                }
                Some((name, Some(Visit::Begun))) if cycle.is_none() => {
                    let members = stack.iter().map(|(member, _)| *member).skip_while(|member| *member != name);
                    let text = cat!("dependency cycle: ", bstr::join(" -> ", members.chain([name])));
                    cycle =
                        Some(Stop::fatal(self.session.reading.rules.target(name).and_then(|it| it.rules[0].at), text));
                }
                Some(_) => {}
                None => {
                    let done = stack.pop().map(|(name, _)| name);
                    self.visits.extend(done.map(|name| (name, Visit::Over)));
                    self.finished.extend(done);
                }
            }
            let Some((_, prerequisites)) = stack.last_mut() else { return Ok(cycle) };
            next = prerequisites.next();
        }
    }

    fn resolve(&mut self, name: Name) -> Result<()> {
        let (marks, target) = (self.session.reading.rules.marks(name), self.session.reading.rules.target(name));
        if marks.contains(Marks::MACRO) || name == name!(".DEFAULT") {
            return Ok(());
        }
        let is_target = target.is_some() || marks.intersects(Marks::OPTIONAL | Marks::MADE);
        let mut rules = target.map_or_else(|| vec![Rule::default()], |target| target.rules.to_vec());
        if marks.contains(Marks::MADE) {
            rules = vec![Rule { at: rules[0].at, ..Rule::default() }];
            if marks.contains(Marks::PHONY) || find_file(self.session, name.bytes())?.is_none() {
                self.session.reading.options.old_files.push(name.bytes().to_vec());
            }
        } else {
            rules.iter_mut().try_for_each(|rule| self.complete(name, rule))?;
        }
        let session = &mut *self.session;
        if !is_target && rules[0].recipe.is_none() {
            if let Some(other) = equivalent(session, name) {
                trace(session, Debug::NAMES, || cat!("names: ", name, " is ", other));
                rules[0].groups.push(group([Prerequisite::plain(other)], None));
            } else if name.bytes().starts_with(b"-l") && find_file(session, name.bytes())?.is_none() {
                self.library_flags.push(name);
            } else {
                return Ok(());
            }
        }
        let has_commands = rules.iter().any(|rule| rule.recipe.is_some());
        let tables = session.rules_mut();
        tables.mention(name, if has_commands { Marks::TARGET | Marks::NOT_SOUGHT } else { Marks::TARGET });
        tables.target_mut(name).rules = rules.into();
        Ok(())
    }

    fn complete(&mut self, name: Name, rule: &mut Rule) -> Result<()> {
        let member = archive::split_name(name.bytes());
        let file = member.map_or(name.bytes(), |(_, member)| member);
        let stem = *rule.stem.insert(stem(self.session, file));
        let has_own_rule = rule.recipe.is_some() || rule.prerequisites().next().is_some();
        for written in std::mem::take(&mut rule.groups) {
            rule.groups.push(self.expand_late(written, file, stem)?);
        }
        let listed: Vec<Name> = rule.prerequisites().map(|prerequisite| prerequisite.name).collect();
        let session = &*self.session;
        let inferred = match member {
            Some((archive, member)) => {
                trace(session, Debug::ARCHIVES, || cat!("archive: ", member, " is a member of ", archive));
                rule.groups.push(group([Prerequisite::plain(Name::new(member))], rule.at));
                infer_for_member(session, archive, member)
            }
            None if super::special::role(name.bytes()).is_some() => None,
            None => {
                let is_ancestor = |other| self.visits.get(&other) == Some(&Visit::Begun);
                self.inference.find(session, name, &listed, has_own_rule, is_ancestor)?
            }
        };
        if let Some(Inferred { source, stem, rule: InferenceRule { recipe, prerequisites, marks } }) = inferred {
            let at = prerequisites.at;
            rule.groups.push(group([Prerequisite { name: source, traits: Traits::IMPLIED }], at));
            rule.stem = Some(stem);
            if rule.recipe.is_none() {
                (rule.recipe, rule.at) = (Some(recipe), at);
                rule.groups.push(self.expand_late(prerequisites, file, stem)?);
                self.session.rules_mut().mention(name, marks);
            }
        }
        self.apply_macros(name, rule, file)
    }

    /// Expands the local variables and wildcards among some prerequisites of `target`.
    fn expand_late(&mut self, written: Group, target: &[u8], stem: Name) -> Result<Group> {
        if !written.known().iter().any(|it| it.name.bytes().iter().any(|byte| b"$*?[".contains(byte))) {
            return Ok(written);
        }
        let mut evaluator = self.session.evaluator(Scope::GLOBAL);
        evaluator.at = written.at;
        evaluator.bind(Name::byte(b'@'), target);
        evaluator.bind(Name::byte(b'*'), stem.bytes());
        let mut list = Vec::new();
        for prerequisite in written.known() {
            // `a$$b.h` has become `a$b.h` by now, which may be a file's name as well as a reference.
            let text = prerequisite.name.bytes();
            let words: Vec<Name> =
                if text.contains(&b'$') && first_on_path(evaluator.live()?, &read_wildcards(text))?.is_none() {
                    names(&evaluator.expand_bytes(text)?).map(Name::new).collect()
                } else {
                    vec![prerequisite.name]
                };
            let session = evaluator.live()?;
            for word in words {
                list.extend(
                    matching_files(session, word)?.into_iter().map(|name| Prerequisite { name, ..*prerequisite }),
                );
            }
        }
        Ok(group(list, written.at))
    }

    /// Replaces each `.USE` prerequisite by what it lends, and drops the target itself from among them.
    fn apply_macros(&mut self, name: Name, rule: &mut Rule, file: &[u8]) -> Result<()> {
        let (mut waiting, mut applied): (VecDeque<Group>, _) = (rule.groups.drain(..).collect(), FxHashSet::default());
        while let Some(next) = waiting.pop_front() {
            let is_macro = |it: &Prerequisite| self.session.reading.rules.marks(it.name).contains(Marks::MACRO);
            let others = next.known().iter().copied().filter(|it| it.name != name);
            let (macros, kept): (Vec<_>, Vec<_>) = others.partition(is_macro);
            rule.groups.push(if kept.len() == next.known().len() { next } else { group(kept, next.at) });
            for lender in macros.into_iter().map(|it| it.name).filter(|lender| applied.insert(*lender)) {
                trace(self.session, Debug::TARGETS, || cat!("target: ", join([name, lender]), ": applying .USE"));
                let marks = self.session.reading.rules.marks(lender) - (Marks::MACRO | Marks::ALWAYS | Marks::TARGET);
                self.session.rules_mut().mention(name, marks);
                for lent in
                    self.session.reading.rules.target(lender).map(|target| target.rules.clone()).unwrap_or_default()
                {
                    for written in lent.groups {
                        waiting.push_back(self.expand_late(written, file, rule.stem.unwrap_or(name))?);
                    }
                    rule.recipe = match (rule.recipe.take(), lent.recipe) {
                        (Some(own), Some(more)) => {
                            Some(Arc::new(Recipe { lines: [&own.lines[..], &more.lines].concat(), ..*own }))
                        }
                        (own, more) => own.or(more),
                    };
                }
            }
        }
        Ok(())
    }
}

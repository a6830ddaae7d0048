//! Dependency lines, and the commands that follow them.

use std::sync::Arc;

use base::words::{join, trim};
use base::{Name, cat, name};
use model::{
    Group, List, Location, Marks, Pattern, Prerequisite, Recipe, RecipeLine, Rule, SearchPath, Text, Traits, Value,
};
use options::bsd::Debug;
use syntax::bsd::scan::rule_operator;
use world::glob;

use super::escapes::{self, Side};
use super::expand::Undefined;
use super::include::search_folders;
use super::inference::{InferenceRule, inference_suffixes};
use super::read::Reader;
use super::special::{Role, role};
use super::startup::add_goals;
use super::trace;
use super::words::{expand_braces, names};
use crate::error::{Limit, Result, Stop};
use crate::expand::oddities::check_indent;
use crate::expand::session::Session;
use crate::timeline::gap::RuleText;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Operator {
    Colon,
    Always,
    DoubleColon,
}

/// A dependency line whose commands may still grow.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct OpenRule {
    /// The targets that have no commands yet.
    targets: Vec<Name>,
    /// Those that have, and ignore these.
    complete: Vec<Name>,
    inference: Vec<((Name, Name), Group, Marks)>,
    recipe: Option<Recipe>,
    at: Location,
}

impl OpenRule {
    pub fn new(at: Location) -> OpenRule {
        OpenRule { targets: Vec::new(), complete: Vec::new(), inference: Vec::new(), recipe: None, at }
    }
}

/// Adds to the rule that is open.
pub(super) fn add_command(session: &mut Session, written: Value, at: Location) -> Result<()> {
    session.edit_rules()?;
    let Some(mut rule) = session.reading.bsd_mut().open.take() else { return Ok(()) };
    if rule.recipe.is_none() {
        // From here on `commands()` is true. Closing the rule puts in the whole recipe.
        give_commands(session, &rule.targets, &Recipe::built_in(""), rule.at);
    }
    let recipe = rule.recipe.get_or_insert_with(|| Recipe { lines: Vec::new(), at: Some(at), prefix: b'\t' });
    recipe.lines.push(RecipeLine { written, at: Some(at) });
    session.reading.bsd_mut().open = Some(rule);
    Ok(())
}

pub(super) fn group(list: impl IntoIterator<Item = Prerequisite>, at: Option<Location>) -> Group {
    Group { list: List::Known(list.into_iter().collect()), at }
}

impl Reader<'_, '_> {
    fn names_in(&self, text: &[u8], side: Side) -> Result<Vec<Vec<u8>>> {
        let mut list = Vec::new();
        let last_closer = names(text).enumerate().filter(|(_, word)| word.ends_with(b")")).last();
        for (index, word) in names(text).enumerate() {
            if word.contains(&b'(') && !word.contains(&b')') && last_closer.is_some_and(|(last, _)| index < last) {
                return Err(self.error(cat!("missing ')' after '", word, "': each member needs its own lib(member)")));
            }
            let limit = Limit { name: "the expansion of a {} list", most: 64 << 20 };
            expand_braces(word, limit.most, &mut list).ok_or_else(|| limit.exceeded(self.evaluator.at))?;
        }
        Ok(list.into_iter().map(|name| escapes::read(name, side)).collect())
    }

    fn missing_operator(&self, line: &[u8]) -> Stop {
        let first = names(line).next().unwrap_or_default();
        let gnu = ["ifeq", "ifneq", "ifdef", "ifndef", "define", "export", "override", "vpath"];
        let note =
            gnu.iter().any(|word| word.as_bytes() == first).then_some("this is GNU make's syntax: try --dialect=gnu");
        self.error(cat!("need an operator in '", trim(line), "'")).with_note(note)
    }

    pub fn open_rule(&mut self, head: &Text, at: Location) -> Result<()> {
        self.close_rule()?;
        self.evaluator.live()?.edit_rules()?;
        let line = self.evaluator.with_undefined(Undefined::KeptIfLocal, |evaluator| evaluator.expand(head))?;
        let Some(place) = rule_operator(&line) else {
            let is_empty = trim(&line).is_empty() || self.evaluator.has_holes && base::hole::is_all(&line);
            return if is_empty { Ok(()) } else { Err(self.missing_operator(&line)) };
        };
        let operator = match line[place.clone()] {
            [b'!'] => Operator::Always,
            [_] => Operator::Colon,
            _ => Operator::DoubleColon,
        };
        let (targets, rest) = (self.names_in(&line[..place.start], Side::Target)?, &line[place.end..]);
        check_indent(self.evaluator.live()?, trim(&line), Some(at));
        self.evaluator.note_rule(|| RuleText { targets: line[..place.start].to_vec(), prerequisites: rest.to_vec() });
        let mut rule = OpenRule::new(at);
        match targets.iter().find_map(|target| Some((target, role(target)?))) {
            Some((special, _)) if targets.len() > 1 => {
                return Err(self.error(cat!("the special target ", special, " must stand alone")));
            }
            None | Some((_, Role::Commands)) => self.add_targets(&targets, operator, rest, &mut rule)?,
            Some((special, role)) => self.special_target(special, role, rest, at)?,
        }
        self.evaluator.bsd()?.open = Some(rule);
        Ok(())
    }

    fn foreign(&self, name: &[u8]) -> Stop {
        self.error(cat!("'", name, "' is special in NetBSD and FreeBSD make, but OpenBSD's lacks it"))
    }

    /// The prerequisites, and the marks that the special ones among them give.
    fn prerequisites(&mut self, text: &[u8]) -> Result<(Vec<Prerequisite>, Marks)> {
        let (mut list, mut marks, mut traits) = (Vec::new(), Marks::empty(), Traits::empty());
        for name in self.names_in(text, Side::Prerequisite)? {
            match role(&name) {
                Some(Role::Attribute(more) | Role::General(more)) => marks |= more,
                Some(Role::Wait) => traits = Traits::AFTER_WAIT,
                Some(Role::Foreign) => return Err(self.foreign(&name)),
                _ => list.push(Prerequisite { name: Name::new(name), traits: std::mem::take(&mut traits) }),
            }
        }
        Ok((list, marks))
    }

    fn add_targets(&mut self, targets: &[Vec<u8>], operator: Operator, rest: &[u8], rule: &mut OpenRule) -> Result<()> {
        let (list, marks) = self.prerequisites(rest)?;
        let (group, session) = (group(list, Some(rule.at)), self.evaluator.live()?);
        for target in targets {
            if let Some(suffixes) = inference_suffixes(session, target) {
                trace(session, Debug::SUFFIXES, || cat!("inference: defining ", target));
                session.reading.bsd_rules_mut().inference.shift_remove(&suffixes);
                rule.inference.push((suffixes, group.clone(), marks));
                continue;
            }
            for name in matching_files(session, Name::new(target))? {
                let has_commands = declare(session, name, operator, marks, &group)?;
                if has_commands { &mut rule.complete } else { &mut rule.targets }.push(name);
            }
        }
        Ok(())
    }

    fn special_target(&mut self, special: &[u8], role: Role, rest: &[u8], at: Location) -> Result<()> {
        match role {
            Role::Flags => return self.evaluator.take_bsd_flags(rest),
            Role::Foreign => return Err(self.foreign(special)),
            _ => {}
        }
        let listed: Vec<Name> = self.names_in(rest, Side::Prerequisite)?.iter().map(Name::new).collect();
        let session = self.evaluator.live()?;
        match role {
            Role::General(marks) if listed.is_empty() => session.rules_mut().settings.everywhere |= marks,
            Role::Attribute(marks) | Role::General(marks) => {
                for name in listed {
                    matching_files(session, name)?
                        .into_iter()
                        .for_each(|file| session.rules_mut().mention(file, marks));
                }
            }
            Role::Main if !listed.is_empty() => {
                let group = group(listed.iter().copied().map(Prerequisite::plain), Some(at));
                declare(session, name!(".MAIN"), Operator::Colon, Marks::PHONY, &group)?;
                if session.reading.goals.is_empty() {
                    add_goals(session, listed);
                }
            }
            Role::NotParallel => session.rules_mut().settings.everywhere |= Marks::NOT_PARALLEL,
            Role::Order => {
                session.reading.bsd_rules_mut().order.extend(listed.windows(2).map(|pair| (pair[0], pair[1])))
            }
            Role::Path => extend_path(session, &special[".PATH".len()..], listed),
            Role::Suffixes => {
                let suffixes = &mut session.rules_mut().settings.suffixes;
                suffixes.retain(|_| !listed.is_empty());
                for suffix in listed {
                    suffixes.extend((!suffixes.contains(&suffix)).then_some(suffix));
                }
            }
            _ => {}
        }
        Ok(())
    }

    pub fn close_rule(&mut self) -> Result<()> {
        let session = self.evaluator.live()?;
        let open = session.reading.bsd().open.is_some().then(|| session.reading.bsd_mut().open.take()).flatten();
        let Some(OpenRule { targets, complete, inference, recipe: Some(recipe), at }) = open else { return Ok(()) };
        session.edit_rules()?;
        let recipe = Arc::new(recipe);
        if !complete.is_empty() && session.reading.options.bsd.debug.contains(Debug::DOUBLE_COMMANDS) {
            session.warn(
                at,
                cat!("warning: these commands are ignored for ", join(&complete), ", which has some already"),
            );
        }
        for target in complete {
            let kept = session.reading.rules.target(target).and_then(|it| it.rules[0].at);
            Arc::make_mut(&mut session.reading.overridden).extend(kept.map(|kept| model::Overridden {
                target,
                dropped: at,
                kept,
            }));
        }
        for (suffixes, prerequisites, marks) in inference {
            session
                .reading
                .bsd_rules_mut()
                .inference
                .insert(suffixes, InferenceRule { recipe: recipe.clone(), prerequisites, marks });
        }
        give_commands(session, &targets, &recipe, at);
        if targets.len() > 1 {
            session.reading.bsd_rules_mut().siblings.push((targets, recipe));
        }
        Ok(())
    }
}

fn give_commands(session: &mut Session, targets: &[Name], recipe: &Arc<Recipe>, at: Location) {
    for target in targets {
        if let Some(rule) = session.rules_mut().target_mut(*target).rules.last_mut() {
            (rule.recipe, rule.at) = (Some(recipe.clone()), Some(at));
        }
    }
}

/// The files, here and along the search path, that a name with wildcards matches. Any other name is itself.
pub(super) fn matching_files(session: &Session, name: Name) -> Result<Vec<Name>> {
    let pattern = name.bytes();
    let last = base::path::split(pattern).1;
    if !glob::has_wildcards(pattern) {
        return Ok(vec![name]);
    } else if !escapes::has_wildcards(last) || memchr::memchr3(b'*', b'?', b']', last).is_none() {
        return Ok(vec![Name::new(escapes::read_wildcards(pattern))]);
    }
    let patterns = search_folders(session, pattern).map(|it| cat!(it, if it.is_empty() { "" } else { "/" }, pattern));
    let mut found = Vec::new();
    for pattern in patterns {
        found.extend(glob::glob(&session.outside.db, &pattern)?.into_iter().map(Name::new));
    }
    Ok(found)
}

fn extend_path(session: &mut Session, suffix: &[u8], folders: Vec<Name>) {
    let is_cleared = folders.is_empty();
    let folders = folders.iter().map(|it| it.bytes()).filter(|folder| *folder != b".");
    let folders: Vec<_> = folders.map(|folder| Name::new(base::path::folder(folder))).collect();
    let (search, pattern) = (session.rules_mut().search_mut(), Pattern::ending_in(suffix));
    match suffix {
        [] if is_cleared => search.general.clear(),
        [] => search.general.extend(folders),
        _ if is_cleared => search.paths.retain(|path| path.pattern != pattern),
        _ => search.paths.push(SearchPath::new(pattern, folders)),
    }
}

/// Enters one target of a dependency line, and says whether it has its commands already.
fn declare(session: &mut Session, name: Name, operator: Operator, mut marks: Marks, group: &Group) -> Result<bool> {
    trace(session, Debug::TARGETS, || cat!("target: ", name, ": ", join(group.known().iter().map(|it| it.name))));
    let old_marks = session.reading.rules.marks(name);
    let old = session.reading.rules.target(name).map(|target| match target.double_colon {
        true => Operator::DoubleColon,
        false if old_marks.contains(Marks::ALWAYS) => Operator::Always,
        false => Operator::Colon,
    });
    if old.is_some_and(|old| old != operator) {
        return Err(Stop::fatal(group.at, cat!("inconsistent dependency operator for ", name)));
    }
    let is_special = role(name.bytes()).is_some();
    marks |= match operator {
        _ if is_special => Marks::PHONY,
        Operator::Colon => Marks::empty(),
        Operator::Always => Marks::ALWAYS,
        Operator::DoubleColon => Marks::PRECIOUS,
    };
    if !is_special && !(marks | old_marks).intersects(Marks::NOT_MAIN | Marks::MACRO) {
        session.reading.bsd_rules_mut().first_target.get_or_insert(name);
    }
    let rules = session.rules_mut();
    rules.mention(name, marks | Marks::TARGET | Marks::EXPLICIT);
    group.known().iter().for_each(|prerequisite| rules.mention(prerequisite.name, Marks::EXPLICIT));
    let target = rules.target_mut(name);
    target.double_colon = operator == Operator::DoubleColon;
    if old == Some(Operator::DoubleColon) {
        target.rules.push(Rule::default());
    }
    let Some(rule) = target.rules.last_mut() else { return Ok(false) };
    rule.at = rule.at.or(group.at);
    rule.groups.extend(Some(group.clone()).filter(|group| !group.known().is_empty()));
    Ok(rule.recipe.is_some() && name != name!(".DEFAULT"))
}

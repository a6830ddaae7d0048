//! Enters a rule, once its recipe is complete, into the tables.

use std::sync::Arc;

use base::words::trim;
use base::{Name, cat, name};
use model::{
    Flavor, Group, Keep, List, Location, Marks, Origin, Overridden, Pattern, PatternRule, Prerequisite, Recipe,
    RecipeLine, Rule, Text,
};
use smallvec::SmallVec;
use syntax::scan::Joining;

use super::{Open, Reader};
use crate::error::{Result, Stop};
use crate::expand::session::Session;
use crate::lower::{Line, Statement};

/// The prerequisites of a rule line.
pub(super) enum Written {
    Nothing,
    Plain(Arc<[Prerequisite]>),
    /// Expanded once, but not yet split into names.
    Text(Vec<u8>),
}

/// A rule whose recipe may still grow.
pub(super) struct OpenRule {
    pub targets: SmallVec<[Name; 4]>,
    /// The target pattern of a static pattern rule.
    pub pattern: Option<Pattern<'static>>,
    pub double_colon: bool,
    pub grouped: bool,
    prerequisites: Written,
    recipe: Option<Recipe>,
    at: Location,
}

impl OpenRule {
    pub fn new(targets: SmallVec<[Name; 4]>, prerequisites: Written, at: Location) -> OpenRule {
        OpenRule { targets, pattern: None, double_colon: false, grouped: false, prerequisites, recipe: None, at }
    }

    /// The recipe, which starts at `at` if it has no line yet.
    pub fn start_recipe(&mut self, at: Location) -> &mut Recipe {
        self.recipe.take_if(|recipe| recipe.lines.is_empty());
        self.recipe.get_or_insert_with(|| Recipe { lines: Vec::new(), at: Some(at), prefix: b'\t' })
    }

    pub fn add_line(&mut self, line: RecipeLine, at: Location) {
        self.start_recipe(at).lines.push(line);
    }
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

impl Reader<'_, '_> {
    #[inline]
    pub(super) fn close_rule(&mut self) -> Result<()> {
        if let Open::Nothing = self.open { Ok(()) } else { self.record_rule() }
    }

    fn record_rule(&mut self) -> Result<()> {
        let Open::Rule(mut rule) = std::mem::take(&mut self.open) else { return Ok(()) };
        let session = self.evaluator.live()?;
        if session.reading.modes.sealed {
            return Err(Stop::fatal(rule.at, "prerequisites cannot be defined in recipes"));
        } else if rule.grouped && rule.recipe.is_none() {
            return Err(Stop::fatal(rule.at, "grouped targets must provide a recipe"));
        }
        let prefix = session.reading.modes.context.recipe_prefix;
        let recipe = rule.recipe.take().map(|recipe| Arc::new(Recipe { prefix, ..recipe }));
        let list = match &rule.prerequisites {
            Written::Nothing => List::Known(Arc::default()),
            Written::Plain(list) => List::Known(list.clone()),
            Written::Text(text) if session.reading.modes.second_expansion && text.contains(&b'$') => {
                List::Deferred(Text::shared(trim(text)), None)
            }
            Written::Text(text) => List::Known(self.evaluator.prerequisites(trim(text))?.into()),
        };
        let session = self.evaluator.live()?;
        if Pattern::new(rule.targets[0].bytes()).has_percent() {
            record_pattern_rule(session, &rule, list, recipe)
        } else {
            look_ahead(session);
            record_explicit_rule(session, &rule, &list, recipe.as_ref())
        }
    }
}

/// How many of the first `lines` only say again that a file is a target, as `gcc -MP` does for each header of each
/// object, and can be passed over. The last line is not looked at, since it may have been cut short.
#[inline]
pub(super) fn count_repeated_targets(session: &Session, lines: &[Line]) -> usize {
    let plain =
        |line: &Line| matches!(line.statement, Statement::BareTarget(_) | Statement::PlainRule(_)) && !line.is_indented;
    let is_repeat = |pair: &&[Line]| {
        let Statement::BareTarget(name) = pair[0].statement else { return false };
        // A recipe cannot follow where another rule does.
        pair.iter().all(plain) && session.reading.rules.marks(name).contains(Marks::ORDINARY)
    };
    let mut repeats = lines[..lines.len().saturating_sub(1)].windows(2).take_while(is_repeat).peekable();
    let has_goal = || session.globals().get(name!(".DEFAULT_GOAL")).is_some_and(|goal| !goal.value.is_empty());
    if repeats.peek().is_some() && session.outside.observer.is_none() && !session.reading.modes.sealed && has_goal() {
        repeats.count()
    } else {
        0
    }
}

/// Acts on the special targets that change how later lines are read.
pub(super) fn note_special(session: &mut Session, target: Name) {
    match target.bytes() {
        _ if session.reading.modes.sealed => {}
        b".SECONDEXPANSION" => session.reading.modes.second_expansion = true,
        b".ONESHELL" => session.rules_mut().settings.one_shell = true,
        b".POSIX" => {
            (session.rules_mut().settings.posix, session.reading.modes.joining) = (true, Joining::Posix);
            for variable in session.invocation.dialect.posix_variables {
                session.define(Name::new(variable.name), variable.value, Flavor::Simple, Origin::Default);
            }
        }
        _ => {}
    }
}

/// Where rules come in bulk with no command between them, the times of their files will be wanted next.
fn look_ahead(session: &mut Session) {
    const BATCH: usize = 1024;
    let (seen, commands) = session.reading.modes.looked_ahead;
    let fresh = session.reading.rules.mentioned().get(seen..).unwrap_or_default();
    if fresh.len() >= BATCH {
        if commands == session.outside.commands {
            session.outside.db.stat_ahead(fresh);
        }
        session.reading.modes.looked_ahead = (seen + fresh.len(), session.outside.commands);
    }
}

fn record_pattern_rule(session: &mut Session, rule: &OpenRule, list: List, recipe: Option<Arc<Recipe>>) -> Result<()> {
    if rule.pattern.is_some() {
        return Err(Stop::fatal(rule.at, "mixed implicit and static pattern rules"));
    }
    let targets: SmallVec<_> = rule.targets.iter().map(|target| Pattern::new(target.bytes()).interned()).collect();
    if !targets.iter().all(Pattern::has_percent) {
        return Err(Stop::fatal(rule.at, "mixed implicit and normal rules"));
    }
    let shape = PatternRule { targets, prerequisites: list, terminal: rule.double_colon, has_recipe: recipe.is_some() };
    session.rules_mut().add_pattern(shape, recipe, Some(rule.at), Keep::Newer);
    Ok(())
}

fn record_explicit_rule(
    session: &mut Session,
    rule: &OpenRule,
    list: &List,
    recipe: Option<&Arc<Recipe>>,
) -> Result<()> {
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
        session.reading.modes.suffixes_changed |= name == name!(".SUFFIXES");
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
    rule: &OpenRule,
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
            session.reading.overridden.extend(dropped.map(|dropped| Overridden {
                target: name,
                dropped,
                kept: rule.at,
            }));
        }
        _ => {}
    }
    Ok(())
}

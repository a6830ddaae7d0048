//! `used-before-set`: a variable that make expands as it reads a line, above the line that sets it.

use base::{Name, cat};
use bstr::ByteSlice;
use eval::lower::Test;
use eval::{Outcome, Session};
use model::{Flavor, Location, Origin};
use rustc_hash::FxHashMap;
use syntax::Kind;

use super::Use;
use super::vocabulary::is_customary;
use crate::lint::statements::condition_of;
use crate::lint::text::flow::{InRule, Visit};
use crate::lint::text::mentions::Mention;
use crate::lint::text::references::{Within, references};
use crate::lint::{Finding, Lint, Survey};

/// How many recursive variables a value is followed through.
const MOST_DEPTH: usize = 8;

/// A reference that only asks whether the variable is set may be about a setting from outside.
const ASKING: Within = Within::CHOICE.union(Within::MESSAGE);

/// The first assignment to a variable.
#[derive(Clone, Copy)]
struct Birth {
    name: Name,
    at: Location,
    order: (u64, u32),
}

/// `None` unless that assignment ran, and the variable ends with a value that only the makefiles give it.
fn birth(session: &Session, name: Name) -> Option<Birth> {
    session
        .globals()
        .get(name)
        .filter(|it| matches!(it.origin, Origin::File | Origin::Override) && !it.value.is_empty())?;
    let timeline = session.timeline()?;
    let (note, moment) = timeline.first_assignment(name).filter(|(note, _)| note.outcome == Outcome::Done)?;
    let is_inherited = timeline.initial(name).is_some_and(|it| it.origin != Origin::Default);
    (!is_inherited && note.operator.is_some()).then_some(Birth { name, at: note.at?, order: timeline.order_of(moment) })
}

/// The last to be set of a variable and those that its one recursive value uses.
fn last_birth(
    session: &Session,
    name: Name,
    depth: usize,
    known: &mut FxHashMap<Name, Option<Birth>>,
) -> Option<Birth> {
    if let Some(found) = known.get(&name) {
        return *found;
    }
    let mut last = birth(session, name);
    known.insert(name, last);
    let variable = session.globals().get(name).filter(|it| it.flavor == Flavor::Recursive && depth < MOST_DEPTH);
    if let Some(variable) = variable.filter(|it| it.at == last.map(|birth| birth.at)) {
        let text = variable.value.bytes();
        let all = references(session.invocation.dialect, text, 0..text.len());
        let sure = all.iter().filter(|it| !it.within.intersects(ASKING | Within::LOOP | Within::EVAL));
        let inner = sure.filter_map(|it| last_birth(session, Name::find(it.variable(text)?)?, depth + 1, known));
        last = last.into_iter().chain(inner).max_by_key(|birth| birth.order);
    }
    known.insert(name, last);
    last
}

impl Survey<'_> {
    pub(in crate::lint) fn check_order(&mut self) {
        let mut known = FxHashMap::default();
        for it in self.uses().filter(|it| it.line.is_expanded_at_once(it.kind, it.start)) {
            let finding = self.used_before_set(it, &mut known).or_else(|| self.set_in_recipes_only(it));
            self.findings.extend(finding);
        }
    }

    fn used_before_set(&self, it: Use<'_>, known: &mut FxHashMap<Name, Option<Birth>>) -> Option<Finding> {
        let (Some(Visit::Ran([_, after])), line) = (it.statement.visit, it.line) else { return None };
        let name =
            Name::find(it.reference.variable(&line.text)?).filter(|_| !it.reference.within.intersects(ASKING))?;
        let is_rule = line.range(Kind::RuleOperator).is_some();
        let birth = if is_rule { last_birth(self.session, name, 0, known) } else { birth(self.session, name) }?;
        // The bsd dialect's `:=` keeps a reference to a variable that is not set yet.
        let is_kept = line.kind == Kind::Assignment && !self.has_functions();
        if birth.order < self.session.timeline()?.order_of(after) || line.binds(name.bytes()) || is_kept {
            return None;
        }
        let sources = &self.session.reading.sources;
        let setter = self.lines.line(sources, birth.at).filter(|setter| setter.name() == birth.name.bytes())?;
        let is_alone = it.around().0.is_empty() && it.around().1.trim_ascii().is_empty();
        let reads = |name: &[u8]| setter.references.iter().any(|(.., it)| it.variable(&setter.text) == Some(name));
        let is_meant = match line.kind {
            Kind::Conditional => !self.would_decide_otherwise(it, birth),
            // `OLD_CFLAGS := $(CFLAGS)` keeps a setting from outside.
            Kind::Assignment => {
                line.references.len() == 1
                    && (line.name().contains_str(name.bytes()) || is_customary(name.bytes()) && is_alone)
                    || reads(line.name())
                    // `CFLAGS := -g $(CFLAGS)` shows that it may come from outside.
                    || reads(name.bytes())
            }
            _ => false,
        };
        if is_meant || setter.at == line.at || self.account.may_not_run(birth.at) {
            return None;
        }
        let through = if birth.name == name { Vec::new() } else { cat!(", which '", name, "' uses,") };
        let message = cat!("'", birth.name, "'", through, " is not set yet when make reads this line");
        let help = match line.kind {
            Kind::Assignment => "move the assignment above it, or write '=' here",
            _ => "move the assignment above it",
        };
        let finding = Finding::new(Lint::UsedBeforeSet, line.site(it.reference.whole.clone()), message, help);
        Some(Finding { related: vec![(setter.site(setter.range(Kind::Name)?), cat!("it is set here"))], ..finding })
    }

    /// A conditional or a list of prerequisites that reads a variable which only targets and recipes set.
    fn set_in_recipes_only(&self, it: Use<'_>) -> Option<Finding> {
        let (mentions, name) = (&self.lines.mentions, it.reference.variable(&it.line.text)?);
        let late = mentions.of(name, Mention::Late);
        // A sub-make may get it from such a target, and any make from its user.
        let is_from_outside = mentions.of(name, Mention::Known) > late
            || [name, b""].iter().any(|name| mentions.has(name, Mention::Exported))
            || is_customary(name)
            || Name::find(name).is_some_and(|name| self.session.globals().get(name).is_some());
        let is_list =
            it.line.kind == Kind::Rule && it.line.operator().is_none() && it.line.range(Kind::RuleOperator).is_some();
        let is_in_recipe = it.line.kind == Kind::Conditional && it.statement.in_rule == InRule::Yes;
        if late == 0 || is_from_outside || !is_list && !is_in_recipe || it.line.binds(name) {
            return None;
        }
        let message = cat!("'", name, "' is set only once a recipe runs, but make expands this line as it reads it");
        let help = match is_list {
            true => cat!("write '$", it.written(), "' below '.SECONDEXPANSION:'"),
            false => cat!("test it within the recipe's line, with '$(if …)' or the shell"),
        };
        Some(Finding::new(Lint::UsedBeforeSet, it.line.site(it.reference.whole.clone()), message, help))
    }

    /// Whether a condition compares the variable with just the value that a later line gives it, whatever holds.
    fn would_decide_otherwise(&self, it: Use<'_>, birth: Birth) -> bool {
        let setter = self.flows.iter().filter_map(|flow| flow.statement(birth.at)).next();
        let value = self.session.globals().get(birth.name).and_then(|variable| variable.value.literal());
        let condition = condition_of(it.line, self.session.context());
        let (Some(Test::Equal { left, right, .. }), Some(value)) = (condition.as_ref().map(|it| &it.test), value)
        else {
            return false;
        };
        let sides = [left.bytes(), right.bytes()];
        setter.is_some_and(|it| it.guard.depth == 0) && sides.contains(&it.written()) && sides.contains(&value)
    }
}

//! `unknown-goal` and `phony-without-rule`: a name that should be a target, and that no rule in any branch has.

use std::rc::Rc;

use base::shell::{Command, Word};
use base::words::words;
use base::{Name, cat, name, path};
use bstr::ByteSlice;
use eval::{Account, Scope};
use model::{Location, Origin, Pattern};
use rustc_hash::FxHashSet;
use syntax::Kind;

use super::edges::comma_in_list;
use super::ordinary_targets;
use crate::catalogue::looks_like_file;
use crate::lint::gaps::may_have_rule;
use crate::lint::shell::ShellText;
use crate::lint::text::flow::{Flow, Statement};
use crate::lint::text::mentions::Mention;
use crate::lint::text::references::{MASK, masked};
use crate::lint::{Finding, Lint, Site, Survey};
use crate::similar::Index;

/// With one of these, a make reads other makefiles, or the next word is no goal.
const OTHER_OPTIONS: &[u8] = b"CfIoWElh";

/// What the makefiles of one make can make, under any settings.
pub struct Goals {
    names: FxHashSet<Name>,
    index: Index,
    /// The targets of pattern rules, and those with references in branches that are not taken, as they are written.
    shapes: Vec<Box<[u8]>>,
    /// The files of its folder, without their extensions too.
    files: FxHashSet<&'static [u8]>,
    /// Whether text that was not read may have any rule.
    has_unread_text: bool,
    /// Whether it takes any goal at all.
    takes_all: bool,
    account: Rc<Account>,
}

/// A goal that a recipe gives to a make which does not have it.
pub struct LackingGoal {
    pub at: Location,
    pub name: Name,
    pub meant: Option<Name>,
}

/// Whether a word of `written`, with references or a `%` in it, may stand for `name`.
fn may_spell(written: &[u8], name: Name) -> bool {
    words(&masked(written)).any(|word| {
        let mut parts = word.split(|byte| matches!(*byte, MASK | b'%'));
        let rest = name.bytes().strip_prefix(parts.next().unwrap_or_default());
        rest.is_some_and(|rest| parts.next_back().map_or(rest.is_empty(), |suffix| rest.ends_with(suffix)))
    })
}

impl Goals {
    fn add_skipped(&mut self, statement: &Statement<'_>) {
        let text = statement.node.token(Kind::Text).map(|it| it.bytes()).unwrap_or_default();
        match statement.node.kind() {
            Kind::Rule if statement.node.token(Kind::RuleOperator).is_none() => {
                self.has_unread_text |= text.contains_str("eval") || text.contains_str("call");
            }
            Kind::Rule if text.find_byteset("$%").is_some() => self.shapes.push(text.into()),
            Kind::Rule => self.names.extend(words(&text).map(Name::new)),
            Kind::Directive => self.has_unread_text |= statement.node.keywords().any(|it| it.ends_with("include")),
            _ => {}
        }
    }

    fn has_rule(&self, name: Name) -> bool {
        self.names.contains(&name) || self.takes_all || may_have_rule(&self.account, name)
    }

    fn matches_shape(&self, name: Name) -> bool {
        self.shapes.iter().any(|shape| may_spell(shape, name))
    }

    /// If it is sure to lack this goal, the one that was perhaps meant.
    pub fn lacks(&self, name: Name) -> Option<Option<Name>> {
        let may_be_file = looks_like_file(name) || self.files.contains(name.bytes());
        let meant = (!may_be_file && !self.has_rule(name) && !self.matches_shape(name))
            .then(|| self.index.meant(name.bytes()))?;
        (meant.is_some() || !self.has_unread_text).then_some(meant)
    }
}

/// The goals of a `$(MAKE)` that reads the same makefiles.
fn own_goals<'t>(text: &'t ShellText, command: &'t Command) -> Option<impl Iterator<Item = &'t Word>> {
    let arguments = command.words.get(1..)?;
    let is_known = |word: &Word| match &word.text[..] {
        [b'-', b'-', option @ ..] => {
            [&b"no-print-directory"[..], b"silent", b"keep-going", b"always-make"].contains(&option)
        }
        [b'-', b'j', ..] => true,
        [b'-', letters @ ..] => !letters.iter().any(|it| OTHER_OPTIONS.contains(it) || *it == MASK),
        _ => word.text.contains(&b'=') || word.is_literal && !word.text.contains(&MASK),
    };
    let moves = text.commands.iter().any(|it| it.runs(&["cd", "pushd"]))
        || text.bytes.starts_with(&[MASK]) && command.words[0].range.start > 0;
    let is_goal = |word: &&Word| {
        !word.text.starts_with(b"-") && !word.text.contains(&b'=') && !word.text.iter().all(u8::is_ascii_digit)
    };
    (!moves && arguments.iter().all(is_known)).then(|| arguments.iter().filter(is_goal))
}

fn unknown_goal(site: Site, name: Name, meant: Option<Name>) -> Finding {
    let help = meant.map_or(cat!("add a rule for it"), |meant| cat!("perhaps '", meant, "' is meant"));
    let finding = Finding::new(Lint::UnknownGoal, site, cat!("no rule makes the goal '", name, "'"), help);
    match meant.filter(|meant| meant.bytes().find_byteset(" $#'\"").is_none()) {
        Some(meant) => finding.suggesting(meant.bytes()),
        None => finding,
    }
}

impl Survey<'_> {
    pub(in crate::lint) fn goals(&mut self) -> Goals {
        let rules = self.session.rules().clone();
        let own_patterns = rules.search.patterns.iter().zip(&rules.pattern_bodies).filter(|(_, body)| body.1.is_some());
        let files = self.entries(b"").into_iter().map(Name::bytes);
        let mut goals = Goals {
            names: rules.targets().iter().map(|target| target.name).collect(),
            index: Index::new(ordinary_targets(&rules).map(|target| target.name)),
            shapes: own_patterns.flat_map(|(rule, _)| &rule.targets).map(|it| it.text().into()).collect(),
            files: files.flat_map(|file| [file, file.rsplit_once_str(".").map_or(file, |it| it.0)]).collect(),
            has_unread_text: self.lines.mentions.has(b"MAKECMDGOALS", Mention::Used),
            takes_all: rules.settings.last_resort.is_some(),
            account: self.account.clone(),
        };
        for part in self.lines.parts.iter().filter(|part| !part.lines.is_empty()) {
            let flow = Flow::new(self.session, part);
            flow.statements.iter().filter(|it| it.is_skipped()).for_each(|it| goals.add_skipped(it));
        }
        goals
    }

    pub(super) fn check_goals(&mut self) {
        let goals = self.goals();
        self.check_default_goal(&goals);
        self.check_calls_to_self(&goals);
        for group in self.session.rules().clone().groups_of(name!(".PHONY")) {
            for name in group.known().iter().map(|it| it.name).filter(|name| !goals.names.contains(name)) {
                let finding = self.phony_without_rule(&goals, group.at, name);
                self.findings.extend(finding);
            }
        }
    }

    fn check_default_goal(&mut self, goals: &Goals) {
        let value = self.session.evaluator(Scope::GLOBAL).value_of(name!(".DEFAULT_GOAL")).unwrap_or_default();
        let name = Name::new(value.trim_ascii());
        let at = self.session.globals().get(name!(".DEFAULT_GOAL")).and_then(|variable| variable.at);
        let site = self.site(at, name).filter(|site| self.spells(site, name));
        if let Some((site, meant)) = site.and_then(|site| Some((site, goals.lacks(name)?))) {
            self.findings.push(unknown_goal(site, name, meant));
        }
    }

    fn check_calls_to_self(&mut self, goals: &Goals) {
        let (session, dialect) = (&*self.session, self.session.invocation.dialect);
        let mut given = session.reading.makefiles.iter().filter(|it| !it.is_included && it.error.is_none());
        let is_default = |name: Name| {
            let absolute = path::absolute(session.invocation.folder.bytes(), name.bytes());
            dialect.makefiles.iter().any(|it| absolute == path::join(session.invocation.folder.bytes(), it.as_bytes()))
        };
        let is_plain = session.globals().get(name!("MAKE")).is_some_and(|it| it.origin < Origin::File);
        if !given.all(|it| is_default(it.name)) || !is_plain || session.rules().settings.one_shell {
            return;
        }
        for line in self.lines.all().filter(|line| line.token(Kind::RecipeText).contains_str("MAKE")) {
            let text = ShellText::of(line);
            let is_make = |word: &Word| {
                text.site(word.range.clone()).is_some_and(|it| matches!(&line.text[it.range], b"$(MAKE)" | b"${MAKE}"))
            };
            let calls = text.commands.iter().filter(|it| it.words.first().is_some_and(is_make));
            for word in calls.filter_map(|command| own_goals(&text, command)).flatten() {
                let name = Name::new(&word.text);
                let lack = goals.lacks(name).zip(text.site(word.range.clone()));
                self.findings.extend(lack.map(|(meant, site)| unknown_goal(site, name, meant)));
            }
        }
    }

    /// The findings for the goals that sub-makes have turned out to lack.
    pub(in crate::lint) fn lacking_goals(&self, lacking: &[LackingGoal]) -> Vec<Finding> {
        let finding = |&LackingGoal { at, name, meant }: &LackingGoal| {
            let site = self.site(Some(crate::excerpt::exact_command(self.session, at)), name)?;
            // A goal that a variable passes to each of many folders need not be in all.
            self.spells(&site, name).then(|| unknown_goal(site, name, meant))
        };
        lacking.iter().filter_map(finding).collect()
    }

    fn phony_without_rule(&mut self, goals: &Goals, at: Option<Location>, name: Name) -> Option<Finding> {
        let site = self.site(at, name).filter(|site| self.spells(site, name) && !self.is_doubtful(at))?;
        let (text, rules) = (name.bytes(), self.session.rules());
        let finding = |message, help| Finding::new(Lint::PhonyWithoutRule, site.clone(), message, help);
        let message = cat!("'", name, "' is declared phony, but has no rule, so that 'make ", name, "' does nothing");
        if let Some(finding) =
            comma_in_list(Lint::PhonyWithoutRule, &site, name, &cat!("the comma is part of the name '", name, "'"))
        {
            return Some(finding);
        } else if text.contains(&b'%') {
            let help = cat!("list each name, or give the pattern rule a phony prerequisite such as FORCE");
            return Some(finding(cat!("'.PHONY' takes no patterns, so this names a target with a '%' in it"), help));
        } else if may_have_rule(&self.account, name)
            || looks_like_file(name)
            || is_forcing(text)
            || self.session.reading.makefiles.iter().any(|it| it.name == name)
        {
            return None;
        }
        let own = rules
            .search
            .patterns
            .iter()
            .zip(&rules.pattern_bodies)
            .filter(|(rule, body)| rule.has_recipe && body.1.is_some());
        let matches = |pattern: &&Pattern<'_>| pattern.text() != b"%" && pattern.stem(text).is_some();
        if let Some(pattern) = own.flat_map(|(rule, _)| &rule.targets).find(matches) {
            let message = cat!(
                "'",
                name,
                "' does nothing, since make seeks no pattern rule such as '",
                pattern.text(),
                "' for a phony target"
            );
            return Some(finding(message, cat!("write a static pattern rule: '", name, ": ", pattern.text(), ": …'")));
        }
        let is_undeclared = |other: &Name| !rules.marks(*other).contains(model::Marks::PHONY);
        // A fragment that many makefiles share declares what only some of them have.
        let is_shared = self.session.reading.sources.get(site.at.source).from.is_some();
        match goals.index.meant(text).filter(is_undeclared) {
            _ if goals.has_rule(name) || goals.shapes.iter().any(|it| it.contains(&b'$') && may_spell(it, name)) => {
                None
            }
            Some(meant) => Some(finding(message, cat!("perhaps '", meant, "' is meant")).suggesting(meant.bytes())),
            None if is_shared || goals.has_unread_text => None,
            None => Some(finding(message, cat!("remove it from the list, or add its rule"))),
        }
    }
}

/// Whether it is named as a target that is there only to be out of date.
fn is_forcing(name: &[u8]) -> bool {
    let lower = name.to_ascii_lowercase();
    ["force", "phony", "always", "dummy", "frc"].iter().any(|it| lower.contains_str(it))
        || !name.iter().any(u8::is_ascii_lowercase)
}

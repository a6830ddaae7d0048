//! What forbids renaming a target: others that ask for it by name, and commands that mean its file.

use std::sync::Arc;

use model::{Marks, Pattern};
use syntax::Kind;

use super::flow::{self, Flow, uses};
use super::mentions::{self, Mention};
use super::renaming::Renaming;
use super::{Result, scripts};
use crate::project::elsewhere::is_above;
use crate::project::roots::{Root, has_usual_name};
use crate::text::commands::Word;
use crate::text::document::{Document, Span};
use crate::text::index::{Role, Subject};
use crate::text::sub_makes::SubMake;

pub fn check(renaming: &mut Renaming<'_, '_>) -> Result {
    renaming.check_wholeness()?;
    let foreign = take_goals(renaming)?;
    renaming.check_sharers(&renaming.relatives)?;
    check_forwarders(renaming)?;
    renaming.check_computed_names()?;
    check_patterns(renaming)?;
    check_goal_tests(renaming)?;
    check_make_commands(renaming, &foreign)?;
    let outside = scripts::lines(renaming);
    scripts::check(renaming, &outside)?;
    if is_phony(renaming) { check_own_recipes(renaming) } else { check_file(renaming, &foreign, &outside) }
}

pub fn is_phony(renaming: &Renaming<'_, '_>) -> bool {
    renaming.view.project.session.rules().marks(renaming.old).contains(Marks::PHONY)
}

/// Whether `call` is in a recipe of the target itself, where it cannot ask for the same target without end.
fn is_in_own_recipe(renaming: &Renaming<'_, '_>, document: &Document, call: &SubMake) -> bool {
    let rule = document.rule_of_recipe(call.statement).filter(|_| call.is_whole && call.variables.is_empty());
    rule.is_some_and(|rule| {
        document.spellings(Subject::Target, renaming.old).any(|it| (it.statement, it.role) == (rule, Role::Definition))
    })
}

/// Renames the goals that mean this target, and gives those that mean another makefile's.
fn take_goals(renaming: &mut Renaming<'_, '_>) -> Result<Vec<Span>> {
    let (name, mut foreign) = (renaming.old, Vec::new());
    for operand in renaming.view.operands(&renaming.own, Subject::Target, name) {
        let (document, call) = (&operand.span.document, &operand.call);
        let defines_it = |root: &Root| {
            let is_rule =
                |document: &Document| document.spellings(Subject::Target, name).any(|it| it.role == Role::Definition);
            renaming.view.project.is_rooted_at(root)
                || renaming.own.iter().any(|it| *it.path == root.makefile && is_rule(it))
        };
        let may_be_meant = match &operand.destination {
            Some(root) => renaming.may_be_read_by(root),
            None if operand.is_own => !is_in_own_recipe(renaming, document, call),
            None => renaming.may_come_from(document),
        };
        // A fragment may run in any folder above it.
        let knows_folder = operand.is_own
            || operand.destination.as_ref().is_some_and(|it| is_above(&document.path, &it.makefile))
            || has_usual_name(&document.path);
        if call.is_whole && knows_folder && operand.destination.as_ref().is_some_and(defines_it) {
            renaming.operands.push(operand.span);
        } else if may_be_meant {
            return Err(format!("The sub-make at {} may ask for this '{name}'.", renaming.position(&operand.span)));
        } else {
            foreign.push(operand.span);
        }
    }
    Ok(foreign)
}

/// Another makefile may have the name and pass it on, as `clean: ; $(MAKE) -C sub $@` does.
fn check_forwarders(renaming: &mut Renaming<'_, '_>) -> Result {
    let name = renaming.old;
    let mut others = renaming.view.others(&renaming.own);
    others.retain(|it| mentions::word_ranges(it, Subject::Target, name).next().is_some());
    for other in &others {
        let calls: Vec<&SubMake> = other.sub_makes().iter().filter(|it| it.has_computed_goal()).collect();
        for (call, destination) in calls.iter().zip(renaming.view.destinations(other, &calls, false)) {
            if destination.map_or_else(
                || renaming.may_come_from(other),
                |root| renaming.may_be_read_by(&root) && root.makefile != *other.path,
            ) {
                let at = renaming.position(&Span::new(other, call.command.range.clone()));
                return Err(format!("The sub-make at {at} may ask for this '{name}'."));
            }
        }
        if is_above(&other.path, &renaming.view.project.root.makefile) {
            let found = hidden_goal(other, renaming);
            renaming.decline_at(found, |at| format!("The command at {at} may ask for this '{name}'."))?;
        }
    }
    Ok(())
}

/// The name in a command that starts make by way of a variable.
fn hidden_goal(other: &Arc<Document>, renaming: &Renaming<'_, '_>) -> Option<Span> {
    let flow = Flow::new(std::slice::from_ref(other));
    let is_seen = |span: &Span| other.sub_makes().iter().any(|call| call.command.range == span.range);
    let commands: Vec<Span> = flow.make_commands().into_iter().filter(|it| !is_seen(it)).collect();
    let has_rule = other.spellings(Subject::Target, renaming.old).next().is_some();
    let forwards = commands.iter().find(|it| has_rule && uses(it).any(|(_, name)| name == "@")).cloned();
    let reach = flow.reach_of_makes(commands);
    let mut written = mentions::find(other, Subject::Target, renaming.old).into_iter().map(|it| it.span);
    written.find(|it| reach.holds(it) && !renaming.operands.contains(it)).or(forwards)
}

/// In `test-%: build-%`, the second pattern may stand for the name.
fn check_patterns(renaming: &Renaming<'_, '_>) -> Result {
    let listed = renaming.occurrences().filter(|(_, it)| (it.subject, it.role) == (Subject::Target, Role::Use));
    let mut patterns =
        listed.map(|(document, it)| Span::new(document, it.range.clone())).filter(|it| it.text().contains('%'));
    let found =
        patterns.find(|it| it.text() != "%" && Pattern::new(it.text().as_bytes()).stem(renaming.old.bytes()).is_some());
    renaming.decline_at(found, |at| format!("The pattern at {at} may stand for '{}'.", renaming.old))
}

/// `ifeq ($(MAKECMDGOALS),clean)` and the like.
fn check_goal_tests(renaming: &Renaming<'_, '_>) -> Result {
    let is_goals = |text: &str| ["MAKECMDGOALS", ".TARGETS", ".DEFAULT_GOAL"].contains(&text);
    let words = renaming.occurrences().filter(|(document, it)| is_goals(&document.text()[it.range.clone()]));
    let tests = words.map(|(document, it)| flow::statement(document, it.statement)).collect();
    renaming.check_text(&renaming.flow.reach(renaming.flow.with_users(tests)), "a test of the goals")
}

fn check_make_commands(renaming: &Renaming<'_, '_>, foreign: &[Span]) -> Result {
    let mut commands = renaming.flow.make_commands();
    // These start another makefile, and all their goals are spelled out.
    commands.retain(|it| {
        !foreign.iter().any(|goal| goal.document.path == it.document.path && it.range.contains(&goal.range.start))
    });
    // In these, the name can only be a goal, which has been seen to, or a folder.
    let is_plain = |call: &SubMake| call.variables.is_empty() && call.arguments.iter().all(Word::is_literal);
    commands.retain(|it| !it.document.sub_makes().iter().any(|call| call.command.range == it.range && is_plain(call)));
    renaming.check_text(&renaming.flow.reach_of_makes(commands), "a make")
}

/// The lines of its recipes, in all branches.
fn recipes(renaming: &Renaming<'_, '_>) -> Vec<(Arc<Document>, usize)> {
    let mut found = Vec::new();
    for document in &renaming.own {
        for rule in document.spellings(Subject::Target, renaming.old).filter(|it| it.role == Role::Definition) {
            let lines = document.recipe_of(rule.statement).filter_map(|it| document.statement_at(it.range.start));
            let is_rule = document.statements()[rule.statement].kind == Kind::Rule;
            found
                .extend([rule.statement].into_iter().chain(lines).filter(|_| is_rule).map(|it| (document.clone(), it)));
        }
    }
    found
}

/// Where its recipes hand its name to a command.
fn use_of_own_name(renaming: &Renaming<'_, '_>) -> Option<Span> {
    let commands = recipes(renaming).into_iter().flat_map(|(document, number)| {
        let working = document.commands(number).into_iter().filter(|it| !it.is_message(&document));
        working.map(|it| Span::new(&document, it.range)).collect::<Vec<_>>()
    });
    let reach = renaming.flow.reach(commands.collect());
    let is_message = |span: &Span, offset: usize| {
        let commands = span.document.statement_at(offset).map(|it| span.document.commands(it)).unwrap_or_default();
        commands.iter().any(|it| it.range.contains(&offset) && it.is_message(&span.document))
    };
    reach.spans().find_map(|span| {
        let (word, _) =
            uses(span).find(|(it, name)| ["@", "@F", ".TARGET"].contains(name) && !is_message(span, it.range.start))?;
        Some(Span::new(&span.document, word.range.clone()))
    })
}

fn check_own_recipes(renaming: &Renaming<'_, '_>) -> Result {
    renaming.decline_at(use_of_own_name(renaming), |at| {
        format!("The name '{}' goes into a command, at {at}.", renaming.old)
    })
}

/// A target that is not phony may be a file, which commands and sources know by its name.
fn check_file(renaming: &Renaming<'_, '_>, foreign: &[Span], outside: &[Span]) -> Result {
    let (name, project) = (renaming.old, &renaming.view.project);
    let (path, rules) = (project.overlay.buffer_path(name), project.session.rules());
    let (has_file_name, writes_it) =
        (name.bytes().iter().any(|it| b"./".contains(it)), use_of_own_name(renaming).is_some());
    let mut all = renaming.mentions();
    all.retain(|it| !foreign.contains(&it.span));
    let is_harmless = |it: &&Mention| it.is_subcommand() && !writes_it && !has_file_name;
    let found = all.iter().find(|it| !is_harmless(it)).map(|it| it.span.clone());
    renaming.decline_at(found, |at| format!("'{name}' is not phony, and the text at {at} may mean its file."))?;
    let is_named_outside = |line: &&Span| has_file_name || writes_it && line.text().contains(&format!("/{name}"));
    let found = outside.iter().find(is_named_outside).cloned();
    renaming.decline_at(found, |at| format!("'{name}' is a file, and {at} may use it."))?;

    let prerequisites = rules.target(name).into_iter().flat_map(|it| &it.rules).flat_map(|it| it.prerequisites());
    let has_sources = { prerequisites }.any(|it| !rules.is_target(it.name));
    if path.is_dir() || !writes_it && (path.exists() || has_file_name || has_sources && all.is_empty()) {
        return Err(format!("'{name}' is not phony and seems to be a file, which renaming would not move."));
    }
    match project.overlay.buffer_path(renaming.new).exists() {
        true => Err(format!("'{name}' is not phony, and there is a file '{}' already.", renaming.new)),
        false => Ok(()),
    }
}

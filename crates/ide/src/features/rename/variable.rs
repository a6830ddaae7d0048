//! What forbids renaming a variable: others that read it, by any way but its spelled name.

use std::sync::Arc;

use base::Name;
use eval::dialect::gnu::builtin::variables::VARIABLES;
use model::Origin;
use syntax::Kind;

use super::flow::uses;
use super::renaming::Renaming;
use super::{Result, mentions, scripts};
use crate::project::roots::Root;
use crate::text::document::{Document, Span};
use crate::text::index::{Role, Subject};
use crate::text::sub_makes::SubMake;

/// They read no variable that a makefile would make up.
const PLAIN_PROGRAMS: [&str; 16] = [
    ":", "[", "cat", "cd", "cp", "echo", "exit", "false", "ln", "mkdir", "mv", "printf", "rm", "test", "touch", "true",
];

pub fn check(renaming: &mut Renaming<'_, '_>) -> Result {
    let name = renaming.old;
    let origin = renaming.view.project.timeline().initial(name).map(|variable| variable.origin);
    if let Some(origin) = origin.filter(|origin| *origin != Origin::Default) {
        return Err(format!("'{name}' is also set from outside the makefiles ({}).", origin.name()));
    }
    renaming.check_wholeness()?;
    take_operands(renaming)?;
    renaming.check_sharers(&renaming.relatives)?;
    check_environment(renaming)?;
    check_callers(renaming)?;
    check_loops(renaming)?;
    renaming.check_computed_names()?;
    check_text(renaming)?;
    check_built_in_rules(renaming)?;
    scripts::check(renaming, &scripts::lines(renaming))
}

/// A macro that a loop's body expands sees the loop's variable.
fn seen_from_afar(renaming: &Renaming<'_, '_>, scope: Span, name: Name) -> Option<Span> {
    let reach = renaming.flow.reach(vec![scope]);
    reach.spans().find_map(|span| {
        let (word, _) =
            uses(span).find(|(it, text)| it.subject == Subject::Variable && text.as_bytes() == name.bytes())?;
        Some(Span::new(&span.document, word.range.clone()))
    })
}

/// The bodies of the loops that bind `name`.
fn loops_over(documents: &[Arc<Document>], name: Name) -> Vec<Span> {
    let of = |document: &Arc<Document>| -> Vec<Span> {
        let binds = |names: Vec<u8>| base::words::words(&names).any(|it| it == name.bytes());
        let bindings = document.index().bindings.iter().filter(|it| binds(document.bytes(it.names.clone())));
        bindings.map(|it| Span::new(document, it.scope.clone())).collect()
    };
    documents.iter().flat_map(of).collect()
}

pub fn check_local(renaming: &Renaming<'_, '_>) -> Result {
    let (Subject::Local(binder), document) = (renaming.subject, &renaming.view.document) else { return Ok(()) };
    let Some(binding) = document.index().bindings.iter().find(|it| it.names.contains(&binder)) else { return Ok(()) };
    let (old, new, scope) = (renaming.old, renaming.new, Span::new(document, binding.scope.clone()));
    let overlaps = |other: &Span| other.range.start < scope.range.end && scope.range.start < other.range.end;
    if loops_over(std::slice::from_ref(document), new).iter().any(overlaps) {
        return Err(format!("'{new}' is in use already."));
    }
    renaming.decline_at(seen_from_afar(renaming, scope, old), |at| format!("The loop's '{old}' is also read at {at}."))
}

fn check_loops(renaming: &Renaming<'_, '_>) -> Result {
    for name in [renaming.old, renaming.new] {
        let hides = |scope: &Span| seen_from_afar(renaming, scope.clone(), renaming.old).is_some();
        let found = loops_over(&renaming.own, name).into_iter().find(hides);
        renaming.decline_at(found, |at| format!("The loop at {at} has a variable '{name}' of its own."))?;
    }
    Ok(())
}

/// Renames `NAME=value` where the project starts itself. Another makefile's variable of that name is left alone.
fn take_operands(renaming: &mut Renaming<'_, '_>) -> Result {
    let name = renaming.old;
    for operand in renaming.view.operands(&renaming.own, Subject::Variable, name) {
        let is_rooted = operand.destination.as_ref().is_some_and(|it| renaming.view.project.is_rooted_at(it));
        let may_be_meant = match &operand.destination {
            Some(root) => renaming.may_be_read_by(root) || !operand.call.is_whole && operand.is_own,
            None => operand.is_own || renaming.may_come_from(&operand.span.document),
        };
        if is_rooted && operand.is_own && operand.call.is_whole {
            renaming.operands.push(operand.span);
        } else if may_be_meant {
            return Err(format!(
                "A sub-make at {} sets '{name}', which may be this one.",
                renaming.position(&operand.span)
            ));
        }
    }
    Ok(())
}

/// The other makefiles of the workspace that start a make which may be this one, or one above it.
fn check_callers(renaming: &mut Renaming<'_, '_>) -> Result {
    let (name, word) = (renaming.old, renaming.old.to_string());
    for other in renaming.view.others(&renaming.own).iter().filter(|it| it.text().contains(&word)) {
        let Some(range) = other.passes_on(name) else { continue };
        let calls: Vec<&SubMake> = other.sub_makes().iter().collect();
        let (destinations, own) = (renaming.view.destinations(other, &calls, false), &renaming.view.project.root);
        let leads_here = |destination: &Option<Root>| match destination {
            Some(root) => own.folder.starts_with(&root.folder) && root.makefile != *other.path,
            None => renaming.may_come_from(other),
        };
        let found = destinations.iter().any(leads_here).then(|| Span::new(other, range));
        renaming.decline_at(found, |at| format!("Another make passes '{name}' on to this one, at {at}."))?;
    }
    Ok(())
}

/// The first command that may read any variable of its environment.
fn first_program(renaming: &mut Renaming<'_, '_>) -> Option<Span> {
    for document in renaming.own.clone() {
        let shell = uses_shell(&document);
        let recipes =
            (0..document.statements().len()).filter(|it| document.statements()[*it].first(Kind::RecipeText).is_some());
        for command in recipes.flat_map(|number| document.commands(number)) {
            let call = document.sub_makes().iter().find(|it| it.command.range == command.range);
            let is_own_make = call.is_some_and(|call| {
                let root = renaming.view.destinations(&document, &[call], true).pop().flatten();
                root.is_some_and(|root| renaming.view.project.is_rooted_at(&root))
            });
            let substitutes =
                command.words.iter().any(|it| it.text.contains(&b'`') || it.text.windows(2).any(|it| it == b"$("));
            let is_spelled = command
                .call()
                .first()
                .is_some_and(|it| !it.unprefixed().contains(&b'/') && !it.unprefixed().is_empty());
            if substitutes || !(is_own_make || is_spelled && PLAIN_PROGRAMS.contains(&&*command.program(&document))) {
                return Some(Span::new(&document, command.range));
            }
        }
        if shell.is_some() {
            return shell;
        }
    }
    None
}

fn uses_shell(document: &Arc<Document>) -> Option<Span> {
    let call = document.index().expressions.iter().find(|it| it.function.is_some_and(|it| it.name == "shell"));
    let operators = document.statements().iter().filter_map(|it| it.first(Kind::AssignOperator));
    let operator = || { operators }.find(|it| document.text()[it.clone()].starts_with('!'));
    Some(Span::new(document, call.map(|it| it.range.clone()).or_else(operator)?))
}

/// Whether an `export` gets its names from a command or from `.VARIABLES`.
fn has_unknown_exports(renaming: &Renaming<'_, '_>) -> bool {
    let lists = renaming.documents().flat_map(|document| {
        let directives = document.statements().iter().filter(|it| it.kind == Kind::Directive);
        let exports = directives.filter(|it| it.keyword(document.text()) == "export");
        exports.map(|it| Span::new(document, it.content()))
    });
    let reach = renaming.flow.reach(lists.collect());
    reach.spans().flat_map(uses).any(|(_, name)| ["shell", "file", ".VARIABLES"].contains(&name))
}

/// What is exported or set for a sub-make is in the environment of commands, and what those read cannot be seen.
fn check_environment(renaming: &mut Renaming<'_, '_>) -> Result {
    let (name, session) = (renaming.old, &renaming.view.project.session);
    let is_exported = renaming.documents().any(|it| it.export_of(name).is_some())
        || has_unknown_exports(renaming)
        || session.globals().get(name).is_some_and(|it| session.reading.is_exported(name, it));
    let how = match renaming.operands.first() {
        _ if is_exported => "is exported".to_owned(),
        Some(operand) => format!("is in the environment of the sub-make at {}", renaming.position(operand)),
        None => return Ok(()),
    };
    let read = renaming.mentions().into_iter().find(|it| it.follows(&["$$", "$${", "$${#"])).map(|it| it.span);
    renaming.decline_at(read, |at| format!("'{name}' {how}, and a command reads it at {at}."))?;
    let mut below = renaming.view.others(&renaming.own);
    below.retain(|it| it.path.starts_with(&renaming.view.project.root.folder));
    renaming.check_sharers(&below)?;
    let script = scripts::lines(renaming).into_iter().next();
    renaming.decline_at(script, |at| format!("'{name}' {how}, and {at} may read it."))?;
    let program = first_program(renaming);
    renaming.decline_at(program, |at| format!("'{name}' {how}, so the command at {at} may read it."))
}

/// The name as text may be read by a later expansion, or by another make.
fn check_text(renaming: &Renaming<'_, '_>) -> Result {
    let (name, all) = (renaming.old, renaming.mentions());
    let escaped = all.iter().find(|it| it.follows(&["$$(", "$${"]) && it.kind != Kind::RecipeText);
    renaming
        .decline_at(escaped.map(|it| it.span.clone()), |at| format!("A later expansion may read '{name}' at {at}."))?;
    let for_makes = renaming.flow.reach_of_makes(renaming.flow.make_commands());
    let is_operand = |mention: &mentions::Mention| {
        let mut calls = mention.span.document.sub_makes().iter();
        calls.any(|call| call.variables.contains(&mention.span.range))
    };
    let passed = all.iter().find(|it| for_makes.holds(&it.span) && !is_operand(it) && !it.follows(&["$$", "$${"]));
    renaming
        .decline_at(passed.map(|it| it.span.clone()), |at| format!("The text '{name}' at {at} may reach a make."))?;
    // In `guard-%: ; test "$($*)"`, a rule's names are those of variables.
    let open = renaming.occurrences().filter(|(_, it)| it.is_computed && it.subject == Subject::Variable);
    let reach = renaming.flow.reach(open.map(|(document, it)| Span::new(document, it.range.clone())).collect());
    let takes_target = reach.spans().flat_map(uses).any(|(_, name)| ["*", "@", "<", "^"].contains(&name));
    let in_rule =
        all.iter().find(|it| takes_target && it.span.document.word_at(it.span.range.start, Subject::Target).is_some());
    renaming.decline_at(in_rule.map(|it| it.span.clone()), |at| {
        format!("A recipe may take '{name}' from the name at {at}.")
    })?;
    check_unread(renaming)
}

/// A variable that nothing here reads is there for a makefile that is not in sight, as `obj-m` is.
fn check_unread(renaming: &Renaming<'_, '_>) -> Result {
    let is_read =
        renaming.own.iter().any(|it| it.spellings(Subject::Variable, renaming.old).any(|it| it.role == Role::Use));
    let leaves = |document: &Arc<Document>| {
        let call = document.sub_makes().iter().find(|it| it.arguments.iter().any(|word| !word.is_literal()))?;
        Some(Span::new(document, call.command.range.clone()))
    };
    let found = renaming.own.iter().find_map(leaves).filter(|_| !is_read);
    renaming
        .decline_at(found, |at| format!("Nothing here reads '{}', so the make at {at} may be meant to.", renaming.old))
}

/// The comparison shows which built-in rules apply as things are. With other branches, more may.
fn check_built_in_rules(renaming: &Renaming<'_, '_>) -> Result {
    let (project, name) = (&renaming.view.project, renaming.old);
    let rules = project.session.built_in_rules();
    let recipes = rules.suffix_rules.iter().map(|it| it.recipe).chain(rules.pattern_rules.iter().map(|it| it.recipe));
    let is_read = |name: Name| {
        recipes.clone().chain(VARIABLES.iter().map(|it| it.value)).any(|it| it.contains(&format!("$({name})")))
    };
    let is_default = project.timeline().initial(name).is_some();
    let is_sure = !renaming.view.is_partial()
        && !project.account().lacks_rules
        && renaming.own.iter().all(|it| it.blocks().blocks.is_empty());
    match [name, renaming.new].into_iter().find(|it| is_read(*it) && !rules.suffix_rules.is_empty()) {
        Some(name) if !is_sure => {
            Err(format!("Built-in rules use '{name}', and one may apply in another configuration."))
        }
        None if is_default && !is_sure => {
            Err(format!("make gives '{name}' a value, which another configuration may need."))
        }
        _ => Ok(()),
    }
}

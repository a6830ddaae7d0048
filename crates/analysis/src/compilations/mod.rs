//! The compilations that a build from nothing would run, found in the expanded recipes.

mod compiler;
mod folders;
mod rehearsal;

use std::sync::Arc;

use base::shell::commands;
use base::{Name, cat, name, path};
use eval::{Child, Evaluator, Result, Session};
use graph::{Graph, NodeId};
use model::command_line::scripts;
use model::{Automatic, Prerequisite, Recipe, Traits};
use rustc_hash::FxHashSet;
use world::{Command, Refusal};

use crate::explain::{Forecast, Why};
use crate::reach::bottom_up;
use rehearsal::{Programs, Rehearsal, rehearse};

pub use compiler::Compilation;
pub use rehearsal::{CHANNEL, Record};

/// Each recipe of a node, with the automatic variables that it has when everything is stale.
fn recipes(graph: &Graph, id: NodeId) -> Vec<(Arc<Recipe>, Automatic)> {
    let last = graph.automatic(id);
    let rules = graph.rules.target(graph[id].name).into_iter().flat_map(|target| &target.rules);
    let earlier = rules.take(graph[id].entry as usize).filter_map(|rule| {
        let found =
            |it: &Prerequisite| Prerequisite { name: graph.find(it.name).map_or(it.name, |id| graph[id].path), ..*it };
        Some((
            rule.recipe.clone()?,
            Automatic { prerequisites: rule.prerequisites().map(found).collect(), ..last.clone() },
        ))
    });
    let mut recipes: Vec<_> = earlier.collect();
    recipes.extend(graph[id].recipe.clone().map(|recipe| (recipe, last)));
    recipes
        .iter_mut()
        .flat_map(|recipe| Arc::make_mut(&mut recipe.1.prerequisites))
        .for_each(|it| it.traits |= Traits::CHANGED);
    recipes
}

/// The program that a variable such as `CC` ends up running.
fn program_in(evaluator: &mut Evaluator<'_>, variable: Name) -> Result<Option<Vec<u8>>> {
    let value = evaluator.value_of(variable)?;
    let last = scripts(&value).iter().flat_map(|script| commands(script)).last().unwrap_or_default();
    Ok(compiler::unwrap(&last.words).1.first().map(|word| word.text.clone()))
}

/// Gives `found` each line of the node's recipes that compiles or starts a make.
fn each_rehearsal(
    session: &mut Session,
    graph: &mut Graph,
    id: NodeId,
    stand_in: &[Vec<u8>],
    mut found: impl FnMut(&mut Evaluator<'_>, Rehearsal) -> Result<()>,
) -> Result<()> {
    let (dialect, folder) = (session.invocation.dialect, session.invocation.folder);
    for (recipe, automatic) in recipes(graph, id) {
        session.publish();
        let (scope, make) = (graph.scope(session, id)?, session.invocation.program.clone());
        let mut evaluator = session.evaluator(scope);
        evaluator.bind_automatic(&automatic);
        let mut lines: Vec<_> = evaluator.expand_recipe(&recipe)?.iter().flat_map(|(_, line)| scripts(line)).collect();
        if graph.rules.settings.one_shell {
            lines = vec![lines.join(&b'\n')];
        } else {
            lines = folders::with_cd(dialect, lines, folder);
        }
        let compilers = [program_in(&mut evaluator, name!("CC"))?, program_in(&mut evaluator, name!("CXX"))?];
        let programs =
            Programs { compilers: compilers.into_iter().flatten().collect(), make, stand_in: stand_in.to_vec() };
        for rehearsal in lines.iter().filter_map(|line| rehearse(line, &programs)) {
            evaluator.at = recipe.at;
            found(&mut evaluator, rehearsal)?;
        }
    }
    Ok(())
}

/// Whether bringing `goal` up to date would compile something or start a make.
pub fn takes_compiling(session: &mut Session, forecast: &mut Forecast, goal: NodeId) -> Result<bool> {
    let mut compiles = false;
    for id in bottom_up(&forecast.graph, &[goal]) {
        if !compiles && forecast.is_remade(id) {
            each_rehearsal(session, &mut forecast.graph, id, &[], |_, _| {
                compiles = true;
                Ok(())
            })?;
        }
    }
    Ok(compiles)
}

/// The compilers' command lines for all that the goals need, stale or not. The host runs the rehearsals.
///
/// `stand_in` takes the place of each sub-make, and must write its own records to [`CHANNEL`].
pub fn records(session: &mut Session, forecast: &mut Forecast, stand_in: &[Vec<u8>]) -> Result<Vec<Record>> {
    let (mut records, folder) = (Vec::new(), session.invocation.folder.bytes());
    let makefiles: Vec<NodeId> =
        session.reading.makefiles.iter().filter_map(|it| forecast.graph.find(it.name)).collect();
    let (upkeep, nothing) = (FxHashSet::from_iter(bottom_up(&forecast.graph, &makefiles)), [cat!("true")]);
    for id in bottom_up(&forecast.graph, &forecast.goals) {
        // The sub-makes that would refresh a makefile are no part of a build while it is fresh.
        let is_idle = upkeep.contains(&id) && !forecast.why(id).is_some_and(Why::is_stale);
        let stand_in = if is_idle { &nothing } else { stand_in };
        each_rehearsal(session, &mut forecast.graph, id, stand_in, |evaluator, rehearsal| {
            match rehearsal {
                Rehearsal::Known(arguments) => records.push(Record { folder: folder.to_vec(), arguments }),
                Rehearsal::Script(script) => records.extend(Record::parse_all(&run(evaluator, script)?)),
            }
            Ok(())
        })?;
    }
    Ok(records)
}

fn run(evaluator: &mut Evaluator<'_>, script: Vec<u8>) -> Result<Vec<u8>> {
    let shell = evaluator.shell_settings()?.program;
    let is_like_sh = |word: &&[u8]| matches!(path::split(word).1, b"ash" | b"bash" | b"dash" | b"ksh" | b"sh" | b"zsh");
    let program = base::words::words(&shell).find(is_like_sh).unwrap_or(b"/bin/sh");
    let (arguments, environment) = ([program.to_vec(), cat!("-c"), script], evaluator.environment(Child::Other)?);
    let at = evaluator.at;
    match evaluator.live()?.outside.host.capture(Command { arguments: &arguments, environment: &environment }) {
        Ok(captured) if captured.status == 0 => Ok(captured.output),
        Err(Refusal::Interrupted) => Err(eval::Stop::Interrupted),
        other => {
            evaluator.live()?.warn(at, "warning: cannot follow this recipe, so its compilations may be missing");
            Ok(other.map(|captured| captured.output).unwrap_or_default())
        }
    }
}

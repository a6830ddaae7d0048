//! Expands a recipe and rehearses its lines.
//!
//! Most lines matter only for what they write, and nothing is run for them. For a line that starts a make, or a compiler
//! if those are wanted, its `$(shell)` runs, and so do the probes that decide how and whether it does.

use std::rc::Rc;
use std::sync::Arc;

use base::{Name, cat, name};
use bstr::ByteSlice;
use eval::{Child, Evaluator, Result, Session, Stop};
use graph::{Graph, NodeId};
use model::command_line::scripts;
use model::{Automatic, Location, Marks, Prefixes, Prerequisite, Recipe, RecipeFolder, Traits};
use world::fs::Plan;
use world::{Command, Refusal};

use super::hosts::{Placeholders, Quiet, under};
use crate::rehearsal::programs::is_shell;
use crate::rehearsal::{Act, Answers, Programs, Role, Setting, rehearse};

/// Each rehearsal of a line can bring up new probes. What is unknown after this many stays so.
const MOST_REHEARSALS: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    Makes,
    Compilers,
}

/// What the recipe's shell starts with.
#[derive(Debug, Default)]
pub(crate) struct Environment {
    /// `NAME=value` entries, each ended by a NUL.
    pub entries: Vec<u8>,
    /// Those whose values depend on a command that was not run.
    pub doubted: Vec<Name>,
}

impl Environment {
    pub fn variables(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        base::shell::variables(&self.entries)
    }
}

pub(crate) struct Step {
    pub act: Act,
    pub at: Option<Location>,
    /// Empty unless the line has a command that is wanted.
    pub environment: Rc<Environment>,
    /// Whether the text of the line depends on a command that was not run.
    pub is_doubted: bool,
}

#[derive(Default)]
pub(crate) struct Rehearsed {
    pub steps: Vec<Step>,
    /// Whether it holds nothing but `:` and `true`.
    pub is_trivial: bool,
    pub has_placeholders: bool,
}

/// Whether a line of a recipe is empty, `:` or `true`.
pub(crate) fn is_trivial(line: &[u8]) -> bool {
    matches!(Prefixes::split(line).1.trim_ascii(), b"" | b":" | b"true")
}

/// By the text as it is written, so that most recipes need not be expanded.
pub(crate) fn may_start_make(recipe: &Recipe) -> bool {
    recipe.lines.iter().any(|line| {
        let text = line.written.bytes();
        line.prefixes().contains(Prefixes::RECURSIVE)
            || ["make ", "MAKE)", "MAKE}", "$(call "].iter().any(|it| text.contains_str(it))
            || text.ends_with(b"make")
    })
}

/// Each recipe of a node, with the automatic variables that it has when everything is stale.
pub(crate) fn recipes(graph: &Graph, id: NodeId) -> Vec<(Arc<Recipe>, Automatic)> {
    if graph[id].recipe.is_none() && graph[id].entry == 0 {
        return Vec::new();
    }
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
    let all = recipes.iter_mut().flat_map(|recipe| Arc::make_mut(&mut recipe.1.prerequisites));
    all.for_each(|it| it.traits |= Traits::CHANGED);
    recipes
}

struct Stage<'a> {
    graph: &'a mut Graph,
    id: NodeId,
    automatic: &'a Automatic,
    plan: &'a Plan,
    wanted: Wanted,
    programs: Programs,
    folder: RecipeFolder,
    /// Whether the line in hand is marked as recursive, and names no make.
    enters_scripts: bool,
    /// With the shell that runs probes.
    environment: Option<(Rc<Environment>, Vec<u8>)>,
}

pub(crate) fn rehearse_recipe(
    session: &mut Session,
    graph: &mut Graph,
    id: NodeId,
    (recipe, automatic): (&Recipe, &Automatic),
    plan: &Plan,
    wanted: Wanted,
) -> Result<Rehearsed> {
    session.publish();
    let programs = Programs { compilers: Vec::new(), make: session.invocation.program.clone() };
    let folder = RecipeFolder::new(session.invocation.folder);
    let mut stage =
        Stage { graph, id, automatic, plan, wanted, programs, folder, enters_scripts: false, environment: None };
    under(session, Rc::new(Quiet(session.outside.host.clone())), |session| stage.recipe(session, recipe))
}

impl Stage<'_> {
    fn expand<T>(&mut self, session: &mut Session, work: impl FnOnce(&mut Evaluator<'_>) -> Result<T>) -> Result<T> {
        self.graph.expand_for(session, self.id, self.automatic, work)
    }

    fn recipe(&mut self, session: &mut Session, recipe: &Recipe) -> Result<Rehearsed> {
        let placeholders = Rc::new(Placeholders::default());
        let host = if self.wanted == Wanted::Makes { placeholders.clone() } else { session.outside.host.clone() };
        let lines = under(session, host, |session| self.expand(session, |it| it.expand_recipe(recipe)))?;
        let variables = if self.wanted == Wanted::Compilers { &[name!("CC"), name!("CXX")][..] } else { &[] };
        for &variable in variables {
            let value = self.expand(session, |it| it.value_of(variable))?;
            let last = self.rehearse(session, &value, self.folder.current, &Answers::default()).pop();
            self.programs.compilers.extend(last.and_then(|act| act.words.into_iter().next()).map(|word| word.bytes));
        }
        let mut all = Rehearsed { has_placeholders: placeholders.is_used.get(), is_trivial: true, steps: Vec::new() };
        let written = recipe.commands(self.graph.rules.settings.one_shell);
        for (index, ((prefixes, mut text), line)) in (0..).zip(lines.into_iter().zip(written.iter())) {
            all.is_trivial &= is_trivial(&text);
            let (at, before, mut is_doubted) = (recipe.place(index), self.folder, false);
            let is_recursive = (prefixes | Prefixes::split(&text).0).contains(Prefixes::RECURSIVE)
                || self.graph[self.id].marks.contains(Marks::RECURSIVE);
            self.enters_scripts = false;
            let mut acts = self.line(session, &text, None)?;
            if is_recursive && acts.iter().all(|act| act.role != Role::Make) {
                (self.folder, self.enters_scripts) = (before, true);
                acts = self.line(session, &text, None)?;
            }
            let mut environment = Rc::default();
            if acts.iter().any(|act| self.is_wanted(act) || act.words.first().is_some_and(|it| it.known().is_none())) {
                if all.has_placeholders || session.timeline().is_some() {
                    session.begin_probe(true);
                    let alone = Recipe { lines: vec![line.clone()], at, prefix: recipe.prefix };
                    text = self.expand(session, |it| it.expand_recipe(&alone))?.pop().unwrap_or_default().1;
                    is_doubted = session.take_doubt().is_unknown();
                }
                let shell;
                (self.folder, (environment, shell)) = (before, self.environment(session)?);
                acts = self.line(session, &text, Some(&shell))?;
            }
            if is_recursive {
                self.suspect(&mut acts);
            }
            all.steps.extend(acts.into_iter().map(|act| Step {
                act,
                at,
                environment: environment.clone(),
                is_doubted,
            }));
        }
        Ok(all)
    }

    fn is_wanted(&self, act: &Act) -> bool {
        act.role == Role::Make || act.role == Role::Compiler && self.wanted == Wanted::Compilers
    }

    /// A line that is marked as recursive starts a make somehow.
    fn suspect(&self, acts: &mut [Act]) {
        let names_make = |act: &Act| act.words.iter().any(|word| self.programs.is_make(word));
        let has_make = acts.iter().any(|act| matches!(act.role, Role::Make | Role::HidesMake));
        let suspects = acts
            .iter_mut()
            .filter(|it| it.role == Role::Other && (!has_make && it.outputs.is_empty() || names_make(it)));
        suspects.take(1).for_each(|act| act.role = Role::HidesMake);
    }

    fn environment(&mut self, session: &mut Session) -> Result<(Rc<Environment>, Vec<u8>)> {
        if let Some(known) = &self.environment {
            return Ok(known.clone());
        }
        let (entries, shell) =
            self.expand(session, |it| Ok((it.environment(Child::Recursive)?, it.shell_settings()?.program)))?;
        let mut environment = Environment { entries, doubted: Vec::new() };
        let names: Vec<Name> =
            environment.variables().filter(|_| session.timeline().is_some()).map(|it| Name::new(it.0)).collect();
        for name in names {
            session.begin_probe(true);
            _ = self.expand(session, |it| it.value_of(name));
            environment.doubted.extend(session.take_doubt().is_unknown().then_some(name));
        }
        let shell = base::words::words(&shell).find(|word| is_shell(word)).unwrap_or(b"/bin/sh").to_vec();
        Ok(self.environment.insert((environment.into(), shell)).clone())
    }

    fn rehearse(&self, session: &Session, script: &[u8], folder: Name, answers: &Answers) -> Vec<Act> {
        let environment = self.environment.as_ref().map(|it| it.0.entries.as_slice());
        let (db, programs, is_pending) =
            (&session.outside.db, &self.programs, &|file: &[u8]| self.plan.is_pending(file));
        let enters_scripts = self.enters_scripts;
        rehearse(
            script,
            Setting { db, folder: folder.bytes(), environment, programs, answers, is_pending, enters_scripts },
        )
    }

    /// With a `shell`, the probes are run that the wanted commands depend on.
    fn line(&mut self, session: &Session, text: &[u8], shell: Option<&[u8]>) -> Result<Vec<Act>> {
        let mut scripts = scripts(text);
        if self.graph.rules.settings.one_shell {
            scripts = vec![scripts.join(&b'\n')];
        }
        let (mut all, mut answers) = (Vec::new(), Answers::default());
        for script in scripts {
            if let Some(folder) = (session.invocation.dialect.change_folder)(self.folder, &script) {
                self.folder = folder;
                continue;
            }
            let mut acts = self.rehearse(session, &script, self.folder.current, &answers);
            for shell in std::iter::repeat_n(shell, MOST_REHEARSALS).flatten() {
                if !self.run_probes(session, shell, &acts, &mut answers)? {
                    break;
                }
                acts = self.rehearse(session, &script, self.folder.current, &answers);
            }
            all.extend(acts);
        }
        Ok(all)
    }

    /// Says whether there was any.
    fn run_probes(&self, session: &Session, shell: &[u8], acts: &[Act], answers: &mut Answers) -> Result<bool> {
        let (count, environment) = (answers.len(), self.environment.as_ref().map_or(&[][..], |it| &it.0.entries));
        for doubt in acts.iter().filter(|act| self.is_wanted(act)).map(Act::doubt) {
            for probe in doubt.probes() {
                if answers.contains_key(probe) {
                    continue;
                }
                let script = cat!(
                    "exec </dev/null 2>/dev/null; cd ",
                    base::shell::quote(&probe.folder),
                    " || exit 127; ",
                    probe.script
                );
                match session
                    .outside
                    .host
                    .capture(Command { arguments: &[shell.to_vec(), cat!("-c"), script], environment })
                {
                    Err(Refusal::Interrupted) => return Err(Stop::Interrupted),
                    answer => answers.insert(probe.clone(), answer.ok()),
                };
            }
        }
        Ok(answers.len() > count)
    }
}

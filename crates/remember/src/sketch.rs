//! A recipe's commands and environment, expanded for comparison and without any effect.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use base::{Name, cat, count};
use bstr::{BString, ByteSlice};
use eval::{Bookmark, Child, Invocation, Result, Session, Stop};
use graph::{Graph, NodeId, State};
use itertools::Itertools;
use model::{Automatic, Prefixes, Traits};
use rustc_hash::FxHashSet;
use trace::{Digest, fingerprint};
use world::{Captured, Command, Host, Message, Refusal, Stream, WriteMode};

use crate::environment::{Variable, entries, is_compared, is_of_make, referenced, variables};
use crate::subject::Subject;

const HOLE: &str = "$(shell ";

/// Notes each effect in place of having it. A command stands for its own output.
#[derive(Default)]
struct Effects {
    texts: RefCell<Vec<Vec<u8>>>,
    commands: RefCell<usize>,
}

impl Host for Effects {
    fn print(&self, _: Stream, _: &[u8]) {}

    fn report(&self, _: &Message) {}

    fn capture(&self, command: Command<'_>) -> std::result::Result<Captured, Refusal> {
        *self.commands.borrow_mut() += 1;
        Ok(Captured { output: cat!(HOLE, base::words::join(command.arguments), ")"), status: 0 })
    }

    fn remembers(&self, _: Command<'_>) -> bool {
        true
    }

    fn write_file(&self, path: &[u8], text: &[u8], _: WriteMode) -> std::result::Result<(), Refusal> {
        self.texts.borrow_mut().push(cat!(path, " ", text));
        Err(Refusal::Declined)
    }
}

pub struct Sketch {
    /// The shell, the commands, and what `$(file)` would write.
    texts: Vec<Vec<u8>>,
    pub digest: Digest,
    pub variables: Vec<Variable>,
    pub search_path: Vec<u8>,
    /// Whether a part of it is the output of a `$(shell)`.
    pub has_holes: bool,
    /// Whether the real commands may be others, by an earlier recipe's `$(eval)` or a choice on a `$(shell)`.
    pub is_computed: bool,
    /// Whether the commands are others with only the newer prerequisites in `$?`.
    pub uses_newer: bool,
}

fn short_print(word: &[u8]) -> u32 {
    fingerprint(word) as u32
}

impl Sketch {
    /// `$?` holds all prerequisites, and `$@` is `target`. None where expanding fails, or could have an effect.
    pub fn of(
        (graph, session): (&mut Graph, &mut Session),
        (id, subject): (NodeId, &Subject),
        target: &[u8],
        bookmark: &Bookmark,
        exported_above: &[BString],
    ) -> Result<Option<Sketch>> {
        let Some(recipe) = graph[id].recipe.clone().filter(|_| !session.has_loaded_objects()) else { return Ok(None) };
        let real = Automatic { target: target.to_vec(), ..graph.automatic(id) };
        let mut automatic = real.clone();
        Arc::make_mut(&mut automatic.prerequisites).iter_mut().for_each(|it| it.traits |= Traits::CHANGED);
        let is_partial = graph[id].state == State::Running && real.prerequisites != automatic.prerequisites;
        let (scope, effects) = (graph.scope(session, id)?, Rc::new(Effects::default()));
        let host = std::mem::replace(&mut session.outside.host, effects.clone());
        let on_lap = session.outside.on_lap.take();
        session.publish();
        let expanded = session.aside_from(bookmark, |session| {
            effects.texts.take();
            let mut evaluator = session.evaluator(scope.clone());
            evaluator.bind_automatic(&automatic);
            let (lines, shell) = (evaluator.expand_recipe(&recipe)?, evaluator.shell_settings()?);
            let holes = effects.commands.take();
            Ok((lines, shell, holes, evaluator.environment(Child::Other)?, evaluator.exported_by_makefiles()?))
        });
        let (files, has_other_holes) = (effects.texts.take(), effects.commands.take() > 0);
        let now = (!session.is_at(bookmark)).then(|| session.bookmark());
        let mut expand = |bookmark, automatic| {
            session.aside_from(bookmark, |session| {
                let mut evaluator = session.evaluator(scope.clone());
                evaluator.bind_automatic(automatic);
                evaluator.expand_recipe(&recipe)
            })
        };
        let (partial, live) =
            (is_partial.then(|| expand(bookmark, &real)), now.as_ref().map(|now| expand(now, &automatic)));
        (session.outside.host, session.outside.on_lap) = (host, on_lap);
        let (lines, shell, holes, environment, exported) = match expanded {
            Err(Stop::Interrupted) => return Err(Stop::Interrupted),
            Err(_) => return Ok(None),
            Ok(expanded) => expanded,
        };
        let scripts = lines.iter().map(|(_, text)| Prefixes::split(text).1.to_vec()).filter(|it| !it.is_empty());
        let texts: Vec<_> = [shell.program, shell.flags].into_iter().chain(scripts).chain(files).collect();
        // What a command prints may choose a branch that is not taken here.
        let written = recipe.lines.iter().map(|line| line.written.bytes()).filter(|_| holes > 0);
        let digest = Digest::of_all(texts.iter().map(Vec::as_slice).chain(written));

        let invocation = &session.invocation;
        let of_command_line = invocation.operands.iter().filter(|_| subject.is_recursive);
        let counted: FxHashSet<&[u8]> =
            (exported.iter().map(|name| name.bytes()))
                .chain(exported_above.iter().map(|name| name.as_slice()))
                .chain(texts.iter().flat_map(|text| referenced(text)))
                .chain(of_command_line.filter_map(|operand| {
                    Some(operand.split_once_str("=")?.0.trim_end_with(|it| ":+?! ".contains(it)))
                }))
                .collect();
        let entries = || entries(&environment);
        let compared = entries().filter(|(name, _)| is_compared(invocation, name, counted.contains(name)));
        let variables = variables(compared, |name| counted.contains(name));
        let search_path =
            entries().find(|entry| entry.0 == b"PATH").map_or(&b"/bin:/usr/bin"[..], |entry| entry.1).to_vec();
        let [uses_newer, is_evaluated] =
            [partial, live].map(|it| it.is_some_and(|it| it.ok().as_ref() != Some(&lines)));
        let is_computed = is_evaluated || texts.iter().flat_map(|text| text.find_iter(HOLE)).count() < holes;
        let has_holes = holes > 0 || has_other_holes;
        Ok(Some(Sketch { digest, variables, search_path, has_holes, is_computed, uses_newer, texts }))
    }

    /// A macro for the time that it passes to a compiler.
    pub fn date(&self) -> Option<&'static str> {
        self.texts.iter().find_map(|text| crate::dates::in_command(text))
    }

    fn each_word(&self) -> impl Iterator<Item = &[u8]> {
        self.texts.iter().flat_map(|text| base::words::words(text))
    }

    pub fn words(&self) -> Vec<u32> {
        self.each_word().map(short_print).sorted_unstable().dedup().collect()
    }

    /// As in "new: '-O3'; gone: 1 word". For a text that is stored, give the `invocation`: no word is named
    /// that has to do with its environment or its assignments.
    pub fn difference(&self, old: &[u32], invocation: Option<&Invocation>) -> Name {
        const MOST_NAMED: usize = 3;
        const SHORTEST_SECRET: usize = 4;
        let inherited =
            invocation.into_iter().flat_map(|it| &it.environment).map(|(name, value)| (name.bytes(), &value[..]));
        let assigned = invocation.into_iter().flat_map(|it| &it.operands).filter_map(|it| it.split_once_str("="));
        let values = assigned.chain(inherited).filter(|it| it.1.len() >= SHORTEST_SECRET && !is_of_make(it.0));
        let source = |word: &[u8]| {
            values
                .clone()
                .find(|it| word.contains_str(it.1) || word.len() >= SHORTEST_SECRET && it.1.contains_str(word))
        };
        let show = |word: &[u8]| {
            source(word).map_or_else(
                || format!("'{}'", analysis::excerpt::printable(word)),
                |it| format!("a word of ${}", it.0.as_bstr()),
            )
        };
        let new: Vec<&[u8]> =
            self.each_word().filter(|word| old.binary_search(&short_print(word)).is_err()).unique().collect();
        let gone = old.len() + new.len() - self.words().len().min(old.len() + new.len());
        let more = if new.len() > MOST_NAMED { format!(" and {} more", new.len() - MOST_NAMED) } else { String::new() };
        let named = format!("new: {}{more}", new.iter().take(MOST_NAMED).map(|word| show(word)).dedup().join(", "));
        let parts = [(!new.is_empty()).then_some(named), (gone > 0).then(|| format!("gone: {}", count(gone, "word")))];
        Name::new(parts.into_iter().flatten().join("; "))
    }
}

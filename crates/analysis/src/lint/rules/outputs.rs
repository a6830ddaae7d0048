//! `recipe-error`, `target-not-made`, `partial-output` and `empty-automatic` in a recipe: what goes wrong once a recipe runs.

use std::sync::Arc;

use base::cat;
use base::shell::Command;
use bstr::ByteSlice;
use graph::{Graph, NodeId, RecipeSource};
use indexmap::IndexMap;
use model::Recipe;
use rustc_hash::FxBuildHasher;

use super::effects::{is_barren, is_compiler, plain_path};
use super::phony::is_named_as_action;
use super::{NO_FILE, ordinary_targets};
use crate::catalogue::looks_like_file;
use crate::excerpt::exact_command;
use crate::is_listed;
use crate::lint::gaps::may_be_phony;
use crate::lint::text::references::{Form, Within};
use crate::lint::{Finding, Lint, Survey};

/// They may fail after they have begun to write. Those that only copy or print text hardly do.
const FALLIBLE: &str = "Rscript bash curl go jq node perl php psql python python2 python3 ruby sh sqlite3 wget";

/// Other lints report these where they are written.
const KNOWN_ERRORS: [&str; 3] = ["Recursive variable", "unterminated ", "insufficient number"];

/// The one file that a compiler, or a program that only prints, writes.
fn sole_output(command: &Command) -> Option<&[u8]> {
    if is_compiler(command) && command.redirected.is_empty() {
        return command.words.windows(2).find(|pair| pair[0].is(&["-o"])).map(|pair| plain_path(&pair[1].text));
    }
    let [output] = command.redirected.as_slice() else { return None };
    command.runs(&["cat", "echo", "printf"]).then(|| plain_path(&output.text)).filter(|it| it.contains(&b'.'))
}

impl Survey<'_> {
    pub(super) fn check_outputs(&mut self, graph: &mut Graph) {
        let rules = self.session.rules().clone();
        // For each recipe, a target that has it, and whether any has prerequisites.
        let mut recipes = IndexMap::<*const Recipe, (NodeId, bool), FxBuildHasher>::default();
        let mut is_guarded = rules.settings.delete_on_error || !self.has_feature("oneshell");
        for id in ordinary_targets(&rules).filter_map(|target| graph.find(target.name)).collect::<Vec<_>>() {
            let Some(recipe) = graph[id].recipe.as_ref().filter(|recipe| recipe.at.is_some()) else { continue };
            let has_source =
                graph[id].prerequisites().next().is_some() || graph[id].recipe_source != RecipeSource::Explicit;
            recipes.entry(Arc::as_ptr(recipe)).or_insert((id, false)).1 |= has_source || graph.is_double_colon(id);
            let found =
                [self.recipe_error(graph, id), self.phony_prerequisite(graph, id), self.target_not_made(graph, id)];
            self.findings.extend(found.into_iter().flatten());
        }
        for (id, _) in recipes.into_values().filter(|(_, has_source)| !has_source) {
            let finding = self.first_of_nothing(graph, id);
            self.findings.extend(finding);
        }
        // One line mends them all, so the first will do.
        for id in graph.ids() {
            if !is_guarded && let Some(finding) = self.partial_output(graph, id) {
                self.findings.push(finding);
                is_guarded = true;
            }
        }
    }

    fn recipe_error(&mut self, graph: &mut Graph, id: NodeId) -> Option<Finding> {
        let error = self.recipes.error(self.session, graph, id).filter(|error| !error.is_raised)?;
        // A recipe that runs earlier may write the file.
        if KNOWN_ERRORS.iter().chain(&["open: ", "exceeds the limit"]).any(|it| error.text.contains_str(it)) {
            return None;
        }
        let site = self.lines.site(&self.session.reading.sources, exact_command(self.session, error.at?), b"")?;
        let message = cat!("make stops here when it comes to '", graph[id].name, "': ", error.text);
        let advice = crate::explain::Diagnosis::of(self.session, &error).advice;
        let help = match advice {
            _ if error.text.starts_with(b"$<") => "name the source, or write '$>' for all of them".to_owned(),
            advice => advice.unwrap_or_else(|| "correct the line".to_owned()),
        };
        Some(Finding::new(Lint::RecipeError, site, message, help))
    }

    /// `$<` in the recipe of a target without prerequisites.
    fn first_of_nothing(&mut self, graph: &Graph, id: NodeId) -> Option<Finding> {
        let (recipe, name) = (graph[id].recipe.as_ref()?, graph[id].name);
        let place = recipe.lines.iter().position(|line| line.written.bytes().contains_str("$<"))?;
        let at = exact_command(self.session, recipe.place(place as u32)?);
        let line = self.lines.line(&self.session.reading.sources, at).filter(|line| line.at == at)?;
        let is_first = |form: &Form| matches!(form, Form::Letter(at) if line.text[*at] == b'<');
        let (.., reference) =
            line.references.iter().find(|(.., it)| is_first(&it.form) && !it.within.contains(Within::CHOICE))?;
        // A list that is written may be empty under these settings only.
        let rules = self.session.rules();
        let has_list = rules.groups_of(name).next().is_some() || self.account.lacks_rules;
        let rule = self.lines.line(&self.session.reading.sources, rules.target(name)?.rules[0].at?);
        let is_written = rule.is_some_and(|rule| rule.references.iter().any(|(kind, ..)| *kind == syntax::Kind::Text));
        let message = cat!("'$<' is empty, since '", name, "' has no prerequisites");
        let finding = Finding::new(
            Lint::EmptyAutomatic,
            line.site(reference.whole.clone()),
            message,
            "name the source after the ':'",
        );
        (!has_list && !is_written && self.has_functions()).then_some(finding)
    }

    /// `app: main.c` with `cc -o main main.c`.
    fn target_not_made(&mut self, graph: &mut Graph, id: NodeId) -> Option<Finding> {
        let (name, at) = (graph[id].name, graph.target(id)?.rules[0].at);
        let has_source = graph[id]
            .prerequisites()
            .any(|edge| !graph[edge.node].is_phony() && looks_like_file(graph[edge.node].name));
        let is_file =
            !graph[id].marks.intersects(NO_FILE) && graph[id].peers.is_empty() && !may_be_phony(&self.account, name);
        let is_explicit = graph[id].recipe_source == RecipeSource::Explicit && !graph.is_double_colon(id);
        let commands = (has_source && is_file && is_explicit)
            .then(|| self.recipes.sample(self.session, graph, id))?
            .filter(|it| it.are_known)?
            .all;
        let file = base::path::split(name.bytes()).1;
        let mut work = commands.iter().filter(|it| !is_barren(it));
        let other = sole_output(work.next()?).filter(|_| work.next().is_none())?;
        // `prog` may stand for `prog.exe`, and a list of headers comes with its object.
        let is_named =
            commands.iter().flat_map(Command::all_words).any(|it| it.base() == file || it.text.starts_with(b"-M"));
        if is_named
            || base::path::split(other).1.starts_with(file)
            || other.starts_with(b"/dev/")
            || is_named_as_action(name.bytes())
        {
            return None;
        }
        let message = cat!("the recipe writes '", other, "' and never '", name, "', so it runs every time");
        Some(Finding::new(
            Lint::TargetNotMade,
            self.site(at, name)?,
            message,
            "write to '$@', or declare the target phony",
        ))
    }

    fn partial_output(&mut self, graph: &mut Graph, id: NodeId) -> Option<Finding> {
        let (name, recipe) =
            (graph[id].name, graph[id].recipe.clone().filter(|_| !graph[id].marks.intersects(NO_FILE))?);
        let is_always_remade = graph[id]
            .prerequisites()
            .any(|edge| graph[edge.node].is_phony() || graph[edge.node].name.bytes() == b"FORCE");
        let redirects = |line: &model::RecipeLine| {
            line.written.bytes().contains(&b'>') && !line.written.bytes().contains_str("echo ")
        };
        let place = recipe.lines.iter().position(redirects).filter(|_| !is_always_remade)?;
        let commands = self.recipes.sample(self.session, graph, id)?.all;
        let is_target = |word: &base::shell::Word| plain_path(&word.text) == name.bytes();
        let is_fallible = |it: &Command| {
            it.words.first().is_some_and(|it| is_listed(FALLIBLE, it.base()) || it.text.starts_with(b"./"))
        };
        let writer = commands.iter().position(|it| is_fallible(it) && it.redirected.last().is_some_and(is_target))?;
        if commands[writer..].iter().any(|it| it.runs(&["rm"])) {
            return None;
        }
        let site = self.lines.site(
            &self.session.reading.sources,
            exact_command(self.session, recipe.place(place as u32)?),
            b"",
        )?;
        let message = cat!("if this fails, it leaves a partial '", name, "' that the next run takes for up to date");
        Some(Finding::new(Lint::PartialOutput, site, message, "add the line '.DELETE_ON_ERROR:' to the makefile"))
    }
}

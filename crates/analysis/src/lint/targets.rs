//! `overridden-recipe`, `missing-phony` and `ungrouped-targets`: what a rule does to its own targets.

use std::sync::Arc;

use base::shell::{Command, Word};
use base::{Name, cat, path};
use bstr::ByteSlice;
use eval::Session;
use graph::{Graph, NodeId};
use indexmap::IndexMap;
use model::{Location, Marks, Recipe, Rule, Rules, Target};
use rustc_hash::FxHashSet;
use syntax::Kind;

use super::edges::full_folders;
use super::gaps::may_be_phony;
use super::recipes::{Commands, Recipes};
use super::{Finding, Fix, Lint, Site, Survey};
use crate::catalogue::looks_like_file;
use crate::explain::Forecast;
use crate::is_listed;
use crate::reach::bottom_up;

/// A name that has one of these as a word is an action, unless its recipe shows that it makes the file.
const ACTIONS: &str = "all bench build check clean clobber deploy dist distcheck distclean fmt format help install \
    lint maintainer-clean mostlyclean mrproper publish realclean rebuild run serve test tests uninstall";

/// They make no file, except by a redirection.
const BARREN: [&str; 11] = [":", "[", "cd", "echo", "exit", "false", "printf", "rm", "rmdir", "test", "true"];

/// Their first argument is a file. That of other programs, as in `go build`, may just as well be a verb.
const MAKERS: [&str; 4] = ["mkdir", "mkfifo", "tee", "touch"];

const NO_FILE: Marks = Marks::PHONY.union(Marks::ALWAYS).union(Marks::MACRO);

fn is_named_as_action(name: &[u8]) -> bool {
    let first_word = name.split(|byte| b"-_".contains(byte)).next().unwrap_or_default();
    is_listed(ACTIONS, first_word) || name.ends_with(b"clean") || name.ends_with(b"-install")
}

fn is_barren(command: &Command) -> bool {
    let is_stream = |word: &Word| word.is(&["1", "2", "/dev/null"]);
    command.redirected.iter().all(is_stream) && (command.words.is_empty() || command.runs(&BARREN))
}

/// Whether the command names the file where it might write it.
pub(super) fn may_make(command: &Command, name: &[u8]) -> bool {
    let skipped = if command.runs(&MAKERS) { 1 } else { 2 };
    let arguments =
        command.words.iter().skip(1).enumerate().filter(|(place, word)| *place + 1 >= skipped || word.text != name);
    let is_it = |word: &Word| {
        word.text.split(|byte| b"/=".contains(byte)).any(|part| part.strip_prefix(b"-o").unwrap_or(part) == name)
    };
    command.redirected.iter().any(is_it) || !command.runs(&BARREN) && arguments.map(|it| it.1).any(is_it)
}

/// The targets that are neither special nor suffix rules.
pub(super) fn ordinary_targets(rules: &Rules) -> impl Iterator<Item = &Target> {
    let is_suffix_rule = |name: &[u8]| rules.settings.suffixes.iter().any(|suffix| name.starts_with(suffix.bytes()));
    let is_special =
        move |name: &[u8]| matches!(name, [b'.', b'A'..=b'Z', ..]) || name.contains(&b'%') || is_suffix_rule(name);
    rules.targets().iter().filter(move |target| !is_special(target.name.bytes()))
}

/// The walk from all targets.
pub(super) struct Walked {
    /// A second expansion that fails is the build's to report.
    forecast: Option<Forecast>,
    /// What the goals of this run lead to.
    usual: FxHashSet<NodeId>,
    /// The nodes that are folders with files in them.
    full_folders: FxHashSet<NodeId>,
    recipes: Recipes,
    /// Whether it can be used again, which it cannot if it has changed what recipes see.
    is_whole: bool,
}

impl Walked {
    fn new(session: &mut Session) -> Walked {
        let (mut goals, sources) = (session.goals_or_default().unwrap_or_default(), session.reading.sources.count());
        let defaults = goals.len();
        goals.extend(ordinary_targets(session.rules()).map(|target| target.name));
        let forecast = Forecast::new(session, &goals).ok();
        let usual = forecast.iter().flat_map(|it| bottom_up(&it.graph, &it.goals[..defaults])).collect();
        let full_folders = forecast.iter().flat_map(|it| full_folders(session, &it.graph)).collect();
        let is_whole = forecast.is_some() && session.reading.sources.count() == sources;
        Walked { forecast, usual, full_folders, recipes: Recipes::default(), is_whole }
    }

    pub fn is_whole(&self) -> bool {
        self.is_whole
    }
}

impl Survey<'_> {
    pub(super) fn check_rules(&mut self) {
        self.overridden_recipes();
        let mut walked = self.walked.take().filter(|memo| memo.last().is_whole);
        if let Walked { forecast: Some(forecast), usual, full_folders, recipes, .. } =
            self.session.recall(&mut walked, Walked::new)
        {
            forecast.graph.forget_scopes();
            self.recipes = std::mem::take(recipes);
            self.recipes.begin_run();
            self.check_targets(forecast);
            self.check_edges(forecast, usual, full_folders);
            *recipes = std::mem::take(&mut self.recipes);
        }
        *self.walked = walked;
    }

    fn check_targets(&mut self, forecast: &mut Forecast) {
        let rules = self.session.rules().clone();
        let mut shared = IndexMap::<*const Recipe, Vec<&Target>>::new();
        for target in ordinary_targets(&rules).filter(|target| !rules.marks(target.name).intersects(NO_FILE)) {
            if self.is_action(&mut forecast.graph, target) {
                self.missing_phony(&forecast.graph, target);
            } else if let [Rule { recipe: Some(recipe), stem: None, peers: None, .. }] = target.rules.as_slice() {
                shared.entry(Arc::as_ptr(recipe)).or_default().push(target);
            }
        }
        for targets in shared.values().filter(|targets| targets.len() > 1) {
            let finding = self.ungrouped_targets(&mut forecast.graph, targets);
            self.findings.extend(finding);
        }
    }

    pub(super) fn site(&self, at: Option<Location>, name: Name) -> Option<Site> {
        self.lines.site(&self.session.reading.sources, at?, name.bytes())
    }

    pub(super) fn is_doubtful(&self, at: Option<Location>) -> bool {
        at.is_none_or(|at| self.account.doubts(at))
    }

    pub(super) fn has_feature(&self, feature: &str) -> bool {
        is_listed(self.session.invocation.dialect.features, feature.as_bytes())
    }

    fn overridden_recipes(&mut self) {
        for &model::Overridden { target, dropped, kept } in self.session.reading.overridden.iter() {
            let (Some(site), Some(other)) = (self.site(Some(dropped), target), self.site(Some(kept), target)) else {
                continue;
            };
            if !self.is_doubtful(Some(dropped)) && !self.is_doubtful(Some(kept)) {
                let message = cat!("this recipe for '", target, "' never runs, since another takes its place");
                let finding =
                    Finding::new(Lint::OverriddenRecipe, site, message, "remove one, or write both rules with '::'");
                self.findings.push(Finding { related: vec![(other, cat!("this one is used"))], ..finding });
            }
        }
    }

    /// Whether the target is sure never to make a file of its name.
    fn is_action(&mut self, graph: &mut Graph, target: &Target) -> bool {
        let name = target.name.bytes();
        let Some(id) = graph.find(target.name).filter(|_| !looks_like_file(target.name)) else {
            return false;
        };
        let is_source = |edge: &graph::Edge| path::split(graph[edge.node].name.bytes()).1.starts_with(&cat!(name, "."));
        if graph[id].prerequisites().any(is_source) || !graph[id].peers.is_empty() || target.rules.len() > 1 {
            return false;
        }
        let Some(recipe) = graph[id].recipe.clone().filter(|recipe| !recipe.is_blank()) else {
            // Without prerequisites it is the `FORCE` idiom, or a header from a `.d` file.
            return is_named_as_action(name) && graph[id].prerequisites().next().is_some();
        };
        let look = if is_named_as_action(name) { Recipes::commands } else { Recipes::sample };
        let Some(Commands { all: commands, are_known }) = look(&mut self.recipes, self.session, graph, id) else {
            return false;
        };
        let is_known = are_known && !commands.is_empty();
        let writes = recipe.lines.iter().any(|line| line.written.bytes().contains_str("(file "));
        !writes
            && !commands.iter().any(|command| may_make(command, name))
            && (is_named_as_action(name) && !name.ends_with(b"stamp") || is_known && commands.iter().all(is_barren))
    }

    fn missing_phony(&mut self, graph: &Graph, target: &Target) {
        let (name, rule) = (target.name, &target.rules[0]);
        let is_empty = |rule: &Rule| rule.groups.is_empty() && rule.recipe.as_ref().is_none_or(|it| it.is_blank());
        let is_forcing = |name: Name| match graph.rules.target(name) {
            Some(target) => !looks_like_file(name) && target.rules.iter().all(is_empty),
            None => graph.marks(name).contains(Marks::PHONY),
        };
        let always_runs = target.double_colon && rule.groups.is_empty()
            || rule.prerequisites().any(|it| !it.traits.contains(model::Traits::ORDER_ONLY) && is_forcing(it.name));
        let Some(site) = self.site(rule.at, name).filter(|_| !always_runs && !may_be_phony(&self.account, name)) else {
            return;
        };
        let message = cat!("'", name, "' is an action, but make takes it for a file");
        let declaration = cat!(".PHONY: ", name);
        let is_plain = site.range == (0..name.bytes().len()) && rule.at.is_some_and(|at| at == site.at);
        let (title, replacement) = (cat!("Add '", declaration, "'"), cat!(declaration, "\n"));
        let fix = is_plain.then_some(Fix { title, site: Site { range: 0..0, ..site }, replacement, is_sure: true });
        let help = cat!("add '", declaration, "', so that a file of that name cannot stand in for it");
        self.findings.push(Finding { fix, ..Finding::new(Lint::MissingPhony, site, message, help) });
    }

    fn ungrouped_targets(&mut self, graph: &mut Graph, targets: &[&Target]) -> Option<Finding> {
        let (first, second, rule) = (targets[0].name, targets[1].name, &targets[0].rules[0]);
        if !self.has_feature("grouped-target") {
            return None;
        }
        let mut work_for = |name| {
            let id = graph.find(name).filter(|_| !may_be_phony(&self.account, name))?;
            let commands = self.recipes.commands(self.session, graph, id).filter(|it| it.are_known)?.all;
            let texts =
                |it: &Command| it.words.iter().chain(&it.redirected).map(|word| word.text.clone()).collect::<Vec<_>>();
            Some(commands.iter().filter(|command| !is_barren(command)).map(texts).collect::<Vec<_>>())
        };
        let work = work_for(first).filter(|work| !work.is_empty())?;
        // Several names for one action are no files at all.
        let is_file =
            |name: Name| name.bytes().contains(&b'.') || work.iter().flatten().any(|word| word == name.bytes());
        if work_for(second)? != work || !is_file(first) || !is_file(second) {
            return None;
        }
        let message = cat!("the same commands run for '", first, "' and for '", second, "', and under -j both at once");
        let mut finding =
            Finding::new(Lint::UngroupedTargets, self.site(rule.at, first)?, message, "group the targets with '&:'");
        let (_, line) =
            self.lines.part(finding.site.at.source)?.map.statements_from(finding.site.at.statement).next()?;
        if let Some(colon) = line.token(Kind::RuleOperator) {
            let before = line.tokens().take_while(|token| token.offset < colon.offset).map(|token| token.bytes().len());
            let start = before.sum();
            finding.site.range = 0..start + colon.text.len();
            let site = Site { range: start..start, ..finding.site };
            finding.fix =
                Some(Fix { title: cat!("Group the targets with '&:'"), site, replacement: cat!(" &"), is_sure: true });
        }
        Some(finding)
    }
}

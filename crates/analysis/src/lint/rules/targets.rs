//! `overridden-recipe` and `ungrouped-targets`: what a rule does to its own targets.

use std::cell::LazyCell;
use std::sync::Arc;

use base::Name;
use base::cat;
use base::shell::Command;
use base::words::words;
use graph::Graph;
use indexmap::IndexMap;
use model::{Recipe, Rule, Target};
use rustc_hash::FxHashSet;
use syntax::Kind;

use super::effects::is_barren;
use super::heads::Heads;
use super::{NO_FILE, ordinary_targets, template_of};
use crate::explain::Forecast;
use crate::lint::gaps::may_be_phony;
use crate::lint::{Finding, Fix, Lint, Site, Survey};

/// The recipes of more targets are not compared.
const MOST_GROUPED: usize = 16;

impl Survey<'_> {
    pub(super) fn check_targets(&mut self, forecast: &mut Forecast) {
        let rules = self.session.rules().clone();
        let mut shared = IndexMap::<*const Recipe, Vec<&Target>>::new();
        // A rule of a template is wrong once, however often that is used.
        let (mut reported, lines) = (FxHashSet::default(), self.lines);
        let heads = LazyCell::new(|| Heads::new(lines));
        for target in ordinary_targets(&rules).filter(|target| !rules.marks(target.name).intersects(NO_FILE)) {
            if let Some(finding) = self.missing_phony(&mut forecast.graph, target) {
                let template = target.rules[0].at.and_then(|at| Some((template_of(self.session, at)?, at.statement)));
                let head = template.and_then(|_| heads.of(target.name)).cloned();
                let finding = Finding { site: head.unwrap_or(finding.site), ..finding };
                self.findings.extend(template.is_none_or(|it| reported.insert(it)).then_some(finding));
            } else if let [Rule { recipe: Some(recipe), stem: None, peers: None, .. }] = target.rules.as_slice() {
                shared.entry(Arc::as_ptr(recipe)).or_default().push(target);
            }
        }
        for targets in shared.values().filter(|targets| targets.len() > 1) {
            let finding = self.ungrouped_targets(&mut forecast.graph, targets);
            self.findings.extend(finding);
        }
    }

    pub(super) fn overridden_recipes(&mut self) {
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
        // Only a recipe that names all targets of the rule is sure to make them in one run.
        let is_made = |it: &&Target| {
            work.iter().flatten().any(|word| word == it.name.bytes()) && work_for(it.name).as_ref() == Some(&work)
        };
        let are_made = targets.iter().take(MOST_GROUPED).all(is_made) && targets.len() <= MOST_GROUPED;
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
            let is_sure =
                are_made && line.token(Kind::Text).is_some_and(|it| words(it.text.as_bytes()).count() == targets.len());
            finding.fix =
                Some(Fix { title: cat!("Group the targets with '&:'"), site, replacement: cat!(" &"), is_sure });
        }
        Some(finding)
    }
}

//! The explanation as text for one screen.

use analysis::excerpt::{clip_end, printable};
use analysis::explain::{
    Cause, ChosenRule, Comparison, DefaultGoal, Doubt, Explanation, Gap, Outlook, RuleKind, Weight,
};
use base::{Name, count};
use model::Location;
use world::Mtime;

use super::page::Page;
use super::phrases::{self, list, place};
use super::{doubts, hints};
use crate::snippet::Colour;

/// This many causes get their excerpt and chain, and so many more get one line.
const FULL_CAUSES: usize = 3;
const BRIEF_CAUSES: usize = 5;
const MOST_COMMANDS: usize = 6;
const WIDEST_COMMAND: usize = 300;
const MOST_HINTS: usize = 4;

impl Page<'_> {
    fn verdict(&mut self, all: &Explanation<'_>) {
        let (is_one, unless) = (all.goals.len() == 1, doubts::unless(all));
        let work = match (all.recipes.real, all.recipes.actions) {
            (0, _) if all.goals.iter().all(|it| it.1 == Outlook::FilesUpToDate) => None,
            (real @ 1.., _) if all.is_recursive() => Some(format!("{} would be remade", count(real, "file"))),
            _ => (all.recipes.all > 0).then(|| format!("{} would run", count(all.recipes.all, "recipe"))),
        };
        use Outlook::{CannotBeMade, FilesUpToDate, MayBeOutOfDate, OutOfDate, UpToDate, WorkBelow};
        for outlook in [CannotBeMade, OutOfDate, MayBeOutOfDate, WorkBelow, FilesUpToDate, UpToDate] {
            let goals: Vec<Name> = all.goals.iter().filter(|it| it.1 == outlook).map(|it| it.0).collect();
            let (names, verb) = (list(goals.clone(), "and"), if goals.len() == 1 { "is" } else { "are" });
            let state = match outlook {
                _ if goals.is_empty() => continue,
                CannotBeMade => format!("{names} cannot be made"),
                OutOfDate => format!("{names} {verb} out of date"),
                MayBeOutOfDate => format!("{names} may be out of date"),
                WorkBelow => format!("{names} {verb} up to date, but not all that must come first is"),
                FilesUpToDate if all.recipes.actions > 0 => {
                    let runs = if all.recipes.actions == 1 { "runs" } else { "run" };
                    format!(
                        "The files of {names} are up to date{unless}; {} always {runs}",
                        count(all.recipes.actions, "recipe")
                    )
                }
                FilesUpToDate | UpToDate => format!("{names} {verb} up to date{unless}"),
            };
            let tail = match work.as_ref().filter(|_| is_one) {
                Some(work) if matches!(outlook, FilesUpToDate | UpToDate) => format!(", but {work} for the makefiles"),
                Some(work) => format!(": {work}"),
                None => String::new(),
            };
            self.line(format!("{state}{tail}."));
        }
        work.filter(|_| !is_one).inspect(|work| self.line(format!("{work}.")));
        let at = |at: Option<Location>| at.map(|at| format!(" ({})", place(self.sources, at)));
        let source = match all.default_goal {
            None => return,
            Some(DefaultGoal::FirstTarget(rule)) => format!("it is the first target{}", at(rule).unwrap_or_default()),
            Some(DefaultGoal::Marked(rule)) => format!(".MAIN names it{}", at(rule).unwrap_or_default()),
            Some(DefaultGoal::Assigned(origin, line)) => {
                format!(".DEFAULT_GOAL names it{}", at(line).unwrap_or_else(|| format!(" ({})", origin.name())))
            }
        };
        self.line(format!("It is the default goal because {source}."));
    }

    fn gap(&mut self, gap: &Gap) {
        self.heading("no rule", format!("'{}' {}, and no rule makes it", gap.name, gap.absence));
        self.chain(&gap.chain);
        if let Some(at) = gap.included_at.filter(|_| gap.chain.is_empty()) {
            self.excerpt(at, gap.name);
        }
        phrases::gap_lines(self.sources, gap).iter().for_each(|line| self.line(format!("  {line}")));
    }

    fn cause(&mut self, cause: &Cause) {
        self.heading("cause", phrases::cause(cause));
        phrases::flow(cause).inspect(|flow| self.line(format!("  {flow}")));
        if let Some(file) = cause.file.filter(|file| file.time.is_real()) {
            let both = [file, cause.targets[0]];
            self.table(&both.map(|it| [phrases::time(it.time, both.map(|it| it.time)), it.name.to_string()]));
        }
        self.chain(&cause.chain);
        phrases::remedy(cause).inspect(|remedy| self.line(format!("  help: {remedy}")));
    }

    /// In a recursive build, the flow of one cause fills much of the screen, and a recipe that always runs is no news.
    fn causes(&mut self, causes: &[Cause], is_recursive: bool) {
        let is_news = |cause: &&Cause| cause.weight == Weight::Real || cause.flow.len() > 1;
        let most =
            if is_recursive { causes.iter().take(FULL_CAUSES - 1).take_while(is_news).count() } else { FULL_CAUSES };
        let (full, rest) = causes.split_at(causes.len().min(most));
        full.iter().for_each(|cause| self.cause(cause));
        if !rest.is_empty() {
            match full {
                [] => self.heading("always", count(rest.len(), "cause")),
                _ => self.heading("also", count(rest.len(), "more cause")),
            }
            rest.iter().take(BRIEF_CAUSES).for_each(|cause| self.line(format!("  {}", phrases::cause(cause))));
        }
        if rest.len() > BRIEF_CAUSES {
            self.line("  … --explain=json lists them all");
        }
    }

    fn comparison(&mut self, comparison: &Comparison) {
        let Comparison { target, has_rule, newest, count: total, newest_source } = comparison;
        if !has_rule {
            return self
                .heading("compared", format!("'{}' exists and no rule makes it, so it is never stale", target.name));
        } else if newest.is_empty() {
            self.heading(
                "compared",
                format!("'{}' exists and has no prerequisites, so it is never stale", target.name),
            );
            return self.line(format!("  help: if it names an action and not a file, add '.PHONY: {}'", target.name));
        }
        self.heading("compared", format!("'{}' with {}, newest first", target.name, count(*total, "prerequisite")));
        let times = || newest.iter().map(|it| it.0.time).chain([target.time]);
        let mut rows = vec![[phrases::time(target.time, times()), target.name.to_string(), "the target".to_owned()]];
        for (file, link) in newest {
            let remark = if link.is_order_only { "; order-only, so its time does not count" } else { "" };
            let declared = phrases::declared(self.sources, link) + remark;
            rows.push([phrases::time(file.time, times()), file.name.to_string(), declared]);
        }
        if let Some(source) = newest_source {
            rows.push([
                phrases::time(source.time, times()),
                source.name.to_string(),
                "the newest source below these".to_owned(),
            ]);
        }
        self.table(&rows);
        if target.time.is_real() && target.time > Mtime::now() {
            self.line(format!(
                "  help: the time of '{}' is in the future, so no edit makes it stale; delete it",
                target.name
            ));
        }
    }

    fn rule(&mut self, rule: &ChosenRule) {
        let kind = match &rule.kind {
            RuleKind::Inferred(source) => format!("inference from '{source}'"),
            RuleKind::Explicit => "its own rule".to_owned(),
            RuleKind::Pattern(text) => format!("'{}'", printable(text)),
            RuleKind::LastResort => "the recipe of .DEFAULT".to_owned(),
        };
        let at = rule.at.map_or_else(|| "built in".to_owned(), |at| place(self.sources, at));
        let stem = rule.stem.map(|stem| format!(", with the stem '{stem}'")).unwrap_or_default();
        self.heading("rule", format!("'{}' is made by {kind} ({at}){stem}", rule.target));
        if !rule.peers.is_empty() {
            self.line(format!("  the same recipe makes {}", list(rule.peers.clone(), "and")));
        }
        if let Some(((name, path), more)) = rule.found.split_first() {
            let more = if more.is_empty() {
                String::new()
            } else {
                format!(", and also {}", list(more.iter().map(|it| it.1), "and"))
            };
            self.line(format!("  directory search finds '{name}' as '{path}'{more}"));
        }
        if !rule.intermediates.is_empty() {
            self.line(format!("  intermediate, so made only when needed: {}", list(rule.intermediates.clone(), "and")));
        }
        let commands = match &rule.commands {
            Ok(commands) => commands,
            Err(error) => return self.line(format!("  expanding the recipe fails: {}", printable(error))),
        };
        for command in commands.iter().take(MOST_COMMANDS) {
            let pieces =
                command.split(|byte| *byte == b'\n').map(|it| it.strip_suffix(b"\\").unwrap_or(it).trim_ascii());
            self.line(format!("  $ {}", clip_end(&printable(&base::words::join(pieces)), WIDEST_COMMAND)));
        }
        if commands.len() > MOST_COMMANDS {
            self.line(format!("  … and {}", count(commands.len() - MOST_COMMANDS, "more command")));
        }
    }
}

pub fn render(all: &Explanation<'_>, colour: Colour) -> String {
    let (sources, summary) = (&all.tour.sources, &all.summary);
    let mut page = Page::new(sources, colour);
    page.verdict(all);
    // These put all the rest in doubt, so they come first.
    let (first, others): (Vec<_>, Vec<_>) =
        summary.doubts.iter().partition(|it| matches!(it, Doubt::StaleMakefiles(_) | Doubt::NotStarted(_)));
    first.iter().for_each(|it| page.heading("unsure", doubts::sentence(sources, it)));
    summary.gaps.iter().for_each(|gap| page.gap(gap));
    if !summary.more_gaps.is_empty() {
        page.heading("no rule", format!("nor does any make {}", list(summary.more_gaps.clone(), "or")));
    }
    page.causes(&summary.causes, all.is_recursive());
    for hint in summary.hints.iter().take(MOST_HINTS) {
        let (note, help) = hints::sentences(sources, hint);
        page.heading("note", note);
        help.inspect(|help| page.line(format!("  help: {help}")));
    }
    if summary.hints.len() > MOST_HINTS {
        page.line(format!("  … --explain=json lists {}", count(summary.hints.len() - MOST_HINTS, "more note")));
    }
    summary.comparisons.iter().for_each(|comparison| page.comparison(comparison));
    if summary.more_comparisons > 0 {
        page.heading("compared", format!("{}, also up to date", count(summary.more_comparisons, "more file")));
    }
    summary.rules.iter().for_each(|rule| page.rule(rule));
    if all.has_placeholders {
        page.heading("unsure", "a $(shell) in a recipe is not run, and stands in place of its output");
    }
    let label = |doubt: &Doubt| if matches!(doubt, Doubt::Recalled(..)) { "record" } else { "unsure" };
    others.iter().for_each(|it| page.heading(label(it), doubts::sentence(sources, it)));
    page.text.trim_start().to_owned()
}

//! The explanation as text for one screen.

use analysis::excerpt::{Excerpt, Hop, Written, clip_end, printable, trail};
use analysis::explain::{
    Cause, ChosenRule, Comparison, Declared, DefaultGoal, Doubt, Forecast, Gap, Link, Outlook, RuleKind, Summary,
};
use base::{Name, count};
use eval::Session;
use model::{Location, Sources};
use world::Mtime;

use super::phrases::{self, list, place};
use crate::snippet::{Colour, Severity, Snippet};

/// This many causes get their excerpt and chain, and so many more get one line.
const FULL_CAUSES: usize = 3;
const BRIEF_CAUSES: usize = 5;
const MOST_LINKS: usize = 6;
const MOST_COMMANDS: usize = 6;
const WIDEST_COMMAND: usize = 300;
/// A column is padded to this width at most, so that one long name does not push all rows apart.
const WIDEST_COLUMN: usize = 60;

pub struct Page<'a> {
    sources: &'a Sources,
    colour: Colour,
    pub text: String,
    /// The lowest links of each chain so far.
    links: Vec<Link>,
}

impl<'a> Page<'a> {
    pub fn new(sources: &'a Sources, colour: Colour) -> Page<'a> {
        Page { sources, colour, text: String::new(), links: Vec::new() }
    }

    pub fn line(&mut self, line: impl AsRef<str>) {
        self.text += printable(line.as_ref().as_bytes()).trim_end();
        self.text.push('\n');
    }

    /// Starts a paragraph.
    pub fn heading(&mut self, label: &str, rest: impl AsRef<str>) {
        let (bold, plain) = if self.colour == Colour::On { ("\x1b[1m", "\x1b[0m") } else { ("", "") };
        self.text += &format!("\n{bold}{label}:{plain} ");
        self.line(rest);
    }

    pub fn table<const N: usize>(&mut self, rows: &[[String; N]]) {
        let width =
            |column: usize| rows.iter().map(|row| row[column].chars().count()).filter(|it| *it <= WIDEST_COLUMN).max();
        let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
        for row in rows {
            self.line(row.iter().zip(widths).map(|(cell, width)| format!("  {cell:width$}")).collect::<String>());
        }
    }

    fn excerpt(&mut self, at: Location, word: Name) {
        // The name says more in the macro that holds it than the line of the `$(eval)` does.
        let in_macro = match trail(self.sources, at).first() {
            Some(&(Hop::Call(_), definition)) => Written::at(self.sources, definition),
            _ => None,
        };
        let in_macro = in_macro.and_then(|written| Some(written.excerpt_of(written.find(word.bytes())?)));
        let excerpt = in_macro.or_else(|| Excerpt::of_word(self.sources, at, word.bytes()));
        let excerpts = Vec::from_iter(excerpt.map(|it| (it, String::new())));
        self.text += &Snippet { excerpts, ..Snippet::new(Severity::Note) }.render(self.colour);
    }

    /// The line that declares the first link, and then the links. What the page has shown already is left out.
    fn chain(&mut self, chain: &[Link]) {
        if let Some(Link { declared: Declared::At(at), prerequisite, .. }) = chain.first()
            && self.links.iter().all(|link| link.declared != Declared::At(*at))
        {
            self.excerpt(*at, *prerequisite);
        }
        let known = chain.iter().position(|link| self.links.iter().any(|old| old.prerequisite == link.target));
        let chain = &chain[..known.map_or(chain.len(), |place| place + 1)];
        self.links.extend(chain.iter().take(MOST_LINKS));
        let row = |link: &Link| {
            let verb = if link.is_order_only { "waits for" } else { "needs" };
            [format!("'{}' {verb} '{}'", link.target, link.prerequisite), phrases::declared(self.sources, link)]
        };
        let (start, rest) = chain.split_at(if chain.len() > MOST_LINKS { MOST_LINKS - 3 } else { chain.len() });
        let (skipped, end) = rest.split_at(rest.len().saturating_sub(2));
        let gap = (!skipped.is_empty()).then(|| [format!("… {} …", count(skipped.len(), "more link")), String::new()]);
        let rows: Vec<_> = start.iter().map(row).chain(gap).chain(end.iter().map(row)).collect();
        self.table(&rows);
    }

    fn verdict(&mut self, summary: &Summary) {
        let recipes = format!("{} would run", count(summary.recipes, "recipe"));
        let outlooks = [Outlook::CannotBeMade, Outlook::OutOfDate, Outlook::WorkBelow, Outlook::UpToDate];
        for outlook in outlooks {
            let goals: Vec<Name> = summary.goals.iter().filter(|it| it.1 == outlook).map(|it| it.0).collect();
            let (names, verb) = (list(goals.clone(), "and"), if goals.len() == 1 { "is" } else { "are" });
            let state = match outlook {
                _ if goals.is_empty() => continue,
                Outlook::CannotBeMade => "cannot be made".to_owned(),
                Outlook::OutOfDate => format!("{verb} out of date"),
                Outlook::WorkBelow => format!("{verb} up to date, but not all that must come first is"),
                Outlook::UpToDate => format!("{verb} up to date"),
            };
            let tail =
                if summary.goals.len() == 1 && summary.recipes > 0 { format!(": {recipes}") } else { String::new() };
            self.line(format!("{names} {state}{tail}."));
        }
        if summary.goals.len() != 1 && summary.recipes > 0 {
            self.line(format!("{recipes}."));
        }
        let at = |at: Option<Location>| at.map(|at| format!(" ({})", place(self.sources, at)));
        let source = match summary.default_goal {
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
        if let Some(file) = cause.file.filter(|file| file.time.is_real()) {
            let both = [file, cause.targets[0]];
            self.table(&both.map(|it| [phrases::time(it.time, both.map(|it| it.time)), it.name.to_string()]));
        }
        self.chain(&cause.chain);
        phrases::remedy(cause).inspect(|remedy| self.line(format!("  help: {remedy}")));
    }

    fn causes(&mut self, causes: &[Cause]) {
        let (full, rest) = causes.split_at(causes.len().min(FULL_CAUSES));
        full.iter().for_each(|cause| self.cause(cause));
        if !rest.is_empty() {
            self.heading("also", count(rest.len(), "more cause"));
            rest.iter().take(BRIEF_CAUSES).for_each(|cause| self.line(format!("  {}", phrases::cause(cause))));
        }
        if rest.len() > BRIEF_CAUSES {
            self.line("  … --explain=json lists them all");
        }
    }

    fn comparison(&mut self, comparison: &Comparison, now: Mtime) {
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
        if target.time.is_real() && target.time > now {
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

/// One sentence, without its full stop.
pub fn doubt(sources: &Sources, doubt: &Doubt) -> String {
    match doubt {
        Doubt::StaleMakefiles(stale) => format!(
            "make would first remake {} and read the makefiles again, which may change this answer ('{}': {})",
            list(stale.iter().map(|it| it.0), "and"),
            stale[0].0,
            stale[0].1
        ),
        Doubt::SubMakes(targets) => format!(
            "a sub-make or '+' line runs for {}{}, and only running it shows what it remakes",
            list(targets.iter().map(|it| it.0), "and"),
            targets[0].1.map(|at| format!(" ({})", place(sources, at))).unwrap_or_default()
        ),
        Doubt::MayAppear(file) => format!("a recipe that runs earlier may create '{file}' without a rule that says so"),
        Doubt::MayNotChange(files) => format!(
            "what needs {} is remade only if the recipe, which always runs, really changes the file",
            list(files.clone(), "or")
        ),
    }
}

pub fn render(session: &Session, forecast: &Forecast, summary: &Summary, colour: Colour, has_shell: bool) -> String {
    let mut page = Page::new(&session.reading.sources, colour);
    page.verdict(summary);
    // A stale makefile puts all the rest in doubt, so it comes first.
    let (stale, others): (Vec<_>, Vec<_>) =
        summary.doubts.iter().partition(|it| matches!(it, Doubt::StaleMakefiles(_)));
    stale.iter().for_each(|it| page.heading("unsure", doubt(&session.reading.sources, it)));
    summary.gaps.iter().for_each(|gap| page.gap(gap));
    if !summary.more_gaps.is_empty() {
        page.heading("no rule", format!("nor does any make {}", list(summary.more_gaps.clone(), "or")));
    }
    page.causes(&summary.causes);
    summary.comparisons.iter().for_each(|comparison| page.comparison(comparison, forecast.now));
    if summary.more_comparisons > 0 {
        page.heading("compared", format!("{}, also up to date", count(summary.more_comparisons, "more file")));
    }
    summary.rules.iter().for_each(|rule| page.rule(rule));
    if has_shell {
        page.heading("unsure", "a $(shell) in a recipe is not run, and stands in place of its output");
    }
    others.iter().for_each(|it| page.heading("unsure", doubt(&session.reading.sources, it)));
    page.text.trim_start().to_owned()
}

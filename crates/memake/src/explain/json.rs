//! The explanation as one JSON object. `docs/explain.md` describes its fields.

use analysis::explain::{
    Cause, ChosenRule, Comparison, Dated, Declared, DefaultGoal, Doubt, Forecast, Gap, Link, Outlook, RuleKind,
    Standing, Summary,
};
use base::Name;
use eval::{Result, Session};
use model::{Location, Sources};
use serde_json::{Value, json};
use world::Mtime;

use super::{phrases, text};

/// It rises when a field changes its meaning or goes.
const VERSION: u32 = 1;

fn string(bytes: impl AsRef<[u8]>) -> Value {
    String::from_utf8_lossy(bytes.as_ref()).into()
}

fn names(names: &[Name]) -> Value {
    names.iter().map(string).collect()
}

fn location(sources: &Sources, at: Option<Location>) -> Value {
    sources.position(at).map(|it| json!({ "file": string(it.file), "line": it.line })).into()
}

fn time(time: Mtime) -> Value {
    time.is_real().then(|| json!({ "seconds": time.seconds(), "nanoseconds": time.nanoseconds() })).into()
}

fn dated(file: &Dated) -> Value {
    json!({ "name": string(file.name), "time": time(file.time) })
}

fn link(sources: &Sources, link: &Link) -> Value {
    let at = if let Declared::At(at) = link.declared { Some(at) } else { None };
    json!({
        "target": string(link.target),
        "prerequisite": string(link.prerequisite),
        "order_only": link.is_order_only,
        "at": location(sources, at),
    })
}

fn chain(sources: &Sources, links: &[Link]) -> Value {
    links.iter().map(|it| link(sources, it)).collect()
}

fn cause(sources: &Sources, cause: &Cause) -> Value {
    json!({
        "kind": cause.kind.key(),
        "message": phrases::cause(cause),
        "help": phrases::remedy(cause),
        "file": cause.file.as_ref().map(dated),
        "targets": cause.targets.iter().map(|it| string(it.name)).collect::<Value>(),
        "chain": chain(sources, &cause.chain),
    })
}

fn gap(sources: &Sources, gap: &Gap) -> Value {
    let misses = gap.misses.iter().map(
        |miss| json!({ "rule": string(&miss.rule), "at": location(sources, miss.at), "lacking": names(&miss.lacking) }),
    );
    json!({
        "name": string(gap.name),
        "chain": chain(sources, &gap.chain),
        "also_needed_by": names(&gap.other_askers),
        "included_at": location(sources, gap.included_at),
        "dependency_file": gap.dependency_file.map(string),
        "near_misses": misses.collect::<Value>(),
        "similar": names(&gap.similar),
    })
}

fn comparison(sources: &Sources, comparison: &Comparison) -> Value {
    let newest = comparison.newest.iter().map(|(file, it)| json!({ "file": dated(file), "link": link(sources, it) }));
    json!({
        "target": dated(&comparison.target),
        "count": comparison.count,
        "newest": newest.collect::<Value>(),
        "newest_source": comparison.newest_source.as_ref().map(dated),
    })
}

fn rule(sources: &Sources, rule: &ChosenRule) -> Value {
    let found = rule.found.iter().map(|(name, path)| json!({ "name": string(name), "path": string(path) }));
    json!({
        "at": location(sources, rule.at),
        "pattern": if let RuleKind::Pattern(text) = &rule.kind { string(text) } else { Value::Null },
        "stem": rule.stem.map(string),
        "peers": names(&rule.peers),
        "found": found.collect::<Value>(),
        "intermediates": names(&rule.intermediates),
        "commands": rule.commands.as_ref().ok().map(|commands| commands.iter().map(string).collect::<Value>()),
        "error": rule.commands.as_ref().err().map(string),
    })
}

fn doubt(sources: &Sources, doubt: &Doubt) -> Value {
    let (kind, targets): (_, Vec<Name>) = match doubt {
        Doubt::StaleMakefiles(stale) => ("stale-makefile", stale.iter().map(|it| it.0).collect()),
        Doubt::SubMakes(targets) => ("sub-make", targets.iter().map(|it| it.0).collect()),
        Doubt::MayNotChange(files) => ("may-not-change", files.clone()),
        Doubt::MayAppear(file) => ("may-appear", vec![*file]),
    };
    json!({ "kind": kind, "message": text::doubt(sources, doubt), "targets": names(&targets) })
}

fn target(sources: &Sources, standing: Standing, file: Dated, chosen: Option<&ChosenRule>) -> Value {
    json!({
        "name": string(standing.name),
        "remake": standing.remake,
        "reason": standing.why.key(),
        "message": standing.why.to_string(),
        "culprit": standing.why.culprit().map(string),
        "at": location(sources, standing.declared_at),
        "path": string(file.name),
        "time": time(file.time),
        "rule": chosen.map(|it| rule(sources, it)),
    })
}

fn goal(&(name, outlook): &(Name, Outlook)) -> Value {
    let state = match outlook {
        Outlook::UpToDate => "up-to-date",
        Outlook::WorkBelow => "work-below",
        Outlook::OutOfDate => "out-of-date",
        Outlook::CannotBeMade => "cannot-be-made",
    };
    json!({ "name": string(name), "state": state })
}

pub fn render(session: &mut Session, forecast: &mut Forecast, summary: &Summary) -> Result<String> {
    let mut targets = Vec::new();
    for id in forecast.considered().collect::<Vec<_>>() {
        let Some(standing) = forecast.standing_of(id) else { continue };
        let chosen = match summary.rules.iter().find(|rule| rule.target == standing.name) {
            None if standing.remake => forecast.chosen_rule(session, id)?,
            shown => shown.cloned(),
        };
        targets.push(target(&session.reading.sources, standing, forecast.dated(id), chosen.as_ref()));
    }
    let sources = &session.reading.sources;
    let default_goal = summary.default_goal.map(|it| match it {
        DefaultGoal::FirstTarget(at) => json!({ "from": "first-target", "at": location(sources, at) }),
        DefaultGoal::Marked(at) => json!({ "from": ".MAIN", "at": location(sources, at) }),
        DefaultGoal::Assigned(_, at) => json!({ "from": ".DEFAULT_GOAL", "at": location(sources, at) }),
    });
    let mut all = json!({
        "version": VERSION,
        "goals": summary.goals.iter().map(goal).collect::<Value>(),
        "default_goal": default_goal,
        "recipes": summary.recipes,
        "causes": summary.causes.iter().map(|it| cause(sources, it)).collect::<Value>(),
        "no_rule": summary.gaps.iter().map(|it| gap(sources, it)).collect::<Value>(),
        "compared": summary.comparisons.iter().map(|it| comparison(sources, it)).collect::<Value>(),
        "unsure": summary.doubts.iter().map(|it| doubt(sources, it)).collect::<Value>(),
    });
    all["targets"] = Value::Array(targets);
    Ok(format!("{all:#}\n"))
}

//! The explanation as one JSON object. `docs/explain.md` describes its fields.

use analysis::explain::{
    Cause, ChosenRule, Comparison, Dated, Declared, DefaultGoal, Doubt, Explanation, Gap, Hint, Link, Outlook, RuleKind,
};
use analysis::outline::Entry;
use analysis::sub_makes::{Make, Tour, Unfollowed, Work};
use base::Name;
use model::{Location, Sources};
use serde_json::{Value, json};
use world::Mtime;

use super::{doubts, hints, phrases};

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
        "flow": cause.flow.iter().map(|layer| names(layer)).collect::<Value>(),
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
        "notes": notes(sources, &gap.hints),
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
    json!({ "kind": doubts::key(doubt), "message": doubts::sentence(sources, doubt), "targets": names(&doubts::targets(doubt)) })
}

fn notes(sources: &Sources, all: &[Hint]) -> Value {
    let note = |hint: &Hint| {
        let (message, help) = hints::sentences(sources, hint);
        json!({ "kind": hint.finding.key(), "target": string(hint.target), "at": location(sources, hint.at), "message": message, "help": help })
    };
    all.iter().map(note).collect()
}

pub fn unfollowed(sources: &Sources, all: &[Unfollowed]) -> Value {
    let one = |it: &Unfollowed| json!({ "target": string(it.target), "at": location(sources, it.at), "folder": it.folder.map(string), "message": it.obstacle.to_string() });
    all.iter().map(one).collect()
}

fn make(tour: &Tour<'_>, make: &Make) -> Value {
    json!({
        "folder": string(tour.from_top(make.invocation.folder.bytes())),
        "arguments": make.caller.map(|_| make.arguments.iter().map(string).collect::<Value>()),
        "parent": make.caller.map(|it| it.make),
        "at": location(&tour.sources, make.caller.and_then(|it| it.at)),
    })
}

fn target(sources: &Sources, entry: &Entry) -> Option<Value> {
    let standing = entry.standing?;
    Some(json!({
        "name": string(standing.name),
        "remake": standing.remake,
        "sure": entry.outcome.is_none_or(|it| it.is_sure && it.work != Work::Unsure),
        "make": entry.make,
        "reason": standing.why.key(),
        "message": standing.why.to_string(),
        "culprit": standing.why.culprit().map(string),
        "at": location(sources, standing.declared_at),
        "path": string(entry.file.name),
        "time": time(entry.file.time),
        "rule": entry.rule.as_ref().map(|it| rule(sources, it)),
    }))
}

fn goal(all: &Explanation<'_>, &(name, outlook): &(Name, Outlook)) -> Value {
    let is_action =
        all.outline.goals().iter().map(|it| &all.outline.entries[*it]).any(|it| it.name() == name && it.is_stale());
    let state = match outlook {
        Outlook::UpToDate => "up-to-date",
        Outlook::FilesUpToDate
            if is_action && !all.is_recursive() && all.recipes.actions + all.tour.unfollowed.len() > 0 =>
        {
            "out-of-date"
        }
        Outlook::WorkBelow | Outlook::FilesUpToDate => "work-below",
        Outlook::OutOfDate | Outlook::MayBeOutOfDate => "out-of-date",
        Outlook::CannotBeMade => "cannot-be-made",
    };
    let is_sure = match outlook {
        Outlook::OutOfDate => true,
        Outlook::MayBeOutOfDate => false,
        _ => all.summary.doubts.is_empty() && doubts::unless(all).is_empty(),
    };
    json!({ "name": string(name), "state": state, "sure": is_sure })
}

pub fn render(explanation: &Explanation<'_>) -> String {
    let Explanation { tour, summary, outline, .. } = explanation;
    let sources = &tour.sources;
    let entries = outline.entries.iter().enumerate().filter(|(place, _)| explanation.is_in_focus(*place));
    let default_goal = explanation.default_goal.map(|it| match it {
        DefaultGoal::FirstTarget(at) => json!({ "from": "first-target", "at": location(sources, at) }),
        DefaultGoal::Marked(at) => json!({ "from": ".MAIN", "at": location(sources, at) }),
        DefaultGoal::Assigned(_, at) => json!({ "from": ".DEFAULT_GOAL", "at": location(sources, at) }),
    });
    let mut all = json!({
        "version": VERSION,
        "goals": explanation.goals.iter().map(|it| goal(explanation, it)).collect::<Value>(),
        "default_goal": default_goal,
        "recipes": explanation.recipes.all,
        "causes": summary.causes.iter().map(|it| cause(sources, it)).collect::<Value>(),
        "no_rule": summary.gaps.iter().map(|it| gap(sources, it)).collect::<Value>(),
        "compared": summary.comparisons.iter().map(|it| comparison(sources, it)).collect::<Value>(),
        "unsure": summary.doubts.iter().map(|it| doubt(sources, it)).collect::<Value>(),
        "notes": notes(sources, &summary.hints),
        "makes": tour.makes.iter().map(|it| make(tour, it)).collect::<Value>(),
        "unfollowed": unfollowed(sources, &tour.unfollowed),
    });
    all["targets"] = entries.filter_map(|(_, entry)| target(sources, entry)).collect();
    format!("{all:#}\n")
}

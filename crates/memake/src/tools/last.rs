//! `--explain-last`, `--forget` and `--cache-stats`, which read no makefile.

use analysis::excerpt::printable;
use base::path::{absolute, relative};
use base::{Name, cat, count, describe, name};
use bstr::{BString, ByteSlice};
use eval::{Invocation, Result, Stop};
use graph::Status;
use indexmap::IndexMap;
use itertools::Itertools;
use remember::cache::Cache;
use remember::last::{Last, Run};
use remember::store::{Lack, Store, size_from};
use serde_json::{Value, json};
use world::Mtime;

use crate::explain::phrases::{self, list};
use crate::remembering::{Form, describe_tally};

const VERSION: u32 = 1;
const MOST_REASONS: usize = 20;

fn store(invocation: &Invocation) -> Result<Store> {
    Store::locate(invocation).map_err(|text| Stop::fatal(None, text))
}

fn names<'a>(all: impl IntoIterator<Item = &'a BString>) -> String {
    list(all.into_iter().unique().map(Name::new), "and")
}

fn overview(last: &Last) -> Vec<String> {
    let runs: Vec<&Run> = last.runs.iter().filter(|run| !run.is_plumbing || run.has_failed).collect();
    let time = phrases::time(Mtime::new(last.time, 0), []);
    let mut lines = vec![format!(
        "The last build ended at {time}, and ran {}.",
        if runs.is_empty() { "no recipe".to_owned() } else { count(runs.len(), "recipe") }
    )];
    let mut groups = IndexMap::<_, Vec<&BString>>::new();
    runs.iter().for_each(|run| groups.entry((!run.has_failed, &run.reason, &run.notes)).or_default().push(&run.target));
    groups.sort_by_key(|(has_succeeded, ..), _| *has_succeeded);
    for ((has_succeeded, reason, notes), targets) in groups.iter().take(MOST_REASONS) {
        lines.push(format!(
            "  {}{}: {reason}",
            names(targets.iter().copied()),
            if *has_succeeded { "" } else { " (failed)" }
        ));
        lines.extend(notes.iter().map(|note| format!("    {note}")));
    }
    if groups.len() > MOST_REASONS {
        lines.push(format!(
            "  … and {}; name a target, or give --explain-last=json",
            count(groups.len() - MOST_REASONS, "more reason")
        ));
    }
    if !last.kept.is_empty() {
        lines.push(format!("Not remade, since only times had changed: {}.", names(&last.kept)));
    }
    lines.extend(last.notes.iter().map(|note| format!("note: {note}")));
    lines
}

fn about(last: &Last, target: &BString) -> Vec<String> {
    let mut lines = Vec::new();
    for run in last.runs.iter().filter(|run| run.target == *target) {
        let place = run.place.as_ref().map(|(file, line)| format!(" ({file}:{line})")).unwrap_or_default();
        let outcome = if run.has_failed { "failed after" } else { "took" };
        lines.push(format!(
            "The recipe of '{target}'{place} ran, since {}. It {outcome} {:.3} s.",
            run.reason,
            f64::from(run.milliseconds) / 1e3
        ));
        lines.extend(run.notes.iter().map(|note| format!("note: {note}")));
    }
    if last.kept.contains(target) {
        lines.push(format!(
            "'{target}' was not remade: a prerequisite was newer, but all that it is made from was the same."
        ));
    } else if lines.is_empty() {
        lines.push(format!("No recipe ran for '{target}': it was up to date, or no part of the last build."));
    }
    lines
}

fn json(last: &Last, wanted: &[BString]) -> String {
    let (text, is_wanted) =
        (|it: &BString| it.to_str_lossy().into_owned(), |it: &BString| wanted.is_empty() || wanted.contains(it));
    let run = |it: &Run| {
        json!({
            "target": text(&it.target),
            "at": it.place.as_ref().map(|(file, line)| json!({ "file": text(file), "line": line })),
            "reason": it.reason,
            "notes": it.notes,
            "milliseconds": it.milliseconds,
            "failed": it.has_failed,
        })
    };
    let runs: Value = last.runs.iter().filter(|it| is_wanted(&it.target)).map(run).collect();
    let kept: Value = last.kept.iter().filter(|it| is_wanted(it)).map(text).collect();
    json!({ "version": VERSION, "time": last.time, "runs": runs, "kept": kept, "notes": last.notes }).to_string() + "\n"
}

pub fn run(invocation: &Invocation, form: Form) -> Result<(String, Status)> {
    let last = Last::load(&store(invocation)?, invocation.folder.bytes()).map_err(|lack| match lack {
        Lack::Absent => Stop::fatal(None, "No build of this folder is on record; build with --remember first"),
        Lack::Damaged => Stop::fatal(None, "The record of the last build is damaged; the next build writes a new one"),
    })?;
    let (tree, goals) = (invocation.source_folder.unwrap_or(invocation.folder).bytes(), invocation.operands.iter());
    let seen = |goal: &Vec<u8>| BString::from(relative(tree, &absolute(invocation.folder.bytes(), goal)));
    let wanted: Vec<BString> = goals.filter(|operand| !operand.contains(&b'=')).map(seen).collect();
    let lines = match form {
        Form::Json => return Ok((json(&last, &wanted), Status::Success)),
        Form::Text if wanted.is_empty() => overview(&last),
        Form::Text => wanted.iter().flat_map(|target| about(&last, target)).collect(),
    };
    Ok((lines.iter().map(|line| printable(line.as_bytes()) + "\n").collect(), Status::Success))
}

pub fn cache_stats(invocation: &Invocation) -> Result<(String, Status)> {
    let cache = Cache::of(&store(invocation)?);
    let limit =
        Cache::limit(size_from(invocation, name!("MEMAKE_CACHE_SIZE")).map_err(|text| Stop::fatal(None, text))?);
    let ((results, size), megabytes) =
        (cache.measure(), |bytes| format!("{:.1} MB", bytes as f64 / f64::from(1 << 20)));
    let contents = format!("{} in {} of {}", count(results, "result"), megabytes(size), megabytes(limit));
    Ok((
        format!("cache: {}\nholds: {contents}\nso far: {}\n", cache.path.display(), describe_tally(cache.tally())),
        Status::Success,
    ))
}

pub fn forget(invocation: &Invocation) -> Result<(String, Status)> {
    if let Some(operand) = invocation.operands.iter().find(|operand| !operand.contains(&b'=')) {
        return Err(Stop::fatal(
            None,
            cat!("--forget drops a whole folder's record, and takes no target such as '", operand, "'"),
        ));
    }
    let (store, folder) = (store(invocation)?, invocation.source_folder.unwrap_or(invocation.folder));
    let failed = |error| Stop::fatal(None, cat!(store.root, ": ", describe(&error)));
    let text = match store.forget(folder.bytes()).map_err(failed)? {
        true => format!("The record of '{folder}' is dropped.\n"),
        false => format!("Nothing is on record for '{folder}'.\n"),
    };
    Ok((text, Status::Success))
}

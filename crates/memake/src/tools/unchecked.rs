//! What `--lint` has not checked, as notes and as JSON.

use analysis::excerpt::printable;
use analysis::lint::Unchecked;
use analysis::sub_makes::Tour;
use base::count;
use bstr::ByteSlice;
use indexmap::IndexMap;
use serde_json::{Value, json};

const MOST_NOTES: usize = 5;

/// One for each thing that there is to say, with the first place for it. The widest come first.
pub fn notes(tour: &Tour<'_>) -> Vec<String> {
    let mut groups = IndexMap::<&[u8], Vec<&Unchecked>>::new();
    tour.unchecked.iter().for_each(|it| groups.entry(&it.message).or_default().push(it));
    groups.sort_by_key(|_, group| !group[0].is_everywhere);
    let note = |group: &Vec<&Unchecked>| {
        let place =
            tour.sources.position(group[0].at).map(|it| format!("{}:{}: ", printable(it.file.bytes()), it.line));
        let others = (group.len() > 1).then(|| format!(" (and at {})", count(group.len() - 1, "more place")));
        place.unwrap_or_default() + &printable(&group[0].message) + &others.unwrap_or_default()
    };
    let mut notes: Vec<String> = groups.values().take(MOST_NOTES).map(note).collect();
    let rest: usize = groups.values().skip(MOST_NOTES).map(Vec::len).sum();
    notes.extend(
        (rest > 0).then(|| format!("the same goes for {}, which --lint=json lists", count(rest, "more place"))),
    );
    notes
}

pub fn as_json(tour: &Tour<'_>) -> Value {
    let entry = |unchecked: &Unchecked| {
        let place = tour.sources.position(unchecked.at);
        json!({
            // A reader that looks for the findings by their `line` must not come upon these.
            "at": place.map(|it| format!("{}:{}", it.file.bytes().as_bstr(), it.line)),
            "command": unchecked.command.as_ref().map(|command| command.to_str_lossy()),
            "lints": unchecked.lints.iter().map(|lint| lint.name()).collect::<Value>(),
            "everywhere": unchecked.is_everywhere,
            "message": unchecked.message.to_str_lossy(),
        })
    };
    tour.unchecked.iter().map(entry).collect()
}

//! The faults of GNU make that docs/compatibility.md lists, each with a test of whether it caused a difference.
//!
//! It is never enough that a case holds what sets a fault off. Either GNU make gives memake's very outcome for a
//! rewriting of the case that means the same, or the two outcomes differ in just the lines that the fault predicts.

use std::collections::HashSet;

use anyhow::Result;

use super::case::Case;
use super::outcome::{Outcome, sorted_lines};
use super::renaming::Renaming;

pub struct Difference<'a> {
    pub case: &'a Case,
    pub expected: &'a Outcome,
    pub actual: &'a Outcome,
    pub gnu: &'a dyn Fn(&Case) -> Result<Outcome>,
    pub ours: &'a dyn Fn(&Case) -> Result<Outcome>,
}

type IsCause = fn(&Difference) -> Result<bool>;

const FAULTS: &[(&str, IsCause)] = &[
    ("orders two negative numbers wrongly in $(intcmp)", misorders_negative_numbers),
    ("deletes a file under -q", deletes_under_question),
    ("deletes an intermediate file given with -o", deletes_old_file),
    ("deletes a file that GPATH led to as if it were intermediate", deletes_file_in_place),
    ("deletes a file that the makefile names, once a chain of pattern rules has gone through it", deletes_named_file),
    ("remakes a file that VPATH led to twice or in that folder, after a cycle of pattern rules", revisits_found_file),
    ("loses a variable that $(eval) gives to a target that VPATH led to", loses_late_variable),
    ("forgets a bare .SILENT once $(eval) changes MAKEFLAGS", forgets_silence),
    ("applies .SECONDARY to a target's .EXTRA_PREREQS or not, by the order of a hash table", misses_extra_prerequisite),
    ("expands exported variables in the order of a hash table", exports_in_hash_order),
];

/// The fault that made the difference, if one did.
pub fn recognise(difference: &Difference) -> Result<Option<&'static str>> {
    for (fault, is_cause) in FAULTS {
        if is_cause(difference)? {
            return Ok(Some(fault));
        }
    }
    Ok(None)
}

impl Difference<'_> {
    /// Whether GNU make does with a case of the same meaning what memake did with this one.
    fn is_mended_by(&self, rewritten: &Case) -> Result<bool> {
        Ok(rewritten != self.case && (self.gnu)(rewritten)?.accepts(self.actual))
    }

    /// Whether the outcomes are the same, but for what they say of these files and for the lines that `strike` empties.
    fn is_only_about(&self, names: &[&str], strike: impl Fn(&str) -> String) -> bool {
        let is_about = |line: &str| line.split(' ').next().is_some_and(|name| names.contains(&name));
        let other_files = |it: &Outcome| it.files.split_inclusive('\n').filter(|line| !is_about(line)).collect();
        let predicted = self.expected.edited(|text| text.split_inclusive('\n').map(&strike).collect());
        let is_kept =
            names.iter().all(|name| self.actual.leaves(self.case, name)) || self.actual.files == self.expected.files;
        let actual = Outcome { files: other_files(self.actual), ..self.actual.clone() };
        !names.is_empty() && is_kept && Outcome { files: other_files(self.expected), ..predicted }.accepts(&actual)
    }

    /// Whether GNU make deleted some of these as intermediate files, memake kept them, and all else is the same.
    fn is_removal_of(&self, mut names: Vec<&str>) -> bool {
        let is_named = |name: &str, it: &Outcome| {
            it.stdout
                .lines()
                .filter_map(|line| line.strip_prefix("rm "))
                .any(|rest| rest.split(' ').any(|it| it == name))
        };
        // Under `-n` a deletion is only shown, and under `-s` only done.
        let is_done = |name: &str| self.actual.leaves(self.case, name) && !self.expected.leaves(self.case, name);
        names.retain(|name| (is_named(name, self.expected) || is_done(name)) && !is_named(name, self.actual));
        self.is_only_about(&names, |line| {
            let Some(removed) = line.strip_prefix("rm ") else { return line.to_owned() };
            let others: Vec<_> = removed.split_whitespace().filter(|name| !names.contains(name)).collect();
            if others.is_empty() { String::new() } else { format!("rm {}\n", others.join(" ")) }
        })
    }

    fn lines(&self) -> impl Iterator<Item = &str> {
        self.case.files.iter().flat_map(|file| &file.lines).map(String::as_str)
    }

    /// The case with one more line at the end of its makefile.
    fn with_line(&self, line: String) -> Case {
        let mut case = self.case.clone();
        case.files
            .iter_mut()
            .find(|file| file.path == "Makefile")
            .into_iter()
            .for_each(|it| it.lines.push(line.clone()));
        case
    }
}

fn misorders_negative_numbers(it: &Difference) -> Result<bool> {
    let mirror = |text: &str| text.replace("$(intcmp -1,-3", "$(intcmp 3,1").replace("$(intcmp -3,-1", "$(intcmp 1,3");
    it.is_mended_by(&it.case.edited(mirror))
}

fn deletes_under_question(it: &Difference) -> Result<bool> {
    fn deleted(line: &str) -> Option<&str> {
        line.split_once("Deleting file '")?.1.split('\'').next()
    }
    let is_ours_too = |name: &&str| it.actual.stderr.lines().filter_map(deleted).any(|ours| ours == *name);
    let names: Vec<_> = it.expected.stderr.lines().filter_map(deleted).filter(|name| !is_ours_too(name)).collect();
    let strike = |line: &str| if deleted(line).is_some_and(|name| names.contains(&name)) { "" } else { line }.into();
    let asks = it.case.has_argument("-q") || it.lines().any(|line| line.contains("MAKEFLAGS += -q"));
    Ok(asks && it.is_only_about(&names, strike))
}

fn deletes_old_file(it: &Difference) -> Result<bool> {
    let settings = it.case.environment.iter().filter(|(name, _)| name == "MAKEFLAGS").map(|(_, value)| value.as_str());
    let options = it.case.arguments.iter().map(String::as_str).chain(settings);
    let options = options.chain(it.lines().filter(|line| line.contains("MAKEFLAGS +=")));
    let words: Vec<_> = options.flat_map(|text| text.split([' ', '=', ')'])).collect();
    let names = words.windows(2).filter(|pair| ["-o", "--assume-old"].contains(&pair[0])).map(|pair| pair[1]);
    Ok(it.is_removal_of(names.collect()))
}

fn deletes_file_in_place(it: &Difference) -> Result<bool> {
    let folders: Vec<_> = it.lines().filter_map(|line| line.split_once("GPATH = ")?.1.split(')').next()).collect();
    let is_in_place = |path: &&str| path.split_once('/').is_some_and(|(folder, _)| folders.contains(&folder));
    Ok(it.is_removal_of(it.case.files.iter().map(|file| file.path.as_str()).filter(is_in_place).collect()))
}

fn deletes_named_file(it: &Difference) -> Result<bool> {
    let is_marked = |name: &str| it.lines().any(|line| line.contains(".INTERMEDIATE") && line.contains(name));
    let lists = it.lines().filter(|line| !line.starts_with('\t'));
    let lists = lists.filter_map(|line| line.split_once(".EXTRA_PREREQS =").or_else(|| line.rsplit_once(':')));
    Ok(it.is_removal_of(lists.flat_map(|list| list.1.split_whitespace()).filter(|name| !is_marked(name)).collect()))
}

/// The outcomes are the same but for the folder of a file that has lost a prerequisite, and repeated lines about it.
fn revisits_found_file(it: &Difference) -> Result<bool> {
    let is_cause = |path: &str| {
        let Some((_, name)) = path.split_once('/') else { return false };
        let moved = |outcome: &Outcome| {
            let outcome = outcome.edited(|text| text.replace(&format!("./{path}"), name).replace(path, name));
            let mut seen = HashSet::new();
            let lines = outcome.stdout.split_inclusive('\n').filter(|line| !line.contains(name) || seen.insert(*line));
            Outcome { files: sorted_lines(&outcome.files), stdout: lines.collect(), ..outcome.clone() }
        };
        it.expected.stderr.contains(&format!("Circular {name} <- "))
            && !it.actual.files.contains(&format!("{path} at"))
            && moved(it.expected).accepts(&moved(it.actual))
    };
    Ok(it.case.files.iter().any(|file| is_cause(&file.path)))
}

/// Without the assignment, memake gives GNU make's outcome.
fn loses_late_variable(it: &Difference) -> Result<bool> {
    let is_elsewhere = |name: &str| it.case.files.iter().any(|file| file.path.ends_with(&format!("/{name}")));
    let rewritten = it.case.edited(|line| {
        // The grammar's `changeN` is expanded for the target `tN`.
        let late = line.strip_prefix("change").and_then(|rest| rest.split_once(" = $(eval "));
        let late = late.and_then(|(serial, text)| Some((serial, text.split_once(": ")?.0)));
        match late {
            Some((serial, target)) if is_elsewhere(&target.replace("$@", &format!("t{serial}"))) => {
                line.replace(&format!("{target}: "), ".unused: ")
            }
            _ => line.to_owned(),
        }
    });
    Ok(rewritten != *it.case && it.expected.accepts(&(it.ours)(&rewritten)?))
}

fn forgets_silence(it: &Difference) -> Result<bool> {
    let as_option = |line: &str| if line.trim_end() == ".SILENT:" { "MAKEFLAGS += -s" } else { line }.to_owned();
    let mut rewritten = it.case.edited(as_option);
    // Under `-e`, the makefile cannot add to MAKEFLAGS.
    if rewritten != *it.case && it.case.has_argument("-e") {
        rewritten.arguments.push("-s".to_owned());
    }
    Ok(it.lines().any(|line| line.contains("$(eval MAKEFLAGS")) && it.is_mended_by(&rewritten)?)
}

/// A file that some rule names as well is in the table before `.SECONDARY` is applied.
fn misses_extra_prerequisite(it: &Difference) -> Result<bool> {
    let extras: Vec<_> = it.lines().filter_map(|line| Some(line.split_once(": .EXTRA_PREREQS =")?.1)).collect();
    let applies = !extras.is_empty() && it.lines().any(|line| line.trim_end() == ".SECONDARY:");
    Ok(applies && it.is_mended_by(&it.with_line(format!(".unused:{}", extras.concat())))?)
}

/// Under other names for its variables, GNU make gives memake's outcome.
fn exports_in_hash_order(it: &Difference) -> Result<bool> {
    // If the first names all give one outcome, the order does not matter.
    const FIRST: u64 = 12;
    let mut varies = false;
    for seed in 0..if it.case.is_parallel() { 0 } else { 500 } {
        let renaming = Renaming::new(seed);
        let renamed = renaming.apply(it.case);
        let outcome = renaming.undo(&(it.gnu)(&renamed)?);
        if outcome.accepts(it.actual) {
            return Ok(true);
        }
        varies |= outcome != *it.expected;
        if seed >= FIRST && !varies {
            break;
        }
    }
    Ok(false)
}

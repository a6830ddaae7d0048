//! `--audit`: what a build's jobs have done that their rules do not say.

use base::path::{as_path, folder, relative, split};
use bstr::{BString, ByteSlice};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::History;
use crate::history::{Bond, Job, Place, Writing};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fault {
    /// A job reads what another writes, and nothing orders them.
    Race,
    /// The same, for a folder that it writes into.
    FolderRace,
    TwoWriters,
    MissingPrerequisite,
    NeverWritten,
}

impl Fault {
    /// A word that programs can match.
    pub fn key(self) -> &'static str {
        match self {
            Fault::Race | Fault::FolderRace => "race",
            Fault::TwoWriters => "two-writers",
            Fault::MissingPrerequisite => "missing-prerequisite",
            Fault::NeverWritten => "never-written",
        }
    }
}

/// Names are as seen from the tree, but for those in the line to add.
#[derive(Debug, Clone)]
pub struct Finding {
    pub fault: Fault,
    /// Of the rule to mend.
    pub place: Option<(BString, u32)>,
    /// That of the make with the rule.
    pub folder: BString,
    pub file: BString,
    /// The targets whose recipes are at fault, and the one whose recipe writes the file.
    pub targets: Vec<BString>,
    pub writer: Option<BString>,
    /// The two sides of the line to add.
    pub dependents: Vec<BString>,
    pub prerequisite: BString,
}

pub struct Report {
    pub findings: Vec<Finding>,
    /// How many recipes were traced, how many were not, and how many did not have to run.
    pub audited: usize,
    pub untraced: usize,
    pub idle: usize,
}

/// Git and Python look after these themselves.
fn is_private(path: &[u8]) -> bool {
    path.contains_str("/.git/") || path.ends_with(b"/.git") || path.contains_str("/__pycache__/")
}

fn stem(path: &[u8]) -> &[u8] {
    split(path).1.split(|byte| *byte == b'.').find(|part| !part.is_empty()).unwrap_or_default()
}

/// Findings are one if they have the same fault, rule, folder, file and prerequisite to add.
type Likeness<'a> = (Fault, Option<(BString, u32)>, [&'a [u8]; 2], BString);

struct Audit<'a> {
    history: &'a History,
    tree: &'a [u8],
    writers: FxHashMap<&'a [u8], Vec<Place>>,
    /// By folder: the job that has made it and written no file, and all that have seen to it or to one inside it.
    makers: FxHashMap<&'a [u8], Place>,
    ensurers: FxHashMap<&'a [u8], Vec<Place>>,
    /// For each round, the nodes of each file, and those with a recipe that has not run by their stems.
    nodes: Vec<FxHashMap<&'a [u8], Vec<u32>>>,
    idle: Vec<FxHashMap<&'a [u8], Vec<u32>>>,
    /// Each with its dependents so far.
    findings: IndexMap<Likeness<'a>, (Finding, FxHashSet<BString>)>,
}

impl<'a> Audit<'a> {
    /// `line` has the job whose rule is to be mended, and what it should need.
    fn add(&mut self, fault: Fault, file: &'a [u8], (culprit, writer): (Place, Option<Place>), line: (Place, BString)) {
        let (mended, target) = (self.history.job(line.0), &self.history.job(culprit).run.target);
        let home = &self.history.rounds[line.0.0].folder;
        let (finding, seen) =
            self.findings.entry((fault, mended.run.place.clone(), [home, file], line.1.clone())).or_insert_with(|| {
                let writer = writer.map(|writer| self.history.job(writer).run.target.clone());
                let (place, file, prerequisite) = (mended.run.place.clone(), relative(self.tree, file).into(), line.1);
                let (folder, (targets, dependents, seen)) = (relative(self.tree, home).into(), Default::default());
                (Finding { fault, place, folder, file, targets, writer, dependents, prerequisite }, seen)
            });
        finding.targets.extend((finding.targets.last() != Some(target)).then(|| target.clone()));
        finding.dependents.extend(seen.insert(mended.name.clone()).then(|| mended.name.clone()));
    }

    fn is_ordered(&self, one: Place, other: Place) -> bool {
        one == other || self.history.precedes(one, other) || self.history.precedes(other, one)
    }

    /// The line that has the second job wait for the first, in the make that leads to both.
    fn order(&self, first: Place, second: Place) -> Option<(Place, BString)> {
        self.history.meeting(first, second).map(|(first, second)| (second, self.history.job(first).name.clone()))
    }

    /// Whether a change to the file would remake the job's target.
    fn is_declared(&self, place: Place, file: &[u8]) -> bool {
        let needs = |node: &u32| self.history.needs(place, *node, Bond::Normal);
        let is_needed = |file: &[u8]| self.nodes[place.0].get(file).is_some_and(|nodes| nodes.iter().any(needs));
        let is_side_output = |writer: &Place| {
            let is_below = |(writer, reader): (Place, Place)| {
                reader == place && writer.0 == place.0 && needs(&self.history.job(writer).node)
            };
            let target = self.history.file(*writer);
            self.history.meeting(*writer, place).is_some_and(is_below) || !target.is_empty() && is_needed(target)
        };
        let writers = self.writers.get(file);
        // A prerequisite that was up to date may have left it earlier, as `a.lo` leaves `.libs/a.o`.
        let may_be_left = || self.idle[place.0].get(stem(file)).is_some_and(|nodes| nodes.iter().any(needs));
        is_needed(file) || writers.map_or_else(may_be_left, |writers| writers.iter().any(is_side_output))
    }

    fn check_reads(&mut self, place: Place, job: &'a Job) {
        let missed = job.evidence.missed.iter().map(|file| (file, false));
        let declared: FxHashSet<&BString> = job.evidence.declared.iter().collect();
        for (file, is_read) in
            job.evidence.read.iter().map(|file| (file, true)).chain(missed).filter(|it| !is_private(it.0))
        {
            let writers = self.writers.get(&file[..]).map_or(&[][..], Vec::as_slice);
            let racer = writers.iter().copied().find(|writer| !self.is_ordered(*writer, place));
            let is_there = || as_path(file).exists();
            if let Some((writer, line)) = racer.and_then(|writer| Some((writer, self.order(writer, place)?))) {
                self.add(Fault::Race, file, (place, Some(writer)), line);
            } else if is_read
                && !job.always_runs
                && !declared.contains(file)
                && !self.is_declared(place, file)
                && is_there()
            {
                let is_later =
                    |writer: &Place| self.history.precedes(place, *writer) && !self.history.precedes(*writer, place);
                // To need what a later job writes would close a cycle.
                if !writers.iter().any(is_later) {
                    let name = relative(&self.history.rounds[place.0].folder, file).into();
                    self.add(Fault::MissingPrerequisite, file, (place, None), (place, name));
                }
            }
        }
    }

    /// A job that makes a folder on its way to a file may do so only where `$(wildcard)` has found none, as each would.
    fn note_folders(&mut self, place: Place, job: &'a Job) {
        if job.written.iter().all(|(_, how)| *how == Writing::Other) {
            self.makers.extend(job.evidence.new_folders.iter().map(|folder| (&folder[..], place)));
        }
        for path in &job.evidence.ensured_folders {
            let ends = path.find_iter("/").skip(1).chain([path.len()]);
            ends.for_each(|end| self.ensurers.entry(&path[..end]).or_default().push(place));
        }
    }

    fn check_folders(&mut self, place: Place, job: &'a Job) {
        let files = job.written.iter().filter(|(_, how)| *how == Writing::Contents);
        for home in files.map(|(file, _)| folder(split(file).0)).unique() {
            let is_ensured = || {
                let all = &self.ensurers[home];
                all.binary_search(&place).is_ok() || all.iter().any(|other| self.history.precedes(*other, place))
            };
            if let Some(maker) = self.makers.get(home).copied().filter(|_| !is_ensured())
                && let Some(line) = self.order(maker, place)
            {
                self.add(Fault::FolderRace, home, (place, Some(maker)), line);
            }
        }
    }

    fn check_writes(&mut self, place: Place, job: &'a Job) {
        for (file, _) in job.written.iter().filter(|(file, how)| *how == Writing::Contents && !is_private(file)) {
            let writers = &self.writers[&file[..]];
            let before = writers[..writers.partition_point(|writer| *writer < place)].last().copied();
            if let Some((writer, line)) =
                before.filter(|it| !self.is_ordered(*it, place)).and_then(|it| Some((it, self.order(it, place)?)))
            {
                self.add(Fault::TwoWriters, file, (place, Some(writer)), line);
            }
        }
        if job.evidence.has_spared_target {
            self.add(Fault::NeverWritten, self.history.file(place), (place, None), (place, BString::default()));
        }
    }
}

pub fn audit(history: &History, tree: &[u8]) -> Report {
    let (writers, makers, ensurers, nodes, idle, findings) = Default::default();
    let mut audit = Audit { history, tree, writers, makers, ensurers, nodes, idle, findings };
    for round in &history.rounds {
        let run: FxHashSet<u32> = round.jobs.iter().map(|job| job.node).collect();
        let (mut nodes, mut idle) = (FxHashMap::<_, Vec<u32>>::default(), FxHashMap::<_, Vec<u32>>::default());
        for (node, vertex) in (0..).zip(&round.vertices) {
            nodes.entry(&vertex.file[..]).or_default().push(node);
            (vertex.has_recipe && !run.contains(&node)).then(|| idle.entry(stem(&vertex.file)).or_default().push(node));
        }
        audit.nodes.push(nodes);
        audit.idle.push(idle);
    }
    for (place, job) in history.jobs() {
        let written = job.written.iter().filter(|(_, how)| *how == Writing::Contents);
        written.for_each(|(file, _)| audit.writers.entry(file).or_default().push(place));
        audit.note_folders(place, job);
    }
    for (place, job) in history.jobs() {
        audit.check_reads(place, job);
        audit.check_folders(place, job);
        audit.check_writes(place, job);
    }
    let made: FxHashSet<&BString> = history.jobs().map(|(place, _)| history.file(place)).collect();
    let idle = history
        .rounds
        .iter()
        .flat_map(|round| &round.idle)
        .filter(|file| !made.contains(file) && !audit.writers.contains_key(&file[..]));
    let idle = idle.collect::<FxHashSet<_>>().len();
    let mut findings: Vec<Finding> = audit.findings.into_values().map(|(finding, _)| finding).collect();
    findings.sort_by(|one, other| (one.fault, &one.place, &one.file).cmp(&(other.fault, &other.place, &other.file)));
    let untraced = history.jobs().filter(|(_, job)| job.is_untraced).count();
    Report { findings, audited: history.jobs().count() - untraced, untraced, idle }
}

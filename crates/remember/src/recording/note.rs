//! What a make tells the topmost of one job.

use std::fs::File;
use std::io::Read;

use analysis::dependency_file;
use analysis::explain::{Absence, Why};
use base::Name;
use base::path::{absolute, as_path, join, relative, split};
use bstr::BString;
use eval::Session;
use graph::{Change, Graph, NodeId, Reason, RecipeSource, Recollection, Status, Verdict};
use itertools::Itertools;
use model::{Location, Marks};
use trace::{Access, Hazard, Kind, Ways};

use super::{Recording, Running};
use crate::Modes;
use crate::history::{Evidence, Job, Writing};
use crate::last::Run;
use crate::observed::{Observed, Resolved};

/// A longer file that a job writes is no list of dependencies.
const LONGEST_LIST: u64 = 1 << 20;

/// A job that is over.
pub(super) struct Ended<'a> {
    pub id: NodeId,
    pub job: &'a Running,
    pub observed: Option<&'a Observed>,
    pub status: Status,
    /// Whether it has changed its target, if that is a file.
    pub is_made: Option<bool>,
}

/// The rule with the recipe, or for a built-in recipe the first that names the target.
fn place(graph: &Graph, id: NodeId) -> Option<Location> {
    let of_pattern = match graph[id].recipe_source {
        RecipeSource::Pattern(rule) => graph.rules.pattern_bodies[rule as usize].1,
        _ => None,
    };
    of_pattern.or_else(|| graph.explicit_rules(id).find_map(|rule| rule.at))
}

fn is_compiled(program: &[u8]) -> bool {
    let mut start = [0; 4];
    File::open(as_path(program)).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"\x7fELF"
}

fn stage(graph: &Graph, id: NodeId) -> u8 {
    match Some(graph[id].name) {
        _ if graph.is_remaking_makefiles => 0,
        name if name == graph.rules.settings.at_start => 1,
        name if name == graph.rules.settings.at_end => 3,
        _ => 2,
    }
}

impl Recording {
    /// A name of this make, as seen from the tree.
    pub(super) fn seen(&self, name: Name) -> Name {
        let (path, settings) = (absolute(self.record.folder.bytes(), name.bytes()), &self.record.settings);
        let is_near = settings.is_in_tree(&path) || !name.bytes().starts_with(b"/");
        Name::new(if is_near { relative(&settings.tree, &path) } else { path })
    }

    pub(super) fn seen_change(&self, change: Change) -> Change {
        Change { subject: if change.kind.names_file() { self.seen(change.subject) } else { change.subject }, ..change }
    }

    fn why(&self, graph: &Graph, id: NodeId) -> Why {
        let name = |id: NodeId| self.seen(graph[id].shown_name());
        let is_remade = |id: NodeId| {
            graph.known_time(id) != graph[id].first_time && graph[id].recollection() != Some(Recollection::Same)
        };
        let Some(Verdict::Remake(reason)) = graph[id].verdict else { return Why::UpToDate };
        match reason {
            Reason::Phony => Why::Phony,
            Reason::Missing => Why::Missing(Absence::NotThere),
            Reason::PeerMissing(peer) => Why::PeerMissing(name(peer)),
            Reason::Newer(other) if is_remade(other) => Why::Remade(name(other)),
            Reason::Newer(other) => Why::Newer(name(other)),
            Reason::Unmade(other) => Why::NeverAFile(name(other)),
            Reason::Unconditional => Why::Unconditional,
            Reason::Forced => Why::Forced,
            Reason::Recorded(change) => Why::Recorded(self.seen_change(change)),
        }
    }

    /// What the job's own processes have come to in the tree.
    fn own<'a>(&'a self, ended: &Ended<'a>) -> impl Iterator<Item = &'a Resolved> + Clone {
        let all = ended.observed.into_iter().flat_map(|it| &it.accesses);
        all.filter(|it| it.access.is_own && self.record.settings.is_in_tree(&it.real))
    }

    fn written(&self, ended: &Ended<'_>) -> Vec<(BString, Writing)> {
        let by_make = ended
            .job
            .written
            .iter()
            .map(|path| (self.record.files.borrow_mut().resolve(path).into(), Writing::Contents));
        let writing = |it: &Resolved| {
            let Access { ways, before, after, .. } = it.access;
            let is_begun = ways.contains(Ways::APPENDED) && (ways.contains(Ways::REMOVED) || !before.exists());
            let has_contents = (is_begun || ways.intersects(Ways::WROTE | Ways::UPDATED)) && after.kind != Kind::Folder;
            (BString::from(&it.real[..]), if has_contents { Writing::Contents } else { Writing::Other })
        };
        let all = self.own(ended).filter(|it| it.is_written).map(writing).chain(by_make);
        all.sorted().dedup_by(|first, later| first.0 == later.0).collect()
    }

    /// What the dependency files that the job has written declare.
    fn declared(&self, ended: &Ended<'_>) -> Vec<BString> {
        let is_list = |it: &&Resolved| {
            it.is_written && it.access.after.kind == Kind::File && it.access.after.size <= LONGEST_LIST
        };
        let rules = self.own(ended).filter(is_list).filter_map(|it| dependency_file::in_file(&it.real)).flatten();
        // The compiler may have run in the folder of the target.
        let bases = ended.job.subject.targets.iter().take(1).map(|it| split(it).0).chain([self.record.folder.bytes()]);
        let paths =
            rules.flat_map(|rule| rule.prerequisites).flat_map(|name| bases.clone().map(move |base| join(base, &name)));
        paths.map(|path| self.record.files.borrow_mut().real(&trace::tidy(&path)).into()).collect()
    }

    fn evidence(&self, graph: &Graph, ended: &Ended<'_>) -> Evidence {
        let (job, subject) = (ended.job, &ended.job.subject);
        let by_make: Vec<Vec<u8>> =
            job.written.iter().map(|path| self.record.files.borrow_mut().resolve(path)).collect();
        let inputs = self
            .own(ended)
            .filter(|it| (!it.is_written || it.access.is_adjusted_input()) && !by_make.contains(&it.real));
        // A look that finds nothing matters if the job has failed, or has meant to read the file.
        let is_missed = |it: &&Resolved| {
            !it.access.before.exists() && (ended.status != Status::Success || it.access.ways.contains(Ways::READ))
        };
        let is_read =
            |it: &&Resolved| it.access.before.kind == Kind::File && it.access.ways.intersects(Ways::READ | Ways::RAN);
        // A recipe that looks at its target may have found it good as it is.
        let is_overlooked =
            |observed: &Observed| observed.accesses.iter().all(|it| it.access.path != subject.targets[0]);
        let has_spared_target = ended.is_made == Some(false)
            && ended.status == Status::Success
            && !subject.always_runs
            && graph[ended.id].recipe_source != RecipeSource::LastResort
            && (job.target_before().is_some_and(|look| !look.exists())
                || job.has_started
                    && !subject.always_runs
                    && !subject.is_recursive
                    && ended.observed.is_some_and(is_overlooked));
        let folders = |is_wanted: fn(&Access) -> bool| {
            let all = self.own(ended).filter(|it| it.access.after.kind == Kind::Folder && is_wanted(&it.access));
            all.map(|it| it.real[..].into()).collect()
        };
        Evidence {
            new_folders: folders(|it| it.ways.contains(Ways::MADE_FOLDER) && !it.before.exists()),
            ensured_folders: folders(|it| it.ways.intersects(Ways::MADE_FOLDER | Ways::TESTED)),
            read: inputs.clone().filter(is_read).map(|it| BString::from(&it.real[..])).unique().collect(),
            missed: inputs.filter(is_missed).map(|it| it.real[..].into()).collect(),
            declared: self.declared(ended),
            has_spared_target,
        }
    }

    fn run(&self, session: &Session, graph: &Graph, ended: &Ended<'_>) -> Run {
        let (id, job) = (ended.id, ended.job);
        let doubt = match graph[id].recollection() {
            Some(Recollection::Unsure(doubt)) => Some(format!("the times decided, since {}", self.seen_change(doubt))),
            _ => None,
        };
        let starts_make = ended.observed.map_or(job.subject.is_recursive, |it| it.hazards.contains(&Hazard::Make));
        Run {
            target: self.seen(graph[id].file()).bytes().into(),
            place: session
                .reading
                .sources
                .position(place(graph, id))
                .map(|at| (self.seen(at.file).bytes().into(), at.line)),
            reason: self.why(graph, id).to_string(),
            notes: doubt.into_iter().collect(),
            milliseconds: job.began.elapsed().as_millis().clamp(1, u32::MAX.into()) as u32,
            has_failed: ended.status != Status::Success,
            is_plumbing: ended.is_made != Some(true) && (!job.has_started || starts_make),
        }
    }

    pub(super) fn describe(&self, session: &Session, graph: &Graph, ended: &Ended<'_>) -> Job {
        let (node, settings, subject) = (&graph[ended.id], &self.record.settings, &ended.job.subject);
        let has_newer = subject.prerequisites.iter().any(|it| graph.known_time(it.node) > node.first_time);
        let is_goal = node.marks.contains(Marks::GOAL) || node.parent.is_none();
        // Below a goal, the tree's scripts are taken to prepare the build.
        let is_run = |it: &&Resolved| {
            ended.is_made != Some(true)
                && it.access.ways.contains(Ways::RAN)
                && it.access.before.kind == Kind::File
                && (is_goal || is_compiled(&it.real))
        };
        let stays_absent = ended.is_made == Some(false) && ended.job.target_before().is_some_and(|it| !it.exists());
        Job {
            number: ended.job.number,
            node: ended.id.index() as u32,
            stage: stage(graph, ended.id),
            name: node.name.bytes().into(),
            run: self.run(session, graph, ended),
            always_runs: subject.always_runs || subject.targets.is_empty() || stays_absent,
            was_due: ended.is_made == Some(true)
                && (!subject.always_runs || has_newer || node.recollection().is_some()),
            is_untraced: ended.observed.is_none(),
            own_program: self.own(ended).find(is_run).map(|it| relative(&settings.tree, &it.real).into()),
            cache: None,
            entry: None,
            files: Vec::new(),
            written: self.written(ended),
            evidence: if settings.modes.contains(Modes::AUDIT) {
                self.evidence(graph, ended)
            } else {
                Evidence::default()
            },
        }
    }
}

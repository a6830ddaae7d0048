//! What a make tells the topmost of its jobs and its graph.

use analysis::dependency_file;
use analysis::explain::Why;
use base::path::{join, relative};
use base::{Name, describe};
use bstr::BString;
use eval::Session;
use graph::{Change, Graph, NodeId, Reason, Recollection, Status, Verdict};
use model::{Marks, Traits};
use runner::Event;
use trace::{Hazard, Kind, Ways};

use super::{Recording, Running};
use crate::Modes;
use crate::history::{Bond, Evidence, Job, Round, Vertex, Writing};
use crate::last::Run;
use crate::observed::{Observed, Resolved};
use crate::subject::path_of;

/// A longer file that a job writes is no list of dependencies.
const LONGEST_LIST: u64 = 1 << 20;

impl Recording {
    /// A name of this make, as seen from the tree.
    fn seen(&self, name: Name) -> Name {
        let (path, settings) = (base::path::absolute(self.record.folder.bytes(), name.bytes()), &self.record.settings);
        let is_near = settings.is_in_tree(&path) || !name.bytes().starts_with(b"/");
        Name::new(if is_near { relative(&settings.tree, &path) } else { path })
    }

    fn seen_change(&self, change: Change) -> Change {
        Change { subject: if change.kind.names_file() { self.seen(change.subject) } else { change.subject }, ..change }
    }

    fn why(&self, graph: &Graph, id: NodeId) -> Why {
        let name = |id: NodeId| self.seen(graph[id].shown_name());
        match graph[id].verdict {
            Some(Verdict::Remake(Reason::Phony)) => Why::Phony,
            Some(Verdict::Remake(Reason::PeerMissing(peer))) => Why::PeerMissing(name(peer)),
            Some(Verdict::Remake(Reason::Newer(other))) if graph.known_time(other) != graph[other].first_time => {
                Why::Remade(name(other))
            }
            Some(Verdict::Remake(Reason::Newer(other))) => Why::Newer(name(other)),
            Some(Verdict::Remake(Reason::Unmade(other))) => Why::NeverAFile(name(other)),
            Some(Verdict::Remake(Reason::Unconditional)) => Why::Unconditional,
            Some(Verdict::Remake(Reason::Forced)) => Why::Forced,
            Some(Verdict::Remake(Reason::Recorded(change))) => Why::Recorded(self.seen_change(change)),
            _ => Why::Missing(analysis::explain::Absence::NotThere),
        }
    }

    fn evidence(&self, job: &Running, observed: &Observed, is_spared: bool) -> Evidence {
        let (record, files) = (&self.record, &mut *self.record.files.borrow_mut());
        let own = observed.accesses.iter().filter(|it| it.access.is_own && record.settings.is_in_tree(&it.real));
        let by_make: Vec<Vec<u8>> = job.written.iter().map(|path| files.resolve(path)).collect();
        let inputs = own.clone().filter(|it| !it.is_written && !by_make.contains(&it.real));
        let is_read =
            |it: &&Resolved| it.access.before.kind == Kind::File && it.access.ways.intersects(Ways::READ | Ways::RAN);
        let lists = own
            .filter(|it| it.is_written && it.access.after.kind == Kind::File && it.access.after.size <= LONGEST_LIST);
        let names =
            lists.filter_map(|it| dependency_file::in_file(&it.real)).flatten().flat_map(|rule| rule.prerequisites);
        // A compiler may have run in the folder of the target, as under CMake.
        let bases = job
            .subject
            .targets
            .first()
            .map(|it| base::path::split(it).0.to_vec())
            .into_iter()
            .chain([record.folder.bytes().to_vec()]);
        let paths: Vec<_> =
            names.flat_map(|name| bases.clone().map(move |base| trace::tidy(&join(&base, &name)))).collect();
        let is_examined = || {
            observed
                .accesses
                .iter()
                .any(|it| job.subject.targets.first().is_some_and(|target| it.access.path == *target))
        };
        let exists = job.looks.get(job.looks.len() - job.subject.targets.len()).is_some_and(|look| look.exists());
        Evidence {
            read: itertools::Itertools::unique(inputs.clone().filter(is_read).map(|it| BString::from(&it.real[..])))
                .collect(),
            missed: inputs.filter(|it| !it.access.before.exists()).map(|it| it.real[..].into()).collect(),
            declared: paths
                .iter()
                .map(|path| {
                    let look = files.look(path);
                    files.follow(path, &look).into()
                })
                .collect(),
            // A recipe that looks at its target may have found it good as it is.
            has_spared_target: is_spared
                && (!exists
                    || job.has_started && !job.subject.always_runs && !job.subject.is_recursive && !is_examined()),
        }
    }

    pub(super) fn describe(
        &self,
        session: &Session,
        graph: &Graph,
        id: NodeId,
        job: &Running,
        observed: Option<&Observed>,
        status: Status,
    ) -> Job {
        let (node, settings, subject) = (&graph[id], &self.record.settings, &job.subject);
        let rule = graph.explicit_rules(id).find_map(|rule| rule.at);
        let at = node
            .recipe
            .as_ref()
            .and_then(|recipe| recipe.at)
            .map(|at| rule.filter(|_| node.recipe_source == graph::RecipeSource::Explicit).unwrap_or(at.above()))
            .or(rule);
        let own = || {
            observed
                .into_iter()
                .flat_map(|it| &it.accesses)
                .filter(|it| it.access.is_own && settings.is_in_tree(&it.real))
        };
        let writing = |it: &Resolved| match it.access.ways.intersects(Ways::WROTE | Ways::UPDATED)
            && it.access.after.kind != Kind::Folder
        {
            true => (BString::from(&it.real[..]), Writing::Contents),
            false => (BString::from(&it.real[..]), Writing::Other),
        };
        let mut written: Vec<_> = own().filter(|it| it.is_written).map(writing).collect();
        let mut files = self.record.files.borrow_mut();
        written.extend(job.written.iter().map(|path| (files.resolve(path).into(), Writing::Contents)));
        written.sort_by(|one, other| (&one.0, one.1 as u8).cmp(&(&other.0, other.1 as u8)));
        written.dedup_by(|later, first| later.0 == first.0);
        let before = job.looks.get(job.looks.len() - subject.targets.len());
        let is_made = subject.targets.first().zip(before).map(|(target, before)| !files.look(target).is_like(before));
        drop(files);
        let is_newer = |it: &crate::subject::Prerequisite| graph.known_time(it.node) > node.first_time;
        let has_cause =
            !subject.always_runs || subject.prerequisites.iter().any(is_newer) || node.recollection().is_some();
        let is_phony_goal = node.is_phony() && (node.marks.contains(Marks::GOAL) || node.parent.is_none())
            || is_made == Some(false) && node.parent.is_none();
        let doubt =
            node.recollection().and_then(|it| if let Recollection::Unsure(doubt) = it { Some(doubt) } else { None });
        let is_plumbing = is_made != Some(true)
            && (!job.has_started || observed.map_or(subject.is_recursive, |it| it.hazards.contains(&Hazard::Make)));
        let model::Settings { at_start, at_end, .. } = graph.rules.settings;
        Job {
            number: job.number,
            node: id.index() as u32,
            stage: [graph.is_remaking_makefiles, at_start == Some(node.name), at_end != Some(node.name), true]
                .iter()
                .position(|it| *it)
                .unwrap_or(0) as u8,
            name: node.name.bytes().into(),
            run: Run {
                target: self.seen(node.file()).bytes().into(),
                place: session.reading.sources.position(at).map(|at| (self.seen(at.file).bytes().into(), at.line)),
                reason: self.why(graph, id).to_string(),
                notes: doubt
                    .iter()
                    .map(|doubt| format!("the times decided, since {}", self.seen_change(*doubt)))
                    .collect(),
                milliseconds: 0,
                has_failed: status != Status::Success,
                is_plumbing,
            },
            always_runs: subject.always_runs || subject.targets.is_empty(),
            was_due: is_made == Some(true) && has_cause,
            is_untraced: observed.is_none(),
            own_program: own()
                .find(|it| is_phony_goal && it.access.ways.contains(Ways::RAN) && it.access.before.kind == Kind::File)
                .map(|it| relative(&settings.tree, &it.real).into()),
            entry: None,
            files: Vec::new(),
            written,
            evidence: match observed.filter(|_| settings.modes.contains(Modes::AUDIT)) {
                Some(observed) => self.evidence(
                    job,
                    observed,
                    is_made == Some(false)
                        && status == Status::Success
                        && !node.recipe_source.eq(&graph::RecipeSource::LastResort),
                ),
                None => Evidence::default(),
            },
        }
    }

    fn vertices(&self, graph: &Graph, jobs: &[Job]) -> Vec<Vertex> {
        let (is_audited, files) =
            (self.record.settings.modes.contains(Modes::AUDIT), &mut *self.record.files.borrow_mut());
        let mut vertex = |id: NodeId| {
            let node = &graph[id];
            let edges = node.edges.iter().filter(|edge| !edge.traits.contains(Traits::DROPPED));
            let bond = |edge: &graph::Edge| {
                if edge.traits.contains(Traits::ORDER_ONLY) { Bond::OrderOnly } else { Bond::Normal }
            };
            let waits = (0..).zip(edges.clone()).filter(|(_, edge)| {
                edge.traits.contains(Traits::AFTER_WAIT) || node.marks.contains(Marks::NOT_PARALLEL)
            });
            let mut edges: Vec<_> = edges.map(|edge| (graph.resolve(edge.node).index() as u32, bond(edge))).collect();
            // A node has the edges of only the last of its double-colon rules.
            let earlier = graph.rules.groups_of(node.name).filter(|_| node.entry > 0).flat_map(model::Group::known);
            edges.extend(earlier.filter_map(|it| graph.find(it.name)).map(|id| (id.index() as u32, Bond::Normal)));
            let path = (is_audited && !node.is_phony() && node.first_time.is_some())
                .then(|| path_of(self.record.folder.bytes(), node.shown_name()));
            let file = path
                .map(|path| {
                    let look = files.look(&path);
                    files.follow(&path, &look).into()
                })
                .unwrap_or_default();
            Vertex { file, has_recipe: node.recipe.is_some(), edges, waits: waits.map(|(place, _)| place).collect() }
        };
        let mut vertices: Vec<Vertex> = graph.ids().map(&mut vertex).collect();
        let ids: Vec<NodeId> = graph.ids().collect();
        for job in jobs {
            let peers = graph[ids[job.node as usize]].peers.iter();
            peers.for_each(|peer| vertices[peer.index()].edges.push((job.node, Bond::Normal)));
        }
        vertices
    }

    pub(super) fn build_ended(&self, graph: &Graph) {
        let (recalled, jobs) = (self.record.recalled.take(), self.finished.take());
        self.running.take();
        self.console.upgrade().inspect(|console| console.listeners.send(Event::Inputs(&recalled.inputs)));
        let is_idle = |id: &NodeId| {
            graph[*id].verdict == Some(Verdict::UpToDate) && graph[*id].recipe.as_ref().is_some_and(|it| !it.is_blank())
        };
        self.relay.send(&Round {
            make: self.relay.make,
            parent: self.relay.parent,
            folder: self.record.folder.bytes().into(),
            is_serial: graph.rules.settings.everywhere.contains(Marks::NOT_PARALLEL),
            vertices: if jobs.is_empty() { Vec::new() } else { self.vertices(graph, &jobs) },
            jobs,
            kept: recalled.kept.iter().map(|id| self.seen(graph[*id].file()).bytes().into()).collect(),
            listing: recalled.listing,
            idle: graph.ids().filter(is_idle).count(),
            has_written: recalled.has_written,
            fault: self.record.fault.take().map(|error| describe(&error).into()),
        });
    }
}

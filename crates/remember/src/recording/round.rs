//! What a make tells the topmost when its build is over.

use base::describe;
use bstr::BString;
use eval::Session;
use graph::{Edge, Graph, NodeId, Verdict};
use model::{Marks, Traits};
use runner::Event;
use rustc_hash::FxHashSet;

use super::Recording;
use crate::Modes;
use crate::history::{Bond, Job, Round, Vertex};
use crate::subject::path_of;

impl Recording {
    /// Only an audit needs it.
    fn file(&self, graph: &Graph, id: NodeId) -> Option<BString> {
        let is_wanted = self.record.settings.modes.contains(Modes::AUDIT) && !graph[id].is_phony();
        let path = graph[id]
            .first_time
            .filter(|_| is_wanted)
            .map(|_| path_of(self.record.folder.bytes(), graph[id].shown_name()));
        path.map(|path| self.record.files.borrow_mut().real(&path).into())
    }

    fn vertex(&self, graph: &Graph, id: NodeId) -> Vertex {
        let node = &graph[id];
        let edges = node.edges.iter().filter(|edge| !edge.traits.contains(Traits::DROPPED));
        let is_held =
            |edge: &Edge| edge.traits.contains(Traits::AFTER_WAIT) || node.marks.contains(Marks::NOT_PARALLEL);
        let waits = (0..).zip(edges.clone()).filter(|(_, edge)| is_held(edge)).map(|(place, _)| place).collect();
        let bond = |edge: &Edge| if edge.traits.contains(Traits::ORDER_ONLY) { Bond::OrderOnly } else { Bond::Normal };
        // A node has the edges of only the last of its double-colon rules.
        let earlier = graph.rules.groups_of(node.name).filter(|_| node.entry > 0).flat_map(model::Group::known);
        let earlier = earlier.filter_map(|it| Some((graph.find(it.name)?, Bond::Normal)));
        let edges = edges.map(|edge| (graph.resolve(edge.node), bond(edge))).chain(earlier);
        let edges = edges.map(|(id, bond)| (id.index() as u32, bond)).collect();
        Vertex { file: self.file(graph, id).unwrap_or_default(), has_recipe: node.recipe.is_some(), edges, waits }
    }

    fn vertices(&self, graph: &Graph, jobs: &[Job]) -> Vec<Vertex> {
        let ids: Vec<NodeId> = graph.ids().collect();
        let mut vertices: Vec<Vertex> = ids.iter().map(|id| self.vertex(graph, *id)).collect();
        for job in jobs {
            let peers = graph[ids[job.node as usize]].peers.iter();
            peers.for_each(|peer| vertices[peer.index()].edges.push((job.node, Bond::Normal)));
        }
        vertices
    }

    /// The files with a recipe that were up to date, but for the makefiles and what those are made from.
    fn idle(&self, session: &Session, graph: &Graph) -> Vec<BString> {
        let mut pending: Vec<NodeId> = session.reading.makefiles.iter().filter_map(|it| graph.find(it.name)).collect();
        let mut upkeep = FxHashSet::default();
        while let Some(id) = pending.pop() {
            pending
                .extend(upkeep.insert(id).then(|| graph[id].edges.iter().map(|edge| edge.node)).into_iter().flatten());
        }
        let is_idle = |id: &NodeId| {
            let has_commands = graph[*id].recipe.as_ref().is_some_and(|it| !it.is_blank());
            has_commands && graph[*id].verdict == Some(Verdict::UpToDate) && !upkeep.contains(id)
        };
        graph.ids().filter(is_idle).filter_map(|id| self.file(graph, id)).collect()
    }

    pub(super) fn build_ended(&self, session: &Session, graph: &Graph) {
        let (recalled, jobs) = (self.record.recalled.take(), self.finished.take());
        self.running.take();
        self.console.upgrade().inspect(|console| console.listeners.send(Event::Inputs(&recalled.inputs)));
        self.relay.send(&Round {
            make: self.relay.make,
            parent: self.relay.parent,
            folder: self.record.folder.bytes().into(),
            is_serial: graph.rules.settings.everywhere.contains(Marks::NOT_PARALLEL),
            vertices: if jobs.is_empty() { Vec::new() } else { self.vertices(graph, &jobs) },
            jobs,
            kept: recalled.kept.iter().map(|id| self.seen(graph[*id].file()).bytes().into()).collect(),
            listing: recalled.listing,
            is_untraced: recalled.is_untraced,
            idle: if self.record.settings.modes.contains(Modes::AUDIT) {
                self.idle(session, graph)
            } else {
                Vec::new()
            },
            fault: self.record.fault.take().map(|error| describe(&error).into()),
        });
    }
}

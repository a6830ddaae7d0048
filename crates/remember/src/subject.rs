//! What the graph says of a recipe: its targets and its prerequisites, as files.

use base::Name;
use base::path::join;
use graph::{Graph, NodeId};
use itertools::Itertools;
use model::{Marks, Prefixes, Sources, Traits};
use trace::{Digest, tidy};
use world::archive;

pub struct Prerequisite {
    pub node: NodeId,
    pub path: Vec<u8>,
}

pub struct Subject {
    /// The name of its entry.
    pub key: Digest,
    /// The files that it is to make, the node's own first. None for a phony target or an archive's member.
    pub targets: Vec<Vec<u8>>,
    /// Without the order-only ones, and those that are no files.
    pub prerequisites: Vec<Prerequisite>,
    pub has_members: bool,
    /// Whether it runs in every build, as with `FORCE`, and so decides for itself what there is to do.
    pub always_runs: bool,
    /// Whether that is for good. A header that is gone has the same effect, but only until its dependency file is new.
    pub is_forced: bool,
    pub is_recursive: bool,
    pub is_list_open: bool,
}

pub fn path_of(folder: &[u8], name: Name) -> Vec<u8> {
    tidy(&join(folder, name.bytes()))
}

fn is_member(name: Name) -> bool {
    archive::split_name(name.bytes()).is_some()
}

fn is_recursive(graph: &Graph, id: NodeId) -> bool {
    let lines = graph[id].recipe.iter().flat_map(|recipe| &recipe.lines);
    graph[id].marks.contains(Marks::RECURSIVE)
        || lines.into_iter().any(|line| line.prefixes().contains(Prefixes::RECURSIVE))
}

/// All targets of one recipe share it. A recipe that hands its own target to a sub-make does not share that one's.
pub fn key(graph: &Graph, id: NodeId) -> Digest {
    let first = graph[id].peers.iter().chain([&id]).map(|id| graph[*id].file().bytes()).min().unwrap_or_default();
    key_of(first, graph[id].entry, is_recursive(graph, id))
}

/// `rule` tells the double-colon rules of one target apart.
pub fn key_of(target: &[u8], rule: u32, is_recursive: bool) -> Digest {
    Digest::of_all([target, &rule.to_le_bytes(), &[is_recursive.into()]])
}

/// Whether a makefile that another includes gives it prerequisites, and not its recipe.
fn is_list_open(graph: &Graph, sources: &Sources, id: NodeId) -> bool {
    let own = graph[id].recipe.as_ref().and_then(|recipe| recipe.at).map(|at| at.source);
    let mut places = graph.explicit_rules(id).flat_map(|rule| &rule.groups).filter_map(|group| group.at);
    places.any(|at| {
        let source = sources.get(at.source);
        Some(at.source) != own && source.from.is_some() && matches!(source.text, model::SourceText::File { .. })
    })
}

impl Subject {
    pub fn of(graph: &Graph, sources: &Sources, folder: &[u8], id: NodeId) -> Subject {
        let node = &graph[id];
        let normal = node.edges.iter().filter(|edge| !edge.traits.intersects(Traits::ORDER_ONLY | Traits::DROPPED));
        let normal: Vec<NodeId> = normal.map(|edge| graph.resolve(edge.node)).unique().collect();
        let is_unmade =
            |id: &NodeId| !graph[*id].is_intermediate() && graph.known_time(*id).is_some_and(|time| !time.exists());
        let is_file = |id: &NodeId| !graph[*id].is_phony() && !is_member(graph[*id].name);
        let files = normal.iter().copied().filter(|id| is_file(id) && !is_unmade(id));
        let targets =
            std::iter::once(id).chain(node.peers.iter().copied()).unique().filter(|it| is_file(it) && is_file(&id));
        let is_list_open = is_list_open(graph, sources, id);
        let is_forced = node.marks.intersects(Marks::PHONY | Marks::ALWAYS)
            || normal.iter().any(|id| is_unmade(id) && (!is_list_open || graph[*id].is_phony()))
            || node.prerequisites().next().is_none() && graph.is_double_colon(id);
        Subject {
            key: key(graph, id),
            targets: targets.map(|id| path_of(folder, graph[id].file())).collect(),
            prerequisites: files
                .map(|node| Prerequisite { node, path: path_of(folder, graph[node].shown_name()) })
                .collect(),
            has_members: normal.iter().any(|id| is_member(graph[*id].name)),
            always_runs: is_forced || normal.iter().any(is_unmade),
            is_forced,
            is_recursive: is_recursive(graph, id),
            is_list_open,
        }
    }
}

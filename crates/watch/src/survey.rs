//! What one make depended on and what it made, taken from its graph and its journal.

use base::{Name, cat, path};
use eval::Session;
use graph::{Edge, Graph, Node, NodeId, Verdict};
use model::Traits;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use world::glob::literal;
use world::{Db, Mtime, archive, glob, link_mtime, mtime};

use super::journal::{Asked, Wildcards};
use super::{dependencies, outputs};

/// The clock that stamps files lags behind the real one by up to 10 ms.
fn a_tick_before(time: Mtime) -> Mtime {
    Mtime::new(time.seconds(), time.nanoseconds() - 10_000_000)
}

/// What about a file matters, in rising order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Care {
    /// It is only an order-only prerequisite.
    Existence,
    /// It was read, or looked for, along with the makefiles.
    Text,
    Time,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Sighting {
    pub name: Vec<u8>,
    pub care: Care,
    /// The time that make went by, in seconds and nanoseconds. None for a missing file.
    seen: Option<(i64, i64)>,
}

impl Sighting {
    pub fn new(name: Vec<u8>, care: Care, time: Mtime) -> Sighting {
        Sighting { name, care, seen: time.exists().then(|| (time.seconds(), time.nanoseconds())) }
    }

    /// Whether the file was written after `began` and is gone again, like a makefile that a recipe pipes to a sub-make.
    pub fn was_passing(&self, began: Mtime) -> bool {
        self.seen() >= a_tick_before(began) && !path::as_path(&self.name).exists()
    }

    pub fn seen(&self) -> Mtime {
        self.seen.map_or(Mtime::MISSING, |(seconds, nanoseconds)| Mtime::new(seconds, nanoseconds))
    }
}

/// The names of a sub-make are absolute.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Survey {
    pub files: Vec<Sighting>,
    pub wildcards: Vec<(Vec<u8>, Vec<Vec<u8>>)>,
    /// What this make's recipes are known to write.
    pub made: Vec<Vec<u8>>,
    /// Prerequisites that changed after a recipe began, each with that recipe's target.
    pub overtaken: Vec<(Vec<u8>, Vec<u8>)>,
}

/// What has been gathered in one run.
#[derive(Default)]
pub struct Findings {
    pub files: FxHashMap<Name, (Care, Mtime)>,
    wildcards: Wildcards,
    pub made: FxHashSet<Name>,
    pub began: FxHashMap<Name, Mtime>,
    overtaken: FxHashSet<(Name, Name)>,
}

pub fn time_now(session: &Session, name: Name) -> Mtime {
    mtime(&session.outside.db, session.outside.db.path(name)).unwrap_or(Mtime::MISSING)
}

/// The file on the disk that stands for a node.
fn file_of(node: &Node) -> Name {
    archive::split_name(node.path.bytes()).map_or(node.path, |(archive, _)| Name::new(archive))
}

fn is_remade(node: &Node) -> bool {
    matches!(node.verdict, Some(Verdict::Remake(_)))
}

fn normal_edges(node: &Node) -> impl Iterator<Item = &Edge> {
    node.edges.iter().filter(|edge| !edge.traits.contains(Traits::ORDER_ONLY))
}

impl Findings {
    /// The first time that was seen stands.
    fn see(&mut self, name: Name, care: Care, time: Mtime) {
        let known = self.files.entry(name).or_insert((care, time));
        known.0 = known.0.max(care);
    }

    pub fn take_asked(&mut self, asked: Asked) {
        asked.files.into_iter().for_each(|(name, time)| self.see(name, Care::Text, time));
        asked.wildcards.into_iter().for_each(|(pattern, matches)| _ = self.wildcards.entry(pattern).or_insert(matches));
    }

    pub fn take_made(&mut self, graph: &Graph) {
        for node in graph.walked().into_iter().map(|id| &graph[id]) {
            // A target without a recipe is made on the side by that of a prerequisite.
            let is_on_the_side = || node.recipe.is_none() && node.edges.iter().any(|edge| is_remade(&graph[edge.node]));
            if node.recipe.is_some() && is_remade(node) || is_on_the_side() {
                self.made.extend(node.peers.iter().map(|peer| &graph[*peer]).chain([node]).map(file_of));
            }
        }
    }

    /// `changed` has all the files that may have changed during the build, if those are known.
    pub fn take_overtaken(&mut self, session: &Session, graph: &Graph, changed: Option<&FxHashSet<Name>>) {
        let end = Mtime::now();
        for (target, began) in &self.began {
            let Some(node) = graph.find(*target).map(|id| &graph[id]).filter(|node| !node.is_phony()) else { continue };
            let may_differ = |source: &Name| changed.is_none_or(|changed| changed.contains(source));
            for source in normal_edges(node).map(|edge| file_of(&graph[edge.node])).filter(may_differ) {
                let now = time_now(session, source);
                let since = match self.files.get(&source) {
                    Some((_, seen)) if *seen == now => continue,
                    Some(_) => a_tick_before(*began),
                    None => *began,
                };
                if (since..=end).contains(&now) {
                    self.overtaken.insert((source, *target));
                }
            }
        }
    }

    pub fn take_files(&mut self, session: &Session, graph: &Graph) {
        let (mut is_timed, walked) = (FxHashSet::<NodeId>::default(), graph.walked());
        // The list knows the rest of a reused graph, and which of its files are timed.
        for &id in walked.iter().filter(|_| !graph.is_reused()) {
            is_timed.extend(
                normal_edges(&graph[id]).map(|edge| edge.node).chain(normal_edges(&graph[id]).take(1).map(|_| id)),
            );
        }
        // A node has the edges of only one of its double-colon rules.
        for &id in walked.iter().filter(|id| graph[**id].entry > 0) {
            let all = graph.rules.groups_of(graph[id].name).flat_map(model::Group::known);
            is_timed
                .extend(all.filter(|it| !it.traits.contains(Traits::ORDER_ONLY)).filter_map(|it| graph.find(it.name)));
        }
        for (id, node) in walked.into_iter().map(|id| (id, &graph[id])).filter(|(_, node)| !node.is_phony()) {
            let Some(first) = node.first_time.filter(|_| graph.resolve(id) == id) else { continue };
            // A target that is to be remade gives up the path at which it was found, and so that time.
            let first = if is_remade(node) && node.recipe.is_some() { Mtime::NEW } else { first };
            let file = file_of(node);
            let is_found_elsewhere = node.path != node.name;
            // The time of a member, of a link, or from `-o` or `-W` is not the file's.
            let is_of_link = || Ok(first) == link_mtime(&session.outside.db, session.outside.db.path(file));
            let is_of_file = (first.is_real() || !first.exists())
                && file == node.path
                && !(session.reading.options.check_symlink_times && is_of_link());
            let seen = if is_of_file { first } else { time_now(session, file) };
            self.see(file, if is_timed.contains(&id) { Care::Time } else { Care::Existence }, seen);
            if is_found_elsewhere {
                self.see(node.name, Care::Existence, time_now(session, node.name));
            }
        }
    }

    /// CMake turns a compiler's `TARGET.d` into rules only in the next build, so until then no graph has its headers.
    pub fn take_unread_dependencies(&mut self, session: &Session) {
        let lists = self.began.keys().map(|target| cat!(target, ".d"));
        let unread = lists.filter(|list| Name::find(list).is_none_or(|list| !self.files.contains_key(&list)));
        let texts = unread.filter_map(|list| outputs::contents(&list));
        for name in texts.flat_map(|text| dependencies::prerequisites(&text)).collect::<Vec<_>>() {
            self.see(name, Care::Time, time_now(session, name));
        }
    }

    /// A file that nothing can make may come in a search folder, or get a source from which a pattern makes it.
    pub fn take_lacking(&mut self, session: &Session, name: Name) {
        let (prefix, base) = path::split(name.bytes());
        let stem = base.iter().rposition(|byte| *byte == b'.').filter(|dot| *dot > 0).map_or(base, |dot| &base[..dot]);
        let search = &session.rules().search;
        let searched = search.paths.iter().flat_map(|it| &it.folders).chain(&search.general);
        let mut wanted = vec![name.bytes().to_vec()];
        for rule in &search.patterns {
            let model::List::Known(sources) = &rule.prerequisites else { continue };
            for target in rule.targets.iter().filter(|it| it.text().contains(&b'/')) {
                let stems = target.stem(name.bytes()).into_iter();
                wanted.extend(stems.flat_map(|stem| {
                    sources.iter().map(move |it| model::Pattern::new(it.name.bytes()).with_stem(stem))
                }));
            }
        }
        for folder in searched.map(|folder| cat!(folder, "/")).chain([Vec::new()]) {
            let siblings = cat!(literal(&cat!(folder, prefix, stem)), ".*[!~]");
            for pattern in wanted.iter().map(|name| literal(&cat!(folder, name))).chain([siblings]) {
                self.wildcards
                    .entry(pattern)
                    .or_insert_with_key(|pattern| glob::glob(&session.outside.db, pattern).unwrap_or_default());
            }
        }
    }

    /// `base` goes before each relative name.
    pub fn into_survey(self, base: &[u8]) -> Survey {
        let whole = |name: &[u8], base: &[u8]| cat!(if name.starts_with(b"/") { &[] } else { base }, name);
        let named = |name: Name| whole(name.bytes(), base);
        let sighting = |(name, (care, time)): (Name, (Care, Mtime))| Sighting::new(named(name), care, time);
        let wildcard = |(pattern, matches): (Vec<u8>, Vec<Vec<u8>>)| {
            (whole(&pattern, &literal(base)), matches.iter().map(|name| whole(name, base)).collect())
        };
        Survey {
            files: self.files.into_iter().map(sighting).collect(),
            wildcards: self.wildcards.into_iter().map(wildcard).collect(),
            made: self.made.into_iter().map(named).collect(),
            overtaken: self.overtaken.into_iter().map(|(source, target)| (named(source), named(target))).collect(),
        }
    }
}

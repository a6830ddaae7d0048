//! What one make depended on and what it made, taken from its graph and its journal.

use base::{Name, cat, path};
use eval::Session;
use graph::{Edge, Graph, Node, NodeId, State, Status, Verdict};
use model::{Policy, Traits};
use runner::relay::JobId;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use world::fs::{Look, Tracker};
use world::glob::literal;
use world::{Db, Mtime, archive, link_mtime, mtime};

use crate::jobs::{Extent, Job, Jobs, Moment};
use crate::journal::Asked;
use crate::queries::{Answers, Names, Query, based, unshared};
use analysis::dependency_file;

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
    pub has_empty_recipe: bool,
    /// Whether a recipe has made it, now or before, and make does not delete it.
    pub is_to_stay: bool,
}

impl Sighting {
    pub fn new(name: Vec<u8>, care: Care, time: Mtime) -> Sighting {
        let seen = time.exists().then(|| (time.seconds(), time.nanoseconds()));
        Sighting { name, care, seen, has_empty_recipe: false, is_to_stay: false }
    }

    /// Whether the file was written after `began` and is gone again, like a makefile that a recipe pipes to a sub-make.
    pub fn was_passing(&self, began: Moment) -> bool {
        Moment::of(self.seen()) >= began.a_tick_before() && !path::as_path(&self.name).exists()
    }

    pub fn seen(&self) -> Mtime {
        self.seen.map_or(Mtime::MISSING, |(seconds, nanoseconds)| Mtime::new(seconds, nanoseconds))
    }
}

/// A prerequisite that changed after a recipe began.
#[derive(Debug, Serialize, Deserialize)]
pub struct Overtaking {
    pub source: Vec<u8>,
    /// None if it is phony.
    pub target: Option<Vec<u8>>,
    pub extent: Extent,
}

/// The names of a sub-make are absolute.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Survey {
    pub make: u64,
    pub parent: Option<JobId>,
    pub folder: Vec<u8>,
    pub files: Vec<Sighting>,
    pub answers: Vec<(Query, Names)>,
    pub jobs: Vec<Job>,
    /// What this make's recipes are known to write.
    pub made: Vec<Vec<u8>>,
    pub overtaken: Vec<Overtaking>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GraphKind {
    Built,
    Forecast,
}

/// What has been gathered in one run.
#[derive(Default)]
pub struct Findings {
    pub files: FxHashMap<Name, (Care, Mtime)>,
    /// The times that the reading saw.
    pub read: FxHashMap<Name, Mtime>,
    answers: Answers,
    pub made: FxHashSet<Name>,
    staying: FxHashSet<Name>,
    with_empty_recipes: FxHashSet<Name>,
    pub jobs: Jobs,
    /// By source and target.
    overtaken: FxHashMap<(Name, Option<Name>), Extent>,
}

pub fn time_now(session: &Session, name: Name) -> Mtime {
    mtime(&session.outside.db, session.outside.db.path(name)).unwrap_or(Mtime::MISSING)
}

/// The file on the disk that stands for a node.
pub fn file_of(node: &Node) -> Name {
    archive::split_name(node.path.bytes()).map_or(node.path, |(archive, _)| Name::new(archive))
}

pub fn has_commands(node: &Node) -> bool {
    node.recipe.as_ref().is_some_and(|recipe| !recipe.is_blank())
}

fn is_remade(node: &Node) -> bool {
    matches!(node.verdict, Some(Verdict::Remake(_)))
}

/// Whether a file that no job has looked at may have changed since `began`.
pub fn has_changed_since(began: Moment, look: &Look) -> bool {
    let last = if look.has_other_names { look.time } else { look.changed };
    (began..=Moment::now()).contains(&Moment::of(last))
}

pub fn normal_edges(node: &Node) -> impl Iterator<Item = &Edge> {
    node.edges.iter().filter(|edge| !edge.traits.contains(Traits::ORDER_ONLY))
}

impl Findings {
    /// The first time that was seen stands.
    fn see(&mut self, name: Name, care: Care, time: Mtime) {
        let known = self.files.entry(name).or_insert((care, time));
        known.0 = known.0.max(care);
    }

    pub fn take_inputs(&mut self, files: &[(Name, Mtime)]) {
        files.iter().for_each(|(name, time)| self.see(*name, Care::Time, *time));
    }

    pub fn take_asked(&mut self, asked: Asked) {
        asked.files.into_iter().for_each(|(name, time)| self.see(name, Care::Text, time));
        asked.answers.into_iter().for_each(|(query, names)| _ = self.answers.entry(query).or_insert(names));
    }

    /// A target that its recipe has left alone is a source like any other.
    pub fn take_made(&mut self, graph: &Graph) {
        for id in graph.walked().into_iter().filter(|id| is_remade(&graph[*id]) && has_commands(&graph[*id])) {
            for (id, node) in graph[id].peers.iter().chain([&id]).map(|id| (*id, &graph[*id])) {
                let time = graph.known_time(id).filter(|time| time.is_real() && file_of(node) == node.path);
                if time.is_none() || time != node.first_time || node.state != State::Done(Status::Success) {
                    self.made.insert(file_of(node));
                    let was_there =
                        node.first_time.is_some_and(Mtime::is_real) && node.state == State::Done(Status::Success);
                    self.staying
                        .extend(((time.is_some() || was_there) && !node.is_intermediate()).then_some(node.path));
                }
            }
        }
    }

    /// For the graph of the build. `changed` has all the files that may have changed during it, if those are known.
    pub fn take_overtaken(&mut self, tracker: &Tracker, graph: &Graph, changed: Option<&FxHashSet<Name>>) {
        let change = |this: &Findings, number, source| {
            let now = changed.is_none_or(|changed| changed.contains(&source)).then(|| tracker.look(source))?;
            let by_time = || this.files.get(&source).filter(|it| it.1 != now.time).map(|_| Extent::Contents);
            // A recipe has a makefile's values from the reading, however late it begins.
            let is_misread = this.read.get(&source).is_some_and(|time| *time != now.time);
            let since_job = this.jobs.change_since(number, source, &now).unwrap_or_else(by_time);
            since_job.max(is_misread.then_some(Extent::Contents))
        };
        // What has not changed since the first job spares a pass over the thousands of prerequisites of a link.
        let is_suspect = |source: &Name| !self.made.contains(source) && change(self, 0, *source).is_some();
        if changed.is_none_or(|changed| changed.iter().any(is_suspect)) {
            self.find_overtaken(graph, change);
        }
    }

    /// For the graph of a later reading, which knows more prerequisites.
    pub fn take_newly_overtaken(&mut self, session: &Session, tracker: &Tracker, graph: &Graph) {
        // What a wildcard has missed was in no recipe, however late that began.
        let mut missed = FxHashSet::default();
        for (query, seen) in self.answers.iter().filter(|_| !self.jobs.all.is_empty()) {
            let now = query.answer(&session.outside.db).unwrap_or_default();
            missed.extend(unshared(seen, &now).into_iter().filter_map(|it| Name::find(path::strip_dot_slash(it))));
        }
        self.find_overtaken(graph, |this, number, source| {
            if missed.contains(&source) && !this.files.contains_key(&source) {
                return Some(Extent::Contents);
            }
            let (now, began) = (tracker.look(source), this.jobs.all[number].began);
            let is_written = Moment::of(now.time) >= began.a_tick_before();
            has_changed_since(began, &now).then_some(if is_written { Extent::Contents } else { Extent::Status })
        });
    }

    /// `change` says how much a file has changed since the job of that number began.
    fn find_overtaken(&mut self, graph: &Graph, change: impl Fn(&Findings, usize, Name) -> Option<Extent>) {
        // An intermediate file is deleted, so what was made from it stands in for it.
        let mut passed_on = FxHashMap::<NodeId, Vec<(Name, Extent)>>::default();
        for number in 0..self.jobs.all.len() {
            let Some(id) = graph.find(Name::new(&self.jobs.all[number].target)) else { continue };
            let target = (!graph[id].is_phony()).then(|| graph[id].file());
            let mut sources = Vec::new();
            for edge in normal_edges(&graph[id]).filter(|edge| !graph[edge.node].is_phony()) {
                let source = file_of(&graph[edge.node]);
                sources.extend(change(self, number, source).map(|extent| (source, extent)));
                sources.extend(passed_on.get(&edge.node).into_iter().flatten());
            }
            for (source, extent) in &sources {
                let known = self.overtaken.entry((*source, target)).or_insert(*extent);
                *known = (*known).max(*extent);
            }
            if graph[id].is_intermediate() {
                passed_on.insert(id, sources);
            }
        }
    }

    pub fn take_files(&mut self, session: &Session, graph: &Graph, kind: GraphKind) {
        let is_forecast = kind == GraphKind::Forecast;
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
            // What depends on a remade target goes by the time that it has afterwards.
            let is_own_time = !session.invocation.dialect.policy.contains(Policy::PASSES_ON_TIMES);
            let later = graph.known_time(id).filter(|_| is_own_time && !is_forecast && !node.is_intermediate());
            let first = if is_remade(node) { later.unwrap_or(Mtime::NEW) } else { first };
            let file = file_of(node);
            if node.recipe.is_some() && !has_commands(node) {
                self.with_empty_recipes.insert(file);
            }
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
        let lists = self.jobs.all.iter().map(|job| cat!(job.target, ".d"));
        let unread = lists.filter(|list| Name::find(list).is_none_or(|list| !self.files.contains_key(&list)));
        let rules = unread.filter_map(|list| dependency_file::in_file(&list)).flatten();
        for name in rules.flat_map(|rule| rule.prerequisites).map(Name::new).collect::<Vec<_>>() {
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
                let answer = |query: &Query| query.answer(&session.outside.db).unwrap_or_default();
                self.answers.entry(Query::Wildcard(pattern)).or_insert_with_key(answer);
            }
        }
    }

    /// `base` goes before each relative name.
    pub fn into_survey(self, base: &[u8]) -> Survey {
        let named = |name: Name| based(base, name.bytes());
        let sighting = |(name, (care, time)): (Name, (Care, Mtime))| Sighting {
            has_empty_recipe: self.with_empty_recipes.contains(&name),
            is_to_stay: self.staying.contains(&name),
            ..Sighting::new(named(name), care, time)
        };
        let answer =
            |(query, names): (Query, Names)| (query.based(base), names.iter().map(|it| based(base, it)).collect());
        let overtaking = |((source, target), extent): ((Name, Option<Name>), Extent)| Overtaking {
            source: named(source),
            target: target.map(named),
            extent,
        };
        Survey {
            files: self.files.into_iter().map(sighting).collect(),
            answers: self.answers.into_iter().map(answer).collect(),
            jobs: self.jobs.all,
            made: self.made.into_iter().map(named).collect(),
            overtaken: self.overtaken.into_iter().map(overtaking).collect(),
            ..Survey::default()
        }
    }
}

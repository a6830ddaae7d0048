//! A file that is needed and that no rule makes: who asked for it, and what came close.

use base::{Name, cat, path};
use eval::{Result, Session};
use graph::{Graph, NodeId};
use model::{Location, Marks};
use rustc_hash::FxHashSet;
use world::{Db, listing};

use super::Absence;
use super::causes::{Declared, Link, link};
use super::hints::{self, Hint};
use super::rule::pattern_text;
use crate::generated::lists_dependencies;
use crate::similar::similar;
use crate::sub_makes::rebase_fields;

/// A pattern rule whose target matches.
#[derive(Debug, Clone)]
pub struct Miss {
    pub rule: Vec<u8>,
    /// `None` for a built-in rule.
    pub at: Option<Location>,
    pub lacking: Vec<Name>,
    /// Files whose names are close to the first that is lacking.
    pub similar: Vec<Name>,
}

#[derive(Debug, Clone)]
pub struct Gap {
    pub name: Name,
    pub absence: Absence,
    /// From the file up to a goal or a makefile.
    pub chain: Vec<Link>,
    /// The other targets that need it.
    pub other_askers: Vec<Name>,
    /// The `include` line, if it is wanted as a makefile.
    pub included_at: Option<Location>,
    /// The generated list of dependencies that asks for it, which has probably outlived it.
    pub dependency_file: Option<Name>,
    /// The makefiles' own rules first.
    pub misses: Vec<Miss>,
    pub similar: Vec<Name>,
    /// What is known to be wrong.
    pub hints: Vec<Hint>,
}

rebase_fields!(Miss: at, lacking, similar);
rebase_fields!(Gap: name, chain, other_askers, included_at, dependency_file, misses, similar, hints);

pub(super) fn split_extension(name: &[u8]) -> (&[u8], &[u8]) {
    let base = path::split(name).1;
    base.split_at(base.iter().rposition(|byte| *byte == b'.').filter(|dot| *dot > 0).unwrap_or(base.len()))
}

/// The targets and the files that `wanted` may have been meant as: a near spelling, or the same name elsewhere.
fn similar_files(session: &Session, wanted: Name) -> Vec<Name> {
    let (db, rules) = (&session.outside.db, session.rules());
    let ((folder, base), (stem, _)) = (path::split(wanted.bytes()), split_extension(wanted.bytes()));
    let entries = listing(db, db.path(Name::new(path::folder(folder)))).into_iter().flat_map(|it| it.entries());
    let mut files: Vec<Name> = entries.map(|entry| Name::new(cat!(folder, entry.name))).collect();
    files.sort_by_key(|name| name.bytes());
    let targets = rules.mentioned().iter().copied().filter(|name| rules.marks(*name).contains(Marks::TARGET));
    // `a.c` is no slip for `b.c`, nor `main.c` for `main.o`.
    let is_plausible = |name: &Name| match split_extension(name.bytes()).0 {
        _ if name.bytes().eq_ignore_ascii_case(wanted.bytes()) || path::split(name.bytes()).1 == base => true,
        other => other != stem && other.len().min(stem.len()) > 2,
    };
    let mut found = similar(wanted.bytes(), targets.chain(files).filter(is_plausible));
    if found.is_empty() {
        let is_namesake = |name: &Name| *name != wanted && path::split(name.bytes()).1 == base;
        let namesakes = rules.mentioned().iter().copied().filter(is_namesake);
        found.extend(namesakes.filter(|name| world::exists(db, name.bytes()) == Ok(true)).take(3));
    }
    found
}

/// As [`similar_files`], in the first folder of directory search that has any.
fn similar_on_paths(session: &Session, wanted: Name) -> Vec<Name> {
    const MOST_FOLDERS: usize = 20;
    let search = &session.rules().search;
    let folders = search.paths.iter().filter(|it| it.matches(wanted.bytes())).flat_map(|it| &it.folders);
    let paths = folders.chain(&search.general).take(MOST_FOLDERS).map(|folder| Name::new(cat!(folder, "/", wanted)));
    let mut found = std::iter::once(wanted).chain(paths).map(|path| similar_files(session, path));
    found.find(|names| !names.is_empty()).unwrap_or_default()
}

/// The pattern rules that match a node and lack a prerequisite, the makefiles' own first.
pub(super) fn misses(graph: &mut Graph, session: &mut Session, id: NodeId) -> Result<Vec<Miss>> {
    let (name, mut misses) = (graph[id].name, Vec::new());
    for miss in graph.near_misses(session, id)?.into_iter().filter(|miss| !miss.lacking.is_empty()) {
        let (rule, at) =
            (&graph.rules.search.patterns[miss.rule as usize], graph.rules.pattern_bodies[miss.rule as usize].1);
        // Built-in rules look in RCS and SCCS for any file, and would link `x.mk` from `x.mk.o`.
        let links = rule.targets[0].text() == b"%" && !split_extension(name.bytes()).1.is_empty();
        if at.is_some() || !rule.terminal && !links {
            misses.push(Miss { rule: pattern_text(rule), at, lacking: miss.lacking, similar: Vec::new() });
        }
    }
    misses.sort_by_key(|miss| miss.at.is_none());
    for (_, miss) in misses.iter_mut().enumerate().filter(|(place, miss)| *place == 0 || miss.at.is_some()) {
        miss.similar = similar_on_paths(session, miss.lacking[0]);
    }
    Ok(misses)
}

impl Gap {
    pub fn new(graph: &mut Graph, session: &mut Session, id: NodeId) -> Result<Gap> {
        let (name, mut seen) = (graph[id].name, FxHashSet::default());
        let upwards = std::iter::successors(Some(id), |id| graph[*id].parent);
        let nodes: Vec<NodeId> = upwards.take_while(|id| seen.insert(*id)).collect();
        let chain: Vec<Link> = nodes.windows(2).map(|pair| link(graph, pair[1], pair[0])).collect();
        let asking_file = chain.first().and_then(|link| match link.declared {
            Declared::At(at) => Some(session.reading.sources.position(at)?.file),
            _ => None,
        });
        let misses = misses(graph, session, id)?;
        let lacking = misses.iter().filter(|miss| miss.at.is_some()).flat_map(|miss| &miss.lacking);
        let mut hints: Vec<Hint> = [&name]
            .into_iter()
            .chain(lacking)
            .filter_map(|it| hints::of_absence(graph, session, *it))
            .take(1)
            .collect();
        hints.extend(hints::of_unused_rules(session, name));
        let asks =
            |other: &NodeId| Some(*other) != graph[id].parent && graph[*other].prerequisites().any(|it| it.node == id);
        let makefile = session.reading.makefiles.iter().find(|makefile| makefile.name == name);
        Ok(Gap {
            name,
            absence: makefile.map_or(Absence::NotThere, Absence::of),
            other_askers: graph.ids().filter(asks).map(|other| graph[other].name).collect(),
            chain,
            included_at: makefile.and_then(|it| it.from),
            dependency_file: asking_file.filter(lists_dependencies),
            misses,
            similar: similar_on_paths(session, name),
            hints,
        })
    }
}

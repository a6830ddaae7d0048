//! The `# Files` section of `-p`: each file with its rule and with what the run has found out.

use std::borrow::Cow;
use std::collections::HashSet;

use base::words::join;
use base::{Name, cat, name};
use graph::{Graph, NodeId, State, Status, Verdict};
use model::{List, Marks, Prerequisite, Rule, Table};
use sys::time::local_time;
use world::{Db, Mtime, mtime};

use super::{Listing, prerequisites};

/// One paragraph: a file, or one of its double-colon rules.
struct Entry<'a> {
    name: Name,
    marks: Marks,
    rule: Cow<'a, Rule>,
    colons: &'static str,
    is_built_in: bool,
    node: Option<NodeId>,
    /// The node, if its edges and recipe are those of this rule.
    loaded: Option<NodeId>,
}

const NOTES_BEFORE_SEARCH: [(Marks, &str); 3] = [
    (Marks::PRECIOUS, "Precious file (prerequisite of .PRECIOUS)."),
    (Marks::PHONY, "Phony target (prerequisite of .PHONY)."),
    (Marks::GOAL, "Command line target."),
];

const NOTES_AFTER_SEARCH: [(Marks, &str); 3] = [
    (Marks::INTERMEDIATE, "File is an intermediate prerequisite."),
    (Marks::NOT_INTERMEDIATE, "File is a prerequisite of .NOTINTERMEDIATE."),
    (Marks::SECONDARY, "File is secondary (prerequisite of .SECONDARY)."),
];

fn describe_time(time: Option<Mtime>) -> Vec<u8> {
    match time {
        None => cat!("Modification time never checked."),
        Some(Mtime::MISSING) => cat!("File does not exist."),
        Some(Mtime::OLD) => cat!("File is very old."),
        Some(time) => {
            let fraction = format!(".{:09}", time.nanoseconds());
            cat!("Last modified ", local_time(time, c"%F %T"), fraction.trim_end_matches('0').trim_end_matches('.'))
        }
    }
}

impl Listing<'_> {
    pub(super) fn files(&mut self, graph: &Graph) {
        self.line("# Files");
        let rules = self.session.rules();
        let suffix_rules = self.session.built_in_rules().suffix_rules;
        let names = (rules.mentioned().iter().copied())
            .chain(graph.ids().map(|id| graph[id].name))
            .chain([name!(".DEFAULT"), name!(".SUFFIXES")])
            .chain(rules.settings.suffixes.iter().copied())
            .chain(suffix_rules.iter().map(|rule| Name::new(rule.name)));
        let mut seen = HashSet::new();
        for name in names.filter(|name| seen.insert(*name)) {
            let (target, node) = (rules.target(name), graph.find(name));
            let written: Vec<Cow<'_, Rule>> = match target {
                Some(target) => target.rules.iter().map(Cow::Borrowed).collect(),
                None => vec![Cow::default()],
            };
            for (place, mut rule) in written.into_iter().enumerate() {
                let built_in = self.session.built_in_rules().recipe(name.bytes()).filter(|_| rule.recipe.is_none());
                if built_in.is_some() {
                    rule.to_mut().recipe.clone_from(&built_in);
                }
                let marks = graph.marks(name);
                let entry = Entry {
                    name,
                    marks,
                    rule,
                    colons: if target.is_some_and(|target| target.double_colon) { "::" } else { ":" },
                    is_built_in: !marks.contains(Marks::TARGET)
                        && name != name!(".SUFFIXES")
                        && (built_in.is_some() || target.is_some() || rules.settings.suffixes.contains(&name))
                        && !suffix_rules.is_empty(),
                    node,
                    loaded: node.filter(|id| graph[*id].is_loaded() && graph[*id].entry as usize == place),
                };
                self.entry(graph, &entry);
            }
        }
    }

    fn entry(&mut self, graph: &Graph, entry: &Entry<'_>) {
        self.line("");
        let recipe = entry.loaded.and_then(|id| graph[id].recipe.as_ref()).or(entry.rule.recipe.as_ref());
        if let Some(recipe) = recipe
            && std::mem::replace(&mut self.prefix, recipe.prefix) != recipe.prefix
        {
            self.line(cat!(".RECIPEPREFIX = ", if recipe.prefix == b'\t' { Vec::new() } else { vec![recipe.prefix] }));
        }
        for (name, variable) in
            self.session.reading.set(Table::Target(entry.name)).into_iter().flat_map(|set| set.iter())
        {
            self.variable(&cat!(entry.name, ": "), name, variable);
        }
        if !entry.marks.contains(Marks::TARGET) {
            self.line("# Not a target:");
        }
        self.line(cat!(entry.name, entry.colons, self.prerequisites_of(graph, entry)));
        self.notes(graph, entry);
        if let Some(id) = entry.loaded.filter(|id| has_run(graph, *id)) {
            graph
                .automatic(id)
                .each(|name, value| self.line(cat!("# automatic\n# ", name, " := ", model::escape(value))));
        }
        recipe.iter().for_each(|recipe| self.recipe(recipe));
    }

    fn prerequisites_of(&self, graph: &Graph, entry: &Entry<'_>) -> Vec<u8> {
        if let Some(id) = entry.loaded {
            let named = |edge: &graph::Edge| Prerequisite {
                name: graph[graph.resolve(edge.node)].shown_name(),
                traits: edge.traits,
            };
            return prerequisites(&graph[id].prerequisites().map(named).collect::<Vec<_>>(), &[]);
        }
        let rules = self.session.rules();
        let general = Some(&rules.settings.extra).filter(|_| entry.marks.contains(Marks::TARGET));
        let extra = rules.extra.get(&entry.name).or(general).filter(|list| list.iter().all(|it| it.name != entry.name));
        let known = entry.rule.prerequisites().chain(extra.into_iter().flatten());
        let deferred = entry.rule.groups.iter().filter_map(|group| match &group.list {
            List::Deferred(text, _) => Some(text.bytes()),
            List::Known(_) => None,
        });
        let known: Vec<_> = known.copied().collect();
        prerequisites(&known, &deferred.collect::<Vec<_>>())
    }

    fn note(&mut self, text: impl AsRef<[u8]>) {
        self.line(cat!("#  ", text));
    }

    fn note_marks(&mut self, marks: Marks, notes: &[(Marks, &str)]) {
        notes.iter().filter(|(mark, _)| marks.contains(*mark)).for_each(|(_, text)| self.note(text));
    }

    fn notes(&mut self, graph: &Graph, entry: &Entry<'_>) {
        let (node, db) = (entry.node.map(|id| &graph[id]), &self.session.outside.db);
        // The time of a file that was just remade is not fetched until something needs it.
        let remade = node.filter(|node| matches!(node.state, State::Done(_)));
        let time = entry.node.and_then(|id| graph.known_time(id)).or_else(|| mtime(db, db.path(remade?.path)).ok());
        let is_searched = node.is_some_and(|node| node.is_searched());
        self.note_marks(entry.marks, &NOTES_BEFORE_SEARCH);
        if entry.is_built_in {
            self.note("Builtin rule");
        }
        self.note(format!("Implicit rule search has {}been done.", if is_searched { "" } else { "not " }));
        let stem = match entry.loaded {
            Some(id) if has_run(graph, id) => Some(Name::new(graph.automatic(id).stem)),
            Some(id) => graph[id].stem,
            None => entry.rule.stem,
        };
        if let Some(stem) = stem {
            self.note(cat!("Implicit/static pattern stem: '", stem, "'"));
        }
        // GNU make calls an existing file secondary once it has found no rule for it.
        let is_source =
            is_searched && node.is_some_and(|node| node.recipe.is_none()) && time.is_some_and(Mtime::exists);
        let implied = if is_source { Marks::SECONDARY } else { Marks::empty() };
        self.note_marks(entry.marks | implied, &NOTES_AFTER_SEARCH);
        let peers: Vec<Name> = match &entry.rule.peers {
            Some(peers) => peers.iter().rev().copied().collect(),
            None => node.iter().flat_map(|node| &node.peers).map(|peer| graph[*peer].name).collect(),
        };
        if !peers.is_empty() {
            self.note(cat!("Also makes: ", join(&peers)));
        }
        self.note(describe_time(time.or(entry.marks.contains(Marks::PHONY).then_some(Mtime::MISSING))));
        let has_stopped = |node: &&graph::Node| {
            let goes_on = node.failed_quietly || self.session.reading.options.keep_going.is_on();
            node.state == State::Done(Status::Failed) && node.lacks_rule() && !goes_on
        };
        let state = node.filter(|node| !has_stopped(node)).map_or(State::Fresh, |node| node.state);
        self.note(if matches!(state, State::Done(_)) {
            "File has been updated."
        } else {
            "File has not been updated."
        });
        match state {
            State::Done(Status::Success) => self.note("Successfully updated."),
            State::Done(Status::OutOfDate) => self.note("Needs to be updated (-q is set)."),
            State::Done(Status::Failed) => self.note("Failed to be updated."),
            State::Fresh | State::Scanning | State::Waiting | State::Running => {}
        }
    }
}

fn has_run(graph: &Graph, id: NodeId) -> bool {
    matches!(graph[id].verdict, Some(Verdict::Remake(_))) && graph[id].recipe.as_ref().is_some_and(|it| !it.is_blank())
}

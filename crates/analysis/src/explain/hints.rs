//! What is known to be wrong with a rule or a file, where the graph alone would puzzle its reader.

use base::words::words;
use base::{Name, cat, path};
use bstr::ByteSlice;
use eval::{Result, Session};
use graph::{Graph, NodeId, RecipeSource};
use model::{List, Location, Marks, Pattern, PatternRule, SourceText};
use rustc_hash::FxHashSet;
use syntax::ast::Statement;
use world::{Db, Mtime, ReadError, listing};

use super::branch::{Condition, skipped_by};
use super::gap::{Miss, misses, split_extension};
use super::rule::pattern_text;
use super::{Forecast, Why};
use crate::sub_makes::{Rebase, View, rebase_fields};

#[derive(Debug, Clone)]
pub enum Finding {
    /// It is a link, or lies below one, that leads to this name and no file.
    DanglingLink {
        link: Name,
        leads_to: Vec<u8>,
    },
    /// It is a part of this name, which make has split at a space.
    SplitName(Vec<u8>),
    EmptyFolder {
        folder: Name,
        is_submodule: bool,
    },
    /// Its rule lies in a branch that is not taken.
    RuleNotRead(Condition),
    /// This rule would make it, if these were in `.SUFFIXES`.
    UnlistedSuffixes {
        rule: Name,
        suffixes: Vec<Name>,
    },
    /// This pattern rule has no recipe, and so gives it no prerequisite.
    NoRecipe(Vec<u8>),
    /// This pattern rule is not tried, since it is phony.
    PhonyHidesRule(Vec<u8>),
    /// The makefile's own rule lacks a prerequisite, so that another has won.
    RuleLost(Miss),
    /// Its recipe writes this file, and never names it.
    WritesAnother(Name),
    /// A compiler's list of its headers is not included, and holds a newer one. An earlier command may bring that in.
    UnreadList {
        list: Name,
        header: Name,
        may_be_read: bool,
        others: usize,
    },
    /// No target has it as a prerequisite.
    Unneeded,
    /// `-W` names it, but only a sub-make needs it.
    NotPassedDown,
}

#[derive(Debug, Clone)]
pub struct Hint {
    pub target: Name,
    /// The rule that it is about.
    pub at: Option<Location>,
    pub finding: Finding,
}

rebase_fields!(Hint: target, at, finding);

impl Rebase for Finding {
    fn rebase(&mut self, view: &mut View<'_, '_>) {
        match self {
            Finding::DanglingLink { link: name, .. } | Finding::EmptyFolder { folder: name, .. } => name.rebase(view),
            Finding::WritesAnother(name) => name.rebase(view),
            Finding::RuleNotRead(condition) => condition.rebase(view),
            Finding::RuleLost(miss) => miss.rebase(view),
            Finding::UnreadList { list, header, .. } => [list, header].into_iter().for_each(|it| it.rebase(view)),
            _ => {}
        }
    }
}

impl Finding {
    /// A word that programs can match.
    pub fn key(&self) -> &'static str {
        match self {
            Finding::DanglingLink { .. } => "dangling-link",
            Finding::SplitName(_) => "space-in-name",
            Finding::EmptyFolder { .. } => "empty-folder",
            Finding::RuleNotRead(_) => "rule-not-read",
            Finding::UnlistedSuffixes { .. } => "unlisted-suffixes",
            Finding::NoRecipe(_) => "pattern-without-recipe",
            Finding::PhonyHidesRule(_) => "phony-hides-rule",
            Finding::RuleLost(_) => "rule-lost",
            Finding::WritesAnother(_) => "writes-another-file",
            Finding::UnreadList { .. } => "dependencies-not-included",
            Finding::Unneeded => "no-prerequisite",
            Finding::NotPassedDown => "not-passed-down",
        }
    }
}

/// `name`, then each folder above it as far as it is written.
fn upwards(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::successors(Some(name), |name| name.rsplit_once_str("/").map(|it| it.0).filter(|it| !it.is_empty()))
}

fn is_submodule(session: &Session, folder: &[u8]) -> bool {
    let whole = path::absolute(session.invocation.folder.bytes(), folder);
    upwards(&whole).skip(1).any(|root| {
        let Ok(list) = session.outside.db.fs().read(&cat!(root, "/.gitmodules"), None) else { return false };
        let mut paths =
            list.text.lines().filter_map(|line| line.split_once_str("=")).filter(|it| it.0.trim_ascii() == b"path");
        paths.any(|(_, listed)| path::absolute(root, listed.trim_ascii()) == whole)
    })
}

/// The name with a space in it that `name` is a part of.
fn split_name(graph: &Graph, session: &Session, name: Name) -> Option<Vec<u8>> {
    let folder = session.invocation.folder.bytes();
    let is_part = |(before, after): (&[u8], &[u8])| {
        name.bytes().ends_with(before) || name.bytes().starts_with(&cat!(words(after).next().unwrap_or_default(), "/"))
    };
    if folder.split_once_str(" ").is_some_and(is_part) || folder.rsplit_once_str(" ").is_some_and(is_part) {
        return Some(folder.to_vec());
    }
    let siblings: Vec<Name> =
        graph[graph[graph.find(name)?].parent?].prerequisites().map(|it| graph[it.node].name).collect();
    let pairs = siblings.windows(2).filter(|pair| pair.contains(&name));
    pairs.map(base::words::join).find(|whole| session.outside.db.fs().stat(whole).is_ok())
}

/// Why a file is not there.
pub(super) fn of_absence(graph: &Graph, session: &Session, name: Name) -> Option<Hint> {
    let db = &session.outside.db;
    let dangling = upwards(name.bytes())
        .filter(|it| db.fs().stat(it).is_err_and(|it| ReadError::from(it) == ReadError::NOT_FOUND))
        .find_map(|link| {
            Some(Finding::DanglingLink { link: Name::new(link), leads_to: db.fs().read_link(link).ok()? })
        });
    let empty = || {
        let folder = Name::new(upwards(name.bytes()).skip(1).find(|folder| db.fs().is_folder(folder))?);
        let is_empty = listing(db, db.path(folder)).ok()?.entries().all(|it| matches!(it.name, b"." | b".." | b".git"));
        let is_submodule = is_empty && is_submodule(session, folder.bytes());
        // A folder for objects is empty until they are made.
        let is_source = session.reading.makefiles.iter().any(|it| it.name == name);
        (is_submodule || is_empty && is_source).then_some(Finding::EmptyFolder { folder, is_submodule })
    };
    let finding = dangling.or_else(|| split_name(graph, session, name).map(Finding::SplitName)).or_else(empty)?;
    Some(Hint { target: name, at: None, finding })
}

/// A rule whose targets, as they are written, match `name`, and which lies in a branch that is not taken.
fn unread_rule(session: &Session, name: Name) -> Option<Hint> {
    let is_read = |at: Location| {
        let explicit = session.rules().target(name).into_iter().flat_map(|it| &it.rules);
        let explicit = explicit.flat_map(|rule| rule.groups.iter().map(|it| it.at).chain([rule.at]));
        explicit.chain(session.rules().pattern_bodies.iter().map(|it| it.1)).any(|it| it == Some(at))
    };
    let spells = |word: &[u8]| {
        let inner = word.strip_prefix(b"$(").and_then(|it| it.strip_suffix(b")")).and_then(Name::find);
        let value = inner.and_then(|it| session.globals().get(it)).map_or(word, |it| it.value.bytes());
        words(value).any(|word| {
            word == name.bytes()
                || word != b"%" && Pattern::new(word).has_percent() && Pattern::new(word).stem(name.bytes()).is_some()
        })
    };
    session.reading.sources.iter().find_map(|(source, it)| {
        let SourceText::File { map, name: file, .. } = &it.text else { return None };
        let statements = (!crate::generated::lists_dependencies(file)).then(|| map.statements())?;
        let mut rules = statements.filter(|(_, node)| {
            matches!(node.statement(), Some(Statement::Rule(rule)) if rule.assignment().is_none() && rule.targets().is_some_and(|it| words(&it.bytes()).any(spells)))
        });
        rules.find_map(|(statement, _)| {
            let at = Some(Location { source, statement, offset: 0 }).filter(|at| !is_read(*at))?;
            Some(Hint { target: name, at: Some(at), finding: Finding::RuleNotRead(skipped_by(session, at)?) })
        })
    })
}

fn unlisted_suffixes(session: &Session, name: Name) -> Option<Hint> {
    let (rules, ending) = (session.rules(), split_extension(name.bytes()).1);
    rules.targets().iter().find_map(|target| {
        let from @ [b'.', rest @ ..] = target.name.bytes().strip_suffix(ending)? else { return None };
        let rule = target.rules.iter().find(|rule| rule.recipe.is_some() && rule.at.is_some())?;
        let source = cat!(name.bytes()[..name.bytes().len() - ending.len()], from);
        let mut suffixes = vec![Name::new(from), Name::new(ending)];
        suffixes.retain(|it| *it != Name::EMPTY && !rules.settings.suffixes.contains(it));
        let applies = !rest.is_empty() && !suffixes.is_empty() && session.outside.db.fs().stat(&source).is_ok();
        applies.then_some(Hint {
            target: name,
            at: rule.at,
            finding: Finding::UnlistedSuffixes { rule: target.name, suffixes },
        })
    })
}

/// The makefiles' own pattern rules that match a name, apart from those that match any.
fn own_patterns(session: &Session, name: Name) -> impl Iterator<Item = (&PatternRule, Location)> {
    let all = session.rules().search.patterns.iter().zip(&session.rules().pattern_bodies);
    let matches = move |it: &Pattern<'_>| it.text() != b"%" && it.stem(name.bytes()).is_some();
    all.filter(move |(rule, _)| rule.targets.iter().any(matches)).filter_map(|(rule, body)| Some((rule, body.1?)))
}

/// The rules that were meant for a target which has no recipe.
pub(super) fn of_unused_rules(session: &Session, name: Name) -> Vec<Hint> {
    let is_phony = session.rules().marks(name).contains(Marks::PHONY);
    let hidden = own_patterns(session, name).find(|(rule, _)| is_phony && rule.has_recipe);
    let hidden = hidden.map(|(rule, at)| Hint {
        target: name,
        at: Some(at),
        finding: Finding::PhonyHidesRule(pattern_text(rule)),
    });
    [unread_rule(session, name), unlisted_suffixes(session, name), hidden].into_iter().flatten().collect()
}

impl Forecast {
    /// `subjects` are the targets that were asked about.
    pub(super) fn hints(
        &mut self,
        session: &mut Session,
        subjects: &[NodeId],
        follows_work: bool,
    ) -> Result<Vec<Hint>> {
        let mut hints = Vec::new();
        let is_bare = |id: &NodeId| {
            self.graph[*id].recipe.is_none() && self.graph[*id].edges.is_empty() && !self.lacking.contains(id)
        };
        let phonies = self.considered().filter(|id| self.graph[*id].is_phony() && self.graph[*id].recipe.is_none());
        let hidden = phonies.filter(|id| own_patterns(session, self.graph[*id].name).any(|it| it.0.has_recipe)).take(1);
        let bare: indexmap::IndexSet<NodeId> = subjects.iter().copied().filter(is_bare).take(8).chain(hidden).collect();
        for id in bare {
            hints.extend(of_unused_rules(session, self.graph[id].name));
        }
        for run in &self.runs {
            let finding = run.outcome.writes_instead.map(Finding::WritesAnother);
            hints.extend(finding.map(|finding| Hint { target: self.graph[run.node].name, at: run.recipe.at, finding }));
        }
        hints.extend(self.rules_without_recipe(session));
        hints.extend(self.lost_rules(session, subjects)?);
        hints.extend(self.unread_lists(session, follows_work));
        Ok(hints)
    }

    /// One with a `%` in its prerequisites is meant to cancel another.
    fn rules_without_recipe(&self, session: &Session) -> Vec<Hint> {
        let all = session.rules().search.patterns.iter().zip(&session.rules().pattern_bodies);
        let hint = |(rule, body): (&PatternRule, &(_, Option<Location>))| {
            let (List::Known(list), false, Some(at)) = (&rule.prerequisites, rule.has_recipe, body.1) else {
                return None;
            };
            let plain = list.iter().find(|it| !it.name.bytes().contains(&b'%'))?.name;
            let is_cheated = |id: &NodeId| {
                rule.targets.iter().any(|it| it.stem(self.graph[*id].name.bytes()).is_some())
                    && self.graph[*id].recipe.is_some()
                    && self.graph[*id].prerequisites().all(|edge| self.graph[edge.node].name != plain)
            };
            let target = self.graph[self.considered().find(is_cheated)?].name;
            Some(Hint { target, at: Some(at), finding: Finding::NoRecipe(pattern_text(rule)) })
        };
        all.filter_map(hint).collect()
    }

    /// Of the subjects, and of one target for each built-in rule that has won.
    fn lost_rules(&mut self, session: &mut Session, subjects: &[NodeId]) -> Result<Vec<Hint>> {
        let built_in = |graph: &Graph, id: NodeId| match graph[id].recipe_source {
            RecipeSource::Pattern(rule) => graph.rules.pattern_bodies[rule as usize].1.is_none().then_some(rule),
            _ => None,
        };
        let (mut hints, mut rules, mut seen) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
        let has_own = |id: &NodeId| own_patterns(session, self.graph[*id].name).any(|it| it.0.has_recipe);
        let samples =
            self.considered().filter(|id| built_in(&self.graph, *id).is_some_and(|it| has_own(id) && rules.insert(it)));
        let is_searched = |id: &NodeId| {
            let node = &self.graph[*id];
            matches!(node.recipe_source, RecipeSource::Pattern(_))
                || node.recipe.is_none() && !node.is_phony() && !self.lacking.contains(id)
        };
        let ids: Vec<NodeId> =
            subjects.iter().copied().take(8).filter(is_searched).filter(has_own).chain(samples).collect();
        for id in ids {
            let (target, is_own) =
                (self.graph[id].name, self.graph[id].recipe.is_some() && built_in(&self.graph, id).is_none());
            for miss in misses(&mut self.graph, session, id)? {
                // Between the makefile's own rules for C and for C++, one always loses.
                let is_rival = is_own
                    && miss.similar.is_empty()
                    && miss.lacking.iter().all(|it| {
                        self.graph[id].stem.is_some_and(|stem| it.bytes().contains_str(path::split(stem.bytes()).1))
                    });
                if miss.at.is_some() && !is_rival && !miss.rule.starts_with(b"%:") && seen.insert(miss.at) {
                    hints.push(Hint { target, at: miss.at, finding: Finding::RuleLost(miss) });
                }
            }
        }
        Ok(hints)
    }

    /// One for each header.
    fn unread_lists(&self, session: &Session, may_be_read: bool) -> Vec<Hint> {
        let (db, mut hints) = (&session.outside.db, indexmap::IndexMap::<Name, Hint>::new());
        let read: FxHashSet<&[u8]> = session.reading.makefiles.iter().map(|it| it.name.bytes()).collect();
        let is_fresh = |id: &NodeId| self.graph[*id].recipe.is_some() && self.why(*id) == Some(Why::UpToDate);
        for object in self.considered().filter(is_fresh).map(|id| self.dated(id)) {
            let Some(stem) = [".o", ".obj"].iter().find_map(|it| object.name.bytes().strip_suffix(it.as_bytes()))
            else {
                continue;
            };
            let lists = [cat!(stem, ".d"), cat!(object.name, ".d")];
            let unread = lists.iter().filter(|_| lists.iter().all(|list| !read.contains(list.as_slice())));
            let Some((list, contents)) =
                unread.into_iter().find_map(|list| Some((list, db.fs().read(list, None).ok()?)))
            else {
                continue;
            };
            let text = contents.text.replace("\\\n", " ");
            let Some((_, headers)) = text.lines().next().and_then(|line| line.split_once_str(": ")) else { continue };
            let is_newer = |it: &Name| db.time_of(*it).is_ok_and(|time| time > object.time && object.time > Mtime::OLD);
            let is_unknown = |it: &Name| self.graph.find(*it).is_none_or(|id| self.why(id) != Some(Why::AssumedOld));
            let Some(header) = words(headers).map(Name::new).filter(is_newer).find(is_unknown) else { continue };
            let finding = Finding::UnreadList { list: Name::new(list), header, may_be_read, others: 0 };
            let hint = hints.entry(header).and_modify(|hint| {
                if let Finding::UnreadList { others, .. } = &mut hint.finding {
                    *others += 1;
                }
            });
            hint.or_insert(Hint { target: object.name, at: None, finding });
        }
        hints.into_values().collect()
    }
}

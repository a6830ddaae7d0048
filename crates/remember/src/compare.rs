//! Compares a target's entry with things as they are now.

use base::path::split;
use eval::{Result, Session};
use graph::{Change, ChangeKind, Graph, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};
use trace::{Kind, Look};
use world::Mtime;

use crate::Record;
use crate::entry::{Entry, Fact, Finding, Roles, State};
use crate::environment::differences;
use crate::sketch::Sketch;
use crate::store::Marker;
use crate::subject::{Prerequisite, Subject};

/// Below so many intermediate files that are gone, the times decide.
const LONGEST_CHAIN: usize = 32;

#[derive(Default)]
pub struct Comparison {
    /// One that the times do not show.
    pub change: Option<Change>,
    /// A prerequisite that is both newer and different.
    pub outdated_by: Option<NodeId>,
    pub doubt: Option<Change>,
}

pub struct Comparer<'a> {
    pub record: &'a Record,
    pub graph: &'a mut Graph,
    pub session: &'a mut Session,
    /// That of the target.
    pub time: Mtime,
    /// Whether what is found may be stored.
    pub is_real: bool,
    pub found: Comparison,
    /// The intermediate files that have been compared.
    pub seen: FxHashSet<NodeId>,
}

impl Comparer<'_> {
    fn about(&self, kind: ChangeKind, path: &[u8]) -> Change {
        kind.of(self.record.shown(path))
    }

    fn change(&mut self, change: Change) {
        self.found.change.get_or_insert(change);
    }

    fn doubt(&mut self, doubt: Change) {
        self.found.doubt.get_or_insert(doubt);
    }

    fn check(&self, fact: &mut Fact) -> (Finding, Look) {
        let files = &mut *self.record.files.borrow_mut();
        let look = files.look(&fact.path);
        (fact.check(&look, files), look)
    }

    /// Updates the entry where that spares work next time.
    pub fn compare(&mut self, id: NodeId, subject: &Subject, entry: &mut Entry, depth: usize) -> Result<()> {
        self.record.files.borrow_mut().look_ahead(entry.facts.iter().map(|fact| fact.path[..].into()));
        let doubt = entry.doubt.as_ref().map(|it| it.change());
        if let Some(doubt) = doubt {
            self.doubt(if doubt.kind.names_file() { self.about(doubt.kind, doubt.subject.bytes()) } else { doubt });
        }
        let is_foreign = depth == 0 && self.compare_outputs(entry);
        // Such a recipe is for when the file is missing, as one that copies a default. The file is the user's now.
        if is_foreign && subject.prerequisites.is_empty() {
            self.found.change = None;
            return Ok(());
        }
        self.found.change = self.found.change.or(doubt.filter(|it| it.kind == ChangeKind::Unfollowed && !is_foreign));
        let sketch = if entry.commands.is_empty() || subject.always_runs {
            None
        } else {
            self.sketch(id, subject, entry, is_foreign)?
        };
        if sketch.is_none() || subject.has_members {
            self.doubt(ChangeKind::Unrecorded.of(self.graph[id].name));
        }
        // The rules of one name go by the time that it had before the first of them.
        if self.graph.is_double_colon(id) {
            self.doubt(ChangeKind::OnlyTime.of(self.graph[id].name));
        }
        if !is_foreign {
            self.compare_list(subject, entry);
        }
        let declared: FxHashMap<&[u8], &Prerequisite> =
            subject.prerequisites.iter().map(|it| (&it.path[..], it)).collect();
        let is_traced = entry.is_traced;
        for fact in entry.facts.iter_mut().filter(|fact| !fact.roles.intersects(Roles::OUTPUT | Roles::TARGET)) {
            match declared.get(&fact.path[..]) {
                _ if self.found.change.is_some() => break,
                Some(prerequisite) => {
                    self.compare_prerequisite(prerequisite.node, fact, (is_foreign, is_traced), depth)?
                }
                None => self.compare_input(fact, sketch.as_ref(), is_foreign),
            }
        }
        Ok(())
    }

    fn sketch(&mut self, id: NodeId, subject: &Subject, entry: &Entry, is_foreign: bool) -> Result<Option<Sketch>> {
        let Some(sketch) = self.record.sketch(self.graph, self.session, id, subject, &entry.target)? else {
            return Ok(None);
        };
        // Each target of one recipe may have variables of its own.
        let is_sure = entry.target == self.graph[id].file().bytes();
        // It may set the variables itself, which were not there when it was made.
        let is_makefile = self.graph.is_remaking_makefiles && self.graph[id].parent.is_none();
        let mut differences = differences(&entry.variables, &sketch.variables).collect::<Vec<_>>();
        differences.sort_by_key(|(_, counts)| !counts);
        match differences.first() {
            None if entry.commands.contains(&sketch.digest) => {}
            _ if !is_sure => self.doubt(ChangeKind::Peer.of(&entry.target)),
            _ if !entry.commands.contains(&sketch.digest) => {
                self.change(
                    ChangeKind::Commands
                        .of(sketch.difference(&entry.words, self.is_real.then_some(&self.session.invocation))),
                );
            }
            // An entry without variables has not seen the recipe run.
            Some((name, true)) if !is_foreign && !is_makefile && !entry.variables.is_empty() => {
                self.change(ChangeKind::Variable.of(name))
            }
            Some((name, _)) => self.doubt(ChangeKind::Environment.of(name)),
            None => {}
        }
        if sketch.is_computed {
            self.doubt(ChangeKind::Computed.alone());
        } else if sketch.has_holes && !entry.is_traced {
            self.doubt(ChangeKind::Untraced.alone());
        }
        Ok(Some(sketch))
    }

    /// Says whether something else has made the target since.
    fn compare_outputs(&mut self, entry: &mut Entry) -> bool {
        let mut is_foreign = false;
        for fact in entry.facts.iter_mut().filter(|fact| fact.roles.intersects(Roles::OUTPUT | Roles::TARGET)) {
            let (finding, look) = self.check(fact);
            if finding == Finding::Changed(ChangeKind::Vanished)
                && fact.roles.contains(Roles::NEEDED)
                && !self.is_disposable(&fact.path)
            {
                self.change(self.about(ChangeKind::Lost, &fact.path));
            } else if finding != Finding::Same {
                is_foreign |= fact.roles.contains(Roles::TARGET);
                self.doubt(self.about(ChangeKind::Output, &fact.path));
            } else if look.link != 0 && fact.roles.contains(Roles::TARGET) {
                // A fresh time would go to the file that it leads to.
                self.doubt(self.about(ChangeKind::OnlyTime, &fact.path));
            }
        }
        is_foreign
    }

    fn compare_list(&mut self, subject: &Subject, entry: &mut Entry) {
        let is_open = entry.is_list_open || subject.is_list_open || subject.always_runs;
        let mut is_named = vec![false; entry.facts.len()];
        let mut stamps: Option<FxHashSet<u64>> = None;
        for Prerequisite { node, path } in &subject.prerequisites {
            let place = entry.place_of(path).inspect(|place| is_named[*place] = true);
            if place.is_some_and(|place| entry.facts[place].roles.contains(Roles::DECLARED)) {
                continue;
            }
            let files = &mut *self.record.files.borrow_mut();
            let look = files.look(path);
            if !is_open && look.kind != Kind::Folder {
                self.change(self.about(ChangeKind::Added, path));
            } else if place.is_none()
                && self.graph.known_time(*node).is_none_or(|time| time > self.time || !time.exists())
            {
                // The recipe may have come to the same file by another path.
                let compared = entry.facts.iter().filter(|fact| fact.digest().is_some());
                let stamps = stamps.get_or_insert_with(|| compared.map(|fact| files.look(&fact.path).stamp).collect());
                if !stamps.contains(&look.stamp) || self.graph.known_time(*node) != Some(look.time()) {
                    self.doubt(self.about(ChangeKind::Unrecorded, path));
                }
            }
        }
        for (fact, _) in entry
            .facts
            .iter()
            .zip(is_named)
            .filter(|(fact, is_named)| !is_named && fact.roles.contains(Roles::DECLARED))
        {
            if !is_open && self.record.files.borrow_mut().look(&fact.path).kind != Kind::Folder {
                self.change(self.about(ChangeKind::Dropped, &fact.path));
            }
        }
    }

    fn compare_prerequisite(
        &mut self,
        id: NodeId,
        fact: &mut Fact,
        (is_foreign, is_traced): (bool, bool),
        depth: usize,
    ) -> Result<()> {
        let time = self.graph.known_time(id).unwrap_or(Mtime::MISSING);
        if time == Mtime::OLD {
            return Ok(());
        }
        let (finding, look) = self.check(fact);
        let is_newer = time > self.time;
        match finding {
            _ if !time.exists() && self.graph[id].is_intermediate() => self.compare_intermediate(id, fact, depth)?,
            // `-W` makes it new, or a recipe that is only foreseen.
            _ if is_newer && time != look.time() => _ = self.found.outdated_by.get_or_insert(id),
            Finding::Changed(_) if is_newer => _ = self.found.outdated_by.get_or_insert(id),
            Finding::Changed(_) if is_foreign => {}
            Finding::Changed(kind) => self.change(self.about(kind, &fact.path)),
            Finding::Unknown if is_newer => self.doubt(self.about(ChangeKind::Unrecorded, &fact.path)),
            Finding::Same if is_newer && !fact.roles.contains(Roles::USED) => {
                if look.kind == Kind::File && look.size == 0 || look.kind == Kind::Folder && !is_traced {
                    self.doubt(self.about(ChangeKind::OnlyTime, &fact.path));
                }
            }
            Finding::Same | Finding::Unknown => {}
        }
        Ok(())
    }

    /// A file that make has deleted is the same if its own entry holds, and has made what this one took.
    fn compare_intermediate(&mut self, id: NodeId, fact: &Fact, depth: usize) -> Result<()> {
        let subject = self.record.subject(self.graph, self.session, id);
        let path = self.record.entry_path(subject.key);
        if Marker::path_for(&path).exists() {
            self.change(ChangeKind::Unfinished.alone());
        }
        let Some(mut entry) = Entry::load(&path).ok().filter(|_| depth < LONGEST_CHAIN && !subject.always_runs) else {
            self.doubt(self.about(ChangeKind::Unrecorded, &fact.path));
            return Ok(());
        };
        let made = entry.place_of(&fact.path).and_then(|place| entry.facts[place].digest());
        match (made, fact.digest()) {
            (Some(made), Some(taken)) if made != taken => self.change(self.about(ChangeKind::Input, &fact.path)),
            (Some(_), Some(_)) => {}
            _ => self.doubt(self.about(ChangeKind::Unrecorded, &fact.path)),
        }
        if self.seen.insert(id) { self.compare(id, &subject, &mut entry, depth + 1) } else { Ok(()) }
    }

    fn compare_input(&mut self, fact: &mut Fact, sketch: Option<&Sketch>, is_foreign: bool) {
        // It was a prerequisite, and the recipe has not come to it.
        if !fact.roles.contains(Roles::USED) {
            return;
        }
        let (finding, look) = self.check(fact);
        // A target that may hold the user's own work goes only where a prerequisite would have taken it.
        let is_source = look.kind == Kind::File && self.record.settings.is_in_tree(&fact.path);
        match finding {
            _ if is_foreign && !(is_source && look.time() > self.time) => return,
            Finding::Changed(ChangeKind::Vanished) if self.is_disposable(&fact.path) => {}
            Finding::Changed(kind) => self.change(self.about(kind, &fact.path)),
            Finding::Unknown => self.doubt(self.about(ChangeKind::Unrecorded, &fact.path)),
            Finding::Same => {}
        }
        if let Some(sketch) = sketch.filter(|_| fact.roles.contains(Roles::ON_PATH)) {
            let files = &mut *self.record.files.borrow_mut();
            let found = files.find_program(split(&fact.path).1, &sketch.search_path, self.record.folder.bytes());
            if let (Some((path, now)), State::File { digest, .. }) = (found, &fact.state)
                && now.stamp != look.stamp
                && files.contents(&path, &now).is_some_and(|contents| contents.digest != *digest)
            {
                self.change(self.about(ChangeKind::Tool, &path));
            }
        }
    }

    /// Whether it is an intermediate file that make has deleted.
    fn is_disposable(&self, path: &[u8]) -> bool {
        let node = base::Name::find(&self.record.shown(path)).and_then(|name| self.graph.find(name));
        node.is_some_and(|id| self.graph[id].is_intermediate())
    }
}

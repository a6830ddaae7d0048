//! From what a job has done to the facts of its entry.

use base::path::{folder, split};
use graph::{Change, ChangeKind};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use trace::{Access, Hazard, Kind, Look, Ways, listing};

use crate::dates;
use crate::entry::{Doubt, Entry, Fact, Finding, Roles, State};
use crate::files::Files;
use crate::observed::{Noise, Observed, Resolved, doubt_of};
use crate::settings::is_below;
use crate::subject::Subject;

/// Of a larger file whose size and times were asked for, the contents are not read.
const LARGEST_EXAMINED: u64 = 64 << 20;

/// The keys of the names that a job has written, which make no other listing of a folder.
#[derive(Default)]
struct Own<'a> {
    names: FxHashSet<u64>,
    /// By folder, those of the files that were not there before, but may have been when it listed them.
    new_names: FxHashMap<&'a [u8], Vec<u64>>,
}

/// The facts of one run, as they are gathered.
pub struct Facts<'a> {
    pub noise: &'a Noise,
    pub files: &'a mut Files,
    pub by_path: IndexMap<Vec<u8>, Fact, FxBuildHasher>,
    pub doubt: Option<Change>,
}

impl<'a> Facts<'a> {
    pub fn new(noise: &'a Noise, files: &'a mut Files) -> Facts<'a> {
        Facts { noise, files, by_path: IndexMap::default(), doubt: None }
    }

    pub fn add(&mut self, fact: Fact) {
        let roles = self.by_path.get(&fact.path[..]).map_or(fact.roles, |known| known.roles | fact.roles);
        match self.by_path.get_mut(&fact.path[..]) {
            Some(known)
                if !matches!(known.state, State::Present(_) | State::Shape { .. })
                    && fact.state != State::Unsettled =>
            {
                known.roles = roles
            }
            _ => _ = self.by_path.insert(fact.path.to_vec(), Fact { roles, ..fact }),
        }
    }

    pub fn doubt(&mut self, doubt: Change) {
        self.doubt.get_or_insert(doubt);
    }

    fn input(&mut self, Resolved { access, real, .. }: &Resolved, own: &Own<'_>) -> Fact {
        let Access { path, ways, before, after, .. } = access;
        let roles = if ways.contains(Ways::RAN) { Roles::USED | Roles::PROGRAM } else { Roles::USED };
        let is_read =
            ways.intersects(Ways::READ | Ways::RAN) || ways.contains(Ways::EXAMINED) && after.size <= LARGEST_EXAMINED;
        let state = match (&access.listing, after.kind) {
            (Some(entries), Kind::Folder) if *real != self.noise.temporary => {
                let changed = listing::differences(entries, path).unwrap_or_default();
                let new = own.new_names.get(&real[..]).into_iter().flatten().copied();
                let ignored = changed.into_iter().filter(|name| own.names.contains(name)).chain(new).sorted().dedup();
                let ignored = ignored.collect();
                return Fact {
                    stamp: 0,
                    ..Fact::new(path, roles, State::Listing { entries: entries.clone(), ignored }, after)
                };
            }
            (_, Kind::Folder) => State::Present(Kind::Folder),
            _ if before.kind != after.kind || before.link != after.link || is_read && !before.is_like(after) => {
                State::Unsettled
            }
            (_, Kind::File) if !is_read => {
                State::Shape { mode: after.mode, size: ways.contains(Ways::EXAMINED).then_some(after.size) }
            }
            (_, Kind::Special) if !ways.contains(Ways::READ) => State::Present(Kind::Special),
            _ => {
                let is_users = self.noise.is_in_tree(real) || dates::is_source_elsewhere(real);
                let is_source = ways.contains(Ways::READ) && is_users && after.kind == Kind::File;
                if is_source && self.files.contents(path, after).is_some_and(|contents| contents.is_dated) {
                    self.doubt(ChangeKind::Clock.of(path));
                }
                return Fact::of_contents(path, roles, after, self.files);
            }
        };
        Fact::new(path, roles, state, after)
    }

    /// The hazards, and all that the job has not written.
    pub fn take_inputs(&mut self, observed: &Observed) {
        observed.hazards.iter().for_each(|hazard| self.doubt(doubt_of(hazard)));
        let mut own = Own::default();
        for it in observed.accesses.iter().filter(|it| it.is_written) {
            let (prefix, name) = split(&it.real);
            own.names.insert(listing::key(name));
            let is_new = !it.access.before.exists() && it.access.after.kind == Kind::File;
            own.new_names.entry(folder(prefix)).or_default().extend(is_new.then(|| listing::key(name)));
        }
        self.by_path.reserve(observed.accesses.len());
        for resolved in observed.accesses.iter().filter(|it| !it.is_written) {
            let fact = self.input(resolved, &own);
            self.add(fact);
        }
    }

    /// None for a temporary file.
    fn output(&mut self, Access { path, ways, before, after, .. }: &Access) -> Option<Fact> {
        match *ways & Ways::CHANGING {
            changes if !after.exists() && !before.exists() && changes != Ways::REMOVED => None,
            // Many recipes add to a log, and none is to run again for its sake.
            Ways::APPENDED if after.exists() && !ways.contains(Ways::READ) => {
                Some(Fact::new(path, Roles::OUTPUT | Roles::PASSING, State::Present(after.kind), after))
            }
            _ => Some(Fact::of_contents(path, Roles::OUTPUT, after, self.files)),
        }
    }

    pub fn take_outputs(&mut self, observed: &Observed, subject: &Subject) {
        let homes: Vec<Vec<u8>> =
            subject.targets.iter().map(|target| folder(split(&self.files.resolve(target)).0).to_vec()).collect();
        // The trace has no word of the files that a folder brings along when it is renamed.
        let is_renamed = |it: &&Resolved| it.access.ways.contains(Ways::WROTE) && it.access.after.kind == Kind::Folder;
        let renamed = observed.accesses.iter().filter(is_renamed).find(|it| it.access.after.link == 0);
        renamed.inspect(|it| self.doubt(ChangeKind::Unrecorded.of(&it.real)));
        for Resolved { access, real, .. } in observed.accesses.iter().filter(|it| it.is_written) {
            if !self.noise.is_in_tree(real) && !homes.iter().any(|home| is_below(home, real)) {
                if access.before.exists() || access.after.exists() {
                    self.doubt(ChangeKind::Outside.of(real));
                }
            } else if access.is_adjusted_input() {
                let fact = Fact::of_contents(&access.path, Roles::USED, &access.after, self.files);
                self.add(fact);
            } else if !access.is_own && access.after.kind == Kind::File {
                // A sub-make has its own record of it, but does not run unless this recipe does.
                self.add(Fact::new(
                    &access.path,
                    Roles::OUTPUT | Roles::NEEDED,
                    State::Present(Kind::File),
                    &access.after,
                ));
            } else if !observed.hazards.contains(&Hazard::Make) {
                let fact = self.output(access);
                fact.into_iter().for_each(|fact| self.add(fact));
            }
        }
    }

    /// `looks` are those of the prerequisites and then of the targets, from before the run.
    pub fn take_rule(&mut self, subject: &Subject, looks: &[Look], observed: Option<&Observed>) {
        let accesses = || observed.into_iter().flat_map(|it| &it.accesses);
        let stamps = |wanted: fn(&&Resolved) -> bool| {
            accesses().filter(wanted).map(|it| it.access.after.stamp).collect::<FxHashSet<u64>>()
        };
        let (read, written) =
            (stamps(|it| it.access.ways.intersects(Ways::READ | Ways::RAN)), stamps(|it| it.is_written));
        for (prerequisite, before) in subject.prerequisites.iter().zip(looks) {
            let (path, look) = (&prerequisite.path, self.files.look(&prerequisite.path));
            let roles = if read.contains(&look.stamp) { Roles::DECLARED | Roles::USED } else { Roles::DECLARED };
            let is_settled = look.is_like(before)
                || look.kind == Kind::Folder
                || written.contains(&look.stamp) && observed.is_some();
            let fact = if is_settled {
                Fact::of_contents(path, roles, &look, self.files)
            } else {
                Fact::new(path, roles, State::Unsettled, &look)
            };
            self.add(fact);
            // One that the recipe writes too stays a prerequisite.
            self.by_path[path].roles.remove(Roles::OUTPUT);
        }
        for (path, before) in subject.targets.iter().zip(&looks[subject.prerequisites.len()..]) {
            let look = self.files.look(path);
            let is_written = !look.is_like(before) || written.contains(&look.stamp);
            let roles = if is_written { Roles::TARGET | Roles::OUTPUT } else { Roles::TARGET };
            self.by_path.insert(path.clone(), Fact::of_contents(path, roles, &look, self.files));
        }
    }

    /// Carries over what still holds of the entry before. A run `is_partial` if `$?` has kept it to a part of its work.
    pub fn take_old(&mut self, old: Option<&Entry>, is_partial: bool) {
        if is_partial {
            let doubt = old.map_or(Some(ChangeKind::NoRecord.alone()), |old| old.doubt.as_ref().map(Doubt::change));
            self.doubt = self.doubt.or(doubt);
        }
        for fact in old.into_iter().flat_map(|old| &old.facts) {
            if let Some(new) = self.by_path.get_mut(&fact.path[..]) {
                new.roles |=
                    fact.roles & if new.roles.contains(Roles::OUTPUT) { Roles::NEEDED } else { Roles::empty() };
            } else if is_partial
                && !fact.roles.intersects(Roles::DECLARED | Roles::TARGET)
                && let mut fact = fact.clone()
                && fact.check(&self.files.look(&fact.path), self.files) == Finding::Same
            {
                self.by_path.insert(fact.path.to_vec(), fact);
            }
        }
    }

    /// Marks the programs that a search would find.
    pub fn take_search_path(&mut self, search_path: &[u8], base: &[u8]) {
        for fact in
            self.by_path.values_mut().filter(|fact| fact.roles.contains(Roles::PROGRAM) && fact.digest().is_some())
        {
            let found = self.files.find_program(split(&fact.path).1, search_path, base);
            fact.roles.set(Roles::ON_PATH, found.is_some_and(|(path, _)| path == fact.path));
        }
    }
}

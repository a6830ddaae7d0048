//! The time of a node's file, wherever it is found.

use base::{Name, cat};
use eval::{Result, Stop};
use model::{Makefile, Marks, Necessity, Policy, Traits};
use world::{Db, Mtime, archive, link_mtime};

use crate::node::SpareEntry;
use crate::{Expander, Goal, Graph, NodeId, State, Status, Verdict};

#[derive(Debug, Default)]
pub(crate) struct Clock {
    now: Option<Mtime>,
    is_skewed: bool,
}

/// The difference as GNU make words it: two significant digits, or whole seconds from 100 on.
fn seconds_between(earlier: Mtime, later: Mtime) -> String {
    let seconds = later.seconds().saturating_sub(earlier.seconds()) as f64
        + (later.nanoseconds() - earlier.nanoseconds()) as f64 / 1e9;
    if seconds >= 100.0 {
        return format!("{}", seconds as u64);
    }
    let decimals =
        std::iter::successors(Some(seconds), |it| Some(it * 10.0)).take(12).take_while(|it| *it < 10.0).count();
    let text = format!("{seconds:.decimals$}");
    if decimals == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').to_owned() }
}

fn time_on_disk(expander: &dyn Expander, name: Name) -> Result<Mtime> {
    let db = expander.db();
    Ok(match db.time_of(name) {
        Ok(time) if expander.options().check_symlink_times => time.max(link_mtime(db, db.path(name))?),
        Ok(time) => time,
        Err(error) => {
            error.excuse(name)?;
            expander.warn(None, cat!("stat: ", name, ": ", error.describe()));
            Mtime::MISSING
        }
    })
}

impl Graph {
    /// Whether some file's time lay in the future.
    pub fn is_clock_skewed(&self) -> bool {
        self.clock.is_skewed
    }

    /// `-o`: the files are older than any other, and are never remade.
    pub fn assume_old_files(&mut self) {
        self.snapshot.old_files.clone().iter().for_each(|name| self.assume_old(*name));
    }

    /// `-W`: the files are newer than any other.
    pub fn assume_new_files(&mut self) {
        self.snapshot.new_files.clone().iter().for_each(|name| self.assume_new(*name));
    }

    fn assume_old(&mut self, name: Name) {
        let id = self.node_of_option(name);
        // GNU make obeys neither this nor `-W` for a double-colon target.
        if self.is_double_colon(id) {
            return;
        }
        let node = &mut self[id];
        node.marks |= Marks::SECONDARY;
        (node.time, node.first_time, node.state) = (Some(Mtime::OLD), Some(Mtime::OLD), State::Done(Status::Success));
    }

    fn assume_new(&mut self, name: Name) {
        let mut id = self.node_of_option(name);
        if self.is_double_colon(id) {
            self[id].rare_mut().spare_entry = Some(SpareEntry::OfOption);
            return;
        }
        if self[self.resolve(id)].path != name {
            // After a restart, a makefile may have led to it in another folder. The rules that name it keep that file.
            id = self.add_namesake(name, id);
        }
        (self[id].time, self[id].first_time) = (Some(Mtime::NEW), Some(Mtime::NEW));
    }

    /// An option that names a file counts as a mention of it, which the published rules know nothing of.
    fn node_of_option(&mut self, name: Name) -> NodeId {
        if self.rules.marks(name).is_empty() {
            self.searches.go_live();
        }
        self.node(name)
    }

    /// The goal of remaking a makefile, unless make leaves that one alone.
    pub fn makefile_goal(&mut self, db: &dyn Db, makefiles: &[Makefile], place: usize) -> Option<Goal> {
        let makefile = &makefiles[place];
        if self.would_loop(makefile.name) || Some(makefile.name) == self.snapshot.standard_input {
            return None;
        }
        let node = self.node(makefile.name);
        // One that was not read must be made, even if it is there by now, or in a folder that is searched.
        let is_read_later = || {
            let last = || makefiles.iter().rfind(|it| it.name == makefile.name);
            world::exists(db, makefile.name.bytes()) != Ok(false) && last().is_some_and(|it| it.error.is_none())
        };
        if makefile.error.is_some() && self[node].time.is_none() && !is_read_later() {
            (self[node].time, self[node].first_time) = (Some(Mtime::MISSING), Some(Mtime::MISSING));
            self[node].ignores_search_path = true;
        }
        Some(Goal { node, is_optional: makefile.necessity == Necessity::Optional })
    }

    /// The time as last seen, if it has been looked at since the file was last remade.
    pub fn known_time(&self, id: NodeId) -> Option<Mtime> {
        self[self.resolve(id)].time
    }

    /// The file's time. The first call may merge the node into another: see [`Graph::resolve`].
    #[inline]
    pub fn time(&mut self, expander: &mut dyn Expander, id: NodeId) -> Result<Mtime> {
        self.known_time(id).map_or_else(|| self.look(expander, self.resolve(id)), Ok)
    }

    fn look(&mut self, expander: &mut dyn Expander, mut id: NodeId) -> Result<Mtime> {
        eval::heed_signals()?;
        self.follow_expander(expander);
        self.fetch_ahead(expander);
        let (asked, known_as, name) = (id, self[id].name, self[id].path);
        let mut time = match archive::split_name(name.bytes()) {
            Some((file, member)) => {
                eval::refuse_archive_symbol(name.bytes())?;
                self.member_time(expander, id, file, member)?
            }
            None => {
                if self.lookahead.is_large() {
                    // What another core would have done, had it got here first. That spares the file a memo.
                    _ = expander.db().time_ahead(name);
                }
                time_on_disk(expander, name)?
            }
        };
        if !time.exists()
            && (self.place(expander, id)? || !self[id].ignores_search_path && self.search_for(expander, id)?)
        {
            id = self.resolve(id);
            time = self[id].time.map_or_else(|| time_on_disk(expander, self[id].path), Ok)?;
            if matches!(self[id].verdict, Some(Verdict::Remake(_))) && !self.policy.contains(Policy::KEEPS_NAMES_APART)
            {
                // What its recipe left in another folder gives it a time, but no other name.
                self[id].path = self[id].file();
            }
        }
        if self.policy.contains(Policy::PASSES_ON_TIMES)
            && time.exists()
            && matches!(self[id].verdict, Some(Verdict::Remake(_)))
        {
            let normal = self[id].prerequisites().filter(|edge| !edge.traits.contains(Traits::ORDER_ONLY));
            let times = normal.filter_map(|edge| self.known_time(edge.node));
            time = times.map(|time| if time.exists() { time } else { Mtime::NEW }).fold(time, Mtime::max);
        }
        let is_renamed = id == asked && self[id].name != known_as;
        let node = &mut self[id];
        if time.exists() && node.state == State::Fresh && !node.is_begun && !node.is_searched && !is_renamed {
            // A file that was there all along is not make's to skip or delete, unless `GPATH` has it made in place.
            node.marks.remove(Marks::INTERMEDIATE);
        }
        node.time = Some(time);
        node.first_time.get_or_insert(time);
        if !matches!(node.state, State::Done(_)) {
            self.check_future(expander, id, time);
        }
        Ok(time)
    }

    fn member_time(&mut self, expander: &mut dyn Expander, id: NodeId, file: &[u8], member: &[u8]) -> Result<Mtime> {
        // An archive records whole seconds.
        self[id].marks |= Marks::LOW_RESOLUTION;
        let mut path = Name::new(file);
        if !time_on_disk(expander, path)?.exists() {
            let found = self.search_folders(expander, file)?.filter(|_| !self[id].ignores_search_path);
            let Some(found) = found else { return Ok(Mtime::MISSING) };
            path = Name::new(&found.path);
            self[id].path = Name::new(cat!(path, "(", member, ")"));
        }
        let members = archive::members(expander.db(), expander.db().path(path))?;
        // A member that is older than the file of its name counts as missing, so that it is put in again.
        let loose = time_on_disk(expander, Name::new(member))?;
        let is_current = |time: &Mtime| !loose.exists() || loose.seconds() <= time.seconds();
        let time = members.iter().find(|it| it.is_named(member)).map(archive::Member::mtime);
        Ok(time.filter(is_current).unwrap_or(Mtime::MISSING))
    }

    /// Looks for a missing file in other folders, and says whether it is in one.
    fn search_for(&mut self, expander: &mut dyn Expander, id: NodeId) -> Result<bool> {
        if self[id].marks.contains(Marks::NOT_SOUGHT) {
            return Ok(false);
        }
        let name = self[id].name.bytes();
        let found = match (self.search_folders(expander, name)?, name.strip_prefix(b"-l")) {
            (None, Some(library)) => self.search_library(expander, library)?,
            (found, _) => found,
        };
        let Some(found) = found else { return Ok(false) };
        let path = Name::new(&found.path);
        if self.policy.contains(Policy::KEEPS_NAMES_APART) {
            self[id].path = path;
            return Ok(true);
        }
        self[id].found_at = Some(path);
        if self.marks(path).is_empty() {
            // A path that starts with `./` is a name of its own, but `-o` and `-W` hold for it all the same.
            let plain = self.find(Name::new(base::path::strip_dot_slash(&found.path)));
            self[id].time = plain.and_then(|plain| self[plain].time).filter(|time| time.exists() && !time.is_real());
            *self.index.slot(path) = Some(id);
            self[id].path = path;
            if self.rules.search.in_place.iter().any(|folder| folder.bytes() == found.folder(name)) {
                self.rename(id);
                self[id].is_in_place = true;
            }
        } else if let other = self.node(path)
            && let other = self.resolve(other)
            && other != id
        {
            let is_target = |id| self.target(id).is_some() || self[id].is_phony();
            let kinds = [id, other].map(|id| is_target(id).then(|| self.is_double_colon(id)));
            self.merge(expander, id, other);
            if let [Some(own), Some(found)] = kinds
                && own != found
            {
                let kind = |is_double| if is_double { "double-colon '" } else { "single-colon '" };
                let message = cat!("can't rename ", kind(own), name, "' to ", kind(found), self[other].name, "'");
                return Err(Stop::fatal(None, message));
            }
        }
        Ok(true)
    }

    /// Makes one node of a file that the makefile names in two ways.
    pub(crate) fn merge(&mut self, expander: &mut dyn Expander, from: NodeId, into: NodeId) {
        let recipe = |id| self.explicit_rules(id).find_map(|rule| rule.recipe.clone()).or(self[id].recipe.clone());
        let (name, other) = (self[from].name, self[into].name);
        if let (Some(own), Some(kept)) = (recipe(from), recipe(into))
            && own != kept
            && let Some(at) = expander.position(own.at)
        {
            expander.warn(
                own.at,
                cat!("Recipe was specified for file '", name, "' at ", at.file, format!(":{},", at.line)),
            );
            expander.warn(own.at, cat!("but '", name, "' is now considered the same file as '", other, "'."));
            expander
                .warn(own.at, cat!("Recipe for '", name, "' will be ignored in favor of the one for '", other, "'."));
        }
        self[from].merged_into = Some(into);
        let marks = self[from].marks - Marks::INTERMEDIATE;
        self[into].marks |= marks;
        self[into].rare_mut().aliases.push(name);
        if self[from].is_loaded && !self[into].is_loaded {
            // An intermediate file brings the rule that was found for it.
            let (edges, recipe) = (std::mem::take(&mut self[from].edges), self[from].recipe.take());
            let (stem, source) = (self[from].stem, self[from].recipe_source);
            let node = &mut self[into];
            (node.edges, node.recipe, node.stem, node.recipe_source) = (edges, recipe, stem, source);
        }
    }

    fn check_future(&mut self, expander: &dyn Expander, id: NodeId, time: Mtime) {
        if self.clock.is_skewed || !time.is_real() || self.clock.now.is_some_and(|now| time <= now) {
            return;
        }
        let now = *self.clock.now.insert(Mtime::now());
        if time > now {
            self.clock.is_skewed = true;
            let ahead = seconds_between(now, time);
            expander.warn(
                None,
                cat!("Warning: File '", self[id].name, "' has modification time ", ahead, " s in the future"),
            );
        }
    }
}

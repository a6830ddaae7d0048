//! Make+'s `.path`: directory search that also says where a target is made.

use base::path::strip_dot_slash;
use base::{Name, cat};
use eval::Result;
use world::archive;

use crate::{Expander, Graph, NodeId, State};

impl Graph {
    /// The file that the first `.path` line for this name would have it made as.
    fn first_place(&self, name: &[u8]) -> Option<Name> {
        let folder = self.rules.search.paths.iter().find_map(|line| line.place.filter(|_| line.matches(name)))?;
        if name.starts_with(b"/") || name.starts_with(b"-l") || archive::split_name(name).is_some() {
            return None;
        }
        Some(match folder.bytes() {
            b"." => Name::new(name),
            folder => Name::new(cat!(folder, "/", name)),
        })
    }

    /// Settles where a file that is not in the current folder is, or will be. Says whether `.path` applies.
    pub(crate) fn place(&mut self, expander: &mut dyn Expander, id: NodeId) -> Result<bool> {
        if self[id].rare().place.is_some() {
            return Ok(true);
        }
        let name = self[id].name.bytes();
        let Some(first) = self.first_place(name) else { return Ok(false) };
        let found = self.search_folders(expander, name)?;
        let path = found.as_ref().map_or(first, |found| Name::new(&found.path));
        let line = found.and_then(|found| self.rules.search.paths.get(found.rank.0));
        let place = if line.is_some_and(|line| line.place.is_some()) { path } else { first };
        (self[id].path, self[id].rare_mut().place) = (path, Some(place));
        self.join_spellings(expander, id, Name::new(strip_dot_slash(place.bytes())));
        Ok(true)
    }

    /// Makes one node of `x.o` and `obj/x.o`. The short name leads, since implicit rules match that one.
    fn join_spellings(&mut self, expander: &mut dyn Expander, id: NodeId, long: Name) {
        let other = self.node(long);
        let other = self.resolve(other);
        if other == id {
            return;
        }
        if self[other].state == State::Fresh && !self[other].is_loaded {
            self.merge(expander, other, id);
        } else {
            self.merge(expander, id, other);
        }
    }
}
